//! Nearest centers, and the best site for a group. Estimates rule out all but a few pairs.

use std::sync::OnceLock;

use super::estimates::{Blocked, Nearest, members, up_to};
use super::index::{CELL_WORDS, Cell, Group};
use super::kernel::{Block, Hull};
use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::query::{Farthest, NO_CENTER, Trip};

/// With so many coordinates of centers, a client's estimates take longer than looking its trip up.
const MANY_TERMS: usize = 30_000;

/// For each client of a cell, the slot of its nearest center and an estimate of the distance.
struct Assignment {
    slots: Vec<u32>,
    estimates: Vec<f32>,
    error: f32,
    /// The places of the clients that have a second center as near.
    tied: Vec<usize>,
}

/// At least one.
struct Centers {
    positions: Vec<f64>,
    dim: usize,
    block: OnceLock<Block>,
}

impl Centers {
    fn len(&self) -> usize {
        self.positions.len() / self.dim
    }

    fn at(&self, slot: u32) -> &[f64] {
        &self.positions[slot as usize * self.dim..][..self.dim]
    }
}

impl<const NORM: u8> Blocked<NORM> {
    fn centers(&self, sites: &[u32], control: &Control) -> Centers {
        control.count(sites.len() * self.distance_work());
        Centers { positions: self.sites.gather(sites), dim: self.sites.dim, block: OnceLock::new() }
    }

    /// The trips of a few clients, each compared with all centers.
    fn compare(&self, clients: &[u32], centers: &Centers, control: &Control) -> Vec<Nearest> {
        let (positions, dim) = (self.clients.gather(clients), centers.dim);
        let trip =
            |client: &[f64], slot| Trip { slot, distance: self.between(client, centers.at(slot)) };
        control.count(clients.len() * (self.distance_work() + 2 * self.span_work()));
        if centers.len() == 1 || clients.is_empty() {
            return positions
                .chunks_exact(dim)
                .map(|client| Nearest::NONE.or(trip(client, 0)))
                .collect();
        }
        let block = centers.block.get_or_init(|| Block::new::<NORM>(&centers.positions, dim));
        let mut trips = Vec::with_capacity(clients.len());
        block.estimate::<NORM>(positions.chunks_exact(dim), |at, estimates| {
            let client = &positions[at * dim..][..dim];
            let limit = least(estimates) + 2.0 * block.hull.span::<NORM>(client).error;
            let near = (0..).step_by(64 * CELL_WORDS).zip(estimates.chunks(64 * CELL_WORDS));
            let slots =
                near.flat_map(|(first, x)| members(up_to(x, limit)).map(move |at| first + at));
            let mut nearest = Nearest::NONE;
            for slot in slots {
                nearest = nearest.or(trip(client, slot as u32));
                // The slots ascend, so no further copy of the client's own point changes anything.
                if nearest.is_tied && nearest.trip.distance == 0.0 {
                    break;
                }
            }
            trips.push(nearest);
        });
        control.count(block.work(clients.len()));
        trips
    }

    /// Those of `slots` that may win or tie in the hull, a distance within which each of its
    /// clients has a center, and the largest error.
    fn candidates(&self, hull: &Hull, centers: &Centers, slots: &[u32]) -> (Vec<u32>, f32, f32) {
        let spans: Vec<_> = slots.iter().map(|&slot| hull.span::<NORM>(centers.at(slot))).collect();
        let reach = spans.iter().fold(f32::INFINITY, |reach, span| reach.min(span.most));
        let candidates = || slots.iter().zip(&spans).filter(|(_, span)| span.least <= reach);
        let error = candidates().fold(0.0, |error, (_, span)| span.error.max(error));
        (candidates().map(|(&slot, _)| slot).collect(), reach, error)
    }

    /// Assigns the clients of each cell, unless `is_wanted(state, candidates, reach)` says no.
    fn assign<T>(
        &self,
        group: &Group,
        (centers, control): (&Centers, &Control),
        state: &mut T,
        is_wanted: impl Fn(&T, &[u32], f32) -> bool,
        take: impl Fn(&mut T, &Cell, Assignment),
    ) {
        let mut near: Vec<u32> = (0..centers.len() as u32).collect();
        if group.cells.len() > 1 {
            control.count(near.len() * self.span_work());
            near = self.candidates(&group.hull, centers, &near).0;
        }
        control.count(near.len() * group.cells.len() * self.span_work());
        for cell in &group.cells {
            let (candidates, reach, error) = self.candidates(&cell.block.hull, centers, &near);
            if !is_wanted(state, &candidates, reach) {
                continue;
            }
            let (mut slots, len) = (vec![0; cell.points.len()], cell.points.len());
            let [mut first, mut second] = [0; 2].map(|_| vec![f32::INFINITY; len]);
            let positions = candidates.iter().map(|&slot| centers.at(slot));
            cell.block.estimate::<NORM>(positions, |at, estimates| {
                keep_two_least(estimates, candidates[at], &mut slots, &mut first, &mut second);
            });
            control.count(cell.block.work(candidates.len()) + 3 * len);
            let close = (0..len).filter(|&at| second[at] - first[at] <= 2.0 * error);
            let (places, clients): (Vec<_>, Vec<_>) = close.map(|at| (at, cell.points[at])).unzip();
            let mut tied = Vec::new();
            for (at, found) in places.into_iter().zip(self.compare(&clients, centers, control)) {
                slots[at] = found.trip.slot;
                tied.extend(found.is_tied.then_some(at));
            }
            take(state, cell, Assignment { slots, estimates: first, error, tied });
        }
    }

