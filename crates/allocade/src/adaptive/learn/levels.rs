//! Lets the units tell each other how much they sell for their spend.
//!
//! Portfolios differ in what their units have in common. It may be the sales per spend as things stand, or it may be
//! the potential, as with districts that were cut to be equal: low sales then mean room to grow. Either may hold
//! loosely or tightly. The filters start from a vague level, and this step replaces that by a log-normal prior.

use std::sync::LazyLock;

use rayon::prelude::*;

use super::bank::{Bank, CARRIES, Filters};
use super::track::Track;
use crate::adaptive::lanes::{dot, each, exp, ln, sum, vectorised};
use crate::adaptive::shapes::{LIBRARY, PerShape, SHAPES};
use crate::adaptive::statistics::normalise_logs;
use crate::adaptive::tune::t;

/// The logarithm of the most that each shape sells at up to six times the usual spend.
static HEADROOM: LazyLock<PerShape> = LazyLock::new(|| {
    let rows = [1.0, 1.5, 2.5, 6.0].map(|spend| LIBRARY.at(spend));
    each(|s| rows.iter().map(|row| row.sales[s]).fold(1.0, f32::max).ln())
});

/// A way for units to be alike.
#[derive(Debug, Clone, Copy)]
struct Likeness {
    prior: f64,
    /// Whether it is the potential that is alike, rather than the level.
    of_potential: bool,
    /// The standard deviation of its logarithm.
    width: f64,
}

const LIKENESSES: usize = 8;

/// The first half are about the level, the second about the potential. Each half's priors add up to one.
const LIKENESS: [Likeness; LIKENESSES] = {
    const fn likeness(prior: f64, width: f64, of_potential: bool) -> Likeness {
        Likeness { prior, of_potential, width }
    }
    [
        likeness(0.12, 0.15, false),
        likeness(0.23, 0.35, false),
        likeness(0.35, 0.65, false),
        likeness(0.3, 1.1, false),
        likeness(0.3, 0.1, true),
        likeness(0.3, 0.25, true),
        likeness(0.28, 0.45, true),
        likeness(0.12, 0.8, true),
    ]
};

const EXCEPTION_WIDTH: f32 = 2.0;

/// Without any spend the data cannot refute a huge level, and even a small chance of one would sway the mean.
fn chance_of_exception(track: &Track) -> f32 {
    if track.has_spend { t!("EXC", 0.02) as f32 } else { 1e-6 }
}

/// What the data say about the logarithm of the level under each shape, as a normal curve.
struct Site {
    mean: PerShape,
    variance: PerShape,
    /// The filter's likelihood without its vague prior.
    height: PerShape,
}

impl Site {
    /// Expands the likelihood about the level that it and a wide prior around `guess` make most likely.
    #[inline(always)]
    fn new(f: &Filters, vague_variance: f32, guess: f32) -> Self {
        const PULL: f32 = 0.6;
        let precision: PerShape = each(|s| 1.0 / f.level_variance[s].max(1e-6));
        let start: PerShape = each(|s| f.level[s].max(f.level_variance[s].max(1e-6).sqrt()));
        let mut log: PerShape = each(|s| ln(start[s]));
        let mut site = Self { mean: log, variance: log, height: log };
        for round in 0..3 {
            for s in 0..SHAPES {
                let level = exp(log[s]);
                let miss = f.level[s] - level;
                let slope = miss * level * precision[s];
                let bend = level * level * precision[s] + (-slope).max(0.0);
                if round < 2 {
                    log[s] += ((slope + PULL * (guess - log[s])) / (bend + PULL)).clamp(-1.2, 1.2);
                } else {
                    let fit = 0.5
                        * (slope * slope / bend - miss * miss * precision[s]
                            + (level - 1.0) * (level - 1.0) / vague_variance);
                    (site.mean[s], site.variance[s]) = (log[s] + slope / bend, 1.0 / bend);
                    site.height[s] = f.weight[s] * exp(fit.min(20.0)) * (precision[s] / bend).sqrt();
                }
            }
        }
        site
    }

