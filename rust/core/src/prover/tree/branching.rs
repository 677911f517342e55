//! Chooses the set of columns to branch on.
//!
//! Neighbouring sites are near twins, so closing one changes nothing. Instead, after Ryan and
//! Foster (1981), take two clients: either some open site covers both, or none does. Pairs are
//! ranked by what branching on them gained elsewhere in the tree, and the best are tried out.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::pseudocosts::Pseudocosts;
use crate::base::control::Control;
use crate::prover::lp::{Lp, Model, Purpose, RowInfo, Status, Workspace};
use crate::prover::proof::Split;

/// Branches that are ranked at one node.
const MOST_CANDIDATES: usize = 256;
/// About what a node's round of cuts gains. A branch's score adds it to the gain of each side.
const CUT_GAIN: f64 = 0.04;
/// How closely an ascent knows a gain. A branch's score adds it to the gain of each side.
const LEAST_BRANCH_GAIN: f64 = 0.01;

/// A set of columns to branch on.
#[derive(Clone)]
pub struct Branch {
    pub split: Split,
    pub columns: Vec<u16>,
    pub key: u64,
    /// The gains to expect of the two sides, up to a factor that [`Pseudocosts`] learns.
    pub scales: [f64; 2],
}

impl Branch {
    /// The row that says that one of the columns opens.
    pub fn row(&self, id: u32) -> RowInfo {
        RowInfo { id, needs: 1, key: self.key, is_cut: false }
    }

    /// How many of its columns each row has.
    pub fn overlaps(&self, model: &Model) -> Vec<usize> {
        let mut members = vec![0.0; model.width()];
        self.columns.iter().for_each(|&column| members[column as usize] = 1.0);
        model.products(members.into_iter()).map(|shared| shared as usize).collect()
    }

    /// Whether some row says already that one of the columns opens.
    fn is_implied(&self, model: &Model, closed: &[bool]) -> bool {
        let mut others: Vec<f64> = closed.iter().map(|&closed| f64::from(!closed)).collect();
        self.columns.iter().for_each(|&column| others[column as usize] = 0.0);
        model.products(others.into_iter()).any(|others| others == 0.0)
    }
}

struct Candidate {
    rows: (u16, u16),
    key: u64,
    /// What the shared columns sum to.
    open: f64,
    scales: [f64; 2],
    score: f64,
    is_known: bool,
}

impl Candidate {
    fn score_of(&self, gains: [f64; 2], lp: &Lp) -> f64 {
        if lp.is_exact() {
            return (gains[0] + CUT_GAIN) * (gains[1] + CUT_GAIN);
        }
        // The weak side of an uneven split leaves the solution as it was, so it brings no new cuts.
        let evenness = self.open * (1.0 - self.open);
        evenness * (gains[0] + LEAST_BRANCH_GAIN) * (gains[1] + LEAST_BRANCH_GAIN)
    }
}

fn distinct(entries: &[u16]) -> impl Iterator<Item = u16> {
    entries.chunk_by(|a, b| a == b).map(|same| same[0])
}

/// The pairs of tight rows whose shared columns sum to a fraction, the most promising first.
fn candidates(
    model: &Model,
    lp: &Lp,
    pseudocosts: &Mutex<Pseudocosts>,
    work: &mut u64,
) -> Vec<Candidate> {
    let (mut tight, solution) = (lp.tight(), lp.solution());
    tight.retain(|&(row, _)| !model.info[row as usize].is_cut);
    // The open columns of each tight row, and the tight rows of each open column.
    let mut opens = crate::base::lists::Lists::with_capacity(tight.len(), 8 * tight.len());
    let mut members = vec![Vec::new(); model.width()];
    for (at, &(row, _)) in (0u16..).zip(&tight) {
        let columns = distinct(&model.rows[row as usize]);
        opens.push(columns.filter(|&column| solution[column as usize] > 1e-3));
        opens[at as usize].iter().for_each(|&column| members[column as usize].push(at));
    }
    // Paired with a partial cover's row of all sites, a row is covered or else left out. That gains
    // little, whatever the dual.
    let dual = |at: u16| {
        let needs = model.info[tight[at as usize].0 as usize].needs;
        if needs > 1 && model.costs.is_some() { 0.01 } else { tight[at as usize].1 + 1e-3 }
    };
    let mut shared: Vec<f64> = vec![0.0; tight.len()];
    let (mut partners, mut found) = (Vec::new(), Vec::new());
    for first in 0..tight.len() as u16 {
        let row = tight[first as usize].0;
        for &column in &opens[first as usize] {
            for &second in members[column as usize].iter().rev().take_while(|&&at| at > first) {
                if shared[second as usize] == 0.0 {
                    partners.push(second);
                }
                shared[second as usize] += solution[column as usize];
            }
        }
        for second in partners.drain(..) {
            let open = std::mem::take(&mut shared[second as usize]);
            if (0.02..0.98).contains(&open) {
                let other = tight[second as usize].0;
                let duals = dual(first) * dual(second);
                let weight = duals.sqrt().sqrt();
                let key = model.info[row as usize].key.wrapping_add(model.info[other as usize].key);
                let scales = [1.0 - open, open].map(|step| match lp.is_exact() {
                    true => weight * step,
                    // Among many twins, the objective bends like a parabola.
                    false => weight * step * step,
                });
                found.push(Candidate {
                    rows: (row, other),
                    key,
                    open,
                    scales,
                    score: 0.0,
                    is_known: false,
                });
            }
        }
    }
    *work += model.size() as u64 + 60 * found.len() as u64;

    let pseudocosts = pseudocosts.lock().expect("no thread panics");
    for candidate in &mut found {
        let (gains, is_known) = pseudocosts.estimate(candidate.key, candidate.scales);
        (candidate.score, candidate.is_known) = (candidate.score_of(gains, lp), is_known);
    }
    drop(pseudocosts);
    let by_score = |a: &Candidate, b: &Candidate| b.score.total_cmp(&a.score);
    if found.len() > MOST_CANDIDATES {
        found.select_nth_unstable_by(MOST_CANDIDATES, by_score);
        found.truncate(MOST_CANDIDATES);
    }
    found.sort_by(by_score);
    // Pairs that share the same odd fraction, or its complement, nearly always make the same split.
    let mut seen = FxHashSet::default();
    found.retain(|&Candidate { open, .. }| {
        let is_plain = (12.0 * open - (12.0 * open).round()).abs() < 1e-6;
        is_plain || seen.insert((1e6 * open.min(1.0 - open)).round() as u32)
    });
    found
}

