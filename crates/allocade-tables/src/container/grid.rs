//! The cells of one sheet of a workbook.

use std::collections::BTreeMap;
use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, Sheets, Xlsx};
use jiff::civil::Date;

use super::{xls, xlsx};
use crate::cell::{Cell, Row, cell_at};
use crate::error::{Error, Result};
use crate::memory::{self, BYTES_A_CELL};
use crate::size;
use crate::value::UNCALCULATED;

/// In a longer sheet only the first rows' formats are read. They show what a column is, and save a second pass.
const MOST_ROWS_WITH_FORMATS: (usize, u32) = (50_000, 1000);

pub(super) type Book<'a> = Sheets<Cursor<&'a [u8]>>;

pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(format!("the workbook cannot be read: {why}"))
        .advise("Download it again, or save it from a spreadsheet as xlsx or CSV, with no password.")
}

/// The rows of each column's formulas, as long as none of them has a result that was surely calculated.
#[derive(Default)]
struct Results(BTreeMap<u32, Option<Vec<u32>>>);

impl Results {
    fn add(&mut self, (row, column): (u32, u32), may_be_missing: bool) {
        match self.0.entry(column).or_insert(Some(Vec::new())) {
            Some(rows) if may_be_missing => rows.push(row),
            rows => *rows = None,
        }
    }
}

/// The rows that have cells, in order.
pub(super) struct Grid<'a> {
    pub rows: Vec<Row>,
    pub merged_numbers: Vec<(u32, usize)>,
    pub cells_kept: &'a mut usize,
}

