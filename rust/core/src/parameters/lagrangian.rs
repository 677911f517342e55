//! The LP bound without a simplex method.

/// Sweeps over all columns between two checks of the bound.
pub const SWEEPS: usize = 10;
/// The same over a core.
pub const CORE_SWEEPS: usize = 15;
/// Columns of the core for each row, besides those that are open.
pub const CORE_PER_ROW: f64 = 2.0;
