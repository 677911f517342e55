//! A k-d tree with a box around each cell.
//!
//! The `kd-tree` crate orders the points. This adds the boxes, and leaves that hold all points.

use std::ops::Range;

use kd_tree::KdSliceN;
use typenum::{U2, U3, U7, Unsigned};

use super::space::{Bounds, Space, max, min};
use crate::base::control::Control;

/// A leaf has at most this many points, besides one from each level above it. A word of 64 bits
/// must hold them all.
const LEAF_POINTS: usize = 24;

/// Cell `c` has the children `2c` and `2c + 1`.
pub const ROOT: usize = 1;

pub struct KdTree<S> {
    pub space: S,
    /// In the order of the leaves. A point's place in that order is its *rank*.
    positions: Vec<f64>,
    /// The point of each rank.
    pub points: Vec<u32>,
    /// The rank of each point.
    pub ranks: Vec<u32>,
    spans: Vec<Range<u32>>,
    corners: Vec<f64>,
}

impl<S: Space> KdTree<S> {
    /// Indexes at least one point. `place` appends a point's position.
    pub fn new(
        space: S,
        len: usize,
        place: &mut dyn FnMut(usize, &mut Vec<f64>),
        control: &Control,
    ) -> Self {
        let dim = space.dim();
        let mut unordered = Vec::with_capacity(len * dim);
        (0..len).for_each(|point| place(point, &mut unordered));
        let Leaves { points, spans } = match dim {
            ..=2 => Leaves::new::<2, U2>(&unordered, dim, control),
            3 => Leaves::new::<3, U3>(&unordered, dim, control),
            _ => Leaves::new::<7, U7>(&unordered, dim, control),
        };
        let mut positions = vec![0.0; len * dim];
        for (position, &point) in positions.chunks_exact_mut(dim).zip(&points) {
            position.copy_from_slice(&unordered[point as usize * dim..][..dim]);
        }
        drop(unordered);
        let mut ranks = vec![0; len];
        (0u32..).zip(&points).for_each(|(rank, &point)| ranks[point as usize] = rank);

        let mut tree = Self { space, positions, points, ranks, spans, corners: Vec::new() };
        let mut corners = vec![0.0; tree.spans.len() * 2 * dim];
        for cell in (ROOT..tree.spans.len()).rev() {
            let (own, later) = corners[cell * 2 * dim..].split_at_mut(2 * dim);
            let inner = match tree.children(cell) {
                Some([left, _]) => &later[(left - cell - 1) * 2 * dim..][..4 * dim],
                None => tree.positions(cell),
            };
            for axis in 0..dim {
                let values = || inner.chunks_exact(dim).map(|position| position[axis]);
                own[axis] = values().fold(f64::INFINITY, min);
                own[dim + axis] = values().fold(f64::NEG_INFINITY, max);
            }
        }
        tree.corners = corners;
        tree
    }

    #[inline(always)]
    pub fn children(&self, cell: usize) -> Option<[usize; 2]> {
        (2 * cell < self.spans.len()).then_some([2 * cell, 2 * cell + 1])
    }

    /// The ranks in a cell: at least one, and at most 64 in a leaf.
    #[inline(always)]
    pub fn span(&self, cell: usize) -> Range<usize> {
        self.spans[cell].start as usize..self.spans[cell].end as usize
    }

    #[inline(always)]
    pub fn bounds(&self, cell: usize) -> Bounds<'_> {
        let dim = self.space.dim();
        let (low, high) = self.corners[cell * 2 * dim..][..2 * dim].split_at(dim);
        Bounds { low, high }
    }

    /// The positions in a cell, one after another.
    #[inline(always)]
    pub fn positions(&self, cell: usize) -> &[f64] {
        let (span, dim) = (self.span(cell), self.space.dim());
        &self.positions[span.start * dim..span.end * dim]
    }

    /// The points in a cell, with their positions.
    #[inline(always)]
    pub fn members(&self, cell: usize) -> impl Iterator<Item = (u32, &[f64])> {
        let points = self.points[self.span(cell)].iter().copied();
        points.zip(self.positions(cell).chunks_exact(self.space.dim()))
    }

    #[inline(always)]
    pub fn position(&self, point: u32) -> &[f64] {
        let dim = self.space.dim();
        &self.positions[self.ranks[point as usize] as usize * dim..][..dim]
    }

    /// The positions of some points, one after another.
    pub fn gather(&self, points: impl Iterator<Item = u32>) -> Vec<f64> {
        let mut positions = Vec::with_capacity(points.size_hint().0 * self.space.dim());
        points.for_each(|point| positions.extend_from_slice(self.position(point)));
        positions
    }

    /// The cells of one level, which hold every point between them, about `size` or fewer each.
    pub fn level(&self, size: usize) -> Range<usize> {
        let count = self.points.len().div_ceil(size).next_power_of_two().min(self.spans.len() / 2);
        count..2 * count
    }
}

