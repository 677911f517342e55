use numpy::PyReadonlyArray1;
use pcenter_core::distances;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;

use super::any::Distances;
use crate::base::convert::{Positions, positions};

/// Paths run from `clients` to `sites`, both given as nodes.
#[pyfunction]
pub fn graph(
    num_nodes: usize,
    tails: Positions<'_>,
    heads: Positions<'_>,
    lengths: PyReadonlyArray1<'_, f64>,
    directed: bool,
    clients: Positions<'_>,
    sites: Positions<'_>,
) -> PyResult<Distances> {
    let (tails, heads) = (positions(&tails, num_nodes)?, positions(&heads, num_nodes)?);
    let (clients, sites) = (positions(&clients, num_nodes)?, positions(&sites, num_nodes)?);
    let (py, lengths) = (lengths.py(), lengths.as_slice()?);
    py.detach(|| distances::graph(num_nodes, (&tails, &heads), lengths, directed, clients, sites))
        .map_err(|_| PyOverflowError::new_err("the lengths are too far apart in size"))
}
