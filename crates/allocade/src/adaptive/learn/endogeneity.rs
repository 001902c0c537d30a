//! The prior on how much of sales went with a lever's unplanned spend without being caused by it.
//!
//! Suppose that spend rose by `φ` percent with each percent of demand. With `r` the correlation of the two, and
//! `t = r / √(1 − r²)`, sales then seem to have an elasticity of `t / ratio`, where `ratio` is the size of the spend's
//! changes over that of the noise that is left. And `φ = ratio · t / (1 + t²)`, so a prior on `φ` gives one on the bias.

use super::conditions::UnitFit;
use super::events::Event;
use super::filter::Filter;
use super::panel::{Panel, Spending};
use super::priors::{
    CONFOUNDED, Choice, FOLLOWING, FOLLOWS_HIDDEN_ALONE, FOLLOWS_HIDDEN_TOO, FOLLOWS_VISIBLE, MOSTLY_UNPLANNED,
    NEGLIGIBLE, SPIKE_ODDS, VAGUE,
};
use super::regression::Normal;
use super::regressors::Regressor;
use crate::algebra::dot;
use crate::statistics::{canonical, mean, weighted_mean};

/// The grid of `t` runs up from the first by steps of the second. Each bias is normal, and reaches to its neighbours.
const LEAST: f64 = 0.05;
const FACTOR: f64 = 1.5;
const STEPS: i32 = 15;
const REACH: f64 = 0.2;

/// A lever's unplanned spend as it would move the unit's sales at a bias of 1, against the planned period's.
pub(super) fn column(panel: &Panel, unit: &UnitFit, channel: usize) -> Vec<f64> {
    let (unplanned, slope) = (&unit.track.levers[channel].unplanned, unit.slope(panel, channel).clamp(1e-3, 1.0));
    // Demand moves sales by an exponential. This line follows it as far as the first fit suggests.
    let line = |value: &f64| -(slope * (unplanned.ahead - value)).exp_m1() / slope;
    let mut column = Vec::from_iter(unplanned.values.iter().map(line));
    column.resize(unit.fitted.len(), 0.0);
    column
}

fn ratio(unit_fits: &[UnitFit], channel: usize) -> Option<f64> {
    let (mut squares, mut count) = (0.0, 0);
    for unit in unit_fits.iter().filter(|unit| unit.track.has_sales) {
        let values = &unit.track.levers[channel].unplanned.values;
        if !values.is_empty() {
            let mut white = [Vec::from_iter(values.iter().zip(&unit.fitted).map(|(value, fitted)| value * fitted))];
            Filter::new(unit.eventful_steps(&unit.noise, VAGUE)).whiten(&mut white);
            squares += dot(&white[0], &white[0]);
            count += values.iter().filter(|&&value| value != 0.0).count();
        }
    }
    (count > 0 && squares > 0.0).then(|| canonical((squares / count as f64).sqrt()))
}

/// The likelihood of `φ` in how spend changed with the demand that shows: the shared demand, cycles and odd periods.
fn visible_evidence(panel: &Panel, unit_fits: &[UnitFit], channel: usize) -> impl Fn(f64) -> f64 + use<> {
    let is_demand = |index: usize| matches!(panel.regressors[index], Regressor::Season | Regressor::Phase(_));
    let (mut of_spend, mut of_demand) = (Vec::new(), Vec::new());
    for unit in unit_fits {
        let values = &unit.track.levers[channel].unplanned.values;
        let visible = |row: usize| {
            let odd =
                unit.events.contains(&Event::Outlier(row)).then(|| unit.track.points[row].sales / unit.fitted[row]);
            unit.demand.past[row] + unit.terms(row, is_demand) + odd.map_or(0.0, |odd| odd.clamp(0.5, 2.0).ln())
        };
        for row in (1..values.len()).filter(|&row| values[row] != 0.0 && values[row - 1] != 0.0) {
            of_spend.push(values[row] - values[row - 1]);
            of_demand.push(visible(row) - visible(row - 1));
        }
    }
    let (count, squares) = (of_spend.len().max(1) as f64, dot(&of_demand, &of_demand) + 1e-9);
    let (slope, variance) = (dot(&of_spend, &of_demand) / squares, dot(&of_spend, &of_spend) / count / squares + 1e-9);
    // The shared demand is itself measured with noise, which flattens the slope.
    let noise = mean(unit_fits.iter().map(|unit| unit.noise.relative_variance())).unwrap_or(0.0);
    let error = if unit_fits.len() > 1 { 2.0 * noise / unit_fits.len() as f64 } else { 0.0 };
    let reliability = (1.0 - error * count / squares).max(0.0);
    move |following| {
        let expected = reliability * following;
        let variance = variance + (reliability * (0.1 + 0.25 * following)).powi(2);
        // Student's tails keep any slope possible.
        (1.0 + (slope - expected).powi(2) / variance / 6.0).powf(-3.5) / variance.sqrt()
    }
}

