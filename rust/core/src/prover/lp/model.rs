//! The rows and columns of one node of the tree. All of it is exact.

use std::sync::{Arc, OnceLock};

use super::runs::{Run, to_runs, twins_together};
use crate::base::lists::Lists;
use crate::covering::CoverMatrix;
use crate::prover::bound::SCALE;

/// Row and column positions fit 16 bits, so arrays of this length need no bounds checks.
pub const CAPACITY: usize = 1 << 16;
/// Marks a row or a column that has no new position.
pub const GONE: u16 = u16::MAX;

/// A row apart from its columns.
#[derive(Clone, Copy)]
pub struct RowInfo {
    /// Its position in the proof's list of rows.
    pub id: u32,
    /// The right-hand side.
    pub needs: u32,
    /// The same in every node that has this row.
    pub key: u64,
    pub is_cut: bool,
}

/// `rows x >= needs`. A coefficient above 1 shows as a repeated entry.
#[derive(Clone)]
pub struct Model {
    pub rows: Lists<u16>,
    /// The same rows, for quick products.
    pub runs: Lists<Run>,
    pub info: Vec<RowInfo>,
    /// Each column's position in the cover matrix.
    pub column_ids: Vec<u32>,
    /// Whether the LP needs `x <= 1`. Where every row needs one column, no optimum breaks that.
    pub is_bounded: bool,
    /// For each column of the cover matrix, unless all cost the same.
    pub costs: Option<Arc<[u32]>>,
    /// Only the simplex method needs them.
    columns: OnceLock<Columns>,
}

#[derive(Clone)]
struct Columns {
    /// Where each column's rows start and end. One place is left for a branch's row.
    spans: Vec<(u32, u32)>,
    entries: Vec<u16>,
}

impl Columns {
    fn of(rows: &Lists<u16>, width: usize) -> Self {
        let mut spans = vec![(0, 0); width];
        rows.items().iter().for_each(|&column| spans[column as usize].1 += 1);
        let mut start = 0;
        for span in &mut spans {
            (*span, start) = ((start, start), start + span.1 + 1);
        }
        let mut entries = vec![0; start as usize];
        for (row, columns) in rows.iter().enumerate() {
            for &column in columns {
                let end = &mut spans[column as usize].1;
                entries[*end as usize] = row as u16;
                *end += 1;
            }
        }
        Self { spans, entries }
    }

    /// Returns whether there was room.
    fn push_row(&mut self, row: u16, columns: &[u16]) -> bool {
        for &column in columns {
            let next = self.spans.get(column as usize + 1);
            let limit = next.map_or(self.entries.len() as u32, |next| next.0);
            let end = &mut self.spans[column as usize].1;
            if *end == limit {
                return false;
            }
            self.entries[*end as usize] = row;
            *end += 1;
        }
        true
    }
}

impl Model {
    /// The matrix must have fewer than [`CAPACITY`] rows and columns.
    pub fn of_matrix(matrix: &CoverMatrix) -> Self {
        let order = twins_together(matrix);
        let mut rows = Lists::with_capacity(matrix.rows.len(), matrix.size());
        Self::members(matrix, &order).iter().for_each(|row| rows.push_slice(row));
        let mut keys = fastrand::Rng::with_seed(0);
        let info =
            |id| RowInfo { id, needs: matrix.need(id as usize), key: keys.u64(..), is_cut: false };
        let info = (0..rows.len() as u32).map(info).collect();
        Self::new(rows, info, order)
    }

    /// For each row of the matrix, the positions of its entries among `column_ids`.
    pub fn members(matrix: &CoverMatrix, column_ids: &[u32]) -> Vec<Vec<u16>> {
        let mut members: Vec<_> =
            matrix.rows.iter().map(|row| Vec::with_capacity(row.len())).collect();
        for (position, &column) in (0u16..).zip(column_ids) {
            matrix.columns[column as usize]
                .iter()
                .for_each(|&row| members[row as usize].push(position));
        }
        members
    }

    pub fn new(rows: Lists<u16>, info: Vec<RowInfo>, column_ids: Vec<u32>) -> Self {
        let (mut runs, mut scratch) = (Lists::with_capacity(rows.len() + 1, 0), Vec::new());
        for columns in rows.iter() {
            to_runs(columns, &mut scratch);
            runs.push_slice(&scratch);
        }
        let is_bounded = needs_bounds(&info);
        Self { rows, runs, info, column_ids, is_bounded, costs: None, columns: OnceLock::new() }
    }

