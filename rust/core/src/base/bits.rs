//! Bitsets: a plain one, and rows of them that store only their non-zero words.

use std::ops::Range;

use crate::base::control::{Control, Stopped};

/// The positions of the set bits of a word, lowest first.
#[inline]
pub fn ones(mut word: u64) -> impl Iterator<Item = u32> + Clone {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros());
        word &= word.wrapping_sub(1);
        bit
    })
}

/// For each byte, a mask of all ones or all zeros for each of its bits.
pub static BYTE_MASKS: [[u32; 8]; 256] = {
    let (mut table, mut cell) = ([[0; 8]; 256], 0);
    while cell < 8 * 256 {
        table[cell / 8][cell % 8] = ((cell / 8) >> (cell % 8) & 1) as u32 * u32::MAX;
        cell += 1;
    }
    table
};

/// A set of indices below a fixed length.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct BitSet {
    words: Vec<u64>,
}

impl BitSet {
    /// The empty set over `len` indices.
    pub fn empty(len: usize) -> Self {
        Self { words: vec![0; len.div_ceil(64)] }
    }

    /// The given indices, which are below `len`.
    pub fn of(len: usize, members: &[u32]) -> Self {
        let mut set = Self::empty(len);
        members.iter().for_each(|&index| set.words[index as usize / 64] |= 1 << (index % 64));
        set
    }

    /// All indices below `len`.
    pub fn full(len: usize) -> Self {
        let mut words = vec![u64::MAX; len / 64];
        if !len.is_multiple_of(64) {
            words.push((1 << (len % 64)) - 1);
        }
        Self { words }
    }

    /// Whether `index` is in the set.
    #[inline]
    pub fn contains(&self, index: u32) -> bool {
        self.words[index as usize / 64] >> (index % 64) & 1 == 1
    }

    /// Adds `index`, and tells whether it was new.
    #[inline]
    pub fn insert(&mut self, index: u32) -> bool {
        let new = !self.contains(index);
        self.words[index as usize / 64] |= 1 << (index % 64);
        new
    }

    /// Removes `index`.
    #[inline]
    pub fn remove(&mut self, index: u32) {
        self.words[index as usize / 64] &= !(1 << (index % 64));
    }

    /// Removes `index`, and tells whether it was there.
    #[inline]
    pub fn take(&mut self, index: u32) -> bool {
        let was_there = self.contains(index);
        self.remove(index);
        was_there
    }

    /// Keeps the members that `other` has too.
    pub fn intersect(&mut self, other: &Self) {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= other);
    }

    /// The number of members.
    pub fn count(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The members in ascending order.
    pub fn iter(&self) -> impl Iterator<Item = u32> {
        (0u32..).zip(&self.words).flat_map(|(at, &word)| ones(word).map(move |bit| at * 64 + bit))
    }

    /// The words, 64 indices to each.
    #[inline]
    pub fn words(&self) -> &[u64] {
        &self.words
    }
}

/// A non-zero word of a row, holding the indices `64 * at ..`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Word {
    /// The word's position in the row.
    pub at: u32,
    /// Its members.
    pub bits: u64,
}

/// Keeps the members of a row that `other` has too, and counts them.
#[inline]
pub fn intersect(shared: &mut Vec<Word>, other: &[Word]) -> u32 {
    let (mut next, mut count) = (0, 0);
    shared.retain_mut(|word| {
        while other.get(next).is_some_and(|other| other.at < word.at) {
            next += 1;
        }
        word.bits &= other.get(next).filter(|other| other.at == word.at).map_or(0, |o| o.bits);
        count += word.bits.count_ones();
        word.bits != 0
    });
    count
}

/// A 0/1 matrix by rows. Skipping zero words lets it serve dense and very sparse covers alike.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BitRows {
    width: usize,
    starts: Vec<usize>,
    words: Vec<Word>,
}

