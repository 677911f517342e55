//! Nearest centers, by carrying down the clients' tree only the centers that can still win.

use super::indexed::Points;
use super::metric::Ruler;
use super::space::{Bounds, Space, min};
use super::tree::{KdTree, ROOT};
use crate::base::control::Control;
use crate::distances::query::{Farthest, Trip};

/// The fewest clients that are given a parallel task of their own.
pub const TASK_CLIENTS: usize = 1 << 11;

#[derive(Clone, Copy)]
struct Candidate {
    slot: u32,
    /// No client of the cell has a larger key to this center.
    most: f64,
}

/// The candidates of one cell, by ascending slot.
#[derive(Clone, Copy)]
struct Candidates {
    start: usize,
    end: usize,
    /// Every client of the cell has a center within this key.
    reach: f64,
}

struct Walk<'a, S> {
    tree: &'a KdTree<S>,
    ruler: Ruler,
    centers: &'a [f64],
    /// The candidates of the cells on the current path.
    candidates: Vec<Candidate>,
    /// In keys and bounds computed.
    work: usize,
}

impl<'a, S: Space> Walk<'a, S> {
    fn new(tree: &'a KdTree<S>, ruler: Ruler, centers: &'a [f64]) -> (Self, Candidates) {
        let end = centers.len() / tree.space.dim();
        let candidates = (0..end as u32).map(|slot| Candidate { slot, most: f64::MAX }).collect();
        let walk = Self { tree, ruler, centers, candidates, work: 0 };
        (walk, Candidates { start: 0, end, reach: f64::MAX })
    }

    #[inline(always)]
    fn center(&self, slot: u32) -> &'a [f64] {
        let dim = self.tree.space.dim();
        &self.centers[slot as usize * dim..][..dim]
    }

    fn count(&self, control: &Control) {
        control.count(self.work * self.tree.space.dim());
    }

    /// Pushes the candidates of `cell`. A center that is farther from all of the cell than some
    /// other center is from any of it can neither win nor tie.
    fn narrow(&mut self, cell: usize, outer: Candidates) -> Candidates {
        let (space, bounds, start) =
            (self.tree.space, self.tree.bounds(cell), self.candidates.len());
        let mut reach = outer.reach;
        self.work += 10 + 3 * (outer.end - outer.start);
        self.candidates.extend_from_within(outer.start..outer.end);
        for at in start..self.candidates.len() {
            let most = space.most(bounds, Bounds::of(self.center(self.candidates[at].slot)));
            self.candidates[at].most = most;
            reach = min(reach, most);
        }
        let (limit, mut end) = (self.ruler.above_ties(reach), start);
        for at in start..self.candidates.len() {
            let candidate = self.candidates[at];
            self.candidates[end] = candidate;
            end +=
                usize::from(space.least(bounds, Bounds::of(self.center(candidate.slot))) <= limit);
        }
        self.candidates.truncate(end);
        Candidates { start, end, reach }
    }

    /// The first of the nearest centers, and the key to it.
    #[inline(always)]
    fn winner(&self, position: &[f64], own: Candidates) -> (u32, f64) {
        let candidates = &self.candidates[own.start..own.end];
        let key_to = |slot| self.tree.space.key(position, self.center(slot));
        let (mut slot, mut least, mut earlier) = (0, f64::INFINITY, f64::INFINITY);
        for candidate in candidates {
            let key = key_to(candidate.slot);
            if key < least {
                (slot, least, earlier) = (candidate.slot, key, least);
            }
        }
        // A larger key can round to the same distance.
        if earlier < f64::INFINITY && earlier <= self.ruler.above_ties(least) {
            let distance = self.ruler.distance(least);
            let ties =
                |candidate: &&Candidate| self.ruler.distance(key_to(candidate.slot)) == distance;
            slot = candidates.iter().find(ties).map_or(slot, |candidate| candidate.slot);
        }
        (slot, least)
    }

    /// Appends the slot and the key of every client in the cell.
    fn assign_all(&mut self, cell: usize, outer: Candidates, found: &mut (Vec<u32>, Vec<f64>)) {
        let own = self.narrow(cell, outer);
        match self.tree.children(cell) {
            Some(children) if own.end - own.start > 1 => {
                children.into_iter().for_each(|child| self.assign_all(child, own, found));
            }
            _ => {
                found.extend(self.tree.members(cell).map(|(_, at)| self.winner(at, own)));
                self.work += self.tree.span(cell).len() * (2 + own.end - own.start);
            }
        }
        self.candidates.truncate(own.start);
    }

    /// Writes the trips of `chosen`: `(rank, place in trips)`, ascending, and all in the cell.
    fn assign(
        &mut self,
        cell: usize,
        outer: Candidates,
        chosen: &[(u32, u32)],
        trips: &mut [Trip],
    ) {
        match self.tree.children(cell) {
            Some([left, right]) if chosen.len() > 8 && outer.end - outer.start > 8 => {
                let own = self.narrow(cell, outer);
                let middle = self.tree.span(right).start as u32;
                let halves = chosen.split_at(chosen.partition_point(|&(rank, _)| rank < middle));
                self.assign(left, own, halves.0, trips);
                self.assign(right, own, halves.1, trips);
                self.candidates.truncate(own.start);
            }
            _ => {
                let (positions, dim) = (self.tree.positions(ROOT), self.tree.space.dim());
                self.work += chosen.len() * (20 + outer.end - outer.start);
                for &(rank, place) in chosen {
                    let (slot, key) = self.winner(&positions[rank as usize * dim..][..dim], outer);
                    trips[place as usize] = Trip { slot, distance: self.ruler.distance(key) };
                }
            }
        }
    }

    /// Raises each center's `(key, client)` to that of its farthest client in the cell.
    fn find_worst(&mut self, cell: usize, own: Candidates, worst: &mut [(f64, u32)]) {
        let may_gain = |candidate: &Candidate| {
            min(candidate.most, own.reach) > worst[candidate.slot as usize].0
        };
        if !self.candidates[own.start..own.end].iter().any(may_gain) {
            return;
        }
        if let Some(children) = self.tree.children(cell) {
            let height = self.candidates.len();
            let mut halves = children.map(|child| (child, self.narrow(child, own)));
            if halves[0].1.reach < halves[1].1.reach {
                halves.swap(0, 1);
            }
            halves.into_iter().for_each(|(child, own)| self.find_worst(child, own, worst));
            self.candidates.truncate(height);
        } else {
            self.work += self.tree.span(cell).len() * (2 + own.end - own.start);
            for (client, position) in self.tree.members(cell) {
                let (slot, key) = self.winner(position, own);
                if key > worst[slot as usize].0 {
                    worst[slot as usize] = (key, client);
                }
            }
        }
    }
}

