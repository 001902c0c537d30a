//! One table, from its rows to one entry per period and unit.

use super::entry::{self, Entry, period_at};
use super::layout::Layout;
use super::scan::{Scanned, scan};
use super::{Shared, blank_keys, breakdown, describe, timing, total_units};
use crate::container::Sheet;
use crate::error::{Error, Result};
use crate::header::{Header, Role};
use crate::options::{Missing, NegativeSpend, ReadOptions};
use crate::remarks::{Remarks, RowTally};
use crate::text::{counted, quoted};

/// What is still needed of a table once its rows are entries.
pub(super) struct Table {
    pub file: String,
    pub sheet: Option<String>,
    pub place: String,
    /// Its file's name without the ending, or its sheet's.
    pub own_name: String,
    pub dated: bool,
    pub is_export: bool,
    pub missing: Option<Missing>,
    pub by: Option<String>,
    pub spend: String,
    pub sales: String,
    /// Whether the outcome is a count or a value, if its header was recognised and not named.
    pub counts: Option<bool>,
    /// The header of periods that may be no more than each campaign's start.
    pub doubtful_period: Option<(String, Role)>,
    pub remarks: Remarks,
}

impl Table {
    pub fn error(&self, error: Error) -> Error {
        error.in_file(&self.file, self.sheet.as_deref())
    }

    pub fn new(file: &str, sheet: &Sheet, own_name: &str, layout: &Layout, options: &ReadOptions) -> Self {
        let text = |column: usize| layout.headers[column].text.clone();
        let only = |headers: Vec<&Header>| if let [header] = headers[..] { header.text.clone() } else { String::new() };
        let is_named = |header: &Header| {
            options.sales.iter().any(|name| !crate::header::matching(std::slice::from_ref(header), name).is_empty())
        };
        let doubtful =
            layout.period.filter(|period| !period.named && matches!(period.role, Role::Start | Role::ReportStart));
        Self {
            file: file.to_owned(),
            sheet: sheet.name.clone(),
            place: sheet.place(file),
            own_name: own_name.to_owned(),
            dated: false,
            is_export: layout.is_export(),
            missing: options.missing,
            by: layout.by.map(text),
            spend: only(layout.spend_headers()),
            sales: only(layout.sales_headers()),
            counts: layout
                .sales_headers()
                .first()
                .filter(|header| !is_named(header))
                .and_then(|h| h.outcome_rank())
                .map(|rank| rank.0),
            doubtful_period: doubtful.map(|period| (text(period.column), period.role)),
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
            scan(sheet, layout, options, shared, &self.place, &mut remarks)?;
        blank_keys::settle(&mut entries, layout, &shared.units, (&mut totals, &mut texts), &mut remarks)?;
        let in_period_column = |error: Error| match layout.period {
            Some(period) => error.in_column(&layout.headers[period.column].text),
            None => error,
        };
        self.dated =
            timing::place_in_time(&mut entries, &periods, layout, options, &mut remarks).map_err(in_period_column)?;
        entry::sort(&mut entries);
        let merged = breakdown::merge(&mut entries, options.add_duplicates == Some(true), &mut totals)?;
        describe::merging(self.dated, &merged, entries.len(), sheet, layout, &mut remarks)?;
        total_units::drop(&mut entries, &shared.units, &mut remarks);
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
        shared: &Shared,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let (mut zeroed, mut zeroed_units) = (RowTally::default(), Vec::new());
        let all_negative = !entries.iter().any(|entry| entry.spend > 0.0);
        let flips = rule == Some(NegativeSpend::Flip) && entry::Sum::of(&*entries).spend < 0.0;
        for entry in entries {
            match rule {
                _ if flips => entry.spend = 0.0 - entry.spend,
                Some(NegativeSpend::Zero) if entry.spend < 0.0 => {
                    entry.spend = 0.0;
                    zeroed.add(entry.row);
zeroed_units.push(shared.units.name(entry.unit));
                }
                _ => {}
            }
            if entry.spend < 0.0 {
                let (unit, period) = (quoted(shared.units.name(entry.unit)), period_at(entry.position(), self.dated));
                let flipped = if flips { " once its sign is flipped" } else { "" };
                let remedy = if all_negative {
                    "If costs are written with a minus, give --negative-spend flip."
                } else {
                    "Book a credit in the period that it belongs to, or give --negative-spend zero."
                };
                let cause = format!("the spend of {unit} in period {period} is negative{flipped}, {}", entry.spend);
                return Err(Error::input(cause)
                    .advise(remedy)
                    .settled_by("negative-spend")
                    .at_row(entry.row)
                    .in_column(&self.spend));
            }
        }
        if let Some(rows) = zeroed.describe("row") {
            remarks.note("negative_spend_as_zero", format!("counted negative spend as zero in {rows}")).about(zeroed_units);
        }
        Ok(())
    }
}
