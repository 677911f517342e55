//! Drops dominated clients and sites until none is left.
//!
//! A client that is nowhere farther than another is served whenever that one is. A site that is
//! nowhere nearer than another can give way to it in any solution. So the optimum is kept.

use super::ranked::Ranked;
use crate::base::control::{Control, Stopped};

/// Lines that are compared with the survivors so far in one parallel step.
const BATCH: usize = 128;
const LANES: usize = 64;
const TILE: usize = 32;

/// The narrowest type that holds the ranks lets one instruction compare the most of them.
trait Rank: Copy + Ord + Default + Into<u64> + Send + Sync {
    fn narrow(rank: u32) -> Self;
}

macro_rules! rank {
    ($($width:ty),*) => {$(
        impl Rank for $width {
            fn narrow(rank: u32) -> Self {
                rank as $width
            }
        }
    )*};
}
rank!(u8, u16, u32);

/// What survives. Of identical clients or sites, the first does.
pub fn reduce(ranked: &Ranked, control: &Control) -> Result<Ranked, Stopped> {
    match ranked.top() {
        0..=0xFF => reduce_as::<u8>(ranked, control),
        0x100..=0xFFFF => reduce_as::<u16>(ranked, control),
        _ => reduce_as::<u32>(ranked, control),
    }
}

fn reduce_as<T: Rank>(ranked: &Ranked, control: &Control) -> Result<Ranked, Stopped> {
    let mut cells: Vec<T> = ranked.ranks.iter().map(|&rank| T::narrow(rank)).collect();
    let mut rows: Vec<u32> = (0..ranked.clients.len() as u32).collect();
    let mut columns: Vec<u32> = (0..ranked.sites.len() as u32).collect();
    let mut heirs = columns.clone();
    for pass in 0.. {
        let of_clients = pass % 2 == 0;
        let (lines, width) =
            if of_clients { (&mut rows, columns.len()) } else { (&mut columns, rows.len()) };
        let winners = winners(&cells, width, of_clients, control)?;
        let kept: Vec<usize> = (0..lines.len()).filter(|&line| winners[line] == line).collect();
        // The other side was reduced against these very lines.
        if pass > 0 && kept.len() == lines.len() {
            break;
        }
        if !of_clients {
            for heir in &mut heirs {
                *heir = lines[winners[lines.partition_point(|line| line < heir)]];
            }
        }
        *lines = kept.iter().map(|&line| lines[line]).collect();
        cells = transpose(&cells, width, &kept);
    }
    Ok(ranked.restrict(&rows, &columns, &heirs))
}

/// For each line, a surviving line that dominates it, or else itself.
fn winners<T: Rank>(
    cells: &[T],
    width: usize,
    higher_wins: bool,
    control: &Control,
) -> Result<Vec<usize>, Stopped> {
    let line = |index: usize| &cells[index * width..][..width];
    let count = cells.len() / width;
    // Only a line with a better sum can dominate, or an identical one, so it suffices to look back.
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_cached_key(|&index| {
        let sum: u64 = line(index).iter().map(|&rank| rank.into()).sum();
        if higher_wins { !sum } else { sum }
    });
    // Where a line is lowest, few others are as low: one look there settles most pairs.
    let probes: Vec<(usize, T)> = (0..count).map(|index| lowest(line(index))).collect();
    let is_below = |low: usize, high: usize| {
        let (place, rank) = probes[high];
        cells[low * width + place] <= rank && nowhere_above(line(low), line(high))
    };

    let mut winners: Vec<usize> = (0..count).collect();
    let mut rivals = Vec::new();
    for batch in order.chunks(BATCH) {
        let settled = rivals.len();
        rivals.extend_from_slice(batch);
        let work = batch.len() * rivals.len() * 8;
        let found = control.map(batch.iter().enumerate(), work, |(at, &index)| {
            rivals[..settled + at].iter().copied().find(|&rival| {
                if higher_wins { is_below(index, rival) } else { is_below(rival, index) }
            })
        });
        control.check()?;
        rivals.truncate(settled);
        for (&index, found) in batch.iter().zip(found) {
            match found {
                Some(rival) => winners[index] = winners[rival],
                None => rivals.push(index),
            }
        }
    }
    Ok(winners)
}

fn lowest<T: Rank>(line: &[T]) -> (usize, T) {
    let least = line.iter().copied().fold(line[0], T::min);
    (line.iter().position(|&rank| rank == least).unwrap_or(0), least)
}

fn nowhere_above<T: Rank>(low: &[T], high: &[T]) -> bool {
    // No branch within a chunk, so that it compiles to vector comparisons.
    let holds = |(low, high): (&[T], &[T])| {
        low.iter().zip(high).fold(true, |holds, (low, high)| holds & (low <= high))
    };
    low.chunks(LANES).zip(high.chunks(LANES)).all(holds)
}

/// The `kept` lines as columns.
fn transpose<T: Rank>(cells: &[T], width: usize, kept: &[usize]) -> Vec<T> {
    let mut turned = vec![T::default(); width * kept.len()];
    for (tile, lines) in kept.chunks(TILE).enumerate() {
        for (place, target) in turned.chunks_mut(kept.len()).enumerate() {
            for (cell, &line) in target[tile * TILE..].iter_mut().zip(lines) {
                *cell = cells[line * width + place];
            }
        }
    }
    turned
}
