//! The search for rows that need one column each.

use std::sync::Arc;

use fastrand::Rng;

use crate::covering::CoverMatrix;

/// The fewest swaps after which a search starts afresh.
const SHORTEST_RUN: f64 = 25_000.0;
/// A run also lasts this many swaps times the cube of p, since many centers take long to settle.
const RUN_PER_CUBE: f64 = 2.0;
/// A run also lasts this share of all swaps before it.
const RUN_SHARE: f64 = 0.25;
/// The most cells that the table of `shared` weights may have.
const TABLE_CELLS: usize = 1 << 22;

const LANES: usize = 8;
/// Weights are halved at this total, far below where sums of them could overflow.
const HEAVIEST: i64 = 1 << 28;
/// Added to the loss of a slot that must not be emptied.
const BARRED: i32 = 1 << 29;
const VACANT: u32 = u32::MAX;

#[derive(Clone, Copy)]
struct Row {
    /// How many open columns cover it.
    count: u32,
    /// The XOR of their slots, which is the slot itself when there is one.
    owner: u32,
    weight: i32,
    /// Its position in `uncovered`, while it is there.
    position: u32,
}

pub struct SingleSearch {
    matrix: Arc<CoverMatrix>,
    rows: Vec<Row>,
    uncovered: Vec<u32>,
    /// The column in each slot.
    open: Vec<u32>,
    /// For each column, the weight of its uncovered rows.
    gain: Vec<i32>,
    /// For each slot, the weight of the rows that only it covers. Padded to whole vectors.
    loss: Vec<i32>,
    /// For each column and slot, the part of the slot's loss that the column would make good.
    /// With many slots and short columns it is cheaper to count this anew, and the table is empty.
    shared: Vec<i32>,
    scratch: Vec<i32>,
    /// The step at which each column last opened or closed.
    moved: Vec<u64>,
    last_slot: usize,
    total_weight: i64,
    step: u64,
    /// The step at which it next starts from nothing.
    restart: u64,
    pub work: u64,
    rng: Rng,
}

impl SingleSearch {
    pub fn new(
        matrix: Arc<CoverMatrix>,
        p: usize,
        start: &[u32],
        weights: &[i32],
        seed: u64,
    ) -> Self {
        let (height, width) = (matrix.rows.len(), matrix.columns.len());
        let p = p.min(height).max(1);
        let padded = p.next_multiple_of(LANES);
        let tabulate = padded * width <= TABLE_CELLS.min(LANES * matrix.size());
        let rows = (0..height as u32).zip(weights);
        let mut search = Self {
            rows: rows
                .map(|(position, &weight)| Row { count: 0, owner: 0, weight, position })
                .collect(),
            uncovered: Vec::new(),
            open: vec![VACANT; p],
            gain: vec![0; width],
            loss: vec![0; padded],
            shared: vec![0; if tabulate { padded * width } else { 0 }],
            scratch: vec![0; padded],
            moved: vec![0; width],
            last_slot: usize::MAX,
            total_weight: 0,
            step: 1,
            restart: shortest_run(p),
            work: 0,
            rng: Rng::with_seed(seed),
            matrix: matrix.clone(),
        };
        search.begin(&matrix, start);
        search
    }

    /// Opens the columns `start`, and fills the other slots greedily.
    fn begin(&mut self, matrix: &CoverMatrix, start: &[u32]) {
        self.open.fill(VACANT);
        self.open.iter_mut().zip(start).for_each(|(open, &column)| *open = column);
        self.recount(matrix);
        for slot in start.len()..self.open.len() {
            let Some(row) = self.rng.choice(&self.uncovered) else { break };
            let columns = matrix.rows[*row as usize].iter();
            let best = columns.max_by_key(|&&column| self.gain[column as usize]);
            self.swap(matrix, slot, *best.expect("every row has a column"));
        }
    }

    /// A long search stays near one arrangement of the centers, which may hold no cover.
    fn start_afresh(&mut self, matrix: &CoverMatrix) {
        self.restart += shortest_run(self.open.len()).max((self.step as f64 * RUN_SHARE) as u64);
        self.rows.iter_mut().for_each(|row| row.weight = 1);
        self.begin(matrix, &[]);
    }

    pub fn columns(&self) -> Vec<u32> {
        let mut columns: Vec<u32> =
            self.open.iter().copied().filter(|&open| open != VACANT).collect();
        columns.sort_unstable();
        columns.dedup();
        columns
    }

    pub fn weights(&self) -> impl Iterator<Item = i32> {
        self.rows.iter().map(|row| row.weight)
    }

