//! What is known about an option, whoever asks for its value.

use crate::command::Command;

/// What an option takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Kind {
    /// A number, or two.
    Number,
    /// Text, or one of the declaration's choices.
    Text,
    /// On or off. As a flag it takes no value.
    Switch,
    /// A table to read.
    Table,
    /// The path of a file that is no table to read: one to write, or the settings.
    File,
}

/// Where an option stands in the help and on the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Section {
    /// The tables that a command is about. They are no flags.
    Arguments,
    /// What is asked of `what-if`.
    Questions,
    /// The time that a schedule is for.
    Schedule,
    /// What is asked of `backtest`.
    Backtest,
    /// The budget, and what a plan must keep.
    Limits,
    /// Where results go.
    Output,
    /// What else is known about the account.
    Account,
    /// Channels, links and prices.
    Levers,
    /// The policy and its own options.
    Policy,
    /// How tables are read.
    Reading,
    /// How the command itself runs.
    Running,
    /// What is asked of `design` and `lift`.
    Experiment,
}

impl Section {
    /// Its heading in the help.
    pub fn heading(self) -> &'static str {
        match self {
            Self::Arguments => "Arguments",
            Self::Questions => "Questions",
            Self::Schedule => "Time",
            Self::Backtest => "Backtest",
            Self::Experiment => "Experiment",
            Self::Limits => "Budget and limits",
            Self::Output => "Output",
            Self::Account => "More about the account",
            Self::Levers => "Levers that share an outcome",
            Self::Policy => "Policy",
            Self::Reading => "Reading files",
            Self::Running => "Options",
        }
    }
}

/// One option. Flags, the page's fields and the settings file are all made from these.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Declaration {
    /// Its name, with hyphens and without leading dashes.
    pub name: String,
    /// What it takes.
    pub kind: Kind,
    /// A placeholder for its value.
    pub value_name: &'static str,
    /// One line of help.
    pub help: &'static str,
    /// What holds without it: a value, or words.
    pub default: Option<&'static str>,
    /// The values that it takes; empty if there is no list.
    pub choices: &'static [&'static str],
    /// Whether it may be given several times.
    pub repeatable: bool,
    /// Where it is shown.
    pub section: Section,
    /// The commands that it has an effect on.
    pub commands: Vec<Command>,
    /// The policies that it belongs to; empty if it goes with all.
    pub policies: &'static [&'static str],
    /// Commands that take it without listing it, so that one set of flags serves them all.
    #[serde(skip)]
    tolerated_by: &'static [Command],
    /// Commands for which a saved setting holds only under their own heading.
    #[serde(skip)]
    pub(crate) saved_apart_for: &'static [Command],
    #[serde(skip)]
    other_help: Vec<(Command, &'static str)>,
}

impl Declaration {
    /// Whether the command takes it, be it to no effect.
    pub fn is_taken_by(&self, command: Command) -> bool {
        self.commands.contains(&command) || self.tolerated_by.contains(&command)
    }

    /// Its help in one command, with its default.
    pub fn help_in(&self, command: Command) -> String {
        match (self.other_help.iter().find(|(other, _)| *other == command), self.default) {
            (Some((_, help)), _) => (*help).to_owned(),
            (None, Some(default)) => format!("{} [default: {default}]", self.help),
            (None, None) => self.help.to_owned(),
        }
    }

    pub(super) fn new(section: Section, kind: Kind, value_name: &'static str, commands: &[Command]) -> Self {
        Self {
            name: String::new(),
            kind,
            value_name,
            help: "",
            default: None,
            choices: &[],
            repeatable: false,
            section,
            commands: commands.to_vec(),
            policies: &[],
            tolerated_by: &[],
            saved_apart_for: &[],
            other_help: Vec::new(),
        }
    }

    pub(super) fn named(self, name: &str, help: &'static str) -> Self {
        Self { name: name.replace('_', "-"), help: help.trim(), ..self }
    }

    pub(super) fn default(self, default: &'static str) -> Self {
        Self { default: Some(default), ..self }
    }

    pub(super) fn choices(self, choices: &'static [&'static str]) -> Self {
        Self { choices, ..self }
    }

    pub(super) fn repeatable(self, repeatable: bool) -> Self {
        Self { repeatable, ..self }
    }

    pub(super) fn of_policies(self, policies: &'static [&'static str]) -> Self {
        Self { policies, ..self }
    }

    pub(super) fn tolerated_by(self, tolerated_by: &'static [Command]) -> Self {
        Self { tolerated_by, ..self }
    }

    pub(super) fn saved_apart_for(self, saved_apart_for: &'static [Command]) -> Self {
        Self { saved_apart_for, ..self }
    }

    pub(super) fn help_for(mut self, command: Command, help: &'static str) -> Self {
        self.other_help.push((command, help));
        self
    }
}
