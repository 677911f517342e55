//! Lists each client's near sites once, so that a question takes work in proportion to its cover
//! and not to the whole table. A list serves every smaller radius too.

use std::sync::Arc;

use super::estimates::{Blocked, Nearest, Neighbours, members, up_to};
use super::index::{Cell, Group};
use super::kernel::Span;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::distances::query::{Ball, NO_CENTER, Trip};
use crate::distances::scans::coverage_by_lists;

/// The most pairs that the balls of one question may have, so that their lists stay in the cache.
const MOST_PAIRS: f64 = 24e6;
/// Lists pay if a ball holds less of the sites than this for each dimension.
const SHARE_PER_DIMENSION: f64 = 1.0 / 400.0;
/// A list reaches this many times as far as was asked, so that a larger radius needs no new one.
const HEADROOM: f32 = 1.08;
/// The sites beyond the ball that a list may have, as a multiple of those within.
const MOST_SPARE: f64 = 3.0;
/// Further sites that a list has, however small the ball, so that a far larger one needs no pass.
const LEAST_SPARE: usize = 300;
/// With fewer pairs in a question than this, bitsets and dominance pay whatever the data.
const FEWEST_SCATTERED: usize = 200_000;
/// Sites lie scattered if a ball holds less than one in this many.
const SPARSITY: usize = 40;
/// The balls that share one pass over the sites.
const BATCH: usize = 384;
/// The balls from which the size of all is guessed.
const SAMPLED_BALLS: usize = 96;

impl<const NORM: u8> Blocked<NORM> {
    /// Visits each cell of the group that some balls meet, with those balls' numbers and spans.
    pub(super) fn meetings(
        &self,
        group: &Group,
        (middles, limits): (&[&[f64]], &[f32]),
        control: &Control,
        mut visit: impl FnMut(&Cell, &[(usize, Span)]) -> usize,
    ) -> Result<(), Stopped> {
        let mut near: Vec<usize> = (0..limits.len()).collect();
        if group.cells.len() > 1 {
            control.count(near.len() * self.span_work());
            near.retain(|&ball| group.hull.span::<NORM>(middles[ball]).least <= limits[ball]);
        }
        for cell in &group.cells {
            control.check()?;
            let spans =
                near.iter().map(|&ball| (ball, cell.block.hull.span::<NORM>(middles[ball])));
            let met: Vec<_> = spans.filter(|(ball, span)| span.least <= limits[*ball]).collect();
            let work = if met.is_empty() { 0 } else { visit(cell, &met) };
            control.count(work + near.len() * self.span_work());
        }
        Ok(())
    }

    /// Sees to it that the balls are listed, unless they hold too many sites for that to pay.
    pub(super) fn list(&self, balls: &[Ball], control: &Control) -> Result<bool, Stopped> {
        let unlisted =
            |ball: &&Ball| self.shrunk(ball.radius).is_finite() && self.listed(**ball).is_none();
        let missing: Vec<Ball> = balls.iter().filter(unlisted).copied().collect();
        if missing.is_empty() {
            return Ok(true);
        }
        let share = self.mean_share(balls, control);
        let pairs = share * self.sites.len() as f64 * balls.len() as f64;
        if pairs > MOST_PAIRS || share > (SHARE_PER_DIMENSION * self.sites.dim as f64).min(0.25) {
            return Ok(false);
        }
        let spare = (MOST_PAIRS / pairs - 1.0).min(MOST_SPARE);
        missing.chunks(BATCH).try_for_each(|balls| self.list_batch(balls, spare, control))?;
        Ok(true)
    }

    /// About the share of the sites that one of the balls holds.
    fn mean_share(&self, balls: &[Ball], control: &Control) -> f64 {
        let step = balls.len().div_ceil(SAMPLED_BALLS);
        let (balls, mut held): (Vec<Ball>, _) = (balls.iter().copied().step_by(step).collect(), 0);
        let middles = self.middles(&balls);
        self.sample.estimate::<NORM>(middles.chunks_exact(self.sites.dim), |ball, estimates| {
            let limit = self.shrunk(balls[ball].radius);
            held += estimates.iter().filter(|&&estimate| estimate <= limit).count();
        });
        control.count(self.sample.work(balls.len()));
        held as f64 / (balls.len() * self.sample.len) as f64
    }

