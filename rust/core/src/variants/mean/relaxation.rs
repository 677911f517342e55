//! The Lagrangian relaxation of the rows that assign each client to a center.
//!
//! Let row `i` have a multiplier `u[i] >= 0`, and site `j` the *saving* `sum of (u[i] - cost)+` over
//! its pairs. If `u[i]` is at most the row's cost at any site that is known to be open, then in any
//! choice the row costs at least `u[i]` less its terms in the savings of the other centers. So no
//! choice costs less than the sum of `u` less the largest savings, one for each free center.
//!
//! A covering row, "one of these sites opens", is a row whose pairs cost nothing. A client's own
//! row implies its covering row, but with a multiplier out of all proportion to its demand, which
//! small steps never reach.
//!
//! An outlier costs its share of the demand, as if it travelled the task's mean. Then a choice of
//! a smaller mean costs less than 1, whoever its outliers are, as long as the allowance holds.

use std::sync::Arc;

use super::columns::{Column, Pair, Task};
use crate::base::bits::BitSet;
use crate::base::control::Control;

/// A covering row's multiplier moves like that of a client with this share of a center's demand.
const ROW_WEIGHT: f64 = 0.5;
/// The most covering rows that one round adds.
const NEW_ROWS: usize = 10;
/// A client gets a covering row if the open fractions within its radius sum to less than this.
const VIOLATED: f64 = 0.95;

/// One of `sites` opens.
#[derive(Clone)]
pub struct Covering {
    /// Sorted.
    pub sites: Arc<[u32]>,
    /// The client that they serve.
    pub client: u32,
}

/// The choices that have all `open` sites, and otherwise only sites of `columns`.
pub struct Relaxation<'a> {
    pub task: &'a Task,
    /// Only the pairs that cost less than `nearest`.
    pub columns: Vec<Column>,
    pub open: Vec<u32>,
    /// The rows after the clients.
    pub coverings: Vec<Covering>,
    /// Each row's least cost at an open or fixed site, or infinity.
    pub nearest: Vec<f64>,
    /// One for each row, within `ranges`.
    pub multipliers: Vec<f64>,
    /// Beyond these a multiplier gains nothing, or is not valid.
    pub ranges: Vec<[f64; 2]>,
    /// How fast each multiplier moves.
    pub weights: Vec<f64>,
    /// Each column's share of the recent minimisers: nearly a solution of the linear program.
    pub fractions: Vec<f64>,
}

/// The relaxation solved for some multipliers.
pub struct Minimum {
    /// As computed.
    pub value: f64,
    /// More than rounding can have added to the value, or to it with two savings exchanged.
    pub error: f64,
    pub savings: Vec<f64>,
    /// Positions in `savings`: the chosen ones, then the best of the others, then the rest.
    pub order: Vec<usize>,
    /// Clients, and the part of each that is left out.
    pub left_out: Vec<(usize, f64)>,
}

impl Minimum {
    /// There are at least `free` savings. The first multipliers are the clients'.
    pub fn new(task: &Task, multipliers: &[f64], savings: Vec<f64>, free: usize) -> Self {
        let mut order: Vec<usize> = (0..savings.len()).collect();
        if free < order.len() {
            order.select_nth_unstable_by(free, |&a, &b| savings[b].total_cmp(&savings[a]));
        }
        let (excused, left_out) =
            task.allowance.map_or((0.0, Vec::new()), |most| knapsack(task, multipliers, most));
        let saved = order[..free].iter().map(|&at| savings[at]).sum::<f64>() + excused;
        let total = sum(multipliers, |&multiplier| multiplier);
        // Every sum has terms of one sign, no more than `terms` of them. A cost or a share is off
        // by as little, relative to the multiplier that it is subtracted from.
        let terms = (multipliers.len() + free + 8) as f64;
        let error = 4.0 * terms * f64::EPSILON * (total + saved) + terms * f64::MIN_POSITIVE;
        Self { value: total - saved, error, savings, order, left_out }
    }

    /// No choice costs less.
    pub fn bound(&self) -> f64 {
        (self.value - self.error).max(0.0)
    }

