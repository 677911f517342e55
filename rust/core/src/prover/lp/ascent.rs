//! The LP of a plain cover with cuts, solved roughly and without a basis.
//!
//! It is coordinate ascent on the augmented Lagrangian of the dual, as in `prover::lagrangian`. The
//! iterates circle around the optimum, so their means are what it reports. A sweep is linear in the
//! model's size, where a pivot slows down with the kernel, and long cuts cost it little.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::model::{GONE, Model, survivors};
use super::simplex::{Status, Workspace};
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::covering::ascent::larger;

/// The augmented Lagrangian's penalty, times the square root of the rows' mean length.
const PENALTY: f32 = 4.4;
/// The least and the largest penalty to start with.
const PENALTIES: (f32, f32) = (0.36, 0.9);
/// Sweeps in a batch, which is the time between two choices of the active rows.
const SWEEPS: usize = 15;
/// Batches of sweeps for a new LP.
const FIRST_BATCHES: u32 = 10;
/// The latest batch's share in the running means of the duals and the cover.
const BATCH_SHARE: f32 = 0.6;
/// A row without a dual rests for a batch if it has this much surplus.
const RESTING_SURPLUS: f64 = 0.25;
/// The fewest sweeps that skip a row whose dual did not move.
const LEAST_REST: f32 = 4.0;
/// Further sweeps that skip a row whose dual did not move, per unit of the row's surplus.
const REST_PER_SURPLUS: f32 = 150.0;
/// A column whose trial value is less than this below 0 damps a row's step.
const NEARLY_OPEN: f32 = 0.08;
/// The most that one step adds to the trial values of a row's columns.
const LONGEST_STEP: f32 = 0.1;
/// The most times that the penalty is doubled to make the duals feasible.
const POLISHES: u32 = 3;

const LANES: usize = 8;
/// The trial value of a closed column, which no step lifts.
const CLOSED: f32 = -1e30;

/// A row's coefficients for eight neighbouring columns.
#[derive(Clone, Copy)]
struct Block {
    at: u16,
    coefficients: [u8; LANES],
}

/// An ascent that can be continued.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Ascent {
    /// The model's first rows. Clones share them.
    #[serde(skip)]
    rows: Arc<Lists<Block>>,
    duals: Vec<f32>,
    /// The multipliers of the dual's constraints, which tend to a fractional cover.
    cover: Vec<f32>,
    pub mean_duals: Vec<f32>,
    pub mean_cover: Vec<f32>,
    /// Of each row under the mean cover.
    pub surplus: Vec<f64>,
    pub closed: Vec<bool>,
    /// An estimate.
    pub objective: f64,
    penalty: f32,
    /// Batches of sweeps that the next solve takes at least.
    due: u32,
}

impl Ascent {
    pub fn new(model: &Model, closed: Vec<bool>) -> Self {
        let row_length = model.size() as f32 / model.height().max(1) as f32;
        let mut ascent = Self {
            cover: vec![0.0; model.width()],
            mean_cover: vec![0.0; model.width()],
            closed,
            penalty: (PENALTY / row_length.sqrt()).clamp(PENALTIES.0, PENALTIES.1),
            due: FIRST_BATCHES,
            ..Self::default()
        };
        ascent.extend(model);
        ascent
    }

    pub fn close(&mut self, column: usize) {
        (self.closed[column], self.cover[column], self.mean_cover[column]) = (true, 0.0, 0.0);
    }

    /// Takes in the rows that were appended to the model.
    pub fn extend(&mut self, model: &Model) {
        self.duals.resize(model.height(), 0.0);
        self.mean_duals.resize(model.height(), 0.0);
        self.surplus.resize(model.height(), -1.0);
    }

