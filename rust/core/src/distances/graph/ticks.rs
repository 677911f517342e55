//! Lengths as whole numbers of ticks.
//!
//! A float sum depends on the order of its terms, so a search from the client and one from the
//! site would disagree in the last digit. Integer sums agree, and are rounded once at the end.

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

    #[inline]
    pub fn length(self, ticks: u128) -> f64 {
        // Both give the nearest float; the first takes one instruction.
        i64::try_from(ticks).map_or_else(|_| ticks as f64, |ticks| ticks as f64)
            / self.ticks_per_unit
    }
}
