//! What the solver asks of the data.

use std::sync::Arc;

use super::groups::unions_by_rows;
use super::query::{Ball, Coverage, Farthest, Relocation, Trip, Unions, farthest_clients};
use super::scans::{best_in_balls, coverage_by_lists};
use super::several::nearest_by_groups;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;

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

    /// Whether [`Self::nearest`] remembers its last centers, and searches only for those added,
    /// when it is asked about all clients, or about some.
    fn remembers_centers(&self, _of_all_clients: bool) -> bool {
        false
    }

    /// For each of `clients`, or every client, its `count` nearest of the distinct `centers`, the
    /// nearest first. That one is the trip from [`Self::nearest`], and this too always finishes.
    fn several_nearest(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        let nearest =
            |clients: Option<&[u32]>, centers: &[u32]| self.nearest(clients, centers, control);
        nearest_by_groups(clients, centers, count, control, nearest)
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
        Coverage::of_rows(&self.coverage(balls, &sites, control)?, sites, control)
    }

    /// For each group, the usable sites that any of its balls holds. All usable sites are listed,
    /// if possible with neighbours side by side, so that a row takes few words.
    fn unions(
        &self,
        groups: &[Vec<Ball>],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        unions_by_rows(groups, usable, control, |balls, sites| self.coverage(balls, sites, control))
    }

    /// Each ball's usable sites, in any order, if they are many and lie scattered over the table, as
    /// in many dimensions. Bitsets would then be mostly zeros, and few sites be dominated.
    fn scattered_coverage(
        &self,
        _balls: &[Ball],
        _usable: &BitSet,
        _control: &Control,
    ) -> Result<Option<Lists<u32>>, Stopped> {
        Ok(None)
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
