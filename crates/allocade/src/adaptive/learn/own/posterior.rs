//! One unit's curve given the portfolio: its exact mean, and draws around it.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::candidates::Sheet;
use super::kinds::{shape_prior, suspected};
use super::portfolio::{Case, Layer, PerCarry, Portfolio, collapsed};
use super::shapes::{ORDER, PerShape, SHAPES};
use crate::adaptive::beliefs::{Response, Term};
use crate::adaptive::curves::{Blend, CURVES, PerCurve};
use crate::adaptive::lanes::{dot, each, sum};
use crate::adaptive::learn::priors::{KIND_DRAWS, NEGLIGIBLE, PER_KIND, TILT, UNLIKELY_CARRY};
use crate::adaptive::memory::Memory;

pub(super) const DRAWS: usize = KIND_DRAWS * PER_KIND;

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
        // A large portfolio leaves few kinds, each drawn many times.
        for run in coupled.kinds.chunk_by(usize::eq) {
            let prior = shape_prior(run[0], case.generosity);
            let prior = if case.evidence.is_tested { suspected(&prior) } else { prior };
            let share = 1.0 / dot(&prior, &likelihoods);
            let weight = share * run.len() as f32 / KIND_DRAWS as f32;
            priors = each(|shape| priors[shape] + prior[shape] * weight);
            let ladder = Ladder::new(&each(|shape| prior[shape] * share * likelihoods[shape]));
            let mut normals = [0.0; 3];
            for draw in 0..PER_KIND * run.len() {
                normals = normals.map(|normal: f64| if draw % 2 == 0 { rng.sample(StandardNormal) } else { -normal });
                let shape = ladder.shape_at((strata[levels.len()] as f32 + 0.5) / DRAWS as f32);
                let layer = layer_at(&layers, &carries, shape, rng.random::<f64>() * f64::from(likelihoods[shape]));
                let (share, curve) = (shape / CURVES, shape % CURVES);
                let candidate = layer.sheet.candidate(share, curve);
                let [level, size, tilt] = layer.sheet.realise(share, curve, candidate, Some(normals));
                let memory = Memory::decaying(layer.carry);
                term.draws.push(Response::new(curve, memory, size as f32, tilted(level, size, tilt)));
                misfit += candidate.noise / DRAWS as f64;
                levels.push(level as f32);
            }
        }
        for layer in &layers {
            let chances: PerShape =
                each(|shape| priors[shape] * layer.likelihoods[shape] * carries[layer.carry] as f32);
            for (share, chances) in chances.as_chunks::<CURVES>().0.iter().enumerate() {
                if sum(chances) > NEGLIGIBLE {
                    mean_level += add_means(&mut term.mean, &layer.sheet, share, chances);
                    counted += sum(chances);
                }
            }
        }
    }
    let counted = counted.max(1e-9);
    term.mean =
        Blend { sizes: term.mean.sizes.map(|size| size / counted), tilts: term.mean.tilts.map(|tilt| tilt / counted) };
    let error = mean_level / counted / (levels.iter().sum::<f32>() / DRAWS as f32);
    (term, levels.iter().map(|level| level * error).collect(), misfit)
}

/// Adds each curve's expected effect at one organic share, times its chance. Returns the same sum of their levels.
#[inline(always)]
fn add_means(mean: &mut Blend, sheet: &Sheet, share: usize, chances: &PerCurve) -> f32 {
    let mut levels = [0.0; CURVES];
    for curve in 0..CURVES {
        let [level, size, tilt] = sheet.realise(share, curve, sheet.candidate(share, curve), None);
        // A candidate that is all but ruled out may have any level.
        let weighted = |value: f32| if chances[curve] > 1e-8 { chances[curve] * value } else { 0.0 };
        mean.sizes[curve] += weighted(size as f32);
        mean.tilts[curve] += weighted(tilted(level, size, tilt));
        levels[curve] = weighted(level as f32);
    }
    sum(&levels)
}

/// A tilt never turns the effect of spend negative.
#[inline(always)]
fn tilted(level: f64, size: f64, tilt: f64) -> f32 {
    (tilt * TILT * level).max(-0.8 * size).min(0.8 * size) as f32
}

/// The shapes' chances, added up in [`ORDER`].
struct Ladder(PerShape);

impl Ladder {
    fn new(chances: &PerShape) -> Self {
        let (mut sums, mut total) = ([0.0; SHAPES], 0.0);
        for (sum, &shape) in sums.iter_mut().zip(&*ORDER) {
            total += chances[shape];
            *sum = total;
        }
        Self(sums)
    }

    fn shape_at(&self, quantile: f32) -> usize {
        let height = quantile * self.0[SHAPES - 1];
        ORDER[self.0.partition_point(|&sum| sum < height).min(SHAPES - 1)]
    }
}

fn layer_at<'a>(layers: &'a [Layer], carries: &PerCarry, shape: usize, mut place: f64) -> &'a Layer {
    let is_reached = |layer: &&Layer| {
        place -= carries[layer.carry] * f64::from(layer.likelihoods[shape]);
        place <= 0.0
    };
    layers.iter().find(is_reached).unwrap_or(&layers[0])
}
