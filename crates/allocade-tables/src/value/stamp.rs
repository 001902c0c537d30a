//! One cell as a period, with whatever it leaves open. Its column settles that.

use jiff::Span;
use jiff::civil::Date;
use unicode_normalization::UnicodeNormalization;

use super::calendar::{Cycle, SERIALS};
use super::calendar_words::{Word, meaning};
use crate::cell::Cell;
use crate::text::fold;

const YEARS: std::ops::RangeInclusive<i64> = 1000..=9999;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Stamp {
    Date(Date),
    /// `2026-W10`. Its column tells how the weeks are numbered.
    Week(i16, i64),
    /// `March 2026`, `Q1 2026`, with its first day.
    Long(Cycle, Date),
    /// `01/02/2026`, `01.02.26`, or `01/02` with no year.
    Numeric {
        first: i8,
        second: i8,
        year: Option<i16>,
        dotted: bool,
    },
    /// `2026-03` or `03/2026`: a month, or a week.
    InYear {
        year: i16,
        number: i64,
    },
    /// `Mar 26`: a day, or a year.
    MonthAnd {
        month: i8,
        number: i8,
        month_first: bool,
    },
    /// `Week 3`, `March`, `Q1`.
    Counted(Cycle, i64),
    /// A count, a year, a spreadsheet's serial, `20260302` or Unix time.
    Whole(i64),
}

/// A period, and its last day if it is written as a range.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Written {
    pub start: Stamp,
    pub end: Option<Stamp>,
}

impl Written {
    pub fn parse(cell: &Cell) -> Option<Self> {
        let single = |start| Self { start, end: None };
        match cell {
            Cell::Empty | Cell::Percent(_) => None,
            Cell::Date(date) => Some(single(Stamp::Date(*date))),
            Cell::Number(number) => whole(*number).map(single),
            Cell::Text(text) if text.len() > 120 => None,
            Cell::Text(text) => {
                let text = fold(&text.nfkc().collect::<String>());
                let text = text.trim_start_matches('\'');
                let Some((outside, inside)) = text.split_once('(') else { return parse(text) };
                // `Week 10 (2 March 2026)` says more inside, and `2026-03-02 (Mon)` outside.
                let inside = parse(inside.trim_end_matches(')')).filter(|inside| inside.start.has_year());
                parse(outside).filter(|outside| outside.start.has_year()).or(inside).or_else(|| parse(outside))
            }
        }
    }
}

impl Stamp {
    /// The same day as the usual serial, from a workbook that counts its days from 1904.
    pub fn since_1900(self) -> Self {
        const DAYS_BETWEEN: i64 = 1462;
        match self {
            Self::Whole(serial) if SERIALS.contains(&serial) => Self::Whole(serial + DAYS_BETWEEN),
            other => other,
        }
    }

    /// The days that it can stand for, with no column to settle it.
    pub fn days(self) -> Vec<Date> {
        let dates = match self {
            Self::Date(date) => [Some(date), None],
            Self::Numeric { first, second, year: Some(year), .. } => [(first, second), (second, first)]
                .map(|(month, day)| Date::new(full_year(year.into()), month, day).ok()),
            Self::Whole(number @ 19_000_000..23_000_000) => {
                [Date::new((number / 10_000) as i16, (number / 100 % 100) as i8, (number % 100) as i8).ok(), None]
            }
            _ => [None, None],
        };
        dates.into_iter().flatten().collect()
    }

    pub fn has_year(self) -> bool {
        matches!(
            self,
            Self::Date(_) | Self::Week(..) | Self::Long(..) | Self::InYear { .. } | Self::Numeric { year: Some(_), .. }
        )
    }
}

fn whole(number: f64) -> Option<Stamp> {
    // A spreadsheet's serial may carry the time of day as a fraction.
    let is_serial = SERIALS.contains(&(number as i64));
    (number.abs() < 9e18 && (number.fract() == 0.0 || is_serial)).then_some(Stamp::Whole(number as i64))
}

pub(super) fn full_year(year: i64) -> i16 {
    match year {
        0..70 => 2000 + year as i16,
        70..100 => 1900 + year as i16,
        _ => year as i16,
    }
}

fn parse(text: &str) -> Option<Written> {
    single(text).map(|start| Written { start, end: None }).or_else(|| range(text))
}

#[derive(Debug, Clone, Copy)]
struct Number {
    value: i64,
    digits: usize,
    /// The character before it.
    after: char,
    follows_word: bool,
}