    pub fn found(&self) -> bool {
        self.uncovered.is_empty()
    }

    pub fn run_until(&mut self, work: u64) {
        take_steps(self, &self.matrix.clone(), work);
    }

    /// Derives all running sums from the open columns and the weights.
    fn recount(&mut self, matrix: &CoverMatrix) {
        self.rows.iter_mut().for_each(|row| (row.count, row.owner) = (0, 0));
        for (slot, &column) in (0u32..).zip(&self.open).filter(|&(_, &column)| column != VACANT) {
            for &row in &matrix.columns[column as usize] {
                self.rows[row as usize].count += 1;
                self.rows[row as usize].owner ^= slot;
            }
        }
        self.gain.fill(0);
        self.shared.fill(0);
        self.loss.fill(BARRED);
        self.loss[..self.open.len()].fill(0);
        self.uncovered.clear();
        self.total_weight = self.weights().map(i64::from).sum();
        for row in 0..self.rows.len() as u32 {
            self.account(matrix, row, 1);
        }
    }

    /// Enters a row into the running sums (`sign` 1), or takes it out (-1).
    #[inline(always)]
    fn account(&mut self, matrix: &CoverMatrix, row: u32, sign: i32) {
        let Row { count, owner, weight, position } = self.rows[row as usize];
        if count > 1 {
            return;
        }
        let (columns, change) = (&matrix.rows[row as usize], sign * weight);
        if count == 1 {
            self.loss[owner as usize] += change;
            if !self.shared.is_empty() {
                let (stride, shared) = (self.loss.len(), &mut self.shared[owner as usize..]);
                columns.iter().for_each(|&column| shared[column as usize * stride] += change);
                self.work += columns.len() as u64;
            }
            return;
        }
        columns.iter().for_each(|&column| self.gain[column as usize] += change);
        self.work += columns.len() as u64;
        if sign > 0 {
            self.rows[row as usize].position = self.uncovered.len() as u32;
            self.uncovered.push(row);
        } else {
            self.uncovered.swap_remove(position as usize);
            if let Some(&moved) = self.uncovered.get(position as usize) {
                self.rows[moved as usize].position = position;
            }
        }
    }

    /// Puts `column` into `slot`. Rows that the old column covered too do not change.
    #[inline(always)]
    fn swap(&mut self, matrix: &CoverMatrix, slot: usize, column: u32) {
        let old = std::mem::replace(&mut self.open[slot], column);
        let mut entering = &matrix.columns[column as usize];
        let mut leaving = if old == VACANT { &[] } else { &matrix.columns[old as usize] };
        self.work += 4 * (entering.len() + leaving.len()) as u64;
        loop {
            let first = |rows: &[u32]| rows.first().copied().unwrap_or(u32::MAX);
            let (gained, lost) = (first(entering), first(leaving));
            let row = gained.min(lost);
            if row == u32::MAX {
                break;
            }
            entering = &entering[usize::from(gained == row)..];
            leaving = &leaving[usize::from(lost == row)..];
            if gained != lost {
                self.account(matrix, row, -1);
                let state = &mut self.rows[row as usize];
                state.count = if gained == row { state.count + 1 } else { state.count - 1 };
                state.owner ^= slot as u32;
                self.account(matrix, row, 1);
            }
        }
        self.moved[column as usize] = self.step;
        if old != VACANT {
            self.moved[old as usize] = self.step;
        }
    }

    /// The least weight that opening `column` loses by emptying some slot, and, if `locate`, that
    /// slot. `cheapest` is the slot of least loss.
    #[inline(always)]
    fn least_loss(
        &mut self,
        matrix: &CoverMatrix,
        column: u32,
        cheapest: usize,
        locate: bool,
    ) -> (i32, usize) {
        if !self.shared.is_empty() {
            let shared = &self.shared[column as usize * self.loss.len()..][..self.loss.len()];
            let least = least_difference(&self.loss, shared);
            self.work += 4 + (self.loss.len() / LANES) as u64;
            if !locate {
                return (least, 0);
            }
            let tied = (0..self.open.len()).filter(|&slot| self.loss[slot] - shared[slot] == least);
            return (least, tied.min_by_key(|&slot| self.age(slot)).unwrap_or(cheapest));
        }
        let rows = &matrix.columns[column as usize];
        let mut best = (self.loss[cheapest], cheapest);
        for &row in rows {
            let Row { count, owner, weight, .. } = self.rows[row as usize];
            let slot = if count == 1 { owner as usize } else { 0 };
            self.scratch[slot] += if count == 1 { weight } else { 0 };
            let loss = self.loss[slot] - self.scratch[slot];
            if loss < best.0 || (locate && loss == best.0 && self.age(slot) < self.age(best.1)) {
                best = (loss, slot);
            }
        }
        for &row in rows {
            let Row { count, owner, .. } = self.rows[row as usize];
            self.scratch[if count == 1 { owner as usize } else { 0 }] = 0;
        }
        self.work += 4 + 4 * rows.len() as u64;
        best
    }

