//! Shortest paths in a network, found on demand.

mod balls;
mod cells;
mod coverage;
mod forest;
mod groups;
mod labels;
mod maxima;
mod network;
mod overlay;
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
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use cells::{CELL_NODES, Cells};
use network::{Graph, Network};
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
    let ticks: Vec<u128> = lengths.iter().map(|&length| scale.ticks(length)).collect();
    let is_narrow = ticks.iter().sum::<u128>() < 1 << (62 - tag_bits)
        && ticks.iter().all(|&ticks| ticks < u32::MAX.into());
    let arcs = || ends.0.iter().zip(ends.1).zip(&ticks);
    // The length of a path across a cell must fit where that of an arc does.
    let is_long = |ticks| is_narrow && ticks >= u128::from(u32::MAX) / (CELL_NODES as u128 + 1);
    let long = arcs().filter(|&(_, &ticks)| is_long(ticks));
    let kept: Vec<u32> = long.flat_map(|((&tail, &head), _)| [tail, head]).collect();
    let (cells, numbers) = Cells::new(num_nodes, ends, &kept);
    let number = |node: u32| numbers[node as usize];
    let along = arcs().map(|((&tail, &head), &ticks)| (number(tail), number(head), ticks));
    let [clients, sites] =
        [client_nodes, site_nodes].map(|all| all.into_iter().map(number).collect());
    macro_rules! build {
        ($key:ty) => {{
            let network =
                Network::<$key>::new(cells, along, directed, (scale, tag_bits), (clients, sites));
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
        let Some(limit) = self.network.limit(ball.radius) else { return };
        self.with_scratch(|scratch| {
            let reach = self.reach((ball.client, limit), scratch, control);
            let visit = |site, label| visit(site, self.network.length(label));
            self.visit_sites(&reach, (None, limit), scratch, control, visit);
        });
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        self.trips(clients, centers, control)
    }

    fn several_nearest(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        self.several_trips(clients, centers, count, control)
    }

    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        let (forest, slots) = self.forest(centers, control);
        let mut farthest = vec![None; centers.len() + 1];
        let slots = slots.into_iter().chain([centers.len() as u32]);
        for (slot, worst) in slots.zip(self.network.farthest(&forest, control)) {
            farthest[slot as usize] = worst
                .map(|(label, client)| Farthest { client, distance: self.network.length(label) });
        }
        farthest
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        let (network, control) = (&*self.network, Control::serial());
        row.fill(f64::INFINITY);
        self.with_scratch(|scratch| {
            // Such a search is not kept: whoever asks for one row asks for all.
            let ball = (&[network.client_nodes[client as usize]][..], network.everywhere());
            let reach = self.search(network.forward(), ball, scratch, &control);
            let visit = |site, label| row[site as usize] = network.length(label);
            self.visit_sites(&reach, (None, ball.1), scratch, &control, visit);
        });
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        self.rows(balls, sites, control)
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
            true => unions_by_rows(groups, usable, control, |balls, sites| {
                self.coverage(balls, sites, control)
            }),
            false => self.search_groups(groups, usable, control),
        }
    }

    fn next_distance(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        self.distance_after(ball, limit, control)
    }

    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        self.middle(group, usable, limit, control)
    }

    fn remembers_centers(&self, _of_all_clients: bool) -> bool {
        true
    }

    fn can_relocate(&self) -> bool {
        true
    }

    fn relocate(&self, task: Relocation<'_>, control: &Control) -> Vec<u32> {
        self.walk(task, control)
    }
}
