//! The outcome of a search: a label for each junction, from which those of all nodes follow.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::cells::{Cell, Cells, GATES};
use super::overlay::{CROSSED_NODE_WORK, Overlay, cross};
use super::paths::propagate;
use super::queue::Queue;
use super::ticks::Key;

/// The steps of work that a node's label counts for, when it is found from those of its gates.
pub const LABEL_WORK: usize = 8;

/// A search from some sources. A label is the ticks from the nearest, tagged with that source, or
/// `K::MAX` where no path is known.
#[derive(Clone)]
pub struct Labels<K> {
    /// It has at least one, so that the zeros after a cell's gates can be looked up.
    pub junctions: Vec<K>,
    /// For each cell with a source, by its first node: the labels of the paths that stay in it.
    pub inner: FxHashMap<u32, Vec<K>>,
    /// The junctions that have a label, some more than once.
    pub touched: Vec<u32>,
}

impl<K: Key> Labels<K> {
    pub fn new(cells: &Cells) -> Self {
        let junctions = vec![K::MAX; cells.junctions.len().max(1)];
        Self { junctions, inner: FxHashMap::default(), touched: Vec::new() }
    }

    /// Forgets the search, at a cost that follows its size.
    pub fn clear(&mut self) {
        self.touched.drain(..).for_each(|junction| self.junctions[junction as usize] = K::MAX);
        self.inner = FxHashMap::default();
    }

    /// Adds sources that share a cell and a tag, and queues the gates whose labels fall to at most `limit`. Returns
    /// the work.
    pub fn start(
        &mut self,
        (cells, overlay): (&Cells, &Overlay<K>),
        (nodes, tag): (&[u32], u32),
        limit: K,
        queue: &mut Queue<K>,
    ) -> usize {
        let (cell, mut gates) = (cells.of(nodes[0]), [K::narrow(tag.into()); GATES]);
        if !cell.is_junction {
            let mut labels = vec![K::MAX; cell.len as usize];
            nodes.iter().for_each(|node| labels[(node - cell.first) as usize] = gates[0]);
            gates = cross(cells, &overlay.arcs, cell, &mut labels);
            let lower = |known: &mut Vec<K>| {
                known.iter_mut().zip(&labels).for_each(|(known, &new)| *known = new.min(*known));
            };
            match self.inner.get_mut(&cell.first) {
                Some(known) => lower(known),
                None => drop(self.inner.insert(cell.first, labels)),
            }
        }
        for (&junction, label) in cell.gates().iter().zip(gates) {
            if label <= limit && label < self.junctions[junction as usize] {
                self.junctions[junction as usize] = label;
                self.touched.push(junction);
                queue.push(label & !overlay.arcs.tag() | K::narrow(junction.into()));
            }
        }
        CROSSED_NODE_WORK * cell.len as usize
    }

    /// Goes on from the junctions in `queue`, as [`propagate`] does.
    #[inline(always)]
    pub fn spread(
        &mut self,
        overlay: &Overlay<K>,
        limit: K,
        queue: &mut Queue<K>,
        settle: impl FnMut(u32, K) -> ControlFlow<()>,
    ) -> usize {
        let reached = |junction| self.touched.push(junction);
        propagate(&overlay.shortcuts, &mut self.junctions, queue, limit, reached, settle)
    }

    #[inline(always)]
    pub fn gates(&self, cell: &Cell) -> [K; GATES] {
        cell.gates.map(|gate| self.junctions[gate as usize])
    }

    /// The label of one node.
    #[inline(always)]
    pub fn of(&self, (cells, overlay): (&Cells, &Overlay<K>), node: u32) -> K {
        let cell = cells.of(node);
        if cell.is_junction {
            return self.junctions[cell.gates[0] as usize];
        }
        let label = overlay.through(&self.gates(cell), &overlay.depths[node as usize]);
        let inner = self.inner.get(&cell.first);
        inner.map_or(label, |inner| label.min(inner[(node - cell.first) as usize]))
    }

    /// Writes the labels of all nodes of a cell.
    #[inline(always)]
    pub fn fill(&self, overlay: &Overlay<K>, cell: &Cell, labels: &mut [K]) {
        let gates = self.gates(cell);
        for (label, depths) in labels.iter_mut().zip(&overlay.depths[cell.nodes()]) {
            *label = overlay.through(&gates, depths);
        }
        if let Some(inner) = self.inner.get(&cell.first) {
            labels.iter_mut().zip(inner).for_each(|(label, &inner)| *label = inner.min(*label));
        }
    }
}
