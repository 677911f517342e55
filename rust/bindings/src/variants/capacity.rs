use std::sync::Arc;

use numpy::IntoPyArray;
use pcenter_core::variants::capacity::{self, Row, UNASSIGNED};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Floats, Positions, floats, positions, to_positions};
use crate::model::Problem;

/// The starts, the variables and the coefficients of rows, and their upper bounds.
type Rows<'py> = (Array<'py, i32>, Array<'py, i32>, Array<'py, f64>, Array<'py, f64>);

fn to_rows<'py>(py: Python<'py>, rows: &[Row]) -> Rows<'py> {
    let (mut start, mut index, mut value) = (vec![0], Vec::new(), Vec::new());
    for row in rows {
        index.extend(row.terms.iter().map(|term| term.0 as i32));
        value.extend(row.terms.iter().map(|term| term.1 as f64));
        start.push(index.len() as i32);
    }
    let bounds: Vec<f64> = rows.iter().map(|row| row.bound as f64).collect();
    (
        start.into_pyarray(py),
        index.into_pyarray(py),
        value.into_pyarray(py),
        bounds.into_pyarray(py),
    )
}

/// Each client's site, where Python has -1 for none.
fn assignment(problem: &Problem, array: &Positions<'_>) -> PyResult<Vec<u32>> {
    let (array, sites) = (array.as_array(), problem.inner.num_sites() as i64);
    if array.len() != problem.inner.num_clients() || array.iter().any(|&site| site >= sites) {
        return Err(PyValueError::new_err("expected one site for each client"));
    }
    Ok(array.iter().map(|&site| u32::try_from(site).unwrap_or(UNASSIGNED)).collect())
}

fn to_assignment<'py>(py: Python<'py>, assignment: &[u32]) -> Array<'py, i64> {
    let site = |&site: &u32| if site == UNASSIGNED { -1 } else { i64::from(site) };
    assignment.iter().map(site).collect::<Vec<_>>().into_pyarray(py)
}

#[pyclass(frozen, module = "pcenter._native")]
pub struct Capacities {
    inner: capacity::Capacities,
    problem: Py<Problem>,
}

#[pymethods]
impl Capacities {
    #[new]
    fn new(problem: Py<Problem>, demand: Floats<'_>, capacity: Floats<'_>) -> PyResult<Self> {
        let (py, shape) = (demand.py(), &problem.get().inner);
        let demand = floats(&demand, shape.num_clients())?;
        let capacity = floats(&capacity, shape.num_sites())?;
        let inner = py.detach(|| capacity::Capacities::new(&demand, &capacity));
        let inner = inner.ok_or_else(|| PyValueError::new_err("too many orders of magnitude"))?;
        Ok(Self { inner, problem })
    }

    #[getter]
    fn total_demand(&self) -> f64 {
        self.inner.total_demand()
    }

    fn suffice(&self, sites: Positions<'_>) -> PyResult<bool> {
        Ok(self.inner.suffice(&self.problem.get().sites(&sites)?))
    }

    fn admit(&self, plan: Positions<'_>) -> PyResult<bool> {
        Ok(self.inner.admit(&assignment(self.problem.get(), &plan)?))
    }

    fn loads<'py>(&self, plan: Positions<'py>, sites: Positions<'py>) -> PyResult<Array<'py, f64>> {
        let problem = self.problem.get();
        let loads = self.inner.loads(&assignment(problem, &plan)?, &problem.sites(&sites)?);
        Ok(loads.into_pyarray(plan.py()))
    }

