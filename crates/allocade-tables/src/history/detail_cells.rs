//! Reads a row's planned amounts, channels, price and controls.

use foldhash::HashMap;

use super::details::{Detail, Details, Field};
use super::entry::{Entry, add_up};
use super::layout::{Block, Layout};
use crate::cell::{Cell, cell_at, is_blank};
use crate::control::{ControlCell, ControlColumn};
use crate::error::{Error, Result};
use crate::number_columns::{Amount, NumberColumns};
use crate::size;
use crate::text::quoted;
use crate::value::refuse_fault;

/// The keys of a channel that has whole rows: of its spend, its planned amount, and its exposure with its column.
#[derive(Clone, Copy)]
struct RowChannel {
    spend: u32,
    planned: u32,
    exposure: Option<(u32, usize)>,
}

pub(super) struct DetailCells<'a> {
    layout: &'a Layout,
    /// The keys of the layout's planned amounts, channels and price, each with its column.
    planned: Vec<(u32, usize)>,
    channels: Vec<u32>,
    price: Option<(u32, usize)>,
    controls: Vec<ControlReader<'a>>,
    exposures: Vec<(u32, usize)>,
    /// The keys of each channel that a row has named.
    named_channels: HashMap<String, RowChannel>,
    /// The spend in each column of the row, which the scan reads with its currency.
    pub spend: Vec<f64>,
    values: Vec<Detail>,
}

impl<'a> DetailCells<'a> {
    /// `None` for an ordinary table.
    pub fn new(layout: &'a Layout, details: &mut Details) -> Result<Option<Self>> {
        let columns = &layout.details;
        details.national.extend(columns.national.iter().cloned());
        if columns.all().next().is_none() && !layout.has_channels() {
            return Ok(None);
        }
        let text = |column: usize| layout.headers[column].text.clone();
        let mut cells = Self {
            layout,
            planned: Vec::new(),
            channels: Vec::new(),
            price: None,
            controls: Vec::new(),
            exposures: Vec::new(),
            named_channels: HashMap::default(),
            spend: Vec::new(),
            values: Vec::new(),
        };
        for &column in &columns.channels {
            cells.channels.push(details.key(Field::Channel(text(column)))?);
            cells.exposures.extend(cells.exposure(&text(column), details)?);
        }
        for &(column, channel) in &columns.planned {
            cells.planned.push((details.key(Field::Planned(channel.map(text)))?, column));
        }
        let amounts = cells.planned.iter().chain(&cells.exposures).map(|own| own.0).chain(cells.channels.clone());
        details.repeated.extend(Vec::from_iter(amounts.filter(|&key| details.is_national(key))));
        if let Some(column) = columns.price {
            cells.price = Some((details.key(Field::Price)?, column));
        }
        for place in &columns.controls {
            let name = place.control.clone();
            let field =
                place.named_event().map_or(Field::Control(name.clone()), |event| Field::Event(name, event.into()));
            let key = details.key(field)?;
            cells.controls.push(ControlReader { place, key, events: HashMap::default(), first: [None, None] });
        }
        Ok(Some(cells))
    }

    pub fn read(
        &mut self,
        entry: &mut Entry,
        block: &Block,
        cells: &[Cell],
        numbers: &mut NumberColumns,
        details: &mut Details,
    ) -> Result<()> {
        let headers = &self.layout.headers;
        self.values.clear();
        let or_zero = |spend: f64| if spend.is_nan() { 0.0 } else { spend };
        self.values.extend(self.channels.iter().zip(&self.spend).map(|(&key, &spend)| (key, or_zero(spend))));
        let channel = match (self.layout.details.channel_names, &block.channel) {
            (Some(column), _) => {
                let keys = self.named_channel(cell_at(cells, column), details);
                Some(keys.map_err(|error| error.in_column(&headers[column].text))?)
            }
            (None, Some(name)) => Some(self.named_channel(&Cell::Text(name.into()), details)?),
            (None, None) => None,
        };
        self.values.extend(channel.map(|channel| (channel.spend, or_zero(entry.spend))));
        let mut amount = |column: usize, what: &str, least: f64| match numbers.read(cells, entry.row, column)? {
            Amount::Number { value, percent, .. } if percent || value < least => {
                Err(Error::input(format!("{} cannot be {what}", quoted(&cell_at(cells, column).text())))
                    .advise("Correct the cell, or empty it if the figure is unknown.")
                    .in_column(&headers[column].text))
            }
            Amount::Number { value, .. } => Ok(Some(value)),
            Amount::Blank | Amount::Unknown => Ok(None),
        };
        for &(key, column) in &self.planned {
            let key = channel.map_or(key, |channel| channel.planned);
            match (amount(column, "a planned amount", 0.0)?, self.values.last_mut()) {
                (Some(value), Some(last)) if last.0 == key => last.1 = add_up([last.1, value]),
                (value, _) => self.values.extend(value.map(|value| (key, value))),
            }
        }
        for &(key, column) in self.exposures.iter().chain(channel.iter().flat_map(|channel| &channel.exposure)) {
            self.values.extend(amount(column, "an exposure", 0.0)?.map(|value| (key, value)));
        }
        if let Some((key, column)) = self.price {
            // Where nothing was sold, exports show an average price of zero.
            let least = if entry.sales > 0.0 { f64::MIN_POSITIVE } else { 0.0 };
            self.values
                .extend(amount(column, "a price", least)?.filter(|&price| price > 0.0).map(|price| (key, price)));
        }
        for control in &mut self.controls {
            let column = control.place.column;
            let value = ControlCell::read(numbers, cells, entry.row, column)
                .and_then(|value| control.detail(value, entry, cell_at(cells, column), details));
            self.values.extend(value.map_err(|error| error.in_column(&headers[column].text))?);
        }
        if self.values.is_empty() { Ok(()) } else { details.attach(entry, &self.values) }
    }

