//! An exact answer to "can p columns cover these rows?", by branch and bound.
//!
//! Floating point only suggests. A node closes, or a column is dropped, on nothing but a bound
//! recomputed in integers from the 0/1 matrix (see [`bound`]), and those integers are the proof.

mod ascent;
mod basis;
pub mod bound;
mod branching;
mod cuts;
mod elimination;
mod factors;
mod frontier;
mod history;
mod inverse;
mod lagrangian;
mod lp;
mod model;
mod node;
mod pacing;
mod parity;
mod parts;
pub mod proof;
mod record;
mod runs;
mod simplex;
mod slack;
mod subtree;
mod tasks;
mod tree;
mod vectors;

pub(crate) use lagrangian::{gather, larger, largest, sum};
pub use parts::{Effort, Prover, Verdict};
pub use record::Steps;
pub(crate) use slack::{SITE_COST, Slack};
pub use tasks::perform;
pub(crate) use tree::Setting;
pub use tree::{Finding, Tree};

#[cfg(test)]
mod tests;
