//! Periods that are written without their year.

use std::collections::BTreeMap;

use super::calendar::Cycle;
use super::period_cell::{PeriodCell, Settled};
use crate::error::{Error, Result};
use crate::text::quoted;

/// Places periods that have no year: by the column of years, by the stated first year, or as plain numbers.
pub(super) fn add_years(cells: &[&PeriodCell], settled: &mut [Settled], stated: Option<i16>) -> Result<()> {
    let new_year = turn_of_year(settled);
    let years = || cells.iter().filter_map(|cell| cell.year);
    let first_year = years().min().filter(|&first| Some(first) != years().max());
    let counts =
        settled.iter().filter_map(|period| if let Settled::Counted(_, number) = period { Some(*number) } else { None });
    let highest = counts.max().unwrap_or(0);
    for (cell, period) in cells.iter().zip(settled) {
        let is_later = new_year.zip(place_in_year(*period)).is_some_and(|(first, (place, _))| place < first);
        let year = cell.year.or(stated.map(|year| year + i16::from(is_later)));
        let ask = |cause: &str| {
            let remedy = "Give the year of the first period with --year, or add a column of years.";
            Error::ambiguous(format!("{} {cause}", quoted(&cell.text)), "year").advise(remedy).at_row(cell.row)
        };
        *period = match (*period, year) {
            (Settled::DayOfYear(day), Some(year)) => {
                Settled::Date(day.with().year(year).build().map_err(|_| cell.impossible())?)
            }
            (Settled::DayOfYear(_), None) => return Err(ask("has no year")),
            (Settled::Counted(Cycle::Week, number), Some(year)) if highest <= 53 + i64::from(cell.year.is_some()) => {
                Settled::Week(year, number)
            }
            (Settled::Counted(cycle, number), Some(year)) if cycle.start(year, highest).is_some() => {
                Settled::Date(cycle.start(year, number).ok_or_else(|| cell.impossible())?)
            }
            (Settled::Counted(..), None) if is_later => return Err(ask("seems to come after the turn of a year")),
            // Periods of a fiscal year, such as 1 to 13, go on counting in the next.
            (Settled::Counted(Cycle::Open, number), Some(year)) if highest <= 366 && cell.year.is_some() => {
                Settled::Number(i64::from(year - first_year.unwrap_or(year)) * highest + number)
            }
            (Settled::Counted(_, number), _) => Settled::Number(number),
            (other, _) => other,
        };
    }
    Ok(())
}

/// A year whose months run on past December, as a fiscal year's do. They are all placed in that calendar year.
pub(super) fn fiscal_year(cells: &[&PeriodCell], settled: &[Settled]) -> Option<i16> {
    let mut years: BTreeMap<i16, Vec<Settled>> = BTreeMap::new();
    for (cell, &period) in cells.iter().zip(settled) {
        cell.year.into_iter().for_each(|year| years.entry(year).or_default().push(period));
    }
    // A single week on the other side of New Year belongs to an ISO week that runs across it.
    for periods in years.values_mut() {
        periods.retain(|period| !matches!(period, Settled::Counted(Cycle::Week, 1 | 52 | 53)));
    }
    years.into_iter().find(|(_, periods)| turn_of_year(periods).is_some()).map(|(year, _)| year)
}

/// A period's place in its year, and the number of places.
fn place_in_year(period: Settled) -> Option<(i64, i64)> {
    match period {
        Settled::DayOfYear(day) => Some((day.day_of_year().into(), 366)),
        Settled::Counted(Cycle::Week, number) => Some((number, 52)),
        Settled::Counted(Cycle::Month, number) => Some((number, 12)),
        Settled::Counted(Cycle::Quarter, number) => Some((number, 4)),
        _ => None,
    }
}

/// The place of the first period, if the periods run over the end of a year, as weeks 51, 52, 1 do.
fn turn_of_year(settled: &[Settled]) -> Option<i64> {
    let length = place_in_year(*settled.first()?)?.1;
    let mut seen = foldhash::HashSet::default();
    let places = settled.iter().filter_map(|&period| Some(place_in_year(period)?.0));
    let in_file: Vec<i64> = places.filter(|&place| seen.insert(place)).collect();
    let mut sorted = in_file.clone();
    sorted.sort_unstable();
    let (lowest, highest) = (sorted[0], sorted[sorted.len() - 1]);
    if lowest < 0 || highest > length + i64::from(length == 52) {
        return None;
    }
    let around = lowest + length - highest;
    let (widest, after_widest) = sorted.windows(2).map(|pair| (pair[1] - pair[0], pair[1])).max()?;
    // Numbered weeks may just have a long gap, unless they come close to both ends of the year.
    if widest > 2 * around.max(1) && widest > length / 4 && (length == 366 || around <= 1 + length / 12) {
        return Some(after_widest);
    }
    // A whole year has no gap to go by, but the order of the rows may show where it starts.
    let falls = in_file.windows(2).filter(|pair| pair[1] < pair[0]).count();
    let (first, last) = (in_file[0], in_file[in_file.len() - 1]);
    let rising = falls == 1 && last < first;
    let falling = falls + 2 == in_file.len() && last > first;
    (around <= widest.max(1) && in_file.len() > 3 && (rising || falling)).then_some(first.max(last))
}
