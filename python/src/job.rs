//! A run of one of the commands.

use std::path::PathBuf;
use std::sync::Arc;

use allocade_cli::{Error, files};
use pyo3::prelude::*;

use crate::errors::exception;
use crate::results::{Answer, Content};
use crate::tables::Source;
use crate::waiting::interruptible;

/// Tables and options, as the command line would have them.
#[pyclass(frozen, module = "allocade._native")]
pub struct Job {
    job: allocade_cli::Job,
    curves: Option<allocade_tables::Source>,
}

#[pymethods]
impl Job {
    /// Each table comes with its role: `history`, `units`, `groups` or `curves`.
    #[new]
    fn new(tables: Vec<(String, PyRef<'_, Source>)>, options: Vec<(String, String)>) -> PyResult<Self> {
        let (mut job, mut curves) = (allocade_cli::Job::new(), None);
        for (role, source) in tables {
            let source = source.0.clone();
            match role.as_str() {
                "units" => job = job.units(source),
                "groups" => job = job.groups(source),
                "curves" => curves = Some(source),
                _ => job = job.history(source),
            }
        }
        options.iter().try_for_each(|(name, value)| job.set(name, value)).map_err(exception)?;
        Ok(Self { job, curves })
    }

    fn check_files(&self, named: Vec<(String, PathBuf)>) -> PyResult<()> {
        let named: Vec<_> = named.iter().map(|(option, file)| (option.as_str(), Some(file.as_path()))).collect();
        files::check_all(&named, &self.inputs()).map_err(exception)
    }

    /// The best split for the curves if there are any, and otherwise the next period's plan.
    fn plan(&self, py: Python<'_>) -> PyResult<Answer> {
        let curves = self.curves.clone();
        self.run(py, |job| curves.map_or_else(|| job.next_plans(), |curves| job.optimize(&curves)).map(Content::Plans))
    }

    fn read(&self, py: Python<'_>) -> PyResult<Answer> {
        self.run(py, |job| job.read().map(Content::Histories))
    }

    fn backtest(&self, py: Python<'_>) -> PyResult<Answer> {
        self.run(py, |job| job.backtest().map(Content::Backtests))
    }

    fn what_if(&self, py: Python<'_>) -> PyResult<Answer> {
        self.run(py, |job| job.what_if().map(Content::Outlooks))
    }
}

impl Job {
    /// The files among the tables, by names that still hold after a change of the working folder.
    fn inputs(&self) -> Vec<allocade_tables::Source> {
        let sources = self.job.sources().into_iter().chain(self.curves.clone());
        sources.filter_map(|source| source.file()?.canonicalize().ok()).map(allocade_tables::Source::path).collect()
    }

    fn run(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&allocade_cli::Job) -> Result<Content, Error> + Send + 'static,
    ) -> PyResult<Answer> {
        let job = self.job.clone();
        let content = interruptible(py, |stop| work(&job.stop_when(stop)))?;
        Ok(Answer { content: Arc::new(content), inputs: self.inputs() })
    }
}
