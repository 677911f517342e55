//! Which balls hold each site, a cell at a time.

use super::estimates::{Blocked, Mask, members, up_to};
use super::index::{CELL_WORDS, Cell};
use super::kernel::{Block, mark_up_to};
use crate::base::bits::{BitRows, BitSet, ones};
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
        let block = Block::new::<NORM>(self.sites.positions_of(sites));
        control.count(2 * sites.len() * self.sites.dim + balls.len() * block.work());
        rows_in_parallel(sites.len(), balls, block.work(), control, |balls, rows| {
            let mut estimates = Vec::new();
            let [mut sure, mut may] = [0; 2].map(|_| vec![0; sites.len().div_ceil(64)]);
            for &Ball { client, radius } in balls {
                if !sites.is_empty() {
                    let (position, limit) = (self.clients.position(client), self.shrunk(radius));
                    let error = block.hull.span::<NORM>(position).error;
                    block.estimate::<NORM>(position, &mut estimates);
                    mark_up_to(&estimates, limit - error, &mut sure);
                    mark_up_to(&estimates, limit + error, &mut may);
                }
                rows.push_words(sure.iter().zip(&may).zip(sites.chunks(64)).map(
                    |((&sure, &may), sites)| {
                        let holds =
                            |&bit: &u32| self.distance(client, sites[bit as usize]) <= radius;
                        ones(may & !sure).filter(holds).fold(sure, |word, bit| word | 1 << bit)
                    },
                ));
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
        let parts = control.map(&self.sites.groups, balls.len() * self.sites.len(), |group| {
            control.check()?;
            let meets = |&ball: &u32| {
                let Ball { client, radius } = balls[ball as usize];
                let least = || group.hull.span::<NORM>(self.clients.position(client)).least;
                group.cells.len() == 1 || least() <= self.shrunk(radius)
            };
            let near: Vec<u32> = (0..balls.len() as u32).filter(meets).collect();
            let mut work = balls.len() * self.span_work();
            let (mut part, mut held) = (Coverage::new(balls.len()), Vec::new());
            for cell in &group.cells {
                control.check()?;
                held.clear();
                for &ball in &near {
                    let mask = self.held(balls[ball as usize], cell, &mut work);
                    if mask != [0; CELL_WORDS] {
                        held.push((ball, mask));
                    }
                }
                let mut left = [0; CELL_WORDS];
                for (at, &site) in cell.points.iter().enumerate() {
                    left[at / 64] |= u64::from(usable.contains(site)) << (at % 64);
                }
                work += cell.points.len() + push_maxima(&cell.points, left, &held, &mut part);
            }
            control.count(work);
            Ok(part)
        });
        Coverage::join(balls.len(), parts)
    }

    /// The sites of the cell that lie in the ball.
    fn held(&self, ball: Ball, cell: &Cell, work: &mut usize) -> Mask {
        let span = cell.block.hull.span::<NORM>(self.clients.position(ball.client));
        let limit = self.shrunk(ball.radius);
        *work += self.span_work();
        if span.least > limit {
            return [0; CELL_WORDS];
        }
        if span.most < limit {
            return [u64::MAX; CELL_WORDS];
        }
        let estimates = self.estimates(false, ball.client, cell, work);
        let may = up_to(&estimates, limit + span.error);
        if may == [0; CELL_WORDS] {
            return may;
        }
        let mut mask = up_to(&estimates, limit - span.error);
        for at in members(std::array::from_fn(|k| may[k] & !mask[k])) {
            let holds = self.distance(ball.client, cell.points[at]) <= ball.radius;
            mask[at / 64] |= u64::from(holds) << (at % 64);
            *work += 3 * self.span_work();
        }
        mask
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
