//! The rows of a side file.

use std::ops::ControlFlow;

use allocade::{History, Period};
use foldhash::HashMap;

use super::item::{Item, ItemReader};
use super::locate::{Located, locate};
use super::{Kind, Rows, periods};
use crate::cell::{cell_at, is_rule, joined_name};
use crate::container::{self, Width};
use crate::control::ControlColumn;
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role, listed};
use crate::history::Histories;
use crate::names::look_alikes;
use crate::options::ReadOptions;
use crate::remarks::{Remarks, RowTally};
use crate::size;
use crate::source::Source;
use crate::text::{counted, quoted};
use crate::value::{PeriodCell, is_number};

#[derive(Debug, Clone, Default)]
pub(super) struct Listing {
    pub file: String,
    pub sheet: Option<String>,
    pub by: Option<String>,
    pub items: Vec<Item>,
    /// Those that it has a column for.
    pub roles: Vec<Role>,
    pub controls: Vec<ControlColumn>,
    periods: Vec<PeriodCell>,
    period_role: Option<Role>,
    options: ReadOptions,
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
        let (items, periods) = read_items(&table, kind, &options, &mut remarks)
            .map_err(|error| error.in_file(source.name(), table.sheet.name.as_deref()))?;
        let mut listing = Self {
            file: source.name().to_owned(),
            sheet: table.sheet.name.clone(),
            by: table.by.map(|column| table.headers[column].text.clone()),
            items,
            roles: table.columns.iter().map(|used| used.0).collect(),
            controls: table.controls.clone(),
            periods,
            period_role: table.period.map(|period| period.role),
            options: options.clone(),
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
        let latest: HashMap<_, &Item> = all.map(|item| ((&item.name, &item.beside), item)).collect();
        let mut items: Vec<&Item> = latest.into_values().collect();
        items.sort_unstable_by_key(|item| item.row);
        items
    }

