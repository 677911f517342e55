//! Rows as runs of consecutive columns.
//!
//! Neighbouring sites are near twins. Once twins stand side by side, a row of a thousand columns
//! is a few dozen runs, and a product with the matrix costs two steps a run and one prefix sum.

use crate::covering::CoverMatrix;

/// The search for a column's nearest twin may end after this many candidates.
const ENOUGH_CANDIDATES: usize = 64;
/// The most rows of a column in which its twin is sought.
const MOST_ROWS: usize = 8;
/// The most columns of one row that are tried as a twin.
const MOST_CANDIDATES: usize = 2048;

/// The columns `start..end`.
pub type Run = [u16; 2];

/// Writes runs whose sum is the row. A column that is repeated lies in as many runs.
pub fn to_runs(columns: &[u16], runs: &mut Vec<Run>) {
    runs.clear();
    let (mut started, mut ended) = (0, 0);
    for end in columns.iter().map(|column| column + 1) {
        while let Some(&start) = columns.get(started).filter(|&&start| start < end) {
            runs.push([start, 0]);
            started += 1;
        }
        if columns.get(started) == Some(&end) {
            started += 1;
        } else {
            runs[ended][1] = end;
            ended += 1;
        }
    }
}

/// All columns, each followed by a similar one where one is left. Any order would be correct.
pub fn twins_together(matrix: &CoverMatrix) -> Vec<u32> {
    // Folding the rows into 256 bits keeps small differences nearly exact.
    let fold = |rows: &[u32]| {
        let mut bits = [0; 4];
        rows.iter().for_each(|&row| bits[row as usize / 64 % 4] ^= 1 << (row % 64));
        bits
    };
    let folded: Vec<[u64; 4]> = matrix.columns.iter().map(fold).collect();
    let mut placed = vec![false; folded.len()];
    let mut order = Vec::with_capacity(folded.len());
    for first in 0..folded.len() {
        let mut next = Some(first as u32).filter(|_| !placed[first]);
        while let Some(column) = next {
            placed[column as usize] = true;
            order.push(column);
            next = nearest_twin(matrix, &folded, &placed, column as usize);
        }
    }
    order
}

vectorised! {
    fn nearest_twin(
        matrix: &CoverMatrix,
        folded: &[[u64; 4]],
        placed: &[bool],
        column: usize,
    ) -> Option<u32> {
        let (rows, own) = (&matrix.columns[column], folded[column]);
        let (mut best, mut tried) = (u64::MAX, 0);
        for &row in rows.iter().step_by(rows.len().div_ceil(MOST_ROWS).max(1)) {
            // Columns come roughly in order of place, so in a long row only the nearest are tried.
            let mut row = &matrix.rows[row as usize];
            let is_long = row.len() > MOST_CANDIDATES;
            if is_long {
                let own = row.partition_point(|&candidate| (candidate as usize) < column);
                row = &row[own.saturating_sub(MOST_CANDIDATES / 2).min(row.len() - MOST_CANDIDATES)..][..MOST_CANDIDATES];
            }
            for &candidate in row {
                if !placed[candidate as usize] {
                    let mut distance = 0;
                    for (own, other) in own.iter().zip(folded[candidate as usize]) {
                        distance += (own ^ other).count_ones();
                    }
                    best = best.min(u64::from(distance) << 32 | u64::from(candidate));
                    tried += 1;
                }
            }
            // A twin lacks few of the column's rows, so it is found early.
            if tried >= ENOUGH_CANDIDATES && (is_long || best >> 32 <= rows.len() as u64 / 8) {
                break;
            }
        }
        (tried > 0).then_some(best as u32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn runs_add_up_to_their_row() {
        let (mut rng, mut runs) = (fastrand::Rng::with_seed(6), Vec::new());
        for _ in 0..500 {
            let row: Vec<usize> = (0..rng.usize(..30)).map(|_| rng.usize(..4)).collect();
            let repeat = |(column, &count)| std::iter::repeat_n(column, count);
            to_runs(&(0u16..).zip(&row).flat_map(repeat).collect::<Vec<_>>(), &mut runs);
            let mut sum = vec![0; row.len()];
            runs.iter().flat_map(|run| run[0]..run[1]).for_each(|column| sum[column as usize] += 1);
            assert_eq!(sum, row);
        }
        to_runs(&[3, 4, 5, 9], &mut runs);
        assert_eq!(runs, [[3, 6], [9, 10]]);
    }
}
