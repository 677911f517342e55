use numpy::IntoPyArray;
use pcenter_core::base::bits::BitSet;
use pcenter_core::variants::{mean, outliers};
use pyo3::prelude::*;

use super::outliers::Allowance;
use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Csr, Floats, Positions, floats, to_positions};
use crate::model::Problem;

type Model<'py> = (Csr<'py>, Array<'py, f64>, Array<'py, f64>, Array<'py, f64>, f64);

/// The mean distance of one problem's solutions.
#[pyclass(frozen, module = "pcenter._native")]
pub struct Ties {
    problem: Py<Problem>,
    allowance: Py<Allowance>,
}

#[pymethods]
impl Ties {
    #[new]
    fn new(
        py: Python<'_>,
        problem: Py<Problem>,
        allowance: Option<Py<Allowance>>,
    ) -> PyResult<Self> {
        let clients = problem.get().inner.num_clients();
        let none = || Py::new(py, Allowance(outliers::Allowance::none(clients)));
        Ok(Self { problem, allowance: allowance.map_or_else(none, Ok)? })
    }

    fn second_nearest<'py>(
        &self,
        sites: Positions<'py>,
        control: &Control,
    ) -> PyResult<Array<'py, f64>> {
        let (py, problem) = (sites.py(), self.problem.get());
        let (sites, distances) = (problem.sites(&sites)?, problem.inner.distances());
        let clients: Vec<u32> = (0..distances.num_clients() as u32).collect();
        let trips = py.detach(|| mean::two_nearest(distances, &clients, &sites, &control.0));
        Ok(trips.iter().map(|trips| trips[1].distance).collect::<Vec<_>>().into_pyarray(py))
    }

    fn lower_mean<'py>(
        &self,
        sites: Positions<'py>,
        demand: Floats<'py>,
        radius: f64,
        most_pairs: usize,
        seed: u64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, problem, allowance) = (sites.py(), self.problem.get(), &self.allowance.get().0);
        let (sites, demand) = (problem.sites(&sites)?, floats(&demand, allowance.num_clients())?);
        let (service, usable) = (problem.inner.service(radius), problem.inner.usable());
        let sites = py.detach(|| {
            mean::lower_mean(
                service,
                allowance,
                &demand,
                usable,
                sites,
                (most_pairs, seed),
                &control.0,
            )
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
        let (service, sites) = (problem.inner.service(radius), (problem.inner.usable(), &open));
        let model = py.detach(|| {
            mean::mean_model(service, &demand, sites, &horizons, mean, most_open, &control.0)
        });
        Ok(model.map_err(stopped)?.map(|model| {
            let csr = (model.start.into_pyarray(py), model.index.into_pyarray(py));
            let [value, lower, cost] =
                [model.value, model.lower, model.cost].map(|values| values.into_pyarray(py));
            (csr, value, lower, cost, model.offset)
        }))
    }
}

/// A rising lower bound on the mean at one radius.
#[pyclass(module = "pcenter._native")]
pub struct MeanBound {
    problem: Py<Problem>,
    inner: mean::MeanBound,
}

#[pymethods]
impl MeanBound {
    #[new]
    #[expect(clippy::too_many_arguments)]
    fn new(
        problem: Bound<'_, Problem>,
        fixed: Positions<'_>,
        centers: Positions<'_>,
        shares: Floats<'_>,
        allowance: Option<f64>,
        radius: f64,
        mean: f64,
        most_pairs: usize,
        seed: u64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, owner) = (problem.py(), problem.get());
        let (fixed, centers) = (owner.sites(&fixed)?, owner.sites(&centers)?);
        let shares = floats(&shares, owner.inner.num_clients())?;
        let task = mean::Task { radius, mean, shares, allowance, fixed, free: centers.len() };
        let inner = py.detach(|| {
            mean::MeanBound::new(&owner.inner, task, centers, most_pairs, seed, &control.0)
        });
        Ok(Self { problem: problem.unbind(), inner })
    }

    fn advance(&mut self, py: Python<'_>, work: u64, most_work: u64, control: &Control) -> bool {
        let Self { problem, inner } = self;
        py.detach(|| inner.advance(&problem.get().inner, work, most_work, &control.0))
    }

    #[getter]
    fn is_exact(&self) -> bool {
        self.inner.is_exact()
    }

    #[getter]
    fn lower_bound(&self) -> f64 {
        self.inner.lower_bound()
    }

    #[getter]
    fn nodes(&self) -> u64 {
        self.inner.nodes()
    }

    fn centers<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, self.inner.centers())
    }

    fn viable<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.inner.viable().iter().collect::<Vec<_>>())
    }
}
