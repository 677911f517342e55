//! Swaps with row weights, as in the cover search, and with a cap on the overlap with each of some
//! other covers. The caps are weighted like rows, and fall by one whenever all is satisfied.

use std::cmp::Reverse;

use fastrand::Rng;

use crate::control::Control;
use crate::cover::CoverMatrix;

const NONE: u32 = u32::MAX;
/// Steps that a swap costs besides its entries.
const SWAP_WORK: usize = 100;

pub struct Swaps<'a> {
    matrix: &'a CoverMatrix,
    is_forced: &'a [bool],
    costs: Vec<f64>,
    /// All columns by rising cost, and equals at random.
    cheapest: Vec<u32>,
    /// The open columns that are not forced.
    open: Vec<u32>,
    is_open: Vec<bool>,
    moved_at: Vec<u64>,
    /// Each row's open entries less its need.
    spare: Vec<i32>,
    short: Vec<u32>,
    weights: Vec<i64>,
    /// For each column, the weight of its rows that are short.
    gain: Vec<i64>,
    /// For each column, the weight of its rows that have nothing to spare.
    loss: Vec<i64>,
    /// For each column, the other covers that have it. Forced columns do not count.
    owners: Vec<Vec<u32>>,
    overlaps: Vec<usize>,
    overlap_weights: Vec<i64>,
    cap: usize,
    moves: u64,
    work: usize,
    rng: Rng,
}

impl<'a> Swaps<'a> {
    pub fn new(
        matrix: &'a CoverMatrix,
        is_forced: &'a [bool],
        others: &[Vec<u32>],
        costs: Vec<f64>,
        seed: u64,
    ) -> Self {
        let (height, width) = (matrix.rows.len(), matrix.columns.len());
        let mut rng = Rng::with_seed(seed);
        let mut cheapest: Vec<u32> = (0..width as u32).collect();
        rng.shuffle(&mut cheapest);
        cheapest.sort_by(|&a, &b| costs[a as usize].total_cmp(&costs[b as usize]));
        let mut owners = vec![Vec::new(); width];
        for (at, other) in (0..).zip(others) {
            let free = other.iter().filter(|&&column| !is_forced[column as usize]);
            free.for_each(|&column| owners[column as usize].push(at));
        }
        let sizes: Vec<i64> = matrix.columns.iter().map(|rows| rows.len() as i64).collect();
        Self {
            matrix,
            is_forced,
            costs,
            cheapest,
            open: Vec::new(),
            is_open: vec![false; width],
            moved_at: vec![0; width],
            spare: (0..height).map(|row| -(matrix.need(row) as i32)).collect(),
            short: (0..height as u32).collect(),
            weights: vec![1; height],
            gain: sizes.clone(),
            loss: sizes,
            owners,
            overlaps: vec![0; others.len()],
            overlap_weights: vec![1; others.len()],
            cap: 0,
            moves: 0,
            work: 40 * width,
            rng,
        }
    }

    /// See [`super::Exchange::depart`]. `start` is a cover.
    pub fn depart(&mut self, start: &[u32], patience: u64, control: &Control) -> Vec<u32> {
        start.iter().for_each(|&column| self.add(column));
        self.descend(control);
        let (mut best, mut idle) = (self.open.clone(), 0);
        // With every column open there is nothing to swap.
        while start.len() < self.is_open.len() && idle < patience && !control.stopped() {
            if self.short.is_empty() && self.most_overlap() <= self.cap {
                best.clone_from(&self.open);
                let Some(cap) = self.most_overlap().checked_sub(1) else { break };
                (self.cap, idle) = (cap, 0);
            }
            self.step();
            idle += self.work as u64;
            control.count(std::mem::take(&mut self.work));
        }
        self.open.clone().into_iter().for_each(|column| self.remove(column));
        best.into_iter().for_each(|column| self.add(column));
        self.descend(control);
        control.count(self.work);
        (0..).zip(&self.is_open).filter(|pair| *pair.1).map(|pair| pair.0).collect()
    }

    fn most_overlap(&self) -> usize {
        self.overlaps.iter().copied().max().unwrap_or(0)
    }

    /// From cover to cover by single swaps that lower the cost, and do not raise the most overlap.
    fn descend(&mut self, control: &Control) {
        self.cap = self.most_overlap();
        let mut is_gaining = true;
        while std::mem::take(&mut is_gaining) {
            let mut order = self.open.clone();
            order.sort_by(|&a, &b| self.costs[b as usize].total_cmp(&self.costs[a as usize]));
            for column in order {
                let cost = self.costs[column as usize];
                if cost <= self.costs[self.cheapest[0] as usize] || control.stopped() {
                    break;
                }
                self.remove(column);
                let cheaper = self.substitute().filter(|&other| self.costs[other as usize] < cost);
                is_gaining |= cheaper.is_some();
                self.add(cheaper.unwrap_or(column));
            }
        }
    }

