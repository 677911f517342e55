use std::sync::Arc;

use numpy::IntoPyArray;
use pcenter_core::prover::{self, BranchAndCut, Effort, Finding};
use pcenter_core::variants::outliers;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::base::control::{Control, stopped};
use crate::base::convert::{
    Array, Csr, Floats, Positions, floats, positions, to_csr, to_floats, to_positions,
};
use crate::model::Problem;
use crate::prover::steps::Steps;
use crate::prover::tree::{Tree, report};

#[pyclass(frozen, module = "pcenter._native")]
pub struct Allowance(pub outliers::Allowance);

#[pymethods]
impl Allowance {
    #[new]
    fn new(py: Python<'_>, demand: Floats<'_>, outliers: f64) -> Self {
        let demand = demand.as_array().to_vec();
        Self(py.detach(|| outliers::Allowance::new(&demand, outliers)))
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

    fn cover_inequality<'py>(
        &self,
        py: Python<'py>,
        left_out: Positions<'py>,
    ) -> PyResult<Option<(Array<'py, i64>, usize)>> {
        let cut = self.0.cover_inequality(positions(&left_out, self.0.num_clients())?);
        Ok(cut.map(|(clients, most)| (to_positions(py, &clients), most)))
    }

    fn recenter<'py>(
        &self,
        problem: &Problem,
        centers: Positions<'py>,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, centers) = (centers.py(), problem.sites(&centers)?);
        let centers =
            py.detach(|| outliers::recenter(&problem.inner, &self.0, centers, &control.0));
        Ok(to_positions(py, &centers))
    }
}

#[pyclass(frozen, module = "pcenter._native")]
pub struct PartialCover(outliers::PartialCover);

impl PartialCover {
    fn checked(&self, columns: &Positions<'_>) -> PyResult<Vec<u32>> {
        positions(columns, self.0.sites.len())
    }
}

#[pymethods]
impl PartialCover {
    #[new]
    fn new(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        clients: Positions<'_>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, clients) = (clients.py(), problem.clients(&clients)?);
        let (problem, allowance) = (&problem.inner, &allowance.0);
        py.detach(|| {
            outliers::PartialCover::new(problem, allowance, p, &clients, radius, &control.0)
        })
        .map(Self)
        .map_err(stopped)
    }

    #[staticmethod]
    fn sampled(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        sample: (Positions<'_>, Floats<'_>),
        sites: Positions<'_>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, clients, sites) =
            (sites.py(), problem.clients(&sample.0)?, problem.sites(&sites)?);
        let factors = floats(&sample.1, clients.len())?;
        let sample: Vec<(u32, f64)> = clients.into_iter().zip(factors).collect();
        let (problem, allowance, pairs) = (&problem.inner, &allowance.0, (&sample[..], &sites[..]));
        py.detach(|| {
            outliers::PartialCover::sampled(problem, allowance, p, pairs, radius, &control.0)
        })
        .map(Self)
        .map_err(stopped)
    }

    #[staticmethod]
    fn among(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        clients: Positions<'_>,
        sites: Positions<'_>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, clients) = (clients.py(), problem.clients(&clients)?);
        let pairs = (&clients[..], problem.sites(&sites)?);
        let (problem, allowance) = (&problem.inner, &allowance.0);
        py.detach(|| {
            outliers::PartialCover::among(problem, allowance, p, pairs, radius, &control.0)
        })
        .map(Self)
        .map_err(stopped)
    }

    /// `groups` are the clients, group after group, and the size of each.
    #[staticmethod]
    fn coarse(
        problem: &Problem,
        allowance: &Allowance,
        p: usize,
        groups: (Positions<'_>, Positions<'_>),
        radius: f64,
        control: &Control,
    ) -> PyResult<Self> {
        let (py, clients) = (groups.0.py(), problem.clients(&groups.0)?);
        let mut rest = &clients[..];
        let group = |size| rest.split_off(..size as usize);
        let groups: Option<Vec<&[u32]>> =
            positions(&groups.1, clients.len() + 1)?.into_iter().map(group).collect();
        let groups = groups.ok_or_else(|| PyValueError::new_err("too few clients"))?;
        let (problem, allowance) = (&problem.inner, &allowance.0);
        py.detach(|| {
            outliers::PartialCover::coarse(problem, allowance, p, &groups, radius, &control.0)
        })
        .map(Self)
        .map_err(stopped)
    }

