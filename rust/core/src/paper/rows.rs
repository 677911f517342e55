//! Constraints, described in a few numbers each, and written out in CSR form.

/// One coefficient on consecutive variables.
#[derive(Clone, Copy)]
pub struct Span {
    /// The first variable.
    pub first: usize,
    /// How many variables.
    pub len: usize,
    /// Their coefficient.
    pub factor: f64,
}

impl Span {
    /// A single term.
    pub fn one(variable: usize, factor: f64) -> Self {
        Self { first: variable, len: 1, factor }
    }
}

/// `lower <= factor * (y of the client's nearest sites) + spans <= upper`.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    /// The family of constraints, for names.
    pub family: &'static str,
    /// Tells apart the rows that one client has in a family.
    pub number: Option<usize>,
    /// How many of the client's nearest sites appear.
    pub nearest: usize,
    /// Their coefficient.
    pub factor: f64,
    /// The other terms.
    pub spans: &'a [Span],
    /// The least value of the sum.
    pub lower: f64,
    /// Its greatest value.
    pub upper: f64,
}

impl<'a> Row<'a> {
    /// `lower <= spans <= upper`.
    pub fn new(family: &'static str, lower: f64, spans: &'a [Span], upper: f64) -> Self {
        Self { family, number: None, nearest: 0, factor: 1.0, spans, lower, upper }
    }

    /// The covering row of level `k`: `y of the nearest sites + spans >= lower`.
    pub fn cover(k: usize, nearest: usize, spans: &'a [Span], lower: f64) -> Self {
        Self { nearest, ..Self::new("cover", lower, spans, f64::INFINITY).numbered(k) }
    }

    /// The same row, with a number in its name.
    pub fn numbered(self, number: usize) -> Self {
        Self { number: Some(number), ..self }
    }

    pub(super) fn nonzeros(&self) -> usize {
        self.nearest + self.spans.iter().map(|span| span.len).sum::<usize>()
    }
}

/// Where a formulation sends its rows.
pub type Sink<'a> = &'a mut dyn FnMut(Row<'_>);

/// How much room some rows take.
#[derive(Clone, Copy, Default)]
pub struct Size {
    /// The number of rows.
    pub rows: usize,
    /// The number of coefficients.
    pub nonzeros: usize,
}

impl Size {
    pub(super) fn count(&mut self, row: &Row<'_>) {
        self.rows += 1;
        self.nonzeros = self.nonzeros.saturating_add(row.nonzeros());
    }

    /// The sum of `sizes`.
    pub fn total(sizes: &[Self]) -> Self {
        sizes.iter().fold(Self::default(), |total, size| Self {
            rows: total.rows + size.rows,
            nonzeros: total.nonzeros.saturating_add(size.nonzeros),
        })
    }
}

/// The unwritten part of a CSR matrix with bounds on its rows.
pub struct Csr<'a> {
    /// The coefficients that lie before this part.
    pub offset: usize,
    /// Where each row ends.
    pub ends: &'a mut [i32],
    /// The variable of each coefficient.
    pub index: &'a mut [i32],
    /// The coefficients.
    pub value: &'a mut [f64],
    /// The rows' lower bounds.
    pub lower: &'a mut [f64],
    /// The rows' upper bounds.
    pub upper: &'a mut [f64],
}

impl Csr<'_> {
    /// Splits off the room for the next rows.
    pub(super) fn take(&mut self, size: Size) -> Self {
        fn front<'a, T>(slice: &mut &'a mut [T], len: usize) -> &'a mut [T] {
            slice.split_off_mut(..len).expect("the rows were counted")
        }
        self.offset += size.nonzeros;
        Self {
            offset: self.offset - size.nonzeros,
            ends: front(&mut self.ends, size.rows),
            index: front(&mut self.index, size.nonzeros),
            value: front(&mut self.value, size.nonzeros),
            lower: front(&mut self.lower, size.rows),
            upper: front(&mut self.upper, size.rows),
        }
    }

    /// Writes a row of the client whose columns, nearest first, are `order`.
    pub(super) fn push(&mut self, row: &Row<'_>, order: &[i32]) {
        let room = self.take(Size { rows: 1, nonzeros: row.nonzeros() });
        (room.ends[0], room.lower[0], room.upper[0]) = (self.offset as i32, row.lower, row.upper);
        room.index[..row.nearest].copy_from_slice(&order[..row.nearest]);
        room.value[..row.nearest].fill(row.factor);
        let mut at = row.nearest;
        for span in row.spans {
            for variable in span.first..span.first + span.len {
                (room.index[at], room.value[at]) = (variable as i32, span.factor);
                at += 1;
            }
        }
    }
}
