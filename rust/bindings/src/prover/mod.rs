//! Handles on a tree and on a proof.

pub mod steps;
pub mod tree;
