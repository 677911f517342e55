//! The native code's tuning numbers. `python/pcenter/_parameters.py` holds those of the loop.
//!
//! They decide how fast a run is, and never whether it is right: a number that a proof rests on
//! stands beside that proof.

pub mod ascent;
pub mod capacity;
pub mod mean_bound;

/// Steps that operations count for. A step takes about a nanosecond.
pub mod work {
    /// Below this many steps, waking other threads costs more than it saves.
    pub const PARALLEL: usize = 1 << 19;
    /// Until a run has done this many, starting threads costs more than it saves.
    pub const FIRST_PARALLEL: u64 = 1 << 24;
    /// A node that a shortest-path search settles.
    pub const SETTLED_NODE: usize = 25;
    /// An arc that it relaxes.
    pub const SCANNED_ARC: usize = 4;
}

/// The kinds of data.
pub mod distances {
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
}

/// Moving centers without a covering question.
pub mod relocation {
    /// For each stage among points, the target as a share of the radius, and the evaluations.
    pub const STAGES: [(f64, f64); 7] = [
        (0.5, 15.0),
        (0.7, 30.0),
        (0.8, 25.0),
        (0.87, 25.0),
        (0.92, 20.0),
        (0.95, 15.0),
        (0.97, 12.0),
    ];
    /// Boxes to the radius, in the grid that samples all clients.
    pub const COARSE_BOXES: f64 = 3.5;
    /// Boxes to the distance from target to radius, in the grid that samples the farthest.
    pub const FINE_BOXES: f64 = 1.2;
    /// Every relocation but the first has this many times the boxes and the evaluations.
    pub const FINENESS: f64 = 2.0;
    /// Clients beyond this share of their center's radius choose its site.
    pub const RIM: f64 = 0.8;
    /// For each relocation in a network, the steps of each center, and the first and the last as a
    /// share of its radius. The first relocation is short, since a run sees only its result.
    pub const WALKS: [(usize, f64, f64); 3] =
        [(6, 0.18, 0.09), (18, 0.09, 0.01), (20, 0.0375, 0.00375)];
}

/// The farthest-first start.
pub mod start {
    /// How many clients in a row may turn out beyond help before the search for one ends.
    pub const PATIENCE: usize = 2000;
    /// With at most this many clients to a center, a pass looks at all of them.
    pub const FULL_PASS_CLIENTS: usize = 30;
    /// A pass helps the clients that cost at least this share of the most.
    pub const NEARLY_FARTHEST: f64 = 0.85;
    /// Beyond this many centers, comparing each such client with all of them takes too long.
    pub const MOST_COMPARED: usize = 4096;
}

/// Building a question.
pub mod reduction {
    /// With backup, up to this many sites are compared without the help of the geometry.
    pub const FEW_SITES: usize = 2000;
    /// Rows that need more sites than this leave too little to drop.
    pub const MOST_LAYERS: u32 = 6;
    /// Beyond this many rows or columns, their order matters to the speed of the bitsets.
    pub const MANY: usize = 1000;
    /// Beyond this many rows, a pass that drops few is the last: the next would cost as much again.
    pub const FEW: usize = 128;
    /// The rarest of a sparse set's first few members is rare enough.
    pub const MEMBERS_TRIED: usize = 8;
    /// Members of a dense set that rule out most supersets. A multiple of 4.
    pub const PROBES: usize = 12;
    /// With fewer sets, a table costs more to build than it saves.
    pub const FEWEST_DENSE: usize = 1500;
    /// With a smaller share of ones, so it does.
    pub const LEAST_DENSITY: f64 = 0.01;
    /// The largest table.
    pub const MOST_TABLE_BITS: usize = 1 << 30;
}

/// Witnesses and solutions between rounds.
pub mod master {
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
}

/// Swaps toward unlike covers.
pub mod exchange {
    /// A row of at most this many entries is weighed from the start.
    pub const SHORT_ROW: usize = 32;
    /// Steps that a swap costs besides its entries.
    pub const SWAP_WORK: usize = 100;
}

/// The sites that a local search chooses among.
pub mod pool {
    /// Sites around each center.
    pub const NEIGHBOURS: f64 = 40.0;
    /// Within this share of the radius from a center, all clients are about as likely to give one.
    pub const FINEST_SCALE: f64 = 0.05;
    /// Sites near random witnesses, for each center. They let a center move far.
    pub const WITNESS_SITES: f64 = 2.0;
    /// Earlier rounds whose centers stay in the pool.
    pub const REMEMBERED_SOLUTIONS: usize = 20;
}

/// The LP bound without a simplex method.
pub mod lagrangian {
    /// Sweeps over all columns between two checks of the bound.
    pub const SWEEPS: usize = 10;
    /// The same over a core.
    pub const CORE_SWEEPS: usize = 15;
    /// Columns of the core for each row, besides those that are open.
    pub const CORE_PER_ROW: f64 = 2.0;
}

/// Branch and bound. The tolerances of its simplex method stand in that method.
pub mod prover {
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
}

/// Partial covers.
pub mod outliers {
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
}

/// The least mean.
pub mod ties {
    /// Up to this many pairs of a client and a site, a round tries every site.
    pub const FULL_ROUND: usize = 1 << 22;
    /// Beyond it, a round tries this many sites near each center.
    pub const NEIGHBOURS: usize = 12;
    /// How many of those rounds in a row may fail.
    pub const PATIENCE: usize = 4;
    /// Beyond this many rows, HiGHS takes minutes over the first LP.
    pub const MOST_STEPS: usize = 40_000;
    /// The same for the entries.
    pub const MOST_ENTRIES: usize = 1_000_000;
}

/// Points in a k-d tree.
pub mod tree {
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
}

/// The swap search.
pub mod search {
    /// A search starts afresh after this many swaps,
    pub const SHORTEST_RUN: f64 = 25_000.0;
    /// or this times the cube of p, since many centers take long to settle,
    pub const RUN_PER_CUBE: f64 = 2.0;
    /// or this share of all its swaps so far, whichever is most.
    pub const RUN_SHARE: f64 = 0.25;
    /// The most cells that the table of `shared` weights may have.
    pub const TABLE_CELLS: usize = 1 << 22;
}
