//! A unit's noise: how large it is, how it grows with sales, and how much of it lasts.

use crate::adaptive::beliefs::Scatter;
use crate::adaptive::learn::panel::Track;
use crate::adaptive::learn::priors::{
    DYNAMICS, LEAST_NOISE, Motion, NOISE_FLOOR, NOISE_POWERS, NOISE_SLOPE, NOISE_SPREAD, PASSING_KEEP, USUAL_NOISE,
    USUAL_NOISE_PRECISION, dynamics_kinds,
};
use crate::adaptive::learn::regression::Normal;
use crate::statistics::{Mixture, canonical, mean, median, normalise_logs, variance_from_changes, weighted_mean};

/// Shares of a unit's noise, such that the changes between periods have the same size whatever they are.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive::learn) struct Dynamics {
    pub white: f64,
    /// The variance of the unit's own demand, which passes.
    pub passing: f64,
    /// The variance that its level gains per period.
    pub drift: f64,
}

impl Dynamics {
    pub fn new(Motion { drift, passing }: Motion) -> Self {
        let white = 1.0 / (1.0 + 0.5 * drift * drift + (1.0 - PASSING_KEEP) * passing * passing);
        Self { white, passing: white * passing * passing, drift: white * drift * drift }
    }
}

#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive::learn) struct Noise {
    /// At typical sales, in the unit's scale.
    pub variance: f64,
    pub typical_sales: f64,
    /// The power of sales that the variance grows with: 0 for additive noise, 1 for counts, 2 for proportional.
    pub power: f64,
    pub dynamics: Dynamics,
    /// How many observations the variance rests on, what the other units suggest included.
    pub freedom: f64,
}

impl Noise {
    /// A first guess from the changes between periods. `demand` has a factor for each point.
    pub fn rough(track: &Track, demand: &[f64]) -> Self {
        let points = track.points.iter().zip(demand).filter(|(point, _)| !point.is_outage && !point.is_left_out);
        let sales: Vec<f64> = points.map(|(point, demand)| point.sales / demand).collect();
        // Where many values are zero, the median change says nothing.
        let (seen, typical) = if 5 * sales.iter().filter(|&&sales| sales <= 0.0).count() > sales.len() {
            let squares = mean(sales.windows(2).map(|pair| 0.5 * (pair[1] - pair[0]).clamp(-30.0, 30.0).powi(2)));
            (squares, mean(sales.iter().map(|sales| sales.min(30.0))))
        } else {
            (variance_from_changes(&sales), median(sales.iter().copied()))
        };
        let (typical_sales, count) = (typical.unwrap_or(1.0).max(0.2), sales.len() as f64);
        let assumed = (USUAL_NOISE * typical_sales).powi(2);
        let variance = (seen.unwrap_or(assumed) * count + 2.0 * assumed) / (count + 2.0);
        let dynamics = Dynamics::new(Motion { drift: 0.25, passing: 0.0 });
        Self { variance, typical_sales, power: 1.2, dynamics, freedom: 0.5 * count + 2.0 }
    }

    pub fn relative_variance(&self) -> f64 {
        self.variance / (self.typical_sales * self.typical_sales)
    }

    /// The white noise alone.
    pub fn scatter(&self) -> Scatter {
        let (squared, linear) = ((self.power - 1.0).max(0.0), 1.0 - (self.power - 1.0).abs());
        // The size of sales is `floor + slope · sales`, which is 1 at typical sales.
        let (floor, slope) = (NOISE_FLOOR, (1.0 - NOISE_FLOOR) / self.typical_sales);
        let white = self.variance * self.dynamics.white;
        Scatter {
            fixed: white * (1.0 - linear - squared + floor * (linear + squared * floor)),
            linear: white * slope * (linear + 2.0 * squared * floor),
            relative: white * squared * slope * slope,
            freedom: self.freedom,
        }
    }

    /// The variances of the logarithm of passing demand, and of the level's drift in a period.
    pub fn motion(&self) -> (f64, f64) {
        let relative = self.relative_variance();
        ((relative * self.dynamics.passing).min(0.25), (relative * self.dynamics.drift).min(0.1))
    }
}

/// What one unit's residuals say about noise.
#[derive(Debug, Clone)]
pub(super) struct NoiseEvidence {
    /// The relative variance that they show by themselves, and the number of observations behind it.
    pub relative_variance: f64,
    pub count: f64,
    pub dynamics: [f64; DYNAMICS.len()],
    /// Log likelihoods.
    pub powers: [f64; NOISE_POWERS.len()],
}

