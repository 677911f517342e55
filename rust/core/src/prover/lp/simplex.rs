//! A dual simplex method for `min sum(x), A x >= b, x >= 0`, with steepest-edge pricing
//! (Forrest and Goldfarb, 1992) and the ratio test of Harris (1973). A multicover has `x <= 1`
//! too: to the ratio test, a column that rests at 1 shows as its complement.

use super::basis::Basis;
use super::elimination::factorise;
use super::inverse::{Inverse, Scratch};
use super::model::{CAPACITY, GONE, Model, renumber, renumbered};
use super::runs::Run;
use super::vectors::{NOISE, dot, padded};
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::prover::effort::Effort;

const FEASIBLE: f64 = 1e-6;
const DUAL_SLACK: f64 = 1e-8;
const SMALLEST_PIVOT: f64 = 1e-6;
/// A pivot that differs by this share between its row and its column calls for a new inverse.
const DRIFT: f64 = 1e-6;

/// Why [`Basis::solve`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Optimal,
    AboveCutoff,
    /// Or the run has stopped.
    OutOfPivots,
    /// No pivot is left: some row has no column, or rounding errors have taken over.
    Stuck,
}

#[derive(Clone, Copy, PartialEq)]
enum Variable {
    /// A column: by kernel position when it leaves, by model position when it enters.
    Column(usize),
    /// A row's surplus: by model position when it leaves, by kernel position when it enters.
    Surplus(usize),
}

/// One thread's scratch space and counters.
pub struct Workspace {
    pivot_row: Vec<f64>,
    places: Vec<u16>,
    scratch: Scratch,
    /// For [`factorise`].
    zeros: Vec<f64>,
    by_kernel: Vec<[f64; 2]>,
    by_column: Box<[f64; CAPACITY]>,
    /// For each column, the sum of `by_kernel` over the basic columns before it.
    before: Box<[[f64; 2]; CAPACITY]>,
    by_row: Vec<[f64; 2]>,
    scores: Vec<f64>,
    pub pivots: u64,
    pub lp_solves: u64,
    pub work: u64,
}

impl Workspace {
    pub fn new() -> Self {
        Self {
            pivot_row: Vec::new(),
            places: Vec::new(),
            scratch: Scratch::new(),
            zeros: Vec::new(),
            by_kernel: Vec::new(),
            by_column: vec![0.0; CAPACITY].try_into().expect("the length is right"),
            before: vec![[0.0; 2]; CAPACITY].try_into().expect("the length is right"),
            by_row: Vec::new(),
            scores: Vec::new(),
            pivots: 0,
            lp_solves: 0,
            work: 0,
        }
    }

    /// The counts since this was last asked, and what a turn takes besides.
    pub fn take_effort(&mut self) -> Effort {
        let [work, pivots, lp_solves] =
            [&mut self.work, &mut self.pivots, &mut self.lp_solves].map(std::mem::take);
        Effort { work: work + 1000, pivots, lp_solves, nodes: 0 }
    }

    /// Frees what a large kernel took, since a thread's workspace outlives the run.
    pub fn trim(&mut self) {
        if self.zeros.len() > 1 << 21 {
            self.zeros = Vec::new();
        }
    }
}

impl Basis {
    /// Pivots until the basis is optimal or its objective exceeds `cutoff`.
    pub fn solve(
        &mut self,
        model: &Model,
        cutoff: f64,
        most_pivots: u32,
        space: &mut Workspace,
        control: &Control,
    ) -> Status {
        space.lp_solves += 1;
        iterate(self, model, cutoff, most_pivots, space, control)
    }

    /// Factorises the kernel anew, if that pays within so many pivots. A singular kernel gives way
    /// to the empty one. Values keep their rounding errors: a node that has drifted starts afresh.
    pub fn refresh(
        &mut self,
        model: &Model,
        pivots: usize,
        space: &mut Workspace,
        control: &Control,
    ) {
        if !self.stale && !self.inverse.is_worn(pivots) {
            return;
        }
        let mut is_basic = vec![false; model.width()];
        self.basic.iter().for_each(|&column| is_basic[column as usize] = true);
        let slots = renumber(is_basic.into_iter());
        let mut rows = Lists::with_capacity(self.tight.len(), 16 * self.tight.len());
        for &row in &self.tight {
            let columns = &model.rows[row as usize];
            rows.push_slice(renumbered(columns, &slots, &mut space.places));
            space.work += columns.len() as u64;
        }
        let Some(factors) = factorise(&rows, &mut space.zeros, control) else {
            *self = Self::new(model, std::mem::take(&mut self.closed));
            return;
        };
        space.work += factors.work;
        let slots = self.basic.iter().map(|&column| slots[column as usize]).collect();
        (self.inverse, self.stale) = (Inverse::new(factors, slots), false);
    }

