//! Collects rows in any order and checks them.

use std::collections::HashMap;

use super::{Cadence, History, Observation, Period, Series};
use crate::error::{Error, Result};

/// Period numbers beyond this are refused, so that their differences cannot overflow.
const LARGEST_PERIOD_NUMBER: u64 = 1_000_000_000_000_000;

/// A unit's place in the [`HistoryBuilder`] that issued it. It saves looking the name up for every row.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct UnitKey(usize);

/// Builds a [`History`] from rows in any order.
#[derive(Debug, Clone, Default)]
pub struct HistoryBuilder {
    keys: HashMap<String, UnitKey>,
    units: Vec<Series>,
    period_indices: HashMap<Period, usize>,
    periods: Vec<Period>,
    previous_index: usize,
}

impl HistoryBuilder {
    /// The key of the unit with this name. A unit that never gets a row is left out of the history.
    pub fn unit(&mut self, name: &str) -> UnitKey {
        if let Some(&key) = self.keys.get(name) {
            return key;
        }
        let key = UnitKey(self.units.len());
        self.keys.insert(name.to_owned(), key);
        self.units.push(Series { name: name.to_owned(), observations: Vec::new() });
        key
    }

    /// Adds one row.
    ///
    /// # Errors
    /// If spend is negative, a value is not a number within ±1e30, or dates and period numbers are mixed.
    pub fn record(&mut self, period: Period, unit: &str, spend: f64, sales: f64) -> Result<()> {
        let key = self.unit(unit);
        self.add(key, period, spend, sales)
    }

    /// Adds one row of the unit that [`HistoryBuilder::unit`] gave this key for.
    ///
    /// # Errors
    /// As [`HistoryBuilder::record`], and if the key is unknown to this builder.
    pub fn add(&mut self, unit: UnitKey, period: Period, spend: f64, sales: f64) -> Result<()> {
        let series = self.units.get(unit.0).ok_or_else(|| Error::History("a unit key of another builder".into()))?;
        let checked = Observation::checked(0, spend, sales, || format!("\"{}\" in period {period}", series.name))?;
        let observation = Observation { period: self.index(period)?, ..checked };
        self.units[unit.0].observations.push(observation);
        Ok(())
    }

    fn index(&mut self, period: Period) -> Result<usize> {
        // Files are sorted by period or by unit, so nearly every row is in the same period or the following one.
        let nearby = [self.previous_index, self.previous_index + 1];
        let known = nearby.into_iter().find(|&index| self.periods.get(index) == Some(&period));
        self.previous_index = match known.or_else(|| self.period_indices.get(&period).copied()) {
            Some(index) => index,
            None => self.register(period)?,
        };
        Ok(self.previous_index)
    }

    fn register(&mut self, period: Period) -> Result<usize> {
        if matches!(period, Period::Number(number) if number.unsigned_abs() > LARGEST_PERIOD_NUMBER) {
            return Err(Error::History(format!("period {period} is beyond the largest period number, 1e15")));
        }
        if let Some(first) = self.periods.first()
            && std::mem::discriminant(first) != std::mem::discriminant(&period)
        {
            return Err(Error::History(format!("periods {first} and {period} mix dates and numbers; use one kind")));
        }
        self.period_indices.insert(period, self.periods.len());
        self.periods.push(period);
        Ok(self.periods.len() - 1)
    }

    /// Sorts the rows into a history.
    ///
    /// # Errors
    /// If a unit has two rows for one period.
    pub fn build(self) -> Result<History> {
        let mut periods = self.periods.clone();
        periods.sort_unstable();
        let ranks: Vec<usize> = self.periods.iter().map(|period| periods.partition_point(|p| p < period)).collect();
        let mut units = self.units;
        units.retain(|series| !series.observations.is_empty());
        units.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        for Series { name, observations } in &mut units {
            observations.iter_mut().for_each(|observation| observation.period = ranks[observation.period]);
            observations.sort_unstable_by_key(|observation| observation.period);
            observations.shrink_to_fit();
            if let Some(pair) = observations.windows(2).find(|pair| pair[0].period == pair[1].period) {
                let period = periods[pair[0].period];
                return Err(Error::History(format!("\"{name}\" has two rows for period {period}; add them up first")));
            }
        }
        Ok(History { cadence: Cadence::of(&periods), periods, units })
    }
}
