//! Histories in the clean layout, and the sheet in which the next period's sales are filled in.

use std::collections::{BTreeMap, BTreeSet};

use allocade::{Control, History, Period, Plan, Series, UnitPlan};

use super::plan::{decimals_of, portfolio_header};
use super::table::{Table, Value, csv};
use super::{Format, xlsx};
use crate::control::SWITCHED_ON;
use crate::error::Result;
use crate::history::{Histories, NATIONAL};

/// Writes `period,unit,spend,sales`, after the portfolios' column if there is one, sorted in that order.
///
/// Channels, planned amounts, prices and controls follow, where the history has them.
///
/// # Errors
/// If the history does not fit a worksheet.
pub fn write_history(histories: &Histories, format: Format) -> Result<Vec<u8>> {
    let columns = Columns::of_histories(histories);
    columns.write(columns.all_rows(histories), format)
}

/// The rows that [`write_history`] writes.
pub fn history_table(histories: &Histories) -> Table {
    let columns = Columns::of_histories(histories);
    columns.table(columns.all_rows(histories))
}

/// Writes each history followed by its plan's rows with blank sales. Filled in or not, it reads back as a history.
///
/// The plan stands under `spend` until that is corrected to what was spent. With planned amounts or channels in the
/// history, it also stands under `planned`.
///
/// # Errors
/// If the rows do not fit a worksheet.
pub fn write_fill_in(by: Option<&str>, plans: &[(Option<&str>, &History, &Plan)], format: Format) -> Result<Vec<u8>> {
    let histories = Vec::from_iter(plans.iter().map(|&(_, history, _)| history));
    let mut columns = Columns::new(by, &histories, true);
    // Scripts append the sales to a line of text, and write them into the fourth column of a workbook.
    if format == Format::Csv {
        columns.kinds.sort_by_key(|kind| *kind == Kind::Sales);
    }
    let columns = &columns;
    let past = plans.iter().flat_map(|&(portfolio, history, _)| columns.rows_of(portfolio, history));
    let planned = plans.iter().flat_map(|&(portfolio, history, plan)| {
        let period = plan.period.unwrap_or_else(|| history.next_period());
        let units = plan.units.chunk_by(|a, b| a.unit == b.unit);
        let units = units.filter(|rows| history.national().is_empty() || !rows[0].unit.is_empty());
        units.map(move |rows| columns.row(portfolio, |kind| planned_cell(kind, period, rows, plan, history)))
    });
    columns.write(past.chain(planned), format)
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Kind<'a> {
    Period,
    Unit,
    Spend,
    Sales,
    Channel(&'a str),
    /// A channel, and the header of its exposure.
    Exposure(&'a str, &'a str),
    /// A channel's, with whether a sheet to fill in is to mark that as national.
    Planned(Option<&'a str>, bool),
    Price,
    /// A control, and whether it is a yes or no that was yes for only a share of some period.
    Control(&'a Control, bool),
    Status,
}

impl Kind<'_> {
    fn header(self) -> String {
        match self {
            Self::Period => "period".into(),
            Self::Unit => "unit".into(),
            Self::Spend => "spend".into(),
            Self::Sales => "sales".into(),
            Self::Channel(name) | Self::Exposure(_, name) => name.into(),
            Self::Planned(None, _) => "planned".into(),
            Self::Planned(Some(name), is_national) => {
                format!("planned: {name}{}", if is_national { NATIONAL } else { "" })
            }
            Self::Price => "price".into(),
            Self::Control(control, true) => format!("{}: {SWITCHED_ON}", control.column),
            Self::Control(control, false) => control.name(),
            Self::Status => "status".into(),
        }
    }
}

struct Columns<'a> {
    by: Option<&'a str>,
    kinds: Vec<Kind<'a>>,
}

impl<'a> Columns<'a> {
    fn of_histories(histories: &'a Histories) -> Self {
        Self::new(histories.by.as_deref(), &Vec::from_iter(histories.portfolios.iter().map(|p| &p.history)), false)
    }

    fn new(by: Option<&'a str>, histories: &[&'a History], to_fill_in: bool) -> Self {
        let any = |test: fn(&History) -> bool| histories.iter().any(|history| test(history));
        let channels: BTreeSet<&str> = histories.iter().flat_map(|h| h.channels()).map(String::as_str).collect();
        let mut kinds = vec![Kind::Period];
        // A sheet to fill in has no column that reading it would pass over.
        if !to_fill_in || channels.is_empty() || any(|h| h.units().iter().any(|unit| !unit.name().is_empty())) {
            kinds.push(Kind::Unit);
        }
        let is_taken = |name: &&str| name.eq_ignore_ascii_case("spend");
        kinds.extend((channels.is_empty() || !(to_fill_in || channels.iter().any(is_taken))).then_some(Kind::Spend));
        kinds.push(Kind::Sales);
        kinds.extend(channels.iter().map(|&name| Kind::Channel(name)));
        let exposures: BTreeMap<_, _> =
            histories.iter().flat_map(|h| h.exposures()).map(|pair| (&pair.0, &pair.1)).collect();
        kinds.extend(exposures.into_iter().map(|(channel, column)| Kind::Exposure(channel, column)));
        // Scripts count on the four columns of a plain history. Channels are known by their planned amounts.
        if to_fill_in && !channels.is_empty() || any(History::has_planned) {
            let is_national =
                |name: &str| to_fill_in && histories.iter().flat_map(|h| h.national()).any(|own| own == name);
            kinds.extend(channels.iter().map(|&name| Kind::Planned(Some(name), is_national(name))));
            kinds.extend(channels.is_empty().then_some(Kind::Planned(None, false)));
        }
        kinds.extend(any(History::has_prices).then_some(Kind::Price));
        let mut controls: Vec<&Control> = histories.iter().flat_map(|history| history.controls()).collect();
        controls.sort_unstable();
        controls.dedup_by_key(|control| control.name());
        for &control in &controls {
            let is_beside_events = controls.iter().any(|other| other.column == control.column && other.event.is_some());
            let is_switch = control.is_event && control.event.is_none();
            let is_share =
                is_switch && (is_beside_events || histories.iter().any(|history| has_shares(history, control)));
            kinds.push(Kind::Control(control, is_share));
        }
        let has_ended = any(|history| history.units().iter().any(|unit| unit.ended().is_some()));
        kinds.extend((to_fill_in && has_ended).then_some(Kind::Status));
        Self { by, kinds }
    }

    fn row(&self, portfolio: Option<&str>, cell: impl Fn(Kind) -> Value) -> Vec<Value> {
        self.by.map(|_| portfolio.into()).into_iter().chain(self.kinds.iter().map(|&kind| cell(kind))).collect()
    }

    fn rows_of(&self, portfolio: Option<&str>, history: &History) -> impl Iterator<Item = Vec<Value>> {
        let mut by_period = vec![Vec::new(); history.periods().len()];
        for series in history.units() {
            series.observations().iter().enumerate().for_each(|(row, seen)| by_period[seen.period].push((series, row)));
        }
        let rows = by_period.into_iter().flatten();
        rows.map(move |(series, row)| self.row(portfolio, |kind| past_cell(kind, history, series, row)))
    }

    fn all_rows(&self, histories: &Histories) -> impl Iterator<Item = Vec<Value>> {
        histories.portfolios.iter().flat_map(|p| self.rows_of(p.name.as_deref(), &p.history))
    }

    fn table(&self, rows: impl IntoIterator<Item = Vec<Value>>) -> Table {
        let headers: Vec<String> = self.kinds.iter().map(|kind| kind.header()).collect();
        let by = self.by.map(|by| portfolio_header(by, &Vec::from_iter(headers.iter().map(String::as_str))));
        let mut table = Table::new(by.into_iter().chain(headers));
        table.rows.extend(rows);
        table
    }

    fn write(&self, rows: impl Iterator<Item = Vec<Value>>, format: Format) -> Result<Vec<u8>> {
        match format {
            // Row by row, as a long history would not fit in memory as a table.
            Format::Csv => Ok(csv(&self.table([]).headers, rows)),
            Format::Xlsx => xlsx::workbook(&[("History", &self.table(rows))]),
            Format::Json => self.table(rows).write(format),
        }
    }
}

