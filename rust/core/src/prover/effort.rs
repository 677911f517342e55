//! The counts that a proof reports.

use serde::{Deserialize, Serialize};

/// Work done.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Effort {
    /// Elementary steps.
    pub work: u64,
    /// Nodes of the trees.
    pub nodes: u64,
    /// Simplex pivots.
    pub pivots: u64,
    /// Runs of the simplex method.
    pub lp_solves: u64,
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.work += other.work;
        self.nodes += other.nodes;
        self.pivots += other.pivots;
        self.lp_solves += other.lp_solves;
    }
}
