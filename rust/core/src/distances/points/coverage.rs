//! The sites whose sets of balls are maximal, found without a look at most of the others.
//!
//! A cell of the sites' tree carries the balls that *surely* hold all of it and those that *may*
//! hold some of it. Each of its sites has a set within their union, so the cell is dropped once
//! a listed site is in all those balls. Taking the largest unions first lists only maximal sets,
//! and lists them before the cells they rule out are opened.

use super::space::{Bounds, Space};
use super::tree::{KdTree, ROOT};
use crate::base::bits::{BitRows, BitSet, ones};
use crate::base::control::{Control, Stopped};
use crate::distances::query::Coverage;

/// A cell that meets more balls than this is split into regions that are searched on their own.
/// That keeps the sets short when each site is in few of many balls.
const REGION_BALLS: usize = 1024;
/// The most sites of a region. In many dimensions, this bounds the queue and feeds threads.
const REGION_SITES: usize = 1 << 15;
/// A set is compared with at most this many blocks of 256 listed sets, lest time grow quadratic.
const MOST_BLOCKS: usize = 64;

/// Middles, one after another, and the largest key in each ball.
pub struct Balls {
    pub middles: Vec<f64>,
    pub keys: Vec<f64>,
}

impl Balls {
    #[inline(always)]
    pub fn get(&self, ball: u32, dim: usize) -> (&[f64], f64) {
        (&self.middles[ball as usize * dim..][..dim], self.keys[ball as usize])
    }
}

/// For each ball, which of `sites` it holds.
pub fn rows_among<S: Space>(
    tree: &KdTree<S>,
    balls: &Balls,
    sites: &[u32],
    control: &Control,
) -> Result<BitRows, Stopped> {
    let (space, dim) = (tree.space, tree.space.dim());
    // In the tree's order, a run of sites has a small box.
    let mut order: Vec<u32> = (0..sites.len() as u32).collect();
    order.sort_unstable_by_key(|&at| tree.ranks[sites[at as usize] as usize]);
    let run = |places: &[u32]| {
        let positions = tree.gather(places.iter().map(|&at| sites[at as usize]));
        let axis = |k| positions.iter().skip(k).step_by(dim).copied();
        let low: Vec<f64> = (0..dim).map(|k| axis(k).fold(f64::INFINITY, f64::min)).collect();
        let high: Vec<f64> = (0..dim).map(|k| axis(k).fold(f64::NEG_INFINITY, f64::max)).collect();
        (positions, low, high)
    };
    let runs: Vec<_> = order.chunks(64).map(run).collect();
    let all: Vec<u32> = (0..balls.keys.len() as u32).collect();
    control.count(40 * sites.len());
    let parts = control.map(all.chunks(64), all.len() * sites.len(), |chosen| {
        control.check()?;
        let (mut rows, mut words) = (BitRows::new(sites.len()), vec![0u64; runs.len()]);
        let (mut cuts, mut work) = (Vec::new(), 0);
        for &ball in chosen {
            let (middle, key) = balls.get(ball, dim);
            for (places, (positions, low, high)) in order.chunks(64).zip(&runs) {
                work += 2 * dim;
                if space.least(Bounds { low, high }, Bounds::of(middle)) <= key {
                    cut_leaf(space, positions, balls, &[ball], &mut cuts);
                    for at in
                        cuts.iter().flat_map(|cut| ones(cut.1)).map(|bit| places[bit as usize])
                    {
                        words[at as usize / 64] |= 1 << (at % 64);
                    }
                    work += 64 * dim;
                }
            }
            rows.push_words(words.iter_mut().map(std::mem::take));
        }
        control.count(work);
        Ok(rows)
    });
    BitRows::join(sites.len(), parts)
}

pub fn maximal<S: Space>(
    tree: &KdTree<S>,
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
            Some(children) if should_split(tree, cell, balls, &near) => {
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
        let mut part = Coverage::new(width);
        let mut ordered = BitSet::empty(near.len());
        Region::new(tree, &local, usable).search(cell, control, |site, set| {
            part.sites.push(site);
            set.iter().for_each(|&ball| _ = ordered.insert(ball));
            match near.len() == width {
                true => part.balls.push_words(ordered.words().iter().copied()),
                false => part.balls.push_sorted(ordered.iter().map(|ball| near[ball as usize])),
            }
            set.iter().for_each(|&ball| ordered.remove(ball));
        })?;
        Ok(part)
    });
    Coverage::join(width, parts)
}

fn should_split<S: Space>(tree: &KdTree<S>, cell: usize, balls: &Balls, near: &[u32]) -> bool {
    let holds = |&&ball: &&u32| {
        let (middle, key) = balls.get(ball, tree.space.dim());
        tree.space.most(tree.bounds(cell), Bounds::of(middle)) <= key
    };
    // The halves of a cell that lies inside many of its balls would each meet nearly all of them.
    let crowded = near.len() > REGION_BALLS && near.iter().filter(holds).count() < near.len() / 8;
    crowded || (tree.space.dim() > 4 && tree.span(cell).len() > REGION_SITES)
}

/// In the place of a cell's number of balls that may hold it, this marks a single site.
const SITE: u32 = u32::MAX;

