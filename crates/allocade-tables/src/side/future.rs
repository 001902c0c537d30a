//! The controls' values, and the prices of exposures, in the periods to plan.

use std::collections::{BTreeMap, BTreeSet};

use allocade::{Control, Future, History, Period};
use jiff::civil::Weekday;

use super::item::Item;
use super::listing::Listing;
use super::placed::{SideFile, require_unit};
use super::{Kind, Rows};
use crate::control::{ControlCell, ControlColumn};
use crate::error::{Error, Result};
use crate::header::{Role, is_same_name};
use crate::history::Histories;
use crate::options::ReadOptions;
use crate::source::Source;
use crate::text::{fold, quoted};
use crate::value::{date_of, day_number};

/// Reads a table with `period`, optionally `unit`, and the columns of the histories' controls. A column such as
/// `tv_grps_price` has the price of 1 of the exposure `tv_grps`.
/// The options apply as in [`read_units`](crate::read_units).
///
/// # Errors
/// If the table cannot be read, has none of the controls, names an unknown unit, or has a value that does not suit its
/// control or contradicts another row.
pub fn read_future(source: &Source, options: &ReadOptions, histories: &Histories) -> Result<SideFile<Future>> {
    let controls = || histories.portfolios.iter().flat_map(|portfolio| portfolio.history.controls());
    let exposures = histories.portfolios.iter().flat_map(|portfolio| portfolio.history.exposures());
    let columns = controls().map(|control| &control.column).chain(&options.control).cloned();
    let columns = columns.chain(exposures.clone().map(price_header));
    let columns = Vec::from_iter(columns.collect::<BTreeSet<_>>());
    if columns.is_empty() {
        return Err(Error::input("it gives the future of controls and of exposures' prices, and the history has none")
            .advise("Name their columns in the history with --control or --exposure.")
            .settled_by("control")
            .in_file(source.name(), None));
    }
    let header = "period, optionally unit, the controls under their headers in the history, and each exposure's header \
        followed by _price";
    let kind =
        Kind { name: "future", key: Role::Unit, rows: Rows::Periods(&columns), numbers: &[], texts: &[], header };
    // `--year` is that of the history's first period.
    let next = histories.portfolios.first().map(|portfolio| portfolio.history.next_period());
    let year = if let Some(Period::Date(date)) = next { Some(date.year()) } else { None };
    let mut listing = Listing::read(source, &ReadOptions { year, ..options.clone() }, &kind)?;
    let periods = listing.settle_periods(histories, |periods, history| periods.iter().any(|&p| is_next(p, history)))?;
    refuse_contradictions(&listing, &periods)?;
    let is_price = |column: &ControlColumn| exposures.clone().any(|exposure| is_price_of(exposure, column));
    warn_of_new_events(&mut listing, &Vec::from_iter(controls()), is_price);
    let days_off = unlisted_days(&listing, &periods, options);
    let has_rows_for_all = listing.items.iter().any(|item| item.name.is_empty());
    SideFile::gather(&listing, histories, |future: &mut Future, item, history| {
        let unit = Some(item.name.as_str()).filter(|name| !name.is_empty());
        unit.into_iter().try_for_each(|unit| require_unit(history, unit))?;
        for (column, cell) in listing.controls.iter().zip(&item.controls) {
            for (channel, _) in history.exposures().iter().filter(|exposure| is_price_of(exposure, column)) {
                let price = price(cell).map_err(|error| error.in_column(&column.control))?;
                price
                    .into_iter()
                    .for_each(|price| future.set_exposure_price(periods[item.periods[0]], unit, channel, price));
            }
            // A unit's blank leaves standing what holds for all units.
            if *cell == ControlCell::Blank && unit.is_some() && has_rows_for_all {
                continue;
            }
            for control in history.controls().iter().filter(|control| is_in(control, column)) {
                let value = value(control, column, cell).map_err(|error| error.in_column(&column.control))?;
                value.into_iter().for_each(|value| future.set(periods[item.periods[0]], unit, control.name(), value));
                let off = days_off.get(&item.row).into_iter().flatten().filter(|_| control.is_event);
                off.for_each(|&day| future.set(day, unit, control.name(), 0.0));
            }
        }
        Ok(())
    })
}

fn price_header((_, column): &(String, String)) -> String {
    format!("{column}_price")
}

fn is_price_of(exposure: &(String, String), column: &ControlColumn) -> bool {
    is_same_name(&price_header(exposure), &column.control)
}

fn price(cell: &ControlCell) -> Result<Option<f64>> {
    match cell {
        ControlCell::Blank => Ok(None),
        &ControlCell::Number(price) if price > 0.0 => Ok(Some(price)),
        _ => Err(Error::input("the price of an exposure must be a number above 0")
            .advise("Give what 1 of it will cost, or empty the cell to keep the price before.")),
    }
}

