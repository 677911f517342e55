//! Which balls hold each site of a network.

use super::network::{Graph, NO_SITE};
use super::paths::SETTLED_NODE_WORK;
use super::ticks::Key;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::distances::query::{Ball, Coverage};
use crate::distances::scans::rows_in_parallel;

impl<K: Key> Graph<K> {
    /// [`Distances::coverage`] by a search from each site, for when those are the fewer.
    pub(super) fn coverage_from_sites(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let network = &*self.network;
        // The balls at each node, as a linked list.
        let mut first = vec![u32::MAX; network.backward.num_nodes()];
        let link = |(at, ball): (u32, &Ball)| {
            std::mem::replace(&mut first[network.client_nodes[ball.client as usize] as usize], at)
        };
        let next: Vec<u32> = (0..).zip(balls).map(link).collect();
        let widest = balls.iter().fold(0.0, |widest, ball| ball.radius.max(widest));
        let most_ticks = network.scale.ticks_beyond(widest);
        let parts = control.map(sites.chunks(8), sites.len() * first.len(), |sites| {
            let (mut columns, mut words) =
                (BitRows::new(balls.len()), vec![0u64; balls.len().div_ceil(64)]);
            for &site in sites {
                control.check()?;
                let source = network.site_nodes[site as usize];
                control.count(self.search(
                    &network.backward,
                    &[source],
                    most_ticks,
                    |node, ticks| {
                        let mut at = first[node as usize] as usize;
                        while let Some(ball) = balls.get(at) {
                            let is_within = network.scale.length(ticks.widen()) <= ball.radius;
                            words[at / 64] |= u64::from(is_within) << (at % 64);
                            at = next[at] as usize;
                        }
                        true
                    },
                ));
                columns.push_words(words.iter_mut().map(std::mem::take));
            }
            Ok(columns)
        });
        let all: Vec<u32> = (0..sites.len() as u32).collect();
        BitRows::join(balls.len(), parts)?.transpose_in_parallel(&all, control)
    }

    /// For each ball, its sites among `usable`.
    fn rows(&self, balls: &[Ball], usable: &BitSet, control: &Control) -> Result<BitRows, Stopped> {
        let num_sites = self.network.site_nodes.len();
        rows_in_parallel(
            num_sites,
            balls,
            SETTLED_NODE_WORK * num_sites / 8,
            control,
            |balls, rows| {
                let mut words = vec![0u64; usable.words().len()];
                for &ball in balls.iter().take_while(|_| !control.stopped()) {
                    let reach = self.reach(ball, control);
                    let sites = reach.sites(ball.radius);
                    sites.iter().for_each(|&site| words[site as usize / 64] |= 1 << (site % 64));
                    let words = words.iter_mut().zip(usable.words());
                    rows.push_words(words.map(|(near, usable)| std::mem::take(near) & usable));
                    control.count(2 * sites.len() + num_sites / 64);
                }
            },
        )
    }

    /// Drops each site that the next one along some arc dominates, which is most of them.
    ///
    /// Among equal sets only the later site yields, so a chain of such steps ends at a kept site.
    pub(super) fn local_maxima(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        const SITES_PER_TASK: usize = 1 << 12;
        let network = &*self.network;
        let all: Vec<u32> = (0..balls.len() as u32).collect();
        let sets = self.rows(balls, usable, control)?.transpose_in_parallel(&all, control)?;
        let counts = sets.counts();
        let is_dominated = |site: u32| {
            let arcs = network.backward.leaving(network.site_nodes[site as usize]);
            let others = arcs.iter().map(|arc| network.site_at[arc.0 as usize]);
            others.filter(|&other| other != NO_SITE).any(|other| {
                (counts[other as usize], site) > (counts[site as usize], other)
                    && sets.is_within(site as usize, other as usize)
            })
        };
        let work = 8 * (sets.len() + sets.num_words());
        control.count(work);
        let kept = control.map((0..sets.len()).step_by(SITES_PER_TASK), work, |first| {
            let sites = first as u32..sets.len().min(first + SITES_PER_TASK) as u32;
            sites
                .filter(|&site| counts[site as usize] > 0 && !is_dominated(site))
                .collect::<Vec<_>>()
        });
        let sites = kept.concat();
        Ok(Coverage { balls: sets.select(&sites), sites })
    }
}
