//! Sums over units, with the doubt that the units share.
//!
//! If the portfolio is of another kind than it seems, all units' curves are wrong together, and their errors do not
//! average out.

use rayon::prelude::*;

use super::belief::{Belief, Moments};
use super::lanes::{dot, each};
use super::learn::Kind;
use super::shapes::{PerShape, Row, SHAPES};

/// A unit's term: its belief, the factors of a quantity that is linear in the states, and its weight in the sum.
pub(super) type Term<'a> = (&'a Belief, Row, f64);

/// The term's expected value under each kind of portfolio.
fn by_kind((belief, row, weight): &Term<'_>, kinds: &[Kind]) -> Vec<f64> {
    let (mut chances, mut values) = ([0.0; SHAPES], [0.0; SHAPES]);
    for f in belief.bank.iter() {
        chances = each(|s| chances[s] + f.weight[s]);
        let means = f.means(row);
        values = each(|s| values[s] + f.weight[s] * means[s]);
    }
    let expected = |kind: &Kind| {
        let prior = kind.prior(&belief.standing);
        let ratios: PerShape = each(|s| prior[s] / belief.shape_prior[s].max(1e-12));
        weight * belief.size() * f64::from(dot(&values, &ratios) / dot(&chances, &ratios).max(1e-30))
    };
    kinds.iter().map(expected).collect()
}

fn variance(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / values.len() as f64
}

/// The sum of the terms of units `0..count`. `kinds` are equally likely draws from the posterior.
///
/// Each term is off by a further share `misfit`. These errors may be shared or independent; the wider case counts.
pub(super) fn total<'a>(
    count: usize,
    kinds: &[Kind],
    misfit: f64,
    term: impl Fn(usize) -> Option<Term<'a>> + Sync,
) -> Moments {
    let part = |term: Term<'_>| (term.0.of_row(&term.1).times(term.2), by_kind(&term, kinds));
    let parts: Vec<(Moments, Vec<f64>)> = (0..count).into_par_iter().filter_map(|unit| term(unit).map(part)).collect();
    let (mut sum, mut separate, mut squares, mut sums) = (Moments::default(), 0.0, 0.0, vec![0.0; kinds.len()]);
    for (moments, values) in parts {
        sum = Moments { mean: sum.mean + moments.mean, variance: sum.variance + moments.variance };
        squares += moments.mean * moments.mean;
        separate += variance(&values);
        sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += value);
    }
    let misfit = misfit * misfit * (sum.mean * sum.mean).max(squares);
    Moments { variance: sum.variance + (variance(&sums) - separate).max(0.0) + misfit, ..sum }
}
