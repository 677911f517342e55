//! A node's LP, by either method. Neither is trusted: they suggest duals, cuts and branches.

use serde::{Deserialize, Serialize};

use super::ascent::Ascent;
use super::basis::Basis;
use super::model::{GONE, Model};
use super::simplex::{Status, Workspace};
use crate::base::control::Control;
use crate::prover::bound::to_integer;

/// The largest kernel that the simplex method can afford, since elimination holds it in full.
const LARGEST_KERNEL: usize = 4000;
/// Pivots on each side in strong branching. The first few say little about its gain.
const PROBE_PIVOTS: u32 = 500;
/// Pivots between two looks at the work that is left.
const PIVOTS_PER_TURN: u32 = 100;
/// Under the simplex method, a cut with more surplus than this leaves the model.
const IDLE_SURPLUS: f64 = 0.01;
/// A plain cover needs more rows and columns than this for an ascent to beat the simplex method.
const ASCENT_LEAST_SIZE: usize = 350;
/// With more runs for each entry, columns have few near twins. Cuts then gain little, and the
/// simplex method beats an ascent.
const ASCENT_MOST_RUNS: f64 = 0.65;
/// Batches of an ascent's sweeps after cuts or a branch.
const BATCHES_PER_TURN: u32 = 3;
/// Batches of an ascent's sweeps on each side in strong branching.
const PROBE_BATCHES: u32 = 2;
/// With a larger gap, an ascent's reduced costs rule out too few columns to be worth computing.
const FIXING_GAP: f64 = 0.7;
/// Smaller values in an ascent's cover count as 0.
const LEAST_VALUE: f32 = 0.01;
/// Under an ascent, a row with a smaller dual is not branched on.
const TIGHT_DUAL: f32 = 1e-3;
/// Under an ascent, a cut with a smaller dual leaves the model.
const IDLE_DUAL: f32 = 1e-4;
/// Under an ascent, closed columns leave the model once they are this share of all.
const CLOSED_SHARE: f64 = 0.12;

#[derive(Clone, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "both are small beside the vectors that they own")]
pub enum Lp {
    /// Exact, and quick while the kernel is small.
    Simplex(Basis),
    /// Rough, but far quicker on a large plain cover.
    Ascent(Ascent),
}

/// Why an LP is solved.
pub enum Purpose {
    /// One turn on a node.
    Turn,
    /// The trial of a branch.
    Probe,
}

impl Lp {
    pub fn new(model: &Model, closed: Vec<bool>) -> Self {
        let is_plain = !model.is_bounded && model.costs.is_none();
        let (height, width) = (model.height(), model.width());
        let has_twins = model.runs.items().len() as f64 <= ASCENT_MOST_RUNS * model.size() as f64;
        let is_large = height.min(width) > ASCENT_LEAST_SIZE;
        match is_plain && ((is_large && has_twins) || !Self::fits_simplex(height, width)) {
            true => Self::Ascent(Ascent::new(model, closed)),
            false => Self::Simplex(Basis::new(model, closed)),
        }
    }

    pub fn fits_simplex(height: usize, width: usize) -> bool {
        height.min(width) <= LARGEST_KERNEL
    }

    /// Starts afresh by the simplex method, with the same columns closed.
    pub fn restart(&mut self, model: &Model) {
        *self = Self::Simplex(Basis::new(model, self.closed().to_vec()));
    }

    pub fn is_exact(&self) -> bool {
        matches!(self, Self::Simplex(_))
    }

    pub fn objective(&self) -> f64 {
        match self {
            Self::Simplex(basis) => basis.objective,
            Self::Ascent(ascent) => ascent.objective,
        }
    }

    /// Which columns may not open.
    pub fn closed(&self) -> &[bool] {
        match self {
            Self::Simplex(basis) => &basis.closed,
            Self::Ascent(ascent) => &ascent.closed,
        }
    }

    /// The columns that rest at 1. Closing one takes a [`Self::restart`].
    pub fn upper(&self) -> &[u16] {
        match self {
            Self::Simplex(basis) => &basis.upper,
            Self::Ascent(_) => &[],
        }
    }

    pub fn close(&mut self, column: usize) {
        match self {
            Self::Simplex(basis) => basis.close(column),
            Self::Ascent(ascent) => ascent.close(column),
        }
    }

    /// The columns that may be above 0, with their values.
    pub fn support(&self) -> Vec<(u16, f64)> {
        match self {
            Self::Simplex(basis) => basis.support().collect(),
            Self::Ascent(ascent) => above(&ascent.mean_cover, LEAST_VALUE),
        }
    }

    /// The value of every column.
    pub fn solution(&self) -> Vec<f64> {
        let mut solution = vec![0.0; self.closed().len()];
        self.support().into_iter().for_each(|(column, x)| solution[column as usize] = x);
        solution
    }

