//! How noisy each unit is, how the noise grows with sales, and how fast the unit drifts.

use rayon::prelude::*;

use super::demand::Demand;
use super::smoother::{Fit, HIDDEN, PRIOR_VARIANCES, STATES, regressors};
use super::track::{Point, Track};
use crate::adaptive::lanes::{each, ln, vectorised};
use crate::adaptive::statistics::{NORMAL_MEDIAN_DEVIATION, mean, median, normalise_logs, pool};
use crate::adaptive::tune::t;

/// The drift per period in multiples of the noise.
const DRIFTS: [f64; 8] = [0.0, 0.07, 0.14, 0.25, 0.42, 0.7, 1.2, 2.4];

/// Variance grows with sales to the power 0 (additive noise), 1 (counts) or 2 (proportional).
const POWERS: usize = 3;
const LANES: usize = POWERS * DRIFTS.len();

/// The noise assumed before any has been seen, as a share of sales.
const ASSUMED_NOISE: f64 = 0.15;

/// No tabulated shape fits closer than this, so noise-free data must not be trusted further.
const LEAST_NOISE: f64 = 0.012;

#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Noise {
    /// The variance at typical sales.
    pub variance: f64,
    pub typical_sales: f64,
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
        Self { variance, typical_sales, power: 1.2, drift: t!("DRIFT0", 0.25), prior: (variance, 2.0), freedom: 2.0 }
    }

    pub(super) fn is_erratic(&self) -> bool {
        self.variance > 0.25 * self.typical_sales * self.typical_sales
    }

    /// The variance per period of the level's logarithm.
    pub fn drift_variance(&self) -> f64 {
        (self.drift * self.drift * self.variance / (self.typical_sales * self.typical_sales)).min(0.25)
    }

    fn relative_size(&self, sales: f64) -> f64 {
        let floor = t!("NFLOOR", 0.1);
        (sales.max(0.0) / self.typical_sales + floor) / (1.0 + floor)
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

/// What one unit's errors say about its variance.
#[derive(Debug, Clone, Copy, Default)]
struct Errors {
    squares: f64,
    count: f64,
}

impl Track {
    /// Additive noise cannot take sales below zero, so a zero stands for the mean of all the values that it hides.
    pub fn uncensored(&self, point: &Point) -> f64 {
        let additive = (1.0 - self.noise.power / 0.8).max(0.0) * t!("CENSOR", 1.0);
        if point.sales != 0.0 || additive == 0.0 {
            return point.sales;
        }
        let spread = (self.noise.variance * point.spread).sqrt();
        -additive * spread / (1.25 + point.fitted.max(0.0) / spread)
    }
    pub fn update_spreads(&mut self) {
        self.points.iter_mut().for_each(|point| point.spread = self.noise.spread(point.fitted));
    }

    /// The smoother's errors, counted by the share of each that the fit could not absorb.
    fn errors(&self, fit: &Fit, demand: &Demand) -> Errors {
        let mut errors = Errors::default();
        for (point, smoothed) in self.points.iter().zip(&fit.points) {
            if self.has_sales && !point.outage && point.outlier == 0.0 {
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

    /// The likelihood of each power and drift with the variance integrated out, and the variance that goes with it.
    #[inline(always)]
    fn compare_noises(&self, demand: &Demand) -> ([f64; LANES], [f64; LANES]) {
        let noise = &self.noise;
        // Each lane's variance is scaled so that the changes between periods have the same size in all.
        let drift_of = |lane: usize| DRIFTS[lane % DRIFTS.len()].powi(2);
        let variances: [f32; LANES] =
            each(|l| (noise.variance * (2.0 + noise.drift.powi(2)) / (2.0 + drift_of(l))) as f32);
        let drifts: [f32; LANES] = each(|l| variances[l] * (drift_of(l) / noise.typical_sales.powi(2)) as f32);
        let mut state = [[0.0_f32; LANES]; STATES];
        state[0] = [1.0; LANES];
        let mut covariance = [[[0.0_f32; LANES]; STATES]; STATES];
        (0..STATES).for_each(|i| covariance[i][i] = [PRIOR_VARIANCES[i] as f32; LANES]);
        let (mut squares, mut logs, mut count) = ([0.0_f32; LANES], [0.0_f32; LANES], 0.0);
        for point in &self.points {
            let (moved, jump) = ((point.level * point.level * point.elapsed) as f32, point.jump as f32);
            covariance[0][0] = each(|l| covariance[0][0][l] + drifts[l] * moved + jump);
            if point.outage || point.outlier > 0.0 {
                continue;
            }
            let row = regressors(point, demand).map(|value| value as f32);
            let size = noise.relative_size(point.fitted) as f32;
            let spreads = [1.0, size, size * size];
            let errors: [f32; LANES] = each(|l| variances[l] * spreads[l / DRIFTS.len()]);
            let mut shared = [[0.0_f32; LANES]; STATES];
            let (mut total, mut surprise) = (errors, [point.sales as f32; LANES]);
            for i in 0..STATES {
                for j in 0..STATES {
                    shared[i] = each(|l| shared[i][l] + covariance[i.min(j)][i.max(j)][l] * row[j]);
                }
                total = each(|l| total[l] + shared[i][l] * row[i]);
                surprise = each(|l| surprise[l] - state[i][l] * row[i]);
            }
            let precision: [f32; LANES] = each(|l| 1.0 / if total[l] > errors[l] { total[l] } else { errors[l] });
            for i in 0..STATES {
                let gain: [f32; LANES] = each(|l| shared[i][l] * precision[l]);
                state[i] = each(|l| state[i][l] + gain[l] * surprise[l]);
                for j in i..STATES {
                    covariance[i][j] = each(|l| covariance[i][j][l] - gain[l] * shared[j][l]);
                }
            }
            squares = each(|l| squares[l] + surprise[l] * surprise[l] * precision[l]);
            logs = each(|l| logs[l] - ln(precision[l]));
            count += f64::from(point.jump == 0.0);
        }
        let (mut likelihood, mut found) = ([0.0; LANES], [noise.variance; LANES]);
        let (suggested, worth) = noise.prior;
        for lane in 0..LANES {
            let learnt: f64 = (1..STATES).map(|i| 1.0 - f64::from(covariance[i][i][lane]).clamp(0.0, 1.0)).sum();
            let freedom = (count - 1.0 - learnt).max(0.0) + worth;
            let prior_squares = worth * suggested / noise.variance;
            let factor = (f64::from(squares[lane]) + prior_squares) / freedom;
            let log = -0.5 * (f64::from(logs[lane]) + freedom * factor.ln());
            (likelihood[lane], found[lane]) =
                if log.is_finite() { (log, f64::from(variances[lane]) * factor) } else { (-HIDDEN, noise.variance) };
        }
        normalise_logs(&mut likelihood);
        (likelihood.map(|l| if self.has_sales { l.max(1e-30) } else { 1.0 }), found)
    }
}

fn drift_kinds() -> Vec<(f64, [f64; DRIFTS.len()])> {
    let around = |centre: f64, width: f64| {
        std::array::from_fn(|i| (-0.5 * ((i as f64 - centre) / width).powi(2)).exp() + t!("DTAIL", 0.002))
    };
    vec![
        (t!("DNONE", 0.4), around(0.0, 0.4)),
        (0.15, around(1.0, 1.0)),
        (0.12, around(2.5, 1.0)),
        (0.1, around(4.0, 1.0)),
        (0.08, around(5.0, 1.0)),
        (0.05, around(6.5, 1.0)),
        (0.1, around(1.0, 3.5)),
    ]
}

const POWER_KINDS: [(f64, [f64; POWERS]); 4] =
    [(0.2, [0.96, 0.03, 0.01]), (0.25, [0.02, 0.95, 0.03]), (0.45, [0.01, 0.04, 0.95]), (0.1, [0.3, 0.35, 0.35])];

/// Chooses each unit's drift and power of noise, from its own errors and those of the others.
pub(super) fn choose_drift_and_power(tracks: &mut [Track], demand: &Demand) {
    let compared: Vec<_> = tracks
        .par_iter()
        .map(|track| {
            vectorised(
                #[inline(always)]
                || track.compare_noises(demand),
            )
        })
        .collect();
    let by_power =
        |(likelihood, _): &([f64; LANES], _)| std::array::from_fn(|p| likelihood.as_chunks::<8>().0[p].iter().sum());
    let powers = pool(&POWER_KINDS, &compared.iter().map(by_power).collect::<Vec<_>>());
    let by_drift = |((likelihood, _), powers): (&([f64; LANES], _), &[f64; POWERS])| {
        std::array::from_fn(|d| (0..POWERS).map(|p| powers[p] * likelihood[p * DRIFTS.len() + d]).sum())
    };
    let drifts = pool(&drift_kinds(), &compared.iter().zip(&powers).map(by_drift).collect::<Vec<_>>());
    for (unit, track) in tracks.iter_mut().enumerate() {
        let (likelihood, variances) = &compared[unit];
        let [mut total, mut power, mut drift, mut variance] = [0.0; 4];
        for lane in 0..LANES {
            let (p, d) = (lane / DRIFTS.len(), lane % DRIFTS.len());
            let weight = likelihood[lane] * powers[unit][p] * drifts[unit][d];
            total += weight;
            power += weight * p as f64;
            drift += weight * DRIFTS[d];
            variance += weight * variances[lane];
        }
        (track.noise.power, track.noise.drift) = (power / total, (drift / total).max(t!("DMIN", 0.0)));
        track.noise.variance = (variance / total).max((LEAST_NOISE * track.noise.typical_sales).powi(2));
        track.update_spreads();
    }
}

/// Estimates each unit's variance, drawn towards that of units of its size.
pub(super) fn pool_variances(tracks: &mut [Track], fits: &[Fit], demand: &Demand) {
    let errors: Vec<Errors> = tracks.par_iter().zip(fits).map(|(track, fit)| track.errors(fit, demand)).collect();
    let size = |track: &Track| (track.scale * track.noise.typical_sales).ln();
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
        let mut line = Self { intercept: 2.0 * ASSUMED_NOISE.ln(), slope: t!("NSLOPE", -0.5), scatter: 0.6 };
        let prior = [(line.intercept, 0.4), (line.slope, t!("NSLOPEP", 1.2))];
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
