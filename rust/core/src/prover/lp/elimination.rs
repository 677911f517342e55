//! Finds the [`Factors`] of a matrix by Gaussian elimination, with the pivots of Markowitz (1957).
//!
//! Rows of near twins cancel all the time, so the pattern follows the values. Both are held in
//! full, the pattern as bits, which spares all the bookkeeping of sparse lists.

use std::mem::take;

use super::factors::{Factors, Pivot, Triangle};
use super::vectors::{NOISE, add_scaled, padded};
use crate::base::bits::ones;
use crate::base::control::Control;
use crate::base::lists::Lists;

/// A pivot is at least this share of the largest entry in its column.
const THRESHOLD: f64 = 0.1;
/// A matrix with no larger pivot counts as singular.
const SMALLEST_PIVOT: f64 = 1e-9;
/// Roughly how much faster a step is on a dense matrix. It decides where the dense core begins.
const DENSE_SPEEDUP: usize = 40;
/// The count of a row or a column that has had its pivot.
const DONE: u16 = u16::MAX;

/// Where the nonzeros are, by row or by column.
struct Pattern {
    words: Vec<u64>,
    stride: usize,
    counts: Vec<u16>,
}

impl Pattern {
    fn new(size: usize) -> Self {
        let stride = size.div_ceil(256) * 4;
        Self { words: vec![0; size * stride], stride, counts: vec![0; size] }
    }

    #[inline(always)]
    fn flip(&mut self, line: usize, place: usize, change: i16) {
        self.words[line * self.stride + place / 64] ^= 1 << (place % 64);
        self.counts[line] = self.counts[line].wrapping_add_signed(change);
    }

    #[inline(always)]
    fn list(&self, line: usize, places: &mut Vec<u16>) {
        places.clear();
        for (at, &word) in self.words[line * self.stride..][..self.stride].iter().enumerate() {
            ones(word).for_each(|bit| places.push((64 * at) as u16 + bit as u16));
        }
    }

    /// The shortest line that has not had its pivot.
    #[inline(always)]
    fn shortest(&self) -> usize {
        let least = self.counts.iter().fold(DONE, |least, &count| least.min(count));
        let has = |block: &[u16]| block.iter().fold(false, |any, &count| any | (count == least));
        let start = 32 * self.counts.chunks(32).position(has).unwrap_or(0);
        start + self.counts[start..].iter().position(|&count| count == least).unwrap_or(0)
    }

    fn remaining(&self) -> Vec<u16> {
        (0..self.counts.len() as u16).filter(|&line| self.counts[line as usize] != DONE).collect()
    }
}

/// The part of the matrix that is still to be eliminated, and the steps so far.
struct Active<'a> {
    size: usize,
    cells: &'a mut [f64],
    rows: Pattern,
    columns: Pattern,
    pivots: Vec<Pivot>,
    lower: Vec<([u16; 2], f64)>,
    upper: Vec<([u16; 2], f64)>,
    work: usize,
}

impl<'a> Active<'a> {
    #[inline(always)]
    fn new(matrix: &Lists<u16>, cells: &'a mut [f64]) -> Self {
        let (size, entries) = (matrix.len(), matrix.items().len());
        let (mut rows, mut columns) = (Pattern::new(size), Pattern::new(size));
        for (row, places) in matrix.iter().enumerate() {
            for &column in places {
                let cell = &mut cells[row * size + column as usize];
                *cell += 1.0;
                if *cell == 1.0 {
                    rows.flip(row, column as usize, 1);
                    columns.flip(column as usize, row, 1);
                }
            }
        }
        let [lower, upper] = [(); 2].map(|()| Vec::with_capacity(entries));
        let pivots = Vec::with_capacity(size);
        Self { size, cells, rows, columns, pivots, lower, upper, work: 10 * entries }
    }

    #[inline(always)]
    fn cell(&self, row: u16, column: usize) -> f64 {
        self.cells[row as usize * self.size + column]
    }

    /// The shortest row with a large enough entry in `column`, and the fill it may cause.
    #[inline(always)]
    fn best_in(&self, column: usize, rows: &mut Vec<u16>) -> Option<(usize, usize, usize)> {
        self.columns.list(column, rows);
        let largest = rows.iter().map(|&row| self.cell(row, column).abs()).fold(0.0, f64::max);
        let least = (THRESHOLD * largest).max(SMALLEST_PIVOT);
        let stable = rows.iter().filter(|&&row| self.cell(row, column).abs() >= least);
        let (count, row) = stable.map(|&row| (self.rows.counts[row as usize], row)).min()?;
        Some(((count as usize - 1) * (rows.len() - 1), row as usize, column))
    }

    /// The better of the shortest column, and the shortest column of the shortest row.
    #[inline(always)]
    fn choose(&self, places: &mut Vec<u16>) -> Option<(usize, usize, usize)> {
        let by_column = self.best_in(self.columns.shortest(), places)?;
        if by_column.0 == 0 {
            return Some(by_column);
        }
        self.rows.list(self.rows.shortest(), places);
        let column = *places.iter().min_by_key(|&&column| self.columns.counts[column as usize])?;
        Some(by_column.min(self.best_in(column as usize, places)?))
    }

