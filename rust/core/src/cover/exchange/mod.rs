//! From one cover to others that share few sites with given ones.
//!
//! A dominated site makes as good an alternative as any, so the matrix keeps every column. It has
//! all clients' rows, less those that others imply, so its covers need no check.

mod swaps;

use super::dominance::minimal_rows;
use super::{CoverMatrix, multicover};
use crate::control::{Control, Stopped};
use crate::problem::Problem;
use swaps::Swaps;

/// The covers of all clients at one radius, among some sites.
pub struct Exchange {
    sites: Vec<u32>,
    matrix: CoverMatrix,
    is_forced: Vec<bool>,
}

impl Exchange {
    /// `sites` are usable and ascending. Outliers and capacities play no part.
    pub fn new(
        problem: &Problem,
        sites: Vec<u32>,
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let clients: Vec<u32> = (0..problem.num_clients() as u32).collect();
        let matrix = if let Some(needs) = problem.needs() {
            multicover::build_whole(problem, needs, &clients, &sites, radius, control)?
        } else {
            let unserved = problem.unserved(&clients, radius);
            let rows = problem.coverage(&unserved, &sites, radius, control)?;
            let kept = minimal_rows(&rows, control)?;
            let columns = rows.transpose_in_parallel(&kept, control)?;
            CoverMatrix::from_bits(&rows.select(&kept), &columns, control)?
        };
        Ok(Self::of(sites, matrix))
    }

    fn of(sites: Vec<u32>, matrix: CoverMatrix) -> Self {
        let mut is_forced = vec![false; sites.len()];
        for (at, row) in matrix.rows.iter().enumerate() {
            for entries in row.chunk_by(|a, b| a == b) {
                is_forced[entries[0] as usize] |=
                    row.len() - entries.len() < matrix.need(at) as usize;
            }
        }
        Self { sites, matrix, is_forced }
    }

    /// The sites without which all its other sites together leave a row short. Every cover among
    /// its sites has them.
    pub fn forced(&self) -> Vec<u32> {
        self.sites.iter().zip(&self.is_forced).filter(|pair| *pair.1).map(|pair| *pair.0).collect()
    }

    /// A cover of as many sites as `start`, ascending, or `None` if that is no cover among its sites.
    ///
    /// It seeks the least overlap with the one of `others` that it overlaps most, until `patience`
    /// steps have brought no gain, and then the least sum of the `costs` of its sites.
    pub fn depart(
        &self,
        start: &[u32],
        others: &[Vec<u32>],
        costs: &[f64],
        patience: u64,
        seed: u64,
        control: &Control,
    ) -> Option<Vec<u32>> {
        let column_of = |site: &u32| self.sites.binary_search(site).ok().map(|at| at as u32);
        let start: Vec<u32> = start.iter().map(column_of).collect::<Option<_>>()?;
        if !self.matrix.is_covered_by(&start) {
            return None;
        }
        let others: Vec<Vec<u32>> =
            others.iter().map(|other| other.iter().filter_map(column_of).collect()).collect();
        let costs = self.sites.iter().map(|&site| costs[site as usize]).collect();
        let mut swaps = Swaps::new(&self.matrix, &self.is_forced, &others, costs, seed);
        let columns = swaps.depart(&start, patience, control);
        let mut cover: Vec<u32> = columns.iter().map(|&at| self.sites[at as usize]).collect();
        cover.sort_unstable();
        Some(cover)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::bits::ones;
    use crate::cover::testing::{fewest_columns, random_matrix, random_multicover};

    #[test]
    fn departs_as_far_as_any_cover_and_keeps_what_is_forced() {
        for seed in 0..300 {
            let rng = &mut Rng::with_seed(seed);
            let matrix = if seed % 2 == 0 { random_matrix(rng) } else { random_multicover(rng) };
            let (width, p) = (matrix.columns.len(), fewest_columns(&matrix) + rng.usize(..2));
            if width > 14 || p > width {
                continue;
            }
            let covers: Vec<Vec<u32>> = (0..1u64 << width)
                .filter(|open| open.count_ones() as usize == p)
                .map(|open| ones(open).collect::<Vec<_>>())
                .filter(|columns| matrix.is_covered_by(columns))
                .collect();
            let others: Vec<_> = (0..2).map(|_| rng.choice(&covers).unwrap().clone()).collect();
            let overlap = |cover: &Vec<u32>| {
                let shared = |other: &Vec<u32>| other.iter().filter(|c| cover.contains(c)).count();
                others.iter().map(shared).max()
            };
            let exchange = Exchange::of((0..width as u32).collect(), matrix);
            let (costs, control) = (vec![0.0; width], Control::serial());
            let found = exchange.depart(&others[0], &others, &costs, 1 << 20, seed, &control);
            let found = found.unwrap();
            assert!(covers.contains(&found), "{seed}");
            assert_eq!(Some(overlap(&found)), covers.iter().map(overlap).min(), "{seed}");
            for site in exchange.forced() {
                assert!(covers.iter().all(|cover| cover.contains(&site)), "{seed}");
            }
        }
    }
}
