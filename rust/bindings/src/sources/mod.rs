//! One constructor of `Distances` for each kind of data.

use pyo3::prelude::*;

mod dense;
mod graph;
mod points;
mod sparse;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    dense::register(module)?;
    graph::register(module)?;
    points::register(module)?;
    sparse::register(module)
}
