//! Shortest paths in a network, found on demand.

mod paths;
mod ticks;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

pub use ticks::RangeError;

use super::{Ball, Distances, Trip};
use crate::control::Control;
use paths::{Arcs, Search};
use ticks::Scale;

const NO_SITE: u32 = u32::MAX;

/// The length of the shortest path from a client's node to a site's node.
pub struct Graph {
    forward: Arc<Arcs>,
    backward: Arc<Arcs>,
    scale: Scale,
    client_nodes: Vec<u32>,
    site_nodes: Vec<u32>,
    site_at: Vec<u32>,
    searches: Mutex<Vec<Search>>,
}

impl Graph {
    /// `ends` are the arcs' tails and heads, `lengths` are finite and non-negative, and no node is
    /// listed twice in `site_nodes`.
    pub fn new(
        num_nodes: usize,
        ends: (&[u32], &[u32]),
        lengths: &[f64],
        directed: bool,
        client_nodes: Vec<u32>,
        site_nodes: Vec<u32>,
    ) -> Result<Self, RangeError> {
        let tag_bits = usize::BITS - num_nodes.leading_zeros();
        // One bit to spare: a search may add an arc that its path already holds.
        let scale = Scale::new(lengths, 127 - tag_bits)?;
        let ticks: Vec<u128> = lengths.iter().map(|&length| scale.ticks(length)).collect();
        let along = (0..ticks.len()).map(|arc| (ends.0[arc], ends.1[arc], ticks[arc]));
        let against = along.clone().map(|(tail, head, ticks)| (head, tail, ticks));
        let (forward, backward) = if directed {
            let forward = Arc::new(Arcs::new(num_nodes, tag_bits, along));
            (forward, Arc::new(Arcs::new(num_nodes, tag_bits, against)))
        } else {
            let both = Arc::new(Arcs::new(num_nodes, tag_bits, along.chain(against)));
            (both.clone(), both)
        };
        let mut site_at = vec![NO_SITE; num_nodes];
        (0u32..).zip(&site_nodes).for_each(|(site, &node)| site_at[node as usize] = site);
        let searches = Mutex::default();
        Ok(Self { forward, backward, scale, client_nodes, site_nodes, site_at, searches })
    }

    fn search(
        &self,
        arcs: &Arcs,
        sources: &[u32],
        settle: impl FnMut(u32, u128, u32) -> ControlFlow<()>,
    ) {
        let mut search =
            self.searches.lock().unwrap().pop().unwrap_or_else(|| Search::new(arcs.num_nodes()));
        search.run(arcs, sources, settle);
        self.searches.lock().unwrap().push(search);
    }
}

impl Distances for Graph {
    fn num_clients(&self) -> usize {
        self.client_nodes.len()
    }

    fn num_sites(&self) -> usize {
        self.site_nodes.len()
    }

    fn within(&self, ball: Ball, visit: &mut dyn FnMut(u32, f64)) {
        self.search(&self.forward, &[self.client_nodes[ball.client as usize]], |node, ticks, _| {
            let (site, distance) = (self.site_at[node as usize], self.scale.length(ticks));
            if distance > ball.radius {
                return ControlFlow::Break(());
            }
            if site != NO_SITE {
                visit(site, distance);
            }
            ControlFlow::Continue(())
        });
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], _: &Control) -> Vec<Trip> {
        let mut seen = crate::bits::BitSet::empty(self.num_sites());
        let distinct = (0u32..).zip(centers).filter(|&(_, &site)| seen.insert(site));
        let (slots, sources): (Vec<u32>, Vec<u32>) =
            distinct.map(|(slot, &site)| (slot, self.site_nodes[site as usize])).unzip();
        let mut trips = vec![Trip::NONE; self.site_at.len()];
        self.search(&self.backward, &sources, |node, ticks, source| {
            let (slot, distance) = (slots[source as usize], self.scale.length(ticks));
            trips[node as usize] = Trip { slot, distance };
            ControlFlow::Continue(())
        });
        let trip = |client: u32| trips[self.client_nodes[client as usize] as usize];
        match clients {
            Some(clients) => clients.iter().copied().map(trip).collect(),
            None => (0..self.num_clients() as u32).map(trip).collect(),
        }
    }
}
