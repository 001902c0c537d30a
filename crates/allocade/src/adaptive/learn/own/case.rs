//! One unit, ready to be judged: its evidence, and where it stands among the others.

use super::candidates::{Expected, Sheet};
use super::evidence::Evidence;
use super::kinds::Standing;
use super::shapes::{PerShape, SHAPES, Shares};
use crate::adaptive::adstock::CARRIES;
use crate::adaptive::learn::conditions::UnitFit;
use crate::adaptive::learn::frame::log_factors;
use crate::adaptive::learn::panel::Panel;
use crate::adaptive::learn::priors::{LEVEL_SPREAD, SPREAD_WORTH, stated_range};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{each, exp, vectorised};
use crate::statistics::{canonical, mean, median};

pub(super) type PerCarry = [f64; CARRIES.len()];

/// How the units' sales per spend lie. That is how a new or sparse unit is judged.
#[derive(Debug, Clone, Copy)]
pub(super) struct Levels {
    /// The prior of a unit's [`relative_level`].
    prior: Normal,
    /// The logarithm of the usual spend per sales at the start of the history.
    first_intensity: f64,
    pub spend_per_revenue: Option<f64>,
}

/// The logarithm of a unit's level over what its spend suggests.
fn relative_level(unit: &UnitFit) -> Option<Normal> {
    let (track, count) = (&unit.track, unit.track.points.len() as f64);
    let variance = unit.noise.relative_variance() / count + 0.01;
    (track.has_spend && track.has_sales).then(|| Normal { mean: unit.level() - track.expected_level.ln(), variance })
}

/// The logarithm of its spend per sales over the first periods, when the owner chose the split.
fn first_intensity(panel: &Panel, unit: &UnitFit) -> Option<f64> {
    let level = relative_level(unit).and(mean(log_factors(panel, unit).into_iter().rev().take(8)))? + unit.level();
    Some((unit.track.levers[0].usual / unit.track.scale / panel.worth(&unit.track).unwrap_or(1.0)).ln() - level)
}

impl Levels {
    pub fn learn(panel: &Panel, unit_fits: &[UnitFit]) -> Self {
        let all: Vec<f64> = unit_fits.iter().filter_map(relative_level).map(|own| own.mean).collect();
        let (middle, count) = (median(all.iter().copied()).unwrap_or(0.0), all.len() as f64);
        // Medians keep one odd unit from widening the prior of all.
        let seen = median(all.iter().map(|own| (own - middle).abs())).unwrap_or(0.0) / 0.6745;
        let spread = (count * seen * seen + SPREAD_WORTH * LEVEL_SPREAD * LEVEL_SPREAD) / (count + SPREAD_WORTH);
        let first = median(unit_fits.iter().filter_map(|unit| first_intensity(panel, unit)));
        let is_money = unit_fits.iter().any(|unit| panel.worth(&unit.track).is_some());
        Self {
            prior: Normal { mean: middle, variance: spread.max(0.02) * (1.0 + 1.0 / count.max(1.0)) },
            first_intensity: first.unwrap_or(0.0),
            spend_per_revenue: first.filter(|_| is_money).map(|log| canonical(log.exp())),
        }
    }

    fn expected(&self, unit: &UnitFit) -> Expected {
        // A unit that has had no spend has a usual spend that is itself a guess.
        let variance = self.prior.variance + if unit.track.has_spend { 0.0 } else { 0.25 };
        // A unit that is far from the others is not one of them.
        let distance =
            relative_level(unit).map_or(0.0, |own| (own.mean - self.prior.mean).powi(2) / 4.0 - own.variance);
        let prior = Normal { mean: unit.track.expected_level.ln() + self.prior.mean, variance: variance.max(distance) };
        Expected { prior, level: if unit.track.has_spend { unit.level() } else { prior.mean }.exp() }
    }
}

pub(super) struct Case {
    pub evidence: Evidence,
    pub standing: Standing,
    pub shares: Shares,
    expected: Expected,
    agreement: Option<Box<PerShape>>,
}

/// The likelihoods of a unit's shapes under one adstock.
pub(super) struct Layer {
    pub carry: usize,
    pub sheet: Sheet,
    pub likelihoods: PerShape,
}

impl Case {
    /// `shares` are those of a unit whose return is not stated.
    pub fn new(panel: &Panel, unit: &UnitFit, evidence: Evidence, levels: &Levels, shares: Shares) -> Self {
        let (track, expected) = (&unit.track, levels.expected(unit));
        let (standing, shares) = match track.levers[0].returns.or(panel.inputs.returns) {
            Some(range) => {
                let typical = mean(log_factors(panel, unit)).unwrap_or(0.0).exp() * expected.level * track.scale;
                let (share, is_shared) = (stated_range(range), track.levers[0].returns.is_none());
                let share = Normal { mean: canonical(share.mean + (track.levers[0].usual / typical).ln()), ..share };
                (Standing::Stated { share, range, is_shared }, Shares::around(share))
            }
            None => {
                let intensity = first_intensity(panel, unit).map_or(0.0, |own| own - levels.first_intensity);
                (Standing::Pooled { intensity: (intensity as f32 * 1024.0).round() / 1024.0 }, shares)
            }
        };
        let recent = track.points.iter().map(|point| point.spend).filter(|&spend| spend > 0.0).take(4);
        let agreement =
            track.levers[0].elasticity.map(|range| Box::new(shares.agreement(range, median(recent).unwrap_or(1.0))));
        Self { evidence, standing, shares, expected, agreement }
    }

    /// The likelihoods under these adstocks, and the logarithm of the factor that was taken out of them.
    pub fn layers(&self, bias: Normal, is_wanted: impl Fn(usize) -> bool) -> (Vec<Layer>, f64) {
        vectorised!({
            let (mut layers, mut best) = (Vec::with_capacity(CARRIES.len()), [f32::MIN; 8]);
            for (carry, products) in self.evidence.by_carry.iter().enumerate().filter(|(carry, _)| is_wanted(*carry)) {
                let Some(products) = products else { continue };
                let sheet = Sheet::new(&self.evidence, products, bias, self.expected, self.shares);
                let likelihoods = sheet.log_likelihoods();
                for eight in likelihoods.as_chunks::<8>().0 {
                    best = each(|slot| if eight[slot] > best[slot] { eight[slot] } else { best[slot] });
                }
                layers.push(Layer { carry, sheet, likelihoods });
            }
            let best = best.into_iter().fold(f32::MIN, f32::max);
            for layer in &mut layers {
                layer.likelihoods = each(|shape| exp(layer.likelihoods[shape] - best));
                if let Some(agreement) = &self.agreement {
                    layer.likelihoods = each(|shape| layer.likelihoods[shape] * agreement[shape]);
                }
            }
            (layers, f64::from(best))
        })
    }
}

/// The likelihood of each shape, whatever the adstock.
#[inline(always)]
pub(super) fn collapsed(layers: &[Layer], carry_prior: &PerCarry) -> PerShape {
    let mut sum = [1e-30; SHAPES];
    for layer in layers {
        let prior = carry_prior[layer.carry] as f32;
        sum = each(|shape| sum[shape] + prior * layer.likelihoods[shape]);
    }
    sum
}
