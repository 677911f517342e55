//! Set covering on a 0/1 matrix, whose rows are clients and whose columns are sites: the matrix,
//! its reduction, a search for covers and the steps of a dual ascent. It knows nothing of
//! distances.

pub(crate) mod ascent;
pub mod dominance;
mod matrix;
mod search;
mod supersets;

pub use matrix::CoverMatrix;
pub use search::SwapSearch;

#[cfg(test)]
pub(crate) mod testing;
