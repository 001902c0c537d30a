//! A unit's noise: how large it is, how it grows with sales, and how fast the level drifts beside it.

use super::track::{Point, Track};
use crate::adaptive::statistics::{NORMAL_MEDIAN_DEVIATION, mean, median};

/// The noise assumed before any has been seen, as a share of sales.
pub(super) const ASSUMED_NOISE: f64 = 0.15;

/// No tabulated shape fits closer than this, so noise-free data must not be trusted further.
pub(super) const LEAST_NOISE: f64 = 0.012;

/// Noise that grows with sales keeps this share of its size where no sales are expected.
const FLOOR: f64 = 0.15;

/// The variance that hides an observation altogether.
const HIDDEN: f64 = 1e10;

#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Noise {
    /// The variance at typical sales.
    pub variance: f64,
    pub typical_sales: f64,
    /// The power of sales that the variance grows with: 0 for additive noise, 1 for counts, 2 for proportional.
    pub power: f64,
    /// The drift per period in multiples of the noise.
    pub drift: f64,
    /// The variance that the other units suggest, and how many observations that suggestion is worth.
    pub prior: (f64, f64),
    /// How many observations the variance rests on, the suggestion included.
    pub freedom: f64,
}

impl Noise {
    /// A first guess from the changes between periods, which outliers and jumps hardly move.
    pub(super) fn rough(points: &[Point]) -> Self {
        let kept: Vec<f64> =
            points.iter().filter(|point| !point.outage).map(|point| point.sales / point.demand).collect();
        let changes = || kept.windows(2).map(|pair| (pair[1] - pair[0]).abs() / std::f64::consts::SQRT_2);
        let is_sparse = 5 * kept.iter().filter(|&&sales| sales <= 0.0).count() > kept.len();
        let (seen, typical) = if is_sparse {
            (mean(changes().map(|change| change * change)).map(|square| square.max(0.3)), mean(kept.iter().copied()))
        } else {
            (median(changes()).map(|change| (change / NORMAL_MEDIAN_DEVIATION).powi(2)), median(kept.iter().copied()))
        };
        let typical_sales = typical.unwrap_or(1.0).max(0.2);
        let (assumed, count) = ((ASSUMED_NOISE * typical_sales).powi(2), kept.len() as f64);
        let variance = (seen.unwrap_or(assumed) * count + 2.0 * assumed) / (count + 2.0);
        Self { variance, typical_sales, power: 1.2, drift: 0.25, prior: (variance, 2.0), freedom: 2.0 }
    }

    pub(super) fn is_erratic(&self) -> bool {
        self.relative_variance() > 0.25
    }

    pub(super) fn relative_variance(&self) -> f64 {
        self.variance / (self.typical_sales * self.typical_sales)
    }

    pub(super) fn relative_size(&self, sales: f64) -> f64 {
        (sales.max(0.0) / self.typical_sales + FLOOR) / (1.0 + FLOOR)
    }

    /// The variance at these sales, as a multiple of that at typical sales.
    pub fn spread(&self, sales: f64) -> f64 {
        let size = self.relative_size(sales);
        if self.power < 1.0 {
            1.0 + self.power * (size - 1.0)
        } else {
            size * (1.0 + (self.power - 1.0) * (size - 1.0))
        }
    }
}

impl Track {
    pub fn error_variance(&self, point: &Point) -> f64 {
        if point.outage { HIDDEN } else { self.noise.variance * point.spread + point.outlier }
    }

    /// The variance by which the level drifts on the way to this point.
    pub fn drift_variance(&self, point: &Point) -> f64 {
        (self.noise.drift.powi(2) * self.noise.relative_variance()).min(0.25)
            * point.level
            * point.level
            * point.elapsed
    }

    /// Additive noise cannot take sales below zero, so a zero stands for the mean of all the values that it hides.
    pub fn uncensored(&self, point: &Point) -> f64 {
        let additive = (1.0 - self.noise.power / 0.8).max(0.0);
        if point.sales != 0.0 || additive == 0.0 {
            return point.sales;
        }
        let spread = (self.noise.variance * point.spread).sqrt();
        -additive * spread / (1.25 + point.fitted.max(0.0) / spread)
    }

    pub fn update_spreads(&mut self) {
        self.points.iter_mut().for_each(|point| point.spread = self.noise.spread(point.fitted));
    }
}
