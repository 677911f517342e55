//! The kinds of data.

/// The memory that one run's kept distances may take.
pub const CACHE_BYTES: usize = 320 << 20;
/// A search goes this much farther than asked, so that a slightly larger radius needs no new one.
pub const HEADROOM: f64 = 1.06;
/// With more pairs than this, the next cost above a radius is not worth a full search
pub const MANY_PAIRS: usize = 1 << 24;
/// once a cost is known within this share of it.
pub const NEGLIGIBLE_GAIN: f64 = 1e-5;
/// From this many dimensions on, the blocked kernel beats a k-d tree.
pub const BLOCKED_DIMENSIONS: usize = 5;
/// From this many on, its estimates are cheaper to look up than to compute.
pub const CACHED_DIMENSIONS: usize = 32;
/// The fewest points that a group of cells is meant to have.
pub const GROUP_POINTS: usize = 100;
/// The points that a cell is meant to have.
pub const CELL_POINTS: usize = 200;
/// The most parts of one split. Each point is compared with all their means.
pub const MOST_PARTS: usize = 64;
/// Points that are sampled for each of those means.
pub const SAMPLE_PER_PART: usize = 12;
