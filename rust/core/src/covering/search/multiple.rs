//! The search for rows that need several columns. It minimises the weighted lack of all rows.

use fastrand::Rng;

use crate::base::lists::Lists;
use crate::covering::CoverMatrix;

/// Added to the loss of a slot that must not be emptied.
const BARRED: i64 = 1 << 60;

/// A row, a column or a slot, with its coefficient.
type Entry = (u32, i32);

#[derive(Clone, Copy)]
struct Row {
    /// What it needs beyond the open columns. Negative when it has some to spare.
    lack: i32,
    weight: i32,
    /// Its position in `short`, while it is there.
    position: u32,
    /// Whether closing some column would make it lack more.
    is_critical: bool,
}

pub struct MultipleSearch {
    by_row: Lists<Entry>,
    by_column: Lists<Entry>,
    rows: Vec<Row>,
    /// For each row, the slots of its open columns.
    holders: Vec<Vec<Entry>>,
    short: Vec<u32>,
    /// The column in each slot.
    open: Vec<u32>,
    is_open: Vec<bool>,
    /// For each closed column, by how much opening it lowers the weighted lack.
    gain: Vec<i64>,
    /// For each slot, by how much emptying it raises the weighted lack.
    loss: Vec<i64>,
    /// For each slot, the part of its loss that the column at hand would make good.
    regained: Vec<i64>,
    touched: Vec<u32>,
    /// The step at which each column last opened or closed.
    moved: Vec<u64>,
    last_slot: Option<usize>,
    step: u64,
    pub work: u64,
    rng: Rng,
}

fn with_coefficients(lists: &Lists<u32>) -> Lists<Entry> {
    let mut entries = Lists::with_capacity(lists.len(), lists.items().len());
    for list in lists.iter() {
        entries.push(list.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as i32)));
    }
    entries
}

/// By how much a row's positive lack rises when it loses a column of that coefficient.
#[inline(always)]
fn rise(lack: i32, coefficient: i32) -> i64 {
    i64::from((lack + coefficient).max(0) - lack.max(0))
}

impl MultipleSearch {
    pub fn new(matrix: &CoverMatrix, p: usize, start: &[u32], weights: &[i32], seed: u64) -> Self {
        let (height, width) = (matrix.rows.len(), matrix.columns.len());
        let row = |(row, &weight)| Row {
            lack: matrix.need(row) as i32,
            weight,
            position: 0,
            is_critical: false,
        };
        let mut search = Self {
            by_row: with_coefficients(&matrix.rows),
            by_column: with_coefficients(&matrix.columns),
            rows: weights.iter().enumerate().map(row).collect(),
            holders: vec![Vec::new(); height],
            short: Vec::new(),
            open: Vec::new(),
            is_open: vec![false; width],
            gain: vec![0; width],
            loss: Vec::new(),
            regained: vec![0; p.min(width)],
            touched: Vec::new(),
            moved: vec![0; width],
            last_slot: None,
            step: 1,
            work: 0,
            rng: Rng::with_seed(seed),
        };
        (0..height).for_each(|row| search.account(row, 1));
        let mut start = start.iter().copied();
        while search.open.len() < p {
            let Some(column) = start.next().or_else(|| search.greedy_column()) else { break };
            if !search.is_open[column as usize] {
                search.open.push(column);
                search.loss.push(0);
                search.toggle(search.open.len() - 1, column);
            }
        }
        search.work = 0;
        search
    }

    pub fn columns(&self) -> Vec<u32> {
        let mut columns = self.open.clone();
        columns.sort_unstable();
        columns
    }

    pub fn weights(&self) -> impl Iterator<Item = i32> {
        self.rows.iter().map(|row| row.weight)
    }

    pub fn found(&self) -> bool {
        self.short.is_empty()
    }

    pub fn run_until(&mut self, work: u64) {
        while !self.found() && self.work < work {
            self.take_step();
        }
    }

    fn greedy_column(&mut self) -> Option<u32> {
        let row = *self.rng.choice(&self.short)?;
        let columns = self.by_row[row as usize].iter().map(|entry| entry.0);
        let closed = columns.filter(|&column| !self.is_open[column as usize]);
        closed.max_by_key(|&column| self.gain[column as usize])
    }

    /// Adds `weight` times the row's part to the gains and the losses.
    #[inline(always)]
    fn spread(&mut self, row: usize, weight: i64) {
        let (lack, mut is_critical) = (self.rows[row].lack, false);
        for &(slot, coefficient) in &self.holders[row] {
            self.loss[slot as usize] += weight * rise(lack, coefficient);
            is_critical |= lack + coefficient > 0;
        }
        self.rows[row].is_critical = is_critical;
        self.work += 10 + self.holders[row].len() as u64;
        if lack > 0 {
            for &(column, coefficient) in &self.by_row[row] {
                self.gain[column as usize] += weight * i64::from(coefficient.min(lack));
            }
            self.work += self.by_row[row].len() as u64;
        }
    }

