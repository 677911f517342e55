//! Finds the sets that contain, or lie within, no other.
//!
//! A subset shares its rarest member with its superset. So sparse sets are filed under that member,
//! and each is compared only with those filed under its own members. Dense sets go to
//! [`Supersets`]. Both give the same answer.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::supersets::{Supersets, report_later, within_no_earlier};
use crate::base::bits::{BitRows, Word, ones};
use crate::base::control::{Control, Stopped};

/// Beyond this many rows or columns, their order matters to the speed of the bitsets.
pub const FEWEST_ORDERED: usize = 1000;
/// A sparse set's supersets are sought through the rarest of this many of its first members.
const MEMBERS_TRIED: usize = 8;
/// With fewer sets than this, a table of supersets costs more to build than it saves.
const FEWEST_DENSE: usize = 1500;
/// With a smaller share of ones than this, a table of supersets costs more than it saves.
const LEAST_DENSITY: f64 = 0.01;
/// The most bits in a table of supersets.
const MOST_TABLE_BITS: usize = 1 << 30;

/// Sets between two looks at the clock.
const BATCH: usize = 32;

/// The non-empty rows that lie within no other, ascending. Of equal rows the first stays.
///
/// A site whose clients all belong to another site can be swapped for it in any cover.
pub fn maximal_rows(sets: &BitRows, control: &Control) -> Result<Vec<u32>, Stopped> {
    let counts = sets.counts();
    let mut order: Vec<u32> =
        (0..sets.len() as u32).filter(|&set| counts[set as usize] > 0).collect();
    order.sort_by_key(|&set| Reverse(counts[set as usize]));
    let mut kept = match is_dense(sets, &counts, order.len()) {
        true => maximal_by_table(sets, &order, control)?,
        false => maximal_by_files(Files::new(sets, &counts), &order, control)?,
    };
    kept.sort_unstable();
    Ok(kept)
}

/// The rows that contain no other, ascending. Of equal rows the first stays.
///
/// A client whose sites include all of another client's is covered whenever that one is.
pub fn minimal_rows(sets: &BitRows, control: &Control) -> Result<Vec<u32>, Stopped> {
    let counts = sets.counts();
    if let Some(empty) = counts.iter().position(|&count| count == 0) {
        return Ok(vec![empty as u32]);
    }
    let mut order: Vec<u32> = (0..sets.len() as u32).collect();
    order.sort_by_key(|&set| counts[set as usize]);
    // A table pays for each member of a set, and files only for each word.
    let is_tall = sets.len() * 4 > sets.width();
    let mut kept = match is_tall && is_dense(sets, &counts, order.len()) {
        true => minimal_by_table(sets, &order, control)?,
        false => minimal_by_files(Files::new(sets, &counts), &order, control)?,
    };
    kept.sort_unstable();
    Ok(kept)
}

fn is_dense(sets: &BitRows, counts: &[u32], len: usize) -> bool {
    let (size, bits) =
        (counts.iter().map(|&count| f64::from(count)).sum::<f64>(), len * sets.width());
    len >= FEWEST_DENSE && bits <= MOST_TABLE_BITS && size >= LEAST_DENSITY * bits as f64
}

/// `order` has the largest sets first, so a superset comes before its subsets.
fn maximal_by_table(sets: &BitRows, order: &[u32], control: &Control) -> Result<Vec<u32>, Stopped> {
    let table = Supersets::new(sets, order, control)?;
    let parts = control.map((0..table.len()).rev(), 500 * order.len(), |block| {
        control.check()?;
        let (kept, work) = within_no_earlier(&table, block);
        control.count(work);
        Ok(kept)
    });
    let parts = parts.into_iter().collect::<Result<Vec<_>, _>>()?;
    Ok(parts.iter().flatten().map(|&at| order[at]).collect())
}

fn maximal_by_files(
    mut files: Files,
    order: &[u32],
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    order.iter().for_each(|&set| files.insert(set));
    let (mut dominated, mut kept) = (vec![false; files.sets.len()], Vec::new());
    for &set in order {
        if dominated[set as usize] {
            continue;
        }
        if kept.len() % BATCH == BATCH - 1 {
            control.check()?;
        }
        kept.push(set);
        files.take_subsets(set, |subset| dominated[subset as usize] = true);
    }
    control.count(files.work);
    Ok(kept)
}

