//! Saved settings: a TOML file with any option as a key.

use std::collections::BTreeMap;
use std::path::Path;

use allocade_tables::{Column, ReadOptions, Source};
use toml::{Table, Value as Toml};

use crate::command::Command;
use crate::error::Error;
use crate::options::{Declaration, Kind, Value, declaration, declarations};
use crate::text_file;

/// How alike a known key must be to be suggested, from 0 to 1.
const LEAST_LIKENESS: f64 = 0.75;

/// The settings of one file, with every key known.
pub(crate) struct Config {
    name: String,
    /// In the file's order. Those with a command stand under its heading, such as `[review]`.
    entries: Vec<(Option<Command>, &'static Declaration, Toml)>,
}

impl Config {
    pub(crate) fn open(file: &Path) -> Result<Self, Error> {
        let name = file.display().to_string();
        let text = text_file::read(file).map_err(|cause| match cause.kind() {
            std::io::ErrorKind::NotFound => refusal(&name, "there is no such file"),
            _ => refusal(&name, &cause.to_string()),
        })?;
        Self::parse(name, &text)
    }

    fn parse(name: String, text: &str) -> Result<Self, Error> {
        let table = text.trim_start_matches('\u{feff}').parse::<Table>().map_err(|error| {
            let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
            let line = before.matches('\n').count();
            let has_backslash = text.lines().nth(line).is_some_and(|line| line.contains('\\'));
            let advice = if has_backslash { "; write a Windows path in single quotes, or with / for \\" } else { "" };
            refusal(&name, &format!("line {}: {}{advice}", line + 1, error.message()))
        })?;
        let mut config = Self { name, entries: Vec::new() };
        for (key, value) in table {
            match (Command::named(&key.replace('_', "-")), value) {
                (Some(command), Toml::Table(own)) => {
                    own.into_iter().try_for_each(|(key, value)| config.add(Some(command), &key, value))?;
                }
                (_, value) => config.add(None, &key, value)?,
            }
        }
        Ok(config)
    }

    fn add(&mut self, command: Option<Command>, key: &str, value: Toml) -> Result<(), Error> {
        let Some(declared) = declaration(key.trim_matches(['-', '_'])).filter(|declared| declared.name != "config")
        else {
            return Err(refusal(&self.name, &format!("there is no setting \"{key}\"{}", suggestion(key))));
        };
        if let Some(command) = command.filter(|&command| !declared.is_taken_by(command)) {
            return Err(refusal(&self.name, &format!("{} has no setting \"{key}\"", command.name())));
        }
        if self.entries.iter().any(|(under, other, _)| *under == command && other.name == declared.name) {
            return Err(refusal(&self.name, &format!("\"{}\" is set twice", declared.name)));
        }
        self.entries.push((command, declared, value));
        Ok(())
    }

    /// The settings that a command takes. Those under its own heading win, and paths start from `folder`.
    pub(crate) fn options(&self, command: Command, folder: &Path) -> Result<Vec<(&'static str, Value)>, Error> {
        self.entries_for(command)
            .map(|(declared, value)| Ok((declared.name.as_str(), self.value(declared, value, folder)?)))
            .collect()
    }

    fn entries_for(&self, command: Command) -> impl Iterator<Item = (&'static Declaration, &Toml)> {
        let has_own =
            move |name: &str| self.entries.iter().any(|entry| entry.0 == Some(command) && entry.1.name == name);
        let holds = move |under: Option<Command>, declared: &Declaration| match under {
            Some(under) => under == command,
            None => {
                declared.commands.contains(&command)
                    && !declared.saved_apart_for.contains(&command)
                    && !has_own(&declared.name)
            }
        };
        self.entries.iter().filter(move |entry| holds(entry.0, entry.1)).map(|(_, declared, value)| (*declared, value))
    }

