//! What a row may hold beside spend and sales: the amount that was set, controls, channels, exposures and a price.

use super::Observation;

/// Something other than the plan that moves sales.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Control {
    /// The header of its column.
    pub column: String,
    /// In a column that names events, the one that this control stands for.
    pub event: Option<String>,
    /// Whether it is on (1) or off (0), or on for a share of the period. Otherwise it is any number.
    pub is_event: bool,
}

impl Control {
    /// A number, such as a price. Where nothing says what it will be, it stays as it last was.
    pub fn number(column: impl Into<String>) -> Self {
        Self { column: column.into(), event: None, is_event: false }
    }

    /// A yes or no, such as a promotion. Where nothing says what it will be, it is off.
    pub fn switch(column: impl Into<String>) -> Self {
        Self { is_event: true, ..Self::number(column) }
    }

    /// One of the events that a column names.
    pub fn event(column: impl Into<String>, event: impl Into<String>) -> Self {
        Self { event: Some(event.into()), ..Self::switch(column) }
    }

    /// `promo`, or `holiday: Easter`.
    pub fn name(&self) -> String {
        self.event.as_ref().map_or_else(|| self.column.clone(), |event| format!("{}: {event}", self.column))
    }
}

/// The further cells of one row, for [`HistoryBuilder::add_with`](super::HistoryBuilder::add_with).
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Details<'a> {
    /// The amount set before the period began: one value, or one for each channel. Empty if none is known.
    pub planned: &'a [Option<f64>],
    /// A value for each of the builder's controls, in its order. Empty if none is known.
    pub controls: &'a [Option<f64>],
    /// The spend of each of the builder's channels, in its order.
    pub channels: &'a [f64],
    /// A value for each of the builder's exposures, in its order.
    pub exposures: &'a [f64],
    /// The price at which the row's quantity was sold.
    pub price: Option<f64>,
}

impl<'a> Details<'a> {
    /// Nothing beside spend and sales.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the amounts that were set.
    #[must_use]
    pub fn planned(self, planned: &'a [Option<f64>]) -> Self {
        Self { planned, ..self }
    }

    /// Sets the controls' values.
    #[must_use]
    pub fn controls(self, controls: &'a [Option<f64>]) -> Self {
        Self { controls, ..self }
    }

    /// Sets the channels' spend.
    #[must_use]
    pub fn channels(self, channels: &'a [f64]) -> Self {
        Self { channels, ..self }
    }

    /// Sets the exposures' values.
    #[must_use]
    pub fn exposures(self, exposures: &'a [f64]) -> Self {
        Self { exposures, ..self }
    }

    /// Sets the price.
    #[must_use]
    pub fn price(self, price: Option<f64>) -> Self {
        Self { price, ..self }
    }
}

/// A column beside a unit's observations. It may be shorter than they are; what is missing is unknown.
pub(super) type Column = Vec<Option<f64>>;

/// A unit's details, column by column.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Columns {
    pub planned: Vec<Column>,
    pub controls: Vec<Column>,
    /// Each channel's spend, beside the sales of the whole row.
    pub channels: Vec<Vec<Observation>>,
    pub exposures: Vec<Column>,
    pub price: Column,
}

pub(super) fn set_cell(column: &mut Column, row: usize, value: Option<f64>) {
    if value.is_some() {
        column.resize(column.len().max(row + 1), None);
        column[row] = value;
    }
}

pub(super) fn cell(column: &[Option<f64>], row: usize) -> Option<f64> {
    column.get(row).copied().flatten()
}

impl Columns {
    /// These rows only, in this order.
    pub fn select(&self, rows: &[usize]) -> Self {
        let of = |column: &Column| {
            let mut selected = Column::new();
            rows.iter().enumerate().for_each(|(new, &old)| set_cell(&mut selected, new, cell(column, old)));
            selected
        };
        Self {
            planned: self.planned.iter().map(of).collect(),
            controls: self.controls.iter().map(of).collect(),
            channels: self.channels.iter().map(|channel| rows.iter().map(|&row| channel[row]).collect()).collect(),
            exposures: self.exposures.iter().map(of).collect(),
            price: of(&self.price),
        }
    }
}
