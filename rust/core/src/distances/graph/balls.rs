//! The distances of the sites in a few balls.

use super::labels::LABEL_WORK;
use super::network::{Graph, Scratch};
use super::reach::{Reach, members};
use super::ticks::Key;
use crate::base::bits::{BitSet, Word};
use crate::base::control::Control;
use crate::distances::query::Ball;

/// A search for something of unknown distance first goes the longest step without this many bits.
const FIRST_STEP: u32 = 6;

impl<K: Key> Graph<K> {
    /// Visits the sites up to `limit`, with their labels, except those up to `skipped`.
    pub(super) fn visit_sites(
        &self,
        reach: &Reach<K>,
        (skipped, limit): (Option<K>, K),
        scratch: &mut Scratch<K>,
        control: &Control,
        mut visit: impl FnMut(u32, K),
    ) {
        let (network, Scratch { labels, set, words, .. }) = (&*self.network, scratch);
        let sites = network.has_site.words();
        let mut work = reach.mark(network.forward(), (limit, sites), set);
        set.take(sites, words);
        if let Some(skipped) = skipped {
            work += reach.mark(network.forward(), (skipped, sites), set);
            words.iter_mut().for_each(|word| word.bits &= !set.word(word.at));
            set.clear();
        }
        work += reach.restore(limit, network.tag(), labels);
        members(words).for_each(|node| {
            visit(network.site_at[node as usize], labels.of(network.forward(), node));
            work += LABEL_WORK;
        });
        control.count(work);
    }

    /// The least label and site, among the `wanted` sites above `skipped` and up to `limit`. The
    /// search widens until it has one.
    fn nearest_site(
        &self,
        client: u32,
        (mut skipped, limit): (Option<K>, K),
        control: &Control,
        wanted: impl Fn(u32) -> bool,
    ) -> Option<(K, u32)> {
        let (network, mut best) = (&*self.network, None);
        let mut goal = skipped.unwrap_or(K::narrow(0));
        self.with_scratch(|scratch| {
            while best.is_none() && skipped < Some(limit) {
                let reach = self.reach((client, goal.min(limit)), scratch, control);
                goal = network.widen(
                    goal,
                    goal.max((network.step() >> FIRST_STEP) + network.tag() + K::narrow(1)),
                );
                let end = reach.limit.min(limit).min(goal);
                self.visit_sites(&reach, (skipped, end), scratch, control, |site, label| {
                    if wanted(site) && best.is_none_or(|best| (label, site) < best) {
                        best = Some((label, site));
                    }
                });
                skipped = Some(end);
            }
        });
        best
    }

    /// See [`Distances::next_distance`].
    pub(super) fn distance_after(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        let network = &*self.network;
        let next = network.limit(limit.next_down()).and_then(|below| {
            self.nearest_site(ball.client, (network.limit(ball.radius), below), control, |_| true)
        });
        next.map_or(limit, |(label, _)| network.length(label))
    }

    /// See [`Distances::best_site`]. Only the sites that lie in the balls of all members get costs.
    pub(super) fn middle(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        let network = &*self.network;
        let limit_of = |weight: f64| network.limit((limit / weight).min(f64::MAX));
        if let &[(client, weight)] = group {
            let is_usable = |site| usable.contains(site);
            let (label, site) =
                self.nearest_site(client, (None, limit_of(weight)?), control, is_usable)?;
            return Some((site, weight * network.length(label))).filter(|best| best.1 < limit);
        }
        self.with_scratch(|scratch| {
            let mut shared = Vec::<Word>::new();
            for (rank, &(client, weight)) in group.iter().enumerate() {
                let limit = limit_of(weight)?;
                let reach = self.reach((client, limit), scratch, control);
                let Scratch { set, chosen, words, .. } = scratch;
                shared.iter().for_each(|word| chosen[word.at as usize] = word.bits);
                let wanted = if rank == 0 { network.has_site.words() } else { &chosen[..] };
                control.count(reach.mark(network.forward(), (limit, wanted), set));
                set.take(wanted, words);
                shared.iter().for_each(|word| chosen[word.at as usize] = 0);
                shared.clone_from(words);
                // Few sites are dropped sooner by their costs.
                let left: u32 = shared.iter().map(|word| word.bits.count_ones()).sum();
                if left as usize <= 2 * reach.junctions.len() || control.stopped() {
                    break;
                }
            }
            let offers = members(&shared).map(|node| (network.site_at[node as usize], node, 0.0));
            let mut offers: Vec<(u32, u32, f64)> =
                offers.filter(|offer| usable.contains(offer.0)).collect();
            for &(client, weight) in group.iter().rev() {
                offers.first().filter(|_| !control.stopped())?;
                let limit = limit_of(weight)?;
                let reach = self.reach((client, limit), scratch, control);
                let work = reach.restore(limit, network.tag(), &mut scratch.labels);
                control.count(work + LABEL_WORK * offers.len());
                offers.retain_mut(|(_, node, cost)| {
                    let label = scratch.labels.of(network.forward(), *node);
                    *cost = cost.max(weight * network.length(label));
                    label <= limit
                });
            }
            let offers = offers.into_iter().map(|(site, _, cost)| (site, cost));
            let best = offers.min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)));
            best.filter(|best| best.1 < limit)
        })
    }
}
