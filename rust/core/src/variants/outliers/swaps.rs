//! Open columns, and tables that give the gain of any swap at once (Resende and Werneck, 2007).
//!
//! A row *belongs* to the slot of the one open column that covers it, or to the uncovered rows.
//! Each owner has a table of how much of its rows' weight every column covers. Near twins differ in
//! few rows, so most swaps change little.

use super::PartialCover;
use crate::base::bits::{BYTE_MASKS, Word, ones};

/// All weights together, at first. They may grow twentyfold within 32 bits.
pub const TOTAL_WEIGHT: f64 = (1 << 26) as f64;

pub struct PartialSwaps<'a> {
    pub question: &'a PartialCover,
    /// The column in each slot.
    pub open: Vec<u32>,
    /// The demand of the uncovered rows, exactly. Weights only steer.
    pub lost: u128,
    pub work: usize,
    weight_per_unit: f64,
    weights: Vec<i32>,
    /// For each row, how many open columns cover it, and the XOR of their slots.
    covers: Vec<(u32, u32)>,
    uncovered: Vec<u32>,
    /// Each uncovered row's position in that list.
    positions: Vec<u32>,
    /// One for each slot and then one for the uncovered rows, each `stride` long.
    tables: Vec<i32>,
    stride: usize,
    /// The weight that belongs to each.
    totals: Vec<i32>,
    /// Scratch: a set of rows, empty between calls.
    marks: Vec<u64>,
}

impl<'a> PartialSwaps<'a> {
    pub fn new(question: &'a PartialCover, open: &[u32]) -> Self {
        let (height, stride) = (question.rows.len(), question.sites.len().next_multiple_of(64));
        let units = (0..height as u32).map(|row| question.allowance.units(row) as f64);
        let weight_per_unit = TOTAL_WEIGHT / units.clone().sum::<f64>();
        let mut swaps = Self {
            question,
            open: open.to_vec(),
            lost: 0,
            work: 20 * height + question.p * stride / 8,
            weight_per_unit,
            weights: units.map(|units| (units * weight_per_unit) as i32 + 1).collect(),
            covers: vec![(0, 0); height],
            uncovered: Vec::new(),
            positions: vec![0; height],
            tables: vec![0; (question.p + 1) * stride],
            stride,
            totals: vec![0; question.p + 1],
            marks: vec![0; height.div_ceil(64)],
        };
        for (slot, &column) in (0..).zip(open) {
            for row in question.columns().members(column as usize) {
                let (count, slots) = &mut swaps.covers[row as usize];
                (*count, *slots) = (*count + 1, *slots ^ slot);
            }
        }
        (0..height as u32).for_each(|row| swaps.enter(row));
        swaps
    }

    pub fn weight_of(&self, units: u128) -> f64 {
        units as f64 * self.weight_per_unit
    }

    /// The row's weight before any raise.
    pub fn base(&self, row: u32) -> i32 {
        self.weight_of(self.question.allowance.units(row)) as i32
    }

    pub fn mean_weight(&self) -> f64 {
        TOTAL_WEIGHT / self.weights.len() as f64
    }

    /// The heavier of two. Some row must be uncovered.
    pub fn random_uncovered(&self, rng: &mut fastrand::Rng) -> u32 {
        let [a, b] = [(); 2].map(|()| self.uncovered[rng.usize(..self.uncovered.len())]);
        if self.base(a) < self.base(b) { b } else { a }
    }

    fn table(&self, owner: usize) -> &[i32] {
        &self.tables[owner * self.stride..][..self.stride]
    }

    /// The column of this row that covers the most uncovered weight.
    pub fn best_addition(&mut self, row: u32) -> u32 {
        let columns = self.question.rows.members(row as usize).inspect(|_| self.work += 2);
        let gains = &self.tables[self.question.p * self.stride..];
        columns.max_by_key(|&column| gains[column as usize]).expect("no row is empty")
    }

