//! xlsx, xlsb, xls and ods workbooks.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Data, Dimensions, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};
use jiff::civil::Date;

use super::{Body, Dialect, Sheet};
use crate::cell::{Cell, Row, cell_at};
use crate::error::{Error, Result};
use crate::size;

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const COMPOUND_MARK: &[u8] = b"\xd0\xcf\x11\xe0";

type Book<'a> = Sheets<Cursor<&'a [u8]>>;

/// What a sheet shows beyond its values. Places are a row from 1 and a column from 0.
#[derive(Default)]
pub(super) struct Looks {
    pub merged_numbers: Vec<(u32, usize)>,
    pub percentages: foldhash::HashSet<(u32, usize)>,
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    bytes.starts_with(ZIP_MARK) || bytes.starts_with(COMPOUND_MARK)
}

pub(super) fn open(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    // The library indexes into what a damaged file declares.
    catch_unwind(AssertUnwindSafe(|| read(bytes))).unwrap_or_else(|_| Err(damaged("its parts do not fit together")))
}

/// The content of a zip archive that holds one file, as some platforms' downloads do.
pub(super) fn only_file(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    let Ok(mut archive) = zip::ZipArchive::new(Cursor::new(bytes)) else { return Ok(None) };
    let mut files = Vec::new();
    for index in 0..archive.len().min(10) {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        files.extend((part.is_file() && !part.name_raw().starts_with(b"__MACOSX")).then_some(index));
    }
    let ([index], ..10) = (&files[..], archive.len()) else { return Ok(None) };
    check_unpacked_size(&mut archive)?;
    let mut content = Vec::new();
    archive.by_index(*index).map_err(damaged)?.read_to_end(&mut content).map_err(damaged)?;
    Ok(Some(content))
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(format!("the workbook cannot be read: {why}"))
        .advise("Download it again, or save it from a spreadsheet as xlsx or CSV, with no password.")
}

fn read(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    let mut book = open_book(bytes)?;
    let mut cells_kept = 0;
    let mut sheets = Vec::new();
    for about in book.sheets_metadata().to_vec() {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let mut grid = Grid { rows: Vec::new(), looks: Looks::default(), cells_kept: &mut cells_kept };
        grid.load(&mut book, &about.name)?;
        let sheet = Sheet::new(Body::Rows(grid.rows), Dialect::Grid)?;
        sheets.push(Sheet {
            name: Some(about.name),
            hidden: about.visible != SheetVisible::Visible,
            looks: grid.looks,
            ..sheet
        });
    }
    Ok(sheets)
}

fn open_book(bytes: &[u8]) -> Result<Book<'_>> {
    let cursor = Cursor::new(bytes);
    if bytes.starts_with(COMPOUND_MARK) {
        let encrypted: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        if memchr::memmem::find(bytes, &encrypted).is_some() {
            return Err(damaged("it is protected by a password"));
        }
        return Xls::new(cursor).map(Sheets::Xls).map_err(damaged);
    }
    let mut archive = zip::ZipArchive::new(cursor.clone()).map_err(damaged)?;
    check_unpacked_size(&mut archive)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    if has("content.xml") {
        let content = io::read_to_string(archive.by_name("content.xml").map_err(damaged)?).map_err(damaged)?;
        size::STORED_CELLS.check(super::ods_size::cells(&content))?;
        drop(content);
        Ods::new(cursor).map(Sheets::Ods).map_err(damaged)
    } else if has("xl/workbook.bin") {
        Xlsb::new(cursor).map(Sheets::Xlsb).map_err(damaged)
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        Xlsx::new(cursor).map(Sheets::Xlsx).map_err(damaged)
    } else {
        Err(Error::input("it is a zip archive, not a workbook")
            .advise("Unpack it and give the table inside. From Numbers, export to Excel or CSV."))
    }
}

/// Checks the sizes that the archive declares, and then that they are true.
fn check_unpacked_size(archive: &mut zip::ZipArchive<Cursor<&[u8]>>) -> Result<()> {
    let mut declared = 0_u64;
    for index in 0..archive.len() {
        declared = declared.saturating_add(archive.by_index_raw(index).map_err(damaged)?.size());
    }
    size::UNPACKED_BYTES.check(declared)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}

/// The rows that have cells, in order.
struct Grid<'a> {
    rows: Vec<Row>,
    looks: Looks,
    cells_kept: &'a mut usize,
}

impl Grid<'_> {
    fn load(&mut self, book: &mut Book, name: &str) -> Result<()> {
        if let Sheets::Xlsx(book) = book {
            // Cell by cell: the declared size is often wrong, and one stray cell far away would fill the memory.
            let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(found) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
                let value = match (Data::from(found.value), found.formula) {
                    (Data::Empty, Some(_)) => Cell::from_text(crate::value::UNCALCULATED),
                    (value, _) => cell(&value),
                };
                self.set(found.pos, value)?;
            }
            drop(reader);
            self.find_percentages(book, name)?;
        } else {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            for (row, column, value) in range.used_cells() {
                self.set((top + row as u32, left + column as u32), cell(value))?;
            }
        }
        let merged = match book {
            Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).map_err(damaged)?,
            Sheets::Ods(_) => Vec::new(),
        };
        merged.into_iter().try_for_each(|area| self.fill_down(area))
    }

    /// Only limits and margins need this, so the pass is not spent on sheets as long as a large history.
    fn find_percentages(&mut self, book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<()> {
        if self.rows.len() > 50_000 {
            return Ok(());
        }
        let mut reader = book.worksheet_cells_reader(name).map_err(damaged)?;
        let is_percent = |style: &calamine::Style| {
            let code = style.number_format.as_ref().map_or("", |format| format.format_code.as_str());
            code.contains('%') && !code.contains("%\"") && !code.contains("\\%")
        };
        let percent: Vec<bool> = reader.styles().iter().map(is_percent).collect();
        let any = percent.contains(&true);
        while any && let Some((row, column, style)) = reader.next_style_id().map_err(damaged)? {
            if percent.get(style) == Some(&true) {
                self.looks.percentages.insert((row.saturating_add(1), column as usize));
            }
        }
        Ok(())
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
        *self.cells_kept += (column + 1).saturating_sub(cells.len()).max(1) + text_weight;
        size::STORED_CELLS.check(*self.cells_kept)?;
        cells.resize(cells.len().max(column + 1), Cell::Empty);
        cells[column] = cell;
        Ok(())
    }

    fn index_of(&self, number: u32) -> usize {
        self.rows.partition_point(|row| row.number < number)
    }

    /// Repeats a merged name or date on each row. An amount is not repeated, or it would count several times.
    fn fill_down(&mut self, area: Dimensions) -> Result<()> {
        let (top, column) = (area.start.0.saturating_add(1), area.start.1);
        let first = self.index_of(top);
        let Some(row) = self.rows.get(first).filter(|row| row.number == top) else { return Ok(()) };
        let value = cell_at(&row.cells, column as usize).clone();
        if crate::value::is_number(&value) {
            self.looks.merged_numbers.extend((area.end.0 > area.start.0).then_some((top, column as usize)));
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
