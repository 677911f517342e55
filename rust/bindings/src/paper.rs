use std::collections::HashSet;
use std::sync::Arc;

use numpy::{IntoPyArray, PyArrayMethods, PyReadonlyArray1};
use pcenter_core::paper::rows::{Csr, Size};
use pcenter_core::paper::{bounds, dominance, formulations, model, ranked};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{Array, Positions, floats, positions, to_positions};
use crate::model::Problem;

type Floats<'py> = Array<'py, f64>;
type Rows<'py> = (Array<'py, i32>, Array<'py, i32>, Floats<'py>, Floats<'py>, Floats<'py>);

#[pyclass(frozen, module = "pcenter._native")]
pub struct Ranked(Arc<ranked::Ranked>);

#[pymethods]
impl Ranked {
    #[new]
    fn new(py: Python<'_>, problem: &Problem, upper: f64, control: &Control) -> PyResult<Self> {
        if problem.inner.usable().count() == 0 {
            return Err(PyValueError::new_err("expected a usable site"));
        }
        let ranked = py.detach(|| ranked::Ranked::new(&problem.inner, upper, &control.0));
        Ok(Self(Arc::new(ranked.map_err(stopped)?)))
    }

    #[getter]
    fn shape(&self) -> (usize, usize) {
        (self.0.clients.len(), self.0.sites.len())
    }

    #[getter]
    fn top(&self) -> u32 {
        self.0.top()
    }

    #[getter]
    fn capped(&self) -> bool {
        self.0.capped
    }

    fn level(&self, rank: usize) -> PyResult<f64> {
        self.0.levels.get(rank).copied().ok_or_else(|| PyValueError::new_err("no such level"))
    }

    fn levels<'py>(&self, py: Python<'py>) -> Floats<'py> {
        self.0.levels.clone().into_pyarray(py)
    }

    fn clients<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.0.clients)
    }

    fn sites<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.0.sites)
    }

    fn clamp(&self, py: Python<'_>, lower: f64, upper: f64) -> Self {
        Self(Arc::new(py.detach(|| self.0.clamp(lower, upper))))
    }

    fn reduce(&self, py: Python<'_>, control: &Control) -> PyResult<Self> {
        Ok(Self(Arc::new(py.detach(|| dominance::reduce(&self.0, &control.0)).map_err(stopped)?)))
    }

    fn lb0(&self, py: Python<'_>) -> u32 {
        py.detach(|| bounds::lb0(&self.0))
    }

    fn ub0(&self, py: Python<'_>) -> u32 {
        py.detach(|| bounds::ub0(&self.0))
    }

    fn lb1(&self, py: Python<'_>, p: usize) -> u32 {
        py.detach(|| bounds::lb1(&self.0, p))
    }

    fn ub1<'py>(
        &self,
        py: Python<'py>,
        p: usize,
        control: &Control,
    ) -> PyResult<(u32, Array<'py, i64>)> {
        let (rank, sites) = py.detach(|| bounds::ub1(&self.0, p, &control.0)).map_err(stopped)?;
        Ok((rank, to_positions(py, &sites)))
    }
}

#[pyclass(module = "pcenter._native")]
pub struct Milp {
    inner: model::Model,
    /// The rows that `violated` has handed out.
    taken: HashSet<model::RowId>,
}

#[pymethods]
impl Milp {
    #[new]
    fn new(
        py: Python<'_>,
        name: &str,
        ranked: &Ranked,
        p: usize,
        costs: PyReadonlyArray1<'_, f64>,
        control: &Control,
    ) -> PyResult<Self> {
        let costs = costs.as_array().to_vec();
        let known = formulations::ALL.iter().find(|known| known.0 == name);
        let Some(&(_, formulation)) = known.filter(|_| costs.len() == ranked.0.levels.len()) else {
            return Err(PyValueError::new_err("expected a formulation and each level's cost"));
        };
        let build = || model::Model::new(formulation, ranked.0.clone(), p, costs, &control.0);
        Ok(Self { inner: py.detach(build).map_err(stopped)?, taken: HashSet::new() })
    }

    #[getter]
    fn num_variables(&self) -> usize {
        self.inner.num_variables()
    }

    #[getter]
    fn offset(&self) -> f64 {
        self.inner.offset()
    }

    #[getter]
    fn is_lazy(&self) -> bool {
        self.inner.is_lazy()
    }