    /// The likelihood under a normal prior, with the posterior's mean and variance.
    #[inline(always)]
    fn under(&self, (centre, variance, of_potential): (f32, f32, bool)) -> [PerShape; 3] {
        let (headroom, share) = (&*HEADROOM, f32::from(of_potential));
        let mut result = [[0.0; SHAPES]; 3];
        for s in 0..SHAPES {
            let (gap, precision) = (centre - share * headroom[s] - self.mean[s], 1.0 / (variance + self.variance[s]));
            result[0][s] = self.height[s] * exp(-0.5 * gap * gap * precision) * precision.sqrt();
            result[1][s] = self.mean[s] + gap * self.variance[s] * precision;
            result[2][s] = self.variance[s] * variance * precision;
        }
        result
    }
}

/// What is expected of any unit before its own data and its sales per spend are looked at.
#[derive(Debug, Clone)]
pub(super) struct Expectation {
    pub shapes: PerShape,
    pub carries: [f64; CARRIES.len()],
    /// The chance that it is the potential that units have in common.
    pub potential: f64,
}

impl Expectation {
    #[inline(always)]
    fn average(&self, values: impl Fn(usize) -> PerShape) -> f64 {
        let mut total = 0.0;
        for (carry, prior) in self.carries.iter().enumerate() {
            total += prior * f64::from(dot(&self.shapes, &values(carry)));
        }
        total
    }
}

#[inline(always)]
fn sites(track: &Track, bank: &Bank) -> Vec<Site> {
    let mut sites = Vec::with_capacity(bank.len());
    for filters in bank {
        sites.push(Site::new(filters, track.vague_variance as f32, track.expected_level.ln() as f32));
    }
    sites
}

/// Replaces the vague prior of the levels in the banks' likelihoods and states.
///
/// The likelihoods become those if levels are alike. It returns, per unit and shape, the factor that turns them into
/// those if potentials are alike.
pub(super) fn pool_levels(banks: &mut [Box<Bank>], tracks: &[Track], prior: &Expectation) -> Vec<PerShape> {
    let exception = |track: &Track| (track.expected_level.ln() as f32, EXCEPTION_WIDTH.powi(2), false);
    // Each unit's log level and log potential against what its spend suggests: a mean and a variance for each.
    let summarise = |(bank, track): (&Box<Bank>, &Track)| {
        vectorised(
            #[inline(always)]
            || {
                let mut posterior = Vec::with_capacity(bank.len());
                for site in sites(track, bank) {
                    posterior.push(site.under(exception(track)));
                }
                let total = prior.average(|carry| posterior[carry][0]).max(1e-30);
                [0.0, 1.0].map(|share| {
                    let value = |carry: usize, s: usize| posterior[carry][1][s] + share * HEADROOM[s];
                    let mean = (prior.average(|c| each(|s| posterior[c][0][s] * value(c, s))) / total) as f32;
                    let square =
                        |c: usize| each(|s| posterior[c][0][s] * ((value(c, s) - mean).powi(2) + posterior[c][2][s]));
                    (f64::from(mean) - track.expected_level.ln(), prior.average(square) / total)
                })
            },
        )
    };
    let summaries: Vec<[(f64, f64); 2]> = banks.par_iter().zip(tracks).map(summarise).collect();
    let vote = |likeness: &Likeness, unit: usize| {
        let (mean, variance) = summaries[unit][usize::from(likeness.of_potential)];
        let spread = variance + likeness.width.powi(2);
        let weight = f64::from(tracks[unit].has_spend) / spread.max(mean * mean / 16.0);
        (weight, weight * mean)
    };
    let totals = LIKENESS.map(|likeness| {
        (0..tracks.len())
            .map(|unit| vote(&likeness, unit))
            .fold((0.3, 0.0), |sum, vote| (sum.0 + vote.0, sum.1 + vote.1))
    });
    // What the other units suggest for this one.
    let suggestion = |index: usize, unit: usize| {
        let (likeness, own) = (&LIKENESS[index], vote(&LIKENESS[index], unit));
        let (weight, sum) = (totals[index].0 - own.0, totals[index].1 - own.1);
        let centre = tracks[unit].expected_level.ln() + sum / weight;
        let unknown = if tracks[unit].has_spend { 0.0 } else { t!("NEWVAR", 0.25) };
        (centre as f32, (likeness.width.powi(2) + (1.0 / weight).min(1.0) + unknown) as f32, likeness.of_potential)
    };
    let evidence = |unit: usize| -> [f64; LIKENESSES] {
        vectorised(
            #[inline(always)]
            || {
                let sites = sites(&tracks[unit], &banks[unit]);
                let exceptional = f64::from(chance_of_exception(&tracks[unit]))
                    * prior.average(
                        #[inline(always)]
                        |carry| sites[carry].under(exception(&tracks[unit]))[0],
                    );
                let mut evidence = [exceptional.max(1e-300); LIKENESSES];
                for (index, evidence) in evidence.iter_mut().enumerate() {
                    *evidence += prior.average(
                        #[inline(always)]
                        |carry| sites[carry].under(suggestion(index, unit))[0],
                    );
                }
                evidence
            },
        )
    };
    let evidence: Vec<[f64; LIKENESSES]> = (0..tracks.len()).into_par_iter().map(evidence).collect();
    let logs: [f64; LIKENESSES] =
        std::array::from_fn(|k| LIKENESS[k].prior.ln() + evidence.iter().map(|e| e[k].ln()).sum::<f64>());
    let update = |(unit, bank): (usize, &mut Box<Bank>)| {
        let mut weights: [f64; LIKENESSES] = std::array::from_fn(|k| logs[k] - evidence[unit][k].ln());
        weights.chunks_mut(LIKENESSES / 2).for_each(normalise_logs);
        let likely = (0..LIKENESSES).filter(|&k| weights[k] > 0.005).map(|k| (weights[k] as f32, suggestion(k, unit)));
        let mut mixture: Vec<_> =
            likely.map(|(weight, prior)| (if prior.2 { [0.0, weight] } else { [weight, 0.0] }, prior)).collect();
        mixture.push(([chance_of_exception(&tracks[unit]); 2], exception(&tracks[unit])));
        vectorised(
            #[inline(always)]
            || {
                let sites = sites(&tracks[unit], bank);
                let [mut if_level, mut if_potential] = [[0.0; SHAPES]; 2];
                for ((filters, site), carry) in bank.iter_mut().zip(&sites).zip(prior.carries) {
                    let other = adopt(filters, site, &mixture, prior.potential as f32);
                    if_level = each(|s| if_level[s] + carry as f32 * filters.weight[s]);
                    if_potential = each(|s| if_potential[s] + carry as f32 * other[s]);
                }
                let total = bank.iter().map(|filters| sum(&filters.weight)).sum::<f32>().max(1e-30);
                for filters in bank.iter_mut() {
                    filters.weight = each(|s| (filters.weight[s] / total).max(1e-17));
                }
                each(|s| ((if_potential[s] + 1e-35) / (if_level[s] + 1e-35)).clamp(1e-4, 1e4))
            },
        )
    };
    banks.par_iter_mut().enumerate().map(update).collect()
}

