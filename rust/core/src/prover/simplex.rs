//! A dual simplex method for `min sum(x), A x >= b, x >= 0`, with steepest-edge pricing
//! (Forrest and Goldfarb, 1992) and the ratio test of Harris (1973).

use super::basis::Basis;
use super::inverse::{NOISE, add_scaled, dot};
use super::model::{CAPACITY, GONE, Model};
use super::runs::Run;

const FEASIBLE: f64 = 1e-6;
const DUAL_SLACK: f64 = 1e-8;
const SMALLEST_PIVOT: f64 = 1e-6;
/// A pivot that differs by this share between its row and its column calls for a new inverse.
const DRIFT: f64 = 1e-6;

/// Why [`Basis::solve`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Optimal,
    AboveCutoff,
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
    support: Vec<u16>,
    entering: Vec<u16>,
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
            support: Vec::new(),
            entering: Vec::new(),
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
}

impl Basis {
    /// Pivots until the basis is optimal or its objective exceeds `cutoff`.
    pub fn solve(
        &mut self,
        model: &Model,
        cutoff: f64,
        most_pivots: u32,
        space: &mut Workspace,
    ) -> Ending {
        if self.stale {
            self.refactor(model, space);
        }
        space.lp_solves += 1;
        iterate(self, model, cutoff, most_pivots, space)
    }

    /// Builds the inverse anew, by pivoting the basic columns into an empty basis.
    fn refactor(&mut self, model: &Model, space: &mut Workspace) {
        let empty = Self::new(model, self.closed.clone());
        let old = std::mem::replace(self, empty);
        rebuild(self, &old, model, space);
        if self.basic.len() < old.basic.len() {
            *self = Self::new(model, old.closed);
            return;
        }
        let dual = |&row: &u16| old.duals[old.row_position[row as usize] as usize];
        self.duals = self.tight.iter().map(dual).collect();
        (self.reduced, self.objective, self.stale) = (old.reduced, old.objective, false);
    }

    /// The basic variable that is farthest out of bounds along its edge, and its value.
    #[inline(always)]
    fn choose_leaving(&self, scores: &mut Vec<f64>) -> Option<(Variable, f64)> {
        scores.clear();
        scores.extend(self.surplus.iter().zip(&self.row_weights).map(|(&surplus, weight)| {
            if surplus < -FEASIBLE { surplus * surplus / weight } else { 0.0 }
        }));
        let basics = self.basic.iter().zip(&self.values).zip(&self.column_weights);
        scores.extend(basics.map(|((&column, &value), weight)| {
            let excess = if self.closed[column as usize] { value.abs() } else { -value };
            if excess > FEASIBLE { value * value / weight } else { 0.0 }
        }));
        let at = first_largest(scores)?;
        Some(match at.checked_sub(self.surplus.len()) {
            None => (Variable::Surplus(at), self.surplus[at]),
            Some(at) => (Variable::Column(at), self.values[at]),
        })
    }

