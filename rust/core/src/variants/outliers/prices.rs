//! Refutes a partial cover by prices of its rows, in integer arithmetic.
//!
//! Price the allowance at `rate`, and no row above its share of that. Then the rows that an answer
//! leaves out cost at most `rate` together, and those that it covers at most the p largest loads,
//! where a column's load is the sum of its rows' prices. If all prices sum to more than both, there
//! is no answer. A row that cannot be left out may have any price.

use super::PartialCover;

/// Prices that refute a question.
pub struct Prices {
    /// The price of the allowance.
    pub rate: u32,
    /// One for each row.
    pub prices: Vec<u32>,
}

impl Prices {
    /// Rounds any suggestion down to valid prices, and returns them if they refute the question.
    /// `allowance_price` is in the suggestion's unit.
    pub fn refuting(
        question: &PartialCover,
        suggested: &[f32],
        allowance_price: f32,
    ) -> Option<Self> {
        let allowance = &question.allowance;
        let allowance_price = if allowance.limit() == 0 { 0.0 } else { allowance_price };
        let scale =
            (1u32 << 30) as f32 / suggested.iter().fold(allowance_price, |most, &y| most.max(y));
        let rate = (allowance_price * scale) as u32;
        let round = |(row, &price): (u32, &f32)| {
            ((price * scale) as u32).min(allowance.penalty(row, rate).unwrap_or(u32::MAX))
        };
        let prices: Vec<u32> = (0..).zip(suggested).map(round).collect();
        let (mut loads, mut total) = (vec![0u64; question.sites.len()], 0);
        for (row, &price) in prices.iter().enumerate().filter(|&(_, &price)| price > 0) {
            total += u128::from(price);
            question.rows.members(row).for_each(|at| loads[at as usize] += u64::from(price));
        }
        loads.sort_unstable();
        let covered: u128 = loads.iter().rev().take(question.p).map(|&x| u128::from(x)).sum();
        (total > covered + u128::from(rate)).then_some(Self { rate, prices })
    }
}
