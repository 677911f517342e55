use numpy::{PyArray1, PyArrayMethods};
use pcenter_core::distances::{Element, Sparse, SparseError};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::any::Distances;
use super::dense::NegativeCell;

pyo3::create_exception!(
    _native,
    RepeatedCell,
    PyValueError,
    "Its arguments are the row and column."
);

fn borrow<I: numpy::Element + Copy + Into<i64> + 'static, T: Element + numpy::Element + 'static>(
    num_sites: usize,
    starts: &Bound<'_, PyArray1<i64>>,
    sites: &Bound<'_, PyArray1<I>>,
    values: &Bound<'_, PyArray1<T>>,
    unreachable: Option<T>,
) -> PyResult<Distances> {
    let arrays = [starts.as_any(), sites.as_any(), values.as_any()];
    let (py, arrays) = (starts.py(), arrays.map(|array| array.clone().unbind()));
    let (starts, sites, values) =
        (starts.try_readonly()?, sites.try_readonly()?, values.try_readonly()?);
    // SAFETY: `Distances` keeps the arrays alive for as long as the slices, NumPy does not move the
    // data of a referenced array, and the slices are only read.
    let (starts, sites, values) = unsafe {
        (
            &*std::ptr::from_ref(starts.as_slice()?),
            &*std::ptr::from_ref(sites.as_slice()?),
            &*std::ptr::from_ref(values.as_slice()?),
        )
    };
    match py.detach(|| Sparse::new(num_sites, starts, sites, values, unreachable)) {
        Ok(sparse) => Ok(Distances::new(sparse, arrays.into())),
        Err(SparseError::Negative(row, column)) => Err(NegativeCell::new_err((row, column))),
        Err(SparseError::Repeated(row, column)) => Err(RepeatedCell::new_err((row, column))),
        Err(SparseError::Malformed) => Err(PyValueError::new_err("its indices are out of range")),
    }
}

/// Reads contiguous CSR arrays in place. `unreachable` must fit the type of `values`.
#[pyfunction]
pub fn sparse(
    num_sites: usize,
    starts: &Bound<'_, PyArray1<i64>>,
    sites: &Bound<'_, PyAny>,
    values: &Bound<'_, PyAny>,
    unreachable: &Bound<'_, PyAny>,
) -> PyResult<Distances> {
    macro_rules! try_types {
        ($($cell:ty),*) => {$(
            if let Ok(values) = values.cast::<PyArray1<$cell>>() {
                let marker = unreachable.extract()?;
                return match sites.cast::<PyArray1<i32>>() {
                    Ok(sites) => borrow(num_sites, starts, sites, values, marker),
                    _ => borrow(num_sites, starts, sites.cast::<PyArray1<i64>>()?, values, marker),
                };
            }
        )*};
    }
    try_types!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8);
    Err(PyTypeError::new_err("expected a 1-D array of floats or integers"))
}
