//! The work on one node of the tree: solve its LP, confirm the bound, drop columns, cut, branch.

use std::sync::Mutex;

use serde::{Deserialize, Serialize};

use super::branching::{Branch, Choice, StrongBranching};
use super::pseudocosts::Pseudocosts;
use super::setting::{SITE_COST, Slack};
use crate::base::control::Control;
use crate::covering::CoverMatrix;
use crate::prover::bound::{Bound, SCALE};
use crate::prover::cuts::{CutSchedule, separate};
use crate::prover::lp::{CAPACITY, Lp, Model, Purpose, RowInfo, Status, Workspace, renumber};
use crate::prover::proof::{Split, Step};

/// The LP runs this far past the budget, so that rounding the duals rarely undoes the bound.
const MARGIN: f64 = 2e-3;
/// A subtree grows by e to this power with each center of its gap.
const TREE_GROWTH: f64 = 4.2;
/// The steps that a subtree without a gap takes for each entry of its model.
const SUBTREE_WORK: f64 = 400.0;

/// What the nodes of one tree share.
pub struct Context<'a> {
    pub matrix: &'a CoverMatrix,
    pub budget: usize,
    pub slack: Option<&'a Slack>,
    pub pseudocosts: &'a Mutex<Pseudocosts>,
    pub control: &'a Control,
}

impl Context<'_> {
    fn is_site(&self, column: u32) -> bool {
        self.slack.is_none_or(|slack| slack.is_site(column))
    }
}

/// The most that a cover of `budget` sites may cost, times [`SCALE`].
pub fn most_cost(budget: usize, slack: Option<&Slack>) -> i64 {
    let site = if slack.is_some() { SITE_COST.into() } else { SCALE };
    budget as i64 * site + slack.map_or(0, |slack| slack.rate.into())
}

/// What a turn on a node came to.
pub enum Turn {
    /// The node needs another.
    Again,
    Closed,
    Cover(Vec<u32>),
    /// The node became the "some" side of a branch, and this is the "none" side.
    Branched(Box<Node>),
}

/// The branch that made a node, kept until its gain is known.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Origin {
    key: u64,
    side: usize,
    scale: f64,
    objective: f64,
}

/// The covers of at most the budget that obey the branches above.
pub struct Node {
    pub model: Model,
    pub lp: Lp,
    /// The length of the proof's list of rows.
    pub num_ids: u32,
    /// Rows that a branch's row implies. They go once they are not tight.
    pub implied: Vec<u32>,
    pub origin: Option<Origin>,
    /// Set once only the choice of a branch is left.
    branching: Option<StrongBranching>,
    pub schedule: CutSchedule,
    pub turns: u32,
    pub restarted: bool,
    pub depth: u32,
}

impl Node {
    pub fn root(matrix: &CoverMatrix, slack: Option<&Slack>) -> Self {
        let mut model = Model::of_matrix(matrix);
        model.costs = slack.map(|slack| slack.costs.clone());
        let lp = Lp::new(&model, vec![false; model.width()]);
        Self::new(model, lp, CutSchedule::root(slack.is_some()))
    }

    pub fn new(model: Model, lp: Lp, schedule: CutSchedule) -> Self {
        Self {
            lp,
            num_ids: model.height() as u32,
            model,
            implied: Vec::new(),
            origin: None,
            branching: None,
            schedule,
            turns: 0,
            restarted: false,
            depth: 0,
        }
    }

    /// Roughly the work that its subtree will take, if its LP is an ascent that has had some cuts.
    pub fn forecast(&self, cutoff: f64) -> Option<f64> {
        let gap = cutoff - self.lp.objective() - self.schedule.gain_to_come();
        let nodes = (TREE_GROWTH * gap.max(0.0)).exp();
        let is_known = !self.lp.is_exact() && gap.is_finite();
        is_known.then_some(SUBTREE_WORK * nodes * self.model.size() as f64)
    }

