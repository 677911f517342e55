//! Shortest paths in a network, found on demand.

mod coverage;
mod forest;
mod groups;
mod network;
mod paths;
mod queue;
mod reach;
mod relocation;
mod several;
mod ticks;

use std::sync::Arc;

pub use ticks::RangeError;

use super::groups::unions_by_rows;
use super::interface::{Distances, Keeper};
use super::query::{Ball, Coverage, Farthest, Relocation, Trip, Unions};
use super::scans::{best_in_balls, coverage_by_lists};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use network::{Graph, NO_SITE, Network};
use paths::Arcs;
use ticks::{Key, Scale};

/// The length of the shortest path from a client's node to a site's node.
///
/// `ends` are the arcs' tails and heads, `lengths` are finite and non-negative, and no node is
/// listed twice in `site_nodes`.
pub fn graph<T: Keeper>(
    num_nodes: usize,
    ends: (&[u32], &[u32]),
    lengths: &[f64],
    directed: bool,
    client_nodes: Vec<u32>,
    site_nodes: Vec<u32>,
) -> Result<T, RangeError> {
    let tag_bits = usize::BITS - num_nodes.leading_zeros();
    // One bit to spare: a search may add an arc that its path already holds.
    let scale = Scale::new(lengths, 127 - tag_bits)?;
    let ticks = || lengths.iter().map(|&length| scale.ticks(length));
    let is_narrow = ticks().sum::<u128>() < 1 << (62 - tag_bits) && ticks().all(|t| t < 1 << 32);
    let along = ends.0.iter().zip(ends.1).zip(ticks()).map(|((&u, &v), ticks)| (u, v, ticks));
    let against = along.clone().map(|(tail, head, ticks)| (head, tail, ticks));
    let mut site_at = vec![NO_SITE; num_nodes];
    (0u32..).zip(&site_nodes).for_each(|(site, &node)| site_at[node as usize] = site);
    macro_rules! build {
        ($key:ty) => {{
            let (forward, backward) = if directed {
                let forward = Arc::new(Arcs::<$key>::new(num_nodes, tag_bits, along));
                (forward, Arc::new(Arcs::new(num_nodes, tag_bits, against)))
            } else {
                let both = Arc::new(Arcs::new(num_nodes, tag_bits, along.chain(against)));
                (both.clone(), both)
            };
            let network = Network { forward, backward, scale, client_nodes, site_nodes, site_at };
            T::keep(Graph::new(Arc::new(network)))
        }};
    }
    Ok(if is_narrow { build!(u64) } else { build!(u128) })
}

impl<K: Key> Distances for Graph<K> {
    fn num_clients(&self) -> usize {
        self.network.client_nodes.len()
    }

    fn num_sites(&self) -> usize {
        self.network.site_nodes.len()
    }

    fn fork(&self) -> Option<Arc<dyn Distances>> {
        Some(Arc::new(Self::new(self.network.clone())))
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        let reach = self.reach(ball, control);
        control.count(3 * reach.sites(ball.radius).len());
        for (distance, sites) in reach.levels(ball.radius) {
            sites.iter().for_each(|&site| visit(site, distance));
        }
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        if let (Some(clients), &[site]) = (clients, centers) {
            return self.trips_to(site, clients, control);
        }
        let ((forest, slots), tag) = (self.forest(centers, control), self.network.forward.tag());
        let trip = |client: u32| {
            let label = forest.labels[self.network.client_nodes[client as usize] as usize];
            match label == K::MAX {
                true => Trip::NONE,
                false => {
                    Trip { slot: slots[(label & tag).low() as usize], distance: self.length(label) }
                }
            }
        };
        let trips: Vec<Trip> = match clients {
            Some(clients) => clients.iter().copied().map(trip).collect(),
            None => (0..self.num_clients() as u32).map(trip).collect(),
        };
        control.count(5 * trips.len());
        trips
    }

    fn several_nearest(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        let (least, tag) = (self.least_labels(centers, count, control), self.network.forward.tag());
        let trip = |&label: &K| match label == K::MAX {
            true => Trip::NONE,
            false => Trip { slot: (label & tag).low(), distance: self.length(label) },
        };
        let nodes = &self.network.client_nodes;
        let trips = |client: u32| least[nodes[client as usize] as usize * count..][..count].iter();
        match clients {
            Some(clients) => clients.iter().copied().flat_map(trips).map(trip).collect(),
            None => (0..nodes.len() as u32).flat_map(trips).map(trip).collect(),
        }
    }

    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        let (forest, slots) = self.forest(centers, control);
        let mut farthest = vec![None; centers.len() + 1];
        let slots = slots.into_iter().chain([centers.len() as u32]);
        for (slot, worst) in slots.zip(self.farthest_labels(&forest, control)) {
            farthest[slot as usize] =
                worst.map(|(label, client)| Farthest { client, distance: self.length(label) });
        }
        farthest
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        row.fill(f64::INFINITY);
        self.explore(Ball { client, radius: f64::MAX }, |site, distance| {
            row[site as usize] = distance;
            true
        });
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let is_known = |ball: &&Ball| self.known_reach(**ball).is_some();
        if 2 * sites.len() < balls.len() - balls.iter().filter(is_known).count() {
            return self.coverage_from_sites(balls, sites, control);
        }
        coverage_by_lists(self.num_sites(), balls, sites, control, |ball, mark| {
            let reach = self.reach(ball, control);
            control.count(2 * reach.sites(ball.radius).len());
            mark.add(reach.sites(ball.radius).iter().copied());
        })
    }

    fn maximal_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        self.local_maxima(balls, usable, control)
    }

    fn unions(
        &self,
        groups: &[Vec<Ball>],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        // With few sites, searches from those are fewer.
        match usable.count() < groups.len() / 8 {
            true => unions_by_rows(self, groups, usable, control),
            false => self.search_groups(groups, usable, control),
        }
    }

    fn next_distance(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        let reach = self.reach(ball, control);
        let mut next = reach.beyond(ball.radius);
        if next.is_none() && reach.radius < limit {
            control.count(self.explore(Ball { radius: limit, ..ball }, |_, distance| {
                next = (distance > ball.radius).then_some(distance);
                next.is_none()
            }));
        }
        next.map_or(limit, |next| next.min(limit))
    }

    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        if let &[(client, weight)] = group {
            let mut best = None;
            control.count(self.explore(Ball { client, radius: f64::MAX }, |site, distance| {
                let cost = weight * distance;
                best = (cost < limit && usable.contains(site)).then_some((site, cost));
                cost < limit && best.is_none()
            }));
            return best;
        }
        best_in_balls(self.num_sites(), group, usable, limit, control, |ball, tally| {
            let reach = self.reach(ball, control);
            control.count(2 * reach.sites(ball.radius).len());
            for (distance, sites) in reach.levels(ball.radius) {
                tally.add(sites.iter().map(|&site| (site, distance)));
            }
        })
    }

    fn can_relocate(&self) -> bool {
        true
    }

    fn relocate(&self, task: Relocation<'_>, control: &Control) -> Vec<u32> {
        self.walk(task, control)
    }
}
