//! One pass over a table's rows: sets aside what is no observation, and reads the rest.

use std::hash::{BuildHasher, Hash, Hasher};
use std::ops::ControlFlow;

use foldhash::fast::FixedState;

use super::Shared;
use super::detail_cells::DetailCells;
use super::entry::{BLANK, Entry, add_up};
use super::layout::{Block, Layout, Part};
use super::period_keys::{PeriodKey, PeriodKeys, not_a_period};
use super::table::Table;
use super::unit_keys::{UnitKeys, name_key};
use crate::cell::{Cell, cell_at, is_blank};
use crate::container::{Sheet, Width};
use crate::currency::Currency;
use crate::download::RowReader;
use crate::error::{Error, Result};
use crate::header::{Header, Label, Role};
use crate::number_columns::{Amount, NumberColumns};
use crate::options::ReadOptions;
use crate::remarks::{Remarks, RowTally};
use crate::text::{quoted, squash};
use crate::value::{PeriodCell, is_number, is_unknown, refuse_fault};
use crate::{memory, size};

#[derive(Default)]
pub(super) struct Scanned {
    pub entries: Vec<Entry>,
    pub periods: Vec<PeriodCell>,
    pub totals: RowTally,
    pub texts: RowTally,
}

pub(super) fn scan(
    sheet: &Sheet,
    layout: &Layout,
    options: &ReadOptions,
    shared: &mut Shared,
    table: &Table,
    remarks: &mut Remarks,
) -> Result<Scanned> {
    let amounts = layout.amount_columns();
    let mut others = layout.other_columns();
    // The numbers that a data frame puts before its rows would make every row look different.
    others.retain(|&column| {
        !(layout.headers[column].is(Role::RowNumber) || column == 0 && layout.headers[0].text.is_empty())
    });
    // So would the dates of the download, in rows that two downloads share.
    others.retain(|&column| !(layout.headers[column].is(Role::ReportStart) || layout.headers[column].is(Role::End)));
    let is_breakdown = |column: &usize| {
        let mut cells = sheet.head[layout.rows_above..].iter().map(|row| cell_at(&row.cells, *column));
        layout.headers[*column].is(Role::Unit)
            || cells.any(|cell| !is_blank(cell) && !is_number(cell) && !cell.text().contains(['%', '<']))
    };
    let figures = amounts.iter().copied().chain(layout.details.figures()).collect();
    let mut scanner = Scanner {
        details: DetailCells::new(layout, &mut shared.details)?,
        sheet,
        layout,
        place: &table.place,
        table: table.index,
        campaigns: RowReader::new(&table.file, sheet, layout, options),
        numbers: NumberColumns::new(sheet, &layout.headers, layout.rows_above, figures, options.decimal),
        breakdowns: others.iter().copied().filter(is_breakdown).map(|column| (column, Default::default())).collect(),
        currency_column: others.iter().copied().find(|&column| layout.headers[column].is(Role::Currency)),
        row_currency: (String::new(), None),
        width: Width::of(sheet, layout.rows_above),
        needed: amounts.iter().max().filter(|_| layout.is_export()).map_or(0, |last| last + 1),
        amounts,
        others: others.into_iter().chain(layout.details.all()).collect(),
        block_keys: Vec::new(),
        summary_row: None,
        unit_keys: UnitKeys::new(layout),
        period_keys: PeriodKeys::new(sheet),
        shared,
        out: Scanned::default(),
    };
    scanner.key_blocks()?;
    sheet.scan(layout.rows_above, |row, cells| {
        scanner.row(row, cells).map_err(|error| error.at_row(row))?;
        Ok(if scanner.summary_row.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    })?;
    if let Some(row) = scanner.summary_row {
        remarks.warn(
            "summary_not_read",
            format!("a table with no periods starts in row {row}; nothing from there on was read"),
        );
    }
    scanner.shared.sightings.set(table.index.into(), scanner.campaigns.map(RowReader::finish).transpose()?);
    scanner.unit_keys.finish(remarks);
    scanner.numbers.finish(remarks);
    Ok(Scanned { periods: scanner.period_keys.cells, ..scanner.out })
}

struct Scanner<'a> {
    sheet: &'a Sheet<'a>,
    layout: &'a Layout,
    place: &'a str,
    table: u16,
    campaigns: Option<RowReader<'a>>,
    shared: &'a mut Shared,
    numbers: NumberColumns<'a>,
    details: Option<DetailCells<'a>>,
    period_keys: PeriodKeys,
    width: Width,
    /// How many cells a row must have. People leave blank ones off the end, and platforms do not.
    needed: usize,
    amounts: Vec<usize>,
    others: Vec<usize>,
    /// The other columns that hold text, each with the labels of the values met in it.
    breakdowns: Vec<(usize, foldhash::HashMap<Box<str>, Label>)>,
    currency_column: Option<usize>,
    row_currency: (String, Option<Currency>),
    /// The unit and the period in each block's header.
    block_keys: Vec<(Option<u32>, Option<u32>)>,
    /// Where a summary under the table starts.
    summary_row: Option<u32>,
    unit_keys: UnitKeys<'a>,
    out: Scanned,
}

