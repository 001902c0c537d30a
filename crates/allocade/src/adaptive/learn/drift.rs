//! Chooses how fast each unit drifts and how its noise grows with sales, by trying every pair side by side.

use rayon::prelude::*;

use super::demand::Demand;
use super::noise::LEAST_NOISE;
use super::smoother::{PRIOR_VARIANCES, STATES, regressors};
use super::track::Track;
use crate::adaptive::lanes::{each, ln, vectorised};
use crate::adaptive::statistics::{normalise_logs, pool};

/// The drift per period in multiples of the noise.
const DRIFTS: [f64; 8] = [0.0, 0.07, 0.14, 0.25, 0.42, 0.7, 1.2, 2.4];

/// Variance grows with sales to the power 0 (additive noise), 1 (counts) or 2 (proportional).
const POWERS: usize = 3;
const LANES: usize = POWERS * DRIFTS.len();

impl Track {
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
            if !point.is_ordinary() {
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
                if log.is_finite() { (log, f64::from(variances[lane]) * factor) } else { (f64::MIN, noise.variance) };
        }
        normalise_logs(&mut likelihood);
        (likelihood.map(|l| if self.has_sales { l.max(1e-30) } else { 1.0 }), found)
    }
}

/// Portfolios with no drift, with more and more, and with any: each a prior and a distribution over [`DRIFTS`].
fn drift_kinds() -> Vec<(f64, [f64; DRIFTS.len()])> {
    let around =
        |centre: f64, width: f64| std::array::from_fn(|i| (-0.5 * ((i as f64 - centre) / width).powi(2)).exp() + 0.002);
    vec![
        (0.4, around(0.0, 0.4)),
        (0.15, around(1.0, 1.0)),
        (0.12, around(2.5, 1.0)),
        (0.1, around(4.0, 1.0)),
        (0.08, around(5.0, 1.0)),
        (0.05, around(6.5, 1.0)),
        (0.1, around(1.0, 3.5)),
    ]
}

/// Portfolios with additive noise, counts, proportional noise, and any.
const POWER_KINDS: [(f64, [f64; POWERS]); 4] =
    [(0.2, [0.96, 0.03, 0.01]), (0.25, [0.02, 0.95, 0.03]), (0.45, [0.01, 0.04, 0.95]), (0.1, [0.3, 0.35, 0.35])];

/// Chooses each unit's drift and power of noise, from its own errors and those of the others.
pub(super) fn choose_drift_and_power(tracks: &mut [Track], demand: &Demand) {
    let compared: Vec<_> = tracks.par_iter().map(|track| vectorised!(track.compare_noises(demand))).collect();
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
        (track.noise.power, track.noise.drift) = (power / total, drift / total);
        track.noise.variance = (variance / total).max((LEAST_NOISE * track.noise.typical_sales).powi(2));
        track.update_spreads();
    }
}
