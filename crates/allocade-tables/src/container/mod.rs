//! The rows of any file, whatever its format.

mod actions;
mod decode;
mod delimited;
mod grid;
mod json;
mod markup;
mod ods;
mod paging;
#[cfg(feature = "parquet")]
mod parquet;
mod turned;
mod width;
mod workbook;
mod xls;
mod xlsx;

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

pub(crate) use width::Width;

use crate::cell::{Cell, Row};
use crate::error::{Error, Result};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::size;
use crate::source::{Column, Content, Source, Values};
use crate::text::{fold, quoted, some_of, tidy};

/// How many rows that are not empty are looked at to find the header and the kind of each column.
const HEAD_ROWS: usize = 300;

/// How many cells are looked at to give each column a role: years of weeks for dozens of regions and channels.
const LONGER_HEAD_CELLS: usize = 200_000;

/// What wrote the cells, which tells how far their text can be trusted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Dialect {
    Delimited(u8),
    Json,
    Grid,
}

enum Body<'a> {
    Text(Cow<'a, str>, u8),
    Rows(Vec<Row>),
    Columns(&'a [Column]),
}

/// One table: a text file, a data frame, or a sheet of a workbook.
pub(crate) struct Sheet<'a> {
    pub name: Option<String>,
    pub hidden: bool,
    /// Whether it is text in anything but plain UTF-8: with a byte-order mark, in UTF-16 or in a code page.
    pub is_marked: bool,
    pub dialect: Dialect,
    /// The first rows that are not empty.
    pub head: Vec<Row>,
    /// What had to be assumed to get at the cells.
    pub remarks: Remarks,
    body: Body<'a>,
    /// Whether its workbook counts days from 1904.
    pub counts_from_1904: bool,
    /// The row, from 1, and the column of each number that is merged over rows.
    merged_numbers: Vec<(u32, usize)>,
}

impl<'a> Sheet<'a> {
    fn new(body: Body<'a>, dialect: Dialect) -> Result<Self> {
        let sheet = Self {
            name: None,
            hidden: false,
            is_marked: false,
            dialect,
            head: Vec::new(),
            remarks: Remarks::default(),
            body,
            counts_from_1904: false,
            merged_numbers: Vec::new(),
        };
        let mut head = Vec::new();
        let is_enough = |rows: usize, cells: usize| rows == HEAD_ROWS || (cells > 1_000_000 && rows >= 20);
        sheet.keep_rows(0, &mut head, |rows, cells| Ok(is_enough(rows, cells)))?;
        Ok(Self { head, ..sheet })
    }

