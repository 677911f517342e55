//! Which balls hold each site of a network.

use super::labels::LABEL_WORK;
use super::network::{Graph, NOBODY, Scratch};
use super::reach::members;
use super::ticks::Key;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::distances::query::Ball;
use crate::distances::scans::rows_in_parallel;

/// A guess at the steps that one ball takes, to decide whether threads pay.
const BALL_WORK: usize = 5000;

impl<K: Key> Graph<K> {
    /// See [`Distances::coverage`]. It searches from the clients or from the sites, whichever
    /// takes fewer searches.
    pub(super) fn rows(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let network = &*self.network;
        let is_new = |ball: &&Ball| {
            network.limit(ball.radius).is_some_and(|at| self.known_reach(ball.client, at).is_none())
        };
        if balls.iter().filter(is_new).nth(2 * sites.len()).is_some() {
            return self.rows_from_sites(balls, sites, control);
        }
        let nodes = sites.iter().map(|&site| network.site_nodes[site as usize]);
        self.with_positions(nodes, control, |listed, positions, _| {
            self.each_ball(balls, listed, sites.len(), control, |scratch, row, rows| {
                let work = fill_row(members(&scratch.words).map(|at| positions[at as usize]), row);
                rows.push_words(row.iter_mut().map(std::mem::take));
                control.count(work);
            })
        })
    }

    /// Rows of that `width`. `push` appends one for the ball whose `wanted` nodes are the scratch's
    /// words, and may use a row of zeros for that, which it must leave so.
    pub(super) fn each_ball(
        &self,
        balls: &[Ball],
        wanted: &BitSet,
        width: usize,
        control: &Control,
        push: impl Fn(&Scratch<K>, &mut [u64], &mut BitRows) + Sync + Send,
    ) -> Result<BitRows, Stopped> {
        // Balls that lie together read the same memory.
        let mut order: Vec<usize> = (0..balls.len()).collect();
        order.sort_unstable_by_key(|&at| self.network.client_nodes[balls[at].client as usize]);
        let balls: Vec<Ball> = order.iter().map(|&at| balls[at]).collect();
        let mut places = vec![0; balls.len()];
        (0..).zip(order).for_each(|(place, at)| places[at] = place);
        let rows = rows_in_parallel(width, &balls, BALL_WORK, control, |balls, rows| {
            let mut row = vec![0; width.div_ceil(64)];
            self.with_scratch(|scratch| {
                for ball in balls.iter().take_while(|_| !control.stopped()) {
                    if let Some(limit) = self.network.limit(ball.radius) {
                        let reach = self.reach((ball.client, limit), scratch, control);
                        let (way, set) = (self.network.forward(), &mut scratch.set);
                        control.count(reach.mark(way, (limit, wanted.words()), set));
                    }
                    scratch.set.take(wanted.words(), &mut scratch.words);
                    push(scratch, &mut row, rows);
                }
            });
        })?;
        control.count(50 * balls.len() + 2 * rows.num_words());
        Ok(rows.select(&places))
    }

    /// Gives `task` the set of the `nodes`, the last position of each of those among them, and for
    /// each position the one before it with the same node.
    fn with_positions<R>(
        &self,
        nodes: impl Iterator<Item = u32>,
        control: &Control,
        task: impl FnOnce(&BitSet, &[u32], &[u32]) -> R,
    ) -> R {
        self.with_scratch(|Scratch { numbers, .. }| {
            numbers.resize(self.network.num_nodes(), 0);
            let mut listed = BitSet::empty(numbers.len());
            let link = |(position, node): (u32, u32)| {
                let earlier = std::mem::replace(&mut numbers[node as usize], position);
                if listed.insert(node) { NOBODY } else { earlier }
            };
            let earlier: Vec<u32> = (0..).zip(nodes).map(link).collect();
            control.count(5 * earlier.len() + numbers.len() / 256);
            task(&listed, numbers, &earlier)
        })
    }

    fn rows_from_sites(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let network = &*self.network;
        let limits: Vec<Option<K>> = balls.iter().map(|ball| network.limit(ball.radius)).collect();
        let widest = limits.iter().flatten().fold(K::narrow(0), |widest, &limit| limit.max(widest));
        let is_alike = limits.iter().all(|&limit| limit == Some(widest));
        control.count(30 * balls.len());
        let nodes = balls.iter().map(|ball| network.client_nodes[ball.client as usize]);
        let parts = self.with_positions(nodes, control, |listed, last, earlier| {
            let push = |site: u32, scratch: &mut Scratch<K>, row: &mut [u64]| {
                let source = (&[network.site_nodes[site as usize]][..], widest);
                let reach = self.search(network.backward(), source, scratch, control);
                let mut work =
                    reach.mark(network.backward(), (widest, listed.words()), &mut scratch.set);
                scratch.set.take(listed.words(), &mut scratch.words);
                members(&scratch.words).for_each(|node| {
                    let label = (!is_alike).then(|| scratch.labels.of(network.backward(), node));
                    let mut at = last[node as usize] as usize;
                    while let Some(&before) = earlier.get(at) {
                        row[at / 64] |= u64::from(is_alike || label <= limits[at]) << (at % 64);
                        at = before as usize;
                    }
                    work += if is_alike { 4 } else { 4 + LABEL_WORK };
                });
                control.count(work + row.len());
            };
            control.map(sites.chunks(8), sites.len() * 4 * BALL_WORK, |sites| {
                let (mut columns, mut row) =
                    (BitRows::new(balls.len()), vec![0; balls.len().div_ceil(64)]);
                for &site in sites {
                    control.check()?;
                    self.with_scratch(|scratch| push(site, scratch, &mut row));
                    columns.push_words(row.iter_mut().map(std::mem::take));
                }
                Ok(columns)
            })
        });
        control.check()?;
        let all: Vec<u32> = (0..sites.len() as u32).collect();
        BitRows::join(balls.len(), parts)?.transpose_in_parallel(&all, control)
    }
}

/// Sets the bits of `positions`, and returns the work of that and of reading the row.
#[inline(always)]
fn fill_row(positions: impl Iterator<Item = u32>, row: &mut [u64]) -> usize {
    positions.fold(row.len(), |work, position| {
        row[position as usize / 64] |= 1 << (position % 64);
        work + 2
    })
}
