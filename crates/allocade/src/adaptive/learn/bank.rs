//! The hot loop: a Kalman filter for every shape and carry-over, run over one unit's observations.
//!
//! Each filter has a level and a tilt as its states and, if the budget varied, the demand that followed it.

use super::demand::Demand;
use super::smoother::FOLLOWING_SPREAD;
use super::track::{Track, stocks};
use crate::adaptive::lanes::{dot, each, exp, ln, split, sum, vectorised};
use crate::adaptive::shapes::{LIBRARY, PerShape, SHAPES};
use crate::adaptive::tune::t;

/// The shares of spend's effect that last into the next period.
pub(in crate::adaptive) const CARRIES: [f64; 4] = [0.0, 0.25, 0.48, 0.7];

/// The filters of one carry-over, after the last observation.
#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Filters {
    /// First the likelihood, and after pooling the posterior probability.
    pub weight: PerShape,
    pub level: PerShape,
    pub tilt: PerShape,
    pub level_variance: PerShape,
    pub covariance: PerShape,
    pub tilt_variance: PerShape,
    /// The spend still in effect after the last observation.
    pub stock: f64,
}

pub(in crate::adaptive) type Bank = [Filters; CARRIES.len()];

/// The third state with its covariances.
struct Following {
    mean: PerShape,
    with_level: PerShape,
    with_tilt: PerShape,
    variance: PerShape,
}

/// The evidence against each shape: squared surprises, and the product of their variances.
struct Misfit {
    squares: PerShape,
    exponent: PerShape,
    mantissa: PerShape,
    count: f32,
}

impl Filters {
    /// Lets the level move by this variance: partly as a whole, partly in the effect of spend alone.
    #[inline(always)]
    pub fn loosen(&mut self, variance: f32, tilting: f32) {
        let organic = &LIBRARY.organic;
        let own = t!("OWN", 0.5) as f32 * variance;
        self.level_variance = each(|s| self.level_variance[s] + variance - own * organic[s]);
        self.covariance = each(|s| self.covariance[s] + own * (1.0 - organic[s]) * organic[s]);
        let spread = &LIBRARY.tilt_variance;
        self.tilt_variance =
            each(|s| self.tilt_variance[s] + own * (1.0 - organic[s]) * organic[s] * organic[s] + tilting * spread[s]);
    }
}

