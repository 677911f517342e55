//! Swap search with row weights, after Zhang, Lü, Su, Li, Fang and Ma (IJCAI 2020).
//!
//! Each step takes a random row that lacks a column, and makes the best swap that gives it one.
//! Rows that stay short grow heavier, which pushes the search out of local optima. It proves nothing.

mod multiple;
mod single;

use std::sync::Arc;

use super::CoverMatrix;
use crate::base::control::Control;
use multiple::MultipleSearch;
use single::SingleSearch;

/// Steps between two looks at the clock.
const SLICE: u64 = 1_000_000;
/// The mean weight of the rows that one search hands to the next.
const INHERITED_WEIGHT: f64 = 4.0;

enum Kind {
    Single(SingleSearch),
    Multiple(MultipleSearch),
}

/// A search that can be continued.
pub struct SwapSearch(Kind);

macro_rules! either {
    ($kind:expr, $search:ident => $value:expr) => {
        match $kind {
            Kind::Single($search) => $value,
            Kind::Multiple($search) => $value,
        }
    };
}

impl SwapSearch {
    /// Starts from the columns `start`, and fills the other slots of `p` greedily.
    ///
    /// Every row must have the columns that it needs, and `p` must be positive.
    pub fn new(
        matrix: Arc<CoverMatrix>,
        p: usize,
        start: &[u32],
        weights: &[i32],
        seed: u64,
    ) -> Self {
        Self(match matrix.is_multicover() {
            false => Kind::Single(SingleSearch::new(matrix, p, start, weights, seed)),
            true => Kind::Multiple(MultipleSearch::new(&matrix, p, start, weights, seed)),
        })
    }

    /// The open columns.
    pub fn columns(&self) -> Vec<u32> {
        either!(&self.0, search => search.columns())
    }

    /// The rows' weights, scaled down for another search to start from.
    pub fn faded_weights(&self) -> Vec<i32> {
        let weights: Vec<i32> = either!(&self.0, search => search.weights().collect());
        let mean = weights.iter().copied().map(f64::from).sum::<f64>() / weights.len() as f64;
        let scale = (INHERITED_WEIGHT / mean).min(1.0);
        weights.iter().map(|weight| 1 + (f64::from(weight - 1) * scale) as i32).collect()
    }

    /// Elementary steps so far.
    pub fn work(&self) -> u64 {
        either!(&self.0, search => search.work)
    }

    /// Whether the open columns cover every row.
    pub fn found(&self) -> bool {
        either!(&self.0, search => search.found())
    }

    /// Searches for about `work` more elementary steps, or until a cover is found.
    pub fn run(&mut self, work: u64, control: &Control) {
        let end = self.work().saturating_add(work);
        while !self.found() && self.work() < end && !control.stopped() {
            let until = end.min(self.work() + SLICE);
            either!(&mut self.0, search => search.run_until(until));
        }
    }
}
