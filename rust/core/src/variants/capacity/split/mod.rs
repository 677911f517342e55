//! A bound for instances with too many pairs to list, in which demand may be split.
//!
//! Neighbouring clients form *groups*, and each group has one price for a unit of demand. A few
//! *witnesses* have a price of their own besides. A plan collects all prices. No site collects more
//! than those of the witnesses within the radius, and of the dearest demand within the radius that
//! fills it. So there is no plan if the prices exceed that for the fixed sites and the best `free`
//! others. Distances are each client's own, so coarse groups cost little and falsify nothing.
//!
//! Prices are sought among a pool of sites, in floats. The test is on all sites, in integers.

mod bound;
mod pool;
mod table;

pub use bound::SplitBound;
