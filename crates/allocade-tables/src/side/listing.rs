//! The rows of a units, groups or curves file.

use std::ops::ControlFlow;

use foldhash::HashMap;

use super::Kind;
use super::locate::{Located, locate};
use crate::cell::{Cell, cell_at, is_blank, joined_name};
use crate::container::{self, Width};
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, listed};
use crate::names::look_alikes;
use crate::number_columns::{Amount, NumberColumns};
use crate::options::ReadOptions;
use crate::remarks::{Remarks, RowTally};
use crate::size;
use crate::source::Source;
use crate::text::{counted, quoted, squash};
use crate::value::is_number;

/// Words that people type for "no limit".
const NO_LIMIT: [&str; 6] = ["inf", "infinity", "∞", "unlimited", "no limit", "unbegrenzt"];

#[derive(Debug, Clone)]
pub(super) struct Item {
    pub row: u32,
    pub portfolio: Option<String>,
    pub name: String,
    /// It looks like a total or a footnote, and counts only if the name is known from elsewhere.
    pub doubtful: bool,
    numbers: Vec<(Role, f64)>,
    texts: Vec<(Role, String)>,
}

impl Item {
    pub fn number(&self, role: Role) -> Option<f64> {
        self.numbers.iter().find(|found| found.0 == role).map(|found| found.1)
    }

    pub fn text(&self, role: Role) -> Option<&str> {
        self.texts.iter().find(|found| found.0 == role).map(|found| found.1.as_str())
    }
}

#[derive(Debug, Clone, Default)]
pub(super) struct Listing {
    pub file: String,
    pub sheet: Option<String>,
    pub by: Option<String>,
    pub items: Vec<Item>,
    pub remarks: Remarks,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// The items of each portfolio; under `None`, those for all.
    by_portfolio: HashMap<Option<String>, Vec<usize>>,
}

impl Listing {
    pub fn read(source: &Source, options: &ReadOptions, kind: &Kind) -> Result<Self> {
        let options = source.options.over(&ReadOptions { sheet: Vec::new(), separator: None, ..options.clone() });
        let sheets = container::open(source, &options)?;
        let table = locate(&sheets, kind, &options).map_err(|error| error.in_file(source.name(), None))?;
        let mut remarks = table.sheet.remarks.clone();
        let items = read_items(&table, kind, &options, &mut remarks)
            .map_err(|error| error.in_file(source.name(), table.sheet.name.as_deref()))?;
        let mut listing = Self {
            file: source.name().to_owned(),
            sheet: table.sheet.name.clone(),
            by: table.by.map(|column| table.headers[column].text.clone()),
            items,
            ..Self::default()
        };
        for (index, item) in listing.items.iter().enumerate() {
            listing.by_portfolio.entry(item.portfolio.clone()).or_default().push(index);
        }
        listing.remarks.absorb(&table.sheet.place(source.name()), remarks);
        Ok(listing)
    }

    /// The portfolio's own items, and those for all that it does not replace, in the order of the file.
    pub fn items_of(&self, portfolio: Option<&str>) -> Vec<&Item> {
        let of = |name: Option<&str>| self.by_portfolio.get(&name.map(str::to_owned)).into_iter().flatten();
        let all =
            of(None).chain(portfolio.into_iter().flat_map(|name| of(Some(name)))).map(|&index| &self.items[index]);
        let latest: HashMap<&str, &Item> = all.map(|item| (item.name.as_str(), item)).collect();
        let mut items: Vec<&Item> = latest.into_values().collect();
        items.sort_unstable_by_key(|item| item.row);
        items
    }

    pub fn error(&self, item: &Item, error: Error) -> Error {
        error.at_row(item.row).in_file(&self.file, self.sheet.as_deref())
    }

    /// The text of a remark about an item.
    pub fn about(&self, item: &Item, text: &str) -> String {
        format!("{}, row {}: {text}", self.file, item.row)
    }

    /// Words the remarks, once all are made.
    pub fn finish(self) -> Self {
        Self { notes: self.remarks.notes(), warnings: self.remarks.warnings(), ..self }
    }