    fn exposure(&self, channel: &str, details: &mut Details) -> Result<Option<(u32, usize)>> {
        let Some(own) = self.layout.details.exposures.iter().find(|own| own.is_of(channel)) else { return Ok(None) };
        Ok(Some((details.key(Field::Exposure(channel.to_owned(), own.name.clone()))?, own.column)))
    }

    fn named_channel(&mut self, cell: &Cell, details: &mut Details) -> Result<RowChannel> {
        if let Some(&keys) = self.named_channels.get(&*cell.text()) {
            return Ok(keys);
        }
        refuse_fault(cell)?;
        size::NAME_BYTES.check(cell.text().len())?;
        if is_blank(cell) {
            return Err(Error::input("this row has no channel").advise("Fill in the cell, or remove the row."));
        }
        let keys = RowChannel {
            spend: details.key(Field::Channel(cell.name()))?,
            planned: details.key(Field::Planned(Some(cell.name())))?,
            exposure: self.exposure(&cell.name(), details)?,
        };
        self.named_channels.insert(cell.text().into_owned(), keys);
        Ok(keys)
    }
}

struct ControlReader<'a> {
    place: &'a ControlColumn,
    key: u32,
    events: HashMap<String, u32>,
    /// The first number other than 0 and 1, and the first event, each with its row.
    first: [Option<(String, u32)>; 2],
}

impl ControlReader<'_> {
    fn detail(
        &mut self,
        value: ControlCell,
        entry: &Entry,
        cell: &Cell,
        details: &mut Details,
    ) -> Result<Option<Detail>> {
        match value {
            ControlCell::Blank => Ok(None),
            ControlCell::Number(number) if number == 0.0 || number == 1.0 => Ok(Some((self.key, number))),
            ControlCell::Number(share @ 0.0..=1.0) if self.place.event.is_some() => Ok(Some((self.key, share))),
            _ if self.place.event.is_some() => {
                Err(Error::input(format!("{} is not yes, no or a share from 0 to 1", quoted(&cell.text())))
                    .advise("Correct the cell."))
            }
            ControlCell::Number(number) => {
                self.keep_to_one_kind(0, cell, entry.row)?;
                details.mark_numeric(entry.portfolio, self.key);
                Ok(Some((self.key, number)))
            }
            ControlCell::Event(name) => {
                self.keep_to_one_kind(1, cell, entry.row)?;
                if !self.events.contains_key(&name) {
                    size::NAME_BYTES.check(name.len())?;
                    size::EVENTS.check(self.events.len() + 1)?;
                    let key = details.key(Field::Event(self.place.control.clone(), name.clone()))?;
                    self.events.insert(name.clone(), key);
                }
                Ok(Some((self.events[&name], 1.0)))
            }
        }
    }

    /// A mistyped number must not pass for an event.
    fn keep_to_one_kind(&mut self, kind: usize, cell: &Cell, row: u32) -> Result<()> {
        self.first[kind].get_or_insert_with(|| (cell.name(), row));
        let [Some((number, number_row)), Some((event, event_row))] = &self.first else { return Ok(()) };
        let (number, event) = (quoted(number), quoted(event));
        Err(Error::input(format!(
            "this control has the number {number} in row {number_row}, and the text {event} in row {event_row}"
        ))
        .advise("Keep to numbers, to yes and no, or to names of events."))
    }
}
