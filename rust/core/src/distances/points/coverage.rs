//! The sites whose sets of balls are maximal, found without a look at most of the others.
//!
//! A cell of the sites' tree carries the balls that *surely* hold all of it and those that *may*
//! hold some of it. Each of its sites has a set within their union, so the cell is dropped once
//! a listed site is in all those balls. Taking the largest unions first lists only maximal sets,
//! and lists them before the cells they rule out are opened.

use super::space::{Bounds, Space};
use super::tree::{ROOT, Tree};
use crate::bits::{BitRows, BitSet, ones};
use crate::control::{Control, Stopped};
use crate::distances::Coverage;

/// A cell that meets more balls than this is split into regions that are searched on their own.
/// That keeps the sets short when each site is in few of many balls.
const REGION_BALLS: usize = 1024;
/// Sets are compared with this many blocks of 256 listed ones at most, lest time grow quadratic.
const MOST_BLOCKS: usize = 64;

/// Middles, one after another, and the largest key in each ball.
pub struct Balls {
    pub middles: Vec<f64>,
    pub keys: Vec<f64>,
}

impl Balls {
    #[inline(always)]
    fn get(&self, ball: u32, dim: usize) -> (&[f64], f64) {
        (&self.middles[ball as usize * dim..][..dim], self.keys[ball as usize])
    }
}

pub fn coverage<S: Space>(
    tree: &Tree<S>,
    balls: &Balls,
    usable: &BitSet,
    control: &Control,
) -> Result<Coverage, Stopped> {
    let (dim, width) = (tree.space.dim(), balls.keys.len());
    let mut regions = Vec::new();
    let mut pending = vec![(ROOT, (0..width as u32).collect::<Vec<_>>())];
    while let Some((cell, near)) = pending.pop() {
        control.check()?;
        match tree.children(cell) {
            Some(children)
                if near.len() > REGION_BALLS && worth_splitting(tree, cell, balls, &near) =>
            {
                pending.extend(children.map(|child| {
                    let meets = |&ball: &u32| {
                        let (middle, key) = balls.get(ball, dim);
                        tree.space.least(tree.bounds(child), Bounds::of(middle)) <= key
                    };
                    (child, near.iter().copied().filter(meets).collect())
                }));
            }
            _ if near.is_empty() => {}
            _ => regions.push((cell, near)),
        }
    }

    let work = (regions.len().max(1) - 1) * REGION_BALLS * 1024;
    let parts = control.map(regions, work, |(cell, near)| {
        let local = Balls {
            middles: near.iter().flat_map(|&ball| balls.get(ball, dim).0).copied().collect(),
            keys: near.iter().map(|&ball| balls.keys[ball as usize]).collect(),
        };
        let mut part = Coverage { sites: Vec::new(), balls: BitRows::new(width) };
        Region::new(tree, &local, usable).search(cell, control, |site, set| {
            part.sites.push(site);
            part.balls.push_sorted(members(set).map(|ball| near[ball as usize]));
        })?;
        Ok(part)
    });
    let mut whole = Coverage { sites: Vec::new(), balls: BitRows::new(width) };
    for part in parts {
        let part = part?;
        whole.sites.extend(part.sites);
        whole.balls.append(&part.balls);
    }
    Ok(whole)
}

/// Halves of a cell that mostly lies inside its balls would each meet nearly all of them.
fn worth_splitting<S: Space>(tree: &Tree<S>, cell: usize, balls: &Balls, near: &[u32]) -> bool {
    let holds = |&&ball: &&u32| {
        let (middle, key) = balls.get(ball, tree.space.dim());
        tree.space.most(tree.bounds(cell), Bounds::of(middle)) <= key
    };
    near.iter().filter(holds).count() < near.len() / 8
}

#[inline(always)]
fn members(set: &[u64]) -> impl Iterator<Item = u32> {
    (0u32..).zip(set).flat_map(|(at, &word)| ones(word).map(move |bit| at * 64 + bit))
}

