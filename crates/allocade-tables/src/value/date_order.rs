//! Decides whether a column's `01/02/2026` is in January or February, or asks.

use jiff::civil::Date;

use super::calendar::day_number;
use super::period_cell::PeriodCell;
use super::stamp::{Stamp, full_year};
use crate::error::{Error, Result};
use crate::header::Role;
use crate::options::DateOrder;
use crate::remarks::Remarks;
use crate::text::quoted;

impl DateOrder {
    fn words(self) -> &'static str {
        match self {
            Self::Dmy => "day first",
            Self::Mdy => "month first",
            Self::Ymd => "year first",
        }
    }

    /// The date of a numeric stamp. One with no year gets a leap year, in which every day exists.
    pub(super) fn date(self, stamp: Stamp) -> Option<Date> {
        let Stamp::Numeric { first, second, year, .. } = stamp else { return None };
        let full = year.map_or(2000, |year| full_year(year.into()));
        match (self, year) {
            (Self::Dmy, _) => Date::new(full, second, first).ok(),
            (Self::Mdy, _) | (Self::Ymd, None) => Date::new(full, first, second).ok(),
            (Self::Ymd, Some(day)) => Date::new(full_year(first.into()), second, day.try_into().ok()?).ok(),
        }
    }
}

/// The different days that one order gives, sorted.
struct Reading {
    order: DateOrder,
    dates: Vec<Date>,
}

impl Reading {
    fn span(&self) -> i32 {
        day_number(self.dates[self.dates.len() - 1]) - day_number(self.dates[0])
    }

    /// The kind of period, if the dates follow each other evenly.
    fn rhythm(&self) -> Option<Role> {
        let gaps = || self.dates.windows(2).map(|pair| day_number(pair[1]) - day_number(pair[0]));
        let same_day = self.dates.iter().all(|date| date.day() == self.dates[0].day());
        match gaps().min()? {
            1 if gaps().all(|gap| gap <= 4) => Some(Role::Day),
            7 | 14 if gaps().all(|gap| gap % 7 == 0 && gap <= 28) => Some(Role::Week),
            _ if same_day && gaps().all(|gap| gap <= 92) => Some(Role::Month),
            _ => None,
        }
    }
}

pub(super) fn decide(
    cells: &[&PeriodCell],
    role: Role,
    stated: Option<DateOrder>,
    remarks: &mut Remarks,
) -> Result<DateOrder> {
    let stamps =
        cells.iter().flat_map(|cell| [Some(cell.written.start), cell.written.end].map(|stamp| Some((*cell, stamp?))));
    let numeric: Vec<(&PeriodCell, Stamp)> =
        stamps.flatten().filter(|(_, s)| matches!(s, Stamp::Numeric { .. })).collect();
    let Some(&(example, example_stamp)) = numeric.first() else { return Ok(DateOrder::Dmy) };
    let read = |order: DateOrder| {
        let dates = numeric.iter().map(|&(cell, stamp)| order.date(stamp).ok_or(cell));
        let mut dates = dates.collect::<std::result::Result<Vec<Date>, &PeriodCell>>()?;
        dates.sort_unstable();
        dates.dedup();
        Ok::<_, &PeriodCell>(Reading { order, dates })
    };
    // A stated order settles what is open. It does not override a file that can only be read otherwise.
    if let Some(order) = stated.filter(|&order| read(order).is_ok()) {
        return Ok(order);
    }
    let short_years = numeric.iter().all(|(_, stamp)| matches!(stamp, Stamp::Numeric { year: Some(0..100), .. }));
    let year_first = read(DateOrder::Ymd).ok().filter(|_| short_years);
    let mut readings = match (read(DateOrder::Dmy), read(DateOrder::Mdy)) {
        (Err(day_first), Err(month_first)) if year_first.is_none() => return Err(no_order(day_first, month_first)),
        (day_first, month_first) => [day_first.ok(), month_first.ok()].into_iter().flatten().collect::<Vec<_>>(),
    };
    let usual_span = readings.iter().map(Reading::span).min();
    let year_first = year_first.filter(|reading| usual_span.is_none_or(|span| reading.span() * 4 < span));
    let dotted = numeric.iter().all(|(_, stamp)| matches!(stamp, Stamp::Numeric { dotted: true, .. }));
    readings.extend(year_first);
    let same = |reading: &Reading| {
        numeric.iter().all(|&(_, stamp)| reading.order.date(stamp) == readings[0].order.date(stamp))
    };
    if readings.iter().all(same) {
        if stated.is_some() {
            remarks.warn(
                "date_order_overruled",
                format!("the dates cannot be in the stated order, and were read {}", readings[0].order.words()),
            );
        }
        return Ok(readings[0].order);
    }
    let only =
        |test: &dyn Fn(&Reading) -> bool| match readings.iter().filter(|reading| test(reading)).collect::<Vec<_>>()[..]
        {
            [reading] => Some(reading.order),
            _ => None,
        };
    let order = only(&|reading| reading.dates.len() >= 3 && reading.rhythm().is_some())
        .or_else(|| only(&|reading| reading.rhythm() == Some(role)))
        .or_else(|| only(&|reading| reading.order == DateOrder::Dmy).filter(|_| dotted));
    match order {
        Some(order) => {
            remarks.note(
                "date_order_assumed",
                format!("the dates were read {}; if that is wrong, give --date-order", order.words()),
            );
            Ok(order)
        }
        None => {
            let (cell, stamp) = *numeric
                .iter()
                .find(|(_, s)| readings[0].order.date(*s) != readings[1].order.date(*s))
                .unwrap_or(&(example, example_stamp));
            let shown = |order: DateOrder| match order.date(stamp) {
                Some(date) if stamp.has_year() => date.strftime("%-d %B %Y").to_string(),
                Some(date) => date.strftime("%-d %B").to_string(),
                None => String::new(),
            };
            let choices: Vec<String> = readings.iter().map(|reading| shown(reading.order)).collect();
            let flags = readings
                .iter()
                .map(|r| format!("--date-order {} for {}", format!("{:?}", r.order).to_lowercase(), r.order.words()));
            let cause =
                format!("{} can be {}, and no other date tells which", quoted(&cell.text), choices.join(" or "));
            Err(Error::ambiguous(cause, "date-order")
                .advise(format!("Give {}.", flags.collect::<Vec<_>>().join(", or ")))
                .at_row(cell.row))
        }
    }
}

