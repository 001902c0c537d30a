//! Days as numbers, and the weeks, months and quarters of a year.

use std::ops::RangeInclusive;

use jiff::SignedDuration;
use jiff::civil::{Date, ISOWeekDate, Weekday, date};

use crate::options::Every;

/// Spreadsheet serials from 1982 to 2099. No one counts periods that far.
pub(super) const SERIALS: RangeInclusive<i64> = 30_000..=73_050;
const EPOCH: Date = date(1970, 1, 1);
pub(super) const EPOCH_SERIAL: i64 = 25_569;
pub(super) const SECONDS_PER_DAY: i64 = 86_400;

pub(crate) fn day_number(date: Date) -> i32 {
    (date.duration_since(EPOCH).as_secs() / SECONDS_PER_DAY) as i32
}

pub(crate) fn date_of(day: i32) -> Date {
    EPOCH.saturating_add(SignedDuration::from_secs(i64::from(day) * SECONDS_PER_DAY))
}

impl Every {
    /// The first and the last day of the period that holds this day.
    pub(crate) fn around(self, day: i32, week_start: Weekday) -> (i32, i32) {
        let date = date_of(day);
        match self {
            Self::Day => (day, day),
            Self::Week => {
                let start = day - i32::from(date.weekday().since(week_start));
                (start, start + 6)
            }
            Self::Month => (day_number(date.first_of_month()), day_number(date.last_of_month())),
        }
    }
}

/// What a number counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cycle {
    Week,
    Month,
    Quarter,
    /// `T1` is a quarter beside a year, and otherwise just the first period.
    QuarterOrOpen,
    Open,
}

impl Cycle {
    /// The first day of the week, month or quarter of this number. Weeks are those of ISO 8601.
    pub fn start(self, year: i16, number: i64) -> Option<Date> {
        match (self, number) {
            (Self::Week, 0..=53) => {
                let first = ISOWeekDate::new(year, 1, Weekday::Monday).ok()?.date();
                first.checked_add(SignedDuration::from_hours(24 * 7 * (number - 1))).ok()
            }
            (Self::Month, 1..=12) => Date::new(year, number as i8, 1).ok(),
            (Self::Quarter | Self::QuarterOrOpen, 1..=4) => Date::new(year, 3 * number as i8 - 2, 1).ok(),
            _ => None,
        }
    }
}