#[derive(Clone, Copy)]
enum Subject {
    Cell(u32),
    Site(u32),
}

struct Region<'a, S> {
    tree: &'a Tree<S>,
    balls: &'a Balls,
    usable: &'a BitSet,
    /// The words in one set of balls.
    words: usize,
    /// What waits, by the size of its union, each with the start of its sets in `store`.
    queue: Vec<Vec<(Subject, usize)>>,
    /// Pairs of sets: the balls that may hold a subject, then those that surely do.
    store: Vec<u64>,
    vacant: Vec<usize>,
    /// For each block of listed sites and each ball, which of the sites the ball holds.
    listed: Vec<[u64; 4]>,
    num_listed: usize,
    /// The balls that cut the current leaf, each with the sites it holds there.
    cuts: Vec<(u32, u64)>,
}

impl<'a, S: Space> Region<'a, S> {
    fn new(tree: &'a Tree<S>, balls: &'a Balls, usable: &'a BitSet) -> Self {
        Self {
            tree,
            balls,
            usable,
            words: balls.keys.len().div_ceil(64),
            queue: vec![Vec::new(); balls.keys.len() + 1],
            store: Vec::new(),
            vacant: Vec::new(),
            listed: Vec::new(),
            num_listed: 0,
            cuts: Vec::new(),
        }
    }

    fn search(
        mut self,
        root: usize,
        control: &Control,
        mut emit: impl FnMut(u32, &[u64]),
    ) -> Result<(), Stopped> {
        let (words, count) = (self.words, self.balls.keys.len());
        let mut sets = [BitSet::full(count).words(), BitSet::empty(count).words()].concat();
        let (mut union, mut steps) = (Vec::new(), 0);
        self.push_cell(root, &sets, 0);
        // Nothing pushed has a larger union than what was popped, and empty unions are of no use.
        for size in (1..=count).rev() {
            while let Some((subject, start)) = self.queue[size].pop() {
                steps += 64 + size * self.tree.space.dim();
                if steps > 1 << 16 {
                    steps = 0;
                    control.check()?;
                }
                sets.copy_from_slice(&self.store[start..][..2 * words]);
                self.vacant.push(start);
                let (may, sure) = sets.split_at(words);
                union.clear();
                members(may).for_each(|ball| union.push(ball));
                let num_may = union.len();
                members(sure).for_each(|ball| union.push(ball));
                if any_holds_all(&self.listed, count, &union) {
                    continue;
                }
                let site = match subject {
                    Subject::Site(site) => Some(site),
                    Subject::Cell(cell) => self.open(cell as usize, &sets, &union[..num_may], size),
                };
                if let Some(site) = site {
                    self.list(&union);
                    emit(site, sure);
                }
            }
        }
        Ok(())
    }

    /// Queues the parts of a cell, or returns a site that stands for all of it.
    fn open(&mut self, cell: usize, sets: &[u64], may: &[u32], size: usize) -> Option<u32> {
        let tree = self.tree;
        let num_sure = size - may.len();
        if may.is_empty() {
            let mut sites = tree.points[tree.span(cell)].iter().copied();
            return sites.find(|&site| self.usable.contains(site));
        }
        match tree.children(cell) {
            Some(halves) => {
                halves.into_iter().for_each(|half| self.push_cell(half, sets, num_sure))
            }
            None => self.push_sites(cell, sets, may, num_sure),
        }
        None
    }

    /// Stores a pair of sets with no balls that may hold and the given ones that surely do.
    fn allocate(&mut self, sure: &[u64]) -> usize {
        let start = self.vacant.pop().unwrap_or_else(|| {
            self.store.resize(self.store.len() + 2 * self.words, 0);
            self.store.len() - 2 * self.words
        });
        let (new_may, new_sure) = self.store[start..][..2 * self.words].split_at_mut(self.words);
        new_may.fill(0);
        new_sure.copy_from_slice(sure);
        start
    }

