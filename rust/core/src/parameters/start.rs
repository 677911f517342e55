//! The farthest-first start.

/// How many clients in a row may turn out beyond help before the search for one ends.
pub const PATIENCE: usize = 2000;
/// With at most this many clients to a center, a pass looks at all of them.
pub const FULL_PASS_CLIENTS: usize = 30;
/// A pass helps the clients that cost at least this share of the most.
pub const NEARLY_FARTHEST: f64 = 0.85;
/// Beyond this many centers, comparing each such client with all of them takes too long.
pub const MOST_COMPARED: usize = 4096;
