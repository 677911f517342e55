//! Zero-half cuts (Caprara and Fischetti, 1996), found by elimination modulo 2 as in Koster,
//! Zymolka and Kutschka (2009).
//!
//! Half the sum of some rows is a valid row. Rounding its coefficients up keeps it valid since
//! `x >= 0`, and then its left side is whole, so its right side can be rounded up too.

use std::collections::HashSet;

use super::inverse::Real;
use super::model::Model;
use super::simplex::Basis;
use crate::bits::ones;
use crate::engine::knob;

/// A sum of rows is violated by half of what its surplus and its odd columns leave of 1.
const MOST_LOSS: Real = 0.9;

/// A row derived from others.
pub struct Cut {
    /// The rows that were summed.
    pub parents: Vec<u16>,
    pub columns: Vec<u16>,
    pub needs: u32,
}

impl Cut {
    fn derive(model: &Model, parents: Vec<u16>, sums: &mut [u16]) -> Self {
        let mut touched = Vec::new();
        for &column in parents.iter().flat_map(|&row| &model.rows[row as usize]) {
            if sums[column as usize] == 0 {
                touched.push(column);
            }
            sums[column as usize] += 1;
        }
        touched.sort_unstable();
        let halved = |column: u16| {
            std::iter::repeat_n(
                column,
                std::mem::take(&mut sums[column as usize]).div_ceil(2) as usize,
            )
        };
        let needs =
            parents.iter().map(|&row| model.info[row as usize].needs).sum::<u32>().div_ceil(2);
        Self { columns: touched.into_iter().flat_map(halved).collect(), parents, needs }
    }
}

/// A sum of rows modulo 2.
#[derive(Clone)]
struct Sum {
    /// Bits for the basic columns with an odd coefficient, then bits for the rows in the sum.
    bits: Vec<u64>,
    odd: bool,
    surplus: Real,
    size: u32,
}

/// Up to `most` cuts that the basis's solution violates, the deepest first. Adds to `work`.
pub fn separate(
    model: &Model,
    basis: &Basis,
    most: usize,
    rng: &mut fastrand::Rng,
    work: &mut u64,
) -> Vec<Cut> {
    let mut support: Vec<(u16, Real)> =
        basis.basic.iter().copied().zip(basis.values.iter().copied()).collect();
    support.retain(|&(_, value)| value > 1e-3);
    let rows: Vec<u16> =
        (0..model.height() as u16).filter(|&row| basis.surplus[row as usize] < 0.5).collect();
    let most_needs = knob("CUTNEEDS", 20.0) as u32;

    let mut found: Vec<(Real, Vec<u16>)> = Vec::new();
    let mut seen = HashSet::new();
    for attempt in 0..knob("CUTTRIES", 3.0) as usize {
        let noise = if attempt == 0 { 0.0 } else { 1.0 };
        support.sort_by_cached_key(|&(_, value)| {
            std::cmp::Reverse((value * (1.0 + noise * rng.f32() as Real)).to_bits())
        });
        let split = support.len().div_ceil(64);
        let mut sums = initial_sums(model, basis, &support, &rows);
        rng.shuffle(&mut sums);
        let mut consider = |sum: &mut Sum| {
            let members = |bits| positions(bits).map(|at| rows[at]);
            (sum.surplus, sum.size) = (0.0, 0);
            for row in members(&sum.bits[split..]) {
                sum.surplus += basis.surplus[row as usize].max(0.0);
                sum.size += model.info[row as usize].needs;
            }
            let add =
                |loss: Real, at: usize| Some(loss + support[at].1).filter(|&loss| loss < MOST_LOSS);
            if sum.odd
                && sum.surplus < MOST_LOSS
                && sum.size < 2 * most_needs
                && let Some(loss) = positions(&sum.bits[..split]).try_fold(sum.surplus, add)
            {
                let parents: Vec<u16> = members(&sum.bits[split..]).collect();
                if seen.insert(parents.clone()) {
                    found.push(((1.0 - loss) / (sum.size as Real).sqrt(), parents));
                }
            }
        };
        for at in 0..support.len() {
            let has = |sum: &Sum| sum.bits[at / 64] >> (at % 64) & 1 == 1;
            let price = |&row: &usize| sums[row].size + (sums[row].surplus * 50.0) as u32;
            let Some(pivot) = (0..sums.len()).filter(|&row| has(&sums[row])).min_by_key(price)
            else {
                continue;
            };
            let pivot = sums.swap_remove(pivot);
            *work += 4 * sums.len() as u64;
            sums.retain_mut(|sum| {
                if has(sum) {
                    sum.bits.iter_mut().zip(&pivot.bits).for_each(|(bits, other)| *bits ^= other);
                    sum.odd ^= pivot.odd;
                    consider(sum);
                    *work += 100;
                }
                sum.size < 4 * most_needs && sum.surplus < 1.0
            });
        }
    }

    // Cuts from the same few rows say much the same, so each row may father only a few.
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; model.height()];
    let most_uses = knob("CUTUSES", 2.0) as usize;
    found.retain(|(_, parents)| {
        let fresh = parents.iter().map(|&row| uses[row as usize]).sum::<usize>()
            <= most_uses * parents.len();
        if fresh {
            parents.iter().for_each(|&row| uses[row as usize] += 1);
        }
        fresh
    });
    let mut sums = vec![0; model.width()];
    found
        .into_iter()
        .take(most)
        .map(|(_, parents)| Cut::derive(model, parents, &mut sums))
        .collect()
}

fn positions(bits: &[u64]) -> impl Iterator<Item = usize> {
    bits.iter()
        .enumerate()
        .flat_map(|(at, &word)| ones(word).map(move |bit| 64 * at + bit as usize))
}

fn initial_sums(model: &Model, basis: &Basis, support: &[(u16, Real)], rows: &[u16]) -> Vec<Sum> {
    let split = support.len().div_ceil(64);
    let mut position = vec![usize::MAX; model.width()];
    support.iter().enumerate().for_each(|(at, &(column, _))| position[column as usize] = at);
    let sum = |(at, &row): (usize, &u16)| {
        let mut bits = vec![0; split + rows.len().div_ceil(64)];
        bits[split + at / 64] = 1 << (at % 64);
        let odd = model.rows[row as usize].iter().map(|&column| position[column as usize]);
        odd.filter(|&at| at != usize::MAX).for_each(|at| bits[at / 64] ^= 1 << (at % 64));
        let size = model.info[row as usize].needs;
        Sum { bits, odd: size % 2 == 1, surplus: basis.surplus[row as usize].max(0.0), size }
    };
    rows.iter().enumerate().map(sum).collect()
}
