//! Outliers, and the least mean among the solutions of one radius.

mod allowance;
mod annealing;
mod enumeration;
mod mean_model;
mod mean_search;
mod partial_cover;
mod recentre;
mod service;

pub use allowance::Allowance;
pub use annealing::anneal;
pub use enumeration::{Unfinished, enumerate};
pub use mean_model::{MeanModel, mean_model};
pub use mean_search::{lower_mean, two_nearest};
pub use partial_cover::PartialCover;
pub use recentre::recentre;
pub use service::Service;
