//! Shortest paths in a network, found on demand.

mod paths;
mod reach;
mod ticks;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub use ticks::RangeError;

use super::{Ball, Coverage, Distances, Trip, best_in_balls, coverage_by_rows};
use crate::bits::{BitRows, BitSet};
use crate::control::{Control, Stopped};
use paths::{Arcs, Search};
use reach::{Reach, Reaches};
use ticks::Scale;

const NO_SITE: u32 = u32::MAX;
/// A search goes this much farther than asked, so that a slightly larger radius needs no new one.
const HEADROOM: f64 = 1.1;
/// The most words of a plain table of sites by balls.
const TABLE_WORDS: usize = 1 << 23;

/// The length of the shortest path from a client's node to a site's node.
pub struct Graph {
    forward: Arc<Arcs>,
    backward: Arc<Arcs>,
    scale: Scale,
    client_nodes: Vec<u32>,
    site_nodes: Vec<u32>,
    site_at: Vec<u32>,
    memory: Mutex<Memory>,
}

/// What is kept between calls. It changes no answer.
#[derive(Default)]
struct Memory {
    idle: Vec<Search>,
    reaches: Reaches,
    /// The last centers asked about, and each node's trip to them.
    last: Option<(Vec<u32>, Arc<Vec<Trip>>)>,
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
        let memory = Mutex::default();
        Ok(Self { forward, backward, scale, client_nodes, site_nodes, site_at, memory })
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn search(
        &self,
        arcs: &Arcs,
        sources: &[u32],
        settle: impl FnMut(u32, u128, u32) -> ControlFlow<()>,
    ) {
        let idle = self.memory().idle.pop();
        let mut search = idle.unwrap_or_else(|| Search::new(arcs.num_nodes()));
        search.run(arcs, sources, settle);
        self.memory().idle.push(search);
    }

