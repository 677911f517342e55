//! Lengths as whole numbers of ticks.
//!
//! A float sum depends on the order of its terms, so a search from the client and one from the
//! site would disagree in the last digit. Integer sums agree, and are rounded once at the end.

use std::ops::{Add, BitAnd, BitOr, Not, Shl, Shr, Sub};

/// An integer that holds the ticks of any path, and a tag below them. The narrower, the faster.
pub trait Key:
    Copy
    + Ord
    + Send
    + Sync
    + From<Self::Length>
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
    + Shl<u32, Output = Self>
    + Shr<u32, Output = Self>
    + 'static
{
    /// Holds the ticks of any arc.
    type Length: Copy + Ord + Send + Sync;
    const MAX: Self;
    /// The length of no path. Every arc is shorter.
    const NO_PATH: Self::Length;
    fn saturating_add(self, other: Self) -> Self;
    fn length(ticks: u128) -> Self::Length;
    fn narrow(wide: u128) -> Self;
    fn widen(self) -> u128;

    #[inline(always)]
    fn low(self) -> u32 {
        self.widen() as u32
    }
}

macro_rules! key {
    ($key:ty, $length:ty) => {
        impl Key for $key {
            type Length = $length;
            const MAX: Self = <$key>::MAX;
            const NO_PATH: $length = <$length>::MAX;

            #[inline(always)]
            fn saturating_add(self, other: Self) -> Self {
                <$key>::saturating_add(self, other)
            }

            #[inline(always)]
            fn length(ticks: u128) -> $length {
                ticks as $length
            }

            #[inline(always)]
            fn narrow(wide: u128) -> Self {
                wide as Self
            }

            #[inline(always)]
            fn widen(self) -> u128 {
                self as u128
            }
        }
    };
}
key!(u64, u32);
key!(u128, u128);

/// No length may change by more than one part in this many.
const FEWEST_TICKS: f64 = 1e9;

/// The lengths are too far apart in size to be added exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RangeError;

#[derive(Clone, Copy)]
pub struct Scale {
    ticks_per_unit: f64,
}

impl Scale {
    /// A scale on which the sum of all `lengths` fits in `bits` bits.
    pub fn new(lengths: &[f64], bits: u32) -> Result<Self, RangeError> {
        let total: f64 = lengths.iter().sum();
        // Lengths written with a few decimals add up as they do on paper: 0.1 + 0.2 ties with 0.3.
        let decimals = std::iter::successors(Some(1.0), |power| Some(power * 10.0)).take(16);
        for ticks_per_unit in decimals.take_while(|power| total * power < 4e15) {
            let exact =
                |&length: &f64| (length * ticks_per_unit).round() / ticks_per_unit == length;
            if lengths.iter().all(exact) {
                return Ok(Self { ticks_per_unit });
            }
        }
        let ticks_per_unit = libm::ldexp(1.0, (bits as i32 - 1 - libm::frexp(total).1).min(1000));
        let kept = |&length: &f64| length == 0.0 || length * ticks_per_unit >= FEWEST_TICKS;
        if total < f64::MAX / 2.0 && lengths.iter().all(kept) {
            Ok(Self { ticks_per_unit })
        } else {
            Err(RangeError)
        }
    }

    pub fn ticks(self, length: f64) -> u128 {
        (length * self.ticks_per_unit).round() as u128
    }

    /// The most ticks, up to `most`, whose length is at most `radius`. None if that is negative.
    pub fn ticks_within(self, radius: f64, most: u128) -> Option<u128> {
        // The margins are far above the few roundings between ticks and lengths.
        let ticks =
            |radius: f64, margin| ((radius * self.ticks_per_unit * margin) as u128).min(most);
        let mut low = ticks(radius.next_down(), 1.0 - 1e-12);
        let mut high = ticks(radius.next_up(), 1.0 + 1e-12);
        while low < high {
            let middle = low + (high - low).div_ceil(2);
            match self.length(middle) <= radius {
                true => low = middle,
                false => high = middle - 1,
            }
        }
        (radius >= 0.0).then_some(low)
    }

    #[inline]
    pub fn length(self, ticks: u128) -> f64 {
        // Both give the nearest float; the first takes one instruction.
        i64::try_from(ticks).map_or_else(|_| ticks as f64, |ticks| ticks as f64)
            / self.ticks_per_unit
    }
}
