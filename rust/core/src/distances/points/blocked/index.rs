//! Points in groups of cells, which follow their clusters. A k-d tree's boxes would not, in many
//! dimensions. Any partition is valid; a good one lets the triangle inequality skip most cells.

use super::kernel::{Block, Hull};
use crate::base::control::Control;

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
    positions: Vec<f64>,
    pub groups: Vec<Group>,
}

impl<const NORM: u8> Index<NORM> {
    pub fn new(positions: Vec<f64>, dim: usize, control: &Control) -> Self {
        let mut index = Self { dim, positions, groups: Vec::new() };
        let all: Vec<u32> = (0..index.len() as u32).collect();
        let groups = index.split(&all, all.len() / GROUP_POINTS, control);
        index.groups = control.map(groups, 8 * index.positions.len(), |points| {
            let hull = Hull::around::<NORM>(index.positions_of(&points));
            let mut cells = Vec::new();
            index.fill_cells(points, &mut cells);
            Group { hull, cells }
        });
        index
    }

    pub fn len(&self) -> usize {
        self.positions.len() / self.dim
    }

    #[inline(always)]
    pub fn position(&self, point: u32) -> &[f64] {
        &self.positions[point as usize * self.dim..][..self.dim]
    }

    pub fn positions_of(&self, points: &[u32]) -> impl Iterator<Item = &[f64]> + Clone {
        points.iter().map(|&point| self.position(point))
    }

    fn fill_cells(&self, points: Vec<u32>, cells: &mut Vec<Cell>) {
        if points.len() <= 64 * CELL_WORDS {
            let block = Block::new::<NORM>(self.positions_of(&points));
            return cells.push(Cell { points, block });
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
        let means = self.means(points, count.clamp(1, MOST_PARTS));
        let means = Block::new::<NORM>(means.iter().map(Vec::as_slice));
        let nearest = control.map(points.chunks(1024), points.len() * means.work(), |points| {
            let mut estimates = Vec::new();
            let nearest = |position| {
                means.estimate::<NORM>(position, &mut estimates);
                let ranks =
                    (0u64..).zip(&estimates).map(|(at, x)| u64::from(x.to_bits()) << 32 | at);
                ranks.min().unwrap_or(0) as u32 as usize
            };
            self.positions_of(points).map(nearest).collect::<Vec<_>>()
        });
        let mut parts = vec![Vec::new(); means.len];
        nearest.iter().flatten().zip(points).for_each(|(&part, &point)| parts[part].push(point));
        parts.retain(|part| !part.is_empty());
        parts
    }

    /// The means of a sample's clusters. Seeds are taken farthest first, which misses no cluster,
    /// and the last few as they come, which divides the dense ones.
    fn means(&self, points: &[u32], count: usize) -> Vec<Vec<f64>> {
        let step = points.len().div_ceil(SAMPLE_PER_PART * count);
        let sample: Vec<u32> = points.iter().copied().step_by(step).collect();
        let block = Block::new::<NORM>(self.positions_of(&sample));
        let (mut nearest, mut estimates) = (vec![(f32::INFINITY, 0); sample.len()], Vec::new());
        for part in 0..count {
            let farthest = (0..sample.len()).max_by_key(|&at| nearest[at].0.to_bits()).unwrap_or(0);
            let seed = if 8 * part < 7 * count { farthest } else { part * 7919 % sample.len() };
            block.estimate::<NORM>(self.position(sample[seed]), &mut estimates);
            for (nearest, &estimate) in nearest.iter_mut().zip(&estimates) {
                if estimate < nearest.0 {
                    *nearest = (estimate, part);
                }
            }
        }
        let mut sums = vec![(0.0, vec![0.0; self.dim]); count];
        for (&(_, part), position) in nearest.iter().zip(self.positions_of(&sample)) {
            sums[part].0 += 1.0;
            sums[part].1.iter_mut().zip(position).for_each(|(sum, x)| *sum += x);
        }
        sums.retain(|sum| sum.0 > 0.0);
        sums.into_iter().map(|(size, sum)| sum.iter().map(|x| x / size).collect()).collect()
    }
}
