//! What is known of the present that a history's rows do not show.

use super::{Cadence, History, Observation, Period, Series};
use crate::error::{Result, require_amount};

impl History {
    /// The period that follows this one, in the history's rhythm.
    pub fn period_after(&self, period: Period) -> Period {
        self.cadence.after(period)
    }

    /// Says how long the periods are, which a history of one period cannot show. Any other is left as it is.
    pub fn set_next_period(&mut self, next: Period) {
        if let [only] = self.periods[..]
            && only < next
            && std::mem::discriminant(&only) == std::mem::discriminant(&next)
        {
            self.cadence = Cadence::of(&[only, next]);
        }
    }

    /// Gives a unit a status, such as `Paused`, by which it gets nothing unless it has a minimum.
    pub fn end(&mut self, unit: &str, status: impl Into<String>) {
        if let Some(series) = self.series_mut(unit) {
            series.ended = Some(status.into());
        }
    }

    /// Says what a unit now spends in a whole period, where the latest period does not show that: it was a Sunday,
    /// or a budget has changed since. Moves and the default budget start from this amount, and the unit is planned
    /// even with no row in the latest period. It has no effect where there are channels.
    ///
    /// # Errors
    /// If the amount is negative or not finite.
    pub fn set_current(&mut self, unit: &str, amount: f64) -> Result<()> {
        require_amount(amount, || format!("the current amount of \"{unit}\""))?;
        let has_channels = !self.channels.is_empty();
        if let Some(series) = self.series_mut(unit).filter(|_| !has_channels) {
            series.current = Some(amount);
        }
        Ok(())
    }

    /// Counts a row in which the unit ran for only this share of the period as if it had run throughout.
    /// A planned amount in it becomes unknown, since it may be for either span.
    ///
    /// # Errors
    /// If the share is not above 0.
    pub fn count_as_whole(&mut self, unit: &str, period: Period, share: f64) -> Result<()> {
        require_amount(1.0 / share, || format!("the inverse of the share for which \"{unit}\" ran"))?;
        let place = self.periods.binary_search(&period).ok();
        let Some(series) = self.series_mut(unit) else { return Ok(()) };
        let Some(row) = series.observations.iter().position(|row| Some(row.period) == place) else { return Ok(()) };
        let whole = |seen: &mut Observation| {
            Observation::checked(seen.period, seen.spend / share, seen.sales / share, || format!("\"{unit}\""))
                .map(|whole| *seen = whole)
        };
        whole(&mut series.observations[row])?;
        let Some(details) = &mut series.details else { return Ok(()) };
        details.planned.iter_mut().filter_map(|column| column.get_mut(row)).for_each(|planned| *planned = None);
        let exposures = details.exposures.iter_mut().filter_map(|column| column.get_mut(row)?.as_mut());
        exposures.for_each(|exposure| *exposure /= share);
        details.channels.iter_mut().try_for_each(|channel| whole(&mut channel[row]))
    }

    pub(crate) fn has_current(&self) -> bool {
        self.units.iter().any(|series| series.current.is_some())
    }

    fn series_mut(&mut self, unit: &str) -> Option<&mut Series> {
        self.index_of(unit).map(|index| &mut self.units[index])
    }
}

impl Series {
    pub(crate) fn current(&self) -> Option<f64> {
        self.current
    }
}
