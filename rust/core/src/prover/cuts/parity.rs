//! Finds sets of rows whose sum is nearly even, by elimination modulo 2 (Koster, Zymolka and
//! Kutschka, 2009). It only suggests cuts.
//!
//! A cut's rows lie close together, so in a large model many small windows beat one elimination.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::base::bits::ones;
use crate::base::control::Control;
use crate::base::lists::Lists;
use crate::prover::lp::{GONE, Model, renumbered};

/// The rows of a window: a neighbourhood that is eliminated on its own.
const WINDOW: usize = 128;
/// A window's columns are ordered by their values, times a random factor of up to 1 plus this.
const NOISE: f64 = 8.0;

/// What makes a cut worth having.
pub struct CutLimits {
    /// Rows with more surplus than this are not summed.
    pub surplus: f64,
    /// A sum of rows is violated by half of what its surplus and its odd columns leave of 1.
    pub loss: f64,
    /// Cuts with a larger right-hand side are dense, and slow the LP more than they lift it.
    pub needs: u32,
    /// The most cuts of one round that a row takes part in.
    pub uses: usize,
}

/// A nearly tight row.
#[derive(Clone)]
struct Row {
    position: u16,
    is_cut: bool,
    /// Whether its right side is odd, once the columns near 1 are complemented.
    odd: bool,
    surplus: f64,
    needs: u32,
    len: usize,
}

/// A sum of rows modulo 2.
#[derive(Clone, Copy)]
struct Sum {
    /// Where its bits start: first for the columns with an odd coefficient, then for its rows.
    start: usize,
    odd: bool,
    /// How many rows it has.
    size: u32,
    /// Makes sums with slack or long rows the last to be used as pivots.
    penalty: u32,
    /// Stands for its set of rows.
    hash: u64,
}

/// The nearly tight rows modulo 2, on the columns whose rounding loses something.
#[derive(Clone)]
pub struct System {
    rows: Vec<Row>,
    losses: Vec<f64>,
    odd_columns: Lists<u16>,
    seen: FxHashSet<u64>,
    limits: &'static CutLimits,
    /// The depth of each violated sum's cut, and its rows.
    pub found: Vec<(f64, Vec<u16>)>,
    pub work: u64,
}

impl System {
    /// `support` has the loss of each column that has one.
    pub fn new(
        model: &Model,
        surplus: &[f64],
        support: &[(u16, f64)],
        is_high: &[bool],
        limits: &'static CutLimits,
    ) -> Self {
        let mut position = vec![GONE; model.width()];
        (0..).zip(support).for_each(|(at, pair)| position[pair.0 as usize] = at);
        let (mut rows, mut odd_columns, mut kept) = (Vec::new(), Lists::default(), Vec::new());
        for at in (0..model.height()).filter(|&at| surplus[at] < limits.surplus) {
            let (entries, info) = (&model.rows[at], model.info[at]);
            let met = renumbered(entries, &position, &mut kept);
            let odd = met.chunk_by(|a, b| a == b).filter(|same| same.len() % 2 == 1);
            odd_columns.push(odd.map(|same| same[0]));
            let bounded = if model.is_bounded { entries } else { &[] };
            let high = bounded.iter().filter(|&&column| is_high[column as usize]).count();
            rows.push(Row {
                position: at as u16,
                is_cut: info.is_cut,
                odd: (info.needs as usize + high) % 2 == 1,
                surplus: surplus[at],
                needs: info.needs,
                len: entries.len(),
            });
        }
        Self {
            rows,
            losses: support.iter().map(|pair| pair.1).collect(),
            odd_columns,
            seen: FxHashSet::default(),
            limits,
            found: Vec::new(),
            work: 0,
        }
    }

    /// Puts the columns that lose most first, but for a random factor of up to 1 + `noise`.
    fn sort(losses: &[f64], columns: &mut [u16], noise: f64, rng: &mut Rng) {
        columns.sort_by_cached_key(|&column| {
            std::cmp::Reverse((losses[column as usize] * (1.0 + noise * rng.f64())).to_bits())
        });
    }

    /// Eliminates in all rows at once, so many times.
    pub fn search_whole(&mut self, times: usize, rng: &mut Rng) {
        let mut order: Vec<u16> = (0..self.losses.len() as u16).collect();
        let rows: Vec<u16> = (0..self.rows.len() as u16).collect();
        let mut position = vec![0; order.len()];
        for attempt in 0..times {
            Self::sort(&self.losses, &mut order, f64::from(attempt > 0), rng);
            eliminate(self, &rows, &order, &mut position, rng);
        }
    }

