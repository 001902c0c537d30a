//! Estimates each unit's noise, drawn towards that of units of its size.

use rayon::prelude::*;

use super::demand::Demand;
use super::noise::{ASSUMED_NOISE, LEAST_NOISE};
use super::smoother::Fit;
use super::track::Track;
use crate::adaptive::statistics::mean;

/// What one unit's errors say about its variance.
#[derive(Debug, Clone, Copy, Default)]
struct Errors {
    squares: f64,
    count: f64,
}

impl Track {
    /// The smoother's errors, counted by the share of each that the fit could not absorb.
    fn errors(&self, fit: &Fit, demand: &Demand) -> Errors {
        let mut errors = Errors::default();
        for (point, smoothed) in self.points.iter().zip(&fit.points) {
            if self.has_sales && point.is_ordinary() {
                let (variance, drift) = (self.error_variance(point), self.drift_variance(point));
                let absorbed =
                    (point.fitted * point.fitted * smoothed.error.precision * demand.doubt[point.period]).min(0.6);
                errors.squares += variance * smoothed.error.pull.powi(2) + drift * smoothed.shift.pull.powi(2);
                errors.count +=
                    (variance * smoothed.error.precision + drift * smoothed.shift.precision) * (1.0 - absorbed);
            }
        }
        Errors { squares: errors.squares * self.noise.variance, ..errors }
    }
}

pub(super) fn pool_variances(tracks: &mut [Track], fits: &[Fit], demand: &Demand) {
    let errors: Vec<Errors> = tracks.par_iter().zip(fits).map(|(track, fit)| track.errors(fit, demand)).collect();
    let size = |track: &Track| (track.relative_spend / track.expected_level * track.noise.typical_sales).ln();
    let centre = mean(tracks.iter().map(size)).unwrap_or(0.0);
    let seen: Vec<[f64; 3]> = (tracks.iter().zip(&errors).filter(|(_, errors)| errors.count > 0.5))
        .map(|(track, errors)| {
            let relative = errors.squares / errors.count / track.noise.typical_sales.powi(2);
            // The logarithm of a variance estimate is biased downwards by about one over its count.
            let log = relative.max(LEAST_NOISE * LEAST_NOISE).ln() + 1.0 / errors.count.max(1.0);
            [size(track) - centre, log, 2.0 / errors.count + 2.0 / errors.count.powi(2)]
        })
        .collect();
    let line = Line::through(&seen);
    for (track, errors) in tracks.iter_mut().zip(errors) {
        let square = track.noise.typical_sales.powi(2);
        let suggested = (line.intercept + line.slope * (size(track) - centre)).exp().clamp(1e-4, 25.0) * square;
        let suggested = if track.has_sales || track.points.is_empty() { suggested } else { suggested.max(1.0) };
        let worth = (2.0 / line.scatter + 0.5).min(30.0);
        let noise = &mut track.noise;
        (noise.prior, noise.freedom) = ((suggested, worth), worth + errors.count);
        noise.variance = ((worth * suggested + errors.squares) / noise.freedom).max(LEAST_NOISE * LEAST_NOISE * square);
    }
}

/// The regression of log relative variance on log size: its slope is 0 for proportional noise, and −1 for counts.
struct Line {
    intercept: f64,
    slope: f64,
    /// The variance of a unit about the line, the doubt about the line included.
    scatter: f64,
}

impl Line {
    /// Each point is a size, a log variance and the variance of that estimate.
    fn through(points: &[[f64; 3]]) -> Self {
        let mut line = Self { intercept: 2.0 * ASSUMED_NOISE.ln(), slope: -0.5, scatter: 0.6 };
        let prior = [(line.intercept, 0.4), (line.slope, 1.2)];
        let mut information = prior[0].1;
        for _ in 0..6 {
            let (mut w, mut wx, mut wxx) = (prior[0].1, 0.0, prior[1].1);
            let (mut wy, mut wxy) = (prior[0].0 * prior[0].1, prior[1].0 * prior[1].1);
            let (mut excess, mut excess_weight) = (0.6 * 2.0, 2.0);
            for &[x, y, error] in points {
                let weight = 1.0 / (error + line.scatter);
                (w, wx, wxx) = (w + weight, wx + weight * x, wxx + weight * x * x);
                (wy, wxy) = (wy + weight * y, wxy + weight * x * y);
            }
            line.slope = (w * wxy - wx * wy) / (w * wxx - wx * wx);
            line.intercept = (wy - line.slope * wx) / w;
            for &[x, y, error] in points {
                let weight = (error + line.scatter).powi(-2);
                excess += weight * ((y - line.intercept - line.slope * x).powi(2) - error);
                excess_weight += weight;
            }
            (line.scatter, information) = ((excess / excess_weight).max(0.05), w);
        }
        Self { scatter: line.scatter + 1.0 / information, ..line }
    }
}
