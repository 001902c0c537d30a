//! Tables whose first row is the header.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use allocade::{HistoryBuilder, Period};

use super::{Histories, Portfolio, Preview};
use crate::container::{self, cell_at, joined_name};
use crate::error::{Error, Result};
use crate::header::{Header, Role, named};
use crate::options::ReadOptions;
use crate::source::Source;
use crate::value::{Amount, NumberColumns};

fn find(headers: &[Header], names: &[String], roles: &[Role], flag: &'static str) -> Result<Vec<usize>> {
    if !names.is_empty() {
        return names.iter().map(|name| named(headers, name, flag)).collect();
    }
    let best = |&role: &Role| (0..headers.len()).filter_map(|c| Some((headers[c].rank(role)?, c))).min();
    let missing =
        || Error::input(format!("there is no column for {flag}")).advise(format!("Give --{flag}.")).settled_by(flag);
    roles.iter().find_map(best).map(|(_, column)| vec![column]).ok_or_else(missing)
}

fn columns(headers: &[Header], options: &ReadOptions) -> [Result<Vec<usize>>; 4] {
    [
        find(headers, options.period.as_slice(), &Role::PERIODS, "period"),
        find(headers, &options.unit, &[Role::Unit], "unit"),
        find(headers, &options.spend, &[Role::Spend], "spend"),
        find(headers, &options.sales, &[Role::Value, Role::Count], "sales"),
    ]
}

/// Shows the top of a table and the columns recognised.
///
/// # Errors
/// If the source is no table.
pub fn inspect(source: &Source, options: &ReadOptions) -> Result<Preview> {
    let options = source.options.over(options);
    let sheets = container::open(source, &options)?;
    let head = &container::pick_sheets(&sheets, &[])?[0].head;
    let headers = Header::of_row(&head[0].cells);
    let found = columns(&headers, &options);
    let names = |role: usize| found[role].iter().flatten().map(|&c| headers[c].text.clone()).collect::<Vec<_>>();
    Ok(Preview {
        file: source.name().to_owned(),
        headers: headers.iter().map(|header| header.text.clone()).collect(),
        rows: head.iter().skip(1).take(5).map(|row| row.cells.iter().map(|cell| cell.name()).collect()).collect(),
        period: names(0).pop(),
        unit: names(1),
        spend: names(2),
        sales: names(3),
        problem: found.iter().find_map(|columns| columns.clone().err()),
        ..Preview::default()
    })
}

/// Reads histories.
///
/// # Errors
/// If a source cannot be read.
pub fn read_history(sources: &[Source], options: &ReadOptions) -> Result<Histories> {
    let mut builders: BTreeMap<Option<String>, HistoryBuilder> = BTreeMap::new();
    if options.every.is_some() {
        return Err(Error::input("--every is not available"));
    }
    if options.by.is_none() {
        builders.entry(None).or_default();
    }
    for source in sources {
        read(source, &source.options.over(options), &mut builders)
            .map_err(|error| error.in_file(source.name(), None))?;
    }
    let build = |(name, builder): (_, HistoryBuilder)| {
        Ok(Portfolio::new(name, builder.build().map_err(|error| Error::input(error.to_string()))?))
    };
    Ok(Histories::new(options.by.clone(), builders.into_iter().map(build).collect::<Result<_>>()?))
}

fn read(source: &Source, options: &ReadOptions, builders: &mut BTreeMap<Option<String>, HistoryBuilder>) -> Result<()> {
    let sheets = container::open(source, options)?;
    let sheet = container::pick_sheets(&sheets, &[])?[0];
    let headers = Header::of_row(&sheet.head[0].cells);
    let [period, unit, spend, sales] = columns(&headers, options);
    let (period, unit, spend, sales) = (period?[0], unit?, spend?, sales?);
    let by = options.by.as_deref().map(|by| named(&headers, by, "by")).transpose()?;
    let mut numbers = NumberColumns::new(sheet, &headers, 1, [&spend[..], &sales].concat(), options.decimal);
    sheet.scan(1, |row, cells| {
        let text = cell_at(cells, period).text();
        let period = text.parse().map(Period::Number).or_else(|_| text.parse().map(Period::Date));
        let period = period.map_err(|_| Error::input("the period is not a number or a date").at_row(row))?;
        let mut sum = |columns: &[usize]| {
            columns.iter().try_fold(0.0, |sum, &column| match numbers.read(cells, row, column)? {
                Amount::Number { value, .. } => Ok(sum + value),
                _ => Err(Error::input("an amount is missing").at_row(row)),
            })
        };
        let builder = builders.entry(by.map(|by| joined_name(cells, &[by]))).or_default();
        let added = builder.record(period, &joined_name(cells, &unit), sum(&spend)?, sum(&sales)?);
        added.map(ControlFlow::Continue).map_err(|error| Error::input(error.to_string()).at_row(row))
    })
}