/// `order` has the smallest sets first. A set that is dominated already need not be looked at: what
/// contains it contains its subset too.
fn minimal_by_table(sets: &BitRows, order: &[u32], control: &Control) -> Result<Vec<u32>, Stopped> {
    let table = Supersets::new(sets, order, control)?;
    let dominated: Vec<AtomicBool> = order.iter().map(|_| AtomicBool::new(false)).collect();
    let is_kept = |&at: &usize| !dominated[at].load(Relaxed);
    let done = control.map(0..table.len(), 500 * order.len(), |block| {
        let kept: Vec<usize> = table.positions(block).filter(is_kept).collect();
        control.count(report_later(&table, block, &kept, &|at| dominated[at].store(true, Relaxed)));
        control.check()
    });
    done.into_iter().collect::<Result<(), _>>()?;
    Ok((0..order.len()).filter(is_kept).map(|at| order[at]).collect())
}

fn minimal_by_files(
    mut files: Files,
    order: &[u32],
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    let mut kept = Vec::new();
    for (seen, &set) in order.iter().enumerate() {
        if seen % BATCH == BATCH - 1 {
            control.check()?;
        }
        if !files.holds_subset(set) {
            files.insert(set);
            kept.push(set);
        }
    }
    control.count(files.work);
    Ok(kept)
}

/// A filed set, with a digest that rules out most supersets without a look at the set itself.
#[derive(Clone, Copy, Default)]
struct Entry {
    digest: u64,
    set: u32,
}

struct Files<'a> {
    sets: &'a BitRows,
    rarest: Vec<u32>,
    /// Where each member's entries start, and how many there are.
    spans: Vec<(u32, u32)>,
    entries: Vec<Entry>,
    /// The members that have entries.
    occupied: Vec<u64>,
    /// The would-be superset, as a plain bitset.
    superset: Vec<u64>,
    work: usize,
}

impl<'a> Files<'a> {
    fn new(sets: &'a BitRows, counts: &[u32]) -> Self {
        // A sample tells rare members from common ones well enough.
        let total: usize = counts.iter().map(|&count| count as usize).sum();
        let mut frequency = vec![0u32; sets.width()];
        for set in (0..sets.len()).step_by(1 + total / (4 * sets.width() + 1)) {
            sets.members(set).for_each(|member| frequency[member as usize] += 1);
        }
        let mut spans = vec![(0, 0); sets.width()];
        let mut rarest = vec![0; sets.len()];
        for (set, rarest) in rarest.iter_mut().enumerate().filter(|&(set, _)| counts[set] > 0) {
            let (mut best, mut tried) = (u64::MAX, 0);
            for word in sets.row(set).iter().take(MEMBERS_TRIED) {
                for member in
                    ones(word.bits).take(MEMBERS_TRIED - tried).map(|bit| word.at * 64 + bit)
                {
                    best =
                        best.min(u64::from(frequency[member as usize]) << 32 | u64::from(member));
                    tried += 1;
                }
            }
            *rarest = best as u32;
            spans[*rarest as usize].1 += 1;
        }
        let mut start = 0;
        for span in &mut spans {
            (*span, start) = ((start, 0), start + span.1);
        }
        let words = vec![0; sets.width().div_ceil(64)];
        let entries = vec![Entry::default(); start as usize];
        Self {
            sets,
            rarest,
            spans,
            entries,
            occupied: words.clone(),
            superset: words,
            work: 100 * sets.len() + 2 * sets.num_words(),
        }
    }

    fn insert(&mut self, set: u32) {
        let member = self.rarest[set as usize] as usize;
        let (start, len) = &mut self.spans[member];
        let digest = digest(self.sets.row(set as usize));
        self.entries[(*start + *len) as usize] = Entry { digest, set };
        *len += 1;
        self.occupied[member / 64] |= 1 << (member % 64);
    }

