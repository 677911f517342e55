//! What is asked: distances with the planner's conditions, and a first solution.

pub mod farthest_first;
pub mod needs;
pub mod problem;
pub mod service;
