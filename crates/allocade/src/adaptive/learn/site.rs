//! Swaps the filters' vague normal prior on the level for log-normal ones, by Laplace's approximation.

use std::sync::LazyLock;

use super::bank::Filters;
use super::track::Track;
use crate::adaptive::lanes::{each, exp, ln};
use crate::adaptive::shapes::{LIBRARY, PerShape, SHAPES};

/// The logarithm of the most that each shape sells at up to six times the usual spend.
pub(super) static HEADROOM: LazyLock<PerShape> = LazyLock::new(|| {
    let rows = [1.0, 1.5, 2.5, 6.0].map(|spend| LIBRARY.at(spend));
    each(|s| rows.iter().map(|row| row.sales[s]).fold(1.0, f32::max).ln())
});

/// A normal prior on the logarithm of the level, or of the potential.
#[derive(Debug, Clone, Copy)]
pub(super) struct LevelPrior {
    pub centre: f32,
    pub variance: f32,
    pub of_potential: bool,
}

/// Per shape: how well a prior foresaw the data, and the posterior of the level's logarithm.
pub(super) struct Posterior {
    pub fit: PerShape,
    pub mean: PerShape,
    pub variance: PerShape,
}

/// What the data say about the logarithm of the level under each shape, as a normal curve.
pub(super) struct Site {
    mean: PerShape,
    variance: PerShape,
    /// The filter's likelihood without its vague prior.
    pub height: PerShape,
}

impl Site {
    /// Expands the likelihood about the level that it and a wide prior make most likely, found by Newton's method.
    #[inline(always)]
    pub fn new(f: &Filters, track: &Track) -> Self {
        const WIDE_PRECISION: f32 = 0.6;
        let (guess, vague_precision) = (track.expected_level.ln() as f32, 1.0 / track.vague_variance() as f32);
        let precision: PerShape = each(|s| 1.0 / f.level_variance[s].max(1e-6));
        let expand = |s: usize, log: f32| {
            let level = exp(log);
            let slope = (f.level[s] - level) * level * precision[s];
            (level, slope, level * level * precision[s] + (-slope).max(0.0))
        };
        let mut log: PerShape = each(|s| ln(f.level[s].max(1.0 / precision[s].sqrt())));
        for _ in 0..2 {
            for (s, log) in log.iter_mut().enumerate() {
                let (_, slope, bend) = expand(s, *log);
                *log += ((slope + WIDE_PRECISION * (guess - *log)) / (bend + WIDE_PRECISION)).clamp(-1.2, 1.2);
            }
        }
        let mut site = Self { mean: log, variance: log, height: log };
        for s in 0..SHAPES {
            let (level, slope, bend) = expand(s, log[s]);
            let misfit = (f.level[s] - level).powi(2) * precision[s] - (level - 1.0).powi(2) * vague_precision;
            let peak = exp((0.5 * (slope * slope / bend - misfit)).min(20.0));
            (site.mean[s], site.variance[s]) = (log[s] + slope / bend, 1.0 / bend);
            site.height[s] = f.weight[s] * peak * (precision[s] / bend).sqrt();
        }
        site
    }

    #[inline(always)]
    pub fn under(&self, prior: LevelPrior) -> Posterior {
        let (headroom, share) = (&*HEADROOM, f32::from(prior.of_potential));
        let mut posterior = Posterior { fit: [0.0; SHAPES], mean: [0.0; SHAPES], variance: [0.0; SHAPES] };
        for (s, headroom) in headroom.iter().enumerate() {
            let gap = prior.centre - share * headroom - self.mean[s];
            let precision = 1.0 / (prior.variance + self.variance[s]);
            posterior.fit[s] = exp(-0.5 * gap * gap * precision) * precision.sqrt();
            posterior.mean[s] = self.mean[s] + gap * self.variance[s] * precision;
            posterior.variance[s] = self.variance[s] * prior.variance * precision;
        }
        posterior
    }

    /// Moves the filters' states to their posterior under a mixture of priors.
    ///
    /// Each prior has one weight if levels are alike and one if potentials are; `potential` is the chance of that.
    /// The filters' likelihoods become those of the first case, and those of the second are returned.
    #[inline(always)]
    pub fn apply(&self, f: &mut Filters, mixture: &[(LevelPrior, [f32; 2])], potential: f32) -> PerShape {
        let [mut if_level, mut if_potential, mut total, mut shift, mut square] = [[0.0; SHAPES]; 5];
        for &(prior, shares) in mixture {
            let Posterior { fit, mean, variance } = self.under(prior);
            let share = (1.0 - potential) * shares[0] + potential * shares[1];
            for s in 0..SHAPES {
                let spread = variance[s].min(1.0);
                let (weight, level) = (share * fit[s], exp((mean[s] + 0.5 * spread).clamp(-12.0, 12.0)));
                if_level[s] += shares[0] * fit[s];
                if_potential[s] += shares[1] * fit[s];
                total[s] += weight;
                shift[s] += weight * (level - f.level[s]);
                square[s] += weight * ((level - f.level[s]).powi(2) + level * level * spread * (1.0 + 0.6 * spread));
            }
        }
        for s in 0..SHAPES {
            let (moved, before) = (shift[s] / total[s], f.level_variance[s].max(1e-6));
            let variance = (square[s] / total[s] - moved * moved).max(0.0).min(2.0 * before);
            let follows = f.covariance[s] / before;
            f.weight[s] = self.height[s] * if_level[s];
            f.level[s] += moved;
            f.tilt[s] += follows * moved;
            f.tilt_variance[s] += follows * follows * (variance - before);
            (f.level_variance[s], f.covariance[s]) = (variance, follows * variance);
        }
        each(|s| self.height[s] * if_potential[s])
    }
}
