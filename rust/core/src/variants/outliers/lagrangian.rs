//! Near-optimal [`Prices`] for a partial cover of any size.
//!
//! The dual LP maximises the sum of the prices less p times a ceiling on the loads. As for a full
//! cover, this is coordinate ascent on its augmented Lagrangian, whose multipliers tend to a
//! fractional answer. Prices are rescaled to a ceiling of 1, so that their unit is one center.
//!
//! The sweeps see only a *core*: the columns that are nearly tight, and the rows that are not well
//! covered. It is chosen anew in each round, from the whole matrix.

use std::ops::Range;

use super::{PartialCover, Prices};
use crate::base::bits::{BYTE_MASKS, BitRows, BitSet, ones};
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::covering::ascent::{
    larger, largest, move_dual, newton_step, penalty, repair, sum, update_multipliers,
};

/// The sweeps over one core.
const SWEEPS: usize = 16;
/// The share of a Newton step that a price takes. Near twins overshoot together with a full one.
const DAMPING: f32 = 0.45;
/// The ascent ends once its gap is known to this share of p.
const TOLERANCE: f32 = 1e-3;
/// The core takes this many of the highest loads for each center.
const CORE_PER_CENTER: usize = 20;
/// A row's best column is sought among this share of the highest loads first.
const NEAR_SHARE: f32 = 0.1;
/// A row without a price that is covered this well stays out of the core.
const IDLE_COVER: f32 = 1.1;

/// An ascent that can be continued. Only `proof` is exact; the rest steers.
pub struct PartialAscent {
    /// Each row's share of the allowance, or infinity if it cannot be left out.
    shares: Vec<f32>,
    /// The dual price of the allowance, in centers.
    pub allowance_price: f32,
    /// For each row.
    pub prices: Vec<f32>,
    /// How far each column is open.
    pub fractions: Vec<f32>,
    /// For each column, the sum of its rows' prices.
    pub loads: Vec<f32>,
    /// By how many centers the best prices so far fall short of a refutation.
    pub gap: f32,
    /// About the least that this gap can become.
    pub least_gap: f32,
    tolerance: f32,
    /// Whether the ceiling has all but stopped moving.
    is_steady: bool,
    rng: fastrand::Rng,
    /// Set once the question is refuted.
    pub proof: Option<Prices>,
}

struct Core {
    columns: Vec<u32>,
    rows: Vec<u32>,
    /// For each of those rows, positions in `columns`.
    entries: Lists<u32>,
}

impl PartialAscent {
    /// Starts from an earlier solution, or from zeros. The values are finite and not negative.
    pub fn new(
        question: &PartialCover,
        prices: Vec<f32>,
        fractions: Vec<f32>,
        allowance_price: f32,
    ) -> Self {
        let allowance = &question.allowance;
        let share = |row| match allowance.units(row) {
            units if units > allowance.limit() => f32::INFINITY,
            units => (units as f64 / allowance.limit() as f64) as f32,
        };
        let shares: Vec<f32> = (0..question.rows.len() as u32).map(share).collect();
        let total: f32 = shares.iter().map(|share| share.min(1.0)).sum();
        let allowance_price = if allowance_price > 0.0 {
            allowance_price
        } else {
            4.0 * question.p.max(1) as f32 / (total + 1.0)
        };
        Self {
            prices: prices
                .iter()
                .zip(&shares)
                .map(|(y, share)| y.min(allowance_price * share))
                .collect(),
            shares,
            allowance_price,
            fractions,
            loads: vec![0.0; question.sites.len()],
            gap: f32::INFINITY,
            least_gap: f32::NEG_INFINITY,
            tolerance: TOLERANCE * question.p.max(1) as f32,
            is_steady: false,
            rng: fastrand::Rng::with_seed(0),
            proof: None,
        }
    }

    /// Whether more work cannot tell more about whether the LP refutes the question, or if it
    /// `measures`, roughly by how much.
    fn settled(&self, measures: bool) -> bool {
        let doubt = self.gap - self.least_gap;
        match self.proof {
            Some(_) => !measures || (self.is_steady && doubt < self.tolerance.max(-self.gap)),
            None => self.is_steady && doubt < self.least_gap.max(self.tolerance),
        }
    }

