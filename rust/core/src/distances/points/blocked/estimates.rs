//! Clients and sites in cells, and what the estimates leave to exact distances.

use std::cmp::Ordering;
use std::sync::{Arc, Mutex};

use super::index::{CELL_WORDS, Index};
use super::kernel::{Block, SHRINK, Span, mark_up_to};
use crate::base::bits::ones;
use crate::base::control::Control;
use crate::distances::cache::{Cache, Weighed};
use crate::distances::points::metric::Ruler;
use crate::distances::points::rows::Rows;
use crate::distances::points::space::{ANY, Flat, Space};
use crate::distances::query::{Ball, Trip};

/// The sites from which the size of a ball is guessed.
const SAMPLED_SITES: usize = 256;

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

/// A client's trip to some centers.
#[derive(Clone, Copy)]
pub struct Nearest {
    pub trip: Trip,
    /// Whether another of them is as near, so that their order decides.
    pub is_tied: bool,
}

impl Nearest {
    pub const NONE: Self = Self { trip: Trip::NONE, is_tied: false };

    /// With one more center to choose from.
    pub fn or(self, other: Trip) -> Self {
        match other.distance.total_cmp(&self.trip.distance) {
            Ordering::Less => Self { trip: other, is_tied: false },
            Ordering::Equal => {
                Self { trip: Trip { slot: other.slot.min(self.trip.slot), ..other }, is_tied: true }
            }
            Ordering::Greater => self,
        }
    }
}

/// A client's nearest sites.
pub struct Neighbours {
    /// The bits of an estimate above a site, ascending.
    pub entries: Vec<u64>,
    /// Of any of those estimates.
    pub error: f32,
    /// Every site within this is listed. It is on the scale of the estimates.
    pub reach: f32,
}

impl Neighbours {
    /// The sites whose estimates are at most `limit`, with those estimates.
    pub fn up_to(&self, limit: f32) -> impl Iterator<Item = (u32, f32)> + Clone {
        // A binary search would wait for memory at each step, and take longer.
        let pairs =
            self.entries.iter().map(|&entry| (entry as u32, f32::from_bits((entry >> 32) as u32)));
        pairs.take_while(move |&(_, estimate)| estimate <= limit)
    }
}

impl Weighed for Neighbours {
    fn bytes(&self) -> usize {
        96 + 8 * self.entries.capacity()
    }
}

/// The metric must not round, and the ruler's unit must keep distances far from underflow.
pub struct Blocked<const NORM: u8> {
    pub ruler: Ruler,
    pub clients: Arc<Index<NORM>>,
    pub sites: Arc<Index<NORM>>,
    /// Evenly spaced sites.
    pub sample: Arc<Block>,
    /// By client.
    pub neighbours: Cache<u32, Neighbours>,
    /// The last centers that all clients were assigned to, and their trips.
    pub last: Mutex<(Vec<u32>, Vec<Nearest>)>,
}

impl<const NORM: u8> Blocked<NORM> {
    pub fn new(ruler: Ruler, clients: Rows, sites: Option<Rows>, control: &Control) -> Self {
        let index = |rows| Arc::new(Index::new(rows, 1.0 / ruler.unit, control));
        let clients = index(clients);
        let sites = sites.map_or_else(|| clients.clone(), index);
        let sample = (0..sites.len() as u32).step_by(sites.len().div_ceil(SAMPLED_SITES));
        let sample = Arc::new(sites.block(&sample.collect::<Vec<_>>()));
        Self { ruler, clients, sites, sample, neighbours: Cache::default(), last: Mutex::default() }
    }

    /// The distance itself, between two positions.
    #[inline]
    pub fn between(&self, client: &[f64], site: &[f64]) -> f64 {
        self.ruler.distance(Flat::<NORM, ANY>(site.len()).key(site, client))
    }

    /// The distance itself, from a client's position to any site.
    pub fn from<'a>(&'a self, client: &'a [f64]) -> impl FnMut(u32) -> f64 + 'a {
        let mut position = Vec::new();
        move |site| {
            position.resize(client.len(), 0.0);
            self.sites.read(site, &mut position);
            self.between(client, &position)
        }
    }

    /// The positions of the balls' clients, one after another.
    pub fn middles(&self, balls: &[Ball]) -> Vec<f64> {
        self.clients.gather(&balls.iter().map(|ball| ball.client).collect::<Vec<_>>())
    }

    /// The client's list, if it has all sites of the ball.
    pub fn listed(&self, ball: Ball) -> Option<Arc<Neighbours>> {
        self.neighbours.get(ball.client).filter(|list| list.reach >= self.shrunk(ball.radius))
    }

    /// A distance on the scale of the estimates.
    pub fn shrunk(&self, distance: f64) -> f32 {
        (distance / self.ruler.unit * SHRINK) as f32
    }

    /// The steps of one [`super::kernel::Hull::span`].
    pub fn span_work(&self) -> usize {
        10 + self.sites.dim / 6
    }

    /// The steps of one exact distance.
    pub fn distance_work(&self) -> usize {
        40 + self.sites.dim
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
        let (position, mut work) = (&self.clients.gather(&[ball.client])[..], 0);
        let (inner, mut outer) = (self.shrunk(ball.radius), self.shrunk(limit));
        let mut distance = self.from(position);
        let mut offer = |site: u32, outer: &mut f32| {
            *outer = self.shrunk(visit(site, distance(site)));
            control.count(self.distance_work());
        };
        // What a list has up to here is not visited again below.
        let mut seen = rustc_hash::FxHashSet::default();
        if let Some(list) = self.neighbours.get(ball.client) {
            let is_inside = |&(_, estimate): &(u32, f32)| estimate <= inner - list.error;
            for (site, estimate) in list.up_to(f32::INFINITY).skip_while(is_inside) {
                if estimate > outer + list.error {
                    break;
                }
                offer(site, &mut outer);
                seen.extend((list.reach < outer).then_some(site));
            }
            if list.reach >= outer {
                return control.count(200);
            }
        }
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
                work += cell.block.work(1);
                cell.block.estimate::<NORM>([position], |_, estimates| {
                    let near = up_to(estimates, inner - span.error);
                    let far = up_to(estimates, outer + span.error);
                    for at in members(std::array::from_fn(|k| far[k] & !near[k])) {
                        let site = cell.points[at];
                        if estimates[at] <= outer + span.error && !seen.contains(&site) {
                            offer(site, &mut outer);
                        }
                    }
                });
            }
        }
        control.count(work);
    }
}
