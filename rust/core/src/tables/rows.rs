//! The rows of delimited UTF-8 text, without blank rows, comments and padding.

use csv::{ByteRecord, Reader, ReaderBuilder};

/// A cursor over rows. With a space as the delimiter, a run of spaces counts as one.
pub struct Rows<'a> {
    text: &'a [u8],
    reader: Reader<&'a [u8]>,
    record: ByteRecord,
    spaced: bool,
}

impl<'a> Rows<'a> {
    /// A cursor before the first row.
    pub fn new(text: &'a [u8], delimiter: u8) -> Self {
        let reader = ReaderBuilder::new()
            .delimiter(delimiter)
            .has_headers(false)
            .flexible(true)
            .from_reader(text);
        Self { text, reader, record: ByteRecord::new(), spaced: delimiter == b' ' }
    }

    /// Moves to the next row, or returns false at the end.
    pub fn advance(&mut self) -> bool {
        // Reading bytes from memory, with rows of any length, has no error.
        while self.reader.read_byte_record(&mut self.record).unwrap_or(false) {
            // "#12,3.5" is a row whose id starts with a hash.
            let comment = self.record.len() == 1 && self.record[0].starts_with(b"# ");
            if !comment && self.cells().any(|cell| !cell.is_empty()) {
                return true;
            }
        }
        false
    }

    /// The current row's cells.
    pub fn cells(&self) -> impl Iterator<Item = &[u8]> {
        self.record.iter().filter(|cell| !(self.spaced && cell.is_empty())).map(trim)
    }

    /// Where the current row starts. The reader's own position lies before any empty lines.
    pub fn start(&self) -> usize {
        let before = self.record.position().map_or(0, |position| position.byte() as usize);
        before + self.text[before..].iter().take_while(|byte| b"\r\n".contains(byte)).count()
    }

    /// Whether a quote that is never closed has made this row swallow the next lines.
    pub fn has_open_quote(&self) -> bool {
        if !self.record.as_slice().contains(&b'\n') {
            return false;
        }
        let raw = &self.text[self.start()..self.reader.position().byte() as usize];
        memchr::memchr_iter(b'"', raw).count() % 2 == 1
    }
}

/// Up to `count` rows after the first `skip`, with their line numbers. Past `most_bytes`, only as
/// many are taken as it needs to see a header and some data; no row keeps over `most_cells`.
pub fn sample(
    mut rows: Rows<'_>,
    skip: usize,
    count: usize,
    most_bytes: usize,
    most_cells: usize,
) -> Vec<(usize, Vec<String>)> {
    const FEWEST_ROWS: usize = 8;
    let mut found = Vec::new();
    let (mut line, mut counted) = (1, 0);
    if !(0..skip).all(|_| rows.advance()) {
        return found;
    }
    while found.len() < count && (found.len() < FEWEST_ROWS || counted < most_bytes) {
        if !rows.advance() {
            break;
        }
        line += memchr::memchr_iter(b'\n', &rows.text[counted..rows.start()]).count();
        counted = rows.start();
        let cells = rows.cells().take(most_cells).map(|cell| String::from_utf8_lossy(cell).into());
        found.push((line, cells.collect()));
    }
    found
}

fn trim(cell: &[u8]) -> &[u8] {
    let cell = cell.trim_ascii();
    if cell.first().is_none_or(u8::is_ascii) && cell.last().is_none_or(u8::is_ascii) {
        return cell;
    }
    let invisible = |letter: char| letter.is_whitespace() || "\u{200b}\u{feff}".contains(letter);
    str::from_utf8(cell).map_or(cell, |text| text.trim_matches(invisible).as_bytes())
}
