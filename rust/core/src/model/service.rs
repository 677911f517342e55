//! Which plain distances are within one radius.

use crate::base::control::Control;
use crate::distances::{Ball, Distances};
use crate::model::problem::Problem;

/// Plain distances, for what must see past a problem's costs: a mean is one of distances.
#[derive(Clone, Copy)]
pub struct Service<'a> {
    /// The problem's distances.
    pub distances: &'a dyn Distances,
    problem: &'a Problem,
    radius: f64,
}

impl Problem {
    /// Its plain distances that cost at most the finite `radius`.
    pub fn service(&self, radius: f64) -> Service<'_> {
        Service { distances: self.distances(), problem: self, radius }
    }
}

impl Service<'_> {
    pub(crate) fn serves(&self, client: u32, distance: f64) -> bool {
        self.problem.cost(client, distance) <= self.radius
    }

    /// Visits the sites, usable or not, that serve `client`.
    pub(crate) fn sites(&self, client: u32, control: &Control, mut visit: impl FnMut(u32, f64)) {
        let radius = self.problem.distance_limit(client, self.radius);
        self.distances.within(Ball { client, radius }, control, &mut |site, distance| {
            if self.serves(client, distance) {
                visit(site, distance);
            }
        });
    }
}