    fn list_batch(&self, balls: &[Ball], spare: f64, control: &Control) -> Result<(), Stopped> {
        let middles = self.middles(balls);
        let middles: Vec<&[f64]> = middles.chunks_exact(self.sites.dim).collect();
        let rank = (LEAST_SPARE * self.sample.len / self.sites.len()).min(self.sample.len - 1);
        let mut reaches = Vec::new();
        self.sample.estimate::<NORM>(middles.iter().copied(), |ball, estimates| {
            let near = *estimates.to_vec().select_nth_unstable_by(rank, f32::total_cmp).1;
            reaches.push((HEADROOM * self.shrunk(balls[ball].radius)).clamp(near, f32::MAX));
        });
        let work = balls.len() * self.sites.len();
        let parts = control.map(&self.sites.groups, work, |group| {
            let mut found = vec![(Vec::new(), 0.0f32); balls.len()];
            self.meetings(group, (&middles, &reaches), control, |cell, met| {
                let positions = met.iter().map(|&(ball, _)| middles[ball]);
                cell.block.estimate::<NORM>(positions, |at, estimates| {
                    let (ball, Span { error, .. }) = met[at];
                    let entry = |at: usize| {
                        u64::from(estimates[at].to_bits()) << 32 | u64::from(cell.points[at])
                    };
                    let (entries, largest) = &mut found[ball];
                    entries.extend(members(up_to(estimates, reaches[ball] + error)).map(entry));
                    *largest = largest.max(error);
                });
                cell.block.work(met.len())
            })?;
            Ok(found)
        });
        let parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
        let lists = control.map(0..balls.len(), work, |ball| {
            let found = || parts.iter().map(|part| &part[ball]);
            let entries = found().map(|(entries, _)| &entries[..]).collect::<Vec<_>>().concat();
            let error = found().fold(0.0, |most, &(_, error)| error.max(most));
            control.count(6 * entries.len());
            let list = Neighbours { entries, error, reach: reaches[ball] };
            let list = trimmed(list, self.shrunk(balls[ball].radius), spare);
            control.count(12 * list.entries.len());
            list
        });
        balls
            .iter()
            .zip(lists)
            .for_each(|(ball, list)| _ = self.neighbours.insert(ball.client, list));
        Ok(())
    }

    /// For each ball, which of `sites` it holds. It is quick for balls that are listed.
    pub(super) fn rows_from_lists(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        coverage_by_lists(self.sites.len(), balls, sites, control, |ball, marks| {
            self.visit_listed(ball, control, |site| marks.add([site]));
        })
    }

