//! Zero-half cuts (Caprara and Fischetti, 1996).
//!
//! Half the sum of some rows is a valid row. Rounding its coefficients up keeps it valid since
//! `x >= 0`, and then its left side is whole, so its right side can be rounded up too.
//!
//! In a multicover, a column near 1 has an odd coefficient rounded down instead, by adding
//! `-x >= -1` to the sum. That loses `1 - x` where rounding up loses `x`.

use rustc_hash::FxHashSet;

use super::parity::{CutLimits, System};
use crate::base::control::Control;
use crate::prover::lp::{Lp, Model};

/// The cuts worth having where the simplex method solves the LP.
const SIMPLEX_CUTS: CutLimits = CutLimits { surplus: 0.3, loss: 0.9, needs: 14, uses: 2 };
/// The cuts worth having where an ascent solves the LP.
const ASCENT_CUTS: CutLimits = CutLimits { surplus: 0.5, loss: 0.95, needs: 10, uses: 1 };
/// The most threads that share the root's search for cuts.
const MOST_THREADS: usize = 8;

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

/// Up to `most` cuts that the LP's solution violates, the deepest first. Each elimination takes
/// the columns in another order. Adds to `work`.
pub fn separate(
    (model, lp): (&Model, &Lp),
    most: usize,
    eliminations: usize,
    rng: &mut fastrand::Rng,
    work: &mut u64,
    control: &Control,
) -> Vec<Cut> {
    let mut is_high = vec![false; model.width()];
    let loss = |(column, value): (u16, f64)| {
        is_high[column as usize] = model.is_bounded && value > 0.5;
        (column, if is_high[column as usize] { 1.0 - value } else { value })
    };
    let mut support: Vec<(u16, f64)> = lp.support().into_iter().map(loss).collect();
    support.retain(|&(_, value)| value > 1e-3);
    let limits = if lp.is_exact() { &SIMPLEX_CUTS } else { &ASCENT_CUTS };
    let mut system = System::new(model, lp.surplus(), &support, &is_high, limits);
    let mut found = if lp.is_exact() {
        system.search_whole(eliminations, rng);
        *work += system.work;
        system.found
    } else {
        *work += 12 * model.size() as u64;
        in_windows(&system, eliminations, rng, work, control)
    };

    // Cuts from the same few rows say much the same, so each row may be summed in only a few.
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut uses = vec![0; model.height()];
    found.retain(|(_, parents)| {
        let fresh = parents.iter().map(|&row| uses[row as usize]).sum::<usize>()
            <= limits.uses * parents.len();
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

/// What [`System::search_windows`] finds, on all the threads of `control`.
fn in_windows(
    system: &System,
    times: usize,
    rng: &mut fastrand::Rng,
    work: &mut u64,
    control: &Control,
) -> Vec<(f64, Vec<u16>)> {
    let threads = control.threads().min(MOST_THREADS);
    let rngs: Vec<_> = (0..threads).map(|_| rng.fork()).collect();
    let systems = control.map(rngs, usize::MAX, |mut rng| {
        let mut system = system.clone();
        system.search_windows(times as f64 / threads as f64, &mut rng, control);
        system
    });
    *work += systems.iter().map(|system| 3 * system.work / 2).sum::<u64>();
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    for (depth, mut rows) in systems.into_iter().flat_map(|system| system.found) {
        rows.sort_unstable();
        if threads == 1 || seen.insert(rows.clone()) {
            found.push((depth, rows));
        }
    }
    found
}
