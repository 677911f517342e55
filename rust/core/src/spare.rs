//! Opens more centers where they shorten the longest trips.

use crate::bits::BitSet;
use crate::control::Control;
use crate::distances::NO_CENTER;
use crate::problem::Problem;

/// How many clients in a row may turn out beyond help before the search for one ends.
const PATIENCE: usize = 2000;

/// Adds usable sites to `centers` until there are `p`, or no site is left.
///
/// This is Gonzalez's farthest-first rule, except that a round helps the worst client of several
/// centers at once: a round costs a pass over all clients, and there may be thousands of centers.
/// Returns the clients that were helped, which lie far apart.
pub fn open_spares(
    problem: &Problem,
    centers: &mut Vec<u32>,
    p: usize,
    control: &Control,
) -> Vec<u32> {
    let mut open = BitSet::empty(problem.num_sites());
    centers.retain(|&site| problem.usable().contains(site) && open.insert(site));
    let mut helped = Vec::new();
    let mut tried = BitSet::empty(problem.num_clients());
    let mut every_client = false;
    while centers.len() < p && !control.stopped() {
        let before = centers.len();
        let goal = p.min(before + (before / 3).max(1));
        let mut queue = waiting(problem, centers, every_client, control);
        queue.retain(|&(client, cost, _)| cost > 0.0 && !tried.contains(client));
        queue.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        let mut relieved = std::collections::HashSet::new();
        let mut failures = 0;
        for (client, cost, slot) in queue {
            if centers.len() == goal || failures == PATIENCE || control.stopped() {
                break;
            }
            if slot != NO_CENTER && relieved.contains(&slot) {
                continue;
            }
            tried.insert(client);
            match problem.best_site(&[client], cost) {
                Some((site, _)) if open.insert(site) => {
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
        every_client |= centers.len() < goal;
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

/// `(client, cost, slot)` of every client, or just of each center's worst.
fn waiting(
    problem: &Problem,
    centers: &[u32],
    every_client: bool,
    control: &Control,
) -> Vec<(u32, f64, u32)> {
    if every_client {
        let trips = (0u32..).zip(problem.trips(None, centers, control));
        return trips.map(|(client, trip)| (client, trip.distance, trip.slot)).collect();
    }
    let worst = (0u32..).zip(problem.stragglers(centers, control));
    worst
        .filter_map(|(slot, worst)| worst.map(|worst| (worst.client, worst.distance, slot)))
        .collect()
}
