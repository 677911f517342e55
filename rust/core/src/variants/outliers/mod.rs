//! Partial covers: some demand may lie beyond the radius.

mod allowance;
mod annealing;
mod lagrangian;
mod partial_cover;
mod patches;
mod prices;
mod recenter;
mod swaps;
mod tree;

pub use allowance::Allowance;
pub use annealing::anneal;
pub use lagrangian::PartialAscent;
pub use partial_cover::PartialCover;
pub use patches::cool;
pub use prices::Prices;
pub use recenter::recenter;
pub use tree::{fits_tree, tree};
