//! Histories, from any number of files.
//!
//! Each table goes through `layout`, `scan`, `blank_keys`, `breakdown` and `total_units`, which `table` runs in turn.
//! `read` then passes the entries of all tables through `identity`, `combine`, `blank_amounts`, `every` and `build`.
//! Where spend and sales are in different tables, `join` takes the place of `combine`.
//! Before `every`, it has `download` sum up what they say of the campaigns and of single days.

mod blank_amounts;
mod blank_keys;
mod breakdown;
mod build;
mod combine;
mod coverage;
mod currencies;
mod describe;
mod detail_cells;
mod details;
mod entry;
mod every;
mod exposures;
mod identity;
mod join;
mod layout;
mod national;
mod one_total;
mod period_keys;
mod planned;
mod preview;
mod read;
mod scan;
mod sheets;
mod status;
mod table;
mod timing;
mod total_periods;
mod total_units;
mod unit_keys;
mod week_ends;

use std::collections::BTreeMap;
use std::sync::Arc;

use allocade::{History, Remark};
pub(crate) use combine::periods_by_table;
pub(crate) use entry::{Entry, Names, add_up, period_at};
pub(crate) use layout::{Layout, PeriodColumns, find_period};
pub(crate) use national::NATIONAL;
pub(crate) use period_keys::{PeriodKey, PeriodKeys, not_a_period};
pub use preview::{Preview, inspect};
pub use read::{read_history, read_sales};
pub(crate) use unit_keys::has_lost_digits;

use crate::download::{CutEnd, Download, Sightings};

/// What the tables of one call have in common.
pub(crate) struct Shared {
    pub units: Names,
    portfolios: Names,
    pub currencies: currencies::Currencies,
    pub details: details::Details,
    statuses: status::Statuses,
    pub sightings: Sightings,
    pub cut_ends: Vec<CutEnd>,
}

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
    /// The notes and warnings, each with its code and the units that it is about.
    pub remarks: Vec<Remark>,
    /// The headers that were used in the first table.
    pub headers: Headers,
    /// The currency of the spend, as the files write it, if they name just one.
    pub currency: Option<String>,
    ids: BTreeMap<(Option<String>, String), Vec<String>>,
    downloads: BTreeMap<Option<String>, Arc<Download>>,
}

/// The headers of the columns that a history was read from.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Headers {
    /// Those that name the units.
    pub unit: Vec<String>,
    /// Those of spend.
    pub spend: Vec<String>,
    /// Those of the outcome.
    pub sales: Vec<String>,
}

impl Histories {
    /// A unit's IDs, from a column such as `Campaign ID`: one as a rule, and none without such a column.
    pub fn ids(&self, portfolio: Option<&str>, unit: &str) -> &[String] {
        self.ids.get(&(portfolio.map(str::to_owned), unit.to_owned())).map_or(&[], Vec::as_slice)
    }

    /// What the files say of a portfolio's campaigns and of its single days. It may be empty.
    pub fn download(&self, portfolio: Option<&str>) -> Arc<Download> {
        self.downloads.get(&portfolio.map(str::to_owned)).cloned().unwrap_or_default()
    }

    /// The same for every portfolio, one that has no whole period and so no history included.
    pub fn downloads(&self) -> impl Iterator<Item = (Option<&str>, &Arc<Download>)> {
        self.downloads.iter().map(|(name, download)| (name.as_deref(), download))
    }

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
