//! Dijkstra's algorithm on exact integer lengths.

use std::ops::ControlFlow;

use super::queue::Queue;
use super::ticks::Key;

/// The steps of work that a settled node counts for.
pub const SETTLED_NODE_WORK: usize = 25;
/// The steps of work that a relaxed arc counts for.
const SCANNED_ARC_WORK: usize = 4;

/// The arcs that leave each node, shortest first.
pub struct Arcs<K: Key> {
    starts: Vec<usize>,
    arcs: Vec<(u32, K::Length)>,
    /// The ticks of the longest arc.
    pub longest: u128,
    /// A key holds its ticks above this many bits, and a node or a source in them.
    pub tag_bits: u32,
}

impl<K: Key> Arcs<K> {
    /// From `(tail, head, ticks)`. Nodes, and the numbers of sources, must fit in `tag_bits` bits.
    pub fn new(
        num_nodes: usize,
        tag_bits: u32,
        given: impl Iterator<Item = (u32, u32, u128)> + Clone,
    ) -> Self {
        let mut starts = vec![0; num_nodes + 2];
        given.clone().for_each(|(tail, ..)| starts[tail as usize + 2] += 1);
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let (mut arcs, mut longest) = (vec![(0, K::length(0)); starts[num_nodes + 1]], 0);
        for (tail, head, ticks) in given {
            let next = &mut starts[tail as usize + 1];
            (arcs[*next], longest) = ((head, K::length(ticks)), longest.max(ticks));
            *next += 1;
        }
        starts.pop();
        for ends in starts.windows(2) {
            arcs[ends[0]..ends[1]].sort_unstable_by_key(|&(head, length)| (length, head));
        }
        Self { starts, arcs, longest, tag_bits }
    }

    pub fn num_nodes(&self) -> usize {
        self.starts.len() - 1
    }

    /// The heads and the lengths of a node's arcs.
    #[inline(always)]
    pub fn leaving(&self, tail: u32) -> &[(u32, K::Length)] {
        &self.arcs[self.starts[tail as usize]..self.starts[tail as usize + 1]]
    }

    /// A length as a label without a tag, or `K::MAX` for no path.
    #[inline(always)]
    pub fn label(&self, length: K::Length) -> K {
        if length == K::NO_PATH { K::MAX } else { K::from(length) << self.tag_bits }
    }

    /// The bits of a key that are not ticks.
    #[inline(always)]
    pub fn tag(&self) -> K {
        K::narrow((1 << self.tag_bits) - 1)
    }
}

/// Lowers `labels` from the nodes in `queue`, and returns the work that took.
///
/// A label is the ticks from a source, tagged with that source, so that ties go to the first. An
/// entry of the queue is tagged with its node. `settle(node, label)` is called by ascending ticks,
/// up to the label `limit`; a node may come again with equal ticks and an earlier source. Labels
/// that are lower already prune the search: no path through them can be the shortest.
#[inline(always)]
pub fn propagate<K: Key>(
    arcs: &Arcs<K>,
    labels: &mut [K],
    queue: &mut Queue<K>,
    limit: K,
    mut reached: impl FnMut(u32),
    mut settle: impl FnMut(u32, K) -> ControlFlow<()>,
) -> usize {
    let (tag, tag_bits, mut steps) = (arcs.tag(), arcs.tag_bits, 0);
    let (mut entries, mut offers, mut leaving) = (Vec::new(), Vec::new(), Vec::new());
    // Each loop below is free of branches that cannot be predicted, and so its cache misses overlap.
    'search: loop {
        queue.pop(&mut entries);
        if entries.is_empty() {
            break;
        }
        let mut live = 0;
        for at in 0..entries.len() {
            let entry = entries[at];
            entries[live] = entry;
            live += usize::from(labels[(entry & tag).low() as usize] | tag == entry | tag);
        }
        let mut most = 0;
        leaving.clear();
        for node in entries[..live].iter().map(|&entry| (entry & tag).low()) {
            let (label, arcs) = (labels[node as usize], arcs.leaving(node));
            if settle(node, label).is_break() {
                break 'search;
            }
            most += arcs.len();
            leaving.push((label, arcs));
        }
        if offers.len() <= most {
            offers.resize(2 * most + 1, tag);
        }
        let mut count = 0;
        for &(label, arcs) in &leaving {
            for &(head, length) in arcs {
                let offer = label + (K::from(length) << tag_bits);
                if offer > limit {
                    break;
                }
                let known = &mut labels[head as usize];
                offers[count] = offer & !tag | K::narrow(head.into());
                count += usize::from(offer < *known);
                *known = offer.min(*known);
                steps += SCANNED_ARC_WORK;
            }
        }
        for &offer in &offers[..count] {
            reached((offer & tag).low());
            queue.push(offer);
        }
        steps += SETTLED_NODE_WORK * live;
    }
    queue.clear();
    steps
}