    /// The positions that every choice below `cutoff` has, and those that none has.
    pub fn fixings(&self, free: usize, cutoff: f64) -> [Vec<usize>; 2] {
        let (chosen, others) = self.order.split_at(free);
        let saving = |&at: &usize| self.savings[at];
        let weakest = chosen.iter().map(saving).fold(f64::INFINITY, f64::min);
        let next = others.first().map_or(0.0, saving);
        let gap = cutoff - (self.value - self.error);
        [
            chosen.iter().filter(|at| saving(at) - next >= gap).copied().collect(),
            others.iter().filter(|at| weakest - saving(at) >= gap).copied().collect(),
        ]
    }
}

/// At least what outliers can save, and a fractional set of them that saves about as much.
///
/// For any `price >= 0`, they save no more than `price * allowance` and what each client saves
/// beyond `price` times its share.
fn knapsack(task: &Task, multipliers: &[f64], allowance: f64) -> (f64, Vec<(usize, f64)>) {
    let rows = || multipliers.iter().zip(&task.shares);
    let mut rates: Vec<(usize, f64)> = (rows().enumerate())
        .filter(|(_, (multiplier, share))| multiplier > share)
        .map(|(client, (multiplier, share))| (client, multiplier / share - 1.0))
        .collect();
    rates.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
    let (mut rest, mut price, mut left_out) = (allowance, 0.0, Vec::new());
    for (client, rate) in rates {
        let share = task.shares[client];
        left_out.push((client, (rest / share).min(1.0)));
        rest -= share;
        if rest <= 0.0 {
            price = rate;
            break;
        }
    }
    let beyond = rows().map(|(multiplier, share)| (multiplier - share * (1.0 + price)).max(0.0));
    (price * allowance + beyond.sum::<f64>(), left_out)
}

/// A sum in four lanes, which need not wait for each other.
#[inline(always)]
fn sum<T>(items: &[T], term: impl Fn(&T) -> f64) -> f64 {
    let (chunks, rest) = items.as_chunks::<4>();
    let mut lanes = [rest.iter().map(&term).sum(), 0.0, 0.0, 0.0];
    for chunk in chunks {
        for (lane, item) in lanes.iter_mut().zip(chunk) {
            *lane += term(item);
        }
    }
    lanes.iter().sum()
}

impl<'a> Relaxation<'a> {
    /// It needs [`Self::propagate`] before it is solved.
    pub fn new(
        task: &'a Task,
        columns: Vec<Column>,
        nearest: Vec<f64>,
        multipliers: Vec<f64>,
    ) -> Self {
        Self {
            task,
            fractions: vec![0.0; columns.len()],
            columns,
            open: Vec::new(),
            coverings: Vec::new(),
            ranges: vec![[0.0; 2]; nearest.len()],
            nearest,
            multipliers,
            weights: task.shares.clone(),
        }
    }

    /// How many more sites open.
    pub fn free(&self) -> usize {
        self.task.free - self.open.len()
    }

    /// The steps of one pass.
    pub fn size(&self) -> usize {
        self.columns.iter().map(|column| column.pairs.len() + 10).sum::<usize>()
            + 8 * self.nearest.len()
    }

    pub fn minimum(&self, multipliers: &[f64], control: &Control) -> Minimum {
        let saving = |column: &Column| {
            sum(&column.pairs, |pair| {
                let saving = multipliers[pair.row as usize] - pair.cost;
                if saving > 0.0 { saving } else { 0.0 }
            })
        };
        let size = self.size();
        control.count(size);
        let chunks = self.columns.chunks(self.columns.len().div_ceil(8));
        let parts = control.map(chunks, size, |part| part.iter().map(saving).collect::<Vec<_>>());
        Minimum::new(self.task, multipliers, parts.concat(), self.free())
    }

    pub fn add_covering(&mut self, covering: Covering, multiplier: f64) {
        let has = |site: &u32| covering.sites.binary_search(site).is_ok();
        if self.open.iter().any(has) {
            return;
        }
        let pair = Pair { row: self.nearest.len() as u32, cost: 0.0 };
        for column in self.columns.iter_mut().filter(|column| has(&column.site)) {
            column.pairs.push(pair);
        }
        self.nearest.push(f64::INFINITY);
        self.multipliers.push(multiplier);
        self.ranges.push([0.0, f64::INFINITY]);
        self.weights.push(ROW_WEIGHT / self.task.free as f64);
        self.coverings.push(covering);
    }

