//! Shortest paths in a network, found on demand.

mod coverage;
mod forest;
mod paths;
mod queue;
mod reach;
mod relocation;
mod several;
mod ticks;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};
pub use ticks::RangeError;

use super::cache::{Cache, lock};
use super::{
    Ball, Coverage, Distances, Farthest, Keeper, Relocation, Trip, best_in_balls, coverage_by_lists,
};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::parameters::distances::HEADROOM;
use forest::Forest;
use paths::{Arcs, Search};
use reach::Reach;
use ticks::{Key, Scale};

const NO_SITE: u32 = u32::MAX;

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

struct Network<K: Key> {
    forward: Arc<Arcs<K>>,
    backward: Arc<Arcs<K>>,
    scale: Scale,
    client_nodes: Vec<u32>,
    site_nodes: Vec<u32>,
    site_at: Vec<u32>,
}

/// A network, and what is kept of its searches.
struct Graph<K: Key> {
    network: Arc<Network<K>>,
    idle: Mutex<Vec<Search<K>>>,
    reaches: Cache<u32, Reach>,
    last: Mutex<Option<Arc<Forest<K>>>>,
}

impl<K: Key> Graph<K> {
    fn new(network: Arc<Network<K>>) -> Self {
        Self { network, idle: Mutex::default(), reaches: Cache::default(), last: Mutex::default() }
    }

    /// Visits at least the ball's sites, by ascending distance, for as long as `visit` says so.
    fn explore(&self, ball: Ball, mut visit: impl FnMut(u32, f64) -> bool) -> usize {
        let Network { forward, scale, client_nodes, site_at, .. } = &*self.network;
        let source = client_nodes[ball.client as usize];
        self.search(forward, source, scale.ticks_beyond(ball.radius), |node, ticks| {
            let site = site_at[node as usize];
            site == NO_SITE || visit(site, scale.length(ticks.widen()))
        })
    }

    fn search(
        &self,
        arcs: &Arcs<K>,
        source: u32,
        most_ticks: u128,
        mut go_on: impl FnMut(u32, K) -> bool,
    ) -> usize {
        let idle = lock(&self.idle).pop();
        let mut search = idle.unwrap_or_else(|| Search::new(arcs));
        let work = search.run(arcs, source, most_ticks, |node, ticks| match go_on(node, ticks) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        });
        lock(&self.idle).push(search);
        work
    }

    /// The trips of some clients to one site, from a search that ends when it has met them all.
    fn trips_to(&self, site: u32, clients: &[u32], control: &Control) -> Vec<Trip> {
        let Network { backward, scale, client_nodes, site_nodes, .. } = &*self.network;
        let nodes = || clients.iter().map(|&client| client_nodes[client as usize]);
        let mut trips: FxHashMap<u32, Trip> = nodes().map(|node| (node, Trip::NONE)).collect();
        let mut left = trips.len();
        let work = self.search(backward, site_nodes[site as usize], u128::MAX, |node, ticks| {
            if let Some(trip) = trips.get_mut(&node) {
                *trip = Trip { slot: 0, distance: scale.length(ticks.widen()) };
                left -= 1;
            }
            left > 0
        });
        control.count(work + 20 * clients.len());
        nodes().map(|node| trips[&node]).collect()
    }

    fn known_reach(&self, ball: Ball) -> Option<Arc<Reach>> {
        self.reaches.get(ball.client).filter(|reach| reach.radius >= ball.radius)
    }

    fn reach(&self, ball: Ball, control: &Control) -> Arc<Reach> {
        if let Some(reach) = self.known_reach(ball) {
            return reach;
        }
        let (mut reach, radius) = (Reach::default(), (ball.radius * HEADROOM).max(0.0));
        control.count(self.explore(Ball { radius, ..ball }, |site, distance| {
            reach.push(site, distance);
            true
        }));
        self.reaches.insert(ball.client, reach.finish(radius))
    }

    /// The paths to the distinct `centers`, and the slot of each root.
    fn forest(&self, centers: &[u32], control: &Control) -> (Arc<Forest<K>>, Vec<u32>) {
        let mut seen = FxHashSet::default();
        let distinct = (0u32..).zip(centers).filter(|&(_, &site)| seen.insert(site));
        let (slots, roots): (Vec<u32>, Vec<u32>) =
            distinct.map(|(slot, &site)| (slot, self.network.site_nodes[site as usize])).unzip();
        if let Some(last) = lock(&self.last).as_ref().filter(|last| last.roots == roots) {
            return (last.clone(), slots);
        }
        let last = lock(&self.last).take().map(Arc::unwrap_or_clone);
        let (forest, work) = Forest::new(&self.network.backward, roots, last);
        control.count(work);
        (lock(&self.last).insert(Arc::new(forest)).clone(), slots)
    }

    fn length(&self, label: K) -> f64 {
        match label == K::MAX {
            true => f64::INFINITY,
            false => self.network.scale.length((label >> self.network.forward.tag_bits).widen()),
        }
    }

    /// The label and the client farthest from each root, and then a client that reaches none.
    fn farthest_labels(&self, forest: &Forest<K>, control: &Control) -> Vec<Option<(K, u32)>> {
        let (tag, none) = (self.network.forward.tag(), forest.roots.len());
        let mut worst: Vec<Option<(K, u32)>> = vec![None; none + 1];
        for (client, &node) in (0u32..).zip(&self.network.client_nodes) {
            let label = forest.labels[node as usize];
            let worst =
                &mut worst[if label == K::MAX { none } else { (label & tag).low() as usize }];
            if worst.is_none_or(|worst| label > worst.0) {
                *worst = Some((label, client));
            }
        }
        control.count(2 * self.num_clients());
        worst
    }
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