impl Number {
    fn is_year(self) -> bool {
        self.digits == 4 && YEARS.contains(&self.value)
    }

    fn year(self) -> Option<i16> {
        (self.is_year() || self.digits == 2).then(|| full_year(self.value))
    }

    fn small(self) -> Option<i8> {
        (self.digits <= 2).then_some(self.value as i8)
    }
}

/// The numbers of a cell, and what its words say about them.
#[derive(Default)]
struct Parts {
    numbers: Vec<Number>,
    /// The month, and how many numbers stand before it.
    month: Option<(i8, usize)>,
    cycle: Option<Cycle>,
}

impl Parts {
    fn of(text: &str) -> Option<Self> {
        let mut parts = Self::default();
        let (mut rest, mut after, mut follows_word) = (text, ' ', false);
        while let Some(c) = rest.chars().next() {
            let run = |test: fn(char) -> bool| rest.split_at(rest.find(|c| !test(c)).unwrap_or(rest.len()));
            if c.is_ascii_digit() {
                let (digits, tail) = run(|c| c.is_ascii_digit());
                parts.numbers.push(Number { value: digits.parse().ok()?, digits: digits.len(), after, follows_word });
                (rest, follows_word) = (tail, false);
            } else if c.is_alphabetic() {
                let (word, tail) = run(char::is_alphabetic);
                match meaning(word)? {
                    // `mar.` is also Tuesday, so a later month replaces it.
                    Word::Month(month)
                        if parts.month.is_none_or(|first| first == (3, 0) && parts.numbers.len() < 2) =>
                    {
                        parts.month = Some((month, parts.numbers.len()));
                    }
                    Word::Month(_) => return None,
                    Word::Counts(cycle) => (parts.cycle, follows_word) = (Some(cycle), true),
                    Word::Filler => {}
                }
                rest = tail;
            } else if matches!(
                c,
                ' ' | '-' | '/' | '.' | ',' | '_' | '\'' | '’' | '#' | '|' | '°' | '\u{2010}' | '\u{2011}'
            ) {
                (rest, after) = (&rest[c.len_utf8()..], c);
            } else {
                return None;
            }
        }
        Some(parts)
    }
}

fn single(text: &str) -> Option<Stamp> {
    let text = without_time(text.trim());
    if let Ok(number) = text.parse::<i64>() {
        return Some(Stamp::Whole(number));
    }
    if text.contains('e')
        && let Ok(number) = text.replace(',', ".").parse()
    {
        return whole(number);
    }
    // `3.0` is a whole number and `46083.5` a serial, but `2026.10` is a month and `3.10` a day.
    if let Some((integer, fraction)) = text.split_once(['.', ','])
        && (integer.len() == 5 || (!fraction.is_empty() && fraction.bytes().all(|byte| byte == b'0')))
        && let Ok(number) = format!("{integer}.{fraction}").parse()
    {
        return whole(number);
    }
    let parts = Parts::of(&text)?;
    match (parts.month, parts.cycle, &parts.numbers[..]) {
        (Some((3, 0)), _, &[a, b, c]) if b.after == c.after => three(a, b, c),
        (None, _, &[a, b, c]) if !(parts.cycle == Some(Cycle::Week) && b.follows_word) => three(a, b, c),
        (Some((month, before)), _, numbers) => with_month(month, before, numbers),
        (None, Some(cycle), &[number]) => Some(Stamp::Counted(cycle, number.value)),
        (None, Some(cycle), &[a, b] | &[a, b, _]) => {
            // The number next to the word is the count, unless it is plainly the year: `2026-W10`, `Q1 26`, `1Q26`.
            let year_first = a.is_year() || (b.follows_word && !b.is_year() && a.digits == 2 && b.value <= 53);
            let (year, number) = if year_first { (a, b) } else { (b, a) };
            if cycle == Cycle::Week && parts.numbers.len() == 2 && (0..=54).contains(&number.value) {
                return Some(Stamp::Week(year.year()?, number.value));
            }
            let start = cycle.start(year.year()?, number.value)?;
            match parts.numbers.get(2).map(|weekday| weekday.value) {
                None => Some(Stamp::Long(cycle, start)),
                Some(weekday @ 1..=7) => start.checked_add(Span::new().days(weekday - 1)).ok().map(Stamp::Date),
                Some(_) => None,
            }
        }
        (None, None, &[a, b]) => two(a, b),
        _ => None,
    }
}

