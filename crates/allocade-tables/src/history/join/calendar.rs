//! The periods that the tables of a join have in common: the longest that any of them has.

use std::collections::BTreeMap;

use jiff::civil::Weekday;

use crate::error::{Error, Result};
use crate::history::entry::Entry;
use crate::history::layout::Part;
use crate::history::periods_by_table;
use crate::history::table::Table;
use crate::history::timing::rhythm;
use crate::options::Every;
use crate::remarks::Remarks;
use crate::value::date_of;

/// From this many days on, a weekday that never has a row is a day off.
const LEAST_DAYS: i32 = 14;

/// How one table's rows lie in time.
struct Pace {
    length: Every,
    /// The days from a week's first day to its date.
    lag: i32,
    days: Vec<i32>,
}

pub(super) struct Calendar {
    paces: BTreeMap<u16, Pace>,
    length: Every,
    /// The first day of one week, and the days from there to that week's date.
    week: (i32, i32),
}

/// Invoices on odd days are days, however far apart they are.
fn length_of(days: &[i32]) -> Every {
    let is_on_month = |&day: &i32| [day, day + 1].iter().any(|&day| date_of(day).day() == 1);
    let inner = days.get(1..).filter(|inner| inner.len() > 1).unwrap_or(days);
    match rhythm(days) {
        Some(Every::Month) if days.iter().all(is_on_month) => Every::Month,
        Some(Every::Week | Every::Month) if inner.iter().all(|day| (day - inner[0]) % 7 == 0) => Every::Week,
        _ => Every::Day,
    }
}

impl Calendar {
    /// Numbered periods are matched as they are, like days.
    pub fn new(entries: &[Entry], tables: &[Table], every: Option<Every>, remarks: &mut Remarks) -> Result<Self> {
        let days = periods_by_table(entries);
        let table = |index: &u16| &tables[usize::from(*index)];
        let weekday = |days: &Vec<i32>| days.last().map(|day| day.rem_euclid(7));
        let ends = Vec::from_iter(days.iter().filter(|own| table(own.0).names_week_end).map(|own| weekday(own.1)));
        let pace = |(index, days): (&u16, &Vec<i32>)| {
            // A plain `Week` on the weekday of another table's `Week ending` is an end too.
            let is_end = ends.contains(&weekday(days)) && !table(index).names_week_start;
            let length = if table(index).dated { length_of(days) } else { Every::Day };
            (*index, Pace { length, lag: if is_end { 6 } else { 0 }, days: days.clone() })
        };
        let paces: BTreeMap<u16, Pace> = days.iter().map(pace).collect();
        let is_sales = |index: &u16| table(index).member.as_ref().is_some_and(|member| member.side == Part::Sales);
        let longest = paces.iter().max_by_key(|(index, pace)| (pace.length as u8, is_sales(index)));
        let Some((lead, &Pace { length, lag, ref days })) = longest else {
            return Ok(Self { paces, length: Every::Day, week: (0, 0) });
        };
        let (lead, week) = (&table(lead).place, (days[days.len() - 1] - lag, lag));
        for (own, pace) in paces.iter().map(|(index, pace)| (table(index), pace)) {
            let (name, place) = (length.name(), &own.place);
            let shift = (pace.days[pace.days.len() - 1] - pace.lag - week.0 + 3).rem_euclid(7) - 3;
            let (cause, code) = match (pace.length, length) {
                (Every::Day, Every::Week | Every::Month) => {
                    let from = if length == Every::Week {
                        format!(", from {:?}", date_of(week.0).weekday())
                    } else {
                        String::new()
                    };
                    remarks.note(
                        "periods_added_up",
                        format!("added the days of {place} up to the {name}s of {lead}{from}"),
                    );
                    continue;
                }
                (Every::Week, Every::Month) => {
                    (format!("has weeks, which do not fit the months of {lead}"), "weeks_in_months")
                }
                (Every::Week, Every::Week) if shift != 0 => {
                    (format!("starts its weeks on another day than {lead}"), "week_starts_differ")
                }
                _ => continue,
            };
            if every != Some(length) && (length == Every::Month || shift.abs() > 1) {
                let remedy =
                    format!("Export it by day, or give --every {name} to count each week where most of its days are.");
                return Err(own.error(Error::ambiguous(format!("it {cause}"), "every").advise(remedy)));
            }
            remarks.warn(code, format!("{place} {cause}; each of its weeks counts where most of its days are"));
        }
        Ok(Self { paces, length, week })
    }

    /// The common period in which a table's row counts.
    pub fn period(&self, table: u16, position: i32) -> i32 {
        let pace = &self.paces[&table];
        let middle = if pace.length == Every::Week { position - pace.lag + 3 } else { position };
        match self.length {
            Every::Day => position,
            Every::Week => middle - (middle - self.week.0).rem_euclid(7) + self.week.1,
            Every::Month => Every::Month.around(middle, Weekday::Monday).0,
        }
    }

    /// The first and the last day of a common period.
    pub fn span(&self, period: i32) -> (i32, i32) {
        match self.length {
            Every::Day => (period, period),
            Every::Week => (period - self.week.1, period - self.week.1 + 6),
            Every::Month => Every::Month.around(period, Weekday::Monday),
        }
    }

    /// The first and the last day that a table covers.
    pub fn reach(&self, table: u16) -> (i32, i32) {
        let pace = &self.paces[&table];
        let (first, last) = (pace.days[0], pace.days[pace.days.len() - 1]);
        match pace.length {
            own if own == self.length => {
                (self.span(self.period(table, first)).0, self.span(self.period(table, last)).1)
            }
            Every::Day => {
                let is_off = |day: &i32| !self.has_weekday(table, *day);
                (
                    (first - 6..first).rev().take_while(is_off).last().unwrap_or(first),
                    (last + 1..last + 7).take_while(is_off).last().unwrap_or(last),
                )
            }
            // A week that counts in the next or the previous month leaves up to three days of this one uncovered.
            _ => (first - pace.lag - 3, last - pace.lag + 9),
        }
    }

    /// The days without a row, in a table whose days are added up.
    pub fn missing_days(&self, table: u16) -> Vec<i32> {
        let pace = &self.paces[&table];
        let gaps = pace.days.windows(2).filter(|_| pace.length == Every::Day && self.length != Every::Day);
        gaps.flat_map(|pair| pair[0] + 1..pair[1]).filter(|&day| self.has_weekday(table, day)).collect()
    }

    fn has_weekday(&self, table: u16, day: i32) -> bool {
        let days = &self.paces[&table].days;
        days[days.len() - 1] - days[0] < LEAST_DAYS || days.iter().any(|own| (own - day) % 7 == 0)
    }
}
