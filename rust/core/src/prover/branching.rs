//! Chooses the set of columns to branch on.
//!
//! Neighbouring sites are near twins, so closing one changes nothing. Instead, after Ryan and
//! Foster (1981), take two clients: either some open site covers both, or none does. Pairs are
//! ranked by what branching on them gained elsewhere in the tree, and the best are tried out.

use std::sync::Mutex;

use rustc_hash::FxHashSet;

use super::basis::Basis;
use super::history::History;
use super::model::{GONE, Model, RowInfo};
use super::proof::Split;
use super::simplex::{Ending, Workspace};
use crate::control::Control;
use crate::parameters::prover::{CUT_GAIN, MOST_CANDIDATES, PROBE_PIVOTS};

/// A set of columns to branch on.
#[derive(Clone)]
pub struct Branch {
    pub split: Split,
    pub columns: Vec<u16>,
    pub key: u64,
    /// The gains to expect of the two sides, up to a factor that [`History`] learns.
    pub scales: [f64; 2],
}

impl Branch {
    /// The row that says that one of the columns opens.
    pub fn row(&self, id: u32) -> RowInfo {
        RowInfo { id, needs: 1, key: self.key, is_cut: false }
    }
}

fn merit(gains: [f64; 2]) -> f64 {
    (gains[0] + CUT_GAIN) * (gains[1] + CUT_GAIN)
}

struct Candidate {
    rows: (u16, u16),
    key: u64,
    /// What the shared columns sum to.
    open: f64,
    scales: [f64; 2],
    merit: f64,
    is_known: bool,
}

fn distinct(entries: &[u16]) -> impl Iterator<Item = u16> {
    entries.chunk_by(|a, b| a == b).map(|same| same[0])
}

/// The pairs of tight rows whose shared columns sum to a fraction, the most promising first.
fn candidates(
    model: &Model,
    basis: &Basis,
    history: &Mutex<History>,
    work: &mut u64,
) -> Vec<Candidate> {
    let counts = |at: u16| at != GONE && !model.info[basis.tight[at as usize] as usize].is_cut;
    let mut members = crate::lists::Lists::with_capacity(basis.basic.len(), 8 * basis.basic.len());
    let mut position = vec![GONE; model.width()];
    for (column, value) in basis.support() {
        if value > 1e-3 {
            position[column as usize] = members.len() as u16;
            let rows = distinct(model.column(column as usize));
            members.push(rows.map(|row| basis.row_position[row as usize]).filter(|&at| counts(at)));
        }
    }
    let solution = basis.solution();
    // Paired with a partial cover's row of all sites, a row is covered or else left out. That gains
    // little, whatever the dual.
    let dual = |at: u16| {
        let needs = model.info[basis.tight[at as usize] as usize].needs;
        if needs > 1 && model.costs.is_some() { 0.01 } else { basis.duals[at as usize] + 1e-3 }
    };
    let mut shared: Vec<f64> = vec![0.0; basis.tight.len()];
    let (mut partners, mut found) = (Vec::new(), Vec::new());
    for first in (0..basis.tight.len() as u16).filter(|&at| counts(at)) {
        let row = basis.tight[first as usize];
        let mut last = GONE;
        for &column in
            model.rows[row as usize].iter().filter(|&&column| position[column as usize] != GONE)
        {
            if std::mem::replace(&mut last, column) == column {
                continue;
            }
            for &second in
                members[position[column as usize] as usize].iter().filter(|&&at| at > first)
            {
                if shared[second as usize] == 0.0 {
                    partners.push(second);
                }
                shared[second as usize] += solution[column as usize];
            }
        }
        for second in partners.drain(..) {
            let open = std::mem::take(&mut shared[second as usize]);
            if (0.02..0.98).contains(&open) {
                let other = basis.tight[second as usize];
                let duals = dual(first) * dual(second);
                let weight = duals.sqrt().sqrt();
                let key = model.info[row as usize].key.wrapping_add(model.info[other as usize].key);
                let scales = [weight * (1.0 - open), weight * open];
                found.push(Candidate {
                    rows: (row, other),
                    key,
                    open,
                    scales,
                    merit: 0.0,
                    is_known: false,
                });
            }
        }
    }
    *work += model.size() as u64 + 60 * found.len() as u64;

    let history = history.lock().expect("no thread panics");
    for candidate in &mut found {
        let (gains, is_known) = history.estimate(candidate.key, candidate.scales);
        (candidate.merit, candidate.is_known) = (merit(gains), is_known);
    }
    drop(history);
    let by_merit = |a: &Candidate, b: &Candidate| b.merit.total_cmp(&a.merit);
    if found.len() > MOST_CANDIDATES {
        found.select_nth_unstable_by(MOST_CANDIDATES, by_merit);
        found.truncate(MOST_CANDIDATES);
    }
    found.sort_by(by_merit);
    // Pairs that share the same odd fraction, or its complement, nearly always make the same split.
    let mut seen = FxHashSet::default();
    found.retain(|&Candidate { open, .. }| {
        let is_plain = (12.0 * open - (12.0 * open).round()).abs() < 1e-6;
        is_plain || seen.insert((1e6 * open.min(1.0 - open)).round() as u32)
    });
    found
}

