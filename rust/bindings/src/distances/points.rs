use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pcenter_core::distances::{self, Metric, Rounding};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::any::Distances;
use crate::base::control::Control;

fn metric_named(name: &str) -> PyResult<Metric> {
    Ok(match name {
        "euclidean" => Metric::Euclidean(Rounding::Exact),
        "manhattan" => Metric::Manhattan(Rounding::Exact),
        "chebyshev" => Metric::Chebyshev(Rounding::Exact),
        "great-circle" => Metric::GreatCircle,
        "EUC_2D" | "EUC_3D" => Metric::Euclidean(Rounding::Nearest),
        "MAN_2D" | "MAN_3D" => Metric::Manhattan(Rounding::Nearest),
        "MAX_2D" | "MAX_3D" => Metric::Chebyshev(Rounding::Nearest),
        "CEIL_2D" => Metric::Euclidean(Rounding::Up),
        "ATT" => Metric::Att,
        "GEO" => Metric::Geo,
        _ => return Err(PyValueError::new_err(format!("unknown metric {name}"))),
    })
}

/// Indexes C-ordered rows of finite coordinates.
#[pyfunction]
pub fn points(
    clients: PyReadonlyArray2<'_, f64>,
    sites: Option<PyReadonlyArray2<'_, f64>>,
    metric: &str,
    control: &Control,
) -> PyResult<Distances> {
    let (py, dim, metric) = (clients.py(), clients.shape()[1], metric_named(metric)?);
    let clients = clients.as_slice()?;
    let sites = sites.as_ref().map(|sites| sites.as_slice()).transpose()?;
    Ok(py.detach(|| distances::points(clients, sites, dim, metric, &control.0)))
}
