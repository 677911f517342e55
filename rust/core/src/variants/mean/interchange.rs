//! Rounds a relaxation's fractions to a choice, and repairs and improves that by swaps.
//!
//! Unlike [`super::search`], it reads stored pairs and may start beyond the radius.

use super::columns::Pair;
use super::relaxation::Relaxation;
use crate::base::control::Control;

/// The most passes of the interchange over a node's sites.
const PASSES: usize = 6;
/// How often the penalties of the clients that the interchange misses are raised.
const REPAIRS: usize = 16;
/// The first rise of a missed client's penalty, as a share of one center's cost.
const FIRST_PENALTY: f64 = 0.02;

/// Sites within the radius, besides the fixed ones, and their cost.
#[derive(Clone)]
pub struct Choice {
    pub sites: Vec<u32>,
    pub cost: f64,
}

impl Choice {
    /// The open sites and the columns at `chosen`. It costs infinity if it misses a client.
    pub fn of(lp: &Relaxation<'_>, chosen: &[usize]) -> Self {
        let costs = two_cheapest(lp, chosen, &lp.nearest);
        let sites = chosen.iter().map(|&at| lp.columns[at].site).chain(lp.open.iter().copied());
        let cost = costs[..lp.task.shares.len()].iter().map(|row| row.first).sum();
        Self { sites: sites.collect(), cost }
    }

    pub fn keep_better(&mut self, other: Self) {
        if other.cost < self.cost {
            *self = other;
        }
    }
}

#[derive(Clone, Copy)]
struct Cheapest {
    first: f64,
    second: f64,
    /// The first one's place among the chosen, or one past them.
    slot: usize,
}

fn two_cheapest(lp: &Relaxation<'_>, chosen: &[usize], ceilings: &[f64]) -> Vec<Cheapest> {
    let start = |&cost: &f64| Cheapest { first: cost, second: cost, slot: chosen.len() };
    let mut rows: Vec<Cheapest> = ceilings.iter().map(start).collect();
    for (slot, &at) in chosen.iter().enumerate() {
        for &Pair { row, cost } in &lp.columns[at].pairs {
            let row = &mut rows[row as usize];
            if cost < row.first {
                *row = Cheapest { first: cost, second: row.first, slot };
            } else if cost < row.second {
                row.second = cost;
            }
        }
    }
    rows
}

/// Replaces `best` if it finds a better choice.
///
/// A row that is not served pays a penalty, which starts at what the multipliers suggest and rises
/// until the row is served. A high one from the start would lead to the nearest cover, however bad.
pub fn round(lp: &Relaxation<'_>, best: &mut Choice, control: &Control) {
    let mut order: Vec<usize> = (0..lp.columns.len()).collect();
    order.sort_by(|&a, &b| lp.fractions[b].total_cmp(&lp.fractions[a]));
    let (mut chosen, clients) = (order[..lp.free()].to_vec(), lp.task.shares.len());
    let ceiling = |(&[_, high], &multiplier): (&[f64; 2], _)| {
        if high.is_finite() { high } else { multiplier }
    };
    let mut ceilings: Vec<f64> = lp.ranges.iter().zip(&lp.multipliers).map(ceiling).collect();
    let mut penalty = FIRST_PENALTY * best.cost / lp.task.free as f64;
    for _ in 0..REPAIRS {
        descend(lp, &order, &ceilings, &mut chosen, 1e-11 * best.cost, control);
        let rows = two_cheapest(lp, &chosen, &lp.nearest);
        let missed: Vec<usize> = (0..clients).filter(|&at| rows[at].first.is_infinite()).collect();
        let cost: f64 = (0..clients).map(|at| rows[at].first.min(ceilings[at])).sum();
        if missed.is_empty() {
            return best.keep_better(Choice::of(lp, &chosen));
        }
        if cost >= best.cost || control.stopped() {
            return;
        }
        missed.iter().for_each(|&at| ceilings[at] += penalty / missed.len() as f64);
        penalty *= 1.5;
    }
}

/// Makes the swaps that gain more than `noise`. No row costs more than its ceiling.
fn descend(
    lp: &Relaxation<'_>,
    order: &[usize],
    ceilings: &[f64],
    chosen: &mut [usize],
    noise: f64,
    control: &Control,
) {
    let (mut rows, mut losses, mut failures) = (Vec::new(), Vec::new(), 0);
    for &at in order.iter().cycle().take(PASSES * order.len()) {
        if failures == order.len() || control.stopped() {
            break;
        }
        if failures == 0 {
            rows = two_cheapest(lp, chosen, ceilings);
            losses = vec![0.0; chosen.len() + 1];
            rows.iter().for_each(|row| losses[row.slot] += row.second - row.first);
            let pairs: usize = chosen.iter().map(|&at| lp.columns[at].pairs.len()).sum();
            control.count(4 * (pairs + rows.len()));
        }
        failures += 1;
        let (mut gain, mut losses) = (0.0, losses.clone());
        control.count(4 * (lp.columns[at].pairs.len() + losses.len()));
        for &Pair { row, cost } in &lp.columns[at].pairs {
            let row = rows[row as usize];
            if cost < row.second {
                gain += (row.first - cost).max(0.0);
                losses[row.slot] -= row.second - cost.max(row.first);
            }
        }
        let slot = (0..chosen.len()).min_by(|&a, &b| losses[a].total_cmp(&losses[b]));
        if let Some(slot) = slot.filter(|&slot| gain - losses[slot] > noise)
            && !chosen.contains(&at)
        {
            (chosen[slot], failures) = (at, 0);
        }
    }
}
