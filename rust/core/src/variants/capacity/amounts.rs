//! Demands and capacities in integers, so that no load is misjudged through rounding.
//!
//! A float stands for the shortest decimal that prints it: three demands of 0.1 fit in 0.3.

use crate::base::decimal::{gcd, in_units, magnitude};

/// The site of a client that has none.
pub const UNASSIGNED: u32 = u32::MAX;

/// Demand is counted down to this many decimal places below the total's first digit, and rounded
/// up beyond. A few totals still fit in 127 bits.
const DIGITS: i32 = 35;

/// Where demand was rounded, each capacity must keep this many places, as an allowance does.
const LEAST_DIGITS: u32 = 20;

/// Each client's demand and each site's capacity, in one unit.
#[derive(Clone, Debug)]
pub struct Capacities {
    pub(super) demand: Vec<i128>,
    /// At most `total`.
    pub(super) capacity: Vec<i128>,
    total: i128,
    /// The unit is `step * 10^exponent`.
    step: i128,
    exponent: i32,
}

impl Capacities {
    /// All values are non-negative, and only a capacity may be infinite. `None` if they span too
    /// many orders of magnitude.
    pub fn new(demand: &[f64], capacity: &[f64]) -> Option<Self> {
        let sum: f64 = demand.iter().sum();
        let exponent = magnitude(sum) - DIGITS;
        let mut is_rounded = false;
        let mut round_up = |&amount| {
            let (units, has_rest) = in_units(amount, exponent);
            is_rounded |= has_rest;
            units as i128 + i128::from(has_rest)
        };
        let demand: Vec<i128> = demand.iter().map(&mut round_up).collect();
        let total: i128 = demand.iter().sum();
        let units = |&amount: &f64| total.min(in_units(amount.min(2.0 * sum), exponent).0 as i128);
        let is_blurred = |amount: &f64| *amount > 0.0 && units(amount) < 10i128.pow(LEAST_DIGITS);
        if is_rounded && capacity.iter().any(is_blurred) {
            return None;
        }
        // Every load is a multiple of this, so a capacity may be rounded down to one.
        let step = demand.iter().fold(0, |a, &b| gcd(b as u128, a)).max(1) as i128;
        Some(Self {
            demand: demand.iter().map(|units| units / step).collect(),
            capacity: capacity.iter().map(|amount| units(amount) / step).collect(),
            total: total / step,
            step,
            exponent,
        })
    }

    /// The demand of all clients.
    pub fn total_demand(&self) -> f64 {
        self.amount(self.total)
    }

    /// Whether the capacities of `sites` add up to the total demand.
    pub fn suffice(&self, sites: &[u32]) -> bool {
        let add = |sum: i128, &site: &u32| sum.saturating_add(self.capacity[site as usize]);
        sites.iter().fold(0, add) >= self.total
    }

    /// The demand that `assignment` sends to each of `sites`.
    pub fn loads(&self, assignment: &[u32], sites: &[u32]) -> Vec<f64> {
        let room = self.room(assignment);
        let load = |&site: &u32| self.amount(self.capacity[site as usize] - room[site as usize]);
        sites.iter().map(load).collect()
    }

    /// Whether every client has a site, and no site is overloaded.
    pub fn admit(&self, assignment: &[u32]) -> bool {
        !assignment.contains(&UNASSIGNED) && self.room(assignment).iter().all(|&room| room >= 0)
    }

    /// What is left of each site's capacity.
    pub(super) fn room(&self, assignment: &[u32]) -> Vec<i128> {
        let mut room = self.capacity.clone();
        for (&site, demand) in assignment.iter().zip(&self.demand) {
            if site != UNASSIGNED {
                room[site as usize] -= demand;
            }
        }
        room
    }

    /// The nearest float. Rounding is monotone, so a load that fits never shows above its capacity.
    fn amount(&self, units: i128) -> f64 {
        format!("{}e{}", units * self.step, self.exponent).parse().expect("a number")
    }
}
