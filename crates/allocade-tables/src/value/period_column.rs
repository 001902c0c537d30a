//! Turns the different cells of a column of periods into days or numbers.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use jiff::civil::{Date, Weekday};

use super::calendar::{Cycle, EPOCH_SERIAL, SECONDS_PER_DAY, SERIALS, date_of, day_number};
use super::period_cell::{PeriodCell, Settled};
use super::stamp::{Stamp, full_year};
use super::years::{add_years, fiscal_year};
use super::{date_order, weeks};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::options::{DateOrder, ReadOptions};
use crate::remarks::Remarks;
use crate::size;
use crate::text::quoted;

const YEARS: RangeInclusive<i64> = 1900..=2200;

/// The periods of a column, in the order of its cells.
pub(crate) struct Timeline {
    /// Whether the positions are days since 1970, and not period numbers.
    pub dated: bool,
    pub positions: Vec<i32>,
    /// The days in each period that is written as a range.
    pub lengths: Vec<Option<i32>>,
}

impl Timeline {
    /// `cells` are in the order of the file, and `role` is what the header says.
    pub fn of(cells: &[&PeriodCell], role: Role, options: &ReadOptions, remarks: &mut Remarks) -> Result<Self> {
        let habits = Habits::of(cells, role, options, remarks)?;
        let settled = cells.iter().map(|cell| habits.settle(cell.written.start, cell).ok_or_else(|| cell.impossible()));
        let mut settled = settled.collect::<Result<Vec<_>>>()?;
        habits.refuse_mixed_lengths(cells, &settled)?;
        if let Some(year) = fiscal_year(cells, &settled) {
            remarks.warn(
                "fiscal_year",
                format!(
                    "the periods of {year} seem to run past the end of a calendar year, and were all placed in {year}; \
                 if it is a fiscal year, that changes their order, so give dates instead"
                ),
            );
        }
        add_years(cells, &mut settled, options.year)?;
        weeks::place(cells, &mut settled, options.week_numbers, remarks)?;
        let dated = matches!(settled.first(), Some(Settled::Date(_)));
        let mut timeline = Self { dated, positions: Vec::new(), lengths: Vec::new() };
        for (cell, &period) in cells.iter().zip(&settled) {
            let (position, length) = match (period, cell.written.end.and_then(|end| habits.settle(end, cell))) {
                (Settled::Date(start), Some(Settled::Date(end))) if dated => {
                    // `29.12.-04.01.2026` began in the year before.
                    let start =
                        if start > end { start.with().year(end.year() - 1).build().unwrap_or(start) } else { start };
                    (day_number(start), Some(day_number(end) - day_number(start) + 1))
                }
                (Settled::Date(date), _) if dated => (day_number(date), None),
                (Settled::Number(number), _) if !dated => {
                    let too_large =
                        |_| cell.refuse("is too large for a period", "Number the periods 1, 2, 3, or use dates.");
                    (i32::try_from(number).map_err(too_large)?, None)
                }
                _ => {
                    let other =
                        format!("is another kind of period than {} in row {}", quoted(&cells[0].text), cells[0].row);
                    return Err(cell.refuse(&other, "Use dates throughout, or numbers."));
                }
            };
            timeline.positions.push(position);
            timeline.lengths.push(length);
        }
        timeline.check_span(cells)?;
        timeline.refuse_counts_like_dates(cells)?;
        timeline.refuse_nested_ranges(cells)?;
        Ok(timeline)
    }

    /// `Week 46083` would be written as a plain number, which reads back as a date.
    fn refuse_counts_like_dates(&self, cells: &[&PeriodCell]) -> Result<()> {
        let counts: BTreeMap<i32, &&PeriodCell> =
            self.positions.iter().copied().zip(cells).filter(|_| !self.dated).collect();
        let mut like_dates = counts.iter().filter(|&(&number, _)| decode(number.into()).is_some());
        match like_dates.nth(counts.len() / 2) {
            Some((_, cell)) => {
                Err(cell.refuse("could be a count or a date", "Number the periods 1, 2, 3, or use dates."))
            }
            None => Ok(()),
        }
    }

