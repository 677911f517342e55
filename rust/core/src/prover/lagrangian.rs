//! Near-optimal duals for a covering LP of any size, at a few passes over the matrix each.
//!
//! It takes the steps of [`crate::covering::ascent`]. The fractional cover `x` that comes with them
//! tells when no bound is to be had.
//!
//! In a wide matrix the sweeps see only a *core* of nearly tight columns, chosen anew at each check
//! (sifting). The bound is always computed from all columns.
//!
//! In a multicover `x` stops at 1, and a column that is there may be overloaded.

use super::bound::{Bound, to_integers};
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::covering::CoverMatrix;
use crate::covering::ascent::{
    largest, move_dual, newton_step, penalty, repair, sum, update_multipliers,
};

/// The sweeps over all columns between two checks of the bound.
const SWEEPS: usize = 10;
/// The sweeps over a core between two checks of the bound.
const CORE_SWEEPS: usize = 15;
/// The columns of the core for each row, besides those that are open.
const CORE_PER_ROW: f64 = 2.0;

/// An ascent that can be continued.
pub struct CoverAscent {
    duals: Vec<f32>,
    /// Each column's trial value of `x`.
    trials: Vec<f32>,
    cover: Vec<f32>,
    penalty: f32,
    /// In a multicover, each row's largest coefficient. It shortens the row's steps.
    damping: Vec<f32>,
    /// The rows within the core, if there is one.
    core: Option<Lists<u32>>,
    /// The best bound so far, and the duals that give it.
    pub best: (f64, Vec<(u32, u32)>),
    /// The size of some fractional cover, roughly: no bound can exceed it.
    pub ceiling: f64,
    pub work: u64,
}

impl CoverAscent {
    pub fn new(matrix: &CoverMatrix) -> Self {
        let penalty = penalty(matrix.size(), matrix.rows.len());
        let largest =
            |row: &[u32]| row.chunk_by(|a, b| a == b).map(<[u32]>::len).max().unwrap_or(1);
        let rows = matrix.rows.iter().filter(|_| matrix.is_multicover());
        Self {
            damping: rows.map(|row| largest(row) as f32).collect(),
            duals: vec![0.0; matrix.rows.len()],
            trials: vec![-penalty; matrix.columns.len()],
            cover: vec![0.0; matrix.columns.len()],
            penalty,
            core: None,
            best: (0.0, Vec::new()),
            ceiling: f64::INFINITY,
            work: 0,
        }
    }

    /// The duals of the rows and the fractions of the columns, as they stand. They only steer.
    pub fn solution(&self) -> (&[f32], &[f32]) {
        (&self.duals, &self.cover)
    }

    /// Whether more work cannot tell more about how the LP compares with `budget`.
    pub fn settled(&self, budget: usize) -> bool {
        let (bound, budget) = (self.best.0, budget as f64);
        let doubt = self.ceiling - bound;
        self.duals.is_empty()
            || bound > budget
            || doubt < 1e-4 * bound
            || doubt < budget - self.ceiling
    }

    /// Works for about `work` steps, or until it has [`Self::settled`].
    pub fn run(&mut self, matrix: &CoverMatrix, budget: usize, work: u64, control: &Control) {
        let end = self.work.saturating_add(work);
        while self.work < end && !self.settled(budget) {
            let core = self.core.take();
            let (rows, sweeps) =
                core.as_ref().map_or((&matrix.rows, SWEEPS), |core| (core, CORE_SWEEPS));
            for _ in 0..sweeps {
                if control.stopped() {
                    return;
                }
                match matrix.is_multicover() {
                    false => self.sweep::<false>(matrix, rows),
                    true => self.sweep::<true>(matrix, rows),
                }
            }
            self.check(matrix);
            let pass = |rows: &Lists<u32>| (rows.items().len() + 8 * rows.len()) as u64;
            self.work += 2 * sweeps as u64 * pass(rows) + 6 * pass(&matrix.rows);
            self.work += 6 * u64::from(matrix.is_multicover()) * pass(&matrix.rows);
            self.core = self.sift(matrix);
        }
    }

