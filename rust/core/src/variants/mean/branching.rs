//! Best-first branch and bound on the Lagrangian relaxation.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::columns::{Column, Pair, Task};
use super::interchange::{Choice, round};
use super::relaxation::{Covering, Relaxation};
use super::volume::Volume;
use crate::base::bits::BitSet;
use crate::base::control::Control;

/// The most rounds of ascent, fixing and separation at one node.
pub const MOST_ROUNDS: usize = 60;
/// The root goes on while its latest rounds have closed this share of its gap.
pub const ROOT_GAIN: f64 = 0.02;
/// The rounds over which the root's gain is measured.
const ROOT_WINDOW: usize = 4;
/// A node below the root goes on while its latest rounds have closed this share of its gap.
const NODE_GAIN: f64 = 0.1;
/// The rounds over which the gain of a node below the root is measured.
pub const NODE_WINDOW: usize = 2;
/// The most multipliers that waiting nodes hold, at 4 bytes each.
const MOST_MULTIPLIERS: usize = 1 << 26;

/// A choice must cost less than this to count as better than `best`. The margin is half of what
/// "exact" promises, and covers the rounding of a choice's cost.
pub fn cutoff(task: &Task, best: &Choice) -> f64 {
    let margin = (task.shares.len() as f64 * f64::EPSILON).max(5e-10);
    best.cost * (1.0 - margin * (1.0 - task.allowance.unwrap_or(0.0)))
}

#[derive(Clone)]
struct Node {
    bound: f64,
    depth: usize,
    open: Vec<u32>,
    /// Sorted.
    undecided: Vec<u32>,
    coverings: Vec<(Covering, f64)>,
    /// The clients', to start from.
    multipliers: Arc<[f32]>,
}

impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}

/// Every choice below the cutoff lies in one of the waiting nodes.
pub struct MedianTree {
    /// Sorted by site.
    columns: Vec<Column>,
    fixed_costs: Vec<f64>,
    waiting: BinaryHeap<Node>,
    pub nodes: u64,
}

impl MedianTree {
    pub fn new(columns: Vec<Column>, fixed_costs: Vec<f64>, multipliers: &[f64]) -> Self {
        let root = Node {
            bound: 0.0,
            depth: 0,
            open: Vec::new(),
            undecided: columns.iter().map(|column| column.site).collect(),
            coverings: Vec::new(),
            multipliers: multipliers.iter().map(|&multiplier| multiplier as f32).collect(),
        };
        Self { columns, fixed_costs, waiting: [root].into(), nodes: 0 }
    }

    /// The least bound of a waiting node.
    pub fn bound(&self) -> f64 {
        self.waiting.peek().map_or(f64::INFINITY, |node| node.bound)
    }

    /// Whether it cannot go on. With outliers a leaf's cost is no mean, so only the root is solved.
    pub fn is_spent(&self, task: &Task) -> bool {
        self.waiting.len() * (task.shares.len() + self.columns.len()) > MOST_MULTIPLIERS
            || (task.allowance.is_some() && self.nodes > 0)
    }

    /// Works for about `work` steps, and removes from `viable` the sites that no node has.
    pub fn run(
        &mut self,
        task: &Task,
        (viable, best): (&mut BitSet, &mut Choice),
        work: u64,
        control: &Control,
    ) {
        let end = control.work().saturating_add(work);
        while control.work() < end && !control.stopped() && !self.is_spent(task) {
            let mut batch = Vec::new();
            while batch.len() < 2 * control.threads() - 1 && self.bound() < cutoff(task, best) {
                batch.extend(self.waiting.pop());
            }
            if batch.is_empty() {
                break;
            }
            self.nodes += batch.len() as u64;
            let work = if batch.len() > 1 { 1000 * task.shares.len() } else { 0 };
            let solved = control.map(batch, work, |node| {
                let mut best = best.clone();
                (self.solve(task, node, viable, &mut best, control), best)
            });
            for (children, found) in solved {
                self.waiting.extend(children);
                best.keep_better(found);
            }
        }
        self.waiting.retain(|node| node.bound < cutoff(task, best));
        let mut used = BitSet::empty(64 * viable.words().len());
        for &site in self.waiting.iter().flat_map(|node| node.open.iter().chain(&node.undecided)) {
            used.insert(site);
        }
        let sites = self.columns.iter().map(|column| column.site);
        sites.filter(|&site| !used.contains(site)).for_each(|site| viable.remove(site));
        self.columns.retain(|column| used.contains(column.site));
    }

    fn column(&self, site: u32) -> &Column {
        &self.columns[self.columns.partition_point(|column| column.site < site)]
    }