    /// The tight rows, with their duals.
    pub fn tight(&self) -> Vec<(u16, f64)> {
        match self {
            Self::Simplex(basis) => {
                basis.tight.iter().copied().zip(basis.duals.iter().copied()).collect()
            }
            Self::Ascent(ascent) => above(&ascent.mean_duals, TIGHT_DUAL),
        }
    }

    pub fn surplus(&self) -> &[f64] {
        match self {
            Self::Simplex(basis) => &basis.surplus,
            Self::Ascent(ascent) => &ascent.surplus,
        }
    }

    /// Duals to compute a bound from, as integers.
    pub fn duals(&self, model: &Model, cutoff: f64, space: &mut Workspace) -> Vec<(u16, u32)> {
        let duals = match self {
            Self::Simplex(_) => self.tight(),
            Self::Ascent(ascent) if ascent.objective < cutoff - FIXING_GAP => Vec::new(),
            Self::Ascent(ascent) => above(&ascent.feasible_duals(model, cutoff, space), 0.0),
        };
        let integers = duals.into_iter().map(|(row, dual)| (row, to_integer(dual as f32)));
        integers.filter(|pair| pair.1 > 0).collect()
    }

    /// Works for as long as the `purpose` is worth.
    pub fn solve(
        &mut self,
        model: &Model,
        cutoff: f64,
        purpose: Purpose,
        space: &mut Workspace,
        control: &Control,
    ) -> Status {
        let (pivots, batches) = match purpose {
            Purpose::Turn => (PIVOTS_PER_TURN, BATCHES_PER_TURN),
            Purpose::Probe => (PROBE_PIVOTS, PROBE_BATCHES),
        };
        match self {
            Self::Simplex(basis) => basis.solve(model, cutoff, pivots, space, control),
            Self::Ascent(ascent) => ascent.solve(model, batches, space, control),
        }
    }

    /// Prepares what all its clones would otherwise compute for themselves.
    pub fn refresh(&mut self, model: &Model, space: &mut Workspace, control: &Control) {
        match self {
            Self::Simplex(basis) => basis.refresh(model, PIVOTS_PER_TURN as usize, space, control),
            Self::Ascent(ascent) => ascent.refresh(model, space),
        }
    }

    /// Takes in the rows that were appended to the model.
    pub fn extend(&mut self, model: &Model, space: &mut Workspace) {
        match self {
            Self::Simplex(basis) => basis.extend(model, space),
            Self::Ascent(ascent) => ascent.extend(model),
        }
    }

    /// Which columns have to stay in the model.
    pub fn needed_columns(&self) -> Vec<bool> {
        let mut stays: Vec<bool> = self.closed().iter().map(|closed| !closed).collect();
        match self {
            Self::Simplex(basis) => {
                basis.basic.iter().for_each(|&column| stays[column as usize] = true);
            }
            // A few closed columns cost less than building the model anew.
            Self::Ascent(_) => {
                let closed = stays.iter().filter(|&&stays| !stays).count();
                if (closed as f64) < CLOSED_SHARE * stays.len() as f64 {
                    stays.fill(true);
                }
            }
        }
        stays
    }

    /// Whether a cut, or a row that another implies, may leave the model.
    pub fn is_idle(&self, row: usize, is_cut: bool) -> bool {
        match self {
            Self::Simplex(basis) => {
                basis.row_position[row] == GONE && (!is_cut || basis.surplus[row] > IDLE_SURPLUS)
            }
            Self::Ascent(ascent) => ascent.mean_duals[row] < IDLE_DUAL,
        }
    }

    /// Follows [`Model::restrict`], which may drop only idle rows and columns that are not needed.
    pub fn restrict(&mut self, new_rows: &[u16], new_columns: &[u16]) {
        match self {
            Self::Simplex(basis) => basis.restrict(new_rows, new_columns),
            Self::Ascent(ascent) => ascent.restrict(new_rows, new_columns),
        }
    }

    /// What [`Self::shed`] frees.
    pub fn bytes(&self) -> usize {
        match self {
            Self::Simplex(basis) => basis.bytes(),
            Self::Ascent(ascent) => ascent.bytes(),
        }
    }

    /// Frees what the next solve can rebuild.
    pub fn shed(&mut self) {
        match self {
            Self::Simplex(basis) => basis.shed(),
            Self::Ascent(ascent) => ascent.shed(),
        }
    }
}

fn above(values: &[f32], least: f32) -> Vec<(u16, f64)> {
    let kept = (0..).zip(values).filter(|&(_, &value)| value > least);
    kept.map(|(at, &value)| (at, value.into())).collect()
}
