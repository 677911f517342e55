//! A cover matrix as index lists, by row and by column.

use crate::base::bits::BitRows;
use crate::base::control::{Control, Stopped};
use crate::base::lists::Lists;
use crate::stored;

/// Which columns cover which rows.
#[derive(Clone, Debug, Default)]
pub struct CoverMatrix {
    /// The columns of each row, ascending.
    pub rows: Lists<u32>,
    /// The rows of each column, ascending.
    pub columns: Lists<u32>,
    /// How many open entries each row needs, or nothing if all need one. In a multicover, a
    /// coefficient above 1 shows as a repeated entry.
    needs: Vec<u32>,
}

impl CoverMatrix {
    /// From a matrix and its transpose.
    pub fn from_bits(
        rows: &BitRows,
        columns: &BitRows,
        control: &Control,
    ) -> Result<Self, Stopped> {
        let size = rows.counts().iter().map(|&count| count as usize).sum();
        control.count(5 * size);
        let mut both = control.map([rows, columns], 5 * size, |bits| {
            let mut lists = Lists::with_capacity(bits.len(), size);
            for row in 0..bits.len() {
                if row % 256 == 255 {
                    control.check()?;
                }
                lists.push_words(bits.row(row));
            }
            Ok(lists)
        });
        Ok(Self { columns: both.remove(1)?, rows: both.remove(0)?, needs: Vec::new() })
    }

    pub(crate) fn to_stored(&self) -> stored::CoverMatrix<'_> {
        let [rows, columns] =
            [&self.rows, &self.columns].map(|lists| (lists.starts().into(), lists.items().into()));
        stored::CoverMatrix { rows, columns, needs: self.needs.clone() }
    }

    pub(crate) fn from_stored(matrix: stored::CoverMatrix) -> Self {
        let [rows, columns] = [matrix.rows, matrix.columns]
            .map(|(starts, items)| Lists::from_parts(starts.into(), items.into()));
        Self { rows, columns, needs: matrix.needs }
    }

    /// From the sites of each row, in any order. Also returns the site of each column.
    pub fn from_sites(sites: &Lists<u32>, num_sites: usize, control: &Control) -> (Self, Vec<u32>) {
        let mut columns = sites.transpose(num_sites, control);
        let is_used: Vec<bool> = columns.iter().map(|rows| !rows.is_empty()).collect();
        columns.retain(|site| is_used[site]);
        let used = (0..num_sites as u32).filter(|&site| is_used[site as usize]).collect();
        (Self { rows: columns.transpose(sites.len(), control), columns, needs: Vec::new() }, used)
    }

    /// The same with a need for each row, and perhaps one of its columns with a coefficient. No
    /// coefficient exceeds its row's need.
    pub fn with_needs(mut self, needs: Vec<u32>, larger: &[Option<(u32, u32)>]) -> Self {
        if larger.iter().any(Option::is_some) {
            let count = |row: u32, column: u32| {
                larger[row as usize].filter(|own| own.0 == column).map_or(1, |own| own.1 as usize)
            };
            let repeat = |lists: &Lists<u32>, count: &dyn Fn(u32, u32) -> usize| {
                let mut longer = Lists::with_capacity(lists.len(), self.size() + larger.len());
                for (at, list) in (0..).zip(lists.iter()) {
                    longer.push(list.iter().flat_map(|&x| std::iter::repeat_n(x, count(at, x))));
                }
                longer
            };
            (self.rows, self.columns) =
                (repeat(&self.rows, &count), repeat(&self.columns, &|c, row| count(row, c)));
        }
        self.needs = if needs.iter().any(|&need| need != 1) { needs } else { Vec::new() };
        self
    }

    /// Whether some row needs more than one entry, or none.
    pub fn is_multicover(&self) -> bool {
        !self.needs.is_empty()
    }

    /// How many of a row's entries must be open.
    #[inline]
    pub fn need(&self, row: usize) -> u32 {
        self.needs.get(row).copied().unwrap_or(1)
    }

    /// A row that not even all its columns satisfy.
    pub fn hopeless_row(&self) -> Option<usize> {
        (0..self.rows.len()).find(|&row| self.rows[row].len() < self.need(row) as usize)
    }

    /// The number of ones.
    pub fn size(&self) -> usize {
        self.rows.items().len()
    }

    /// Whether the given distinct columns cover every row.
    pub fn is_covered_by(&self, columns: &[u32]) -> bool {
        let mut covered = vec![0; self.rows.len()];
        for &column in columns {
            self.columns[column as usize].iter().for_each(|&row| covered[row as usize] += 1);
        }
        covered.into_iter().enumerate().all(|(row, covered)| covered >= self.need(row))
    }

    /// The rows and the columns of each connected component, ascending.
    pub fn components(&self) -> Vec<(Vec<u32>, Vec<u32>)> {
        let mut row_seen = vec![false; self.rows.len()];
        let mut column_seen = vec![false; self.columns.len()];
        let mut components = Vec::new();
        for first in 0..self.rows.len() {
            if std::mem::replace(&mut row_seen[first], true) {
                continue;
            }
            let (mut rows, mut columns) = (vec![first as u32], Vec::new());
            let mut next = 0;
            while let Some(&row) = rows.get(next) {
                next += 1;
                for &column in &self.rows[row as usize] {
                    if !std::mem::replace(&mut column_seen[column as usize], true) {
                        columns.push(column);
                        let unseen =
                            |&&row: &&u32| !std::mem::replace(&mut row_seen[row as usize], true);
                        rows.extend(self.columns[column as usize].iter().filter(unseen));
                    }
                }
            }
            rows.sort_unstable();
            columns.sort_unstable();
            components.push((rows, columns));
        }
        components
    }

    /// The submatrix of one of the [`Self::components`].
    pub fn component(&self, rows: &[u32], columns: &[u32]) -> Self {
        if rows.len() == self.rows.len() && columns.len() == self.columns.len() {
            return self.clone();
        }
        let renumber = |lists: &Lists<u32>, chosen: &[u32], members: &[u32]| {
            let (first, last) = (members.first().unwrap_or(&0), members.last().unwrap_or(&0));
            let mut position = vec![0; (last - first) as usize + 1];
            (0u32..).zip(members).for_each(|(at, member)| position[(member - first) as usize] = at);
            let mut part = Lists::with_capacity(chosen.len(), 0);
            for &list in chosen {
                part.push(
                    lists[list as usize].iter().map(|member| position[(member - first) as usize]),
                );
            }
            part
        };
        let part = Self {
            rows: renumber(&self.rows, rows, columns),
            columns: renumber(&self.columns, columns, rows),
            needs: Vec::new(),
        };
        part.with_needs(rows.iter().map(|&row| self.need(row as usize)).collect(), &[])
    }
}
