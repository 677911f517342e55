//! The most valuable clients that one site can hold, by depth-first branch and bound.

use std::cmp::Ordering;

/// A client. `size * value` fits in 63 bits for any two items.
#[derive(Clone, Copy, Debug)]
pub struct Item {
    /// Or in the KnapsackBound's lists, its pair with the site.
    pub client: u32,
    pub size: i64,
    /// Positive.
    pub value: i64,
}

impl Item {
    /// Orders items by falling value for their size.
    pub fn denser(&self, other: &Self) -> Ordering {
        (other.value * self.size).cmp(&(self.value * other.size))
    }
}

/// Dantzig's bound: the LP fills the room with the densest items, the last one in part.
pub fn lp_bound(items: &[Item], mut room: i64) -> i64 {
    let mut value = 0;
    for item in items {
        if item.size > room {
            return value + item.value * room / item.size;
        }
        room -= item.size;
        value += item.value;
    }
    value
}

/// Solves knapsacks, and keeps its buffers between them.
#[derive(Default)]
pub struct Knapsack {
    /// Positions of the best items found.
    pub chosen: Vec<u32>,
    /// Items looked at so far.
    pub work: usize,
    taken: Vec<u32>,
}

impl Knapsack {
    /// The value of `chosen`, and whether it is the best: `work` may run out. The items are sorted
    /// by [`Item::denser`]. If none are worth more than `floor`, that is the value.
    pub fn solve(&mut self, items: &[Item], mut room: i64, floor: i64, work: usize) -> (i64, bool) {
        let end = self.work + work;
        let (mut best, mut value, mut next) = (floor, 0, 0);
        self.chosen.clear();
        self.taken.clear();
        loop {
            self.work += items.len() - next + 1;
            if value + lp_bound(&items[next..], room) > best {
                // Dive: take each further item that fits.
                while next < items.len() {
                    let item = items[next];
                    next += 1;
                    if item.size <= room {
                        self.taken.push(next as u32 - 1);
                        (room, value) = (room - item.size, value + item.value);
                    }
                }
                if value > best {
                    best = value;
                    self.chosen.clone_from(&self.taken);
                }
            }
            let Some(last) = self.taken.pop() else { return (best, true) };
            if self.work > end {
                return (best, false);
            }
            let item = items[last as usize];
            (room, value, next) = (room + item.size, value - item.value, last as usize + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_enumeration() {
        let (mut rng, mut knapsack) = (fastrand::Rng::with_seed(1), Knapsack::default());
        for _ in 0..2000 {
            let item = |client| Item { client, size: rng.i64(0..12), value: rng.i64(1..12) };
            let mut items: Vec<Item> = (0..8).map(item).collect();
            items.sort_by(Item::denser);
            let room = rng.i64(0..40);
            let sums = |set: u32| {
                let members = items.iter().enumerate().filter(|(at, _)| set >> at & 1 == 1);
                members.fold((0, 0), |sums, (_, item)| (sums.0 + item.size, sums.1 + item.value))
            };
            let best = (0..256).map(sums).filter(|sums| sums.0 <= room).map(|sums| sums.1).max();
            let best = best.unwrap();
            assert_eq!(knapsack.solve(&items, room, 0, 1 << 20), (best, true));
            let (size, value) = sums(knapsack.chosen.iter().map(|at| 1 << at).sum());
            assert!(size <= room && value == best && lp_bound(&items, room) >= best);
            let (value, is_best) = knapsack.solve(&items, room, 0, 20);
            assert!(value == best || (value < best && !is_best));
        }
    }
}
