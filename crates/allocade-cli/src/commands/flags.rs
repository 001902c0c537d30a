//! Flags from the job crate's declarations, and their values.

use std::path::PathBuf;

use allocade_job::{Command, Declaration, Kind, Section, Value, declarations};
use allocade_tables::Source;
use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, ValueHint, value_parser};

use super::help;

fn taken_by(command: Command) -> impl Iterator<Item = &'static Declaration> {
    declarations().iter().filter(move |declared| declared.is_taken_by(command))
}

pub fn command(command: Command) -> clap::Command {
    let (about, examples) = help::of(command);
    let mut options: Vec<_> = taken_by(command).collect();
    // What an experiment is to be like stands beside its length.
    options.sort_by_key(
        |declared| if declared.section == Section::Experiment { Section::Backtest } else { declared.section },
    );
    let arguments = options.into_iter().map(|declared| argument(declared, command));
    clap::Command::new(command.name())
        .about(about)
        .after_help(help::in_brief(command, examples))
        .after_long_help(examples)
        .args(arguments)
}

fn argument(declared: &'static Declaration, command: Command) -> Arg {
    let name = declared.name.as_str();
    let heading = match declared.policies {
        ["adaptive"] => "Options of adaptive",
        ["gahler-hruschka"] => "Options of gahler-hruschka",
        _ => declared.section.heading(),
    };
    let argument = Arg::new(name)
        .long((declared.section != Section::Arguments).then_some(name))
        .short((name == "output").then_some('o'))
        .help(declared.help_in(command))
        .help_heading((declared.section != Section::Running).then_some(heading))
        .hide_short_help(declared.section != Section::Arguments && !help::usual_options(command).contains(&name))
        .hide(!declared.commands.contains(&command));
    let action = if declared.repeatable { ArgAction::Append } else { ArgAction::Set };
    let valued = |argument: Arg| argument.value_name(declared.value_name).action(action);
    match declared.kind {
        Kind::Switch => argument.action(ArgAction::SetTrue),
        Kind::Table | Kind::File => {
            valued(argument).value_parser(value_parser!(PathBuf)).value_hint(ValueHint::FilePath)
        }
        // A negative number is a value to refuse with a reason, and no unknown flag.
        _ if declared.choices.is_empty() => valued(argument).allow_negative_numbers(true),
        _ => valued(argument).value_parser(PossibleValuesParser::new(declared.choices)),
    }
}

/// Each option on the command line, with its value.
pub fn given(command: Command, matches: &ArgMatches) -> Vec<(String, Value)> {
    let values = |declared: &Declaration| -> Vec<Value> {
        let name = declared.name.as_str();
        let paths = || matches.get_many::<PathBuf>(name).into_iter().flatten();
        match declared.kind {
            Kind::Switch => matches.get_flag(name).then_some(Value::Switch(true)).into_iter().collect(),
            Kind::Table => paths().map(|path| Source::argument(path).into()).collect(),
            Kind::File => paths().cloned().map(Value::Path).collect(),
            _ => matches.get_many::<String>(name).into_iter().flatten().cloned().map(Value::Text).collect(),
        }
    };
    taken_by(command)
        .flat_map(|declared| values(declared).into_iter().map(|value| (declared.name.clone(), value)))
        .collect()
}
