//! One series of the baseline, in logarithms: a level, a trend, shocks that pass, regressors and noise.
//!
//! Given its variances it is linear and normal, so the filter integrates it out while the effects are drawn.

use rand_distr::{ChiSquared, Distribution};

use super::candidates::{Block, SLOTS, Slots};
use super::draw::{self, Rng};
use crate::adaptive::learn::filter::{Filter, Means, Step};
use crate::adaptive::learn::priors::{LEAST_NOISE, NOISE_FREEDOM, SEASON_SCALES, SHOCK_FREEDOM, VAGUE};
use crate::adaptive::learn::regression::{Normal, Regression};
use crate::adaptive::simd::{each, vectorised};
use crate::algebra::{add_to, dot};

/// The noise, the level's drift, the turns of the trend, and the shocks that pass.
pub(super) const PARTS: usize = 4;

/// What is known of a series before sampling. It has a row for each period, and one for the planned period.
#[derive(Debug, Clone, Default)]
pub(super) struct Series {
    /// Each row's distance from the one before.
    pub gaps: Vec<i32>,
    /// Each row's noise variance against a usual one's. Infinite where nothing was observed.
    pub shapes: Vec<f64>,
    /// The variance of a jump in the level on the step to each row.
    pub jumps: Vec<f64>,
    /// Regressors with the prior variances of their coefficients. The first `waves` make the yearly season.
    pub columns: Vec<Vec<f64>>,
    pub variances: Vec<f64>,
    pub waves: usize,
    /// The prior of the logarithm of each part's standard deviation, if it has that part.
    pub priors: [Option<Normal>; PARTS],
}

/// The factors on a row's variances, which make its noise and its shocks Student's.
#[derive(Clone, Copy)]
struct Tails {
    noise: f64,
    level: f64,
    passing: f64,
}

/// Draws such a factor anew, given a value and the variance that it had under the old one.
fn renew_tail(factor: &mut f64, (value, variance): (f64, f64), freedom: f64, rng: &mut Rng) {
    if let (true, Ok(squares)) = (variance.is_normal(), ChiSquared::new(freedom + 1.0)) {
        *factor = (freedom + value * value * *factor / variance) / squares.sample(rng);
    }
}

impl Series {
    fn filter(&self, logs: [f64; PARTS], tails: &[Tails]) -> Filter {
        let [white, drift, turning, passing] = logs.map(|log| (2.0 * log).exp());
        let step = |(row, &gap): (usize, &i32)| {
            let Tails { noise, level, passing: shock } = tails[row];
            let level = if row == 0 { VAGUE } else { drift * f64::from(gap) * level + self.jumps[row] };
            Step::with_trend(gap, [level, turning, passing * shock], white * self.shapes[row] * noise)
        };
        Filter::new(self.gaps.iter().enumerate().map(step))
    }

    fn variances(&self, season: usize) -> Vec<f64> {
        let factor = |index: usize| if index < self.waves { SEASON_SCALES[season].powi(2) } else { 1.0 };
        self.variances.iter().enumerate().map(|(index, variance)| variance * factor(index)).collect()
    }
}

/// A chain's present variances of one series, and the means to judge any values by them.
#[derive(Clone)]
pub(super) struct Baseline<'a> {
    series: &'a Series,
    logs: [f64; PARTS],
    tails: Vec<Tails>,
    /// An index in [`SEASON_SCALES`].
    season: usize,
    regression: Regression,
    directions: Vec<Vec<f64>>,
}

/// One list of values as standardised surprises, and the same less what the regressors explain.
pub(super) struct Residualised {
    white: Vec<f64>,
    rest: Vec<f64>,
}

impl Residualised {
    /// Their product under the inverse of the series' covariance.
    #[inline(always)]
    pub fn with(&self, other: &Self) -> f64 {
        dot(&self.white, &other.rest)
    }
}

/// A block's columns as standardised surprises, and what the regressors explain of them.
pub(super) struct Whitened {
    rows: Block,
    explained: Block,
}

impl Whitened {
    /// Each column's product with other values.
    #[inline(always)]
    pub fn with(&self, other: &Residualised) -> Slots {
        self.times(&other.rest)
    }

    #[inline(always)]
    fn times(&self, residuals: &[f64]) -> Slots {
        let mut sums = [0.0; SLOTS];
        for (row, &residual) in self.rows.iter().zip(residuals) {
            sums = each(|slot| sums[slot] + row[slot] * residual as f32);
        }
        sums
    }

    /// Each column's product with the one in this slot, or with itself.
    #[inline(always)]
    pub fn with_slot(&self, other: Option<usize>) -> Slots {
        let mut sums = [0.0; SLOTS];
        for (rows, sign) in [(&self.rows, 1.0), (&self.explained, -1.0)] {
            for row in rows {
                let other = other.map_or(*row, |other| [row[other]; SLOTS]);
                sums = each(|slot| sums[slot] + sign * row[slot] * other[slot]);
            }
        }
        sums
    }
}

fn log_likelihood(filter: &Filter, values: &[f64]) -> f64 {
    let mut white = [values.to_vec()];
    filter.whiten(&mut white);
    -0.5 * (filter.log_determinant + dot(&white[0], &white[0]))
}

