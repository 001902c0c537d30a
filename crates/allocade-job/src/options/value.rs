//! An option's value before it is checked.

use std::fmt;
use std::path::PathBuf;

use allocade_tables::Source;

/// What is given for an option by name. Text is read as on the command line.
#[derive(Clone, Debug)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a run has a few dozen values at most")]
pub enum Value {
    /// Text, such as `20%`.
    Text(String),
    /// A number.
    Number(f64),
    /// A whole number, which keeps all its digits.
    Whole(i128),
    /// On or off.
    Switch(bool),
    /// The two ends of a range, or the values of an option that may be repeated.
    List(Vec<Value>),
    /// A table to read.
    Table(Source),
    /// A file to write, or that of the settings.
    Path(PathBuf),
}

impl Value {
    /// The items of a list, or else the value itself.
    pub(crate) fn items(&self) -> &[Self] {
        if let Self::List(items) = self { items } else { std::slice::from_ref(self) }
    }

    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text.trim()) } else { None }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Source> for Value {
    fn from(table: Source) -> Self {
        Self::Table(table)
    }
}

/// As it would be typed.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Number(number) => number.fmt(f),
            Self::Whole(number) => number.fmt(f),
            Self::Switch(is_on) => is_on.fmt(f),
            Self::List(items) => Vec::from_iter(items.iter().map(Self::to_string)).join(",").fmt(f),
            Self::Table(table) => table.name().fmt(f),
            Self::Path(path) => path.display().fmt(f),
        }
    }
}