impl Grid<'_> {
    pub fn load(&mut self, book: &mut Book, name: &str) -> Result<()> {
        let range = book.worksheet_range(name).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            self.set((top + row as u32, left + column as u32), cell(value))?;
        }
        let formulas = book.worksheet_formula(name).unwrap_or_default();
        let (top, left) = formulas.start().unwrap_or_default();
        let mut results = Results::default();
        for (row, column, formula) in formulas.used_cells() {
            let place = (top + row as u32, left + column as u32);
            // Programs leave out the result, or in xls write empty text. A formula without any text hardly gives that.
            let is_missing = match range.get_value(place) {
                None | Some(Data::Empty) => true,
                Some(Data::String(text)) => text.is_empty() && matches!(book, Sheets::Xls(_)),
                Some(_) => false,
            };
            results.add(place, is_missing && !formula.contains('"'));
        }
        self.mark_uncalculated(results)
    }

    /// Returns the places of the percentages.
    pub fn load_xlsx(&mut self, book: &mut Xlsx<Cursor<&[u8]>>, name: &str, bytes: &[u8]) -> Result<Vec<(u32, u32)>> {
        let (mut results, mut long_numbers) = (Results::default(), None);
        // Cell by cell: the declared size is often wrong, and one stray cell far away would fill the memory.
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = Data::from(found.value);
            if found.formula.is_some() {
                results.add(
                    found.pos,
                    value == Data::Float(0.0) || matches!(&value, Data::DateTime(time) if time.as_f64() == 0.0),
                );
            }
            let value = match value {
                Data::Empty if found.formula.is_some() => Cell::from_text(UNCALCULATED),
                Data::Float(number) if number >= 1e15 => {
                    let key = (
                        rust_xlsxwriter::row_col_to_cell(found.pos.0.min(u32::MAX - 1), found.pos.1.min(16_383) as u16),
                        number.to_bits(),
                    );
                    let digits = long_numbers.get_or_insert_with(|| xlsx::long_numbers(bytes)).get(&key);
                    digits.map_or(Cell::Number(number), |digits| Cell::from_text(digits.clone()))
                }
                value => cell(&value),
            };
            self.set(found.pos, value)?;
        }
        drop(reader);
        // Programs that cannot calculate write 0 as each result.
        if results.0.values().any(Option::is_some) && xlsx::awaits_calculation(bytes) {
            self.mark_uncalculated(results)?;
        }
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        let is_percent = |style: &calamine::Style| {
            style.number_format.as_ref().is_some_and(|format| xls::shows_percent(&format.format_code))
        };
        let is_percent: Vec<bool> = reader.styles().iter().map(is_percent).collect();
        let last_row = if self.rows.len() > MOST_ROWS_WITH_FORMATS.0 { MOST_ROWS_WITH_FORMATS.1 } else { u32::MAX };
        let (mut percentages, any) = (Vec::new(), is_percent.contains(&true));
        while any
            && let Some((row, column, style)) =
                reader.next_style_id().map_err(damaged)?.filter(|cell| cell.0 <= last_row)
        {
            percentages.extend((is_percent.get(style) == Some(&true)).then_some((row, column)));
        }
        Ok(percentages)
    }

    fn mark_uncalculated(&mut self, results: Results) -> Result<()> {
        let mut places =
            results.0.into_iter().flat_map(|(column, rows)| rows.into_iter().flatten().map(move |row| (row, column)));
        places.try_for_each(|place| self.set(place, Cell::from_text(UNCALCULATED)))
    }

    pub fn cell(&mut self, (row, column): (u32, u32)) -> Option<&mut Cell<'static>> {
        let number = row.saturating_add(1);
        let index = self.index_of(number);
        self.rows.get_mut(index).filter(|row| row.number == number)?.cells.get_mut(column as usize)
    }

    fn set(&mut self, (row, column): (u32, u32), cell: Cell<'static>) -> Result<()> {
        if cell.is_empty() {
            return Ok(());
        }
        let (number, column) = (row.saturating_add(1), column as usize);
        size::COLUMNS.check(column)?;
        let index = match self.rows.last() {
            Some(last) if last.number == number => self.rows.len() - 1,
            Some(last) if last.number > number => self.index_of(number),
            _ => self.rows.len(),
        };
        if self.rows.get(index).is_none_or(|row| row.number != number) {
            self.rows.insert(index, Row { number, cells: Vec::new() });
        }
        let cells = &mut self.rows[index].cells;
        // Shared text is stored once in the file, and here once for each cell.
        let text_weight = if let Cell::Text(text) = &cell { text.len() / 64 } else { 0 };
        let added = (column + 1).saturating_sub(cells.len()).max(1) + text_weight;
        *self.cells_kept += added;
        size::STORED_CELLS.check(*self.cells_kept)?;
        memory::require_growth(*self.cells_kept, added, BYTES_A_CELL)?;
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell;
        Ok(())
    }

    fn index_of(&self, number: u32) -> usize {
        self.rows.partition_point(|row| row.number < number)
    }

    /// Repeats a merged name or date on each row. An amount is not repeated, or it would count several times.
    pub fn fill_down(&mut self, area: Dimensions) -> Result<()> {
        let (top, column) = (area.start.0.saturating_add(1), area.start.1);
        let first = self.index_of(top);
        let Some(row) = self.rows.get(first).filter(|row| row.number == top) else { return Ok(()) };
        let value = cell_at(&row.cells, column as usize).clone();
        if crate::value::is_number(&value) {
            self.merged_numbers.extend((area.end.0 > area.start.0).then_some((top, column as usize)));
            return Ok(());
        }
        for index in first + 1..self.index_of(area.end.0.saturating_add(2)) {
            self.set((self.rows[index].number - 1, column), value.clone())?;
        }
        Ok(())
    }
}

fn cell(data: &Data) -> Cell<'static> {
    match data {
        Data::Empty => Cell::Empty,
        Data::Int(number) => Cell::Number(*number as f64),
        Data::Float(number) => Cell::Number(*number),
        // A small number in a cell that was once formatted as a date is still that number.
        Data::DateTime(time) if time.is_duration() || time.as_f64() < 10_000.0 => Cell::Number(time.as_f64()),
        Data::DateTime(time) => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            match Date::new(year as i16, month as i8, day as i8) {
                // The time of day tells apart rows that would otherwise look like duplicates.
                Ok(date) if time.as_f64().fract() > 1e-6 => {
                    let seconds = (time.as_f64().fract() * 86_400.0).round().min(86_399.0) as u32;
                    Cell::from_text(format!(
                        "{date} {:02}:{:02}:{:02}",
                        seconds / 3600,
                        seconds / 60 % 60,
                        seconds % 60
                    ))
                }
                Ok(date) => Cell::Date(date),
                Err(_) => Cell::Number(time.as_f64()),
            }
        }
        Data::DateTimeIso(text) => {
            text.parse().ok().filter(|_| text.len() == 10).map_or_else(|| Cell::from_text(text.clone()), Cell::Date)
        }
        other => Cell::from_text(other.to_string()),
    }
}
