use pcenter_core::variants::cover;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Positions, to_positions};
use crate::model::Problem;

#[pyclass(module = "pcenter._native")]
pub struct Patches {
    inner: cover::Patches,
    problem: Py<Problem>,
}

#[pymethods]
impl Patches {
    #[new]
    fn new(
        problem: Py<Problem>,
        centers: Positions<'_>,
        spacing: f64,
        seed: u64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, data) = (centers.py(), problem.get());
        let centers = data.sites(&centers)?;
        let build = || cover::Patches::new(&data.inner, centers, spacing, seed, &control.0);
        Ok(Self { inner: py.detach(build).map_err(stopped)?, problem })
    }

    #[getter]
    fn centers<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.inner.centers)
    }

    #[setter]
    fn set_centers(&mut self, centers: Positions<'_>) -> PyResult<()> {
        self.inner.centers = self.problem.get().sites(&centers)?;
        Ok(())
    }

    fn round(
        &mut self,
        py: Python<'_>,
        radius: f64,
        size: usize,
        passes: f64,
        near_sites: usize,
        control: &Control,
    ) -> PyResult<usize> {
        let (problem, effort) =
            (&self.problem.get().inner, cover::Effort { size, passes, near_sites });
        py.detach(|| self.inner.round(problem, radius, effort, &control.0)).map_err(stopped)
    }
}