/// The slot of the nearest center and the key to it, for each of the tree's points by rank.
pub fn assign_all<S: Space>(
    tree: &KdTree<S>,
    ruler: Ruler,
    centers: &[f64],
    control: &Control,
) -> (Vec<u32>, Vec<f64>) {
    let len = tree.points.len();
    let mut parts = control.map(tree.level(TASK_CLIENTS.max(len / 32)), 40 * len, |cell| {
        let (mut walk, own) = Walk::new(tree, ruler, centers);
        let len = tree.span(cell).len();
        let mut found = (Vec::with_capacity(len), Vec::with_capacity(len));
        walk.assign_all(cell, own, &mut found);
        walk.count(control);
        found
    });
    let (mut slots, mut keys) = parts.remove(0);
    keys.reserve_exact(len - keys.len());
    for part in parts {
        slots.extend(part.0);
        keys.extend(part.1);
    }
    (slots, keys)
}

impl<S: Space> Points<S> {
    pub(super) fn all_trips(&self, centers: &[f64], control: &Control) -> Vec<Trip> {
        let (slots, mut distances) = assign_all(&self.clients, self.ruler, centers, control);
        self.ruler.to_distances(&mut distances);
        control.count(5 * slots.len());
        let trip =
            |&rank: &u32| Trip { slot: slots[rank as usize], distance: distances[rank as usize] };
        self.clients.ranks.iter().map(trip).collect()
    }

    pub(super) fn trips_of(
        &self,
        clients: &[u32],
        centers: &[f64],
        control: &Control,
    ) -> Vec<Trip> {
        let ranks = clients.iter().map(|&client| self.clients.ranks[client as usize]);
        let mut chosen: Vec<(u32, u32)> = ranks.zip(0..).collect();
        chosen.sort_unstable_by_key(|&(rank, _)| rank);
        let mut trips = vec![Trip::NONE; clients.len()];
        let (mut walk, own) = Walk::new(&self.clients, self.ruler, centers);
        walk.assign(ROOT, own, &chosen, &mut trips);
        walk.count(control);
        trips
    }

    /// Each center's farthest client.
    pub(super) fn farthest(&self, centers: &[f64], control: &Control) -> Vec<Option<Farthest>> {
        let (len, dim) = (self.clients.points.len(), self.clients.space.dim());
        // A walk skips the more, the more it has seen. So there are few, and one for few centers.
        let tasks = (centers.len() / dim / 16).clamp(1, 8).min(len.div_ceil(TASK_CLIENTS));
        let cells = self.clients.level(len.div_ceil(tasks));
        let work = (cells.len() - 1) * 10 * len;
        let parts = control.map(cells, work, |cell| {
            let (mut walk, all) = Walk::new(&self.clients, self.ruler, centers);
            let mut worst = vec![(-1.0, 0); all.end];
            let own = walk.narrow(cell, all);
            walk.find_worst(cell, own, &mut worst);
            walk.count(control);
            worst
        });
        let of = |slot: usize| {
            let worst = parts.iter().map(|worst| worst[slot]).max_by(|a, b| a.0.total_cmp(&b.0));
            let (key, client) = worst.filter(|&(key, _)| key >= 0.0)?;
            Some(Farthest { client, distance: self.ruler.distance(key) })
        };
        (0..centers.len() / dim).map(of).collect()
    }
}
