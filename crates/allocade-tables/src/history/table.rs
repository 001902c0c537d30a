//! One table, from its rows to one entry per period and unit.

use super::entry::{self, Entry, period_at};
use super::join::Member;
use super::layout::{Layout, Part};
use super::scan::{Scanned, scan};
use super::{Headers, Shared, blank_keys, breakdown, describe, one_total, timing, total_periods, total_units};
use crate::container::Sheet;
use crate::download::CutEnd;
use crate::error::{Error, Result};
use crate::header::{Header, Role, is_same_name};
use crate::options::{Missing, NegativeSpend, ReadOptions};
use crate::remarks::{Remarks, RowTally};
use crate::text::{counted, quoted};

/// What is still needed of a table once its rows are entries.
pub(super) struct Table {
    /// Its place among all tables.
    pub index: u16,
    pub file: String,
    pub sheet: Option<String>,
    pub place: String,
    /// Its file's name without the ending, or its sheet's.
    pub own_name: String,
    pub dated: bool,
    pub is_export: bool,
    pub has_channels: bool,
    /// Whether the header of its periods says that they are the ends of weeks, or that they are their starts.
    pub names_week_end: bool,
    pub names_week_start: bool,
    pub headers: Headers,
    pub missing: Option<Missing>,
    pub by: Option<String>,
    pub spend: String,
    pub sales: String,
    /// Whether the outcome is a count or a value, if its header was recognised and not named.
    pub counts: Option<bool>,
    /// The header of periods that may be no more than each campaign's start.
    pub doubtful_period: Option<(String, Role)>,
    pub member: Option<Member>,
    pub remarks: Remarks,
}

impl Table {
    pub fn error(&self, error: Error) -> Error {
        error.in_file(&self.file, self.sheet.as_deref())
    }

    pub fn new(index: u16, file: &str, sheet: &Sheet, own_name: &str, layout: &Layout, options: &ReadOptions) -> Self {
        let text = |column: usize| layout.headers[column].text.clone();
        let only = |part: Part| <[String; 1]>::try_from(layout.texts_of(part)).map_or(String::new(), |[text]| text);
        let is_named = |header: &Header| options.sales.iter().any(|name| is_same_name(name, &header.text));
        let period_is = |role: Role| layout.period.is_some_and(|period| layout.headers[period.column].is(role));
        let doubtful =
            layout.period.filter(|period| !period.named && matches!(period.role, Role::Start | Role::ReportStart));
        Self {
            index,
            file: file.to_owned(),
            sheet: sheet.name.clone(),
            place: sheet.place(file),
            own_name: own_name.to_owned(),
            dated: false,
            is_export: layout.is_export(),
            has_channels: layout.has_channels(),
            names_week_end: layout.names_week_end(sheet),
            names_week_start: period_is(Role::WeekStart) || period_is(Role::ReportStart),
            headers: Headers {
                unit: layout.texts(layout.unit.clone()),
                spend: layout.texts_of(Part::Spend),
                sales: layout.texts_of(Part::Sales),
            },
            missing: options.missing,
            by: layout.by.map(text),
            spend: only(Part::Spend),
            sales: only(Part::Sales),
            counts: layout
                .headers_of(Part::Sales)
                .first()
                .filter(|header| !is_named(header))
                .and_then(|header| header.counts()),
            doubtful_period: doubtful.map(|period| (text(period.column), period.role)),
            member: None,
            remarks: Remarks::default(),
        }
    }

