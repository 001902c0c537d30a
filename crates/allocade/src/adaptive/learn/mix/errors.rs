//! One outcome's sales as the levers' effects plus errors: the baseline, the controls and noise, all integrated out.

use crate::adaptive::learn::conditions::Course;
use crate::adaptive::learn::filter::{Filter, Means, Pulls, Step};
use crate::adaptive::learn::frame::log_factors;
use crate::adaptive::learn::panel::{Column, Panel, Regressor};
use crate::adaptive::learn::priors::{LANES, PASSING_KEEP, TREND_KEEP, VAGUE};
use crate::adaptive::learn::regression::Regression;
use crate::adaptive::learn::small_matrix::{add_to, dot};
use crate::statistics::{mean, weighted_mean};

/// An outcome's noise: a factor on the white noise that was first found, and variances in multiples of the result.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion {
    pub white: f64,
    pub wandering: f64,
    pub turning: f64,
    pub passing: f64,
}

/// One outcome, apart from its levers. Rows are latest first.
pub(super) struct Baseline<'a> {
    pub course: &'a Course,
    /// The sales less the fitted conditions, about `level`.
    pub sales: Vec<f64>,
    pub level: f64,
    pub mean_sales: f64,
    /// What a change in demand of 100% adds to sales.
    pub loads: Vec<f64>,
    /// The level comes first.
    pub columns: Vec<Vec<f64>>,
    pub variances: Vec<f64>,
    /// The logarithm of the factor on the levers' effects: if conditions add to them, and if they multiply them.
    log_factors: [Vec<f64>; 2],
}

impl<'a> Baseline<'a> {
    /// `cycles` are columns by period, for an outcome that has no others to share them with.
    pub fn new(panel: &Panel, course: &'a Course, cycles: &[(Column, f64)]) -> Self {
        let (track, rows) = (&course.track, 0..course.track.points.len());
        let is_condition =
            |index: usize| !panel.regressors[index].is_stand_in() && panel.regressors[index] != Regressor::Lag;
        let conditions: Vec<f64> = rows.clone().map(|row| course.terms(row, is_condition).clamp(-9.0, 9.0)).collect();
        let plain: Vec<f64> = course
            .levels
            .iter()
            .zip(&course.reported)
            .map(|(level, reported)| level.clamp(-9.0, 9.0).exp() * reported)
            .collect();
        let loads: Vec<f64> = plain.iter().zip(&conditions).map(|(plain, log)| plain * log.exp()).collect();
        let level = course.level().clamp(-9.0, 9.0).exp();
        let mut sales: Vec<f64> = rows
            .clone()
            .map(|row| track.points[row].sales - loads[row] + plain[row] - level * course.reported[row])
            .collect();
        // Controls may add to sales in proportion, where the first fit had them multiply.
        let curvature = rows.clone().map(|row| loads[row] - plain[row] * (1.0 + conditions[row]));
        let (mut columns, mut variances) =
            (vec![course.reported.clone(), curvature.collect()], vec![VAGUE * level * level, 0.5]);
        for index in (0..panel.regressors.len()).filter(|&index| !panel.regressors[index].is_stand_in()) {
            let column: Vec<f64> =
                track.columns[index].past.iter().zip(&loads).map(|(value, load)| value * load).collect();
            add_to(&mut sales, course.coefficients[index].mean - course.priors[index].mean, &column);
            columns.push(column);
            variances.push(course.priors[index].variance);
        }
        for (cycle, variance) in cycles {
            columns
                .push(track.points.iter().zip(&loads).map(|(point, load)| cycle.past[point.period] * load).collect());
            variances.push(*variance);
        }
        let price = rows.clone().map(|row| course.terms(row, |index| panel.regressors[index] == Regressor::Price));
        let mean_sales = mean(rows.map(|row| course.fitted[row] / course.reported[row])).unwrap_or(level);
        Self {
            course,
            sales,
            level,
            mean_sales,
            loads,
            columns,
            variances,
            log_factors: [price.collect(), log_factors(panel, course)],
        }
    }

    /// `multiplies` runs from 0 to 1.
    pub fn log_factors(&self, multiplies: f64) -> Vec<f64> {
        self.log_factors[0]
            .iter()
            .zip(&self.log_factors[1])
            .map(|(adds, whole)| adds + multiplies * (whole - adds))
            .collect()
    }

    /// The effect in the planned period of a lever that causes all of the sales of a typical one.
    pub fn whole_effect(&self, multiplies: f64) -> f64 {
        let typical = |multiplies: f64| mean(self.log_factors(multiplies)).unwrap_or(0.0);
        self.level * (typical(1.0) - typical(multiplies)).exp()
    }

    /// The factor on the levers' effects in the sales seen.
    pub fn factors(&self, multiplies: f64) -> Vec<f64> {
        self.log_factors(multiplies)
            .iter()
            .zip(&self.course.reported)
            .map(|(log, reported)| log.exp() * reported)
            .collect()
    }