/// A point with rough coordinates. They only shape the cells; boxes come from the exact ones.
#[derive(Clone, Copy)]
struct Item<const AXES: usize> {
    rough: [i32; AXES],
    point: u32,
}

struct Leaves {
    points: Vec<u32>,
    spans: Vec<Range<u32>>,
}

impl Leaves {
    fn new<const AXES: usize, N: Unsigned + Sync>(
        positions: &[f64],
        dim: usize,
        control: &Control,
    ) -> Self {
        let len = positions.len() / dim;
        let axes: [Axis; AXES] = widest_axes(positions, dim);
        let item = |(point, position)| Item { rough: axes.map(|axis| axis.rough(position)), point };
        let mut items: Vec<_> =
            (0..len as u32).zip(positions.chunks_exact(dim)).map(item).collect();
        let compare = |a: &Item<AXES>, b: &Item<AXES>, k: usize| a.rough[k].cmp(&b.rough[k]);
        match control.pool_for(len * 32) {
            Some(pool) => pool.install(|| KdSliceN::<_, N>::par_sort_by(&mut items, compare)),
            None => KdSliceN::<_, N>::sort_by(&mut items, compare),
        };
        let num_leaves = len.div_ceil(LEAF_POINTS).next_power_of_two();
        let mut leaves =
            Self { points: Vec::with_capacity(len), spans: vec![0..0; 2 * num_leaves] };
        leaves.fill(ROOT, &items, &mut Vec::new(), 0);
        leaves
    }

    /// The crate keeps each median between its two halves, where it would stretch the box of
    /// whichever leaf lay next to it. So `medians[first..]` sink to the leaves they lie in.
    fn fill<const AXES: usize>(
        &mut self,
        cell: usize,
        items: &[Item<AXES>],
        medians: &mut Vec<Item<AXES>>,
        first: usize,
    ) {
        let start = self.points.len() as u32;
        if 2 * cell >= self.spans.len() {
            self.points.extend(items.iter().chain(&medians[first..]).map(|item| item.point));
        } else {
            let (middle, axis) = (items.len() / 2, cell.ilog2() as usize % AXES);
            let is_left = |item: &Item<AXES>| item.rough[axis] < items[middle].rough[axis];
            medians.push(items[middle]);
            medians[first..].sort_unstable_by_key(is_left);
            let left = first + medians[first..].partition_point(|item| !is_left(item));
            self.fill(2 * cell, &items[..middle], medians, left);
            self.fill(2 * cell + 1, &items[middle + 1..], medians, first);
        }
        medians.truncate(first);
        self.spans[cell] = start..self.points.len() as u32;
    }
}

#[derive(Clone, Copy)]
struct Axis {
    column: usize,
    middle: f64,
    width: f64,
}

impl Axis {
    /// A 32-bit float, finest around the middle, as an integer of the same order.
    #[inline]
    fn rough(self, position: &[f64]) -> i32 {
        let bits = (((position[self.column] - self.middle) / self.width) as f32).to_bits() as i32;
        if bits < 0 { bits ^ i32::MAX } else { bits }
    }
}

/// The axes to split on in turn, from a sample. A thin axis yields its turn to a wide one.
fn widest_axes<const AXES: usize>(positions: &[f64], dim: usize) -> [Axis; AXES] {
    let step = positions.len() / dim / 1024 + 1;
    let measure = |column| {
        let mut values: Vec<f64> =
            positions[column..].iter().step_by(step * dim).copied().collect();
        values.sort_unstable_by(f64::total_cmp);
        let (middle, trim) = (values[values.len() / 2], values.len() / 64);
        let width = values[values.len() - 1 - trim] - values[trim];
        Axis { column, middle, width: width.max(middle.abs() * 1e-15).max(f64::MIN_POSITIVE) }
    };
    let axes: Vec<Axis> = (0..dim).map(measure).collect();
    let mut claims: Vec<f64> = axes.iter().map(|axis| axis.width).collect();
    std::array::from_fn(|_| {
        let widest = (0..dim).fold(0, |best, k| if claims[k] > claims[best] { k } else { best });
        claims[widest] /= 64.0;
        axes[widest]
    })
}
