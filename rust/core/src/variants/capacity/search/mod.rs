//! Local search for a plan at one radius.
//!
//! No site is ever overloaded: clients without room wait, and gain weight while they do, as in
//! weighting searches for set covers and in the ejection pool of Nagata and Bräysy. A step takes one
//! of them. If no ejection chain finds it room, it is forced into an open site, or into a new one
//! that replaces a center, wherever the least weight is left waiting.

mod chain;
mod moves;
mod plan;
mod state;

pub use state::EjectionSearch;
