//! Swaps centers to lower the mean distance while the radius holds.
//!
//! With each client's two nearest centers at hand, one pass over the clients prices a site against
//! every center at once (Whitaker's fast interchange), and needs no matrix.

use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::{Distances, NO_CENTER, Trip, nearest_by_groups};
use crate::model::service::Service;
use crate::variants::outliers::Allowance;

/// Up to this many pairs of a client and a site, a round tries every site.
const FULL_ROUND: usize = 1 << 22;
/// A round that cannot try every site tries this many near each center.
const NEIGHBOURS: usize = 12;
/// The search ends after this many rounds among neighbours without a gain.
const PATIENCE: usize = 4;

/// Sums over clients: of demand × distance and of demand where served, and of units where not.
#[derive(Clone, Copy, Default)]
struct Totals {
    travel: f64,
    demand: f64,
    lost: i128,
}

impl Totals {
    fn add(&mut self, other: Self, sign: i8) {
        self.travel += f64::from(sign) * other.travel;
        self.demand += f64::from(sign) * other.demand;
        self.lost += i128::from(sign) * other.lost;
    }

    fn mean(&self) -> f64 {
        self.travel / self.demand
    }
}

/// The nearest and the second nearest center of each of `clients`. After the deadline, the second
/// may be missing.
///
/// [`Distances::several_nearest`] would search a whole network for a few clients. Taken in turn,
/// each group's query only mends the shortest paths of the last.
pub fn two_nearest(
    distances: &dyn Distances,
    clients: &[u32],
    centers: &[u32],
    control: &Control,
) -> Vec<[Trip; 2]> {
    let nearest = |group: Option<&[u32]>, open: &[u32]| match group {
        Some(group) if open.len() < centers.len() && control.stopped() => {
            vec![Trip::NONE; group.len()]
        }
        _ => distances.nearest(group, open, control),
    };
    nearest_by_groups(Some(clients), centers, 2, &Control::serial(), nearest).as_chunks().0.to_vec()
}

/// Improves `centers`, of which those that are `usable` may be swapped for other usable sites.
/// It keeps what it has when time is up, or when it has looked at `most_pairs`.
pub fn lower_mean(
    service: Service<'_>,
    allowance: &Allowance,
    demand: &[f64],
    usable: &BitSet,
    centers: Vec<u32>,
    (most_pairs, seed): (usize, u64),
    control: &Control,
) -> Vec<u32> {
    let clients: Vec<u32> = (0..demand.len() as u32).collect();
    let trips = two_nearest(service.distances, &clients, &centers, control);
    let mut search = MeanSearch { service, allowance, demand, usable, centers, trips, control };
    let mut rng = fastrand::Rng::with_seed(seed);
    let every_site = demand.len() * usable.count() <= FULL_ROUND;
    let (mut failures, mut work) = (0, 0);
    while failures < if every_site { 1 } else { PATIENCE } {
        failures += 1;
        let mut sites =
            if every_site { usable.iter().collect() } else { search.neighbours(&mut rng) };
        rng.shuffle(&mut sites);
        for site in sites {
            work += demand.len();
            if control.stopped() || work > most_pairs {
                return search.centers;
            }
            if !search.centers.contains(&site) && search.try_site(site) {
                failures = 0;
            }
        }
    }
    search.centers
}

struct MeanSearch<'a> {
    service: Service<'a>,
    allowance: &'a Allowance,
    demand: &'a [f64],
    usable: &'a BitSet,
    centers: Vec<u32>,
    trips: Vec<[Trip; 2]>,
    control: &'a Control,
}

impl MeanSearch<'_> {
    fn totals(&self, client: u32, distance: f64) -> Totals {
        let demand = self.demand[client as usize];
        if self.service.serves(client, distance) {
            Totals { travel: demand * distance, demand, lost: 0 }
        } else {
            Totals { lost: self.allowance.units(client) as i128, ..Totals::default() }
        }
    }

    /// Swaps `site` in, if that is feasible and better for some center.
    fn try_site(&mut self, site: u32) -> bool {
        let column = self.service.distances.nearest(None, &[site], self.control);
        let (mut now, mut added) = (Totals::default(), Totals::default());
        let mut removals = vec![Totals::default(); self.centers.len()];
        for ((client, [first, second]), new) in (0u32..).zip(&self.trips).zip(&column) {
            now.add(self.totals(client, first.distance), 1);
            let with = self.totals(client, first.distance.min(new.distance));
            added.add(with, 1);
            if first.distance < new.distance {
                let removal = &mut removals[first.slot as usize];
                removal.add(self.totals(client, second.distance.min(new.distance)), 1);
                removal.add(with, -1);
            }
        }
        let (mut least, mut best) = (now.mean() * (1.0 - 1e-12), None);
        for (slot, mut after) in (0u32..).zip(removals) {
            after.add(added, 1);
            let movable = self.usable.contains(self.centers[slot as usize]);
            if movable && after.lost <= self.allowance.limit() as i128 && after.mean() < least {
                (least, best) = (after.mean(), Some(slot));
            }
        }
        best.inspect(|&slot| self.swap(slot, site, &column)).is_some()
    }

    fn swap(&mut self, slot: u32, site: u32, column: &[Trip]) {
        self.centers[slot as usize] = site;
        let mut orphans = Vec::new();
        for ((client, trips), new) in (0u32..).zip(&mut self.trips).zip(column) {
            let new = Trip { slot, ..*new };
            if trips.iter().any(|trip| trip.slot == slot) {
                orphans.push(client);
            } else if new.distance < trips[0].distance {
                *trips = [new, trips[0]];
            } else if new.distance < trips[1].distance {
                trips[1] = new;
            }
        }
        let fresh = two_nearest(self.service.distances, &orphans, &self.centers, self.control);
        for (client, trips) in orphans.into_iter().zip(fresh) {
            self.trips[client as usize] = trips;
        }
    }

    /// Sites around each center's nearest client. Near ones are likelier, since the radius leaves
    /// most centers little room. One random site for each lets a spare center move far.
    fn neighbours(&self, rng: &mut fastrand::Rng) -> Vec<u32> {
        let mut anchors = vec![(f64::INFINITY, 0); self.centers.len()];
        for (client, [trip, _]) in (0u32..).zip(&self.trips) {
            if trip.slot != NO_CENTER && trip.distance < anchors[trip.slot as usize].0 {
                anchors[trip.slot as usize] = (trip.distance, client);
            }
        }
        let mut sites = Vec::new();
        for (_, client) in anchors.into_iter().take_while(|_| !self.control.stopped()) {
            let mut near = Vec::new();
            self.service.sites(client, self.control, |site, distance| near.push((distance, site)));
            near.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
            let ranks =
                (0..NEIGHBOURS).map(|_| ((near.len() + 1) as f64).powf(rng.f64()) as usize - 1);
            sites.extend(ranks.filter_map(|rank| near.get(rank)).map(|&(_, site)| site));
            sites.push(rng.u32(..self.service.distances.num_sites() as u32));
        }
        sites.retain(|&site| self.usable.contains(site));
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}
