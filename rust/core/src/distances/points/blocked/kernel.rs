//! Distances in 32-bit floats from some points to a block of others, with a bound on their error.
//!
//! They only filter: a pair that they cannot place on one side of a threshold is settled by
//! [`Space::key`](super::super::space::Space::key), so distances are the same floats as in a tree.
//! A matrix-product crate would serve the Euclidean norm alone, and by way of `|a|² + |b|² - 2ab`,
//! whose cancellation leaves near points unfiltered.
//!
//! **The error.** Let `a` and `b` be the offsets of two points from the block's middle, and `u` be
//! 2⁻²⁴. Rounding the offsets moves their difference by at most `u (|a| + |b|)`, and a norm of
//! `dim` terms is off by at most `(dim + 3) u` of itself, in any order of summation, fused or not. So an estimate
//! is within about `(dim + 5) u (|a| + |b|)` of the truth, and so are `|a| - |b|` and `|a| + |b|`
//! of the bounds that the triangle inequality gives. [`Span::error`] is twice that, which also
//! covers the 64-bit formula's own error and the few roundings in each comparison.

use std::cell::Cell;

use super::super::space::{LARGEST, SQUARES};

/// The analysis above needs `dim * u` to be small.
pub const MOST_DIMENSIONS: usize = 1 << 16;
/// Takes positions from about 2⁴⁹⁰ to 2⁴⁰, where no sum of squares overflows.
pub const SHRINK: f64 = f64::from_bits((1023 - 450) << 52);
/// More than all that underflow can lose.
const FLOOR: f32 = 1e-18;
const LANES: usize = 32;
/// Positions that share one pass over a block, so that memory keeps up with the arithmetic.
const TILE: usize = 12;

thread_local! {
    /// In few dimensions, allocating these would take longer than a cell's estimates.
    static SCRATCH: Cell<(Vec<f32>, Vec<f32>)> = Cell::default();
}

/// A ball around some points.
pub struct Hull {
    pub middle: Vec<f64>,
    radius: f32,
}

/// What a hull tells of the distances from one point to those inside.
#[derive(Clone, Copy)]
pub struct Span {
    pub least: f32,
    pub most: f32,
    /// Of any estimate of one of them.
    pub error: f32,
}

impl Hull {
    /// Around some `positions`, which lie one after another, with a middle of that choice.
    pub fn around<const NORM: u8>(positions: &[f64], middle: Vec<f64>) -> Self {
        let mut hull = Self { middle, radius: 0.0 };
        hull.widen::<NORM>(positions);
        hull
    }

    pub fn widen<const NORM: u8>(&mut self, positions: &[f64]) {
        for position in positions.chunks_exact(self.middle.len()) {
            self.radius = self.radius.max(offset_norm::<NORM>(position, &self.middle));
        }
    }

    #[inline]
    pub fn span<const NORM: u8>(&self, position: &[f64]) -> Span {
        let offset = offset_norm::<NORM>(position, &self.middle);
        let error = (position.len() + 8) as f32 * f32::EPSILON * (offset + self.radius) + FLOOR;
        Span { least: offset - self.radius - error, most: offset + self.radius + error, error }
    }
}

/// Points as offsets from their middle, a panel of [`LANES`] of them at a time, axis by axis.
pub struct Block {
    pub hull: Hull,
    pub len: usize,
    panels: Vec<Lanes>,
}

/// One axis of a panel. A load that straddles two cache lines would take twice as long.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([f32; LANES]);

impl Block {
    /// Of at least one position.
    pub fn new<const NORM: u8>(positions: &[f64], dim: usize) -> Self {
        let (len, mut middle) = (positions.len() / dim, vec![0.0; dim]);
        for position in positions.chunks_exact(dim) {
            middle.iter_mut().zip(position).for_each(|(sum, x)| *sum += x * (1.0 / len as f64));
        }
        let mut panels = vec![Lanes([0.0; LANES]); len.div_ceil(LANES) * dim];
        for (at, position) in positions.chunks_exact(dim).enumerate() {
            let axes = panels[at / LANES * dim..].iter_mut().zip(position.iter().zip(&middle));
            axes.for_each(|(lanes, (x, middle))| lanes.0[at % LANES] = offset(*x, *middle));
        }
        Self { hull: Hull::around::<NORM>(positions, middle), len, panels }
    }

    /// The steps that [`Self::estimate`] takes for that many positions.
    pub fn work(&self, count: usize) -> usize {
        let each = 20 + self.hull.middle.len() / 3 + self.panels.len() / 2 + self.len / 4;
        50 + count * each + self.panels.len()
    }

    /// Visits each of `positions` by its number, with its distance to each point.
    pub fn estimate<'a, const NORM: u8>(
        &self,
        positions: impl IntoIterator<Item = &'a [f64]>,
        mut visit: impl FnMut(usize, &[f32]),
    ) {
        let (middle, padded) = (&self.hull.middle[..], self.len.next_multiple_of(LANES));
        let (mut positions, mut done) = (positions.into_iter(), 0);
        let (mut queries, mut estimates) = SCRATCH.take();
        loop {
            queries.clear();
            positions.by_ref().take(TILE).for_each(|at| push_offsets(at, middle, &mut queries));
            if queries.is_empty() {
                return SCRATCH.set((queries, estimates));
            }
            if estimates.len() < TILE * padded {
                estimates.resize(TILE * padded, 0.0);
            }
            let estimates = &mut estimates[..queries.len() / middle.len() * padded];
            fill_tile::<NORM>(&self.panels, &queries, middle.len(), estimates);
            for estimates in estimates.chunks_exact(padded) {
                visit(done, &estimates[..self.len]);
                done += 1;
            }
        }
    }
}

