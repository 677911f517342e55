//! Zero-half cuts (Caprara and Fischetti, 1996), found by elimination modulo 2 as in Koster,
//! Zymolka and Kutschka (2009).
//!
//! Half the sum of some rows is a valid row. Rounding its coefficients up keeps it valid since
//! `x >= 0`, and then its left side is whole, so its right side can be rounded up too.
//!
//! In a multicover, a column near 1 has an odd coefficient rounded down instead, by adding
//! `-x >= -1` to the sum. That loses `1 - x` where rounding up loses `x`.

use rustc_hash::FxHashSet;

use super::basis::Basis;
use super::model::Model;
use crate::bits::ones;
use crate::parameters::prover::{MOST_LOSS, MOST_NEEDS, MOST_USES};

/// A row derived from others.
pub struct Cut {
    /// The rows that were summed.
    pub parents: Vec<u16>,
    /// The columns whose upper bounds were added to them.
    pub lowered: Vec<u16>,
    pub columns: Vec<u16>,
    pub needs: u32,
}

impl Cut {
    fn derive(model: &Model, parents: Vec<u16>, is_high: &[bool], sums: &mut [u16]) -> Self {
        let mut touched = Vec::new();
        for &column in parents.iter().flat_map(|&row| &model.rows[row as usize]) {
            if sums[column as usize] == 0 {
                touched.push(column);
            }
            sums[column as usize] += 1;
        }
        touched.sort_unstable();
        let is_lowered =
            |&&column: &&u16| is_high[column as usize] && sums[column as usize] % 2 == 1;
        let lowered: Vec<u16> = touched.iter().filter(is_lowered).copied().collect();
        lowered.iter().for_each(|&column| sums[column as usize] -= 1);
        let halved = |column: u16| {
            std::iter::repeat_n(
                column,
                std::mem::take(&mut sums[column as usize]).div_ceil(2) as usize,
            )
        };
        let needs = parents.iter().map(|&row| model.info[row as usize].needs).sum::<u32>();
        let needs = needs.saturating_sub(lowered.len() as u32).div_ceil(2);
        Self { columns: touched.into_iter().flat_map(halved).collect(), parents, lowered, needs }
    }
}

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Sum {
    /// Bits for the basic columns with an odd coefficient, then bits for the rows in the sum.
    bits: Vec<u64>,
    odd: bool,
    /// How many rows it has.
    size: u32,
    /// Makes sums with slack or long rows the last to be used as pivots.
    penalty: u32,
}

