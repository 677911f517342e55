//! The models and bounds of Ales and Elloumi.
