//! One constructor of `Distances` for each kind of data.

use pyo3::prelude::*;

mod dense;

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    dense::register(module)
}
