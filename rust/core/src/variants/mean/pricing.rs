//! A bound where the pairs are too many to store.
//!
//! Multipliers are sought on a *core* of the sites, which alone proves nothing. One pass over the
//! distances then gives every site's saving under them, and so a bound. The sites that save most
//! join the next core. There are no covering rows: their multipliers would suit the core alone.

use super::branching::{MOST_ROUNDS, NODE_WINDOW, ROOT_GAIN, cutoff};
use super::columns::{PAIR_WORK, Size, Task, columns};
use super::interchange::{Choice, round};
use super::relaxation::{Minimum, Relaxation};
use super::volume::Volume;
use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::distances::Ball;
use crate::model::problem::Problem;
use crate::model::service::Service;

/// The pairs of the core, where all pairs are too many.
const CORE_PAIRS: usize = 3_000_000;
/// The common distance that the first bound starts from, as a share of the mean.
const FIRST_DISTANCE: f64 = 1.0 / 16.0;

/// What one round hands to the next.
pub struct Pricing {
    /// The clients'.
    pub multipliers: Vec<f64>,
    /// Sites for the next core, the best first.
    wanted: Vec<u32>,
    rng: fastrand::Rng,
}

impl Pricing {
    pub fn new(multipliers: Vec<f64>, rng: fastrand::Rng) -> Self {
        Self { multipliers, wanted: Vec::new(), rng }
    }

    /// A bound for the choices among `viable`, from which it removes sites.
    pub fn round(
        &mut self,
        (problem, task): (&Problem, &Task),
        (viable, best): (&mut BitSet, &mut Choice),
        size: &Size,
        control: &Control,
    ) -> Result<f64, Stopped> {
        let service = problem.service(task.radius);
        let sites: Vec<u32> = viable.iter().collect();
        let count = (sites.len() * CORE_PAIRS / size.pairs.max(1)).max(4 * task.free);
        let mut others = sites.clone();
        self.rng.shuffle(&mut others);
        let mut core = BitSet::empty(problem.num_sites());
        let offered = best.sites.iter().chain(&self.wanted).chain(&others);
        offered.filter(|&&site| core.insert(site)).take(count).for_each(drop);
        let Some(columns) = columns(problem, task, &core, (size.pass, 8 * CORE_PAIRS), control)
        else {
            return control.check().map(|()| 0.0);
        };
        let fixed_costs = task.fixed_costs(service, control);
        let mut lp = Relaxation::new(task, columns, fixed_costs, self.multipliers.clone());
        lp.propagate(false, control);
        let (mut volume, mut values) = (Volume::new(), Vec::new());
        while values.len() < MOST_ROUNDS {
            let value = volume.ascend(&mut lp, cutoff(task, best), control).value;
            values.push(value);
            control.check()?;
            let earlier = values.iter().rev().nth(NODE_WINDOW).unwrap_or(&f64::NEG_INFINITY);
            if value - earlier <= ROOT_GAIN * (best.cost - value).abs() {
                break;
            }
        }
        if task.allowance.is_none() {
            round(&lp, best, control);
        }
        self.multipliers = lp.multipliers;
        let savings = savings(service, task, &self.multipliers, (size.pass, u64::MAX), control)?;
        let savings = sites.iter().map(|&site| savings[site as usize]).collect();
        let minimum = Minimum::new(task, &self.multipliers, savings, task.free);
        let [_, closed] = minimum.fixings(task.free, cutoff(task, best));
        closed.into_iter().for_each(|at| viable.remove(sites[at]));

        // Neighbours save alike, so the very best would crowd in one place. A random part of those
        // that beat the core is taken instead, beside the better half of the core.
        let mut order: Vec<usize> = (0..sites.len()).collect();
        order.sort_by(|&a, &b| minimum.savings[b].total_cmp(&minimum.savings[a]));
        let kept: Vec<usize> = (0..order.len())
            .filter(|&rank| core.contains(sites[order[rank]]))
            .take(count / 2)
            .collect();
        let mut new: Vec<usize> = (0..kept.get(kept.len() / 2).copied().unwrap_or(0)).collect();
        new.sort_by_cached_key(|&rank| ((rank + 1) as f64 * self.rng.f64()).to_bits());
        self.wanted = kept.into_iter().chain(new).map(|rank| sites[order[rank]]).collect();
        Ok(minimum.bound())
    }
}

/// A first bound in at most about `work` steps. Each client's multiplier is its cost at one common
/// distance, which doubles while the bound rises. A short distance makes a quick pass.
pub fn first_bound(problem: &Problem, task: &Task, work: u64, control: &Control) -> f64 {
    let (service, end) = (problem.service(task.radius), control.work() + work);
    let fixed_costs = task.fixed_costs(service, control);
    let (mut bound, mut distance) = (0.0, FIRST_DISTANCE);
    while distance <= 1.0 {
        let rows = task.shares.iter().zip(&fixed_costs);
        let multipliers: Vec<f64> = rows.map(|(share, &most)| most.min(share * distance)).collect();
        let Ok(savings) = savings(service, task, &multipliers, (work as usize, end), control)
        else {
            break;
        };
        let savings = problem.usable().iter().map(|site| savings[site as usize]).collect();
        let next = Minimum::new(task, &multipliers, savings, task.free).bound();
        if next < bound {
            break;
        }
        (bound, distance) = (next, 2.0 * distance);
    }
    bound
}

/// Every site's saving, unless the run's work passes `end`. Only pairs that cost less than the
/// client's multiplier are visited.
fn savings(
    service: Service<'_>,
    task: &Task,
    multipliers: &[f64],
    (work, end): (usize, u64),
    control: &Control,
) -> Result<Vec<f64>, Stopped> {
    let (sites, parts) = (service.distances.num_sites(), control.threads());
    let parts = control.map(0..parts, work, |part| {
        let mut savings = vec![0.0; sites];
        for client in (part..multipliers.len()).step_by(parts).filter(|&at| multipliers[at] > 0.0) {
            if control.stopped() || control.work() > end {
                return Err(Stopped);
            }
            let (multiplier, mut seen) = (multipliers[client], 0);
            let horizon = (multiplier / task.shares[client] * (1.0 + 1e-9) * task.mean).next_up();
            let client = client as u32;
            let mut visit = |site: u32, distance| {
                seen += 1;
                if service.serves(client, distance) {
                    savings[site as usize] += (multiplier - task.cost(client, distance)).max(0.0);
                }
            };
            if service.serves(client, horizon) {
                service.distances.within(Ball { client, radius: horizon }, control, &mut visit);
            } else {
                service.sites(client, control, visit);
            }
            control.count(PAIR_WORK * seen);
        }
        Ok(savings)
    });
    let mut total = vec![0.0; sites];
    for part in parts {
        total.iter_mut().zip(part?).for_each(|(total, saving)| *total += saving);
    }
    Ok(total)
}
