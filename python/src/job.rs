//! A run of one of the commands.

use std::path::PathBuf;
use std::sync::Arc;

use allocade::{Level, Stage};
use allocade_job::{Command, Kind, Value, declarations};
use allocade_tables::terminal_text;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::exception;
use crate::results::Answer;
use crate::tables::Source;
use crate::waiting::Work;

/// A keyword's value. The first kind that fits is taken.
#[derive(FromPyObject)]
enum Given {
    Table(Py<Source>),
    Switch(bool),
    Whole(i128),
    Number(f64),
    Text(String),
    Path(PathBuf),
    List(Vec<Given>),
}

impl From<Given> for Value {
    fn from(given: Given) -> Self {
        match given {
            Given::Table(table) => Self::Table(table.get().0.clone()),
            Given::Switch(is_on) => Self::Switch(is_on),
            Given::Whole(number) => Self::Whole(number),
            Given::Number(number) => Self::Number(number),
            Given::Text(text) => Self::Text(text),
            Given::Path(path) => Self::Path(path),
            Given::List(items) => Self::List(items.into_iter().map(Self::from).collect()),
        }
    }
}

fn command_named(name: &str) -> PyResult<Command> {
    Command::named(name).ok_or_else(|| PyValueError::new_err(format!("there is no command {name:?}")))
}

/// Each option that a command takes, and whether that is a `table`, a `file` or a `value`.
#[pyfunction]
pub fn options_of(command: &str) -> PyResult<Vec<(&'static str, &'static str)>> {
    let command = command_named(command)?;
    let kind = |kind| match kind {
        Kind::Table => "table",
        Kind::File => "file",
        _ => "value",
    };
    Ok(declarations().iter().filter(|one| one.is_taken_by(command)).map(|one| (&*one.name, kind(one.kind))).collect())
}

/// A command with its tables and options.
#[pyclass(frozen, module = "allocade._native")]
pub struct Run(allocade_job::Run);

#[pymethods]
impl Run {
    #[new]
    fn new(command: &str, options: Vec<(String, Given)>) -> PyResult<Self> {
        let options = options.into_iter().map(|(name, value)| (name, value.into())).collect();
        allocade_job::Run::new(command_named(command)?, options).map(Self).map_err(exception)
    }

    /// `show` is called now and then with the stage of the work, its parts that are done and its parts in all.
    fn answer(&self, py: Python<'_>, show: &Bound<'_, PyAny>) -> PyResult<Answer> {
        let run = self.0.clone();
        let report = || {
            let Stage { name, done, total, .. } = self.0.progress().stage();
            show.call1((name, done, total)).map(drop)
        };
        let content = Work::start(|stop| run.stop_when(stop).answer())?.wait(py, report)?.map_err(exception)?;
        // By names that still hold after a change of the working folder.
        let files = self.0.inputs().into_iter().filter_map(|source| source.file()?.canonicalize().ok());
        Ok(Answer { content: Arc::new(content), inputs: files.collect() })
    }

    /// Writes the files that the options name, and returns the warnings about them.
    fn write_files(&self, py: Python<'_>, answer: &Answer) -> PyResult<Vec<String>> {
        let run = self.0.clone();
        answer.with(py, move |content| {
            let remarks = run.write_other_files(content)?;
            if let Some(file) = run.file("output") {
                allocade_tables::save(file, &content.write(run.format()?)?, &run.inputs())?;
            }
            let warnings = remarks.iter().filter(|remark| remark.level == Level::Warning);
            Ok(warnings.map(|remark| terminal_text(&remark.text).into_owned()).collect())
        })
    }
}