    /// The distance itself, from any client to any of the centers.
    fn exact<'a>(&'a self, centers: &'a Centers) -> impl FnMut(u32, u32) -> f64 + 'a {
        let mut position = vec![0.0; centers.dim];
        move |client, slot| {
            self.clients.read(client, &mut position);
            self.between(&position, centers.at(slot))
        }
    }

    /// For each client that is as near to one of `sites` as in `known`, its trip to them.
    pub(super) fn nearer_trips(
        &self,
        sites: &[u32],
        known: &[Nearest],
        control: &Control,
    ) -> Vec<Vec<(u32, Nearest)>> {
        let (centers, work) = (self.centers(sites, control), self.distance_work());
        control.map(&self.clients.groups, self.clients.len() * work, |group| {
            let mut found = Vec::new();
            let take = |found: &mut Vec<(u32, Nearest)>, cell: &Cell, assignment: Assignment| {
                let (mut exact, Assignment { slots, estimates, error, tied }) =
                    (self.exact(&centers), assignment);
                for (at, (&client, slot)) in cell.points.iter().zip(slots).enumerate() {
                    if estimates[at] - error <= self.shrunk(known[client as usize].trip.distance) {
                        let trip = Trip { slot, distance: exact(client, slot) };
                        found.push((client, Nearest { trip, is_tied: tied.contains(&at) }));
                    }
                }
            };
            self.assign(group, (&centers, control), &mut found, |_, _, _| true, take);
            control.count(found.len() * work);
            found
        })
    }

    /// Whether comparing a client with all these centers is slow.
    pub(super) fn are_many(&self, centers: &[u32]) -> bool {
        centers.len() * self.sites.dim >= MANY_TERMS
    }

    /// Whether looking for the centers of so many clients in their lists beats that.
    pub(super) fn favours_lists(&self, centers: &[u32], clients: usize) -> bool {
        self.are_many(centers) && 4 * self.neighbours.len() >= clients
    }

    pub(super) fn trips_of(
        &self,
        clients: &[u32],
        sites: &[u32],
        control: &Control,
    ) -> Vec<Nearest> {
        let centers = self.centers(sites, control);
        let slots = self.favours_lists(sites, clients.len()).then(|| self.slots(sites));
        let work = clients.len() * (self.distance_work() + centers.positions.len() / 64);
        let parts = control.map(clients.chunks(192), work, |clients| {
            let listed = |&client: &u32| self.listed_trip(client, slots.as_ref()?, control);
            let known: Vec<_> = clients.iter().map(listed).collect();
            let rest = clients.iter().zip(&known).filter(|pair| pair.1.is_none());
            let rest: Vec<u32> = rest.map(|pair| *pair.0).collect();
            let mut compared = self.compare(&rest, &centers, control).into_iter();
            known
                .into_iter()
                .filter_map(|trip| trip.or_else(|| compared.next()))
                .collect::<Vec<_>>()
        });
        parts.concat()
    }

    /// Each site's first slot among `centers`.
    pub(super) fn slots(&self, centers: &[u32]) -> Vec<u32> {
        let mut slots = vec![NO_CENTER; self.sites.len()];
        (0..centers.len()).rev().for_each(|slot| slots[centers[slot] as usize] = slot as u32);
        slots
    }

    pub(super) fn farthest(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        /// For each slot, the farthest client so far, and its distance as an estimate.
        type Worst = Vec<(Option<Farthest>, f32)>;
        let centers = self.centers(centers, control);
        let is_wanted = |worst: &Worst, candidates: &[u32], reach: f32| {
            candidates.iter().any(|&slot| worst[slot as usize].1 <= reach)
        };
        let take = |worst: &mut Worst, cell: &Cell, Assignment { slots, estimates, error, .. }| {
            let (mut exact, mut count) = (self.exact(&centers), 0);
            for ((&client, slot), estimate) in cell.points.iter().zip(slots).zip(estimates) {
                let worst = &mut worst[slot as usize];
                if estimate + error >= worst.1 {
                    let distance = exact(client, slot);
                    count += 1;
                    if worst.0.is_none_or(|known| distance > known.distance) {
                        *worst = (Some(Farthest { client, distance }), self.shrunk(distance));
                    }
                }
            }
            control.count(count * self.distance_work());
        };
        // A task of several groups passes on what it has found, and so computes fewer distances.
        let (groups, work) = (&self.clients.groups, self.clients.len() * self.span_work());
        let parts = control.map(groups.chunks(4), work, |groups| {
            let mut worst: Worst = vec![(None, -1.0); centers.len() + 1];
            for group in groups {
                self.assign(group, (&centers, control), &mut worst, is_wanted, take);
            }
            worst
        });
        let of = |slot: usize| {
            let found = parts.iter().filter_map(|worst| worst[slot].0);
            found.max_by(|a, b| a.distance.total_cmp(&b.distance))
        };
        (0..=centers.len()).map(of).collect()
    }

