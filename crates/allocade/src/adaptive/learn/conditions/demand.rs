//! The season and trend that all units share, from each unit's word on it.

use crate::adaptive::learn::panel::{Panel, Track};
use crate::adaptive::learn::priors::{OUTLYING, lag_doubt};
use crate::adaptive::learn::series::{Reading, Series};
use crate::statistics::{median, weighted_mean};

#[derive(Debug, Clone)]
pub(in crate::adaptive::learn) struct Demand {
    /// Logarithms.
    pub series: Series,
    /// The units' consensus in each period.
    pub readings: Vec<Option<Reading>>,
}

fn consensus(votes: &[Reading], expected: f64) -> Option<Reading> {
    let weight = |vote: &Reading, centre: f64| 1.0 / vote.variance.max(((vote.value - centre) / OUTLYING).powi(2));
    // What was expected joins the median, so that one unit of two cannot carry the day.
    let mut value = median(votes.iter().map(|vote| vote.value).chain([expected]))?;
    for _ in 0..3 {
        value = weighted_mean(votes.iter().map(|vote| (vote.value, weight(vote, value))))?;
    }
    Some(Reading { value, variance: 1.0 / votes.iter().map(|vote| weight(vote, value)).sum::<f64>() })
}

impl Demand {
    pub(super) fn at_first(panel: &Panel) -> Self {
        Self { series: panel.first_look.clone(), readings: Vec::new() }
    }

    /// Each unit has a vote, or none, for each of its points.
    pub(super) fn learn(&self, panel: &Panel, units: &[(&Track, &[Option<Reading>])]) -> Self {
        let mut votes = vec![Vec::new(); panel.timeline.times.len()];
        for (track, own) in units {
            track.points.iter().zip(*own).for_each(|(point, vote)| votes[point.period].extend(*vote));
        }
        let reading = |((votes, &expected), &missing): ((&Vec<Reading>, &f64), &f64)| {
            consensus(votes, expected).map(|own| Reading { variance: own.variance + lag_doubt(missing), ..own })
        };
        let readings: Vec<_> = votes.iter().zip(&self.series.values).zip(&panel.missing).map(reading).collect();
        let is_alone = units.iter().filter(|(track, _)| track.has_sales).count() < 2;
        Self { series: Series::of(&readings, &panel.timeline, Some(&self.series), is_alone), readings }
    }
}
