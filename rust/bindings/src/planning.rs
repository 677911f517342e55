use numpy::{IntoPyArray, PyReadonlyArray1};
use pcenter_core::bits::{BitRows, BitSet};
use pcenter_core::planning;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::control::{Control, stopped};
use crate::convert::{Array, Positions, positions, to_positions};
use crate::distances::Distances;
use crate::problem::Problem;

type Floats<'py> = PyReadonlyArray1<'py, f64>;
type Csr<'py> = (Array<'py, i32>, Array<'py, i32>);
type Model<'py> = (Csr<'py>, Array<'py, f64>, Array<'py, f64>, Array<'py, f64>, f64);

fn floats(array: &Floats<'_>, len: usize) -> PyResult<Vec<f64>> {
    let values = array.as_array().to_vec();
    if values.len() != len {
        return Err(PyValueError::new_err(format!("expected {len} values, not {}", values.len())));
    }
    Ok(values)
}

fn to_csr<'py>(py: Python<'py>, sets: &BitRows, chosen: impl Iterator<Item = u32>) -> Csr<'py> {
    let (mut start, mut index) = (vec![0], Vec::new());
    for set in chosen {
        index.extend(sets.members(set as usize).map(|member| member as i32));
        start.push(index.len() as i32);
    }
    (start.into_pyarray(py), index.into_pyarray(py))
}

#[pyclass(frozen, module = "pcenter._native")]
struct Allowance(planning::Allowance);

#[pymethods]
impl Allowance {
    #[new]
    fn new(py: Python<'_>, demand: Floats<'_>, outliers: f64) -> Self {
        let demand = demand.as_array().to_vec();
        Self(py.detach(|| planning::Allowance::new(&demand, outliers)))
    }

    #[getter]
    fn excuses_everyone(&self) -> bool {
        self.0.excuses_everyone()
    }

    #[getter]
    fn room(&self) -> f64 {
        self.0.room()
    }

    fn shares<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        self.0.shares().into_pyarray(py)
    }

    fn radius(&self, py: Python<'_>, costs: Floats<'_>) -> PyResult<f64> {
        let costs = floats(&costs, self.0.num_clients())?;
        Ok(py.detach(|| self.0.radius(&costs)))
    }

    fn budget_row<'py>(&self, py: Python<'py>) -> (Array<'py, f64>, f64) {
        let (coefficients, bound) = self.0.budget_row();
        (coefficients.into_pyarray(py), bound)
    }

    fn overdraft<'py>(
        &self,
        py: Python<'py>,
        left_out: Positions<'py>,
    ) -> PyResult<Option<(Array<'py, i64>, usize)>> {
        let cut = self.0.overdraft(positions(&left_out, self.0.num_clients())?);
        Ok(cut.map(|(clients, most)| (to_positions(py, &clients), most)))
    }
}

/// A problem together with the plain data behind its costs.
#[pyclass(frozen, module = "pcenter._native")]
struct Planner {
    problem: Py<Problem>,
    distances: Py<Distances>,
    weights: Option<Vec<f64>>,
    allowance: Py<Allowance>,
}

impl Planner {
    fn service(&self, radius: f64) -> planning::Service<'_> {
        let distances = &*self.distances.get().inner;
        planning::Service { distances, weights: self.weights.as_deref(), radius }
    }

    fn parts(&self) -> (&Problem, &planning::Allowance) {
        (self.problem.get(), &self.allowance.get().0)
    }
}

#[pymethods]
impl Planner {
    #[new]
    fn new(
        py: Python<'_>,
        problem: Py<Problem>,
        distances: Py<Distances>,
        weights: Option<Floats<'_>>,
        allowance: Option<Py<Allowance>>,
    ) -> PyResult<Self> {
        let clients = problem.get().inner.num_clients();
        let weights = weights.map(|weights| floats(&weights, clients)).transpose()?;
        let none = || Py::new(py, Allowance(planning::Allowance::none(clients)));
        Ok(Self { problem, distances, weights, allowance: allowance.map_or_else(none, Ok)? })
    }

