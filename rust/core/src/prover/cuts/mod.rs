//! Cutting planes: how they are found, and how many rounds of them a node gets.

mod parity;
mod schedule;
mod zero_half;

pub(crate) use schedule::CutSchedule;
pub(crate) use zero_half::separate;
