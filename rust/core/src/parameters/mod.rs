//! The native code's tuning numbers. `python/pcenter/_parameters.py` holds those of the loop.
//!
//! They decide how fast a run is, and never whether it is right: a number that a proof rests on
//! stands beside that proof.

pub mod lagrangian;
