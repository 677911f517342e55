//! Keys between positions, and bounds on them between boxes.
//!
//! A bound applies the key's own operations, in the same order, to differences that are no larger
//! (or no smaller). Rounding keeps order, so it holds for the computed keys with no tolerance.

/// A box: its least and its greatest corner.
#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub low: &'a [f64],
    pub high: &'a [f64],
}

impl<'a> Bounds<'a> {
    #[inline(always)]
    pub fn of(point: &'a [f64]) -> Self {
        Self { low: point, high: point }
    }
}

/// Keys are finite and non-negative.
pub trait Space: Copy + Send + Sync + 'static {
    /// The number of coordinates of a position.
    fn dim(self) -> usize;
    fn key(self, a: &[f64], b: &[f64]) -> f64;
    /// At most the key of any two positions in the boxes.
    fn least(self, a: Bounds, b: Bounds) -> f64;
    /// At least the key of any two positions in the boxes.
    fn most(self, a: Bounds, b: Bounds) -> f64;
}

/// `f64::max` spends instructions on NaN, which cannot occur here.
#[inline(always)]
pub fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[inline(always)]
pub fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

pub const SUM: u8 = 0;
pub const SQUARES: u8 = 1;
pub const LARGEST: u8 = 2;
/// For `DIM`: known only at run time.
pub const ANY: usize = 0;

/// The key is the `NORM` of the differences. The field is the dimension.
#[derive(Clone, Copy)]
pub struct Flat<const NORM: u8, const DIM: usize>(pub usize);

impl<const NORM: u8, const DIM: usize> Flat<NORM, DIM> {
    #[inline(always)]
    fn norm(self, difference: impl Fn(usize) -> f64) -> f64 {
        let term = |axis| {
            let difference = difference(axis);
            if NORM == SQUARES { difference * difference } else { difference.abs() }
        };
        let mut key = term(0);
        for axis in 1..self.dim() {
            key = if NORM == LARGEST { max(key, term(axis)) } else { key + term(axis) };
        }
        key
    }
}

impl<const NORM: u8, const DIM: usize> Space for Flat<NORM, DIM> {
    #[inline(always)]
    fn dim(self) -> usize {
        if DIM == ANY { self.0 } else { DIM }
    }

    #[inline(always)]
    fn key(self, a: &[f64], b: &[f64]) -> f64 {
        self.norm(|k| a[k] - b[k])
    }

    #[inline(always)]
    fn least(self, a: Bounds, b: Bounds) -> f64 {
        self.norm(|k| max(max(a.low[k] - b.high[k], b.low[k] - a.high[k]), 0.0))
    }

    #[inline(always)]
    fn most(self, a: Bounds, b: Bounds) -> f64 {
        self.norm(|k| max(a.high[k] - b.low[k], b.high[k] - a.low[k]))
    }
}

/// Unit vectors. Up to a quarter turn the key is the squared chord, at most 2.
///
/// Beyond that the chord hardly grows and would lose half its digits, so the key is 4 over the
/// squared chord to the antipode.
#[derive(Clone, Copy)]
pub struct Sphere<const DIM: usize>;

impl<const DIM: usize> Sphere<DIM> {
    const CHORD: Flat<SQUARES, DIM> = Flat(DIM);

    #[inline(always)]
    fn unfold(chord: f64, sum: impl Fn(usize) -> f64) -> f64 {
        if chord <= 2.0 { chord } else { max(2.0, 4.0 / max(Self::CHORD.norm(sum), 1e-300)) }
    }
}

impl<const DIM: usize> Space for Sphere<DIM> {
    #[inline(always)]
    fn dim(self) -> usize {
        DIM
    }

    #[inline(always)]
    fn key(self, a: &[f64], b: &[f64]) -> f64 {
        Self::unfold(Self::CHORD.key(a, b), |k| a[k] + b[k])
    }

    #[inline(always)]
    fn least(self, a: Bounds, b: Bounds) -> f64 {
        Self::unfold(Self::CHORD.least(a, b), |k| {
            max(a.high[k] + b.high[k], -(a.low[k] + b.low[k]))
        })
    }

    #[inline(always)]
    fn most(self, a: Bounds, b: Bounds) -> f64 {
        Self::unfold(Self::CHORD.most(a, b), |k| {
            max(max(a.low[k] + b.low[k], -(a.high[k] + b.high[k])), 0.0)
        })
    }
}
