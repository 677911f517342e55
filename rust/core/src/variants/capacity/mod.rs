//! Sites that fill up. Each client goes whole to one open site.
//!
//! Nothing here drops a dominated site or folds a fixed one into the costs: a site may be needed
//! beside a better one that is full.

mod amounts;
mod assignment;
mod domain;
mod knapsack;
mod lagrangian;
mod model;
mod reach;
mod search;
mod split;
#[cfg(test)]
mod tests;
mod tree;

pub use amounts::{Capacities, UNASSIGNED};
pub use assignment::{distances, greedy, misfits, recenter, shorten};
pub use lagrangian::KnapsackBound;
pub use model::{Model, Row};
pub use reach::Reach;
pub use search::EjectionSearch;
pub use split::SplitBound;
pub use tree::CapacityTree;
