//! Collects rows in any order and checks them.

use std::collections::HashMap;

use super::details::{Columns, set_cell};
use super::{Cadence, Control, Details, History, Observation, Period, Series};
use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::words::exact;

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
    channels: Vec<String>,
    controls: Vec<Control>,
    exposures: Vec<(String, String)>,
    national: Vec<String>,
}

impl HistoryBuilder {
    /// Names the channels whose spend each row has. Call it before the first row.
    pub fn channels(&mut self, names: impl IntoIterator<Item = impl Into<String>>) {
        self.channels = names.into_iter().map(Into::into).collect();
    }

    /// Names the controls whose values each row may have. Call it before the first row.
    pub fn controls(&mut self, controls: impl IntoIterator<Item = Control>) {
        self.controls = controls.into_iter().collect();
    }

    /// Names the channels that act through an exposure, such as impressions, each with that column's header.
    /// Call it before the first row.
    pub fn exposures(&mut self, pairs: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>) {
        self.exposures = pairs.into_iter().map(|(channel, column)| (channel.into(), column.into())).collect();
    }

    /// Names the channels whose amount is one for all units. Every unit's row repeats the whole amount, and so for
    /// its exposure and what was planned. With one total for the whole business, this has no effect.
    pub fn national(&mut self, channels: impl IntoIterator<Item = impl Into<String>>) {
        self.national = channels.into_iter().map(Into::into).collect();
    }

    /// Marks a unit that can take no more money, with the status that says so, such as `Removed`.
    pub fn end(&mut self, unit: UnitKey, status: impl Into<String>) {
        if let Some(series) = self.units.get_mut(unit.0) {
            series.ended = Some(status.into());
        }
    }

