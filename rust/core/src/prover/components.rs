//! Splits a question into independent components, and adds up what each needs.
//!
//! Components share no column, so a cover is the union of one cover for each. The small ones are
//! solved to the end, and the largest gets the columns that remain. One tree over them all would
//! be the product of their trees.

use std::io::{self, Read, Write};
use std::sync::Arc;

use super::bound::{Bound, packing, to_integers};
use super::effort::Effort;
use super::lagrangian::CoverAscent;
use super::proof::{Part, Step, Steps};
use super::tree::{BranchAndCut, Finding, Setting};
use crate::base::control::Control;
use crate::covering::{CoverMatrix, SwapSearch};
use crate::stored::{self, frames};

/// The answer so far.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// These columns, at most p, cover every row.
    Cover(Vec<u32>),
    /// No p columns do.
    Refuted,
    /// More work is needed.
    Open,
}

struct Component {
    rows: Vec<u32>,
    columns: Vec<u32>,
    matrix: Arc<CoverMatrix>,
    needs: usize,
    /// Why it needs that many, unless no proof was kept.
    steps: Option<Steps>,
}

/// Decides whether p columns cover a matrix, in as many turns as the caller likes.
pub struct Prover {
    matrix: Arc<CoverMatrix>,
    p: usize,
    record: bool,
    verdict: Verdict,
    /// Set when one bound on the whole matrix refutes it.
    whole: Option<Step>,
    lagrangian: Option<CoverAscent>,
    /// The best bound on the whole matrix.
    bound: f64,
    /// Smallest first. Those before `solved` have their least covers in `cover`.
    components: Vec<Component>,
    solved: usize,
    cover: Vec<u32>,
    tree: Option<Arc<BranchAndCut>>,
    effort: Effort,
}

impl Prover {
    /// Tries the cheapest bound at once. With `record`, a refutation comes with its proof.
    pub fn new(matrix: Arc<CoverMatrix>, p: usize, record: bool) -> Self {
        let mut prover = Self {
            matrix,
            p,
            record,
            verdict: Verdict::Open,
            whole: None,
            lagrangian: None,
            bound: 0.0,
            components: Vec::new(),
            solved: 0,
            cover: Vec::new(),
            tree: None,
            effort: Effort::default(),
        };
        match prover.matrix.hopeless_row() {
            Some(row) => {
                (prover.verdict, prover.whole) = (Verdict::Refuted, Some(Step::Empty(row as u32)))
            }
            None => prover.try_integers(packing(&prover.matrix)),
        }
        prover
    }

    /// The answer so far.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The work done since this was last asked.
    pub fn take_effort(&mut self) -> Effort {
        std::mem::take(&mut self.effort)
    }

    /// The closed share of the current tree, once it has enough nodes for that to mean something.
    pub fn progress(&self) -> Option<f64> {
        self.tree.as_ref()?.progress()
    }

    /// How far the current tree's root falls short after its cuts. It only steers.
    pub fn root_gap(&self) -> f64 {
        self.tree.as_ref().map_or(f64::INFINITY, |tree| tree.root_gap())
    }

    /// Whether the LP seems to have a solution of at most p, so that it cannot refute.
    pub fn is_beyond_lp(&self) -> bool {
        self.lagrangian.as_ref().is_some_and(|lagrangian| lagrangian.ceiling <= self.p as f64)
    }

    /// Roughly the LP's duals and its fractional cover, once [`Self::relax`] has run.
    pub fn lp_solution(&self) -> Option<(&[f32], &[f32])> {
        self.lagrangian.as_ref().map(CoverAscent::solution)
    }

    /// Refutes the question if these duals, from any source, do so in integer arithmetic.
    pub fn try_duals(&mut self, duals: &[f64]) {
        self.try_integers(to_integers(
            duals.iter().take(self.matrix.rows.len()).map(|&dual| dual as f32),
        ));
    }

    fn try_integers(&mut self, duals: Vec<(u32, u32)>) {
        let bound = Bound::of_matrix(&self.matrix, &duals);
        self.bound = self.bound.max(bound.value());
        if bound.needs() > self.p {
            (self.verdict, self.whole) = (Verdict::Refuted, Some(Step::Close(duals)));
        }
    }

    /// How far the best bound without branching or cuts falls short of p.
    pub fn lp_gap(&self) -> f64 {
        self.p as f64 - self.bound
    }

    /// Seeks a Lagrangian bound, which costs little at any size.
    pub fn relax(&mut self, work: u64, control: &Control) {
        if self.verdict != Verdict::Open {
            return;
        }
        let lagrangian = self.lagrangian.get_or_insert_with(|| CoverAscent::new(&self.matrix));
        let before = lagrangian.work;
        lagrangian.run(&self.matrix, self.p, work, control);
        self.effort.work += lagrangian.work - before;
        let duals = lagrangian.best.1.clone();
        self.try_integers(duals);
    }

    /// Whether [`Self::run`] can take on every component.
    pub fn fits(&mut self) -> bool {
        self.split();
        let fits = |part: &Component| {
            BranchAndCut::fits(part.rows.len(), part.columns.len(), !part.matrix.is_multicover())
        };
        self.components.iter().all(fits)
    }

    /// The share of the matrix that its largest component has.
    pub fn largest_share(&mut self) -> f64 {
        self.split();
        let largest = self.components.last().map_or(0, |part| part.matrix.size());
        largest as f64 / self.matrix.size().max(1) as f64
    }

