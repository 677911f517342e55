use std::sync::Arc;

use numpy::{IntoPyArray, PyArray2, PyArrayMethods};
use pcenter_core::distances::{self, NO_CENTER, Trip};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Positions, positions};

/// Any kind of distances. Each kind has a function that builds one.
#[pyclass(frozen, module = "pcenter._native")]
pub struct Distances {
    /// May borrow from `arrays`: whoever clones this must also hold a reference to this object.
    pub inner: Arc<dyn distances::Distances>,
    pub arrays: Vec<Py<PyAny>>,
}

impl Distances {
    /// `arrays` are the NumPy arrays that `inner` reads in place.
    pub fn new(inner: impl distances::Distances + 'static, arrays: Vec<Py<PyAny>>) -> Self {
        Self { inner: Arc::new(inner), arrays }
    }

    /// So that a call's work does not depend on earlier calls, and leaves no cache behind.
    fn fork(&self) -> Arc<dyn distances::Distances> {
        self.inner.fork().unwrap_or_else(|| self.inner.clone())
    }
}

impl distances::Keeper for Distances {
    fn keep(distances: impl distances::Distances + 'static) -> Self {
        Self::new(distances, Vec::new())
    }
}

/// Slots, with -1 for no center, and distances.
pub fn to_trips<'py>(py: Python<'py>, trips: Vec<Trip>) -> (Array<'py, i64>, Array<'py, f64>) {
    let slot = |trip: &Trip| if trip.slot == NO_CENTER { -1 } else { i64::from(trip.slot) };
    let slots: Vec<i64> = trips.iter().map(slot).collect();
    let distances: Vec<f64> = trips.iter().map(|trip| trip.distance).collect();
    (slots.into_pyarray(py), distances.into_pyarray(py))
}

#[pymethods]
impl Distances {
    fn rows<'py>(
        &self,
        py: Python<'py>,
        clients: Positions<'py>,
        control: &Control,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        let clients = positions(&clients, self.inner.num_clients())?;
        let (width, control) = (self.inner.num_sites(), &control.0);
        let size = clients.len().saturating_mul(width);
        // `vec!` would abort the process where this raises an error.
        let mut cells = Vec::new();
        cells.try_reserve_exact(size).map_err(|error| PyMemoryError::new_err(error.to_string()))?;
        let filled = py.detach(|| {
            cells.resize(size, 0.0);
            control.map(clients.iter().zip(cells.chunks_mut(width)), size, |(&client, row)| {
                control.check().map(|()| self.inner.fill_row(client, row))
            })
        });
        filled.into_iter().collect::<Result<(), _>>().map_err(stopped)?;
        cells.into_pyarray(py).reshape([clients.len(), width])
    }

    fn nearest<'py>(
        &self,
        py: Python<'py>,
        centers: Positions<'py>,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let centers = positions(&centers, self.inner.num_sites())?;
        Ok(to_trips(py, py.detach(|| self.fork().nearest(None, &centers, &control.0))))
    }
}
