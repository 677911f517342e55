//! The least mean distance among the solutions of one radius: a p-median problem in which every
//! client must have a center within that radius.

mod bound;
mod branching;
mod columns;
mod interchange;
mod model;
mod pricing;
mod probing;
mod relaxation;
mod search;
mod volume;

pub use bound::MeanBound;
pub use columns::Task;
pub use model::{MeanModel, mean_model};
pub use search::{lower_mean, two_nearest};
