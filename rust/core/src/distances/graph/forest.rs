//! Each node's nearest center.

use std::ops::ControlFlow;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::cells::{CELL_NODES, Cell};
use super::labels::{LABEL_WORK, Labels};
use super::network::{Forest, Graph, NOBODY, Network, Scratch};
use super::ticks::Key;
use crate::base::control::Control;
use crate::distances::cache::lock;
use crate::distances::query::Trip;
use crate::distances::scans::trips_by_rows;

/// With fewer than one client to this many junctions, a search ends when it has met them all.
const JUNCTIONS_PER_CLIENT: usize = 2;

/// The positions of `known` among `roots`, if they all occur there in the same order.
fn positions(known: &[u32], roots: &[u32]) -> Option<Vec<u32>> {
    let mut rest = (0u32..).zip(roots);
    known.iter().map(|root| rest.find(|pair| pair.1 == root).map(|pair| pair.0)).collect()
}

impl<K: Key> Graph<K> {
    /// The slots and the nodes of the distinct `centers`.
    fn roots(&self, centers: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let mut seen = FxHashSet::with_capacity_and_hasher(centers.len(), Default::default());
        let distinct = (0u32..).zip(centers).filter(|&(_, &site)| seen.insert(site));
        distinct.map(|(slot, &site)| (slot, self.network.site_nodes[site as usize])).unzip()
    }

    /// The paths to the distinct `centers`, and the slot of each root.
    pub(super) fn forest(&self, centers: &[u32], control: &Control) -> (Arc<Forest<K>>, Vec<u32>) {
        let (slots, roots) = self.roots(centers);
        (self.grow(roots, control), slots)
    }

    /// If the roots of the last forest all occur among `roots`, in the same order, its labels still
    /// stand for real paths and rank ties rightly. Then only what a new root wins is searched.
    fn grow(&self, roots: Vec<u32>, control: &Control) -> Arc<Forest<K>> {
        let (network, mut work) = (&*self.network, 10 * roots.len());
        if let Some(last) = lock(&self.last).as_ref().filter(|last| last.roots == roots) {
            return last.clone();
        }
        let last = lock(&self.last).take();
        let known = last.and_then(|last| Some((positions(&last.roots, &roots)?, last)));
        let (tags, mut labels) = match known {
            Some((tags, last)) => (tags, Arc::unwrap_or_clone(last).labels),
            None => (Vec::new(), Labels::new(&network.cells)),
        };
        if tags.last().is_some_and(|&last| last as usize >= tags.len()) {
            let (tag, inner) = (network.tag(), labels.inner.values_mut().flatten());
            for label in labels.junctions.iter_mut().chain(inner).filter(|label| **label != K::MAX)
            {
                *label = *label & !tag | K::narrow(tags[(*label & tag).low() as usize].into());
                work += 2;
            }
        }
        self.with_scratch(|Scratch { queue, .. }| {
            let mut known = tags.iter().peekable();
            for (tag, &root) in (0..).zip(&roots).filter(|(at, _)| known.next_if_eq(&at).is_none())
            {
                work += labels.start(network.backward(), (&[root], tag), K::MAX, queue);
            }
            let go_on = |_, _| ControlFlow::Continue(());
            work += labels.spread(network.backward().1, K::MAX, queue, go_on);
        });
        labels.touched.clear();
        control.count(work);
        lock(&self.last).insert(Arc::new(Forest { roots, labels })).clone()
    }

    /// See [`Distances::nearest`].
    pub(super) fn trips(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        control: &Control,
    ) -> Vec<Trip> {
        let (network, (slots, roots)) = (&*self.network, self.roots(centers));
        let trip = |label: K| {
            let trip = network.trip(label);
            Trip { slot: slots.get(trip.slot as usize).copied().unwrap_or(trip.slot), ..trip }
        };
        let node = |client: u32| network.client_nodes[client as usize];
        let count = clients.map_or(network.client_nodes.len(), <[u32]>::len);
        let trips_by = |labels: &Labels<K>| {
            let trip = |client| trip(labels.of(network.backward(), node(client)));
            trips_by_rows(clients, count, 3 * LABEL_WORK, control, trip)
        };
        let is_known = |last: &Arc<Forest<K>>| positions(&last.roots, &roots).is_some();
        let is_few = JUNCTIONS_PER_CLIENT * count < network.cells.junctions.len();
        if let Some(clients) = clients.filter(|_| is_few)
            && !lock(&self.last).as_ref().is_some_and(is_known)
        {
            return self.with_scratch(|scratch| {
                control.count(network.meet(&roots, clients, scratch));
                trips_by(&scratch.labels)
            });
        }
        let forest = self.grow(roots, control);
        if 4 * count < network.num_nodes() {
            return trips_by(&forest.labels);
        }
        let labels = network.by_cells(1, 3, control, |cell, labels| {
            forest.labels.fill(network.backward().1, cell, labels);
        });
        trips_by_rows(clients, count, 6, control, |client| trip(labels[node(client) as usize]))
    }
}

