//! The sites in any ball of a group, by one search from all its clients.

use super::network::{Graph, NO_SITE};
use super::ticks::Key;
use crate::base::bits::{BitRows, BitSet};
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
        let sites = self.in_clusters(usable);
        let mut positions = vec![NO_SITE; network.site_at.len()];
        for (position, &site) in (0..).zip(&sites) {
            positions[network.site_nodes[site as usize] as usize] = position;
        }
        control.count(40 * positions.len());
        let parts = control.map(groups.chunks(16), groups.len() * positions.len(), |groups| {
            let mut rows = BitRows::new(sites.len());
            let mut words = vec![0u64; sites.len().div_ceil(64)];
            for group in groups {
                let mut balls = group.clone();
                balls.sort_unstable_by(|a, b| a.radius.total_cmp(&b.radius));
                for alike in balls.chunk_by(|a, b| a.radius == b.radius) {
                    control.check()?;
                    let node = |ball: &Ball| network.client_nodes[ball.client as usize];
                    let sources: Vec<u32> = alike.iter().map(node).collect();
                    let (radius, arcs) = (alike[0].radius, &network.forward);
                    let most_ticks = network.scale.ticks_beyond(radius);
                    control.count(self.search(arcs, &sources, most_ticks, |node, ticks| {
                        let at = positions[node as usize];
                        if at != NO_SITE && network.scale.length(ticks.widen()) <= radius {
                            words[at as usize / 64] |= 1 << (at % 64);
                        }
                        true
                    }));
                }
                rows.push_words(words.iter_mut().map(std::mem::take));
            }
            control.count(groups.len() * words.len());
            Ok(rows)
        });
        Ok(Unions { rows: BitRows::join(sites.len(), parts)?, sites })
    }

    /// The usable sites, in clusters that grow breadth first, each from the rim of an earlier one.
    fn in_clusters(&self, usable: &BitSet) -> Vec<u32> {
        const CLUSTER: usize = 64;
        let network = &*self.network;
        let (mut sites, mut is_taken) = (Vec::new(), vec![false; network.site_at.len()]);
        let mut seeds: Vec<u32> = (0..is_taken.len() as u32).collect();
        let mut queue = std::collections::VecDeque::new();
        while let Some(node) = queue.pop_front().or_else(|| seeds.pop()) {
            if std::mem::replace(&mut is_taken[node as usize], true) {
                continue;
            }
            let heads = network.forward.leaving(node).iter().map(|arc| arc.0);
            queue.extend(heads.filter(|&head| !is_taken[head as usize]));
            let site = network.site_at[node as usize];
            if site != NO_SITE && usable.contains(site) {
                sites.push(site);
                if sites.len() % CLUSTER == 0 {
                    seeds.extend(queue.drain(..));
                }
            }
        }
        sites
    }
}