    /// Enters a row into the running sums (`sign` 1), or takes it out (-1).
    #[inline(always)]
    fn account(&mut self, row: usize, sign: i64) {
        let Row { lack, weight, position, .. } = self.rows[row];
        self.spread(row, sign * i64::from(weight));
        if lack > 0 && sign > 0 {
            self.rows[row].position = self.short.len() as u32;
            self.short.push(row as u32);
        } else if lack > 0 {
            self.short.swap_remove(position as usize);
            if let Some(&moved) = self.short.get(position as usize) {
                self.rows[moved as usize].position = position;
            }
        }
    }

    /// Opens a column in a slot, or closes it there.
    fn toggle(&mut self, slot: usize, column: u32) {
        let column = column as usize;
        self.is_open[column] ^= true;
        self.moved[column] = self.step;
        for at in 0..self.by_column[column].len() {
            let (row, coefficient) = self.by_column[column][at];
            let row = row as usize;
            self.account(row, -1);
            if self.is_open[column] {
                self.rows[row].lack -= coefficient;
                self.holders[row].push((slot as u32, coefficient));
            } else {
                self.rows[row].lack += coefficient;
                let holders = &mut self.holders[row];
                let at = holders.iter().position(|&entry| entry == (slot as u32, coefficient));
                holders.swap_remove(at.expect("an open column holds its rows"));
            }
            self.account(row, 1);
        }
    }

    /// The least loss of emptying a slot once `column` is open, and that slot. `cheapest` is the
    /// slot of least loss now.
    #[inline(always)]
    fn least_loss(&mut self, column: u32, cheapest: usize) -> (i64, usize) {
        let entries = &self.by_column[column as usize];
        for &(row, added) in entries {
            let Row { lack, weight, is_critical, .. } = self.rows[row as usize];
            if !is_critical {
                continue;
            }
            for &(slot, removed) in &self.holders[row as usize] {
                let regained = &mut self.regained[slot as usize];
                if *regained == 0 {
                    self.touched.push(slot);
                }
                *regained +=
                    i64::from(weight) * (rise(lack, removed) - rise(lack - added, removed));
            }
            self.work += 8;
        }
        self.work += 10 + 2 * (entries.len() + self.touched.len()) as u64;
        let age = |slot: usize| self.moved[self.open[slot] as usize];
        let mut best = (self.loss[cheapest], age(cheapest), cheapest);
        for slot in self.touched.drain(..).map(|slot| slot as usize) {
            let loss = self.loss[slot] - std::mem::take(&mut self.regained[slot]);
            best = best.min((loss, age(slot), slot));
        }
        (best.0, best.2)
    }

    fn take_step(&mut self) {
        self.step += 1;
        self.work += 100 + self.open.len() as u64;
        let row = self.short[self.rng.usize(..self.short.len())] as usize;
        // The last swap may not be undone at once.
        let barred = self.last_slot.filter(|_| self.open.len() > 2);
        barred.inspect(|&slot| self.loss[slot] += BARRED);
        let rank = |&slot: &usize| (self.loss[slot], self.moved[self.open[slot] as usize]);
        let cheapest = (0..self.open.len()).min_by_key(rank).unwrap_or(0);
        let recent = self.step - 1 - self.rng.u64(..2).min(self.step - 2);
        // Whether it is not taboo, its value, and how long it has rested.
        let (mut best, mut swap) = ((false, i64::MIN, 0), None);
        for at in 0..self.by_row[row].len() {
            let column = self.by_row[row][at].0;
            let (gain, moved) = (self.gain[column as usize], self.moved[column as usize]);
            let rest = self.step - moved;
            if !self.is_open[column as usize] && (moved < recent, gain, rest) > best {
                let (loss, slot) = self.least_loss(column, cheapest);
                if (moved < recent, gain - loss, rest) > best {
                    (best, swap) = ((moved < recent, gain - loss, rest), Some((slot, column)));
                }
            }
        }
        barred.inspect(|&slot| self.loss[slot] -= BARRED);
        let (slot, column) = swap.expect("a short row has a closed column");
        // Opening comes first, so that rows which both columns cover never fall short.
        let old = std::mem::replace(&mut self.open[slot], column);
        self.toggle(slot, column);
        self.toggle(slot, old);
        self.last_slot = Some(slot);

        if best.1 <= 0 {
            for at in 0..self.short.len() {
                let row = self.short[at] as usize;
                if self.rows[row].weight < 1 << 28 {
                    self.rows[row].weight += 1;
                    self.spread(row, 1);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::covering::testing::{fewest_columns, random_multicover};

    #[test]
    fn finds_least_covers_and_keeps_its_sums_right() {
        let mut rng = Rng::with_seed(3);
        for seed in 0..400 {
            let matrix = random_multicover(&mut rng);
            let (least, ones) = (fewest_columns(&matrix), vec![1; matrix.rows.len()]);
            for p in (least - 1).max(1)..=least {
                let mut search = MultipleSearch::new(&matrix, p, &[], &ones, seed);
                search.run_until(400_000);
                assert_eq!(search.found(), p == least);
                assert_eq!(matrix.is_covered_by(&search.columns()), p == least);
                let weights: Vec<i32> = search.weights().collect();
                let fresh = MultipleSearch::new(&matrix, p, &search.open, &weights, 0);
                assert_eq!((search.gain, search.loss), (fresh.gain, fresh.loss));
            }
        }
    }
}