fn no_order(not_day_first: &PeriodCell, not_month_first: &PeriodCell) -> Error {
    let impossible = |cell: &&PeriodCell| {
        [DateOrder::Dmy, DateOrder::Mdy].iter().all(|order| order.date(cell.written.start).is_none())
    };
    if let Some(cell) = [not_day_first, not_month_first].into_iter().find(impossible) {
        return Error::input(format!("{} is not a date that exists", quoted(&cell.text)))
            .advise("Correct it.")
            .at_row(cell.row);
    }
    let (this, that) = (quoted(&not_day_first.text), quoted(&not_month_first.text));
    Error::input(format!("{this} has the month first, and {that} in row {} the day", not_month_first.row))
        .advise("Write all dates in one way, best as YYYY-MM-DD.")
        .at_row(not_day_first.row)
}

/// Whether a spreadsheet of another country has swapped day and month in the dates that it could read, and left those
/// past the 12th as text.
pub(super) fn were_swapped(cells: &[&PeriodCell], order: DateOrder) -> bool {
    let texts: Vec<Date> = cells.iter().filter_map(|cell| order.date(cell.written.start)).collect();
    let typed =
        cells.iter().filter_map(|cell| if let Stamp::Date(date) = cell.written.start { Some(date) } else { None });
    let typed: Vec<Date> = typed.collect();
    let Some(turned) = typed.iter().map(|&date| swapped(date)).collect::<Option<Vec<Date>>>() else { return false };
    // In the true dates, one gap between neighbours keeps coming back.
    let evenness = |dates: &[Date]| {
        let mut days: Vec<i32> = dates.iter().chain(&texts).map(|&date| day_number(date)).collect();
        days.sort_unstable();
        days.dedup();
        let mut gaps: Vec<i32> = days.windows(2).map(|pair| pair[1] - pair[0]).collect();
        gaps.sort_unstable();
        gaps.chunk_by(i32::eq).map(<[i32]>::len).max().map(|most| (most, days[0] - days[days.len() - 1]))
    };
    !texts.is_empty() && texts.iter().all(|date| date.day() > 12) && evenness(&turned) > evenness(&typed)
}

pub(super) fn swapped(date: Date) -> Option<Date> {
    Date::new(date.year(), date.day(), date.month()).ok()
}
