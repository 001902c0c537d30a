//! Notes and warnings, gathered while reading.

use crate::text::{counted, some_of, terminal_text};

#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, text: impl AsRef<str>) {
        self.notes.push(terminal_text(text.as_ref()).into_owned());
    }

    pub fn warn(&mut self, text: impl AsRef<str>) {
        self.warnings.push(terminal_text(text.as_ref()).into_owned());
    }

    pub fn extend(&mut self, other: Self) {
        self.notes.extend(other.notes);
        self.warnings.extend(other.warnings);
    }

    /// Takes over the remarks about one table.
    pub fn absorb(&mut self, place: &str, other: Self) {
        other.notes.into_iter().for_each(|note| self.note(format!("{place}: {note}")));
        other.warnings.into_iter().for_each(|warning| self.warn(format!("{place}: {warning}")));
    }
}

/// Counts rows that had the same fate, and keeps the lowest few numbers to show.
#[derive(Debug, Clone, Default)]
pub(crate) struct RowTally {
    count: usize,
    lowest: Vec<u32>,
}

impl RowTally {
    const SHOWN: usize = 3;

    pub fn add(&mut self, row: u32) {
        self.count += 1;
        if let Err(place) = self.lowest.binary_search(&row) {
            self.lowest.insert(place, row);
            self.lowest.truncate(Self::SHOWN + 1);
        }
    }

    /// `2 total rows (rows 44, 45)`, unless there are none.
    pub fn describe(&self, noun: &str) -> Option<String> {
        let numbers = some_of(self.lowest.iter().take(Self::SHOWN).map(u32::to_string), Self::SHOWN);
        let plural = if self.lowest.len() > 1 { "s" } else { "" };
        let more = if self.lowest.len() > Self::SHOWN { ", …" } else { "" };
        (self.count > 0).then(|| format!("{} (row{plural} {numbers}{more})", counted(self.count, noun)))
    }
}
