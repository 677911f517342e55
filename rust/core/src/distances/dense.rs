//! A matrix of any real type and memory order, read in place.

use ndarray::ArrayView2;

use super::interface::Distances;
use super::query::{Ball, Trip};
use super::scans::{rows_in_parallel, trips_by_rows};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};

/// A type of matrix cell. The caller makes sure that every value is exact as an `f64`.
pub trait Element: Copy + PartialEq + Send + Sync {
    /// The value as a float.
    fn widen(self) -> f64;

    /// The same cells without a copy, if they are `f64` already.
    fn as_f64(_cells: &[Self]) -> Option<&[f64]> {
        None
    }
}

impl Element for f64 {
    #[inline]
    fn widen(self) -> f64 {
        self
    }

    #[inline]
    fn as_f64(cells: &[f64]) -> Option<&[f64]> {
        Some(cells)
    }
}

macro_rules! widening {
    ($($cell:ty),*) => {$(
        impl Element for $cell {
            #[inline]
            fn widen(self) -> f64 {
                self as f64
            }
        }
    )*};
}
widening!(f32, i8, i16, i32, i64, u8, u16, u32, u64);

/// Hides the cell type, so that the kernels are compiled once.
trait Cells: Send + Sync {
    /// The client's row, in which NaN or infinity means "no route".
    fn row<'a>(&'a self, client: u32, scratch: &'a mut Vec<f64>) -> &'a [f64];
    fn trip(&self, client: u32, centers: &[u32]) -> Trip;
    fn has_negative(&self, client: u32) -> bool;
}

struct Typed<'a, T> {
    cells: ArrayView2<'a, T>,
    unreachable: Option<T>,
}

impl<T: Element> Typed<'_, T> {
    #[inline(always)]
    fn distance(&self, cell: T) -> f64 {
        if Some(cell) == self.unreachable { f64::INFINITY } else { cell.widen() }
    }
}

impl<T: Element> Cells for Typed<'_, T> {
    fn row<'a>(&'a self, client: u32, scratch: &'a mut Vec<f64>) -> &'a [f64] {
        let row = self.cells.row(client as usize);
        scratch.clear();
        match (row.to_slice(), self.unreachable) {
            (Some(cells), None) => match T::as_f64(cells) {
                Some(cells) => return cells,
                None => scratch.extend(cells.iter().map(|cell| cell.widen())),
            },
            _ => scratch.extend((0..row.len()).map(|site| self.distance(row[site]))),
        }
        scratch
    }

    fn trip(&self, client: u32, centers: &[u32]) -> Trip {
        let row = self.cells.row(client as usize);
        match (row.to_slice(), self.unreachable) {
            (Some(cells), None) => first_nearest(centers, |site| cells[site as usize].widen()),
            _ => first_nearest(centers, |site| self.distance(row[site as usize])),
        }
    }

    fn has_negative(&self, client: u32) -> bool {
        any_negative(self.row(client, &mut Vec::new()))
    }
}

#[inline(always)]
fn first_nearest(centers: &[u32], distance: impl Fn(u32) -> f64) -> Trip {
    // In lanes, and without a branch to mispredict, the cache misses of many centers overlap.
    let lower = |least: f64, distance: f64| if distance < least { distance } else { least };
    let (whole, rest) = centers.as_chunks::<4>();
    let mut lanes = [f64::INFINITY; 4];
    for sites in whole {
        lanes = std::array::from_fn(|lane| lower(lanes[lane], distance(sites[lane])));
    }
    let least = rest.iter().map(|&site| distance(site)).chain(lanes).fold(f64::INFINITY, lower);
    let slot = centers.iter().position(|&site| distance(site) == least);
    // Adding zero turns -0.0 into 0.0.
    let trip = |slot: usize| Trip { slot: slot as u32, distance: least + 0.0 };
    slot.filter(|_| least < f64::INFINITY).map_or(Trip::NONE, trip)
}

/// A clients × sites matrix. NaN, infinity and the `unreachable` marker mean "no route".
pub struct Dense<'a> {
    cells: Box<dyn Cells + 'a>,
    shape: (usize, usize),
}

impl<'a> Dense<'a> {
    /// Wraps `cells`, or returns the first `(client, site)` whose distance is negative.
    pub fn new<T: Element>(
        cells: ArrayView2<'a, T>,
        unreachable: Option<T>,
    ) -> Result<Self, (usize, usize)> {
        let typed = Typed { cells, unreachable };
        let by_columns = cells.strides()[0].abs() < cells.strides()[1].abs();
        let lines = Typed { cells: if by_columns { cells.t() } else { cells.view() }, unreachable };
        if (0..lines.cells.nrows() as u32).any(|line| lines.has_negative(line)) {
            let negative = cells.indexed_iter().find(|&(_, &cell)| typed.distance(cell) < 0.0);
            if let Some((position, _)) = negative {
                return Err(position);
            }
        }
        Ok(Self { shape: cells.dim(), cells: Box::new(typed) })
    }
}