    /// Whether it is halfway through strong branching, which a `Subtree` does not keep.
    pub fn is_choosing(&self) -> bool {
        self.branching.is_some()
    }

    /// Does a bounded amount of work, and appends its proof to `steps`.
    pub fn turn(
        &mut self,
        context: &Context,
        space: &mut Workspace,
        steps: &mut Vec<Step>,
    ) -> Turn {
        if let Some(branching) = self.branching.take() {
            return self.choose_branch(branching, context, space, steps);
        }
        let most = most_cost(context.budget, context.slack);
        let cutoff = most as f64 / SCALE as f64 + MARGIN;
        let status = self.lp.solve(&self.model, cutoff, Purpose::Turn, space, context.control);
        self.turns += 1;
        // An LP that stalls is given up, and the node branches on the duals it has.
        if status == Status::OutOfPivots && self.turns < 20 + self.model.height() as u32 / 4 {
            return Turn::Again;
        }
        if let Some(Origin { key, side, scale, objective }) = self.origin.take() {
            let gain = self.lp.objective().min(cutoff) - objective;
            context.pseudocosts.lock().expect("no thread panics").record(key, side, scale, gain);
        }

        let duals = self.lp.duals(&self.model, cutoff, space);
        let bound = self.bound(&duals);
        if bound.exceeds(most) {
            steps.push(Step::Close(self.named(&duals)));
            return Turn::Closed;
        }
        let mut fixed = false;
        for column in 0..self.model.width() {
            let is_ruled_out = !self.lp.closed()[column] && bound.rules_out(column, most);
            if is_ruled_out && !self.lp.upper().contains(&(column as u16)) {
                self.lp.close(column);
                fixed = true;
            }
        }
        if fixed {
            steps.push(Step::Fix(self.named(&duals)));
        }
        if let Some(row) = self.hopeless_row() {
            steps.push(Step::Empty(self.model.info[row].id));
            return Turn::Closed;
        }
        let drifted = status == Status::Stuck || self.lp.objective() - bound.value() > 0.05;
        if drifted && self.lp.is_exact() && !std::mem::replace(&mut self.restarted, true) {
            self.lp.restart(&self.model);
            self.turns = 0;
            return Turn::Again;
        }
        if let Some(cover) = self.rounded_cover(context) {
            return Turn::Cover(cover);
        }
        self.shrink(space);
        if status == Status::Optimal && self.add_cuts(context, cutoff, space, steps) {
            return Turn::Again;
        }
        let branching = StrongBranching::new(
            &self.model,
            &self.lp,
            cutoff,
            context.pseudocosts,
            &mut space.work,
        );
        self.choose_branch(branching, context, space, steps)
    }

    fn choose_branch(
        &mut self,
        mut branching: StrongBranching,
        context: &Context,
        space: &mut Workspace,
        steps: &mut Vec<Step>,
    ) -> Turn {
        // Every trial starts from these factors.
        self.lp.refresh(&self.model, space, context.control);
        if branching.try_next(
            &mut self.model,
            &self.lp,
            context.pseudocosts,
            space,
            context.control,
        ) {
            self.branching = Some(branching);
            return Turn::Again;
        }
        let choice = branching.choice();
        if choice.is_none()
            && !self.lp.is_exact()
            && Lp::fits_simplex(self.model.height(), self.model.width())
        {
            // The ascent spreads a center over its twins, where a vertex is a cover.
            self.lp.restart(&self.model);
            self.turns = 0;
            return Turn::Again;
        }
        match choice.or_else(|| self.single_column(context)) {
            Some(choice) => {
                steps.push(Step::Branch(choice.0.split));
                Turn::Branched(Box::new(self.branch(choice, space)))
            }
            None => self.settle_forced(context, steps),
        }
    }

    /// A row that not even all its remaining columns satisfy.
    fn hopeless_row(&self) -> Option<usize> {
        self.model.rows.iter().zip(&self.model.info).position(|(columns, info)| {
            let needs = if info.is_cut && !self.model.is_bounded { 1 } else { info.needs };
            let open = columns.iter().filter(|&&column| !self.lp.closed()[column as usize]);
            open.take(needs as usize).count() < needs as usize
        })
    }