    /// Times [`SCALE`].
    pub fn cost(&self, column: usize) -> i64 {
        self.costs.as_ref().map_or(SCALE, |costs| costs[self.column_ids[column] as usize].into())
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    pub fn width(&self) -> usize {
        self.column_ids.len()
    }

    pub fn size(&self) -> usize {
        self.rows.items().len()
    }

    /// The rows of a column, ascending.
    #[inline]
    pub fn column(&self, column: usize) -> &[u16] {
        let columns = self.columns.get_or_init(|| Columns::of(&self.rows, self.width()));
        let (start, end) = columns.spans[column];
        &columns.entries[start as usize..end as usize]
    }

    /// Each row's product with a vector.
    pub fn products(&self, values: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
        let add = |sum: &mut f64, value| {
            *sum += value;
            Some(*sum)
        };
        let before: Vec<f64> = std::iter::once(0.0).chain(values.scan(0.0, add)).collect();
        self.runs.iter().map(move |runs| {
            runs.iter().map(|&[start, end]| before[end as usize] - before[start as usize]).sum()
        })
    }

    pub fn push_row(&mut self, columns: &[u16], info: RowInfo) {
        let row = self.height() as u16;
        if !self.columns.get_mut().is_some_and(|built| built.push_row(row, columns)) {
            self.columns.take();
        }
        let mut runs = Vec::new();
        to_runs(columns, &mut runs);
        self.runs.push_slice(&runs);
        self.rows.push_slice(columns);
        self.info.push(info);
    }

    /// Undoes [`Self::push_row`].
    pub fn pop_row(&mut self) {
        if let Some(Columns { spans, .. }) = self.columns.get_mut() {
            let last = &self.rows[self.rows.len() - 1];
            last.iter().for_each(|&column| spans[column as usize].1 -= 1);
        }
        self.rows.pop();
        self.runs.pop();
        self.info.pop();
    }

    /// Keeps the rows and columns that have a new position. Positions keep their order.
    pub fn restrict(&mut self, new_rows: &[u16], new_columns: &[u16]) {
        let info = survivors(&self.info, new_rows);
        if !new_columns.contains(&GONE) {
            self.rows.retain(|row| new_rows[row] != GONE);
            self.runs.retain(|row| new_rows[row] != GONE);
            (self.is_bounded, self.info, self.columns) =
                (needs_bounds(&info), info, OnceLock::new());
            return;
        }
        let mut rows = Lists::with_capacity(self.height() + 1, self.size());
        let mut kept = Vec::new();
        for (columns, _) in self.rows.iter().zip(new_rows).filter(|&(_, &new)| new != GONE) {
            rows.push_slice(renumbered(columns, new_columns, &mut kept));
        }
        let column_ids = survivors(&self.column_ids, new_columns);
        *self = Self { costs: self.costs.take(), ..Self::new(rows, info, column_ids) };
    }
}

fn needs_bounds(info: &[RowInfo]) -> bool {
    info.iter().any(|row| row.needs > 1 && !row.is_cut)
}

/// New positions for the items that stay.
pub fn renumber(stays: impl Iterator<Item = bool>) -> Vec<u16> {
    let mut next = 0;
    let position = |stays| {
        next += u16::from(stays);
        if stays { next - 1 } else { GONE }
    };
    stays.map(position).collect()
}

/// The new positions of those items that have one.
#[inline]
pub fn renumbered<'a>(items: &[u16], positions: &[u16], scratch: &'a mut Vec<u16>) -> &'a [u16] {
    scratch.resize(items.len(), 0);
    let mut len = 0;
    for &item in items {
        scratch[len] = positions[item as usize];
        len += usize::from(scratch[len] != GONE);
    }
    &scratch[..len]
}

/// The values whose items have a new position.
pub fn survivors<T: Copy>(values: &[T], positions: &[u16]) -> Vec<T> {
    let mut kept = Vec::with_capacity(values.len() + 1);
    kept.extend(
        values.iter().zip(positions).filter(|&(_, &new)| new != GONE).map(|(&value, _)| value),
    );
    kept
}
