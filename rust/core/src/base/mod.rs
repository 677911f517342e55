//! What every part uses: containers, exact decimals, and the control of time and threads.

pub mod bits;
pub mod control;
pub(crate) mod decimal;
pub(crate) mod lbfgs;
pub mod lists;