impl BitRows {
    /// No rows yet, over `width` columns.
    pub fn new(width: usize) -> Self {
        Self { width, starts: vec![0], words: Vec::new() }
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of stored words, a measure of the work in one pass.
    pub fn num_words(&self) -> usize {
        self.words.len()
    }

    /// The non-zero words of a row, in ascending order.
    #[inline]
    pub fn row(&self, row: usize) -> &[Word] {
        &self.words[self.starts[row]..self.starts[row + 1]]
    }

    /// The members of a row, in ascending order.
    #[inline]
    pub fn members(&self, row: usize) -> impl Iterator<Item = u32> {
        self.row(row).iter().flat_map(|word| ones(word.bits).map(|bit| word.at * 64 + bit))
    }

    /// Whether a row has that member.
    pub fn contains(&self, row: usize, member: u32) -> bool {
        let row = self.row(row);
        let found = row.binary_search_by_key(&(member / 64), |word| word.at);
        found.is_ok_and(|at| row[at].bits >> (member % 64) & 1 == 1)
    }

    /// The number of members of each row.
    pub fn counts(&self) -> Vec<u32> {
        count_members(self)
    }

    /// Whether every member of row `inner` is one of row `outer`.
    #[inline]
    pub fn is_within(&self, inner: usize, outer: usize) -> bool {
        let mut outer = self.row(outer).iter();
        self.row(inner).iter().all(|word| {
            let other = outer.find(|other| other.at >= word.at);
            other.is_some_and(|other| other.at == word.at && word.bits & !other.bits == 0)
        })
    }

    /// Appends a row given as a plain bitset.
    #[inline]
    pub fn push_words(&mut self, words: impl IntoIterator<Item = u64>) {
        let words = (0u32..).zip(words).filter(|&(_, bits)| bits != 0);
        self.words.extend(words.map(|(at, bits)| Word { at, bits }));
        self.starts.push(self.words.len());
    }

    /// Appends a row given as ascending indices.
    pub fn push_sorted(&mut self, members: impl IntoIterator<Item = u32>) {
        let mut word = Word::default();
        members.into_iter().for_each(|member| {
            if member / 64 != word.at {
                self.words.extend((word.bits != 0).then_some(word));
                word = Word { at: member / 64, bits: 0 };
            }
            word.bits |= 1 << (member % 64);
        });
        self.words.extend((word.bits != 0).then_some(word));
        self.starts.push(self.words.len());
    }

    /// Appends a row taken from a matrix of the same width.
    pub fn push_row(&mut self, row: &[Word]) {
        self.words.extend_from_slice(row);
        self.starts.push(self.words.len());
    }

    /// The given rows.
    pub fn select(&self, rows: &[u32]) -> Self {
        let mut chosen = Self::new(self.width);
        rows.iter().for_each(|&row| chosen.push_row(self.row(row as usize)));
        chosen
    }

    /// Appends all rows of a matrix of the same width.
    pub fn append(&mut self, other: &Self) {
        let offset = self.words.len();
        self.words.extend_from_slice(&other.words);
        self.starts.extend(other.starts[1..].iter().map(|start| start + offset));
    }

    /// The transpose of the whole matrix.
    pub fn transpose(&self) -> Self {
        self.transpose_rows(&(0..self.len() as u32).collect::<Vec<_>>())
    }

    /// The transpose of the given rows; column `k` of the result is `rows[k]`.
    pub fn transpose_rows(&self, rows: &[u32]) -> Self {
        self.transpose_part(rows, 0..self.width)
    }

    /// [`Self::transpose_rows`] for a matrix of any size: it uses threads and hears the clock.
    pub fn transpose_in_parallel(&self, rows: &[u32], control: &Control) -> Result<Self, Stopped> {
        const WORDS_PER_TASK: usize = 1 << 13;
        let words: usize = rows.iter().map(|&row| self.row(row as usize).len()).sum();
        // Each task looks for its part of every row.
        let tasks = (words / WORDS_PER_TASK).clamp(1, 2 + words / (8 * rows.len() + 1));
        let step = self.width.div_ceil(tasks).next_multiple_of(64).max(64);
        let parts = control.map((0..self.width).step_by(step), 50 * words, |first| {
            control.check()?;
            Ok(self.transpose_part(rows, first..self.width.min(first + step)))
        });
        let whole = Self::join(rows.len(), parts)?;
        control.count(10 * (words + whole.num_words() + self.width));
        Ok(whole)
    }

    /// The rows of all `parts`, which have that width.
    pub fn join(
        width: usize,
        parts: impl IntoIterator<Item = Result<Self, Stopped>>,
    ) -> Result<Self, Stopped> {
        let mut parts = parts.into_iter();
        let mut whole = parts.next().unwrap_or(Ok(Self::new(width)))?;
        parts.try_for_each(|part| part.map(|part| whole.append(&part)))?;
        Ok(whole)
    }

    /// Visits the transpose of the given rows and `columns`, which start with a word, in tiles of
    /// 64 × 64 bits: the number of a strip of 64 rows, that of a word among the columns, and for
    /// each column of that word, which of the rows have it. Empty tiles are skipped.
    pub fn for_each_tile(
        &self,
        rows: &[u32],
        columns: Range<usize>,
        mut visit: impl FnMut(u32, u32, &[u64; 64]),
    ) {
        let (first, end) = ((columns.start / 64) as u32, columns.end.div_ceil(64) as u32);
        let mut tile_of = vec![usize::MAX; (end - first) as usize];
        let mut tiles: Vec<(u32, [u64; 64])> = Vec::new();
        for (strip, rows) in (0u32..).zip(rows.chunks(64)) {
            for (lane, &row) in rows.iter().enumerate() {
                let row = self.row(row as usize);
                let skipped =
                    if first == 0 { 0 } else { row.partition_point(|word| word.at < first) };
                for word in row[skipped..].iter().take_while(|word| word.at < end) {
                    let tile = &mut tile_of[(word.at - first) as usize];
                    if *tile == usize::MAX {
                        *tile = tiles.len();
                        tiles.push((word.at - first, [0; 64]));
                    }
                    tiles[*tile].1[lane] = word.bits;
                }
            }
            for (at, tile) in &mut tiles {
                tile_of[*at as usize] = usize::MAX;
                transpose_tile(tile);
                visit(strip, *at, tile);
            }
            tiles.clear();
        }
    }

    fn transpose_part(&self, rows: &[u32], columns: Range<usize>) -> Self {
        let mut pieces: Vec<(u32, Word)> = Vec::new();
        self.for_each_tile(rows, columns.clone(), |strip, at, tile| {
            let piece = |k: u32| (at * 64 + k, Word { at: strip, bits: tile[k as usize] });
            pieces.extend(ones(non_zero(tile)).map(piece));
        });

        let mut starts = vec![0; columns.len() + 2];
        for &(row, _) in &pieces {
            starts[row as usize + 2] += 1;
        }
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut words = vec![Word::default(); pieces.len()];
        for (row, word) in pieces {
            let next = &mut starts[row as usize + 1];
            words[*next] = word;
            *next += 1;
        }
        starts.pop();
        Self { width: rows.len(), starts, words }
    }
}

vectorised! {
    fn count_members(rows: &BitRows) -> Vec<u32> {
        let mut counts = vec![0; rows.len()];
        for (row, count) in counts.iter_mut().enumerate() {
            for word in rows.row(row) {
                *count += word.bits.count_ones();
            }
        }
        counts
    }
}

vectorised! {
    /// Transposes 64 × 64 bits by swapping ever smaller off-diagonal blocks.
    pub fn transpose_tile(tile: &mut [u64; 64]) {
        swap_blocks::<32>(tile, 0x0000_0000_ffff_ffff);
        swap_blocks::<16>(tile, 0x0000_ffff_0000_ffff);
        swap_blocks::<8>(tile, 0x00ff_00ff_00ff_00ff);
        swap_blocks::<4>(tile, 0x0f0f_0f0f_0f0f_0f0f);
        swap_blocks::<2>(tile, 0x3333_3333_3333_3333);
        swap_blocks::<1>(tile, 0x5555_5555_5555_5555);
    }
}

vectorised! {
    fn non_zero(tile: &[u64; 64]) -> u64 {
        let mut used = 0;
        for (at, &bits) in tile.iter().enumerate() {
            used |= u64::from(bits != 0) << at;
        }
        used
    }
}

#[inline(always)]
fn swap_blocks<const SIZE: usize>(tile: &mut [u64; 64], mask: u64) {
    for pair in tile.chunks_exact_mut(2 * SIZE) {
        let (low, high) = pair.split_at_mut(SIZE);
        for (low, high) in low.iter_mut().zip(high) {
            let differ = ((*low >> SIZE) ^ *high) & mask;
            *low ^= differ << SIZE;
            *high ^= differ;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn transpose_swaps_rows_and_columns() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..50 {
            let (height, width, density) = (rng.usize(0..200), rng.u32(1..200), rng.f64().powi(3));
            let mut rows = BitRows::new(width as usize);
            for _ in 0..height {
                rows.push_sorted((0..width).filter(|_| rng.f64() < density));
            }
            let columns = rows.transpose();
            assert_eq!((columns.len(), columns.width()), (width as usize, height));
            for column in 0..width {
                let holds = |&row: &u32| rows.members(row as usize).any(|member| member == column);
                assert!(columns.members(column as usize).eq((0..height as u32).filter(holds)));
            }
        }
    }
}
