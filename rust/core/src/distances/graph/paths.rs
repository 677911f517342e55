//! Dijkstra's algorithm on exact integer lengths.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::ControlFlow;

/// The arcs that leave each node.
pub struct Arcs {
    starts: Vec<usize>,
    heads: Vec<u32>,
    /// Shifted left by `tag_bits`.
    ticks: Vec<u128>,
    tag_bits: u32,
}

impl Arcs {
    /// From `(tail, head, ticks)`. Nodes, and the numbers of sources, must fit in `tag_bits` bits.
    pub fn new(
        num_nodes: usize,
        tag_bits: u32,
        arcs: impl Iterator<Item = (u32, u32, u128)> + Clone,
    ) -> Self {
        let mut starts = vec![0; num_nodes + 2];
        arcs.clone().for_each(|(tail, ..)| starts[tail as usize + 2] += 1);
        for node in 2..starts.len() {
            starts[node] += starts[node - 1];
        }
        let count = starts[num_nodes + 1];
        let (mut heads, mut ticks) = (vec![0; count], vec![0; count]);
        for (tail, head, length) in arcs {
            let next = &mut starts[tail as usize + 1];
            (heads[*next], ticks[*next]) = (head, length << tag_bits);
            *next += 1;
        }
        starts.pop();
        Self { starts, heads, ticks, tag_bits }
    }

    pub fn num_nodes(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn heads(&self, tail: u32) -> &[u32] {
        &self.heads[self.starts[tail as usize]..self.starts[tail as usize + 1]]
    }
}

/// The working memory of a search, which costs only as much as the part it explores.
pub struct Search {
    /// Ticks, with the number of the source in the low bits, so that ties go to the first.
    labels: Vec<u128>,
    touched: Vec<u32>,
    /// Ticks, with the node in the low bits.
    queue: BinaryHeap<Reverse<u128>>,
}

impl Search {
    pub fn new(num_nodes: usize) -> Self {
        Self { labels: vec![u128::MAX; num_nodes], touched: Vec::new(), queue: BinaryHeap::new() }
    }

    /// Calls `settle(node, ticks, source)` by ascending ticks from the distinct `sources`.
    ///
    /// With several sources, a node may come again with equal ticks and an earlier source.
    pub fn run(
        &mut self,
        arcs: &Arcs,
        sources: &[u32],
        mut settle: impl FnMut(u32, u128, u32) -> ControlFlow<()>,
    ) {
        let Self { labels, touched, queue } = self;
        touched.drain(..).for_each(|node| labels[node as usize] = u128::MAX);
        queue.clear();
        for (source, &node) in (0..).zip(sources) {
            labels[node as usize] = source;
            touched.push(node);
            queue.push(Reverse(node.into()));
        }
        let tag = (1u128 << arcs.tag_bits) - 1;
        while let Some(Reverse(entry)) = queue.pop() {
            let node = (entry & tag) as usize;
            let label = labels[node];
            if label | tag != entry | tag {
                continue;
            }
            if settle(node as u32, label >> arcs.tag_bits, (label & tag) as u32).is_break() {
                return;
            }
            let leaving = arcs.starts[node]..arcs.starts[node + 1];
            for (&head, &ticks) in arcs.heads[leaving.clone()].iter().zip(&arcs.ticks[leaving]) {
                let (known, offer) = (&mut labels[head as usize], label + ticks);
                if offer < *known {
                    if *known == u128::MAX {
                        touched.push(head);
                    }
                    *known = offer;
                    queue.push(Reverse(offer & !tag | u128::from(head)));
                }
            }
        }
    }
}