    /// A range that holds other periods is their total, and would count them twice.
    fn refuse_nested_ranges(&self, cells: &[&PeriodCell]) -> Result<()> {
        let mut starts: Vec<(i32, usize)> = self.positions.iter().copied().zip(0..).collect();
        starts.sort_unstable();
        let overlapped = |index: usize| {
            let next = starts.get(starts.partition_point(|other| other.0 <= self.positions[index]))?;
            (next.0 < self.positions[index] + self.lengths[index]? - 1).then_some(next.1)
        };
        let Some((outer, inner)) = (0..cells.len()).find_map(|index| Some((index, overlapped(index)?))) else {
            return Ok(());
        };
        // Without their totals, periods have about one length. The spans in which each row was active have none.
        let rest = Vec::from_iter((0..cells.len()).filter(|&index| overlapped(index).is_none()));
        let usual = self.lengths[rest[rest.len() / 2]];
        let alike = rest
            .iter()
            .filter(|&&index| self.lengths[index].zip(usual).is_none_or(|(own, usual)| own.abs_diff(usual) <= 3))
            .count();
        let remedy = if alike > 1 && 2 * alike > cells.len() {
            "Remove the rows that add up several periods."
        } else {
            "These look like the spans in which each row was active. Export the report by day or week."
        };
        let overlap =
            format!("begins a period that overlaps {} in row {}", quoted(&cells[inner].text), cells[inner].row);
        Err(cells[outer].refuse(&overlap, remedy))
    }

    fn check_span(&self, cells: &[&PeriodCell]) -> Result<()> {
        let placed = || self.positions.iter().map(|&position| i64::from(position)).zip(cells);
        let (Some(first), Some(last)) = (placed().min_by_key(|p| p.0), placed().max_by_key(|p| p.0)) else {
            return Ok(());
        };
        let limit = if self.dated { size::SPAN_DAYS } else { size::SPAN_NUMBERS };
        limit.check(last.0 - first.0).map_err(|error| {
            let ends = format!(
                "{} in row {} and {} in row {}",
                quoted(&first.1.text),
                first.1.row,
                quoted(&last.1.text),
                last.1.row
            );
            Error::too_large(format!("{ends} are {}", error.cause())).advise(error.remedy().unwrap_or_default())
        })
    }
}

/// What a column's cells have in common.
struct Habits {
    role: Role,
    order: DateOrder,
    swapped: bool,
    /// What `03` counts in `2026-03` and `202603`.
    in_year: Cycle,
    /// Whether `Mar-26` and `03/26` are months of 2026.
    short_years: bool,
    /// Whether whole numbers such as `46083` stand for dates.
    coded: bool,
}

impl Habits {
    fn of(cells: &[&PeriodCell], role: Role, options: &ReadOptions, remarks: &mut Remarks) -> Result<Self> {
        let starts = || cells.iter().map(|cell| cell.written.start);
        let wholes = || starts().filter_map(|stamp| if let Stamp::Whole(number) = stamp { Some(number) } else { None });
        // One impossible date among `20260302` must not turn them all into counts.
        let coded = 2 * wholes().filter(|&number| decode(number).is_some()).count() > wholes().count()
            || (matches!(role, Role::Day | Role::Date) && wholes().any(|number| number > *SERIALS.end()));
        if let Some(cell) =
            cells.iter().find(|cell| matches!(cell.written.start, Stamp::Whole(n) if coded && SERIALS.contains(&n)))
        {
            remarks.note("serial_dates", format!("numbers such as {} were read as a spreadsheet's dates", cell.text));
        }
        let in_year = starts().filter_map(|stamp| match stamp {
            Stamp::Whole(number) if coded => decode(number),
            _ => Some(stamp),
        });
        let past_twelve = in_year.into_iter().any(|stamp| matches!(stamp, Stamp::InYear { number: 13.., .. }));
        let in_year = match role {
            Role::Week => Cycle::Week,
            Role::Quarter => Cycle::Quarter,
            Role::Month => Cycle::Month,
            _ if past_twelve => {
                remarks.note("iso_weeks_assumed", "the numbers beside the years pass 12, and were read as ISO weeks");
                Cycle::Week
            }
            _ => Cycle::Month,
        };
        let short_years =
            options.year.is_none() && cells.iter().all(|cell| cell.year.is_none()) && has_short_years(cells, role);
        let order =
            if short_years { DateOrder::Dmy } else { date_order::decide(cells, role, options.date_order, remarks)? };
        let swapped = date_order::were_swapped(cells, order);
        if swapped {
            remarks.warn("dates_swapped_back", "the dates up to the 12th have day and month swapped, as a spreadsheet set to another country does; they were swapped back");
        }
        Ok(Self { role, order, swapped, in_year, short_years, coded })
    }

