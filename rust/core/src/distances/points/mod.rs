//! Points in space or on the globe, in trees that spare a query most of them.

mod blocked;
mod coverage;
mod groups;
mod indexed;
mod metric;
mod nearest;
mod relocation;
mod rows;
mod several;
mod space;
mod tree;

pub use metric::{Metric, Rounding};
pub use rows::{Coordinate, Rows};

use super::interface::{Distances, Keeper};
use super::query::{Ball, Coverage, Farthest, Relocation, Trip, Unions};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use blocked::{Blocked, MOST_DIMENSIONS};
use indexed::Points;
use metric::Ruler;
use space::{ANY, Flat, LARGEST, SQUARES, SUM, Space, Sphere, max};
use tree::{KdTree, ROOT};

/// From this many dimensions on, the blocked kernel beats a k-d tree.
const BLOCKED_DIMENSIONS: usize = 5;

/// Distances between rows. Without `sites`, the clients are the sites.
///
/// Coordinates are at most `1e300 / dim` in size, and in flat space the largest is at most 1e280
/// times the smallest that is not zero.
pub fn points<K: Keeper>(
    clients: Rows,
    sites: Option<Rows>,
    metric: Metric,
    control: &Control,
) -> K {
    let (dim, largest) = (clients.dim, sites.as_ref().map_or(0.0, |sites| sites.largest(control)));
    let ruler = Ruler::new(metric, max(largest, clients.largest(control)));
    macro_rules! build {
        ($space:expr) => {{
            let index = |rows: &Rows, first: usize| {
                let mut row = vec![0.0; dim];
                let mut place = |point: usize, positions: &mut Vec<f64>| {
                    rows.read(point, &mut row);
                    ruler.place(&row, first + point, positions)
                };
                KdTree::new($space, rows.len, &mut place, control)
            };
            let sites = sites.map(|sites| index(&sites, clients.len * dim));
            K::keep(Points { ruler, clients: index(&clients, 0), sites })
        }};
    }
    macro_rules! block {
        ($norm:expr) => {
            K::keep(Blocked::<$norm>::new(ruler, clients, sites, control))
        };
    }
    // With a smaller unit, distances could be subnormal, and so rounded more than estimates are.
    let is_blocked = (BLOCKED_DIMENSIONS..=MOST_DIMENSIONS).contains(&dim) && ruler.unit > 1e-200;
    match (metric, dim) {
        (Metric::Euclidean(Rounding::Exact), _) if is_blocked => block!(SQUARES),
        (Metric::Manhattan(Rounding::Exact), _) if is_blocked => block!(SUM),
        (Metric::Chebyshev(Rounding::Exact), _) if is_blocked => block!(LARGEST),
        (Metric::Euclidean(_), 3) => build!(Flat::<SQUARES, 3>(dim)),
        (Metric::Euclidean(_) | Metric::Att, 2) => build!(Flat::<SQUARES, 2>(dim)),
        (Metric::Euclidean(_) | Metric::Att, _) => build!(Flat::<SQUARES, ANY>(dim)),
        (Metric::Manhattan(_), _) => build!(Flat::<SUM, ANY>(dim)),
        (Metric::Chebyshev(_), _) => build!(Flat::<LARGEST, ANY>(dim)),
        (Metric::GreatCircle, _) => build!(Sphere::<3>),
        (Metric::Geo, _) => build!(Sphere::<4>),
    }
}

impl<S: Space> Distances for Points<S> {
    fn num_clients(&self) -> usize {
        self.clients.points.len()
    }

    fn num_sites(&self) -> usize {
        self.sites().points.len()
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        let up_to = self.ruler.largest_key(ball.radius);
        self.ring(ball.client, -1.0, up_to, control, |site, key| {
            visit(site, self.ruler.distance(key));
            up_to
        });
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        let positions = self.sites().gather(centers.iter().copied());
        match clients {
            _ if centers.is_empty() => {
                vec![Trip::NONE; clients.map_or(self.num_clients(), <[u32]>::len)]
            }
            Some(clients) => self.trips_of(clients, &positions, control),
            None => self.all_trips(&positions, control),
        }
    }

    fn several_nearest(
        &self,
        clients: Option<&[u32]>,
        centers: &[u32],
        count: usize,
        control: &Control,
    ) -> Vec<Trip> {
        let positions = self.sites().gather(centers.iter().copied());
        self.several_trips(clients, &positions, count, control)
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        let (tree, middle) = (self.sites(), self.clients.position(client));
        for (site, position) in tree.members(ROOT) {
            row[site as usize] = tree.space.key(position, middle);
        }
        self.ruler.to_distances(row);
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        coverage::rows_among(self.sites(), &self.balls(balls), sites, control)
    }

    fn maximal_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        coverage::maximal(self.sites(), &self.balls(balls), usable, control)
    }

    fn unions(
        &self,
        groups: &[Vec<Ball>],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        self.descend_groups(groups, usable, control)
    }

    fn next_distance(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        let (above, mut least) = (self.ruler.largest_key(ball.radius), None);
        self.ring(ball.client, above, self.ruler.key_beyond(limit), control, |_, key| {
            least = Some(key);
            key.next_down()
        });
        least.map_or(limit, |key| self.ruler.distance(key).min(limit))
    }

    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        if let (&[(client, _)], None) = (group, &self.sites)
            && usable.contains(client)
        {
            return (limit > 0.0).then_some((client, 0.0));
        }
        let middles = self.clients.gather(group.iter().map(|&(client, _)| client));
        if group.iter().any(|&(_, weight)| weight != 1.0) {
            let cost = |member: usize, key| group[member].1 * self.ruler.distance(key);
            return self.cheapest(&middles, cost, usable, limit, control);
        }
        group.first()?;
        let beyond = self.ruler.largest_key(limit.next_down()).next_up();
        let (site, key) = self.cheapest(&middles, |_, key| key, usable, beyond, control)?;
        Some((site, self.ruler.distance(key)))
    }

    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        if centers.is_empty() {
            return vec![Some(Farthest { client: 0, distance: f64::INFINITY })];
        }
        let mut worst = self.farthest(&self.sites().gather(centers.iter().copied()), control);
        worst.push(None);
        worst
    }

    fn suits_pools(&self) -> bool {
        true
    }

    fn can_relocate(&self) -> bool {
        self.ruler.has_squared_keys()
    }

    fn relocate(&self, task: Relocation<'_>, control: &Control) -> Vec<u32> {
        if self.can_relocate() { self.descend(task, control) } else { task.centers.to_vec() }
    }
}
