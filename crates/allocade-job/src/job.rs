//! The tables and options of one run of a command.

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use allocade::Progress;
use allocade_tables::{Histories, ReadOptions, Source};

use crate::error::Error;
use crate::options::{Kind, Options, Value, declaration, declarations};
use crate::upload::Platform;

/// The tables and options of one run of a command.
#[derive(Clone, Default)]
pub struct Job {
    pub(crate) history: Vec<Source>,
    pub(crate) reading: ReadOptions,
    pub(crate) options: Options,
    pub(crate) progress: Progress,
    /// The platforms that its run writes a file for.
    pub(crate) uploads: Vec<Platform>,
    /// Whether it designs or measures an experiment, and so needs no spend.
    pub(crate) is_of_experiment: bool,
}

impl Job {
    /// A job with no files and every option at its default.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a history file.
    pub fn history(mut self, source: Source) -> Self {
        self.history.push(source);
        self
    }

    /// Sets the table of `--units`.
    pub fn units(mut self, source: Source) -> Self {
        self.options.units = Some(source);
        self
    }

    /// Sets the table of `--groups`.
    pub fn groups(mut self, source: Source) -> Self {
        self.options.groups = Some(source);
        self
    }

    /// Replaces all options but those for reading, and the tables beside the history.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Replaces the options for reading tables.
    pub fn reading(self, reading: ReadOptions) -> Self {
        Self { reading, ..self }
    }

    /// The options for reading tables.
    pub fn read_options(&self) -> &ReadOptions {
        &self.reading
    }

    /// Once another thread sets this flag, the job soon ends with [`Error::Stopped`].
    pub fn stop_when(self, stop: Arc<AtomicBool>) -> Self {
        Self { progress: self.progress.stop_when(stop), ..self }
    }

    /// What another thread can follow the job by.
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// Sets any option that names no file, as it is typed on the command line: `set("max-change", "20")`.
    /// `_` may stand for `-`. An option that can be repeated, such as `spend`, is set once for each value.
    pub fn set(&mut self, option: &str, value: &str) -> Result<(), Error> {
        match declaration(option) {
            Some(declared) if declared.kind == Kind::Table => Err(no_such_option(&declared.name)),
            _ => self.give(option, value.into()),
        }
    }

    /// Sets an option, or a table such as `history` or `units`, by name. Text never names a file here.
    pub fn give(&mut self, option: &str, value: Value) -> Result<(), Error> {
        let option = option.replace('_', "-");
        if let Some(flag) = ReadOptions::FLAGS.iter().find(|flag| flag.name == option) {
            let values = if flag.repeatable { value.items() } else { std::slice::from_ref(&value) };
            return Ok(values.iter().try_for_each(|value| self.reading.set(&option, &value.to_string()))?);
        }
        if option == "history" {
            for item in value.items() {
                let Value::Table(table) = item else { return Err(Error::option(&option, "give one or more tables")) };
                self.history.push(table.clone());
            }
            return Ok(());
        }
        self.options.set(&option, &value).unwrap_or_else(|| Err(no_such_option(&option)))
    }

    /// The history as it was understood.
    pub fn read(&self) -> Result<Histories, Error> {
        self.require_history()?;
        self.progress.begin("reading", 0);
        let read = if self.is_of_experiment { allocade_tables::read_sales } else { allocade_tables::read_history };
        Ok(read(&self.history, &self.reading)?)
    }

    pub(crate) fn for_experiment(&self) -> Self {
        Self { is_of_experiment: true, ..self.clone() }
    }

    /// Every table that the job reads, so that none is written over.
    pub fn sources(&self) -> Vec<Source> {
        self.history.iter().chain(self.options.tables()).cloned().collect()
    }

    pub(crate) fn require_history(&self) -> Result<(), Error> {
        if self.history.is_empty() {
            return Err(Error::Missing("no history was given: name a file with period, unit, spend and sales".into()));
        }
        Ok(())
    }

    /// Whether a history by day is planned for a usual day, as budgets that will stand must be.
    pub(crate) fn plans_usual_day(&self) -> bool {
        self.options.usual_day.unwrap_or(!self.uploads.is_empty())
    }

    pub(crate) fn check_stop(&self) -> Result<(), Error> {
        if self.progress.is_stopped() { Err(Error::Stopped) } else { Ok(()) }
    }
}

fn no_such_option(name: &str) -> Error {
    let settable = declarations().iter().filter(|one| !matches!(one.kind, Kind::Table | Kind::File));
    let known: Vec<&str> = settable.map(|one| one.name.as_str()).filter(|&name| name != "format").collect();
    Error::option(name, format!("there is no such option; the options are {}", known.join(", ")))
}

// A custom policy among the options is an opaque function, but running a job changes nothing in it.
impl UnwindSafe for Job {}
impl RefUnwindSafe for Job {}
