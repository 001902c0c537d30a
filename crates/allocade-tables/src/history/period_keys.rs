//! Gives each different period cell of a table a key, so that it is parsed once.

use std::fmt::Write;

use foldhash::HashMap;

use super::layout::PeriodColumns;
use crate::cell::{Cell, cell_at, is_blank};
use crate::container::Sheet;
use crate::error::{Error, Result};
use crate::header::{Label, Role, means};
use crate::size;
use crate::text::{quoted, squash};
use crate::value::{PeriodCell, Stamp, WrittenPeriod};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PeriodKey {
    Period(u32),
    Blank,
    /// `Total`, `All`, `Average`.
    Summary,
    Other,
}

#[derive(Default)]
pub(crate) struct PeriodKeys {
    pub cells: Vec<PeriodCell>,
    keys: HashMap<Box<str>, PeriodKey>,
    buffer: String,
    /// The key of the text in the buffer. Most rows have the period of the row before.
    latest: Option<PeriodKey>,
    /// A year or month is often written only where it changes.
    year: Option<Cell<'static>>,
    month: Option<Cell<'static>>,
    counts_from_1904: bool,
}

impl PeriodKeys {
    pub fn new(sheet: &Sheet) -> Self {
        Self { counts_from_1904: sheet.counts_from_1904, ..Self::default() }
    }

    pub fn of_row(&mut self, cells: &[Cell], columns: &PeriodColumns, row: u32) -> Result<PeriodKey> {
        let cell = cell_at(cells, columns.column);
        if is_blank(cell) {
            return Ok(PeriodKey::Blank);
        }
        for (column, kept) in [(columns.year, &mut self.year), (columns.month, &mut self.month)] {
            if let Some(cell) = column.map(|column| cell_at(cells, column))
                && !is_blank(cell)
                && kept.as_ref().is_none_or(|kept| kept != cell)
            {
                (*kept, self.latest) = (Some(cell.to_static()), None);
            }
        }
        self.key(cell, columns.end.map(|column| cell_at(cells, column)), row)
    }

    pub fn key(&mut self, cell: &Cell, end: Option<&Cell>, row: u32) -> Result<PeriodKey> {
        if let (Some(key), Cell::Text(text)) = (self.latest, cell)
            && self.buffer.strip_suffix('\x1f') == Some(text)
            && end.is_none()
        {
            return Ok(key);
        }
        let key = self.look_up(cell, end, row)?;
        self.latest = Some(key);
        Ok(key)
    }

    fn look_up(&mut self, cell: &Cell, end: Option<&Cell>, row: u32) -> Result<PeriodKey> {
        self.buffer.clear();
        for part in [Some(cell), end, self.year.as_ref(), self.month.as_ref()].into_iter().flatten() {
            // Writing to a string cannot fail.
            let _ = match part {
                Cell::Text(text) => self.buffer.write_str(text),
                Cell::Date(date) => write!(self.buffer, "\x1e{}", crate::value::day_number(*date)),
                other => self.buffer.write_str(&other.text()),
            };
            self.buffer.push('\x1f');
        }
        if let Some(&key) = self.keys.get(self.buffer.as_str()) {
            return Ok(key);
        }
        size::PERIOD_TEXTS.check(self.keys.len() + 1)?;
        let key = self.classify(cell, end, row)?;
        self.keys.insert(self.buffer.as_str().into(), key);
        Ok(key)
    }

    fn classify(&mut self, cell: &Cell, end: Option<&Cell>, row: u32) -> Result<PeriodKey> {
        let text = cell.name();
        let Some(mut written) = WrittenPeriod::parse(cell) else {
            let is_summary = Label::of(&text) > Label::Plain || means(&squash(&text), Role::Statistic);
            return Ok(if is_summary { PeriodKey::Summary } else { PeriodKey::Other });
        };
        written.end = written.end.or(end.and_then(WrittenPeriod::parse).map(|end| end.start));
        if self.counts_from_1904 {
            written = WrittenPeriod { start: written.start.since_1900(), end: written.end.map(Stamp::since_1900) };
        }
        let stamp = |cell: &Cell| WrittenPeriod::parse(cell).map(|written| written.start);
        let refuse = |cell: &Cell, what: &str| {
            Error::input(format!("{} is not a {what}", quoted(&cell.text()))).advise("Correct it.")
        };
        let mut year =
            self.year.as_ref().map(|cell| year_in(&cell.text()).ok_or_else(|| refuse(cell, "year"))).transpose()?;
        let month = match self.month.as_ref().map(|cell| (cell, stamp(cell))) {
            None => None,
            Some((_, Some(Stamp::Whole(month @ 1..=12) | Stamp::Counted(_, month @ 1..=12)))) => Some(month as i8),
            Some((_, Some(Stamp::InYear { year: own, number: month @ 1..=12 }))) => {
                year = Some(own);
                Some(month as i8)
            }
            Some((_, Some(Stamp::Date(date) | Stamp::Long(_, date)))) => {
                year = Some(date.year());
                Some(date.month())
            }
            Some((cell, _)) => return Err(refuse(cell, "month")),
        };
        self.cells.push(PeriodCell { text, row, written, year, month });
        Ok(PeriodKey::Period(self.cells.len() as u32 - 1))
    }
}

/// The year in `2026`, `2026.0`, `FY26` or `2025/26`.
fn year_in(text: &str) -> Option<i16> {
    let digits = text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?;
    match digits.parse().ok()? {
        year @ 10..100 => Some(2000 + year),
        year @ 1900..=2200 => Some(year),
        _ => None,
    }
}

pub(crate) fn not_a_period(cell: &Cell, header: &str) -> Error {
    let what = if is_blank(cell) { "a blank".to_owned() } else { quoted(&cell.text()) };
    Error::input(format!("{what} is not a date or a period"))
        .advise("Write it as YYYY-MM-DD or as a whole number.")
        .in_column(header)
}
