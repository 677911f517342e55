//! What covering takes when a problem has [`Needs`](crate::model::needs::Needs).
//!
//! One site can no longer stand in for another: a client with a backup needs both.

mod question;
mod reduction;
#[cfg(test)]
mod tests;

pub(super) use question::{build, build_whole, useful_sites};
pub(super) use reduction::Reduced;
