//! Opens more centers where they shorten the longest trips.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::{NO_CENTER, Trip};
use crate::model::needs::Needs;
use crate::model::problem::Problem;

/// A pass ends after this many clients in a row for which no site is better.
const PATIENCE: usize = 2000;
/// With at most this many clients to a center, a pass looks at all clients.
const FULL_PASS_CLIENTS: usize = 30;
/// A pass helps the clients that cost at least this share of the largest cost.
const NEARLY_FARTHEST: f64 = 0.85;
/// Beyond this many centers, it takes too long to compare each client of a pass with them all.
const MOST_COMPARED: usize = 4096;

/// Adds usable sites to `centers` until there are `p`, or no site is left.
///
/// This is Gonzalez's farthest-first rule, except that a round helps the worst client of several
/// centers at once: a round costs a pass over all clients, and there may be thousands of centers.
/// Returns the clients that were helped, which lie far apart.
pub fn farthest_first(
    problem: &Problem,
    centers: &mut Vec<u32>,
    p: usize,
    control: &Control,
) -> Vec<u32> {
    let mut open = BitSet::empty(problem.num_sites());
    centers.retain(|&site| problem.usable().contains(site) && open.insert(site));
    let mut closed = None;
    if let Some(needs) = problem.needs() {
        fill_quotas(problem, needs, centers, p);
        open = BitSet::of(problem.num_sites(), centers);
        // A client with a backup wants another site although its nearest is open.
        let closed = closed.insert(problem.usable().clone());
        centers.iter().for_each(|&site| closed.remove(site));
    }
    let mut helped = Vec::new();
    let mut tried = BitSet::empty(problem.num_clients());
    // Looking at each center's worst client is cheap for few centers, but may not be enough.
    let mut everyone = Everyone::default();
    let mut every_client = problem.num_clients() <= FULL_PASS_CLIENTS * p || closed.is_some();
    while centers.len() < p && !control.stopped() {
        let before = centers.len();
        // Two centers' farthest clients often lie side by side, and one site relieves both.
        let compares = !every_client && before < MOST_COMPARED;
        let goal = if compares { p } else { p.min(before + (before / 3).max(1)) };
        let mut queue = match every_client {
            true => everyone.update(problem, centers, control),
            false => worst_clients(problem, centers, control),
        };
        queue.retain(|&(client, cost, _)| cost > 0.0 && !tried.contains(client));
        let queue =
            queue.into_iter().map(|(client, cost, slot)| (cost.to_bits(), Reverse(client), slot));
        let mut queue: BinaryHeap<_> = queue.collect();
        let mut relieved = rustc_hash::FxHashSet::default();
        let (mut failures, mut least) = (0, 0.0);
        while let Some((cost, Reverse(client), slot)) = queue.pop() {
            if centers.len() == goal || failures == PATIENCE || control.stopped() {
                break;
            }
            if slot != NO_CENTER && relieved.contains(&slot) {
                continue;
            }
            let cost = f64::from_bits(cost);
            if compares && centers.len() > before {
                if cost < least {
                    break;
                }
                if problem.trips(Some(&[client]), centers, control)[0].distance < cost.min(least) {
                    continue;
                }
            }
            tried.insert(client);
            let sites = closed.as_ref().unwrap_or(problem.usable());
            match problem.best_site_among(&[client], sites, cost, control) {
                Some((site, _)) if open.insert(site) => {
                    if let Some(closed) = &mut closed {
                        closed.remove(site);
                        tried.remove(client);
                    }
                    least = f64::max(least, NEARLY_FARTHEST * cost);
                    centers.push(site);
                    helped.push(client);
                    relieved.insert(slot);
                    failures = 0;
                }
                _ => failures += 1,
            }
        }
        if centers.len() == before && every_client {
            break;
        }
        every_client |=
            if compares { failures > 0 || centers.len() == before } else { centers.len() < goal };
    }

    // Nobody gains from the rest, or time is up: spread them over the remaining sites.
    if centers.len() < p {
        let missing = p - centers.len();
        let closed: Vec<u32> =
            problem.usable().iter().filter(|&site| !open.contains(site)).collect();
        centers.extend(closed.iter().step_by((closed.len() / missing).max(1)).take(missing));
    }
    helped
}

/// Adds, for each quota in turn, those of its sites that are in most quotas that are still short.
fn fill_quotas(problem: &Problem, needs: &Needs, centers: &mut Vec<u32>, p: usize) {
    let mut open = problem.open(centers);
    let short: Vec<_> = needs.quotas.iter().filter(|quota| quota.lack(&open) > 0).collect();
    if short.is_empty() {
        return;
    }
    let mut demand = vec![0u32; problem.num_sites()];
    short.iter().flat_map(|quota| &quota.sites).for_each(|&site| demand[site as usize] += 1);
    let mut rng = fastrand::Rng::with_seed(0);
    for quota in short {
        let mut sites = quota.sites.clone();
        sites.retain(|&site| problem.usable().contains(site) && !open.contains(site));
        rng.shuffle(&mut sites);
        sites.sort_by_key(|&site| Reverse(demand[site as usize]));
        sites.truncate((quota.lack(&open).max(0) as usize).min(p.saturating_sub(centers.len())));
        centers.extend(sites.into_iter().filter(|&site| open.insert(site)));
        quota.sites.iter().for_each(|&site| demand[site as usize] -= 1);
    }
}

/// A client, its cost, and a name for its center.
type Waiting = (u32, f64, u32);

fn worst_clients(problem: &Problem, centers: &[u32], control: &Control) -> Vec<Waiting> {
    let worst = (0u32..).zip(problem.farthest_clients(centers, control));
    worst
        .filter_map(|(slot, worst)| worst.map(|worst| (worst.client, worst.distance, slot)))
        .collect()
}

/// Every client's trip, kept up to date as centers are added.
#[derive(Default)]
struct Everyone {
    trips: Vec<Trip>,
    centers: usize,
    slots: u32,
}

impl Everyone {
    fn update(&mut self, problem: &Problem, centers: &[u32], control: &Control) -> Vec<Waiting> {
        if problem.needs().is_some() {
            // A client's last backup does not follow from the new centers alone.
            *self = Self::default();
        }
        self.trips.resize(problem.num_clients(), Trip::NONE);
        let mut slots = self.slots;
        for (old, new) in
            self.trips.iter_mut().zip(problem.trips(None, &centers[self.centers..], control))
        {
            if new.distance < old.distance {
                *old = Trip { slot: self.slots + new.slot, ..new };
                slots = slots.max(old.slot + 1);
            }
        }
        (self.centers, self.slots) = (centers.len(), slots);
        (0u32..).zip(&self.trips).map(|(client, trip)| (client, trip.distance, trip.slot)).collect()
    }
}
