//! One of the different cells of a column of periods, before and after the column has settled it.

use jiff::civil::Date;

use super::calendar::Cycle;
use super::stamp::Written;
use crate::error::Error;
use crate::text::quoted;

/// A period as it was first met, with what columns of years and months say beside it.
#[derive(Debug, Clone)]
pub(crate) struct PeriodCell {
    pub text: String,
    pub row: u32,
    pub written: Written,
    pub year: Option<i16>,
    pub month: Option<i8>,
}

impl PeriodCell {
    pub(super) fn refuse(&self, what: &str, remedy: &str) -> Error {
        Error::input(format!("{} {what}", quoted(&self.text))).advise(remedy).at_row(self.row)
    }

    pub(super) fn impossible(&self) -> Error {
        self.refuse("is not a period that exists", "Correct it, best as YYYY-MM-DD.")
    }
}

/// A cell once its column's habits are known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Settled {
    /// A year and the number of a week.
    Week(i16, i64),
    Date(Date),
    Number(i64),
    /// A day of a year that is not given, as a date in a leap year.
    DayOfYear(Date),
    Counted(Cycle, i64),
}