    /// Each ball's usable sites, if those are many in all, but few of the sites in each.
    pub(super) fn scattered(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Option<Lists<u32>>, Stopped> {
        if !self.list(balls, control)? {
            return Ok(None);
        }
        let size = |&ball: &Ball| {
            let count = |list: Arc<Neighbours>| list.up_to(self.shrunk(ball.radius)).count();
            self.listed(ball).map_or(self.sites.len(), count)
        };
        let step = balls.len().div_ceil(BATCH).max(1);
        let pairs = step * balls.iter().step_by(step).map(size).sum::<usize>();
        if pairs < FEWEST_SCATTERED || pairs * SPARSITY > balls.len() * self.sites.len() {
            return Ok(None);
        }
        let parts = control.map(balls.chunks(256), 4 * pairs, |balls| {
            control.check()?;
            let (mut rows, mut row) = (Lists::default(), Vec::new());
            for &ball in balls {
                row.clear();
                self.visit_listed(ball, control, |site| row.push(site));
                row.retain(|&site| usable.contains(site));
                rows.push_slice(&row);
            }
            Ok(rows)
        });
        let mut rows = Lists::with_capacity(balls.len(), pairs + pairs / 8);
        for part in parts {
            part?.iter().for_each(|row| rows.push_slice(row));
        }
        Ok(Some(rows))
    }

    /// Visits the sites of the ball. Only those within the error of its rim need their distances.
    fn visit_listed(&self, ball: Ball, control: &Control, mut visit: impl FnMut(u32)) {
        let Some(list) = self.listed(ball) else {
            return self.visit_ball(ball, control, &mut |site, _| visit(site));
        };
        let limit = self.shrunk(ball.radius);
        let (mut near, mut work) = (list.up_to(limit + list.error).peekable(), 300);
        while let Some((site, _)) = near.next_if(|pair| pair.1 <= limit - list.error) {
            visit(site);
            work += 3;
        }
        if near.peek().is_some() {
            let position = self.clients.gather(&[ball.client]);
            let mut distance = self.from(&position);
            for (site, _) in near {
                work += self.distance_work();
                if distance(site) <= ball.radius {
                    visit(site);
                }
            }
        }
        control.count(work);
    }

    /// The client's trip, if its list shows it. `slots` has each site's first slot.
    pub(super) fn listed_trip(
        &self,
        client: u32,
        slots: &[u32],
        control: &Control,
    ) -> Option<Nearest> {
        let list = self.neighbours.get(client)?;
        let mut open =
            list.up_to(list.reach).filter(|&(site, _)| slots[site as usize] != NO_CENTER);
        let first = open.next()?;
        // No center with a larger estimate than this can be as near as the first.
        let limit = Some(first.1 + 2.0 * list.error).filter(|&limit| limit <= list.reach)?;
        let position = self.clients.gather(&[client]);
        let (mut distance, near) = (self.from(&position), list.up_to(limit));
        control.count(600 + self.distance_work());
        let near = near.filter(|&(site, _)| slots[site as usize] != NO_CENTER);
        let trips =
            near.map(|(site, _)| Trip { slot: slots[site as usize], distance: distance(site) });
        Some(trips.fold(Nearest::NONE, Nearest::or))
    }

    pub(super) fn visit_ball(
        &self,
        ball: Ball,
        control: &Control,
        visit: &mut dyn FnMut(u32, f64),
    ) {
        let all = Ball { radius: f64::NEG_INFINITY, ..ball };
        self.ring(all, ball.radius, control, |site, distance| {
            if distance <= ball.radius {
                visit(site, distance);
            }
            ball.radius
        });
    }

    /// The sites that may serve all of `group` at a cost below `limit`, each with a lower bound on
    /// that cost on the scale of the estimates. `None` if no member is listed that far.
    pub(super) fn common_sites(
        &self,
        group: &[(u32, f64)],
        limit: f64,
        control: &Control,
    ) -> Option<Vec<(u32, f32)>> {
        let listed = |&(client, weight): &(u32, f64)| {
            let radius = (limit / weight).next_up().min(f64::MAX);
            let list: Arc<Neighbours> = self.listed(Ball { client, radius })?;
            Some((self.shrunk(radius) + list.error, list, weight))
        };
        let mut lists: Vec<_> = group.iter().filter_map(listed).collect();
        lists.sort_by_key(|(_, list, _)| list.entries.len());
        let (first, others) = lists.split_first()?;
        let least = |estimate: f32, list: &Neighbours, weight: f64| {
            (f64::from((estimate - list.error).max(0.0)) * weight * (1.0 - 1e-6)).min(1e38) as f32
        };
        let sites = first.1.up_to(first.0);
        let mut common: Vec<_> =
            sites.map(|(site, x)| (site, least(x, &first.1, first.2))).collect();
        // Each site's place in `common`, counted from 1.
        let mut places = vec![0u32; if others.is_empty() { 0 } else { self.sites.len() }];
        for (reach, list, weight) in others {
            (1..).zip(&common).for_each(|(place, &(site, _))| places[site as usize] = place);
            let stays = |(site, estimate): (u32, f32)| {
                let (_, bound) = *common.get((places[site as usize] as usize).checked_sub(1)?)?;
                Some((site, bound.max(least(estimate, list, *weight))))
            };
            let next: Vec<_> = list.up_to(*reach).filter_map(stays).collect();
            common.iter().for_each(|&(site, _)| places[site as usize] = 0);
            control.count(100 + list.entries.len() + 4 * common.len());
            common = next;
        }
        control.count(places.len() / 16 + 5 * common.len());
        Some(common)
    }
}

/// Sorted, and with only so many entries beyond `limit` as `spare` allows.
fn trimmed(mut list: Neighbours, limit: f32, spare: f64) -> Neighbours {
    let estimate = |entry: u64| f32::from_bits((entry >> 32) as u32);
    let needed = limit + 3.0 * list.error;
    let within = list.entries.iter().filter(|&&entry| estimate(entry) <= needed).count();
    let count = within + LEAST_SPARE + (spare * within as f64) as usize;
    if count < list.entries.len() {
        // A site that goes has no smaller estimate than the first that goes.
        let first = estimate(*list.entries.select_nth_unstable(count).1);
        list.reach = list.reach.min(first - 2.0 * list.error);
        list.entries.truncate(count);
        list.entries.shrink_to_fit();
    }
    list.entries.sort_unstable();
    list
}
