//! What the solver asks of the data, and the kinds of data that answer.

mod cache;
mod dense;
mod graph;
mod groups;
mod interface;
mod points;
mod query;
mod scans;
mod several;
mod sparse;
#[cfg(test)]
mod tests;

pub use dense::{Dense, Element};
pub use graph::{RangeError, graph};
pub use interface::{Distances, Keeper};
pub use points::{Coordinate, Metric, Rounding, Rows, points};
pub use query::{Ball, Coverage, Farthest, NO_CENTER, Relocation, Trip, Unions, farthest_clients};
pub(crate) use several::nearest_by_groups;
pub use sparse::{Sparse, SparseError};
