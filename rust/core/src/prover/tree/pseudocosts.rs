//! Pseudocosts: what branches have gained so far. They only steer.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::stored;

/// The most pairs whose pseudocosts go with a task or a checkpoint.
const RECENT_PAIRS: usize = 20_000;

#[derive(Clone, Copy, Default)]
struct Mean {
    gains: f64,
    scales: f64,
}

/// The gains of earlier branches, by pair and overall. Side 0 is "some", side 1 is "none".
#[derive(Default)]
pub struct Pseudocosts {
    pairs: FxHashMap<u64, [Mean; 2]>,
    overall: [Mean; 2],
    /// The pairs that were last recorded or absorbed, oldest first.
    recent: VecDeque<u64>,
}

impl Pseudocosts {
    const MOST_PAIRS: usize = 1 << 20;

    pub fn record(&mut self, key: u64, side: usize, scale: f64, gain: f64) {
        self.note(key);
        for (mean, decay) in
            [(&mut self.pairs.entry(key).or_default()[side], 0.9), (&mut self.overall[side], 0.999)]
        {
            mean.gains = mean.gains * decay + gain.max(0.0);
            mean.scales = mean.scales * decay + scale;
        }
    }

    /// Makes room for a pair, and counts it as recent.
    fn note(&mut self, key: u64) {
        if self.pairs.len() >= Self::MOST_PAIRS {
            self.pairs.clear();
        }
        if self.recent.back() != Some(&key) {
            self.recent.push_back(key);
        }
        if self.recent.len() > RECENT_PAIRS {
            self.recent.pop_front();
        }
    }

    /// The recent pairs, for a checkpoint, a task or its answer.
    pub fn excerpt(&self) -> stored::Pseudocosts {
        let store = |means: [Mean; 2]| means.map(|mean| (mean.gains, mean.scales));
        let mut seen = FxHashSet::default();
        let keys = self.recent.iter().filter(|&&key| seen.insert(key));
        let pairs = keys.filter_map(|&key| Some((key, store(*self.pairs.get(&key)?)))).collect();
        stored::Pseudocosts { pairs, overall: store(self.overall) }
    }

    /// Nothing counts as recent yet, so its own excerpt will hold only what is new.
    pub fn inheriting(excerpt: stored::Pseudocosts) -> Self {
        let mut inherited = Self::default();
        inherited.absorb(excerpt);
        inherited.recent.clear();
        inherited
    }

    pub fn absorb(&mut self, excerpt: stored::Pseudocosts) {
        let load = |means: stored::Means| means.map(|(gains, scales)| Mean { gains, scales });
        self.overall = load(excerpt.overall);
        for (key, means) in excerpt.pairs {
            self.note(key);
            self.pairs.insert(key, load(means));
        }
    }

    /// The expected gains, and whether both sides were ever seen.
    pub fn estimate(&self, key: u64, scales: [f64; 2]) -> ([f64; 2], bool) {
        let known = self.pairs.get(&key).copied().unwrap_or_default();
        let gain = |side: usize| {
            let overall = (self.overall[side].gains + 1e-3) / (self.overall[side].scales + 1e-3);
            let prior = 0.5 * scales[side];
            scales[side] * (known[side].gains + prior * overall) / (known[side].scales + prior)
        };
        ([gain(0), gain(1)], known.iter().all(|mean| mean.scales > 0.0))
    }
}