    fn age(&self, slot: usize) -> u64 {
        self.moved[self.open[slot] as usize]
    }

    #[inline(always)]
    fn take_step(&mut self, matrix: &CoverMatrix) {
        self.step += 1;
        self.work += 100;
        let row = self.uncovered[self.rng.usize(..self.uncovered.len())];
        // The last swap may not be undone at once.
        let barred =
            Some(self.last_slot).filter(|&slot| slot < self.open.len() && self.open.len() > 2);
        barred.inspect(|&slot| self.loss[slot] += BARRED);
        let mut cheapest = 0;
        if self.shared.is_empty() {
            self.scratch[0] = 0;
            let least = least_difference(&self.loss, &self.scratch);
            cheapest = self.loss.iter().position(|&loss| loss == least).unwrap_or(0);
            self.work += (self.loss.len() / 3) as u64;
        }
        let recent = self.step - 1 - self.rng.u64(..2).min(self.step - 2);
        let columns = &matrix.rows[row as usize];
        let mut best = (i32::MIN, 0, columns[self.rng.usize(..columns.len())]);
        for &column in columns {
            let (gain, moved) = (self.gain[column as usize], self.moved[column as usize]);
            if gain >= best.0 && moved < recent {
                let value = gain - self.least_loss(matrix, column, cheapest, false).0;
                if value > best.0 || (value == best.0 && moved < best.1) {
                    best = (value, moved, column);
                }
            }
        }
        let (value, _, column) = best;
        let slot = self.least_loss(matrix, column, cheapest, true).1;
        barred.inspect(|&slot| self.loss[slot] -= BARRED);
        self.swap(matrix, slot, column);
        self.last_slot = slot;

        if value <= 0 {
            for &row in &self.uncovered {
                let columns = &matrix.rows[row as usize];
                self.rows[row as usize].weight += 1;
                columns.iter().for_each(|&column| self.gain[column as usize] += 1);
                self.work += columns.len() as u64;
            }
            self.total_weight += self.uncovered.len() as i64;
            if self.total_weight > HEAVIEST {
                self.rows.iter_mut().for_each(|row| row.weight = (row.weight + 1) / 2);
                self.recount(matrix);
            }
        }
    }
}

/// The steps that a search for `p` columns gets at least before it starts afresh.
fn shortest_run(p: usize) -> u64 {
    (RUN_PER_CUBE * (p as f64).powi(3)).max(SHORTEST_RUN) as u64
}

#[inline(always)]
fn least_difference(left: &[i32], right: &[i32]) -> i32 {
    let mut least = [i32::MAX; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        least = std::array::from_fn(|lane| least[lane].min(left[lane] - right[lane]));
    }
    least.into_iter().fold(i32::MAX, i32::min)
}

vectorised! {
    fn take_steps(search: &mut SingleSearch, matrix: &CoverMatrix, until: u64) {
        while !search.found() && search.work < until {
            match search.step < search.restart {
                true => search.take_step(matrix),
                false => search.start_afresh(matrix),
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::covering::testing::{fewest_columns, random_matrix};

    #[test]
    fn finds_least_covers_and_keeps_its_sums_right() {
        let mut rng = Rng::with_seed(3);
        for seed in 0..400 {
            let matrix = Arc::new(random_matrix(&mut rng));
            let least = fewest_columns(&matrix);
            for p in (least - 1).max(1)..=least {
                let mut search =
                    SingleSearch::new(matrix.clone(), p, &[], &vec![1; matrix.rows.len()], seed);
                if seed % 2 == 0 {
                    search.shared.clear();
                }
                if seed % 3 == 0 {
                    search.restart = 5;
                }
                search.run_until(search.work + 200_000);
                assert_eq!(search.found(), p == least);
                assert_eq!(matrix.is_covered_by(&search.columns()), p == least);
                let sums = (search.gain.clone(), search.loss.clone(), search.shared.clone());
                search.recount(&matrix);
                assert_eq!(sums, (search.gain, search.loss, search.shared));
            }
        }
    }
}
