//! Small random cover matrices, and their least covers by exhaustive search.

use fastrand::Rng;

use std::sync::Arc;

use super::matrix::CoverMatrix;
use crate::base::bits::BitRows;
use crate::base::control::Control;

/// Every row has a column. Short rows make for fractional LPs and several components.
pub fn random_matrix(rng: &mut Rng) -> CoverMatrix {
    let (height, width, longest) = (rng.usize(1..50), rng.u32(1..22), rng.usize(2..6));
    let mut rows = BitRows::new(width as usize);
    for _ in 0..height {
        let mut row: Vec<u32> = (0..rng.usize(2..=longest)).map(|_| rng.u32(0..width)).collect();
        row.sort_unstable();
        rows.push_sorted(row);
    }
    CoverMatrix::from_bits(&rows, &rows.transpose(), &Control::serial()).unwrap()
}

/// Rows need up to three entries, and have as many. Some have a coefficient above 1.
pub fn random_multicover(rng: &mut Rng) -> CoverMatrix {
    let (height, width, longest) = (rng.usize(1..40), rng.u32(2..15), rng.usize(3..9));
    let (mut rows, mut needs, mut larger) = (BitRows::new(width as usize), vec![], vec![]);
    let (most, exempts) = (rng.u32(2..4), rng.bool());
    for row in 0..height {
        let mut columns = rng.choose_multiple(0..width, rng.clone().usize(2..=longest));
        columns.sort_unstable();
        let need = if row == 0 { 2 } else { rng.u32(1..=most).max(rng.u32(1..=most)) };
        let need = need.min(columns.len() as u32);
        let own = columns[rng.usize(..columns.len())];
        larger.push((exempts && need > 1).then(|| (own, rng.u32(2..=need))));
        needs.push(need);
        rows.push_sorted(columns);
    }
    let matrix = CoverMatrix::from_bits(&rows, &rows.transpose(), &Control::serial());
    matrix.unwrap().with_needs(needs, &larger)
}

pub fn fewest_columns(matrix: &CoverMatrix) -> usize {
    if matrix.is_multicover() {
        let covers = |&open: &u32| {
            let count = |row: &[u32]| row.iter().map(|column| open >> column & 1).sum::<u32>();
            matrix.rows.iter().enumerate().all(|(at, row)| count(row) >= matrix.need(at))
        };
        let sizes = (0..1u32 << matrix.columns.len()).filter(covers).map(u32::count_ones);
        return sizes.min().expect("every row has its columns") as usize;
    }
    fn can_cover(rows: &[u32], open: u32, spare: usize) -> bool {
        let Some(&row) = rows.iter().find(|&&row| row & open == 0) else { return true };
        spare > 0
            && crate::base::bits::ones(row.into())
                .any(|bit| can_cover(rows, open | 1 << bit, spare - 1))
    }
    let mask = |row: &[u32]| row.iter().fold(0, |mask, column| mask | 1 << column);
    let mut rows: Vec<u32> = matrix.rows.iter().map(mask).collect();
    rows.sort_by_key(|row| row.count_ones());
    (0..).find(|&p| can_cover(&rows, 0, p)).expect("every row has a column")
}

/// Points in the unit square, each of which covers about `reach` others.
pub fn plane_matrix(rng: &mut fastrand::Rng, size: usize, reach: f64) -> Arc<CoverMatrix> {
    let points: Vec<_> = (0..size).map(|_| (rng.f64(), rng.f64())).collect();
    let (radius, mut rows) = ((reach / 3.0 / size as f64).sqrt(), BitRows::new(size));
    for a in &points {
        let near = (0u32..).zip(&points).filter(|(_, b)| (a.0 - b.0).hypot(a.1 - b.1) <= radius);
        rows.push_sorted(near.map(|pair| pair.0));
    }
    Arc::new(CoverMatrix::from_bits(&rows, &rows.transpose(), &Control::serial()).unwrap())
}
