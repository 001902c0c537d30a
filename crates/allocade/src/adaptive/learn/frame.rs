//! A unit's sales as a linear model around its first fit, with the curve left open.

use super::conditions::UnitFit;
use super::filter::Step;
use super::panel::Panel;
use super::priors::PASSING_KEEP;
use super::regressors::Regressor;
use crate::algebra::add_to;
use crate::statistics::mean;

pub(super) struct Frame {
    /// The level is zero in the planned period, so a curve's size is the one that holds there.
    pub steps: Vec<Step>,
    /// For each point, the factor that conditions put on the curve, against the planned period's.
    pub factors: Vec<f64>,
    /// The sales, with what the fitted conditions added to their priors put back for the filter to find again.
    pub sales: Vec<f64>,
    /// The conditions' effects, and the prior variances of their coefficients.
    pub columns: Vec<Vec<f64>>,
    pub variances: Vec<f64>,
}

/// The logarithm of the factor on the curve at each point, before late reports.
pub(super) fn log_factors(panel: &Panel, unit: &UnitFit) -> Vec<f64> {
    let is_condition =
        |index: usize| !panel.regressors[index].is_stand_in() && panel.regressors[index] != Regressor::Lag;
    let log = |row: usize| unit.demand.past[row] + unit.levels[row] - unit.level() + unit.terms(row, is_condition);
    (0..unit.levels.len()).map(|row| log(row).clamp(-12.0, 12.0)).collect()
}

/// For each point, the logarithm of the effect that the stand-ins found beyond what the other units suggest.
///
/// Small counts must not take their noise from it: rows that were low by chance would count for more, and so confirm it.
fn own_effects(panel: &Panel, unit: &UnitFit) -> Vec<f64> {
    let mut logs = vec![0.0; unit.fitted.len()];
    for index in (0..panel.regressors.len()).filter(|&index| panel.regressors[index].is_stand_in()) {
        let (found, prior) = (unit.coefficients[index], unit.priors[index]);
        add_to(&mut logs, found.mean - prior.mean, &unit.track.columns[index].past);
    }
    let centre = mean(logs.iter().copied()).unwrap_or(0.0);
    logs.iter().map(|log| (log - centre).clamp(-1.0, 1.0)).collect()
}

impl Frame {
    pub fn new(panel: &Panel, unit: &UnitFit) -> Self {
        let points = &unit.track.points;
        let mut departures: Vec<f64> = unit.levels.iter().map(|level| level - unit.level()).collect();
        let (mut columns, mut variances) = (Vec::new(), Vec::new());
        for index in (0..panel.regressors.len()).filter(|&index| !panel.regressors[index].is_stand_in()) {
            let (column, prior) = (&unit.track.columns[index], unit.priors[index]);
            add_to(&mut departures, unit.coefficients[index].mean - prior.mean, &column.past);
            columns.push(unit.loaded(column));
            variances.push(prior.variance);
        }
        // What is left in the planned period of the latest passing demand belongs to the level there.
        let mut steps = unit.eventful_steps(&unit.noise, 0.0);
        if panel.has_counts {
            let scatter = unit.noise.scatter();
            for ((step, fitted), own) in steps.iter_mut().zip(&unit.fitted).zip(own_effects(panel, unit)) {
                step.noise *= scatter.variance(fitted * (-own).exp()) / scatter.variance(*fitted);
            }
        }
        if let Some(first) = steps.first_mut().filter(|first| first.shock[1] > 0.0) {
            variances.push(std::mem::take(&mut first.shock[1]));
            let (ahead, mut left) = (PASSING_KEEP.powf(points[0].gap.min(60.0)), 1.0);
            let share = |(row, step): (usize, &Step)| {
                // Subnormal numbers are slow.
                left *= if row == 0 { 1.0 } else { f64::from(left >= 1e-9) * step.keep[0] };
                step.load[0] * (left - ahead)
            };
            columns.push(steps.iter().enumerate().map(share).collect());
        }
        Self {
            factors: log_factors(panel, unit)
                .iter()
                .zip(&unit.reported)
                .map(|(log, reported)| log.exp() * reported)
                .collect(),
            sales: points
                .iter()
                .zip(&unit.fitted)
                .zip(departures)
                .map(|((point, fitted), log)| point.sales + fitted * log)
                .collect(),
            steps,
            columns,
            variances,
        }
    }
}
