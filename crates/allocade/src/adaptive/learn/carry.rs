//! Carry-over: the share of the effect of spend that lasts into the next period.

use super::bank::Filters;
use super::track::Point;
use crate::adaptive::lanes::dot;
use crate::adaptive::shapes::PerShape;
use crate::adaptive::statistics::pool;

pub(super) const CARRIES: [f64; 6] = [0.0, 0.2, 0.38, 0.53, 0.66, 0.78];

pub(super) type PerCarry = [f64; CARRIES.len()];

/// Portfolios with no carry-over, a little, a middling share, much, and any: each a prior and a distribution.
const KINDS: [(f64, PerCarry); 5] = [
    (0.5, [0.98, 0.01, 0.004, 0.003, 0.002, 0.001]),
    (0.13, [0.35, 0.42, 0.17, 0.04, 0.015, 0.005]),
    (0.17, [0.07, 0.24, 0.28, 0.22, 0.14, 0.05]),
    (0.08, [0.02, 0.04, 0.14, 0.28, 0.3, 0.22]),
    (0.12, [0.36, 0.19, 0.15, 0.12, 0.1, 0.08]),
];

/// A carry-over less likely than this is not tried again.
const NEGLIGIBLE: f64 = 0.004;

/// What is known of one unit's carry-over.
#[derive(Debug, Clone, Copy)]
pub(super) struct Carry {
    /// What the other units suggest.
    pub prior: PerCarry,
    likelihood: PerCarry,
}

impl Carry {
    pub fn unknown() -> Self {
        let prior = std::array::from_fn(|carry| KINDS.iter().map(|(prior, levels)| prior * levels[carry]).sum());
        Self { prior, likelihood: [1.0; CARRIES.len()] }
    }

    /// The indices of the carry-overs that are worth filters.
    pub fn plausible(&self) -> impl Iterator<Item = usize> {
        let chance = |carry: usize| self.prior[carry] * self.likelihood[carry];
        let total: f64 = (0..CARRIES.len()).map(chance).sum();
        (0..CARRIES.len()).filter(move |&carry| chance(carry) >= NEGLIGIBLE * total)
    }

    /// Takes the likelihoods from a bank. A carry-over that has no filters keeps its ratio to those that have.
    pub fn hear(&mut self, bank: &[Filters], shape_prior: &PerShape) {
        let now = |filters: &Filters| f64::from(dot(&filters.weight, shape_prior)).max(1e-30);
        let before: f64 = bank.iter().map(|filters| self.likelihood[filters.carry_index]).sum();
        let growth = bank.iter().map(now).sum::<f64>() / before;
        self.likelihood = self.likelihood.map(|likelihood| likelihood * growth);
        bank.iter().for_each(|filters| self.likelihood[filters.carry_index] = now(filters));
    }
}

/// Renews each unit's prior from the others' likelihoods.
pub(super) fn pool_carries(units: &mut [Carry]) {
    let priors = pool(&KINDS, &units.iter().map(|unit| unit.likelihood).collect::<Vec<_>>());
    units.iter_mut().zip(priors).for_each(|(unit, prior)| unit.prior = prior);
}

/// The spend in effect at each point.
pub(super) fn stocks(points: &[Point], carry: f64) -> impl Iterator<Item = f64> {
    let start = points.first().map_or((0.0, 0), |first| (first.spend, first.period));
    points.iter().scan(start, move |(stock, period), point| {
        let kept = *stock * left_after(point.period.saturating_sub(*period + 1), carry);
        (*stock, *period) = (carry * kept + (1.0 - carry) * point.spend, point.period);
        Some(*stock)
    })
}

/// What is left of a stock after an absence. A unit that had no row while others did is taken to have had no spend.
pub(super) fn left_after(absent_periods: usize, carry: f64) -> f64 {
    if absent_periods == 0 { 1.0 } else { carry.powi(absent_periods.min(100) as i32) }
}
