//! Depth-first branch and bound on the Lagrangian.
//!
//! A node either opens or closes a site, or splits the choices of a client in two. Each split leaves
//! both sides smaller, and a leaf has every client committed under the exact capacities.

use std::sync::Arc;

use super::domain::{Choice, State};
use super::{KnapsackBound, Reach, UNASSIGNED};
use crate::base::control::Control;

/// A node's steps aim at this many centers more than may open.
const AIM: f64 = 0.08;
/// After this many iterations without a gain, a node's step shrinks.
const PATIENCE: u32 = 4;
/// The most rounds of ascent at a node.
const ROUNDS: usize = 12;
/// The iterations of one round.
const ITERATIONS: usize = 14;
/// A node ascends while this many more rounds like the last would close its gap.
const LOOKAHEAD: f64 = 10.0;
/// The root takes this many rounds whatever they gain, to estimate the LP's solution.
const ROOT_ROUNDS: usize = 4;
/// A site is branched on if the LP opens it this much.
const FRACTIONAL: std::ops::Range<f64> = 0.1..0.95;
/// A refuted child is taken to have gained this multiple of its parent's gap.
const REFUTED_GAIN: f64 = 1.5;
/// An untried decision is taken to gain this multiple of the mean gain of its kind.
const UNTRIED_GAIN: f64 = 1.5;

enum Decision {
    Site(u32, State),
    /// These pairs, all of one client, are not used.
    Ban(Vec<u32>),
}

/// A node that is yet to be visited.
struct Node {
    decision: Option<Decision>,
    /// The parent's domain, prices and gap.
    mark: usize,
    prices: Arc<[f64]>,
    gap: f64,
    /// Its share of the whole tree, if each branch were half.
    share: f64,
    /// The pseudocost that it informs.
    source: usize,
}

/// It can be resumed.
pub struct CapacityTree {
    lagrangian: KnapsackBound,
    stack: Vec<Node>,
    plan: Option<Vec<u32>>,
    progress: f64,
    nodes: u64,
    /// The sum and the number of the gains from closing and from opening each column, and then
    /// from splitting each client.
    gains: Vec<(f64, f64)>,
    mean: [(f64, f64); 3],
}

impl CapacityTree {
    /// Starts from the root's `prices`.
    pub fn new(reach: Arc<Reach>, prices: Vec<f64>) -> Self {
        let root = Node {
            decision: None,
            mark: 0,
            prices: prices.into(),
            gap: 0.0,
            share: 1.0,
            source: 0,
        };
        let gains = vec![(0.0, 0.0); 2 * reach.num_columns() + reach.num_clients()];
        let lagrangian = KnapsackBound::new(reach, None);
        Self {
            lagrangian,
            stack: vec![root],
            plan: None,
            progress: 0.0,
            nodes: 0,
            gains,
            mean: [(1e-3, 1.0); 3],
        }
    }

    /// Each client's site, once a plan is found.
    pub fn plan(&self) -> Option<&[u32]> {
        self.plan.as_deref()
    }

    /// A guess at the share of the tree that is closed.
    pub fn progress(&self) -> f64 {
        self.progress
    }

    /// The nodes so far.
    pub fn nodes(&self) -> u64 {
        self.nodes
    }

    /// Goes on for about `work` steps. True once there is a plan, or provably none.
    pub fn explore(&mut self, work: u64, control: &Control) -> bool {
        let end = control.work().saturating_add(work);
        while self.plan.is_none() && control.work() <= end && !control.stopped() {
            let Some(node) = self.stack.pop() else { break };
            self.nodes += 1;
            let share = node.share;
            if !self.visit(node, control) {
                self.progress += share;
            }
        }
        self.plan.is_some() || self.stack.is_empty()
    }

    /// False if the node has no plan.
    fn visit(&mut self, node: Node, control: &Control) -> bool {
        let domain = &mut self.lagrangian.domain;
        domain.undo(node.mark);
        match &node.decision {
            Some(Decision::Site(column, state)) => domain.decide(*column, *state),
            Some(Decision::Ban(pairs)) => pairs.iter().for_each(|&pair| domain.ban(pair)),
            None => {}
        }
        control.count(12 * domain.reach.num_pairs());
        if !domain.propagate() {
            return false;
        }
        self.lagrangian.prices.copy_from_slice(&node.prices);
        let is_alive = self.bound(node.decision.is_none(), control);
        let gap = if is_alive { self.lagrangian.gap() } else { 0.0 };
        if node.decision.is_some() {
            let gain = (node.gap - gap).max(0.0) * if is_alive { 1.0 } else { REFUTED_GAIN };
            let kind = self.kind(node.source);
            for sums in [&mut self.gains[node.source], &mut self.mean[kind]] {
                *sums = (sums.0 + gain, sums.1 + 1.0);
            }
        }
        if !is_alive || !self.fix_by_reduced_cost() || !self.lagrangian.domain.propagate() {
            return false;
        }
        let domain = &self.lagrangian.domain;
        if !domain.home.contains(&UNASSIGNED) {
            self.plan = Some(domain.home.iter().map(|&c| domain.reach.sites[c as usize]).collect());
            return true;
        }
        let (mark, prices): (_, Arc<[f64]>) = (domain.mark(), self.lagrangian.prices().into());
        for (decision, source) in self.branch() {
            let (decision, prices, share) = (Some(decision), prices.clone(), node.share / 2.0);
            self.stack.push(Node { decision, mark, prices, gap, share, source });
        }
        true
    }

