//! Channels that act through an exposure. The learners see it at its mean price, and plans pay the coming one.

use super::{Member, Panel};
use crate::adaptive::learn::priors::{NOTABLE_PRICE, RECENT_PRICES};
use crate::error::{Error, LARGEST_AMOUNT, Result};
use crate::finding::Finding;
use crate::history::{Observation, Series};
use crate::remark::Remark;
use crate::statistics::{mean, median, weighted_mean};
use crate::words::exact;

/// One lever's exposure.
pub(super) struct Exposure<'a> {
    series: &'a Series,
    channel: usize,
    index: usize,
    mean_price: f64,
}

impl Exposure<'_> {
    /// The rows with what each one's exposure would have cost at the mean price.
    pub fn at_mean_price(&self) -> Vec<Observation> {
        let mut rows = self.series.of_channel(self.channel).to_vec();
        for (place, row) in rows.iter_mut().enumerate() {
            row.spend = self.mean_price * self.series.exposure(place, self.index);
        }
        rows
    }

    /// Against the mean price.
    pub fn recent_price(&self) -> f64 {
        let price = |(row, seen): (usize, &Observation)| seen.spend / self.series.exposure(row, self.index);
        let prices = self.series.of_channel(self.channel).iter().enumerate().rev().map(price);
        median(prices.filter(|price| price.is_normal()).take(RECENT_PRICES)).map_or(1.0, |own| own / self.mean_price)
    }
}

impl<'a> Panel<'a> {
    /// `None` also where a unit never bought any.
    pub(super) fn exposure(&self, member: &Member<'a>, channel: usize) -> Option<Exposure<'a>> {
        let (index, series) = (self.inputs.history.exposure_of(channel)?, self.source(member, channel)?);
        let rows = 0..series.observations().len();
        let spent: f64 = rows.clone().map(|row| series.channel_spend(row, channel)).sum();
        let mean_price = spent / rows.map(|row| series.exposure(row, index)).sum::<f64>();
        mean_price.is_normal().then_some(Exposure { series, channel, index, mean_price })
    }

    pub(super) fn check_exposure_prices(&self) -> Result<()> {
        for row in &self.inputs.account.future.exposure_prices {
            let cause = if self.inputs.history.exposures().iter().all(|(channel, _)| *channel != row.control) {
                "but that is no channel with an exposure"
            } else if !(1.0 / LARGEST_AMOUNT..=LARGEST_AMOUNT).contains(&row.value) {
                "which must be above 0"
            } else {
                continue;
            };
            let (price, name) = (exact(row.value), &row.control);
            return Err(Error::Setting(format!("the future has the price {price} for \"{name}\", {cause}")));
        }
        Ok(())
    }

    /// The price of a lever's exposure in each coming period, against its mean. Empty if it has none.
    pub(in crate::adaptive::learn) fn coming_prices(&self, index: usize, channel: usize) -> Vec<f64> {
        let (member, history) = (&self.members[index], self.inputs.history);
        let Some(exposure) = self.exposure(member, channel) else { return Vec::new() };
        let given = |unit: Option<&str>, place: usize| {
            let rows = self.inputs.account.future.exposure_prices.iter().filter(|row| {
                row.control == history.channels()[channel]
                    && (row.unit.as_deref() == unit || history.nation_of(channel).is_some())
                    && self.timeline.place_ahead(row.period) == Some(place)
            });
            mean(rows.map(|row| row.value / exposure.mean_price))
        };
        let mut price = exposure.recent_price();
        let of_period = |place: usize| {
            price = given(Some(member.name), place).or_else(|| given(None, place)).unwrap_or(price);
            price
        };
        (0..self.timeline.ahead.len() - 1).map(of_period).collect()
    }

    /// Says which exposures the plan takes to be dearer or cheaper than they have been.
    pub(in crate::adaptive::learn) fn notes_on_exposures(&self) -> Vec<Remark> {
        let history = self.inputs.history;
        let note = |channel: usize| {
            let (name, column) = history.exposures()[history.exposure_of(channel)?].clone();
            let price = |index: usize| {
                Some((*self.coming_prices(index, channel).first()?, self.usual_spend(&self.members[index], channel)))
            };
            let factor = weighted_mean((0..self.planned).filter_map(price))?;
            Finding::ExposurePrice { column, factor }.about((factor.ln().abs() > NOTABLE_PRICE).then_some(name))
        };
        (0..history.channels().len()).filter_map(note).collect()
    }
}
