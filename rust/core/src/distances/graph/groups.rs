//! The sites in any ball of a group, by one search from all its clients.

use super::network::{Graph, Scratch};
use super::ticks::Key;
use crate::base::bits::{BitRows, BitSet, Word, ones};
use crate::base::control::{Control, Stopped};
use crate::distances::query::{Ball, Unions};

impl<K: Key> Graph<K> {
    /// A site is within a radius of some client just if it is within that of the nearest.
    pub(super) fn search_groups(
        &self,
        groups: &[Vec<Ball>],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        let network = &*self.network;
        let mut wanted = BitSet::empty(network.num_nodes());
        usable.iter().for_each(|site| _ = wanted.insert(network.site_nodes[site as usize]));
        // In the order of their nodes, neighbouring sites lie side by side.
        let sites: Vec<u32> = wanted.iter().map(|node| network.site_at[node as usize]).collect();
        let counts = wanted.words().iter().map(|word| word.count_ones());
        let firsts: Vec<u32> =
            counts.scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
        control.count(5 * sites.len());
        let mark = |group: &[Ball], scratch: &mut Scratch<K>| {
            let source = |ball: &Ball| {
                Some((network.limit(ball.radius)?, network.client_nodes[ball.client as usize]))
            };
            let mut balls: Vec<(K, u32)> = group.iter().filter_map(source).collect();
            balls.sort_unstable();
            for alike in balls.chunk_by(|a, b| a.0 == b.0).take_while(|_| !control.stopped()) {
                let (sources, limit): (Vec<u32>, K) =
                    (alike.iter().map(|ball| ball.1).collect(), alike[0].0);
                let reach = self.search(network.forward(), (&sources, limit), scratch, control);
                let work = reach.mark(network.forward(), (limit, wanted.words()), &mut scratch.set);
                control.count(work + 50 * alike.len());
            }
            scratch.set.take(wanted.words(), &mut scratch.words);
        };
        let parts = control.map(groups.chunks(16), groups.len() * network.num_nodes(), |groups| {
            let mut rows = BitRows::new(sites.len());
            let mut row = vec![0u64; sites.len() / 64 + 2];
            for group in groups {
                self.with_scratch(|scratch| {
                    mark(group, scratch);
                    for &Word { at, bits } in &scratch.words {
                        let first = firsts[at as usize] as usize;
                        let bits =
                            u128::from(pack(bits, wanted.words()[at as usize])) << (first % 64);
                        row[first / 64] |= bits as u64;
                        row[first / 64 + 1] |= (bits >> 64) as u64;
                    }
                    control.count(row.len() + 15 * scratch.words.len());
                });
                control.check()?;
                rows.push_words(row.iter_mut().map(std::mem::take));
            }
            Ok(rows)
        });
        Ok(Unions { rows: BitRows::join(sites.len(), parts)?, sites })
    }
}

/// The positions of `bits` among the bits of `all`, which has them.
fn pack(bits: u64, all: u64) -> u64 {
    match all {
        u64::MAX => bits,
        _ if bits == all => (1 << all.count_ones()) - 1,
        _ => ones(bits).map(|bit| 1 << (all & ((1 << bit) - 1)).count_ones()).sum(),
    }
}
