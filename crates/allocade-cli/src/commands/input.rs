//! The flags that name input files and say how to read them.

use std::path::PathBuf;

use allocade_tables::{ReadOptions, Source};
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};

use crate::job::settings::apply;
use crate::{Error, Job};

#[derive(Args)]
pub struct HistoryFiles {
    /// Tables with a row per period and unit (CSV, xlsx, xls, ods or JSON), or - for standard input
    #[arg(value_name = "HISTORY", value_hint = ValueHint::FilePath, help_heading = "Arguments")]
    history: Vec<PathBuf>,
    #[command(flatten)]
    reading: ReadFlags<true>,
}

impl HistoryFiles {
    pub fn job(&self) -> Result<Job, Error> {
        Ok(self.history.iter().fold(self.reading.job()?, |job, path| job.history(Source::argument(path))))
    }
}

#[derive(Args)]
#[command(next_help_heading = "Budget and limits")]
pub struct LimitFiles {
    /// The units to plan, new ones too: a table with `unit` and any of `min`, `max`, `margin`, `group`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    units: Option<PathBuf>,
    /// Limits on groups of units: a table with `group` and any of `min`, `max`
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    groups: Option<PathBuf>,
}

impl LimitFiles {
    pub fn add_to(&self, job: Job) -> Job {
        let job = apply(job, self.units.as_deref().map(Source::argument), Job::units);
        apply(job, self.groups.as_deref().map(Source::argument), Job::groups)
    }
}

/// The reader's flags, built from its own list: all of them for a history, else those that any table has.
pub struct ReadFlags<const HISTORY: bool>(Vec<(&'static str, String)>);

impl<const HISTORY: bool> ReadFlags<HISTORY> {
    pub fn job(&self) -> Result<Job, Error> {
        let mut job = Job::new();
        self.0.iter().try_for_each(|(name, value)| job.set(name, value))?;
        Ok(job)
    }

    fn flags() -> impl Iterator<Item = &'static allocade_tables::Flag> {
        let of_any_table = ["sheet", "separator", "encoding", "decimal"];
        ReadOptions::FLAGS.iter().filter(move |flag| HISTORY || of_any_table.contains(&flag.name))
    }
}

impl<const HISTORY: bool> Args for ReadFlags<HISTORY> {
    fn augment_args(command: Command) -> Command {
        command.args(Self::flags().map(|flag| {
            let action = if flag.repeatable { ArgAction::Append } else { ArgAction::Set };
            let arg = Arg::new(flag.name).long(flag.name).value_name(flag.value_name).help(flag.help).action(action);
            let choices = (!flag.choices.is_empty()).then(|| PossibleValuesParser::new(flag.choices));
            apply(arg.help_heading("Reading files"), choices, Arg::value_parser)
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const HISTORY: bool> FromArgMatches for ReadFlags<HISTORY> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given =
            |name| matches.get_many::<String>(name).into_iter().flatten().map(move |value| (name, value.clone()));
        Ok(Self(Self::flags().flat_map(|flag| given(flag.name)).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        self.0.extend(Self::from_arg_matches(matches)?.0);
        Ok(())
    }
}
