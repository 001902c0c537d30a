//! What each unit got and returned, period by period.

mod builder;
mod channels;
mod details;
mod period;
mod present;
mod totals;
mod window;

pub use builder::{HistoryBuilder, UnitKey};
use details::{Columns, cell};
pub use details::{Control, Details};
pub(crate) use period::Cadence;
pub use period::Period;

use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::words::exact;

/// One unit's spend and sales in one period.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Observation {
    /// The period's index in [`History::periods`].
    pub period: usize,
    /// The resource that the unit got. Never negative.
    pub spend: f64,
    /// The outcome. Refunds can make it negative.
    pub sales: f64,
}

impl Observation {
    fn checked(period: usize, spend: f64, sales: f64, place: impl Fn() -> String) -> Result<Self> {
        let refuse = |what, value, range| {
            Err(Error::History(format!("{what} of {} is {}; it must be a number {range}", place(), exact(value))))
        };
        if !(0.0..=LARGEST_AMOUNT).contains(&spend) {
            return refuse("the spend", spend, "from 0 to 1e30");
        }
        if !(-LARGEST_AMOUNT..=LARGEST_AMOUNT).contains(&sales) {
            return refuse("the sales figure", sales, "from -1e30 to 1e30");
        }
        // Dividing by anything smaller could overflow.
        let flush = |value: f64| if value.abs() < 1.0 / LARGEST_AMOUNT { 0.0 } else { value };
        Ok(Self { period, spend: flush(spend), sales: flush(sales) })
    }
}

/// One unit's observations.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    name: String,
    observations: Vec<Observation>,
    details: Option<Box<Columns>>,
    ended: Option<String>,
    current: Option<f64>,
}

impl Series {
    fn new(name: String) -> Self {
        Self { name, observations: Vec::new(), details: None, ended: None, current: None }
    }

    /// The unit's name. It is empty where channels share one total for the whole business.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The observations in order of time. Periods in which the unit had no row are left out.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }

    /// The amount that was set for an observation. `channel` is an index in [`History::channels`], or 0 without any.
    pub fn planned(&self, row: usize, channel: usize) -> Option<f64> {
        cell(self.planned_column(channel), row)
    }

    /// An observation's value of a control, by its index in [`History::controls`].
    pub fn control(&self, row: usize, control: usize) -> Option<f64> {
        cell(self.details.as_ref()?.controls.get(control)?, row)
    }

    /// An observation's spend in a channel, by its index in [`History::channels`]. Without channels, 0 is all spend.
    pub fn channel_spend(&self, row: usize, channel: usize) -> f64 {
        self.of_channel(channel).get(row).map_or(0.0, |observation| observation.spend)
    }

    /// An observation's price.
    pub fn price(&self, row: usize) -> Option<f64> {
        cell(&self.details.as_ref()?.price, row)
    }

    pub(crate) fn last_price(&self) -> Option<f64> {
        self.details.as_ref()?.price.iter().rev().find_map(|&price| price)
    }

    /// The status, such as `Removed`, by which the unit can take no more money.
    pub fn ended(&self) -> Option<&str> {
        self.ended.as_deref()
    }

    /// The observations with one channel's spend in place of the total.
    pub(crate) fn of_channel(&self, channel: usize) -> &[Observation] {
        match self.details.as_ref().filter(|details| !details.channels.is_empty()) {
            Some(details) => details.channels.get(channel).map_or(&[], Vec::as_slice),
            None if channel == 0 => &self.observations,
            None => &[],
        }
    }

    /// It may be shorter than the observations.
    pub(crate) fn planned_column(&self, channel: usize) -> &[Option<f64>] {
        self.details.as_ref().and_then(|details| details.planned.get(channel)).map_or(&[], Vec::as_slice)
    }

    /// These rows only, in this order.
    fn select(&self, rows: &[usize]) -> Self {
        Self {
            name: self.name.clone(),
            observations: rows.iter().map(|&row| self.observations[row]).collect(),
            details: self.details.as_ref().map(|details| Box::new(details.select(rows))),
            ended: self.ended.clone(),
            current: None,
        }
    }
}

/// The record of one portfolio, in a canonical order: nothing in it depends on the order of the rows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct History {
    periods: Vec<Period>,
    cadence: Cadence,
    units: Vec<Series>,
    channels: Vec<String>,
    controls: Vec<Control>,
    exposures: Vec<(String, String)>,
    national: Vec<String>,
    nation: Option<Series>,
}

impl History {
    /// Starts a history that takes rows in any order.
    pub fn builder() -> HistoryBuilder {
        HistoryBuilder::default()
    }