    fn distances<'py>(&self, plan: Positions<'py>, control: &Control) -> PyResult<Array<'py, f64>> {
        let (py, problem) = (plan.py(), self.problem.get());
        let plan = assignment(problem, &plan)?;
        Ok(py.detach(|| capacity::distances(&problem.inner, &plan, &control.0)).into_pyarray(py))
    }

    fn misfits<'py>(
        &self,
        sites: Positions<'py>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, problem) = (sites.py(), self.problem.get());
        let sites = problem.sites(&sites)?;
        let clients = py
            .detach(|| capacity::misfits(&problem.inner, &self.inner, &sites, radius, &control.0));
        Ok(to_positions(py, &clients.map_err(stopped)?))
    }

    fn greedy<'py>(&self, sites: Positions<'py>, control: &Control) -> PyResult<Array<'py, i64>> {
        let (py, problem) = (sites.py(), self.problem.get());
        let sites = problem.sites(&sites)?;
        let plan = py.detach(|| capacity::greedy(&problem.inner, &self.inner, &sites, &control.0));
        Ok(to_assignment(py, &plan))
    }

    /// When time is up, it returns what it has.
    fn shorten<'py>(
        &self,
        plan: Positions<'py>,
        sites: Positions<'py>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, problem) = (plan.py(), self.problem.get());
        let (mut plan, sites) = (assignment(problem, &plan)?, problem.sites(&sites)?);
        let (problem, control) = (&problem.inner, &control.0);
        py.detach(|| {
            capacity::shorten(problem, &self.inner, &sites, radius, &mut plan, control).ok()
        });
        Ok(to_assignment(py, &plan))
    }

    fn recenter<'py>(
        &self,
        centers: Positions<'py>,
        plan: Positions<'py>,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
        let (py, problem) = (plan.py(), self.problem.get());
        let (mut centers, mut plan) = (problem.sites(&centers)?, assignment(problem, &plan)?);
        let (problem, control) = (&problem.inner, &control.0);
        py.detach(|| capacity::recenter(problem, &self.inner, &mut centers, &mut plan, control));
        Ok((to_positions(py, &centers), to_assignment(py, &plan)))
    }

    fn reach(
        &self,
        fixed: Positions<'_>,
        others: Positions<'_>,
        groups: Option<Positions<'_>>,
        free: usize,
        radius: f64,
        control: &Control,
    ) -> PyResult<Reach> {
        let (py, problem) = (fixed.py(), self.problem.get());
        let (fixed, others) = (problem.sites(&fixed)?, problem.sites(&others)?);
        let groups = groups.map(|groups| problem.clients(&groups)).transpose()?;
        let sites = ([&fixed[..], &others].concat(), fixed.len());
        let inner = py.detach(|| {
            capacity::Reach::new(
                &problem.inner,
                &self.inner,
                sites,
                groups,
                free,
                radius,
                &control.0,
            )
        });
        Ok(Reach { inner: Arc::new(inner.map_err(stopped)?), problem: self.problem.clone_ref(py) })
    }
}

#[pyclass(frozen, module = "pcenter._native")]
pub struct Reach {
    inner: Arc<capacity::Reach>,
    problem: Py<Problem>,
}

#[pymethods]
impl Reach {
    #[getter]
    fn num_pairs(&self) -> usize {
        self.inner.num_pairs()
    }
}

#[pyclass(module = "pcenter._native")]
pub struct PlanSearch(capacity::EjectionSearch);

#[pymethods]
impl PlanSearch {
    #[new]
    fn new(
        reach: &Reach,
        centers: Positions<'_>,
        plan: Option<Positions<'_>>,
        seed: u64,
    ) -> PyResult<Self> {
        let (py, problem) = (centers.py(), reach.problem.get());
        let centers = problem.sites(&centers)?;
        let plan = plan.map(|plan| assignment(problem, &plan)).transpose()?;
        let reach = reach.inner.clone();
        Ok(Self(
            py.detach(|| capacity::EjectionSearch::new(reach, &centers, plan.as_deref(), seed)),
        ))
    }

    #[getter]
    fn is_refuted(&self) -> bool {
        self.0.is_refuted()
    }

    fn centers<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.0.centers())
    }

    fn assignment<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_assignment(py, &self.0.assignment())
    }

    fn run(&mut self, py: Python<'_>, work: u64, control: &Control) -> bool {
        py.detach(|| self.0.run(work, &control.0))
    }

    #[staticmethod]
    fn race(
        py: Python<'_>,
        mut searches: Vec<PyRefMut<'_, Self>>,
        work: u64,
        control: &Control,
    ) -> Option<usize> {
        let mut searches: Vec<_> = searches.iter_mut().map(|search| &mut search.0).collect();
        py.detach(|| capacity::EjectionSearch::race(&mut searches, work, &control.0))
    }
}

#[pyclass(module = "pcenter._native")]
pub struct KnapsackBound(capacity::KnapsackBound);

