//! Notes and warnings, gathered while reading.

use allocade::{Level, Remark};

use crate::text::{counted, some_of, terminal_text};

/// Each has a code that programs may rely on; `docs/input.md` lists them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Remarks(pub Vec<Remark>);

impl Remarks {
    pub fn note(&mut self, code: &'static str, text: impl AsRef<str>) -> &mut Self {
        self.0.push(Remark::note(code, terminal_text(text.as_ref()).into_owned()));
        self
    }

    pub fn warn(&mut self, code: &'static str, text: impl AsRef<str>) -> &mut Self {
        self.0.push(Remark::warning(code, terminal_text(text.as_ref()).into_owned()));
        self
    }

    /// Names the units that the latest remark is about.
    pub fn about<'a>(&mut self, units: impl IntoIterator<Item = &'a str>) {
        if let Some(latest) = self.0.last_mut() {
            latest.units = units.into_iter().map(str::to_owned).collect();
            latest.units.sort_unstable();
            latest.units.dedup();
        }
    }

    pub fn extend(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Takes over the remarks about one table.
    pub fn absorb(&mut self, place: &str, mut other: Self) {
        other.0.iter_mut().for_each(|remark| remark.text = format!("{}: {}", terminal_text(place), remark.text));
        self.extend(other);
    }

    pub fn notes(&self) -> Vec<String> {
        texts(&self.0, Level::Note)
    }

    pub fn warnings(&self) -> Vec<String> {
        texts(&self.0, Level::Warning)
    }
}

pub(crate) fn texts(remarks: &[Remark], level: Level) -> Vec<String> {
    remarks.iter().filter(|remark| remark.level == level).map(|remark| remark.text.clone()).collect()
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
