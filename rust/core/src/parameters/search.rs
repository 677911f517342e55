//! The swap search.

/// A search starts afresh after this many swaps,
pub const SHORTEST_RUN: f64 = 25_000.0;
/// or this times the cube of p, since many centers take long to settle,
pub const RUN_PER_CUBE: f64 = 2.0;
/// or this share of all its swaps so far, whichever is most.
pub const RUN_SHARE: f64 = 0.25;
/// The most cells that the table of `shared` weights may have.
pub const TABLE_CELLS: usize = 1 << 22;