    /// A history of these units with no periods yet, to be filled with [`History::push_period`].
    ///
    /// The units are sorted by name, and a repeated name counts once.
    pub fn with_units(names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        let mut names: Vec<String> = names.into_iter().map(Into::into).collect();
        names.sort_unstable();
        names.dedup();
        let units = names.into_iter().map(Series::new).collect();
        Self { units, ..Self::default() }
    }

    /// Appends [`History::next_period`], with one value per unit in the order of [`History::units`].
    ///
    /// # Errors
    /// If a slice has the wrong length, a value is out of range, or the history has channels. It is then unchanged.
    pub fn push_period(&mut self, spend: &[f64], sales: &[f64]) -> Result<()> {
        let (period, index) = (self.next_period(), self.periods.len());
        if !self.channels.is_empty() {
            return Err(Error::History("a history with channels needs each channel's spend; use the builder".into()));
        }
        if spend.len() != self.units.len() || sales.len() != self.units.len() {
            return Err(Error::History(format!(
                "period {period} has {} spend and {} sales values for {} units",
                spend.len(),
                sales.len(),
                self.units.len()
            )));
        }
        for unit in 0..self.units.len() {
            let place = || format!("\"{}\" in period {period}", self.units[unit].name);
            match Observation::checked(index, spend[unit], sales[unit], place) {
                Ok(observation) => self.units[unit].observations.push(observation),
                Err(error) => {
                    for series in &mut self.units[..unit] {
                        series.observations.pop();
                    }
                    return Err(error);
                }
            }
        }
        self.periods.push(period);
        Ok(())
    }

    /// The periods that have at least one row, earliest first.
    pub fn periods(&self) -> &[Period] {
        &self.periods
    }

    /// The units, sorted by name.
    pub fn units(&self) -> &[Series] {
        &self.units
    }

    /// The channels that share each unit's sales, sorted by name. Empty where a unit has one spend.
    pub fn channels(&self) -> &[String] {
        &self.channels
    }

    /// The controls, sorted by name.
    pub fn controls(&self) -> &[Control] {
        &self.controls
    }

    /// Whether channels share one total of sales for the whole business, which is then a unit with no name.
    pub fn has_one_total(&self) -> bool {
        !self.channels.is_empty() && matches!(&self.units[..], [total] if total.name.is_empty())
    }

    /// Whether any row has the amount that was set for it.
    pub fn has_planned(&self) -> bool {
        self.details().any(|details| details.planned.iter().any(|column| !column.is_empty()))
    }

    /// Whether any row has a price. Sales are then a quantity, and the plan sets prices too.
    pub fn has_prices(&self) -> bool {
        self.details().any(|details| !details.price.is_empty())
    }

    /// Whether it has prices, and nothing was ever spent.
    pub(crate) fn has_only_prices(&self) -> bool {
        self.has_prices() && self.units.iter().flat_map(Series::observations).all(|row| row.spend == 0.0)
    }

    fn details(&self) -> impl Iterator<Item = &Columns> {
        self.units.iter().filter_map(|series| series.details.as_deref())
    }

    /// The unit of exactly this name.
    pub fn unit(&self, name: &str) -> Option<&Series> {
        self.index_of(name).map(|index| &self.units[index])
    }

    /// The period that a plan made from this history is for.
    pub fn next_period(&self) -> Period {
        self.periods.last().map_or(Period::Number(1), |&last| self.cadence.after(last))
    }

    /// The history as it stood after its first `count` periods. Units that came later are left out.
    #[must_use]
    pub fn first_periods(&self, count: usize) -> Self {
        let cut = |series: &Series| {
            let kept = series.observations.partition_point(|o| o.period < count);
            (kept > 0).then(|| series.select(&Vec::from_iter(0..kept)))
        };
        let periods = self.periods[..count.min(self.periods.len())].to_vec();
        Self {
            cadence: Cadence::of(&periods),
            periods,
            units: self.units.iter().filter_map(cut).collect(),
            channels: self.channels.clone(),
            controls: self.controls.clone(),
            exposures: self.exposures.clone(),
            national: self.national.clone(),
            nation: self.nation.as_ref().and_then(cut),
        }
    }

    pub(crate) fn rows(&self) -> usize {
        self.units.iter().map(|series| series.observations.len()).sum()
    }

    pub(crate) fn cadence(&self) -> Cadence {
        self.cadence
    }

    pub(crate) fn index_of(&self, name: &str) -> Option<usize> {
        self.units.binary_search_by(|series| series.name.as_str().cmp(name)).ok()
    }

    /// The last of these observations, if it lies in the latest period.
    pub(crate) fn latest(&self, observations: &[Observation]) -> Option<Observation> {
        observations.last().copied().filter(|last| last.period + 1 == self.periods.len())
    }
}
