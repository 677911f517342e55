//! A priority queue for keys that never fall: buckets (Dial, 1969), each sorted when it is reached.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::ticks::Key;

/// A ring of this many buckets spans the longest arc.
const BUCKETS: usize = 256;

pub struct Queue<K> {
    /// A key's bucket is the key without this many low bits.
    shift: u32,
    /// Whether the keys of one bucket differ in their tags alone, so that any order will do.
    is_flat: bool,
    buckets: Vec<Vec<K>>,
    occupied: [u64; BUCKETS / 64],
    at: usize,
    /// The keys of bucket `at`, unless the queue is flat.
    current: BinaryHeap<Reverse<K>>,
}

impl<K: Key> Queue<K> {
    /// For keys at most `longest` above the last one popped, with tags of `tag_bits` bits.
    pub fn new(longest: u128, tag_bits: u32) -> Self {
        let coarseness = (0..).find(|&bits| longest >> bits < BUCKETS as u128 - 2).unwrap_or(0);
        Self {
            shift: tag_bits + coarseness,
            is_flat: coarseness == 0,
            buckets: vec![Vec::new(); BUCKETS],
            occupied: [0; BUCKETS / 64],
            at: 0,
            current: BinaryHeap::new(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, key: K) {
        let bucket = (key >> self.shift).low() as usize % BUCKETS;
        if bucket == self.at && !self.is_flat {
            self.current.push(Reverse(key));
        } else {
            self.buckets[bucket].push(key);
            self.occupied[bucket / 64] |= 1 << (bucket % 64);
        }
    }

    /// Replaces `keys` with some that have the fewest ticks, or with none if the queue is empty.
    #[inline(always)]
    pub fn pop(&mut self, keys: &mut Vec<K>) {
        keys.clear();
        loop {
            match self.is_flat {
                true => std::mem::swap(keys, &mut self.buckets[self.at]),
                false => keys.extend(self.current.pop().map(|key| key.0)),
            }
            if !keys.is_empty() || self.advance().is_none() {
                return;
            }
            if !self.is_flat {
                self.current.extend(self.buckets[self.at].drain(..).map(Reverse));
            }
        }
    }

    fn advance(&mut self) -> Option<()> {
        const WORDS: usize = BUCKETS / 64;
        let word = self.at / 64;
        self.occupied[word] &= !(1 << (self.at % 64));
        let later = self.occupied[word] >> (self.at % 64);
        if later != 0 {
            self.at += later.trailing_zeros() as usize;
        } else {
            let next = (1..=WORDS).map(|k| (word + k) % WORDS).find(|&k| self.occupied[k] != 0)?;
            self.at = 64 * next + self.occupied[next].trailing_zeros() as usize;
        }
        Some(())
    }

    /// Empties the queue, for keys that start from zero again.
    pub fn clear(&mut self) {
        for (word, occupied) in self.occupied.iter_mut().enumerate() {
            for bit in crate::base::bits::ones(std::mem::take(occupied)) {
                self.buckets[64 * word + bit as usize].clear();
            }
        }
        self.current.clear();
        self.at = 0;
    }
}
