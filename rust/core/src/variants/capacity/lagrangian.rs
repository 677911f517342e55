//! A bound from prices on the clients, with one knapsack for each site.
//!
//! Whatever the prices, a plan collects them all, and no site collects more than its best knapsack.
//! So there is no plan if the prices exceed the knapsacks of the open sites and of the best `free`
//! others. At its best this is the LP bound of the set-partitioning model, which is at least that of
//! the plain cover and of any flow. The volume algorithm of Barahona and Anbil suggests prices, and
//! the test is made in integers.

use std::sync::Arc;

use super::domain::{Choice, Domain, State};
use super::knapsack::{Item, Knapsack, lp_bound};
use super::{Reach, UNASSIGNED};
use crate::base::control::Control;
use crate::base::lists::Lists;

/// The items that one site's knapsack may look at before its LP bound is taken.
pub(super) const KNAPSACK_WORK: usize = 3000;
/// The share of the newest subgradient in the direction.
const AVERAGING: f64 = 0.1;
/// The first step, as a share of Polyak's.
const FIRST_STEP: f64 = 0.3;
/// Steps aim at this many centers more than may open.
const AIM: f64 = 0.5;
/// After this many iterations without a gain, the step shrinks.
const PATIENCE: u32 = 12;
/// The factor by which the step shrinks.
const STEP_DECAY: f64 = 0.66;
/// The factor by which the step grows after a gain in the direction of travel.
const STEP_GROWTH: f64 = 1.1;
/// Below this step, the bound has converged.
const LEAST_STEP: f64 = 2e-3;

/// The price of opening a site.
const ONE: i64 = 1 << 24;

/// In sites. A price times a size then fits in 63 bits.
const HIGHEST_PRICE: f64 = 64.0;

/// Integer prices, and what they prove.
#[derive(Clone, Default)]
pub(super) struct Prices {
    pub of_client: Vec<i64>,
    /// No less than each column's best knapsack.
    pub of_column: Vec<i64>,
    /// The least of the best `free` among those of the undecided columns,
    pub threshold: i64,
    /// and the largest of the others.
    pub runner_up: i64,
    /// By how much the best sites exceed the clients' prices. A negative slack refutes.
    pub slack: i64,
}

/// The search for prices that refute one radius, or one node of its tree.
pub struct KnapsackBound {
    pub(super) domain: Domain,
    /// The best so far, as shares of [`ONE`].
    pub(super) prices: Vec<f64>,
    /// The number of further centers that they show to be needed.
    bound: f64,
    direction: Vec<f64>,
    /// How often each column has lately been worth opening, and each pair worth taking. They
    /// approach a solution of the LP.
    pub(super) openness: Vec<f64>,
    pub(super) usage: Vec<f32>,
    step: f64,
    failures: u32,
    pub(super) is_refuted: bool,
    choices: Lists<Choice>,
    /// Each pair's client.
    owner: Vec<u32>,
    knapsack: Knapsack,
    /// For each column, its pairs.
    items: Vec<Vec<Item>>,
    /// Clients by falling price for their size.
    order: Vec<Item>,
    /// The pairs that the last prices made worth taking.
    taken: Vec<u32>,
}

impl KnapsackBound {
    /// Starts from the `prices` of a similar question, if there are any.
    pub fn new(reach: Arc<Reach>, prices: Option<Vec<f64>>) -> Self {
        let owners =
            (0..).zip(reach.columns_of.iter()).flat_map(|(c, list)| list.iter().map(move |_| c));
        let mut lagrangian = Self {
            prices: prices.unwrap_or_else(|| first_prices(&reach)),
            bound: f64::NEG_INFINITY,
            direction: vec![0.0; reach.num_clients()],
            openness: vec![0.0; reach.num_columns()],
            usage: vec![0.0; reach.num_pairs()],
            step: 0.0,
            failures: 0,
            is_refuted: false,
            choices: Lists::default(),
            owner: owners.collect(),
            knapsack: Knapsack::default(),
            items: vec![Vec::new(); reach.num_columns()],
            order: Vec::new(),
            taken: Vec::new(),
            domain: Domain::new(reach.clone()),
        };
        lagrangian.restart();
        lagrangian.is_refuted = reach.strands_a_client();
        lagrangian
    }

    /// Call it once the domain has changed. The prices stay.
    pub(super) fn restart(&mut self) {
        (self.bound, self.step, self.failures) = (f64::NEG_INFINITY, FIRST_STEP, 0);
        self.is_refuted = false;
        self.choices = Lists::with_capacity(self.prices.len(), self.choices.items().len());
        self.order.clear();
        for (client, &size) in self.domain.reach.size.iter().enumerate() {
            self.choices.push(self.domain.choices(client));
            match self.domain.home[client] {
                UNASSIGNED => self.order.push(Item { client: client as u32, size, value: 1 }),
                _ => (self.prices[client], self.direction[client]) = (0.0, 0.0),
            }
        }
    }

    /// The best prices so far.
    pub fn prices(&self) -> &[f64] {
        &self.prices
    }

    /// By how many centers the bound falls short of refuting. It only guides.
    pub fn gap(&self) -> f64 {
        self.domain.free as f64 - self.bound
    }

    /// Whether more work would gain little.
    pub fn has_converged(&self) -> bool {
        self.step < LEAST_STEP
    }

    /// Goes on for about `work` steps, and tells whether the radius is refuted.
    pub fn ascend(&mut self, work: u64, control: &Control) -> bool {
        let mut spent = 0;
        while !self.is_refuted && !self.has_converged() && spent <= work && !control.stopped() {
            spent += self.iterate(AIM, PATIENCE, control);
        }
        self.is_refuted
    }

