//! From one cover to others that share few sites with given ones.
//!
//! A dominated site makes as good an alternative as any, so the matrix keeps every column. It has
//! the rows of all clients that must be served, less those that others imply.

mod swaps;

use super::multicover;
use crate::base::control::{Control, Stopped};
use crate::covering::CoverMatrix;
use crate::covering::dominance::minimal_rows;
use crate::model::problem::Problem;
use swaps::OverlapSearch;

/// The covers of some clients at one radius, among some sites.
pub struct Exchange {
    sites: Vec<u32>,
    matrix: CoverMatrix,
    is_forced: Vec<bool>,
}

impl Exchange {
    /// `sites` are usable and ascending. Outliers and capacities play no part.
    pub fn new(
        problem: &Problem,
        clients: &[u32],
        sites: Vec<u32>,
        radius: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let matrix = if let Some(needs) = problem.needs() {
            multicover::build_whole(problem, needs, clients, &sites, radius, control)?
        } else {
            let unserved = problem.unserved(clients, radius);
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
        let others: Vec<_> = others.iter().map(|other| self.columns_of(other)).collect();
        let costs = self.sites.iter().map(|&site| costs[site as usize]).collect();
        let mut swaps = self.swaps(start, &others, costs, seed)?;
        Some(self.sites_of(&swaps.depart(patience, control)))
    }

    /// Covers like those of [`Self::depart`], that between them go without many of `sites`. Each
    /// site is tried for `patience` steps.
    pub fn go_without(
        &self,
        start: &[u32],
        sites: &[u32],
        patience: u64,
        seed: u64,
        control: &Control,
    ) -> Option<Vec<Vec<u32>>> {
        let (columns, mut costs) = (self.columns_of(sites), vec![0.0; self.sites.len()]);
        columns.iter().for_each(|&column| costs[column as usize] = 1.0);
        let covers = self.swaps(start, &[], costs, seed)?.go_without(&columns, patience, control);
        Some(covers.iter().map(|cover| self.sites_of(cover)).collect())
    }

    fn swaps(
        &self,
        start: &[u32],
        others: &[Vec<u32>],
        costs: Vec<f64>,
        seed: u64,
    ) -> Option<OverlapSearch<'_>> {
        let columns = self.columns_of(start);
        (columns.len() == start.len() && self.matrix.is_covered_by(&columns)).then(|| {
            OverlapSearch::new(&self.matrix, &self.is_forced, &columns, others, costs, seed)
        })
    }

    fn columns_of(&self, sites: &[u32]) -> Vec<u32> {
        let column_of = |site| self.sites.binary_search(site).ok().map(|at| at as u32);
        sites.iter().filter_map(column_of).collect()
    }

    fn sites_of(&self, columns: &[u32]) -> Vec<u32> {
        columns.iter().map(|&column| self.sites[column as usize]).collect()
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::base::bits::ones;
    use crate::covering::testing::{fewest_columns, random_matrix, random_multicover};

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
            let in_all = |covers: &[Vec<u32>], site| covers.iter().all(|one| one.contains(&site));
            assert!(exchange.forced().into_iter().all(|site| in_all(&covers, site)), "{seed}");
            let some = exchange.go_without(&found, &found, 1 << 18, seed, &control).unwrap();
            assert!(some.iter().all(|cover| covers.contains(cover)), "{seed}");
            assert!(found.iter().all(|&s| in_all(&some, s) == in_all(&covers, s)), "{seed}");
        }
    }
}
