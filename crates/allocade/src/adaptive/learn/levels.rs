//! Lets the units tell each other how much they sell for their spend.
//!
//! Portfolios differ in what their units have in common. It may be the sales per spend as things stand, or it may be
//! the potential, as with districts that were cut to be equal: low sales then mean room to grow. Either may hold
//! loosely or tightly.

use rayon::prelude::*;

use super::bank::{Bank, rescale};
use super::carry::Carry;
use super::pooling::Expectation;
use super::site::{HEADROOM, LevelPrior, Site};
use super::track::Track;
use crate::adaptive::lanes::{dot, each, sum, vectorised};
use crate::adaptive::shapes::{PerShape, SHAPES};
use crate::adaptive::statistics::normalise_logs;

/// How closely units may be alike: a prior, and the standard deviation of the logarithm. First come the levels'
/// widths, then the potentials'.
const WIDTHS: [(f64, f64); LIKENESSES] =
    [(0.12, 0.15), (0.23, 0.35), (0.35, 0.65), (0.3, 1.1), (0.3, 0.1), (0.3, 0.25), (0.28, 0.45), (0.12, 0.8)];
const LIKENESSES: usize = 8;

fn is_of_potential(likeness: usize) -> bool {
    likeness >= LIKENESSES / 2
}

/// The variance added for a unit that has had no spend, whose usual spend is itself a guess.
const UNTRIED_VARIANCE: f64 = 0.25;

/// The prior of a unit that is unlike the rest, and the chance of that.
///
/// Without any spend the data cannot refute a huge level, and even a small chance of one would sway the mean.
fn exception(track: &Track) -> (LevelPrior, f32) {
    let prior = LevelPrior { centre: track.expected_level.ln() as f32, variance: 4.0, of_potential: false };
    (prior, if track.has_spend { 0.02 } else { 1e-6 })
}

/// A unit's site at its likeliest carry-over, with the expected shapes in its height. The level hardly depends on
/// the carry-over, so this one speaks for all.
#[inline(always)]
fn main_site(bank: &Bank, carry: &Carry, track: &Track, expectation: &Expectation) -> Site {
    let chance =
        |index: usize| carry.prior[bank[index].carry_index] * f64::from(dot(&bank[index].weight, &expectation.shapes));
    let likeliest = (0..bank.len()).max_by(|&a, &b| chance(a).total_cmp(&chance(b))).unwrap_or(0);
    let mut site = Site::new(&bank[likeliest], track);
    site.height = each(|s| site.height[s] * expectation.shapes[s]);
    site
}

/// The unit's log level and log potential, against what its spend suggests: a mean and a variance for each.
#[inline(always)]
fn summary(site: &Site, track: &Track) -> [(f64, f64); 2] {
    let (posterior, headroom) = (site.under(exception(track).0), &*HEADROOM);
    let weights: PerShape = each(|s| site.height[s] * posterior.fit[s]);
    let total = sum(&weights).max(1e-30);
    [0.0, 1.0].map(|share| {
        let values: PerShape = each(|s| posterior.mean[s] + share * headroom[s]);
        let mean = dot(&weights, &values) / total;
        let variance = dot(&weights, &each(|s| (values[s] - mean).powi(2) + posterior.variance[s])) / total;
        (f64::from(mean) - track.expected_level.ln(), f64::from(variance))
    })
}

/// Per unit and likeness, the prior that the other units suggest.
fn suggestions(summaries: &[[(f64, f64); 2]], tracks: &[Track]) -> Vec<[LevelPrior; LIKENESSES]> {
    let vote = |likeness: usize, unit: usize| {
        let (mean, variance) = summaries[unit][usize::from(is_of_potential(likeness))];
        // A unit more than four standard deviations out counts for less.
        let weight =
            f64::from(tracks[unit].has_spend) / (variance + WIDTHS[likeness].1.powi(2)).max(mean * mean / 16.0);
        (weight, weight * mean)
    };
    let total =
        |likeness| (0..tracks.len()).map(|unit| vote(likeness, unit)).fold((0.3, 0.0), |a, b| (a.0 + b.0, a.1 + b.1));
    let totals: [(f64, f64); LIKENESSES] = std::array::from_fn(total);
    let suggest = |likeness: usize, unit: usize| {
        let (own, track) = (vote(likeness, unit), &tracks[unit]);
        let (weight, sum) = (totals[likeness].0 - own.0, totals[likeness].1 - own.1);
        let doubt = (1.0 / weight).min(1.0) + if track.has_spend { 0.0 } else { UNTRIED_VARIANCE };
        LevelPrior {
            centre: (track.expected_level.ln() + sum / weight) as f32,
            variance: (WIDTHS[likeness].1.powi(2) + doubt) as f32,
            of_potential: is_of_potential(likeness),
        }
    };
    (0..tracks.len()).map(|unit| std::array::from_fn(|likeness| suggest(likeness, unit))).collect()
}