    /// The table's entries, sorted.
    pub fn read(
        &mut self,
        sheet: &Sheet,
        layout: &Layout,
        options: &ReadOptions,
        shared: &mut Shared,
    ) -> Result<Vec<Entry>> {
        let mut remarks = sheet.remarks.clone();
        remarks.note("columns_used", describe::columns_used(layout));
        remarks.extend(layout.remarks.clone());
        let Scanned { mut entries, periods, mut totals, mut texts } =
            scan(sheet, layout, options, shared, self, &mut remarks)?;
        blank_keys::settle(&mut entries, layout, &shared.units, (&mut totals, &mut texts), &mut remarks)?;
        let in_period_column = |error: Error| match layout.period {
            Some(period) => error.in_column(&layout.headers[period.column].text),
            None => error,
        };
        let (dated, short) = timing::place_in_time(&mut entries, &periods, sheet, layout, options, &mut remarks)
            .map_err(in_period_column)?;
        self.dated = dated;
        entry::sort(&mut entries);
        if let Some(layout) = one_total::find(&entries, sheet, layout)? {
            drop(entries);
            self.has_channels = true;
            return self.read(sheet, &layout, options, shared);
        }
        total_periods::drop(&mut entries, layout, &shared.details, dated, &mut remarks);
        entries
            .chunk_by(Entry::same_cell)
            .filter(|run| run.len() > 1)
            .for_each(|run| shared.sightings.merge(run, false));
        let add_duplicates = options.add_duplicates == Some(true);
        let merged = breakdown::merge(&mut entries, layout, add_duplicates, &mut shared.details, &mut totals)?;
        if !layout.purpose.is_join() {
            describe::channels(&merged, layout, options, &mut remarks);
        }
        describe::merging(self.dated, &merged, entries.len(), sheet, layout, &mut remarks)?;
        total_units::drop(&mut entries, &shared.units, &mut remarks);
        let end = entries.iter().map(Entry::position).max().filter(|_| !self.names_week_end);
        let cut = short.iter().find(|short| Some(short.0) == end);
        shared.cut_ends.extend(cut.map(|&(start, days)| CutEnd::new(self.index, start, days, &entries)));
        if options.keep_partial != Some(true) {
            entries.retain(|entry| short.iter().all(|short| short.0 != entry.position()));
        }
        if self.dated {
            timing::warn_of_slower_units(&entries, &shared.units, &mut remarks);
        }
        self.settle_negative_spend(&mut entries, options.negative_spend, shared, &mut remarks)?;
        let titles =
            (layout.rows_above > 1).then(|| format!("{} above the header", counted(layout.rows_above - 1, "row")));
        let skipped = [
            titles.filter(|_| !layout.is_wide()),
            totals.describe("total"),
            texts.describe("row").map(|rows| rows + " with no figures"),
        ];
        let skipped: Vec<String> = skipped.into_iter().flatten().collect();
        if !skipped.is_empty() {
            remarks.note("rows_skipped", format!("skipped {}", skipped.join("; ")));
        }
        if entries.is_empty() {
            remarks.warn("no_figures", "there are no figures under the header");
        }
        self.remarks = remarks;
        Ok(entries)
    }

    fn settle_negative_spend(
        &self,
        entries: &mut [Entry],
        rule: Option<NegativeSpend>,
        shared: &mut Shared,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let (mut zeroed, mut zeroed_units) = (RowTally::default(), Vec::new());
        let all_negative = !entries.iter().any(|entry| entry.spend > 0.0);
        let flips = rule == Some(NegativeSpend::Flip) && entry::Sum::of(&*entries).spend < 0.0;
        for entry in entries.iter_mut().filter(|entry| flips || entry.spend < 0.0 || entry.has(Entry::DETAILED)) {
            let mut lowest = 0.0_f64;
            shared.details.change_spend(entry, |spend| {
                let spend = if flips { 0.0 - spend } else { spend };
                lowest = lowest.min(spend);
                if spend < 0.0 { 0.0 } else { spend }
            });
            if lowest < 0.0 && rule == Some(NegativeSpend::Zero) {
                zeroed.add(entry.row);
                zeroed_units.push(shared.units.name(entry.unit));
            } else if lowest < 0.0 {
                let (unit, period) = (quoted(shared.units.name(entry.unit)), period_at(entry.position(), self.dated));
                let unit = if self.has_channels { "a channel".to_owned() } else { unit };
                let flipped = if flips { " once its sign is flipped" } else { "" };
                let remedy = if all_negative {
                    "If costs are written with a minus, give --negative-spend flip."
                } else {
                    "Book a credit in the period that it belongs to, or give --negative-spend zero."
                };
                let cause = format!("the spend of {unit} in period {period} is negative{flipped}, {lowest}");
                return Err(Error::input(cause)
                    .advise(remedy)
                    .settled_by("negative-spend")
                    .at_row(entry.row)
                    .in_column(&self.spend));
            }
        }
        if let Some(rows) = zeroed.describe("row") {
            remarks
                .note("negative_spend_as_zero", format!("counted negative spend as zero in {rows}"))
                .about(zeroed_units);
        }
        Ok(())
    }
}