    /// Follows [`Model::restrict`].
    pub fn restrict(&mut self, new_rows: &[u16], new_columns: &[u16]) {
        match new_columns.contains(&GONE) {
            true => self.shed(),
            false => Arc::make_mut(&mut self.rows).retain(|row| new_rows[row] != GONE),
        }
        for values in [&mut self.duals, &mut self.mean_duals] {
            *values = survivors(values, new_rows);
        }
        for values in [&mut self.cover, &mut self.mean_cover] {
            *values = survivors(values, new_columns);
        }
        self.surplus = survivors(&self.surplus, new_rows);
        self.closed = survivors(&self.closed, new_columns);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.rows.items())
    }

    /// Frees the blocks. The next solve rebuilds them.
    pub fn shed(&mut self) {
        self.rows = Arc::default();
    }

    /// Brings the blocks up to date with the model.
    pub fn refresh(&mut self, model: &Model, space: &mut Workspace) {
        if self.rows.len() == model.height() {
            return;
        }
        let (rows, mut blocks) = (Arc::make_mut(&mut self.rows), Vec::<Block>::new());
        for entries in model.rows.iter().skip(rows.len()) {
            blocks.clear();
            for same in entries.chunk_by(|a, b| a / LANES as u16 == b / LANES as u16) {
                let mut coefficients = [0u8; LANES];
                same.iter().for_each(|&column| coefficients[column as usize % LANES] += 1);
                blocks.push(Block { at: same[0] / LANES as u16, coefficients });
            }
            rows.push_slice(&blocks);
            space.work += 3 * entries.len() as u64;
        }
    }

    pub fn solve(
        &mut self,
        model: &Model,
        batches: u32,
        space: &mut Workspace,
        control: &Control,
    ) -> Status {
        space.lp_solves += 1;
        self.refresh(model, space);
        for batch in 0..batches.max(std::mem::take(&mut self.due)) {
            if control.stopped() {
                return Status::OutOfPivots;
            }
            self.batch(model, if batch == 0 { 1.0 } else { BATCH_SHARE }, space);
        }
        Status::Optimal
    }

    /// Sweeps, whose mean takes this `share` in the means.
    fn batch(&mut self, model: &Model, share: f32, space: &mut Workspace) {
        let surplus = surpluses(model, &self.cover);
        let is_active =
            |&row: &u16| self.duals[row as usize] > 0.0 || surplus[row as usize] < RESTING_SURPLUS;
        let active: Vec<u16> = (0..model.height() as u16).filter(is_active).collect();
        let padded = model.width().next_multiple_of(LANES);
        let mut trial = loads(model, &self.duals);
        for ((trial, &x), &closed) in trial.iter_mut().zip(&self.cover).zip(&self.closed) {
            *trial = if closed { CLOSED } else { x + self.penalty * (*trial - 1.0) };
        }
        trial.resize(padded, CLOSED);
        self.mean_duals.iter_mut().chain(&mut self.mean_cover).for_each(|x| *x *= 1.0 - share);
        let work = sweep(self, model, &active, trial.as_chunks_mut().0, share / SWEEPS as f32);

        self.surplus = surpluses(model, &self.mean_cover);
        // The Lagrangian's error is the product of those of the two solutions.
        let paid = self.mean_duals.iter().zip(&self.surplus).map(|(&y, s)| f64::from(y) * s);
        self.objective =
            self.mean_cover.iter().map(|&x| f64::from(x)).sum::<f64>() - paid.sum::<f64>();
        space.work += (work + SWEEPS * model.width() + 4 * model.runs.items().len()) as u64;
    }

    /// Duals that overload no column by much. Near `cutoff` it takes trouble to lose little by that.
    pub fn feasible_duals(&self, model: &Model, cutoff: f64, space: &mut Workspace) -> Vec<f32> {
        let (mut polished, mut duals) = (self.clone(), self.repaired(model, space));
        let value = |duals: &[f32]| -> f64 {
            duals.iter().zip(&model.info).map(|(&y, row)| f64::from(y) * f64::from(row.needs)).sum()
        };
        for _ in 0..POLISHES {
            if polished.objective <= cutoff || value(&duals) > cutoff {
                break;
            }
            // A higher penalty shrinks the circles of the duals, and widens those of the cover.
            polished.penalty *= 2.0;
            polished.batch(model, 1.0, space);
            polished.batch(model, BATCH_SHARE, space);
            duals = polished.repaired(model, space);
        }
        duals
    }

    /// The mean duals, lowered where they overload a column and raised where there is room.
    fn repaired(&self, model: &Model, space: &mut Workspace) -> Vec<f32> {
        let (mut duals, mut loads) = (self.mean_duals.clone(), loads(model, &self.mean_duals));
        loads.iter_mut().zip(&self.closed).filter(|pair| *pair.1).for_each(|pair| *pair.0 = CLOSED);
        loads.resize(model.width().next_multiple_of(LANES), CLOSED);
        repair(&self.rows, &mut duals, loads.as_chunks_mut().0);
        space.work += 12 * self.rows.items().len() as u64;
        duals
    }
}

/// Each column's sum of duals.
fn loads(model: &Model, duals: &[f32]) -> Vec<f32> {
    let mut steps = vec![0.0; model.width() + 1];
    for (runs, &dual) in model.runs.iter().zip(duals).filter(|pair| *pair.1 > 0.0) {
        for &[start, end] in runs {
            steps[start as usize] += f64::from(dual);
            steps[end as usize] -= f64::from(dual);
        }
    }
    let add = |sum: &mut f64, step: &f64| {
        *sum += step;
        Some(*sum as f32)
    };
    steps[..model.width()].iter().scan(0.0, add).collect()
}

