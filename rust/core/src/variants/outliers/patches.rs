//! Lowers the demand that p columns leave uncovered, one patch of them at a time.
//!
//! A patch is annealed while the other columns stay, and changes only if it loses no more than
//! before. So gains in different places add up, which they do not when one chain must find its best
//! everywhere at once. A patch is two ranges of columns, so that centers can change regions.

use super::PartialCover;
use super::annealing::{Heat, chain};
use super::swaps::PartialSwaps;
use crate::base::control::{Control, Stopped};

/// The most open columns in a patch.
const PATCH: usize = 48;

/// Better columns than the distinct `start`, if about `work` steps on each thread find any. The
/// temperature falls through the two `shares` of a center's part of the allowance.
///
/// Neighbouring columns should be near each other.
pub fn cool(
    question: &PartialCover,
    start: &[u32],
    shares: (f64, f64),
    work: usize,
    seed: u64,
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    let (threads, mut rng) = (control.threads(), fastrand::Rng::with_seed(seed));
    let part = (question.allowance.limit() + 1) as f64 / question.p.max(1) as f64;
    let run = |question: &PartialCover, start: &[u32], work: usize, seed: u64| {
        let mut swaps = PartialSwaps::new(question, start);
        let heat = Heat::Falling { hot: shares.0 * part, cold: shares.1 * part };
        let end = swaps.work + work;
        let rng = &mut fastrand::Rng::with_seed(seed);
        let best = chain(&mut swaps, rng, heat, end, || control.stopped());
        control.count(swaps.work);
        best
    };
    let mut open = start[..start.len().min(question.p)].to_vec();
    if open.len() <= PATCH {
        let seeds: Vec<u64> = (0..threads).map(|_| rng.u64(..)).collect();
        let ends = control.map(seeds, work, |seed| run(question, &open, work, seed));
        control.check()?;
        return Ok(ends.into_iter().min().expect("there is a chain").1);
    }

    open.sort_unstable();
    let count = open.len().div_ceil(PATCH);
    let count = count.next_multiple_of(threads.min(count));
    let work = work / count.div_ceil(threads);
    let mut patches = patches(&open, question.sites.len() as u32, count, &mut rng);
    // Centers that are yet to open go to the first patch.
    let mut spare = question.p - open.len();
    for batch in patches.chunks_mut(threads) {
        let tasks: Vec<_> = batch
            .iter()
            .map(|columns| (columns, std::mem::take(&mut spare), rng.u64(..)))
            .collect();
        let ends = control.map(tasks, work, |(columns, spare, seed)| {
            let (mut inside, mut outside) = (Vec::new(), Vec::new());
            for &column in &open {
                match columns.binary_search(&column) {
                    Ok(at) => inside.push(at as u32),
                    Err(_) => outside.push(column),
                }
            }
            let patch = question.patch(inside.len() + spare, columns, &outside, control);
            let (_, best) = run(&patch, &inside, work, seed);
            best.iter().map(|&at| columns[at as usize]).collect::<Vec<u32>>()
        });
        control.check()?;
        open.retain(|column| batch.iter().all(|columns| columns.binary_search(column).is_err()));
        open.extend(ends.concat());
    }
    Ok(open)
}

/// Deals all columns into `count` ascending lists, each with an equal part of the sorted `open`.
fn patches(open: &[u32], width: u32, count: usize, rng: &mut fastrand::Rng) -> Vec<Vec<u32>> {
    let turn = rng.usize(..open.len());
    let cut = |range: usize| open[(turn + range * open.len() / (2 * count)) % open.len()];
    let mut ranges: Vec<usize> = (0..2 * count).collect();
    rng.shuffle(&mut ranges);
    let columns = |&range: &usize| {
        let (first, end) = (cut(range), cut(range + 1));
        (first..if end < first { end + width } else { end }).map(move |column| column % width)
    };
    let patch = |pair: &[usize]| {
        let mut columns: Vec<u32> = pair.iter().flat_map(columns).collect();
        columns.sort_unstable();
        columns
    };
    ranges.chunks(2).map(patch).collect()
}
