//! OverlapSearch with row weights, as in the cover search, and with a cap on the overlap with each of some
//! other covers. The caps are weighted like rows, and fall by one whenever all is satisfied.
//!
//! A row weighs nothing until it has been the shortest that is short, so most long rows cost
//! nothing but their count.

use std::cmp::Reverse;

use fastrand::Rng;

use crate::base::control::Control;
use crate::covering::CoverMatrix;

/// A row of at most this many entries has a weight from the start.
const SHORT_ROW: usize = 32;
/// The steps that a swap costs besides its entries.
const SWAP_WORK: usize = 100;

const NONE: u32 = u32::MAX;

pub struct OverlapSearch<'a> {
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
    /// A column that must stay closed.
    banned: u32,
    moves: u64,
    work: usize,
    rng: Rng,
}

impl<'a> OverlapSearch<'a> {
    /// `start` is a cover.
    pub fn new(
        matrix: &'a CoverMatrix,
        is_forced: &'a [bool],
        start: &[u32],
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
        let mut swaps = Self {
            matrix,
            is_forced,
            costs,
            cheapest,
            open: Vec::new(),
            is_open: vec![false; width],
            moved_at: vec![0; width],
            spare: (0..height).map(|row| -(matrix.need(row) as i32)).collect(),
            short: (0..height as u32).collect(),
            weights: vec![0; height],
            gain: vec![0; width],
            loss: vec![0; width],
            owners,
            overlaps: vec![0; others.len()],
            overlap_weights: vec![1; others.len()],
            cap: 0,
            banned: NONE,
            moves: 0,
            work: 40 * width,
            rng,
        };
        start.iter().for_each(|&column| swaps.add(column));
        let rows = (0..height as u32).filter(|&row| matrix.rows[row as usize].len() <= SHORT_ROW);
        rows.for_each(|row| swaps.weigh(row));
        swaps
    }

    /// See [`super::Exchange::depart`].
    pub fn depart(&mut self, patience: u64, control: &Control) -> Vec<u32> {
        self.descend(control);
        while let Some(cap) = self.most_overlap().checked_sub(1) {
            self.cap = cap;
            if !self.search(patience, control) {
                break;
            }
        }
        self.descend(control);
        self.columns()
    }

    /// See [`super::Exchange::go_without`].
    pub fn go_without(
        &mut self,
        columns: &[u32],
        patience: u64,
        control: &Control,
    ) -> Vec<Vec<u32>> {
        let (mut covers, mut left) = (Vec::new(), columns.to_vec());
        left.retain(|&column| !self.is_forced[column as usize]);
        let mut common = left.clone();
        loop {
            self.descend(control);
            if common.iter().any(|&column| !self.is_open[column as usize]) {
                covers.push(self.columns());
                common.retain(|&column| self.is_open[column as usize]);
                left.retain(|&column| self.is_open[column as usize]);
            }
            loop {
                let Some(column) = left.pop() else { return covers };
                self.banned = column;
                if self.search(patience, control) {
                    break;
                }
            }
        }
    }

    /// OverlapSearch until all is satisfied. Failing that, it goes back to where it began.
    fn search(&mut self, patience: u64, control: &Control) -> bool {
        let (mut spent, banned) = (0, self.banned);
        let (back, was_open) = (self.open.clone(), self.is_open.clone());
        let is_banned = |swaps: &Self| banned != NONE && swaps.is_open[banned as usize];
        // With every column open there is nothing to swap.
        let has_choice = self.is_open.contains(&false);
        while has_choice && spent < patience && !control.stopped() {
            self.step(is_banned(self).then_some(banned));
            spent += self.work as u64;
            control.count(std::mem::take(&mut self.work));
            if self.short.is_empty() && self.most_overlap() <= self.cap {
                return true;
            }
        }
        let strays: Vec<u32> =
            self.open.iter().copied().filter(|&c| !was_open[c as usize]).collect();
        strays.into_iter().for_each(|column| self.remove(column));
        for column in back {
            if !self.is_open[column as usize] {
                self.add(column);
            }
        }
        self.banned = NONE;
        false
    }

    fn columns(&self) -> Vec<u32> {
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
        control.count(std::mem::take(&mut self.work));
    }

    /// The cheapest closed column that satisfies all short rows within the caps.
    fn substitute(&mut self) -> Option<u32> {
        let rows = &self.matrix.rows;
        let fits = |&column: &u32| self.may_open(column) && self.excess(column, self.cap) == 0;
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

    fn may_open(&self, column: u32) -> bool {
        !self.is_open[column as usize] && column != self.banned
    }

    /// The weight of the other covers that have the column, and an overlap of at least `least`.
    fn excess(&self, column: u32, least: usize) -> i64 {
        let owners = self.owners[column as usize].iter().map(|&other| other as usize);
        owners.filter(|&at| self.overlaps[at] >= least).map(|at| self.overlap_weights[at]).sum()
    }

    /// One swap, perhaps of a given column, after which whatever is violated weighs more.
    fn step(&mut self, out: Option<u32>) {
        // The columns of the last swaps stay as they are, or the next would undo them.
        let since = self.moves.saturating_sub(2 * self.rng.u64(..3));
        if self.short.is_empty() {
            let out = out.unwrap_or_else(|| self.least_useful(since, true));
            self.remove(out);
            let into = self.most_useful(since, out);
            self.add(into);
        } else {
            let into = self.most_useful(since, NONE);
            self.add(into);
            self.remove(self.least_useful(since, false));
        }
        for at in 0..self.short.len() {
            if self.weights[self.short[at] as usize] > 0 {
                self.weigh(self.short[at]);
            }
        }
        for (overlap, weight) in self.overlaps.iter().zip(&mut self.overlap_weights) {
            *weight += i64::from(*overlap > self.cap);
        }
        self.work += SWAP_WORK + (8 + self.overlaps.len()) * self.open.len();
    }

    fn weigh(&mut self, row: u32) {
        let (spare, columns) = (self.spare[row as usize], &self.matrix.rows[row as usize]);
        self.weights[row as usize] += 1;
        if spare <= 0 {
            for &column in columns {
                self.gain[column as usize] += i64::from(spare < 0);
                self.loss[column as usize] += 1;
            }
            self.work += 2 * columns.len();
        }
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

    /// The column to open for a random short row, if possible not the one just `closed`.
    fn most_useful(&mut self, since: u64, closed: u32) -> u32 {
        let rows = &self.matrix.rows;
        let unweighed = self.short.iter().copied().filter(|&row| self.weights[row as usize] == 0);
        if let Some(row) = unweighed.min_by_key(|&row| rows[row as usize].len()) {
            self.weigh(row);
        }
        let weighed = self.short.iter().filter(|&&row| self.weights[row as usize] > 0);
        let row = weighed.max_by_key(|_| self.rng.u32(..));
        let columns = row.map_or(&self.cheapest[..], |&row| &rows[row as usize]);
        self.work += 8 * columns.len();
        let rank = |&column: &u32| {
            let (at, moved_at) = (column as usize, self.moved_at[column as usize]);
            let score = self.gain[at] - self.excess(column, self.cap);
            (column == closed, moved_at > since, Reverse(score), moved_at)
        };
        let candidates = columns.iter().copied().filter(|&column| self.may_open(column));
        candidates.min_by_key(rank).expect("no row needs the banned column, which is not forced")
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
            if change != 0 {
                columns.iter().for_each(|&other| scores[other as usize] -= change);
                self.work += columns.len();
            }
        }
    }
}
