//! Finds how large the outcomes' noise is and how it moves, given a rough idea of the levers' effects.

use rayon::prelude::*;

use super::errors::{Baseline, Motion};
use crate::adaptive::learn::filter::Filter;
use crate::adaptive::learn::priors::{FIRST_NOISE_WORTH, LEAST_NOISE, MULTIPLIES, PASSING, TURNING, WANDERING};
use crate::adaptive::learn::regression::Regression;
use crate::adaptive::learn::small_matrix::add_to;
use crate::statistics::normalise_logs;

/// What is known of the levers' effects on one outcome.
#[derive(Debug, Clone, Default)]
pub(super) struct Sketch {
    /// Each lever's expected effect before the factor of the conditions, and the variance of a factor on it.
    pub effects: Vec<(Vec<f64>, f64)>,
    /// What else is taken out of the sales, such as the shared demand.
    pub known: Vec<f64>,
}

/// The log likelihood with the noise's size integrated out, and that size.
fn weigh(baseline: &Baseline, sketch: &Sketch, motion: Motion, multiplies: f64) -> (f64, Motion) {
    let (factors, mut sales) = (baseline.factors(multiplies), baseline.sales.clone());
    let (mut columns, mut variances) = (baseline.columns.clone(), baseline.variances.clone());
    add_to(&mut sales, -1.0, &sketch.known);
    for (effect, variance) in &sketch.effects {
        let column: Vec<f64> = effect.iter().zip(&factors).map(|(effect, factor)| effect * factor).collect();
        add_to(&mut sales, -1.0, &column);
        if *variance > 0.0 {
            columns.push(column);
            variances.push(*variance);
        }
    }
    let (regression, fit) = Regression::fit(Filter::new(baseline.steps(motion)), &columns, &variances, &sales);
    let (count, misfit) =
        (regression.filter.observed.saturating_sub(1) as f64 + FIRST_NOISE_WORTH, FIRST_NOISE_WORTH + fit.misfit);
    let least = LEAST_NOISE * LEAST_NOISE / baseline.relative_noise(Motion { white: 1.0, ..motion });
    (
        -0.5 * (regression.log_determinant(&variances) + count * misfit.ln()),
        Motion { white: (motion.white * misfit / count).max(least), ..motion },
    )
}

/// Each outcome's motion. All move in the same way, each at its own size. `earlier` has the sizes to start from.
pub(super) fn motions(baselines: &[Baseline], sketches: &[Sketch], earlier: &[Motion], multiplies: f64) -> Vec<Motion> {
    let place = usize::from(baselines.len() > 1);
    let pairs = WANDERING.iter().flat_map(|wandering| TURNING.iter().map(move |turning| (wandering, turning)));
    let kinds = pairs.flat_map(|(a, b)| {
        PASSING.iter().map(move |c| ([a.0, b.0, c.0].map(|size| size * size), a.1[place] * b.1[place] * c.1[place]))
    });
    let kinds: Vec<([f64; 3], f64)> = kinds.filter(|kind| kind.1 > 0.0).collect();
    // The changes between periods keep their size, whatever the kind.
    let changes = |motion: &Motion| 1.0 + 0.5 * motion.wandering + 0.4 * motion.passing;
    let of_outcome = |((baseline, sketch), earlier): ((&Baseline, &Sketch), &Motion)| {
        let of_kind = |&([wandering, turning, passing], _): &([f64; 3], f64)| {
            let kind = Motion { white: 1.0, wandering, turning, passing };
            weigh(
                baseline,
                sketch,
                Motion { white: earlier.white * changes(earlier) / changes(&kind), ..kind },
                multiplies,
            )
        };
        Vec::from_iter(kinds.iter().map(of_kind))
    };
    let weighed: Vec<Vec<(f64, Motion)>> = baselines.par_iter().zip(sketches).zip(earlier).map(of_outcome).collect();
    let mut chances: Vec<f64> =
        (0..kinds.len()).map(|kind| kinds[kind].1.ln() + weighed.iter().map(|own| own[kind].0).sum::<f64>()).collect();
    normalise_logs(&mut chances);
    weighed
        .iter()
        .map(|own| Motion::average(&Vec::from_iter(own.iter().zip(&chances).map(|(own, &chance)| (own.1, chance)))))
        .collect()
}

/// The chance that the conditions multiply the levers' effects.
pub(super) fn multiplies(baselines: &[Baseline], sketches: &[Sketch], motions: &[Motion]) -> f64 {
    let evidence = |((baseline, sketch), &motion): ((&Baseline, &Sketch), &Motion)| {
        weigh(baseline, sketch, motion, 1.0).0 - weigh(baseline, sketch, motion, 0.0).0
    };
    let evidence: Vec<f64> = baselines.par_iter().zip(sketches).zip(motions).map(evidence).collect();
    1.0 / (1.0 + (1.0 / MULTIPLIES - 1.0) * (-evidence.iter().sum::<f64>()).exp())
}
