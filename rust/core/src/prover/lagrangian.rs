//! Near-optimal duals for a covering LP of any size, at a few passes over the matrix each.
//!
//! It is coordinate ascent on the augmented Lagrangian of the dual LP. The multipliers `x` of the
//! dual's constraints tend to a fractional cover, which tells when no bound is to be had.
//!
//! In a wide matrix the sweeps see only a *core* of nearly tight columns, chosen anew at each check
//! (sifting). The bound is always computed from all columns.
//!
//! In a multicover `x` stops at 1, and a column that is there may be overloaded.

use super::bound::{Bound, to_integers};
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::covering::CoverMatrix;
use crate::parameters::lagrangian::{CORE_PER_ROW, CORE_SWEEPS, SWEEPS};

const LANES: usize = 4;

/// An ascent that can be continued.
pub struct Lagrangian {
    duals: Vec<f32>,
    /// For each column, `x + penalty * (sum of its rows' duals - 1)`. Its positive part is the
    /// next `x`.
    pull: Vec<f32>,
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

impl Lagrangian {
    pub fn new(matrix: &CoverMatrix) -> Self {
        // Too high a penalty makes the ascent oscillate, and the sooner the longer the rows are.
        let row_length = matrix.size() as f32 / matrix.rows.len().max(1) as f32;
        let penalty = (2.2 / row_length.sqrt()).clamp(0.18, 0.45);
        let largest =
            |row: &[u32]| row.chunk_by(|a, b| a == b).map(<[u32]>::len).max().unwrap_or(1);
        let rows = matrix.rows.iter().filter(|_| matrix.is_multicover());
        Self {
            damping: rows.map(|row| largest(row) as f32).collect(),
            duals: vec![0.0; matrix.rows.len()],
            pull: vec![-penalty; matrix.columns.len()],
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

    /// The rows within the columns that pull hardest.
    fn sift(&mut self, matrix: &CoverMatrix) -> Option<Lists<u32>> {
        let open = self.cover.iter().filter(|&&x| x > 0.0).count();
        let count = open + (CORE_PER_ROW * matrix.rows.len() as f64) as usize;
        if 3 * count >= 2 * self.pull.len() {
            return None;
        }
        let least = *self.pull.clone().select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1;
        let (mut core, mut kept) = (Lists::with_capacity(matrix.rows.len(), 0), Vec::new());
        for (row, columns) in matrix.rows.iter().enumerate() {
            kept.resize(columns.len() + 1, 0);
            let mut len = 0;
            for &column in columns {
                kept[len] = column;
                len += usize::from(self.pull[column as usize] >= least);
            }
            // A row with too few columns there would have no limit to its dual.
            core.push_slice(if len < matrix.need(row) as usize { columns } else { &kept[..len] });
        }
        self.work += (matrix.size() + 5 * self.pull.len()) as u64;
        Some(core)
    }

    fn sweep<const BOUNDED: bool>(&mut self, matrix: &CoverMatrix, rows: &Lists<u32>) {
        let clamp = |pull: f32| if BOUNDED && pull > 1.0 { 1.0 } else { larger(pull, 0.0) };
        for (row, (columns, dual)) in rows.iter().zip(&mut self.duals).enumerate() {
            let (mut covered, mut active, mut highest) =
                ([0.0; LANES], [0; LANES], [f32::MIN; LANES]);
            gather(&self.pull, columns, f32::MIN, |lane, pull| {
                covered[lane] += clamp(pull);
                let pull = if BOUNDED && pull > 1.1 { f32::MIN } else { pull };
                active[lane] += u32::from(pull > -0.1);
                highest[lane] = larger(pull, highest[lane]);
            });
            let (covered, active): (f32, u32) = (covered.iter().sum(), active.iter().sum());
            let highest = highest.into_iter().fold(f32::MIN, larger);
            // A Newton step, damped for the columns that are about to become active.
            let lack = if BOUNDED { matrix.need(row) as f32 } else { 1.0 } - covered;
            let idle = if BOUNDED && lack < 0.5 { 0.0 } else { (-highest).max(0.0) };
            let step = match BOUNDED {
                false => lack / (active as f32 + 1.0) + idle,
                true => (lack / (active as f32 + 1.0) + idle) / self.damping[row],
            };
            let change = (step / self.penalty).max(-*dual);
            if change != 0.0 {
                *dual += change;
                let step = change * self.penalty;
                columns.iter().for_each(|&column| self.pull[column as usize] += step);
            }
        }
        for (pull, cover) in self.pull.iter_mut().zip(&mut self.cover) {
            let next = clamp(*pull);
            *pull += next - *cover;
            *cover = next;
        }
    }

    /// Repairs copies of both solutions, to get a bound and a ceiling.
    fn check(&mut self, matrix: &CoverMatrix) {
        let mut loads: Vec<f32> =
            matrix.columns.iter().map(|rows| sum(&self.duals, rows)).collect();
        for ((pull, cover), load) in self.pull.iter_mut().zip(&self.cover).zip(&loads) {
            *pull = cover + self.penalty * (load - 1.0);
        }
        let mut duals = self.duals.clone();
        let mut scratch = Vec::new();
        for raise in [false, true] {
            for (row, (columns, dual)) in matrix.rows.iter().zip(&mut duals).enumerate() {
                if raise || *dual > 0.0 {
                    let room = room(&loads, columns, matrix.need(row), &mut scratch);
                    let change = if raise { room.max(0.0) } else { room.clamp(-*dual, 0.0) };
                    if change != 0.0 {
                        *dual += change;
                        columns.iter().for_each(|&column| loads[column as usize] += change);
                    }
                }
            }
        }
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

/// Visits the values at `places`, in lanes, so that no addition waits for the one before. The last
/// lanes get `padding`.
#[inline(always)]
pub fn gather(values: &[f32], places: &[u32], padding: f32, mut visit: impl FnMut(usize, f32)) {
    let (chunks, rest) = places.as_chunks::<LANES>();
    let mut visit_all =
        |values: [f32; LANES]| (0..LANES).for_each(|lane| visit(lane, values[lane]));
    chunks.iter().for_each(|chunk| visit_all(chunk.map(|at| values[at as usize])));
    visit_all(std::array::from_fn(|lane| {
        rest.get(lane).map_or(padding, |&at| values[at as usize])
    }));
}

pub fn sum(values: &[f32], places: &[u32]) -> f32 {
    let mut sums = [0.0; LANES];
    gather(values, places, 0.0, |lane, value| sums[lane] += value);
    sums.iter().sum()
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

pub fn largest(values: &[f32], places: &[u32]) -> f32 {
    let mut most = [0.0; LANES];
    gather(values, places, 0.0, |lane, value| most[lane] = larger(value, most[lane]));
    most.into_iter().fold(0.0, larger)
}

/// One instruction, unlike `f32::max`, which must look out for NaN.
#[inline(always)]
pub fn larger(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}
