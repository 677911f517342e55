//! The one bound that everything rests on, in integer arithmetic.
//!
//! Take any duals `y >= 0` for the rows `A x >= b`, and any cover `x` in {0, 1}. Then
//! `sum(x) >= sum(x) - y (A x - b) = y b + sum_j x_j (1 - y A_j)`, which is at least
//! `y b + sum_j min(0, 1 - y A_j)`. If column `j` is open and `1 - y A_j` is positive, that much
//! can be added. No property of `y` but its sign is used, so a poor `y` only gives a poor bound.
//! Where columns have costs, a column's cost takes the place of that 1.

use crate::covering::CoverMatrix;

/// The integer that stands for a dual of 1.
pub const SCALE: i64 = 1 << 20;

/// A suggested dual as an integer. NaN becomes 0, and the cap keeps sums far from overflow.
#[inline]
pub fn to_integer(dual: f32) -> u32 {
    ((dual * SCALE as f32) as u32).min(1 << 26)
}

/// A lower bound on the size of any cover, and each column's reduced cost, all times [`SCALE`].
pub struct Bound {
    value: i64,
    reduced: Vec<i64>,
}

impl Bound {
    /// `rows` yields each row's dual, right-hand side and columns (repeated for a coefficient
    /// above 1). Only the columns for which `may_open` holds count.
    pub fn new<'a, T: Copy + Into<u32> + 'a>(
        width: usize,
        rows: impl Iterator<Item = (u32, u32, &'a [T])>,
        may_open: impl Fn(usize) -> bool,
    ) -> Self {
        Self::with_costs(vec![SCALE; width], rows, may_open)
    }

    /// The same for the cost of a cover, given each column's.
    pub fn with_costs<'a, T: Copy + Into<u32> + 'a>(
        costs: Vec<i64>,
        rows: impl Iterator<Item = (u32, u32, &'a [T])>,
        may_open: impl Fn(usize) -> bool,
    ) -> Self {
        let (mut value, mut reduced) = (0, costs);
        for (dual, needs, columns) in rows {
            value += i64::from(dual) * i64::from(needs);
            columns.iter().for_each(|&column| reduced[column.into() as usize] -= i64::from(dual));
        }
        let costs = reduced.iter().enumerate().filter(|&(column, _)| may_open(column));
        value += costs.map(|(_, &cost)| cost.min(0)).sum::<i64>();
        Self { value, reduced }
    }

    /// The bound that `(row, dual)` pairs give for a cover matrix.
    pub fn of_matrix(matrix: &CoverMatrix, duals: &[(u32, u32)]) -> Self {
        let rows = duals
            .iter()
            .map(|&(row, dual)| (dual, matrix.need(row as usize), &matrix.rows[row as usize]));
        Self::new(matrix.columns.len(), rows, |_| true)
    }

    /// No cover has fewer columns.
    pub fn needs(&self) -> usize {
        (self.value.max(0) as u64).div_ceil(SCALE as u64) as usize
    }

    /// The bound itself, for steering.
    pub fn value(&self) -> f64 {
        self.value as f64 / SCALE as f64
    }

    /// Whether every cover costs more than `most`.
    pub fn exceeds(&self, most: i64) -> bool {
        self.value > most
    }

    /// Whether every cover with this column does.
    pub fn rules_out(&self, column: usize, most: i64) -> bool {
        self.value + self.reduced[column].max(0) > most
    }
}

/// Suggested duals as `(row, integer)` pairs, without the zeros.
pub fn to_integers(duals: impl IntoIterator<Item = f32>) -> Vec<(u32, u32)> {
    (0u32..).zip(duals.into_iter().map(to_integer)).filter(|&(_, dual)| dual > 0).collect()
}

/// Duals of 1 on rows that share no column, taken shortest first.
pub fn packing(matrix: &CoverMatrix) -> Vec<(u32, u32)> {
    let mut order: Vec<u32> = (0..matrix.rows.len() as u32).collect();
    order.sort_by_key(|&row| matrix.rows[row as usize].len());
    let mut taken = vec![false; matrix.columns.len()];
    order.retain(|&row| {
        let columns = &matrix.rows[row as usize];
        let free = columns.iter().all(|&column| !taken[column as usize]);
        if free {
            columns.iter().for_each(|&column| taken[column as usize] = true);
        }
        free
    });
    order.into_iter().map(|row| (row, SCALE as u32)).collect()
}
