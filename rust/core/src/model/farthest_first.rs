//! Opens more centers where they shorten the longest trips (Gonzalez, 1985).

use std::cmp::Reverse;

use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::NO_CENTER;
use crate::model::needs::Needs;
use crate::model::problem::Problem;

/// The traversal ends after this many clients in a row for which no site is better.
const PATIENCE: usize = 2000;
/// Up to this many centers, asking the data for the farthest client beats keeping every cost.
const FEW_CENTERS: usize = 16;
/// A shortlist has one in this many of the list that it was taken from.
const NARROWING: usize = 8;
/// A shortlist of at most this many clients is brought up to date after every center.
const SHORTEST_LIST: usize = 32;

/// Orders clients by their costs, and on a tie puts the first above the others.
type Rank = (u64, Reverse<u32>);

fn rank(client: u32, cost: f64) -> Rank {
    (cost.to_bits(), Reverse(client))
}

/// Adds usable sites to `centers` until there are `p`, or no site is left.
///
/// Each is the best site for the client that costs most by then. Returns those clients, which lie
/// far apart.
pub fn farthest_first(
    problem: &Problem,
    centers: &mut Vec<u32>,
    p: usize,
    control: &Control,
) -> Vec<u32> {
    let mut closed = problem.usable().clone();
    centers.retain(|&site| closed.take(site));
    if let Some(needs) = problem.needs() {
        fill_quotas(problem, needs, centers, p);
        centers.iter().for_each(|&site| closed.remove(site));
    }
    let hopeless = BitSet::empty(problem.num_clients());
    let mut traversal = Traversal {
        problem,
        control,
        p,
        centers,
        closed,
        helped: Vec::new(),
        hopeless,
        failures: 0,
    };
    if problem.needs().is_some_and(|needs| needs.most_backup() > 0) {
        traversal.in_rounds();
    } else {
        traversal.one_by_one();
    }

    // Nobody gains from the rest, or time is up: spread them over the remaining sites.
    let Traversal { centers, closed, helped, .. } = traversal;
    if let Some(missing @ 1..) = p.checked_sub(centers.len()) {
        centers.extend(closed.iter().step_by((closed.count() / missing).max(1)).take(missing));
    }
    helped
}

struct Traversal<'a> {
    problem: &'a Problem,
    control: &'a Control,
    p: usize,
    centers: &'a mut Vec<u32>,
    closed: BitSet,
    helped: Vec<u32>,
    /// The clients for which no site is better.
    hopeless: BitSet,
    failures: usize,
}

/// Every client that ranks at least `floor`, as of the first `known` centers.
struct Shortlist {
    ranks: Vec<Rank>,
    floor: Rank,
    known: usize,
}

impl Traversal<'_> {
    fn goes_on(&self) -> bool {
        self.centers.len() < self.p && self.failures < PATIENCE && !self.control.stopped()
    }

    /// Opens the best site for that client, and tells whether there was a better one.
    fn help(&mut self, (cost, Reverse(client)): Rank) -> bool {
        let (cost, control) = (f64::from_bits(cost), self.control);
        let best = self.problem.best_site_among(&[client], &self.closed, cost, control);
        if let Some((site, _)) = best {
            self.closed.remove(site);
            self.centers.push(site);
            self.helped.push(client);
            self.failures = 0;
        } else {
            self.hopeless.insert(client);
            self.failures += 1;
        }
        best.is_some()
    }

    /// Costs only fall. So the farthest client is on a shortlist of those that were farthest, for
    /// as long as any is left there, and a longer list need hear of new centers only in batches.
    fn one_by_one(&mut self) {
        let (problem, control) = (self.problem, self.control);
        while self.p <= FEW_CENTERS && self.failures == 0 && self.goes_on() {
            let farthest = problem.farthest_clients(self.centers, control).into_iter().flatten();
            let ranks = farthest.map(|worst| rank(worst.client, worst.distance));
            self.help(ranks.max().expect("there is a client"));
        }
        if !self.goes_on() {
            return;
        }
        let trips = (0..).zip(problem.trips(None, self.centers, control));
        let ranks = trips.map(|(client, trip)| rank(client, trip.distance)).collect();
        // A client at no cost cannot gain.
        let floor = (1, Reverse(u32::MAX));
        let mut lists = vec![Shortlist { ranks, floor, known: self.centers.len() }];
        while self.goes_on() {
            let Some(list) = lists.last_mut() else { return };
            self.update(list);
            if list.ranks.len() > SHORTEST_LIST {
                let (count, known) = (list.ranks.len() / NARROWING, list.known);
                let floor = *list.ranks.clone().select_nth_unstable_by(count, |a, b| b.cmp(a)).1;
                let ranks = list.ranks.iter().copied().filter(|&rank| rank >= floor).collect();
                lists.push(Shortlist { ranks, floor, known });
            } else if let Some(&farthest) = list.ranks.iter().max() {
                self.help(farthest);
            } else {
                lists.pop();
            }
        }
    }

    fn update(&self, list: &mut Shortlist) {
        let (problem, control) = (self.problem, self.control);
        if list.known < self.centers.len() {
            let clients: Vec<u32> = list.ranks.iter().map(|rank| rank.1.0).collect();
            let is_most = 2 * clients.len() > problem.num_clients();
            let asked = (!is_most).then_some(&clients[..]);
            let trips = problem.trips_since(asked, self.centers, list.known, control);
            for (at, (cost, Reverse(client))) in list.ranks.iter_mut().enumerate() {
                let trip = trips[if is_most { *client as usize } else { at }];
                *cost = trip.distance.to_bits().min(*cost);
            }
            list.known = self.centers.len();
        }
        list.ranks.retain(|&rank| rank >= list.floor && !self.hopeless.contains(rank.1.0));
        control.count(10 * list.ranks.len());
    }

    /// A client's last backup does not follow from the new centers alone. So each round takes a
    /// pass over all clients, and helps the worst client of several centers.
    fn in_rounds(&mut self) {
        while self.goes_on() {
            let before = self.centers.len();
            let trips = (0..).zip(self.problem.trips(None, self.centers, self.control));
            let waiting = trips
                .filter(|(client, trip)| trip.distance > 0.0 && !self.hopeless.contains(*client));
            let waiting = waiting.map(|(client, trip)| (rank(client, trip.distance), trip.slot));
            let mut queue: std::collections::BinaryHeap<_> = waiting.collect();
            let mut relieved = rustc_hash::FxHashSet::default();
            while self.centers.len() < before + (before / 3).max(1) && self.goes_on() {
                let Some((farthest, slot)) = queue.pop() else { break };
                if (slot == NO_CENTER || !relieved.contains(&slot)) && self.help(farthest) {
                    relieved.insert(slot);
                }
            }
            if self.centers.len() == before {
                return;
            }
        }
    }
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