impl Distances for Dense<'_> {
    fn num_clients(&self) -> usize {
        self.shape.0
    }

    fn num_sites(&self) -> usize {
        self.shape.1
    }

    fn within(&self, ball: Ball, control: &Control, visit: &mut dyn FnMut(u32, f64)) {
        control.count(2 * self.shape.1);
        for (site, &distance) in (0u32..).zip(self.cells.row(ball.client, &mut Vec::new())) {
            if distance <= ball.radius {
                visit(site, distance + 0.0);
            }
        }
    }

    fn nearest(&self, clients: Option<&[u32]>, centers: &[u32], control: &Control) -> Vec<Trip> {
        let trip = |client| self.cells.trip(client, centers);
        trips_by_rows(clients, self.shape.0, 4 * centers.len(), control, trip)
    }

    fn fill_row(&self, client: u32, row: &mut [f64]) {
        for (target, &distance) in row.iter_mut().zip(self.cells.row(client, &mut Vec::new())) {
            *target = if distance.is_nan() { f64::INFINITY } else { distance + 0.0 };
        }
    }

    fn coverage(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let is_all = sites.iter().copied().eq(0..self.shape.1 as u32);
        control.count(balls.len() * self.shape.1);
        rows_in_parallel(sites.len(), balls, self.shape.1, control, |balls, rows| {
            let (mut scratch, mut chosen) = (Vec::new(), Vec::new());
            let mut words = vec![0; sites.len().div_ceil(64)];
            for ball in balls {
                let mut row = self.cells.row(ball.client, &mut scratch);
                if !is_all {
                    chosen.clear();
                    chosen.extend(sites.iter().map(|&site| row[site as usize]));
                    row = &chosen;
                }
                mark_within(row, ball.radius, &mut words);
                rows.push_words(words.iter().copied());
            }
        })
    }

    fn next_distance(&self, ball: Ball, limit: f64, control: &Control) -> f64 {
        control.count(self.shape.1);
        least_above(self.cells.row(ball.client, &mut Vec::new()), ball.radius, limit)
    }

    fn best_site(
        &self,
        group: &[(u32, f64)],
        usable: &BitSet,
        limit: f64,
        control: &Control,
    ) -> Option<(u32, f64)> {
        control.count((group.len() + 1) * self.shape.1);
        let (mut scratch, mut worst) = (Vec::new(), vec![0.0; self.shape.1]);
        for &(client, weight) in group {
            raise_to(&mut worst, self.cells.row(client, &mut scratch), weight);
        }
        let (mut best, mut limit) = (None, limit);
        for (site, &cost) in (0u32..).zip(&worst) {
            if cost < limit && usable.contains(site) {
                (best, limit) = (Some((site, cost)), cost);
            }
        }
        best
    }
}

vectorised! {
    fn any_negative(row: &[f64]) -> bool {
        let mut negative = 0;
        for &distance in row {
            negative |= u64::from(distance < 0.0);
        }
        negative != 0
    }
}

vectorised! {
    fn mark_within(row: &[f64], radius: f64, words: &mut [u64]) {
        #[inline(always)]
        fn mark(distances: &[f64], radius: f64) -> u64 {
            let mut word = 0;
            for (bit, &distance) in distances.iter().enumerate() {
                word |= u64::from(distance <= radius) << bit;
            }
            word
        }
        let (whole, rest) = row.as_chunks::<64>();
        for (word, distances) in words.iter_mut().zip(whole) {
            *word = mark(distances, radius);
        }
        if !rest.is_empty() {
            words[whole.len()] = mark(rest, radius);
        }
    }
}

vectorised! {
    fn least_above(row: &[f64], radius: f64, limit: f64) -> f64 {
        let keep = |least: f64, distance: f64| {
            let above = if distance > radius { distance } else { limit };
            if above < least { above } else { least }
        };
        let (whole, rest) = row.as_chunks::<16>();
        let mut lanes = [limit; 16];
        for distances in whole {
            for (lane, &distance) in lanes.iter_mut().zip(distances) {
                *lane = keep(*lane, distance);
            }
        }
        lanes.iter().chain(rest).fold(limit, |least, &distance| keep(least, distance))
    }
}

vectorised! {
    fn raise_to(worst: &mut [f64], row: &[f64], weight: f64) {
        for (worst, &distance) in worst.iter_mut().zip(row) {
            let cost = weight * distance;
            let cost = if cost.is_nan() { f64::INFINITY } else { cost };
            *worst = if cost > *worst { cost } else { *worst };
        }
    }
}