/// The biases that a channel's elasticity may have, with their chances. None at all comes first, and the rest rise.
pub(super) fn prior(panel: &Panel, unit_fits: &[UnitFit], channel: usize) -> Vec<Choice<Normal>> {
    let mut choices = vec![Choice { chance: 1.0, value: Normal::default() }];
    let Some(ratio) = ratio(unit_fits, channel) else { return choices };
    let evidence = visible_evidence(panel, unit_fits, channel);
    let (ignores, follows) = ((1.0 - FOLLOWS_VISIBLE) * evidence(0.0), |rate: f64| FOLLOWS_VISIBLE * evidence(rate));
    let deviation = FOLLOWING.variance.sqrt();
    let on_average = mean([-1.3, -0.5, 0.0, 0.5, 1.3].map(|z| follows((FOLLOWING.mean + z * deviation).exp())));
    choices[0].chance = ignores * (1.0 - FOLLOWS_HIDDEN_ALONE) + on_average.unwrap_or(0.0) * (1.0 - FOLLOWS_HIDDEN_TOO);
    let has_events = panel.regressors.iter().any(|own| matches!(own, Regressor::Control { is_event: true, .. }));
    let odds = if panel.find(Regressor::Spike).is_some() && !has_events { SPIKE_ODDS } else { 1.0 };
    for t in (0..STEPS).map(|step| LEAST * FACTOR.powi(step)) {
        let (bias, following) = (t / ratio, ratio * t / (1.0 + t * t));
        let density = (-0.5 * ((following.ln() - FOLLOWING.mean) / deviation).powi(2)).exp()
            / (std::f64::consts::TAU.sqrt() * deviation);
        // Spend that tracks demand closely is rarer than spend that leans on it.
        let weight = odds * density * FACTOR.ln() * (1.0 + t * t).powf(-0.4);
        let chance = weight * (ignores * FOLLOWS_HIDDEN_ALONE + follows(following) * FOLLOWS_HIDDEN_TOO);
        choices.push(Choice { chance, value: Normal { mean: bias, variance: (REACH * bias).powi(2) } });
    }
    let total: f64 = choices.iter().map(|choice| choice.chance).sum();
    choices.iter_mut().for_each(|choice| choice.chance = canonical(choice.chance / total));
    choices.retain(|choice| choice.value.mean == 0.0 || choice.chance > 0.1 * NEGLIGIBLE);
    choices
}

/// The chance that such spend bends and lingers in sales just as an effect would, and the logarithm of its elasticity.
///
/// A bias is a straight line, and demand need not be. Without this, a long history that the line fits a little worse than
/// a curve would prove any return at all. It is ruled out by spend that was planned or switched off.
pub(super) fn confounding<'a>(biases: &[Choice<Normal>], levers: impl Iterator<Item = &'a Spending>) -> Choice<Normal> {
    let unplanned = levers.map(|lever| mean(lever.unplanned.values.iter().map(|&value| f64::from(value != 0.0))));
    let is_open = mean(unplanned.map(|share| share.unwrap_or(0.0))) > Some(MOSTLY_UNPLANNED);
    let logs = || biases[1..].iter().map(|bias| (bias.value.mean.ln(), bias.chance));
    let centre = weighted_mean(logs()).unwrap_or(0.0);
    let spread = weighted_mean(logs().map(|(log, chance)| ((log - centre).powi(2), chance))).unwrap_or(0.0);
    Choice {
        chance: f64::from(is_open) * CONFOUNDED * logs().map(|(_, chance)| chance).sum::<f64>(),
        value: Normal { mean: canonical(centre), variance: canonical(spread + REACH * REACH) },
    }
}
