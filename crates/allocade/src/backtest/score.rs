//! Measures of how far forecasts were off.

use super::Forecast;
use super::naive::mean_and_deviation;
use crate::{Estimate, Series};

/// The interval score's penalty for each unit by which a 90% interval is missed: 2 / (1 - 0.9).
const MISS_PENALTY: f64 = 20.0;

/// How far one way of forecasting was off. A figure that cannot be had is `None`.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The sum of absolute errors over the sum of absolute sales.
    pub error: Option<f64>,
    /// The sum of forecasts less the sum of sales, over the sum of absolute sales. Above zero, it foresaw too much.
    pub bias: Option<f64>,
    /// The root of the mean squared error.
    pub rmse: Option<f64>,
    /// The share of sales that fell within the 90% interval.
    pub coverage: Option<f64>,
    /// The mean width of that interval, plus twenty times the distance of a miss. Lower is better.
    pub interval_score: Option<f64>,
}

impl Accuracy {
    fn of(cases: impl Iterator<Item = (f64, f64, Option<Estimate>)> + Clone) -> Self {
        let count = cases.clone().count() as f64;
        let ratio = |sum: f64, size: f64| (size > 0.0).then(|| sum / size);
        let sales = cases.clone().map(|(sales, ..)| sales.abs()).sum();
        let errors = || cases.clone().map(|(sales, forecast, _)| forecast - sales);
        let intervals = || cases.clone().filter_map(|(sales, _, interval)| Some((sales, interval?)));
        let miss = |(sales, interval): (f64, Estimate)| (interval.low - sales).max(sales - interval.high).max(0.0);
        let scores = intervals().map(|case| case.1.high - case.1.low + MISS_PENALTY * miss(case));
        let judged = intervals().count() as f64;
        Self {
            error: ratio(errors().map(f64::abs).sum(), sales),
            bias: ratio(errors().sum(), sales),
            rmse: ratio(errors().map(|error| error * error).sum(), count).map(f64::sqrt),
            coverage: ratio(intervals().filter(|&case| miss(case) == 0.0).count() as f64, judged),
            interval_score: ratio(scores.sum(), judged),
        }
    }
}

/// The model and the naive forecasts, scored on the same rows.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Scores {
    /// How many rows were foreseen.
    pub forecasts: usize,
    /// The model's accuracy.
    pub model: Accuracy,
    /// That of the naive forecasts, in the order of [`super::BacktestResult::naive`]. Empty if there are no rows.
    pub naive: Vec<Accuracy>,
}

impl Scores {
    pub(super) fn of<'a>(rows: impl Iterator<Item = &'a Forecast> + Clone) -> Self {
        let naive = |kind: usize| {
            let has_interval = kind == super::Naive::RecentMean as usize;
            Accuracy::of(
                rows.clone().map(|row| (row.sales, row.naive[kind], has_interval.then_some(row.recent_spread))),
            )
        };
        Self {
            forecasts: rows.clone().count(),
            model: Accuracy::of(rows.clone().map(|row| (row.sales, row.model.mean, Some(row.model)))),
            naive: (0..rows.clone().next().map_or(0, |row| row.naive.len())).map(naive).collect(),
        }
    }
}

pub(super) fn spend_variation(series: &Series) -> Option<f64> {
    let (mean, deviation) = mean_and_deviation(&series.observations().iter().map(|row| row.spend).collect::<Vec<_>>());
    (mean > 0.0).then(|| deviation / mean)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_measure_has_its_worked_value() {
        let case = |sales, mean, low, high| (sales, mean, Some(Estimate { mean, low, high }));
        let accuracy = Accuracy::of([case(100.0, 110.0, 90.0, 130.0), case(100.0, 70.0, 50.0, 95.0)].into_iter());
        assert_eq!((accuracy.error, accuracy.bias, accuracy.rmse), (Some(0.2), Some(-0.1), Some(500f64.sqrt())));
        assert_eq!((accuracy.coverage, accuracy.interval_score), (Some(0.5), Some((40.0 + 45.0 + 100.0) / 2.0)));
    }

    #[test]
    fn no_sales_give_no_share_of_them() {
        assert_eq!(Accuracy::of([(0.0, 1.0, None)].into_iter()), Accuracy { rmse: Some(1.0), ..Accuracy::default() });
    }
}
