//! The building blocks of Ales and Elloumi, "Compact MILP formulations for the p-center problem".

pub mod bounds;
pub mod dominance;
pub mod formulations;
pub mod model;
pub mod ranked;
pub mod rows;
