//! Each client's nearest few centers, by carrying down the clients' tree only the centers that can
//! still be among them.

use super::indexed::Points;
use super::nearest::TASK_CLIENTS;
use super::space::{Bounds, Space};
use super::tree::ROOT;
use crate::base::control::Control;
use crate::distances::query::Trip;

struct Walk<'a, S> {
    points: &'a Points<S>,
    centers: &'a [f64],
    count: usize,
    keys: Vec<(f64, u32)>,
    /// `count` for each client so far.
    trips: Vec<Trip>,
    /// In keys and bounds computed.
    work: usize,
}

impl<S: Space> Walk<'_, S> {
    /// Leaves in `keys` the `slots` whose key is no larger than the `count`-th least, or may round
    /// to the same distance. Returns that limit.
    fn keep_least(&mut self, slots: &[u32], key: impl Fn(&[f64]) -> f64) -> f64 {
        let (centers, dim) = (self.centers, self.points.clients.space.dim());
        self.keys.clear();
        self.keys.extend(slots.iter().map(|&at| (key(&centers[at as usize * dim..][..dim]), at)));
        self.work += 10 + 4 * slots.len();
        if slots.len() <= self.count {
            return f64::INFINITY;
        }
        let last = self.keys.select_nth_unstable_by(self.count - 1, |a, b| a.0.total_cmp(&b.0)).1;
        let limit = self.points.ruler.above_ties(last.0);
        self.keys.retain(|&(key, _)| key <= limit);
        limit
    }

    /// Appends the trips of the clients of these ascending `ranks`, which are all in the cell.
    fn assign(&mut self, cell: usize, slots: &[u32], ranks: &[u32]) {
        let (tree, centers) = (&self.points.clients, self.centers);
        let (space, dim) = (tree.space, tree.space.dim());
        if ranks.len() <= 4 {
            return ranks.iter().for_each(|&rank| self.push_trips(slots, rank));
        }
        // A center is out if it is farther from all of the cell than `count` others from any of it.
        let bounds = tree.bounds(cell);
        let limit = self.keep_least(slots, |center| space.most(bounds, Bounds::of(center)));
        let least = |at: u32| space.least(bounds, Bounds::of(&centers[at as usize * dim..][..dim]));
        let slots: Vec<u32> = slots.iter().copied().filter(|&at| least(at) <= limit).collect();
        let Some([left, right]) = tree.children(cell) else {
            return ranks.iter().for_each(|&rank| self.push_trips(&slots, rank));
        };
        let middle = ranks.partition_point(|&rank| (rank as usize) < tree.span(right).start);
        self.assign(left, &slots, &ranks[..middle]);
        self.assign(right, &slots, &ranks[middle..]);
    }

    fn push_trips(&mut self, slots: &[u32], rank: u32) {
        let (tree, ruler) = (&self.points.clients, self.points.ruler);
        let position =
            &tree.positions(ROOT)[rank as usize * tree.space.dim()..][..tree.space.dim()];
        self.keep_least(slots, |center| tree.space.key(position, center));
        let start = self.trips.len();
        let trip = |&(key, slot): &(f64, u32)| Trip { slot, distance: ruler.distance(key) };
        self.trips.extend(self.keys.iter().map(trip));
        self.trips[start..]
            .sort_unstable_by(|a, b| a.distance.total_cmp(&b.distance).then(a.slot.cmp(&b.slot)));
        self.trips.resize(start + self.count, Trip::NONE);
    }
}

impl<S: Space> Points<S> {
    pub(super) fn several_trips(
        &self,
        clients: Option<&[u32]>,
        centers: &[f64],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        let (tree, dim) = (&self.clients, self.clients.space.dim());
        let mut chosen: Vec<(u32, u32)> = match clients {
            Some(clients) => clients.iter().map(|&c| tree.ranks[c as usize]).zip(0..).collect(),
            None => tree.ranks.iter().copied().zip(0..).collect(),
        };
        chosen.sort_unstable();
        let (ranks, places): (Vec<u32>, Vec<u32>) = chosen.into_iter().unzip();
        let slots: Vec<u32> = (0..(centers.len() / dim) as u32).collect();
        let tasks = ranks.chunks(TASK_CLIENTS.max(ranks.len() / 16));
        let parts = control.map(tasks, 100 * count * ranks.len(), |ranks| {
            let trips = Vec::with_capacity(count * ranks.len());
            let mut walk = Walk { points: self, centers, count, keys: Vec::new(), trips, work: 0 };
            walk.assign(ROOT, &slots, ranks);
            control.count(walk.work * dim);
            walk.trips
        });
        let mut trips = vec![Trip::NONE; count * places.len()];
        for (found, place) in parts.iter().flat_map(|part| part.chunks(count)).zip(places) {
            trips[place as usize * count..][..count].copy_from_slice(found);
        }
        trips
    }
}
