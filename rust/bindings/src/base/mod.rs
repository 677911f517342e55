//! What every binding uses.

pub mod control;
pub mod convert;
pub mod file;
