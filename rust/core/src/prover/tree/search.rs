//! Depth-first search over the nodes, on any number of threads, in turns that can be resumed.

use std::io::{self, Read, Write};
use std::sync::{Condvar, Mutex, MutexGuard};

use super::frontier::{Frontier, Open};
use super::node::{Context, Node, most_cost};
use super::pseudocosts::Pseudocosts;
use super::setting::Setting;
use crate::base::control::Control;
use crate::prover::bound::SCALE;
use crate::prover::effort::Effort;
use crate::prover::lp::{CAPACITY, Lp, Workspace};
use crate::prover::proof::{Block, Place, Record, Steps};
use crate::stored::frames;

/// The tree that seeks a cover, or the proof that there is none.
pub struct BranchAndCut {
    pub(super) setting: Setting,
    pub(super) pseudocosts: Mutex<Pseudocosts>,
    frontier: Mutex<Frontier>,
    changed: Condvar,
}

/// What a finished tree shows.
pub enum Finding {
    /// These columns, or with slack columns these sites, will do.
    Cover(Vec<u32>),
    /// With the proof, if it was asked for and the disk had room for it.
    NoCover(Option<Steps>),
}

impl BranchAndCut {
    /// Whether a matrix of this shape is small enough. A plain one has no costs and needs of 1.
    pub(crate) fn fits(height: usize, width: usize, is_plain: bool) -> bool {
        (is_plain || Lp::fits_simplex(height, width)) && height.max(width) < CAPACITY / 2
    }

    pub(crate) fn new(setting: Setting, record: bool) -> Self {
        let (mut frontier, roots) = Frontier::new(record, 1);
        let root = Node::root(&setting.matrix, setting.slack.as_ref());
        frontier.waiting.push((Open::Live(Box::new(root)), roots[0]));
        Self::at(setting, frontier, Pseudocosts::default())
    }

    pub(in crate::prover) fn at(
        setting: Setting,
        frontier: Frontier,
        pseudocosts: Pseudocosts,
    ) -> Self {
        Self {
            setting,
            pseudocosts: pseudocosts.into(),
            frontier: frontier.into(),
            changed: Condvar::new(),
        }
    }

    pub(in crate::prover) fn frontier(&self) -> MutexGuard<'_, Frontier> {
        self.frontier.lock().expect("no thread panics")
    }

    /// The closed share of the tree: a rough guide to how far the search has come.
    pub fn progress(&self) -> Option<f64> {
        let tally = &self.frontier().tally;
        (tally.nodes >= 16).then_some(tally.closed)
    }

    /// Roughly the work that is left, where the gaps of the open nodes tell.
    pub fn forecast(&self) -> Option<f64> {
        let frontier = self.frontier();
        frontier.opens().filter_map(|(open, _)| open.forecast(&self.setting)).reduce(|a, b| a + b)
    }

    /// What branching has left to gain, given the cuts so far.
    pub fn root_gap(&self) -> f64 {
        let Setting { budget, slack, .. } = &self.setting;
        most_cost(*budget, slack.as_ref()) as f64 / SCALE as f64 - self.frontier().tally.root_bound
    }

    /// Whether [`Self::run`] has an answer.
    pub fn is_over(&self) -> bool {
        self.frontier().is_over()
    }

    /// The steps spent on it since it was built or loaded.
    pub fn work(&self) -> u64 {
        self.frontier().work
    }

    /// Works for about `work` steps on each thread, and adds what it took to `effort`.
    pub fn run(&self, work: u64, effort: &mut Effort, control: &Control) -> Option<Finding> {
        // Most trees are over before a second thread would have woken.
        const ALONE: u64 = 2_000_000;
        let mut spent = self.work_on(work.min(ALONE), control).min(ALONE);
        // A root that is an ascent shares out its search for cuts instead.
        while spent < work && self.frontier().is_at_ascent_root() && !control.stopped() {
            spent += self.work_on(1, control) / control.threads() as u64;
        }
        if work > spent.max(ALONE) && !self.is_over() {
            control.map(0..control.threads(), usize::MAX, |_| self.work_on(work - spent, control));
        }
        let mut frontier = self.frontier();
        *effort += std::mem::take(&mut frontier.effort);
        if let Some(cover) = &frontier.tally.cover {
            return Some(Finding::Cover(cover.clone()));
        }
        frontier.is_over().then(|| Finding::NoCover(frontier.record.take().map(Record::finish)))
    }

    /// Returns the steps that it took.
    pub(in crate::prover) fn work_on(&self, work: u64, control: &Control) -> u64 {
        thread_local!(static SPACE: std::cell::RefCell<Workspace> = Workspace::new().into());
        let Setting { matrix, budget, slack, names } = &self.setting;
        let (budget, slack, pseudocosts) = (*budget, slack.as_ref(), &self.pseudocosts);
        let context = Context { matrix, budget, slack, pseudocosts, control };
        let mut spent = 0;
        let mut frontier = self.frontier();
        let mut own = None;
        while spent < work && !frontier.is_over() && !frontier.is_idle() && !control.stopped() {
            let Some((open, place)) =
                own.take().or_else(|| frontier.waiting.pop().inspect(|_| frontier.busy += 1))
            else {
                let patience = std::time::Duration::from_millis(20);
                frontier =
                    self.changed.wait_timeout(frontier, patience).expect("no thread panics").0;
                continue;
            };
            let is_recorded = frontier.record.is_some();
            drop(frontier);
            let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
                let (mut node, mut steps) = (open.into_node(&self.setting), Vec::new());
                let (turn, effort) = SPACE.with_borrow_mut(|space| {
                    (node.turn(&context, space, &mut steps), space.take_effort())
                });
                steps.retain(|_| is_recorded);
                let steps = steps.into_iter().map(|step| step.renamed(names.as_deref()));
                (node, turn, Block::of(steps), effort)
            }));
            frontier = self.frontier();
            // Unwinding with the lock held poisons it, so that no thread waits for this node.
            let (node, turn, steps, effort) =
                outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            spent += effort.work;
            frontier.count(effort);
            own = frontier.take_turn((node, place), turn, &steps);
            frontier.busy -= usize::from(own.is_none());
            self.changed.notify_all();
        }
        if let Some(own) = own {
            frontier.busy -= 1;
            frontier.waiting.push(own);
            self.changed.notify_all();
        }
        SPACE.with_borrow_mut(Workspace::trim);
        spent
    }

    /// Writes what [`Self::load`] reads, between two turns.
    pub(in crate::prover) fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        frames::write(out, &self.setting.to_stored())?;
        frames::write(out, &self.pseudocosts.lock().expect("no thread panics").excerpt())?;
        let store = |open: &Open| open.subtree(&self.setting, false);
        self.frontier().write(&[Place::default()], store, out)
    }

    pub(in crate::prover) fn load(input: &mut dyn Read) -> io::Result<Self> {
        let setting = Setting::from_stored(frames::read(input)?);
        let mut pseudocosts = Pseudocosts::default();
        pseudocosts.absorb(frames::read(input)?);
        let (mut frontier, roots) = Frontier::new(true, 1);
        frontier.read(&roots, input)?;
        Ok(Self::at(setting, frontier, pseudocosts))
    }
}