#[pymethods]
impl KnapsackBound {
    #[new]
    fn new(reach: &Reach, prices: Option<Floats<'_>>) -> PyResult<Self> {
        let clients = reach.problem.get().inner.num_clients();
        let prices = prices.map(|prices| floats(&prices, clients)).transpose()?;
        Ok(Self(capacity::KnapsackBound::new(reach.inner.clone(), prices)))
    }

    #[getter]
    fn gap(&self) -> f64 {
        self.0.gap()
    }

    #[getter]
    fn has_converged(&self) -> bool {
        self.0.has_converged()
    }

    fn prices<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.0.prices().to_vec().into_pyarray(py)
    }

    fn ascend(&mut self, py: Python<'_>, work: u64, control: &Control) -> bool {
        py.detach(|| self.0.ascend(work, &control.0))
    }
}

#[pyclass(module = "pcenter._native")]
pub struct SplitBound {
    inner: capacity::SplitBound,
    problem: Py<Problem>,
}

#[pymethods]
impl SplitBound {
    #[new]
    fn new(
        capacities: &Capacities,
        fixed: Positions<'_>,
        others: Positions<'_>,
        free: usize,
        groups: Positions<'_>,
        seeds: Positions<'_>,
        seed: u64,
    ) -> PyResult<Self> {
        let (py, problem) = (fixed.py(), capacities.problem.get());
        let (fixed, others) = (problem.sites(&fixed)?, problem.sites(&others)?);
        let (groups, seeds) = (assignment(problem, &groups)?, problem.sites(&seeds)?);
        let (sites, amounts) = (([&fixed[..], &others].concat(), fixed.len()), &capacities.inner);
        let inner =
            py.detach(|| capacity::SplitBound::new(amounts, sites, free, (&groups, &seeds), seed));
        Ok(Self { inner, problem: capacities.problem.clone_ref(py) })
    }

    #[getter]
    fn is_refuted(&self) -> bool {
        self.inner.is_refuted()
    }

    fn restart(&mut self, radius: f64) {
        self.inner.restart(radius);
    }

    fn advance(&mut self, py: Python<'_>, control: &Control) -> PyResult<Option<(f64, f64)>> {
        let problem = &self.problem.get().inner;
        py.detach(|| self.inner.advance(problem, &control.0)).map_err(stopped)
    }
}

#[pyclass(module = "pcenter._native")]
pub struct PlanTree(capacity::CapacityTree);

#[pymethods]
impl PlanTree {
    #[new]
    fn new(reach: &Reach, root: &KnapsackBound) -> Self {
        Self(capacity::CapacityTree::new(reach.inner.clone(), root.0.prices().to_vec()))
    }

    #[getter]
    fn progress(&self) -> f64 {
        self.0.progress()
    }

    #[getter]
    fn nodes(&self) -> u64 {
        self.0.nodes()
    }

    fn assignment<'py>(&self, py: Python<'py>) -> Option<Array<'py, i64>> {
        self.0.plan().map(|plan| to_assignment(py, plan))
    }

    fn explore(&mut self, py: Python<'_>, work: u64, control: &Control) -> bool {
        py.detach(|| self.0.explore(work, &control.0))
    }
}

#[pyclass(frozen, module = "pcenter._native")]
pub struct PlanModel(capacity::Model);

#[pymethods]
impl PlanModel {
    #[new]
    fn new(
        py: Python<'_>,
        reach: &Reach,
        bound: &mut KnapsackBound,
        patterns_per_client: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let reach = reach.inner.clone();
        let model = py
            .detach(|| capacity::Model::new(reach, &mut bound.0, patterns_per_client, &control.0));
        Ok(Self(model.map_err(stopped)?))
    }

    fn costs<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.0.costs.clone().into_pyarray(py)
    }

    fn rows<'py>(&self, py: Python<'py>) -> Rows<'py> {
        to_rows(py, &self.0.rows)
    }

    fn assignment<'py>(&self, variables: Positions<'py>) -> PyResult<Array<'py, i64>> {
        let plan = self.0.assignment(&positions(&variables, self.0.costs.len())?);
        Ok(to_assignment(variables.py(), &plan))
    }

    fn cover_inequalities<'py>(&self, variables: Positions<'py>) -> PyResult<Rows<'py>> {
        let rows = self.0.cover_inequalities(&positions(&variables, self.0.costs.len())?);
        Ok(to_rows(variables.py(), &rows))
    }
}
