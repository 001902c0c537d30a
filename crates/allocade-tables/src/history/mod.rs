//! Histories, from any number of files.

mod plain;

use allocade::History;
pub use plain::{inspect, read_history};

use crate::error::Error;

/// What [`read_history`] understood.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Histories {
    /// The header of the column of portfolios, if the options named one.
    pub by: Option<String>,
    /// The portfolios, sorted by name. Without a column of portfolios there is exactly one.
    pub portfolios: Vec<Portfolio>,
    /// Which columns were used, and what was skipped or added up.
    pub notes: Vec<String>,
    /// What to check before trusting the history.
    pub warnings: Vec<String>,
}

impl Histories {
    /// Histories that were not read from a file, with no notes or warnings.
    pub fn new(by: Option<String>, portfolios: Vec<Portfolio>) -> Self {
        Self { by, portfolios, ..Self::default() }
    }
}

/// One independent set of units that share a budget.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Portfolio {
    /// Its name in the column of portfolios, if there is one.
    pub name: Option<String>,
    /// Its history.
    pub history: History,
}

impl Portfolio {
    /// A portfolio with this name and history.
    pub fn new(name: Option<String>, history: History) -> Self {
        Self { name, history }
    }
}

/// The top of a table and the columns recognised in it, for a user to confirm or correct.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Preview {
    /// The name of the source.
    pub file: String,
    /// The sheets of a workbook that have rows.
    pub sheets: Vec<String>,
    /// The sheet shown.
    pub sheet: Option<String>,
    /// The headers.
    pub headers: Vec<String>,
    /// The first five rows under them.
    pub rows: Vec<Vec<String>>,
    /// The header of the periods.
    pub period: Option<String>,
    /// The headers that name the units.
    pub unit: Vec<String>,
    /// The headers of spend.
    pub spend: Vec<String>,
    /// The headers of the outcome.
    pub sales: Vec<String>,
    /// Whether units or periods run across the columns, so that no single column holds them.
    pub wide: bool,
    /// Why the columns are not settled. Faults further down the table show only when it is read.
    pub problem: Option<Error>,
}