    /// How the leaving variable changes with each tight row's surplus and with each column.
    #[inline(always)]
    fn price(&self, model: &Model, leaving: Variable, space: &mut Workspace) {
        let Workspace { pivot_row, by_column, support, .. } = space;
        pivot_row.clear();
        by_column[..=model.width()].fill(0.0);
        match leaving {
            Variable::Column(at) => pivot_row.extend_from_slice(self.inverse.row(at)),
            Variable::Surplus(row) => {
                pivot_row.resize(self.inverse.padded(), 0.0);
                model.rows[row].iter().for_each(|&column| by_column[column as usize] += 1.0);
                for (at, &column) in self.basic.iter().enumerate() {
                    if by_column[column as usize] != 0.0 {
                        add_scaled(pivot_row, self.inverse.row(at), by_column[column as usize]);
                    }
                }
                by_column[..model.width()].fill(0.0);
                add_steps(by_column, &model.runs[row], 1.0);
            }
        }
        support.clear();
        for (at, (change, &row)) in pivot_row.iter_mut().zip(&self.tight).enumerate() {
            if change.abs() > NOISE {
                support.push(at as u16);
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

    /// Exchanges two variables, after [`Self::price`]. `value` is the leaving one's.
    #[inline(always)]
    fn pivot(
        &mut self,
        model: &Model,
        leaving: Variable,
        value: f64,
        entering: Variable,
        space: &mut Workspace,
    ) {
        let Workspace { pivot_row, by_column, before, by_row, by_kernel, support, .. } = space;
        if let Variable::Surplus(row) = leaving {
            let at = self.tight.len();
            self.row_position[row] = at as u16;
            self.tight.push(row as u16);
            self.duals.push(0.0);
            self.inverse.push_column();
            pivot_row.resize(self.inverse.padded(), 0.0);
            pivot_row[at] = -1.0;
            support.push(at as u16);
        }

        before[..=model.width()].fill([0.0; 2]);
        space.entering.clear();
        let (pivot, cost, sign) = match entering {
            Variable::Column(column) => {
                before[column][0] = 1.0;
                let positions =
                    model.column(column).iter().map(|&row| self.row_position[row as usize]);
                space.entering.extend(positions.filter(|&at| at != GONE));
                (by_column[column], self.reduced[column], -1.0)
            }
            Variable::Surplus(at) => {
                space.entering.push(at as u16);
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

        self.inverse.eliminate(&space.entering, sign, pivot_row, support, pivot, by_kernel);
        self.basic
            .iter()
            .zip(by_kernel.iter())
            .for_each(|(&column, &pair)| before[column as usize] = pair);
        let mut sum = [0.0; 2];
        for cell in &mut before[..=model.width()] {
            (*cell, sum) = (sum, [sum[0] + cell[0], sum[1] + cell[1]]);
        }
        by_row.clear();
        for (row, (runs, &at)) in model.runs.iter().zip(&self.row_position).enumerate() {
            // A tight row stays tight.
            let runs = if at == GONE || leaving == Variable::Surplus(row) { runs } else { &[] };
            by_row.push(sum_runs(before, runs));
            space.work += runs.len() as u64 + 4;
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
        match entering {
            Variable::Column(column) => {
                self.inverse.push_row(pivot_row, -reciprocal);
                self.basic.push(column as u16);
                self.values.push(step);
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
                self.reduced[column] = dual_step.max(0.0);
            }
        }
        self.tight.iter().for_each(|&row| self.surplus[row as usize] = 0.0);

        let kernel = self.basic.len();
        let dense = kernel * (kernel / 12).min(support.len()) + 10 * kernel;
        space.work += (200 + dense + model.height() + 3 * model.width()) as u64;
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
    fn iterate(basis: &mut Basis, model: &Model, cutoff: f64, most_pivots: u32, space: &mut Workspace) -> Ending {
        for _ in 0..most_pivots {
            if basis.objective > cutoff {
                return Ending::AboveCutoff;
            }
            let Some((leaving, value)) = basis.choose_leaving(&mut space.scores) else {
                return Ending::Optimal;
            };
            basis.price(model, leaving, space);
            let Some(entering) = basis.choose_entering(-value.signum(), space) else {
                return Ending::Stuck;
            };
            basis.pivot(model, leaving, value, entering, space);
        }
        Ending::OutOfPivots
    }
}

vectorised! {
    fn rebuild(basis: &mut Basis, old: &Basis, model: &Model, space: &mut Workspace) {
        let mut waiting = old.basic.clone();
        let mut rows = old.tight.clone();
        rows.sort_by_key(|&row| model.rows[row as usize].len());
        for row in rows {
            let leaving = Variable::Surplus(row as usize);
            basis.price(model, leaving, space);
            let size = |at: &usize| space.by_column[waiting[*at] as usize].abs();
            let best = (0..waiting.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
            if let Some(at) = best.filter(|at| size(at) > SMALLEST_PIVOT) {
                let entering = Variable::Column(waiting.swap_remove(at) as usize);
                basis.pivot(model, leaving, basis.surplus[row as usize], entering, space);
            }
        }
    }
}