#[inline(always)]
fn run<const FOLLOWS: bool>(track: &Track, demand: &Demand, carry: f64) -> Filters {
    let library = &*LIBRARY;
    let mut f = Filters {
        weight: [0.0; SHAPES],
        level: [1.0; SHAPES],
        tilt: [0.0; SHAPES],
        level_variance: [track.vague_variance as f32; SHAPES],
        covariance: [0.0; SHAPES],
        tilt_variance: each(|s| library.tilt_variance[s] * track.first_level.powi(2) as f32),
        stock: 0.0,
    };
    let mut g =
        Following { mean: [0.0; SHAPES], with_level: [0.0; SHAPES], with_tilt: [0.0; SHAPES], variance: [1.0; SHAPES] };
    let mut misfit = Misfit { squares: [0.0; SHAPES], exponent: [0.0; SHAPES], mantissa: [1.0; SHAPES], count: 0.0 };
    // The budget is measured from the planned period's, so that the level is the one that holds there.
    let budget_now = demand.budget.outlook.mean;
    for (point, stock) in track.points.iter().zip(stocks(&track.points, carry)) {
        f.stock = stock;
        let drift = track.drift_variance(point);
        let tilting =
            t!("TDRIFT", 2.0) * drift + t!("TBASE", 0.005) * point.elapsed.min(200.0) * point.level * point.level;
        f.loosen(
            (drift + point.jump) as f32,
            (tilting + f64::from(point.jump > 0.0) * t!("TJUMP", 3.0) * point.level.powi(2)) as f32,
        );
        if point.jump > 0.0 {
            // What was learnt about the shape before a sudden change counts for less after it.
            let kept = t!("KEEP", 0.5) as f32;
            misfit.squares = each(|s| kept * misfit.squares[s]);
            misfit.exponent = each(|s| kept * (misfit.exponent[s] + ln(misfit.mantissa[s]) * std::f32::consts::LOG2_E));
            (misfit.mantissa, misfit.count) = ([1.0; SHAPES], kept * misfit.count);
        }
        if point.outage {
            continue;
        }
        let row = library.at(stock);
        let sales = (track.uncensored(point) / point.demand) as f32;
        let error = (track.error_variance(point) / (point.demand * point.demand)) as f32;
        let lift = (point.fitted.max(0.0) / point.demand
            * FOLLOWING_SPREAD
            * (demand.budget.logs[point.period] - budget_now)) as f32;
        let unit = 1.0 / error;
        for s in 0..SHAPES {
            let (a, b) = (row.sales[s], row.tilt[s]);
            let mut of_level = f.level_variance[s] * a + f.covariance[s] * b;
            let mut of_tilt = f.covariance[s] * a + f.tilt_variance[s] * b;
            let mut surprise = sales - f.level[s] * a - f.tilt[s] * b;
            let mut of_following = 0.0;
            if FOLLOWS {
                of_level += g.with_level[s] * lift;
                of_tilt += g.with_tilt[s] * lift;
                of_following = g.with_level[s] * a + g.with_tilt[s] * b + g.variance[s] * lift;
                surprise -= g.mean[s] * lift;
            }
            let doubt = of_level * a + of_tilt * b + if FOLLOWS { of_following * lift } else { 0.0 };
            let total = error + if doubt > 0.0 { doubt } else { 0.0 };
            let precision = 1.0 / total;
            let (level_gain, tilt_gain) = (of_level * precision, of_tilt * precision);
            f.level[s] += level_gain * surprise;
            f.tilt[s] += tilt_gain * surprise;
            f.level_variance[s] -= level_gain * of_level;
            f.covariance[s] -= level_gain * of_tilt;
            f.tilt_variance[s] -= tilt_gain * of_tilt;
            if FOLLOWS {
                let gain = of_following * precision;
                g.mean[s] += gain * surprise;
                g.with_level[s] -= gain * of_level;
                g.with_tilt[s] -= gain * of_tilt;
                g.variance[s] -= gain * of_following;
            }
            misfit.squares[s] += surprise * surprise * precision;
            let (exponent, mantissa) = split(misfit.mantissa[s] * total * unit);
            misfit.exponent[s] += exponent;
            misfit.mantissa[s] = mantissa;
        }
        misfit.count += 1.0;
    }
    // The noise is an estimate, so a shape that fits badly may also claim that it is larger: a Student likelihood.
    let worth = track.noise.prior.1 as f32 + 2.0;
    let temper = t!("TEMPER", 1.0) as f32;
    f.weight = each(|s| {
        let logs = misfit.exponent[s] * std::f32::consts::LN_2 + ln(misfit.mantissa[s]);
        -0.5 * temper * (logs + (misfit.count + worth) * ln(1.0 + misfit.squares[s] / worth))
    });
    // Rounding can wreck a filter whose shape is absurd for these data. It then drops out.
    for s in 0..SHAPES {
        if !(f.level[s].abs() + f.tilt[s].abs() + f.level_variance[s].abs() + f.tilt_variance[s].abs() < 1e9
            && misfit.squares[s] < 1e30)
        {
            (f.weight[s], f.level[s], f.tilt[s]) = (f32::MIN, 1.0, 0.0);
            (f.level_variance[s], f.covariance[s], f.tilt_variance[s]) = (1.0, 0.0, 0.0);
        }
    }
    f
}

/// Runs every filter. The weights are likelihoods, the greatest being 1.
pub(super) fn filter(track: &Track, demand: &Demand, budget_varies: bool) -> Box<Bank> {
    let mut bank = Box::new(CARRIES.map(|carry| {
        vectorised(
            #[inline(always)]
            || {
                if budget_varies { run::<true>(track, demand, carry) } else { run::<false>(track, demand, carry) }
            },
        )
    }));
    let best = bank.iter().flat_map(|filters| filters.weight).fold(f32::MIN, f32::max);
    vectorised(
        #[inline(always)]
        || {
            for filters in bank.iter_mut() {
                filters.weight = each(|s| exp(filters.weight[s] - best));
            }
        },
    );
    bank
}

/// The posterior mean of the carry-over.
pub(in crate::adaptive) fn mean_carry(bank: &Bank) -> f64 {
    bank.iter().zip(CARRIES).map(|(filters, carry)| f64::from(sum(&filters.weight)) * carry).sum()
}

/// The posterior mean of the shapes at each of the unit's observations.
pub(super) fn mean_curve(track: &Track, bank: &Bank) -> Vec<f64> {
    vectorised(
        #[inline(always)]
        || {
            let (mut curve, mut total) = (vec![0.0; track.points.len()], 0.0);
            for (filters, carry) in bank.iter().zip(CARRIES) {
                let weight = f64::from(sum(&filters.weight));
                if weight > 0.03 {
                    total += weight;
                    for (value, stock) in curve.iter_mut().zip(stocks(&track.points, carry)) {
                        *value += f64::from(dot(&filters.weight, &LIBRARY.at(stock).sales));
                    }
                }
            }
            curve.iter().map(|value| value / total).collect()
        },
    )
}

pub(super) fn mean_level(bank: &Bank) -> f64 {
    bank.iter().map(|filters| f64::from(dot(&filters.weight, &filters.level))).sum()
}
