//! Histories that may have no spend, which is all that an experiment needs.

use std::ops::ControlFlow;

use allocade::{Level, Remark};

use crate::cell::Cell;
use crate::container::{self, Dialect, Sheet};
use crate::error::Result;
use crate::header::Header;
use crate::history::{Histories, inspect, read_history};
use crate::options::{Decimal, ReadOptions};
use crate::remarks::texts;
use crate::source::Source;

/// As [`read_history`], but a table with no column of spend is read as having spent nothing.
///
/// # Errors
/// As [`read_history`].
pub fn read_sales(sources: &[Source], options: &ReadOptions) -> Result<Histories> {
    // Beside a table that has spend, one without it is a fault or the other side of a join.
    let is_unnamed = options.spend.is_empty() && options.channel.is_empty();
    let completed = sources.iter().map(|source| is_unnamed.then(|| with_no_spend(source, options))?);
    let Some((completed, doubts)) = completed.collect::<Option<(Vec<_>, Vec<_>)>>() else {
        return read_history(sources, options);
    };
    let mut histories = read_history(&completed, options)?;
    for remark in &mut histories.remarks {
        remark.text = remark.text.replace("spend from \"spend\"", "no spend");
    }
    // The user's table has no such column.
    histories.remarks.retain(|remark| !remark.text.contains("\"spend\""));
    if doubts.contains(&true) {
        let text = "no column was taken as the spend; for the cost and the return, name it with --spend, or each with --channel";
        histories.remarks.push(Remark::warning("spend_not_named", text));
    }
    [histories.notes, histories.warnings] = [Level::Note, Level::Warning].map(|level| texts(&histories.remarks, level));
    histories.headers.spend.clear();
    Ok(histories)
}

/// The source's table with a column `spend` of zeros, if it has no spend; and whether some column may be spend.
fn with_no_spend(source: &Source, options: &ReadOptions) -> Option<(Source, bool)> {
    let preview =
        inspect(source, options).ok().filter(|preview| preview.spend.is_empty() && !preview.sales.is_empty())?;
    let sheets = container::open(source, &source.options.over(options)).ok()?;
    let sheet = sheets.iter().find(|sheet| sheet.name == preview.sheet)?;
    let is_header = |cells: &[Cell]| Header::of_row(cells).iter().map(|header| &header.text).eq(&preview.headers);
    let header = sheet.head.iter().find(|row| is_header(&row.cells))?.number;
    let separator = if let Dialect::Delimited(separator) = sheet.dialect { separator } else { b',' };
    let has_numbers = sheet.head.iter().flat_map(|row| &row.cells).any(|cell| matches!(cell, Cell::Number(_)));
    let own = ReadOptions {
        separator: Some(separator),
        encoding: Some(encoding_rs::UTF_8),
        decimal: if has_numbers { Some(Decimal::Point) } else { source.options.decimal },
        ..source.options.clone()
    };
    let completed = Source::bytes(source.name(), text(sheet, header, char::from(separator)).ok()?).with_options(own);
    Some((completed, preview.settings.iter().any(|(flag, _)| ["spend", "channel"].contains(flag))))
}

/// Each row stays on its line, so that messages name the right one.
fn text(sheet: &Sheet, header: u32, separator: char) -> Result<String> {
    let (mut text, mut line) = (String::new(), 1);
    sheet.scan(0, |row, cells| {
        text.extend((std::mem::replace(&mut line, row)..row).map(|_| '\n'));
        let is_record = row > header && cells.iter().filter(|cell| !cell.is_empty()).count() > 1;
        text.push_str(if row == header {
            "spend"
        } else if is_record {
            "0"
        } else {
            ""
        });
        for cell in cells.iter().map(Cell::text) {
            text.push(separator);
            if cell.contains([separator, '"', '\n', '\r']) {
                text.extend(["\"", &cell.replace('"', "\"\"").replace(['\n', '\r'], " "), "\""]);
            } else {
                text.push_str(&cell);
            }
        }
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(text + "\n")
}
