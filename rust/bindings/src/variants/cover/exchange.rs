use pcenter_core::variants::cover;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Floats, Positions, floats, positions, to_positions};
use crate::model::Problem;

#[pyclass(frozen, module = "pcenter._native")]
pub struct Exchange {
    inner: cover::Exchange,
    num_sites: usize,
}

#[pymethods]
impl Exchange {
    #[new]
    fn new(
        problem: &Problem,
        clients: Positions<'_>,
        sites: Positions<'_>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let clients = problem.clients(&clients)?;
        let (py, sites, problem) = (sites.py(), problem.sites(&sites)?, &problem.inner);
        let inner =
            py.detach(|| cover::Exchange::new(problem, &clients, sites, radius, &control.0));
        Ok(Self { inner: inner.map_err(stopped)?, num_sites: problem.num_sites() })
    }

    fn forced<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.inner.forced())
    }

    fn depart<'py>(
        &self,
        start: Positions<'py>,
        others: Vec<Positions<'py>>,
        costs: Floats<'py>,
        patience: u64,
        seed: u64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let sites = |sites| positions(sites, self.num_sites);
        let others = others.iter().map(sites).collect::<PyResult<Vec<_>>>()?;
        let (py, start, costs) = (start.py(), sites(&start)?, floats(&costs, self.num_sites)?);
        py.detach(|| self.inner.depart(&start, &others, &costs, patience, seed, &control.0))
            .map(|cover| to_positions(py, &cover))
            .ok_or_else(no_cover)
    }

    fn go_without<'py>(
        &self,
        start: Positions<'py>,
        sites: Positions<'py>,
        patience: u64,
        seed: u64,
        control: &Control,
    ) -> PyResult<Vec<Array<'py, i64>>> {
        let py = start.py();
        let (start, sites) =
            (positions(&start, self.num_sites)?, positions(&sites, self.num_sites)?);
        let covers =
            py.detach(|| self.inner.go_without(&start, &sites, patience, seed, &control.0));
        Ok(covers.ok_or_else(no_cover)?.iter().map(|cover| to_positions(py, cover)).collect())
    }
}

fn no_cover() -> PyErr {
    PyValueError::new_err("expected a cover to start from")
}
