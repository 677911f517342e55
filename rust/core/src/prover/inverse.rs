//! The dense inverse of a basis's kernel, which grows and shrinks by a row or a column.

const LANES: usize = 16;

/// Rows are padded with zeros to whole vectors.
#[derive(Default)]
pub struct Inverse {
    cells: Vec<f64>,
    stride: usize,
    height: usize,
    width: usize,
}

impl Clone for Inverse {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, source: &Self) {
        self.copy_with_stride(source, (source.width + 8).next_multiple_of(LANES));
    }
}

impl Inverse {
    fn copy_with_stride(&mut self, source: &Self, stride: usize) {
        (self.stride, self.height, self.width) = (stride, source.height, source.width);
        self.cells.clear();
        self.cells.reserve(stride * stride);
        for row in 0..source.height {
            self.cells.extend_from_slice(source.row(row));
            self.cells.resize((row + 1) * stride, 0.0);
        }
    }

    pub fn bytes(&self) -> usize {
        self.cells.capacity() * size_of::<f64>()
    }

    /// The length of a row with its padding.
    #[inline]
    pub fn padded(&self) -> usize {
        self.width.next_multiple_of(LANES)
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[f64] {
        &self.cells[row * self.stride..][..self.padded()]
    }

    /// Appends a column of zeros.
    pub fn push_column(&mut self) {
        if self.width == self.stride {
            let old = std::mem::take(self);
            self.copy_with_stride(&old, (old.width + old.width / 4 + 1).next_multiple_of(LANES));
        }
        self.width += 1;
    }

    /// Appends `factor` times `row`.
    #[inline]
    pub fn push_row(&mut self, row: &[f64], factor: f64) {
        self.cells.extend(row.iter().map(|cell| cell * factor));
        self.height += 1;
        self.cells.resize(self.height * self.stride, 0.0);
    }

    /// Removes a row, and puts the last in its place.
    pub fn swap_remove_row(&mut self, row: usize) {
        self.height -= 1;
        self.cells.copy_within(self.height * self.stride.., row * self.stride);
        self.cells.truncate(self.height * self.stride);
    }

    /// Removes a column, and puts the last in its place.
    pub fn swap_remove_column(&mut self, column: usize) {
        self.width -= 1;
        for row in self.cells.chunks_exact_mut(self.stride) {
            row[column] = row[self.width];
            row[self.width] = 0.0;
        }
    }

    /// For each row, writes `sign` times the sum of its cells in `columns` and its product with
    /// `pivot_row`, and then subtracts `pivot_row` times that sum over `pivot`.
    ///
    /// This is nearly all the work of a pivot, fused so that the matrix is read once.
    #[inline(always)]
    pub fn eliminate(
        &mut self,
        columns: &[u16],
        sign: f64,
        pivot_row: &[f64],
        support: &[u16],
        pivot: f64,
        out: &mut Vec<[f64; 2]>,
    ) {
        out.clear();
        if self.height == 0 {
            return;
        }
        let sparse = 12 * support.len() < self.width;
        let reciprocal = 1.0 / pivot;
        for row in self.cells.chunks_exact_mut(self.stride) {
            let sum = sign * columns.iter().map(|&column| row[column as usize]).sum::<f64>();
            let sum = if sum.abs() > NOISE { sum } else { 0.0 };
            let factor = sum * reciprocal;
            let product = if sparse {
                let mut product = 0.0;
                for &column in support {
                    let (cell, other) = (&mut row[column as usize], pivot_row[column as usize]);
                    product += *cell * other;
                    *cell -= factor * other;
                }
                product
            } else if sum == 0.0 {
                dot(row, pivot_row)
            } else {
                dot_and_subtract(row, pivot_row, factor)
            };
            out.push([sum, product]);
        }
    }
}

/// Smaller values are taken for rounding errors. Zeroing them keeps sparse bases sparse.
pub const NOISE: f64 = 1e-11;

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    let half: [f64; 8] = std::array::from_fn(|lane| lanes[lane] + lanes[lane + 8]);
    let quarter: [f64; 4] = std::array::from_fn(|lane| half[lane] + half[lane + 4]);
    (quarter[0] + quarter[2]) + (quarter[1] + quarter[3])
}

/// The product of two padded rows.
#[inline(always)]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut lanes = [0.0; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        lanes = std::array::from_fn(|lane| lanes[lane] + left[lane] * right[lane]);
    }
    total(std::hint::black_box(lanes))
}

#[inline(always)]
fn dot_and_subtract(row: &mut [f64], other: &[f64], factor: f64) -> f64 {
    let mut lanes = [0.0; LANES];
    for (cells, &other) in
        row.as_chunks_mut::<LANES>().0.iter_mut().zip(other.as_chunks::<LANES>().0)
    {
        let old = *cells;
        lanes = std::array::from_fn(|lane| lanes[lane] + old[lane] * other[lane]);
        *cells = std::array::from_fn(|lane| old[lane] - factor * other[lane]);
    }
    // Without the barrier, the compiler shapes the loop after the final sum and halves its width.
    total(std::hint::black_box(lanes))
}

/// Adds `factor` times `other` to `row`.
#[inline(always)]
pub fn add_scaled(row: &mut [f64], other: &[f64], factor: f64) {
    row.iter_mut().zip(other).for_each(|(cell, other)| *cell += factor * other);
}