    /// Takes in the rows that were appended to the model.
    pub fn extend(&mut self, model: &Model, space: &mut Workspace) {
        take_in_rows(self, model, space);
    }

    /// Writes the kernel positions of a row's basic columns, and leaves the row in `by_column`.
    #[inline(always)]
    fn basic_in(&self, model: &Model, row: usize, space: &mut Workspace) {
        let counts = &mut space.by_column;
        counts[..=model.width()].fill(0.0);
        model.rows[row].iter().for_each(|&column| counts[column as usize] += 1.0);
        space.places.clear();
        for (at, &column) in (0u16..).zip(&self.basic) {
            if counts[column as usize] != 0.0 {
                space.places.extend(std::iter::repeat_n(at, counts[column as usize] as usize));
            }
        }
    }

    /// The basic variable that is farthest out of bounds along its edge, and its value less that
    /// bound.
    #[inline(always)]
    fn choose_leaving(&self, model: &Model, scores: &mut Vec<f64>) -> Option<(Variable, f64)> {
        let most = if model.is_bounded { 1.0 } else { f64::INFINITY };
        let excess = |column: u16, value: f64| {
            let over = value - if self.closed[column as usize] { 0.0 } else { most };
            if over > 0.0 {
                over
            } else if value < 0.0 {
                value
            } else {
                0.0
            }
        };
        scores.clear();
        scores.extend(self.surplus.iter().zip(&self.row_weights).map(|(&surplus, weight)| {
            if surplus < -FEASIBLE { surplus * surplus / weight } else { 0.0 }
        }));
        let basics = self.basic.iter().zip(&self.values).zip(&self.column_weights);
        scores.extend(basics.map(|((&column, &value), weight)| {
            let excess = excess(column, value);
            if excess.abs() > FEASIBLE { excess * excess / weight } else { 0.0 }
        }));
        let at = first_largest(scores)?;
        Some(match at.checked_sub(self.surplus.len()) {
            None => (Variable::Surplus(at), self.surplus[at]),
            Some(at) => (Variable::Column(at), excess(self.basic[at], self.values[at])),
        })
    }

    /// How the leaving variable changes with each tight row's surplus and with each column.
    #[inline(always)]
    fn price(&self, model: &Model, leaving: Variable, space: &mut Workspace) {
        match leaving {
            Variable::Column(at) => {
                space.places.clear();
                space.places.push(at as u16);
            }
            Variable::Surplus(row) => self.basic_in(model, row, space),
        }
        let Workspace { pivot_row, by_column, places, scratch, .. } = space;
        self.inverse.sum_rows(places, scratch, pivot_row);
        by_column[..=model.width()].fill(0.0);
        if let Variable::Surplus(row) = leaving {
            add_steps(by_column, &model.runs[row], 1.0);
        }
        for (change, &row) in pivot_row.iter_mut().zip(&self.tight) {
            if change.abs() > NOISE {
                let runs = &model.runs[row as usize];
                add_steps(by_column, runs, -*change);
                space.work += runs.len() as u64 + 6;
            } else {
                *change = 0.0;
            }
        }
        let mut sum = 0.0;
        for cell in &mut by_column[..model.width()] {
            sum += *cell;
            *cell = sum;
        }
        self.upper.iter().for_each(|&column| by_column[column as usize] *= -1.0);
    }

    /// The entering variable: the largest pivot among those whose ratio is nearly the least.
    #[inline(always)]
    fn choose_entering(&self, sign: f64, space: &mut Workspace) -> Option<Variable> {
        let Workspace { pivot_row, by_column, scores, .. } = space;
        let groups = [(&self.reduced[..], &by_column[..]), (&self.duals[..], &pivot_row[..])];
        scores.clear();
        for (costs, changes) in groups {
            scores.extend(costs.iter().zip(changes).map(|(cost, change)| {
                if sign * change > SMALLEST_PIVOT {
                    sign * change / (cost + DUAL_SLACK)
                } else {
                    0.0
                }
            }));
        }
        let longest_step = 1.0 / scores[first_largest(scores)?];
        scores.clear();
        for (costs, changes) in groups {
            scores.extend(costs.iter().zip(changes).map(|(&cost, change)| {
                if cost <= longest_step * sign * change * 1.000001 { sign * change } else { 0.0 }
            }));
        }
        let at = first_largest(scores)?;
        Some(at.checked_sub(self.reduced.len()).map_or(Variable::Column(at), Variable::Surplus))
    }

