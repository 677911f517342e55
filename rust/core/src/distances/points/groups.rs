//! The sites in any ball of a group, by one descent of the sites' tree.

use super::coverage::{Balls, cut_leaf};
use super::indexed::Points;
use super::space::{Bounds, Space};
use super::tree::{KdTree, ROOT};
use crate::base::bits::{BitRows, BitSet, ones};
use crate::base::control::{Control, Stopped};
use crate::distances::query::{Ball, Unions};

impl<S: Space> Points<S> {
    /// The sites come in the tree's order.
    pub(super) fn descend_groups(
        &self,
        groups: &[Vec<Ball>],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Unions, Stopped> {
        let tree = self.sites();
        let (mut sites, mut earlier) = (Vec::new(), vec![0]);
        for &site in &tree.points {
            sites.extend(usable.contains(site).then_some(site));
            earlier.push(sites.len() as u32);
        }
        let parts = control.map(groups.chunks(64), groups.len() * sites.len(), |groups| {
            let (balls, mut first) = (self.balls(&groups.concat()), 0);
            let mut rows = BitRows::new(sites.len());
            let mut descent = Descent {
                tree,
                balls: &balls,
                earlier: &earlier,
                words: vec![0; sites.len().div_ceil(64)],
                near: Vec::new(),
                cuts: Vec::new(),
                work: 0,
            };
            for group in groups {
                control.check()?;
                descent.near = (first..).take(group.len()).collect();
                first += group.len() as u32;
                descent.visit(ROOT, 0);
                rows.push_words(descent.words.iter_mut().map(std::mem::take));
            }
            control.count(descent.work + groups.len() * descent.words.len());
            Ok(rows)
        });
        Ok(Unions { rows: BitRows::join(sites.len(), parts)?, sites })
    }
}

struct Descent<'a, S> {
    tree: &'a KdTree<S>,
    balls: &'a Balls,
    /// For each rank in the tree, how many usable sites come before it.
    earlier: &'a [u32],
    words: Vec<u64>,
    /// A stack of lists: for each cell on the way down, the balls that meet it.
    near: Vec<u32>,
    cuts: Vec<(u32, u64)>,
    work: usize,
}

impl<S: Space> Descent<'_, S> {
    /// Marks the sites of a cell, whose parent's balls start at `first` in the stack.
    fn visit(&mut self, cell: usize, first: usize) {
        let (tree, end) = (self.tree, self.near.len());
        let (space, bounds, span) = (tree.space, tree.bounds(cell), tree.span(cell));
        for at in first..end {
            let (middle, key) = self.balls.get(self.near[at], space.dim());
            self.work += 5 * space.dim();
            if space.least(bounds, Bounds::of(middle)) > key {
                continue;
            }
            if space.most(bounds, Bounds::of(middle)) <= key {
                self.near.truncate(end);
                return self.mark(span.start, span.end);
            }
            self.near.push(self.near[at]);
        }
        match tree.children(cell) {
            _ if self.near.len() == end => {}
            Some(halves) => halves.into_iter().for_each(|half| self.visit(half, end)),
            None => {
                let near = &self.near[end..];
                cut_leaf(space, tree.positions(cell), self.balls, near, &mut self.cuts);
                self.work += (near.len() * space.dim() + 2) * span.len();
                for bit in ones(self.cuts.iter().fold(0, |held, cut| held | cut.1)) {
                    self.mark(span.start + bit as usize, span.start + bit as usize + 1);
                }
            }
        }
        self.near.truncate(end);
    }

    /// Marks the usable sites from one rank up to another.
    #[inline]
    fn mark(&mut self, start: usize, end: usize) {
        let (mut at, end) = (self.earlier[start] as usize, self.earlier[end] as usize);
        while at < end {
            let count = (64 - at % 64).min(end - at);
            self.words[at / 64] |= u64::MAX >> (64 - count) << (at % 64);
            at += count;
        }
    }
}
