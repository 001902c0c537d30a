//! Draws one market: its units, their curves over time, its noise and its past.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson};

use super::response::Response;
use super::scenario::Scenario::{self, *};
use super::troubles::Troubles;
use super::unit::{Noise, Unit, normal};

/// The periods that a policy decides.
const HORIZON: usize = 39;
const BUDGET: f64 = 100_000.0;

#[derive(Debug, Clone)]
pub(super) struct Market {
    pub units: Vec<Unit>,
    pub budgets: Vec<f64>,
    /// The splits made before the policy takes over.
    pub past: Vec<Vec<f64>>,
    /// Whether carry-over smooths sales rather than spend.
    pub delays_sales: bool,
    pub troubles: Troubles,
    outlier_rate: f64,
}

impl Market {
    pub fn new(scenario: Scenario, seed: u64) -> Self {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(scenario as u64);
        let is_cold = matches!(scenario, Cold | Foggy) || scenario == Threshold && rng.random_bool(0.6);
        let history = match scenario {
            _ if is_cold => 1,
            Stale => 52,
            Season | Daily | Mixed => rng.random_range(14..32),
            _ if !scenario.is_orderly() => rng.random_range(16..48),
            _ => rng.random_range(4..14),
        };
        let mut units = draw_units(scenario, is_cold, rng);
        let budgets = draw_time(scenario, &mut units, history, rng);
        let wobble = match scenario {
            _ if is_cold => 0.0,
            Stale | Tuned => rng.random_range(0.0..0.04),
            _ => rng.random_range(0.03..0.16),
        };
        let split = |budget: &f64| {
            let weight = |unit: &Unit| if is_cold { 1.0 } else { unit.usual_spend * (wobble * normal(rng)).exp() };
            scaled(units.iter().map(weight).collect(), *budget)
        };
        let mut past: Vec<Vec<f64>> = budgets[..history].iter().map(split).collect();
        let outlier_rate = if scenario.has(Outliers, rng) { rng.random_range(0.02..0.06) } else { 0.0 };
        let delays_sales = rng.random_bool(0.3);
        let troubles = Troubles::draw(scenario, &mut units, &mut past, rng);
        Self { units, budgets, past, delays_sales, troubles, outlier_rate }
    }

    /// The sales recorded when these are expected. Every call uses its own stream, so policies meet the same luck.
    pub fn observe(&self, unit: usize, expected: f64, rng: &mut ChaCha8Rng) -> f64 {
        let (mishap, size): (f64, f64) = (rng.random(), rng.random_range(2.0..7.0));
        let sales = match self.units[unit].noise {
            Noise::Proportional(spread) => expected * (spread * normal(rng) - spread * spread / 2.0).exp(),
            Noise::Additive(spread) => (expected + spread * normal(rng)).max(0.0),
            Noise::Counts => Poisson::new(expected).map_or(0.0, |counts| counts.sample(rng)),
        };
        match mishap / self.outlier_rate {
            ..0.35 => 0.0,
            ..1.0 => sales * size,
            _ => sales,
        }
    }
}

fn scaled(weights: Vec<f64>, total: f64) -> Vec<f64> {
    let sum: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / sum * total).collect()
}

fn draw_response(scenario: Scenario, family: Option<usize>, elasticity: f64, rng: &mut ChaCha8Rng) -> Response {
    let is_special = rng.random_bool(if scenario == Mixed { 0.15 } else { 0.65 });
    match scenario {
        Capped | Mixed if is_special => {
            Response::Capped { cap: rng.random_range(0.6..2.4), power: rng.random_range(0.4..1.0) }
        }
        Peaked if is_special => Response::Peaked(rng.random_range(0.6..2.6)),
        _ => Response::concave(family.unwrap_or_else(|| rng.random_range(0..5)), elasticity),
    }
}

