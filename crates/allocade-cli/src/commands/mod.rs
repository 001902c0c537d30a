//! The command line. Commands that read tables are built from the job crate's declarations; the others have a file.

mod completions;
mod flags;
mod help;
mod serve;
mod study;
mod tabular;

use std::ffi::OsString;

use allocade_job::Command;
use clap::{ArgMatches, FromArgMatches, Subcommand};

use crate::{Error, terminal};

const EXAMPLES: &str = "\
Examples:
  allocade next history.csv                        Split what the last period spent
  allocade next history.csv --report plan.html     Also write a report with charts
  allocade next --units units.csv --budget 5000    Start with no history
  allocade serve                                   Do it all in a browser
  allocade read export.xlsx                        Check how a file is understood

A history has one row per period and unit: period, unit, spend, sales.
Exit status: 0 done, 2 bad input or usage, 1 anything else.";

#[derive(Subcommand)]
enum Other {
    Serve(serve::Serve),
    Study(Box<study::Study>),
    Completions(completions::Completions),
}

fn command_line() -> clap::Command {
    let line = clap::Command::new("allocade").subcommands(Command::ALL.iter().map(|&command| flags::command(command)));
    Other::augment_subcommands(line)
        .about("Splits a budget over units whose response to spend is unknown and noisy")
        .bin_name("allocade")
        .version(env!("CARGO_PKG_VERSION"))
        .after_help(EXAMPLES)
        .max_term_width(120)
        .subcommand_required(true)
        .arg_required_else_help(true)
}

fn carry_out(matches: &ArgMatches) -> Result<(), Error> {
    if let Some((name, matches)) = matches.subcommand()
        && let Some(command) = Command::named(name)
    {
        return tabular::run(command, flags::given(command, matches));
    }
    match Other::from_arg_matches(matches).map_err(|usage| Error::Missing(usage.to_string()))? {
        Other::Serve(command) => command.run(),
        Other::Study(command) => command.run(),
        Other::Completions(command) => command.run(command_line()),
    }
}

/// Runs the command line, of which the first word is the program's name, and returns the exit status:
/// 0 done, 2 bad input or usage, 1 anything else.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let outcome = match command_line().try_get_matches_from(arguments) {
        Ok(matches) => carry_out(&matches),
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let Err(error) = outcome else { return 0 };
    if let Error::Table(error) = &error
        && !error.roles().is_empty()
    {
        terminal::show(&allocade_tables::roles_text(error.roles()));
    }
    terminal::tell("error", &error.to_string());
    if error.is_bad_input() { 2 } else { 1 }
}
