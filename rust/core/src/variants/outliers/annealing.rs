//! Looks for p columns that leave little demand uncovered.
//!
//! A step finds the best swap that covers a random uncovered row. Unlike in a full cover, some
//! rows are best left alone, so the swap is made only if simulated annealing accepts its loss. If
//! not, the row weighs more for a while, so that a center is drawn to it in the end.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::PartialCover;
use super::swaps::{PartialSwaps, TOTAL_WEIGHT};
use crate::base::control::{Control, Stopped};

/// The swaps for each center in one cooling.
const COOLING_STEPS: usize = 40;
/// The lowest temperature, as a share of a row's mean weight.
const COLD: f64 = 0.45;
/// The highest temperature, as a share of the weight that the best columns leave uncovered.
const HOT: f64 = 0.1;
/// A row that a swap fails to cover gains this share of its first weight.
const RAISE: f64 = 0.3;
/// Only the latest raises of weights are in force: this many for each center.
const RAISES: usize = 12;

/// The best columns found from `start` in about `work` elementary steps on each thread, and whether
/// they answer the question. The search ends as soon as they do.
pub fn anneal(
    question: &PartialCover,
    start: &[u32],
    work: usize,
    seed: u64,
    control: &Control,
) -> Result<(Vec<u32>, bool), Stopped> {
    let is_found = AtomicBool::new(false);
    let chains = if control.pool_for(work / 8).is_some() { control.threads() } else { 1 };
    let ends = control.map(0..chains as u64, work / 8, |number| {
        let mut swaps = PartialSwaps::new(question, &start[..start.len().min(question.p)]);
        let mut rng = fastrand::Rng::with_seed(seed.wrapping_add(number));
        let is_over = || is_found.load(Relaxed) || control.stopped();
        let best = chain(&mut swaps, &mut rng, Heat::Cycles, work, is_over);
        is_found.fetch_or(best.0 <= question.allowance.limit(), Relaxed);
        control.count(swaps.work);
        best
    });
    let (lost, columns) = ends.into_iter().min().expect("there is a chain");
    let fits = lost <= question.allowance.limit();
    if !fits {
        control.check()?;
    }
    Ok((columns, fits && !question.hopeless))
}

/// How the temperature of a chain changes.
#[derive(Clone, Copy)]
pub(super) enum Heat {
    /// Short coolings from random heights, until the question is answered.
    Cycles,
    /// One cooling over all the work, to lose as little as possible. These are amounts of demand.
    Falling { hot: f64, cold: f64 },
}

/// The least demand lost until `swaps` has done that much `work`, and the columns that lose it.
pub(super) fn chain(
    swaps: &mut PartialSwaps,
    rng: &mut fastrand::Rng,
    heat: Heat,
    work: usize,
    is_over: impl Fn() -> bool,
) -> (u128, Vec<u32>) {
    let p = swaps.question.p;
    let limit = if matches!(heat, Heat::Cycles) { swaps.question.allowance.limit() } else { 0 };
    while swaps.open.len() < p && swaps.lost > limit {
        let row = swaps.random_uncovered(rng);
        let column = swaps.best_addition(row);
        swaps.add(column);
    }
    let mut best = (swaps.lost, swaps.open.clone());
    let cold = COLD * swaps.mean_weight();
    let most_raise = 16.0 * TOTAL_WEIGHT / (RAISES * p + 1) as f64;
    let mut raises = VecDeque::new();
    let (mut temperature, mut cooling, begun) = (cold, 0.5, swaps.work);
    for step in 0u64.. {
        if p == 0 || best.0 <= limit || (step % 16 == 0 && (swaps.work > work || is_over())) {
            break;
        }
        if let Heat::Falling { hot, cold } = heat {
            let done = (swaps.work - begun) as f64 / work.saturating_sub(begun).max(1) as f64;
            (temperature, cooling) = (swaps.weight_of(1) * hot * (cold / hot).powf(done), 1.0);
        } else if temperature < cold {
            // Hot enough, at times, to move a center to another region.
            let hot = cold * (1.0 + HOT * swaps.weight_of(best.0) / cold).powf(rng.f64());
            let steps = (COOLING_STEPS * p) as f64;
            (temperature, cooling) = (hot, (0.9 * cold / hot).powf(1.0 / steps));
        }
        temperature *= cooling;
        let row = swaps.random_uncovered(rng);
        let (gain, column, slot) = swaps.best_swap(row, rng);
        if f64::from(gain) >= temperature * rng.f64().ln() {
            swaps.swap(slot, column);
            if swaps.lost < best.0 {
                best = (swaps.lost, swaps.open.clone());
            }
        } else {
            let more = (RAISE * f64::from(swaps.base(row))).min(most_raise) as i32;
            swaps.reweigh(row, more);
            raises.push_back((row, more));
            if raises.len() > RAISES * p
                && let Some((row, more)) = raises.pop_front()
            {
                swaps.reweigh(row, -more);
            }
        }
    }
    best
}
