//! xlsx, xlsb, xls and ods workbooks.

use std::io::{self, Cursor, Read};
use std::panic::{AssertUnwindSafe, catch_unwind};

use calamine::{Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};

use super::grid::{Book, Grid, damaged};
use super::{Body, Dialect, Sheet, ods, xls};
use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::{memory, size};

const ZIP_MARK: &[u8] = b"PK\x03\x04";
const COMPOUND_MARK: &[u8] = b"\xd0\xcf\x11\xe0";

/// What calamine does not tell about a workbook.
#[derive(Default)]
struct Looks {
    /// For each sheet in order.
    sheets: Vec<ods::Looks>,
    counts_from_1904: bool,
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

fn read(bytes: &[u8]) -> Result<Vec<Sheet<'static>>> {
    let (mut book, mut looks) = open_book(bytes)?;
    let mut cells_kept = 0;
    let mut sheets = Vec::new();
    for (index, about) in book.sheets_metadata().to_vec().into_iter().enumerate() {
        if about.typ != SheetType::WorkSheet {
            continue;
        }
        let (mut percentages, mut merged) = looks.sheets.get_mut(index).map(std::mem::take).unwrap_or_default();
        let mut grid = Grid { rows: Vec::new(), merged_numbers: Vec::new(), cells_kept: &mut cells_kept };
        match &mut book {
            Sheets::Xlsx(book) => percentages = grid.load_xlsx(book, &about.name, bytes)?,
            _ => grid.load(&mut book, &about.name)?,
        }
        match &mut book {
            Sheets::Xlsx(book) => merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?,
            Sheets::Xlsb(book) => merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?,
            Sheets::Xls(book) => merged = book.merge_cells_by_sheet_name(&about.name).map_err(damaged)?,
            Sheets::Ods(_) => {}
        }
        for place in percentages {
            if let Some(cell) = grid.cell(place)
                && let Cell::Number(share) = *cell
            {
                *cell = Cell::Percent(share);
            }
        }
        merged.into_iter().try_for_each(|area| grid.fill_down(area))?;
        sheets.push(Sheet {
            name: Some(about.name),
            hidden: about.visible != SheetVisible::Visible,
            counts_from_1904: looks.counts_from_1904,
            merged_numbers: grid.merged_numbers,
            ..Sheet::new(Body::Rows(grid.rows), Dialect::Grid)?
        });
    }
    Ok(sheets)
}

fn open_book(bytes: &[u8]) -> Result<(Book<'_>, Looks)> {
    let cursor = Cursor::new(bytes);
    if bytes.starts_with(COMPOUND_MARK) {
        let encrypted: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        if memchr::memmem::find(bytes, &encrypted).is_some() {
            return Err(damaged("it is protected by a password"));
        }
        let book = Xls::new(cursor).map_err(damaged)?;
        let sheets = xls::percentages(bytes).into_iter().map(|places| (places, Vec::new())).collect();
        let looks = Looks { sheets, counts_from_1904: book.has_1904_epoch() };
        return Ok((Sheets::Xls(book), looks));
    }
    let mut archive = zip::ZipArchive::new(cursor.clone()).map_err(damaged)?;
    check_unpacked_size(&mut archive)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    if has("content.xml") {
        let content = io::read_to_string(archive.by_name("content.xml").map_err(damaged)?).map_err(damaged)?;
        size::STORED_CELLS.check(ods::cells(&content))?;
        let looks = Looks { sheets: ods::looks(&content).collect(), counts_from_1904: ods::counts_from_1904(&content) };
        drop(content);
        Ok((Sheets::Ods(Ods::new(cursor).map_err(damaged)?), looks))
    } else if has("xl/workbook.bin") {
        let book = Xlsb::new(cursor).map_err(damaged)?;
        let looks = Looks { counts_from_1904: book.has_1904_epoch(), ..Looks::default() };
        Ok((Sheets::Xlsb(book), looks))
    } else if has("[Content_Types].xml") || has("xl/workbook.xml") {
        let book = Xlsx::new(cursor).map_err(damaged)?;
        let looks = Looks { counts_from_1904: book.has_1904_epoch(), ..Looks::default() };
        Ok((Sheets::Xlsx(book), looks))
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
    memory::require(declared as usize, 1)?;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(damaged)?;
        let declared = part.size();
        if io::copy(&mut part.take(declared + 1), &mut io::sink()).map_err(damaged)? > declared {
            return Err(damaged("a part is larger than it says"));
        }
    }
    Ok(())
}
