//! Dominance among rows that need several columns.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::bits::{BitRows, Word, intersect, ones};
use crate::base::control::{Control, Stopped};
use crate::covering::CoverMatrix;
use crate::covering::dominance::{FEWEST_ORDERED, minimal_rows};

/// Rows that need more sites than this leave too little to drop.
pub const MOST_LAYERS: u32 = 6;

/// Clients, sites and their matrix.
pub type Reduced = (Vec<u32>, Vec<u32>, Arc<CoverMatrix>);

/// A row apart from its columns.
#[derive(Clone, Copy)]
pub struct Row {
    /// A client, or the number of clients plus that of a quota.
    pub name: u32,
    pub need: u32,
    /// A site whose coefficient is above 1, and that coefficient.
    pub own: Option<(u32, u32)>,
}

/// Drops columns and rows in turn. Rows keep their order.
///
/// The substitutes of a dropped column are still in all its rows when rows are dropped. If one of
/// them goes later, its own substitutes are as many, and take over.
pub fn reduce(
    mut rows: Vec<Row>,
    mut sites: Vec<u32>,
    mut bits: BitRows,
    control: &Control,
) -> Result<Reduced, Stopped> {
    // One row that cannot be satisfied refutes the question.
    let spare = |(row, count): (&Row, u32)| {
        i64::from(count + row.own.map_or(0, |own| own.1 - 1)) - i64::from(row.need)
    };
    if let Some((..0, at)) = rows.iter().zip(bits.counts()).map(spare).zip(0u32..).min() {
        (rows, bits) = (vec![rows[at as usize]], bits.select(&[at]));
    }
    let columns = loop {
        let all: Vec<u32> = (0..rows.len() as u32).collect();
        let columns = bits.transpose_in_parallel(&all, control)?;
        let mut kept = needed_columns(&rows, &sites, &bits, &columns, control)?;
        if kept.len() > FEWEST_ORDERED {
            kept.sort_by_cached_key(|&column| columns.members(column as usize).next());
        }
        sites = kept.iter().map(|&column| sites[column as usize]).collect();
        bits = columns.transpose_in_parallel(&kept, control)?;
        let kept = needed_rows(&rows, &bits, control)?;
        let dropped = rows.len() - kept.len();
        (rows, bits) = (kept.iter().map(|&row| rows[row as usize]).collect(), bits.select(&kept));
        if dropped <= rows.len() / 8 {
            break bits.transpose_in_parallel(&all[..rows.len()], control)?;
        }
    };
    let column_of: FxHashMap<u32, u32> = sites.iter().copied().zip(0..).collect();
    let own = |row: &Row| row.own.map(|(site, coefficient)| (column_of[&site], coefficient));
    let matrix = CoverMatrix::from_bits(&bits, &columns, control)?.with_needs(
        rows.iter().map(|row| row.need).collect(),
        &rows.iter().map(own).collect::<Vec<_>>(),
    );
    Ok((rows.iter().map(|row| row.name).collect(), sites, Arc::new(matrix)))
}

/// The columns that have a row, and fewer substitutes than one of their rows needs.
///
/// A substitute is in all of a column's rows, and is larger or else earlier. If a cover has a
/// column with enough of them, either one is closed and can take its place, or they are all open
/// and satisfy its rows alone. That fails for a column with a coefficient above 1, which stays.
fn needed_columns(
    rows: &[Row],
    sites: &[u32],
    by_row: &BitRows,
    by_column: &BitRows,
    control: &Control,
) -> Result<Vec<u32>, Stopped> {
    const CHUNK: usize = 256;
    let own: FxHashSet<u32> = rows.iter().filter_map(|row| Some(row.own?.0)).collect();
    let sizes = by_column.counts();
    let is_needed = |column: usize, shared: &mut Vec<Word>, work: &mut usize| {
        let mut members = by_column.members(column).map(|row| row as usize);
        let Some(first) = members.next() else { return false };
        let mut need = rows[first].need;
        shared.clear();
        shared.extend_from_slice(by_row.row(first));
        for row in members {
            need = need.max(rows[row].need);
            *work += 10 + 2 * by_row.row(row).len();
            // The column itself is among them.
            if intersect(shared, by_row.row(row)) <= need {
                return true;
            }
        }
        let rank = |column: usize| (Reverse(sizes[column]), column);
        let others = shared.iter().flat_map(|word| ones(word.bits).map(|bit| 64 * word.at + bit));
        let mut substitutes = others.filter(|&other| rank(other as usize) < rank(column));
        substitutes.nth(need as usize - 1).is_none()
    };
    let total: usize = sizes.iter().map(|&size| size as usize).sum();
    let parts = control.map((0..sites.len()).step_by(CHUNK), 20 * total, |first| {
        control.check()?;
        let (mut shared, mut work) = (Vec::new(), 20 * CHUNK);
        let columns = first..sites.len().min(first + CHUNK);
        let needed = |&c: &usize| own.contains(&sites[c]) || is_needed(c, &mut shared, &mut work);
        let kept: Vec<u32> = columns.filter(needed).map(|column| column as u32).collect();
        control.count(work);
        Ok(kept)
    });
    Ok(parts.into_iter().collect::<Result<Vec<_>, _>>()?.concat())
}

/// The rows that no other implies, ascending.
///
/// A row is satisfied whenever one that lies within it, and needs as much, is. A row with a
/// coefficient above 1 may be satisfied by fewer columns, and so takes no part.
pub fn needed_rows(rows: &[Row], bits: &BitRows, control: &Control) -> Result<Vec<u32>, Stopped> {
    let need = |&row: &u32| rows[row as usize].need;
    let all = 0..rows.len() as u32;
    let (mut plain, mut kept): (Vec<u32>, Vec<u32>) =
        all.partition(|&row| rows[row as usize].own.is_none());
    // Of equal rows the first stays, which must be the one that needs most.
    plain.sort_by_key(|row| Reverse(need(row)));
    let mut end = 0;
    for class in plain.chunk_by(|a, b| need(a) == need(b)) {
        end += class.len();
        if need(&class[0]) > MOST_LAYERS {
            kept.extend(class);
            continue;
        }
        let minimal = minimal_rows(&bits.select(&plain[..end]), control)?;
        let minimal = minimal.into_iter().map(|at| plain[at as usize]);
        kept.extend(minimal.filter(|row| need(row) == need(&class[0])));
    }
    kept.sort_unstable();
    Ok(kept)
}
