//! The command line: a file for each command.

mod backtest;
mod completions;
mod input;
mod next;
mod optimize;
mod output;
mod read;
mod serve;
mod study;
mod what_if;

use std::ffi::OsString;

use clap::{Parser, Subcommand};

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

/// Splits a budget over units whose response to spend is unknown and noisy
#[derive(Parser)]
#[command(name = "allocade", bin_name = "allocade", version, after_help = EXAMPLES, max_term_width = 120)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Next(Box<next::Next>),
    Serve(serve::Serve),
    WhatIf(Box<what_if::WhatIf>),
    Backtest(Box<backtest::Backtest>),
    Optimize(Box<optimize::Optimize>),
    Read(Box<read::Read>),
    Study(Box<study::Study>),
    Completions(completions::Completions),
}

impl Command {
    fn run(self) -> Result<(), Error> {
        match self {
            Self::Next(command) => command.run(),
            Self::Serve(command) => command.run(),
            Self::WhatIf(command) => command.run(),
            Self::Backtest(command) => command.run(),
            Self::Optimize(command) => command.run(),
            Self::Read(command) => command.run(),
            Self::Study(command) => command.run(),
            Self::Completions(command) => command.run(),
        }
    }
}

/// Runs the command line, of which the first word is the program's name, and returns the exit status:
/// 0 done, 2 bad input or usage, 1 anything else.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let outcome = match CommandLine::try_parse_from(arguments) {
        Ok(line) => line.command.run(),
        Err(usage) => {
            let _ = usage.print();
            return if usage.use_stderr() { 2 } else { 0 };
        }
    };
    let Err(error) = outcome else { return 0 };
    terminal::tell("error", &error.to_string());
    if error.is_bad_input() { 2 } else { 1 }
}
