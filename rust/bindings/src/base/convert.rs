//! Arrays in and out.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1};
use pyo3::exceptions::{PyIndexError, PyMemoryError, PyValueError};
use pyo3::prelude::*;

/// Client or site positions, as Python holds them.
pub type Positions<'py> = PyReadonlyArray1<'py, i64>;
pub type Array<'py, T> = Bound<'py, PyArray1<T>>;
pub type Floats<'py> = PyReadonlyArray1<'py, f64>;
/// The starts and the indices of compressed sparse rows.
pub type Csr<'py> = (Array<'py, i32>, Array<'py, i32>);

/// Checks that there are `len` values.
pub fn floats(array: &Floats<'_>, len: usize) -> PyResult<Vec<f64>> {
    let values = array.as_array().to_vec();
    if values.len() != len {
        return Err(PyValueError::new_err(format!("expected {len} values, not {}", values.len())));
    }
    Ok(values)
}

/// Checks that every position is below `len`.
pub fn positions(array: &Positions<'_>, len: usize) -> PyResult<Vec<u32>> {
    let check = |&position: &i64| match u32::try_from(position) {
        Ok(position) if (position as usize) < len => Ok(position),
        _ => Err(PyIndexError::new_err(format!("position {position} is not below {len}"))),
    };
    array.as_array().iter().map(check).collect()
}

pub fn to_positions<'py>(py: Python<'py>, positions: &[u32]) -> Array<'py, i64> {
    PyArray1::from_iter(py, positions.iter().map(|&position| position.into()))
}

pub fn to_floats<'py>(py: Python<'py>, values: &[f32]) -> Array<'py, f64> {
    PyArray1::from_iter(py, values.iter().map(|&value| value.into()))
}

/// Rows with `size` entries in all, as HiGHS takes them.
pub fn to_csr<'py>(
    py: Python<'py>,
    rows: impl Iterator<Item = impl Iterator<Item = u32>>,
    size: usize,
) -> PyResult<Csr<'py>> {
    if size > i32::MAX as usize / 2 {
        return Err(PyMemoryError::new_err("the cover matrix is too large for HiGHS"));
    }
    let (mut start, mut index) = (vec![0], Vec::with_capacity(size));
    for row in rows {
        index.extend(row.map(|column| column as i32));
        start.push(index.len() as i32);
    }
    Ok((start.into_pyarray(py), index.into_pyarray(py)))
}
