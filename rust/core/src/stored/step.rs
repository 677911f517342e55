//! A proof's steps, which are made only to be written down. `docs/certificates.md` gives the rules
//! that a checker applies.

use serde::{Deserialize, Serialize};

/// One move in the proof that some number of columns cannot cover the rows.
///
/// A node has a list of rows, at first the matrix's, and a set of columns that may still open.
/// Steps name rows by their position in that list. Checkpoints name a kind of step by its position
/// here, so new kinds go last.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// Appends half the sum of these rows and of `-x >= -1` for these columns, rounded up.
    Cut(Vec<u32>, Vec<u32>),
    /// Drops the columns that these `(row, dual)` pairs rule out.
    Fix(Vec<(u32, u32)>),
    /// These pairs rule out the node. The proof goes on with the latest branch left open.
    Close(Vec<(u32, u32)>),
    /// This row has fewer entries left than it needs, which also rules out the node.
    Empty(u32),
    /// These rows of a partial cover have no site left and too much demand, which does so too.
    Lost(Vec<u32>),
    /// First some column of a set opens, which appends a row; later, none of it does.
    Branch(Split),
}

/// A set of columns to branch on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Split {
    /// Those that are in both rows.
    Pair(u32, u32),
    /// A single one.
    Column(u32),
}

impl Step {
    /// The same with each column called by its name, if columns have names.
    pub(crate) fn renamed(mut self, names: Option<&[u32]>) -> Self {
        let columns = match &mut self {
            Self::Branch(Split::Column(column)) => std::slice::from_mut(column),
            Self::Cut(_, lowered) => lowered,
            _ => &mut [],
        };
        if let Some(names) = names {
            columns.iter_mut().for_each(|column| *column = names[*column as usize]);
        }
        self
    }
}
