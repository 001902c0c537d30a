//! Each outcome's sales as a linear model around its first fit, and the series of the baseline that they make.
//!
//! With several outcomes, their weighted mean is a series of its own. It has all that they share, and each outcome's
//! series has its departures from that mean.

use super::baseline::Series;
use crate::adaptive::learn::conditions::{Conditions, UnitFit};
use crate::adaptive::learn::events::Event;
use crate::adaptive::learn::panel::Panel;
use crate::adaptive::learn::priors::{EVENT_VARIANCE, PART_SIZES, POOLED_PARTS, coefficient_prior};
use crate::adaptive::learn::regression::Normal;
use crate::adaptive::learn::regressors::Regressor;
use crate::algebra::add_to;
use crate::statistics::{canonical, mean, median};

/// Its lists have a row for each period and one for the planned period, with zeros where it was not observed.
pub(super) struct Outcome<'a> {
    pub unit: &'a UnitFit,
    /// The sales less the first fit's baseline, as a share of the fitted sales.
    pub rest: Vec<f64>,
    /// The logarithm of that baseline against the planned period's, without the shared demand if there are others.
    pub baseline: Vec<f64>,
    /// The share of the fitted sales that a lever of size 1 causes: if it adds to the baseline, and if it multiplies it.
    pub factors: [Vec<f32>; 2],
    /// Its weight in the mean of all outcomes in each row, and on average.
    pub weights: Vec<f64>,
    pub weight: f64,
    /// For each of its points, the logarithm of the first fit's factor on sales from the price, and from all conditions.
    log_factors: [Vec<f64>; 2],
    /// The logarithm of the baseline in the planned period.
    log_level: f64,
    /// The variance of each row's noise.
    noise: Vec<f64>,
}

/// Spend that moved together is left to the sampler.
fn is_condition(regressor: Regressor) -> bool {
    !regressor.is_stand_in() && regressor != Regressor::Budget
}

/// Values for a unit's points, put in the rows of their periods.
pub(super) fn by_period(panel: &Panel, unit: &UnitFit, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut rows = vec![0.0; panel.timeline.times.len() + 1];
    unit.track.points.iter().enumerate().for_each(|(row, point)| rows[point.period] = value(row));
    rows
}

impl<'a> Outcome<'a> {
    fn new(panel: &Panel, unit: &'a UnitFit, correction: f64) -> Self {
        let (points, steps, regressor) =
            (&unit.track.points, unit.eventful_steps(&unit.noise, 0.0), |at: usize| panel.regressors[at]);
        let own = |row: usize| unit.levels[row] - unit.level();
        let whole = |row: usize| {
            let conditions =
                unit.terms(row, |index| is_condition(regressor(index)) && regressor(index) != Regressor::Lag);
            (unit.demand.past[row] + own(row) + conditions).clamp(-9.0, 9.0)
        };
        let of_price = |row: usize| unit.terms(row, |index| regressor(index).is_price());
        let mut outcome = Self {
            unit,
            rest: Vec::new(),
            baseline: by_period(panel, unit, |row| {
                own(row) + f64::from(panel.members.len() == 1) * unit.demand.past[row]
            }),
            factors: Default::default(),
            weights: Vec::new(),
            weight: 1.0,
            log_level: (unit.level() + correction).clamp(-9.0, 9.0),
            log_factors: [(0..points.len()).map(of_price).collect(), (0..points.len()).map(whole).collect()],
            noise: by_period(panel, unit, |row| steps[row].noise / unit.fitted[row].powi(2)),
        };
        outcome.noise.iter_mut().filter(|noise| **noise == 0.0).for_each(|noise| *noise = f64::INFINITY);
        for index in (0..panel.regressors.len()).filter(|&index| is_condition(regressor(index))) {
            let column = by_period(panel, unit, |row| unit.track.columns[index].past[row]);
            add_to(&mut outcome.baseline, unit.coefficients[index].mean - unit.priors[index].mean, &column);
        }
        let share = |multiplies: f64| {
            let (whole, logs) = (outcome.whole_effect(multiplies), outcome.log_factors(multiplies));
            let share = |row: usize| whole * logs[row].exp() * unit.reported[row] / unit.fitted[row];
            by_period(panel, unit, |row| if steps[row].noise.is_finite() { share(row) } else { 0.0 })
        };
        let [added, multiplied] = [0.0, 1.0].map(share);
        let seen = by_period(panel, unit, |row| {
            f64::from(steps[row].noise.is_finite()) * points[row].sales / unit.fitted[row]
        });
        outcome.rest = seen.iter().zip(&multiplied).map(|(seen, baseline)| canonical(seen - baseline)).collect();
        outcome.factors = [added, multiplied].map(|shares| shares.iter().map(|&share| share as f32).collect());
        outcome
    }

