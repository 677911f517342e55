//! The state of the simplex method, and how it follows changes to the model.
//!
//! Only the tight rows and the basic columns form a matrix that needs inverting. That kernel is
//! far smaller than a full basis.

use serde::{Deserialize, Serialize};

use super::inverse::Inverse;
use super::model::{GONE, Model, survivors};
use crate::prover::bound::SCALE;

/// Costs fall short by up to this much, at random, because ties stall the method.
const PERTURBATION: f64 = 2e-5;

/// A dual feasible basis of a [`Model`].
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Basis {
    /// Row `s` holds the change of basic column `s` per unit of surplus in each tight row.
    #[serde(skip)]
    pub inverse: Inverse,
    /// The tight rows, and their duals.
    pub tight: Vec<u16>,
    pub duals: Vec<f64>,
    /// The basic columns, their values and their steepest-edge weights.
    pub basic: Vec<u16>,
    pub values: Vec<f64>,
    pub column_weights: Vec<f64>,
    /// For each row, its kernel position or [`GONE`], its surplus and its weight.
    pub row_position: Vec<u16>,
    pub surplus: Vec<f64>,
    pub row_weights: Vec<f64>,
    /// The columns that rest at their upper bound of 1.
    pub upper: Vec<u16>,
    /// For each column, the cost of leaving its bound. It is infinite if it is basic or closed.
    pub reduced: Vec<f64>,
    /// Columns that may not open. They leave the model once they have left the basis.
    pub closed: Vec<bool>,
    pub objective: f64,
    /// Whether the inverse must be rebuilt before the next pivot.
    pub stale: bool,
}

fn cost(model: &Model, column: usize) -> f64 {
    let hash = model.column_ids[column].wrapping_add(1).wrapping_mul(0x9e37_79b9);
    let cost = model.cost(column) as f64 / SCALE as f64;
    cost - cost.min(1.0) * PERTURBATION * (hash >> 16) as f64 / 65536.0
}

impl Basis {
    /// No column is basic and all duals are zero.
    pub fn new(model: &Model, closed: Vec<bool>) -> Self {
        let reduced = |column| if closed[column] { f64::INFINITY } else { cost(model, column) };
        Self {
            row_position: vec![GONE; model.height()],
            surplus: model.info.iter().map(|row| -(row.needs as f64)).collect(),
            row_weights: vec![1.0; model.height()],
            reduced: (0..model.width()).map(reduced).collect(),
            closed,
            ..Self::default()
        }
    }

    pub fn bytes(&self) -> usize {
        self.inverse.bytes()
    }

    /// Frees the inverse. The next solve rebuilds it.
    pub fn shed(&mut self) {
        (self.inverse, self.stale) = (Inverse::default(), true);
    }

    /// The column must not rest at 1.
    pub fn close(&mut self, column: usize) {
        (self.closed[column], self.reduced[column]) = (true, f64::INFINITY);
    }

    /// The columns that may be above 0, with their values.
    pub fn support(&self) -> impl Iterator<Item = (u16, f64)> {
        let basic = self.basic.iter().copied().zip(self.values.iter().copied());
        basic.chain(self.upper.iter().map(|&column| (column, 1.0)))
    }

    /// Follows [`Model::restrict`], which must keep the tight rows and the basic columns.
    pub fn restrict(&mut self, new_rows: &[u16], new_columns: &[u16]) {
        self.tight.iter_mut().for_each(|row| *row = new_rows[*row as usize]);
        self.basic
            .iter_mut()
            .chain(&mut self.upper)
            .for_each(|column| *column = new_columns[*column as usize]);
        self.row_position = survivors(&self.row_position, new_rows);
        self.surplus = survivors(&self.surplus, new_rows);
        self.row_weights = survivors(&self.row_weights, new_rows);
        self.reduced = survivors(&self.reduced, new_columns);
        self.closed = survivors(&self.closed, new_columns);
    }
}
