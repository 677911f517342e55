//! Points in groups of cells, which follow their clusters. A k-d tree's boxes would not, in many
//! dimensions. Any partition is valid; a good one lets the triangle inequality skip most cells.

use super::kernel::{Block, Hull};
use crate::base::control::Control;
use crate::distances::points::rows::Rows;

/// The fewest points that a group of cells is meant to have.
const GROUP_POINTS: usize = 100;
/// The points that a cell is meant to have.
const CELL_POINTS: usize = 200;
/// The most parts of one split. Each point is compared with all their means.
const MOST_PARTS: usize = 64;
/// The points that are sampled for each part of a split, to find its mean.
const SAMPLE_PER_PART: usize = 12;

/// The most points in a cell, in words of 64.
pub const CELL_WORDS: usize = 8;

pub struct Cell {
    pub points: Vec<u32>,
    pub block: Block,
}

pub struct Group {
    pub hull: Hull,
    pub cells: Vec<Cell>,
}

pub struct Index<const NORM: u8> {
    pub dim: usize,
    rows: Rows,
    /// Turns a coordinate into a position. A power of two, so it changes no digit.
    scale: f64,
    pub groups: Vec<Group>,
}

impl<const NORM: u8> Index<NORM> {
    pub fn new(rows: Rows, scale: f64, control: &Control) -> Self {
        let mut index = Self { dim: rows.dim, rows, scale, groups: Vec::new() };
        let all: Vec<u32> = (0..index.len() as u32).collect();
        let groups = index.split(&all, all.len() / GROUP_POINTS, control);
        index.groups = control.map(groups, 8 * all.len() * index.dim, |points| index.group(points));
        index
    }

    pub fn len(&self) -> usize {
        self.rows.len
    }

    #[inline]
    pub fn read(&self, point: u32, position: &mut [f64]) {
        self.rows.read(point as usize, position);
        position.iter_mut().for_each(|x| *x *= self.scale);
    }

    /// The positions of some points, one after another.
    pub fn gather(&self, points: &[u32]) -> Vec<f64> {
        let mut positions = vec![0.0; points.len() * self.dim];
        let rooms = positions.chunks_exact_mut(self.dim);
        points.iter().zip(rooms).for_each(|(&point, room)| self.read(point, room));
        positions
    }

    /// Of at least one point.
    pub fn block(&self, points: &[u32]) -> Block {
        Block::new::<NORM>(&self.gather(points), self.dim)
    }

    fn group(&self, points: Vec<u32>) -> Group {
        let (mut cells, mut middle, len) = (Vec::new(), vec![0.0; self.dim], points.len());
        self.fill_cells(points, &mut cells);
        for Cell { block, .. } in &cells {
            let share = block.len as f64 / len as f64;
            middle.iter_mut().zip(&block.hull.middle).for_each(|(sum, x)| *sum += share * x);
        }
        let mut hull = Hull::around::<NORM>(&[], middle);
        cells.iter().for_each(|cell| hull.widen::<NORM>(&self.gather(&cell.points)));
        Group { hull, cells }
    }

    fn fill_cells(&self, points: Vec<u32>, cells: &mut Vec<Cell>) {
        if points.len() <= 64 * CELL_WORDS {
            return cells.push(Cell { block: self.block(&points), points });
        }
        for part in self.split(&points, points.len() / CELL_POINTS, &Control::serial()) {
            if part.len() > points.len() / 8 * 7 {
                // Equal points cannot be told apart.
                part.chunks(part.len() / 2 + 1)
                    .for_each(|half| self.fill_cells(half.into(), cells));
            } else {
                self.fill_cells(part, cells);
            }
        }
    }

    /// About `count` parts, none empty: the points nearest to each of some means.
    fn split(&self, points: &[u32], count: usize, control: &Control) -> Vec<Vec<u32>> {
        let means = Block::new::<NORM>(&self.means(points, count.clamp(1, MOST_PARTS)), self.dim);
        let nearest = control.map(points.chunks(96), means.work(points.len()), |points| {
            let mut nearest = Vec::new();
            means.estimate::<NORM>(self.gather(points).chunks_exact(self.dim), |_, estimates| {
                let ranks = (0..).zip(estimates).map(|(at, x)| u64::from(x.to_bits()) << 32 | at);
                nearest.push(ranks.min().unwrap_or(0) as u32 as usize);
            });
            nearest
        });
        let mut parts = vec![Vec::new(); means.len];
        nearest.iter().flatten().zip(points).for_each(|(&part, &point)| parts[part].push(point));
        parts.retain(|part| !part.is_empty());
        parts
    }

    /// The means of a sample's clusters. Seeds are taken farthest first, which misses no cluster,
    /// and the last few as they come, which divides the dense ones.
    fn means(&self, points: &[u32], count: usize) -> Vec<f64> {
        let step = points.len().div_ceil(SAMPLE_PER_PART * count);
        let sample = self.gather(&points.iter().copied().step_by(step).collect::<Vec<_>>());
        let (block, sample) =
            (Block::new::<NORM>(&sample, self.dim), sample.chunks_exact(self.dim));
        let mut nearest = vec![(f32::INFINITY, 0); block.len];
        for part in 0..count {
            let farthest = (0..block.len).max_by_key(|&at| nearest[at].0.to_bits()).unwrap_or(0);
            let seed = if 8 * part < 7 * count { farthest } else { part * 7919 % block.len };
            block.estimate::<NORM>(sample.clone().nth(seed), |_, estimates| {
                for (nearest, &estimate) in nearest.iter_mut().zip(estimates) {
                    if estimate < nearest.0 {
                        *nearest = (estimate, part);
                    }
                }
            });
        }
        let mut sums = vec![(0.0, vec![0.0; self.dim]); count];
        for (&(_, part), position) in nearest.iter().zip(sample) {
            sums[part].0 += 1.0;
            sums[part].1.iter_mut().zip(position).for_each(|(sum, x)| *sum += x);
        }
        sums.retain(|sum| sum.0 > 0.0);
        sums.into_iter().flat_map(|(size, sum)| sum.into_iter().map(move |x| x / size)).collect()
    }
}
