//! One pass over delimited text that keeps the wanted columns, and nothing else.

use rustc_hash::FxHashMap;

use super::number;
use super::rows::Rows;

/// What to make of a column.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Nothing.
    Skip,
    /// Text, each distinct value kept once.
    Id,
    /// Numbers.
    Number,
}

/// Why a table cannot be read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cause {
    /// The row has too few cells, or text beyond the last column.
    Ragged,
    /// A quote is never closed.
    OpenQuote,
    /// The cell is not a number.
    NotNumber,
    /// The cell is an integer that no float holds.
    Rounded,
}

/// A cause and its place. Rows count from the top of the text, without the blank ones.
#[derive(Debug, PartialEq)]
pub struct Fault(pub Cause, pub usize, pub usize);

/// A column of text, as positions among its distinct values in order of appearance.
#[derive(Default)]
pub struct Ids {
    /// One position for each row.
    pub codes: Vec<u32>,
    /// The distinct values.
    pub labels: Vec<Box<[u8]>>,
    // Short ids are their own keys, so that a look-up follows no pointer.
    short: FxHashMap<[u64; 2], u32>,
    long: FxHashMap<Box<[u8]>, u32>,
}

impl Ids {
    fn push(&mut self, cell: &[u8]) {
        let next = self.labels.len() as u32;
        let code = if cell.len() < 16 {
            let mut bytes = [0; 16];
            bytes[..cell.len()].copy_from_slice(cell);
            bytes[15] = cell.len() as u8;
            let key = u128::from_le_bytes(bytes);
            *self.short.entry([key as u64, (key >> 64) as u64]).or_insert(next)
        } else if let Some(&code) = self.long.get(cell) {
            code
        } else {
            self.long.insert(cell.into(), next);
            next
        };
        if code == next {
            self.labels.push(cell.into());
        }
        self.codes.push(code);
    }
}

/// The wanted columns, from left to right.
#[derive(Default)]
pub struct Columns {
    /// The columns of text.
    pub ids: Vec<Ids>,
    /// The columns of numbers, row by row.
    pub numbers: Vec<f64>,
    /// Whether some cell is a number with this decimal mark only.
    pub mark_is_certain: bool,
    /// The row and column of the first cell that the other mark would give another value.
    pub two_faced: Option<(usize, usize)>,
}

/// Reads the rows after the first `skip`. An integer may be rounded only if it is `unreachable`.
pub fn scan(
    mut rows: Rows<'_>,
    skip: usize,
    kinds: &[Kind],
    decimal_comma: bool,
    unreachable: Option<f64>,
) -> Result<Columns, Fault> {
    let mut columns = Columns::default();
    columns.ids.resize_with(kinds.iter().filter(|&&kind| kind == Kind::Id).count(), Ids::default);
    for row in 0.. {
        if !rows.advance() {
            break;
        }
        if rows.has_open_quote() {
            return Err(Fault(Cause::OpenQuote, row, 0));
        }
        if row < skip {
            continue;
        }
        let mut cells = rows.cells();
        let mut next_ids = 0;
        for (column, kind) in kinds.iter().enumerate() {
            let fault = |cause| Fault(cause, row, column);
            let cell = cells.next().ok_or(fault(Cause::Ragged))?;
            match kind {
                Kind::Skip => {}
                Kind::Id => {
                    columns.ids[next_ids].push(cell);
                    next_ids += 1;
                }
                Kind::Number => {
                    let value =
                        number::parse(cell, decimal_comma).ok_or(fault(Cause::NotNumber))?;
                    if number::is_rounded(cell, value) && Some(value) != unreachable {
                        return Err(fault(Cause::Rounded));
                    }
                    if !columns.mark_is_certain && cell.iter().any(|byte| b".,".contains(byte)) {
                        match number::parse(cell, !decimal_comma) {
                            None => columns.mark_is_certain = true,
                            Some(_) => _ = columns.two_faced.get_or_insert((row, column)),
                        }
                    }
                    columns.numbers.push(value);
                }
            }
        }
        if cells.any(|cell| !cell.is_empty()) {
            return Err(Fault(Cause::Ragged, row, kinds.len()));
        }
    }
    Ok(columns)
}
