//! A command as it was asked for: its job, and where its results go.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use allocade::{Progress, Remark};
use allocade_tables::{FileLock, Format, Source};

use crate::answer::Answer;
use crate::command::Command;
use crate::config::Config;
use crate::error::Error;
use crate::files;
use crate::job::Job;
use crate::options::{Kind, Value, declaration};
use crate::upload::Platform;

/// Of each pair only one may be given, so a flag wins over a saved setting of either.
const ALTERNATIVES: [[&str; 2]; 2] = [["periods", "until"], ["switch-period", "switch-when-settled"]];

/// A command with all of its [declared](crate::declarations) options, saved settings and files to write included.
#[derive(Clone)]
pub struct Run {
    command: Command,
    job: Job,
    curves: Option<Source>,
    settings: Option<Source>,
    /// What `format` asks for; the inner `None` is aligned text.
    asked: Option<Option<Format>>,
    files: Vec<(&'static str, PathBuf)>,
}

impl Run {
    /// Takes options by name, and fills in the others from the file that `config` names.
    ///
    /// # Errors
    /// If the command has no such option, a value is bad, or a file to write is not fit for it. No table is read yet.
    pub fn new(command: Command, given: Vec<(String, Value)>) -> Result<Self, Error> {
        let mut run = Self { command, job: Job::new(), curves: None, settings: None, asked: None, files: Vec::new() };
        let (named, given): (Vec<_>, Vec<_>) = given.into_iter().partition(|(name, _)| name == "config");
        if let Some(file) = named.last().map(|(name, value)| path(name, value)).transpose()? {
            let config = Config::open(&file)?;
            for (name, value) in config.options(command, file.parent().unwrap_or(Path::new("")))? {
                let is_rival =
                    |flag: &str| ALTERNATIVES.iter().any(|pair| pair.contains(&flag) && pair.contains(&name));
                if !given.iter().map(|(flag, _)| flag.replace('_', "-")).any(|flag| flag == name || is_rival(&flag)) {
                    run.give(name, value).map_err(|error| config.blame(error))?;
                }
            }
            run.settings = Some(Source::argument(file));
        }
        given.into_iter().try_for_each(|(name, value)| run.give(&name, value))?;
        run.files.retain(|(option, file)| !(*option == "output" && file == Path::new("-")));
        run.job.uploads =
            Platform::ALL.iter().copied().filter(|platform| run.file(platform.option()).is_some()).collect();
        // In the first period, the table that is both read and added to is not there yet.
        if run.records_in_its_plans() && !run.file("record").is_some_and(files::has_content) {
            run.job.options.plans = None;
        }
        files::check_all(
            &Vec::from_iter(run.files.iter().map(|(option, file)| (*option, Some(&**file)))),
            &run.inputs(),
        )?;
        run.format()?;
        Ok(run)
    }

    fn give(&mut self, name: &str, value: Value) -> Result<(), Error> {
        let declared = declaration(name).filter(|declared| declared.is_taken_by(self.command));
        let declared =
            declared.ok_or_else(|| Error::option(name, format!("{} has no such option", self.command.name())))?;
        match (declared.name.as_str(), value) {
            ("curves", Value::Table(table)) => self.curves = Some(table),
            ("format", value) => self.asked = Some(files::format_named(&value.to_string())?),
            (name, value) if declared.kind == Kind::File => self.files.push((name, path(name, &value)?)),
            (name, value) => self.job.give(name, value)?,
        }
        Ok(())
    }

    /// As [`Job::stop_when`].
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { job: self.job.stop_when(flag), ..self }
    }

    /// As [`Job::progress`].
    pub fn progress(&self) -> &Progress {
        self.job.progress()
    }

    /// Carries out the command. It writes no file.
    pub fn answer(&self) -> Result<Answer, Error> {
        let job = &self.job;
        Ok(match self.command {
            Command::Next => Answer::Plans(job.next_plans()?),
            Command::Review => Answer::Reviews(job.review()?),
            Command::Schedule => Answer::Schedules(job.schedule()?),
            Command::WhatIf => Answer::Outlooks(job.what_if()?),
            Command::Backtest => Answer::Backtests(job.backtest()?),
            Command::Effects => Answer::Effects(job.effects()?),
            Command::Design => Answer::Designs(job.design()?),
            Command::Lift => Answer::Lifts(job.lift()?),
            Command::Optimize => {
                let missing = || Error::Missing("no curves were given: name a table with `unit` and `form`".into());
                Answer::Plans(job.optimize(self.curves.as_ref().ok_or_else(missing)?)?)
            }
            Command::Read => Answer::Histories(job.read()?),
        })
    }

    fn records_in_its_plans(&self) -> bool {
        let plans = self.job.options.plans.as_ref().and_then(Source::file);
        plans.zip(self.file("record")).is_some_and(|(plans, record)| files::resolved(plans) == files::resolved(record))
    }

    /// Everything that it reads, so that none of it is written over; but not a table of plans that it adds to.
    pub fn inputs(&self) -> Vec<Source> {
        let mut job = self.job.clone();
        job.options.plans.take_if(|_| self.records_in_its_plans());
        job.sources().into_iter().chain(self.curves.clone()).chain(self.settings.clone()).collect()
    }

    /// The file of an option such as `output` or `report`, if it was given.
    pub fn file(&self, option: &str) -> Option<&Path> {
        self.files.iter().find(|(name, _)| *name == option).map(|(_, file)| &**file)
    }

    /// Writes the files beside the result, and returns what to know about them. If one cannot be made, none is written.
    pub fn write_other_files(&self, answer: &Answer) -> Result<Vec<Remark>, Error> {
        // Another run may be adding its plan to the same table.
        let _turn = self.file("record").map(FileLock::acquire).transpose()?;
        let others = self.files.iter().filter(|(option, _)| *option != "output");
        let contents =
            others.map(|(option, file)| Ok((file, answer.file(option, file)?))).collect::<Result<Vec<_>, Error>>()?;
        let (inputs, mut remarks) = (self.inputs(), Vec::new());
        for (file, (bytes, own)) in contents {
            allocade_tables::save(file, &bytes, &inputs)?;
            let new = Vec::from_iter(own.into_iter().filter(|remark| !remarks.contains(remark)));
            remarks.extend(new.into_iter().chain([Remark::note("file_written", format!("wrote {}", file.display()))]));
        }
        Ok(remarks)
    }

    /// Whether every note and warning is to be printed. Those of `read` are what it is run for.
    pub fn is_verbose(&self) -> bool {
        self.job.options.verbose == Some(true) || self.command == Command::Read
    }

    /// The format of the result, `None` being aligned text.
    pub fn format(&self) -> Result<Option<Format>, Error> {
        self.file("output").map_or(Ok(self.asked.flatten()), |file| files::result_format(file, self.asked))
    }

    /// Whether the ending of the result's file wins over another `format`.
    pub fn overrides_format(&self) -> bool {
        self.asked.is_some_and(|asked| self.format().is_ok_and(|format| format != asked))
    }
}

fn path(option: &str, value: &Value) -> Result<PathBuf, Error> {
    match value {
        Value::Path(path) => Ok(path.clone()),
        Value::Text(text) => Ok(text.into()),
        other => Err(Error::option(option, format!("cannot use \"{other}\": name one file"))),
    }
}
