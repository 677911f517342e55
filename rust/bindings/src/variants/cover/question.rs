use numpy::IntoPyArray;
use pcenter_core::covering::SwapSearch;
use pcenter_core::prover::proof::Part;
use pcenter_core::prover::{Prover, Verdict};
use pcenter_core::variants::cover;
use pyo3::prelude::*;

use crate::base::control::Control;
use crate::base::convert::{Array, Csr, Floats, to_csr, to_floats, to_positions};
use crate::base::file::File;
use crate::prover::steps::Steps;
use crate::prover::tree::{Tree, report};

/// A covering question, with the searches and the proof under way on it.
#[pyclass(module = "pcenter._native")]
pub struct Question {
    pub asked: cover::Question,
    pub searches: Vec<SwapSearch>,
    prover: Prover,
    /// The work on searching that was reported already.
    counted: u64,
}

impl Question {
    pub fn new(asked: cover::Question, p: usize, record: bool) -> Self {
        Self::with(Prover::new(asked.matrix.clone(), p, record), asked)
    }

    fn with(prover: Prover, asked: cover::Question) -> Self {
        Self { prover, asked, searches: Vec::new(), counted: 0 }
    }
}

type FlatPart<'py> = (Array<'py, i64>, usize, Steps);

#[pymethods]
impl Question {
    #[getter]
    fn radius(&self) -> f64 {
        self.asked.radius
    }

    #[getter]
    fn shape(&self) -> (usize, usize, usize) {
        (self.asked.clients.len(), self.asked.sites.len(), self.asked.matrix.size())
    }

    #[getter]
    fn build_work(&self) -> u64 {
        self.asked.work
    }

    #[getter]
    fn refuted(&self) -> bool {
        *self.prover.verdict() == Verdict::Refuted
    }

    #[getter]
    fn is_open(&self) -> bool {
        *self.prover.verdict() == Verdict::Open
    }

    #[getter]
    fn tree(&self) -> Option<Tree> {
        self.prover.tree().map(Tree::of)
    }

    #[getter]
    fn progress(&self) -> Option<f64> {
        self.prover.progress()
    }

    #[getter]
    fn root_gap(&self) -> f64 {
        self.prover.root_gap()
    }

    #[getter]
    fn lp_gap(&self) -> f64 {
        self.prover.lp_gap()
    }

    #[getter]
    fn num_witnesses(&self) -> usize {
        self.asked.num_asked
    }

    #[getter]
    fn is_beyond_lp(&self) -> bool {
        self.prover.is_beyond_lp()
    }

    fn sites<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.asked.sites)
    }

    fn clients<'py>(&self, py: Python<'py>) -> Array<'py, i64> {
        to_positions(py, &self.asked.clients)
    }

    fn lp_solution<'py>(&self, py: Python<'py>) -> Option<(Array<'py, f64>, Array<'py, f64>)> {
        let (duals, fractions) = self.prover.lp_solution()?;
        Some((to_floats(py, duals), to_floats(py, fractions)))
    }

    fn csr<'py>(&self, py: Python<'py>) -> PyResult<Csr<'py>> {
        let matrix = &self.asked.matrix;
        to_csr(py, matrix.rows.iter().map(|row| row.iter().copied()), matrix.size())
    }

    fn needs<'py>(&self, py: Python<'py>) -> Array<'py, f64> {
        let matrix = &self.asked.matrix;
        let needs = (0..matrix.rows.len()).map(|row| f64::from(matrix.need(row)));
        needs.collect::<Vec<_>>().into_pyarray(py)
    }

    fn try_duals(&mut self, duals: Floats<'_>) {
        self.prover.try_duals(&duals.as_array().to_vec());
    }

    fn relax(&mut self, py: Python<'_>, work: u64, control: &Control) {
        py.detach(|| self.prover.relax(work, &control.0));
    }

    fn fits(&mut self, py: Python<'_>) -> bool {
        py.detach(|| self.prover.fits())
    }

    fn largest_share(&mut self, py: Python<'_>) -> f64 {
        py.detach(|| self.prover.largest_share())
    }

    fn prove<'py>(
        &mut self,
        py: Python<'py>,
        work: u64,
        control: &Control,
    ) -> Option<Array<'py, i64>> {
        py.detach(|| self.prover.run(work, &control.0));
        match self.prover.verdict() {
            Verdict::Cover(columns) => Some(to_positions(py, &self.asked.sites_of(columns))),
            _ => None,
        }
    }

    fn take_effort(&mut self, control: &Control) -> (u64, u64, u64) {
        let searched = self.searches.iter().map(SwapSearch::work).sum::<u64>();
        control.0.count((searched - std::mem::replace(&mut self.counted, searched)) as usize);
        report(self.prover.take_effort(), control)
    }

    fn take_proof<'py>(&mut self, py: Python<'py>) -> Option<Vec<FlatPart<'py>>> {
        let flat = |Part { rows, needs, steps }| {
            let clients: Vec<u32> =
                rows.iter().map(|&row| self.asked.clients[row as usize]).collect();
            (to_positions(py, &clients), needs, Steps(steps))
        };
        Some(self.prover.take_proof()?.into_iter().map(flat).collect())
    }

    fn save(&self, py: Python<'_>, file: Py<PyAny>) -> PyResult<()> {
        let mut file = File(file);
        self.asked.save(&mut file)?;
        Ok(py.detach(|| self.prover.save(&mut file))?)
    }

    #[staticmethod]
    fn load(file: Py<PyAny>) -> PyResult<Self> {
        let mut file = File(file);
        let asked = cover::Question::load(&mut file)?;
        Ok(Self::with(Prover::load(asked.matrix.clone(), &mut file)?, asked))
    }
}
