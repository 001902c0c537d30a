//! The forecasts that anyone could make without a model.

use std::fmt;

use super::Forecast;
use crate::history::Cadence;
use crate::{Estimate, History, Observation};

const RECENT_PERIODS: usize = 8;
const WEEKDAYS_AVERAGED: usize = 4;
/// The 95th percentile of the normal distribution.
const Z_90: f64 = 1.645;

/// A forecast from a unit's own earlier sales, blind to spend.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Naive {
    /// Its latest sales.
    LastPeriod,
    /// The mean of its latest eight periods.
    RecentMean,
    /// In a daily history, the mean of its latest four rows on the same weekday; with none, the recent mean.
    SameWeekday,
}

impl fmt::Display for Naive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LastPeriod => "last period",
            Self::RecentMean => "recent mean",
            Self::SameWeekday => "same weekday",
        })
    }
}

impl Naive {
    pub(super) fn suited_to(history: &History) -> Vec<Self> {
        let is_daily = Cadence::of(history.periods()) == Cadence::Days(1);
        [Self::LastPeriod, Self::RecentMean].into_iter().chain(is_daily.then_some(Self::SameWeekday)).collect()
    }
}

/// Puts the naive forecasts for the last of at least two rows beside the model's.
pub(super) fn beside(model: Estimate, history: &History, rows: &[Observation], kinds: &[Naive]) -> Forecast {
    let (earlier, row) = (&rows[..rows.len() - 1], rows[rows.len() - 1]);
    let period = history.periods()[row.period];
    let recent: Vec<f64> = earlier.iter().rev().take(RECENT_PERIODS).map(|row| row.sales).collect();
    let (mean, deviation) = mean_and_deviation(&recent);
    let forecast = |kind: &Naive| match kind {
        Naive::LastPeriod => recent[0],
        Naive::RecentMean => mean,
        Naive::SameWeekday => {
            let is_same =
                |row: &&Observation| Cadence::Days(1).distance(history.periods()[row.period], period) % 7 == 0;
            let same = earlier.iter().rev().filter(is_same).take(WEEKDAYS_AVERAGED);
            let same: Vec<f64> = same.map(|row| row.sales).collect();
            if same.is_empty() { mean } else { mean_and_deviation(&same).0 }
        }
    };
    Forecast {
        period,
        spend: row.spend,
        sales: row.sales,
        model,
        naive: kinds.iter().map(forecast).collect(),
        recent_spread: Estimate { mean, low: mean - Z_90 * deviation, high: mean + Z_90 * deviation },
    }
}

/// The sample standard deviation of one value counts as zero.
pub(super) fn mean_and_deviation(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (mean, (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0).max(1.0)).sqrt())
}