    /// One step toward a bound `aim` above what refutes. Returns its work.
    pub(super) fn iterate(&mut self, aim: f64, patience: u32, control: &Control) -> u64 {
        let is_first = self.bound == f64::NEG_INFINITY;
        let trial = if is_first { self.prices.clone() } else { self.trial(aim) };
        let priced = self.evaluate(&trial, ONE);
        self.is_refuted |= priced.slack < 0;

        let mut bound: i64 = priced.of_client.iter().sum();
        let share = AVERAGING;
        for (column, &value) in priced.of_column.iter().enumerate() {
            let cost = if self.domain.state[column] == State::Open { 0 } else { ONE };
            bound -= (value - cost).max(0);
            self.openness[column] += share * (f64::from(value > cost) - self.openness[column]);
        }
        let bound = bound as f64 / ONE as f64;
        let mut gradient: Vec<f64> =
            self.domain.home.iter().map(|&h| f64::from(h == UNASSIGNED)).collect();
        // Without the floor they would decay to subnormal numbers, which are slow.
        self.usage.iter_mut().for_each(|usage| *usage = (*usage * (1.0 - share as f32)).max(1e-9));
        for &pair in &self.taken {
            gradient[self.owner[pair as usize] as usize] -= 1.0;
            self.usage[pair as usize] += share as f32;
        }
        let mut agreement = 0.0;
        for (direction, gradient) in self.direction.iter_mut().zip(&gradient) {
            agreement += *direction * gradient;
            *direction += share * (gradient - *direction);
        }
        if bound > self.bound {
            (self.prices, self.bound, self.failures) = (trial, bound, 0);
            if agreement >= 0.0 {
                self.step = (self.step * STEP_GROWTH).min(2.0);
            }
        } else {
            self.failures += 1;
            if self.failures.is_multiple_of(patience) {
                self.step *= STEP_DECAY;
            }
        }
        let steps = 4 * self.choices.items().len()
            + self.usage.len() / 4
            + 40 * (self.order.len() + self.items.len())
            + 3 * std::mem::take(&mut self.knapsack.work);
        control.count(steps);
        steps as u64
    }

    fn trial(&self, aim: f64) -> Vec<f64> {
        let pairs = || self.prices.iter().zip(&self.direction);
        let moving = pairs().filter(|&(&price, &direction)| price > 0.0 || direction > 0.0);
        let norm: f64 = moving.map(|(_, direction)| direction * direction).sum();
        let length = self.step * (self.gap().max(0.0) + aim) / norm.max(1e-9);
        let moved = pairs().map(|(price, direction)| price + length * direction);
        moved.map(|price| price.clamp(0.0, HIGHEST_PRICE)).collect()
    }

    /// The best prices, with every knapsack solved.
    pub(super) fn certify(&mut self) -> Prices {
        self.evaluate(&self.prices.clone(), 0)
    }

    /// Solves the knapsacks of the open columns, and of those that may exceed `cost`.
    fn evaluate(&mut self, prices: &[f64], cost: i64) -> Prices {
        let domain = &self.domain;
        let mut of_client = vec![0; prices.len()];
        for item in &mut self.order {
            // A price of at least 1 keeps the order by density a total one.
            item.value = ((prices[item.client as usize] * ONE as f64) as i64).max(1);
        }
        self.order.sort_unstable_by(Item::denser);
        self.items.iter_mut().for_each(Vec::clear);
        for &item in self.order.iter().filter(|item| item.value > 1) {
            of_client[item.client as usize] = item.value;
            for choice in &self.choices[item.client as usize] {
                self.items[choice.column as usize].push(Item { client: choice.pair, ..item });
            }
        }
        self.taken.clear();
        let mut slack = -of_client.iter().sum::<i64>();
        let (mut of_column, mut undecided) = (vec![0; self.items.len()], Vec::new());
        for (column, (items, &limit)) in self.items.iter().zip(&domain.limit).enumerate() {
            let is_open = domain.state[column] == State::Open;
            let cost = if is_open { 0 } else { cost };
            let mut most = lp_bound(items, limit);
            if most > cost {
                let (value, is_best) = self.knapsack.solve(items, limit, cost, KNAPSACK_WORK);
                most = if is_best { value } else { most };
                self.taken.extend(self.knapsack.chosen.iter().map(|&at| items[at as usize].client));
            }
            of_column[column] = most;
            if is_open {
                slack += most;
            } else if most > 0 {
                undecided.push(most);
            }
        }
        undecided.resize(undecided.len().max(domain.free + 1), 0);
        let (best, &mut runner_up, _) =
            undecided.select_nth_unstable_by(domain.free, |a, b| b.cmp(a));
        slack += best.iter().sum::<i64>();
        let threshold = best.iter().copied().min().unwrap_or(0);
        Prices { of_client, of_column, threshold, runner_up, slack }
    }
}

/// Each client's least share of a site, by its demand or by the site's number of clients.
fn first_prices(reach: &Reach) -> Vec<f64> {
    let price = |(columns, &size): (&[u32], &i64)| {
        let share = |&column: &u32| {
            let by_demand = size as f64 / reach.limit[column as usize].max(1) as f64;
            by_demand.max(1.0 / reach.clients_of[column as usize].len() as f64)
        };
        columns.iter().map(share).fold(1.0, f64::min)
    };
    reach.columns_of.iter().zip(&reach.size).map(price).collect()
}
