//! The posterior of each shape under one adstock and one bias, from the evidence's products.
//!
//! A shape's level has a log-normal prior, and is integrated out by Laplace's method. The error in its share
//! and the unit's own bias are normal, and are integrated out exactly.

use super::evidence::{Evidence, FLAT, Products, SALES, UNPLANNED};
use super::shapes::{PerShape, SHAPES, Shares};
use crate::adaptive::curves::CURVES;
use crate::adaptive::learn::priors::SHAPE_NOISE_WORTH;
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::simd::{exp, ln};
use crate::algebra::add_to;

/// What is expected of a unit's level.
#[derive(Debug, Clone, Copy)]
pub(super) struct Expected {
    /// The prior of its logarithm.
    pub prior: Normal,
    /// About what it is.
    pub level: f64,
}

/// Products with the bias integrated out.
pub(super) struct Sheet {
    common: [[f64; 2]; 2],
    with: [[f64; CURVES]; 2],
    squares: [f64; CURVES],
    log_weight: f32,
    count: f64,
    expected: Expected,
    shares: Shares,
    /// One over the level's prior median.
    rate: f64,
}

/// One shape's posterior.
#[derive(Debug, Clone, Copy)]
pub(super) struct Candidate {
    /// The most likely level, and the variance of its logarithm.
    pub level: f64,
    pub variance: f64,
    /// The misfit there, and the factor by which the priors were wider than the posteriors are.
    misfit: f64,
    narrowing: f64,
    /// The sales that move from the curve to the organic part: `(gradient − overlap · level) · shift_variance`.
    shift: [f64; 3],
    /// The factor on the noise that this shape needs.
    pub noise: f64,
}

impl Sheet {
    #[inline(always)]
    pub fn new(evidence: &Evidence, products: &Products, bias: Normal, expected: Expected, shares: Shares) -> Self {
        let (mut common, [mut sales, mut flat, unplanned]) = (evidence.common, products.with);
        let own = common[UNPLANNED];
        (0..3).for_each(|j| common[SALES][j] -= bias.mean * own[j]);
        (0..3).for_each(|i| common[i][SALES] -= bias.mean * common[i][UNPLANNED]);
        let (own, narrowing) = (common[UNPLANNED], 1.0 + bias.variance * own[UNPLANNED]);
        let (variance, mut squares) = (bias.variance / narrowing, products.squares);
        add_to(&mut sales, -bias.mean - own[SALES] * variance, &unplanned);
        add_to(&mut flat, -own[FLAT] * variance, &unplanned);
        squares.iter_mut().zip(unplanned).for_each(|(square, shared)| *square -= shared * shared * variance);
        Self {
            common: [SALES, FLAT].map(|i| [SALES, FLAT].map(|j| common[i][j] - own[i] * own[j] * variance)),
            with: [sales, flat],
            squares,
            log_weight: -0.5 * narrowing.ln() as f32,
            count: evidence.count,
            expected,
            shares,
            rate: (-expected.prior.mean).exp(),
        }
    }

    #[inline(always)]
    pub fn candidate(&self, share: usize, curve: usize) -> Candidate {
        let ((organic, spread), [[sales, flat_sales], [_, flat]]) =
            ((1.0 - self.shares.values[share], self.shares.deviations[share]), self.common);
        let (own, with_sales, with_flat, rest) =
            (self.squares[curve], self.with[SALES][curve], self.with[FLAT][curve], 1.0 - organic);
        let (gap, spread) = (flat - 2.0 * with_flat + own, (spread * self.expected.level).powi(2));
        let (gradient, overlap) = (flat_sales - with_sales, organic * (flat - with_flat) + rest * (with_flat - own));
        let widening = 1.0 + spread * gap.max(0.0);
        let shift_variance = spread / widening;
        let size = (organic * (organic * flat + 2.0 * rest * with_flat) + rest * rest * own
            - overlap * overlap * shift_variance)
            .max(1e-12);
        let fit = organic * flat_sales + rest * with_sales - overlap * gradient * shift_variance;
        let whole = sales - gradient * gradient * shift_variance;
        let noise = (SHAPE_NOISE_WORTH + (whole - fit.max(0.0) * fit / size).max(0.0))
            * (SHAPE_NOISE_WORTH + self.count).recip();
        // The mode under a gamma prior like the log-normal one has a closed form.
        let weight = noise * self.expected.prior.variance.recip();
        let half = 0.5 * (fit - weight * self.rate);
        let root = (half * half + size * weight).sqrt() + half.abs();
        let level = (if half > 0.0 { root } else { weight }) / (if half > 0.0 { size } else { root });
        let narrowing = 1.0 + size * level * level / weight;
        Candidate {
            level,
            variance: self.expected.prior.variance / narrowing,
            misfit: (whole + level * (size * level - 2.0 * fit)).max(0.0),
            narrowing: narrowing * widening,
            shift: [gradient, overlap, shift_variance],
            noise,
        }
    }

    /// Each shape's log likelihood.
    #[inline(always)]
    pub fn log_likelihoods(&self) -> PerShape {
        let mut logs = [0.0; SHAPES];
        let (power, centre) = ((0.5 * (self.count + SHAPE_NOISE_WORTH)) as f32, self.expected.prior.mean as f32);
        let precision = (0.5 / self.expected.prior.variance) as f32;
        for (share, logs) in logs.as_chunks_mut::<CURVES>().0.iter_mut().enumerate() {
            let [mut levels, mut misfits, mut narrowings] = [[0.0_f32; CURVES]; 3];
            for curve in 0..CURVES {
                let candidate = self.candidate(share, curve);
                (levels[curve], narrowings[curve]) =
                    (candidate.level.max(1e-30) as f32, candidate.narrowing.min(1e30) as f32);
                misfits[curve] = (1.0 + candidate.misfit * SHAPE_NOISE_WORTH.recip()).min(1e30) as f32;
            }
            for curve in 0..CURVES {
                let distance = ln(levels[curve]) - centre;
                logs[curve] = self.log_weight
                    - power * ln(misfits[curve])
                    - 0.5 * ln(narrowings[curve])
                    - precision * distance * distance;
            }
        }
        logs
    }

    /// A shape's level and the size of its effect, at two standard normal values.
    ///
    /// The level is log-normal about its mean, so without such values it is that mean.
    #[inline(always)]
    pub fn realise(&self, share: usize, candidate: Candidate, normals: Option<[f64; 2]>) -> [f64; 2] {
        let Candidate { level, variance, shift: [gradient, overlap, shift_variance], noise, .. } = candidate;
        let [of_level, of_shift] = normals
            .map_or([0.0; 2], |[a, b]| [a * variance.sqrt() - 0.5 * variance, b * (shift_variance * noise).sqrt()]);
        // The mode lies below the mean as far as the prior, and not the data, decides it.
        let skew = variance * variance * (0.5 / self.expected.prior.variance);
        let level = level * f64::from(exp((skew + of_level).min(60.0) as f32));
        let shift = (gradient - overlap * level) * shift_variance + of_shift;
        [level, (self.shares.values[share] * level - shift).max(0.0).min(level)]
    }
}
