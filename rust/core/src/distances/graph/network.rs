//! A network, and the searches of it that are kept for later queries.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use rustc_hash::{FxHashMap, FxHashSet};

use super::forest::Forest;
use super::paths::{Arcs, Dijkstra};
use super::reach::Reach;
use super::ticks::{Key, Scale};
use crate::base::control::Control;
use crate::distances::cache::{Cache, lock};
use crate::distances::query::{Ball, Trip};

/// A search goes this many times as far as asked, to serve a slightly larger radius too.
const HEADROOM: f64 = 1.06;

/// What [`Network::site_at`] holds for a node that is no site.
pub const NO_SITE: u32 = u32::MAX;

pub struct Network<K: Key> {
    pub forward: Arc<Arcs<K>>,
    pub backward: Arc<Arcs<K>>,
    pub scale: Scale,
    pub client_nodes: Vec<u32>,
    pub site_nodes: Vec<u32>,
    pub site_at: Vec<u32>,
}

/// A network, and what is kept of its searches.
pub struct Graph<K: Key> {
    pub network: Arc<Network<K>>,
    idle: Mutex<Vec<Dijkstra<K>>>,
    reaches: Cache<u32, Reach>,
    last: Mutex<Option<Arc<Forest<K>>>>,
}

impl<K: Key> Graph<K> {
    pub fn new(network: Arc<Network<K>>) -> Self {
        Self { network, idle: Mutex::default(), reaches: Cache::default(), last: Mutex::default() }
    }

    /// Visits at least the ball's sites, by ascending distance, for as long as `visit` says so.
    pub fn explore(&self, ball: Ball, mut visit: impl FnMut(u32, f64) -> bool) -> usize {
        let Network { forward, scale, client_nodes, site_at, .. } = &*self.network;
        let source = client_nodes[ball.client as usize];
        self.search(forward, &[source], scale.ticks_beyond(ball.radius), |node, ticks| {
            let site = site_at[node as usize];
            site == NO_SITE || visit(site, scale.length(ticks.widen()))
        })
    }

    pub fn search(
        &self,
        arcs: &Arcs<K>,
        sources: &[u32],
        most_ticks: u128,
        mut go_on: impl FnMut(u32, K) -> bool,
    ) -> usize {
        let idle = lock(&self.idle).pop();
        let mut search = idle.unwrap_or_else(|| Dijkstra::new(arcs));
        let work = search.run(arcs, sources, most_ticks, |node, ticks| match go_on(node, ticks) {
            true => ControlFlow::Continue(()),
            false => ControlFlow::Break(()),
        });
        lock(&self.idle).push(search);
        work
    }

    /// The trips of some clients to one site, from a search that ends when it has met them all.
    pub fn trips_to(&self, site: u32, clients: &[u32], control: &Control) -> Vec<Trip> {
        let Network { backward, scale, client_nodes, site_nodes, .. } = &*self.network;
        let nodes = || clients.iter().map(|&client| client_nodes[client as usize]);
        let mut trips: FxHashMap<u32, Trip> = nodes().map(|node| (node, Trip::NONE)).collect();
        let mut left = trips.len();
        let work = self.search(backward, &[site_nodes[site as usize]], u128::MAX, |node, ticks| {
            if let Some(trip) = trips.get_mut(&node) {
                *trip = Trip { slot: 0, distance: scale.length(ticks.widen()) };
                left -= 1;
            }
            left > 0
        });
        control.count(work + 20 * clients.len());
        nodes().map(|node| trips[&node]).collect()
    }

    pub fn known_reach(&self, ball: Ball) -> Option<Arc<Reach>> {
        self.reaches.get(ball.client).filter(|reach| reach.radius >= ball.radius)
    }

    pub fn reach(&self, ball: Ball, control: &Control) -> Arc<Reach> {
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
    pub fn forest(&self, centers: &[u32], control: &Control) -> (Arc<Forest<K>>, Vec<u32>) {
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

    pub fn length(&self, label: K) -> f64 {
        match label == K::MAX {
            true => f64::INFINITY,
            false => self.network.scale.length((label >> self.network.forward.tag_bits).widen()),
        }
    }

    /// The label and the client farthest from each root, and then a client that reaches none.
    pub fn farthest_labels(&self, forest: &Forest<K>, control: &Control) -> Vec<Option<(K, u32)>> {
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
        control.count(2 * self.network.client_nodes.len());
        worst
    }
}