    /// The rows within the columns of the highest trial values.
    fn sift(&mut self, matrix: &CoverMatrix) -> Option<Lists<u32>> {
        let open = self.cover.iter().filter(|&&x| x > 0.0).count();
        let count = open + (CORE_PER_ROW * matrix.rows.len() as f64) as usize;
        if 3 * count >= 2 * self.trials.len() {
            return None;
        }
        let least = *self.trials.clone().select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
        let (mut core, mut kept) = (Lists::with_capacity(matrix.rows.len(), 0), Vec::new());
        for (row, columns) in matrix.rows.iter().enumerate() {
            kept.resize(columns.len() + 1, 0);
            let mut len = 0;
            for &column in columns {
                kept[len] = column;
                len += usize::from(self.trials[column as usize] >= least);
            }
            // A row with too few columns there would have no limit to its dual.
            core.push_slice(if len < matrix.need(row) as usize { columns } else { &kept[..len] });
        }
        self.work += (matrix.size() + 5 * self.trials.len()) as u64;
        Some(core)
    }

    fn sweep<const BOUNDED: bool>(&mut self, matrix: &CoverMatrix, rows: &Lists<u32>) {
        for (row, (columns, dual)) in rows.iter().zip(&mut self.duals).enumerate() {
            let need = if BOUNDED { matrix.need(row) as f32 } else { 1.0 };
            let step = newton_step::<BOUNDED>(&self.trials, columns, need);
            let step = if BOUNDED { step / self.damping[row] } else { step };
            let change = (step / self.penalty).max(-*dual);
            move_dual(dual, change, &mut self.trials, columns, self.penalty);
        }
        update_multipliers::<BOUNDED>(&mut self.trials, &mut self.cover);
    }

    /// Repairs copies of both solutions, to get a bound and a ceiling.
    fn check(&mut self, matrix: &CoverMatrix) {
        let mut loads: Vec<f32> =
            matrix.columns.iter().map(|rows| sum(&self.duals, rows)).collect();
        for ((trial, cover), load) in self.trials.iter_mut().zip(&self.cover).zip(&loads) {
            *trial = cover + self.penalty * (load - 1.0);
        }
        let mut duals = self.duals.clone();
        let mut scratch = Vec::new();
        let room = |row, columns: &[u32], loads: &[f32]| {
            room(loads, columns, matrix.need(row), &mut scratch)
        };
        repair(|| matrix.rows.iter().enumerate(), &mut duals, &mut loads, |_| f32::INFINITY, room);
        let duals = to_integers(duals);
        let bound = Bound::of_matrix(matrix, &duals).value();
        if bound > self.best.0 {
            self.best = (bound, duals);
        }

        let mut cover = self.cover.clone();
        let most = if matrix.is_multicover() { 1.0 } else { f32::INFINITY };
        for (row, columns) in matrix.rows.iter().enumerate() {
            let mut lack = matrix.need(row) as f32 - sum(&cover, columns);
            while lack > 0.0 {
                let shares = columns.iter().map(|&column| (cover[column as usize], column));
                let below = shares.filter(|&(share, _)| share < most);
                let Some((share, column)) = below.max_by_key(|x| x.0.to_bits()) else { break };
                cover[column as usize] = most.min(share + lack);
                lack -= most - share;
            }
        }
        self.ceiling = self.ceiling.min(cover.iter().map(|&x| f64::from(x)).sum());
    }
}

/// How far a row's dual can rise before the row has the `need` in overloaded columns.
fn room(loads: &[f32], columns: &[u32], need: u32, scratch: &mut Vec<f32>) -> f32 {
    if need == 1 {
        return 1.0 - largest(loads, columns);
    }
    scratch.clear();
    for same in columns.chunk_by(|a, b| a == b) {
        let room = (1.0 - loads[same[0] as usize]) / same.len() as f32;
        scratch.extend(std::iter::repeat_n(room, same.len()));
    }
    *scratch.select_nth_unstable_by(need as usize - 1, f32::total_cmp).1
}