    fn ask(
        &self,
        p: usize,
        clients: Positions<'_>,
        factors: Option<Floats<'_>>,
        radius: f64,
        control: &Control,
    ) -> PyResult<PartialCover> {
        let (py, (problem, allowance)) = (clients.py(), self.parts());
        let clients = problem.clients(&clients)?;
        let factors = factors.map(|factors| floats(&factors, clients.len())).transpose()?;
        let (problem, factors) = (&problem.inner, factors.as_deref());
        py.detach(|| {
            planning::PartialCover::new(
                problem, allowance, p, &clients, factors, radius, &control.0,
            )
        })
        .map(PartialCover)
        .map_err(stopped)
    }

    fn ask_coarsely(
        &self,
        py: Python<'_>,
        p: usize,
        groups: Vec<Positions<'_>>,
        radius: f64,
        control: &Control,
    ) -> PyResult<PartialCover> {
        let (problem, allowance) = self.parts();
        let groups =
            groups.iter().map(|group| problem.clients(group)).collect::<PyResult<Vec<_>>>()?;
        let groups: Vec<&[u32]> =
            groups.iter().map(Vec::as_slice).filter(|group| !group.is_empty()).collect();
        let service = self.service(radius);
        py.detach(|| {
            planning::PartialCover::coarse(
                &problem.inner,
                service,
                allowance,
                p,
                &groups,
                &control.0,
            )
        })
        .map(PartialCover)
        .map_err(stopped)
    }

    fn columns_like<'py>(
        &self,
        question: &PartialCover,
        centers: Positions<'py>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, problem) = (centers.py(), self.problem.get());
        let centers = problem.sites(&centers)?;
        let columns =
            py.detach(|| question.0.columns_like(&problem.inner, &centers, radius, &control.0));
        Ok(to_positions(py, &columns))
    }

    fn next_cost(
        &self,
        clients: Positions<'_>,
        radius: f64,
        limit: f64,
        control: &Control,
    ) -> PyResult<f64> {
        let (py, problem) = (clients.py(), self.problem.get());
        let clients = problem.clients(&clients)?;
        Ok(py.detach(|| problem.inner.next_cost(&clients, radius, limit, &control.0)))
    }

    fn recentre<'py>(
        &self,
        centers: Positions<'py>,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, (problem, allowance)) = (centers.py(), self.parts());
        let centers = problem.sites(&centers)?;
        let centers =
            py.detach(|| planning::recentre(&problem.inner, allowance, centers, &control.0));
        Ok(to_positions(py, &centers))
    }

    fn second_nearest<'py>(
        &self,
        sites: Positions<'py>,
        control: &Control,
    ) -> PyResult<Array<'py, f64>> {
        let (py, problem) = (sites.py(), self.problem.get());
        let (sites, distances) = (problem.sites(&sites)?, &*self.distances.get().inner);
        let clients: Vec<u32> = (0..distances.num_clients() as u32).collect();
        let trips = py.detach(|| planning::two_nearest(distances, &clients, &sites, &control.0));
        Ok(trips.iter().map(|trips| trips[1].distance).collect::<Vec<_>>().into_pyarray(py))
    }

    fn lower_mean<'py>(
        &self,
        sites: Positions<'py>,
        demand: Floats<'py>,
        radius: f64,
        seed: u64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, (problem, allowance)) = (sites.py(), self.parts());
        let (sites, demand) = (problem.sites(&sites)?, floats(&demand, allowance.num_clients())?);
        let (service, usable) = (self.service(radius), problem.inner.usable());
        let sites = py.detach(|| {
            planning::lower_mean(service, allowance, &demand, usable, sites, seed, &control.0)
        });
        Ok(to_positions(py, &sites))
    }

    #[expect(clippy::too_many_arguments)]
    fn mean_model<'py>(
        &self,
        fixed: Positions<'py>,
        demand: Floats<'py>,
        horizons: Floats<'py>,
        radius: f64,
        mean: f64,
        most_open: Option<usize>,
        control: &Control,
    ) -> PyResult<Option<Model<'py>>> {
        let (py, problem) = (fixed.py(), self.problem.get());
        let demand = floats(&demand, problem.inner.num_clients())?;
        let horizons = floats(&horizons, demand.len())?;
        let mut open = BitSet::empty(problem.inner.num_sites());
        problem.sites(&fixed)?.into_iter().for_each(|site| _ = open.insert(site));
        let (service, sites) = (self.service(radius), (problem.inner.usable(), &open));
        let model = py.detach(|| {
            planning::mean_model(service, &demand, sites, &horizons, mean, most_open, &control.0)
        });
        Ok(model.map_err(stopped)?.map(|model| {
            let csr = (model.start.into_pyarray(py), model.index.into_pyarray(py));
            let [value, lower, cost] =
                [model.value, model.lower, model.cost].map(|values| values.into_pyarray(py));
            (csr, value, lower, cost, model.offset)
        }))
    }
}