    /// Refuses a minimum or maximum that is negative, and a minimum above its maximum.
    pub fn check_ranges(&self) -> Result<()> {
        for item in self.items.iter().filter(|item| !item.doubtful) {
            let (min, max, name) = (item.number(Role::Min), item.number(Role::Max), quoted(&item.name));
            let cause = match (min, max) {
                (Some(min), _) if min < 0.0 => format!("the min of {name} is negative, {min}"),
                (_, Some(max)) if max < 0.0 => format!("the max of {name} is negative, {max}"),
                (Some(min), Some(max)) if min > max => format!("the min of {name}, {min}, is above its max, {max}"),
                _ => continue,
            };
            return Err(self.error(item, Error::input(cause).advise("Correct it, or empty the cell for no limit.")));
        }
        Ok(())
    }
}

fn read_items(table: &Located, kind: &Kind, options: &ReadOptions, remarks: &mut Remarks) -> Result<Vec<Item>> {
    let number_columns = table.columns.iter().filter(|(role, _)| kind.numbers.contains(role));
    let number_columns: Vec<usize> = number_columns.map(|&(_, column)| column).collect();
    table.sheet.refuse_merged_numbers(&number_columns)?;
    let mut reader = ItemReader {
        table,
        kind,
        numbers: NumberColumns::new(table.sheet, &table.headers, table.rows_above, number_columns, options.decimal),
        currency: None,
        check_currency: options.ignore_currencies != Some(true),
    };
    let header = &table.sheet.head[table.rows_above - 1];
    let width = Width::of(table.sheet, table.rows_above);
    let (mut items, mut skipped) = (Vec::<Item>::new(), RowTally::default());
    let mut seen: HashMap<(Option<String>, String), usize> = HashMap::default();
    let (mut previous_row, mut after_gap) = (header.number, false);
    table.sheet.scan(table.rows_above, |row, cells| {
        after_gap |= row > std::mem::replace(&mut previous_row, row) + 1;
        let repeats_header = table.key.iter().all(|&column| cell_at(cells, column) == cell_at(&header.cells, column));
        let is_legend = row == header.number + 1 && reader.is_legend(cells);
        if repeats_header || is_legend || cells.iter().all(crate::cell::is_rule) {
            skipped.add(row);
            return Ok(ControlFlow::Continue(()));
        }
        width.refuse_long(cells).and_then(|()| width.refuse_foreign(cells)).map_err(|error| error.at_row(row))?;
        let item = reader.item(row, cells, after_gap)?;
        if item.name.is_empty() {
            if !item.numbers.is_empty() && !cells.iter().any(|cell| Label::of(&cell.text()) > Label::Plain) {
                let cause = format!("this row has figures but no {}", kind.key.name());
                return Err(Error::input(cause).advise("Fill in the name, or remove the row.").at_row(row));
            }
            skipped.add(row);
        } else if let Some(&index) = seen.get(&(item.portfolio.clone(), item.name.clone())) {
            if (&items[index].numbers, &items[index].texts) != (&item.numbers, &item.texts) && !item.doubtful {
                let cause = format!("{} is also in row {}, with other values", quoted(&item.name), items[index].row);
                return Err(Error::input(cause).advise("Keep one row for it.").at_row(row));
            }
            skipped.add(row);
        } else {
            size::UNITS.check(items.len() + 1)?;
            seen.insert((item.portfolio.clone(), item.name.clone()), items.len());
            items.push(item);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if items.is_empty() {
        return Err(Error::input(format!("it lists no {}", kind.name)).advise("Add a row for each under the header."));
    }
    describe(table, &items, &skipped, remarks);
    reader.numbers.finish(remarks);
    Ok(items)
}

fn describe(table: &Located, items: &[Item], skipped: &RowTally, remarks: &mut Remarks) {
    let columns = || table.headers.iter().enumerate();
    let used = listed(columns().filter(|(column, _)| table.is_used(*column)).map(|(_, header)| header));
    remarks.note("columns_used", format!("read {} with the columns {used}", counted(items.len(), "row")));
    let has_figures =
        |column: usize| table.sheet.head[table.rows_above..].iter().any(|r| is_number(cell_at(&r.cells, column)));
    let unused = columns().filter(|(column, header)| !table.is_used(*column) && !header.text.is_empty());
    let (figures, others): (Vec<_>, Vec<_>) = unused.partition(|(column, _)| has_figures(*column));
    let names = |columns: Vec<(usize, &Header)>| listed(columns.into_iter().map(|(_, header)| header));
    if !figures.is_empty() {
        remarks.warn(
            "figures_not_used",
            format!("the figures in {} are not used; if they are meant to be, check the header", names(figures)),
        );
    }
    if !others.is_empty() {
        remarks.note("columns_not_used", format!("did not use {}", names(others)));
    }
    if let Some(rows) = skipped.describe("row") {
        remarks.note("rows_skipped", format!("skipped {rows} with nothing new"));
    }
    for (first, second) in look_alikes(items.iter().map(|item| item.name.as_str())).into_iter().take(5) {
        remarks.warn(
            "names_look_alike",
            format!("{} and {} differ only in case or spacing, and count as two", quoted(first), quoted(second)),
        );
    }
}

struct ItemReader<'a> {
    table: &'a Located<'a>,
    kind: &'a Kind,
    numbers: NumberColumns<'a>,
    currency: Option<Currency>,
    check_currency: bool,
}

impl ItemReader<'_> {
    /// Whether the row explains the header, as `(name), EUR, EUR` does.
    fn is_legend(&self, cells: &[Cell]) -> bool {
        let is_unit_of_measure = |cell: &Cell| {
            let text = cell.text();
            is_blank(cell) || text.starts_with(['(', '[']) || text == "%" || Currency::parse(&text).is_some()
        };
        let figures = self.table.columns.iter().filter(|(role, _)| self.kind.numbers.contains(role));
        let mut figures = figures.map(|&(_, column)| cell_at(cells, column)).filter(|cell| !is_blank(cell)).peekable();
        let unnamed = self.table.key.iter().all(|&column| is_blank(cell_at(cells, column)));
        figures.peek().is_some() && figures.all(|cell| !is_number(cell) && (unnamed || is_unit_of_measure(cell)))
    }

    fn item(&mut self, row: u32, cells: &[Cell], after_gap: bool) -> Result<Item> {
        let name = joined_name(cells, &self.table.key);
        size::NAME_BYTES.check(name.len()).map_err(|error| error.at_row(row))?;
        let alone = cells.iter().filter(|cell| !cell.is_empty()).count() == 1;
        let is_footnote = alone && (Label::is_remark(&name) || (after_gap && name.split(' ').count() > 4));
        let portfolio = self.table.by.map(|column| joined_name(cells, &[column])).filter(|name| !name.is_empty());
        let doubtful = is_footnote || Label::of(&name) >= Label::Total;
        let mut item = Item { row, portfolio, name, doubtful, numbers: Vec::new(), texts: Vec::new() };
        for &(role, column) in &self.table.columns {
            if self.kind.numbers.contains(&role) {
                item.numbers.extend(self.number(cells, row, role, column)?.map(|value| (role, value)));
            } else if !is_blank(cell_at(cells, column)) {
                item.texts.push((role, cell_at(cells, column).name()));
            }
        }
        Ok(item)
    }

    fn number(&mut self, cells: &[Cell], row: u32, role: Role, column: usize) -> Result<Option<f64>> {
        let (cell, header) = (cell_at(cells, column), &self.table.headers[column]);
        let refuse =
            |cause: String, remedy| Err(Error::input(cause).advise(remedy).at_row(row).in_column(&header.text));
        if role == Role::Max && NO_LIMIT.iter().any(|word| word.eq_ignore_ascii_case(&cell.text())) {
            return Ok(None);
        }
        let is_limit = matches!(role, Role::Min | Role::Max);
        let (value, currency, percent) = match self.numbers.read(cells, row, column)? {
            Amount::Number { value, currency, percent } => (value, currency.or(header.currency), percent),
            Amount::Unknown if cell.text().starts_with('#') || squash(&cell.text()) == "nan" => {
                return refuse(format!("{} is not a number", quoted(&cell.text())), "Correct the cell, or empty it.");
            }
            Amount::Blank | Amount::Unknown => return Ok(None),
        };
        if is_limit && (percent || self.table.sheet.shows_percent(row, column)) {
            return refuse("this limit is a percentage".to_owned(), "Give it as an amount of spend.");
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
        let in_percent = header.text.contains('%') && !percent && !self.table.sheet.shows_percent(row, column);
        Ok(Some(if in_percent { value / 100.0 } else { value }))
    }
}