    /// A row for `March 2026` among days, or for `Q1` among months, is their subtotal and not one of them.
    fn refuse_mixed_lengths(&self, cells: &[&PeriodCell], settled: &[Settled]) -> Result<()> {
        let cycle = |cell: &PeriodCell| match cell.written.start {
            Stamp::Long(cycle, _) | Stamp::Counted(cycle, _) => Some(cycle),
            Stamp::Week(..) => Some(Cycle::Week),
            Stamp::InYear { .. } => Some(self.in_year),
            _ => None,
        };
        let Some((first, usual)) = cells.iter().find_map(|cell| Some((cell, cycle(cell)?))) else { return Ok(()) };
        let fits = |cell: &PeriodCell, period: Settled| match (cycle(cell), period) {
            (Some(own), _) => own == usual || [own, usual].contains(&Cycle::Open),
            (None, Settled::Date(date) | Settled::DayOfYear(date)) if usual == Cycle::Week => {
                date.weekday() == Weekday::Monday
            }
            (None, Settled::Date(date) | Settled::DayOfYear(date)) => date.day() == 1,
            (None, _) => true,
        };
        match cells.iter().zip(settled).find(|(cell, period)| !fits(cell, **period)) {
            Some((other, _)) => {
                let what = format!("is another kind of period than {} in row {}", quoted(&other.text), other.row);
                Err(first.refuse(&what, "Keep to one kind, and remove the rows that add up several periods."))
            }
            None => Ok(()),
        }
    }

    fn settle(&self, stamp: Stamp, cell: &PeriodCell) -> Option<Settled> {
        let month_of = |month: i8, year: i8| Date::new(full_year(year.into()), month, 1).ok().map(Settled::Date);
        match stamp {
            Stamp::Date(date) if self.swapped => date_order::swapped(date).map(Settled::Date),
            Stamp::Date(date) | Stamp::Long(_, date) => Some(Settled::Date(date)),
            Stamp::Numeric { year: Some(_), .. } => self.order.date(stamp).map(Settled::Date),
            Stamp::Numeric { first, second, .. } if self.short_years => month_of(first, second),
            Stamp::Numeric { .. } => self.order.date(stamp).map(Settled::DayOfYear),
            Stamp::Week(year, number) => Some(Settled::Week(year, number)),
            Stamp::InYear { year, number } if self.in_year == Cycle::Week => Some(Settled::Week(year, number)),
            Stamp::InYear { year, number } => self.in_year.start(year, number).map(Settled::Date),
            Stamp::MonthAnd { month, number, .. } if self.short_years => month_of(month, number),
            Stamp::MonthAnd { month, number, .. } => Date::new(2000, month, number).ok().map(Settled::DayOfYear),
            Stamp::Counted(cycle, number) => Some(Settled::Counted(cycle, number)),
            Stamp::Whole(number) if self.coded => self.settle(decode(number)?, cell),
            Stamp::Whole(number) => Some(match (self.role, cell.month) {
                (Role::Day | Role::Date, Some(month)) => {
                    Settled::DayOfYear(Date::new(2000, month, number.try_into().ok()?).ok()?)
                }
                (Role::Week, _) => Settled::Counted(Cycle::Week, number),
                (Role::Month, _) => Settled::Counted(Cycle::Month, number),
                (Role::Quarter, _) => Settled::Counted(Cycle::Quarter, number),
                _ => Settled::Counted(Cycle::Open, number),
            }),
        }
    }
}

/// The date in a spreadsheet's serial, in `202603` or `20260302`, or in Unix time down to nanoseconds.
fn decode(number: i64) -> Option<Stamp> {
    let on_day = |day: i64| Some(Stamp::Date(date_of(day as i32)));
    if SERIALS.contains(&number) {
        on_day(number - EPOCH_SERIAL)
    } else if YEARS.contains(&(number / 100)) && number % 100 <= 53 {
        Some(Stamp::InYear { year: (number / 100) as i16, number: number % 100 })
    } else if YEARS.contains(&(number / 10_000)) {
        Date::new((number / 10_000) as i16, (number / 100 % 100) as i8, (number % 100) as i8).ok().map(Stamp::Date)
    } else {
        let mut seconds = [1, 1_000, 1_000_000, 1_000_000_000].into_iter().map(|per_second| number / per_second);
        on_day(seconds.find(|seconds| (900_000_000..2_000_000_000).contains(seconds))? / SECONDS_PER_DAY)
    }
}

/// Whether the number after each month is a year: it then stays the same until the months start again.
fn has_short_years(cells: &[&PeriodCell], role: Role) -> bool {
    let months = cells.iter().map(|cell| match cell.written.start {
        Stamp::MonthAnd { month, number, month_first: true }
        | Stamp::Numeric { first: month @ 1..=12, second: number, year: None, .. } => {
            (number >= 10).then(|| 12 * i32::from(full_year(number.into())) + i32::from(month))
        }
        _ => None,
    });
    let Some(mut months) = months.collect::<Option<Vec<i32>>>() else { return false };
    months.sort_unstable();
    months.dedup();
    role == Role::Month || (months.len() > 1 && months.windows(2).all(|pair| pair[1] - pair[0] <= 3))
}
