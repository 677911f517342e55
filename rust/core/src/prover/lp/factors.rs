//! LU factors of a square matrix, and the two solves with them.

use super::model::CAPACITY;
use super::vectors::{add_scaled, dot, fill_with_zeros, padded};

/// `N` vectors, interleaved.
pub type Vectors<const N: usize> = [[f64; N]; CAPACITY];

/// One step of the elimination.
pub struct Pivot {
    pub row: u16,
    pub column: u16,
    pub reciprocal: f64,
}

/// A triangular solve, as a list of steps `x[to] -= factor * x[from]`.
///
/// Its rows are so short that a loop for each would spend its time on mispredicted branches.
#[derive(Default)]
pub struct Triangle {
    places: Vec<[u16; 2]>,
    factors: Vec<f64>,
}

impl Triangle {
    /// Takes `([to, from], factor)` steps. Those that share a place keep their order but are moved
    /// apart, so that a step seldom waits for the one before.
    pub fn new(steps: &[([u16; 2], f64)], size: usize) -> Self {
        let (mut latest, mut starts) = (vec![0; size], vec![0; steps.len() + 1]);
        let schedule = |&([to, from], _): &([u16; 2], f64)| {
            let time: u32 = latest[to as usize].max(latest[from as usize]);
            (latest[to as usize], latest[from as usize]) = (time + 1, time + 1);
            starts[time as usize + 1] += 1;
            time
        };
        let times: Vec<u32> = steps.iter().map(schedule).collect();
        let mut total: u32 = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let (mut places, mut factors) = (vec![[0; 2]; steps.len()], vec![0.0; steps.len()]);
        for (&step, time) in steps.iter().zip(times) {
            let at = &mut starts[time as usize];
            (places[*at as usize], factors[*at as usize]) = step;
            *at += 1;
        }
        Self { places, factors }
    }

    #[inline(always)]
    fn apply(&self, x: &mut Vectors<2>) {
        for (&[to, from], factor) in self.places.iter().zip(&self.factors) {
            let (old, from) = (x[to as usize], x[from as usize]);
            x[to as usize] = [old[0] - factor * from[0], old[1] - factor * from[1]];
        }
    }

    #[inline(always)]
    fn apply_transposed(&self, x: &mut Vectors<1>) {
        for (&[from, to], factor) in self.places.iter().zip(&self.factors).rev() {
            x[to as usize][0] -= factor * x[from as usize][0];
        }
    }
}

/// Sparse triangles, and the inverse of the dense core that they leave.
#[derive(Default)]
pub struct Factors {
    pub pivots: Vec<Pivot>,
    /// Acts on rows.
    pub lower: Triangle,
    /// Acts on columns, and has ones on its diagonal.
    pub upper: Triangle,
    pub core_rows: Vec<u16>,
    pub core_columns: Vec<u16>,
    /// A padded row for each of `core_columns`, with a cell for each of `core_rows`.
    pub core_inverse: Vec<f64>,
    /// The steps that finding them took.
    pub work: u64,
}

impl Factors {
    pub fn size(&self) -> usize {
        self.pivots.len() + self.core_rows.len()
    }

    fn num_steps(&self) -> usize {
        self.lower.factors.len() + self.upper.factors.len()
    }

    pub fn bytes(&self) -> usize {
        16 * self.pivots.len() + 12 * self.num_steps() + 8 * self.core_inverse.len()
    }

    /// The steps that a solve takes.
    pub fn solve_work(&self) -> u64 {
        (2 * self.pivots.len() + self.num_steps() / 2 + self.core_inverse.len() / 8) as u64
    }

    fn core(&self) -> impl Iterator<Item = (&u16, &[f64])> {
        let stride = padded(self.core_rows.len().max(1));
        self.core_columns.iter().zip(self.core_inverse.chunks_exact(stride))
    }

    /// Solves `B x = b` for two right-hand sides, which it overwrites.
    #[inline(always)]
    pub fn solve(&self, b: &mut Vectors<2>, x: &mut Vectors<2>, sides: &mut Vec<f64>) {
        self.lower.apply(b);
        for pivot in &self.pivots {
            x[pivot.column as usize] = b[pivot.row as usize].map(|b| b * pivot.reciprocal);
        }
        let stride = padded(self.core_rows.len());
        fill_with_zeros(sides, 2 * stride);
        for (at, &row) in self.core_rows.iter().enumerate() {
            [sides[at], sides[stride + at]] = b[row as usize];
        }
        for (&column, cells) in self.core() {
            x[column as usize] = [dot(cells, &sides[..stride]), dot(cells, &sides[stride..])];
        }
        self.upper.apply(x);
    }

    /// Solves `y B = c`, and overwrites `c`.
    #[inline(always)]
    pub fn solve_transposed(&self, c: &mut Vectors<1>, y: &mut Vectors<1>, sum: &mut Vec<f64>) {
        self.upper.apply_transposed(c);
        for pivot in &self.pivots {
            y[pivot.row as usize] = [c[pivot.column as usize][0] * pivot.reciprocal];
        }
        fill_with_zeros(sum, self.core_rows.len());
        for (&column, cells) in self.core() {
            add_scaled(sum, cells, c[column as usize][0]);
        }
        self.core_rows.iter().zip(sum).for_each(|(&row, value)| y[row as usize] = [*value]);
        self.lower.apply_transposed(y);
    }
}
