//! Weeks that are given by a year and a number.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::{Date, Weekday};

use super::calendar::{Cycle, date_of, day_number};
use super::period_cell::{PeriodCell, Settled};
use crate::error::{Error, Result};
use crate::options::WeekNumbers;
use crate::remarks::Remarks;

type Week = (i16, i64);

/// Turns numbered weeks into their first days: as ISO weeks, unless the file or the user says otherwise.
pub(super) fn place(
    cells: &[&PeriodCell],
    settled: &mut [Settled],
    stated: Option<WeekNumbers>,
    remarks: &mut Remarks,
) -> Result<()> {
    let week = |period: &Settled| if let &Settled::Week(year, number) = period { Some((year, number)) } else { None };
    let weeks: BTreeSet<Week> = settled.iter().filter_map(week).collect();
    let placed = |week: Week| match stated {
        None | Some(WeekNumbers::Iso) => {
            Cycle::Week.start(iso_year(week, &weeks, stated.is_some()), week.1).map(Settled::Date)
        }
        Some(WeekNumbers::From(weekday)) => {
            from_new_year(week, weekday, weeks.iter().any(|week| week.1 == 0)).map(Settled::Date)
        }
        Some(WeekNumbers::Count) => Some(Settled::Number(counted_on(week, &weeks))),
    };
    let places: BTreeMap<Week, Option<Settled>> = weeks.iter().map(|&week| (week, placed(week))).collect();
    let odd = weeks.iter().copied().find(|&week| !is_iso((iso_year(week, &weeks, stated.is_some()), week.1)));
    if let Some(odd @ (year, number)) = odd.filter(|_| matches!(stated, None | Some(WeekNumbers::Iso))) {
        let cause = format!("{year} has no ISO week {number}, so these are not ISO weeks");
        let remedy = "Give --week-numbers sunday or monday if weeks start on that day and are counted from 1 January, \
            or --week-numbers count for a calendar of your own.";
        // Alone at the end of the file it does no harm, but it must not fall on another week.
        if places[&odd].is_none() || places.iter().any(|(other, place)| *other != odd && *place == places[&odd]) {
            let row = cells
                .iter()
                .zip(&*settled)
                .find(|(_, period)| week(period) == Some(odd))
                .map_or(0, |(cell, _)| cell.row);
            return Err(Error::ambiguous(cause, "week-numbers").advise(remedy).at_row(row));
        }
        remarks.warn(
            "weeks_not_iso",
            format!("{cause}, and their dates may be some days off. {remedy}").trim_end_matches('.'),
        );
    }
    let labels = Vec::from_iter(&places);
    let twins = labels
        .iter()
        .enumerate()
        .find_map(|(index, a)| Some((a.0, labels[index + 1..].iter().take(56).find(|b| b.1 == a.1)?.0)));
    if let Some(((year, number), (other_year, other_number))) = twins {
        remarks.note("week_joined", format!("week {number} of {year} and week {other_number} of {other_year} are the parts of one week around New Year"));
    }
    for (cell, period) in cells.iter().zip(settled) {
        if let Some(week) = week(period) {
            *period = places[&week].ok_or_else(|| cell.impossible())?;
        }
    }
    Ok(())
}

/// The ISO week that holds a day of January or December.
fn iso_week_of(year: i16, month: i8, day: i8) -> Option<Week> {
    Date::new(year, month, day).ok().map(Date::iso_week_date).map(|week| (week.year(), week.week().into()))
}

/// Week 0 is what some databases call the days of January that belong to the year before.
fn is_iso((year, number): Week) -> bool {
    match number {
        0 => iso_week_of(year, 1, 1).is_some_and(|first| first.0 < year),
        _ => iso_week_of(year, 12, 28).is_some_and(|last| number <= last.1),
    }
}

/// Beside an ISO week there is often the calendar year, in which 1 January can be in week 53 and 31 December in week 1.
/// Such a week has no neighbours where it claims to be.
fn iso_year(week @ (year, number): Week, weeks: &BTreeSet<Week>, is_known_as_iso: bool) -> i16 {
    let has = |year: i16, numbers: std::ops::RangeInclusive<i64>| {
        weeks.range((year, *numbers.start())..=(year, *numbers.end())).next().is_some()
    };
    if iso_week_of(year, 1, 1) == Some((year - 1, number)) {
        let lies_before = !has(year, 40..=number - 1) && (has(year, 1..=2) || has(year - 1, number - 1..=number - 1));
        year - i16::from(lies_before || is_known_as_iso && !is_iso(week))
    } else if iso_week_of(year, 12, 31) == Some((year + 1, number)) {
        year + i16::from(!has(year, 2..=13) && (has(year, 51..=52) || has(year + 1, 2..=2)))
    } else {
        year
    }
}

/// Week 1 holds 1 January, as in a spreadsheet; or, where there is a week 0, it is the first whole week.
fn from_new_year((year, number): Week, weekday: Weekday, has_week_zero: bool) -> Option<Date> {
    let new_year = Date::new(year, 1, 1).ok()?;
    let before = i32::from(new_year.weekday().since(weekday));
    let first = day_number(new_year) - before + if has_week_zero && before > 0 { 7 } else { 0 };
    (0..=54).contains(&number).then(|| date_of(first + 7 * (number as i32 - 1)))
}

/// The weeks of the first year keep their numbers, and later ones go on counting.
fn counted_on((year, number): Week, weeks: &BTreeSet<Week>) -> i64 {
    let numbers = |year: i16| weeks.range((year, 0)..=(year, i64::MAX)).map(|week| week.1);
    let length =
        |year: i16| numbers(year).next_back().unwrap_or(0).max(52) + i64::from(numbers(year + 1).next() == Some(0));
    (weeks.first().map_or(year, |first| first.0)..year).map(length).sum::<i64>() + number
}
