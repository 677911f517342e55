//! The arcs of one direction, with shortcuts across the cells.

use super::cells::{CELL_NODES, Cell, Cells, GATES};
use super::paths::Arcs;
use super::ticks::Key;
use crate::base::bits::ones;
use crate::base::lists::Lists;

/// The steps of work that a search within a cell counts for each of its nodes.
pub const CROSSED_NODE_WORK: usize = 20;

/// The way from a gate into one of its cells.
#[derive(Clone, Copy)]
pub struct Door<K: Key> {
    pub first: u32,
    pub len: u8,
    /// Where the lengths to the cell's nodes start among [`Overlay::door_depths`].
    pub start: usize,
    /// The length to the farthest node of the cell.
    pub farthest: K::Length,
}

/// The words in which a junction and its cells usually fit.
pub const WORDS: usize = 5;

/// A junction and the nodes of all its cells.
#[derive(Clone, Copy)]
pub struct Around<K: Key> {
    pub at: [u32; WORDS],
    pub bits: [u64; WORDS],
    /// The length to the farthest, or [`Key::NO_PATH`] if they do not fit.
    pub farthest: K::Length,
}

impl<K: Key> Around<K> {
    fn new(node: u32, doors: &[Door<K>]) -> Self {
        let farthest = doors.iter().fold(K::length(0), |most, door| most.max(door.farthest));
        let (mut around, mut len) = (Self { at: [0; WORDS], bits: [0; WORDS], farthest }, 0);
        let runs = doors.iter().map(|door| (door.first, door.len)).chain([(node, 1)]);
        for (first, bits) in runs.map(|(first, len)| (first, u128::from(u64::MAX >> (64 - len)))) {
            let bits = bits << (first % 64);
            let words = [(first / 64, bits as u64), (first / 64 + 1, (bits >> 64) as u64)];
            for (at, bits) in words.into_iter().filter(|word| word.1 != 0) {
                let slot = around.at[..len].iter().position(|&known| known == at).unwrap_or(len);
                if slot == WORDS {
                    return Self { farthest: K::NO_PATH, ..around };
                }
                (around.at[slot], len) = (at, len.max(slot + 1));
                around.bits[slot] |= bits;
            }
        }
        around
    }
}

/// What a search along some arcs needs.
///
/// A path between junctions is a series of arcs and of passages through single cells, so the
/// shortcuts keep every distance between junctions. A path to a node of a cell either stays in that
/// cell, or has a last gate.
pub struct Overlay<K: Key> {
    /// Between nodes.
    pub arcs: Arcs<K>,
    /// Between junctions.
    pub shortcuts: Arcs<K>,
    /// For each node, the length from each gate of its cell to it, within that cell.
    pub depths: Vec<[K::Length; GATES]>,
    /// For each cell, the largest of those.
    pub farthest: Vec<[K::Length; GATES]>,
    /// For each junction.
    pub doors: Lists<Door<K>>,
    /// For each junction.
    pub around: Vec<Around<K>>,
    /// The depths once more, door by door.
    pub door_depths: Vec<K::Length>,
}

impl<K: Key> Overlay<K> {
    /// No path across a cell may be as long as [`Key::NO_PATH`].
    pub fn new(cells: &Cells, arcs: Arcs<K>) -> Self {
        let mut depths = vec![[K::NO_PATH; GATES]; arcs.num_nodes()];
        let (mut shortcuts, mut doors) = (Vec::new(), Lists::default());
        for (junction, &node) in (0u32..).zip(&cells.junctions) {
            depths[node as usize][0] = K::length(0);
            for &(head, length) in arcs.leaving(node) {
                let cell = cells.of(head);
                if cell.is_junction {
                    shortcuts.push((junction, cell.gates[0], K::from(length).widen()));
                } else if let Some(gate) = cell.gates().iter().position(|&gate| gate == junction) {
                    let depth = &mut depths[head as usize][gate];
                    *depth = length.min(*depth);
                }
            }
        }
        let (mut farthest, mut found) = (Vec::with_capacity(cells.cells.len()), Vec::new());
        let mut door_depths = Vec::new();
        for cell in &cells.cells {
            let depths = &mut depths[cell.nodes()];
            if !cell.is_junction {
                Self::measure(cells, &arcs, cell, depths, &mut shortcuts);
            }
            let most = |gate| depths.iter().map(|depths| depths[gate]).fold(K::length(0), Ord::max);
            let most: [K::Length; GATES] = std::array::from_fn(most);
            for (gate, &junction) in cell.gates().iter().enumerate().filter(|_| !cell.is_junction) {
                let (first, len, farthest) = (cell.first, cell.len, most[gate]);
                found.push((junction, Door { first, len, start: door_depths.len(), farthest }));
                door_depths.extend(depths.iter().map(|depths| depths[gate]));
            }
            farthest.push(most);
        }
        found.sort_by_key(|&(junction, _)| junction);
        let mut found = found.into_iter().peekable();
        for junction in 0..cells.junctions.len() as u32 {
            doors.push(std::iter::from_fn(|| Some(found.next_if(|door| door.0 == junction)?.1)));
        }
        let shortcuts = Arcs::new(cells.junctions.len(), arcs.tag_bits, shortcuts.iter().copied());
        let around = cells.junctions.iter().zip(doors.iter());
        let around = around.map(|(&node, doors)| Around::new(node, doors)).collect();
        Self { arcs, shortcuts, depths, farthest, doors, around, door_depths }
    }