    /// The variance of the white noise as a share of sales.
    pub fn relative_noise(&self, motion: Motion) -> f64 {
        motion.white * self.course.noise.relative_variance() * self.course.noise.dynamics.white
    }

    pub fn steps(&self, motion: Motion) -> Vec<Step> {
        let (noise, mut steps) = (self.relative_noise(motion), self.course.steps(&self.course.noise, 0.0));
        for (row, (step, point)) in steps.iter_mut().zip(&self.course.track.points).enumerate() {
            let (gap, is_first) = (point.gap.min(200.0), f64::from(row == 0));
            let keep = [TREND_KEEP.powf(gap), PASSING_KEEP.powf(gap)].map(|keep| keep * (1.0 - is_first));
            let trend = motion.turning / (1.0 - TREND_KEEP * TREND_KEEP);
            let shock = [
                motion.wandering * gap + is_first * trend * gap * gap,
                trend * (1.0 - keep[0] * keep[0]),
                motion.passing * (1.0 - keep[1] * keep[1]),
            ];
            let (reach, load) = ((1.0 - TREND_KEEP.powf(gap)) / (1.0 - TREND_KEEP), self.loads[row]);
            *step = Step {
                reach,
                keep,
                shock: shock.map(|shock| shock * noise),
                load: [load, 0.0, load],
                noise: step.noise * motion.white,
            };
        }
        self.course.events.iter().for_each(|event| event.apply(&mut steps));
        steps
    }
}

/// The inverse of the errors' covariance, as something to apply to columns.
pub(super) struct Precision {
    filter: Filter,
    /// What the baseline's regressors take away: the sum of these vectors' outer products.
    explained: Vec<Vec<f64>>,
    /// The level's posterior mean is the product of these with the errors; and its posterior variance.
    pub of_level: (Vec<f64>, f64),
    /// The rows observed, less the one that the level takes.
    pub count: f64,
}

impl Precision {
    pub fn new(baseline: &Baseline, motion: Motion) -> Self {
        let regression =
            Regression::new(Filter::new(baseline.steps(motion)), baseline.columns.clone(), &baseline.variances);
        let unwhitened =
            |white: &Vec<f64>| Vec::from_iter(regression.filter.scores(white).iter().map(|score| score.noise));
        let (covariance, mut of_level) = (regression.covariance(), vec![0.0; baseline.sales.len()]);
        regression
            .columns
            .iter()
            .zip(&covariance[0])
            .for_each(|(column, weight)| add_to(&mut of_level, *weight, column));
        Self {
            explained: regression.directions().iter().map(unwhitened).collect(),
            of_level: (unwhitened(&of_level), covariance[0][0].max(0.0)),
            count: regression.filter.observed.saturating_sub(1) as f64,
            filter: regression.filter,
        }
    }

    #[inline(always)]
    pub fn apply_to<const N: usize>(&self, columns: &[[f64; N]]) -> Vec<[f64; N]> {
        let (mut means, mut pulls, mut applied) =
            (Means::<N>::new(), Pulls::<N>::new(), Vec::with_capacity(columns.len()));
        for (row, values) in self.filter.rows.iter().zip(columns) {
            applied.push(means.whiten(row, values));
        }
        for (row, values) in self.filter.rows.iter().zip(&mut applied).rev() {
            *values = pulls.score(row, values);
        }
        for explained in &self.explained {
            let mut sums = [0.0; N];
            for (weight, values) in explained.iter().zip(columns) {
                (0..N).for_each(|lane| sums[lane] += weight * values[lane]);
            }
            for (weight, values) in explained.iter().zip(&mut applied) {
                (0..N).for_each(|lane| values[lane] -= weight * sums[lane]);
            }
        }
        applied
    }

    pub fn apply(&self, column: &[f64]) -> Vec<f64> {
        let mut white = [column.to_vec()];
        self.filter.whiten(&mut white);
        let mut applied: Vec<f64> = self.filter.scores(&white[0]).iter().map(|score| score.noise).collect();
        self.explained.iter().for_each(|explained| add_to(&mut applied, -dot(explained, column), explained));
        applied
    }
}

/// A block of columns, row by row.
pub(super) type Block = Vec<[f64; LANES]>;

impl Motion {
    /// The mean of several, each with its weight.
    pub fn average(motions: &[(Self, f64)]) -> Self {
        let of = |part: fn(&Self) -> f64| {
            weighted_mean(motions.iter().map(|(motion, weight)| (motion.white * part(motion), *weight))).unwrap_or(0.0)
        };
        let white = of(|_| 1.0);
        Self {
            white,
            wandering: of(|own| own.wandering) / white,
            turning: of(|own| own.turning) / white,
            passing: of(|own| own.passing) / white,
        }
    }
}