    fn bound(&self, duals: &[(u16, u32)]) -> Bound {
        let model = &self.model;
        let rows = duals
            .iter()
            .map(|&(row, dual)| (dual, model.info[row as usize].needs, &model.rows[row as usize]));
        let costs = (0..model.width()).map(|column| model.cost(column)).collect();
        Bound::with_costs(costs, rows, |column| !self.lp.closed()[column])
    }

    fn named(&self, duals: &[(u16, u32)]) -> Vec<(u32, u32)> {
        duals.iter().map(|&(row, dual)| (self.model.info[row as usize].id, dual)).collect()
    }

    /// The columns that the LP opens at all, if they are few enough and do cover the matrix.
    fn rounded_cover(&self, context: &Context) -> Option<Vec<u32>> {
        let open = self.lp.support().into_iter().filter(|&(_, value)| value > 0.3);
        let open = open.map(|(column, _)| self.model.column_ids[column as usize]);
        let cover: Vec<u32> = open.filter(|&id| context.is_site(id)).collect();
        let covers = || match context.slack {
            None => context.matrix.is_covered_by(&cover),
            Some(slack) => slack.too_much(context.matrix, &cover).is_none(),
        };
        (cover.len() <= context.budget && covers()).then_some(cover)
    }

    /// Takes closed columns, slack cuts and implied rows out of the model. Fewer rows can only
    /// weaken a bound, and covers are checked against the whole matrix.
    fn shrink(&mut self, space: &mut Workspace) {
        let (model, lp) = (&self.model, &self.lp);
        let new_columns = renumber(lp.needed_columns().into_iter());
        let new_rows = renumber(model.info.iter().enumerate().map(|(row, info)| {
            !((info.is_cut || self.implied.contains(&info.id)) && lp.is_idle(row, info.is_cut))
        }));
        self.model.restrict(&new_rows, &new_columns);
        self.lp.restrict(&new_rows, &new_columns);
        let is_rebuilt = self.lp.is_exact() || self.model.width() < new_columns.len();
        space.work += if is_rebuilt { 4 } else { 1 } * self.model.size() as u64;
        self.implied.retain(|&id| self.model.info.binary_search_by_key(&id, |row| row.id).is_ok());
    }

    /// Adds a round of cuts, if one is due and finds any.
    fn add_cuts(
        &mut self,
        context: &Context,
        cutoff: f64,
        space: &mut Workspace,
        steps: &mut Vec<Step>,
    ) -> bool {
        let round = self.schedule.next_round(self.lp.objective(), cutoff, self.lp.is_exact());
        let Some(eliminations) = round.filter(|_| self.model.height() <= CAPACITY / 2) else {
            return false;
        };
        let mut rng = fastrand::Rng::with_seed(self.num_ids.into());
        let basic = self.lp.support().into_iter().map(|pair| pair.0);
        let basic = basic.filter(|column| !self.lp.upper().contains(column));
        let basic = basic.map(|column| self.model.column_ids[column as usize]);
        let most = 10 + basic.filter(|&id| context.is_site(id)).count() / 5;
        // Below the root, the other threads have nodes of their own.
        let control = if self.depth == 0 { context.control } else { &Control::serial() };
        let relaxation = (&self.model, &self.lp);
        let cuts = separate(relaxation, most, eliminations, &mut rng, &mut space.work, control);
        if cuts.is_empty() {
            return false;
        }
        for cut in cuts {
            let parents = cut.parents.iter().map(|&row| self.model.info[row as usize].id).collect();
            let lowered = cut.lowered.iter().map(|&column| self.model.column_ids[column as usize]);
            steps.push(Step::Cut(parents, lowered.collect()));
            let info = RowInfo { id: self.num_ids, needs: cut.needs, key: 0, is_cut: true };
            self.model.push_row(&cut.columns, info);
            self.num_ids += 1;
        }
        self.lp.extend(&self.model, space);
        self.turns = 0;
        true
    }