fn surpluses(model: &Model, cover: &[f32]) -> Vec<f64> {
    let sums = model.products(cover.iter().map(|&x| x.into()));
    sums.zip(&model.info).map(|(sum, row)| sum - f64::from(row.needs)).collect()
}

#[inline(always)]
fn add_row(values: &mut [[f32; LANES]], blocks: &[Block], factor: f32) {
    for block in blocks {
        let (old, coefficients) = (values[block.at as usize], block.coefficients.map(f32::from));
        values[block.at as usize] =
            std::array::from_fn(|lane| old[lane] + factor * coefficients[lane]);
    }
}

#[inline(always)]
fn total(lanes: [f32; LANES]) -> f32 {
    // Otherwise the compiler narrows the loop before it to suit this sum.
    let lanes = std::hint::black_box(lanes);
    let half: [f32; 4] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 4]);
    (half[0] + half[2]) + (half[1] + half[3])
}

/// In each lane, how much of a row is covered, and how fast that grows with its dual.
#[inline(always)]
fn measure(blocks: &[Block], trial: &[[f32; LANES]]) -> [[f32; LANES]; 2] {
    let (mut covered, mut curvature) = ([0.0; LANES], [0.0; LANES]);
    for block in blocks {
        let (values, coefficients) = (trial[block.at as usize], block.coefficients.map(f32::from));
        for lane in 0..LANES {
            let (trial, coefficient) = (values[lane], coefficients[lane]);
            covered[lane] += coefficient * larger(trial, 0.0);
            curvature[lane] += if trial > -NEARLY_OPEN { coefficient * coefficient } else { 0.0 };
        }
    }
    [covered, curvature]
}

// Returns its work.
vectorised! {
    fn sweep(ascent: &mut Ascent, model: &Model, active: &[u16], trial: &mut [[f32; LANES]], share: f32) -> usize {
        let Ascent { rows, duals, cover, mean_duals, mean_cover, penalty, .. } = ascent;
        let (penalty, reciprocal) = (*penalty, 1.0 / *penalty);
        let (mut wakes, mut work) = (vec![0.0; active.len()], 0);
        for number in (1..=SWEEPS).map(|number| number as f32) {
            for (&row, wakes) in active.iter().zip(&mut wakes).filter(|pair| *pair.1 < number) {
                let (blocks, dual) = (&rows[row as usize], &mut duals[row as usize]);
                let [covered, curvature] = measure(blocks, trial).map(total);
                // A Newton step, damped for the columns that are about to open.
                let lack = model.info[row as usize].needs as f32 - covered;
                let step = -larger(-lack / (curvature + 1.0), -LONGEST_STEP);
                let change = larger(step * reciprocal, -*dual);
                work += 2 * blocks.len() + 14;
                if change == 0.0 {
                    *wakes = number + LEAST_REST - REST_PER_SURPLUS * lack;
                } else {
                    *dual += change;
                    add_row(trial, blocks, change * penalty);
                    work += blocks.len() + 8;
                }
            }
            for ((trial, x), mean) in trial.as_flattened_mut().iter_mut().zip(cover.iter_mut()).zip(mean_cover.iter_mut()) {
                let next = larger(*trial, 0.0);
                *trial += next - *x;
                (*x, *mean) = (next, *mean + share * next);
            }
            mean_duals.iter_mut().zip(duals.iter()).for_each(|(mean, dual)| *mean += share * dual);
        }
        work
    }
}

vectorised! {
    fn repair(rows: &Lists<Block>, duals: &mut [f32], loads: &mut [[f32; LANES]]) {
        for raise in [false, true] {
            for (blocks, dual) in rows.iter().zip(duals.iter_mut()).filter(|pair| *pair.1 > 0.0) {
                let mut excess = [-1.0; LANES];
                for block in blocks {
                    let (loads, coefficients) = (loads[block.at as usize], block.coefficients.map(f32::from));
                    for lane in 0..LANES {
                        let over = (loads[lane] - 1.0) / coefficients[lane];
                        excess[lane] = larger(if coefficients[lane] > 0.0 { over } else { -1.0 }, excess[lane]);
                    }
                }
                let room = -excess.into_iter().fold(-1.0, larger);
                let change = if raise { room.max(0.0) } else { room.clamp(-*dual, 0.0) };
                *dual += change;
                add_row(loads, blocks, change);
            }
        }
    }
}