    /// Removes and reports every filed subset of `set`, itself included.
    fn take_subsets(&mut self, set: u32, mut report: impl FnMut(u32)) {
        let row = self.sets.row(set as usize);
        let outside = !digest(row);
        row.iter().for_each(|word| self.superset[word.at as usize] = word.bits);
        for word in row {
            for bit in ones(word.bits & self.occupied[word.at as usize]) {
                let (start, len) = &mut self.spans[(word.at * 64 + bit) as usize];
                let entries = &mut self.entries[*start as usize..][..*len as usize];
                let mut at = entries.len();
                self.work += 10 + 3 * at;
                while at > 0 {
                    at -= 1;
                    let Entry { digest, set } = entries[at];
                    if digest & outside == 0 && within(self.sets.row(set as usize), &self.superset)
                    {
                        report(set);
                        *len -= 1;
                        entries[at] = entries[*len as usize];
                    }
                }
                if *len == 0 {
                    self.occupied[word.at as usize] &= !(1 << bit);
                }
            }
        }
        row.iter().for_each(|word| self.superset[word.at as usize] = 0);
    }

    fn holds_subset(&mut self, set: u32) -> bool {
        let row = self.sets.row(set as usize);
        let outside = !digest(row);
        row.iter().for_each(|word| self.superset[word.at as usize] = word.bits);
        let found = row.iter().any(|word| {
            ones(word.bits & self.occupied[word.at as usize]).any(|bit| {
                let (start, len) = self.spans[(word.at * 64 + bit) as usize];
                self.work += 10 + 3 * len as usize;
                self.entries[start as usize..][..len as usize].iter().any(|entry| {
                    entry.digest & outside == 0
                        && within(self.sets.row(entry.set as usize), &self.superset)
                })
            })
        });
        row.iter().for_each(|word| self.superset[word.at as usize] = 0);
        found
    }
}

/// Folds a set into one word, so that a subset's digest lies within its superset's.
#[inline]
fn digest(row: &[Word]) -> u64 {
    row.iter().fold(0, |digest, word| digest | word.bits.rotate_left(word.at.wrapping_mul(23)))
}

#[inline]
fn within(row: &[Word], superset: &[u64]) -> bool {
    row.iter().all(|word| word.bits & !superset[word.at as usize] == 0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_comparing_every_pair() {
        let mut rng = fastrand::Rng::with_seed(2);
        for case in 0..300 {
            let width = rng.u32(1..200);
            let pool: Vec<u32> = (0..rng.usize(1..40)).map(|_| rng.u32(0..width)).collect();
            let mut sets = BitRows::new(width as usize);
            for _ in 0..rng.usize(1..if case % 20 == 0 { 900 } else { 80 }) {
                let density = rng.f64();
                sets.push_sorted((0..width).filter(|k| pool.contains(k) && rng.f64() < density));
            }
            let lists: Vec<Vec<u32>> =
                (0..sets.len()).map(|set| sets.members(set).collect()).collect();
            let inside =
                |a: u32, b: u32| lists[a as usize].iter().all(|k| lists[b as usize].contains(k));
            let all = || 0..sets.len() as u32;
            let maximal = all().filter(|&a| {
                !lists[a as usize].is_empty()
                    && !all().any(|b| inside(a, b) && (b < a || !inside(b, a)))
            });
            let minimal =
                all().filter(|&a| !all().any(|b| inside(b, a) && (b < a || !inside(a, b))));
            let (maximal, minimal): (Vec<u32>, Vec<u32>) = (maximal.collect(), minimal.collect());
            let control = Control::new(None, 2);
            assert_eq!(maximal_rows(&sets, &control).as_ref(), Ok(&maximal));
            assert_eq!(minimal_rows(&sets, &control).as_ref(), Ok(&minimal));

            let sorted = |kept: Result<Vec<u32>, Stopped>| {
                let mut kept = kept.unwrap();
                kept.sort_unstable();
                kept
            };
            let size = |&set: &u32| lists[set as usize].len();
            let mut order: Vec<u32> = all().filter(|set| size(set) > 0).collect();
            order.sort_by_key(|set| Reverse(size(set)));
            assert_eq!(sorted(maximal_by_table(&sets, &order, &control)), maximal);
            order.sort_by_key(|set| (size(set), *set));
            let by_files = minimal_by_files(Files::new(&sets, &sets.counts()), &order, &control);
            assert_eq!(sorted(minimal_by_table(&sets, &order, &control)), sorted(by_files));
        }
    }
}