impl<K: Key> Network<K> {
    /// Searches from `roots` until the gates of all `clients` have their labels. Returns the work.
    fn meet(&self, roots: &[u32], clients: &[u32], scratch: &mut Scratch<K>) -> usize {
        let Scratch { labels, queue, .. } = scratch;
        let cells = clients.iter().map(|&client| self.cells.of(self.client_nodes[client as usize]));
        let mut left: FxHashSet<u32> = cells.flat_map(Cell::gates).copied().collect();
        labels.clear();
        let start = |(tag, &root)| labels.start(self.backward(), (&[root], tag), K::MAX, queue);
        let (work, mut last) = ((0..).zip(roots).map(start).sum::<usize>(), K::narrow(0));
        let settle = |junction, label: K| {
            if left.remove(&junction) {
                last = label | self.tag();
            }
            // An earlier root may still come with equal ticks.
            match left.is_empty() && label > last {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        };
        work + 30 * clients.len() + labels.spread(self.backward().1, K::MAX, queue, settle)
    }

    /// `count` labels for each node, which `fill` writes cell by cell, in `work` steps each.
    pub(super) fn by_cells(
        &self,
        count: usize,
        work: usize,
        control: &Control,
        fill: impl Fn(&Cell, &mut [K]) + Sync + Send,
    ) -> Vec<K> {
        const CELLS_PER_TASK: usize = 1 << 11;
        let mut labels = vec![K::MAX; count * self.num_nodes()];
        let (work, mut rest) = (work * labels.len(), &mut labels[..]);
        let tasks = self.cells.cells.chunks(CELLS_PER_TASK).filter_map(|cells| {
            let len = cells.last()?.nodes().end - cells[0].nodes().start;
            Some((cells, rest.split_off_mut(..count * len)?))
        });
        control.count(work);
        control.map(tasks, work, |(cells, labels)| {
            for cell in cells {
                let first = count * (cell.first - cells[0].first) as usize;
                fill(cell, &mut labels[first..][..count * cell.len as usize]);
            }
        });
        labels
    }

    /// The label and the client farthest from each root, and then a client that reaches none.
    pub(super) fn farthest(&self, forest: &Forest<K>, control: &Control) -> Vec<Option<(K, u32)>> {
        let (labels, overlay) = (&forest.labels, self.backward().1);
        let root = |label: K| forest.roots.len().min((label & self.tag()).low() as usize);
        let mut worst: Vec<Option<(K, u32)>> = vec![None; forest.roots.len() + 1];
        let offer = |worst: &mut [Option<(K, u32)>], label: K, client: u32| {
            if client != NOBODY && worst[root(label)].is_none_or(|worst| label > worst.0) {
                worst[root(label)] = Some((label, client));
            }
        };
        // The junctions come first. They leave few cells in which a client may be farther.
        for (&node, &label) in self.cells.junctions.iter().zip(&labels.junctions) {
            offer(&mut worst, label, self.client_at[node as usize]);
        }
        let (mut work, mut found) = (12 * self.cells.cells.len(), [K::MAX; CELL_NODES]);
        for (cell, farthest) in self.cells.cells.iter().zip(&overlay.farthest) {
            if cell.is_junction {
                continue;
            }
            let gates = labels.gates(cell);
            let most = overlay.through(&gates, farthest);
            let is_beaten = |&gate: &K| worst[root(gate)].is_some_and(|worst| worst.0 >= most);
            if most != K::MAX
                && gates[..cell.gates().len()].iter().all(is_beaten)
                && !labels.inner.contains_key(&cell.first)
            {
                continue;
            }
            labels.fill(overlay, cell, &mut found);
            for (&client, &label) in self.client_at[cell.nodes()].iter().zip(&found) {
                offer(&mut worst, label, client);
            }
            work += 5 * cell.len as usize;
        }
        control.count(work);
        worst
    }

    /// The nodes of a shortest path from `start`, which has one, toward its root, with their labels.
    ///
    /// It ends at the root, or at a node that is no distance from the rest of the path.
    pub(super) fn path(&self, forest: &Forest<K>, start: u32) -> Vec<(u32, K)> {
        let (arcs, label) =
            (&self.forward().1.arcs, |node| forest.labels.of(self.backward(), node));
        let next = |&(node, whole): &(u32, K)| {
            arcs.leaving(node).iter().find_map(|&(head, length)| {
                let rest = label(head);
                (rest < whole && rest + arcs.label(length) == whole).then_some((head, rest))
            })
        };
        std::iter::successors(Some((start, label(start))), next).collect()
    }
}
