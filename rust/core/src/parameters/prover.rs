//! Branch and bound. The tolerances of its simplex method stand in that method.

/// The largest kernel that is affordable, given that elimination holds it in full.
pub const LARGEST_KERNEL: usize = 4000;
/// Rounds of cuts at the root.
pub const ROOT_ROUNDS: u32 = 60;
/// With slack columns, cuts are long and branches strong, so a round at the root must gain this
/// many times as much.
pub const SLACK_THRIFT: f64 = 4.0;
/// Further rounds of a thorough search for them.
pub const THOROUGH_ROUNDS: u32 = 80;
/// A root that stalls with this large a gap has a tree of thousands of nodes below it, which repays
/// a slow search for cuts. With a larger one, no search makes the tree affordable.
pub const THOROUGH_GAP: std::ops::Range<f64> = 1.5..2.5;
/// A side is solved nearly to the end: its first few pivots say little about its gain.
pub const PROBE_PIVOTS: u32 = 500;
/// Branches that are ranked at one node.
pub const MOST_CANDIDATES: usize = 256;
/// About what a node's round of cuts gains, on either side.
pub const CUT_GAIN: f64 = 0.04;
/// The LP runs this far past the budget, so that rounding the duals rarely undoes the bound.
pub const MARGIN: f64 = 2e-3;
/// Pivots between two looks at the work that is left.
pub const PIVOTS_PER_TURN: u32 = 100;
/// A cut with more surplus than this leaves the model.
pub const IDLE_SURPLUS: f64 = 0.01;
/// The search for a column's nearest twin ends after this many rivals.
pub const ENOUGH_RIVALS: usize = 64;
/// The most rows that it tries.
pub const MOST_ROWS: usize = 8;
/// It looks at this many columns of one row at most.
pub const MOST_RIVALS: usize = 2048;
/// What makes a cut worth having.
pub struct CutLimits {
    /// Rows with more surplus than this are not summed.
    pub surplus: f64,
    /// A sum of rows is violated by half of what its surplus and its odd columns leave of 1.
    pub loss: f64,
    /// Cuts with a larger right-hand side are dense, and slow the LP more than they lift it.
    pub needs: u32,
    /// The most cuts of one round that a row takes part in.
    pub uses: usize,
}
/// For the simplex method.
pub const SIMPLEX_CUTS: CutLimits = CutLimits { surplus: 0.3, loss: 0.9, needs: 14, uses: 2 };
/// For an ascent.
pub const ASCENT_CUTS: CutLimits = CutLimits { surplus: 0.5, loss: 0.95, needs: 10, uses: 1 };
/// Waiting nodes beyond this much memory give up their inverses.
pub const WAITING_BYTES: usize = 256 << 20;
/// A proof that outgrows this moves to a temporary file.
pub const PROOF_BYTES: usize = 64 << 20;
/// About the most of a proof that is read at once.
pub const BLOCK_BYTES: u64 = 1 << 18;
/// The most subtrees in one task. Most are small, and a task takes milliseconds to send.
pub const MOST_SUBTREES: usize = 12;
/// The pairs whose pseudocosts go with a task.
pub const RECENT_PAIRS: usize = 20_000;
