//! The plain problem, backup and quotas: can p sites cover these clients within a radius?

mod exchange;
mod master;
mod multicover;
mod patches;
mod pool;
mod question;
mod with_needs;

pub use exchange::Exchange;
pub use master::Master;
pub use patches::{Effort, Patches};
pub use question::Question;
