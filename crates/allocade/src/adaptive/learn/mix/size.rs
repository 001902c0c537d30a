//! Draws one effect's size, and its candidate with it, from their conditional posterior.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::adaptive::lanes::{each, exp, ln, sum};
use crate::adaptive::learn::priors::WIDER;
use crate::adaptive::learn::regression::Normal;

/// A log likelihood `offset + pull · size − precision · size² / 2`.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Quadratic {
    pub offset: f64,
    pub pull: f64,
    pub precision: f64,
}

impl Quadratic {
    fn at(&self, size: f64) -> f64 {
        self.offset + size * (self.pull - 0.5 * self.precision * size)
    }

    /// Under a normal prior: the log evidence, and the posterior.
    #[inline(always)]
    pub fn under(&self, prior: Normal) -> (f64, Normal) {
        let narrowing = 1.0 + prior.variance * self.precision;
        let posterior = Normal {
            mean: (prior.mean + prior.variance * self.pull) / narrowing,
            variance: prior.variance / narrowing,
        };
        let slope = self.pull - self.precision * prior.mean;
        (self.at(prior.mean) + 0.5 * (slope * slope * posterior.variance - quick_ln(narrowing)), posterior)
    }
}

/// The sampler spends much of its time on logarithms, and seven digits of them are plenty.
#[inline(always)]
pub(super) fn quick_ln(value: f64) -> f64 {
    f64::from(ln(value.clamp(1e-36, 1e36) as f32))
}

pub(super) fn draw_normal(normal: Normal, rng: &mut ChaCha8Rng) -> f64 {
    normal.mean + normal.variance.sqrt() * rng.sample::<f64, _>(StandardNormal)
}

/// No choice is among more options than this.
const MOST_OPTIONS: usize = 32;

/// An index, by these log weights.
#[inline(always)]
pub(super) fn draw_index(logs: impl Iterator<Item = f64> + Clone, rng: &mut ChaCha8Rng) -> usize {
    let (greatest, mut gaps, mut count) = (logs.clone().fold(f64::MIN, f64::max), [f32::MIN; MOST_OPTIONS], 0);
    for log in logs {
        (gaps[count], count) = ((log - greatest) as f32, count + 1);
    }
    let weights: [f32; MOST_OPTIONS] = each(|option| exp(gaps[option]));
    let mut place = sum(&weights) * rng.random::<f32>();
    let is_reached = |weight: &f32| {
        place -= weight;
        place < 0.0
    };
    let likeliest = || gaps.iter().position(|&gap| gap == 0.0).unwrap_or(0);
    weights[..count].iter().position(is_reached).unwrap_or_else(likeliest)
}

/// A candidate, and a size of either sign or else zero. Each likelihood's offset is its candidate's log prior.
#[inline(always)]
pub(super) fn draw_or_absent(
    likelihoods: &[Quadratic],
    (chance, prior): (f64, Normal),
    rng: &mut ChaCha8Rng,
) -> (usize, f64) {
    let (count, odds, mut logs) = (likelihoods.len(), quick_ln(chance / (1.0 - chance)), [0.0; MOST_OPTIONS]);
    let (present, absent) = logs.split_at_mut(count);
    for ((present, absent), likelihood) in present.iter_mut().zip(absent).zip(likelihoods) {
        (*present, *absent) = (odds + likelihood.under(prior).0, likelihood.offset);
    }
    let chosen = draw_index(logs[..2 * count].iter().copied(), rng);
    (chosen % count, likelihoods.get(chosen).map_or(0.0, |likelihood| draw_normal(likelihood.under(prior).1, rng)))
}

/// One candidate for an effect whose size has a log-normal prior.
#[derive(Debug, Clone, Copy)]
pub(super) struct Positive {
    pub likelihood: Quadratic,
    /// Of the size's logarithm.
    pub prior: Normal,
}

impl Positive {
    /// Up to terms in the prior's variance, which the likelihood's offset must hold if that differs between candidates.
    fn log_density(&self, log: f64) -> f64 {
        self.likelihood.at(log.exp()) - 0.5 * (log - self.prior.mean).powi(2) / self.prior.variance
    }