    /// The cheapest closed column that satisfies all short rows within the caps.
    fn substitute(&mut self) -> Option<u32> {
        let rows = &self.matrix.rows;
        let fits =
            |&column: &u32| !self.is_open[column as usize] && self.excess(column, self.cap) == 0;
        let Some(&shortest) = self.short.iter().min_by_key(|&&row| rows[row as usize].len()) else {
            return self.cheapest.iter().copied().find(fits);
        };
        let lack: i64 = self.short.iter().map(|&row| self.weights[row as usize]).sum();
        // The gain only sifts: a row may lack more than one entry, and a column may have several.
        let satisfies = |&column: &u32| {
            self.short.iter().all(|&row| {
                let (entries, spare) = (&rows[row as usize], self.spare[row as usize]);
                let first = entries.partition_point(|&other| other < column);
                entries.get(first + (-spare) as usize - 1) == Some(&column)
            })
        };
        let columns = &rows[shortest as usize];
        let sifted = columns.iter().copied().filter(|&column| self.gain[column as usize] >= lack);
        let cheapest = sifted
            .filter(fits)
            .filter(satisfies)
            .min_by(|&a, &b| self.costs[a as usize].total_cmp(&self.costs[b as usize]));
        self.work += 2 * columns.len();
        cheapest
    }

    /// The weight of the other covers that have the column, and an overlap of at least `least`.
    fn excess(&self, column: u32, least: usize) -> i64 {
        let owners = self.owners[column as usize].iter().map(|&other| other as usize);
        owners.filter(|&at| self.overlaps[at] >= least).map(|at| self.overlap_weights[at]).sum()
    }

    /// One swap, after which whatever is violated weighs more.
    fn step(&mut self) {
        // The columns of the last swap stay as they are, or the next would undo it.
        let since = self.moves.saturating_sub(2 * self.rng.u64(..3));
        let draw = self.rng.u32(..) as usize;
        if self.short.is_empty() {
            let out = self.least_useful(since, true);
            self.remove(out);
            self.add(self.most_useful(since, draw, out));
        } else {
            let into = self.most_useful(since, draw, NONE);
            self.add(into);
            self.remove(self.least_useful(since, false));
        }
        for &row in &self.short {
            self.weights[row as usize] += 1;
            for &column in &self.matrix.rows[row as usize] {
                self.gain[column as usize] += 1;
                self.loss[column as usize] += 1;
            }
            self.work += 4 * self.matrix.rows[row as usize].len();
        }
        for (overlap, weight) in self.overlaps.iter().zip(&mut self.overlap_weights) {
            *weight += i64::from(*overlap > self.cap);
        }
        self.work += SWAP_WORK + (4 + self.overlaps.len()) * self.open.len();
    }

    /// The open column to close, if possible one that has not moved `since`.
    fn least_useful(&self, since: u64, must_relieve: bool) -> u32 {
        let rank = |&column: &u32| {
            let (at, relief) = (column as usize, self.excess(column, self.cap + 1));
            let moved_at = self.moved_at[at];
            let is_newest = moved_at == self.moves && !must_relieve;
            let bars = (must_relieve && relief == 0, is_newest, moved_at > since);
            (bars, self.loss[at] - relief, moved_at)
        };
        self.open.iter().copied().min_by_key(rank).expect("a column that is not forced is open")
    }

    /// The closed column to open for the short row that `draw` picks, if possible not `closed`.
    fn most_useful(&self, since: u64, draw: usize, closed: u32) -> u32 {
        let columns = match self.short.len() {
            0 => &self.cheapest[..],
            len => &self.matrix.rows[self.short[draw % len] as usize],
        };
        let rank = |&column: &u32| {
            let (at, moved_at) = (column as usize, self.moved_at[column as usize]);
            let worth = self.gain[at] - self.excess(column, self.cap);
            (column == closed, moved_at > since, Reverse(worth), moved_at)
        };
        let candidates = columns.iter().copied().filter(|&column| !self.is_open[column as usize]);
        candidates.min_by_key(rank).expect("the start satisfies every row")
    }

    fn add(&mut self, column: u32) {
        if !self.is_forced[column as usize] {
            self.open.push(column);
        }
        self.owners[column as usize].iter().for_each(|&other| self.overlaps[other as usize] += 1);
        self.shift(column, 1);
        self.short.retain(|&row| self.spare[row as usize] < 0);
    }

    fn remove(&mut self, column: u32) {
        self.open.retain(|&other| other != column);
        self.owners[column as usize].iter().for_each(|&other| self.overlaps[other as usize] -= 1);
        self.shift(column, -1);
    }

    /// Opens the column if `by` is 1, and closes it if -1.
    fn shift(&mut self, column: u32, by: i32) {
        self.moves += 1;
        (self.is_open[column as usize], self.moved_at[column as usize]) = (by > 0, self.moves);
        let rows = &self.matrix.columns[column as usize];
        self.work += 2 * rows.len() + self.short.len();
        for &row in rows {
            let spare = &mut self.spare[row as usize];
            let lower = (*spare).min(*spare + by);
            *spare += by;
            let scores = match lower {
                -1 => &mut self.gain,
                0 => &mut self.loss,
                _ => continue,
            };
            if lower == -1 && by < 0 {
                self.short.push(row);
            }
            let (columns, change) =
                (&self.matrix.rows[row as usize], i64::from(by) * self.weights[row as usize]);
            columns.iter().for_each(|&other| scores[other as usize] -= change);
            self.work += columns.len();
        }
    }
}
