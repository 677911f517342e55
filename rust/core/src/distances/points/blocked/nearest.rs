//! Nearest centers, and the best site for a group. Estimates rule out all but a few pairs.

use super::estimates::{Blocked, members, up_to};
use super::index::{CELL_WORDS, Cell, Group};
use super::kernel::{Block, Hull};
use crate::base::bits::BitSet;
use crate::base::control::Control;
use crate::distances::query::{Farthest, Trip};

/// For each client of a cell, the slot of its nearest center and an estimate of the distance.
struct Assignment {
    slots: Vec<u32>,
    estimates: Vec<f32>,
    error: f32,
}

impl<const NORM: u8> Blocked<NORM> {
    /// The first of the nearest among some slots, which ascend.
    fn exact_trip(&self, client: u32, centers: &[u32], slots: impl Iterator<Item = u32>) -> Trip {
        slots.fold(Trip::NONE, |best, slot| {
            let distance = self.distance(client, centers[slot as usize]);
            if distance < best.distance { Trip { slot, distance } } else { best }
        })
    }

    /// Those of `slots` that may win or tie in the hull, a distance within which each of its
    /// clients has a center, and the largest error.
    fn candidates(&self, hull: &Hull, centers: &[u32], slots: &[u32]) -> (Vec<u32>, f32, f32) {
        let span = |&slot: &u32| hull.span::<NORM>(self.sites.position(centers[slot as usize]));
        let spans: Vec<_> = slots.iter().map(span).collect();
        let reach = spans.iter().fold(f32::INFINITY, |reach, span| reach.min(span.most));
        let candidates = || slots.iter().zip(&spans).filter(|(_, span)| span.least <= reach);
        let error = candidates().fold(0.0, |error, (_, span)| span.error.max(error));
        (candidates().map(|(&slot, _)| slot).collect(), reach, error)
    }

    /// Assigns the clients of each cell, unless `is_wanted(state, candidates, reach)` says no.
    fn assign<T>(
        &self,
        group: &Group,
        centers: &[u32],
        state: &mut T,
        is_wanted: impl Fn(&T, &[u32], f32) -> bool,
        take: impl Fn(&mut T, &Cell, Assignment),
    ) -> usize {
        let all: Vec<u32> = (0..centers.len() as u32).collect();
        let (near, ..) = self.candidates(&group.hull, centers, &all);
        let mut work = (all.len() + near.len() * group.cells.len()) * self.span_work();
        for cell in &group.cells {
            let (candidates, reach, error) = self.candidates(&cell.block.hull, centers, &near);
            if !is_wanted(state, &candidates, reach) {
                continue;
            }
            let (mut slots, len) = (vec![0; cell.points.len()], cell.points.len());
            let [mut first, mut second] = [0; 2].map(|_| vec![f32::INFINITY; len]);
            for &slot in &candidates {
                let estimates = self.estimates(true, centers[slot as usize], cell, &mut work);
                keep_two_least(&estimates, slot, &mut slots, &mut first, &mut second);
            }
            for at in (0..len).filter(|&at| second[at] - first[at] <= 2.0 * error) {
                slots[at] =
                    self.exact_trip(cell.points[at], centers, candidates.iter().copied()).slot;
                work += 3 * self.span_work() * candidates.len();
            }
            work += 3 * len;
            take(state, cell, Assignment { slots, estimates: first, error });
        }
        work
    }

    pub(super) fn all_trips(&self, centers: &[u32], control: &Control) -> Vec<Trip> {
        let work = 3 * self.clients.len() * self.span_work();
        control.count(work);
        let found = control.map(&self.clients.groups, work, |group| {
            let mut found = Vec::new();
            let take = |found: &mut Vec<(u32, Trip)>, cell: &Cell, assignment: Assignment| {
                let trip =
                    |(&client, slot)| (client, self.exact_trip(client, centers, slot..=slot));
                found.extend(cell.points.iter().zip(assignment.slots).map(trip));
            };
            control.count(self.assign(group, centers, &mut found, |_, _, _| true, take));
            found
        });
        let mut trips = vec![Trip::NONE; self.clients.len()];
        found.into_iter().flatten().for_each(|(client, trip)| trips[client as usize] = trip);
        trips
    }