/// A branch, and perhaps the bases that trying its two sides left.
pub type Choice = (Branch, Option<[Basis; 2]>);

/// The search for the best pair to branch on, a candidate at a time.
pub struct Trials {
    candidates: std::vec::IntoIter<Candidate>,
    best: Option<(f64, Choice)>,
    cutoff: f64,
    probes_left: usize,
    /// The choice is made once this many candidates in a row were no better.
    patience: usize,
    since_best: usize,
}

impl Trials {
    pub fn new(
        model: &Model,
        basis: &Basis,
        cutoff: f64,
        history: &Mutex<History>,
        work: &mut u64,
    ) -> Self {
        // The more room, the larger the subtree that a better choice shrinks.
        let probes = 3 + (5.0 * (cutoff - basis.objective).min(1.5).powi(2)) as usize;
        Self {
            candidates: candidates(model, basis, history, work).into_iter(),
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
        basis: &Basis,
        history: &Mutex<History>,
        space: &mut Workspace,
        control: &Control,
    ) -> bool {
        let Some(candidate) = self.candidates.next() else { return false };
        let (first, second) = (candidate.rows.0 as usize, candidate.rows.1 as usize);
        let both = |&column: &u16| {
            !basis.closed[column as usize] && model.rows[second].binary_search(&column).is_ok()
        };
        let branch = Branch {
            split: Split::Pair(model.info[first].id, model.info[second].id),
            columns: distinct(&model.rows[first]).filter(both).collect(),
            key: candidate.key,
            scales: candidate.scales,
        };
        let (merit, bases) = if candidate.is_known {
            (candidate.merit, None)
        } else {
            self.probes_left -= 1;
            let room = self.cutoff - basis.objective;
            let (gains, bases) = probe(model, basis, &branch, self.cutoff, space, control);
            let mut history = history.lock().expect("no thread panics");
            (0..2).for_each(|side| {
                history.record(branch.key, side, branch.scales[side], gains[side].min(room))
            });
            (merit(gains.map(|gain| if gain > room { 4.0 * room } else { gain })), Some(bases))
        };
        self.since_best += 1;
        let closes = bases.iter().flatten().any(|basis| basis.objective > self.cutoff);
        if self.best.as_ref().is_none_or(|best| merit > best.0) {
            (self.best, self.since_best) = (Some((merit, (branch, bases))), 0);
        }
        !closes && self.since_best < self.patience && self.probes_left > 0
    }
}

/// Solves both sides of a branch, and returns their gains.
fn probe(
    model: &mut Model,
    basis: &Basis,
    branch: &Branch,
    cutoff: f64,
    space: &mut Workspace,
    control: &Control,
) -> ([f64; 2], [Basis; 2]) {
    let mut sides = [basis.clone(), basis.clone()];
    space.work += 4 * (model.height() + model.width()) as u64;
    model.push_row(&branch.columns, branch.row(0));
    sides[0].extend(model, space);
    let some = sides[0].solve(model, cutoff, PROBE_PIVOTS, space, control);
    model.pop_row();
    branch.columns.iter().for_each(|&column| sides[1].close(column as usize));
    let none = sides[1].solve(model, cutoff, PROBE_PIVOTS, space, control);
    let gain = |side: usize, ending| match ending {
        Ending::Stuck => f64::INFINITY,
        _ => (sides[side].objective - basis.objective).max(0.0),
    };
    ([gain(0, some), gain(1, none)], sides)
}
