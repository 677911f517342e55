//! Clients and sites in cells, and the estimates from a point to a cell.

use std::sync::Arc;

use super::index::{CELL_WORDS, Cell, Index};
use super::kernel::{SHRINK, Span, mark_up_to};
use crate::base::bits::ones;
use crate::base::control::Control;
use crate::distances::cache::{Cache, Weighed};
use crate::distances::points::metric::Ruler;
use crate::distances::points::space::{ANY, Flat, Space};
use crate::distances::query::Ball;

/// From this many dimensions on, estimates are cheaper to look up than to compute.
const CACHED_DIMENSIONS: usize = 32;

/// Some of a cell's points.
pub type Mask = [u64; CELL_WORDS];

pub fn members(mask: Mask) -> impl Iterator<Item = usize> {
    (0..CELL_WORDS).flat_map(move |at| ones(mask[at]).map(move |bit| 64 * at + bit as usize))
}

/// The points of a cell whose estimates are at most `limit`.
pub fn up_to(estimates: &[f32], limit: f32) -> Mask {
    let mut mask = [0; CELL_WORDS];
    mark_up_to(estimates, limit, &mut mask);
    mask
}

/// The metric must not round, and the ruler's unit must keep distances far from underflow.
pub struct Blocked<const NORM: u8> {
    pub ruler: Ruler,
    pub clients: Arc<Index<NORM>>,
    pub sites: Arc<Index<NORM>>,
    /// From a point to a cell on the other side, which its first point names. The flag marks a
    /// site that is no client.
    pub estimates: Cache<(bool, u32, u32), Vec<f32>>,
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
    pub fn distance(&self, client: u32, site: u32) -> f64 {
        let (client, site) = (self.clients.position(client), self.sites.position(site));
        self.ruler.distance(Flat::<NORM, ANY>(site.len()).key(site, client))
    }

    /// A distance on the scale of the estimates.
    pub fn shrunk(&self, distance: f64) -> f32 {
        (distance / self.ruler.unit * SHRINK) as f32
    }

    /// The steps of one [`super::kernel::Hull::span`]. A distance takes about three times as many.
    pub fn span_work(&self) -> usize {
        10 + self.sites.dim / 2
    }

    /// The estimates from a client to a cell of sites, or from a site to a cell of clients.
    pub fn estimates(
        &self,
        is_site: bool,
        point: u32,
        cell: &Cell,
        work: &mut usize,
    ) -> Arc<Vec<f32>> {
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
    pub fn ring(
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
