//! The sites that a local search chooses among.

/// Sites around each center.
pub const NEIGHBOURS: f64 = 40.0;
/// Within this share of the radius from a center, all clients are about as likely to give one.
pub const FINEST_SCALE: f64 = 0.05;
/// Sites near random witnesses, for each center. They let a center move far.
pub const WITNESS_SITES: f64 = 2.0;
/// Earlier rounds whose centers stay in the pool.
pub const REMEMBERED_SOLUTIONS: usize = 20;