    /// Exchanges two variables, after [`Self::price`]. `value` is the leaving one's excess.
    #[inline(always)]
    fn pivot(
        &mut self,
        model: &Model,
        leaving: Variable,
        value: f64,
        entering: Variable,
        space: &mut Workspace,
    ) {
        let Workspace { pivot_row, by_column, before, by_row, by_kernel, places, scratch, .. } =
            space;
        if let Variable::Surplus(row) = leaving {
            let at = self.tight.len();
            self.row_position[row] = at as u16;
            self.tight.push(row as u16);
            self.duals.push(0.0);
            self.inverse.push_column();
            pivot_row.resize(padded(at + 1), 0.0);
            pivot_row[at] = -1.0;
        }

        before[..=model.width()].fill([0.0; 2]);
        places.clear();
        let (pivot, cost, sign) = match entering {
            Variable::Column(column) => {
                before[column][0] = 1.0;
                let positions =
                    model.column(column).iter().map(|&row| self.row_position[row as usize]);
                places.extend(positions.filter(|&at| at != GONE));
                (by_column[column], self.reduced[column], -1.0)
            }
            Variable::Surplus(at) => {
                places.push(at as u16);
                (pivot_row[at], self.duals[at], 1.0)
            }
        };
        let dual_step = if cost.is_finite() { cost / pivot } else { 0.0 };
        for (costs, changes) in
            [(&mut self.reduced, &by_column[..]), (&mut self.duals, &pivot_row[..])]
        {
            for (cost, change) in costs.iter_mut().zip(changes) {
                let next = *cost - dual_step * change;
                *cost = if next > 0.0 { next } else { 0.0 };
            }
        }
        self.objective -= dual_step * value;
        let at_upper = self.upper.iter().position(|&c| entering == Variable::Column(c as usize));
        let at_upper = at_upper.map(|at| self.upper.swap_remove(at));
        let (pivot, start) = if at_upper.is_some() { (-pivot, 1.0) } else { (pivot, 0.0) };

        self.inverse.multiply(places, sign, pivot_row, scratch, by_kernel);
        self.basic
            .iter()
            .zip(by_kernel.iter())
            .for_each(|(&column, &pair)| before[column as usize] = pair);
        let mut sum = [0.0; 2];
        for cell in &mut before[..=model.width()] {
            (*cell, sum) = (sum, [sum[0] + cell[0], sum[1] + cell[1]]);
        }
        // A tight row stays tight.
        by_row.clear();
        by_row.resize(model.height(), [0.0; 2]);
        places.resize(model.height(), 0);
        let mut loose = 0;
        for (row, &at) in (0u16..).zip(&self.row_position) {
            places[loose] = row;
            loose += usize::from(at == GONE || leaving == Variable::Surplus(row as usize));
        }
        for &row in &places[..loose] {
            let runs = &model.runs[row as usize];
            by_row[row as usize] = sum_runs(before, runs);
            space.work += runs.len() as u64 + 8;
        }
        let again = match leaving {
            Variable::Column(at) => by_kernel[at][0],
            Variable::Surplus(row) => by_row[row][0],
        };
        self.stale |= (again - pivot).abs() > DRIFT * pivot.abs();

        let (step, weight, reciprocal) = (-value / pivot, dot(pivot_row, pivot_row), 1.0 / pivot);
        let groups = [
            (&mut self.values, &mut self.column_weights, &by_kernel[..], 0.01),
            (&mut self.surplus, &mut self.row_weights, &by_row[..], 1.0),
        ];
        for (values, weights, changes, least) in groups {
            for ((value, old), &[change, product]) in values.iter_mut().zip(weights).zip(changes) {
                *value += step * change;
                let ratio = change * reciprocal;
                let new = *old + ratio * (ratio * weight - 2.0 * product);
                *old = if new > least { new } else { least };
            }
        }

        let weight = weight * reciprocal * reciprocal;
        if let Variable::Column(_) = entering {
            self.inverse.push_row();
        }
        let changes = by_kernel.iter().map(|pair| pair[0]).chain([1.0]);
        self.inverse.add_product(changes.map(|change| -change * reciprocal), pivot_row, scratch);
        match entering {
            Variable::Column(column) => {
                self.basic.push(column as u16);
                self.values.push(start + step);
                self.column_weights.push(weight);
                self.reduced[column] = f64::INFINITY;
            }
            Variable::Surplus(at) => {
                self.inverse.swap_remove_column(at);
                self.duals.swap_remove(at);
                let row = self.tight.swap_remove(at) as usize;
                if let Some(&moved) = self.tight.get(at) {
                    self.row_position[moved as usize] = at as u16;
                }
                (self.row_position[row], self.surplus[row], self.row_weights[row]) =
                    (GONE, step, weight);
            }
        }
        if let Variable::Column(at) = leaving {
            self.inverse.swap_remove_row(at);
            self.values.swap_remove(at);
            self.column_weights.swap_remove(at);
            let column = self.basic.swap_remove(at) as usize;
            if !self.closed[column] {
                self.reduced[column] = (-value.signum() * dual_step).max(0.0);
                self.upper.extend((value > 0.0).then_some(column as u16));
            }
        }
        self.tight.iter().for_each(|&row| self.surplus[row as usize] = 0.0);

        space.work += 2 * self.inverse.work()
            + (200 + 10 * self.basic.len() + model.height() + 3 * model.width()) as u64;
        space.pivots += 1;
    }
}

