use numpy::IntoPyArray;
use pcenter_core::model::farthest_first::farthest_first;
use pcenter_core::model::needs::{Needs, Quota};
use pcenter_core::model::problem;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Floats, Positions, floats, positions, to_positions};
use crate::distances::any::{Distances, to_trips};

#[pyclass(frozen, module = "pcenter._native")]
pub struct Problem {
    pub inner: problem::Problem,
    _distances: Py<Distances>,
}

impl Problem {
    pub fn sites(&self, sites: &Positions<'_>) -> PyResult<Vec<u32>> {
        positions(sites, self.inner.num_sites())
    }

    pub fn clients(&self, clients: &Positions<'_>) -> PyResult<Vec<u32>> {
        positions(clients, self.inner.num_clients())
    }
}

/// Each client's backup, its own site or -1, and the quotas.
type GivenNeeds<'py> = (Option<Positions<'py>>, Option<Positions<'py>>, Vec<(Positions<'py>, u32)>);

fn to_needs(
    (backup, own, quotas): GivenNeeds<'_>,
    clients: usize,
    sites: usize,
) -> PyResult<Needs> {
    let backup = backup.map_or(Ok(Vec::new()), |backup| positions(&backup, 1 << 16))?;
    let site = |&site: &i64| u32::try_from(site).ok().filter(|&site| (site as usize) < sites);
    let own: Vec<_> = own.map_or(Vec::new(), |own| own.as_array().iter().map(site).collect());
    if ![backup.len(), own.len()].iter().all(|len| [0, clients].contains(len)) {
        return Err(PyValueError::new_err("expected one value for each client"));
    }
    let quota = |(members, least)| Ok(Quota { sites: positions(&members, sites)?, least });
    Ok(Needs::new(backup, own, quotas.into_iter().map(quota).collect::<PyResult<_>>()?))
}

#[pymethods]
impl Problem {
    #[new]
    #[pyo3(signature = (distances, weights, fixed, forbidden, control, needs=None))]
    fn new(
        py: Python<'_>,
        distances: Py<Distances>,
        weights: Option<Floats<'_>>,
        fixed: Positions<'_>,
        forbidden: Positions<'_>,
        control: &Control,
        needs: Option<GivenNeeds<'_>>,
    ) -> PyResult<Self> {
        let data = distances.get().inner.clone();
        let weights = weights.map(|weights| floats(&weights, data.num_clients())).transpose()?;
        let fixed = positions(&fixed, data.num_sites())?;
        let forbidden = positions(&forbidden, data.num_sites())?;
        let needs = needs.map(|needs| to_needs(needs, data.num_clients(), data.num_sites()));
        let mut inner =
            py.detach(|| problem::Problem::new(data, weights, fixed, &forbidden, &control.0));
        if let Some(needs) = needs {
            inner = inner.with_needs(needs?);
        }
        Ok(Self { inner, _distances: distances })
    }

    fn with_sites(
        &self,
        fixed: Positions<'_>,
        forbidden: Positions<'_>,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, fixed, forbidden) = (fixed.py(), self.sites(&fixed)?, self.sites(&forbidden)?);
        let inner = py.detach(|| self.inner.with_sites(fixed, &forbidden, &control.0));
        Ok(Self { inner, _distances: self._distances.clone_ref(py) })
    }

    #[pyo3(signature = (centers, control, clients=None))]
    fn trips<'py>(
        &self,
        py: Python<'py>,
        centers: Positions<'py>,
        control: &Control,
        clients: Option<Positions<'py>>,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let centers = self.sites(&centers)?;
        let clients = clients.map(|clients| self.clients(&clients)).transpose()?;
        Ok(to_trips(py, py.detach(|| self.inner.trips(clients.as_deref(), &centers, &control.0))))
    }

    /// The distinct usable sites that are the cheapest for some of `clients`, and one such client
    /// for each.
    fn cheapest_sites<'py>(
        &self,
        clients: Positions<'py>,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, Array<'py, i64>)> {
        let (py, clients) = (clients.py(), self.clients(&clients)?);
        let pair = |&client: &u32| {
            Some((self.inner.best_site(&[client], f64::INFINITY, &control.0)?.0, client))
        };
        let timely = clients.iter().take_while(|_| !control.0.stopped());
        let mut pairs: Vec<(u32, u32)> = py.detach(|| timely.filter_map(pair).collect());
        control.0.check().map_err(stopped)?;
        pairs.sort_unstable();
        pairs.dedup_by_key(|pair| pair.0);
        let (sites, clients): (Vec<u32>, Vec<u32>) = pairs.into_iter().unzip();
        Ok((to_positions(py, &sites), to_positions(py, &clients)))
    }

    /// As `Distances.nearest`, but with what this problem's runs have cached.
    fn nearest<'py>(
        &self,
        centers: Positions<'py>,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let (py, centers, distances) =
            (centers.py(), self.sites(&centers)?, self.inner.distances());
        Ok(to_trips(py, py.detach(|| distances.nearest(None, &centers, &control.0))))
    }

    /// Likewise with `count` trips for each client, one client after the other.
    fn several_nearest<'py>(
        &self,
        centers: Positions<'py>,
        count: std::num::NonZeroUsize,
        control: &Control,
    ) -> PyResult<(Array<'py, i64>, Array<'py, f64>)> {
        let (py, centers, distances) =
            (centers.py(), self.sites(&centers)?, self.inner.distances());
        let find = || distances.several_nearest(None, &centers, count.get(), &control.0);
        Ok(to_trips(py, py.detach(find)))
    }

    fn radius(&self, py: Python<'_>, centers: Positions<'_>, control: &Control) -> PyResult<f64> {
        let centers = self.sites(&centers)?;
        Ok(py.detach(|| self.inner.radius(&centers, &control.0)))
    }

    fn next_cost(
        &self,
        clients: Positions<'_>,
        radius: f64,
        limit: f64,
        control: &Control,
    ) -> PyResult<f64> {
        let (py, clients) = (clients.py(), self.clients(&clients)?);
        Ok(py.detach(|| self.inner.next_cost(&clients, radius, limit, &control.0)))
    }

    fn fractional_cover<'py>(
        &self,
        clients: Positions<'py>,
        sites: Positions<'py>,
        fractions: Floats<'py>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Array<'py, f64>> {
        let (py, clients, sites) = (clients.py(), self.clients(&clients)?, self.sites(&sites)?);
        let open = (&sites[..], &floats(&fractions, sites.len())?[..]);
        let sums = py.detach(|| self.inner.fractional_cover(&clients, open, radius, &control.0));
        Ok(sums.map_err(stopped)?.into_pyarray(py))
    }

    #[getter]
    fn can_relocate(&self) -> bool {
        self.inner.can_relocate()
    }

    #[getter]
    fn suits_pools(&self) -> bool {
        self.inner.suits_pools()
    }

    #[getter]
    fn is_spatial(&self) -> bool {
        self.inner.is_spatial()
    }

    fn relocate<'py>(
        &self,
        centers: Positions<'py>,
        earlier: usize,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, centers) = (centers.py(), self.sites(&centers)?);
        Ok(to_positions(py, &py.detach(|| self.inner.relocate(&centers, earlier, &control.0))))
    }

    fn farthest_first<'py>(
        &self,
        py: Python<'py>,
        centers: Positions<'py>,
        p: usize,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let mut centers = self.sites(&centers)?;
        py.detach(|| farthest_first(&self.inner, &mut centers, p, &control.0));
        Ok(to_positions(py, &centers))
    }
}
