//! The MILP that decides one radius.
//!
//! A site with few *patterns*, the maximal sets of clients that it can hold, gets a variable for
//! each, which is as tight as an LP can describe it. Any other site gets a variable for being open,
//! one for each client, and a capacity row. Clients are covered at least once: dropping one from
//! all sites but the first leaves a plan.

use std::sync::Arc;

use super::knapsack::{Item, Knapsack, lp_bound};
use super::lagrangian::{KNAPSACK_WORK, Prices};
use super::{KnapsackBound, Reach, UNASSIGNED};
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;

/// The largest coefficient of a capacity row.
const GRID: i64 = 100_000;
/// The nodes of enumeration for each pattern that a site may have.
const NODES_PER_PATTERN: usize = 200;

/// `sum(coefficient * variable) <= bound`, over binary variables.
pub struct Row {
    /// Variables with their coefficients.
    pub terms: Vec<(u32, i64)>,
    /// The right-hand side.
    pub bound: i64,
}

/// It has a solution if the radius can be reached. Its capacity rows are rounded in its favour.
pub struct Model {
    reach: Arc<Reach>,
    /// The constraints.
    pub rows: Vec<Row>,
    /// For each variable, 1 if it opens a site that is not fixed, and otherwise 0.
    pub costs: Vec<f64>,
    /// Each variable's column, and the clients that it sends there.
    columns: Vec<u32>,
    clients: Lists<u32>,
}

impl Model {
    /// A site gets patterns if it has at most `patterns_per_client` for each client in its reach.
    pub fn new(
        reach: Arc<Reach>,
        lagrangian: &mut KnapsackBound,
        patterns_per_client: f64,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let prices = lagrangian.certify();
        let (rows, costs, columns) = (Vec::new(), Vec::new(), Vec::new());
        let mut model =
            Self { reach: reach.clone(), rows, costs, columns, clients: Lists::default() };
        for column in 0..reach.num_columns() {
            control.check()?;
            let most = (patterns_per_client * reach.clients_of[column].len() as f64) as usize + 1;
            let mut patterns = Patterns::new(&reach, &prices, column, most);
            let is_complete = patterns.enumerate();
            control.count(20 * patterns.nodes);
            match is_complete {
                true => model.add_patterns(column, &patterns.found),
                false => model.add_assignments(column),
            }
        }
        let mut covers = vec![Vec::new(); reach.num_clients()];
        for (variable, clients) in (0..).zip(model.clients.iter()) {
            clients.iter().for_each(|&client| covers[client as usize].push((variable, -1)));
        }
        model.rows.extend(covers.into_iter().map(|terms| Row { terms, bound: -1 }));
        let opening = (0..).zip(&model.costs).filter(|&(_, &cost)| cost > 0.0);
        let terms = opening.map(|(variable, _)| (variable, 1)).collect();
        model.rows.push(Row { terms, bound: reach.free as i64 });
        Ok(model)
    }

    fn add_variable(&mut self, column: usize, opens: bool, clients: &[u32]) -> u32 {
        self.costs.push(f64::from(opens && column >= self.reach.num_fixed));
        self.columns.push(column as u32);
        self.clients.push_slice(clients);
        self.costs.len() as u32 - 1
    }

    fn add_patterns(&mut self, column: usize, patterns: &Lists<u32>) {
        let terms: Vec<_> =
            patterns.iter().map(|clients| (self.add_variable(column, true, clients), 1)).collect();
        if terms.len() > 1 {
            self.rows.push(Row { terms, bound: 1 });
        }
    }

    fn add_assignments(&mut self, column: usize) {
        let reach = self.reach.clone();
        let step = reach.limit[column] / GRID + 1;
        let open = self.add_variable(column, true, &[]);
        let (mut terms, mut items) = (Vec::new(), Vec::new());
        for &client in &reach.clients_of[column] {
            let variable = self.add_variable(column, false, &[client]);
            self.rows.push(Row { terms: vec![(variable, 1), (open, -1)], bound: 0 });
            let size = reach.size[client as usize] / step;
            if size > 0 {
                terms.push((variable, size));
                items.push(Item { client, size, value: size });
            }
        }
        // No load lies between the largest sum of sizes that fits and the limit.
        let limit = reach.limit[column] / step;
        let (fullest, is_best) = Knapsack::default().solve(&items, limit, 0, KNAPSACK_WORK);
        let limit = if is_best { fullest } else { limit };
        if limit > 0 {
            terms.push((open, -limit));
        }
        self.rows.push(Row { terms, bound: 0 });
    }

    /// Each client's site in the solution with these variables set, or [`UNASSIGNED`].
    pub fn assignment(&self, variables: &[u32]) -> Vec<u32> {
        let mut assignment = vec![UNASSIGNED; self.reach.num_clients()];
        for &variable in variables {
            let site = self.reach.sites[self.columns[variable as usize] as usize];
            for &client in &self.clients[variable as usize] {
                assignment[client as usize] = site;
            }
        }
        assignment
    }

