//! What the solver asks of the data, and the kinds of data that answer.

mod cache;
mod dense;
mod graph;
mod points;
mod several;
mod sparse;
#[cfg(test)]
mod tests;

pub use dense::{Dense, Element};
pub use graph::{RangeError, graph};
pub use points::{Metric, Rounding, points};
pub use sparse::{Sparse, SparseError};

use std::sync::Arc;

use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};

/// The slot of a client that reaches no center.
pub const NO_CENTER: u32 = u32::MAX;

/// The sites at most `radius` from `client`. The radius is finite.
#[derive(Clone, Copy, Debug)]
pub struct Ball {
    /// The client at the middle.
    pub client: u32,
    /// Included in the ball.
    pub radius: f64,
}

/// A client's nearest center.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    /// The center's position in the list of centers, or [`NO_CENTER`]. Ties go to the first.
    pub slot: u32,
    /// Infinite when there is no route.
    pub distance: f64,
}

impl Trip {
    /// No center is reachable.
    pub const NONE: Self = Self { slot: NO_CENTER, distance: f64::INFINITY };
}

/// The farthest client of one center, or a client that reaches none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Farthest {
    /// The client.
    pub client: u32,
    /// The distance to its nearest center.
    pub distance: f64,
}

/// Sites, each with the balls that hold it.
pub struct Coverage {
    /// One site for each row of `balls`.
    pub sites: Vec<u32>,
    /// Positions in the list of balls.
    pub balls: BitRows,
}

impl Coverage {
    /// No sites yet.
    pub fn new(num_balls: usize) -> Self {
        Self { sites: Vec::new(), balls: BitRows::new(num_balls) }
    }

    fn join(num_balls: usize, parts: Vec<Result<Self, Stopped>>) -> Result<Self, Stopped> {
        let mut whole = Self::new(num_balls);
        for part in parts {
            let part = part?;
            whole.sites.extend(part.sites);
            whole.balls.append(&part.balls);
        }
        Ok(whole)
    }
}

/// Centers to move, beside others that stay.
#[derive(Clone, Copy)]
pub struct Relocation<'a> {
    /// At least one.
    pub centers: &'a [u32],
    /// They serve clients too.
    pub fixed: &'a [u32],
    /// Where centers may go.
    pub usable: &'a BitSet,
    /// How often the centers have been relocated. Later moves are finer.
    pub earlier: usize,
}

/// Whatever holds distances whose type depends on the data.
pub trait Keeper {
    /// Takes ownership of `distances`.
    fn keep(distances: impl Distances + 'static) -> Self;
}

/// Distances from clients to sites: non-negative, infinite for "no route", never NaN.
///
/// One pair must yield the same float from every method, since the solver compares without a
/// tolerance. Only the shape, [`Self::within`] and [`Self::nearest`] are required; the rest have
/// plain defaults that a kind of data overrides where it can do better. Each method counts its
/// work in the [`Control`].
pub trait Distances: Send + Sync {
    /// The number of clients.
    fn num_clients(&self) -> usize;

    /// The number of sites.
    fn num_sites(&self) -> usize;

    /// The same distances with a cache of their own, if they keep one. A run takes a fork, so that
    /// its work does not depend on earlier runs, and its cache goes when it does.
    fn fork(&self) -> Option<Arc<dyn Distances>> {
        None
    }

