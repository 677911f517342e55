//! Building a question.

/// With backup, up to this many sites are compared without the help of the geometry.
pub const FEW_SITES: usize = 2000;
/// Rows that need more sites than this leave too little to drop.
pub const MOST_LAYERS: u32 = 6;
/// Beyond this many rows or columns, their order matters to the speed of the bitsets.
pub const MANY: usize = 1000;
/// Beyond this many rows, a pass that drops few is the last: the next would cost as much again.
pub const FEW: usize = 128;
/// The rarest of a sparse set's first few members is rare enough.
pub const MEMBERS_TRIED: usize = 8;
/// Members of a dense set that rule out most supersets. A multiple of 4.
pub const PROBES: usize = 12;
/// With fewer sets, a table costs more to build than it saves.
pub const FEWEST_DENSE: usize = 1500;
/// With a smaller share of ones, so it does.
pub const LEAST_DENSITY: f64 = 0.01;
/// The largest table.
pub const MOST_TABLE_BITS: usize = 1 << 30;
