//! How many rounds of cuts a node gets, and how hard each looks. It only steers.

use serde::{Deserialize, Serialize};

/// Rounds of cuts at the root.
const ROOT_ROUNDS: u32 = 60;
/// With slack columns, cuts are long and branches strong, so a round at the root must gain this
/// many times as much as without.
const SLACK_GAIN_FACTOR: f64 = 4.0;
/// Further rounds at the root, once its search for cuts has become thorough.
const THOROUGH_ROUNDS: u32 = 80;
/// A root that stalls with a gap in this range has a tree of thousands of nodes below it, which
/// repays a thorough search for cuts. With a larger one, no search makes the tree affordable.
const THOROUGH_GAP: std::ops::Range<f64> = 1.5..2.5;
/// Under an ascent, the windows that a row is part of, on average, in a round at the root.
const ROOT_WINDOWS: usize = 10;
/// Under an ascent, the windows that a row is part of, on average, in a round below the root.
const NODE_WINDOWS: usize = 5;
/// Under an ascent, rounds go on while they gain this much, or half of it in a wide gap.
const LEAST_GAIN: f64 = 0.02;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct CutSchedule {
    is_root: bool,
    is_thorough: bool,
    rounds_left: u32,
    objective: f64,
    /// A running mean of what rounds have gained.
    gain: f64,
    /// A factor on the gain that repays a round.
    gain_factor: f64,
}

impl CutSchedule {
    const ROOT: Self = Self {
        is_root: true,
        is_thorough: false,
        rounds_left: ROOT_ROUNDS,
        objective: f64::NEG_INFINITY,
        gain: f64::INFINITY,
        gain_factor: 1.0,
    };

    pub fn root(has_slack: bool) -> Self {
        Self { gain_factor: if has_slack { SLACK_GAIN_FACTOR } else { 1.0 }, ..Self::ROOT }
    }

    /// For a node below this root that comes from a checkpoint.
    pub fn resumed(self, is_thorough: bool) -> Self {
        Self { is_thorough, ..self }.child()
    }

    pub fn is_thorough(&self) -> bool {
        self.is_thorough
    }

    /// Every node below the root gets one round.
    pub fn child(&self) -> Self {
        Self { is_root: false, is_thorough: self.is_thorough, rounds_left: 1, ..Self::ROOT }
    }

    /// About what further rounds will gain, if gains fall off with the square of the rounds so far.
    pub fn gain_to_come(&self) -> f64 {
        let rounds = ROOT_ROUNDS.saturating_sub(self.rounds_left);
        // Rounds end at the least gain, which cuts off the tail of that series.
        let root = self.gain.max(0.0).sqrt();
        let per_round = root * (root - LEAST_GAIN.sqrt()).max(0.0);
        if self.is_root { f64::from(rounds) * per_round } else { 0.0 }
    }

    /// The eliminations to spend on another round, as long as rounds close a fair share of the gap.
    pub fn next_round(&mut self, objective: f64, cutoff: f64, is_exact: bool) -> Option<usize> {
        let gain = objective - std::mem::replace(&mut self.objective, objective);
        self.gain = if self.gain.is_finite() { (self.gain + gain) / 2.0 } else { gain };
        // A subtree grows exponentially with its gap, so the larger the gap, the less gain repays a round.
        let gap = cutoff - objective;
        if !is_exact {
            self.rounds_left = self.rounds_left.checked_sub(1)?;
            let windows = if self.is_root { ROOT_WINDOWS } else { NODE_WINDOWS };
            return (self.gain >= LEAST_GAIN / gap.clamp(1.0, 2.0)).then_some(windows);
        }
        let least_gain = (0.1 * gap).min(0.08 / gap.max(1.0).powi(2)).max(0.002 * gap);
        let least_gain = least_gain * self.gain_factor;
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
    fn rounds(schedule: &mut CutSchedule, gap: f64) -> Vec<usize> {
        std::iter::from_fn(|| schedule.next_round(10.0, 10.0 + gap, true)).take(1000).collect()
    }

    #[test]
    fn only_a_large_but_affordable_tree_is_cut_thoroughly() {
        for (gap, at_root, below) in [(1.0, vec![3], 3), (2.0, vec![3, 30], 8), (4.0, vec![3], 3)] {
            let mut root = CutSchedule::ROOT;
            assert_eq!(rounds(&mut root, gap), at_root);
            assert_eq!(rounds(&mut root.child(), gap), [below]);
        }
    }
}