    /// Visits each site in the ball once, with its distance, in any order.
    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64));

    /// The trip of each of `clients`, or of every client. It finishes even after the deadline,
    /// because a result needs it.
    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip>;

    /// For each of `clients`, or every client, its `count` nearest of the distinct `centers`, the
    /// nearest first. That one is the trip from [`Self::nearest`], and this too always finishes.
    fn several_nearest(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        several::by_groups(self, clients, centers, count, control)
    }

    /// Writes the client's distance to every site.
    fn fill_row(&self, client: u32, row: &mut [f64]) {
        row.fill(f64::INFINITY);
        let (everywhere, control) = (Ball { client, radius: f64::MAX }, Control::serial());
        self.within(everywhere, &control, &mut |site, distance| row[site as usize] = distance);
    }

    /// For each ball, the positions in the distinct `sites` of all those that it holds.
    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        coverage_by_lists(self.num_sites(), balls, sites, control, |ball, marks| {
            self.within(ball, control, &mut |site, _| marks.add([site]));
        })
    }

    /// Which balls hold each usable site, except that a site may be left out if it is in no ball,
    /// or if a listed site is in all its balls.
    ///
    /// That suits a variant in which one site can stand in for another. Where a client needs two
    /// sites, or sites fill up, it would give false bounds: such a variant takes
    /// [`Self::coverage`].
    fn maximal_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        let sites: Vec<u32> = usable.iter().collect();
        let all: Vec<u32> = (0..balls.len() as u32).collect();
        let balls = self.coverage(balls, &sites, control)?.transpose_in_parallel(&all, control)?;
        Ok(Coverage { sites, balls })
    }

    /// The client's smallest distance above the ball's radius, or `limit` if that is smaller.
    fn next_distance(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        let mut next = limit;
        self.within(Ball { radius: limit.min(f64::MAX), ..ball }, control, &mut |_, distance| {
            if distance > ball.radius {
                next = next.min(distance);
            }
        });
        next
    }

    /// The usable site with the least largest `weight * distance` over `group`'s
    /// `(client, weight)` pairs, and that value, provided it is below `limit`. The group is not
    /// empty.
    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        best_in_balls(self.num_sites(), group, usable, limit, control, |ball, tally| {
            self.within(ball, control, &mut |site, distance| tally.add([(site, distance)]));
        })
    }

    /// What [`farthest_clients`] gives for every client's trip, up to the choice among ties.
    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        farthest_clients(&self.nearest(None, centers, control), centers.len())
    }

    /// Whether a question about a few sites near each center is far cheaper than one about all.
    fn suits_pools(&self) -> bool {
        false
    }

    /// Whether [`Self::relocate`] does anything.
    fn can_relocate(&self) -> bool {
        false
    }

    /// Moves the centers in small steps, as the geometry suggests, toward a smaller radius. It is
    /// a heuristic: the result may be worse, and may name a site twice.
    fn relocate(&self, task: Relocation<'_>, _control: &Control) -> Vec<u32> {
        task.centers.to_vec()
    }
}

/// Each center's farthest client, if it serves any, and then one client that reaches no center.
pub fn farthest_clients(trips: &[Trip], num_centers: usize) -> Vec<Option<Farthest>> {
    let mut worst: Vec<Option<Farthest>> = vec![None; num_centers + 1];
    for (client, &Trip { slot, distance }) in (0u32..).zip(trips) {
        let worst = &mut worst[num_centers.min(slot as usize)];
        if worst.is_none_or(|worst| distance > worst.distance) {
            *worst = Some(Farthest { client, distance });
        }
    }
    worst
}

/// The sites that lie in the balls of all members of a group so far, and their largest costs.
struct Tally {
    weight: f64,
    member: u32,
    /// For each site, how many members in a row have held it.
    streaks: Vec<u32>,
    costs: Vec<f64>,
    survivors: Vec<u32>,
}

impl Tally {
    /// Takes sites of the current member's ball, with their distances.
    #[inline]
    fn add(&mut self, sites: impl IntoIterator<Item = (u32, f64)>) {
        let (streaks, member) = (&mut self.streaks[..], self.member);
        for (site, distance) in sites {
            if streaks[site as usize] == member {
                streaks[site as usize] += 1;
                let cost = &mut self.costs[site as usize];
                *cost = cost.max(self.weight * distance);
                self.survivors.push(site);
            }
        }
    }
}

