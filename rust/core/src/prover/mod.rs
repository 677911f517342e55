//! An exact answer to "can p columns cover these rows?", by branch and bound.
//!
//! Floating point only suggests. A node closes, or a column is dropped, on nothing but a bound
//! recomputed in integers from the 0/1 matrix (see [`bound`]), and those integers are the proof.

pub mod bound;
mod components;
mod cuts;
mod effort;
mod lagrangian;
mod lp;
pub mod proof;
mod tree;

pub use components::{Prover, Verdict};
pub use effort::Effort;
pub use proof::Steps;
pub use tree::{BranchAndCut, Finding, perform};
pub(crate) use tree::{SITE_COST, Setting, Slack};

#[cfg(test)]
mod tests;
