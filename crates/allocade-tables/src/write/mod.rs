//! Histories, plans and other tables as the bytes of a file.

mod experiment;
mod file;
mod history;
mod lock;
mod plan;
mod schedule;
mod table;
mod xlsx;

use std::path::Path;

pub(crate) use experiment::figure;
pub use experiment::{design_table, lift_table, write_designs, write_lifts};
pub use file::{check_output, save};
pub use history::{history_table, write_fill_in, write_history};
pub use lock::FileLock;
pub use plan::{JsonRemarks, format_amount, plan_table, write_plans};
pub(crate) use plan::{decimals_of, estimate};
pub use schedule::{schedule_table, write_schedules};
pub use table::{Table, Value};

use crate::error::{Error, ErrorKind, Result};
use crate::text::steers_terminal;

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// UTF-8 with commas and decimal points.
    Csv,
    /// JSON.
    Json,
    /// An Excel workbook.
    Xlsx,
}

impl Format {
    /// The format that a file's ending stands for, in any letter case.
    pub fn from_path(path: impl AsRef<Path>) -> Option<Self> {
        match path.as_ref().extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "csv" => Some(Self::Csv),
            "json" => Some(Self::Json),
            "xlsx" => Some(Self::Xlsx),
            _ => None,
        }
    }
}

impl Table {
    /// The bytes of the file.
    ///
    /// # Errors
    /// If the table does not fit a worksheet.
    pub fn write(&self, format: Format) -> Result<Vec<u8>> {
        match format {
            Format::Csv => Ok(table::csv(&self.headers, &self.rows)),
            Format::Json => json(self),
            Format::Xlsx => xlsx::workbook(&[("Table", self)]),
        }
    }
}

fn json(value: &impl serde::Serialize) -> Result<Vec<u8>> {
    let text = serde_json::to_string_pretty(value).map_err(|error| Error::new(ErrorKind::Output, error.to_string()))?;
    // JSON leaves the control codes above ASCII as they are, and it is often printed.
    let mut safe = String::with_capacity(text.len() + 1);
    for c in text.chars() {
        if c != '\n' && steers_terminal(c) {
            safe.push_str(&format!("\\u{:04x}", u32::from(c)));
        } else {
            safe.push(c);
        }
    }
    safe.push('\n');
    Ok(safe.into_bytes())
}
