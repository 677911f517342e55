//! Which plain distances are within one radius.

use crate::base::control::Control;
use crate::distances::{Ball, Distances};

/// Plain distances, for what must see past a problem's costs: a mean is one of distances.
#[derive(Clone, Copy)]
pub struct Service<'a> {
    /// The problem's distances.
    pub distances: &'a dyn Distances,
    /// The problem's weights.
    pub weights: Option<&'a [f64]>,
    /// The largest cost allowed. It is finite.
    pub radius: f64,
}

impl Service<'_> {
    fn weight(&self, client: u32) -> f64 {
        self.weights.map_or(1.0, |weights| weights[client as usize])
    }

    /// No route gives infinity, or NaN under a weight of zero, and neither is within the radius.
    pub(crate) fn serves(&self, client: u32, distance: f64) -> bool {
        self.weight(client) * distance <= self.radius
    }

    /// Visits the sites, usable or not, that serve `client`.
    pub(crate) fn sites(&self, client: u32, control: &Control, mut visit: impl FnMut(u32, f64)) {
        // Wide enough for any product that is rounded down to the radius.
        let radius = (self.radius.next_up() / self.weight(client)).next_up().min(f64::MAX);
        self.distances.within(Ball { client, radius }, control, &mut |site, distance| {
            if self.serves(client, distance) {
                visit(site, distance);
            }
        });
    }
}
