//! How many rounds of cuts a node gets, and how hard each looks. It only steers.

use serde::{Deserialize, Serialize};

use crate::parameters::prover::{ROOT_ROUNDS, SLACK_THRIFT, THOROUGH_GAP, THOROUGH_ROUNDS};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Pacing {
    is_root: bool,
    is_thorough: bool,
    rounds_left: u32,
    objective: f64,
    /// A running mean of what rounds have gained.
    gain: f64,
    /// A factor on the gain that repays a round.
    thrift: f64,
}

impl Pacing {
    const ROOT: Self = Self {
        is_root: true,
        is_thorough: false,
        rounds_left: ROOT_ROUNDS,
        objective: f64::NEG_INFINITY,
        gain: f64::INFINITY,
        thrift: 1.0,
    };

    pub fn root(has_slack: bool) -> Self {
        Self { thrift: if has_slack { SLACK_THRIFT } else { 1.0 }, ..Self::ROOT }
    }

    /// For a node from a checkpoint.
    pub fn resumed(depth: u32, is_thorough: bool, has_slack: bool) -> Self {
        if depth == 0 { Self::root(has_slack) } else { Self { is_thorough, ..Self::ROOT }.child() }
    }

    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    /// Every node below the root gets one round.
    pub fn child(&self) -> Self {
        Self { is_root: false, is_thorough: self.is_thorough, rounds_left: 1, ..Self::ROOT }
    }

    /// The eliminations to spend on another round, as long as rounds close a fair share of the gap.
    pub fn next_round(&mut self, objective: f64, cutoff: f64) -> Option<usize> {
        let gain = objective - std::mem::replace(&mut self.objective, objective);
        self.gain = if self.gain.is_finite() { (self.gain + gain) / 2.0 } else { gain };
        // A subtree grows exponentially with its gap, so the larger the gap, the less gain repays a round.
        let gap = cutoff - objective;
        let least_gain = (0.1 * gap).min(0.08 / gap.max(1.0).powi(2)).max(0.002 * gap);
        let least_gain = least_gain * self.thrift;
        if self.gain < if self.is_thorough { 0.1 * least_gain } else { least_gain } {
            if !self.is_root || self.is_thorough || !THOROUGH_GAP.contains(&gap) {
                return None;
            }
            (self.is_thorough, self.rounds_left) = (true, THOROUGH_ROUNDS);
            self.gain = f64::INFINITY;
        }
        self.rounds_left = self.rounds_left.checked_sub(1)?;
        Some(match (self.is_thorough, self.is_root) {
            (false, _) => 3,
            (true, false) => 8,
            (true, true) => 30,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The eliminations of each round, when no round gains anything.
    fn rounds(pacing: &mut Pacing, gap: f64) -> Vec<usize> {
        std::iter::from_fn(|| pacing.next_round(10.0, 10.0 + gap)).take(1000).collect()
    }

    #[test]
    fn only_a_large_but_affordable_tree_is_cut_thoroughly() {
        for (gap, at_root, below) in [(1.0, vec![3], 3), (2.0, vec![3, 30], 8), (4.0, vec![3], 3)] {
            let mut root = Pacing::ROOT;
            assert_eq!(rounds(&mut root, gap), at_root);
            assert_eq!(rounds(&mut root.child(), gap), [below]);
        }
    }
}
