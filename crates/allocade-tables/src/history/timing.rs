//! A table's periods in time: their places, their length, and those that do not fit the rest.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Weekday;

use super::coverage::Coverage;
use super::entry::{Entry, Names};
use super::layout::Layout;
use crate::container::Sheet;
use crate::error::Result;
use crate::header::Role;
use crate::options::{Every, ReadOptions};
use crate::remarks::Remarks;
use crate::text::{counted, quoted, some_of};
use crate::value::{PeriodCell, Timeline, date_of};

/// A first or last week or month that the report covers only in part: its place, and the days that it has.
pub(super) type Short = (i32, i32);

/// Replaces the keys of period cells by places in time. Returns whether those are dates, and the periods that are short.
pub(super) fn place_in_time(
    entries: &mut [Entry],
    cells: &[PeriodCell],
    sheet: &Sheet,
    layout: &Layout,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<(bool, Vec<Short>)> {
    // A date in a footer or a total has no say in how the column is read.
    let mut is_used = vec![false; cells.len()];
    entries.iter().for_each(|entry| is_used[entry.period as usize] = true);
    let keys: Vec<usize> = (0..cells.len()).filter(|&key| is_used[key]).collect();
    let role = layout.period.map_or(Role::Time, |period| period.role);
    let timeline = Timeline::of(&keys.iter().map(|&key| &cells[key]).collect::<Vec<_>>(), role, options, remarks)?;
    let mut positions = vec![0; cells.len()];
    keys.iter().zip(&timeline.positions).for_each(|(&key, &position)| positions[key] = position);
    entries.iter_mut().for_each(|entry| entry.set_position(positions[entry.period as usize]));
    let mut short = short_ends(&timeline);
    if timeline.dated && timeline.lengths.iter().all(Option::is_none) {
        short = cut_by_report(&timeline, &Coverage::of(sheet, layout), layout.names_week_end(sheet));
    }
    for &(position, length, usual) in &short {
        let short = format!(
            "the period from {} has {} in place of {usual}",
            date_of(position),
            counted(length as usize, "day")
        );
        if options.keep_partial == Some(true) {
            remarks.warn("partial_period_kept", format!("{short}, and was kept"));
        } else {
            remarks
                .note("partial_period_left_out", format!("{short}, and was left out; to keep it, give --partial keep"));
        }
    }
    warn_of_utc(&Vec::from_iter(keys.iter().map(|&key| &cells[key])), remarks);
    if let Some(stray) = far_from_the_rest(&timeline) {
        let cell = &cells[keys[stray]];
        remarks.warn(
            "stray_period",
            format!("the period {} in row {} lies far from all others; is it mistyped?", quoted(&cell.text), cell.row),
        );
    }
    Ok((timeline.dated, short.into_iter().map(|(position, days, _)| (position, days)).collect()))
}

/// A time in UTC does not say in which zone its day began.
fn warn_of_utc(cells: &[&PeriodCell], remarks: &mut Remarks) {
    let times = cells.iter().map(|cell| Some(cell.text.strip_suffix('Z')?.split_once('T')?.1));
    let Some(times) = times.collect::<Option<BTreeSet<_>>>().filter(|_| cells.len() > 1) else { return };
    let text = format!("times such as {} count for their date in UTC, which may be", quoted(&cells[0].text));
    if times.iter().all(|time| *time >= "12" && time.get(5..8) == Some(":00")) {
        remarks.warn("dates_in_utc", text + " the day before yours");
    } else if times.len() > 2 {
        // More than the midnights of summer and winter.
        remarks.note("dates_in_utc", text + " another day than yours");
    }
}

/// The first and the last range, where they are shorter than those between: start, days, and usual days.
fn short_ends(timeline: &Timeline) -> Vec<(i32, i32, i32)> {
    let ranges =
        timeline.positions.iter().zip(&timeline.lengths).filter_map(|(&start, length)| Some((start, (*length)?)));
    let ranges: Vec<(i32, i32)> = ranges.collect::<BTreeMap<_, _>>().into_iter().collect();
    let [first, inner @ .., last] = &ranges[..] else { return Vec::new() };
    let usual = inner.iter().map(|range| range.1).min().unwrap_or(first.1.max(last.1));
    let full = |start: i32| if (28..=31).contains(&usual) { date_of(start).days_in_month().into() } else { usual };
    let is_month = date_of(last.0).day() == 1;
    let ends = [first, last].map(|&(start, length)| (start, length, if is_month { full(start) } else { usual }));
    ends.into_iter().filter(|&(_, length, usual)| length < usual && usual <= 31 && length > 0).collect()
}

/// As [`short_ends`], for weeks or months in which the report begins late or ends early.
fn cut_by_report(timeline: &Timeline, coverage: &Coverage, names_end: bool) -> Vec<(i32, i32, i32)> {
    let days = Vec::from_iter(timeline.positions.iter().copied().collect::<BTreeSet<_>>());
    let [first, second, ..] = days[..] else { return Vec::new() };
    let (before_last, last) = (days[days.len() - 2], days[days.len() - 1]);
    // A report that begins before the first week's date and is over by the last one's dates its weeks by their end.
    let names_end = names_end
        || coverage.first.iter().any(|day| (first - 6..first).contains(day))
            && coverage.last.iter().any(|day| (last - 6..=last).contains(day));
    let span = |day: i32, gap: i32| match gap {
        7 if names_end => Some((day - 6, day)),
        7 => Some((day, day + 6)),
        28..=31 => Some(Every::Month.around(day, Weekday::Monday)).filter(|&(start, end)| day == start || day == end),
        _ => None,
    };
    let mut short = Vec::new();
    for (day, gap, bounds) in [(first, second - first, &coverage.first), (last, last - before_last, &coverage.last)] {
        let Some((start, end)) = span(day, gap).filter(|_| rhythm(&days) != Some(Every::Day)) else { continue };
        let within = bounds.iter().filter(|bound| (start..=end).contains(bound));
        let covered = within.map(|bound| if day == first { end - bound + 1 } else { bound - start + 1 }).max();
        short.extend(covered.filter(|&days| days <= end - start).map(|days| (day, days, end - start + 1)));
    }
    short
}

/// The first or last period, if the gap to its neighbour is far longer than the rest of the history.
fn far_from_the_rest(timeline: &Timeline) -> Option<usize> {
    let sorted: Vec<i64> = timeline.positions.iter().map(|&p| p.into()).collect::<BTreeSet<_>>().into_iter().collect();
    let [first, second, .., before_last, last] = sorted[..] else { return None };
    let least = if timeline.dated { 300 } else { 20 };
    let is_far = |gap: i64| gap > least.max(2 * (before_last - second));
    let stray = if is_far(last - before_last) { last } else { Some(first).filter(|_| is_far(second - first))? };
    timeline.positions.iter().position(|&position| i64::from(position) == stray)
}

/// The length of the periods that start on these days.
pub(super) fn rhythm(days: &[i32]) -> Option<Every> {
    let shortest = days.windows(2).map(|pair| pair[1] - pair[0]).min()?;
    // A first or last week that was cut short does not make the others days.
    let inner = days
        .get(1..)
        .filter(|days| days.len() > 2)
        .and_then(|days| days.windows(2).map(|pair| pair[1] - pair[0]).min());
    Some(match inner.unwrap_or(shortest) {
        ..7 => Every::Day,
        7..28 => Every::Week,
        _ => Every::Month,
    })
}

/// Points out units whose rows seem to be weeks or months, in a table of days. `entries` are sorted and dated.
pub(super) fn warn_of_slower_units(entries: &[Entry], units: &Names, remarks: &mut Remarks) {
    #[derive(Clone, Copy)]
    struct Pace {
        portfolio: u32,
        last: i32,
        gaps: usize,
        daily: bool,
        slow: bool,
    }
    let mut paces: Vec<Option<Pace>> = vec![None; units.len()];
    for entry in entries {
        let (portfolio, last) = (entry.portfolio, entry.position());
        let pace = &mut paces[entry.unit as usize];
        *pace = Some(match pace.filter(|pace| pace.portfolio == portfolio) {
            Some(pace) => {
                let gap = last - pace.last;
                let slow = pace.slow && (gap == 7 || (28..=31).contains(&gap));
                Pace { last, gaps: pace.gaps + 1, daily: pace.daily || gap == 1, slow, ..pace }
            }
            None => Pace { portfolio, last, gaps: 0, daily: false, slow: true },
        });
    }
    let daily: BTreeSet<u32> = paces.iter().flatten().filter(|pace| pace.daily).map(|pace| pace.portfolio).collect();
    let is_slower = |pace: &Pace| pace.slow && pace.gaps >= 3 && daily.contains(&pace.portfolio);
    let slower = (0..).zip(&paces).filter(|(_, pace)| pace.as_ref().is_some_and(is_slower));
    let slower: Vec<&str> = slower.map(|(unit, _)| units.name(unit)).collect();
    let names = some_of(slower.iter().map(|name| quoted(name)), 5);
    if !names.is_empty() {
        remarks.warn("slower_units", format!("the rows of {names} are weeks or months apart, and others are by day; if they cover that long, give --every")).about(slower);
    }
}
