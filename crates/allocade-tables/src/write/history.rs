//! Histories in the clean layout, and the sheet in which the next period's sales are filled in.

use allocade::{History, Plan};

use super::plan::{decimals_of, portfolio_header};
use super::table::{Table, Value, csv};
use super::{Format, xlsx};
use crate::error::Result;
use crate::history::Histories;

/// Writes `period,unit,spend,sales`, after the portfolios' column if there is one, sorted in that order.
///
/// # Errors
/// If the history does not fit a worksheet.
pub fn write_history(histories: &Histories, format: Format) -> Result<Vec<u8>> {
    write(histories.by.as_deref(), all_rows(histories), format)
}

/// The rows that [`write_history`] writes.
pub fn history_table(histories: &Histories) -> Table {
    table(histories.by.as_deref(), all_rows(histories))
}

/// Writes each history followed by its plan's rows with blank sales. Filled in or not, it reads back as a history.
///
/// # Errors
/// If the rows do not fit a worksheet.
pub fn write_fill_in(by: Option<&str>, plans: &[(Option<&str>, &History, &Plan)], format: Format) -> Result<Vec<u8>> {
    let past = plans.iter().flat_map(|&(portfolio, history, _)| rows_of(portfolio, history));
    let planned = plans.iter().flat_map(|&(portfolio, history, plan)| {
        let period = plan.period.unwrap_or_else(|| history.next_period());
        plan.units.iter().map(move |unit| {
            let spend = Value::Fixed(unit.spend, decimals_of(plan.step));
            [portfolio.into(), period.into(), unit.unit.as_str().into(), spend, Value::Empty]
        })
    });
    write(by, past.chain(planned), format)
}

fn rows_of<'a>(portfolio: Option<&'a str>, history: &'a History) -> impl Iterator<Item = [Value; 5]> + 'a {
    let mut by_period = vec![Vec::new(); history.periods().len()];
    for series in history.units() {
        series.observations().iter().for_each(|seen| by_period[seen.period].push((series, seen)));
    }
    by_period.into_iter().flatten().map(move |(series, seen)| {
        let period = history.periods()[seen.period];
        [portfolio.into(), period.into(), series.name().into(), seen.spend.into(), seen.sales.into()]
    })
}

fn all_rows(histories: &Histories) -> impl Iterator<Item = [Value; 5]> {
    histories.portfolios.iter().flat_map(|p| rows_of(p.name.as_deref(), &p.history))
}

fn cells(by: Option<&str>, row: [Value; 5]) -> Vec<Value> {
    row.into_iter().skip(usize::from(by.is_none())).collect()
}

fn table(by: Option<&str>, rows: impl IntoIterator<Item = [Value; 5]>) -> Table {
    let headers = ["period", "unit", "spend", "sales"];
    let mut table = Table::new(by.map(|by| portfolio_header(by, &headers)).as_deref().into_iter().chain(headers));
    table.rows.extend(rows.into_iter().map(|row| cells(by, row)));
    table
}

fn write(by: Option<&str>, rows: impl Iterator<Item = [Value; 5]>, format: Format) -> Result<Vec<u8>> {
    match format {
        // Row by row, as a long history would not fit in memory as a table.
        Format::Csv => Ok(csv(&table(by, []).headers, rows.map(|row| cells(by, row)))),
        Format::Xlsx => xlsx::workbook(&[("History", &table(by, rows))]),
        Format::Json => table(by, rows).write(format),
    }
}
