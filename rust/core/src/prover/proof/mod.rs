//! The steps of a refutation, and where they are kept.

mod record;
mod step;

pub(crate) use record::{Block, Place, Record};
pub use record::{Part, Steps};
pub use step::{Split, Step};