    /// Keeps the rows after the first `skip`, until so many rows and cells are enough.
    fn keep_rows(
        &self,
        skip: usize,
        rows: &mut Vec<Row>,
        is_enough: impl Fn(usize, usize) -> Result<bool>,
    ) -> Result<()> {
        let mut kept = 0;
        self.scan(skip, |number, cells| {
            rows.push(Row { number, cells: cells.iter().map(Cell::to_static).collect() });
            kept += cells.len();
            Ok(if is_enough(rows.len(), kept)? { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })
    }

    /// A table that is all head.
    pub fn of_rows(rows: Vec<Row>, dialect: Dialect) -> Result<Self> {
        Ok(Self { head: rows.clone(), ..Self::new(Body::Rows(rows), dialect)? })
    }

    /// The same table with a column for each type of action, if it has Meta's lists of them.
    fn with_actions_spread(self) -> Result<Self> {
        if !self.head.iter().any(|row| row.cells.iter().any(actions::is_list)) {
            return Ok(self);
        }
        let mut rows = Vec::new();
        self.keep_rows(0, &mut rows, |_, cells| size::STORED_CELLS.check(cells).map(|()| false))?;
        actions::spread(&mut rows)?;
        self.with_rows(rows)
    }

    fn upright(mut self) -> Result<Self> {
        let Some(rows) = turned::upright(&self.head).filter(|_| self.head.len() < HEAD_ROWS) else { return Ok(self) };
        let text = "its periods run across, so its lines were read as columns, and row numbers count its columns";
        self.remarks.note("lines_as_columns", text);
        self.with_rows(rows)
    }

    fn with_rows(self, rows: Vec<Row>) -> Result<Self> {
        let Self { head, body, .. } = Self::new(Body::Rows(rows), self.dialect)?;
        Ok(Self { head, body, ..self })
    }

    /// Visits the rows that are not empty, leaving out the first `skip` of them.
    pub fn scan(&self, skip: usize, mut visit: impl FnMut(u32, &[Cell]) -> Result<ControlFlow<()>>) -> Result<()> {
        let mut seen = 0;
        let mut filter = |number: u32, cells: &[Cell]| {
            if cells.iter().all(Cell::is_empty) {
                return Ok(ControlFlow::Continue(()));
            }
            seen += 1;
            if seen <= skip { Ok(ControlFlow::Continue(())) } else { visit(number, cells) }
        };
        match &self.body {
            Body::Text(text, separator) => delimited::scan(text, *separator, filter),
            Body::Rows(rows) => {
                for row in rows {
                    if filter(row.number, &row.cells)?.is_break() {
                        break;
                    }
                }
                Ok(())
            }
            Body::Columns(columns) => scan_columns(columns, filter),
        }
    }

    /// The rows after the first `skip`, for more than the head shows: a channel that starts late, or a second region.
    pub fn longer_head(&self, skip: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        // A fault in the file is reported when its rows are read.
        let _ = self.keep_rows(skip, &mut rows, |_, cells| Ok(cells >= LONGER_HEAD_CELLS));
        rows
    }

    /// The cells of the rows with these numbers.
    pub fn rows(&self, numbers: impl IntoIterator<Item = u32>) -> Result<BTreeMap<u32, Vec<Cell<'static>>>> {
        let mut rows: BTreeMap<u32, Vec<Cell>> = numbers.into_iter().map(|row| (row, Vec::new())).collect();
        let Some(&last) = rows.keys().next_back() else { return Ok(rows) };
        self.scan(0, |row, cells| {
            rows.entry(row).and_modify(|kept| *kept = cells.iter().map(Cell::to_static).collect());
            Ok(if row < last { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
        })?;
        Ok(rows)
    }

    /// The cells of these rows of a text file, as they are written. Other formats have none.
    pub fn verbatim_rows(&self, numbers: impl IntoIterator<Item = u32>) -> Result<BTreeMap<u32, Vec<String>>> {
        let (numbers, mut rows) = (BTreeSet::from_iter(numbers), BTreeMap::new());
        if let (Body::Text(text, separator), Some(&last)) = (&self.body, numbers.last()) {
            delimited::scan_verbatim(text, *separator, last, |row, cells| {
                rows.extend(numbers.contains(&row).then(|| (row, cells.iter().map(Cow::to_string).collect())));
            })?;
        }
        Ok(rows)
    }

    /// Whether it is text whose first line ends as on Windows.
    pub fn has_carriage_returns(&self) -> bool {
        matches!(&self.body, Body::Text(text, _) if text.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r')))
    }

    pub fn has_separators(&self) -> bool {
        matches!(self.dialect, Dialect::Delimited(_))
    }

    /// Refuses a number that is merged over rows in one of these columns: it may hold for each row, or for all together.
    pub fn refuse_merged_numbers(&self, columns: &[usize]) -> Result<()> {
        match self.merged_numbers.iter().find(|(_, column)| columns.contains(column)) {
            Some(&(row, _)) => Err(Error::input("a number is merged over several rows")
                .advise("Unmerge it, and give each row its own.")
                .at_row(row)),
            None => Ok(()),
        }
    }

    /// The file and the sheet, for the start of a note.
    pub fn place(&self, file: &str) -> String {
        self.name.as_ref().map_or_else(|| file.to_owned(), |name| format!("{file}, sheet \"{name}\""))
    }
}

fn scan_columns(columns: &[Column], mut visit: impl FnMut(u32, &[Cell]) -> Result<ControlFlow<()>>) -> Result<()> {
    let lengths = columns.iter().map(|column| match &column.values {
        Values::Text(values) => values.len(),
        Values::Numbers(values) => values.len(),
        Values::Dates(values) => values.len(),
    });
    let length = lengths.max().unwrap_or(0);
    size::ROWS.check(length)?;
    let mut cells: Vec<Cell> = columns.iter().map(|column| Cell::from_text(column.header.as_str())).collect();
    for index in 0..=length {
        if visit(index as u32, &cells)?.is_break() {
            break;
        }
        for (cell, column) in cells.iter_mut().zip(columns) {
            let value = match &column.values {
                Values::Text(values) => values.get(index).and_then(Option::as_deref).map(Cell::from_text),
                Values::Numbers(values) => values.get(index).copied().filter(|n| !n.is_nan()).map(Cell::Number),
                Values::Dates(values) => values.get(index).copied().flatten().map(Cell::Date),
            };
            *cell = value.unwrap_or(Cell::Empty);
        }
    }
    Ok(())
}

/// The tables of a source. At least one of them has a row.
pub(crate) fn open<'a>(source: &'a Source, options: &ReadOptions) -> Result<Vec<Sheet<'a>>> {
    let sheets = source.content().and_then(|content| match content {
        Content::Columns(columns) => Ok(vec![Sheet::new(Body::Columns(columns), Dialect::Grid)?]),
        Content::Bytes(bytes) if workbook::is_workbook(&bytes) => match workbook::only_file(&bytes)? {
            Some(file) if workbook::is_workbook(&file) => workbook::open(&file),
            Some(file) => open_text(Cow::Owned(file), options),
            None => workbook::open(&bytes),
        },
        #[cfg(feature = "parquet")]
        Content::Bytes(bytes) if bytes.starts_with(decode::PARQUET_MARK) => {
            let mut remarks = Remarks::default();
            let sheet = Sheet::new(Body::Rows(parquet::rows(bytes.into_owned(), &mut remarks)?), Dialect::Json)?;
            Ok(vec![Sheet { remarks, ..sheet }])
        }
        Content::Bytes(bytes) => open_text(bytes, options),
    });
    let prepared = |sheet: Sheet<'a>| sheet.with_actions_spread()?.upright();
    let sheets = sheets.and_then(|sheets| sheets.into_iter().map(prepared).collect::<Result<Vec<_>>>());
    let sheets = sheets.map_err(|error| error.in_file(source.name(), None))?;
    if sheets.iter().all(|sheet| sheet.head.is_empty()) {
        let remedy = "If it is a download, fetch it again.";
        return Err(Error::input("it is empty").advise(remedy).in_file(source.name(), None));
    }
    Ok(sheets)
}

/// The sheets with these names or numbers. With no names, or in a file that has no sheets, all that have rows.
pub(crate) fn pick_sheets<'s, 'a>(sheets: &'s [Sheet<'a>], names: &[String]) -> Result<Vec<&'s Sheet<'a>>> {
    let every = names.iter().any(|name| name == "*");
    if names.is_empty() || every || sheets.iter().all(|sheet| sheet.name.is_none()) {
        return Ok(sheets.iter().filter(|sheet| !(sheet.head.is_empty() || every && sheet.hidden)).collect());
    }
    let name_of = |sheet: &Sheet| sheet.name.clone().unwrap_or_default();
    let find = |name: &String| {
        let by_name = sheets.iter().find(|sheet| fold(&tidy(&name_of(sheet))) == fold(&tidy(name)));
        by_name.or_else(|| sheets.get(name.parse::<usize>().ok()?.checked_sub(1)?)).ok_or_else(|| {
            Error::input(format!("there is no sheet {}", quoted(name)))
                .advise(format!("The sheets are {}.", some_of(sheets.iter().map(|sheet| quoted(&name_of(sheet))), 20)))
                .settled_by("sheet")
        })
    };
    names.iter().map(find).collect()
}

fn open_text<'a>(bytes: Cow<'a, [u8]>, options: &ReadOptions) -> Result<Vec<Sheet<'a>>> {
    let mut remarks = Remarks::default();
    let (length, has_mark) = (bytes.len(), bytes.starts_with("\u{feff}".as_bytes()));
    let text = decode::decode(bytes, options.encoding, &mut remarks)?;
    let is_marked = has_mark || text.len() != length;
    markup::refuse(&text)?;
    let mut sheet = match json::unwrap(&text) {
        Some(json) => Sheet::new(Body::Rows(json::rows(json, &mut remarks)?), Dialect::Json)?,
        None => {
            size::ROWS.check(memchr::memchr_iter(b'\n', text.as_bytes()).count())?;
            let separator = options.separator.unwrap_or_else(|| delimited::find_separator(&text));
            Sheet::new(Body::Text(text, separator), Dialect::Delimited(separator))?
        }
    };
    (sheet.remarks, sheet.is_marked) = (remarks, is_marked);
    Ok(vec![sheet])
}
