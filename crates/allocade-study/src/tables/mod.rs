//! A study's results as flat tables, for CSV files and data frames.

mod runs;
mod statistics;

use std::{fmt, io};

use crate::outcome::Outcome;

/// An entry of a [`Table`].
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A name or a phrase.
    Text(String),
    /// A count or a number in a sequence.
    Whole(usize),
    /// Any other number.
    Number(f64),
    /// A figure that the data cannot give, or that does not apply.
    Missing,
}

impl fmt::Display for Value {
    /// Numbers keep every digit, so they read back unchanged.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => f.write_str(text),
            Self::Whole(number) => write!(f, "{number}"),
            Self::Number(number) if *number != 0.0 && number.abs() < 1e-5 => write!(f, "{number:e}"),
            Self::Number(number) => write!(f, "{number}"),
            Self::Missing => Ok(()),
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<usize> for Value {
    fn from(number: usize) -> Self {
        Self::Whole(number)
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

macro_rules! row {
    ($($value:expr),* $(,)?) => { vec![$($crate::tables::Value::from($value)),*] };
}
use row;

/// A table whose rows are made as they are read.
#[non_exhaustive]
pub struct Table<'a> {
    /// Its file's name, without `.csv`.
    pub name: &'static str,
    /// The columns' names.
    pub columns: Vec<&'static str>,
    /// One value for each column.
    pub rows: Box<dyn Iterator<Item = Vec<Value>> + 'a>,
}

impl<'a> Table<'a> {
    fn new(name: &'static str, header: &'static str, rows: impl Iterator<Item = Vec<Value>> + 'a) -> Self {
        Self { name, columns: header.split(',').collect(), rows: Box::new(rows) }
    }

    /// Writes the table as CSV with a header.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_csv(self, writer: impl io::Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(writer);
        writer.write_record(&self.columns)?;
        for row in self.rows {
            writer.write_record(row.iter().map(Value::to_string))?;
        }
        writer.flush()
    }
}

impl Outcome {
    /// All results as tables, `runs` first. A part of the study that was left out gives a table without rows.
    pub fn tables(&self) -> Vec<Table<'_>> {
        runs::tables(self).into_iter().chain(statistics::tables(self)).collect()
    }
}