    pub(super) fn trips_of(
        &self,
        clients: &[u32],
        centers: &[u32],
        control: &Control,
    ) -> Vec<Trip> {
        let block = Block::new::<NORM>(self.sites.positions_of(centers));
        let work = clients.len() * (block.work() + 4 * self.span_work());
        control.count(work);
        let parts = control.map(clients.chunks(256), work, |clients| {
            let mut estimates = Vec::new();
            let trip = |&client: &u32| {
                let position = self.clients.position(client);
                block.estimate::<NORM>(position, &mut estimates);
                let least =
                    f32::from_bits(estimates.iter().map(|x| x.to_bits()).min().unwrap_or(0));
                let limit = least + 2.0 * block.hull.span::<NORM>(position).error;
                let slots = (0u32..).zip(&estimates).filter(|&(_, &estimate)| estimate <= limit);
                self.exact_trip(client, centers, slots.map(|(slot, _)| slot))
            };
            clients.iter().map(trip).collect::<Vec<_>>()
        });
        parts.concat()
    }

    pub(super) fn farthest(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        /// For each slot, the farthest client so far, and its distance as an estimate.
        type Worst = Vec<(Option<Farthest>, f32)>;
        let is_wanted = |worst: &Worst, candidates: &[u32], reach: f32| {
            candidates.iter().any(|&slot| worst[slot as usize].1 <= reach)
        };
        let take = |worst: &mut Worst, cell: &Cell, Assignment { slots, estimates, error }| {
            for ((&client, slot), estimate) in cell.points.iter().zip(slots).zip(estimates) {
                let worst = &mut worst[slot as usize];
                if estimate + error >= worst.1 {
                    let distance = self.distance(client, centers[slot as usize]);
                    if worst.0.is_none_or(|known| distance > known.distance) {
                        *worst = (Some(Farthest { client, distance }), self.shrunk(distance));
                    }
                }
            }
        };
        // A task of several groups passes on what it has found, and so computes fewer distances.
        let (groups, work) = (&self.clients.groups, self.clients.len() * self.span_work());
        let parts = control.map(groups.chunks(8), work, |groups| {
            let mut worst: Worst = vec![(None, -1.0); centers.len() + 1];
            for group in groups {
                control.count(self.assign(group, centers, &mut worst, is_wanted, take));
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
        mut limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        let (mut clients, mut best, mut work) = (group.to_vec(), None, 0);
        // A site is too dear if it is farther than this from a client of that weight.
        let reach = |limit: f64, weight: f64| self.shrunk((limit / weight).next_up().min(f64::MAX));
        let least =
            |hull: &Hull, client: u32| hull.span::<NORM>(self.clients.position(client)).least;
        let cost = |site| group.iter().map(move |&(client, w)| w * self.distance(client, site));
        // The groups that look best go first, and lower the limit for the rest.
        let mut groups: Vec<&Group> = self.sites.groups.iter().collect();
        groups.sort_by_cached_key(|sites| least(&sites.hull, group[0].0).max(0.0).to_bits());
        for sites in groups {
            work += 2 * self.span_work();
            let is_far = |&(client, w): &(u32, f64)| least(&sites.hull, client) > reach(limit, w);
            if sites.cells.len() > 1 && clients.iter().any(is_far) {
                continue;
            }
            'cells: for cell in &sites.cells {
                let (mut left, mut rows) = ([u64::MAX; CELL_WORDS], Vec::new());
                for (at, &(client, weight)) in clients.iter().enumerate() {
                    let span = cell.block.hull.span::<NORM>(self.clients.position(client));
                    work += self.span_work();
                    if span.least <= reach(limit, weight) {
                        let estimates = self.estimates(false, client, cell, &mut work);
                        let near = up_to(&estimates, reach(limit, weight) + span.error);
                        left = std::array::from_fn(|k| left[k] & near[k]);
                        rows.push((estimates, span.error, weight));
                    }
                    if rows.len() == at || left == [0; CELL_WORDS] {
                        // The client that ruled out this cell is likely to rule out the next.
                        clients[..=at].rotate_right(1);
                        continue 'cells;
                    }
                }
                for at in members(left).filter(|&at| usable.contains(cell.points[at])) {
                    if rows.iter().all(|(row, error, w)| row[at] <= reach(limit, *w) + error) {
                        let cost = cost(cell.points[at]).fold(0.0, f64::max);
                        work += 3 * self.span_work() * group.len();
                        if cost < limit {
                            (best, limit) = (Some((cell.points[at], cost)), cost);
                        }
                    }
                }
            }
        }
        control.count(work);
        best
    }
}

vectorised! {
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