    /// Queues a cell, given the sets of its parent.
    fn push_cell(&mut self, cell: usize, sets: &[u64], num_sure: usize) {
        let (space, bounds, words) = (self.tree.space, self.tree.bounds(cell), self.words);
        let (start, mut size) = (self.allocate(&sets[words..]), num_sure);
        for (at, &word) in sets[..words].iter().enumerate() {
            let (mut meets, mut holds) = (0, 0);
            for bit in ones(word) {
                let (middle, key) = self.balls.get(at as u32 * 64 + bit, space.dim());
                meets |= u64::from(space.least(bounds, Bounds::of(middle)) <= key) << bit;
                holds |= u64::from(space.most(bounds, Bounds::of(middle)) <= key) << bit;
            }
            self.store[start + at] = meets & !holds;
            self.store[start + words + at] |= holds;
            size += meets.count_ones() as usize;
        }
        self.queue[size].push((Subject::Cell(cell as u32), start));
    }

    /// Queues the usable sites of a leaf that no other one there dominates.
    fn push_sites(&mut self, leaf: usize, sets: &[u64], may: &[u32], num_sure: usize) {
        let (tree, words) = (self.tree, self.words);
        let sites = &tree.points[tree.span(leaf)];
        let usable = sites.iter().map(|&site| u64::from(self.usable.contains(site)));
        let mut left = usable.rev().fold(0, |mask, bit| mask << 1 | bit);
        cut_leaf(tree.space, tree.positions(leaf), self.balls, may, &mut self.cuts);
        let mut next = left;
        while next != 0 {
            let bit = next.trailing_zeros();
            // The sites in all of this one's balls, and those in none but its balls.
            let (mut above, mut below) = (left, left);
            for &(_, held) in &self.cuts {
                let inside = 0u64.wrapping_sub(held >> bit & 1);
                above &= held | !inside;
                below &= !held | inside;
            }
            left &= !below;
            next = above & left;
            if next == 0 {
                let (start, mut size) = (self.allocate(&sets[words..]), num_sure);
                for &(ball, held) in &self.cuts {
                    self.store[start + words + ball as usize / 64] |=
                        (held >> bit & 1) << (ball % 64);
                    size += (held >> bit & 1) as usize;
                }
                self.queue[size].push((Subject::Site(sites[bit as usize]), start));
                next = left;
            }
        }
    }

    fn list(&mut self, set: &[u32]) {
        let (count, block, lane) =
            (self.balls.keys.len(), self.num_listed / 256, self.num_listed % 256);
        if block < MOST_BLOCKS {
            self.listed.resize((block + 1) * count, [0; 4]);
            for &ball in set {
                self.listed[block * count + ball as usize][lane / 64] |= 1 << (lane % 64);
            }
            self.num_listed += 1;
        }
    }
}

vectorised! {
    /// Whether some listed site is in all the balls of the non-empty `set`.
    fn any_holds_all(listed: &[[u64; 4]], count: usize, set: &[u32]) -> bool {
        'blocks: for block in listed.chunks_exact(count) {
            let mut common = [u64::MAX; 4];
            for balls in set.chunks(4) {
                for &ball in balls {
                    let held = block[ball as usize];
                    common = std::array::from_fn(|lane| common[lane] & held[lane]);
                }
                if common == [0; 4] {
                    continue 'blocks;
                }
            }
            return true;
        }
        false
    }
}

vectorised! {
    /// Finds which of a leaf's positions each of the `chosen` balls holds, if any.
    fn cut_leaf<S: Space>(
        space: S,
        positions: &[f64],
        balls: &Balls,
        chosen: &[u32],
        cuts: &mut Vec<(u32, u64)>,
    ) {
        cuts.clear();
        for &ball in chosen {
            let (middle, key) = balls.get(ball, space.dim());
            let mut held = 0;
            for (bit, position) in positions.chunks_exact(space.dim()).enumerate() {
                held |= u64::from(space.key(position, middle) <= key) << bit;
            }
            if held != 0 {
                cuts.push((ball, held));
            }
        }
    }
}
