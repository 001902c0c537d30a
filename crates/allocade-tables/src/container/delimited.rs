//! CSV and its relatives.
//!
//! The `csv` crate is not used here: it takes a quote after a space for text, and lets a quote that is never closed
//! swallow the rest of the file without a word. People type both.

use std::borrow::Cow;
use std::ops::ControlFlow;

use crate::cell::Cell;
use crate::error::{Error, Result};
use crate::size;
use crate::text::needs_formula_guard;
use crate::value::is_number;

pub(super) const SEPARATORS: [u8; 4] = *b"\t;|,";

const NO_SEPARATOR: u8 = 0x1f;

/// The separator that a `sep=` line states, or else the one that gives the most rows as wide as a row of words.
pub(super) fn find_separator(text: &str) -> u8 {
    let first_line = text.trim_start_matches(['\u{feff}', '"']).split(['\n', '\r']).next().unwrap_or_default();
    if let [b's' | b'S', b'e' | b'E', b'p' | b'P', b'=', separator] | [b's', b'e', b'p', b'=', separator, b'"'] =
        *first_line.as_bytes()
        && separator.is_ascii()
    {
        return separator;
    }
    let sample = &text[..text.floor_char_boundary(1 << 20)];
    let best = SEPARATORS.into_iter().rev().map(|separator| (fit(sample, separator), separator)).max_by_key(|s| s.0);
    let goes_on = text.trim_start_matches('\u{feff}').starts_with('"') && !first_line.contains('"');
    let is_one_cell = !goes_on && !first_line.contains(SEPARATORS.map(char::from));
    match best {
        Some(((1.., _), separator)) => separator,
        // A list of names under one header, in which any character is part of a name.
        _ if is_one_cell && crate::header::is_known(first_line) => NO_SEPARATOR,
        Some((fit, separator)) if fit > (0, 0) => separator,
        // Columns lined up with spaces, as printed tables are. A list of names alone has no numbers to show that.
        _ if fit(sample, b' ').0 >= 3 && sample.contains(|c: char| c.is_ascii_digit()) => b' ',
        _ => b',',
    }
}

/// How many known headers the best row has when split by this separator, and how many rows are as wide as it is.
fn fit(sample: &str, separator: u8) -> (usize, usize) {
    let mut rows: Vec<(usize, usize)> = Vec::new();
    // A stray quote ends the sample early; it is reported when the file is read.
    let _ = scan(sample, separator, |_, cells| {
        if cells.iter().any(|cell| !cell.is_empty()) {
            let looked_at = if rows.len() < 60 && cells.len() > 1 { &cells[..cells.len().min(100)] } else { &[] };
            rows.push((looked_at.iter().filter(|cell| crate::header::is_known(&cell.text())).count(), cells.len()));
        }
        Ok(if rows.len() < 200 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    });
    let as_wide = |width: usize| rows.iter().filter(|row| row.1 == width).count();
    let split = rows.iter().filter(|row| row.1 > 1);
    // Without a header that it splits, a separator must at least split most rows.
    let fits = split.map(|&(known, width)| (if known > 1 { known } else { 0 }, as_wide(width)));
    fits.filter(|&(known, count)| known > 0 || 2 * count > rows.len()).max().unwrap_or_default()
}

pub(super) fn scan(
    text: &str,
    separator: u8,
    mut visit: impl FnMut(u32, &[Cell]) -> Result<ControlFlow<()>>,
) -> Result<()> {
    let mut reader = Reader { text, separator, at: 0, line: 1 };
    let mut cells = Vec::new();
    while reader.at < text.len() {
        let line = reader.line;
        size::ROWS.check(line)?;
        reader.record(&mut cells).map_err(|error| error.at_row(line))?;
        if reader.line > line + 1 {
            refuse_swallowed_rows(&cells, separator).map_err(|error| error.at_row(line))?;
        }
        if let Some(inner) = split_again(&cells, separator) {
            cells = inner;
        }
        if visit(line, &cells)?.is_break() {
            break;
        }
    }
    Ok(())
}

/// The cells of each row up to `last` as they are written: untrimmed at their ends, and with any guard.
pub(super) fn scan_verbatim(
    text: &str,
    separator: u8,
    last: u32,
    mut visit: impl FnMut(u32, &[Cow<str>]),
) -> Result<()> {
    let mut reader = Reader { text, separator, at: 0, line: 1 };
    let mut cells = Vec::new();
    while reader.at < text.len() && reader.line <= last {
        let line = reader.line;
        reader.record_of(&mut cells, |text| text)?;
        // A row in one cell is split again, and so is not as it was written.
        if cells.len() > 1 {
            visit(line, &cells);
        }
    }
    Ok(())
}

/// Two stray quotes in one column make a single cell of the rows between them.
fn refuse_swallowed_rows(cells: &[Cell], separator: u8) -> Result<()> {
    let holds_rows = |cell: &Cell| {
        let text = cell.text();
        let (breaks, parts) = (line_breaks(&text) as usize, || text.split(char::from(separator)));
        let has_number = parts().flat_map(str::lines).any(|part| is_number(&Cell::from_text(part)));
        breaks > 0 && parts().count() - 1 == breaks * (cells.len() - 1) && has_number
    };
    if cells.len() > 1 && cells.iter().any(holds_rows) {
        return Err(Error::input("a quotation mark here seems to swallow the rows below").advise("Close or remove it."));
    }
    Ok(())
}

/// A spreadsheet that opened the file with the wrong separator saves a whole row as one cell in quotes.
fn split_again(cells: &[Cell], separator: u8) -> Option<Vec<Cell<'static>>> {
    let [Cell::Text(text)] = cells else { return None };
    let count = text.matches(char::from(separator)).count();
    if separator == b' ' || count < if text.contains('"') { 1 } else { 3 } {
        return None;
    }
    let (mut reader, mut inner) = (Reader { text, separator, at: 0, line: 1 }, Vec::new());
    reader.record(&mut inner).ok()?;
    (reader.at == text.len()).then(|| inner.iter().map(Cell::to_static).collect())
}