/// [`Distances::best_site`] from `list`, which adds the sites of a ball to the tally.
fn best_in_balls(
    num_sites: usize,
    group: &[(u32, f64)],
    usable: &BitSet,
    limit: f64,
    control: &Control,
    list: impl Fn(Ball, &mut Tally),
) -> Option<(u32, f64)> {
    let (streaks, costs) = (vec![0; num_sites], vec![0.0; num_sites]);
    let mut tally = Tally { weight: 0.0, member: 0, streaks, costs, survivors: Vec::new() };
    for (member, &(client, weight)) in (0..).zip(group) {
        (tally.member, tally.weight) = (member, weight);
        tally.survivors.clear();
        list(Ball { client, radius: (limit / weight).min(f64::MAX) }, &mut tally);
        tally.survivors.first().filter(|_| !control.stopped())?;
    }
    let offers = tally.survivors.iter().map(|&site| (site, tally.costs[site as usize]));
    offers
        .filter(|&(site, cost)| cost < limit && usable.contains(site))
        .min_by(|a, b| a.1.total_cmp(&b.1).then(a.0.cmp(&b.0)))
}

/// The trips of `clients`, or of all `num_clients`. Each takes `trip` about `work` steps.
fn trips_by_rows(
    clients: Option<&[u32]>,
    num_clients: usize,
    work: usize,
    control: &Control,
    trip: impl Fn(u32) -> Trip + Sync + Send,
) -> Vec<Trip> {
    const CHUNK: usize = 1024;
    let mut trips = vec![Trip::NONE; clients.map_or(num_clients, <[u32]>::len)];
    let work = work * trips.len();
    control.count(work);
    control.map(trips.chunks_mut(CHUNK).enumerate(), work, |(chunk, trips)| {
        for (position, cell) in (chunk * CHUNK..).zip(trips) {
            *cell = trip(clients.map_or(position as u32, |clients| clients[position]));
        }
    });
    trips
}

/// Rows of that `width` from `push_rows`, which appends one for each ball given, in about `work`
/// steps each, unless the run has stopped.
fn rows_in_parallel(
    width: usize,
    balls: &[Ball],
    work: usize,
    control: &Control,
    push_rows: impl Fn(&[Ball], &mut BitRows) + Sync + Send,
) -> Result<BitRows, Stopped> {
    let chunk = (balls.len() / (8 * control.threads())).clamp(1, 64);
    let parts = control.map(balls.chunks(chunk), balls.len() * work, |balls| {
        control.check()?;
        let mut rows = BitRows::new(width);
        push_rows(balls, &mut rows);
        Ok(rows)
    });
    // `push_rows` may have given up half way.
    control.check()?;
    BitRows::join(width, parts)
}

/// One ball's row among some listed sites.
struct Marks<'a> {
    /// Each site's position in the list. The others share one in a word past the end.
    positions: &'a [u32],
    words: Vec<u64>,
}

impl Marks<'_> {
    #[inline]
    fn add(&mut self, sites: impl IntoIterator<Item = u32>) {
        for position in sites.into_iter().map(|site| self.positions[site as usize]) {
            self.words[position as usize / 64] |= 1 << (position % 64);
        }
    }
}

/// [`Distances::coverage`] from `list`, which marks the sites of a ball.
fn coverage_by_lists(
    num_sites: usize,
    balls: &[Ball],
    sites: &[u32],
    control: &Control,
    list: impl Fn(Ball, &mut Marks) + Sync + Send,
) -> Result<BitRows, Stopped> {
    let num_words = sites.len().div_ceil(64);
    let mut positions = vec![64 * num_words as u32; num_sites];
    (0..).zip(sites).for_each(|(position, &site)| positions[site as usize] = position);
    control.count(num_sites + balls.len() * num_words);
    rows_in_parallel(sites.len(), balls, num_sites, control, |balls, rows| {
        let mut marks = Marks { positions: &positions, words: vec![0; num_words + 1] };
        for &ball in balls.iter().take_while(|_| !control.stopped()) {
            list(ball, &mut marks);
            rows.push_words(marks.words[..num_words].iter_mut().map(std::mem::take));
        }
    })
}