    /// Visits sites by ascending distance from the client for as long as `visit` says so.
    fn explore(&self, client: u32, mut visit: impl FnMut(u32, f64) -> bool) {
        self.search(&self.forward, &[self.client_nodes[client as usize]], |node, ticks, _| {
            let site = self.site_at[node as usize];
            if site == NO_SITE || visit(site, self.scale.length(ticks)) {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
    }

    /// The ball's sites, and at least the nearest one beyond it.
    fn reach(&self, Ball { client, radius }: Ball) -> Arc<Reach> {
        if let Some(reach) = self.memory().reaches.get(client, radius) {
            return reach;
        }
        let mut reach = Reach { frontier: f64::INFINITY, ..Reach::default() };
        self.explore(client, |site, distance| {
            reach.sites.push(site);
            reach.distances.push(distance);
            if distance > radius * HEADROOM {
                reach.frontier = distance;
            }
            reach.frontier == f64::INFINITY
        });
        reach.sites.shrink_to_fit();
        reach.distances.shrink_to_fit();
        let reach = Arc::new(reach);
        self.memory().reaches.insert(client, reach.clone());
        reach
    }

    /// Each node's trip, from one search that starts at all centers at once.
    fn trips(&self, centers: &[u32]) -> Arc<Vec<Trip>> {
        if let Some((_, trips)) = self.memory().last.as_ref().filter(|last| last.0 == centers) {
            return trips.clone();
        }
        let mut seen = BitSet::empty(self.num_sites());
        let distinct = (0u32..).zip(centers).filter(|&(_, &site)| seen.insert(site));
        let (slots, sources): (Vec<u32>, Vec<u32>) =
            distinct.map(|(slot, &site)| (slot, self.site_nodes[site as usize])).unzip();
        let mut trips = vec![Trip::NONE; self.site_at.len()];
        self.search(&self.backward, &sources, |node, ticks, source| {
            let (slot, distance) = (slots[source as usize], self.scale.length(ticks));
            trips[node as usize] = Trip { slot, distance };
            ControlFlow::Continue(())
        });
        let trips = Arc::new(trips);
        self.memory().last = Some((centers.to_vec(), trips.clone()));
        trips
    }

    /// Drops each site that the next one along some arc dominates, which is most of them.
    ///
    /// Among equal sets only the later site yields, so a chain of such steps ends at a kept site.
    fn thin_out(&self, strips: &[Vec<u64>], width: usize, usable: &BitSet) -> Coverage {
        let set = |site: u32| strips.iter().map(move |strip| strip[site as usize]);
        let within = |a, b| set(a).zip(set(b)).all(|(a, b)| a & !b == 0);
        let mut coverage = Coverage { sites: Vec::new(), balls: BitRows::new(width) };
        for site in usable.iter() {
            let nodes = self.backward.heads(self.site_nodes[site as usize]);
            let dominated = nodes.iter().map(|&node| self.site_at[node as usize]).any(|other| {
                other != NO_SITE
                    && usable.contains(other)
                    && within(site, other)
                    && (other < site || !within(other, site))
            });
            if !dominated && set(site).any(|word| word != 0) {
                coverage.sites.push(site);
                coverage.balls.push_words(set(site));
            }
        }
        coverage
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
        let reach = self.reach(ball);
        (0..reach.count(ball.radius)).for_each(|at| visit(reach.sites[at], reach.distances[at]));
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], _: &Control) -> Vec<Trip> {
        let trips = self.trips(centers);
        let trip = |client: u32| trips[self.client_nodes[client as usize] as usize];
        match clients {
            Some(clients) => clients.iter().copied().map(trip).collect(),
            None => (0..self.num_clients() as u32).map(trip).collect(),
        }
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        row.fill(f64::INFINITY);
        self.explore(client, |site, distance| {
            row[site as usize] = distance;
            true
        });
    }

    fn coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        let num_sites = self.num_sites();
        if num_sites * balls.len().div_ceil(64) > TABLE_WORDS {
            return coverage_by_rows(num_sites, balls, control, |balls, rows| {
                let mut set = BitSet::empty(num_sites);
                for &ball in balls.iter().take_while(|_| !control.stopped()) {
                    let reach = self.reach(ball);
                    let sites = &reach.sites[..reach.count(ball.radius)];
                    sites.iter().for_each(|&site| _ = set.insert(site));
                    rows.push_words(set.words().iter().zip(usable.words()).map(|(a, b)| a & b));
                    sites.iter().for_each(|&site| set.remove(site));
                }
            });
        }
        let strips = control.map(balls.chunks(64), balls.len() * self.site_at.len(), |balls| {
            let mut strip = vec![0u64; num_sites];
            for (bit, &ball) in balls.iter().enumerate() {
                control.check()?;
                let reach = self.reach(ball);
                for &site in &reach.sites[..reach.count(ball.radius)] {
                    strip[site as usize] |= 1 << bit;
                }
            }
            Ok(strip)
        });
        let strips = strips.into_iter().collect::<Result<Vec<_>, _>>()?;
        Ok(self.thin_out(&strips, balls.len(), usable))
    }

    fn next_distance(&self, ball: Ball, limit: f64) -> f64 {
        let reach = self.reach(ball);
        reach.distances.get(reach.count(ball.radius)).map_or(limit, |next| next.min(limit))
    }

    fn best_site(&self, group: &[(u32, f64)], usable: &BitSet, limit: f64) -> Option<(u32, f64)> {
        if let &[(client, weight)] = group {
            let mut best = None;
            self.explore(client, |site, distance| {
                let cost = weight * distance;
                best = (cost < limit && usable.contains(site)).then_some((site, cost));
                cost < limit && best.is_none()
            });
            return best;
        }
        best_in_balls(self.num_sites(), group, usable, limit, |ball, tally| {
            let reach = self.reach(ball);
            let sites = &reach.sites[..reach.count(ball.radius)];
            tally.add(sites.iter().copied().zip(reach.distances.iter().copied()));
        })
    }
}