    /// Eliminates in random windows, which cover each row so many times on average.
    pub fn search_windows(&mut self, times: f64, rng: &mut Rng, control: &Control) {
        let mut holders = vec![Vec::new(); self.losses.len()];
        for (row, columns) in (0u16..).zip(self.odd_columns.iter()) {
            columns.iter().for_each(|&column| holders[column as usize].push(row));
        }
        let is_seed = |&row: &u16| {
            !self.rows[row as usize].is_cut && !self.odd_columns[row as usize].is_empty()
        };
        let seeds: Vec<u16> = (0..self.rows.len() as u16).filter(is_seed).collect();
        let mut position = vec![0; self.losses.len()];
        // The last window that met each row, that grew through each column, and that has it.
        let mut met = vec![0; self.rows.len()];
        let (mut crossed, mut listed) = (vec![0; self.losses.len()], vec![0; self.losses.len()]);
        for number in 1..=(times * self.rows.len() as f64 / WINDOW as f64).ceil() as u32 {
            let Some(&seed) = rng.choice(&seeds).filter(|_| !control.stopped()) else { return };
            let is_new = |last: &mut u32| std::mem::replace(last, number) != number;
            let (mut window, mut next) = (vec![seed], 0);
            met[seed as usize] = number;
            while let Some(&row) = window.get(next).filter(|_| window.len() < WINDOW) {
                next += 1;
                let columns = &self.odd_columns[row as usize];
                for &column in columns.iter().filter(|_| !self.rows[row as usize].is_cut) {
                    if is_new(&mut crossed[column as usize]) {
                        let others = holders[column as usize].iter();
                        window.extend(others.filter(|&&other| is_new(&mut met[other as usize])));
                    }
                }
            }
            window.truncate(WINDOW);
            let entries = window.iter().flat_map(|&row| &self.odd_columns[row as usize]);
            let mut columns: Vec<u16> =
                entries.copied().filter(|&column| is_new(&mut listed[column as usize])).collect();
            Self::sort(&self.losses, &mut columns, NOISE, rng);
            self.work += 100 * (columns.len() + window.len()) as u64;
            eliminate(self, &window, &columns, &mut position, rng);
        }
    }

    /// Notes a sum with an odd right side, if its cut is violated.
    #[inline(always)]
    fn consider(
        &mut self,
        hash: u64,
        (odd, columns): (&[u64], &[u16]),
        (summed, rows): (&[u64], &[u16]),
    ) {
        let mut loss = 0.0;
        for (word, columns) in odd.iter().zip(columns.chunks(64)) {
            for bit in ones(*word) {
                loss += self.losses[columns[bit as usize] as usize];
                if loss >= self.limits.loss {
                    return;
                }
            }
        }
        let members = summed.iter().zip(rows.chunks(64));
        let members = members.flat_map(|(&word, rows)| {
            ones(word).map(|bit| &self.rows[rows[bit as usize] as usize])
        });
        let (surplus, len, needs) = members.clone().fold((0.0, 0, 0), |sums, row| {
            (sums.0 + row.surplus.max(0.0), sums.1 + row.len, sums.2 + row.needs)
        });
        loss += surplus;
        if loss < self.limits.loss && needs < 2 * self.limits.needs && self.seen.insert(hash) {
            self.found.push((
                (1.0 - loss) / (len as f64).sqrt(),
                members.map(|row| row.position).collect(),
            ));
        }
    }
}

vectorised! {
    fn eliminate(system: &mut System, rows: &[u16], columns: &[u16], position: &mut [u16], rng: &mut Rng) {
        (0..).zip(columns).for_each(|(at, &column)| position[column as usize] = at);
        let split = columns.len().div_ceil(64);
        let stride = split + rows.len().div_ceil(64);
        let (mut bits, mut sums) = (vec![0u64; stride * rows.len()], Vec::with_capacity(rows.len()));
        for (at, (&row, own)) in rows.iter().zip(bits.chunks_mut(stride.max(1))).enumerate() {
            own[split + at / 64] = 1 << (at % 64);
            for &column in &system.odd_columns[row as usize] {
                let at = position[column as usize] as usize;
                own[at / 64] |= 1 << (at % 64);
            }
            let Row { odd, surplus, needs, .. } = system.rows[row as usize];
            let penalty = needs.saturating_sub(1) + (50.0 * surplus) as u32;
            let hash = Rng::with_seed(row.into()).u64(..);
            sums.push(Sum { start: at * stride, odd, size: 1, penalty, hash });
        }
        rng.shuffle(&mut sums);
        // Each sum's word for the columns at hand, side by side for a quick scan.
        let (mut words, mut holders, mut pivot_bits) = (Vec::new(), Vec::new(), vec![0; stride]);
        for at in 0..columns.len() {
            if sums.is_empty() {
                break;
            }
            if at % 64 == 0 {
                words.clear();
                words.extend(sums.iter().map(|sum| bits[sum.start + at / 64]));
            }
            holders.clear();
            for (block, words) in words.chunks(64).enumerate() {
                let has = words.iter().enumerate().fold(0, |has, (bit, word)| has | (word >> (at % 64) & 1) << bit);
                holders.extend(ones(has).map(|bit| 64 * block + bit as usize));
            }
            let Some(&pivot) = holders.iter().min_by_key(|&&row| sums[row].size + sums[row].penalty) else {
                continue;
            };
            let pivot = sums[pivot];
            pivot_bits.copy_from_slice(&bits[pivot.start..][..stride]);
            system.work += (sums.len() / 2 + 40 * holders.len()) as u64;
            for &row in holders.iter().rev() {
                let sum = &mut sums[row];
                let own = &mut bits[sum.start..][..stride];
                own.iter_mut().zip(&pivot_bits).for_each(|(bits, other)| *bits ^= other);
                words[row] = own[at / 64];
                (sum.odd, sum.hash) = (sum.odd ^ pivot.odd, sum.hash ^ pivot.hash);
                sum.penalty = sum.penalty.max(pivot.penalty);
                sum.size = own[split..].iter().map(|bits| bits.count_ones()).sum();
                if sum.size == 0 || sum.size > 3 * system.limits.needs {
                    sums.swap_remove(row);
                    words.swap_remove(row);
                } else if sum.odd && sum.size < 2 * system.limits.needs {
                    system.consider(sum.hash, (&own[..split], columns), (&own[split..], rows));
                }
            }
        }
    }
}