/// Adds `value` to the runs' columns, in an array that holds differences between neighbours.
#[inline(always)]
fn add_steps(steps: &mut [f64; CAPACITY], runs: &[Run], value: f64) {
    for &[start, end] in runs {
        steps[start as usize] += value;
        steps[end as usize] -= value;
    }
}

/// The sums over the runs' columns, from prefix sums.
#[inline(always)]
fn sum_runs(before: &[[f64; 2]; CAPACITY], runs: &[Run]) -> [f64; 2] {
    runs.iter().fold([0.0; 2], |sum, &[start, end]| {
        let (start, end) = (before[start as usize], before[end as usize]);
        [sum[0] + (end[0] - start[0]), sum[1] + (end[1] - start[1])]
    })
}

/// The position of the largest score, if it is positive.
#[inline(always)]
fn first_largest(scores: &[f64]) -> Option<usize> {
    // Single precision is enough to choose by. Positive floats are ordered as their bits are, and
    // an integer maximum vectorises.
    let largest =
        scores.iter().fold(0, |largest, score| largest.max((*score as f32).to_bits() as i32));
    if largest == 0 {
        return None;
    }
    let is_largest = |score: &f64| (*score as f32).to_bits() as i32 == largest;
    let block = scores
        .chunks(32)
        .position(|block| block.iter().fold(false, |any, s| any | is_largest(s)))?;
    Some(32 * block + scores[32 * block..].iter().position(is_largest)?)
}

vectorised! {
    fn iterate(basis: &mut Basis, model: &Model, cutoff: f64, most_pivots: u32, space: &mut Workspace, control: &Control) -> Status {
        for _ in 0..most_pivots {
            if basis.objective > cutoff {
                return Status::AboveCutoff;
            }
            if control.stopped() {
                break;
            }
            basis.refresh(model, 0, space, control);
            let Some((leaving, value)) = basis.choose_leaving(model, &mut space.scores) else {
                return Status::Optimal;
            };
            basis.price(model, leaving, space);
            let Some(entering) = basis.choose_entering(-value.signum(), space) else {
                return Status::Stuck;
            };
            basis.pivot(model, leaving, value, entering, space);
        }
        Status::OutOfPivots
    }
}

vectorised! {
    fn take_in_rows(basis: &mut Basis, model: &Model, space: &mut Workspace) {
        for row in basis.surplus.len()..model.height() {
            basis.basic_in(model, row, space);
            basis.inverse.sum_rows(&space.places, &mut space.scratch, &mut space.pivot_row);
            space.work += basis.inverse.work();
            let covered: f64 = space.places.iter().map(|&at| basis.values[at as usize]).sum();
            let counts = basis.upper.iter().map(|&column| space.by_column[column as usize]);
            let covered = covered + counts.sum::<f64>();
            basis.row_position.push(GONE);
            basis.surplus.push(covered - model.info[row].needs as f64);
            basis.row_weights.push(1.0 + dot(&space.pivot_row, &space.pivot_row));
        }
    }
}