    /// `corrections` has what to add to the logarithm of each one's baseline, or nothing.
    pub fn all(panel: &Panel, unit_fits: &[&'a UnitFit], corrections: &[f64]) -> Vec<Self> {
        let mut outcomes: Vec<Self> = unit_fits
            .iter()
            .zip(corrections.iter().chain(std::iter::repeat(&0.0)))
            .map(|(unit, &by)| Self::new(panel, unit, by))
            .collect();
        let totals = precisions(&outcomes);
        for outcome in &mut outcomes {
            outcome.weights =
                outcome.noise.iter().zip(&totals).map(|(noise, total)| noise.recip() / total.max(1e-300)).collect();
            outcome.weight = mean(outcome.weights.iter().copied().filter(|&weight| weight > 0.0)).unwrap_or(0.0);
        }
        outcomes
    }

    /// For each point, the logarithm of the factor on the levers' effects against the planned period's. `multiplies` is
    /// the chance that demand multiplies them.
    pub fn log_factors(&self, multiplies: f64) -> Vec<f64> {
        self.log_factors[0]
            .iter()
            .zip(&self.log_factors[1])
            .map(|(adds, whole)| adds + multiplies * (whole - adds))
            .collect()
    }

    /// The effect in the planned period of a lever of size 1, which causes all of the sales of a typical one.
    pub fn whole_effect(&self, multiplies: f64) -> f64 {
        let typical = |multiplies: f64| mean(self.log_factors(multiplies).into_iter().map(f64::exp)).unwrap_or(1.0);
        self.log_level.exp() * typical(1.0) / typical(multiplies)
    }

    /// The sales of a typical period.
    pub fn typical_sales(&self) -> f64 {
        let factor = mean(self.log_factors[1].iter().map(|log| log.exp())).unwrap_or(1.0);
        self.unit.track.scale * self.whole_effect(1.0) * factor
    }

    pub fn precisions(&self) -> impl Iterator<Item = f64> {
        self.noise.iter().map(|noise| noise.recip())
    }

    /// The variance of a usual row's noise, as the first fit has it.
    pub fn usual_noise(&self) -> f64 {
        usual(&self.noise)
    }

    pub fn series(&self, panel: &Panel, conditions: &Conditions) -> Series {
        let unit = self.unit;
        let mut series = if panel.members.len() == 1 {
            with_cycles(panel, conditions, &self.noise, self.usual_noise() / unit.noise.dynamics.white)
        } else {
            // The first fit pooled these parts over the outcomes, which the sampler does not.
            let (passing, drift) = unit.noise.motion();
            let about = |variance: f64| {
                Some(Normal { mean: 0.5 * (variance + 1e-3 * self.usual_noise()).ln(), variance: POOLED_PARTS.powi(2) })
            };
            Series {
                priors: [about(self.usual_noise()), about(drift), None, about(passing)],
                ..plain(panel, &self.noise)
            }
        };
        for index in (0..panel.regressors.len()).filter(|&index| is_condition(panel.regressors[index])) {
            series.columns.push(by_period(panel, unit, |row| unit.track.columns[index].past[row]));
            series.variances.push(unit.priors[index].variance);
        }
        for event in &unit.events {
            // The points run back in time.
            if let Event::Jump(row) = *event {
                series.jumps[unit.track.points[row - 1].period] = EVENT_VARIANCE;
            }
        }
        series
    }
}

fn usual(noise: &[f64]) -> f64 {
    median(noise.iter().copied().filter(|noise| noise.is_finite())).unwrap_or(0.02)
}

fn precisions(outcomes: &[Outcome]) -> Vec<f64> {
    (0..outcomes[0].noise.len()).map(|row| outcomes.iter().map(|outcome| outcome.noise[row].recip()).sum()).collect()
}

fn plain(panel: &Panel, noise: &[f64]) -> Series {
    let times = Vec::from_iter([-1000].iter().chain(&panel.timeline.times).chain([&panel.timeline.planned]));
    let usual = usual(noise);
    Series {
        gaps: times.windows(2).map(|pair| (pair[1] - pair[0]).min(1000) as i32).collect(),
        shapes: noise.iter().map(|noise| canonical(noise / usual)).collect(),
        jumps: vec![0.0; noise.len()],
        ..Series::default()
    }
}

/// A series with all parts, whose changes have about this variance, and with the cycles and peaks of demand.
fn with_cycles(panel: &Panel, conditions: &Conditions, noise: &[f64], variance: f64) -> Series {
    let priors = PART_SIZES.map(|size| Some(Normal { mean: size.mean + 0.5 * canonical(variance).ln(), ..size }));
    let (cycles, waves) = conditions.demand.series.cycles(&panel.timeline);
    let (columns, variances) = cycles.into_iter().unzip();
    Series { priors, columns, variances, waves, ..plain(panel, noise) }
}

/// The series of the outcomes' mean, and its values where the first fit is right.
pub(super) fn shared(panel: &Panel, conditions: &Conditions, outcomes: &[Outcome]) -> (Series, Vec<f64>) {
    let (demand, own) = (&conditions.demand.series, Vec::from_iter(precisions(outcomes).into_iter().map(f64::recip)));
    let mut noise = Vec::from_iter(own.iter().map(|own| own + demand.passing_variance()));
    demand.outliers().for_each(|row| noise[row] = f64::INFINITY);
    let mut series = with_cycles(panel, conditions, &noise, usual(&noise));
    demand.jumps().for_each(|row| series.jumps[row] = EVENT_VARIANCE);
    // What moves in all outcomes at once may have been put down to demand by the first fit, or the other way round.
    for (index, &regressor) in panel.regressors.iter().enumerate() {
        if matches!(regressor, Regressor::Control { .. } | Regressor::Price | Regressor::Pacing) {
            let mut column = vec![0.0; noise.len()];
            for Outcome { unit, weights, .. } in outcomes {
                let own = by_period(panel, unit, |row| unit.track.columns[index].past[row]);
                column.iter_mut().zip(own).zip(weights).for_each(|((sum, own), weight)| *sum += weight * own);
            }
            series.columns.push(column);
            series.variances.push(coefficient_prior(regressor, 1).mean.variance);
        }
    }
    (series, demand.values.iter().map(|value| value - demand.outlook[0]).chain([0.0]).collect())
}
