//! Which balls hold each site, a cell at a time.

use super::estimates::{Blocked, Mask, members, up_to};
use super::index::{CELL_WORDS, Cell};
use super::kernel::Span;
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};
use crate::distances::query::{Ball, Coverage};
use crate::distances::scans::rows_in_parallel;

impl<const NORM: u8> Blocked<NORM> {
    /// For each ball, which of `sites` it holds.
    pub(super) fn rows_among(
        &self,
        balls: &[Ball],
        sites: &[u32],
        control: &Control,
    ) -> Result<BitRows, Stopped> {
        let (dim, words) = (self.sites.dim, sites.len().div_ceil(64));
        let cells = control.map(sites.chunks(64 * CELL_WORDS), 4 * sites.len() * dim, |sites| {
            Cell { block: self.sites.block(sites), points: sites.to_vec() }
        });
        let work: usize = cells.iter().map(|cell| cell.block.work(balls.len())).sum();
        control.count(3 * sites.len() * dim + work);
        rows_in_parallel(sites.len(), balls, work / balls.len().max(1), control, |balls, rows| {
            let (middles, mut masks) = (self.middles(balls), vec![Vec::new(); balls.len()]);
            let middles: Vec<&[f64]> = middles.chunks_exact(dim).collect();
            for cell in &cells {
                let spans = middles.iter().map(|middle| cell.block.hull.span::<NORM>(middle));
                let met: Vec<_> = spans.enumerate().collect();
                let take = |ball: usize, mask| masks[ball].push(mask);
                control.count(self.held((balls, &middles), cell, &met, take));
            }
            for masks in masks {
                rows.push_words(masks.into_iter().flatten().take(words));
            }
        })
    }

    /// The usable sites that no other one of their cell dominates.
    pub(super) fn maxima_by_cell(
        &self,
        balls: &[Ball],
        usable: &BitSet,
        control: &Control,
    ) -> Result<Coverage, Stopped> {
        let middles = self.middles(balls);
        let middles: Vec<&[f64]> = middles.chunks_exact(self.sites.dim).collect();
        let limits: Vec<f32> = balls.iter().map(|ball| self.shrunk(ball.radius)).collect();
        let parts = control.map(&self.sites.groups, balls.len() * self.sites.len(), |group| {
            let mut part = Coverage::new(balls.len());
            self.meetings(group, (&middles, &limits), control, |cell, met| {
                let (whole, cut): (Vec<_>, Vec<_>) =
                    met.iter().partition(|(ball, span)| span.most < limits[*ball]);
                let everything = |&(ball, _): &(usize, Span)| (ball as u32, [u64::MAX; CELL_WORDS]);
                let mut held: Vec<_> = whole.iter().map(everything).collect();
                let work = self.held((balls, &middles), cell, &cut, |ball, mask| {
                    held.extend((mask != [0; CELL_WORDS]).then_some((ball as u32, mask)));
                });
                held.sort_by_key(|&(ball, _)| ball);
                let mut left = [0; CELL_WORDS];
                for (at, &site) in cell.points.iter().enumerate() {
                    left[at / 64] |= u64::from(usable.contains(site)) << (at % 64);
                }
                let maxima = push_maxima(&cell.points, left, &held, &mut part);
                work + cell.block.work(cut.len()) + cell.points.len() + maxima
            })?;
            Ok(part)
        });
        Coverage::join(balls.len(), parts)
    }

    /// Reports the sites of the cell that lie in each ball that has `met` it, and returns the work
    /// of the exact distances.
    fn held(
        &self,
        (balls, middles): (&[Ball], &[&[f64]]),
        cell: &Cell,
        met: &[(usize, Span)],
        mut report: impl FnMut(usize, Mask),
    ) -> usize {
        let mut work = 0;
        cell.block.estimate::<NORM>(met.iter().map(|&(ball, _)| middles[ball]), |at, estimates| {
            let (ball, Span { error, .. }) = met[at];
            let (radius, mut distance) = (balls[ball].radius, self.from(middles[ball]));
            let may = up_to(estimates, self.shrunk(radius) + error);
            let mut mask = up_to(estimates, self.shrunk(radius) - error);
            for at in members(std::array::from_fn(|k| may[k] & !mask[k])) {
                mask[at / 64] |= u64::from(distance(cell.points[at]) <= radius) << (at % 64);
                work += self.distance_work();
            }
            report(ball, mask);
        });
        work
    }
}

vectorised! {
    /// Lists those of the sites `left` that no other one dominates, and returns the work.
    fn push_maxima(sites: &[u32], left: Mask, held: &[(u32, Mask)], part: &mut Coverage) -> usize {
        let (mut left, mut next, mut work) = (left, left, 0);
        let mut holding = vec![0; held.len()];
        while let Some(word) = next.iter().position(|&word| word != 0) {
            let bit = next[word].trailing_zeros();
            // The sites in all of this one's balls, and those in none but its balls.
            let (mut above, mut below, mut count) = (left, left, 0);
            for (ball, mask) in held {
                let inside = mask[word] >> bit & 1;
                for k in 0..CELL_WORDS {
                    above[k] &= mask[k] | !inside.wrapping_neg();
                    below[k] &= !mask[k] | inside.wrapping_neg();
                }
                holding[count] = *ball;
                count += inside as usize;
            }
            work += 20 + 2 * held.len();
            for k in 0..CELL_WORDS {
                left[k] &= !below[k];
                next[k] = above[k] & left[k];
            }
            if next == [0; CELL_WORDS] {
                if count > 0 {
                    part.sites.push(sites[64 * word + bit as usize]);
                    part.balls.push_sorted(holding[..count].iter().copied());
                }
                next = left;
            }
        }
        work
    }
}