/// The unit's log likelihood of each likeness.
#[inline(always)]
fn evidence(site: &Site, track: &Track, suggested: &[LevelPrior; LIKENESSES]) -> [f64; LIKENESSES] {
    let (unlike, chance) = exception(track);
    let exceptional = f64::from(chance * dot(&site.height, &site.under(unlike).fit)).max(1e-300);
    let mut logs = [0.0; LIKENESSES];
    for (log, &prior) in logs.iter_mut().zip(suggested) {
        *log = (exceptional + f64::from(dot(&site.height, &site.under(prior).fit))).ln();
    }
    logs
}

/// Returns, per shape, the likelihood if potentials are alike over that if levels are.
#[inline(always)]
fn adopt(
    bank: &mut Bank,
    carry: &Carry,
    track: &Track,
    mixture: &[(LevelPrior, [f32; 2])],
    potential: f32,
) -> PerShape {
    let [mut if_level, mut if_potential] = [[1e-35; SHAPES]; 2];
    for filters in bank.iter_mut() {
        let other = Site::new(filters, track).apply(filters, mixture, potential);
        let prior = carry.prior[filters.carry_index] as f32;
        if_level = each(|s| if_level[s] + prior * filters.weight[s]);
        if_potential = each(|s| if_potential[s] + prior * other[s]);
    }
    rescale(bank);
    each(|s| (if_potential[s] / if_level[s]).clamp(1e-4, 1e4))
}

/// Replaces the vague prior of the levels in the banks' likelihoods and states.
///
/// The likelihoods become those if levels are alike. It returns, per unit and shape, the factor that turns them into
/// those if potentials are alike.
pub(super) fn pool_levels(
    banks: &mut [Bank],
    carries: &[Carry],
    tracks: &[Track],
    expectation: &Expectation,
) -> Vec<PerShape> {
    let site = |unit: usize| vectorised!(main_site(&banks[unit], &carries[unit], &tracks[unit], expectation));
    let sites: Vec<Site> = (0..tracks.len()).into_par_iter().map(site).collect();
    let summaries: Vec<_> =
        sites.par_iter().zip(tracks).map(|(site, track)| vectorised!(summary(site, track))).collect();
    let suggested = suggestions(&summaries, tracks);
    let hear = |(unit, site): (usize, Site)| vectorised!(evidence(&site, &tracks[unit], &suggested[unit]));
    let evidence: Vec<[f64; LIKENESSES]> = sites.into_par_iter().enumerate().map(hear).collect();
    let logs: [f64; LIKENESSES] =
        std::array::from_fn(|k| WIDTHS[k].0.ln() + evidence.iter().map(|unit| unit[k]).sum::<f64>());
    let update = |(unit, bank): (usize, &mut Bank)| {
        let mut weights: [f64; LIKENESSES] = std::array::from_fn(|k| logs[k] - evidence[unit][k]);
        weights.chunks_mut(LIKENESSES / 2).for_each(normalise_logs);
        let (unlike, chance) = exception(&tracks[unit]);
        let mut mixture = vec![(unlike, [chance; 2])];
        for (prior, weight) in suggested[unit].into_iter().zip(weights).filter(|&(_, weight)| weight > 0.01) {
            mixture.push((prior, if prior.of_potential { [0.0, weight as f32] } else { [weight as f32, 0.0] }));
        }
        vectorised!(adopt(bank, &carries[unit], &tracks[unit], &mixture, expectation.potential))
    };
    banks.par_iter_mut().enumerate().map(update).collect()
}
