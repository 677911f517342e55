//! Points in a k-d tree.

/// A leaf has at most this many points, besides one from each level above it. A word of 64
/// bits must hold them all.
pub const LEAF_POINTS: usize = 24;
/// Clients to a parallel task.
pub const TASK_CLIENTS: usize = 1 << 11;
/// A cell that meets more balls than this is split into regions that are searched on their own.
/// That keeps the sets short when each site is in few of many balls.
pub const REGION_BALLS: usize = 1024;
/// In many dimensions few cells are dropped. Regions of this size bound the queue and feed threads.
pub const REGION_SITES: usize = 1 << 15;
/// Sets are compared with this many blocks of 256 listed ones at most, lest time grow quadratic.
pub const MOST_BLOCKS: usize = 64;
