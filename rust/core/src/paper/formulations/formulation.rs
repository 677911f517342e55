//! What a formulation describes, and what it is applied to.

use std::sync::Arc;

use crate::paper::ranked::Ranked;
use crate::paper::rows::{Row, Sink, Span};

/// A MILP for the p-center problem. Its own variables follow the `y`.
pub trait Formulation: Sync {
    /// How many variables of its own it has.
    fn num_variables(&self, shape: &Shape) -> usize;

    /// One of those.
    fn variable(&self, shape: &Shape, index: usize) -> Variable;

    /// The rows that belong to no client.
    fn shared_rows(&self, shape: &Shape, sink: Sink<'_>);

    /// The rows of one client.
    fn client_rows(&self, shape: &Shape, client: &Client<'_>, sink: Sink<'_>);

    /// Sets its `own` variables, all 0 so far, for the radius of rank `rank`, with each client at
    /// its `nearest` column.
    fn express(&self, shape: &Shape, rank: usize, nearest: &[usize], own: &mut [f64]);

    /// The constant term of the objective.
    fn offset(&self, _shape: &Shape) -> f64 {
        0.0
    }

    /// Whether the objective is the radius's rank, whatever the levels are worth.
    fn minimises_rank(&self) -> bool {
        false
    }

    /// Whether few client rows bind, so that an LP had better start without them.
    fn is_lazy(&self) -> bool {
        true
    }
}

/// What a formulation is applied to.
pub struct Shape {
    /// The matrix.
    pub ranked: Arc<Ranked>,
    /// How many sites may open.
    pub p: usize,
    /// What each level counts for in the objective.
    pub level_costs: Vec<f64>,
}

impl Shape {
    /// The paper's M, which is also the first variable after the `y`.
    pub fn sites(&self) -> usize {
        self.ranked.sites.len()
    }

    /// The paper's K.
    pub fn top(&self) -> usize {
        self.ranked.top() as usize
    }

    /// Without it, the last level could be had with no site open.
    pub(super) fn open_one(&self, sink: Sink<'_>) {
        let open = [Span { first: 0, len: self.sites(), factor: 1.0 }];
        sink(Row::new("at_least_one", 1.0, &open, f64::INFINITY));
    }
}

/// One row of the matrix.
pub struct Client<'a> {
    /// Its place in the matrix.
    pub row: usize,
    pub(crate) sites: usize,
    pub(crate) steps: &'a [(u32, u32)],
}

impl Client<'_> {
    /// Each k from 1 to `last`, with the number of sites nearer than level k.
    pub(super) fn every_level(&self, last: usize) -> impl Iterator<Item = (usize, usize)> {
        let mut step = 0;
        (1..=last).map(move |k| {
            step += usize::from(self.steps.get(step).is_some_and(|step| (step.0 as usize) < k));
            (k, self.steps.get(step).map_or(self.sites, |step| step.1 as usize))
        })
    }

    /// The same for the paper's `S_i`, the levels at which this client has a site, and for `top`.
    pub(super) fn own_levels(&self, top: usize) -> impl Iterator<Item = (usize, usize)> {
        let steps = self.steps.iter().map(|&(k, nearer)| (k as usize, nearer as usize));
        let lacks_top = self.steps.last().is_some_and(|step| (step.0 as usize) < top);
        steps.chain(lacks_top.then_some((top, self.sites))).filter(|&(k, _)| k > 0)
    }
}

/// A variable that is at least 0.
pub struct Variable {
    /// The start of its name.
    pub letter: &'static str,
    /// The rest of its name.
    pub numbers: [Option<usize>; 2],
    /// Its coefficient in the objective.
    pub cost: f64,
    /// Its upper bound, which is finite.
    pub upper: f64,
    /// Whether it is integer.
    pub integer: bool,
}

impl Variable {
    pub(crate) fn binary(letter: &'static str, number: usize, cost: f64) -> Self {
        Self { letter, numbers: [Some(number), None], cost, upper: 1.0, integer: true }
    }

    pub(super) fn objective(letter: &'static str, upper: f64, integer: bool) -> Self {
        Self { letter, numbers: [None, None], cost: 1.0, upper, integer }
    }
}
