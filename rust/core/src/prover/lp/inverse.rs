//! The inverse of a basis's kernel, which grows and shrinks by a row or a column.
//!
//! It is held as the [`Factors`] of an earlier kernel, plus an outer product for each pivot since.
//! Copies share both, so a branch costs next to nothing.

use std::sync::Arc;

use super::factors::{Factors, Vectors};
use super::model::CAPACITY;
use super::vectors::{NOISE, add_scaled, dot, fill_with_zeros, padded};

/// What a pivot adds to the inverse: a column times a row. Both are by slot, and padded.
#[derive(Clone)]
struct Update {
    cells: Arc<[f64]>,
    height: usize,
}

impl Update {
    #[inline(always)]
    fn column_and_row(&self) -> (&[f64], &[f64]) {
        self.cells.split_at(self.height)
    }
}

/// Where the rows or the columns lie in the factors and the updates. A slot is never used again.
#[derive(Clone, Default)]
struct Slots {
    of: Vec<u16>,
    used: usize,
}

impl Slots {
    fn push(&mut self) {
        self.of.push(self.used as u16);
        self.used += 1;
    }

    #[inline(always)]
    fn look_up(&self, positions: &[u16], slots: &mut Vec<u16>) {
        slots.clear();
        slots.extend(positions.iter().map(|&at| self.of[at as usize]));
    }

    #[inline(always)]
    fn scatter(&self, values: impl Iterator<Item = f64>, by_slot: &mut [f64]) {
        for (&slot, value) in self.of.iter().zip(values) {
            by_slot[slot as usize] = value;
        }
    }
}

/// One thread's space for solves.
pub struct Scratch {
    singles: [Box<Vectors<1>>; 2],
    pairs: [Box<Vectors<2>>; 2],
    dense: Vec<f64>,
    slots: Vec<u16>,
}

impl Scratch {
    pub fn new() -> Self {
        fn zeros<const N: usize>() -> Box<Vectors<N>> {
            vec![[0.0; N]; CAPACITY].try_into().expect("the length is right")
        }
        Self {
            singles: [zeros(), zeros()],
            pairs: [zeros(), zeros()],
            dense: Vec::new(),
            slots: Vec::new(),
        }
    }
}

#[derive(Clone, Default)]
pub struct Inverse {
    factors: Arc<Factors>,
    updates: Vec<Update>,
    rows: Slots,
    columns: Slots,
}

impl Inverse {
    /// Row `s` is column `slots[s]` of the matrix that was factorised.
    pub fn new(factors: Factors, slots: Vec<u16>) -> Self {
        let used = factors.size();
        Self {
            factors: Arc::new(factors),
            updates: Vec::new(),
            rows: Slots { of: slots, used },
            columns: Slots { of: (0..used as u16).collect(), used },
        }
    }

    /// What it keeps alive, including what it shares with its copies.
    pub fn bytes(&self) -> usize {
        self.factors.bytes() + 16 * self.updates.len() * self.rows.used
    }

    fn update_work(&self) -> u64 {
        (self.updates.len() * (40 + self.rows.used / 3)) as u64
    }

    /// The steps that one of [`Self::sum_rows`] and [`Self::multiply`] takes.
    pub fn work(&self) -> u64 {
        self.factors.solve_work() + self.update_work()
    }

    /// Whether new factors cost less than the updates have, or will in so many more pivots.
    pub fn is_worn(&self, pivots: usize) -> bool {
        let pivots = pivots.max(self.updates.len() / 2) as u64;
        pivots * self.update_work() > self.factors.work + 20_000 + 100 * self.rows.used as u64
    }

    /// Writes the sum of the given rows, padded.
    #[inline(always)]
    pub fn sum_rows(&self, rows: &[u16], scratch: &mut Scratch, out: &mut Vec<f64>) {
        let Scratch { singles: [c, y], dense, slots, .. } = scratch;
        self.rows.look_up(rows, slots);
        c[..self.rows.used].fill([0.0]);
        slots.iter().for_each(|&slot| c[slot as usize][0] += 1.0);
        self.factors.solve_transposed(c, y, dense);
        let sum = y[..padded(self.columns.used)].as_flattened_mut();
        sum[self.factors.size()..].fill(0.0);
        for (column, row) in self.updates.iter().map(Update::column_and_row) {
            add_scaled(sum, row, sum_at(column, slots));
        }
        fill_with_zeros(out, self.columns.of.len());
        out.iter_mut().zip(&self.columns.of).for_each(|(cell, &slot)| *cell = y[slot as usize][0]);
    }

    /// For each row, writes `sign` times the sum of its cells in `columns`, and its product with
    /// `vector`.
    #[inline(always)]
    pub fn multiply(
        &self,
        columns: &[u16],
        sign: f64,
        vector: &[f64],
        scratch: &mut Scratch,
        out: &mut Vec<[f64; 2]>,
    ) {
        let Scratch { singles: [sums, products], pairs: [b, x], dense, slots } = scratch;
        self.columns.look_up(columns, slots);
        fill_with_zeros(dense, self.columns.used);
        self.columns.scatter(vector.iter().copied(), dense);
        sums[..padded(self.rows.used)].fill([0.0]);
        products[..padded(self.rows.used)].fill([0.0]);
        for (column, row) in self.updates.iter().map(Update::column_and_row) {
            add_scaled(sums.as_flattened_mut(), column, sum_at(row, slots));
            add_scaled(products.as_flattened_mut(), column, dot(row, dense));
        }

        b.iter_mut().zip(dense.iter()).for_each(|(pair, &value)| *pair = [0.0, value]);
        slots.iter().for_each(|&slot| b[slot as usize][0] += 1.0);
        self.factors.solve(b, x, dense);
        x[self.factors.size()..self.rows.used].fill([0.0; 2]);
        out.resize(self.rows.of.len(), [0.0; 2]);
        for (pair, &slot) in out.iter_mut().zip(&self.rows.of) {
            let slot = slot as usize;
            let sum = x[slot][0] + sums[slot][0];
            *pair =
                [if sum.abs() > NOISE { sign * sum } else { 0.0 }, x[slot][1] + products[slot][0]];
        }
    }

    /// Adds `column` times `row`.
    #[inline(always)]
    pub fn add_product(
        &mut self,
        column: impl Iterator<Item = f64>,
        row: &[f64],
        scratch: &mut Scratch,
    ) {
        let height = padded(self.rows.used);
        fill_with_zeros(&mut scratch.dense, height + self.columns.used);
        self.rows.scatter(column, &mut scratch.dense);
        self.columns.scatter(row.iter().copied(), &mut scratch.dense[height..]);
        self.updates.push(Update { cells: scratch.dense.as_slice().into(), height });
    }

    /// Appends a row of zeros.
    pub fn push_row(&mut self) {
        self.rows.push();
    }

    /// Appends a column of zeros.
    pub fn push_column(&mut self) {
        self.columns.push();
    }

    /// Removes a row, and puts the last in its place.
    pub fn swap_remove_row(&mut self, row: usize) {
        self.rows.of.swap_remove(row);
    }

    /// Removes a column, and puts the last in its place.
    pub fn swap_remove_column(&mut self, column: usize) {
        self.columns.of.swap_remove(column);
    }
}

/// Slots beyond the end came into use later, and count as zeros.
#[inline(always)]
fn sum_at(cells: &[f64], slots: &[u16]) -> f64 {
    slots.iter().filter_map(|&slot| cells.get(slot as usize)).sum()
}