    fn relaxation<'a>(&self, task: &'a Task, node: &Node, viable: &BitSet) -> Relaxation<'a> {
        let mut nearest = self.fixed_costs.clone();
        for &Pair { row, cost } in node.open.iter().flat_map(|&site| &self.column(site).pairs) {
            nearest[row as usize] = nearest[row as usize].min(cost);
        }
        let trimmed = |&site: &u32| {
            let mut column = self.column(site).clone();
            column.pairs.retain(|pair| { pair.cost } < nearest[pair.row as usize]);
            column
        };
        let columns = node.undecided.iter().filter(|&&site| viable.contains(site)).map(trimmed);
        let multipliers = node.multipliers.iter().map(|&multiplier| multiplier.into()).collect();
        let columns = columns.collect();
        let mut lp = Relaxation::new(task, columns, nearest, multipliers);
        lp.open.clone_from(&node.open);
        for (covering, multiplier) in &node.coverings {
            lp.add_covering(covering.clone(), *multiplier);
        }
        lp
    }

    /// The nodes that replace `node`.
    fn solve(
        &self,
        task: &Task,
        node: Node,
        viable: &BitSet,
        best: &mut Choice,
        control: &Control,
    ) -> Vec<Node> {
        let mut lp = self.relaxation(task, &node, viable);
        control.count(4 * lp.size());
        let is_strict = task.allowance.is_none();
        let (gain, window) =
            if node.depth == 0 { (ROOT_GAIN, ROOT_WINDOW) } else { (NODE_GAIN, NODE_WINDOW) };
        let (mut volume, mut bound, mut bounds) = (Volume::new(), node.bound, Vec::new());
        let (mut has_changed, mut is_last) = (true, false);
        loop {
            if has_changed && !lp.propagate(is_strict, control) {
                return Vec::new();
            }
            if lp.free() == 0 || lp.columns.len() <= lp.free() {
                if !is_strict {
                    break;
                }
                // With too few sites left, the node holds no choice at all.
                if lp.columns.len() >= lp.free() {
                    best.keep_better(Choice::of(&lp, &(0..lp.free()).collect::<Vec<_>>()));
                }
                return Vec::new();
            }
            if is_last {
                break;
            }
            let minimum = volume.ascend(&mut lp, cutoff(task, best), control);
            bound = bound.max(minimum.bound());
            bounds.push(minimum.value);
            let earlier = bounds.iter().rev().nth(window).unwrap_or(&f64::NEG_INFINITY);
            is_last = minimum.value - earlier < gain * (best.cost - minimum.value)
                || bounds.len() == MOST_ROUNDS
                || control.stopped();
            if is_strict && bound < cutoff(task, best) {
                if is_last || (node.depth == 0 && bounds.len() % ROOT_WINDOW == 0) {
                    round(&lp, best, control);
                }
                lp.separate(control);
            }
            if bound >= cutoff(task, best) {
                return Vec::new();
            }
            let fixings = minimum.fixings(lp.free(), cutoff(task, best));
            has_changed = fixings.iter().any(|positions| !positions.is_empty());
            lp.fix(fixings);
        }
        let clients = task.shares.len();
        let coverings = (clients..)
            .zip(&lp.coverings)
            .filter(|&(row, _)| lp.nearest[row] == f64::INFINITY && lp.multipliers[row] > 0.0);
        let mut rest = Node {
            bound,
            depth: node.depth + 1,
            open: lp.open.clone(),
            undecided: lp.columns.iter().map(|column| column.site).collect(),
            coverings: coverings.map(|(row, it)| (it.clone(), lp.multipliers[row])).collect(),
            multipliers: lp.multipliers[..clients].iter().map(|&value| value as f32).collect(),
        };
        if !is_strict {
            return vec![rest];
        }
        let site = branching_site(&lp);
        rest.undecided.retain(|&other| other != site);
        let mut with = rest.clone();
        with.open.push(site);
        vec![with, rest]
    }
}

/// A site whose fraction is far from whole, and whose clients pay much.
fn branching_site(lp: &Relaxation<'_>) -> u32 {
    let score = |(column, &fraction): (&Column, &f64)| {
        let pairs =
            column.pairs.iter().take_while(|pair| (pair.row as usize) < lp.task.shares.len());
        let saving: f64 =
            pairs.map(|pair| (lp.multipliers[pair.row as usize] - pair.cost).max(0.0)).sum();
        (fraction.min(1.0 - fraction).max(1e-6) * (saving + 1e-200), column.site)
    };
    let scores = lp.columns.iter().zip(&lp.fractions).map(score);
    scores.max_by(|a, b| a.0.total_cmp(&b.0)).expect("more columns than centers").1
}