#[pyclass(frozen, module = "pcenter._native")]
struct PartialCover(planning::PartialCover);

impl PartialCover {
    fn checked(&self, columns: &Positions<'_>) -> PyResult<Vec<u32>> {
        positions(columns, self.0.sites.len())
    }
}

#[pymethods]
impl PartialCover {
    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        let entries = self.0.rows.counts().iter().map(|&count| count as usize).sum();
        (self.0.rows.len(), self.0.sites.len(), entries)
    }

    #[getter]
    fn p(&self) -> usize {
        self.0.p
    }

    #[getter]
    fn hopeless(&self) -> bool {
        self.0.hopeless
    }

    fn sites<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.0.sites)
    }

    fn allowance(&self) -> Allowance {
        Allowance(self.0.allowance.clone())
    }

    fn rows<'py>(&self, py: Python<'py>) -> Csr<'py> {
        to_csr(py, &self.0.rows, 0..self.0.rows.len() as u32)
    }

    fn columns<'py>(&self, columns: Positions<'py>) -> PyResult<Csr<'py>> {
        Ok(to_csr(columns.py(), &self.0.columns, self.checked(&columns)?.into_iter()))
    }

    fn left_out<'py>(&self, columns: Positions<'py>) -> PyResult<Array<'py, i64>> {
        Ok(to_positions(columns.py(), &self.0.left_out(&self.checked(&columns)?)))
    }

    fn anneal<'py>(
        &self,
        start: Positions<'py>,
        work: usize,
        seed: u64,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, bool)> {
        let (py, start) = (start.py(), self.checked(&start)?);
        let found = py.detach(|| planning::anneal(&self.0, &start, work, seed, &control.0));
        found.map(|(columns, fits)| (to_positions(py, &columns), fits)).map_err(stopped)
    }

    fn viable<'py>(&self, prices: Floats<'py>) -> PyResult<Option<Array<'py, i64>>> {
        let (py, prices) = (prices.py(), floats(&prices, self.0.rows.len())?);
        Ok(py.detach(|| self.0.viable(&prices)).map(|columns| to_positions(py, &columns)))
    }

    fn enumerate<'py>(
        &self,
        prices: Floats<'py>,
        work: usize,
        control: &Control,
    ) -> PyResult<(Option<Array<'py, i64>>, bool)> {
        let (py, prices) = (prices.py(), floats(&prices, self.0.rows.len())?);
        let found = py.detach(|| planning::enumerate(&self.0, &prices, work, &control.0));
        let refuted = found == Ok(None);
        Ok((found.ok().flatten().map(|columns| to_positions(py, &columns)), refuted))
    }

    fn dearest<'py>(&self, prices: Floats<'py>, threshold: f64) -> PyResult<Array<'py, i64>> {
        let (py, prices) = (prices.py(), floats(&prices, self.0.rows.len())?);
        Ok(to_positions(py, &py.detach(|| self.0.dearest(&prices, threshold))))
    }

    fn narrowed(&self, columns: Positions<'_>, control: &Control) -> PyResult<Self> {
        let (py, columns) = (columns.py(), self.checked(&columns)?);
        py.detach(|| self.0.narrowed(&columns, &control.0)).map(Self).map_err(stopped)
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<Allowance>()?;
    module.add_class::<Planner>()?;
    module.add_class::<PartialCover>()
}
