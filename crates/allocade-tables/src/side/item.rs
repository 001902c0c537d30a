//! One row of a side file.

use allocade::History;

use super::locate::Located;
use super::{Kind, Rows};
use crate::cell::{Cell, cell_at, is_blank, joined_name};
use crate::control::ControlCell;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::{Label, Role};
use crate::history::{PeriodKey, PeriodKeys, not_a_period};
use crate::number_columns::{Amount, NumberColumns};
use crate::options::ReadOptions;
use crate::size;
use crate::text::{quoted, squash};
use crate::value::{is_number, refuse_fault};

/// Words that people type for "no limit".
const NO_LIMIT: [&str; 6] = ["inf", "infinity", "∞", "unlimited", "no limit", "unbegrenzt"];

#[derive(Debug, Clone)]
pub(super) struct Item {
    pub row: u32,
    pub portfolio: Option<String>,
    pub name: String,
    /// The channel beside a unit, or the unit beside a channel.
    pub beside: String,
    /// Whether the name is from a column called `channel`, which may also hold units.
    name_is_channel: bool,
    /// It looks like a total or a footnote, and counts only if the name is known from elsewhere.
    pub doubtful: bool,
    numbers: Vec<(Role, f64)>,
    texts: Vec<(Role, String)>,
    /// Places in the listing's periods.
    pub periods: Vec<usize>,
    pub controls: Vec<ControlCell>,
}

impl Item {
    pub fn has_figures(&self) -> bool {
        !self.numbers.is_empty()
    }

    pub fn has_values_of(&self, other: &Self) -> bool {
        (&self.numbers, &self.texts) == (&other.numbers, &other.texts)
    }

    /// The unit, or an empty name for all units, and the channel. Only the history can tell which is which.
    pub fn lever(&self, history: &History) -> (String, Option<String>) {
        let known = |name: &str| {
            let exact = history.channels().iter().find(|channel| *channel == name);
            exact.or_else(|| history.channels().iter().find(|channel| squash(channel) == squash(name))).cloned()
        };
        let (unit, channel) = match history.channels() {
            [] if !self.name.is_empty() => return (self.name.clone(), None),
            _ if self.name_is_channel => (&self.beside, &self.name),
            _ if self.beside.is_empty() && history.unit(&self.name).is_none() && known(&self.name).is_some() => {
                (&self.beside, &self.name)
            }
            _ => (&self.name, &self.beside),
        };
        (unit.clone(), (!channel.is_empty()).then(|| known(channel).unwrap_or_else(|| channel.clone())))
    }

    pub fn number(&self, role: Role) -> Option<f64> {
        self.numbers.iter().find(|found| found.0 == role).map(|found| found.1)
    }

    pub fn text(&self, role: Role) -> Option<&str> {
        self.texts.iter().find(|found| found.0 == role).map(|found| found.1.as_str())
    }
}

pub(super) struct ItemReader<'a> {
    table: &'a Located<'a>,
    kind: &'a Kind<'a>,
    pub numbers: NumberColumns<'a>,
    pub periods: PeriodKeys,
    currency: Option<Currency>,
    check_currency: bool,
}

impl<'a> ItemReader<'a> {
    pub fn new(table: &'a Located, kind: &'a Kind, options: &ReadOptions) -> Result<Self> {
        let figures = table.columns.iter().filter(|(role, _)| kind.numbers.contains(role)).map(|&(_, column)| column);
        let mut figures = Vec::from_iter(figures);
        table.sheet.refuse_merged_numbers(&figures)?;
        figures.extend(table.controls.iter().map(|control| control.column));
        Ok(Self {
            table,
            kind,
            numbers: NumberColumns::new(table.sheet, &table.headers, table.rows_above, figures, options.decimal),
            periods: PeriodKeys::new(table.sheet),
            currency: None,
            check_currency: options.ignore_currencies != Some(true),
        })
    }

    /// Whether the row explains the header, as `(name), EUR, EUR` does.
    pub fn is_legend(&self, cells: &[Cell]) -> bool {
        let is_unit_of_measure = |cell: &Cell| {
            let text = cell.text();
            is_blank(cell) || text.starts_with(['(', '[']) || text == "%" || Currency::parse(&text).is_some()
        };
        let figures = self.table.columns.iter().filter(|(role, _)| self.kind.numbers.contains(role));
        let mut figures = figures.map(|&(_, column)| cell_at(cells, column)).filter(|cell| !is_blank(cell)).peekable();
        let unnamed = self.table.key.iter().all(|&column| is_blank(cell_at(cells, column)));
        figures.peek().is_some() && figures.all(|cell| !is_number(cell) && (unnamed || is_unit_of_measure(cell)))
    }

