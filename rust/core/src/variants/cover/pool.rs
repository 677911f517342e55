//! A few sites for a local search to choose among.
//!
//! A question about them alone is small, and a cover of it is a real cover. Its refutation would
//! prove nothing.

use std::collections::VecDeque;

use fastrand::Rng;
use rustc_hash::FxHashMap;

use crate::base::control::Control;
use crate::distances::Trip;
use crate::model::problem::Problem;

/// The sites that are drawn around each center.
const NEIGHBOURS: f64 = 40.0;
/// Within this share of the radius from a center, all clients are about as likely to give a site.
const FINEST_SCALE: f64 = 0.05;
/// The sites that are drawn near random witnesses, for each center. They let a center move far.
const WITNESS_SITES: f64 = 2.0;
/// The earlier rounds whose centers stay in the pool.
const REMEMBERED_SOLUTIONS: usize = 20;

/// What is kept from one draw to the next.
#[derive(Default)]
pub struct Pool {
    /// The centers of the last rounds. Recentering has made them good columns.
    history: VecDeque<Vec<u32>>,
    nearest_sites: FxHashMap<u32, Option<u32>>,
}

impl Pool {
    /// Distinct sites: former centers, and the sites nearest to the witnesses beyond `radius`, to
    /// a few other witnesses, and to clients at every scale around each center.
    ///
    /// `trips` are those of all clients to `centers`.
    pub fn draw(
        &mut self,
        problem: &Problem,
        (centers, trips): (&[u32], &[Trip]),
        witnesses: &[u32],
        radius: f64,
        rng: &mut Rng,
        control: &Control,
    ) -> Vec<u32> {
        self.history.truncate(REMEMBERED_SOLUTIONS);
        self.history.push_front(centers.to_vec());
        let likelihood = |trip: &Trip| (trip.distance / radius + FINEST_SCALE).powi(3).recip();
        let first = problem.needs().map(|_| problem.first_trips(None, centers, control));
        let first = first.as_deref().unwrap_or(trips);
        let mut totals = vec![0.0; centers.len()];
        for trip in first {
            totals
                .get_mut(trip.slot as usize)
                .into_iter()
                .for_each(|total| *total += likelihood(trip));
        }
        let is_drawn = |&(_, trip): &(u32, &Trip)| {
            let total = totals.get(trip.slot as usize);
            total.is_some_and(|total| rng.f64() * total < NEIGHBOURS * likelihood(trip))
        };
        let mut clients: Vec<u32> = (0..).zip(first).filter(is_drawn).map(|pair| pair.0).collect();
        let is_missed = |client: u32| trips[client as usize].distance > radius;
        let missed = witnesses.iter().filter(|&&client| is_missed(client)).count();
        for &client in witnesses {
            let (wanted, among) = match is_missed(client) {
                true => (NEIGHBOURS / 4.0, missed),
                false => (WITNESS_SITES, witnesses.len()),
            };
            if rng.f64() * (among as f64) < wanted * centers.len() as f64 {
                clients.push(client);
            }
        }
        control.count(10 * trips.len() + 40 * clients.len());

        let unknown = clients.iter().filter(|client| !self.nearest_sites.contains_key(client));
        let unknown: Vec<u32> = unknown.copied().collect();
        let found = problem.nearest_sites(&unknown, control);
        if !control.stopped() {
            self.nearest_sites.extend(unknown.into_iter().zip(found));
        }
        let drawn = clients.iter().filter_map(|client| *self.nearest_sites.get(client)?);
        let mut sites: Vec<u32> = drawn.chain(self.history.iter().flatten().copied()).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }
}
