//! Pools the regressors' coefficients: each unit's lie about a mean that the portfolio shares.

use crate::adaptive::learn::panel::Panel;
use crate::adaptive::learn::priors::{SPREAD_WORTH, coefficient_prior};
use crate::adaptive::learn::regression::Normal;
use crate::algebra::{Cholesky, add_to, dot};

/// A normal likelihood of the coefficients: its precision, and that times its mean.
#[derive(Debug, Clone, Default)]
pub(super) struct Site {
    pub precision: Vec<Vec<f64>>,
    pub gradient: Vec<f64>,
}

impl Site {
    /// The covariance of a unit's own coefficients, given the shared mean.
    fn given_mean(&self, spreads: &[f64]) -> Vec<Vec<f64>> {
        Cholesky::of(spreads.len(), |i, j| self.precision[i][j] + if i == j { 1.0 / spreads[i] } else { 0.0 }).inverse()
    }

    /// What it says about the shared mean.
    fn widened(&self, spreads: &[f64], covariance: &[Vec<f64>]) -> Self {
        let entry = |i: usize, j: usize| dot(&covariance[i], &self.precision[j]) / spreads[i];
        let size = spreads.len();
        Self {
            precision: (0..size).map(|i| (0..=i).map(|j| entry(i, j)).collect()).collect(),
            gradient: (0..size).map(|i| dot(&covariance[i], &self.gradient) / spreads[i]).collect(),
        }
    }

    fn add(&mut self, factor: f64, other: &Self) {
        self.precision.iter_mut().zip(&other.precision).for_each(|(row, other)| add_to(row, factor, other));
        add_to(&mut self.gradient, factor, &other.gradient);
    }

    fn normals(&self) -> Vec<Normal> {
        let covariance = Cholesky::of(self.gradient.len(), |i, j| self.precision[i][j]).inverse();
        covariance
            .iter()
            .enumerate()
            .map(|(i, row)| Normal { mean: dot(row, &self.gradient), variance: row[i].max(0.0) })
            .collect()
    }
}

#[derive(Debug, Clone)]
pub(in crate::adaptive::learn) struct Coefficients {
    /// The shared means.
    pub means: Vec<Normal>,
    /// The variances between units.
    pub spreads: Vec<f64>,
    total: Site,
    /// Each sampled unit's part of the total.
    parts: Vec<Site>,
}

impl Coefficients {
    pub(super) fn learn(panel: &Panel, sites: &[&Site], earlier: Option<&Self>) -> Self {
        let channels = panel.inputs.history.channels().len();
        let (priors, assumed): (Vec<Normal>, Vec<f64>) = panel
            .regressors
            .iter()
            .map(|&regressor| coefficient_prior(regressor, channels))
            .map(|prior| (prior.mean, prior.spread))
            .unzip();
        let prior = Site {
            precision: (0..priors.len())
                .map(|i| (0..=i).map(|j| f64::from(i == j) / priors[i].variance).collect())
                .collect(),
            gradient: priors.iter().map(|prior| prior.mean / prior.variance).collect(),
        };
        let mut spreads = earlier.map_or_else(|| assumed.clone(), |earlier| earlier.spreads.clone());
        let covariances: Vec<_> = sites.iter().map(|site| site.given_mean(&spreads)).collect();
        let parts: Vec<Site> =
            sites.iter().zip(&covariances).map(|(site, covariance)| site.widened(&spreads, covariance)).collect();
        let mut total = prior;
        parts.iter().for_each(|part| total.add(1.0, part));
        let means = total.normals();

        // MacKay's update: the squared deviations over the number of units that could show one.
        let centre: Vec<f64> = means.iter().map(|mean| mean.mean).collect();
        let mut sums: Vec<(f64, f64)> = assumed.iter().map(|spread| (SPREAD_WORTH * spread, SPREAD_WORTH)).collect();
        for (site, covariance) in sites.iter().zip(&covariances) {
            let gradient: Vec<f64> =
                site.gradient.iter().zip(&site.precision).map(|(gradient, row)| gradient - dot(row, &centre)).collect();
            for (i, (squares, count)) in sums.iter_mut().enumerate() {
                *squares += dot(&covariance[i], &gradient).powi(2);
                *count += (1.0 - covariance[i][i] / spreads[i]).max(0.0) * (1.0 - 1.0 / sites.len() as f64);
            }
        }
        spreads = sums
            .iter()
            .zip(&assumed)
            .map(|((squares, count), assumed)| (squares / count).min(100.0 * assumed))
            .collect();
        Self { means, spreads, total, parts }
    }

    /// A unit's priors, from all other units. `place_in_sample` is its place among those learnt from.
    pub fn priors(&self, place_in_sample: Option<usize>) -> Vec<Normal> {
        let without = |own: &Site| {
            let mut others = self.total.clone();
            others.add(-1.0, own);
            others.normals()
        };
        let means = place_in_sample.and_then(|place| self.parts.get(place)).map_or_else(|| self.means.clone(), without);
        means
            .iter()
            .zip(&self.spreads)
            .map(|(mean, spread)| Normal { variance: mean.variance + spread, ..*mean })
            .collect()
    }
}