fn control_index(history: &History, control: &Control) -> Option<usize> {
    history.controls().iter().position(|own| (&own.column, &own.event) == (&control.column, &control.event))
}

fn has_shares(history: &History, control: &Control) -> bool {
    let Some(index) = control_index(history, control) else { return false };
    let mut values = history.units().iter().flat_map(|u| (0..u.observations().len()).map(|row| u.control(row, index)));
    values.any(|value| value.is_some_and(|value| value.fract() != 0.0))
}

fn past_cell(kind: Kind, history: &History, series: &Series, row: usize) -> Value {
    let seen = series.observations()[row];
    let channel = |name: &str| history.channels().iter().position(|own| own == name);
    match kind {
        Kind::Period => history.periods()[seen.period].into(),
        Kind::Unit => series.name().into(),
        Kind::Spend if !history.channels().is_empty() => Value::sum(seen.spend),
        Kind::Spend => seen.spend.into(),
        Kind::Sales => seen.sales.into(),
        Kind::Channel(name) => channel(name).map_or(0.0, |index| history.given_spend(series, row, index)).into(),
        Kind::Exposure(name, _) => {
            history.exposures().iter().position(|own| own.0 == name).map(|index| series.exposure(row, index)).into()
        }
        Kind::Planned(name, _) => name.map_or(Some(0), channel).and_then(|index| series.planned(row, index)).into(),
        Kind::Price => series.price(row).into(),
        Kind::Control(control, _) => {
            control_index(history, control).and_then(|index| series.control(row, index)).into()
        }
        Kind::Status => series.ended().into(),
    }
}

/// `rows` are one unit's. A national amount has a row of its own in the plan, and is repeated on those of the sheet.
fn planned_cell(kind: Kind, period: Period, rows: &[UnitPlan], plan: &Plan, history: &History) -> Value {
    let amount = |channel: Option<&str>| {
        let national = plan.units.iter().filter(|row| !history.national().is_empty() && row.unit.is_empty());
        let row = rows.iter().chain(national).find(|row| row.channel.as_deref() == channel);
        Value::Fixed(row.map_or(0.0, |row| row.spend), decimals_of(plan.step))
    };
    match kind {
        Kind::Period => period.into(),
        Kind::Unit => rows[0].unit.as_str().into(),
        Kind::Spend => amount(None),
        Kind::Channel(name) => amount(Some(name)),
        Kind::Planned(channel, _) => amount(channel),
        Kind::Price => rows[0].price.or(rows[0].last_price).into(),
        Kind::Status => history.unit(&rows[0].unit).and_then(Series::ended).into(),
        Kind::Sales | Kind::Exposure(..) | Kind::Control(..) => Value::Empty,
    }
}
