//! The hot loop: a Kalman filter for every shape and carry-over, run over one unit's observations.
//!
//! Each filter has a level and a tilt as its states and, if the budget varied, the demand that followed it.

use super::budget::{BudgetPath, FOLLOWING_SPREAD};
use super::carry::{CARRIES, Carry, stocks};
use super::track::{Point, Track};
use crate::adaptive::lanes::{dot, each, exp, ln, split, sum, vectorised};
use crate::adaptive::shapes::{LIBRARY, PerShape, Row, SHAPES};

/// The share of a change in the level that concerns the effect of spend alone, and not the organic sales.
const EFFECT_ONLY: f32 = 0.5;

/// The variance that the tilt gains, in multiples of its prior: per variance of drift, per period, and per jump.
const TILT_PER_DRIFT: f64 = 2.0;
const TILT_PER_PERIOD: f64 = 0.008;
const TILT_PER_JUMP: f64 = 2.0;

/// From this multiple of the usual spend on, a unit's curve changes shape at the full rate.
const FUNDED: f64 = 0.1;

/// What was learnt about the shape before a sudden change counts this much after it.
const KEPT_AFTER_JUMP: f32 = 0.5;

/// The filters of one carry-over, after the last observation.
#[derive(Debug, Clone)]
pub(in crate::adaptive) struct Filters {
    pub(super) carry_index: usize,
    /// The spend still in effect after the last observation.
    pub(super) stock: f64,
    /// First the likelihood, and after pooling the posterior probability.
    pub weight: PerShape,
    pub level: PerShape,
    pub tilt: PerShape,
    pub level_variance: PerShape,
    pub covariance: PerShape,
    pub tilt_variance: PerShape,
}

/// A unit's filters, for each carry-over that is plausible.
pub(in crate::adaptive) type Bank = Vec<Filters>;

impl Filters {
    fn new(track: &Track, carry_index: usize) -> Self {
        let tilt_scale = track.first_level.powi(2) as f32;
        Self {
            carry_index,
            stock: 0.0,
            weight: [0.0; SHAPES],
            level: [1.0; SHAPES],
            tilt: [0.0; SHAPES],
            level_variance: [track.vague_variance() as f32; SHAPES],
            covariance: [0.0; SHAPES],
            tilt_variance: LIBRARY.tilt_variance.map(|variance| variance * tilt_scale),
        }
    }

    pub fn carry(&self) -> f64 {
        CARRIES[self.carry_index]
    }

    /// The spend that would be in effect next period, in multiples of the usual.
    pub fn next_stock(&self, spend: f64) -> f64 {
        self.carry() * self.stock + (1.0 - self.carry()) * spend
    }

    /// What each filter expects of a quantity with these factors on the level and the tilt.
    #[inline(always)]
    pub fn means(&self, row: &Row) -> PerShape {
        each(|s| self.level[s] * row.sales[s] + self.tilt[s] * row.tilt[s])
    }

    /// That quantity's covariance with the level and with the tilt, within each filter.
    #[inline(always)]
    pub fn covariances(&self, row: &Row) -> Row {
        Row {
            sales: each(|s| self.level_variance[s] * row.sales[s] + self.covariance[s] * row.tilt[s]),
            tilt: each(|s| self.covariance[s] * row.sales[s] + self.tilt_variance[s] * row.tilt[s]),
        }
    }

    /// Lets the level, which the flexible fit puts at `level`, move by this variance, and the tilt by this multiple
    /// of its prior variance.
    #[inline(always)]
    pub(super) fn loosen(&mut self, level: f64, variance: f32, tilting: f32) {
        let funded = (self.stock / FUNDED).min(1.0) as f32;
        let (variance, tilting, unfunded) = (funded * variance, funded * tilting, (1.0 - funded) * variance);
        let (organic, tilt_variance, own) = (&LIBRARY.organic, &LIBRARY.tilt_variance, EFFECT_ONLY * variance);
        for s in 0..SHAPES {
            let shared = own * (1.0 - organic[s]) * organic[s];
            self.level_variance[s] += variance - own * organic[s];
            self.covariance[s] += shared;
            self.tilt_variance[s] += shared * organic[s] + tilting * tilt_variance[s];
        }
        // Without spend, all shapes' sales must drift alike, or the size of the drift would pass for evidence on the
        // effect of spend. So the level moves in proportion to each shape's own, and the tilt stays.
        if unfunded > 0.0 {
            let relative = unfunded / (level * level) as f32;
            self.level_variance = each(|s| self.level_variance[s] + relative * self.level[s].clamp(0.1, 50.0).powi(2));
        }
    }
}

/// The third state with its covariances.
struct Following {
    mean: PerShape,
    with_level: PerShape,
    with_tilt: PerShape,
    variance: PerShape,
}

/// The evidence against each shape: its squared surprises, and the product of their variances.
///
/// The product is kept as an exponent and a mantissa, which spares a logarithm per observation.
struct Misfit {
    squares: PerShape,
    exponent: PerShape,
    mantissa: PerShape,
    count: f32,
}

impl Misfit {
    #[inline(always)]
    fn log_variances(&self) -> PerShape {
        each(|s| self.exponent[s] * std::f32::consts::LN_2 + ln(self.mantissa[s]))
    }

    fn discount(&mut self, kept: f32) {
        self.exponent = self.log_variances().map(|log| kept * log * std::f32::consts::LOG2_E);
        self.squares = self.squares.map(|squares| kept * squares);
        (self.mantissa, self.count) = ([1.0; SHAPES], kept * self.count);
    }
}