    /// Works for about `work` steps, or until it has settled.
    pub fn run(&mut self, question: &PartialCover, work: usize, measures: bool, control: &Control) {
        let mut spent = 0;
        while spent <= work && !self.settled(measures) && !control.stopped() {
            let words = load_columns(&question.rows, &self.prices, &mut self.loads, control);
            let core = self.sift(question, control);
            self.check(question, &core, control);
            if !self.settled(measures) {
                self.ascend(&core, question.p, control);
            }
            let pass = core.entries.items().len() + 8 * core.rows.len() + 2 * core.columns.len();
            let round = 8 * words + 4 * question.rows.num_words() + 15 * self.loads.len();
            let round = 1000 + round + (2 * SWEEPS + 12) * pass;
            control.count(round);
            spent += round;
        }
    }

    /// The open columns, those with the highest loads, and each row's highest.
    fn sift(&mut self, question: &PartialCover, control: &Control) -> Core {
        let (rows, width) = (&question.rows, self.loads.len());
        let mut ranked = self.loads.clone();
        let mut least = |count: usize| match count < width {
            true => *ranked.select_nth_unstable_by(count, |a, b| b.total_cmp(a)).1,
            false => -1.0,
        };
        let count = CORE_PER_CENTER * (question.p + 1);
        let (near, high) = (least(count.max((NEAR_SHARE * width as f32) as usize)), least(count));
        let set = |is_member: &dyn Fn(usize) -> bool| {
            let mut set = BitSet::empty(width);
            (0..width).filter(|&at| is_member(at)).for_each(|at| _ = set.insert(at as u32));
            set
        };
        let open = set(&|at| self.fractions[at] > 0.0);
        let near = set(&|at| self.loads[at] > near);
        let mut chosen = set(&|at| self.fractions[at] > 0.0 || self.loads[at] > high);

        let work = 10 * rows.num_words();
        let parts = control.map(ranges(rows.len(), control), work, |range| {
            let covered = |row| within(rows, row, &open).map(|at| self.fractions[at as usize]);
            let is_active =
                |&row: &usize| self.prices[row] > 0.0 || covered(row).sum::<f32>() < IDLE_COVER;
            let with_best = |row: usize| {
                let load = |&at: &u32| self.loads[at as usize].to_bits();
                let best = within(rows, row, &near).max_by_key(load);
                (row as u32, best.or_else(|| rows.members(row).max_by_key(load)).unwrap_or(0))
            };
            range.filter(is_active).map(with_best).collect::<Vec<_>>()
        });
        let (mut active, best): (Vec<u32>, Vec<u32>) = parts.into_iter().flatten().unzip();
        best.into_iter().for_each(|column| _ = chosen.insert(column));
        // Sweeps that go from neighbour to neighbour set off waves in the prices.
        self.rng.shuffle(&mut active);
        let (columns, mut position) = (chosen.iter().collect::<Vec<u32>>(), vec![0; width]);
        (0..).zip(&columns).for_each(|(at, &column)| position[column as usize] = at);
        let mut entries = Lists::with_capacity(active.len(), 0);
        for &row in &active {
            entries.push(within(rows, row as usize, &chosen).map(|at| position[at as usize]));
        }
        Core { columns, rows: active, entries }
    }

    /// Repairs a copy of the prices to get a bound, and judges the fractions.
    fn check(&mut self, question: &PartialCover, core: &Core, control: &Control) {
        let room = if question.allowance.limit() == 0 { 0.0 } else { self.allowance_price };
        let (mut prices, mut loads) = (self.prices.clone(), core.pick(&self.loads));
        let room_in = |_, columns: &[u32], loads: &[f32]| 1.0 - largest(loads, columns);
        repair(|| core.iter(), &mut prices, &mut loads, |row| self.most_price(row), room_in);
        // Raised prices may overload a column outside the core.
        loads.resize(self.loads.len(), 0.0);
        load_columns(&question.rows, &prices, &mut loads, control);
        for (prices, mut loads) in [(&prices, loads), (&self.prices, self.loads.clone())] {
            if question.p < loads.len() {
                loads.select_nth_unstable_by(question.p, |a, b| b.total_cmp(a));
                loads.truncate(question.p);
            }
            let gap = (f64::from(room) + total(&loads) - total(prices)) as f32;
            self.gap = self.gap.min(gap);
            if gap < 0.0 && self.proof.is_none() {
                self.proof = Prices::refuting(question, prices, self.allowance_price);
            }
        }

        // What the fractions leave uncovered is left out, or takes a part of another center.
        let fractions = core.pick(&self.fractions);
        let mut needed = total(&fractions) as f32 - question.p as f32;
        for (row, columns) in core.iter() {
            needed += self.most_price(row).min(1.0) * (1.0 - sum(&fractions, columns)).max(0.0);
        }
        self.least_gap = room - needed;
    }

    fn most_price(&self, row: usize) -> f32 {
        self.allowance_price * self.shares[row]
    }