    fn columns_like<'py>(
        &self,
        problem: &Problem,
        centers: Positions<'py>,
        radius: f64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, centers) = (centers.py(), problem.sites(&centers)?);
        let columns =
            py.detach(|| self.0.columns_like(&problem.inner, &centers, radius, &control.0));
        Ok(to_positions(py, &columns))
    }

    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        let entries = self.0.rows.counts().iter().map(|&count| count as usize).sum();
        (self.0.rows.len(), self.0.sites.len(), entries)
    }

    #[getter]
    fn num_words(&self) -> usize {
        self.0.rows.num_words()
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

    fn rows<'py>(&self, py: Python<'py>) -> PyResult<Csr<'py>> {
        let rows = &self.0.rows;
        to_csr(py, (0..rows.len()).map(|row| rows.members(row)), self.shape().2)
    }

    /// Each row's number of clients, and those clients, row after row.
    fn clients<'py>(&self, py: Python<'py>) -> (Array<'py, i64>, Array<'py, i64>) {
        let sizes: Vec<i64> = self.0.clients.iter().map(|group| group.len() as i64).collect();
        (sizes.into_pyarray(py), to_positions(py, self.0.clients.items()))
    }

    fn stranded<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.0.stranded)
    }

    #[getter]
    fn fits_tree(&self) -> bool {
        outliers::fits_tree(&self.0)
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
        let found = py.detach(|| outliers::anneal(&self.0, &start, work, seed, &control.0));
        found.map(|(columns, fits)| (to_positions(py, &columns), fits)).map_err(stopped)
    }

    fn cool<'py>(
        &self,
        start: Positions<'py>,
        shares: (f64, f64),
        work: usize,
        seed: u64,
        control: &Control,
    ) -> PyResult<Array<'py, i64>> {
        let (py, start) = (start.py(), self.checked(&start)?);
        let found = py.detach(|| outliers::cool(&self.0, &start, shares, work, seed, &control.0));
        found.map(|columns| to_positions(py, &columns)).map_err(stopped)
    }

    fn narrowed(&self, columns: Positions<'_>, control: &Control) -> PyResult<Self> {
        let (py, columns) = (columns.py(), self.checked(&columns)?);
        py.detach(|| self.0.narrowed(&columns, &control.0)).map(Self).map_err(stopped)
    }
}

#[pyclass(module = "pcenter._native")]
pub struct PartialLagrangian {
    question: Py<PartialCover>,
    inner: outliers::PartialAscent,
}

#[pymethods]
impl PartialLagrangian {
    #[new]
    fn new(
        question: Py<PartialCover>,
        prices: Floats<'_>,
        fractions: Floats<'_>,
        allowance_price: f32,
    ) -> PyResult<Self> {
        let narrow = |values, len| -> PyResult<Vec<f32>> {
            Ok(floats(values, len)?.into_iter().map(|x| (x as f32).clamp(0.0, 1e6)).collect())
        };
        let asked = &question.get().0;
        let prices = narrow(&prices, asked.rows.len())?;
        let fractions = narrow(&fractions, asked.sites.len())?;
        Ok(Self {
            inner: outliers::PartialAscent::new(asked, prices, fractions, allowance_price),
            question,
        })
    }

    #[pyo3(signature = (work, control, measures = false))]
    fn run(&mut self, py: Python<'_>, work: usize, control: &Control, measures: bool) {
        py.detach(|| self.inner.run(&self.question.get().0, work, measures, &control.0));
    }

    #[getter]
    fn allowance_price(&self) -> f32 {
        self.inner.allowance_price
    }

    #[getter]
    fn gaps(&self) -> (f32, f32) {
        (self.inner.least_gap, self.inner.gap)
    }

    fn prices<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        to_floats(py, &self.inner.prices)
    }

    fn fractions<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        to_floats(py, &self.inner.fractions)
    }

    fn loads<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        to_floats(py, &self.inner.loads)
    }

    /// The rate and the prices that refute the question.
    fn proof<'py>(&self, py: Python<'py>) -> Option<(u32, Array<'py, i64>)> {
        self.inner.proof.as_ref().map(|proof| (proof.rate, to_positions(py, &proof.prices)))
    }
}

#[pyclass(module = "pcenter._native")]
pub struct PartialTree {
    tree: Arc<BranchAndCut>,
    effort: Effort,
    #[pyo3(get)]
    rate: u32,
    #[pyo3(get)]
    refuted: bool,
    cover: Option<Vec<u32>>,
    proof: Option<prover::Steps>,
}

#[pymethods]
impl PartialTree {
    #[new]
    fn new(
        py: Python<'_>,
        question: &PartialCover,
        allowance_price: f32,
        record: bool,
        control: &Control,
    ) -> PyResult<Self> {
        if question.0.hopeless || !question.fits_tree() {
            return Err(PyValueError::new_err("the question is hopeless, or too large"));
        }
        let built = py.detach(|| outliers::tree(&question.0, allowance_price, record, &control.0));
        let (tree, rate) = built.map_err(stopped)?;
        let (tree, effort) = (Arc::new(tree), Effort::default());
        Ok(Self { tree, effort, rate, refuted: false, cover: None, proof: None })
    }

    #[getter]
    fn is_open(&self) -> bool {
        !self.refuted && self.cover.is_none()
    }

    #[getter]
    fn tree(&self) -> Tree {
        Tree::of(&self.tree)
    }

    fn prove<'py>(
        &mut self,
        py: Python<'py>,
        work: u64,
        control: &Control,
    ) -> Option<Array<'py, i64>> {
        if self.is_open() {
            match py.detach(|| self.tree.run(work, &mut self.effort, &control.0)) {
                Some(Finding::Cover(cover)) => self.cover = Some(cover),
                Some(Finding::NoCover(proof)) => (self.refuted, self.proof) = (true, proof),
                None => {}
            }
        }
        self.cover.as_ref().map(|cover| to_positions(py, cover))
    }

    fn take_effort(&mut self, control: &Control) -> (u64, u64, u64) {
        report(std::mem::take(&mut self.effort), control)
    }

    #[getter]
    fn progress(&self) -> Option<f64> {
        self.tree.progress()
    }

    #[getter]
    fn root_gap(&self) -> f64 {
        self.tree.root_gap()
    }

    fn take_proof(&mut self) -> Option<Steps> {
        self.proof.take().map(Steps)
    }
}
