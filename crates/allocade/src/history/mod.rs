//! What each unit got and returned, period by period.

mod builder;
mod period;

pub use builder::{HistoryBuilder, UnitKey};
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
}

impl Series {
    /// The unit's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The observations in order of time. Periods in which the unit had no row are left out.
    pub fn observations(&self) -> &[Observation] {
        &self.observations
    }
}

/// The record of one portfolio, in a canonical order: nothing in it depends on the order of the rows.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct History {
    periods: Vec<Period>,
    cadence: Cadence,
    units: Vec<Series>,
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
        let units = names.into_iter().map(|name| Series { name, observations: Vec::new() }).collect();
        Self { units, ..Self::default() }
    }

    /// Appends [`History::next_period`], with one value per unit in the order of [`History::units`].
    ///
    /// # Errors
    /// If a slice has the wrong length or a value is out of range. The history is then unchanged.
    pub fn push_period(&mut self, spend: &[f64], sales: &[f64]) -> Result<()> {
        let (period, index) = (self.next_period(), self.periods.len());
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
        let units = self.units.iter().filter_map(|series| {
            let kept = &series.observations[..series.observations.partition_point(|o| o.period < count)];
            (!kept.is_empty()).then(|| Series { name: series.name.clone(), observations: kept.to_vec() })
        });
        let periods = self.periods[..count.min(self.periods.len())].to_vec();
        Self { cadence: Cadence::of(&periods), periods, units: units.collect() }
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