    /// Some sweeps over the core. After each, the ceiling moves so that p columns are open in all.
    fn ascend(&mut self, core: &Core, p: usize, control: &Control) {
        let penalty = penalty(core.entries.items().len(), core.rows.len());
        let (mut fractions, mut trials) = (core.pick(&self.fractions), core.pick(&self.loads));
        trials.iter_mut().zip(&fractions).for_each(|(load, x)| *load = x + penalty * (*load - 1.0));
        let mut ceiling = 1.0f32;
        for _ in (0..SWEEPS).take_while(|_| !control.stopped()) {
            for (row, columns) in core.iter() {
                let (most, price) = (self.most_price(row), &mut self.prices[row]);
                let step = DAMPING * newton_step::<false>(&trials, columns, 1.0);
                let change = (step / penalty).min(most - *price).max(-*price);
                move_dual(price, change, &mut trials, columns, penalty);
            }
            let open = trials.iter().map(|&trial| larger(trial, 0.0)).sum::<f32>();
            let active = trials.iter().filter(|&&trial| trial > -0.01).count();
            let rise = (open - p as f32) / (active as f32 + 1.0) / penalty;
            let rise = (ceiling + rise).clamp(0.5, 2.0) - ceiling;
            ceiling += rise;
            trials.iter_mut().for_each(|trial| *trial -= rise * penalty);
            update_multipliers::<false>(&mut trials, &mut fractions);
        }
        core.columns.iter().zip(fractions).for_each(|(&at, x)| self.fractions[at as usize] = x);
        let allowance_price = (self.allowance_price / ceiling).clamp(1e-4, 1e6);
        self.is_steady = (allowance_price / self.allowance_price - 1.0).abs() < 0.05;
        self.prices.iter_mut().for_each(|price| *price *= allowance_price / self.allowance_price);
        // A gap from a ceiling that was far off says nothing.
        self.gap = if self.is_steady { self.gap } else { f32::INFINITY };
        self.allowance_price = allowance_price;
    }
}

impl Core {
    fn iter(&self) -> impl Iterator<Item = (usize, &[u32])> {
        self.rows.iter().map(|&row| row as usize).zip(self.entries.iter())
    }

    fn pick(&self, values: &[f32]) -> Vec<f32> {
        self.columns.iter().map(|&column| values[column as usize]).collect()
    }
}

fn total(values: &[f32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum()
}

#[inline(always)]
fn within<'a>(rows: &'a BitRows, row: usize, set: &'a BitSet) -> impl Iterator<Item = u32> + 'a {
    rows.row(row).iter().flat_map(|word| {
        ones(word.bits & set.words()[word.at as usize]).map(|bit| 64 * word.at + bit)
    })
}

/// One part of `0..len` for each thread.
fn ranges(len: usize, control: &Control) -> impl Iterator<Item = Range<usize>> {
    let threads = control.threads();
    (0..threads).map(move |part| part * len / threads..(part + 1) * len / threads)
}

/// Writes each column's load, and returns the number of words that took.
fn load_columns(rows: &BitRows, prices: &[f32], loads: &mut [f32], control: &Control) -> usize {
    let work = 8 * rows.num_words();
    let parts = match control.pool_for(work) {
        Some(_) => {
            control.map(ranges(rows.len(), control), work, |part| add_up(rows, prices, part))
        }
        None => vec![add_up(rows, prices, 0..rows.len())],
    };
    loads.fill(0.0);
    for (blocks, _) in &parts {
        loads.iter_mut().zip(blocks.as_flattened().as_flattened()).for_each(|(sum, x)| *sum += x);
    }
    parts.iter().map(|part| part.1).sum()
}

vectorised! {
    /// The loads from some of the rows, in blocks of 64, and the number of words that took.
    fn add_up(rows: &BitRows, prices: &[f32], part: Range<usize>) -> (Vec<[[f32; 8]; 8]>, usize) {
        let (mut blocks, mut words) = (vec![[[0.0f32; 8]; 8]; rows.width().div_ceil(64)], 0);
        for row in part.filter(|&row| prices[row] > 0.0) {
            let price = prices[row];
            words += rows.row(row).len();
            for word in rows.row(row) {
                let block = &mut blocks[word.at as usize];
                for (cells, byte) in block.iter_mut().zip(word.bits.to_le_bytes()) {
                    let masks = &BYTE_MASKS[byte as usize];
                    let masked = |lane: usize| f32::from_bits(price.to_bits() & masks[lane]);
                    *cells = std::array::from_fn(|lane| cells[lane] + masked(lane));
                }
            }
        }
        (blocks, words)
    }
}
