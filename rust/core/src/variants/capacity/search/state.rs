//! The search's weights and tabu lists, and its loop.

use std::sync::Arc;

use super::chain::Chains;
use super::plan::Plan;
use crate::base::control::Control;
use crate::variants::capacity::knapsack::{Item, Knapsack};
use crate::variants::capacity::{Reach, UNASSIGNED};

/// The weight that a client of mean demand starts with, and gains in each step that it waits.
const WEIGHT_GAIN: f64 = 16.0;
/// The share of a client's weight that is in proportion to its demand.
const DEMAND_SHARE: f64 = 0.5;
/// The search for one ejection chain may always try to move this many clients.
const CHAIN_CLIENTS: usize = 30;
/// The search for a chain may also try to move the clients of this many clusters of mean size.
const CHAIN_CLUSTERS: usize = 6;
/// With large clusters, a chain may try one cluster for every so many clients of a cluster.
const CHAIN_GROWTH: usize = 4;
/// The steps for each pair between two checks of Hall's condition.
const HALL_INTERVAL: usize = 20;
/// The steps of searches that run side by side, between two looks at their results.
const SLICE: u64 = 10_000_000;

/// Weights are halved here, so that a value times a size fits in 63 bits.
pub(super) const HEAVIEST: i64 = 1 << 28;

/// It can be resumed.
pub struct EjectionSearch {
    pub(super) reach: Arc<Reach>,
    pub(super) plan: Plan,
    chains: Chains,
    pub(super) chain_clients: usize,
    /// The open columns that may close.
    pub(super) centers: Vec<u32>,
    pub(super) weight: Vec<i64>,
    gain: Vec<i64>,
    /// What it costs to eject each client: its weight, or nearly nothing if it has room elsewhere.
    pub(super) ejection_cost: Vec<i64>,
    /// The ejection costs of each open column's members, and the step in which they were computed.
    pub(super) loss: Vec<(i64, u64)>,
    /// The step until which each column stays open or closed, and each client where it is.
    pub(super) column_tabu: Vec<u64>,
    pub(super) client_tabu: Vec<u64>,
    pub(super) step: u64,
    /// The work since Hall's condition was last checked.
    unchecked: usize,
    is_refuted: bool,
    pub(super) rng: fastrand::Rng,
    pub(super) work: usize,
    pub(super) knapsack: Knapsack,
    /// For each open column, its members that a candidate reaches.
    pub(super) shared: Vec<Vec<Item>>,
    pub(super) items: Vec<Item>,
    /// Clients with the column at which an appraisal has set room aside for them.
    pub(super) reserved: Vec<(u32, u32)>,
    /// Who else is at the best move's column afterwards.
    pub(super) packed: Vec<u32>,
}

impl EjectionSearch {
    /// Starts from those of `centers` that are listed, and from what is valid of `assignment`.
    pub fn new(reach: Arc<Reach>, centers: &[u32], assignment: Option<&[u32]>, seed: u64) -> Self {
        let (clients, columns) = (reach.num_clients(), reach.num_columns());
        let mean = reach.size.iter().sum::<i64>().max(1) as f64 / clients as f64;
        let share = |&size| 1.0 - DEMAND_SHARE + DEMAND_SHARE * size as f64 / mean;
        let weight = |size| ((WEIGHT_GAIN * share(size)) as i64).clamp(2, 1 << 20);
        let gain: Vec<i64> = reach.size.iter().map(weight).collect();
        let plan = Plan::new(reach.clone());
        let cluster = clients / (reach.free + reach.num_fixed).max(1);
        let mut search = Self {
            chains: Chains::new(&plan),
            chain_clients: CHAIN_CLIENTS.max(CHAIN_CLUSTERS.max(cluster / CHAIN_GROWTH) * cluster),
            plan,
            centers: Vec::new(),
            weight: gain.clone(),
            gain,
            ejection_cost: vec![0; clients],
            loss: vec![(0, 0); columns],
            column_tabu: vec![0; columns],
            client_tabu: vec![0; clients],
            step: 0,
            unchecked: usize::MAX,
            is_refuted: reach.strands_a_client(),
            rng: fastrand::Rng::with_seed(seed),
            work: 0,
            knapsack: Knapsack::default(),
            shared: vec![Vec::new(); columns],
            items: Vec::new(),
            reserved: Vec::new(),
            packed: Vec::new(),
            reach,
        };
        search.start(centers, assignment);
        search
    }

