//! Many short lists in one allocation.

use std::ops::Index;

use crate::base::bits::Word;
use crate::base::control::Control;

/// Lists stored end to end, as the rows of a CSR matrix are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self::with_capacity(0, 0)
    }
}

impl<T> Lists<T> {
    /// No lists yet, with room for `lists` of them and `items` in all.
    pub fn with_capacity(lists: usize, items: usize) -> Self {
        let mut starts = Vec::with_capacity(lists + 1);
        starts.push(0);
        Self { starts, items: Vec::with_capacity(items) }
    }

    /// From the [`Self::starts`] and [`Self::items`] of some lists.
    pub fn from_parts(starts: Vec<usize>, items: Vec<T>) -> Self {
        Self { starts, items }
    }

    /// The number of lists.
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Whether there are no lists.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Where each list starts among [`Self::items`], and where the last one ends.
    pub fn starts(&self) -> &[usize] {
        &self.starts
    }

    /// All items, list after list.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The lists in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &[T]> {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    /// Appends a list.
    #[inline]
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        list.into_iter().for_each(|item| self.items.push(item));
        self.starts.push(self.items.len());
    }

    /// Appends a copy of a list.
    #[inline]
    pub fn push_slice(&mut self, list: &[T])
    where
        T: Copy,
    {
        self.items.extend_from_slice(list);
        self.starts.push(self.items.len());
    }

    /// Keeps the lists whose position passes the test.
    pub fn retain(&mut self, stays: impl Fn(usize) -> bool)
    where
        T: Copy,
    {
        let (mut kept, mut end) = (0, 0);
        for list in 0..self.len() {
            let start = std::mem::replace(&mut end, self.starts[list + 1]);
            if stays(list) {
                let to = self.starts[kept];
                if to != start {
                    self.items.copy_within(start..end, to);
                }
                kept += 1;
                self.starts[kept] = to + end - start;
            }
        }
        self.starts.truncate(kept + 1);
        self.items.truncate(self.starts[kept]);
    }

    /// Removes the last list.
    pub fn pop(&mut self) {
        self.starts.pop();
        self.items.truncate(self.starts[self.len()]);
    }
}

impl Lists<u32> {
    /// For each item below `width`, the lists that have it, ascending.
    pub fn transpose(&self, width: usize, control: &Control) -> Self {
        let mut starts = vec![0; width + 1];
        self.items.iter().for_each(|&item| starts[item as usize + 1] += 1);
        (1..starts.len()).for_each(|at| starts[at] += starts[at - 1]);
        let (mut items, size) = (vec![0; self.items.len()], self.items.len());
        // Each thread reads everything, and writes a range of its own: the writes take the time.
        let (mut rest, mut first, mut ranges) = (&mut items[..], 0, Vec::new());
        for left in (1..=control.threads().min(4)).rev() {
            let end =
                starts.partition_point(|&start| start <= starts[first] + rest.len() / left) - 1;
            let (own, others) = rest.split_at_mut(starts[end] - starts[first]);
            ranges.push((first..end, own));
            (rest, first) = (others, end);
        }
        control.count(5 * size + width);
        control.map(ranges, 5 * size, |(range, own)| {
            let base = starts[range.start];
            let mut next: Vec<usize> = starts[range.clone()].iter().map(|at| at - base).collect();
            let mut kept = Vec::new();
            for (list, members) in (0..).zip(self.iter()) {
                // Always writing and only sometimes advancing avoids a branch that cannot be predicted.
                kept.resize(kept.len().max(members.len()), 0);
                let mut len = 0;
                for &item in members {
                    kept[len] = (item as usize).wrapping_sub(range.start);
                    len += usize::from(kept[len] < range.len());
                }
                for &at in &kept[..len] {
                    own[next[at]] = list;
                    next[at] += 1;
                }
            }
        });
        Self { starts, items }
    }

    /// Appends the members of a row of bits.
    #[inline]
    pub fn push_words(&mut self, row: &[Word]) {
        for &Word { at, mut bits } in row {
            // An iterator of known length is written without a check of the capacity.
            self.items.extend((0..bits.count_ones()).map(|_| {
                let bit = bits.trailing_zeros();
                bits &= bits - 1;
                64 * at + bit
            }));
        }
        self.starts.push(self.items.len());
    }
}

impl<T> Index<usize> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: usize) -> &[T] {
        &self.items[self.starts[list]..self.starts[list + 1]]
    }
}