    /// Ascends while the gains are on course to close the gap. False if they do.
    fn bound(&mut self, is_root: bool, control: &Control) -> bool {
        let lagrangian = &mut self.lagrangian;
        lagrangian.restart();
        let mut before = f64::INFINITY;
        for round in 0..ROUNDS {
            for _ in 0..ITERATIONS {
                lagrangian.iterate(AIM, PATIENCE, control);
                if lagrangian.is_refuted || control.stopped() {
                    return !lagrangian.is_refuted;
                }
            }
            let gap = lagrangian.gap();
            if (before - gap) * LOOKAHEAD <= gap.max(1e-4) && !(is_root && round < ROOT_ROUNDS) {
                break;
            }
            before = gap;
        }
        true
    }

    /// Decides what would cost more than the slack otherwise. False if the slack is negative.
    fn fix_by_reduced_cost(&mut self) -> bool {
        let prices = self.lagrangian.certify();
        let domain = &mut self.lagrangian.domain;
        if prices.slack < 0 || domain.free == 0 {
            return prices.slack >= 0;
        }
        for (column, &value) in (0..).zip(&prices.of_column) {
            if domain.state[column as usize] == State::Undecided {
                // Opening it displaces the threshold site, and closing it admits the runner-up. At
                // most `free` columns exceed the runner-up.
                if prices.threshold - value > prices.slack {
                    domain.decide(column, State::Closed);
                } else if value - prices.runner_up > prices.slack {
                    domain.decide(column, State::Open);
                }
            }
        }
        true
    }

    fn kind(&self, source: usize) -> usize {
        if source < 2 * self.lagrangian.openness.len() { source % 2 } else { 2 }
    }

    /// The mean gain of a decision so far, drawn toward that of its kind.
    fn pseudocost(&self, source: usize) -> f64 {
        let ((sum, count), (all, all_count)) = (self.gains[source], self.mean[self.kind(source)]);
        (sum + UNTRIED_GAIN * all / all_count) / (count + 1.0)
    }

    /// The two children. The second is visited first.
    fn branch(&self) -> [(Decision, usize); 2] {
        let KnapsackBound { domain, openness, .. } = &self.lagrangian;
        let is_fractional = |&column: &usize| {
            domain.state[column] == State::Undecided
                && domain.free > 0
                && FRACTIONAL.contains(&openness[column])
        };
        let score = |column: usize| {
            let (open, gains) =
                (openness[column], self.pseudocost(2 * column) * self.pseudocost(2 * column + 1));
            (open * (1.0 - open) * gains, column)
        };
        let best =
            (0..openness.len()).filter(is_fractional).map(score).max_by(|a, b| a.0.total_cmp(&b.0));
        match best {
            Some((_, column)) => [(State::Closed, 0), (State::Open, 1)]
                .map(|(state, side)| (Decision::Site(column as u32, state), 2 * column + side)),
            None => self.split_client(),
        }
    }

    /// Splits the choices of a costly client that the LP spreads over several sites.
    fn split_client(&self) -> [(Decision, usize); 2] {
        let KnapsackBound { domain, usage, prices, .. } = &self.lagrangian;
        let (reach, first_source) = (&*domain.reach, 2 * domain.state.len());
        let used = |choice: &Choice| f64::from(usage[choice.pair as usize]);
        let score = |client: usize| {
            let shares = domain.choices(client).map(|choice| used(&choice));
            let (sum, most) = shares.fold((0.0, 0.0), |(sum, most), x| (sum + x, x.max(most)));
            // The small terms order the clients that the LP does not spread or price at all.
            let spread = (1.0 - most / f64::max(sum, 1e-9)).min(0.5) + 1e-3;
            (spread * (prices[client] + 1e-6) * self.pseudocost(first_source + client), client)
        };
        let undecided = (0..prices.len()).filter(|&client| domain.home[client] == UNASSIGNED);
        let (_, client) =
            undecided.map(score).max_by(|a, b| a.0.total_cmp(&b.0)).expect("a client");

        // Sites that serve the same clients go to the same side.
        let mut choices: Vec<Choice> = domain.choices(client).collect();
        let favourite =
            *choices.iter().max_by(|a, b| used(a).total_cmp(&used(b))).expect("two choices");
        let near = &reach.clients_of[favourite.column as usize];
        choices.sort_by_cached_key(|choice| {
            let clients = &reach.clients_of[choice.column as usize];
            let shared = clients.iter().filter(|client| near.binary_search(client).is_ok()).count();
            let unlikeness = 1000 - 1000 * shared / (clients.len() + near.len() - shared);
            (choice.pair != favourite.pair, unlikeness)
        });
        let (half, mut sum) = (choices.iter().map(used).sum::<f64>() / 2.0, 0.0);
        let is_in_first_half = |choice: &&Choice| {
            sum += used(choice);
            sum - used(choice) / 2.0 < half
        };
        let count = choices.iter().take_while(is_in_first_half).count().clamp(1, choices.len() - 1);
        let (first, second) = choices.split_at(count);
        [first, second].map(|banned| {
            (
                Decision::Ban(banned.iter().map(|choice| choice.pair).collect()),
                first_source + client,
            )
        })
    }
}