    fn count(&self, py: Python<'_>, control: &Control) -> PyResult<(usize, usize, usize)> {
        let sizes = py.detach(|| self.inner.sizes(&control.0)).map_err(stopped)?;
        let total = Size::total(&sizes);
        Ok((total.rows, total.nonzeros, sizes.len() - 1))
    }

    fn columns<'py>(&self, py: Python<'py>) -> (Floats<'py>, Floats<'py>, Array<'py, bool>) {
        let (cost, upper, integer): (Vec<_>, Vec<_>, Vec<_>) =
            py.detach(|| self.inner.variables().map(|v| (v.cost, v.upper, v.integer)).collect());
        (cost.into_pyarray(py), upper.into_pyarray(py), integer.into_pyarray(py))
    }

    fn rows<'py>(&self, py: Python<'py>, whole: bool, control: &Control) -> PyResult<Rows<'py>> {
        let count =
            || if whole { self.inner.sizes(&control.0) } else { Ok(vec![self.inner.size(0)]) };
        let sizes = py.detach(count).map_err(stopped)?;
        let write = |csr: Csr<'_>| self.inner.assemble(&sizes, csr, &control.0).map_err(stopped);
        to_rows(py, Size::total(&sizes), write)
    }

    fn violated<'py>(
        &mut self,
        py: Python<'py>,
        values: PyReadonlyArray1<'_, f64>,
        most: usize,
        control: &Control,
    ) -> PyResult<Rows<'py>> {
        let values = floats(&values, self.inner.num_variables())?;
        let find = || self.inner.violated(&values, |id| self.taken.contains(&id), &control.0);
        let mut ids = py.detach(find).map_err(stopped)?;
        ids.truncate(most);
        self.taken.extend(&ids);
        to_rows(py, py.detach(|| self.inner.size_of(&ids)), |csr| {
            self.inner.assemble_only(&ids, csr);
            Ok(())
        })
    }

    fn solution<'py>(
        &self,
        py: Python<'py>,
        centers: Positions<'_>,
    ) -> PyResult<Option<Floats<'py>>> {
        let centers = positions(&centers, u32::MAX as usize)?;
        Ok(py.detach(|| self.inner.solution(&centers)).map(|values| values.into_pyarray(py)))
    }

    fn names(&self, py: Python<'_>) -> (Vec<String>, Vec<String>) {
        py.detach(|| (self.inner.variable_names(), self.inner.row_names()))
    }
}

/// CSR arrays of the given size, which `write` fills without the GIL.
fn to_rows<'py>(
    py: Python<'py>,
    size: Size,
    write: impl FnOnce(Csr<'_>) -> PyResult<()> + Send,
) -> PyResult<Rows<'py>> {
    if size.nonzeros > i32::MAX as usize {
        return Err(PyValueError::new_err("too many coefficients for 32-bit indices"));
    }
    // NumPy asks for huge pages, and raises MemoryError where a vector would abort.
    let empty = py.import("numpy")?.getattr("empty")?;
    let integers = |len| PyResult::<Array<i32>>::Ok(empty.call1((len, "i4"))?.cast_into()?);
    let floats = |len| PyResult::<Floats>::Ok(empty.call1((len, "f8"))?.cast_into()?);
    let (start, index) = (integers(size.rows + 1)?, integers(size.nonzeros)?);
    let (value, lower, upper) = (floats(size.nonzeros)?, floats(size.rows)?, floats(size.rows)?);
    {
        let (mut start, mut index) = (start.readwrite(), index.readwrite());
        let (mut value, mut lower, mut upper) =
            (value.readwrite(), lower.readwrite(), upper.readwrite());
        let start = start.as_slice_mut()?;
        start[0] = 0;
        let csr = Csr {
            offset: 0,
            ends: &mut start[1..],
            index: index.as_slice_mut()?,
            value: value.as_slice_mut()?,
            lower: lower.as_slice_mut()?,
            upper: upper.as_slice_mut()?,
        };
        py.detach(|| write(csr))?;
    }
    Ok((start, index, value, lower, upper))
}

/// Each formulation's name, and whether it minimises a rank.
#[pyfunction(name = "formulations")]
pub fn list_formulations() -> Vec<(&'static str, bool)> {
    formulations::ALL.iter().map(|(name, of)| (*name, of.minimises_rank())).collect()
}
