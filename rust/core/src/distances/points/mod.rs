//! Points in space or on the globe.
#![allow(dead_code)]

mod metric;
mod space;

pub use metric::{Metric, Rounding};

use super::{Ball, Distances, Trip};
use crate::control::Control;
use metric::Ruler;
use space::{ANY, Flat, LARGEST, SQUARES, SUM, Space, Sphere};

/// Whatever holds the result of [`points`], whose type depends on the metric.
pub trait Keeper {
    /// Takes ownership of `distances`.
    fn keep(distances: impl Distances + 'static) -> Self;
}

/// Distances between rows of `dim` finite coordinates. Without `sites`, the clients are the sites.
pub fn points<K: Keeper>(
    clients: &[f64],
    sites: Option<&[f64]>,
    dim: usize,
    metric: Metric,
    _control: &Control,
) -> K {
    let all = clients.iter().chain(sites.unwrap_or_default());
    let ruler = Ruler::new(metric, all.fold(0.0, |largest, x| x.abs().max(largest)));
    let place = |points: &[f64], first| {
        let mut positions = Vec::new();
        for (identity, point) in (first..).zip(points.chunks(dim)) {
            ruler.place(point, identity, &mut positions);
        }
        positions
    };
    let sites = sites.map_or_else(|| place(clients, 0), |sites| place(sites, clients.len()));
    let clients = place(clients, 0);
    macro_rules! build {
        ($space:expr) => {
            K::keep(Points { space: $space, ruler, clients, sites })
        };
    }
    match metric {
        Metric::Euclidean(_) | Metric::Att => build!(Flat::<SQUARES, ANY>(dim)),
        Metric::Manhattan(_) => build!(Flat::<SUM, ANY>(dim)),
        Metric::Chebyshev(_) => build!(Flat::<LARGEST, ANY>(dim)),
        Metric::GreatCircle => build!(Sphere::<3>),
        Metric::Geo => build!(Sphere::<4>),
    }
}

struct Points<S> {
    space: S,
    ruler: Ruler,
    clients: Vec<f64>,
    sites: Vec<f64>,
}

impl<S: Space> Points<S> {
    fn distance(&self, client: u32, site: u32) -> f64 {
        let dim = self.space.dim();
        let (a, b) = (&self.clients[client as usize * dim..], &self.sites[site as usize * dim..]);
        self.ruler.distance(self.space.key(a, b))
    }
}

impl<S: Space> Distances for Points<S> {
    fn num_clients(&self) -> usize {
        self.clients.len() / self.space.dim()
    }

    fn num_sites(&self) -> usize {
        self.sites.len() / self.space.dim()
    }

    fn within(&self, ball: Ball, visit: &mut dyn FnMut(u32, f64)) {
        for site in 0..self.num_sites() as u32 {
            let distance = self.distance(ball.client, site);
            if distance <= ball.radius {
                visit(site, distance);
            }
        }
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], _: &Control) -> Vec<Trip> {
        let trip = |client| {
            (0u32..).zip(centers).fold(Trip::NONE, |best, (slot, &site)| {
                let distance = self.distance(client, site);
                if distance < best.distance { Trip { slot, distance } } else { best }
            })
        };
        match clients {
            Some(clients) => clients.iter().copied().map(trip).collect(),
            None => (0..self.num_clients() as u32).map(trip).collect(),
        }
    }
}