    #[inline(always)]
    fn eliminate(&mut self, row: usize, column: usize, [rows, columns]: &mut [Vec<u16>; 2]) {
        let reciprocal = 1.0 / take(&mut self.cells[row * self.size + column]);
        self.pivots.push(Pivot { row: row as u16, column: column as u16, reciprocal });
        self.rows.flip(row, column, -1);
        self.columns.flip(column, row, -1);
        self.rows.list(row, columns);
        self.columns.list(column, rows);

        let start = self.upper.len();
        for &other in columns.iter() {
            let value = take(&mut self.cells[row * self.size + other as usize]);
            self.upper.push(([column as u16, other], value * reciprocal));
            self.columns.flip(other as usize, row, -1);
        }
        for &other in rows.iter() {
            let other = other as usize;
            let cells = &mut self.cells[other * self.size..][..self.size];
            let factor = take(&mut cells[column]);
            self.lower.push(([other as u16, row as u16], factor * reciprocal));
            self.rows.flip(other, column, -1);
            for &([_, place], value) in &self.upper[start..] {
                let old = cells[place as usize];
                let new = old - factor * value;
                let stays = new.abs() > NOISE;
                cells[place as usize] = if stays { new } else { 0.0 };
                if stays == (old == 0.0) {
                    let change = if stays { 1 } else { -1 };
                    self.rows.flip(other, place as usize, change);
                    self.columns.flip(place as usize, other, change);
                }
            }
        }
        (self.rows.counts[row], self.columns.counts[column]) = (DONE, DONE);
        self.work += 100 + self.size / 8 + 3 * (rows.len() + 2) * (columns.len() + 2);
    }

    /// The factors, with what is left as their core, not yet inverted. All cells are zero again.
    fn finish(mut self) -> Factors {
        let (core_rows, core_columns) = (self.rows.remaining(), self.columns.remaining());
        let mut core = Vec::with_capacity(core_rows.len() * padded(core_rows.len()));
        for &row in &core_rows {
            let cells = &mut self.cells[row as usize * self.size..][..self.size];
            core.extend(core_columns.iter().map(|&column| take(&mut cells[column as usize])));
            core.resize(padded(core.len()), 0.0);
        }
        self.upper.reverse();
        Factors {
            work: (self.work + core_rows.len() * core.len() / 5) as u64,
            pivots: self.pivots,
            lower: Triangle::new(&self.lower, self.size),
            upper: Triangle::new(&self.upper, self.size),
            core_rows,
            core_columns,
            core_inverse: core,
        }
    }
}

vectorised! {
    /// The factors of the square matrix with these rows, unless it is singular or the run stops. An
    /// entry above 1 shows as a repeated column. `zeros` is scratch space, all zeros between calls.
    pub fn factorise(matrix: &Lists<u16>, zeros: &mut Vec<f64>, control: &Control) -> Option<Factors> {
        let (size, mut cells) = (matrix.len(), take(zeros));
        if cells.len() < size * size {
            cells = vec![0.0; size * size * 5 / 4];
        }
        let (mut active, mut lists) = (Active::new(matrix, &mut cells), [Vec::new(), Vec::new()]);
        for left in (1..=size).rev() {
            control.check().ok()?;
            let (fill, row, column) = active.choose(&mut lists[0])?;
            if DENSE_SPEEDUP * fill >= left * left {
                break;
            }
            active.eliminate(row, column, &mut lists);
        }
        let mut factors = active.finish();
        *zeros = cells;
        invert(&mut factors.core_inverse, &mut factors.core_rows, control)?;
        Some(factors)
    }
}

/// Inverts a dense matrix in place, after Gauss and Jordan. Exchanges of rows show in `names`.
#[inline(always)]
fn invert(cells: &mut [f64], names: &mut [u16], control: &Control) -> Option<()> {
    let (size, stride) = (names.len(), padded(names.len()));
    let mut pivot_row = vec![0.0; stride];
    for step in 0..size {
        control.check().ok()?;
        let best = (step..size).max_by_key(|row| cells[row * stride + step].abs().to_bits())?;
        let pivot =
            Some(cells[best * stride + step]).filter(|pivot| pivot.abs() > SMALLEST_PIVOT)?;
        pivot_row.copy_from_slice(&cells[best * stride..][..stride]);
        cells.copy_within(step * stride..(step + 1) * stride, best * stride);
        names.swap(step, best);
        pivot_row[step] = 1.0;
        let reciprocal = 1.0 / pivot;
        pivot_row.iter_mut().for_each(|cell| *cell *= reciprocal);
        for row in cells.chunks_exact_mut(stride) {
            let factor = row[step];
            add_scaled(row, &pivot_row, -factor);
            row[step] = -factor * reciprocal;
        }
        cells[step * stride..][..stride].copy_from_slice(&pivot_row);
    }
    Some(())
}
