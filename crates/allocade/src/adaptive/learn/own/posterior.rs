//! One unit's curve given the portfolio: its exact mean, and draws around it.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::kinds::{shape_prior, suspected};
use super::portfolio::{Case, KIND_DRAWS, Layer, PerCarry, Portfolio, collapsed};
use super::shapes::{ORDER, PerShape, SHAPES};
use crate::adaptive::beliefs::{Response, Term};
use crate::adaptive::curves::{Blend, CURVES};
use crate::adaptive::lanes::{dot, each};
use crate::adaptive::memory::Memory;

const PER_KIND: usize = 2;
pub(super) const DRAWS: usize = KIND_DRAWS * PER_KIND;

/// A candidate with less of the posterior than this is left out of the mean.
const NEGLIGIBLE: f32 = 5e-5;
/// And so is a carry-over with less than this.
pub(super) const UNLIKELY_CARRY: f64 = 0.003;

/// The unit's term, its level in each draw, and the factor on the noise that its curves need.
///
/// `witness` is its place among those that the portfolio was learnt from.
#[inline(always)]
pub(super) fn posterior(
    case: &Case,
    portfolio: &Portfolio,
    witness: Option<usize>,
    lever: usize,
) -> (Term, Vec<f32>, f64) {
    let mut rng = ChaCha8Rng::seed_from_u64(lever as u64);
    // Each draw has its own slice of the posterior, in an order that no other unit shares.
    let mut strata = Vec::from_iter(0..DRAWS);
    strata.shuffle(&mut rng);
    let mut term = Term {
        lever,
        draws: Vec::with_capacity(DRAWS),
        mean: Blend::ZERO,
        shifts: Vec::new(),
        chance: 1.0,
        is_named: true,
    };
    let (mut levels, mut mean_level, mut counted) = (Vec::with_capacity(DRAWS), 0.0, 0.0);
    let mut misfit = 0.0;
    for coupled in &portfolio.0 {
        let heard = witness.map(|place| &coupled.heard[place]);
        let carries: PerCarry = coupled.carries.prior(heard);
        let chance = |carry: usize| carries[carry] * heard.map_or(1.0, |heard| heard[carry]);
        let total: f64 = (0..carries.len()).map(chance).sum();
        let (layers, _) = case.layers(coupled.coupling, |carry| chance(carry) >= UNLIKELY_CARRY * total);
        let (likelihoods, mut priors) = (collapsed(&layers, &carries), [0.0; SHAPES]);
        for &kind in &coupled.kinds {
            let prior = shape_prior(kind, case.generosity);
            let prior = if case.evidence.is_tested { suspected(&prior) } else { prior };
            let share = 1.0 / dot(&prior, &likelihoods);
            priors = each(|shape| priors[shape] + prior[shape] * share / KIND_DRAWS as f32);
            let chances: PerShape = each(|shape| prior[shape] * share * likelihoods[shape]);
            let mut normals: [f64; 3] = std::array::from_fn(|_| rng.sample(StandardNormal));
            for _ in 0..PER_KIND {
                let shape = shape_at(&chances, (strata[levels.len()] as f32 + 0.5) / DRAWS as f32);
                let layer = layer_at(&layers, &carries, shape, rng.random::<f64>() * f64::from(likelihoods[shape]));
                let [level, size, tilt] = layer.sheet.realise(shape, Some(normals));
                let held = case.evidence.by_carry[layer.carry].as_ref().map_or(0.0, |products| products.held);
                let (curve, memory) = ((shape % CURVES) as u8, Memory::decaying(layer.carry));
                term.draws.push(Response {
                    curve,
                    memory,
                    size: size as f32,
                    tilt: tilted(case, level, size, tilt),
                    held,
                });
                misfit += layer.sheet.candidate(shape / CURVES, shape % CURVES).noise / DRAWS as f64;
                levels.push(level as f32);
                normals = normals.map(|normal| -normal);
            }
        }
        for layer in &layers {
            let chances: PerShape =
                each(|shape| priors[shape] * layer.likelihoods[shape] * carries[layer.carry] as f32);
            for (shape, &chance) in chances.iter().enumerate().filter(|(_, chance)| **chance > NEGLIGIBLE) {
                let [level, size, tilt] = layer.sheet.realise(shape, None);
                term.mean.sizes[shape % CURVES] += chance * size as f32;
                term.mean.tilts[shape % CURVES] += chance * tilted(case, level, size, tilt);
                (mean_level, counted) = (mean_level + chance * level as f32, counted + chance);
            }
        }
    }
    let counted = counted.max(1e-9);
    term.mean =
        Blend { sizes: term.mean.sizes.map(|size| size / counted), tilts: term.mean.tilts.map(|tilt| tilt / counted) };
    let error = mean_level / counted / (levels.iter().sum::<f32>() / DRAWS as f32);
    (term, levels.iter().map(|level| level * error).collect(), misfit)
}

/// A tilt never turns the effect of spend negative.
fn tilted(case: &Case, level: f64, size: f64, tilt: f64) -> f32 {
    (tilt * case.evidence.tilt * level).clamp(-0.8 * size, 0.8 * size) as f32
}

fn shape_at(chances: &PerShape, mut quantile: f32) -> usize {
    let is_reached = |&&shape: &&usize| {
        quantile -= chances[shape];
        quantile <= 0.0
    };
    let likeliest = || (0..SHAPES).max_by(|&a, &b| chances[a].total_cmp(&chances[b])).unwrap_or(0);
    ORDER.iter().find(is_reached).copied().unwrap_or_else(likeliest)
}

fn layer_at<'a>(layers: &'a [Layer], carries: &PerCarry, shape: usize, mut place: f64) -> &'a Layer {
    let is_reached = |layer: &&Layer| {
        place -= carries[layer.carry] * f64::from(layer.likelihoods[shape]);
        place <= 0.0
    };
    layers.iter().find(is_reached).unwrap_or(&layers[0])
}
