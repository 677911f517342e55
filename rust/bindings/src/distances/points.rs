use numpy::{Element, PyArray2, PyArrayMethods, PyUntypedArrayMethods};
use pcenter_core::distances::{self, Coordinate, Metric, Rounding, Rows};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::any::Distances;
use crate::base::control::Control;

fn metric_named(name: &str) -> PyResult<Metric> {
    Ok(match name {
        "euclidean" | "chord" => Metric::Euclidean(Rounding::Exact),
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

/// The rows of a C-ordered array, which must outlive them.
fn borrow<T: Element + Coordinate + Sync>(array: &Bound<'_, PyArray2<T>>) -> PyResult<Rows> {
    let readonly = array.try_readonly()?;
    // SAFETY: `points` hands the array to the `Distances` that own these rows, NumPy does not move
    // the data of a referenced array, and it is only read.
    let values = unsafe { std::mem::transmute::<&[T], &'static [T]>(readonly.as_slice()?) };
    Ok(Rows::new(values, array.shape()[1]))
}

fn rows(array: &Bound<'_, PyAny>) -> PyResult<Rows> {
    match (array.cast::<PyArray2<u16>>(), array.cast::<PyArray2<f32>>()) {
        (Ok(halves), _) => borrow(halves),
        (_, Ok(singles)) => borrow(singles),
        _ => borrow(array.cast::<PyArray2<f64>>()?),
    }
}

/// Indexes C-ordered rows of finite floats, which it reads in place. 16-bit ones come as bits.
#[pyfunction]
pub fn points(
    clients: Bound<'_, PyAny>,
    sites: Option<Bound<'_, PyAny>>,
    metric: &str,
    control: &Control,
) -> PyResult<Distances> {
    let (client_rows, site_rows) = (rows(&clients)?, sites.as_ref().map(rows).transpose()?);
    let (is_chord, metric, control) = (metric == "chord", metric_named(metric)?, &control.0);
    let placed = |rows: Rows| if is_chord { rows.directions(control) } else { rows };
    let build = || distances::points(placed(client_rows), site_rows.map(placed), metric, control);
    let mut built: Distances = clients.py().detach(build);
    built.arrays.extend([Some(clients), sites].into_iter().flatten().map(Bound::unbind));
    Ok(built)
}