    fn split(&mut self) {
        if !self.components.is_empty() || self.verdict != Verdict::Open {
            return;
        }
        for (rows, columns) in self.matrix.components() {
            let matrix = Arc::new(self.matrix.component(&rows, &columns));
            let duals = packing(&matrix);
            let needs = Bound::of_matrix(&matrix, &duals).needs();
            self.components.push(Component {
                rows,
                columns,
                matrix,
                needs,
                steps: self.record.then(|| Steps::of(Step::Close(duals))),
            });
        }
        self.components.sort_by_key(|part| part.matrix.size());
        self.effort.work += 8 * self.matrix.size() as u64;
    }

    /// Branches and bounds for about `work` steps on each thread, if the question [`Self::fits`].
    pub fn run(&mut self, work: u64, control: &Control) {
        if !self.fits() {
            return;
        }
        let end = self.effort.work.saturating_add(work);
        while self.verdict == Verdict::Open {
            let needed: usize = self.components.iter().map(|part| part.needs).sum();
            if needed > self.p {
                self.verdict = Verdict::Refuted;
            } else if self.solved == self.components.len() {
                assert!(self.cover.len() <= self.p && self.matrix.is_covered_by(&self.cover));
                self.verdict = Verdict::Cover(std::mem::take(&mut self.cover));
            } else if self.effort.work >= end || control.stopped() {
                return;
            } else {
                self.advance(self.p - needed, end - self.effort.work, control);
                if self.tree.is_some() {
                    return;
                }
            }
        }
    }

    /// Works on the smallest unsolved component. `spare` columns are not known to be needed.
    fn advance(&mut self, spare: usize, work: u64, control: &Control) {
        let is_last = self.solved + 1 == self.components.len();
        let part = &mut self.components[self.solved];
        let budget = if is_last { part.needs + spare } else { part.needs };
        let mut finding = None;
        if self.tree.is_none() && !is_last {
            let mut search =
                SwapSearch::new(part.matrix.clone(), budget, &[], &vec![1; part.rows.len()], 0);
            search.run(200 * part.matrix.size() as u64, control);
            self.effort.work += search.work();
            finding = search.found().then(|| Finding::Cover(search.columns()));
        }
        let finding = finding.or_else(|| {
            let tree = self.tree.get_or_insert_with(|| {
                let (matrix, names) = (part.matrix.clone(), Some(part.columns.clone()));
                Arc::new(BranchAndCut::new(
                    Setting { matrix, budget, slack: None, names },
                    self.record,
                ))
            });
            tree.run(work, &mut self.effort, control)
        });
        match finding {
            None => return,
            Some(Finding::NoCover(steps)) => (part.needs, part.steps) = (budget + 1, steps),
            Some(Finding::Cover(cover)) => {
                self.cover.extend(cover.iter().map(|&column| part.columns[column as usize]));
                self.solved += 1;
            }
        }
        self.tree = None;
    }

    /// The parts of a refutation, which together need more than p columns. `None` if there is no
    /// refutation, or its proof was not kept.
    pub fn take_proof(&mut self) -> Option<Vec<Part>> {
        if self.verdict != Verdict::Refuted {
            return None;
        }
        if let Some(step) = self.whole.take() {
            let rows = (0..self.matrix.rows.len() as u32).collect();
            return Some(vec![Part { rows, needs: self.p + 1, steps: Steps::of(step) }]);
        }
        let part = |Component { rows, needs, steps, .. }| Some(Part { rows, needs, steps: steps? });
        std::mem::take(&mut self.components).into_iter().map(part).collect()
    }

    /// The tree that [`Self::run`] is working on.
    pub fn tree(&self) -> Option<&Arc<BranchAndCut>> {
        self.tree.as_ref()
    }

    /// Writes what [`Self::load`] reads, between two turns on an open question.
    pub fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        assert_eq!(self.verdict, Verdict::Open);
        let &Self { p, record, solved, .. } = self;
        let (num_components, has_tree) = (self.components.len(), self.tree.is_some());
        let cover = self.cover.clone();
        frames::write(out, &stored::Prover { p, record, solved, cover, num_components, has_tree })?;
        for Component { rows, columns, needs, steps, .. } in &self.components {
            let (rows, columns, has_steps) = (rows.clone(), columns.clone(), steps.is_some());
            frames::write(out, &stored::Component { rows, columns, needs: *needs, has_steps })?;
            steps.as_ref().map_or(Ok(()), |steps| steps.save(out))?;
        }
        self.tree.as_ref().map_or(Ok(()), |tree| tree.save(out))
    }

    /// Goes on with the same matrix from what [`Self::save`] wrote.
    pub fn load(matrix: Arc<CoverMatrix>, input: &mut dyn Read) -> io::Result<Self> {
        let stored::Prover { p, record, solved, cover, num_components, has_tree } =
            frames::read(input)?;
        let mut prover = Self { solved, cover, ..Self::new(matrix, p, record) };
        for _ in 0..num_components {
            let stored::Component { rows, columns, needs, has_steps } = frames::read(input)?;
            let matrix = Arc::new(prover.matrix.component(&rows, &columns));
            let steps = has_steps.then(|| Steps::load(input)).transpose()?;
            prover.components.push(Component { rows, columns, matrix, needs, steps });
        }
        prover.tree = has_tree.then(|| BranchAndCut::load(input)).transpose()?.map(Arc::new);
        Ok(prover)
    }
}
