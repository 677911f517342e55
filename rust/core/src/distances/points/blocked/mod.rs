//! Points in many dimensions, where a vectorised kernel filters whole blocks of pairs.

mod coverage;
mod index;
mod kernel;
mod nearest;

use std::sync::Arc;

pub use kernel::MOST_DIMENSIONS;

use super::metric::Ruler;
use super::space::{ANY, Flat, Space};
use crate::base::bits::{BitRows, BitSet, ones};
use crate::base::control::{Control, Stopped};
use crate::distances::cache::{Cache, Weighed};
use crate::distances::{Ball, Coverage, Distances, Farthest, Trip};
use crate::parameters::distances::CACHED_DIMENSIONS;
use index::{CELL_WORDS, Cell, Index};
use kernel::{SHRINK, Span, mark_up_to};

/// Some of a cell's points.
type Mask = [u64; CELL_WORDS];

fn members(mask: Mask) -> impl Iterator<Item = usize> {
    (0..CELL_WORDS).flat_map(move |at| ones(mask[at]).map(move |bit| 64 * at + bit as usize))
}

/// The points of a cell whose estimates are at most `limit`.
fn up_to(estimates: &[f32], limit: f32) -> Mask {
    let mut mask = [0; CELL_WORDS];
    mark_up_to(estimates, limit, &mut mask);
    mask
}

/// The metric must not round, and the ruler's unit must keep distances far from underflow.
pub struct Blocked<const NORM: u8> {
    ruler: Ruler,
    clients: Arc<Index<NORM>>,
    sites: Arc<Index<NORM>>,
    /// From a point to a cell on the other side, which its first point names. The flag marks a
    /// site that is no client.
    estimates: Cache<(bool, u32, u32), Vec<f32>>,
}

impl Weighed for Vec<f32> {
    fn bytes(&self) -> usize {
        96 + 4 * self.capacity()
    }
}

impl<const NORM: u8> Blocked<NORM> {
    pub fn new(
        ruler: Ruler,
        clients: Vec<f64>,
        sites: Option<Vec<f64>>,
        dim: usize,
        control: &Control,
    ) -> Self {
        let index = |positions| Arc::new(Index::new(positions, dim, control));
        let clients = index(clients);
        let sites = sites.map_or_else(|| clients.clone(), index);
        Self { ruler, clients, sites, estimates: Cache::default() }
    }

    /// The distance itself.
    fn distance(&self, client: u32, site: u32) -> f64 {
        let (client, site) = (self.clients.position(client), self.sites.position(site));
        self.ruler.distance(Flat::<NORM, ANY>(site.len()).key(site, client))
    }

    /// A distance on the scale of the estimates.
    fn shrunk(&self, distance: f64) -> f32 {
        (distance / self.ruler.unit * SHRINK) as f32
    }

    /// The steps of one [`kernel::Hull::span`]. A distance takes about three times as many.
    fn span_work(&self) -> usize {
        10 + self.sites.dim / 2
    }

    /// The estimates from a client to a cell of sites, or from a site to a cell of clients.
    fn estimates(&self, is_site: bool, point: u32, cell: &Cell, work: &mut usize) -> Arc<Vec<f32>> {
        let position = if is_site { &self.sites } else { &self.clients }.position(point);
        let key = (is_site && !Arc::ptr_eq(&self.clients, &self.sites), point, cell.points[0]);
        let is_cached = position.len() >= CACHED_DIMENSIONS;
        *work += 50 + cell.points.len() / 2;
        if let Some(known) = is_cached.then(|| self.estimates.get(key)).flatten() {
            return known;
        }
        let mut estimates = Vec::new();
        cell.block.estimate::<NORM>(position, &mut estimates);
        *work += cell.block.work();
        if is_cached { self.estimates.insert(key, estimates.to_vec()) } else { Arc::new(estimates) }
    }

    /// Visits at least the sites whose distance from the ball's client is above its radius and at
    /// most `limit`, with that distance. Each visit returns the new limit.
    fn ring(
        &self,
        ball: Ball,
        limit: f64,
        control: &Control,
        mut visit: impl FnMut(u32, f64) -> f64,
    ) {
        let (position, mut work) = (self.clients.position(ball.client), 0);
        let (inner, mut outer) = (self.shrunk(ball.radius), self.shrunk(limit));
        let misses = |span: Span, outer: f32| span.least > outer || span.most < inner;
        for group in &self.sites.groups {
            work += self.span_work();
            if misses(group.hull.span::<NORM>(position), outer) {
                continue;
            }
            for cell in &group.cells {
                let span = cell.block.hull.span::<NORM>(position);
                work += self.span_work();
                if misses(span, outer) {
                    continue;
                }
                let estimates = self.estimates(false, ball.client, cell, &mut work);
                let (near, far) =
                    (up_to(&estimates, inner - span.error), up_to(&estimates, outer + span.error));
                for at in members(std::array::from_fn(|k| far[k] & !near[k])) {
                    if estimates[at] <= outer + span.error {
                        let site = cell.points[at];
                        outer = self.shrunk(visit(site, self.distance(ball.client, site)));
                        work += 3 * self.span_work();
                    }
                }
            }
        }
        control.count(work);
    }
}

impl<const NORM: u8> Distances for Blocked<NORM> {
    fn num_clients(&self) -> usize {
        self.clients.len()
    }

    fn num_sites(&self) -> usize {
        self.sites.len()
    }

    fn fork(&self) -> Option<Arc<dyn Distances>> {
        let (clients, sites) = (self.clients.clone(), self.sites.clone());
        Some(Arc::new(Self { ruler: self.ruler, clients, sites, estimates: Cache::default() }))
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        self.ring(
            Ball { radius: f64::NEG_INFINITY, ..ball },
            ball.radius,
            control,
            |site, distance| {
                if distance <= ball.radius {
                    visit(site, distance);
                }
                ball.radius
            },
        );
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        match clients {
            _ if centers.is_empty() => {
                vec![Trip::NONE; clients.map_or(self.num_clients(), <[u32]>::len)]
            }
            Some(clients) => self.trips_of(clients, centers, control),
            None => self.all_trips(centers, control),
        }
    }

    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        match centers {
            [] => vec![Some(Farthest { client: 0, distance: f64::INFINITY })],
            _ => self.farthest(centers, control),
        }
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        (0..).zip(row).for_each(|(site, cell)| *cell = self.distance(client, site));
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        self.rows_among(balls, sites, control)
    }

    fn maximal_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        self.maxima_by_cell(balls, usable, control)
    }

    fn next_distance(&self, ball: Ball, mut limit: f64, control: &Control) -> f64 {
        self.ring(ball, limit, control, |_, distance| {
            if distance > ball.radius {
                limit = limit.min(distance);
            }
            limit
        });
        limit
    }

    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        if let &[(client, _)] = group
            && Arc::ptr_eq(&self.clients, &self.sites)
            && usable.contains(client)
        {
            return (limit > 0.0).then_some((client, 0.0));
        }
        self.cheapest(group, usable, limit, control)
    }
}
