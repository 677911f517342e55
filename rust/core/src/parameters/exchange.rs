//! Swaps toward unlike covers.

/// A row of at most this many entries is weighed from the start.
pub const SHORT_ROW: usize = 32;
/// Steps that a swap costs besides its entries.
pub const SWAP_WORK: usize = 100;
