use ndarray::ArrayView2;
use numpy::{PyArray2, PyArrayMethods};
use pcenter_core::distances::{Dense, Element};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use super::any::Distances;

pyo3::create_exception!(
    _native,
    NegativeCell,
    PyValueError,
    "Its arguments are the row and column."
);

fn borrow<T: Element + numpy::Element + 'static>(
    array: &Bound<'_, PyArray2<T>>,
    unreachable: Option<T>,
) -> PyResult<Distances> {
    let readonly = array.try_readonly()?;
    // SAFETY: `Distances` keeps the array alive for as long as the view, NumPy does not move the
    // data of a referenced array, and the view is only read.
    let cells = unsafe {
        std::mem::transmute::<ArrayView2<'_, T>, ArrayView2<'static, T>>(readonly.as_array())
    };
    let dense =
        array.py().detach(|| Dense::new(cells, unreachable)).map_err(NegativeCell::new_err)?;
    Ok(Distances::new(dense, vec![array.clone().into_any().unbind()]))
}

/// Reads an aligned, native-endian matrix in place. `unreachable` must fit its type.
#[pyfunction]
pub fn dense(array: &Bound<'_, PyAny>, unreachable: &Bound<'_, PyAny>) -> PyResult<Distances> {
    macro_rules! try_types {
        ($($cell:ty),*) => {$(
            if let Ok(array) = array.cast::<PyArray2<$cell>>() {
                return borrow(array, unreachable.extract()?);
            }
        )*};
    }
    try_types!(f64, f32, i64, i32, i16, i8, u64, u32, u16, u8);
    Err(PyTypeError::new_err("expected a 2-D array of floats or integers"))
}