    /// The key of the unit with this name. A unit that never gets a row is left out of the history.
    pub fn unit(&mut self, name: &str) -> UnitKey {
        if let Some(&key) = self.keys.get(name) {
            return key;
        }
        let key = UnitKey(self.units.len());
        self.keys.insert(name.to_owned(), key);
        self.units.push(Series::new(name.to_owned()));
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

    /// Adds one row with its details. With channels, the row's spend is their sum, and `spend` is not used.
    ///
    /// # Errors
    /// As [`HistoryBuilder::add`], and if the details do not match the channels and controls, a planned amount or
    /// an exposure is negative, an event is not from 0 to 1, or a price is not above 0.
    pub fn add_with(&mut self, unit: UnitKey, period: Period, spend: f64, sales: f64, details: &Details) -> Result<()> {
        let name = self.units.get(unit.0).map_or("", |series| &series.name);
        let place =
            || if name.is_empty() { format!("period {period}") } else { format!("\"{name}\" in period {period}") };
        self.check(details, place)?;
        let of_channel = |(&spend, channel): (&f64, &String)| {
            Observation::checked(0, spend, sales, || format!("\"{channel}\" for {}", place()))
        };
        let channels = details.channels.iter().zip(&self.channels).map(of_channel).collect::<Result<Vec<_>>>()?;
        self.add(unit, period, if channels.is_empty() { spend } else { details.channels.iter().sum() }, sales)?;
        let series = &mut self.units[unit.0];
        let row = series.observations.len() - 1;
        let columns = series.details.get_or_insert_with(|| {
            Box::new(Columns {
                planned: vec![Vec::new(); self.channels.len().max(1)],
                controls: vec![Vec::new(); self.controls.len()],
                channels: vec![Vec::new(); self.channels.len()],
                exposures: vec![Vec::new(); self.exposures.len()],
                price: Vec::new(),
            })
        });
        let cells =
            columns.planned.iter_mut().zip(details.planned).chain(columns.controls.iter_mut().zip(details.controls));
        cells.chain([(&mut columns.price, &details.price)]).for_each(|(column, &value)| set_cell(column, row, value));
        let exposures = columns.exposures.iter_mut().zip(details.exposures);
        exposures.for_each(|(column, &value)| set_cell(column, row, Some(value)));
        columns.channels.iter_mut().zip(channels).for_each(|(column, observation)| column.push(observation));
        Ok(())
    }

    fn check(&self, details: &Details, place: impl Fn() -> String) -> Result<()> {
        let fits = details.channels.len() == self.channels.len()
            && details.exposures.len() == self.exposures.len()
            && [0, self.channels.len().max(1)].contains(&details.planned.len())
            && [0, self.controls.len()].contains(&details.controls.len());
        if !fits {
            return Err(Error::History(format!("the details of {} do not match the channels and controls", place())));
        }
        let require = |value: Option<f64>, (low, high): (f64, f64), what: &dyn Fn() -> String| match value {
            Some(value) if !(low..=high).contains(&value) => Err(Error::History(format!(
                "{} of {} is {}; it must be a number from {} to {}",
                what(),
                place(),
                exact(value),
                exact(low),
                exact(high)
            ))),
            _ => Ok(()),
        };
        for &amount in details.planned {
            require(amount, (0.0, LARGEST_AMOUNT), &|| "the planned amount".into())?;
        }
        for (&value, (_, column)) in details.exposures.iter().zip(&self.exposures) {
            require(Some(value), (0.0, LARGEST_AMOUNT), &|| format!("the exposure \"{column}\""))?;
        }
        for (&value, control) in details.controls.iter().zip(&self.controls) {
            let range = if control.is_event { (0.0, 1.0) } else { (-LARGEST_AMOUNT, LARGEST_AMOUNT) };
            require(value, range, &|| format!("the control \"{}\"", control.name()))?;
        }
        require(details.price, (1.0 / LARGEST_AMOUNT, LARGEST_AMOUNT), &|| "the price".into())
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
    /// If a unit has two rows for one period, an exposure has no price, or a national amount differs between units.
    pub fn build(self) -> Result<History> {
        let mut periods = self.periods.clone();
        periods.sort_unstable();
        let ranks: Vec<usize> = self.periods.iter().map(|period| periods.partition_point(|p| p < period)).collect();
        let mut units = self.units;
        units.retain(|series| !series.observations.is_empty());
        units.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let (channels, channel_order) = sorted(self.channels, "channel", String::clone)?;
        let (controls, control_order) = sorted(self.controls, "control", Control::name)?;
        let (exposures, exposure_order) = sorted(self.exposures, "exposure of", |pair| pair.0.clone())?;
        let (national, _) = sorted(self.national, "national channel", String::clone)?;
        for series in &mut units {
            series.observations.iter_mut().for_each(|observation| observation.period = ranks[observation.period]);
            sort_details(series, [&channel_order, &control_order, &exposure_order])?;
            let Series { name, observations, .. } = series;
            observations.sort_unstable_by_key(|observation| observation.period);
            observations.shrink_to_fit();
            if let Some(pair) = observations.windows(2).find(|pair| pair[0].period == pair[1].period) {
                let period = periods[pair[0].period];
                return Err(Error::History(format!("\"{name}\" has two rows for period {period}; add them up first")));
            }
        }
        let cadence = Cadence::of(&periods);
        let mut history = History { cadence, periods, units, channels, controls, exposures, national, nation: None };
        history.check_exposures()?;
        history.count_national_once()?;
        Ok(history)
    }
}

/// The items in order, and where each of them was.
fn sorted<T: Ord>(items: Vec<T>, noun: &str, name: impl Fn(&T) -> String) -> Result<(Vec<T>, Vec<usize>)> {
    let mut items: Vec<(T, usize)> = items.into_iter().zip(0..).collect();
    items.sort_unstable();
    match items.windows(2).find(|pair| name(&pair[0].0) == name(&pair[1].0)) {
        Some(pair) => Err(Error::History(format!("the {noun} \"{}\" is named twice", name(&pair[0].0)))),
        None => Ok(items.into_iter().unzip()),
    }
}

fn sort_details(series: &mut Series, [channels, controls, exposures]: [&[usize]; 3]) -> Result<()> {
    let rows = series.observations.len();
    let widths = series.details.as_ref().map_or((0, controls.len()), |d| (d.channels.len(), d.controls.len()));
    let is_whole = series.details.iter().flat_map(|details| &details.channels).all(|channel| channel.len() == rows);
    if widths != (channels.len(), controls.len()) || !is_whole {
        return Err(Error::History(format!("some rows of \"{}\" lack its channels or controls", series.name)));
    }
    let Some(details) = &mut series.details else { return Ok(()) };
    fn reorder<T: Default>(columns: &mut Vec<T>, order: &[usize]) {
        if !order.is_empty() {
            *columns = order.iter().map(|&old| std::mem::take(&mut columns[old])).collect();
        }
    }
    reorder(&mut details.planned, channels);
    reorder(&mut details.channels, channels);
    reorder(&mut details.controls, controls);
    reorder(&mut details.exposures, exposures);
    for channel in &mut details.channels {
        channel.iter_mut().zip(&series.observations).for_each(|(own, row)| own.period = row.period);
    }
    let mut order = Vec::from_iter(0..rows);
    order.sort_unstable_by_key(|&row| series.observations[row].period);
    *series = series.select(&order);
    Ok(())
}