    /// The periods that the items refer to. `fits` says whether they are where a history would expect them.
    pub fn settle_periods(
        &mut self,
        histories: &Histories,
        fits: impl Fn(&[Period], &History) -> bool,
    ) -> Result<Vec<Period>> {
        let (role, mut remarks) = (self.period_role.unwrap_or(Role::Time), Remarks::default());
        let periods = periods::settle(&self.periods, role, &self.options, histories, fits, &mut remarks);
        self.remarks.absorb(&self.file, remarks);
        periods.map_err(|error| error.in_file(&self.file, self.sheet.as_deref()))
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
    pub fn check_ranges(&self, ranges: &[(Role, Role)]) -> Result<()> {
        let items = self.items.iter().filter(|item| !item.doubtful);
        for (item, &(low, high)) in items.flat_map(|item| ranges.iter().map(move |range| (item, range))) {
            let name = quoted(if item.name.is_empty() { &item.beside } else { &item.name });
            let (least, most) = (low.name().replace(' ', "_"), high.name().replace(' ', "_"));
            let cause = match (item.number(low), item.number(high)) {
                (Some(min), _) if min < 0.0 => format!("the {least} of {name} is negative, {min}"),
                (_, Some(max)) if max < 0.0 => format!("the {most} of {name} is negative, {max}"),
                (Some(min), Some(max)) if min > max => {
                    format!("the {least} of {name}, {min}, is above its {most}, {max}")
                }
                _ => continue,
            };
            return Err(self.error(item, Error::input(cause).advise("Correct it, or empty the cell for no limit.")));
        }
        Ok(())
    }
}

fn read_items(
    table: &Located,
    kind: &Kind,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<(Vec<Item>, Vec<PeriodCell>)> {
    let mut reader = ItemReader::new(table, kind, options)?;
    let header = &table.sheet.head[table.rows_above - 1];
    let width = Width::of(table.sheet, table.rows_above);
    let (mut items, mut skipped) = (Vec::<Item>::new(), RowTally::default());
    let mut seen: HashMap<_, usize> = HashMap::default();
    let (mut previous_row, mut after_gap) = (header.number, false);
    table.sheet.scan(table.rows_above, |row, cells| {
        after_gap |= row > std::mem::replace(&mut previous_row, row) + 1;
        let repeats_header = table
            .key
            .iter()
            .chain(table.period.iter().map(|period| &period.column))
            .chain(table.columns.iter().map(|used| &used.1).filter(|_| table.key.is_empty()))
            .all(|&column| cell_at(cells, column) == cell_at(&header.cells, column));
        let is_legend = row == header.number + 1 && reader.is_legend(cells);
        if repeats_header || is_legend || cells.iter().all(is_rule) {
            skipped.add(row);
            return Ok(ControlFlow::Continue(()));
        }
        width.refuse_long(cells).and_then(|()| width.refuse_foreign(cells)).map_err(|error| error.at_row(row))?;
        let Some(item) = reader.item(row, cells, after_gap).map_err(|error| error.at_row(row))? else {
            skipped.add(row);
            return Ok(ControlFlow::Continue(()));
        };
        // A test that is listed twice must not count twice. The rows of the future are compared by their periods.
        let content = match kind.rows {
            Rows::Names | Rows::Levers => None,
            _ => Some(joined_name(cells, &Vec::from_iter((0..table.headers.len()).filter(|&c| table.is_used(c))))),
        };
        let sameness = (item.portfolio.clone(), item.name.clone(), item.beside.clone(), content);
        if item.name.is_empty() && item.beside.is_empty() && kind.rows.need_names() {
            let has_values =
                item.has_figures() || [Role::To, Role::Arm, Role::Start].iter().any(|&role| item.text(role).is_some());
            if has_values && !cells.iter().any(|cell| Label::of(&cell.text()) > Label::Plain) {
                let what = match kind.rows {
                    Rows::Pairs => "no first unit".to_owned(),
                    _ => format!("{}no {}", if item.has_figures() { "figures but " } else { "" }, kind.key.name()),
                };
                return Err(Error::input(format!("this row has {what}"))
                    .advise("Fill in the name, or remove the row.")
                    .at_row(row));
            }
            skipped.add(row);
        } else if let Some(&index) = seen.get(&sameness) {
            if !items[index].has_values_of(&item) && !item.doubtful {
                let name = quoted(if item.name.is_empty() { &item.beside } else { &item.name });
                let cause = format!("{name} is also in row {}, with other values", items[index].row);
                return Err(Error::input(cause).advise("Keep one row for it.").at_row(row));
            }
            skipped.add(row);
        } else {
            size::UNITS.check(items.len() + 1)?;
            seen.insert(sameness, items.len());
            items.push(item);
        }
        Ok(ControlFlow::Continue(()))
    })?;
    if items.is_empty() && !matches!(kind.rows, Rows::Periods(_)) {
        return Err(Error::input(format!("it lists no {}", if kind.rows == Rows::Arms { "units" } else { kind.name }))
            .advise("Add a row for each under the header."));
    }
    describe(table, &items, &skipped, remarks);
    reader.numbers.finish(remarks);
    Ok((items, reader.periods.cells))
}

fn describe(table: &Located, items: &[Item], skipped: &RowTally, remarks: &mut Remarks) {
    let columns = || table.headers.iter().enumerate();
    let used = listed(columns().filter(|(column, _)| table.is_used(*column)).map(|(_, header)| header));
    remarks.note("columns_used", format!("read {} with the columns {used}", counted(items.len(), "row")));
    let has_figures =
        |column: usize| table.sheet.head[table.rows_above..].iter().any(|r| is_number(cell_at(&r.cells, column)));
    let unused = columns().filter(|(column, header)| !table.is_used(*column) && !header.text.is_empty());
    let (figures, others): (Vec<_>, Vec<_>) =
        unused.partition(|(column, _)| has_figures(*column) || table.period.is_some());
    let names = |columns: Vec<(usize, &Header)>| listed(columns.into_iter().map(|(_, header)| header));
    if !figures.is_empty() && table.period.is_some() {
        let text = format!(
            "the history has no control {}, so that is not used; if it is one, name it with --control",
            names(figures)
        );
        remarks.warn("unknown_control", text);
    } else if !figures.is_empty() {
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