    fn value(&self, declared: &Declaration, value: &Toml, folder: &Path) -> Result<Value, Error> {
        let wrong = |wanted: &str| refusal(&self.name, &format!("{}: give {wanted}", declared.name));
        Ok(match (declared.kind, value) {
            (Kind::Table, Toml::String(file)) if file == "-" => Source::stdin().into(),
            (Kind::Table, Toml::String(file)) => Source::path(folder.join(file)).into(),
            (Kind::Table, Toml::Array(rows)) if rows.iter().any(Toml::is_table) => {
                let columns = columns(rows).ok_or_else(|| wrong("rows whose cells are text, numbers or dates"))?;
                let column = |(header, cells): (String, Vec<String>)| {
                    Column::text(header, cells.into_iter().map(Some).collect())
                };
                let mut options = ReadOptions::new();
                options.set("decimal", "point")?;
                let name = format!("{} in {}", declared.name, self.name);
                Source::columns(name, columns.into_iter().map(column).collect()).with_options(options).into()
            }
            (Kind::File, Toml::String(file)) if file == "-" => Value::Path(file.into()),
            (Kind::File, Toml::String(file)) => Value::Path(folder.join(file)),
            (_, Toml::Array(items)) => {
                Value::List(items.iter().map(|item| self.value(declared, item, folder)).collect::<Result<_, _>>()?)
            }
            (Kind::Table | Kind::File, _) => return Err(wrong("the name of a file, in quotes")),
            (_, other) => plain(other).ok_or_else(|| wrong("a value, not a table"))?,
        })
    }

    /// Says that a bad value came from this file.
    pub(crate) fn blame(&self, error: Error) -> Error {
        refusal(&self.name, error.to_string().trim_start_matches("--"))
    }
}

/// Saved settings as a form needs them. No file that they name has been opened.
#[derive(Clone, Debug, Default, serde::Serialize)]
#[non_exhaustive]
pub struct Settings {
    /// Each option's values, as they would be typed.
    pub options: BTreeMap<&'static str, Vec<String>>,
    /// The tables that are written out: each header, and its cells.
    pub tables: BTreeMap<&'static str, Vec<(String, Vec<String>)>>,
    /// The paths of the other tables.
    pub files: BTreeMap<&'static str, Vec<String>>,
}

/// Reads the content of a settings file, for all commands together. Those for `next` win.
///
/// # Errors
/// If it is not TOML, or has an unknown key.
pub fn read_settings(name: &str, content: &[u8]) -> Result<Settings, Error> {
    let config = Config::parse(name.to_owned(), &text_file::decode(content))?;
    let mut settings = Settings::default();
    for (declared, value) in Command::ALL.iter().rev().flat_map(|&command| config.entries_for(command)) {
        let option = declared.name.as_str();
        let items = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
        let texts = || Vec::from_iter(items.iter().filter_map(plain).map(|item| item.to_string()));
        config.value(declared, value, Path::new(""))?;
        match (declared.kind, columns(items)) {
            (Kind::File, _) => {}
            (Kind::Table, Some(columns)) => drop(settings.tables.insert(option, columns)),
            (Kind::Table, None) => drop(settings.files.insert(option, texts())),
            _ => drop(
                settings.options.insert(option, if declared.repeatable { texts() } else { vec![texts().join(",")] }),
            ),
        }
    }
    Ok(settings)
}

fn refusal(file: &str, problem: &str) -> Error {
    Error::option("config", format!("{file}: {problem}"))
}

fn suggestion(key: &str) -> String {
    let key = key.to_lowercase().replace('_', "-");
    let names = declarations().iter().map(|declared| declared.name.as_str()).filter(|&name| name != "config");
    let likeness = names
        .chain(Command::ALL.iter().map(|command| command.name()))
        .map(|name| (strsim::jaro_winkler(&key, name), name));
    match likeness.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, name)) if likeness >= LEAST_LIKENESS => format!("; did you mean \"{name}\"?"),
        _ => "; the keys are the flags that --help lists".to_owned(),
    }
}

fn plain(value: &Toml) -> Option<Value> {
    match value {
        Toml::String(text) => Some(text.as_str().into()),
        Toml::Integer(number) => Some(Value::Whole((*number).into())),
        Toml::Float(number) => Some((*number).into()),
        Toml::Boolean(is_on) => Some(Value::Switch(*is_on)),
        Toml::Datetime(date) => Some(Value::Text(date.to_string())),
        Toml::Array(_) | Toml::Table(_) => None,
    }
}

/// A table that is written out in the file, as `[[groups]]` is: each header, and its cells.
fn columns(rows: &[Toml]) -> Option<Vec<(String, Vec<String>)>> {
    let mut columns: Vec<(String, Vec<String>)> = Vec::new();
    for (place, row) in rows.iter().enumerate() {
        for (header, cell) in row.as_table()? {
            let column = columns.iter().position(|(known, _)| known == header).unwrap_or_else(|| {
                columns.push((header.clone(), vec![String::new(); rows.len()]));
                columns.len() - 1
            });
            columns[column].1[place] = plain(cell)?.to_string();
        }
    }
    Some(columns)
}
