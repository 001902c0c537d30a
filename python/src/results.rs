//! What a job gives: its rows, text, files and report.

use std::path::PathBuf;
use std::sync::Arc;

use allocade_job::{Answer as Content, Error, files};
use allocade_tables::{Format, Source, save, terminal_text};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::exception;
use crate::tables::to_columns;
use crate::waiting::interruptible;

/// A remark's level, code, portfolio, units and text.
type Remark = (&'static str, &'static str, Option<String>, Vec<String>, String);

fn format_named(name: &str) -> PyResult<Option<Format>> {
    files::format_named(name).map_err(exception)
}

/// The result of a job.
#[pyclass(frozen, module = "allocade._native")]
pub struct Answer {
    pub content: Arc<Content>,
    pub inputs: Vec<Source>,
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

    fn text(&self, py: Python<'_>, format: &str) -> PyResult<String> {
        let format = format_named(format)?;
        self.with(py, move |content| Ok(String::from_utf8_lossy(&content.write(format)?).into_owned()))
    }

    fn report(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |content| Ok(content.report()?.page()))
    }

    /// Writes the file of `output`, `report`, `fill-in` or `forecasts`.
    #[pyo3(signature = (option, file, format = None))]
    fn save(&self, py: Python<'_>, option: String, file: PathBuf, format: Option<&str>) -> PyResult<()> {
        let (asked, inputs) = (format.map(format_named).transpose()?, self.inputs.clone());
        self.with(py, move |content| {
            files::check_all(&[(&option, Some(&file))], &inputs)?;
            let bytes = match option.as_str() {
                "output" => content.write(files::result_format(&file, asked)?)?,
                _ => content.file(&option, &file)?.0,
            };
            Ok(save(&file, &bytes, &inputs)?)
        })
    }
}