/// Cuts off a time of day and its zone. A year after them is kept.
fn without_time(text: &str) -> String {
    let Some(colon) = text.find(':') else { return text.to_owned() };
    let date = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    if date.len() == colon || !text[colon + 1..].starts_with(|c: char| c.is_ascii_digit()) {
        return text.to_owned();
    }
    let date = date.strip_suffix('t').filter(|date| date.ends_with(|c: char| c.is_ascii_digit())).unwrap_or(date);
    let date = date.trim_end().trim_end_matches(" at").trim_end_matches(" um");
    let has_year = date.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() >= 4);
    match text.rsplit(' ').next().filter(|last| last.len() == 4 && last.bytes().all(|byte| byte.is_ascii_digit())) {
        Some(year) if !has_year => format!("{date} {year}"),
        _ => date.to_owned(),
    }
}

fn two(a: Number, b: Number) -> Option<Stamp> {
    let in_year = |year: Number, number: Number| {
        let number = i64::from(number.small().filter(|number| (0..=53).contains(number))?);
        Some(Stamp::InYear { year: year.year()?, number })
    };
    match (a.is_year(), b.is_year()) {
        (true, _) => in_year(a, b),
        (_, true) => in_year(b, a),
        _ => Some(Stamp::Numeric { first: a.small()?, second: b.small()?, year: None, dotted: b.after == '.' }),
    }
}

fn three(a: Number, b: Number, c: Number) -> Option<Stamp> {
    if a.is_year() {
        return Date::new(a.year()?, b.small()?, c.small()?).ok().map(Stamp::Date);
    }
    let year = c.year().map(|_| c.value as i16);
    Some(Stamp::Numeric { first: a.small()?, second: b.small()?, year: Some(year?), dotted: b.after == '.' })
}

fn with_month(month: i8, before: usize, numbers: &[Number]) -> Option<Stamp> {
    let date = |year: Number, day: i8| Date::new(year.year()?, month, day).ok().map(Stamp::Date);
    match (before, numbers) {
        (_, []) => Some(Stamp::Counted(Cycle::Month, month.into())),
        (_, &[year]) if year.is_year() || matches!(year.after, '\'' | '’') => {
            Cycle::Month.start(year.year()?, month.into()).map(|start| Stamp::Long(Cycle::Month, start))
        }
        (_, &[number]) => Some(Stamp::MonthAnd { month, number: number.small()?, month_first: before == 0 }),
        (1, &[year, day]) if year.is_year() => date(year, day.small()?),
        // `Mar 16-22` is a range of days.
        (0, &[day, end]) if day.after == ' ' && end.after == '-' && !end.is_year() => None,
        (0 | 1, &[day, year]) => date(year, day.small()?),
        _ => None,
    }
}

fn range(text: &str) -> Option<Written> {
    const JOINS: [&str; 11] = [" - ", "–", "—", "~", " to ", " bis ", " au ", " al ", " a ", "-", "/"];
    let splits = JOINS
        .iter()
        .flat_map(|join| text.match_indices(join).map(|(at, join)| (&text[..at], &text[at + join.len()..])));
    splits.into_iter().find_map(|(start, end)| joined(single(start)?, single(end)?))
}

/// A range whose start may borrow its month and year from its end, or the other way round.
fn joined(start: Stamp, end: Stamp) -> Option<Written> {
    use Stamp::{Date as On, InYear, MonthAnd, Numeric, Whole};
    let (start, end) = match (start, end) {
        (On(_), On(_)) | (Numeric { year: Some(_), .. }, Numeric { year: Some(_), .. }) => (start, Some(end)),
        (Numeric { first, second, year: None, dotted }, Numeric { year, .. }) => {
            (Numeric { first, second, year, dotted }, year.map(|_| end))
        }
        (MonthAnd { month, number, .. }, On(last)) => {
            (On(Date::new(last.year() - i16::from(month > last.month()), month, number).ok()?), Some(end))
        }
        (MonthAnd { month, number, .. }, InYear { year, number: last }) => {
            (On(Date::new(year, month, number).ok()?), Some(On(Date::new(year, month, last as i8).ok()?)))
        }
        (Whole(day @ 1..=31), On(last)) if day < last.day().into() => {
            (On(Date::new(last.year(), last.month(), day as i8).ok()?), Some(end))
        }
        (Whole(day @ 1..=31), MonthAnd { month, .. }) => {
            (MonthAnd { month, number: day as i8, month_first: false }, None)
        }
        (MonthAnd { month, number, .. }, MonthAnd { .. } | Whole(1..=31)) => {
            (MonthAnd { month, number, month_first: false }, None)
        }
        _ => return None,
    };
    Some(Written { start, end })
}
