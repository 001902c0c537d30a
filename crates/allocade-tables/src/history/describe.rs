//! Says which columns of a table were used, and which rows were added up.

use std::collections::BTreeSet;

use super::breakdown::Merged;
use super::entry::{Entry, Names};
use super::layout::{Layout, Part};
use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::control::ControlColumn;
use crate::error::{Error, Result};
use crate::header::{Header, Role, listed, means};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::text::{counted, quoted, some_of, squash};
use crate::value::is_number;

pub(super) fn columns_used(layout: &Layout) -> String {
    let scaled = |header: &Header| match header.power {
        -6 => quoted(&header.text) + " (in millionths)",
        -2 => quoted(&header.text) + " (in hundredths)",
        4 => quoted(&header.text) + " (times 10,000)",
        9 => quoted(&header.text) + " (times 1,000,000,000)",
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
        [_] if layout.purpose.is_join() => "no column".to_owned(),
        [block] if block.unit.as_deref() == Some("") => "no column, as the sales are one total".to_owned(),
        [block] => format!("its name, {}", quoted(block.unit.as_deref().unwrap_or_default())),
        _ => "the headers".to_owned(),
    };
    let [spend, sales] = Part::BOTH.map(|part| some_of(layout.headers_of(part).into_iter().map(scaled), 4));
    let by = layout.by.map_or_else(String::new, |by| format!("portfolio from {}; ", names(&mut [by].into_iter())));
    let details = &layout.details;
    let what = if details.channels.is_empty() { "spend" } else { "channels" };
    let spend = if spend.is_empty() { "no spend".to_owned() } else { format!("{what} from {spend}") };
    let sales = if sales.is_empty() { "no sales".to_owned() } else { format!("sales from {sales}") };
    let channels = BTreeSet::from_iter(layout.blocks.iter().filter_map(|block| block.channel.as_deref()));
    let channel = match (channels.len(), some_of(channels.into_iter().map(quoted), 4)) {
        (0, _) => String::new(),
        (count, names) => format!(", as the channel{} {names}", if count > 1 { "s" } else { "" }),
    };
    let mut used = format!("{by}period from {period}; unit from {unit}; {spend}{channel}; {sales}");
    for (what, columns) in [
        ("ID", layout.id.into_iter().collect()),
        ("channel", details.channel_names.into_iter().collect::<Vec<_>>()),
        ("planned amounts", details.planned.iter().map(|planned| planned.0).collect()),
        ("exposure", Vec::from_iter(BTreeSet::from_iter(details.exposures.iter().map(|exposure| exposure.column)))),
        ("price", details.price.into_iter().collect()),
        ("controls", details.controls.iter().map(|control| control.column).collect()),
    ] {
        if !columns.is_empty() {
            used += &format!("; {what} from {}", some_of(columns.iter().map(|&c| scaled(&layout.headers[c])), 4));
        }
    }
    used
}

/// Names those among the units with these keys that have no entry left.
pub(super) fn warn_of_lost_units(
    mut keys: BTreeSet<u32>,
    entries: &[Entry],
    units: &Names,
    why: &str,
    remarks: &mut Remarks,
) {
    let _ = entries.iter().find(|entry| keys.is_empty() || keys.remove(&entry.unit) && keys.is_empty());
    let names = Vec::from_iter(keys.into_iter().map(|key| units.name(key)).filter(|name| !name.is_empty()));
    if !names.is_empty() && !entries.is_empty() {
        let text = format!("left out {}: {why}", some_of(names.iter().map(|name| quoted(name)), 8));
        remarks.warn("units_left_out", text).about(names);
    }
}

/// Says how the rows of channels were read, and what this table lacks of the columns that others have.
pub(super) fn channels(merged: &Merged, layout: &Layout, options: &ReadOptions, remarks: &mut Remarks) {
    if let Some(column) = layout.details.channel_names {
        let (channel, sales) = (quoted(&layout.headers[column].text), listed(layout.headers_of(Part::Sales)));
        let how = if merged.repeat_total { "is the same for each" } else { "was added up over" };
        remarks
            .note("one_total", format!("{sales} {how} {channel}, and was read as one total that these channels share"));
    }
    let is_absent = |name: &&String| ControlColumn::is_absent(&layout.headers, name);
    for (names, effect) in [
        (options.channel.as_slice(), "that channel's spend counts as zero"),
        (&options.control, "its events count as off and its numbers as unknown"),
        (options.price.as_slice(), "its prices are unknown"),
    ] {
        for name in names.iter().filter(is_absent) {
            remarks.warn("column_in_other_files", format!("there is no column {} here, so {effect}", quoted(name)));
        }
    }
}

