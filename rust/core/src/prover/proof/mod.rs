//! The steps of a refutation, and where they are kept.

mod record;

pub use crate::stored::{Split, Step};
pub(crate) use record::{Block, Place, Record};
pub use record::{Part, Steps};
