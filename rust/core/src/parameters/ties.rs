//! The least mean.

/// Up to this many pairs of a client and a site, a round tries every site.
pub const FULL_ROUND: usize = 1 << 22;
/// Beyond it, a round tries this many sites near each center.
pub const NEIGHBOURS: usize = 12;
/// How many of those rounds in a row may fail.
pub const PATIENCE: usize = 4;
/// Beyond this many rows, HiGHS takes minutes over the first LP.
pub const MOST_STEPS: usize = 40_000;
/// The same for the entries.
pub const MOST_ENTRIES: usize = 1_000_000;
