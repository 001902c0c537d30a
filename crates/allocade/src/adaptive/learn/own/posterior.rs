//! One unit's curve given the portfolio: its exact mean, and draws around it.

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use super::candidates::Sheet;
use super::case::{Case, Layer, PerCarry, collapsed};
use super::portfolio::Portfolio;
use super::shapes::{PerShape, SHAPES, SHARES};
use crate::adaptive::adstock::{Adstock, CARRIES};
use crate::adaptive::beliefs::{Response, Term};
use crate::adaptive::curves::{Blend, CURVES, PerCurve};
use crate::adaptive::learn::from_data::from_data;
use crate::adaptive::learn::priors::NEGLIGIBLE;
use crate::adaptive::simd::{dot, each, sum};

pub(super) struct Posterior {
    pub term: Term,
    /// The unit's level in each draw.
    pub levels: Vec<f32>,
    /// The factor on the noise that its curves need.
    pub misfit: f64,
    pub from_data: f64,
}

/// `seed` must differ between units, or their errors would go together.
#[inline(always)]
pub(super) fn posterior(case: &Case, portfolio: &Portfolio, lever: usize, seed: usize) -> Posterior {
    let (mut rng, count) = (ChaCha8Rng::seed_from_u64(seed as u64), portfolio.draws);
    // Each draw has its own slice of the posterior, in an order that no other unit shares.
    let mut strata = Vec::from_iter(0..count);
    strata.shuffle(&mut rng);
    let (mut draws, mut levels, mut mean) = (Vec::with_capacity(count), Vec::with_capacity(count), Blend::ZERO);
    let (mut mean_level, mut counted, mut misfit, mut normals, mut shares) = (0.0, 0.0, 0.0, [0.0; 2], [0.0; SHARES]);
    for groups in portfolio.groups.chunk_by(|a, b| a.bias == b.bias) {
        let (layers, _) = case.layers(groups[0].bias, |_| true);
        // For each adstock, the factor that turns a shape's likelihood into its posterior chance.
        let mut weights = vec![[0.0; SHAPES]; CARRIES.len()];
        for group in groups {
            let (likelihoods, mut priors) = (collapsed(&layers, &group.carries), [0.0; SHAPES]);
            // A large portfolio leaves few kinds, each drawn many times.
            for run in group.kinds.chunk_by(|a, b| a == b) {
                let prior = portfolio.grid.shape_prior(run[0], case.standing);
                let scale = 1.0 / dot(&prior, &likelihoods).max(1e-36);
                priors = each(|shape| priors[shape] + prior[shape] * scale * (run.len() as f32 / count as f32));
                let ladder =
                    Ladder::new(&each(|shape| prior[shape] * scale * likelihoods[shape]), &portfolio.grid.order);
                for _ in run {
                    let is_first = levels.len() % 2 == 0;
                    normals = normals.map(|normal: f64| if is_first { rng.sample(StandardNormal) } else { -normal });
                    let shape = ladder.shape_at((strata[levels.len()] as f32 + 0.5) / count as f32);
                    let place = rng.random::<f64>() * f64::from(likelihoods[shape]);
                    let (layer, share, curve) =
                        (layer_at(&layers, &group.carries, shape, place), shape / CURVES, shape % CURVES);
                    let candidate = layer.sheet.candidate(share, curve);
                    let [level, size] = layer.sheet.realise(share, candidate, Some(normals));
                    draws.push(Response::new(curve, Adstock::decaying(layer.carry), size as f32));
                    misfit += candidate.noise / count as f64;
                    levels.push(level as f32);
                }
            }
            for (weights, layer) in weights.iter_mut().zip(&layers) {
                *weights = each(|shape| weights[shape] + priors[shape] * group.carries[layer.carry] as f32);
            }
        }
        for (weights, layer) in weights.iter().zip(&layers) {
            let chances: PerShape = each(|shape| weights[shape] * layer.likelihoods[shape]);
            for (share, chances) in chances.as_chunks::<CURVES>().0.iter().enumerate() {
                shares[share] += f64::from(sum(chances));
                if sum(chances) > 0.2 * NEGLIGIBLE as f32 {
                    mean_level += add_means(&mut mean, &layer.sheet, share, chances);
                    counted += sum(chances);
                }
            }
        }
    }
    let counted = counted.max(1e-9);
    let mean = Blend { sizes: mean.sizes.map(|size| size / counted) };
    let error = mean_level / counted / (levels.iter().sum::<f32>() / count as f32);
    Posterior {
        term: Term { lever, draws, mean, shifts: Vec::new(), is_named: true },
        levels: levels.iter().map(|level| level * error).collect(),
        misfit,
        from_data: from_data(portfolio.grid.share_prior(case.standing).into_iter().zip(shares).map(Into::into)),
    }
}

/// Adds each curve's expected effect at one share, times its chance. Returns the same sum of their levels.
#[inline(always)]
fn add_means(mean: &mut Blend, sheet: &Sheet, share: usize, chances: &PerCurve) -> f32 {
    let mut levels = [0.0; CURVES];
    for curve in 0..CURVES {
        let [level, size] = sheet.realise(share, sheet.candidate(share, curve), None);
        // A candidate that is all but ruled out may have any level.
        let weighted = |value: f64| if chances[curve] > 1e-8 { chances[curve] * value as f32 } else { 0.0 };
        mean.sizes[curve] += weighted(size);
        levels[curve] = weighted(level);
    }
    sum(&levels)
}

/// The shapes' chances, added up in an order.
struct Ladder<'a>(PerShape, &'a [usize]);

impl<'a> Ladder<'a> {
    fn new(chances: &PerShape, order: &'a [usize]) -> Self {
        let (mut sums, mut total) = ([0.0; SHAPES], 0.0);
        for (sum, &shape) in sums.iter_mut().zip(order) {
            total += chances[shape];
            *sum = total;
        }
        Self(sums, order)
    }

    fn shape_at(&self, quantile: f32) -> usize {
        let height = quantile * self.0[SHAPES - 1];
        self.1[self.0.partition_point(|&sum| sum < height).min(SHAPES - 1)]
    }
}

fn layer_at<'a>(layers: &'a [Layer], carries: &PerCarry, shape: usize, mut place: f64) -> &'a Layer {
    let is_reached = |layer: &&Layer| {
        place -= carries[layer.carry] * f64::from(layer.likelihoods[shape]);
        place <= 0.0
    };
    layers.iter().find(is_reached).unwrap_or(&layers[0])
}
