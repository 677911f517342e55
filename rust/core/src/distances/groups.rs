//! The sites in any ball of a group, from those in each ball.

use super::query::{Ball, Unions};
use crate::base::bits::{BitRows, BitSet};
use crate::base::control::{Control, Stopped};

/// The rows of about this many pairs of a ball and a site are held at a time.
const BATCH_PAIRS: usize = 1 << 28;

/// The unions of the rows that `coverage` gives for some balls and sites.
pub fn unions_by_rows(
    groups: &[Vec<Ball>],
    usable: &BitSet,
    control: &Control,
    coverage: impl Fn(&[Ball], &[u32]) -> Result<BitRows, Stopped>,
) -> Result<Unions, Stopped> {
    let (sites, balls): (Vec<u32>, Vec<Ball>) = (usable.iter().collect(), groups.concat());
    let (mut rows, mut words) = (BitRows::new(sites.len()), vec![0; sites.len().div_ceil(64)]);
    let (mut batch, mut next) = (BitRows::new(0), 0);
    let size = 1 + BATCH_PAIRS / sites.len().max(64);
    for group in groups {
        for at in next..next + group.len() {
            if at % size == 0 {
                let balls = &balls[at..balls.len().min(at + size)];
                batch = coverage(balls, &sites)?;
                control.count(2 * batch.num_words());
            }
            batch.row(at % size).iter().for_each(|word| words[word.at as usize] |= word.bits);
        }
        next += group.len();
        rows.push_words(words.iter_mut().map(std::mem::take));
    }
    control.count(groups.len() * words.len());
    Ok(Unions { sites, rows })
}
