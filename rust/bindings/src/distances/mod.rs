//! `Distances`, and one constructor of it for each kind of data.

pub mod any;
pub mod dense;
pub mod graph;
pub mod points;
pub mod sparse;
