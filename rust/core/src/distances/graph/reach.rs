//! The junctions around a node, kept from one round to the next, and the balls that they give.

use super::cells::Cells;
use super::labels::Labels;
use super::overlay::{Overlay, WORDS};
use super::ticks::Key;
use crate::base::bits::{Word, ones};
use crate::distances::cache::Weighed;

/// A search from some nodes, up to a limit.
pub struct Reach<K> {
    /// Ascending ticks, each tagged with its junction.
    pub junctions: Vec<K>,
    /// The first node of each cell with a source, and the labels of the paths that stay in it.
    pub inner: Vec<(u32, Vec<K>)>,
    /// It gives every label up to this one.
    pub limit: K,
}

impl<K: Key> Reach<K> {
    fn within(&self, limit: K, tag: K) -> &[K] {
        &self.junctions[..self.junctions.partition_point(|&key| key <= limit | tag)]
    }

    /// Replaces `labels` with its own, which are then right up to `limit`. Returns the work.
    pub fn restore(&self, limit: K, tag: K, labels: &mut Labels<K>) -> usize {
        labels.clear();
        for &key in self.within(limit, tag) {
            labels.junctions[(key & tag).low() as usize] = key & !tag;
            labels.touched.push((key & tag).low());
        }
        labels.inner.extend(self.inner.iter().cloned());
        100 + 3 * labels.touched.len()
    }

    /// Adds those `wanted` nodes to `set` whose labels are at most `limit`, and maybe other nodes
    /// of that kind. Returns the work.
    pub fn mark(
        &self,
        (cells, overlay): (&Cells, &Overlay<K>),
        (limit, wanted): (K, &[u64]),
        set: &mut NodeSet,
    ) -> usize {
        let (tag, mut work) = (overlay.arcs.tag(), 100);
        let slack = |key: K| {
            let slack = (limit - (key & !tag)) >> overlay.arcs.tag_bits;
            K::length(slack.min(K::from(K::NO_PATH) - K::narrow(1)).widen())
        };
        if overlay.door_depths.is_empty() {
            // No cell has a gate, so the junctions are the first nodes.
            let keys = self.within(limit, tag);
            keys.iter().for_each(|&key| set.insert((key & tag).low()));
            return work + 2 * keys.len() + self.mark_inner(limit, set);
        }
        // The ball holds all cells of most junctions. The others come last, and add what is left.
        let mut rim = std::mem::take(&mut set.rim);
        for (at, &key) in (0..).zip(self.within(limit, tag)) {
            let junction = (key & tag).low() as usize;
            let around = &overlay.around[junction];
            if around.farthest <= slack(key) {
                (0..WORDS).for_each(|k| set.add_word(around.at[k] as usize, around.bits[k]));
            } else {
                rim.push(at);
            }
            work += 8;
        }
        for key in rim.drain(..).map(|at| self.junctions[at as usize]) {
            let (junction, slack) = ((key & tag).low() as usize, slack(key));
            set.insert(cells.junctions[junction]);
            for door in &overlay.doors[junction] {
                let open = window(wanted, door.first) & !window(&set.words, door.first);
                let mut bits = open & u64::MAX >> (64 - door.len);
                if door.farthest > slack && bits != 0 {
                    bits &= within(&overlay.door_depths[door.start..][..door.len as usize], slack);
                    work += 20;
                }
                set.add(door.first, bits);
                work += 10;
            }
        }
        set.rim = rim;
        work + self.mark_inner(limit, set)
    }

    fn mark_inner(&self, limit: K, set: &mut NodeSet) -> usize {
        self.inner.iter().for_each(|(first, labels)| set.add(*first, within(labels, limit)));
        30 * self.inner.len()
    }
}

/// A bit for each of at most 64 `values` that is at most `most`.
#[inline(always)]
fn within<T: Copy + Ord>(values: &[T], most: T) -> u64 {
    // Bytes are compared side by side, and a product gathers the lowest bits of eight.
    let mut flags = [0u8; 64];
    flags.iter_mut().zip(values).for_each(|(flag, &value)| *flag = u8::from(value <= most));
    let gather = |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080);
    flags.as_chunks().0.iter().fold(0, |bits, flags| bits >> 8 | gather(flags) & 0xff << 56)
}

/// The 64 bits of `words` from `first` on.
#[inline(always)]
fn window(words: &[u64], first: u32) -> u64 {
    let word = |at: usize| u128::from(*words.get(first as usize / 64 + at).unwrap_or(&0));
    ((word(0) | word(1) << 64) >> (first % 64)) as u64
}

impl<K> Weighed for Reach<K> {
    fn bytes(&self) -> usize {
        let inner: usize = self.inner.iter().map(|inner| 8 + inner.1.len()).sum();
        160 + size_of::<K>() * (self.junctions.len() + inner)
    }
}

/// A set of nodes that is listed and emptied at a cost that follows its size.
pub struct NodeSet {
    words: Vec<u64>,
    /// A bit for each word that may have members.
    used: Vec<u64>,
    /// Room for the junctions near a ball's edge.
    rim: Vec<u32>,
}

impl NodeSet {
    pub fn new(num_nodes: usize) -> Self {
        let len = num_nodes / 64 + 2;
        Self { words: vec![0; len], used: vec![0; len.div_ceil(64)], rim: Vec::new() }
    }

    #[inline(always)]
    pub fn insert(&mut self, node: u32) {
        self.add_word(node as usize / 64, 1 << (node % 64));
    }

    #[inline(always)]
    fn add_word(&mut self, at: usize, bits: u64) {
        self.words[at] |= bits;
        self.used[at / 64] |= 1 << (at % 64);
    }

    /// Adds the nodes from `first` on that have a bit in `bits`.
    #[inline(always)]
    fn add(&mut self, first: u32, bits: u64) {
        let bits = u128::from(bits) << (first % 64);
        self.add_word(first as usize / 64, bits as u64);
        self.add_word(first as usize / 64 + 1, (bits >> 64) as u64);
    }

    /// The members among the nodes `64 * at ..`.
    #[inline(always)]
    pub fn word(&self, at: u32) -> u64 {
        self.words[at as usize]
    }

    /// Empties the set, and replaces `words` with its members among `wanted`, ascending.
    pub fn take(&mut self, wanted: &[u64], words: &mut Vec<Word>) {
        words.clear();
        for (block, used) in (0u32..).zip(&mut self.used).filter(|(_, used)| **used != 0) {
            for at in ones(std::mem::take(used)).map(|bit| 64 * block + bit) {
                let wanted = wanted.get(at as usize).unwrap_or(&0);
                let bits = std::mem::take(&mut self.words[at as usize]) & wanted;
                words.extend((bits != 0).then_some(Word { at, bits }));
            }
        }
    }

    pub fn clear(&mut self) {
        self.take(&[], &mut Vec::new());
    }
}

/// The members of some words.
#[inline(always)]
pub fn members(words: &[Word]) -> impl Iterator<Item = u32> {
    words.iter().flat_map(|word| ones(word.bits).map(|bit| 64 * word.at + bit))
}
