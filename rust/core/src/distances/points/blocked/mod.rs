//! Points in many dimensions, where a vectorised kernel filters whole blocks of pairs.

mod coverage;
mod estimates;
mod index;
mod kernel;
mod nearest;
mod neighbours;
mod updates;

use std::sync::{Arc, Mutex};

pub use estimates::Blocked;
pub use kernel::MOST_DIMENSIONS;

use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::distances::cache::Cache;
use crate::distances::interface::Distances;
use crate::distances::query::{Ball, Coverage, Farthest, Trip, farthest_clients};

impl<const NORM: u8> Distances for Blocked<NORM> {
    fn num_clients(&self) -> usize {
        self.clients.len()
    }

    fn num_sites(&self) -> usize {
        self.sites.len()
    }

    fn fork(&self) -> Option<Arc<dyn Distances>> {
        let (clients, sites) = (self.clients.clone(), self.sites.clone());
        let (ruler, sample) = (self.ruler, self.sample.clone());
        Some(Arc::new(Self {
            ruler,
            clients,
            sites,
            sample,
            neighbours: Cache::default(),
            last: Mutex::default(),
        }))
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        self.visit_ball(ball, control, visit);
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        match clients {
            _ if centers.is_empty() => {
                vec![Trip::NONE; clients.map_or(self.num_clients(), <[u32]>::len)]
            }
            Some(clients) => {
                self.trips_of(clients, centers, control).iter().map(|found| found.trip).collect()
            }
            None => self.all_trips(centers, control),
        }
    }

    fn remembers_centers(&self, of_all_clients: bool) -> bool {
        of_all_clients
    }

    fn farthest_clients(&self, centers: &[u32], control: &Control) -> Vec<Option<Farthest>> {
        match centers {
            [] => vec![Some(Farthest { client: 0, distance: f64::INFINITY })],
            _ if self.are_many(centers) => {
                farthest_clients(&self.nearest(None, centers, control), centers.len())
            }
            _ => self.farthest(centers, control),
        }
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        let position = self.clients.gather(&[client]);
        let mut distance = self.from(&position);
        (0..).zip(row).for_each(|(site, cell)| *cell = distance(site));
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        // A list is worth making only for a question about most of the sites.
        let is_listed = match 2 * sites.len() > self.num_sites() {
            true => self.list(balls, control)?,
            false => balls.iter().all(|&ball| self.listed(ball).is_some()),
        };
        match is_listed {
            true => self.rows_from_lists(balls, sites, control),
            false => self.rows_among(balls, sites, control),
        }
    }

    fn maximal_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        if !self.list(balls, control)? {
            return self.maxima_by_cell(balls, usable, control);
        }
        let sites: Vec<u32> = usable.iter().collect();
        Coverage::of_rows(&self.rows_from_lists(balls, &sites, control)?, sites, control)
    }

    fn scattered_coverage(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Option<Lists<u32>>, Stopped> {
        self.scattered(balls, usable, control)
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
