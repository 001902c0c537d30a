//! Channels that are more than a column of money: national ones, and those that act through an exposure.

use super::details::{Columns, cell, set_cell};
use super::{History, Observation, Series};
use crate::error::{Error, Result};
use crate::words::{exact, list};

/// A national amount may differ between rows by this share, which covers rounding.
const ROUNDING: f64 = 1e-3;

impl Series {
    /// An observation's exposure, by its index in [`History::exposures`].
    pub fn exposure(&self, row: usize, exposure: usize) -> f64 {
        self.details.as_ref().and_then(|details| cell(details.exposures.get(exposure)?, row)).unwrap_or(0.0)
    }
}

impl History {
    /// Each channel that acts through an exposure, such as impressions, with that column's header. Sorted by channel.
    pub fn exposures(&self) -> &[(String, String)] {
        &self.exposures
    }

    /// The channels whose amount is one for all units, sorted by name.
    ///
    /// [`Series::channel_spend`] has each unit's part of it, in proportion to sales, so that it counts once in any sum.
    pub fn national(&self) -> &[String] {
        &self.national
    }

    /// The national channels' whole amounts in every period, beside the sales of all units. Its name is empty.
    pub fn nation(&self) -> Option<&Series> {
        self.nation.as_ref()
    }

    /// A row's spend in a channel as the builder was given it: of a national channel, the whole amount.
    pub fn given_spend(&self, series: &Series, row: usize, channel: usize) -> f64 {
        match self.nation_of(channel) {
            Some(nation) => nation.channel_spend(series.observations[row].period, channel),
            None => series.channel_spend(row, channel),
        }
    }

    /// [`History::nation`], if this channel is national.
    pub(crate) fn nation_of(&self, channel: usize) -> Option<&Series> {
        self.nation().filter(|_| self.channels.get(channel).is_some_and(|name| self.national.contains(name)))
    }

    /// The rows that hold a unit's spend in a channel: its own, or the nation's.
    pub(crate) fn spender(&self, unit: &str, channel: usize) -> Option<&Series> {
        self.nation_of(channel).or_else(|| self.unit(unit))
    }

    /// A channel's index in [`History::exposures`].
    pub(crate) fn exposure_of(&self, channel: usize) -> Option<usize> {
        self.exposures.iter().position(|(name, _)| Some(name) == self.channels.get(channel))
    }

    fn channel_index(&self, name: &str, role: &str) -> Result<usize> {
        self.channels.iter().position(|own| own == name).ok_or_else(|| {
            let known = list(self.channels.iter().map(String::as_str));
            let known = known.map_or("there are no channels".into(), |names| format!("the channels are {names}"));
            Error::History(format!("\"{name}\" is named as {role}, but {known}"))
        })
    }

    /// An exposure needs a price, or it cannot be planned in money.
    pub(super) fn check_exposures(&self) -> Result<()> {
        for (index, (name, column)) in self.exposures.iter().enumerate() {
            let channel = self.channel_index(name, "a channel with an exposure")?;
            let mut rows = self.units.iter().flat_map(|unit| (0..unit.observations.len()).map(move |row| (unit, row)));
            if !self.units.is_empty()
                && !rows.any(|(unit, row)| unit.channel_spend(row, channel) > 0.0 && unit.exposure(row, index) > 0.0)
            {
                return Err(Error::History(format!(
                    "no row has both spend in \"{name}\" and some \"{column}\", so that exposure has no price; \
                     if it costs nothing, give it as a control"
                )));
            }
        }
        Ok(())
    }

    /// Takes the national channels' repeated amounts into the nation, and leaves each unit its part of them.
    pub(super) fn count_national_once(&mut self) -> Result<()> {
        let national = self.national.iter().map(|name| self.channel_index(name, "a national channel"));
        let national = national.collect::<Result<Vec<_>>>()?;
        if national.is_empty() || self.has_one_total() || self.units.is_empty() {
            self.national.clear();
            return Ok(());
        }
        if national.len() == self.channels.len() {
            return Err(Error::History(
                "all channels are national, so nothing is planned by unit; add the units' sales up to one total".into(),
            ));
        }
        if self.units[0].name.is_empty() {
            return Err(Error::History("with national channels, every row needs the name of its unit".into()));
        }
        let nation = self.gather(&national)?;
        let weight = |unit: &Series| unit.observations.iter().map(|row| row.sales.abs()).fold(1e-30, f64::max);
        let (weights, mut totals) = (Vec::from_iter(self.units.iter().map(weight)), vec![0.0; self.periods.len()]);
        for (unit, weight) in self.units.iter().zip(&weights) {
            unit.observations.iter().for_each(|row| totals[row.period] += weight);
        }
        for (Series { observations, details, .. }, weight) in self.units.iter_mut().zip(weights) {
            let Some(details) = details else { continue };
            for (place, row) in observations.iter_mut().enumerate() {
                for &channel in &national {
                    details.channels[channel][place].spend =
                        nation.channel_spend(row.period, channel) * (weight / totals[row.period]);
                }
                row.spend = details.channels.iter().map(|channel| channel[place].spend).sum();
            }
        }
        self.nation = Some(nation);
        Ok(())
    }

    fn gather(&self, national: &[usize]) -> Result<Series> {
        let empty = |period: usize| Observation { period, spend: 0.0, sales: 0.0 };
        let mut observations = Vec::from_iter((0..self.periods.len()).map(empty));
        self.units.iter().flat_map(Series::observations).for_each(|row| observations[row.period].sales += row.sales);
        let mut details = Columns {
            planned: vec![Vec::new(); self.channels.len()],
            channels: vec![observations.clone(); self.channels.len()],
            exposures: vec![Vec::new(); self.exposures.len()],
            ..Columns::default()
        };
        for &channel in national {
            let name = &self.channels[channel];
            let spends = self.repeated(name, |unit, row| Some(unit.channel_spend(row, channel)))?;
            for ((own, all), spend) in details.channels[channel].iter_mut().zip(&mut observations).zip(spends) {
                own.spend = spend.unwrap_or(0.0);
                all.spend += own.spend;
            }
            details.planned[channel] = self.repeated(name, |unit, row| unit.planned(row, channel))?;
            if let Some(index) = self.exposure_of(channel) {
                let header = &self.exposures[index].1;
                details.exposures[index] = self.repeated(header, |unit, row| Some(unit.exposure(row, index)))?;
            }
        }
        Ok(Series { observations, details: Some(Box::new(details)), ..Series::new(String::new()) })
    }

    /// By period, the value that all rows of that period have.
    fn repeated(&self, header: &str, value: impl Fn(&Series, usize) -> Option<f64>) -> Result<Vec<Option<f64>>> {
        let mut column = Vec::new();
        for unit in &self.units {
            for (row, &Observation { period, .. }) in unit.observations.iter().enumerate() {
                match (cell(&column, period), value(unit, row)) {
                    (Some(first), Some(own)) if (own - first).abs() > ROUNDING * own.max(first) => {
                        return Err(Error::History(format!(
                            "\"{header}\" is national, but in period {} it is {} for \"{}\" and {} for another unit; \
                             repeat the whole amount on every unit's row, or leave out --national if each unit has its own",
                            self.periods[period],
                            exact(own),
                            unit.name,
                            exact(first)
                        )));
                    }
                    (None, own) => set_cell(&mut column, period, own),
                    _ => {}
                }
            }
        }
        Ok(column)
    }
}