    /// The usable site with the least largest weighted distance to `group`, if below `limit`.
    pub(super) fn cheapest(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        let positions = self.clients.gather(&group.iter().map(|pair| pair.0).collect::<Vec<_>>());
        let weights = group.iter().map(|pair| pair.1);
        let mut clients: Vec<_> = positions.chunks_exact(self.sites.dim).zip(weights).collect();
        let (mut best, mut site_position) = ((None, limit), vec![0.0; self.sites.dim]);
        let mut offer = |site: u32, clients: &[(&[f64], f64)], best: &mut (Option<u32>, f64)| {
            self.sites.read(site, &mut site_position);
            let mut worst = 0.0;
            for &(client, weight) in clients {
                control.count(self.distance_work());
                worst = f64::max(worst, weight * self.between(client, &site_position));
                if worst >= best.1 {
                    return;
                }
            }
            *best = (Some(site), worst);
        };
        if let Some(mut sites) = self.common_sites(group, limit, control) {
            sites.retain(|&(site, _)| usable.contains(site));
            sites.sort_unstable_by_key(|&(site, bound)| (bound.to_bits(), site));
            for (site, bound) in sites {
                if bound > self.shrunk(best.1) {
                    break;
                }
                offer(site, &clients, &mut best);
            }
            return best.0.map(|site| (site, best.1));
        }
        // A site is too dear if it is farther than this from a client of that weight.
        let reach = |limit: f64, weight: f64| self.shrunk((limit / weight).next_up().min(f64::MAX));
        let least = |hull: &Hull, client: &[f64]| hull.span::<NORM>(client).least;
        // The groups that look best go first, and lower the limit for the rest.
        let (mut groups, mut work): (Vec<&Group>, _) = (self.sites.groups.iter().collect(), 0);
        groups.sort_by_cached_key(|sites| least(&sites.hull, clients[0].0).max(0.0).to_bits());
        for sites in groups {
            work += 2 * self.span_work();
            let is_far = |&(client, w): &(_, f64)| least(&sites.hull, client) > reach(best.1, w);
            if sites.cells.len() > 1 && clients.iter().any(is_far) {
                continue;
            }
            'cells: for cell in &sites.cells {
                let (mut left, mut rows) = ([u64::MAX; CELL_WORDS], Vec::new());
                for (at, &(client, weight)) in clients.iter().enumerate() {
                    let span = cell.block.hull.span::<NORM>(client);
                    work += self.span_work();
                    if span.least <= reach(best.1, weight) {
                        work += cell.block.work(1);
                        cell.block.estimate::<NORM>([client], |_, estimates| {
                            let near = up_to(estimates, reach(best.1, weight) + span.error);
                            left = std::array::from_fn(|k| left[k] & near[k]);
                            rows.push((estimates.to_vec(), span.error, weight));
                        });
                    }
                    if rows.len() == at || left == [0; CELL_WORDS] {
                        // The client that ruled out this cell is likely to rule out the next.
                        clients[..=at].rotate_right(1);
                        continue 'cells;
                    }
                }
                for at in members(left).filter(|&at| usable.contains(cell.points[at])) {
                    if rows.iter().all(|(row, error, w)| row[at] <= reach(best.1, *w) + error) {
                        offer(cell.points[at], &clients, &mut best);
                    }
                }
            }
        }
        control.count(work);
        best.0.map(|site| (site, best.1))
    }
}

wide! {
    fn least(estimates: &[f32]) -> f32 {
        f32::from_bits(estimates.iter().map(|x| x.to_bits()).fold(u32::MAX, u32::min))
    }
}

wide! {
    fn keep_two_least(
        estimates: &[f32],
        slot: u32,
        slots: &mut [u32],
        first: &mut [f32],
        second: &mut [f32],
    ) {
        for (((&new, known), first), second) in estimates.iter().zip(slots).zip(first).zip(second) {
            let wins = new < *first;
            let loser = if wins { *first } else { new };
            *second = if loser < *second { loser } else { *second };
            *first = if wins { new } else { *first };
            *known = if wins { slot } else { *known };
        }
    }
}
