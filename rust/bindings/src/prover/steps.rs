use numpy::IntoPyArray;
use pcenter_core::prover;
use pcenter_core::prover::proof::{Split, Step};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;

use crate::base::convert::Array;
use crate::base::file::File;

#[pyclass(frozen, module = "pcenter._native")]
pub struct Steps(pub prover::Steps);

#[pymethods]
impl Steps {
    fn __len__(&self) -> usize {
        self.0.count() as usize
    }

    #[getter]
    fn num_blocks(&self) -> usize {
        self.0.num_blocks()
    }

    fn block<'py>(&self, py: Python<'py>, at: usize) -> PyResult<Vec<FlatStep<'py>>> {
        if at >= self.0.num_blocks() {
            return Err(PyIndexError::new_err(at));
        }
        Ok(self.0.block(at)?.into_iter().map(|step| flatten(py, step)).collect())
    }

    fn save(&self, file: Py<PyAny>) -> PyResult<()> {
        Ok(self.0.save(&mut File(file))?)
    }

    #[staticmethod]
    fn load(file: Py<PyAny>) -> PyResult<Self> {
        Ok(Self(prover::Steps::load(&mut File(file))?))
    }
}

type Numbers<'py> = Option<Array<'py, u32>>;
type FlatStep<'py> = (&'static str, Array<'py, u32>, Numbers<'py>, Numbers<'py>);

fn flatten<'py>(py: Python<'py>, step: Step) -> FlatStep<'py> {
    let split = |duals: Vec<(u32, u32)>| duals.into_iter().unzip();
    let mut lowered = None;
    let (kind, (names, duals)): (_, (Vec<u32>, Vec<u32>)) = match step {
        Step::Cut(rows, columns) => {
            lowered = (!columns.is_empty()).then(|| columns.into_pyarray(py));
            ("cut", (rows, Vec::new()))
        }
        Step::Fix(duals) => ("fix", split(duals)),
        Step::Close(duals) => ("close", split(duals)),
        Step::Lost(rows) => ("lost", (rows, Vec::new())),
        Step::Empty(row) => ("empty", (vec![row], Vec::new())),
        Step::Branch(Split::Pair(first, second)) => ("pair", (vec![first, second], Vec::new())),
        Step::Branch(Split::Column(column)) => ("site", (vec![column], Vec::new())),
    };
    let duals = matches!(kind, "fix" | "close").then(|| duals.into_pyarray(py));
    (kind, names.into_pyarray(py), duals, lowered)
}