/// What the portfolio suggests of a unit's noise.
#[derive(Debug, Clone)]
pub(super) struct NoisePool {
    /// The logarithm of relative variance over the usual one is `centre + slope · (size − middle)`.
    centre: f64,
    slope: f64,
    /// `None` until two units show how sizes differ.
    middle: Option<f64>,
    /// The number of observations that this suggestion is worth.
    pub worth: f64,
    pub power: f64,
    pub dynamics: Mixture<{ DYNAMICS.len() }>,
    has_counts: bool,
}

fn usual_variance(track: &Track, noise: &Noise, has_counts: bool) -> f64 {
    USUAL_NOISE * USUAL_NOISE + if has_counts { (1.0 / (track.scale * noise.typical_sales)).min(20.0) } else { 0.0 }
}

/// The logarithm of the unit's typical sales.
fn size(track: &Track, noise: &Noise) -> f64 {
    (track.scale * noise.typical_sales).ln()
}

impl NoisePool {
    pub fn learn(units: &[(&Track, &Noise, &NoiseEvidence)], has_counts: bool) -> Self {
        // Each is a size, and the logarithm of an estimated variance with its own variance.
        let telling = units.iter().filter(|(track, _, evidence)| track.has_sales && evidence.count > 0.5);
        let logs: Vec<(f64, Normal)> = Vec::from_iter(telling.map(|(track, noise, evidence)| {
            let ratio =
                evidence.relative_variance.max(LEAST_NOISE * LEAST_NOISE) / usual_variance(track, noise, has_counts);
            let count = evidence.count.max(1.0);
            (
                size(track, noise),
                Normal { mean: ratio.ln() + 1.0 / count, variance: 2.0 / count + 2.0 / (count * count) },
            )
        }));
        let middle = mean(logs.iter().map(|log| log.0)).unwrap_or(0.0);
        let (mut centre, mut slope, mut between) = (0.0, 0.0, NOISE_SPREAD.value);
        for _ in 0..3 {
            let weighted =
                || logs.iter().map(|(size, log)| (canonical(size - middle), log, 1.0 / (log.variance + between)));
            centre = weighted_mean(
                weighted().map(|(x, log, w)| (log.mean - slope * x, w)).chain([(0.0, USUAL_NOISE_PRECISION)]),
            )
            .unwrap_or(0.0);
            let (moment, spread) = weighted()
                .fold((NOISE_SLOPE.value * NOISE_SLOPE.precision, NOISE_SLOPE.precision), |(m, s), (x, log, w)| {
                    (m + w * x * (log.mean - centre), s + w * x * x)
                });
            slope = moment / spread;
            let excess = weighted().map(|(x, log, w)| ((log.mean - centre - slope * x).powi(2) - log.variance, w * w));
            let assumed = (NOISE_SPREAD.value, NOISE_SPREAD.precision);
            between = weighted_mean(excess.chain([assumed])).unwrap_or(between).clamp(0.08, 1.5);
        }
        let mut powers = NOISE_POWERS.map(|power| power.chance.ln());
        units
            .iter()
            .for_each(|(_, _, evidence)| powers.iter_mut().zip(evidence.powers).for_each(|(sum, log)| *sum += log));
        normalise_logs(&mut powers);
        let known: f64 =
            USUAL_NOISE_PRECISION + logs.iter().map(|(_, log)| 1.0 / (log.variance + between)).sum::<f64>();
        Self {
            centre,
            slope,
            middle: (logs.len() > 1).then_some(middle),
            worth: 2.0 / (between + 1.0 / known) + 1.0,
            power: powers.iter().zip(NOISE_POWERS).map(|(chance, power)| chance * power.value).sum(),
            dynamics: Mixture::learn(
                dynamics_kinds(),
                &Vec::from_iter(units.iter().map(|(_, _, evidence)| evidence.dynamics)),
            ),
            has_counts,
        }
    }

    /// The variance suggested for this unit, in its scale.
    pub fn variance(&self, track: &Track, noise: &Noise) -> f64 {
        let size = self.middle.map_or(0.0, |middle| canonical(size(track, noise) - middle).clamp(-4.0, 4.0));
        let relative = usual_variance(track, noise, self.has_counts) * (self.centre + self.slope * size).exp();
        relative.min(20.0) * noise.typical_sales * noise.typical_sales
    }
}
