//! Barahona and Anbil's volume algorithm: steps from the best multipliers so far along an average
//! of subgradients. The same average of the minimisers tends to a solution of the linear program.

use super::relaxation::{Minimum, Relaxation};
use crate::base::control::Control;

/// The iterations between two rounds of fixing and separation.
const ITERATIONS: usize = 20;
/// The first step, as a share of Polyak's.
const FIRST_STEP: f64 = 0.1;
/// The factor by which the step grows after a gain in the direction of travel.
const STEP_GROWTH: f64 = 1.2;
/// The factor by which the step shrinks after an iteration without a gain.
const STEP_DECAY: f64 = 0.92;
/// The most weight that a new subgradient has in the direction. The least is a tenth of it.
const AVERAGING: f64 = 0.1;
/// Steps aim at least this share of the incumbent above the bound, lest they vanish with the gap.
const LEAST_AIM: f64 = 1e-4;

/// What the algorithm remembers between rounds.
pub struct Volume {
    direction: Vec<f64>,
    step: f64,
    iterations: usize,
}

impl Volume {
    pub fn new() -> Self {
        Self { direction: Vec::new(), step: FIRST_STEP, iterations: 0 }
    }

    /// Improves the multipliers for one round, or until the bound reaches `cutoff`.
    pub fn ascend(&mut self, lp: &mut Relaxation<'_>, cutoff: f64, control: &Control) -> Minimum {
        let mut best = lp.minimum(&lp.multipliers, control);
        let (mut trial, mut slope) = (lp.multipliers.clone(), Vec::new());
        subgradient(lp, &trial, &best, &mut slope);
        self.direction.extend_from_slice(&slope[self.direction.len()..]);
        if self.iterations == 0 {
            best.order[..lp.free()].iter().for_each(|&at| lp.fractions[at] = 1.0);
        }
        for _ in 0..ITERATIONS {
            if best.bound() >= cutoff || control.stopped() {
                break;
            }
            self.iterations += 1;
            let mut norm = 0.0;
            let rows = lp.multipliers.iter().zip(&lp.ranges).zip(&lp.weights).zip(&self.direction);
            for (pace, (((&now, &[low, high]), &weight), &along)) in trial.iter_mut().zip(rows) {
                let is_blocked = ((now >= high) & (along > 0.0)) | ((now <= low) & (along < 0.0));
                *pace = weight * along * f64::from(u8::from(!is_blocked));
                norm += *pace * along;
            }
            let aim = (cutoff - best.value).max(LEAST_AIM * cutoff);
            let length = if norm > 0.0 { (self.step * aim / norm).min(1e100) } else { 0.0 };
            for ((next, &now), &[low, high]) in
                trial.iter_mut().zip(&lp.multipliers).zip(&lp.ranges)
            {
                let moved = now + length * *next;
                let moved = if moved > low { moved } else { low };
                *next = if moved < high { moved } else { high };
            }
            let minimum = lp.minimum(&trial, control);
            subgradient(lp, &trial, &minimum, &mut slope);
            let (mut old, mut mixed, mut new) = (0.0, 0.0, 0.0);
            for ((&along, &slope), &weight) in self.direction.iter().zip(&slope).zip(&lp.weights) {
                old += weight * along * along;
                mixed += weight * along * slope;
                new += weight * slope * slope;
            }
            // The share that makes the direction shortest. The first ones form a plain average.
            #[expect(clippy::manual_clamp, reason = "equal vectors give NaN, which `clamp` keeps")]
            let share =
                ((old - mixed) / (old - 2.0 * mixed + new)).max(AVERAGING / 10.0).min(AVERAGING);
            let share = share.max(1.0 / (self.iterations + 1) as f64);
            for (along, slope) in self.direction.iter_mut().zip(&slope) {
                *along += share * (slope - *along);
            }
            lp.fractions.iter_mut().for_each(|fraction| *fraction *= 1.0 - share);
            minimum.order[..lp.free()].iter().for_each(|&at| lp.fractions[at] += share);
            if minimum.value > best.value {
                best = minimum;
                std::mem::swap(&mut lp.multipliers, &mut trial);
                if mixed >= 0.0 {
                    self.step = (self.step * STEP_GROWTH).min(2.0);
                }
            } else {
                self.step *= STEP_DECAY;
            }
        }
        best
    }
}

/// For each row, 1 less the number of times that the minimiser serves it.
fn subgradient(lp: &Relaxation<'_>, multipliers: &[f64], minimum: &Minimum, slope: &mut Vec<f64>) {
    slope.clear();
    slope.resize(multipliers.len(), 1.0);
    for &at in &minimum.order[..lp.free()] {
        for pair in &lp.columns[at].pairs {
            let row = pair.row as usize;
            slope[row] -= f64::from(u8::from({ pair.cost } <= multipliers[row]));
        }
    }
    minimum.left_out.iter().for_each(|&(client, part)| slope[client] -= part);
    // At the top of its range, a row is served by an open site or by none that matters.
    for ((slope, &multiplier), range) in slope.iter_mut().zip(multipliers).zip(&lp.ranges) {
        *slope = if (multiplier >= range[1]) & (*slope > 0.0) { 0.0 } else { *slope };
    }
}
