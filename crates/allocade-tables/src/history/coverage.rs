//! The days that a report says it covers: in a title, or in columns such as `Reporting ends`.

use super::layout::Layout;
use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::header::{Header, Role};
use crate::value::{WrittenPeriod, day_number};

/// What the first and the last day may be. `03/04/2026` gives two of each, and the periods tell which is meant.
#[derive(Debug, Default)]
pub(super) struct Coverage {
    pub first: Vec<i32>,
    pub last: Vec<i32>,
}

impl Coverage {
    pub fn of(sheet: &Sheet, layout: &Layout) -> Self {
        let mut coverage = Self::default();
        for row in &sheet.head[..layout.rows_above - 1] {
            let texts: Vec<String> = row.cells.iter().filter(|cell| !cell.is_empty()).take(8).map(Cell::name).collect();
            // Without quotes, `May 4, 2026 - Nov 20, 2026` falls into several cells, and a label may have its own.
            for text in texts.iter().cloned().chain([texts.join(", "), texts.join(": ")]) {
                coverage.read_title(&text);
            }
        }
        let below = &sheet.head[layout.rows_above..];
        for column in layout.other_columns() {
            let header = &layout.headers[column];
            let mut cells = below.iter().map(|row| cell_at(&row.cells, column)).filter(|cell| !cell.is_empty());
            if (header.is(Role::ReportStart) || header.is(Role::ReportEnd))
                && let Some(only) = cells.next().filter(|first| cells.all(|cell| cell == *first))
            {
                coverage.read_end(header, only);
            }
        }
        coverage
    }

    fn read_title(&mut self, text: &str) {
        let text = text.trim_matches(['#', ' ', '.']);
        if let Some((label, rest)) = text.split_once(':') {
            self.read_end(&Header::new(label), &Cell::from_text(rest));
        }
        // The range may follow any words, and may stand in brackets.
        let starts = text.match_indices([' ', ':', '(']).map(|(at, _)| at + 1).take(20);
        let range = |start: usize| {
            let rest = text[start..].split([')', '(']).next()?;
            let pair = rest.match_indices([',', '-']).map(|(at, _)| (&rest[..at], &rest[at + 1..]));
            let days = |text: &str| WrittenPeriod::parse(&Cell::from_text(text)).map(|written| written.start.days());
            let written =
                WrittenPeriod::parse(&Cell::from_text(rest)).and_then(|w| Some((w.start.days(), w.end?.days())));
            let mut ranges = written.into_iter().chain(pair.filter_map(|(a, b)| days(a).zip(days(b))));
            ranges.find(|(first, last)| !first.is_empty() && !last.is_empty())
        };
        if let Some((first, last)) = std::iter::once(0).chain(starts).find_map(range) {
            self.first.extend(first.into_iter().map(day_number));
            self.last.extend(last.into_iter().map(day_number));
        }
    }

    fn read_end(&mut self, label: &Header, cell: &Cell) {
        let days = WrittenPeriod::parse(cell).into_iter().flat_map(|written| written.start.days()).map(day_number);
        if label.is(Role::ReportStart) || label.is(Role::Start) {
            self.first.extend(days);
        } else if label.is(Role::End) {
            self.last.extend(days);
        }
    }
}