/// `cells` is the number of entries left after merging.
pub(super) fn merging(
    dated: bool,
    merged: &Merged,
    cells: usize,
    sheet: &Sheet,
    layout: &Layout,
    remarks: &mut Remarks,
) -> Result<()> {
    if let Some(rows) = merged.duplicates.describe("duplicate") {
        remarks.warn(
            "duplicates_left_out",
            format!("left out {rows} of other rows; if they are separate amounts, give --duplicates add"),
        );
    }
    if let Some(rows) = merged.unequal.describe("subtotal") {
        remarks.warn("subtotals_differ", format!("used {rows} in place of rows that add up to something else"));
    }
    if merged.repeat_planned {
        remarks.note(
            "planned_counted_once",
            "the rows of a period and unit show one planned amount, which was counted once",
        );
    }
    let columns = differing_columns(sheet, layout, &merged.split.1)?;
    let is_calendar = |header: &&&Header| [Role::Year, Role::Quarter, Role::Month].iter().any(|&role| header.is(role));
    if let Some(header) = columns.iter().find(is_calendar).filter(|_| !dated) {
        return Err(Error::input(format!("the same periods come back under each {}", quoted(&header.text)))
            .advise("Use dates, or number the periods on without starting again."));
    }
    if let Some(header) = columns.iter().find(|header| means(&squash(&header.text), Role::Alternatives)) {
        let cause = format!("the rows of a period and unit differ in {}, and cannot be added up", quoted(&header.text));
        return Err(Error::input(cause).advise("Keep the rows of one kind, or name that column with --by."));
    }
    // The rows of channels are meant to differ, and often have the same spend.
    let has_channel_rows = layout.details.channel_names.is_some();
    let is_explained = !columns.is_empty() || layout.measure.is_some();
    if !columns.is_empty() {
        let names_units =
            layout.has_channels() && layout.unit.is_empty() || columns.iter().any(|header| header.is(Role::Unit));
        let added = format!("added up the rows of a period and unit over {}", listed(columns));
        if names_units && !layout.purpose.is_join() {
            remarks.warn("units_added_up", added + "; to keep them apart, repeat --unit or give --by");
        } else {
            remarks.note("breakdown_added_up", added);
        }
    }
    if has_channel_rows {
        return Ok(());
    }
    let split = merged.split.1.first().copied();
    if let Some((first, second)) = split.filter(|_| is_explained && 2 * merged.alike > merged.split.0) {
        remarks.warn("rows_may_repeat", format!("rows such as {first} and {second} have the same spend, or one is the sum of the others, and were added up; if they repeat each other, remove one"));
    }
    let (count, rows) = match merged.unexplained {
        (count, rows) if is_explained => (count, rows),
        (count, rows) => (count + merged.split.0, rows.or(split)),
    };
    // Where nearly all are split into neighbouring rows, the export lacks a column. Otherwise downloads may overlap.
    match rows {
        Some((first, second)) if 10 * count > 9 * cells && dated && second - first <= 2 => {
            remarks.note(
                "breakdown_added_up",
                "added up the rows of each period and unit, which no column of text tells apart",
            );
        }
        Some(rows) => {
            remarks.warn("rows_may_replace", unexplained(count, rows));
        }
        None => {}
    }
    Ok(())
}

fn unexplained(count: usize, (first, second): (u32, u32)) -> String {
    format!(
        "added up rows that have the same period and unit, such as rows {first} and {second} ({} in all); \
         if one replaces the other, remove the older",
        counted(count, "case")
    )
}

/// The columns, other than figures, in which some of these pairs of rows differ.
fn differing_columns<'a>(sheet: &Sheet, layout: &'a Layout, pairs: &[(u32, u32)]) -> Result<Vec<&'a Header>> {
    let rows = sheet.rows(pairs.iter().flat_map(|pair| [pair.0, pair.1]))?;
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
    let columns = layout
        .other_columns()
        .into_iter()
        .chain(layout.period.into_iter().flat_map(|period| [Some(period.column), period.year]).flatten());
    let columns = columns.filter(|&column| layout.measure.as_ref().is_none_or(|measure| measure.column != column));
    Ok(columns.filter(differs).map(|column| &layout.headers[column]).filter(|header| !header.text.is_empty()).collect())
}