    /// `None` for a title, a total or a footnote among rows that have periods.
    pub fn item(&mut self, row: u32, cells: &[Cell], after_gap: bool) -> Result<Option<Item>> {
        let table = self.table;
        let in_column = |column: usize| move |error: Error| error.in_column(&table.headers[column].text);
        for column in table.key.iter().copied().chain(table.beside).chain(table.by) {
            refuse_fault(cell_at(cells, column)).map_err(in_column(column))?;
        }
        let name = joined_name(cells, &table.key);
        size::NAME_BYTES.check(name.len())?;
        let alone = cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        let may_be_sentence = after_gap || self.kind.rows == Rows::Arms;
        let is_footnote = alone && (Label::is_remark(&name) || may_be_sentence && name.split(' ').count() > 4);
        let Some(periods) = self.periods(row, cells, alone)? else { return Ok(None) };
        let mut item = Item {
            row,
            portfolio: table.by.map(|column| joined_name(cells, &[column])).filter(|name| !name.is_empty()),
            doubtful: is_footnote
                || Label::of(&name) >= Label::Total
                || alone && self.kind.rows == Rows::Pairs && after_gap,
            name,
            beside: joined_name(cells, table.beside.as_slice()),
            name_is_channel: matches!(table.key[..], [column] if table.headers[column].is(Role::Channel)),
            numbers: Vec::new(),
            texts: Vec::new(),
            periods,
            controls: Vec::new(),
        };
        for &(role, column) in &table.columns {
            if self.kind.numbers.contains(&role) {
                item.numbers.extend(self.number(cells, row, role, column)?.map(|value| (role, value)));
            } else if !is_blank(cell_at(cells, column)) {
                refuse_fault(cell_at(cells, column)).map_err(in_column(column))?;
                item.texts.push((role, cell_at(cells, column).name()));
            }
        }
        for column in table.controls.iter().map(|control| control.column) {
            item.controls.push(ControlCell::read(&mut self.numbers, cells, row, column).map_err(in_column(column))?);
        }
        Ok(Some(item))
    }

    fn periods(&mut self, row: u32, cells: &[Cell], alone: bool) -> Result<Option<Vec<usize>>> {
        let mut keys = Vec::new();
        if let Some(period) = &self.table.period {
            keys.push((period.column, self.periods.of_row(cells, period, row)?));
        }
        for &(_, column) in self.table.columns.iter().filter(|(role, _)| matches!(role, Role::Start | Role::End)) {
            keys.push((column, self.periods.key(cell_at(cells, column), None, row)?));
        }
        let mut periods = Vec::new();
        for (column, key) in keys {
            let cell = cell_at(cells, column);
            match key {
                PeriodKey::Period(key) => periods.push(key as usize),
                _ if self.kind.rows == Rows::Arms && is_blank(cell) => {}
                _ if alone || cells.iter().any(|cell| Label::of(&cell.text()) >= Label::Total) => return Ok(None),
                _ => return Err(not_a_period(cell, &self.table.headers[column].text)),
            }
        }
        Ok(Some(periods))
    }

    fn number(&mut self, cells: &[Cell], row: u32, role: Role, column: usize) -> Result<Option<f64>> {
        let (cell, header) = (cell_at(cells, column), &self.table.headers[column]);
        let refuse =
            |cause: String, remedy| Err(Error::input(cause).advise(remedy).at_row(row).in_column(&header.text));
        if matches!(role, Role::Max | Role::PriceMax)
            && NO_LIMIT.iter().any(|word| word.eq_ignore_ascii_case(&cell.text()))
        {
            return Ok(None);
        }
        let is_limit = matches!(role, Role::Min | Role::Max | Role::MinOn);
        let (value, currency, percent) = match self.numbers.read(cells, row, column)? {
            Amount::Number { value, currency, percent } => (value, currency.or(header.currency), percent),
            Amount::Unknown if cell.text().starts_with('#') || squash(&cell.text()) == "nan" => {
                return refuse(format!("{} is not a number", quoted(&cell.text())), "Correct the cell, or empty it.");
            }
            Amount::Blank | Amount::Unknown => return Ok(None),
        };
        if is_limit && (percent || header.text.contains('%')) {
            return refuse("this limit is a percentage".to_owned(), "Give it as an amount of spend.");
        }
        let is_amount =
            [Role::UnitCost, Role::PriceMin, Role::PriceMax].contains(&role) || self.kind.rows == Rows::Spans;
        if is_amount && (percent || header.text.contains('%')) {
            return refuse("this is a percentage".to_owned(), "Give it as an amount, in the history's units.");
        }
        if let Some(currency) = currency.filter(|_| is_limit && self.check_currency && self.table.by.is_none()) {
            let first = *self.currency.get_or_insert(currency);
            if !first.agrees_with(currency) {
                return refuse(
                    format!("the limits mix {first} and {currency}"),
                    "Give them in the currency of the spend.",
                );
            }
        }
        // Under `Margin %`, 35 is 0.35; a cell that is itself a percentage has been divided already.
        let in_percent = header.text.contains('%') && !percent;
        Ok(Some(if in_percent { value / 100.0 } else { value }))
    }
}