impl<'a> Baseline<'a> {
    /// The variances start about their priors' centres.
    pub fn new(series: &'a Series, rng: &mut Rng) -> Self {
        let mut start = |prior: Normal| prior.mean + 0.5 * prior.variance.sqrt() * draw::standard(rng);
        let logs = series.priors.map(|prior| prior.map_or(f64::NEG_INFINITY, &mut start));
        let (tails, season) =
            (vec![Tails { noise: 1.0, level: 1.0, passing: 1.0 }; series.gaps.len()], SEASON_SCALES.len() / 2);
        let regression =
            Regression::new(series.filter(logs, &tails), series.columns.clone(), &series.variances(season));
        Self { series, logs, tails, season, directions: regression.directions(), regression }
    }

    /// The variance of a usual row's noise, as a normal one with the same 90% interval would have it.
    pub fn noise(&self) -> f64 {
        (2.0 * self.logs[0]).exp() * (1.0 + 0.93 / NOISE_FREEDOM).powi(2)
    }

    /// The logarithm of the determinant of the series' covariance.
    pub fn log_determinant(&self) -> f64 {
        self.regression.log_determinant(&self.series.variances(self.season))
    }

    /// Several lists go through the filter about as quickly as one.
    pub fn residualise<const N: usize>(&self, mut lists: [Vec<f64>; N]) -> [Residualised; N] {
        vectorised!({
            self.regression.filter.whiten(&mut lists);
            let mut all = lists.map(|white| Residualised { rest: white.clone(), white });
            for Residualised { white, rest } in &mut all {
                for direction in &self.directions {
                    add_to(rest, -dot(direction, white), direction);
                }
            }
            all
        })
    }

    /// Values times the inverse of the series' covariance.
    pub fn precision_times(&self, values: Vec<f64>) -> impl Iterator<Item = f64> {
        let [residuals] = self.residualise([values]);
        self.regression.filter.scores(&residuals.rest).into_iter().map(|score| score.noise)
    }

    pub fn whiten(&self, mut rows: Block) -> Whitened {
        vectorised!({
            let mut means = Means::<SLOTS, f32>::new();
            for (row, values) in self.regression.filter.rows.iter().zip(&mut rows) {
                *values = means.whiten(row, values);
            }
            let mut whitened = Whitened { rows, explained: Vec::with_capacity(self.directions.len()) };
            for direction in &self.directions {
                whitened.explained.push(whitened.times(direction));
            }
            whitened
        })
    }

    /// Draws the coefficients, the variances and the path anew. Returns the path's value in the planned period.
    pub fn draw(&mut self, mut values: Vec<f64>, sweep: usize, rng: &mut Rng) -> f64 {
        let series = self.series;
        let mut white = [values.clone()];
        self.regression.filter.whiten(&mut white);
        if series.waves > 0 {
            let (other, now) = (draw::index(SEASON_SCALES.iter().map(|_| 1.0), rng), self.season);
            let [proposed, present] =
                [other, now].map(|season| self.regression.evidence(&white[0], &series.variances(season)));
            self.season = if draw::accepts(proposed - present, rng) { other } else { now };
        }
        let variances = series.variances(self.season);
        let coefficients = self.regression.draw(&white[0], &variances, || draw::standard(rng));
        series.columns.iter().zip(coefficients).for_each(|(column, value)| add_to(&mut values, -value, column));

        let mut filter = self.regression.filter.clone();
        let (mut present, least) = (log_likelihood(&filter, &values), (0.3 * LEAST_NOISE).ln());
        // The parts take turns: one a sweep in a region, and two where there is a trend as well.
        let parts =
            Vec::from_iter(series.priors.iter().enumerate().filter_map(|(part, prior)| Some((part, (*prior)?))));
        let count = parts.len() / 2;
        for (part, prior) in (count * sweep..count * (sweep + 1)).map(|turn| parts[turn % parts.len()]) {
            let mut logs = self.logs;
            logs[part] += draw::standard(rng) * if part == 0 { 0.3 } else { 0.8 };
            let proposal = series.filter(logs, &self.tails);
            let proposed = log_likelihood(&proposal, &values);
            let odds = proposed - present + prior.log_density(logs[part]) - prior.log_density(self.logs[part]);
            if draw::accepts(odds, rng) && logs[0] >= least.min(self.logs[0]) {
                (self.logs, filter, present) = (logs, proposal, proposed);
            }
        }
        let path = filter.draw_path(&values, || draw::standard(rng));
        for (row, (tails, &(signal, shocks))) in self.tails.iter_mut().zip(&path).enumerate() {
            let step = &filter.rows[row].step;
            renew_tail(&mut tails.noise, (values[row] - signal, step.noise), NOISE_FREEDOM, rng);
            // Holidays and crises hit all regions at once, so only the series with the trend needs these.
            if series.priors[2].is_some() && row > 0 && series.jumps[row] == 0.0 {
                renew_tail(&mut tails.level, (shocks[0], step.shock[0]), SHOCK_FREEDOM, rng);
                renew_tail(&mut tails.passing, (shocks[2], step.shock[2]), SHOCK_FREEDOM, rng);
            }
        }
        self.regression = Regression::new(series.filter(self.logs, &self.tails), series.columns.clone(), &variances);
        self.directions = self.regression.directions();
        path[path.len() - 1].0
    }
}
