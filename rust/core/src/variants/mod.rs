//! What the engine works on: a module for each family of conditions, and the mean.

pub mod capacity;
pub mod cover;
pub mod mean;
pub mod outliers;