    /// A normal approximation to the posterior of the size's logarithm, and its log weight.
    #[inline(always)]
    fn approximation(&self, most: f64) -> (Normal, f64) {
        // The mode under a gamma prior like the log-normal one has a closed form.
        let (Quadratic { pull, precision, .. }, weight) = (self.likelihood, 1.0 / self.prior.variance);
        let half = 0.5 * (pull - weight * f64::from(exp(-self.prior.mean as f32)));
        let root = (half * half + precision * weight).sqrt() + half.abs();
        let mode = if half > 0.0 { root / precision.max(1e-12) } else { weight / root }.min(most).max(1e-12);
        let (mean, variance) = (quick_ln(mode), WIDER * WIDER / (precision * mode * mode + weight));
        (
            Normal { mean, variance },
            self.likelihood.at(mode) - 0.5 * (mean - self.prior.mean).powi(2) * weight + 0.5 * quick_ln(variance),
        )
    }
}

/// One step of Metropolis and Hastings from the present candidate and size. No size exceeds `most`.
pub(super) fn draw_positive(
    candidates: &[Positive],
    now: (usize, f64),
    most: f64,
    rng: &mut ChaCha8Rng,
) -> (usize, f64) {
    let mut all = [(Normal::default(), 0.0); MOST_OPTIONS];
    for (approximation, candidate) in all.iter_mut().zip(candidates) {
        *approximation = candidate.approximation(most);
    }
    let approximations = &all[..candidates.len()];
    let surplus = |index: usize, log: f64| {
        let (Normal { mean, variance }, weight) = approximations[index];
        candidates[index].log_density(log) - weight + 0.5 * (quick_ln(variance) + (log - mean).powi(2) / variance)
    };
    let accepts = |odds: f64, log: f64, rng: &mut ChaCha8Rng| log.exp() <= most && odds > rng.random::<f64>().ln();
    let (mut index, mut log) = (now.0, now.1.min(most).ln());
    let other = if candidates.len() > 1 { draw_index(approximations.iter().map(|own| own.1), rng) } else { 0 };
    let proposal = draw_normal(approximations[other].0, rng);
    if accepts(surplus(other, proposal) - surplus(index, log), proposal, rng) {
        (index, log) = (other, proposal);
    }
    // A size far in a tail would seldom be left by independent proposals alone.
    let step = draw_normal(Normal { mean: log, variance: 2.0 * approximations[index].0.variance }, rng);
    if accepts(candidates[index].log_density(step) - candidates[index].log_density(log), step, rng) {
        log = step;
    }
    (index, log.exp().max(1e-12))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_chain_has_the_posterior_that_quadrature_gives() {
        let prior = Normal { mean: -1.5, variance: 0.6 };
        let candidates = [(0.0, -3.0, 40.0), (-4.0, 25.0, 60.0), (-1.0, 0.0, 0.0)]
            .map(|(offset, pull, precision)| Positive { likelihood: Quadratic { offset, pull, precision }, prior });
        let grid = || (0..4000).map(|step| -10.0 + 0.0025 * f64::from(step)).filter(|log| log.exp() <= 0.6);
        let mass = candidates.map(|candidate| grid().map(|log| candidate.log_density(log).exp()).sum::<f64>());
        let first: f64 = candidates
            .iter()
            .map(|candidate| grid().map(|log| (candidate.log_density(log) + log).exp()).sum::<f64>())
            .sum();
        let (mut rng, mut now, mut counts, mut sum) = (ChaCha8Rng::seed_from_u64(1), (0, 0.1), [0.0; 3], 0.0);
        for _ in 0..40_000 {
            now = draw_positive(&candidates, now, 0.6, &mut rng);
            (counts[now.0], sum) = (counts[now.0] + 1.0 / 40_000.0, sum + now.1 / 40_000.0);
        }
        let total: f64 = mass.iter().sum();
        assert!((0..3).all(|index| (counts[index] - mass[index] / total).abs() < 0.015), "{counts:?} {mass:?}");
        assert!((sum / (first / total) - 1.0).abs() < 0.02);
    }
}
