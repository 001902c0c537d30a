//! One cell of a table, whatever file it came from.

use std::borrow::Cow;

use jiff::civil::Date;

use crate::text::tidy;

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell<'a> {
    Empty,
    /// Trimmed, and never empty.
    Text(Cow<'a, str>),
    Number(f64),
    /// A number that a workbook shows as a percentage: 0.4 for `40%`.
    Percent(f64),
    Date(Date),
}

impl<'a> Cell<'a> {
    #[inline]
    pub fn from_text(text: impl Into<Cow<'a, str>>) -> Self {
        let text = match text.into() {
            Cow::Borrowed(text) => Cow::Borrowed(trim(text)),
            Cow::Owned(text) if trim(&text).len() == text.len() => Cow::Owned(text),
            Cow::Owned(text) => Cow::Owned(trim(&text).to_owned()),
        };
        if text.is_empty() { Self::Empty } else { Self::Text(text) }
    }

    /// A number as programs write it, or else text. An ID may have more digits than a float keeps, and stays text.
    pub fn from_literal(text: &str) -> Self {
        let is_long = text.len() > 15 && text.bytes().all(|byte| byte.is_ascii_digit());
        text.parse().ok().filter(|_| !is_long).map_or_else(|| Self::from_text(text.to_owned()), Self::Number)
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    pub fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Empty => Cow::Borrowed(""),
            Self::Text(text) => Cow::Borrowed(text),
            Self::Number(number) => Cow::Owned(number.to_string()),
            Self::Percent(share) => Cow::Owned(format!("{}%", (share * 1e12).round() / 1e10)),
            Self::Date(date) => Cow::Owned(date.to_string()),
        }
    }

    /// The cell as the name of something.
    pub fn name(&self) -> String {
        tidy(&self.text()).into_owned()
    }

    pub fn to_static(&self) -> Cell<'static> {
        match self {
            Self::Empty => Cell::Empty,
            Self::Text(text) => Cell::Text(Cow::Owned(text.to_string())),
            Self::Number(number) => Cell::Number(*number),
            Self::Percent(share) => Cell::Percent(*share),
            Self::Date(date) => Cell::Date(*date),
        }
    }
}

#[inline]
fn trim(text: &str) -> &str {
    match text.as_bytes() {
        [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => text,
        [] => text,
        _ => text.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\x1a' | '\u{feff}' | '\u{200b}')),
    }
}

/// The cell in a column of a row that may end before it.
pub(crate) fn cell_at<'r, 'a>(cells: &'r [Cell<'a>], column: usize) -> &'r Cell<'a> {
    cells.get(column).unwrap_or(&Cell::Empty)
}

/// Whether the cell is empty, or holds the dashes that exports put in empty cells.
pub(crate) fn is_blank(cell: &Cell) -> bool {
    match cell {
        Cell::Text(text) => text.chars().all(is_dash),
        other => other.is_empty(),
    }
}

pub(crate) fn is_dash(c: char) -> bool {
    matches!(c, '-' | '\u{2010}'..='\u{2015}' | '−')
}

/// The names in these columns, joined. It is empty if all of them are blank.
pub(crate) fn joined_name(cells: &[Cell], columns: &[usize]) -> String {
    let named = columns.iter().map(|&column| cell_at(cells, column)).filter(|cell| !is_blank(cell));
    named.map(Cell::name).collect::<Vec<_>>().join(" / ")
}

pub(crate) fn different_names<'a>(rows: impl Iterator<Item = &'a Row>, columns: &[usize]) -> usize {
    rows.map(|row| joined_name(&row.cells, columns)).collect::<foldhash::HashSet<_>>().len()
}

/// Whether the cell could be part of a line drawn across a table, or of a code fence around it.
pub(crate) fn is_rule(cell: &Cell) -> bool {
    let text = cell.text();
    text.starts_with("```") || text.chars().all(|c| matches!(c, '-' | '=' | '_' | ':' | '+'))
}

#[derive(Debug, Clone)]
pub(crate) struct Row {
    pub number: u32,
    pub cells: Vec<Cell<'static>>,
}