/// One observation with demand taken out.
struct Reading {
    sales: f32,
    variance: f32,
    /// The factor on the third state.
    lift: f32,
}

impl Reading {
    fn new(track: &Track, point: &Point, budget: &BudgetPath) -> Self {
        // The budget is measured from the planned period's, so that the level is the one that holds there.
        let excess_budget = budget.logs[point.period] - budget.outlook.mean;
        Self {
            sales: (track.uncensored(point) / point.demand) as f32,
            variance: (track.error_variance(point) / (point.demand * point.demand)) as f32,
            lift: (point.fitted.max(0.0) / point.demand * FOLLOWING_SPREAD * excess_budget) as f32,
        }
    }
}

#[inline(always)]
fn observe<const FOLLOWS: bool>(f: &mut Filters, g: &mut Following, misfit: &mut Misfit, row: &Row, reading: Reading) {
    let Reading { sales, variance, lift } = reading;
    let unit = 1.0 / variance;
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
        let total = variance + if doubt > 0.0 { doubt } else { 0.0 };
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

/// Runs the filters of one carry-over. Their weights are log likelihoods.
#[inline(always)]
fn run<const FOLLOWS: bool>(track: &Track, budget: &BudgetPath, carry_index: usize) -> Filters {
    const ZEROS: PerShape = [0.0; SHAPES];
    let mut f = Filters::new(track, carry_index);
    let mut following = Following { mean: ZEROS, with_level: ZEROS, with_tilt: ZEROS, variance: [1.0; SHAPES] };
    let mut misfit = Misfit { squares: ZEROS, exponent: ZEROS, mantissa: [1.0; SHAPES], count: 0.0 };
    for (point, stock) in track.points.iter().zip(stocks(&track.points, f.carry())) {
        f.stock = stock;
        let drift = track.drift_variance(point);
        let ageing = TILT_PER_PERIOD * point.elapsed.min(200.0) + TILT_PER_JUMP * f64::from(point.jump > 0.0);
        f.loosen(
            point.level,
            (drift + point.jump) as f32,
            (TILT_PER_DRIFT * drift + ageing * point.level * point.level) as f32,
        );
        if point.jump > 0.0 {
            misfit.discount(KEPT_AFTER_JUMP);
        }
        if !point.outage {
            observe::<FOLLOWS>(
                &mut f,
                &mut following,
                &mut misfit,
                &LIBRARY.at(stock),
                Reading::new(track, point, budget),
            );
        }
    }
    // The noise is an estimate, so a shape that fits badly may also claim that it is larger: a Student likelihood.
    let (worth, logs) = (track.noise.prior.1 as f32 + 2.0, misfit.log_variances());
    f.weight = each(|s| -0.5 * (logs[s] + (misfit.count + worth) * ln(1.0 + misfit.squares[s] / worth)));
    // Rounding can wreck a filter whose shape is absurd for these data. It then drops out.
    for s in 0..SHAPES {
        let size = f.level[s].abs() + f.tilt[s].abs() + f.level_variance[s].abs() + f.tilt_variance[s].abs();
        let is_sound = size < 1e9 && misfit.squares[s] < 1e30;
        if !is_sound {
            (f.weight[s], f.level[s], f.tilt[s]) = (f32::MIN, 1.0, 0.0);
            (f.level_variance[s], f.covariance[s], f.tilt_variance[s]) = (1.0, 0.0, 0.0);
        }
    }
    f
}

/// Runs the filters of every plausible carry-over. The weights are likelihoods, the greatest being 1.
pub(super) fn filter(track: &Track, budget: &BudgetPath, carry: &Carry) -> Bank {
    let run = |index| {
        if budget.varies {
            vectorised!(run::<true>(track, budget, index))
        } else {
            vectorised!(run::<false>(track, budget, index))
        }
    };
    let mut bank = Vec::with_capacity(carry.plausible().count());
    bank.extend(carry.plausible().map(run));
    let best = bank.iter().flat_map(|filters| filters.weight).fold(f32::MIN, f32::max);
    for filters in &mut bank {
        filters.weight = vectorised!(each(|s| exp(filters.weight[s] - best)));
    }
    bank
}

/// Scales the likelihoods to a sum of 1, and keeps each large enough to be multiplied by priors.
#[inline(always)]
pub(super) fn rescale(bank: &mut Bank) {
    let total = bank.iter().map(|filters| sum(&filters.weight)).sum::<f32>().max(1e-30);
    for filters in bank {
        filters.weight = each(|s| (filters.weight[s] / total).max(1e-17));
    }
}

/// The posterior mean of the carry-over.
pub(in crate::adaptive) fn mean_carry(bank: &Bank) -> f64 {
    bank.iter().map(|filters| f64::from(sum(&filters.weight)) * filters.carry()).sum()
}

/// The posterior mean of the level.
pub(super) fn mean_level(bank: &Bank) -> f64 {
    bank.iter().map(|filters| f64::from(dot(&filters.weight, &filters.level))).sum()
}

/// The posterior mean of the shapes at each of the unit's observations.
#[inline(always)]
pub(super) fn mean_shape(bank: &Bank, track: &Track) -> Vec<f64> {
    let (mut curve, mut total) = (vec![0.0; track.points.len()], 0.0);
    for filters in bank.iter().filter(|filters| sum(&filters.weight) > 0.05) {
        total += f64::from(sum(&filters.weight));
        for (value, stock) in curve.iter_mut().zip(stocks(&track.points, filters.carry())) {
            *value += f64::from(dot(&filters.weight, &LIBRARY.at(stock).sales));
        }
    }
    curve.iter().map(|value| value / total).collect()
}
