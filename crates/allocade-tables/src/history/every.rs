//! Adds days up to weeks or months.

use std::collections::BTreeSet;

use allocade::{History, Period};
use foldhash::HashSet;
use jiff::civil::Weekday;

use super::combine::periods_by_table;
use super::details::{Details, Merge};
use super::entry::{self, Entry, merge_runs};
use super::timing::rhythm;
use crate::error::{Error, Result};
use crate::options::{Every, ReadOptions};
use crate::remarks::Remarks;
use crate::text::some_of;
use crate::value::{date_of, day_number};

struct Calendar {
    every: Every,
    week_start: Weekday,
}

impl Calendar {
    fn around(&self, day: i32) -> (i32, i32) {
        self.every.around(day, self.week_start)
    }

    /// The starts of the first and the last period, where the history begins after or ends before them.
    ///
    /// A business that never has a row on Sundays has a whole week by Saturday.
    fn partial_ends(&self, days: &[i32]) -> BTreeSet<i32> {
        let (first, last) = (days[0], days[days.len() - 1]);
        let weekdays: HashSet<i32> = days.iter().map(|day| day.rem_euclid(7)).collect();
        let is_expected = |day: i32| match rhythm(days) {
            Some(Every::Day) if last - first < 11 => true,
            Some(Every::Day | Every::Week) => weekdays.contains(&day.rem_euclid(7)),
            Some(Every::Month) | None => false,
        };
        let (opening, closing) = (self.around(first), self.around(last));
        let opens_late = (opening.0..first).any(is_expected).then_some(opening.0);
        opens_late.into_iter().chain((last + 1..=closing.1).any(is_expected).then_some(closing.0)).collect()
    }
}

/// The weekdays that the rows are dated on, if every table has a row a week. No week is then partial.
fn weekdays_of_weekly_tables(portfolio: &[Entry]) -> Option<BTreeSet<i32>> {
    let weekday = |days: Vec<i32>| {
        (days.len() > 1 && days.iter().all(|day| (day - days[0]) % 7 == 0)).then(|| days[0].rem_euclid(7))
    };
    periods_by_table(portfolio).into_values().map(weekday).collect()
}

/// `entries` are sorted, and stay so.
pub(super) fn add_up(
    entries: &mut Vec<Entry>,
    details: &mut Details,
    dated: bool,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<()> {
    let Some(every) = options.every.filter(|_| !entries.is_empty()) else { return Ok(()) };
    let (name, keep) = (every.name(), options.keep_partial == Some(true));
    let refuse = |cause: String, remedy: &str| Err(Error::input(cause).advise(remedy).settled_by("every"));
    if !dated {
        return refuse(
            format!("--every {name} needs dates, and the periods are numbers"),
            "Leave it out, or give --year if they count weeks or months.",
        );
    }
    let calendar = Calendar { every, week_start: options.week_start.unwrap_or(Weekday::Monday) };
    let (mut partial, mut weeks_to_months, mut has_other_weeks) = (HashSet::default(), false, false);
    for portfolio in entries.chunk_by_mut(|a, b| a.portfolio == b.portfolio) {
        let days: Vec<i32> = portfolio.chunk_by(Entry::same_period).map(|period| period[0].position()).collect();
        if let Some(own) = rhythm(&days).filter(|&own| own as u8 > every as u8 && days.len() > 2) {
            return refuse(
                format!("the rows are by {}, and cannot be split by {name}", own.name()),
                "Leave out --every.",
            );
        }
        weeks_to_months |= every == Every::Month && rhythm(&days) == Some(Every::Week);
        let weekdays = if every == Every::Week { weekdays_of_weekly_tables(portfolio) } else { None };
        match weekdays {
            Some(weekdays) => has_other_weeks |= weekdays.len() > 1,
            None => partial.extend(calendar.partial_ends(&days).into_iter().map(|day| (portfolio[0].portfolio, day))),
        }
        for period in portfolio.chunk_by_mut(Entry::same_period) {
            let start = calendar.around(period[0].position()).0;
            period.iter_mut().for_each(|entry| entry.set_position(start));
        }
    }
    let starts: BTreeSet<i32> = partial.iter().map(|&(_, start)| start).collect();
    let plural = if starts.len() > 1 { "s" } else { "" };
    let incomplete =
        format!("the partial {name}{plural} from {}", some_of(starts.iter().map(|&day| date_of(day).to_string()), 4));
    if !keep {
        entries.retain(|entry| !partial.contains(&(entry.portfolio, entry.position())));
    }
    if entries.is_empty() {
        return Err(Error::input(format!("there is no whole {name}, only {incomplete}"))
            .advise("Give --partial keep, or a shorter period with --every.")
            .settled_by("partial"));
    }
    entry::sort(entries);
    merge_runs(entries, Entry::same_cell, |run| details.added(run, Merge::Days))?;
    let from = if every == Every::Week { format!(", from {:?}", calendar.week_start) } else { String::new() };
    remarks.note("periods_added_up", format!("added the rows up by {name}{from}"));
    if !starts.is_empty() && keep {
        remarks.warn("partial_period_kept", format!("kept {incomplete}, with fewer days than the others"));
    } else if !starts.is_empty() {
        remarks.note(
            "partial_period_left_out",
            format!("left out {incomplete}; to keep a partial {name}, give --partial keep"),
        );
    }
    if has_other_weeks {
        remarks.warn(
            "week_starts_differ",
            "the files date their weeks on different days, and each counts in the week that holds its date; \
             if one starts them on Sunday and one on Monday, give --week-start sunday",
        );
    }
    if weeks_to_months {
        remarks.warn(
            "weeks_in_months",
            "each week counts in the month of its date, so some months have four weeks and others five",
        );
    }
    Ok(())
}

/// Tells a history that has only one whole week or month how long that is.
pub(super) fn state_length(history: &mut History, options: &ReadOptions) {
    if let (Some(every), &[Period::Date(only)]) = (options.every, history.periods()) {
        let (_, last) = every.around(day_number(only), options.week_start.unwrap_or(Weekday::Monday));
        history.set_next_period(Period::Date(date_of(last + 1)));
    }
}