/// A branch, and perhaps the sides that trying its two sides left.
pub type Choice = (Branch, Option<[Lp; 2]>);

/// The search for the best pair to branch on, a candidate at a time.
pub struct StrongBranching {
    candidates: std::vec::IntoIter<Candidate>,
    best: Option<(f64, Choice)>,
    cutoff: f64,
    probes_left: usize,
    /// The choice is made once this many candidates in a row were no better.
    patience: usize,
    since_best: usize,
}

impl StrongBranching {
    pub fn new(
        model: &Model,
        lp: &Lp,
        cutoff: f64,
        pseudocosts: &Mutex<Pseudocosts>,
        work: &mut u64,
    ) -> Self {
        // The more room, the larger the subtree that a better choice shrinks.
        let probes = 3 + (5.0 * (cutoff - lp.objective()).min(1.5).powi(2)) as usize;
        Self {
            candidates: candidates(model, lp, pseudocosts, work).into_iter(),
            best: None,
            cutoff,
            probes_left: probes,
            patience: (probes / 2).max(2),
            since_best: 0,
        }
    }

    /// The best pair that was tried, if there is a fractional one.
    pub fn choice(self) -> Option<Choice> {
        self.best.map(|(_, choice)| choice)
    }

    /// Tries a candidate, and tells whether another is worth trying.
    pub fn try_next(
        &mut self,
        model: &mut Model,
        lp: &Lp,
        pseudocosts: &Mutex<Pseudocosts>,
        space: &mut Workspace,
        control: &Control,
    ) -> bool {
        let Some(candidate) = self.candidates.next() else { return false };
        let (first, second) = (candidate.rows.0 as usize, candidate.rows.1 as usize);
        let both = |&column: &u16| {
            !lp.closed()[column as usize] && model.rows[second].binary_search(&column).is_ok()
        };
        let branch = Branch {
            split: Split::Pair(model.info[first].id, model.info[second].id),
            columns: distinct(&model.rows[first]).filter(both).collect(),
            key: candidate.key,
            scales: candidate.scales,
        };
        // An ascent may leave a row short, but to add that row again would branch for ever.
        if !lp.is_exact() && branch.is_implied(model, lp.closed()) {
            return true;
        }
        let (score, sides) = if candidate.is_known {
            (candidate.score, None)
        } else {
            self.probes_left -= 1;
            let room = self.cutoff - lp.objective();
            let (gains, sides) = probe(model, lp, &branch, self.cutoff, space, control);
            let mut pseudocosts = pseudocosts.lock().expect("no thread panics");
            (0..2).for_each(|side| {
                pseudocosts.record(branch.key, side, branch.scales[side], gains[side].min(room))
            });
            let gains = gains.map(|gain| if gain > room { 4.0 * room } else { gain });
            (candidate.score_of(gains, lp), Some(sides))
        };
        self.since_best += 1;
        let closes = sides.iter().flatten().any(|lp| lp.objective() > self.cutoff);
        if self.best.as_ref().is_none_or(|best| score > best.0) {
            (self.best, self.since_best) = (Some((score, (branch, sides))), 0);
        }
        !closes && self.since_best < self.patience && self.probes_left > 0
    }
}

/// Solves both sides of a branch, and returns their gains.
fn probe(
    model: &mut Model,
    lp: &Lp,
    branch: &Branch,
    cutoff: f64,
    space: &mut Workspace,
    control: &Control,
) -> ([f64; 2], [Lp; 2]) {
    let mut sides = [lp.clone(), lp.clone()];
    space.work += 4 * (model.height() + model.width()) as u64;
    model.push_row(&branch.columns, branch.row(0));
    sides[0].extend(model, space);
    let some = sides[0].solve(model, cutoff, Purpose::Probe, space, control);
    model.pop_row();
    branch.columns.iter().for_each(|&column| sides[1].close(column as usize));
    let none = sides[1].solve(model, cutoff, Purpose::Probe, space, control);
    let gain = |side: usize, status| match status {
        Status::Stuck => f64::INFINITY,
        _ => (sides[side].objective() - lp.objective()).max(0.0),
    };
    ([gain(0, some), gain(1, none)], sides)
}
