use numpy::{IntoPyArray, PyReadonlyArray1};
use pcenter_core::tables::columns::{self, Fault, Kind};
use pcenter_core::tables::rows::{self, Rows};
use pcenter_core::tables::{number, pairs};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

use crate::base::convert::Array;

pyo3::create_exception!(_native, TableFault, PyException, "The cause, the row and the column.");
pyo3::create_exception!(_native, PairConflict, PyException, "Two rows that disagree.");

#[pyfunction]
pub fn table_number(cell: &str, decimal_comma: bool) -> Option<f64> {
    number::parse(cell.as_bytes(), decimal_comma)
}

#[pyfunction]
pub fn table_rows(
    py: Python<'_>,
    text: &[u8],
    delimiter: u8,
    skip: usize,
    count: usize,
    most_bytes: usize,
    most_cells: usize,
) -> Vec<(usize, Vec<String>)> {
    py.detach(|| rows::sample(Rows::new(text, delimiter), skip, count, most_bytes, most_cells))
}

type Columns<'py> =
    (Vec<(Array<'py, u32>, Vec<String>)>, Array<'py, f64>, bool, Option<(usize, usize)>);

/// `kinds` has a letter for each column: i for ids, n for numbers, anything else to skip it.
#[pyfunction]
pub fn table_columns<'py>(
    py: Python<'py>,
    text: &[u8],
    delimiter: u8,
    skip: usize,
    kinds: &str,
    decimal_comma: bool,
    unreachable: Option<f64>,
) -> PyResult<Columns<'py>> {
    let kind = |letter| match letter {
        'i' => Kind::Id,
        'n' => Kind::Number,
        _ => Kind::Skip,
    };
    let kinds: Vec<Kind> = kinds.chars().map(kind).collect();
    let found = py
        .detach(|| {
            columns::scan(Rows::new(text, delimiter), skip, &kinds, decimal_comma, unreachable)
        })
        .map_err(|Fault(cause, row, column)| {
            TableFault::new_err((format!("{cause:?}"), row, column))
        })?;
    let ids = found.ids.into_iter().map(|ids| {
        let labels = ids.labels.into_iter().map(|label| String::from_utf8_lossy(&label).into());
        (ids.codes.into_pyarray(py), labels.collect())
    });
    Ok((ids.collect(), found.numbers.into_pyarray(py), found.mark_is_certain, found.two_faced))
}

#[pyfunction]
pub fn table_compress<'py>(
    py: Python<'py>,
    clients: PyReadonlyArray1<'py, u32>,
    sites: PyReadonlyArray1<'py, u32>,
    distances: PyReadonlyArray1<'py, f64>,
    shape: (usize, usize),
) -> PyResult<(Array<'py, i64>, Array<'py, i32>, Array<'py, f64>)> {
    let (clients, sites, distances) =
        (clients.as_slice()?, sites.as_slice()?, distances.as_slice()?);
    let fits = |codes: &[u32], size: usize| {
        codes.len() == distances.len() && codes.iter().all(|&code| (code as usize) < size)
    };
    let largest = distances.len().max(shape.0).max(shape.1);
    if largest > i32::MAX as usize || !fits(clients, shape.0) || !fits(sites, shape.1) {
        return Err(PyValueError::new_err("the columns do not fit the shape"));
    }
    let kept = py
        .detach(|| pairs::compress(clients, sites, distances, shape))
        .map_err(PairConflict::new_err)?;
    Ok((kept.starts.into_pyarray(py), kept.sites.into_pyarray(py), kept.distances.into_pyarray(py)))
}