struct Reader<'a> {
    text: &'a str,
    separator: u8,
    at: usize,
    line: u32,
}

impl<'a> Reader<'a> {
    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    fn skip_spaces(&mut self) {
        while self.peek() == Some(b' ') {
            self.at += 1;
        }
    }

    fn record(&mut self, cells: &mut Vec<Cell<'a>>) -> Result<()> {
        self.record_of(cells, unguarded)
    }

    fn record_of<T>(&mut self, cells: &mut Vec<T>, cell: impl Fn(Cow<'a, str>) -> T) -> Result<()> {
        cells.clear();
        // Files that were joined end to end have a byte-order mark at the start of each part.
        while self.text.as_bytes()[self.at..].starts_with("\u{feff}".as_bytes()) {
            self.at += 3;
        }
        loop {
            self.skip_spaces();
            let quoted = if self.peek() == Some(b'"') { self.quoted()? } else { None };
            cells.push(cell(quoted.unwrap_or_else(|| Cow::Borrowed(self.plain()))));
            size::COLUMNS.check(cells.len())?;
            let end = self.peek();
            self.at += usize::from(end.is_some());
            if end != Some(self.separator) {
                self.at += usize::from(end == Some(b'\r') && self.peek() == Some(b'\n'));
                self.line += 1;
                return Ok(());
            }
        }
    }

    #[inline]
    fn plain(&mut self) -> &'a str {
        let (start, rest) = (self.at, &self.text.as_bytes()[self.at..]);
        self.at += memchr::memchr3(self.separator, b'\n', b'\r', rest).unwrap_or(rest.len());
        &self.text[start..self.at]
    }

    fn ends_cell(&self, byte: u8) -> bool {
        byte == self.separator || byte == b'\n' || byte == b'\r'
    }

    /// A cell in quotes, or `None` if the quotes are part of its text, as in `"Best" deals`.
    fn quoted(&mut self) -> Result<Option<Cow<'a, str>>> {
        let (bytes, start) = (self.text.as_bytes(), self.at + 1);
        let (mut end, mut escapes) = (start, false);
        loop {
            end += memchr::memchr(b'"', &bytes[end..]).ok_or_else(unclosed)?;
            if bytes.get(end + 1) != Some(&b'"') {
                break;
            }
            (end, escapes) = (end + 2, true);
        }
        let inner = &self.text[start..end];
        let breaks = memchr::memchr2(b'\n', b'\r', inner.as_bytes()).map_or(0, |_| line_breaks(inner));
        self.at = end + 1;
        if self.separator != b' ' {
            self.skip_spaces();
        }
        let closed = self.peek().is_none_or(|byte| self.ends_cell(byte) || byte == 0x1a);
        if breaks > 0 && !closed {
            return Err(unclosed());
        }
        if !closed {
            self.at = start - 1;
            return Ok(None);
        }
        self.line += breaks;
        Ok(Some(if escapes { Cow::Owned(inner.replace("\"\"", "\"")) } else { Cow::Borrowed(inner) }))
    }
}

fn line_breaks(text: &str) -> u32 {
    (text.matches(['\n', '\r']).count() - text.matches("\r\n").count()) as u32
}

fn unclosed() -> Error {
    Error::input("a quotation mark is opened and never closed")
        .advise("Close or remove it. If the file was cut short, download it again.")
}

/// Takes off what keeps a spreadsheet from running or changing text: the apostrophe in `'=x`, or `="007"`.
#[inline]
fn unguarded(text: Cow<'_, str>) -> Cell<'_> {
    let inner = match text.as_bytes().first() {
        Some(b'\'') if needs_formula_guard(&text) => Some(&text[1..]),
        Some(b'=') => text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).filter(|s| !s.contains('"')),
        _ => None,
    };
    match inner {
        Some(inner) => Cell::from_text(inner.to_owned()),
        None => Cell::from_text(text),
    }
}