    /// Opens and closes the columns at these positions. At most [`Self::free`] open.
    pub fn fix(&mut self, [opened, closed]: [Vec<usize>; 2]) {
        let mut gone = BitSet::empty(self.columns.len());
        opened.iter().chain(&closed).for_each(|&at| _ = gone.insert(at as u32));
        for &at in &opened {
            self.open.push(self.columns[at].site);
            for &Pair { row, cost } in &self.columns[at].pairs {
                self.nearest[row as usize] = self.nearest[row as usize].min(cost);
            }
        }
        let (mut at, mut also_at) = (0.., 0..);
        self.columns.retain(|_| at.next().is_some_and(|at| !gone.contains(at)));
        self.fractions.retain(|_| also_at.next().is_some_and(|at| !gone.contains(at)));
        if !opened.is_empty() {
            for column in &mut self.columns {
                column.pairs.retain(|pair| { pair.cost } < self.nearest[pair.row as usize]);
            }
        }
    }

    /// Sets the ranges. If `is_strict`, every row must be served: it opens a row's only site, and
    /// returns false if a row has none.
    pub fn propagate(&mut self, is_strict: bool, control: &Control) -> bool {
        let clients = self.task.shares.len();
        loop {
            control.count(2 * self.size());
            // Each row's least and largest cost, its number of pairs, and its last column.
            let mut rows = vec![(f64::INFINITY, 0.0, 0u32, 0u32); self.nearest.len()];
            for (at, column) in (0..).zip(&self.columns) {
                for &Pair { row, cost } in &column.pairs {
                    let (least, most, count, _) = rows[row as usize];
                    let least = if cost < least { cost } else { least };
                    rows[row as usize] =
                        (least, if cost > most { cost } else { most }, count + 1, at);
                }
            }
            let mut needed = Vec::new();
            for (row, (least, most, count, last)) in rows.into_iter().enumerate() {
                let nearest = self.nearest[row];
                let is_served = nearest < f64::INFINITY;
                if is_strict && !is_served && count <= 1 {
                    if count == 0 {
                        return false;
                    }
                    needed.push(last as usize);
                }
                let is_bounded = !is_served && row < clients && self.task.allowance.is_none();
                let high = if is_bounded { most } else { nearest };
                let cheapest = self.task.allowance.map_or(least, |_| least.min(self.weights[row]));
                self.ranges[row] = [cheapest.min(high), high];
                self.multipliers[row] = self.multipliers[row].max(cheapest).min(high);
            }
            needed.sort_unstable();
            needed.dedup();
            if needed.is_empty() || needed.len() > self.free() {
                return needed.is_empty();
            }
            self.fix([needed, Vec::new()]);
        }
    }

    /// Adds covering rows for the clients that the fractions serve least, and counts them.
    pub fn separate(&mut self, control: &Control) -> usize {
        control.count(self.size());
        let clients = self.task.shares.len();
        let mut cover = vec![(0.0, 0u32); self.nearest.len()];
        for (column, &fraction) in self.columns.iter().zip(&self.fractions) {
            for pair in &column.pairs {
                let (sum, count) = &mut cover[pair.row as usize];
                (*sum, *count) = (*sum + fraction, *count + 1);
            }
        }
        for client in self.coverings.iter().map(|covering| covering.client) {
            cover[client as usize].0 = 1.0;
        }
        let mut violated: Vec<usize> = (0..clients)
            .filter(|&client| cover[client].0 < VIOLATED && self.nearest[client] == f64::INFINITY)
            .collect();
        violated
            .sort_by(|&a, &b| cover[a].0.total_cmp(&cover[b].0).then(cover[a].1.cmp(&cover[b].1)));
        let mut added = 0;
        while let Some(&client) = violated.first().filter(|_| added < NEW_ROWS) {
            let serving = || self.columns.iter().filter(|c| c.cost(client as u32).is_some());
            let sites = serving().map(|column| column.site).collect();
            // Clients that share a site with this one would mostly repeat its row.
            let middle = serving().nth(cover[client].1 as usize / 2);
            violated.retain(|&other| {
                other != client && middle.is_none_or(|column| column.cost(other as u32).is_none())
            });
            control.count(30 * (self.columns.len() + violated.len()));
            self.add_covering(Covering { sites, client: client as u32 }, 0.0);
            added += 1;
        }
        added
    }
}
