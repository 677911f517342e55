//! A node's LP relaxation: its exact model, and two methods in floating point that solve it.

mod ascent;
mod basis;
mod elimination;
mod factors;
mod inverse;
mod model;
mod relaxation;
mod runs;
mod simplex;
mod vectors;

#[cfg(test)]
pub(crate) use ascent::Ascent;
#[cfg(test)]
pub(crate) use basis::Basis;
pub(crate) use model::{CAPACITY, GONE, Model, RowInfo, renumber, renumbered};
pub(crate) use relaxation::{Lp, Purpose};
pub(crate) use simplex::{Status, Workspace};

#[cfg(test)]
mod tests;