/// Up to `most` cuts that the basis's solution violates, the deepest first. Each elimination takes
/// the columns in another order. Adds to `work`.
pub fn separate(
    model: &Model,
    basis: &Basis,
    most: usize,
    eliminations: usize,
    rng: &mut fastrand::Rng,
    work: &mut u64,
) -> Vec<Cut> {
    let mut is_high = vec![false; model.width()];
    let loss = |(column, value): (u16, f64)| {
        is_high[column as usize] = model.is_bounded && value > 0.5;
        (column, if is_high[column as usize] { 1.0 - value } else { value })
    };
    let mut support: Vec<(u16, f64)> = basis.support().map(loss).collect();
    support.retain(|&(_, value)| value > 1e-3);
    let rows: Vec<u16> =
        (0..model.height() as u16).filter(|&row| basis.surplus[row as usize] < 0.3).collect();

    let mut found: Vec<(f64, Vec<u16>)> = Vec::new();
    let (mut seen, mut holders) = (FxHashSet::default(), Vec::new());
    for attempt in 0..eliminations {
        let noise = if attempt == 0 { 0.0 } else { 1.0 };
        support.sort_by_cached_key(|&(_, value)| {
            std::cmp::Reverse((value * (1.0 + noise * rng.f64())).to_bits())
        });
        let split = support.len().div_ceil(64);
        let mut sums = initial_sums(model, basis, (&support, &is_high), &rows);
        rng.shuffle(&mut sums);
        let mut consider = |sum: &Sum| {
            let add =
                |loss: f64, at: usize| Some(loss + support[at].1).filter(|&loss| loss < MOST_LOSS);
            let Some(mut loss) = positions(&sum.bits[..split]).try_fold(0.0, add) else { return };
            let parents: Vec<u16> = positions(&sum.bits[split..]).map(|at| rows[at]).collect();
            loss += parents.iter().map(|&row| basis.surplus[row as usize].max(0.0)).sum::<f64>();
            let size: usize = parents.iter().map(|&row| model.rows[row as usize].len()).sum();
            let needs: u32 = parents.iter().map(|&row| model.info[row as usize].needs).sum();
            if loss < MOST_LOSS && needs < 2 * MOST_NEEDS && seen.insert(parents.clone()) {
                found.push(((1.0 - loss) / (size as f64).sqrt(), parents));
            }
        };
        // Each sum's word for the columns at hand, side by side for a quick scan.
        let mut words: Vec<u64> = Vec::new();
        for at in 0..support.len() {
            if at % 64 == 0 {
                words = sums.iter().map(|sum| sum.bits[at / 64]).collect();
            }
            holders.clear();
            for (block, words) in words.chunks(64).enumerate() {
                let has = words.iter().rev().fold(0, |has, word| has << 1 | word >> (at % 64) & 1);
                holders.extend(ones(has).map(|bit| 64 * block + bit as usize));
            }
            let Some(&pivot) =
                holders.iter().min_by_key(|&&row| sums[row].size + sums[row].penalty)
            else {
                continue;
            };
            let pivot = sums[pivot].clone();
            *work += (sums.len() / 2 + 40 * holders.len()) as u64;
            for &row in holders.iter().rev() {
                let sum = &mut sums[row];
                sum.bits.iter_mut().zip(&pivot.bits).for_each(|(bits, other)| *bits ^= other);
                words[row] = sum.bits[at / 64];
                sum.odd ^= pivot.odd;
                sum.penalty = sum.penalty.max(pivot.penalty);
                sum.size = sum.bits[split..].iter().map(|bits| bits.count_ones()).sum();
                if sum.size == 0 || sum.size > 3 * MOST_NEEDS {
                    sums.swap_remove(row);
                    words.swap_remove(row);
                } else if sum.odd && sum.size < 2 * MOST_NEEDS {
                    consider(sum);
                }
            }
        }
    }

    // Cuts from the same few rows say much the same, so each row may father only a few.
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; model.height()];
    found.retain(|(_, parents)| {
        let fresh = parents.iter().map(|&row| uses[row as usize]).sum::<usize>()
            <= MOST_USES * parents.len();
        if fresh {
            parents.iter().for_each(|&row| uses[row as usize] += 1);
        }
        fresh
    });
    let mut sums = vec![0; model.width()];
    found
        .into_iter()
        .take(most)
        .map(|(_, parents)| Cut::derive(model, parents, &is_high, &mut sums))
        .collect()
}

fn positions(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter()
        .enumerate()
        .flat_map(|(at, &word)| ones(word).map(move |bit| 64 * at + bit as usize))
}

fn initial_sums(
    model: &Model,
    basis: &Basis,
    (support, is_high): (&[(u16, f64)], &[bool]),
    rows: &[u16],
) -> Vec<Sum> {
    let split = support.len().div_ceil(64);
    let mut position = vec![usize::MAX; model.width()];
    support.iter().enumerate().for_each(|(at, &(column, _))| position[column as usize] = at);
    let sum = |(at, &row): (usize, &u16)| {
        let mut bits = vec![0; split + rows.len().div_ceil(64)];
        bits[split + at / 64] = 1 << (at % 64);
        let odd = model.rows[row as usize].iter().map(|&column| position[column as usize]);
        odd.filter(|&at| at != usize::MAX).for_each(|at| bits[at / 64] ^= 1 << (at % 64));
        let needs = model.info[row as usize].needs;
        let penalty = needs.saturating_sub(1) + (50.0 * basis.surplus[row as usize]) as u32;
        let entries = if model.is_bounded { &model.rows[row as usize] } else { &[] };
        let high = entries.iter().filter(|&&column| is_high[column as usize]).count();
        Sum { bits, odd: (needs as usize + high) % 2 == 1, size: 1, penalty }
    };
    rows.iter().enumerate().map(sum).collect()
}