impl Scanner<'_> {
    fn header_cells(&self) -> &[Cell<'static>] {
        &self.sheet.head[self.layout.rows_above - 1].cells
    }

    fn key_blocks(&mut self) -> Result<()> {
        let row = self.sheet.head[self.layout.rows_above - 1].number;
        for block in &self.layout.blocks {
            let units = &mut self.shared.units;
            let unit = block
                .unit
                .as_deref()
                .map(|name| if name.is_empty() { Ok(units.whole()) } else { units.key(name) })
                .transpose()?;
            let period = match block.period.as_ref().map(|cell| self.period_keys.key(cell, None, row)).transpose()? {
                Some(PeriodKey::Period(key)) => Some(key),
                _ => None,
            };
            self.block_keys.push((unit, period));
        }
        Ok(())
    }

    fn row(&mut self, row: u32, cells: &[Cell]) -> Result<()> {
        let layout = self.layout;
        let period = layout.period.as_ref().map(|columns| self.period_keys.of_row(cells, columns, row)).transpose()?;
        let unit_is_blank =
            !layout.unit.is_empty() && layout.unit.iter().all(|&column| is_blank(cell_at(cells, column)));
        let is_ordinary = matches!(period, Some(PeriodKey::Period(_))) && !unit_is_blank;
        if !is_ordinary && self.sets_aside(row, cells, period, unit_is_blank)? {
            return Ok(());
        }
        self.width.refuse_long(cells)?;
        self.width.refuse_short(cells, if is_ordinary { self.needed } else { 0 })?;
        let mut entry = Entry {
            portfolio: layout
                .by
                .map_or(Ok(0), |column| name_key(&mut self.shared.portfolios, cells, &[column], &layout.headers))?,
            unit: self.unit_keys.of_row(&mut self.shared.units, cells, row)?,
            period: if let Some(PeriodKey::Period(key)) = period { key } else { BLANK },
            row,
            fingerprint: 0,
            table: self.table,
            open: 0,
            flags: 0,
            spend: f64::NAN,
            sales: f64::NAN,
        };
        let by_label = layout.by.map_or(Label::Plain, |_| self.shared.portfolios.label(entry.portfolio));
        let channel = layout.details.channel_names.map(|column| cell_at(cells, column).text());
        let is_all_channels = channel.is_some_and(|name| name.len() <= 40 && Label::of(&name) >= Label::All);
        if self.shared.units.label(entry.unit).max(by_label) == Label::Certain || is_all_channels {
            self.out.totals.add(row);
            return Ok(());
        }
        self.describe(&mut entry, cells);
        self.shared.statuses.see(&mut entry, cells, &layout.statuses);
        self.campaigns.as_mut().map_or(Ok(()), |campaigns| campaigns.see(row, cells))?;
        let before = self.out.entries.len();
        for (index, block) in layout.blocks.iter().enumerate() {
            let (unit, period) = self.block_keys[index];
            let entry = Entry { unit: unit.unwrap_or(entry.unit), period: period.unwrap_or(entry.period), ..entry };
            let mut entry = self.with_amounts(entry, block, cells)?;
            if let Some(details) = self.details.as_mut().filter(|_| entry.has_figures()) {
                details.read(&mut entry, block, cells, &mut self.numbers, &mut self.shared.details)?;
            }
            // A row with no figures is kept for now: the rows under it may take their unit or period from it.
            let is_heading = index + 1 == layout.blocks.len() && self.out.entries.len() == before;
            if entry.has_figures() || is_heading {
                self.out.entries.push(entry);
            }
        }
        memory::require_growth(self.out.entries.len(), self.out.entries.len() - before, size_of::<Entry>())?;
        size::ROWS.check(self.out.entries.len())
    }

    /// Whether a row that lacks a period or a unit is a total, a repeated header or plain text.
    fn sets_aside(&mut self, row: u32, cells: &[Cell], period: Option<PeriodKey>, unit_is_blank: bool) -> Result<bool> {
        let amounts = || self.amounts.iter().map(|&column| cell_at(cells, column));
        if let Some(column) = self.layout.period.map(|period| period.column).filter(|_| !amounts().all(is_blank)) {
            refuse_fault(cell_at(cells, column)).map_err(|error| error.in_column(&self.layout.headers[column].text))?;
        }
        let is_header_cell = |&column: &usize| {
            squash(&cell_at(cells, column).text()) == squash(&cell_at(self.header_cells(), column).text())
        };
        let key_columns = self.layout.unit.iter().chain(self.layout.period.iter().map(|period| &period.column));
        let repeats_header = self.amounts.iter().chain(key_columns).all(is_header_cell);
        let has_figures = !repeats_header && amounts().any(is_number);
        if !has_figures {
            self.width.refuse_foreign(cells)?;
            let headers = if repeats_header { Vec::new() } else { Header::of_row(&cells[..cells.len().min(200)]) };
            let is_header = headers.iter().any(|header| header.is(Role::Spend))
                && headers.iter().any(|h| h.outcome_rank().is_some());
            if is_header && !self.layout.is_wide() {
                if !headers.iter().any(Header::names_periods)
                    && headers.iter().all(|header| header.is_known() || header.text.is_empty())
                {
                    self.summary_row = Some(row);
                    return Ok(true);
                }
                return Err(Error::input("a second table with other columns starts here")
                    .advise("Put it in a file of its own and give both files, or remove it."));
            }
            let has_words = amounts().any(|cell| !is_blank(cell) && !is_unknown(cell));
            let is_text = match period {
                Some(PeriodKey::Other | PeriodKey::Summary) => true,
                Some(_) => has_words,
                None => repeats_header || (has_words && unit_is_blank),
            };
            if is_text {
                self.out.texts.add(row);
            }
            return Ok(is_text);
        }
        let says = |least: Label| cells.iter().any(|cell| matches!(cell, Cell::Text(text) if Label::of(text) >= least));

        let is_total = match period {
            Some(PeriodKey::Summary) => true,
            Some(PeriodKey::Other) if says(Label::Total) => true,
            Some(PeriodKey::Other) => return Err(self.not_a_period(cells)),
            Some(PeriodKey::Blank) => says(Label::Total),
            _ => unit_is_blank && says(Label::Total),
        };
        if is_total {
            self.out.totals.add(row);
        }
        Ok(is_total)
    }

    fn not_a_period(&self, cells: &[Cell]) -> Error {
        let column = self.layout.period.map_or(0, |period| period.column);
        not_a_period(cell_at(cells, column), &self.layout.headers[column].text)
            .advise("Write it as YYYY-MM-DD or as a whole number, or name another column with --period.")
    }

    /// Notes what the row's other cells say about it.
    fn describe(&mut self, entry: &mut Entry, cells: &[Cell]) {
        let mut hasher = FixedState::default().build_hasher();
        entry.period.hash(&mut hasher);
        for &column in &self.others {
            match cell_at(cells, column) {
                Cell::Empty => 0_u8.hash(&mut hasher),
                Cell::Text(text) => text.hash(&mut hasher),
                Cell::Number(number) | Cell::Percent(number) => number.to_bits().hash(&mut hasher),
                Cell::Date(date) => date.hash(&mut hasher),
            }
        }
        entry.fingerprint = (hasher.finish() >> 16) as u32;
        for (index, (column, labels)) in self.breakdowns.iter_mut().enumerate() {
            let cell = cell_at(cells, *column);
            let label = match cell {
                Cell::Text(text) if text.len() <= 40 => labels.get(&**text).copied().unwrap_or_else(|| {
                    let label = Label::of(text);
                    labels.extend((labels.len() < 10_000).then(|| (text.as_ref().into(), label)));
                    label
                }),
                _ => Label::Plain,
            };
            entry.open |= u8::from(label > Label::Plain || is_blank(cell)) << (index % 8);
            entry.flags |= match label {
                Label::Plain => 0,
                Label::Maybe | Label::All => Entry::SAYS_ALL,
                Label::Total | Label::Certain => Entry::SAYS_TOTAL,
            };
        }
        if let Some(text) = self.currency_column.map(|column| cell_at(cells, column).text())
            && text != self.row_currency.0
        {
            self.row_currency = (text.to_string(), Currency::parse(&text));
        }
    }

    fn with_amounts(&mut self, mut entry: Entry, block: &Block, cells: &[Cell]) -> Result<Entry> {
        let Some(measure) = &self.layout.measure else {
            entry.spend = self.amount(&mut entry, Part::Spend, &block.spend, None, cells)?;
            entry.sales = self.amount(&mut entry, Part::Sales, &block.sales, None, cells)?;
            // Where the periods run across, a row with no figure at all is a heading or a remark.
            let is_heading = || self.amounts.iter().all(|&column| is_blank(cell_at(cells, column)));
            let has_keys = entry.period != BLANK && entry.unit != BLANK;
            let is_due = block.sales.is_empty() && has_keys && (block.period.is_none() || !is_heading());
            return Ok(with_absent_part(entry, block, is_due));
        };
        let name = cell_at(cells, measure.column).name();
        let [spend, sales] = measure.lines.each_ref().map(|lines| lines.iter().find(|line| line.text == name));
        if spend.is_some() {
            entry.spend = self.amount(&mut entry, Part::Spend, &block.spend, spend, cells)?;
        } else if sales.is_some() {
            entry.sales = self.amount(&mut entry, Part::Sales, &block.sales, sales, cells)?;
        }
        Ok(with_absent_part(entry, block, spend.is_some()))
    }

    fn amount(
        &mut self,
        entry: &mut Entry,
        side: Part,
        columns: &[usize],
        measure: Option<&Header>,
        cells: &[Cell],
    ) -> Result<f64> {
        let mut sum = f64::NAN;
        let mut channels = self.details.as_mut().filter(|_| side == Part::Spend).map(|details| &mut details.spend);
        channels.iter_mut().for_each(|channels| channels.clear());
        for &column in columns {
            let mut own = f64::NAN;
            let header = &self.layout.headers[column];
            match self.numbers.read(cells, entry.row, column)? {
                Amount::Blank if columns.len() == 1 => {}
                Amount::Blank => entry.flags |= if side == Part::Spend { Entry::SPEND_GAP } else { Entry::SALES_GAP },
                Amount::Unknown => {
                    entry.flags |= if side == Part::Spend { Entry::SPEND_UNKNOWN } else { Entry::SALES_UNKNOWN }
                }
                Amount::Number { percent: true, .. } => {
                    let cause = format!("{} is a percentage, not an amount", quoted(&cell_at(cells, column).text()));
                    return Err(Error::input(cause)
                        .advise("Correct the cell, or name another column.")
                        .in_column(&header.text));
                }
                Amount::Number { value, currency, .. } => {
                    let of_row = self.row_currency.1.filter(|_| side == Part::Spend);
                    if let Some(currency) = currency.or(measure.unwrap_or(header).currency).or(of_row) {
                        let place = || format!("{}, row {}", self.place, entry.row);
                        let seen = self.shared.currencies.see(entry.portfolio, side, currency, place);
                        seen.map_err(|error| error.in_column(&header.text))?;
                    }
                    own = measure.map_or(value, |measure| measure.scaled(value));
                    sum = if sum.is_nan() { own } else { add_up([sum, own]) };
                }
            }
            channels.iter_mut().for_each(|channels| channels.push(own));
        }
        Ok(sum)
    }
}

/// A table of one part has zero for the other. On a row that should have spend, that makes a blank a figure to settle.
#[inline]
fn with_absent_part(mut entry: Entry, block: &Block, should_have_spend: bool) -> Entry {
    if block.spend.is_empty() && !entry.sales.is_nan() {
        entry.spend = 0.0;
    } else if block.sales.is_empty() && (!entry.spend.is_nan() || should_have_spend) {
        entry.sales = 0.0;
    }
    entry
}
