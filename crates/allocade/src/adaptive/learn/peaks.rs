//! Finds the peaks and dips that come back every year: on a date, on a weekday of a month, or with a moving feast.
//!
//! They are found from sales alone. Each then gets an effect of its own, so spend that was raised for it earns nothing.

use std::collections::BTreeMap;

use jiff::civil::{Date, date};

use super::priors::{MOST_PEAKS, PEAK_DEVIATIONS};
use super::timeline::Timeline;
use crate::history::{Cadence, Period};
use crate::statistics::{mean, median, quantile};

/// A period is compared with this many on each side: in daily data, with those of the same weekday.
const WINDOW: usize = 6;
const LUNAR_MONTH: f64 = 29.530_589;
/// The new moon of 6 January 2000, in days since 1970.
const NEW_MOON: f64 = 10_962.76;

/// A way in which a day comes round again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Occasion {
    /// For numbered periods, which are taken to be weeks.
    Week(i64),
    Date {
        month: i8,
        day: i8,
    },
    /// Such as the fourth Thursday of November, or with a negative count the last Monday of May.
    Weekday {
        month: i8,
        count: i8,
        weekday: i8,
    },
    FromEaster(i64),
    FromLunarNewYear(i64),
    /// The day of a year of twelve lunar months, as for Ramadan.
    Lunar(i64),
}

/// Western Easter Sunday, by the Gregorian computus.
fn easter(year: i16) -> i64 {
    let (golden, century, rest) = (year % 19, year / 100, year % 100);
    let epact = (19 * golden + century - century / 4 - (century - (century + 8) / 25 + 1) / 3 + 15) % 30;
    let to_sunday = (32 + 2 * (century % 4) + 2 * (rest / 4) - epact - rest % 4) % 7;
    let days = epact + to_sunday - 7 * ((golden + 11 * epact + 22 * to_sunday) / 451);
    Period::Date(date(year, 3, 22)).place() + i64::from(days)
}

fn occasions(day: Date) -> impl Iterator<Item = Occasion> {
    let (place, month, weekday) = (Period::Date(day).place(), day.month(), day.weekday().to_monday_zero_offset());
    let moons = ((Period::Date(date(day.year(), 1, 21)).place() as f64 - NEW_MOON) / LUNAR_MONTH).ceil();
    let (from_easter, from_new_year) = (place - easter(day.year()), place - (NEW_MOON + moons * LUNAR_MONTH) as i64);
    [
        Some(Occasion::Date { month, day: day.day() }),
        Some(Occasion::Weekday { month, count: (day.day() - 1) / 7, weekday }),
        (day.day() + 7 > day.days_in_month()).then_some(Occasion::Weekday { month, count: -1, weekday }),
        // From carnival to Corpus Christi.
        (-56..=63).contains(&from_easter).then_some(Occasion::FromEaster(from_easter)),
        (-14..=14).contains(&from_new_year).then_some(Occasion::FromLunarNewYear(from_new_year)),
        Some(Occasion::Lunar((place as f64).rem_euclid(12.0 * LUNAR_MONTH) as i64)),
    ]
    .into_iter()
    .flatten()
}

/// The rows in which each occasion falls. The rows of the periods to come follow those of the history.
fn calendar(timeline: &Timeline) -> BTreeMap<Occasion, Vec<usize>> {
    let mut rows = BTreeMap::<Occasion, Vec<usize>>::new();
    let times = timeline.times.iter().copied().chain(timeline.coming());
    for (row, (period, time)) in timeline.periods.iter().chain(&timeline.ahead).zip(times).enumerate() {
        match (*period, timeline.cadence) {
            (Period::Date(first), Cadence::Days(length @ ..=14)) => {
                let days = std::iter::successors(Some(first), |day| day.tomorrow().ok()).take(length as usize);
                days.flat_map(occasions).for_each(|occasion| rows.entry(occasion).or_default().push(row));
            }
            (Period::Number(_), _) => rows.entry(Occasion::Week(time % 52)).or_default().push(row),
            _ => {}
        }
    }
    rows
}

/// The rows of each peak, the clearest first. `values` has the logarithm of each period's sales, where there are any.
pub(super) fn find(values: &[Option<f64>], timeline: &Timeline) -> Vec<Vec<usize>> {
    if timeline.year().is_none_or(|year| (timeline.planned as f64) < 0.9 * year) {
        return Vec::new();
    }
    let stride = if timeline.cadence == Cadence::Days(1) { 7 } else { 1 };
    let height = |row: usize| {
        let around = (row - stride * (row / stride).min(WINDOW)..values.len()).step_by(stride);
        Some(
            values[row]?
                - median(around.take_while(|&other| other <= row + stride * WINDOW).flat_map(|at| values[at]))?,
        )
    };
    let heights: Vec<Option<f64>> = (0..values.len()).map(height).collect();
    let noise = (median(heights.iter().flatten().map(|height| height.abs())).unwrap_or(0.0) / 0.6745).max(0.005);
    let clarity = |rows: Vec<usize>| {
        let seen = Vec::from_iter(rows.iter().filter_map(|&row| *heights.get(row)?));
        let average = mean(seen.iter().copied()).filter(|_| seen.len() >= 2)?;
        // Of five years or more, one may have missed it.
        let weakest = quantile(
            seen.iter().map(|height| height * average.signum()),
            ((seen.len() / 5) as f64) / (seen.len() - 1) as f64,
        )?;
        let clarity = weakest * (0.5 * seen.len() as f64).sqrt() / noise;
        (clarity > PEAK_DEVIATIONS && weakest > 0.25 * average.abs()).then_some((clarity, rows))
    };
    let mut candidates: Vec<(f64, Vec<usize>)> = calendar(timeline).into_values().filter_map(clarity).collect();
    // Where two calendars agree on the past, the stable sort leaves the commoner one first.
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut peaks: Vec<Vec<usize>> = Vec::new();
    for (_, rows) in candidates {
        if peaks.len() < MOST_PEAKS && !peaks.iter().flatten().any(|row| rows.contains(row)) {
            peaks.push(rows);
        }
    }
    peaks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moving_feasts_fall_on_their_dates() {
        for sunday in [date(2008, 3, 23), date(2024, 3, 31), date(2025, 4, 20), date(2038, 4, 25)] {
            assert_eq!(easter(sunday.year()), Period::Date(sunday).place());
        }
        for new_year in [date(2023, 1, 22), date(2024, 2, 10), date(2026, 2, 17)] {
            assert!(occasions(new_year).any(|found| matches!(found, Occasion::FromLunarNewYear(-1..=1))));
        }
    }
}
