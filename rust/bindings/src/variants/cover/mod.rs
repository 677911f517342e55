//! The plain problem, backup and quotas.

pub mod exchange;
pub mod master;
pub mod patches;
pub mod question;