struct Region<'a, S> {
    tree: &'a KdTree<S>,
    balls: &'a Balls,
    usable: &'a BitSet,
    /// What waits, by the size of its union. An entry is the balls that may hold a cell, those
    /// that surely do, the number of the former, and the cell; or the balls, [`SITE`], and a site.
    queue: Vec<Vec<u32>>,
    /// For each block of listed sites and each ball, which of the sites the ball holds.
    listed: Vec<[u64; 4]>,
    num_listed: usize,
    /// The balls that cut the current leaf, each with the sites it holds there.
    cuts: Vec<(u32, u64)>,
    /// Room for the balls that cut a new cell, and for those that newly hold it.
    sorted: [Vec<u32>; 2],
}

impl<'a, S: Space> Region<'a, S> {
    fn new(tree: &'a KdTree<S>, balls: &'a Balls, usable: &'a BitSet) -> Self {
        let count = balls.keys.len();
        Self {
            tree,
            balls,
            usable,
            queue: vec![Vec::new(); count + 1],
            listed: Vec::new(),
            num_listed: 0,
            cuts: Vec::new(),
            sorted: [vec![0; count], vec![0; count]],
        }
    }

    /// Emits sites with their balls, in any order.
    fn search(
        mut self,
        root: usize,
        control: &Control,
        mut emit: impl FnMut(u32, &[u32]),
    ) -> Result<(), Stopped> {
        let count = self.balls.keys.len();
        let (mut union, mut steps) = ((0..count as u32).collect::<Vec<_>>(), 0);
        self.push_cell(root, &union, &[]);
        // Nothing pushed has a larger union than what was popped, and empty unions are of no use.
        for size in (1..=count).rev() {
            while let [rest @ .., num_may, subject] = &self.queue[size][..] {
                let (start, num_may, subject) = (rest.len() - size, *num_may, *subject);
                let dominated = any_holds_all(&self.listed, count, &rest[start..]);
                if !dominated {
                    rest[start..].clone_into(&mut union);
                }
                self.queue[size].truncate(start);
                steps += 64 + size * self.tree.space.dim();
                if steps > 1 << 16 {
                    control.count(std::mem::take(&mut steps));
                    control.check()?;
                }
                let site = match num_may {
                    _ if dominated => None,
                    SITE => Some(subject),
                    _ => self.open(subject as usize, union.split_at(num_may as usize)),
                };
                if let Some(site) = site {
                    self.list(&union);
                    emit(site, &union);
                }
            }
            self.queue[size] = Vec::new();
        }
        control.count(steps);
        Ok(())
    }

    /// Queues the parts of a cell, or returns a site that stands for all of it.
    fn open(&mut self, cell: usize, (may, sure): (&[u32], &[u32])) -> Option<u32> {
        let tree = self.tree;
        if may.is_empty() {
            let mut sites = tree.points[tree.span(cell)].iter().copied();
            return sites.find(|&site| self.usable.contains(site));
        }
        match tree.children(cell) {
            Some(halves) => halves.into_iter().for_each(|half| self.push_cell(half, may, sure)),
            None => self.push_sites(cell, may, sure),
        }
        None
    }

    /// Queues a cell, given the balls of its parent.
    fn push_cell(&mut self, cell: usize, may: &[u32], sure: &[u32]) {
        let (space, bounds) = (self.tree.space, self.tree.bounds(cell));
        let [cutting, holding] = self.sorted.each_mut().map(|room| &mut room[..may.len()]);
        let (mut num_cutting, mut num_holding) = (0, 0);
        // Always writing and only sometimes advancing avoids branches that cannot be predicted.
        for &ball in may {
            let (middle, key) = self.balls.get(ball, space.dim());
            let meets = space.least(bounds, Bounds::of(middle)) <= key;
            let holds = space.most(bounds, Bounds::of(middle)) <= key;
            (cutting[num_cutting], holding[num_holding]) = (ball, ball);
            num_cutting += usize::from(meets & !holds);
            num_holding += usize::from(holds);
        }
        let tail = [num_cutting as u32, cell as u32];
        let bucket = &mut self.queue[num_cutting + num_holding + sure.len()];
        for part in [&cutting[..num_cutting], &holding[..num_holding], sure, &tail] {
            bucket.extend_from_slice(part);
        }
    }

    /// Queues the usable sites of a leaf that no other one there dominates.
    fn push_sites(&mut self, leaf: usize, may: &[u32], sure: &[u32]) {
        let tree = self.tree;
        let sites = &tree.points[tree.span(leaf)];
        let usable = sites.iter().map(|&site| u64::from(self.usable.contains(site)));
        let mut left = usable.rev().fold(0, |mask, bit| mask << 1 | bit);
        cut_leaf(tree.space, tree.positions(leaf), self.balls, may, &mut self.cuts);
        let mut next = left;
        while next != 0 {
            let bit = next.trailing_zeros();
            // The sites in all of this one's balls, and those in none but its balls.
            let (mut above, mut below) = (left, left);
            let (holding, mut num_holding) = (&mut self.sorted[1][..], 0);
            for &(ball, held) in &self.cuts {
                let inside = held >> bit & 1;
                above &= held | !inside.wrapping_neg();
                below &= !held | inside.wrapping_neg();
                holding[num_holding] = ball;
                num_holding += inside as usize;
            }
            left &= !below;
            next = above & left;
            if next == 0 {
                let bucket = &mut self.queue[num_holding + sure.len()];
                for part in [&holding[..num_holding], sure, &[SITE, sites[bit as usize]]] {
                    bucket.extend_from_slice(part);
                }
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
    pub fn cut_leaf<S: Space>(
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
