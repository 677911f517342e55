//! The prover's first-order LP, and the cuts that go with it.

/// Plain covers with more rows and columns than this are solved by ascent,
pub const LEAST_SIZE: usize = 350;
/// if their rows have at most this many runs for each entry. Without near twins cuts gain little,
/// and the simplex method is the quicker.
pub const MOST_RUNS: f64 = 0.65;

/// The penalty is this over the root of the rows' length,
pub const PENALTY: f32 = 4.4;
/// but within these limits.
pub const PENALTIES: (f32, f32) = (0.36, 0.9);
/// Sweeps between two choices of the active rows.
pub const SWEEPS: usize = 15;
/// Such batches for a new LP.
pub const FIRST_BATCHES: u32 = 10;
/// The same after cuts or a branch.
pub const BATCHES: u32 = 3;
/// The same for the trial of a branch.
pub const PROBE_BATCHES: u32 = 2;
/// A batch's share in the means.
pub const BATCH_SHARE: f32 = 0.6;
/// A row without a dual rests for a batch if it has this much surplus.
pub const RESTING_SURPLUS: f64 = 0.25;
/// With less, it rests for this many sweeps,
pub const LEAST_REST: f32 = 4.0;
/// and this many times its surplus.
pub const REST_PER_SURPLUS: f32 = 150.0;
/// A column within this pull of opening damps a row's step.
pub const NEAR_PULL: f32 = 0.08;
/// The most that one step adds to the pull of a row's columns.
pub const LONGEST_STEP: f32 = 0.1;
/// The most times that the penalty is doubled to make the duals feasible.
pub const POLISHES: u32 = 3;
/// With a larger gap, reduced costs rule out too few columns to be worth computing.
pub const FIXING_GAP: f64 = 0.7;

/// Smaller values count as 0.
pub const LEAST_VALUE: f32 = 0.01;
/// A row with a smaller dual is not branched on.
pub const TIGHT_DUAL: f32 = 1e-3;
/// A cut with a smaller dual leaves the model.
pub const IDLE_DUAL: f32 = 1e-4;
/// Closed columns leave it once they are this share of all.
pub const CLOSED_SHARE: f64 = 0.12;
/// Added to the gain of each side of a branch, which is not known more closely.
pub const LEAST_BRANCH_GAIN: f64 = 0.01;

/// Windows that each row is part of, on average, in a round of cuts at the root.
pub const ROOT_WINDOWS: usize = 10;
/// The same below it.
pub const NODE_WINDOWS: usize = 5;
/// The rows of a window.
pub const WINDOW: usize = 128;
/// Its columns are ordered by their values, times a random factor of up to 1 plus this.
pub const NOISE: f64 = 8.0;
/// Rounds at the root go on while they gain this much, or half of it in a wide gap.
pub const LEAST_GAIN: f64 = 0.02;
/// The root's windows are shared among this many threads at most.
pub const MOST_THREADS: usize = 8;

/// A subtree grows by e to this power with each center of its gap,
pub const TREE_GROWTH: f64 = 4.2;
/// from this many steps for each entry of its model.
pub const SUBTREE_WORK: f64 = 400.0;
