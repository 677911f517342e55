//! Moves each center to the middle of the clients that it serves, outliers aside.

use super::Allowance;
use crate::base::control::Control;
use crate::model::problem::Problem;

/// The most rounds in which all centers are moved.
const MOST_ROUNDS: usize = 30;
/// The most clients from which the middle of a cluster is found.
const MOST_PINS: usize = 8;

/// Centers whose radius is no larger. It returns what it has when time is up.
pub fn recenter(
    problem: &Problem,
    allowance: &Allowance,
    mut centers: Vec<u32>,
    control: &Control,
) -> Vec<u32> {
    let mut previous = f64::INFINITY;
    for _ in 0..MOST_ROUNDS {
        if control.stopped() {
            break;
        }
        let trips = problem.trips(None, &centers, control);
        let costs: Vec<f64> = trips.iter().map(|trip| trip.distance).collect();
        let radius = allowance.radius(&costs);
        control.count(40 * costs.len());
        if radius >= previous * (1.0 - 1e-4) {
            break;
        }
        previous = radius;
        let mut clusters = vec![Vec::new(); centers.len()];
        for (client, trip) in (0u32..).zip(&trips) {
            if trip.distance <= radius
                && allowance.units(client) > 0
                && problem.fixed_cost(client) >= radius
                && let Some(cluster) = clusters.get_mut(trip.slot as usize)
            {
                cluster.push(client);
            }
        }
        for (slot, cluster) in clusters.iter().enumerate() {
            match middle(problem, cluster, &costs, control) {
                Some(site) if !centers.contains(&site) => centers[slot] = site,
                _ => {}
            }
        }
    }
    centers
}

/// A site that serves all of `cluster` more cheaply than the worst of their `costs`.
fn middle(problem: &Problem, cluster: &[u32], costs: &[f64], control: &Control) -> Option<u32> {
    let worst =
        *cluster.iter().max_by(|&&a, &&b| costs[a as usize].total_cmp(&costs[b as usize]))?;
    let (mut pins, mut limit, mut best) = (vec![worst], costs[worst as usize], None);
    while pins.len() <= MOST_PINS && !control.stopped() {
        let Some((site, bound)) = problem.best_site(&pins, limit, control) else { break };
        let trips = problem.trips(Some(cluster), &[site], control);
        let (&client, trip) =
            cluster.iter().zip(&trips).max_by(|a, b| a.1.distance.total_cmp(&b.1.distance))?;
        if trip.distance < limit {
            (limit, best) = (trip.distance, Some(site));
        }
        if trip.distance <= bound {
            break;
        }
        pins.push(client);
    }
    best
}
