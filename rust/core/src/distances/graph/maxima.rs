//! The sites of a network that no site close by dominates.
//!
//! Nodes are numbered so that the 64 of a word lie together. Few balls tell them apart, so only a
//! few of them are kept, and no row is ever written for the others.
//!
//! A site yields only to a usable one that is in all its balls, and that is in more balls or else
//! has a lower number. So a chain of such steps ends at a site that is kept.

use std::cmp::Reverse;

use super::network::{Graph, NOBODY, Network};
use super::ticks::Key;
use crate::base::bits::{BitRows, BitSet, ones, transpose_tile};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::distances::query::{Ball, Coverage};

/// A site is compared with the heads of this many of its shortest arcs, if they are in other words.
const NEIGHBOURS: usize = 3;

/// A ball, and its sites in one word.
type Part = (u32, u64);

impl<K: Key> Graph<K> {
    /// See [`Distances::maximal_coverage`].
    pub(super) fn local_maxima(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        const WORDS_PER_TASK: usize = 128;
        let network = &*self.network;
        let (sites, width) = (&network.has_site, network.num_nodes());
        let rows = self.each_ball(balls, sites, width, control, |scratch, _, rows| {
            rows.push_row(&scratch.words);
        })?;
        let parts = by_words(&rows);
        let used: Vec<usize> = (0..parts.len()).filter(|&at| !parts[at].is_empty()).collect();
        control.count(12 * rows.num_words() + 2 * parts.len());
        let work = 20 * rows.num_words() + 500 * used.len();
        let found = control.map(used.chunks(WORDS_PER_TASK), work, |words| {
            control.check()?;
            let mut maxima = Maxima { network, usable, parts: &parts, tiles: Vec::new(), work: 0 };
            let mut coverage = Coverage::new(balls.len());
            words.iter().for_each(|&at| maxima.add_word(at, &mut coverage));
            control.count(maxima.work);
            Ok(coverage)
        });
        let Coverage { sites, balls } = Coverage::join(balls.len(), found)?;
        let mut order: Vec<u32> = (0..sites.len() as u32).collect();
        order.sort_unstable_by_key(|&row| sites[row as usize]);
        control.count(30 * order.len() + 2 * balls.num_words());
        let sites = order.iter().map(|&row| sites[row as usize]).collect();
        Ok(Coverage { sites, balls: balls.select(&order) })
    }
}

/// For each word of the `rows`, the rows that have members in it, ascending.
fn by_words(rows: &BitRows) -> Lists<Part> {
    let words = || (0..rows.len()).map(|row| (row as u32, rows.row(row)));
    let mut starts = vec![0; rows.width().div_ceil(64) + 2];
    words().flat_map(|(_, words)| words).for_each(|word| starts[word.at as usize + 2] += 1);
    (2..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
    let mut parts = vec![(0, 0); rows.num_words()];
    for (row, words) in words() {
        for word in words {
            parts[starts[word.at as usize + 1]] = (row, word.bits);
            starts[word.at as usize + 1] += 1;
        }
    }
    starts.pop();
    Lists::from_parts(starts, parts)
}

struct Maxima<'a, K: Key> {
    network: &'a Network<K>,
    usable: &'a BitSet,
    parts: &'a Lists<Part>,
    /// For each 64 parts of the current word, and each of its sites, those that hold it.
    tiles: Vec<[u64; 64]>,
    work: usize,
}

impl<K: Key> Maxima<'_, K> {
    fn add_word(&mut self, at: usize, coverage: &mut Coverage) {
        let (parts, sites) = (&self.parts[at], &self.network.site_at[64 * at..]);
        let held = parts.iter().fold(0, |held, part| held | part.1);
        let is_usable = |bit: u32| u64::from(self.usable.contains(sites[bit as usize])) << bit;
        let mut left: u64 = ones(held).map(is_usable).sum();
        self.tiles.clear();
        // The site in most balls has the highest rank, and then the one with the lowest number.
        let mut ranks = [0u64; 64];
        ranks.iter_mut().zip(sites).for_each(|(rank, &site)| *rank = u64::from(!site));
        for parts in parts.chunks(64) {
            let mut tile = [0; 64];
            tile.iter_mut().zip(parts).for_each(|(bits, part)| *bits = part.1);
            transpose_tile(&mut tile);
            add_counts(&mut ranks, &tile);
            self.tiles.push(tile);
        }
        self.work += 200 + 150 * self.tiles.len();
        let mut kept = 0u64;
        while let Some(best) = ones(left).max_by_key(|&bit| ranks[bit as usize]) {
            self.work += 20 + left.count_ones() as usize;
            left &= !(1 << best);
            // Only the sites that some ball without the best one holds are still needed.
            let mut needed = 0;
            for (tile, parts) in self.tiles.iter().zip(parts.chunks(64)) {
                let others = !tile[best as usize] & u64::MAX >> (64 - parts.len());
                let mut others = ones(others);
                while let Some(other) = others.next().filter(|_| left & !needed != 0) {
                    needed |= parts[other as usize].1;
                    self.work += 1;
                }
            }
            left &= needed;
            kept |= 1 << best;
        }
        for bit in ones(kept).map(|bit| bit as usize) {
            let (node, count) = ((64 * at + bit) as u32, (ranks[bit] >> 32) as usize);
            let tiles = self.tiles.iter().zip(parts.chunks(64));
            let balls =
                tiles.flat_map(|(tile, parts)| ones(tile[bit]).map(|at| parts[at as usize].0));
            self.work += 60 + 4 * count;
            if !self.yields_to_neighbour(node, count, balls.clone()) {
                coverage.sites.push(sites[bit]);
                coverage.balls.push_sorted(balls);
            }
        }
    }

    /// Whether the site at `node`, which is in `count` ascending `balls`, yields to one in another
    /// word.
    fn yields_to_neighbour(
        &self,
        node: u32,
        count: usize,
        balls: impl Iterator<Item = u32> + Clone,
    ) -> bool {
        let site_at = &self.network.site_at;
        let arcs = self.network.backward().1.arcs.leaving(node).iter().take(NEIGHBOURS);
        arcs.map(|arc| arc.0).filter(|other| other / 64 != node / 64).any(|other| {
            let site = site_at[other as usize];
            let parts = self.parts[other as usize / 64].iter();
            let own = parts.filter(|part| part.1 >> (other % 64) & 1 == 1).map(|part| part.0);
            let mut rest = own.clone();
            site != NOBODY
                && self.usable.contains(site)
                && balls.clone().all(|ball| rest.find(|&own| own >= ball) == Some(ball))
                && (own.count(), Reverse(site)) > (count, Reverse(site_at[node as usize]))
        })
    }
}

vectorised! {
    /// Adds the number of ones of each word to the upper half of its rank.
    fn add_counts(ranks: &mut [u64; 64], tile: &[u64; 64]) {
        for (rank, bits) in ranks.iter_mut().zip(tile) {
            *rank += u64::from(bits.count_ones()) << 32;
        }
    }
}