    /// For each column, a row that only it can still cover.
    fn forcing_rows(&self) -> Vec<Option<u16>> {
        let mut forcing = vec![None; self.model.width()];
        for (row, (columns, info)) in self.model.rows.iter().zip(&self.model.info).enumerate() {
            let mut open = columns.iter().filter(|&&column| !self.lp.closed()[column as usize]);
            if let (Some(&column), None, false) = (open.next(), open.next(), info.is_cut) {
                forcing[column as usize] = Some(row as u16);
            }
        }
        forcing
    }

    /// The most fractional column that is still undecided. It makes the tree finite whatever the
    /// LP does.
    fn single_column(&self, context: &Context) -> Option<Choice> {
        let (forcing, solution) = (self.forcing_rows(), self.lp.solution());
        let undecided = (0..self.model.width())
            .filter(|&column| !self.lp.closed()[column] && forcing[column].is_none())
            .filter(|&column| context.is_site(self.model.column_ids[column]));
        let distance = |&column: &usize| match self.model.is_bounded && solution[column] > 0.999 {
            true => 0.599,
            false => (solution[column] - 0.6).abs(),
        };
        let column = undecided.min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let id = self.model.column_ids[column];
        let key = fastrand::Rng::with_seed(u64::from(id) + 1).u64(..);
        Some((
            Branch {
                split: Split::Column(id),
                columns: vec![column as u16],
                key,
                scales: [0.5; 2],
            },
            None,
        ))
    }

    /// Every site left is forced and every row has enough, so they are the node's only cover.
    fn settle_forced(&self, context: &Context, steps: &mut Vec<Step>) -> Turn {
        let forced = self.forcing_rows().into_iter().zip(&self.model.column_ids).enumerate();
        let (duals, cover): (Vec<_>, Vec<_>) = forced
            .filter(|&(_, (_, &id))| context.is_site(id))
            .filter_map(|(column, (row, &id))| Some(((row?, self.model.cost(column) as u32), id)))
            .unzip();
        if self.bound(&duals).exceeds(most_cost(context.budget, context.slack)) {
            steps.push(Step::Close(self.named(&duals)));
            return Turn::Closed;
        }
        if let Some(lost) = context.slack.and_then(|slack| slack.too_much(context.matrix, &cover)) {
            steps.push(Step::Lost(lost));
            return Turn::Closed;
        }
        Turn::Cover(cover)
    }

    /// Becomes the side on which one of the columns opens, and returns the side on which none does.
    fn branch(&mut self, (branch, tried): Choice, space: &mut Workspace) -> Self {
        let objective = self.lp.objective();
        let origin =
            |side| Some(Origin { key: branch.key, side, scale: branch.scales[side], objective });
        let [some, none] = tried.unwrap_or_else(|| [self.lp.clone(), self.lp.clone()]);
        self.depth += 1;
        (self.turns, self.restarted, self.schedule) = (0, false, self.schedule.child());
        let mut other = Self {
            model: self.model.clone(),
            lp: none,
            implied: self.implied.clone(),
            origin: origin(1),
            branching: None,
            ..*self
        };
        branch.columns.iter().for_each(|&column| other.lp.close(column as usize));
        if other.lp.upper().iter().any(|column| branch.columns.contains(column)) {
            other.lp.restart(&other.model);
        }

        let shared = branch.overlaps(&self.model);
        let supersets = self.model.info.iter().zip(shared).filter(|(row, shared)| {
            !row.is_cut && row.needs == 1 && *shared == branch.columns.len()
        });
        self.implied.extend(supersets.map(|(row, _)| row.id));
        self.model.push_row(&branch.columns, branch.row(self.num_ids));
        self.num_ids += 1;
        (self.lp, self.origin) = (some, origin(0));
        self.lp.extend(&self.model, space);
        other
    }
}