fn draw_units(scenario: Scenario, is_cold: bool, rng: &mut ChaCha8Rng) -> Vec<Unit> {
    let count = match scenario {
        Few => rng.random_range(2..5),
        Counts => rng.random_range(15..40),
        Foggy | Threshold => rng.random_range(5..12),
        _ => rng.random_range(6..16),
    };
    let are_alike = matches!(scenario, Foggy | Threshold);
    let size_spread = if are_alike { rng.random_range(0.03..0.6) } else { rng.random_range(0.4..1.2) };
    let (typical, elasticity_spread) = (rng.random_range(0.2..0.45), rng.random_range(0.1..0.75));
    let family = rng.random_bool(0.3).then(|| rng.random_range(0..5));
    let most_organic = match scenario {
        _ if scenario.has(Organic, rng) => rng.random_range(0.6..0.92),
        Season | Daily | Stale => rng.random_range(0.0..0.6),
        _ => 0.0,
    };
    // The owner funds by size and, with some skill, by elasticity, and errs.
    let (skill, error) = match scenario {
        Tuned => (1.0, rng.random_range(-0.15_f64..0.2).max(0.0)),
        _ if are_alike => (0.0, 0.0),
        _ => (rng.random_range(-1.0_f64..0.7).max(0.0), rng.random_range(0.35..0.8)),
    };
    let noise = if scenario == Foggy { rng.random_range(0.08..0.3) } else { 0.1 * (0.4 * normal(rng)).exp() };
    let is_additive = are_alike && rng.random_bool(0.8) || rng.random_bool(0.1);
    let (has_counts, conversions) = (scenario.has(Counts, rng), rng.random_range(4.0..25.0));
    let (delays, middle) = (scenario.has(Delay, rng), rng.random_range(0.5..1.8));

    // Alike units are alike either as they stand, or in what they could sell with much more spend.
    let reference = if are_alike && rng.random_bool(0.6) { rng.random_range(4.0..10.0) } else { 1.0 };

    let sizes = (0..count).map(|_| (size_spread * normal(rng)).exp()).collect();
    let sizes = scaled(sizes, if has_counts { conversions * count as f64 } else { 5.0 * BUDGET });
    let unit = |size: f64| {
        let elasticity = (typical * (elasticity_spread * normal(rng)).exp()).clamp(0.05, 0.75);
        let organic = most_organic * rng.random_range(0.3..1.0);
        let (response, height) = if scenario == Threshold {
            let own = middle * rng.random_range(0.55..1.6);
            (Response::s_shaped(rng, own), 1.0)
        } else {
            let response = draw_response(scenario, family, elasticity, rng);
            (response, response.height(reference))
        };
        let spread = noise * rng.random_range(0.55..1.5);
        let funded = size * ((1.0 - organic) * elasticity).powf(skill) * (error * normal(rng)).exp();
        Unit {
            response,
            usual_spend: if are_alike && is_cold { 1.0 } else { funded },
            ceiling: f64::INFINITY,
            organic: size * organic,
            effect: size * (1.0 - organic) / height,
            noise: match (has_counts, is_additive) {
                (true, _) => Noise::Counts,
                (_, true) => Noise::Additive(spread * size * if scenario == Threshold { 0.7 } else { 1.0 }),
                _ => Noise::Proportional(spread),
            },
            carry: if delays { rng.random_range(0.05..0.75) } else { 0.0 },
            effectiveness: Vec::new(),
            demand: Vec::new(),
        }
    };
    let mut units: Vec<Unit> = sizes.into_iter().map(unit).collect();
    let total: f64 = units.iter().map(|unit| unit.usual_spend).sum();
    units.iter_mut().for_each(|unit| unit.usual_spend *= BUDGET / total);
    units
}

/// Fills in each unit's effectiveness and demand, and returns the budgets.
fn draw_time(scenario: Scenario, units: &mut [Unit], history: usize, rng: &mut ChaCha8Rng) -> Vec<f64> {
    let periods = history + HORIZON;
    let mut chance = |other, range| if scenario.has(other, rng) { rng.random_range(range) } else { 0.0 };
    let (swing, weekly) = (chance(Season, 0.15..0.5), chance(Daily, 0.08..0.25));
    let (drift, shocked) = (chance(Drift, 0.02..0.09), chance(Shock, 0.15..0.4));
    let (length, phase) = (rng.random_range(16.0..56.0), rng.random_range(0.0..6.3));
    let (growth, following) = (swing * rng.random_range(-0.02..0.03), rng.random_range(0.0..1.1));
    let week: Vec<f64> = (0..7).map(|_| weekly * normal(rng)).collect();
    let season = |t: usize| swing * (std::f64::consts::TAU * t as f64 / length + phase).sin() + week[t % 7];
    let shared: Vec<f64> = (0..periods).map(|t| growth * t as f64 + 0.4 * weekly * normal(rng)).collect();
    for unit in units {
        let loading = 1.0 + rng.random_range(0.0..0.3) * normal(rng);
        let own_week: Vec<f64> = (0..7).map(|_| 0.4 * weekly * normal(rng)).collect();
        unit.demand = (0..periods).map(|t| (loading * season(t) + shared[t] + own_week[t % 7]).exp()).collect();
        let when = if rng.random_bool(shocked) { history + rng.random_range(3..30) } else { periods };
        let jump = rng.random_range(0.5..1.3) * if rng.random_bool(0.5) { 1.0 } else { -1.0 };
        let mut log = 0.0;
        let wander = |t| {
            log += drift * normal(rng) + if t == when { jump } else { 0.0 };
            f64::exp(log)
        };
        unit.effectiveness = (0..periods).map(wander).collect();
    }
    (0..periods).map(|t| (BUDGET * (following * season(t)).exp()).round()).collect()
}
