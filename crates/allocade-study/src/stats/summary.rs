//! Means with their simulation error, and box plots.

use super::CONFIDENCE;
use super::distributions::t_critical;
use super::factorial::mean;

/// A mean over a design's markets, which are fixed: only the noise makes it uncertain.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Mean {
    /// The mean of all runs.
    pub value: f64,
    /// Half the width of its confidence interval. `None` with a single replication.
    pub margin: Option<f64>,
}

impl Mean {
    /// `values` holds each market's replications in turn.
    pub(crate) fn of(values: &[f64], replications: usize) -> Self {
        let squares = |market: &[f64]| {
            let centre = mean(market);
            market.iter().map(|value| (value - centre).powi(2)).sum::<f64>()
        };
        let df = values.len() - values.len() / replications;
        let margin = (df > 0).then(|| {
            let variance = values.chunks(replications).map(squares).sum::<f64>() / df as f64;
            t_critical(CONFIDENCE, df) * (variance / values.len() as f64).sqrt()
        });
        Self { value: mean(values), margin }
    }

    /// The mean of `first` less `second`, run by run, which cancels the noise that both met.
    pub(crate) fn paired(first: &[f64], second: &[f64], replications: usize) -> Self {
        let differences: Vec<f64> = first.iter().zip(second).map(|(first, second)| first - second).collect();
        Self::of(&differences, replications)
    }

    /// The confidence interval.
    pub fn interval(&self) -> Option<(f64, f64)> {
        self.margin.map(|margin| (self.value - margin, self.value + margin))
    }
}

/// Tukey's box plot. Quartiles interpolate linearly between the sorted values.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BoxPlot {
    /// The least value within 1.5 box lengths of the box.
    pub lower_whisker: f64,
    /// The first quartile.
    pub lower_quartile: f64,
    /// The median.
    pub median: f64,
    /// The third quartile.
    pub upper_quartile: f64,
    /// The greatest value within 1.5 box lengths of the box.
    pub upper_whisker: f64,
    /// The values beyond the whiskers, ascending.
    pub outliers: Vec<f64>,
}

impl BoxPlot {
    /// `values` is not empty.
    pub(crate) fn of(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let [lower_quartile, median, upper_quartile] = [0.25, 0.5, 0.75].map(|share| {
            let at = share * (sorted.len() - 1) as f64;
            let (below, above) = (sorted[at.floor() as usize], sorted[at.ceil() as usize]);
            below + (above - below) * at.fract()
        });
        let reach = 1.5 * (upper_quartile - lower_quartile);
        let (inside, outliers): (Vec<f64>, _) =
            sorted.iter().partition(|value| (lower_quartile - reach..=upper_quartile + reach).contains(value));
        Self {
            lower_whisker: inside.iter().copied().fold(lower_quartile, f64::min),
            lower_quartile,
            median,
            upper_quartile,
            upper_whisker: inside.iter().copied().fold(upper_quartile, f64::max),
            outliers,
        }
    }

    /// The least value of all.
    pub fn minimum(&self) -> f64 {
        self.outliers.iter().copied().fold(self.lower_whisker, f64::min)
    }

    /// The greatest value of all.
    pub fn maximum(&self) -> f64 {
        self.outliers.iter().copied().fold(self.upper_whisker, f64::max)
    }
}
