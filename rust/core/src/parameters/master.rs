//! Witnesses and solutions between rounds.

/// With at most this many clients to a center, nearly all would become witnesses anyway.
pub const FEW_CLIENTS_PER_CENTER: usize = 12;
/// A start that took fewer steps is polished at once. Otherwise the first bound comes first.
pub const CHEAP_START: u64 = 10_000_000;
/// How often a cover's centers are moved to the middle of their witnesses and checked again.
pub const RECENTERINGS: usize = 3;
/// The mean weight of the rows that one search hands to the next.
pub const INHERITED_WEIGHT: f64 = 4.0;
/// With at most this many clients to a center, a local search asks about all those
pub const NEAR_CLIENTS_PER_CENTER: usize = 200;
/// beyond this share of the radius.
pub const NEAR_RADIUS: f64 = 0.8;
/// Steps that a row adds to a pass over a matrix, where an entry adds one.
pub const ROW_WORK: usize = 50;
/// Steps of a search before other threads join it, and between looks at their results.
pub const SLICE: u64 = 3_000_000;
