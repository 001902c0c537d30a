//! Reads a table of plans, however it has been edited and saved since.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use allocade::{History, Period};

use super::{Key, Line, NUMBERS, PlanTable, TEXTS};
use crate::cell::{Cell, cell_at, is_blank};
use crate::container::{self, Dialect, Sheet, Width};
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role};
use crate::history::{Histories, PeriodKey, PeriodKeys, not_a_period};
use crate::number_columns::{Amount, NumberColumns};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::side::periods;
use crate::source::Source;
use crate::text::{quoted, squash};
use crate::write::Value;

/// Reads a table with `period`, `unit` or `channel` or both, and `planned`.
///
/// Of the options, only `by` applies: the others describe the history, and this file was written by allocade.
///
/// # Errors
/// If the table cannot be read, lacks one of those columns, or has two amounts for one unit and period.
pub fn read_plans(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<PlanTable> {
    let own = &source.options;
    let sheets = container::open(source, own)?;
    let has = |cells: &[Cell], name: &str| cells.iter().any(|cell| squash(&cell.text()) == name);
    let is_header =
        |cells: &[Cell]| has(cells, "period") && has(cells, "planned") && (has(cells, "unit") || has(cells, "channel"));
    let found = sheets.iter().find_map(|sheet| Some((sheet, sheet.head.iter().position(|row| is_header(&row.cells))?)));
    let Some((sheet, place)) = found else {
        return Err(Error::input("this is no table of plans: it lacks the columns period, unit and planned")
            .advise("Name the file that `next --record` writes.")
            .in_file(source.name(), None));
    };
    let headers: Vec<String> = sheet.head[place].cells.iter().map(|cell| cell.text().into_owned()).collect();
    let states_separator = sheet.has_separators() && place > 0 && is_separator_line(&sheet.head[0].cells);
    let mut table = PlanTable {
        file: source.name().to_owned(),
        states_separator,
        has_more: place > usize::from(states_separator) || sheets.len() > 1,
        headers,
        is_marked: sheet.is_marked,
        has_carriage_returns: sheet.has_carriage_returns(),
        ..PlanTable::default()
    };
    let in_file = |error: Error| error.in_file(source.name(), sheet.name.as_deref());
    if let Some(by) = &options.by {
        let lacks = || {
            Error::input(format!("there is no column {} for the portfolios", quoted(by)))
                .advise("Keep these plans in a table of their own.")
        };
        table.by = Some(table.column(super::write::by_header(by)).ok_or_else(lacks).map_err(in_file)?);
    }
    let mut remarks = sheet.remarks.clone();
    read_lines(&mut table, sheet, place + 1, own, histories, &mut remarks).map_err(in_file)?;
    let mut all = Remarks::default();
    all.absorb(source.name(), remarks);
    table.remarks = all.0;
    Ok(table)
}

/// `sep=;` falls into two cells, unless it is in quotes.
fn is_separator_line(cells: &[Cell]) -> bool {
    let line: String = cells.iter().map(Cell::text).collect();
    line.len() <= "sep=;".len() && line.to_ascii_lowercase().starts_with("sep=")
}

fn read_lines(
    table: &mut PlanTable,
    sheet: &Sheet,
    rows_above: usize,
    options: &ReadOptions,
    histories: &Histories,
    remarks: &mut Remarks,
) -> Result<()> {
    let headers = Header::of_row(&sheet.head[rows_above - 1].cells);
    let figures: Vec<usize> = NUMBERS.into_iter().filter_map(|name| table.column(name)).collect();
    let texts: Vec<usize> = TEXTS.into_iter().filter_map(|name| table.column(name)).chain(table.by).collect();
    let [period, unit, channel, planned] = ["period", "unit", "channel", "planned"].map(|name| table.column(name));
    let (period, planned) = (period.unwrap_or_default(), planned.unwrap_or_default());
    // Between commas, as it was written, 1.234 has a decimal point.
    let mut options = options.clone();
    if sheet.dialect == Dialect::Delimited(b',')
        && options.decimal.is_none()
        && !has_decimal_commas(sheet, rows_above, &figures)
    {
        options.set("decimal", "point")?;
    }
    let mut numbers = NumberColumns::new(sheet, &headers, rows_above, figures.clone(), options.decimal);
    let (width, mut keys, mut places) = (Width::of(sheet, rows_above), PeriodKeys::new(sheet), Vec::new());
    sheet.scan(rows_above, |row, cells| {
        let mut values: Vec<Value> = cells.iter().map(as_typed).collect();
        let cell = cell_at(cells, period);
        let place = match keys.key(cell, None, row)? {
            PeriodKey::Period(key) => Some(key as usize),
            _ if is_blank(cell_at(cells, planned)) || cell.name() == table.headers[period] => None,
            _ if cells.iter().any(|cell| Label::of(&cell.text()) >= Label::Total)
                || (is_blank(cell) && texts.iter().all(|&column| is_blank(cell_at(cells, column)))) =>
            {
                None
            }
            _ => return Err(not_a_period(cell, "period").at_row(row)),
        };
        values.resize(values.len().max(table.headers.len()), Value::Empty);
        if place.is_some() {
            width.refuse_long(cells).map_err(|error| error.at_row(row))?;
            for &column in &figures {
                values[column] = match numbers.read(cells, row, column)? {
                    Amount::Number { value, .. } if value < 0.0 && column == planned => {
                        let error = Error::input("a planned amount is negative").advise("Correct the cell.");
                        return Err(error.at_row(row).in_column("planned"));
                    }
                    Amount::Number { value, .. } if values[column].number() != Some(value) => value.into(),
                    Amount::Number { .. } | Amount::Blank | Amount::Unknown => continue,
                };
            }
            texts.iter().for_each(|&column| values[column] = cell_at(cells, column).name().into());
        }
        places.push((row, place));
        table.lines.push(Line { cells: values, ..Line::default() });
        Ok(ControlFlow::Continue(()))
    })?;
    numbers.finish(remarks);
    let header_row = sheet.head[rows_above - 1].number;
    let mut written = sheet.verbatim_rows(places.iter().map(|place| place.0).chain([header_row]))?;
    table.written_headers = written.remove(&header_row).unwrap_or_default();
    for (line, (row, place)) in table.lines.iter_mut().zip(&places) {
        // A plan's own figures and dates are written in one way, so that old and new rows read alike.
        let is_own = |column: usize| place.is_some() && (column == period || figures.contains(&column));
        line.written = written.remove(row).into_iter().flatten().enumerate().filter(|cell| !is_own(cell.0)).collect();
    }
    let fits = |periods: &[Period], history: &History| {
        periods.iter().all(|period| history.periods().binary_search(period).is_ok() || *period == history.next_period())
    };
    let periods = if keys.cells.is_empty() {
        Vec::new()
    } else {
        periods::settle(&keys.cells, Role::Time, &options, histories, fits, remarks)?
    };
    let mut seen: BTreeMap<Key, (u32, f64)> = BTreeMap::new();
    let portfolios: BTreeMap<_, _> = histories.portfolios.iter().map(|one| (&one.name, &one.history)).collect();
    for (line, (row, place)) in table.lines.iter_mut().zip(places) {
        let Some(place) = place else { continue };
        let name = |column: Option<usize>| match column.map(|column| &line.cells[column]) {
            Some(Value::Text(name)) if !name.is_empty() => Some(name.clone()),
            _ => None,
        };
        let key = Key {
            portfolio: name(table.by),
            period: periods[place],
            unit: name(unit).unwrap_or_default(),
            channel: name(channel),
        };
        let amount = line.cells[planned].number();
        line.cells[period] = key.period.into();
        let lacks_unit = |history: &&History| {
            let is_national =
                key.unit.is_empty() && key.channel.as_ref().is_some_and(|name| history.national().contains(name));
            !history.periods().is_empty() && history.unit(&key.unit).is_none() && !is_national
        };
        line.is_foreign = portfolios.get(&key.portfolio).is_some_and(lacks_unit);
        match (seen.get(&key), amount) {
            (Some(&(first, other)), Some(amount)) if other != amount => {
                let cause = format!("{} has another amount for {} in row {first}", quoted(&key.unit), key.period);
                return Err(Error::input(cause)
                    .advise("Keep one row for it, or name the column of portfolios with --by.")
                    .at_row(row));
            }
            // A row that repeats another is kept, and counts once.
            (Some(_), _) => line.is_repeat = true,
            (None, amount) => seen.extend(amount.map(|amount| (key.clone(), (row, amount)))),
        }
        line.key = Some(key);
    }
    Ok(())
}

fn has_decimal_commas(sheet: &Sheet, rows_above: usize, columns: &[usize]) -> bool {
    sheet.head[rows_above..]
        .iter()
        .any(|row| columns.iter().any(|&column| cell_at(&row.cells, column).text().contains(',')))
}

/// The value that is written back as the cell was typed: `-5.50` stays a number, and `007` text.
fn as_typed(cell: &Cell) -> Value {
    match cell {
        Cell::Empty => Value::Empty,
        Cell::Number(number) => (*number).into(),
        Cell::Date(date) => Value::Date(*date),
        other => {
            let text = other.text();
            let decimals = text.split_once('.').map_or(0, |(_, fraction)| fraction.len());
            let number =
                text.parse::<f64>().ok().filter(|number| number.is_finite() && format!("{number:.decimals$}") == text);
            number.map_or_else(|| Value::Text(text.into_owned()), |number| Value::Fixed(number, decimals))
        }
    }
}