fn is_next(period: Period, history: &History) -> bool {
    match (history.periods().last(), history.next_period(), period) {
        (Some(&Period::Date(last)), Period::Date(next), Period::Date(date)) => {
            (0..day_number(next) - day_number(last)).contains(&(day_number(date) - day_number(next)))
        }
        _ => false,
    }
}

fn is_in(control: &Control, column: &ControlColumn) -> bool {
    let is_its_event = || control.event.as_deref().map(fold) == column.named_event().map(fold);
    fold(&control.column) == fold(&column.control) && (column.event.is_none() || is_its_event())
}

fn value(control: &Control, column: &ControlColumn, cell: &ControlCell) -> Result<Option<f64>> {
    let refuse = |value: String, kind: &str| {
        Err(Error::input(format!("{value} does not suit this control, which in the history is {kind}"))
            .advise("Write it as the history has it."))
    };
    let event = control.event.as_ref().filter(|_| column.event.is_none());
    match (cell, event) {
        (ControlCell::Blank, _) => Ok(control.is_event.then_some(0.0)),
        (&ControlCell::Number(number), _) if !control.is_event => Ok(Some(number)),
        (ControlCell::Event(name), _) if !control.is_event => refuse(quoted(name), "a number"),
        (ControlCell::Event(name), event) => Ok(Some(f64::from(event.is_some_and(|event| fold(event) == fold(name))))),
        (ControlCell::Number(0.0..=1.0), Some(_)) => Ok(Some(0.0)),
        (&ControlCell::Number(share @ 0.0..=1.0), None) => Ok(Some(share)),
        (ControlCell::Number(number), _) => refuse(number.to_string(), "on or off"),
    }
}

fn refuse_contradictions(listing: &Listing, periods: &[Period]) -> Result<()> {
    let mut seen = BTreeMap::new();
    for item in &listing.items {
        let period = periods[item.periods[0]];
        let first: &Item = seen.entry((&item.portfolio, &item.name, period)).or_insert(item);
        if first.controls != item.controls {
            let error = Error::input(format!("period {period} is also in row {}, with other values", first.row))
                .advise("Keep one row for each period and unit, and call the column of units \"unit\".");
            return Err(listing.error(item, error));
        }
    }
    Ok(())
}

/// An event that never happened has no known effect, and may be a misspelling.
fn warn_of_new_events(listing: &mut Listing, controls: &[&Control], is_price: impl Fn(&ControlColumn) -> bool) {
    let known: BTreeSet<_> = controls.iter().map(|c| (fold(&c.column), c.event.as_deref().map(fold))).collect();
    let mut new = BTreeMap::new();
    for item in &listing.items {
        for (column, cell) in listing.controls.iter().zip(&item.controls).filter(|own| !is_price(own.0)) {
            let event = match cell {
                ControlCell::Event(name) => Some(name.as_str()),
                ControlCell::Number(number) if *number != 0.0 => column.named_event(),
                _ => continue,
            };
            if !known.contains(&(fold(&column.control), event.map(fold))) {
                let name = event.map_or(column.control.clone(), |event| format!("{}: {event}", column.control));
                let text =
                    format!("{} does not occur in the history, so its effect is unknown and left out", quoted(&name));
                new.entry(name).or_insert_with(|| listing.about(item, &text));
            }
        }
    }
    for text in new.into_values().take(5) {
        listing.remarks.warn("unknown_event", text);
    }
}

/// Where days are added up, a file that lists two days of an event says that the other five have none.
/// Those days are returned under the first row of their period and unit.
fn unlisted_days(listing: &Listing, periods: &[Period], options: &ReadOptions) -> BTreeMap<u32, Vec<Period>> {
    let mut listed: BTreeMap<_, (u32, BTreeSet<i32>)> = BTreeMap::new();
    for item in &listing.items {
        if let (Some(every), Period::Date(date)) = (options.every, periods[item.periods[0]]) {
            let span = every.around(day_number(date), options.week_start.unwrap_or(Weekday::Monday));
            let key = (span, &item.portfolio, &item.name);
            listed.entry(key).or_insert((item.row, BTreeSet::new())).1.insert(day_number(date));
        }
    }
    let is_by_day = listed.iter().any(|(((start, _), ..), (_, days))| days.iter().any(|day| day != start));
    let unlisted = listed.into_iter().filter(|_| is_by_day).map(|(((start, end), ..), (row, days))| {
        (row, (start..=end).filter(|day| !days.contains(day)).map(|day| Period::Date(date_of(day))).collect())
    });
    unlisted.collect()
}
