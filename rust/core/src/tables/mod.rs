//! Delimited text, and long tables.

pub mod columns;
pub mod number;
pub mod pairs;
pub mod rows;
