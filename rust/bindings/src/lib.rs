//! `pcenter._native`: converts arrays, releases the GIL and maps errors. No logic lives here.

use pyo3::prelude::*;

mod capacity;
mod control;
mod convert;
mod distances;
mod exchange;
mod file;
mod master;
mod outliers;
mod paper;
mod problem;
mod question;
mod sources;
mod steps;
mod table;
mod ties;
mod tree;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    control::register(module)?;
    paper::register(module)?;
    outliers::register(module)?;
    capacity::register(module)?;
    ties::register(module)?;
    sources::register(module)?;
    table::register(module)?;
    distances::register(module)?;
    exchange::register(module)?;
    master::register(module)?;
    problem::register(module)?;
    question::register(module)?;
    steps::register(module)?;
    tree::register(module)?;
    Ok(())
}
