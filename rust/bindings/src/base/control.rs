use pcenter_core::base::control;
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(
    _native,
    Stopped,
    PyException,
    "The run's time is up, or it was cancelled."
);

/// For `map_err`.
pub fn stopped(_: control::Stopped) -> PyErr {
    Stopped::new_err(())
}

#[pyclass(frozen, module = "pcenter._native")]
pub struct Control(pub control::Control);

#[pymethods]
impl Control {
    #[new]
    fn new(seconds: Option<f64>, threads: usize) -> Self {
        Self(control::Control::new(seconds, threads))
    }

    #[getter]
    fn threads(&self) -> usize {
        self.0.threads()
    }

    #[getter]
    fn remaining(&self) -> Option<f64> {
        self.0.remaining()
    }

    #[getter]
    fn stopped(&self) -> bool {
        self.0.stopped()
    }

    #[getter]
    fn work(&self) -> u64 {
        self.0.work()
    }

    fn count(&self, steps: usize) {
        self.0.count(steps);
    }

    fn cancel(&self) {
        self.0.cancel();
    }

    fn check(&self) -> PyResult<()> {
        self.0.check().map_err(stopped)
    }
}
