//! Raises a lower bound on the mean in turns of limited work, and finds better choices on the way.

use super::branching::{MedianTree, cutoff};
use super::columns::{Size, Task, columns};
use super::interchange::Choice;
use super::pricing::{Pricing, first_bound};
use super::probing::{PROBE_WORK, Probing};
use crate::base::bits::BitSet;
use crate::base::control::{Control, Stopped};
use crate::model::problem::Problem;

/// The most steps for the first bound.
const FIRST_WORK: u64 = 500_000_000;
/// The steps of probing for each pair, before pairs are stored.
const PROBING_WORK: usize = 20;

/// The work on one [`Task`]. Every method takes the problem that it was made for.
pub struct MeanBound {
    task: Task,
    best: Choice,
    /// Every choice that costs less than the cutoff has only these sites, and fixed ones.
    viable: BitSet,
    /// No choice costs less, unless it costs as much as the cutoff.
    bound: f64,
    probing: Probing,
    pricing: Pricing,
    tree: Option<MedianTree>,
    /// The most pairs to store.
    most_pairs: usize,
    has_begun: bool,
}

impl MeanBound {
    /// `centers` are the free sites of the choice that has the task's mean.
    pub fn new(
        problem: &Problem,
        task: Task,
        centers: Vec<u32>,
        most_pairs: usize,
        seed: u64,
        control: &Control,
    ) -> Self {
        let trips =
            problem.distances().nearest(None, &[&centers[..], &task.fixed].concat(), control);
        let costs = (0..)
            .zip(trips)
            .map(|(client, trip)| task.cost(client, trip.distance.min(1e3 * task.mean)));
        let (mut rng, viable) = (fastrand::Rng::with_seed(seed), problem.usable().clone());
        Self {
            probing: Probing::new(&viable, rng.fork()),
            pricing: Pricing::new(costs.collect(), rng),
            best: Choice { sites: centers, cost: 1.0 },
            bound: 0.0,
            tree: None,
            has_begun: false,
            task,
            viable,
            most_pairs,
        }
    }

    /// Works for about `work` steps, or for one pass over the distances if that is more. Returns
    /// false if it can do no more, or if that pass would take more than `most_work`.
    ///
    /// Where the pairs are too many for a tree, the first turn ends with a quick, weak bound.
    pub fn advance(
        &mut self,
        problem: &Problem,
        work: u64,
        most_work: u64,
        control: &Control,
    ) -> bool {
        self.try_advance(problem, work, most_work, control).unwrap_or(false)
    }

    fn try_advance(
        &mut self,
        problem: &Problem,
        work: u64,
        most_work: u64,
        control: &Control,
    ) -> Result<bool, Stopped> {
        let Self { task, best, viable, .. } = self;
        let service = problem.service(task.radius);
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let is_cover = task.allowance.is_none();
        if self.tree.is_none() {
            let mut size = Size::of(service, viable, control);
            if is_first && size.pairs > self.most_pairs {
                self.bound = first_bound(problem, task, FIRST_WORK.min(most_work / 4), control);
            }
            if size.pass as u64 > most_work {
                return Ok(false);
            }
            let work = (PROBING_WORK * size.pairs) as u64;
            if is_cover && (work > PROBE_WORK || size.pairs > self.most_pairs) {
                let work = work.min(most_work / 4).max(PROBE_WORK);
                self.probing.run(problem, task, viable, work, control)?;
                size = Size::of(service, viable, control);
            }
            if viable.count() < task.free {
                self.bound = f64::INFINITY;
                return Ok(false);
            }
            // The estimate may be too low.
            let limits = (size.pass, 2 * self.most_pairs);
            let fits = size.pairs <= self.most_pairs;
            match fits.then(|| columns(problem, task, viable, limits, control)).flatten() {
                Some(columns) => {
                    let fixed_costs = task.fixed_costs(service, control);
                    self.tree =
                        Some(MedianTree::new(columns, fixed_costs, &self.pricing.multipliers));
                }
                None if is_first => {}
                None => {
                    control.check()?;
                    let bound =
                        self.pricing.round((problem, task), (viable, best), &size, control)?;
                    self.bound = self.bound.max(bound);
                }
            }
        } else if is_cover {
            self.probing.run(problem, task, viable, work / 4, control)?;
        }
        let Some(tree) = &mut self.tree else { return Ok(true) };
        tree.run(task, (viable, best), work, control);
        self.bound = self.bound.max(tree.bound());
        Ok(!tree.is_spent(task))
    }

    /// Whether no choice has a smaller mean than [`Self::centers`], to a relative 1e-9.
    pub fn is_exact(&self) -> bool {
        self.bound >= cutoff(&self.task, &self.best)
    }

    /// No choice within the radius has a smaller mean.
    pub fn lower_bound(&self) -> f64 {
        let bound = self.bound.min(cutoff(&self.task, &self.best));
        // A choice that serves the share `s` at the mean `m` costs `1 - s * (1 - m)`.
        let relative = match self.task.allowance {
            None => bound,
            Some(most) if most < 1.0 => 1.0 - (1.0 - bound) / (1.0 - most) - 4.0 * f64::EPSILON,
            Some(_) => 0.0,
        };
        (relative * self.task.mean).next_down().max(0.0)
    }

    /// The free sites of the best choice.
    pub fn centers(&self) -> &[u32] {
        &self.best.sites
    }

    /// The usable sites that a better choice may have.
    pub fn viable(&self) -> &BitSet {
        &self.viable
    }

    /// The nodes solved.
    pub fn nodes(&self) -> u64 {
        self.tree.as_ref().map_or(0, |tree| tree.nodes)
    }
}
