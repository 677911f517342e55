//! Branch and cut on one component, on threads or as tasks for other processes.

mod branching;
mod frontier;
mod node;
mod pseudocosts;
mod search;
mod setting;
mod subtree;
mod tasks;

#[cfg(test)]
pub(crate) use frontier::{Frontier, Open};
#[cfg(test)]
pub(crate) use node::Node;
#[cfg(test)]
pub(crate) use pseudocosts::Pseudocosts;
pub use search::{BranchAndCut, Finding};
pub(crate) use setting::{SITE_COST, Setting, Slack};
pub use tasks::perform;
