//! What a job gives: its rows, text, files and report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use allocade_job::{Answer as Content, Error, files};
use allocade_tables::{Format, Source, save, terminal_text};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::exception;
use crate::tables::to_columns;
use crate::waiting::interruptible;

/// A remark's level, code, portfolio, units and text.
type Remark = (&'static str, &'static str, Option<String>, Vec<String>, String);

/// The result of a job.
#[pyclass(frozen, module = "allocade._native")]
pub struct Answer {
    pub content: Arc<Content>,
    pub inputs: Vec<PathBuf>,
}

impl Answer {
    pub fn with<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&Content) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let content = self.content.clone();
        interruptible(py, move |_| work(&content))
    }
}

#[pymethods]
impl Answer {
    /// The notes and the warnings, safe to print.
    fn messages(&self) -> (Vec<String>, Vec<String>) {
        let safe = |texts: &[String]| texts.iter().map(|text| terminal_text(text).into_owned()).collect();
        let messages = self.content.messages();
        (safe(&messages.notes), safe(&messages.warnings))
    }

    fn remarks(&self) -> Vec<Remark> {
        let remarks = self.content.messages().remarks.into_iter();
        remarks.map(|(portfolio, one)| (one.level.code(), one.code, portfolio, one.units, one.text)).collect()
    }

    /// The result's rows, or a backtest's forecasts.
    #[pyo3(signature = (forecasts = false))]
    fn columns<'py>(&self, py: Python<'py>, forecasts: bool) -> PyResult<Bound<'py, PyDict>> {
        let table = self.with(py, move |content| match content {
            Content::Backtests(backtests) if forecasts => Ok(backtests.forecasts()),
            _ => Ok(content.rows()),
        })?;
        to_columns(py, &table)
    }

    /// The files that were read, which nothing may be written over.
    fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.clone()
    }

    /// What `output`, `report` or `fill-in` writes in a format that [`format_of_file`] names.
    fn content<'py>(&self, py: Python<'py>, option: String, format: String) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = self.with(py, move |content| match (option.as_str(), format.as_str()) {
            ("output", "xlsx") => content.write(Some(Format::Xlsx)),
            ("output", name) => content.write(files::format_named(name)?),
            (option, ending) => Ok(content.file(option, &Path::new("result").with_extension(ending))?.0),
        })?;
        Ok(PyBytes::new(py, &bytes))
    }
}

fn sources(inputs: Vec<PathBuf>) -> Vec<Source> {
    inputs.into_iter().map(Source::path).collect()
}

/// The format that an option writes to this file. It refuses a file that is not fit for that.
#[pyfunction]
pub fn format_of_file(
    option: &str,
    file: PathBuf,
    asked: Option<&str>,
    inputs: Vec<PathBuf>,
) -> PyResult<&'static str> {
    let asked = asked.map(files::format_named).transpose().map_err(exception)?;
    files::check_all(&[(option, Some(&file))], &sources(inputs)).map_err(exception)?;
    let format = match option {
        "report" => return Ok("html"),
        "output" => files::result_format(&file, asked),
        _ => files::table_format(option, &file).map(Some),
    };
    Ok(match format.map_err(exception)? {
        None => "table",
        Some(Format::Json) => "json",
        Some(Format::Xlsx) => "xlsx",
        Some(_) => "csv",
    })
}

/// Refuses a format that is not one of text.
#[pyfunction]
pub fn check_text_format(name: &str) -> PyResult<()> {
    files::format_named(name).map(drop).map_err(exception)
}

/// Writes a file whole or not at all.
#[pyfunction]
pub fn write_file(py: Python<'_>, file: PathBuf, content: &[u8], inputs: Vec<PathBuf>) -> PyResult<()> {
    py.detach(|| save(&file, content, &sources(inputs))).map_err(exception)
}
