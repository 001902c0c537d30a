//! The season and trend that all units share, from each unit's word on it.

use crate::adaptive::learn::panel::{Panel, Track};
use crate::adaptive::learn::priors::lag_doubt;
use crate::adaptive::learn::series::{Reading, Series};
use crate::statistics::{median, weighted_mean};

/// A vote further than this many standard deviations from the rest counts for less.
const OUTLYING: f64 = 2.5;
/// A unit's own share in the demand that it is measured against is taken out, up to this much.
const MOST_LEVERAGE: f64 = 0.6;

#[derive(Debug, Clone)]
pub(in crate::adaptive::learn) struct Demand {
    /// Logarithms.
    pub series: Series,
    /// The units' consensus in each period.
    pub readings: Vec<Option<Reading>>,
    /// The variance of each, as far as it comes from the units' own noise.
    variances: Vec<f64>,
}

fn weight(vote: &Reading, centre: f64) -> f64 {
    1.0 / vote.variance.max(((vote.value - centre) / OUTLYING).powi(2))
}

fn consensus(votes: &[Reading], expected: f64) -> Option<Reading> {
    // What was expected joins the median, so that one unit of two cannot carry the day.
    let mut value = median(votes.iter().map(|vote| vote.value).chain([expected]))?;
    for _ in 0..3 {
        value = weighted_mean(votes.iter().map(|vote| (vote.value, weight(vote, value))))?;
    }
    Some(Reading { value, variance: 1.0 / votes.iter().map(|vote| weight(vote, value)).sum::<f64>() })
}

impl Demand {
    pub(super) fn at_first(panel: &Panel) -> Self {
        Self { series: panel.first_look.clone(), readings: Vec::new(), variances: Vec::new() }
    }

    /// Each unit has a vote, or none, for each of its points.
    pub(super) fn learn(&self, panel: &Panel, units: &[(&Track, &[Option<Reading>])]) -> Self {
        let mut votes = vec![Vec::new(); panel.timeline.times.len()];
        for (track, own) in units {
            track.points.iter().zip(*own).for_each(|(point, vote)| votes[point.period].extend(*vote));
        }
        let readings: Vec<_> =
            votes.iter().zip(&self.series.values).map(|(votes, &expected)| consensus(votes, expected)).collect();
        let variances = readings.iter().map(|reading| reading.map_or(0.0, |own| own.variance)).collect();
        let doubtful = |(reading, &missing): (&Option<Reading>, &f64)| {
            reading.map(|own| Reading { variance: own.variance + lag_doubt(missing), ..own })
        };
        let readings: Vec<_> = readings.iter().zip(&panel.missing).map(doubtful).collect();
        let is_alone = units.iter().filter(|(track, _)| track.has_sales).count() < 2;
        Self { series: Series::of(&readings, &panel.timeline, Some(&self.series), is_alone), readings, variances }
    }

    /// The logarithm of demand in a period, as it would be without this vote.
    pub(super) fn without(&self, period: usize, vote: Option<Reading>) -> f64 {
        let value = self.series.values[period];
        let Some((vote, all)) = vote.zip(self.readings.get(period).copied().flatten()) else { return value };
        let leverage =
            (self.series.leverages[period] * weight(&vote, all.value) * self.variances[period]).min(MOST_LEVERAGE);
        value - (vote.value - value) * leverage / (1.0 - leverage)
    }
}
