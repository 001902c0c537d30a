//! Tables on their way in from Python, and out to it.

use std::path::PathBuf;

use allocade_tables::{Column, Table, Value};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDate, PyDict, PyList};

#[derive(FromPyObject)]
enum Cells {
    Numbers(Vec<f64>),
    Text(Vec<Option<String>>),
}

/// A file or the columns of a data frame.
#[pyclass(frozen, module = "allocade._native")]
pub struct Source(pub allocade_tables::Source);

#[pymethods]
impl Source {
    #[staticmethod]
    fn file(path: PathBuf) -> Self {
        Self(allocade_tables::Source::path(path))
    }

    #[staticmethod]
    fn content(name: String, content: &[u8]) -> Self {
        Self(allocade_tables::Source::bytes(name, content))
    }

    #[staticmethod]
    fn columns(name: String, columns: Vec<(String, Cells)>) -> Self {
        let column = |(header, cells)| match cells {
            Cells::Numbers(numbers) => Column::numbers(header, numbers),
            Cells::Text(texts) => Column::text(header, texts),
        };
        Self(allocade_tables::Source::columns(name, columns.into_iter().map(column).collect()))
    }
}

/// The columns whose numbers count something.
const WHOLE: [&str; 8] = ["period", "start", "end", "until", "readable", "wait", "forecasts", "units_beyond_seen"];

fn cell<'py>(py: Python<'py>, value: &Value, is_whole: bool) -> PyResult<Bound<'py, PyAny>> {
    match value {
        Value::Text(text) => text.into_bound_py_any(py),
        Value::Bool(truth) => truth.into_bound_py_any(py),
        Value::Date(day) => Ok(PyDate::new(py, day.year().into(), day.month() as u8, day.day() as u8)?.into_any()),
        _ if is_whole => value.number().map(|number| number as i64).into_bound_py_any(py),
        _ => value.number().into_bound_py_any(py),
    }
}

/// A list of values under each header.
pub fn to_columns<'py>(py: Python<'py>, table: &Table) -> PyResult<Bound<'py, PyDict>> {
    let columns = PyDict::new(py);
    for (index, header) in table.headers().iter().enumerate() {
        py.check_signals()?;
        let is_whole = WHOLE.contains(&header.as_str());
        let cells: PyResult<Vec<_>> = table.column(index).map(|value| cell(py, value, is_whole)).collect();
        columns.set_item(header, PyList::new(py, cells?)?)?;
    }
    Ok(columns)
}
