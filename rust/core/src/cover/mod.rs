//! The covering question, "can p sites cover these clients?", and heuristic answers to it.
//!
//! In a cover matrix, rows are clients and columns are sites.

pub mod dominance;
mod exchange;
mod master;
mod matrix;
mod multicover;
mod pool;
mod question;
mod search;
mod supersets;

pub use exchange::Exchange;
pub use master::Master;
pub use matrix::CoverMatrix;
pub use question::Question;
pub use search::Search;

#[cfg(test)]
pub(crate) mod testing;