#[inline(always)]
fn offset(x: f64, middle: f64) -> f32 {
    ((x - middle) * SHRINK) as f32
}

#[inline(always)]
fn gather<const NORM: u8>(sum: f32, difference: f32) -> f32 {
    merge::<NORM>(sum, if NORM == SQUARES { difference * difference } else { difference.abs() })
}

#[inline(always)]
fn merge<const NORM: u8>(a: f32, b: f32) -> f32 {
    if NORM != LARGEST {
        a + b
    } else if a > b {
        a
    } else {
        b
    }
}

#[inline(always)]
fn finish<const NORM: u8>(sum: f32) -> f32 {
    if NORM == SQUARES { sum.sqrt() } else { sum }
}

wide! {
    fn offset_norm<const NORM: u8>(position: &[f64], middle: &[f64]) -> f32 {
        let ((xs, rest), (middles, others)) = (position.as_chunks::<8>(), middle.as_chunks::<8>());
        let mut sums = [0.0; 8];
        for (xs, middles) in xs.iter().zip(middles) {
            for lane in 0..8 {
                sums[lane] = gather::<NORM>(sums[lane], offset(xs[lane], middles[lane]));
            }
        }
        let mut sum = 0.0;
        for (&x, &middle) in rest.iter().zip(others) {
            sum = gather::<NORM>(sum, offset(x, middle));
        }
        finish::<NORM>(sums.into_iter().fold(sum, merge::<NORM>))
    }
}

wide! {
    fn push_offsets(position: &[f64], middle: &[f64], offsets: &mut Vec<f32>) {
        offsets.extend(position.iter().zip(middle).map(|(&x, &middle)| offset(x, middle)));
    }
}

#[multiversion::multiversion(targets("x86_64+avx512f+avx512vl+avx2+fma", "x86_64+avx2+fma"))]
fn fill_tile<const NORM: u8>(panels: &[Lanes], queries: &[f32], dim: usize, out: &mut [f32]) {
    // As many queries at once as leave their sums in registers.
    const IS_WIDEST: bool = multiversion::target::target_cfg_f!(target_feature = "avx512f");
    const FUSES: bool = multiversion::target::target_cfg_f!(target_feature = "fma");
    let (count, width) = (queries.len() / dim, panels.len() / dim);
    let out = out.as_chunks_mut::<LANES>().0;
    for (at, panel) in panels.chunks_exact(dim).enumerate() {
        let mut first = 0;
        while first < count {
            let (queries, out) = (&queries[first * dim..], &mut out[first * width + at..]);
            first += match count - first {
                6.. if IS_WIDEST => fill_panel::<NORM, 6, FUSES>(panel, queries, out, width),
                2.. => fill_panel::<NORM, 2, FUSES>(panel, queries, out, width),
                _ => fill_panel::<NORM, 1, FUSES>(panel, queries, out, width),
            };
        }
    }
}

/// Writes the estimates of the first `COUNT` queries `stride` apart, and returns their number.
#[inline(always)]
fn fill_panel<const NORM: u8, const COUNT: usize, const FUSES: bool>(
    panel: &[Lanes],
    queries: &[f32],
    out: &mut [[f32; LANES]],
    stride: usize,
) -> usize {
    let dim = panel.len();
    let queries: [&[f32]; COUNT] = std::array::from_fn(|at| &queries[at * dim..][..dim]);
    let mut sums = [[0.0f32; LANES]; COUNT];
    for axis in 0..dim {
        let lanes = panel[axis].0;
        macro_rules! add {
            ($($at:literal)*) => {$(
                if $at < COUNT {
                    sums[$at] = accumulate::<NORM, FUSES>(sums[$at], lanes, queries[$at][axis]);
                }
            )*};
        }
        // A loop here would not be unrolled, and its sums would live in memory.
        add!(0 1 2 3 4 5);
    }
    for (at, sums) in sums.iter().enumerate() {
        for lane in 0..LANES {
            out[at * stride][lane] = finish::<NORM>(sums[lane]);
        }
    }
    COUNT
}

#[inline(always)]
fn accumulate<const NORM: u8, const FUSES: bool>(
    mut sums: [f32; LANES],
    lanes: [f32; LANES],
    x: f32,
) -> [f32; LANES] {
    for lane in 0..LANES {
        let difference = lanes[lane] - x;
        sums[lane] = match FUSES && NORM == SQUARES {
            true => difference.mul_add(difference, sums[lane]),
            false => gather::<NORM>(sums[lane], difference),
        };
    }
    sums
}

wide! {
    /// Sets a bit for each estimate of at most `limit`, and clears the rest of `words`.
    pub fn mark_up_to(estimates: &[f32], limit: f32, words: &mut [u64]) {
        words.fill(0);
        let (whole, rest) = estimates.as_chunks::<LANES>();
        for (panel, estimates) in whole.iter().enumerate() {
            let mut bits = 0u32;
            for (lane, &estimate) in estimates.iter().enumerate() {
                bits |= u32::from(estimate <= limit) << lane;
            }
            words[panel / 2] |= u64::from(bits) << (panel % 2 * LANES);
        }
        for (at, &estimate) in (whole.len() * LANES..).zip(rest) {
            words[at / 64] |= u64::from(estimate <= limit) << (at % 64);
        }
    }
}
