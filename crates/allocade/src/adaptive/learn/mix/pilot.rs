//! A short first run, which shows where the first fit is off and where the candidate curves are too coarse.

use super::baseline::Series;
use super::candidates::CANDIDATES;
use super::chain::Chain;
use super::design::{Corrections, Design, Effect};
use super::residuals::FEW_OUTCOMES;
use crate::adaptive::learn::priors::{CURVE_MISFIT, WARM_UP};
use crate::error::Result;
use crate::progress::Progress;
use crate::statistics::{canonical, variance};

pub(super) fn corrections(design: &Design, progress: &Progress) -> Result<Corrections> {
    let (mut chain, kept) = (Chain::new(design, u64::MAX), WARM_UP / 2);
    let (mut levels, mut slopes) = (vec![0.0; design.outcomes.len()], vec![0.0; design.terms.len()]);
    for sweep in 0..WARM_UP {
        progress.check()?;
        chain.sweep();
        let weight = f64::from(sweep >= WARM_UP - kept) / kept as f64;
        levels.iter_mut().zip(chain.residuals.means(design)).for_each(|(mean, own)| *mean += weight * own);
        for (index, slope) in slopes.iter_mut().enumerate() {
            let own = chain.state.effects[design.terms[index].effect];
            *slope +=
                weight * (chain.state.size(design, index) * CANDIDATES.log_elasticities[own.curve].exp() + own.bias);
        }
    }
    let bend = |term: usize| {
        let (own, size) = (&design.terms[term], CURVE_MISFIT * slopes[term]);
        let (adstock, rows) =
            (chain.state.effects[own.effect].adstock, own.places.iter().zip(&design.outcomes[own.outcome].factors[1]));
        // Near the usual spend this is the square of its logarithm.
        let square = |spend: f64| 4.0 * ((spend - 1.0) / (spend + 1.0)).powi(2);
        Vec::from_iter(
            rows.map(|(places, &factor)| canonical(size * f64::from(factor) * square(places[adstock].spend()))),
        )
    };
    let in_mean = |effect: &Effect| {
        let mut mean = vec![0.0; design.rows()];
        for term in effect.terms.clone() {
            let rows = bend(term).into_iter().zip(&design.outcomes[design.terms[term].outcome].weights);
            mean.iter_mut().zip(rows).for_each(|(mean, (own, weight))| *mean += weight * own);
        }
        mean
    };
    let (count, shared) = (design.outcomes.len(), Vec::from_iter(design.effects.iter().map(in_mean)));
    let of_series = |(index, series): (usize, &Series)| {
        let own = design.terms_of.get(index).map_or(&[][..], Vec::as_slice);
        // Among few outcomes, each one's departures from the mean show the others' bends too.
        let is_seen = |effect: &usize| {
            (index == count || count <= FEW_OUTCOMES) && own.iter().all(|&term| design.terms[term].effect != *effect)
        };
        let bends = own
            .iter()
            .map(|&term| bend(term))
            .chain((0..shared.len()).filter(is_seen).map(|effect| shared[effect].clone()));
        // A bend that the noise would hide changes nothing, and would cost time.
        let noise = series.priors[0].map_or(0.0, |prior| (2.0 * prior.mean).exp());
        bends.filter(|bend| variance(bend.iter().copied()) * bend.len() as f64 > 0.3 * noise).collect()
    };
    Ok(Corrections {
        // Whole hundredths keep rounding errors out of the main run.
        levels: levels.iter().map(|level| (100.0 * level.clamp(-0.5, 0.5).ln_1p()).round() / 100.0).collect(),
        bends: design.series.iter().enumerate().map(of_series).collect(),
    })
}
