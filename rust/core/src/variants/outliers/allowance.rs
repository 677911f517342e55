//! How much demand may be left out, in integers, so that no sum is misjudged through rounding.
//!
//! A float stands for the shortest decimal that prints it: three demands of 0.1 fit in 0.3.

use crate::base::decimal::{gcd, in_units, magnitude};

/// Demand is counted down to this many decimal places below the allowance's first digit, and
/// rounded up beyond. Sums over all clients then stay far within 128 bits.
const DIGITS: i32 = 24;

/// The largest coefficient of the budget row in a MILP.
const GRID: u128 = 100_000;

/// Each client's demand, and the most that may be left out, in one unit.
#[derive(Clone, Debug)]
pub struct Allowance {
    /// A client that cannot be left out has `limit + 1`.
    units: Vec<u128>,
    limit: u128,
}

impl Allowance {
    /// All values are finite and non-negative.
    pub fn new(demand: &[f64], outliers: f64) -> Self {
        let unit = magnitude(outliers) - DIGITS;
        let round_up = |amount| {
            let (units, has_rest) = in_units(amount, unit);
            units + u128::from(has_rest)
        };
        let limit = round_up(outliers);
        let convert = |&amount| if amount > outliers { u128::MAX } else { round_up(amount) };
        let units: Vec<u128> = demand.iter().map(convert).collect();
        // Every sum that fits is a multiple of this, so the limit may be rounded down to one.
        let step = units.iter().filter(|&&units| units <= limit).fold(0, |a, &b| gcd(b, a)).max(1);
        Self::of(units.iter().map(|units| units / step), limit / step)
    }

    /// None of `clients` may be left out.
    pub fn none(clients: usize) -> Self {
        Self::of(vec![1; clients], 0)
    }

    pub(crate) fn of(units: impl IntoIterator<Item = u128>, limit: u128) -> Self {
        Self { units: units.into_iter().map(|units| units.min(limit + 1)).collect(), limit }
    }

    pub(crate) fn units(&self, client: u32) -> u128 {
        self.units[client as usize]
    }

    pub(crate) fn limit(&self) -> u128 {
        self.limit
    }

    /// The client's share of `rate`, rounded down, unless it cannot be left out. The penalties of
    /// whoever may be left out together sum to at most `rate`.
    pub(crate) fn penalty(&self, client: u32, rate: u32) -> Option<u32> {
        let units = self.units(client);
        (units <= self.limit).then(|| (units * u128::from(rate) / self.limit.max(1)) as u32)
    }

    /// The number of clients.
    pub fn num_clients(&self) -> usize {
        self.units.len()
    }

    /// Each demand as a share of the least amount that is too much to leave out.
    pub fn shares(&self) -> Vec<f64> {
        self.units.iter().map(|&units| units as f64 / (self.limit + 1) as f64).collect()
    }

    /// The largest sum of [`Self::shares`] that may be left out.
    pub fn room(&self) -> f64 {
        self.limit as f64 / (self.limit + 1) as f64
    }

    /// Whether all clients together may be left out.
    pub fn excuses_everyone(&self) -> bool {
        self.units.iter().sum::<u128>() <= self.limit
    }

    /// The least radius that leaves out no more than is allowed, given each client's cost.
    pub fn radius(&self, costs: &[f64]) -> f64 {
        let mut order: Vec<(f64, u32)> = costs.iter().copied().zip(0..).collect();
        let costlier = |a: &(f64, u32), b: &(f64, u32)| b.0.total_cmp(&a.0);
        let (mut rest, mut batch, mut lost) = (&mut order[..], 64 + costs.len() / 64, 0);
        while !rest.is_empty() {
            if batch < rest.len() {
                rest.select_nth_unstable_by(batch, costlier);
            }
            let (worst, others) = rest.split_at_mut(batch.min(rest.len()));
            worst.sort_unstable_by(costlier);
            for &(cost, client) in &*worst {
                lost += self.units(client);
                if lost > self.limit {
                    return cost;
                }
            }
            (rest, batch) = (others, batch * 4);
        }
        0.0
    }

    /// Small whole coefficients and a bound that hold for whoever may be left out together.
    ///
    /// Rounding down only relaxes the row, and whole numbers keep clear of solver tolerances.
    pub fn budget_row(&self) -> (Vec<f64>, f64) {
        let step = self.limit / GRID + 1;
        let bound = self.limit / step;
        let coefficient = |&units| if units > self.limit { bound + 1 } else { units / step };
        (self.units.iter().map(|units| coefficient(units) as f64).collect(), bound as f64)
    }

    /// If `left_out` is too much: some clients, and how many of them at most can be left out.
    ///
    /// The largest k of `left_out` are too much already. So are any k among them and the clients
    /// at least as large as the largest. This is the extended cover inequality of a knapsack.
    pub fn cover_inequality(&self, mut left_out: Vec<u32>) -> Option<(Vec<u32>, usize)> {
        left_out.sort_by_key(|&client| std::cmp::Reverse(self.units(client)));
        let mut lost = 0;
        let most = left_out.iter().position(|&client| {
            lost += self.units(client);
            lost > self.limit
        })?;
        let largest = self.units(left_out[0]);
        left_out.truncate(most + 1);
        left_out.retain(|&client| self.units(client) < largest);
        left_out.extend((0..self.units.len() as u32).filter(|&c| self.units(c) >= largest));
        Some((left_out, most))
    }
}
