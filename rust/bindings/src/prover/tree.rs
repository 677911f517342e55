use std::sync::{Arc, Weak};

use pcenter_core::prover::{self, BranchAndCut, Effort};
use pyo3::prelude::*;

use crate::base::control::Control;

/// A handle for any thread. It does not keep the tree alive, and a tree that is gone is over.
#[pyclass(frozen, module = "pcenter._native")]
pub struct Tree(Weak<BranchAndCut>);

impl Tree {
    pub fn of(tree: &Arc<BranchAndCut>) -> Self {
        Self(Arc::downgrade(tree))
    }

    /// Without the GIL, which a thread that is saving the tree needs before it unlocks it.
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        f: impl FnOnce(&BranchAndCut) -> T + Send,
    ) -> Option<T> {
        py.detach(|| self.0.upgrade().map(|tree| f(&tree)))
    }
}

#[pymethods]
impl Tree {
    fn is_same(&self, other: &Self) -> bool {
        self.0.ptr_eq(&other.0)
    }

    #[getter]
    fn is_over(&self, py: Python<'_>) -> bool {
        self.with(py, BranchAndCut::is_over).unwrap_or(true)
    }

    #[getter]
    fn progress(&self, py: Python<'_>) -> Option<f64> {
        self.with(py, BranchAndCut::progress).flatten()
    }

    #[getter]
    fn forecast(&self, py: Python<'_>) -> Option<f64> {
        self.with(py, BranchAndCut::forecast).flatten()
    }

    #[getter]
    fn work(&self, py: Python<'_>) -> u64 {
        self.with(py, BranchAndCut::work).unwrap_or(0)
    }

    #[getter]
    fn num_waiting(&self, py: Python<'_>) -> usize {
        self.with(py, BranchAndCut::num_waiting).unwrap_or(0)
    }

    fn lease(&self, py: Python<'_>, shares: usize) -> PyResult<Option<(u64, Vec<u8>)>> {
        Ok(self.with(py, |tree| tree.lease(shares)).transpose()?.flatten())
    }

    fn settle(&self, py: Python<'_>, lease: u64, answer: &[u8], weight: f64) -> PyResult<u64> {
        Ok(self.with(py, |tree| tree.settle(lease, answer, weight)).transpose()?.unwrap_or(0))
    }

    fn release(&self, py: Python<'_>, lease: u64) {
        self.with(py, |tree| tree.release(lease));
    }
}

/// Counts the work of an effort, and returns its LP solves, nodes and pivots.
pub fn report(effort: Effort, control: &Control) -> (u64, u64, u64) {
    control.0.count(effort.work as usize);
    (effort.lp_solves, effort.nodes, effort.pivots)
}

#[pyfunction]
pub fn perform(py: Python<'_>, task: &[u8], work: u64, control: &Control) -> PyResult<Vec<u8>> {
    Ok(py.detach(|| prover::perform(task, work, &control.0))?)
}
