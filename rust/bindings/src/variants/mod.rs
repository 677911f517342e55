//! What each variant of the problem computes natively.

pub mod capacity;
pub mod cover;
pub mod mean;
pub mod outliers;
