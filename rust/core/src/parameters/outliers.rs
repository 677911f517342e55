//! Partial covers.

/// Steps for each center in one cooling.
pub const COOLING_STEPS: usize = 40;
/// The lowest temperature, as a share of a row's mean weight.
pub const COLD: f64 = 0.45;
/// The highest, as a share of the weight that the best columns lose.
pub const HOT: f64 = 0.1;
/// A row that a step fails to cover gains this share of its first weight.
pub const RAISE: f64 = 0.3;
/// So many raises for each center are in force, the latest.
pub const RAISES: usize = 12;
/// Sweeps of the Lagrangian over one core.
pub const SWEEPS: usize = 16;
/// The share of a Newton step that it takes. Near twins overshoot together with a full one.
pub const DAMPING: f32 = 0.45;
/// It ends once its gap is known to this share of p.
pub const TOLERANCE: f32 = 1e-3;
/// The core takes this many of the highest loads for each center.
pub const CORE_PER_CENTER: usize = 20;
/// A row's best column is sought among this share of the highest loads first.
pub const NEAR_SHARE: f32 = 0.1;
/// A row without a price that is covered this well stays out of the core.
pub const IDLE_COVER: f32 = 1.1;
/// Rounds of recentering.
pub const MOST_ROUNDS: usize = 30;
/// A few clients pin down the middle of a cluster.
pub const MOST_PINS: usize = 8;