    /// The gain, the column and the slot of about the best swap that covers this uncovered row.
    pub fn best_swap(&mut self, row: u32, rng: &mut fastrand::Rng) -> (i32, u32, usize) {
        let (p, words) = (self.question.p, self.question.rows.row(row as usize));
        // A slot is worth a look if it has least to lose, or shares rows with some of these columns.
        let samples = [(); 3].map(|()| {
            let word = words[rng.usize(..words.len())];
            let turn = rng.u32(..64);
            64 * word.at as usize
                + ((word.bits.rotate_right(turn).trailing_zeros() + turn) % 64) as usize
        });
        let spare = (0..p).min_by_key(|&slot| self.totals[slot]);
        let (mut best, salt) = ((i64::MIN, 0), rng.u32(..));
        for slot in 0..p {
            let (table, loss) = (self.table(slot), self.totals[slot]);
            if Some(slot) == spare || samples.iter().any(|&column| table[column] > loss / 4) {
                let (gain, column, work) = best_column(words, self.table(p), table, salt);
                best = best.max((i64::from(gain - loss) << 32 | i64::from(column ^ salt), slot));
                self.work += work;
            }
        }
        self.work += 100 + 6 * p;
        ((best.0 >> 32) as i32, best.0 as u32 ^ salt, best.1)
    }

    pub fn add(&mut self, column: u32) {
        for row in self.question.columns().members(column as usize) {
            self.toggle(row, self.open.len(), true);
        }
        self.open.push(column);
    }

    pub fn swap(&mut self, slot: usize, column: u32) {
        let columns = self.question.columns();
        let old = columns.row(std::mem::replace(&mut self.open[slot], column) as usize);
        old.iter().for_each(|word| self.marks[word.at as usize] = word.bits);
        for &Word { at, bits } in columns.row(column as usize) {
            let before = self.marks[at as usize];
            self.marks[at as usize] &= !bits;
            ones(bits & !before).for_each(|bit| self.toggle(64 * at + bit, slot, true));
        }
        for &Word { at, .. } in old {
            let gone = std::mem::take(&mut self.marks[at as usize]);
            ones(gone).for_each(|bit| self.toggle(64 * at + bit, slot, false));
        }
        self.work += 8 * old.len();
    }

    pub fn reweigh(&mut self, row: u32, more: i32) {
        self.weights[row as usize] += more;
        self.book(row, more);
    }

    fn toggle(&mut self, row: u32, slot: usize, opens: bool) {
        let (count, slots) = self.covers[row as usize];
        self.book(row, -self.weights[row as usize]);
        if count == 0 {
            self.lost -= self.question.allowance.units(row);
            let position = self.positions[row as usize];
            self.uncovered.swap_remove(position as usize);
            if let Some(&moved) = self.uncovered.get(position as usize) {
                self.positions[moved as usize] = position;
            }
        }
        self.covers[row as usize] =
            (if opens { count + 1 } else { count - 1 }, slots ^ slot as u32);
        self.enter(row);
    }

    fn enter(&mut self, row: u32) {
        self.book(row, self.weights[row as usize]);
        if self.covers[row as usize].0 == 0 {
            self.lost += self.question.allowance.units(row);
            self.positions[row as usize] = self.uncovered.len() as u32;
            self.uncovered.push(row);
        }
    }

    /// Adds `weight` for this row to its owner, if it has one.
    fn book(&mut self, row: u32, weight: i32) {
        self.work += 4;
        let owner = match self.covers[row as usize] {
            (0, _) => self.question.p,
            (1, slot) => slot as usize,
            _ => return,
        };
        let words = self.question.rows.row(row as usize);
        self.totals[owner] += weight;
        add_to(&mut self.tables[owner * self.stride..][..self.stride], words, weight);
        self.work += 6 + 7 * words.len();
    }
}

vectorised! {
    fn add_to(table: &mut [i32], columns: &[Word], weight: i32) {
        let blocks = table.as_chunks_mut::<8>().0.as_chunks_mut::<8>().0;
        for word in columns {
            for (cells, byte) in blocks[word.at as usize].iter_mut().zip(word.bits.to_le_bytes()) {
                let masks = &BYTE_MASKS[byte as usize];
                for lane in 0..8 {
                    cells[lane] += weight & masks[lane] as i32;
                }
            }
        }
    }
}

vectorised! {
    /// The largest sum of both tables among `columns`, its column, and the work. `salt` breaks ties.
    fn best_column(columns: &[Word], first: &[i32], second: &[i32], salt: u32) -> (i32, u32, usize) {
        let (mut best, mut work) = (0, 10);
        for word in columns {
            let at = 64 * word.at as usize;
            let (first, second) = (&first[at..at + 64], &second[at..at + 64]);
            for bit in ones(word.bits) {
                let sum = first[bit as usize % 64] + second[bit as usize % 64];
                best = best.max((sum as u64) << 32 | u64::from((at as u32 + bit) ^ salt));
            }
            work += 6 + word.bits.count_ones() as usize;
        }
        ((best >> 32) as i32, best as u32 ^ salt, work)
    }
}
