//! One total of sales that stands on the row of each channel, and must count once.

use std::collections::{BTreeMap, BTreeSet};

use super::entry::Entry;
use super::layout::Layout;
use crate::cell::{Cell, cell_at, joined_name};
use crate::container::Sheet;
use crate::error::{Error, Result};
use crate::header::{Label, Role};
use crate::value::is_number;

/// This many periods are looked at, spread over the history, and in each at most this many rows.
const PERIODS: usize = 24;
const ROWS: usize = 5000;
/// The share of cases that must repeat their total. The rest may be slips, which are then refused.
const NEARLY_ALL: f64 = 0.8;

/// The rows of some periods that have sales. `entries` are sorted.
fn sample(entries: &[Entry]) -> Vec<Vec<&Entry>> {
    let key = |entry: &Entry| (entry.portfolio, entry.period);
    let spread = entries.iter().step_by(entries.len().div_ceil(PERIODS).max(1));
    let starts: BTreeSet<usize> = spread.map(|own| entries.partition_point(|entry| key(entry) < key(own))).collect();
    let period = |start: usize| entries[start..].iter().take_while(move |entry| entry.same_period(&entries[start]));
    starts.into_iter().map(|start| period(start).filter(|entry| entry.sales > 0.0).take(ROWS).collect()).collect()
}

/// Whether the rows of each group have the same sales for different spend, more surely than chance would have it.
fn repeat_totals<'a>(groups: impl IntoIterator<Item = &'a Vec<&'a Entry>>) -> bool {
    let (mut rows, mut repeating, mut totals) = (0, 0, BTreeSet::new());
    for group in groups {
        rows += group.len();
        if group.len() > 1 && group.iter().all(|entry| entry.sales == group[0].sales) {
            repeating += group.len();
            totals.extend(group.iter().any(|entry| entry.spend != group[0].spend).then_some(group[0].sales as u64));
        }
    }
    // Small counts often agree by chance, and each digit makes that about ten times less likely.
    let digits: u32 = totals.iter().map(|total| total.checked_ilog10().unwrap_or(0) + 1).sum();
    totals.len() > 1 && digits >= 6 && repeating as f64 >= NEARLY_ALL * rows as f64
}

fn grouped<'a, K: Ord>(periods: &[Vec<&'a Entry>], key: impl Fn(&Entry) -> K) -> Vec<Vec<&'a Entry>> {
    let mut groups: BTreeMap<(usize, K), Vec<&Entry>> = BTreeMap::new();
    for (index, period) in periods.iter().enumerate() {
        period.iter().for_each(|entry| groups.entry((index, key(entry))).or_default().push(entry));
    }
    groups.into_values().collect()
}

/// The layout with channels, if the table repeats a total for the whole business or for each region.
pub(super) fn find(entries: &[Entry], sheet: &Sheet, layout: &Layout) -> Result<Option<Layout>> {
    if layout.is_wide() || layout.has_channels() {
        return Ok(None);
    }
    let periods = sample(entries);
    if !repeat_totals(&grouped(&periods, |entry| entry.sales.to_bits())) {
        return Ok(None);
    }
    let rows = sheet.rows(periods.iter().flatten().map(|entry| entry.row))?;
    let name = |entry: &Entry, columns: &[usize]| joined_name(&rows[&entry.row], columns);
    let holds_names = |&column: &usize| {
        let is_text = |cell: &Cell| matches!(cell, Cell::Text(_)) && !is_number(cell);
        layout.headers[column].is(Role::Unit) || rows.values().all(|cells| is_text(cell_at(cells, column)))
    };
    let mut others: Vec<usize> = layout.other_columns().into_iter().filter(holds_names).take(20).collect();
    others.sort_by_key(|&column| layout.headers[column].rank(Role::Unit).unwrap_or(u32::MAX));
    let columns = || layout.unit.iter().chain(&others).copied();
    for unit in [layout.unit.clone(), Vec::new()].into_iter().chain(columns().map(|column| vec![column])) {
        let groups = grouped(&periods, |entry| name(entry, &unit));
        let tells_apart = |&column: &usize| {
            let names = |group: &Vec<&Entry>| group.iter().map(|entry| name(entry, &[column])).collect::<Vec<_>>();
            let plain = |names: Vec<String>| names.into_iter().filter(|name| Label::of(name) < Label::All);
            groups.iter().any(|group| plain(names(group)).collect::<BTreeSet<_>>().len() > 1)
        };
        // A unit that the layout has keeps its place before another column, unless that is called a channel.
        let merit = |&column: &usize| !(layout.unit.contains(&column) || layout.headers[column].is(Role::Channel));
        if let Some(channel) = columns().filter(tells_apart).min_by_key(merit).filter(|_| repeat_totals(&groups)) {
            let mut layout = layout.clone();
            layout.blocks[0].unit = unit.is_empty().then(String::new);
            layout.id = layout.id.filter(|_| unit == layout.unit);
            (layout.unit, layout.details.channel_names) = (unit, Some(channel));
            return Ok(Some(layout));
        }
    }
    Ok(None)
}

/// Whether the rows of channels each show their total, and not their own part of it. `entries` are sorted.
pub(super) fn is_repeated(entries: &[Entry]) -> Result<bool> {
    let (mut same, mut different, mut slip) = (0, 0, None);
    for run in entries.chunk_by(Entry::same_cell) {
        let mut selling = run.iter().filter(|entry| entry.sales.abs() > 0.0);
        let (Some(first), Some(_)) = (selling.next(), selling.clone().next()) else { continue };
        match selling.find(|other| other.sales != first.sales) {
            Some(other) => (different, slip) = (different + 1, slip.or(Some((first, other)))),
            None => same += 1,
        }
    }
    match slip.filter(|_| same > different) {
        Some((first, other)) => Err(Error::input(format!(
            "the channels' rows repeat one total of sales, but this row has {} and row {} has {}",
            other.sales, first.row, first.sales
        ))
        .advise("Give all channels of a period the same total.")
        .at_row(other.row)),
        None => Ok(same > different),
    }
}

/// Refuses units from several files, or from pairs of columns, that all show one total. `entries` are sorted.
pub(super) fn refuse_among_units(entries: &[Entry]) -> Result<()> {
    if repeat_totals(&sample(entries)) {
        return Err(Error::ambiguous(
            "all units have the same sales in each period, as if that were their total",
            "channel",
        )
        .advise("Put the total and a column of spend for each channel in one table, and name those with --channel."));
    }
    Ok(())
}
