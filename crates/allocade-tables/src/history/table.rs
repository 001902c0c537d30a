//! One table, from its rows to one entry per period and unit.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use super::breakdown::{self, Merged};
use super::entry::{self, Entry, period_at};
use super::layout::Layout;
use super::scan::{Scanned, scan};
use super::{Shared, blank_keys, total_units};
use crate::container::{Cell, Sheet, cell_at};
use crate::error::{Error, Result};
use crate::header::{Header, Role, listed};
use crate::options::{Missing, NegativeSpend, ReadOptions};
use crate::remarks::{Remarks, RowTally};
use crate::text::{counted, quoted, some_of};
use crate::value::{PeriodCell, Timeline, date_of, is_number};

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
        remarks.note(columns_used(layout));
        remarks.extend(layout.remarks.clone());
        let Scanned { mut entries, periods, mut totals, mut texts } =
            scan(sheet, layout, options, shared, &self.place, &mut remarks)?;
        blank_keys::settle(&mut entries, layout, &shared.units, (&mut totals, &mut texts), &mut remarks)?;
        let in_period_column = |error: Error| match layout.period {
            Some(period) => error.in_column(&layout.headers[period.column].text),
            None => error,
        };
        self.dated = place_in_time(&mut entries, &periods, layout, options, &mut remarks).map_err(in_period_column)?;
        entry::sort(&mut entries);
        let merged = breakdown::merge(&mut entries, options.add_duplicates == Some(true), &mut totals)?;
        self.describe_merging(&merged, entries.len(), sheet, layout, &mut remarks)?;
        total_units::drop(&mut entries, &shared.units, &mut remarks);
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
            remarks.note(format!("skipped {}", skipped.join("; ")));
        }
        if entries.is_empty() {
            remarks.warn("there are no figures under the header");
        }
        self.remarks = remarks;
        Ok(entries)
    }

    fn describe_merging(
        &self,
        merged: &Merged,
        cells: usize,
        sheet: &Sheet,
        layout: &Layout,
        remarks: &mut Remarks,
    ) -> Result<()> {
        if let Some(rows) = merged.duplicates.describe("duplicate") {
            remarks.warn(format!("left out {rows} of other rows; if they are separate amounts, give --duplicates add"));
        }
        if let Some(rows) = merged.unequal.describe("subtotal") {
            remarks.warn(format!("used {rows} in place of rows that add up to something else"));
        }
        let columns = differing_columns(sheet, layout, &merged.split.1)?;
        let is_calendar =
            |header: &&&Header| [Role::Year, Role::Quarter, Role::Month].iter().any(|&role| header.is(role));
        if let Some(header) = columns.iter().find(is_calendar).filter(|_| !self.dated) {
            return Err(Error::input(format!("the same periods come back under each {}", quoted(&header.text)))
                .advise("Use dates, or number the periods on without starting again."));
        }
        let is_explained = !columns.is_empty() || layout.measure.is_some();
        if !columns.is_empty() {
            let names_units = columns.iter().any(|header| header.is(Role::Unit));
            let hint = if names_units { "; to keep them apart, repeat --unit or give --by" } else { "" };
            remarks.note(format!("added up the rows of a period and unit over {}{hint}", listed(columns)));
        }
        let split = merged.split.1.first().copied();
        if let Some((first, second)) = split.filter(|_| is_explained && 2 * merged.alike > merged.split.0) {
            remarks.warn(format!("rows such as {first} and {second} have the same figures and were added up; if they repeat each other, remove one"));
        }
        let (count, rows) = match merged.unexplained {
            (count, rows) if is_explained => (count, rows),
            (count, rows) => (count + merged.split.0, rows.or(split)),
        };
        // Where nearly all are split into neighbouring rows, the export lacks a column. Otherwise downloads may overlap.
        match rows {
            Some((first, second)) if 10 * count > 9 * cells && self.dated && second - first <= 2 => {
                remarks.note("added up the rows of each period and unit, which no column tells apart");
            }
            Some(rows) => remarks.warn(unexplained(count, rows)),
            None => {}
        }
        Ok(())
    }

    fn settle_negative_spend(
        &self,
        entries: &mut [Entry],
        rule: Option<NegativeSpend>,
        shared: &Shared,
        remarks: &mut Remarks,
    ) -> Result<()> {
        let mut zeroed = RowTally::default();
        let all_negative = !entries.iter().any(|entry| entry.spend > 0.0);
        let flips = rule == Some(NegativeSpend::Flip) && entry::Sum::of(&*entries).spend < 0.0;
        for entry in entries {
            match rule {
                _ if flips => entry.spend = 0.0 - entry.spend,
                Some(NegativeSpend::Zero) if entry.spend < 0.0 => {
                    entry.spend = 0.0;
                    zeroed.add(entry.row);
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
        zeroed
            .describe("row")
            .into_iter()
            .for_each(|rows| remarks.note(format!("counted negative spend as zero in {rows}")));
        Ok(())
    }
}

fn unexplained(count: usize, (first, second): (u32, u32)) -> String {
    format!(
        "added up rows that have the same period and unit, such as rows {first} and {second} ({} in all); \
         if one replaces the other, remove the older",
        counted(count, "case")
    )
}

fn columns_used(layout: &Layout) -> String {
    let scaled = |header: &Header| match header.power {
        -6 => quoted(&header.text) + " (in millionths)",
        3 => quoted(&header.text) + " (times 1,000)",
        6 => quoted(&header.text) + " (times 1,000,000)",
        _ => quoted(&header.text),
    };
    let names = |columns: &mut dyn Iterator<Item = usize>| {
        let name = |column: usize| match layout.headers[column].text.as_str() {
            "" => format!("column {}", column + 1),
            text => quoted(text),
        };
        columns.map(name).collect::<Vec<_>>().join(" and ")
    };
    let period = layout.period.map_or_else(
        || "the headers".to_owned(),
        |period| names(&mut [Some(period.column), period.month, period.year].into_iter().flatten()),
    );
    let unit = match &layout.blocks[..] {
        _ if !layout.unit.is_empty() => names(&mut layout.unit.iter().copied()),
        [block] => format!("its name, {}", quoted(block.unit.as_deref().unwrap_or_default())),
        _ => "the headers".to_owned(),
    };
    let [spend, sales] =
        [layout.spend_headers(), layout.sales_headers()].map(|headers| some_of(headers.into_iter().map(scaled), 4));
    let by = layout.by.map_or_else(String::new, |by| format!("portfolio from {}; ", names(&mut [by].into_iter())));
    format!("{by}period from {period}; unit from {unit}; spend from {spend}; sales from {sales}")
}

/// Replaces the keys of period cells by places in time, and returns whether those are dates.
fn place_in_time(
    entries: &mut Vec<Entry>,
    cells: &[PeriodCell],
    layout: &Layout,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<bool> {
    // A date in a footer or a total has no say in how the column is read.
    let mut is_used = vec![false; cells.len()];
    entries.iter().for_each(|entry| is_used[entry.period as usize] = true);
    let keys: Vec<usize> = (0..cells.len()).filter(|&key| is_used[key]).collect();
    let role = layout.period.map_or(Role::Time, |period| period.role);
    let timeline = Timeline::of(&keys.iter().map(|&key| &cells[key]).collect::<Vec<_>>(), role, options, remarks)?;
    let mut positions = vec![0; cells.len()];
    keys.iter().zip(&timeline.positions).for_each(|(&key, &position)| positions[key] = position);
    entries.iter_mut().for_each(|entry| entry.set_position(positions[entry.period as usize]));
    for (position, length, usual) in short_ends(&timeline) {
        let short = format!(
            "the period from {} has {} in place of {usual}",
            date_of(position),
            counted(length as usize, "day")
        );
        if options.keep_partial == Some(true) {
            remarks.warn(format!("{short}, and was kept"));
        } else {
            entries.retain(|entry| entry.position() != position);
            remarks.note(format!("{short}, and was left out; to keep it, give --partial keep"));
        }
    }
    if let Some(stray) = far_from_the_rest(&timeline) {
        let cell = &cells[keys[stray]];
        remarks.warn(format!(
            "the period {} in row {} lies far from all others; is it mistyped?",
            quoted(&cell.text),
            cell.row
        ));
    }
    Ok(timeline.dated)
}

/// The first and the last range, where they are shorter than those between: start, days, and usual days.
fn short_ends(timeline: &Timeline) -> Vec<(i32, i32, i32)> {
    let ranges =
        timeline.positions.iter().zip(&timeline.lengths).filter_map(|(&start, length)| Some((start, (*length)?)));
    let ranges: Vec<(i32, i32)> = ranges.collect::<BTreeMap<_, _>>().into_iter().collect();
    let [first, inner @ .., last] = &ranges[..] else { return Vec::new() };
    let usual = inner.iter().map(|range| range.1).min().unwrap_or(first.1.max(last.1));
    let full = |start: i32| if (28..=31).contains(&usual) { date_of(start).days_in_month().into() } else { usual };
    let is_month = date_of(last.0).day() == 1;
    let ends = [first, last].map(|&(start, length)| (start, length, if is_month { full(start) } else { usual }));
    ends.into_iter().filter(|&(_, length, usual)| length < usual && usual <= 31 && length > 0).collect()
}

/// The first or last period, if the gap to its neighbour is far longer than the rest of the history.
fn far_from_the_rest(timeline: &Timeline) -> Option<usize> {
    let sorted: Vec<i64> = timeline.positions.iter().map(|&p| p.into()).collect::<BTreeSet<_>>().into_iter().collect();
    let [first, second, _, .., before_last, last] = sorted[..] else { return None };
    let least = if timeline.dated { 300 } else { 20 };
    let is_far = |gap: i64| gap > least.max(2 * (before_last - second));
    let stray = if is_far(last - before_last) { last } else { Some(first).filter(|_| is_far(second - first))? };
    timeline.positions.iter().position(|&position| i64::from(position) == stray)
}

/// The columns, other than figures, in which some of these pairs of rows differ.
fn differing_columns<'a>(sheet: &Sheet, layout: &'a Layout, pairs: &[(u32, u32)]) -> Result<Vec<&'a Header>> {
    let mut rows: BTreeMap<u32, Vec<Cell>> =
        pairs.iter().flat_map(|pair| [(pair.0, Vec::new()), (pair.1, Vec::new())]).collect();
    let Some(&last) = rows.keys().next_back() else { return Ok(Vec::new()) };
    sheet.scan(layout.rows_above, |row, cells| {
        rows.entry(row).and_modify(|kept| *kept = cells.iter().map(Cell::to_static).collect());
        Ok(if row < last { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
    })?;
    let differs = |column: &usize| {
        let header = &layout.headers[*column];
        pairs.iter().map(|pair| [pair.0, pair.1].map(|row| cell_at(&rows[&row], *column))).any(|[a, b]| {
            a != b
                && (header.names_something()
                    || [a, b].iter().any(|cell| {
                        matches!(cell, Cell::Text(text) if text.contains(char::is_alphabetic) || text.contains(':'))
                            && !is_number(cell)
                    }))
        })
    };
    let columns = layout.other_columns().into_iter().chain(layout.period.map(|period| period.column));
    let columns = columns.filter(|&column| layout.measure.as_ref().is_none_or(|measure| measure.column != column));
    Ok(columns.filter(differs).map(|column| &layout.headers[column]).filter(|header| !header.text.is_empty()).collect())
}
