//! Steps that operations count for. A step takes about a nanosecond.

/// Below this many steps, waking other threads costs more than it saves.
pub const PARALLEL: usize = 1 << 19;
/// Until a run has done this many, starting threads costs more than it saves.
pub const FIRST_PARALLEL: u64 = 1 << 24;
/// A node that a shortest-path search settles.
pub const SETTLED_NODE: usize = 25;
/// An arc that it relaxes.
pub const SCANNED_ARC: usize = 4;
