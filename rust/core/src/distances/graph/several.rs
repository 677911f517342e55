//! Each node's nearest few centers.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::cells::{Cell, GATES};
use super::network::{Graph, Network, Scratch};
use super::ticks::Key;
use crate::base::control::Control;
use crate::distances::query::Trip;

/// The least labels of some centers, tagged with their slots.
struct Several<K> {
    count: usize,
    /// `count` for each junction, ascending.
    junctions: Vec<K>,
    /// For each center in a cell, by the cell's first node: the labels of the paths that stay in it.
    inner: FxHashMap<u32, Vec<Vec<K>>>,
}

/// Puts a label in its place among ascending ones, and drops the last.
#[inline(always)]
fn insert<K: Key>(labels: &mut [K], mut label: K) {
    for known in labels {
        (*known, label) = (label.min(*known), label.max(*known));
    }
}

impl<K: Key> Several<K> {
    /// A center's search ends at junctions that have `count` nearer centers: those are nearer to
    /// every node whose shortest path leads through there, too.
    fn new(
        network: &Network<K>,
        (centers, count): (&[u32], usize),
        scratch: &mut Scratch<K>,
        control: &Control,
    ) -> Self {
        // Between searches, a junction's label is the last of its least.
        let Scratch { labels, queue, .. } = scratch;
        labels.clear();
        let junctions = vec![K::MAX; count * labels.junctions.len()];
        let mut several = Self { count, junctions, inner: FxHashMap::default() };
        // In a random order, the searches soon get short.
        let mut order: Vec<(u32, u32)> = (0..).zip(centers.iter().copied()).collect();
        fastrand::Rng::with_seed(0).shuffle(&mut order);
        for (slot, site) in order {
            let source = (&[network.site_nodes[site as usize]][..], slot);
            let work = labels.start(network.backward(), source, K::MAX, queue)
                + labels.spread(network.backward().1, K::MAX, queue, |junction, label| {
                    insert(&mut several.junctions[junction as usize * count..][..count], label);
                    ControlFlow::Continue(())
                });
            control.count(work + 5 * labels.touched.len());
            for junction in labels.touched.drain(..).map(|junction| junction as usize) {
                labels.junctions[junction] = several.junctions[(junction + 1) * count - 1];
            }
            for (first, inner) in labels.inner.drain() {
                several.inner.entry(first).or_default().push(inner);
            }
        }
        labels.junctions.fill(K::MAX);
        several
    }

    /// Writes the least labels of some nodes of a cell, from `first` on, over labels of `K::MAX`.
    fn fill(&self, network: &Network<K>, cell: &Cell, first: u32, least: &mut [K]) {
        let (count, tag, overlay) = (self.count, network.tag(), network.backward().1);
        let of_gate = |gate: u32| &self.junctions[gate as usize * count..][..count];
        if cell.is_junction {
            return least.copy_from_slice(of_gate(cell.gates[0]));
        }
        let inner = self.inner.get(&cell.first).map_or(&[][..], Vec::as_slice);
        let slot_of = |inner: &Vec<K>| inner.iter().min().map(|&label| label & tag);
        let mut offer = |slot: K, inner: Option<&Vec<K>>| {
            let mut gates = [K::MAX; GATES];
            for (label, &gate) in gates.iter_mut().zip(cell.gates()) {
                *label = *of_gate(gate).iter().find(|&&l| l & tag == slot).unwrap_or(&K::MAX);
            }
            for (node, least) in (first..).zip(least.chunks_exact_mut(count)) {
                let inner = inner.map_or(K::MAX, |inner| inner[(node - cell.first) as usize]);
                insert(least, overlay.through(&gates, &overlay.depths[node as usize]).min(inner));
            }
        };
        inner
            .iter()
            .for_each(|inner| slot_of(inner).into_iter().for_each(|s| offer(s, Some(inner))));
        for (at, &gate) in cell.gates().iter().enumerate() {
            for slot in of_gate(gate).iter().filter(|&&label| label != K::MAX).map(|&l| l & tag) {
                let has_slot = |&gate: &u32| of_gate(gate).iter().any(|&l| l & tag == slot);
                if !cell.gates[..at].iter().any(has_slot)
                    && inner.iter().all(|inner| slot_of(inner) != Some(slot))
                {
                    offer(slot, None);
                }
            }
        }
    }
}

impl<K: Key> Graph<K> {
    /// See [`Distances::several_nearest`].
    pub(super) fn several_trips(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        const CLIENTS_PER_TASK: usize = 1 << 12;
        let network = &*self.network;
        let several =
            self.with_scratch(|scratch| Several::new(network, (centers, count), scratch, control));
        let len = clients.map_or(network.client_nodes.len(), <[u32]>::len);
        let fill = |cell: &Cell, least: &mut [K]| several.fill(network, cell, cell.first, least);
        let all =
            (8 * len > network.num_nodes()).then(|| network.by_cells(count, 8, control, fill));
        let mut trips = vec![Trip::NONE; count * len];
        let work = trips.len() * if all.is_some() { 5 } else { 60 };
        control.count(work);
        control.map(
            trips.chunks_mut(count * CLIENTS_PER_TASK).enumerate(),
            work,
            |(task, trips)| {
                let mut own = vec![K::MAX; count];
                for (at, trips) in (task * CLIENTS_PER_TASK..).zip(trips.chunks_exact_mut(count)) {
                    let node =
                        network.client_nodes[clients.map_or(at, |clients| clients[at] as usize)];
                    let least = match &all {
                        Some(all) => &all[node as usize * count..][..count],
                        None => {
                            own.fill(K::MAX);
                            several.fill(network, network.cells.of(node), node, &mut own);
                            &own
                        }
                    };
                    trips
                        .iter_mut()
                        .zip(least)
                        .for_each(|(trip, &label)| *trip = network.trip(label));
                }
            },
        );
        trips
    }
}
