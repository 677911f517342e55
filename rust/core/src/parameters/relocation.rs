//! Moving centers without a covering question.

/// For each stage among points, the target as a share of the radius, and the evaluations.
pub const STAGES: [(f64, f64); 7] =
    [(0.5, 15.0), (0.7, 30.0), (0.8, 25.0), (0.87, 25.0), (0.92, 20.0), (0.95, 15.0), (0.97, 12.0)];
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
