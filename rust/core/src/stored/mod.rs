//! Everything that native code writes to a checkpoint, in format 1.
//!
//! Postcard stores fields by position, so no field here may ever be added, moved or retyped. This
//! folder imports nothing from the crate: working types convert to these, and are free to change.

pub mod frames;
mod state;
mod step;

pub use state::*;
pub use step::{Split, Step};

#[cfg(test)]
mod tests;