    /// An extended cover inequality for each site that these variables overload through rounding.
    ///
    /// The largest k of its clients are too much already. So are any k among them and the clients
    /// at least as large as the largest. Patterns are exact, so each variable is one client's.
    pub fn cover_inequalities(&self, variables: &[u32]) -> Vec<Row> {
        let reach = &*self.reach;
        let column_of = |variable: u32| self.columns[variable as usize];
        let demand = |variable: u32| -> i128 {
            self.clients[variable as usize].iter().map(|&c| reach.demand[c as usize]).sum()
        };
        let cut = |chosen: &[u32]| {
            let (column, mut chosen) = (column_of(chosen[0]), chosen.to_vec());
            chosen.sort_by_key(|&variable| -demand(variable));
            let mut room = reach.capacity[column as usize];
            let most = chosen.iter().position(|&variable| {
                room -= demand(variable);
                room < 0
            })?;
            let is_member = |&variable: &u32| {
                column_of(variable) == column
                    && (demand(variable) >= demand(chosen[0])
                        || chosen[..=most].contains(&variable))
            };
            let members = (0..self.costs.len() as u32).filter(is_member);
            Some(Row { terms: members.map(|variable| (variable, 1)).collect(), bound: most as i64 })
        };
        variables.chunk_by(|&a, &b| column_of(a) == column_of(b)).filter_map(cut).collect()
    }
}

/// Enumerates the patterns of one site that the prices leave.
///
/// Any plan can be padded until each open site holds a maximal pattern, and those collect all the
/// prices. So no pattern falls short of its site's knapsack, or of the threshold site's that it
/// would displace, by more than the slack.
struct Patterns<'a> {
    reach: &'a Reach,
    items: Vec<Item>,
    /// The demand of the items from each position on.
    rest: Vec<i128>,
    column: usize,
    least_value: i64,
    most: usize,
    taken: Vec<u32>,
    found: Lists<u32>,
    nodes: usize,
}

/// What is left of a site, and the value of the clients taken so far.
#[derive(Clone, Copy)]
struct Packing {
    room: i128,
    coarse_room: i64,
    value: i64,
    smallest_left_out: i128,
}

impl<'a> Patterns<'a> {
    fn new(reach: &'a Reach, prices: &Prices, column: usize, most: usize) -> Self {
        let item = |&client: &u32| Item {
            client,
            size: reach.size[client as usize],
            value: prices.of_client[client as usize],
        };
        let (mut items, unpriced): (Vec<Item>, Vec<Item>) =
            reach.clients_of[column].iter().map(item).partition(|item| item.value > 0);
        items.sort_by(Item::denser);
        items.extend(unpriced);
        let mut rest = vec![0; items.len() + 1];
        for (at, item) in items.iter().enumerate().rev() {
            rest[at] = rest[at + 1] + reach.demand[item.client as usize];
        }
        let displaced = if column < reach.num_fixed { 0 } else { prices.threshold };
        let least_value = prices.of_column[column].max(displaced) - prices.slack;
        let (taken, found) = (Vec::new(), Lists::default());
        Self { reach, items, rest, column, least_value, most, taken, found, nodes: 0 }
    }

    /// False if there are too many.
    fn enumerate(&mut self) -> bool {
        let (room, coarse_room) = (self.reach.capacity[self.column], self.reach.limit[self.column]);
        let empty = Packing { room, coarse_room, value: 0, smallest_left_out: i128::MAX };
        // Each entry is a branch that leaves an item out, with the number of items taken before it.
        let mut branches = vec![(0, 0, empty)];
        while let Some((mut next, num_taken, mut packing)) = branches.pop() {
            self.taken.truncate(num_taken);
            self.nodes += 1 + (self.items.len() - next) / 8;
            if self.found.len() > self.most || self.nodes > NODES_PER_PATTERN * self.most {
                return false;
            }
            if packing.room - self.rest[next] >= packing.smallest_left_out
                || packing.value + lp_bound(&self.items[next..], packing.coarse_room)
                    < self.least_value
            {
                continue;
            }
            while let Some(&Item { client, size, value }) = self.items.get(next) {
                next += 1;
                let demand = self.reach.demand[client as usize];
                if demand <= packing.room {
                    let smallest_left_out = packing.smallest_left_out.min(demand);
                    if packing.room - self.rest[next] < smallest_left_out {
                        branches.push((
                            next,
                            self.taken.len(),
                            Packing { smallest_left_out, ..packing },
                        ));
                    }
                    self.taken.push(client);
                    packing.room -= demand;
                    packing.coarse_room -= size;
                    packing.value += value;
                }
            }
            let is_maximal = packing.room < packing.smallest_left_out;
            if is_maximal && packing.value >= self.least_value && !self.taken.is_empty() {
                self.found.push_slice(&self.taken);
            }
        }
        true
    }
}
