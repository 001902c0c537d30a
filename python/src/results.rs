//! What a job gives: its rows, text, files and report.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use allocade_cli::{Backtests, Error, Outlooks, Plans, files, history_text};
use allocade_tables::{Format, Histories, Source, Table, history_table, save, terminal_text, write_history};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::tables::to_columns;
use crate::waiting::interruptible;

pub enum Content {
    Histories(Histories),
    Plans(Plans),
    Backtests(Backtests),
    Outlooks(Outlooks),
}

impl Content {
    fn rows(&self) -> Table {
        match self {
            Self::Histories(histories) => history_table(histories),
            Self::Plans(plans) => plans.rows(),
            Self::Backtests(backtests) => backtests.rows(),
            Self::Outlooks(outlooks) => outlooks.rows(),
        }
    }

    /// With no format it is aligned text.
    fn write(&self, format: Option<Format>) -> Result<Vec<u8>, Error> {
        match (self, format) {
            (Self::Histories(histories), None) => Ok(history_text(histories).into()),
            (Self::Plans(plans), None) => Ok(plans.table().into()),
            (Self::Backtests(backtests), None) => Ok(backtests.table().into()),
            (Self::Outlooks(outlooks), None) => Ok(outlooks.table().into()),
            (Self::Histories(histories), Some(format)) => Ok(write_history(histories, format)?),
            (Self::Plans(plans), Some(format)) => plans.write(format),
            (Self::Backtests(backtests), Some(format)) => backtests.write(format),
            (Self::Outlooks(outlooks), Some(format)) => outlooks.write(format),
        }
    }

    fn report(&self) -> Result<String, Error> {
        match self {
            Self::Histories(_) => Err(Error::Missing("a history has no report".into())),
            Self::Plans(plans) => Ok(plans.report().page()),
            Self::Backtests(backtests) => Ok(backtests.report().page()),
            Self::Outlooks(outlooks) => Ok(outlooks.report().page()),
        }
    }

    /// The content of the file that the option of this name writes.
    fn file(&self, option: &str, file: &Path, asked: Option<Option<Format>>) -> Result<Vec<u8>, Error> {
        match (option, self) {
            ("report", _) => Ok(self.report()?.into()),
            ("fill-in", Self::Plans(plans)) => plans.fill_in_sheet(files::table_format(option, file)?),
            ("forecasts", Self::Backtests(all)) => Ok(all.forecasts().write(files::table_format(option, file)?)?),
            _ => self.write(files::result_format(file, asked)?),
        }
    }
}

fn format_named(name: &str) -> PyResult<Option<Format>> {
    match name {
        "table" => Ok(None),
        "csv" => Ok(Some(Format::Csv)),
        "json" => Ok(Some(Format::Json)),
        _ => Err(PyValueError::new_err(format!("the format must be table, csv or json, not {name:?}"))),
    }
}

/// The result of a job.
#[pyclass(frozen, module = "allocade._native")]
pub struct Answer {
    pub content: Arc<Content>,
    pub inputs: Vec<Source>,
}

impl Answer {
    fn with<T: Send + 'static>(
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
        let messages = match &*self.content {
            Content::Histories(histories) => return (safe(&histories.notes), safe(&histories.warnings)),
            Content::Plans(plans) => plans.messages(),
            Content::Backtests(backtests) => backtests.messages.clone(),
            Content::Outlooks(outlooks) => outlooks.messages(),
        };
        (safe(&messages.notes), safe(&messages.warnings))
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
        self.with(py, Content::report)
    }

    /// Writes the file of `output`, `report`, `fill-in` or `forecasts`.
    #[pyo3(signature = (option, file, format = None))]
    fn save(&self, py: Python<'_>, option: String, file: PathBuf, format: Option<&str>) -> PyResult<()> {
        let (asked, inputs) = (format.map(format_named).transpose()?, self.inputs.clone());
        self.with(py, move |content| {
            files::check_all(&[(&option, Some(&file))], &inputs)?;
            Ok(save(&file, &content.file(&option, &file, asked)?, &inputs)?)
        })
    }
}
