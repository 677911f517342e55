//! Coordinates, read in place from whatever holds them.

use super::space::max;
use crate::base::control::Control;

/// Writes whole rows, from the given one on, until the room is full.
type Read = dyn Fn(usize, &mut [f64]) + Send + Sync;

/// Rows in one task of a pass over all.
const CHUNK: usize = 256;

/// A finite float of any width.
pub trait Coordinate: Copy + 'static {
    /// The same number.
    fn widen(self) -> f64;
}

impl Coordinate for f64 {
    fn widen(self) -> f64 {
        self
    }
}

impl Coordinate for f32 {
    fn widen(self) -> f64 {
        self.into()
    }
}

/// The bits of a 16-bit float. Unlike the `half` crate's conversion, this one is vectorised.
impl Coordinate for u16 {
    #[inline(always)]
    fn widen(self) -> f64 {
        let (sign, rest) = (u64::from(self & 0x8000) << 48, u64::from(self & 0x7fff) << 42);
        // The two exponents' biases differ by 1008.
        f64::from_bits(sign | rest) * f64::from_bits((1023 + 1008) << 52)
    }
}

/// At least one row of finite coordinates.
pub struct Rows {
    /// The number of rows.
    pub len: usize,
    /// The coordinates in a row.
    pub dim: usize,
    read: Box<Read>,
}

impl Rows {
    /// Rows of `dim` values, one after another.
    pub fn new<T: Coordinate>(values: impl AsRef<[T]> + Send + Sync + 'static, dim: usize) -> Self {
        let len = values.as_ref().len() / dim;
        let read = move |first: usize, room: &mut [f64]| {
            widen(&values.as_ref()[first * dim..][..room.len()], room);
        };
        Self { len, dim, read: Box::new(read) }
    }

    #[inline]
    pub(super) fn read(&self, first: usize, room: &mut [f64]) {
        (self.read)(first, room);
    }

    /// What `measure` gives for each chunk of rows.
    fn scan<T: Send>(&self, control: &Control, measure: impl Fn(&mut [f64]) -> T + Sync) -> Vec<T> {
        control.map((0..self.len).step_by(CHUNK), self.len * self.dim, |first| {
            let mut room = vec![0.0; CHUNK.min(self.len - first) * self.dim];
            self.read(first, &mut room);
            measure(&mut room)
        })
    }

    /// The size of the largest coordinate.
    pub(super) fn largest(&self, control: &Control) -> f64 {
        self.scan(control, |rows| largest(rows)).into_iter().fold(0.0, max)
    }

    /// The same rows as unit vectors. A row of zeros points along a further axis of its own.
    pub fn directions(self, control: &Control) -> Self {
        let (len, dim) = (self.len, self.dim);
        // Dividing by the largest coordinate first keeps the squares in range, and gives parallel
        // rows the very same floats.
        let divisors = |row: &mut [f64]| {
            let largest = largest(row);
            divide(row, [largest, 1.0]);
            [largest, row.iter().map(|x| x * x).sum::<f64>().sqrt()]
        };
        let all = self.scan(control, |rows| rows.chunks_mut(dim).map(divisors).collect::<Vec<_>>());
        let all = all.concat();
        let read = move |first: usize, room: &mut [f64]| {
            for (point, row) in (first..).zip(room.chunks_exact_mut(dim + 1)) {
                self.read(point, &mut row[..dim]);
                row[dim] = f64::from(all[point][0] == 0.0);
                if row[dim] == 0.0 {
                    divide(&mut row[..dim], all[point]);
                }
            }
        };
        Self { len, dim: dim + 1, read: Box::new(read) }
    }
}

wide! {
    fn widen<T: Coordinate>(values: &[T], room: &mut [f64]) {
        room.iter_mut().zip(values).for_each(|(x, value)| *x = value.widen());
    }
}

wide! {
    fn largest(values: &[f64]) -> f64 {
        // The bits of floats without their signs are ordered as their sizes are.
        f64::from_bits(values.iter().map(|x| x.abs().to_bits()).fold(0, u64::max))
    }
}

wide! {
    fn divide(row: &mut [f64], divisors: [f64; 2]) {
        row.iter_mut().for_each(|x| *x = *x / divisors[0] / divisors[1]);
    }
}