    fn start(&mut self, centers: &[u32], assignment: Option<&[u32]>) {
        let (reach, plan) = (&*self.reach, &mut self.plan);
        let column_of: rustc_hash::FxHashMap<u32, u32> =
            reach.sites.iter().copied().zip(0..).collect();
        (0..reach.num_fixed as u32).for_each(|column| plan.open(column));
        let mut spare: Vec<u32> = (0..reach.num_columns() as u32).collect();
        self.rng.shuffle(&mut spare);
        for &column in centers.iter().filter_map(|site| column_of.get(site)).chain(&spare) {
            if self.centers.len() < reach.free && !plan.is_open[column as usize] {
                plan.open(column);
                self.centers.push(column);
            }
        }
        for (client, site) in (0..).zip(assignment.unwrap_or_default()) {
            let client = reach.groups.as_ref().map_or(client, |groups| groups[client as usize]);
            if plan.home[client as usize] != UNASSIGNED {
                continue;
            }
            let column = column_of.get(site).copied().unwrap_or(UNASSIGNED);
            if plan.options[client as usize].contains(&column) && plan.fits(client, column) {
                plan.send(client, column);
            }
        }
    }

    /// The open sites that are not fixed.
    pub fn centers(&self) -> Vec<u32> {
        self.centers.iter().map(|&column| self.reach.sites[column as usize]).collect()
    }

    /// Each client's site, or [`UNASSIGNED`].
    pub fn assignment(&self) -> Vec<u32> {
        let site = |&column: &u32| *self.reach.sites.get(column as usize).unwrap_or(&UNASSIGNED);
        match &self.reach.groups {
            None => self.plan.home.iter().map(site).collect(),
            Some(groups) => {
                groups.iter().map(|&group| site(&self.plan.home[group as usize])).collect()
            }
        }
    }

    /// Whether it has come upon a proof that the listed sites have no plan.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }

    /// Goes on for about `work` steps, and tells whether every client has a site.
    pub fn run(&mut self, work: u64, control: &Control) -> bool {
        if self.step == 0 {
            self.step = 1;
            self.place_all(self.plan.waiting.clone(), 0, control);
            self.centers.clone().into_iter().for_each(|column| self.appraise(column));
        }
        let mut spent = 0;
        while !self.plan.waiting.is_empty()
            && !self.is_refuted
            && spent <= work
            && !control.stopped()
        {
            self.advance(control);
            let parts = [&mut self.work, &mut self.chains.work, &mut self.knapsack.work];
            let steps = 200 + 5 * parts.map(std::mem::take).iter().sum::<usize>();
            control.count(steps);
            spent += steps as u64;
            self.unchecked = self.unchecked.saturating_add(steps);
        }
        self.plan.waiting.is_empty()
    }

    /// Runs `searches` side by side for about `work` steps each, and tells which has found a plan.
    pub fn race(searches: &mut [&mut Self], work: u64, control: &Control) -> Option<usize> {
        let mut left = work;
        loop {
            let slice = left.min(SLICE);
            let shared = (searches.len() - 1) * slice as usize;
            let found = control.map(&mut *searches, shared, |search| search.run(slice, control));
            let winner = found.iter().position(|&is_found| is_found);
            left -= slice;
            if winner.is_some() || left == 0 || searches[0].is_refuted || control.stopped() {
                return winner;
            }
        }
    }

    fn advance(&mut self, control: &Control) {
        self.step += 1;
        let client = self.plan.waiting[self.rng.usize(..self.plan.waiting.len())];
        self.chains.forget();
        if self.chains.place(&mut self.plan, client, self.chain_clients) {
            return;
        }
        let is_all_open = self.reach.num_fixed + self.reach.free == self.reach.num_columns();
        if is_all_open && self.unchecked > HALL_INTERVAL * self.reach.num_pairs() {
            (self.unchecked, self.is_refuted) = (0, self.plan.is_overfull_around(client));
        }
        if let Some(best) = self.best_move(client) {
            self.apply(client, best, control);
        }
        self.work += self.plan.waiting.len() / 2;
        let mut heaviest = 0;
        for &client in &self.plan.waiting {
            self.weight[client as usize] += self.gain[client as usize];
            heaviest = heaviest.max(self.weight[client as usize]);
        }
        if heaviest > HEAVIEST {
            self.weight.iter_mut().for_each(|weight| *weight = *weight / 2 + 1);
        }
    }

    /// Looks for a chain for each of the waiting `clients`, the heaviest first.
    pub(super) fn place_all(&mut self, mut clients: Vec<u32>, most: usize, control: &Control) {
        clients.sort_unstable_by_key(|&client| -self.weight[client as usize]);
        self.chains.forget();
        for (count, client) in clients.into_iter().enumerate() {
            if count % 16 == 15 && control.stopped() {
                return;
            }
            self.chains.place(&mut self.plan, client, most);
        }
    }
}