    /// Completes the `depths` of a cell from those of the gates' own arcs, and adds its shortcuts.
    fn measure(
        cells: &Cells,
        arcs: &Arcs<K>,
        cell: &Cell,
        depths: &mut [[K::Length; GATES]],
        shortcuts: &mut Vec<(u32, u32, u128)>,
    ) {
        let mut across = [[K::MAX; GATES]; GATES];
        let labels = &mut [K::MAX; CELL_NODES][..depths.len()];
        for gate in 0..cell.gates().len() {
            for (label, depths) in labels.iter_mut().zip(&*depths) {
                *label = arcs.label(depths[gate]);
            }
            across[gate] = cross(cells, arcs, cell, labels);
            for (&label, depths) in labels.iter().zip(&mut *depths).filter(|(l, _)| **l != K::MAX) {
                depths[gate] = K::length((label >> arcs.tag_bits).widen());
            }
        }
        for (from, &tail) in cell.gates().iter().enumerate() {
            for (to, &head) in cell.gates().iter().enumerate().filter(|&(to, _)| to != from) {
                // Two shorter ones may do as well.
                let direct = across[from][to];
                let is_replaced = (0..GATES).any(|via| {
                    let (first, second) = (across[from][via], across[via][to]);
                    first.max(second) < direct && first.saturating_add(second) <= direct
                });
                if direct != K::MAX && !is_replaced {
                    shortcuts.push((tail, head, (direct >> arcs.tag_bits).widen()));
                }
            }
        }
    }

    /// The ticks of the longest path within a cell, from a gate.
    pub fn deepest(&self) -> u128 {
        let depths = self.depths.as_flattened().iter().filter(|&&depth| depth != K::NO_PATH);
        depths.max().map_or(0, |&depth| K::from(depth).widen())
    }

    /// The least label of a node by way of its gates, which have the labels `gates`.
    #[inline(always)]
    pub fn through(&self, gates: &[K; GATES], depths: &[K::Length; GATES]) -> K {
        let offer = |gate: usize| gates[gate].saturating_add(self.arcs.label(depths[gate]));
        (1..GATES).fold(offer(0), |least, gate| least.min(offer(gate)))
    }
}

/// Lowers the `labels` of a cell's nodes along the paths within it, in rounds (Bellman and Ford).
/// Returns the labels with which those paths reach its gates.
pub fn cross<K: Key>(cells: &Cells, arcs: &Arcs<K>, cell: &Cell, labels: &mut [K]) -> [K; GATES] {
    let mut gates = [K::MAX; GATES];
    let known = labels.iter().enumerate().map(|(at, &label)| u64::from(label != K::MAX) << at);
    let mut lowered: u64 = known.sum();
    while lowered != 0 {
        for at in ones(std::mem::take(&mut lowered)) {
            let label = labels[at as usize];
            for &(head, length) in arcs.leaving(cell.first + at) {
                let offer = label + (K::from(length) << arcs.tag_bits);
                let inside = head.wrapping_sub(cell.first);
                if let Some(known) = labels.get_mut(inside as usize) {
                    lowered |= u64::from(offer < *known) << inside;
                    *known = offer.min(*known);
                } else {
                    let is_head = |&gate: &u32| cells.junctions[gate as usize] == head;
                    if let Some(gate) = cell.gates().iter().position(is_head) {
                        gates[gate] = offer.min(gates[gate]);
                    }
                }
            }
        }
    }
    gates
}