/// Moves the filters to the posterior under a mixture of priors for the level.
///
/// Each prior has one weight if levels are alike and one if potentials are. It returns the likelihoods in that case.
#[inline(always)]
fn adopt(f: &mut Filters, site: &Site, mixture: &[([f32; 2], (f32, f32, bool))], potential: f32) -> PerShape {
    let [mut if_level, mut if_potential, mut total, mut mean, mut square] = [[0.0; SHAPES]; 5];
    let unweighted = Site { height: [1.0; SHAPES], ..*site };
    for &(shares, prior) in mixture {
        let [likelihood, log, variance] = unweighted.under(prior);
        let share = (1.0 - potential) * shares[0] + potential * shares[1];
        for s in 0..SHAPES {
            let spread = variance[s].min(1.0);
            let (weight, level) = (share * likelihood[s], exp((log[s] + 0.5 * spread).clamp(-12.0, 12.0)));
            if_level[s] += shares[0] * likelihood[s];
            if_potential[s] += shares[1] * likelihood[s];
            total[s] += weight;
            mean[s] += weight * (level - f.level[s]);
            square[s] += weight * ((level - f.level[s]).powi(2) + level * level * spread * (1.0 + 0.6 * spread));
        }
    }
    for s in 0..SHAPES {
        let moved = mean[s] / total[s];
        let before = f.level_variance[s].max(1e-6);
        let variance = (square[s] / total[s] - moved * moved).clamp(0.0, 2.0 * before);
        let follows = f.covariance[s] / before;
        f.weight[s] = site.height[s] * if_level[s];
        f.level[s] += moved;
        f.tilt[s] += follows * moved;
        f.tilt_variance[s] += follows * follows * (variance - before);
        (f.level_variance[s], f.covariance[s]) = (variance, follows * variance);
    }
    each(|s| site.height[s] * if_potential[s])
}
