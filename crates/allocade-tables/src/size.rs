//! Limits on the size of input. They are far above real needs, and listed in `docs/input.md`.

use crate::error::{Error, Result};

pub(crate) struct Limit {
    pub most: u64,
    what: &'static str,
    remedy: &'static str,
}

const SPLIT: &str = "Export fewer rows or columns, for example by week and without breakdowns.";
const AS_CSV: &str = "Save the sheet that you need as CSV.";

pub(crate) const FILE_BYTES: Limit = Limit { most: 2 << 30, what: "bytes in one file", remedy: SPLIT };
pub(crate) const UNPACKED_BYTES: Limit = Limit { most: 1 << 30, what: "bytes in an unpacked workbook", remedy: AS_CSV };
pub(crate) const STORED_CELLS: Limit =
    Limit { most: 30_000_000, what: "cells in a workbook, JSON or Parquet file", remedy: AS_CSV };
pub(crate) const ROWS: Limit = Limit { most: 50_000_000, what: "rows", remedy: SPLIT };
pub(crate) const TABLES: Limit = Limit { most: 10_000, what: "files and sheets", remedy: "Join some of them." };
pub(crate) const COLUMNS: Limit = Limit { most: 100_000, what: "columns", remedy: "Use one row per period and unit." };
pub(crate) const UNITS: Limit =
    Limit { most: 2_000_000, what: "units", remedy: "Check that --unit names the right column." };
pub(crate) const NAME_BYTES: Limit =
    Limit { most: 4096, what: "bytes in a name", remedy: "Check the cell for a stray quotation mark." };
pub(crate) const PERIOD_TEXTS: Limit =
    Limit { most: 5_000_000, what: "different periods", remedy: "Check that --period names the right column." };
pub(crate) const DETAILS: Limit =
    Limit { most: 4000, what: "channels, planned amounts, controls and events", remedy: "Join some of them." };
pub(crate) const EVENTS: Limit = Limit {
    most: 200,
    what: "different events in a control",
    remedy: "Give events of one kind the same name, or check that --control names the right column.",
};
pub(crate) const DETAIL_CELLS: Limit =
    Limit { most: 200_000_000, what: "cells of channels, planned amounts, controls and prices", remedy: SPLIT };
pub(crate) const SPAN_DAYS: Limit =
    Limit { most: 36_525, what: "days from the first period to the last", remedy: "Check the year of these dates." };
pub(crate) const SPAN_NUMBERS: Limit = Limit {
    most: 1_000_000,
    what: "periods from the first to the last",
    remedy: "Number the periods 1, 2, 3 and so on, or use dates.",
};

impl Limit {
    #[inline]
    pub fn check(&self, count: impl TryInto<u64>) -> Result<()> {
        match count.try_into() {
            Ok(count) if count <= self.most => Ok(()),
            _ => Err(self.passed()),
        }
    }

    #[cold]
    fn passed(&self) -> Error {
        Error::too_large(format!("past the limit of {} {}", self.most, self.what)).advise(self.remedy)
    }
}
