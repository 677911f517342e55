use pcenter_core::variants::cover;
use pyo3::prelude::*;

use super::question::Question;
use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Positions, to_positions};
use crate::model::Problem;

#[pyclass(module = "pcenter._native")]
pub struct Master {
    inner: cover::Master,
    problem: Py<Problem>,
    control: Py<Control>,
    p: usize,
}

#[pymethods]
impl Master {
    #[new]
    fn new(
        py: Python<'_>,
        problem: Py<Problem>,
        p: usize,
        start: Positions<'_>,
        witnesses: Positions<'_>,
        seed: u64,
        control: Py<Control>,
    ) -> PyResult<Self> {
        let (data, clock) = (problem.get(), &control.get().0);
        let (start, witnesses) = (data.sites(&start)?, data.clients(&witnesses)?);
        let inner =
            py.detach(|| cover::Master::new(&data.inner, p, start, &witnesses, seed, clock));
        Ok(Self { inner, problem, control, p })
    }

    #[getter]
    fn radius(&self) -> f64 {
        self.inner.radius()
    }

    #[getter]
    fn num_witnesses(&self) -> usize {
        self.inner.witnesses().len()
    }

    fn best<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, self.inner.best())
    }

    fn witnesses<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, self.inner.witnesses())
    }

    #[pyo3(signature = (radius, record, clients=None))]
    fn ask(
        &self,
        py: Python<'_>,
        radius: f64,
        record: bool,
        clients: Option<Positions<'_>>,
    ) -> PyResult<Question> {
        let clients = clients.map(|clients| self.problem.get().clients(&clients)).transpose()?;
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        let ask = || {
            let asked = self.inner.ask(problem, clients.as_deref(), radius, control)?;
            Ok(Question::new(asked, self.p, record))
        };
        py.detach(ask).map_err(stopped)
    }

    fn draw_pool<'py>(&mut self, py: Python<'py>, radius: f64) -> Array<'py, i64> {
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        to_positions(py, &py.detach(|| self.inner.draw_pool(problem, radius, control)))
    }

    fn search_among(&mut self, sites: Positions<'_>, radius: f64, passes: f64) -> PyResult<bool> {
        let (problem, control) = (self.problem.get(), &self.control.get().0);
        let (py, sites) = (sites.py(), problem.sites(&sites)?);
        py.detach(|| self.inner.search_among(&problem.inner, sites, radius, passes, control))
            .map_err(stopped)
    }

    fn next_cost(&self, py: Python<'_>, question: &Question) -> f64 {
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        let asked = &question.asked;
        py.detach(|| {
            problem.next_cost(asked.clients_of(problem), asked.radius, self.inner.radius(), control)
        })
    }

    fn search<'py>(
        &mut self,
        py: Python<'py>,
        question: &mut Question,
        work: u64,
    ) -> Option<Array<'py, i64>> {
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        let Question { asked, searches, .. } = question;
        let cover = py.detach(|| self.inner.search(problem, asked, searches, work, control))?;
        Some(to_positions(py, &cover))
    }

    fn adopt_partial_cover(&mut self, py: Python<'_>, question: &Question) {
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        if let Some(search) = question.searches.first() {
            py.detach(|| self.inner.adopt_partial_cover(problem, &question.asked, search, control));
        }
    }

    fn take(&mut self, py: Python<'_>, centers: Positions<'_>) -> PyResult<()> {
        let (problem, control) = (self.problem.get(), &self.control.get().0);
        let centers = problem.sites(&centers)?;
        py.detach(|| self.inner.take(&problem.inner, centers, control));
        Ok(())
    }

    fn consider(&mut self, py: Python<'_>, centers: Positions<'_>) -> PyResult<()> {
        let (problem, control) = (self.problem.get(), &self.control.get().0);
        let centers = problem.sites(&centers)?;
        py.detach(|| self.inner.consider(&problem.inner, centers, control));
        Ok(())
    }

    fn drop_slack(&mut self, py: Python<'_>, count: usize) {
        let (problem, control) = (&self.problem.get().inner, &self.control.get().0);
        py.detach(|| self.inner.drop_slack(problem, count, control));
    }

    fn add_witnesses(&mut self, clients: Positions<'_>) -> PyResult<()> {
        self.inner.add_witnesses(self.problem.get().clients(&clients)?);
        Ok(())
    }

    fn adopt(&mut self, py: Python<'_>, centers: Positions<'_>, target: f64) -> PyResult<()> {
        let (problem, control) = (self.problem.get(), &self.control.get().0);
        let centers = problem.sites(&centers)?;
        py.detach(|| self.inner.adopt(&problem.inner, centers, target, control));
        Ok(())
    }
}
