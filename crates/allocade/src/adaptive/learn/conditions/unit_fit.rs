//! The first fit of one unit's sales, with a flexible stand-in for its curve.
//!
//! `sales = exp(shared demand + level + coefficients · regressors) × reported share`, plus noise. The filter needs a
//! linear model, so each fit is one step of Gauss and Newton's method from the one before.

use super::coefficients::Site;
use super::noise::{Dynamics, Noise, NoiseEvidence};
use crate::adaptive::learn::events::{Event, Rates, fit_with_events};
use crate::adaptive::learn::filter::{Filter, Step};
use crate::adaptive::learn::panel::{Column, Panel, Point, Track};
use crate::adaptive::learn::priors::{
    DYNAMICS, LAG_MISFIT, LEAST_NOISE, LEAST_OWN_SHOCK, LONGEST_STEP, NOISE_POWERS, PASSING_KEEP, UNLIKELY_DYNAMICS,
    VAGUE,
};
use crate::adaptive::learn::regression::{Fit, Normal, Regression};
use crate::adaptive::learn::regressors::Regressor;
use crate::adaptive::learn::series::Reading;
use crate::algebra::{add_to, dot};
use crate::statistics::{mean, normalise_logs, variance};

/// What the other units say about this one.
pub(super) struct Context {
    /// The logarithm of the shared demand at each point, and in the periods to come.
    pub demand: Column,
    pub priors: Vec<Normal>,
    pub rates: Rates,
    /// The variance of the noise, and the number of observations that this suggestion is worth.
    pub variance: f64,
    pub worth: f64,
    pub power: f64,
    pub dynamics: [f64; DYNAMICS.len()],
}

/// What this unit says about the portfolio.
pub(super) struct Report {
    pub site: Site,
    pub estimates: Vec<Option<Reading>>,
    pub noise: NoiseEvidence,
}

#[derive(Debug, Clone)]
pub(in crate::adaptive::learn) struct UnitFit {
    pub track: Track,
    pub demand: Column,
    /// For each regressor, what the other units suggest and what this one's data make of it.
    pub priors: Vec<Normal>,
    pub coefficients: Vec<Normal>,
    /// For each point: the logarithm of the level, the share of sales reported, and the sales expected to be seen.
    pub levels: Vec<f64>,
    pub reported: Vec<f64>,
    pub fitted: Vec<f64>,
    /// The standardised one-step errors.
    pub surprises: Vec<f64>,
    pub events: Vec<Event>,
    pub noise: Noise,
    /// The covariance of the price's coefficient with that of its bend.
    pub price_covariance: f64,
    /// The variance of the demand that unplanned spend shows. Where spend was planned, that demand goes on unseen.
    hidden_demand: f64,
}

impl UnitFit {
    pub(super) fn start(track: Track, demand: Column, priors: Vec<Normal>) -> Self {
        let factors: Vec<f64> = demand.past.iter().map(|log| log.exp()).collect();
        let noise = Noise::rough(&track, &factors);
        let stand_in = |row: usize| {
            track.columns.iter().zip(&priors).map(|(column, prior)| prior.mean * column.past[row]).sum::<f64>()
        };
        let level = noise.typical_sales.ln() - mean((0..track.points.len()).map(stand_in)).unwrap_or(0.0);
        let each = |value: f64| vec![value; track.points.len()];
        let (levels, reported, fitted, surprises) = (each(level), each(1.0), each(1.0), each(0.0));
        Self {
            track,
            demand,
            coefficients: priors.clone(),
            priors,
            levels,
            reported,
            fitted,
            surprises,
            events: Vec::new(),
            noise,
            price_covariance: 0.0,
            hidden_demand: 0.0,
        }
    }

    /// How steeply sales go with a channel's spend in the stand-in, whatever the cause.
    pub fn slope(&self, panel: &Panel, channel: usize) -> f64 {
        let weight = |regressor: &Regressor| match *regressor {
            Regressor::Spend | Regressor::Unplanned => 1.0,
            Regressor::Channel(own, _) if own == channel => 2.0 / 3.0,
            _ => 0.0,
        };
        panel.regressors.iter().zip(&self.coefficients).map(|(regressor, found)| weight(regressor) * found.mean).sum()
    }

    /// The sum of these regressors' terms at a point.
    pub fn terms(&self, row: usize, applies: impl Fn(usize) -> bool) -> f64 {
        let terms = self.track.columns.iter().zip(&self.coefficients).enumerate().filter(|(index, _)| applies(*index));
        terms.map(|(_, (column, coefficient))| coefficient.mean * column.past[row]).sum()
    }

    /// The logarithm of the level in the planned period.
    pub fn level(&self) -> f64 {
        self.levels.first().copied().unwrap_or(0.0)
    }

    /// Works out the fitted values, and the columns that depend on the fit.
    fn evaluate(&mut self, panel: &Panel) {
        if let Some(index) = panel.find(Regressor::Season) {
            self.track.columns[index] = self.demand.clone();
        }
        if let Some(index) = panel.find(Regressor::Unplanned) {
            let shown = self.track.columns[index].past.iter().copied().filter(|&value| value != 0.0);
            self.hidden_demand = self.coefficients[index].mean.max(0.0).powi(2) * variance(shown);
        }
        let lag = panel.find(Regressor::Lag);
        if let Some((index, stated)) = lag.zip(panel.lag) {
            let mean = stated * self.coefficients[index].mean.clamp(-2.0, 2.0).exp();
            for (row, point) in self.track.points.iter().enumerate() {
                // The wait is geometric, so this share is still to come.
                let missing = (mean / (1.0 + mean)).powf(point.age);
                self.reported[row] = 1.0 - missing;
                self.track.columns[index].past[row] = -missing * point.age / (1.0 + mean) / (1.0 - missing);
            }
        }
        let mut logs: Vec<f64> =
            self.demand.past.iter().zip(&self.levels).map(|(demand, level)| demand + level).collect();
        for (index, (column, coefficient)) in self.track.columns.iter().zip(&self.coefficients).enumerate() {
            add_to(&mut logs, if Some(index) == lag { 0.0 } else { coefficient.mean }, &column.past);
        }
        self.fitted =
            logs.iter().zip(&self.reported).map(|(log, reported)| log.clamp(-9.0, 9.5).exp() * reported).collect();
    }

    /// The filter's steps under this noise, with the level known at the first point but for `first_variance`, and no events.
    pub fn steps(&self, noise: &Noise, first_variance: f64) -> Vec<Step> {
        let (scatter, (passing, drift)) = (noise.scatter(), noise.motion());
        let step = |(row, point): (usize, &Point)| {
            let (fitted, reported) = (self.fitted[row], self.reported[row]);
            let keep = if point.gap == 1.0 { PASSING_KEEP } else { PASSING_KEEP.powf(point.gap.min(60.0)) };
            let keep = if row == 0 { 0.0 } else { keep };
            let is_planned = self.track.levers[0].unplanned.values.get(row) == Some(&0.0);
            let passing = passing + if is_planned { self.hidden_demand } else { 0.0 };
            // The form of the wait is assumed, so a period counts for less the more of it is missing.
            let variance = scatter.variance(fitted / reported) * reported * reported.sqrt()
                + (LAG_MISFIT * (1.0 - reported) * fitted).powi(2);
            Step {
                reach: 0.0,
                keep: [keep, 1.0],
                shock: [
                    (drift * point.gap).min(1.0) + if row == 0 { first_variance } else { 0.0 },
                    passing * (1.0 - keep * keep),
                    0.0,
                ],
                load: [fitted, fitted, 0.0],
                noise: if point.is_outage || point.is_left_out { f64::INFINITY } else { variance },
            }
        };
        self.track.points.iter().enumerate().map(step).collect()
    }

    /// The same with the events found.
    pub fn eventful_steps(&self, noise: &Noise, first_variance: f64) -> Vec<Step> {
        let mut steps = self.steps(noise, first_variance);
        self.events.iter().for_each(|event| event.apply(&mut steps));
        steps
    }

    /// A column's values times the fitted ones: its effect on sales.
    pub fn loaded(&self, column: &Column) -> Vec<f64> {
        column.past.iter().zip(&self.fitted).map(|(value, fitted)| value * fitted).collect()
    }

    /// What a linear model of the level and of the coefficients' departures from their priors has to explain.
    ///
    /// Errors are measured on a logarithmic scale once they pass the noise, so that a wild value cannot wreck a step.
    fn response(&self) -> Vec<f64> {
        let (scatter, mut known) = (self.noise.scatter(), self.levels.clone());
        for ((column, coefficient), prior) in self.track.columns.iter().zip(&self.coefficients).zip(&self.priors) {
            add_to(&mut known, coefficient.mean - prior.mean, &column.past);
        }
        let response = |((point, &fitted), known): ((&Point, &f64), f64)| {
            let variance = scatter.variance(fitted);
            let cushion = 3.0 * variance.sqrt();
            let seen =
                if point.sales < 0.0 { cushion * cushion / (cushion - point.sales) } else { cushion + point.sales };
            let log = (seen / (cushion + fitted)).ln();
            (fitted + cushion) * log + 0.5 * variance / (fitted + cushion) + fitted * known
        };
        self.track.points.iter().zip(&self.fitted).zip(known).map(response).collect()
    }

    fn columns(&self) -> (Vec<Vec<f64>>, Vec<f64>) {
        self.track.columns.iter().zip(&self.priors).map(|(column, prior)| (self.loaded(column), prior.variance)).unzip()
    }

    /// Moves towards a fit.
    fn advance(&mut self, panel: &Panel, regression: &Regression, fit: Fit) {
        let states = regression.filter.smooth(&fit.residuals);
        let mut moves: Vec<f64> = states.iter().zip(&self.levels).map(|(state, level)| state[0] - level).collect();
        let changes = self.coefficients.iter().zip(&self.priors).zip(&fit.coefficients);
        let changes: Vec<f64> = changes.map(|((now, prior), found)| prior.mean + found - now.mean).collect();
        let level_moves = moves.clone();
        self.track.columns.iter().zip(&changes).for_each(|(column, &change)| add_to(&mut moves, change, &column.past));
        let share = (LONGEST_STEP / moves.iter().fold(0.0_f64, |most, change| most.max(change.abs()))).min(1.0);
        add_to(&mut self.levels, share, &level_moves);
        self.coefficients.iter_mut().zip(changes).for_each(|(coefficient, change)| coefficient.mean += share * change);
        self.coefficients
            .iter_mut()
            .zip(regression.variances())
            .for_each(|(coefficient, variance)| coefficient.variance = variance);
        if let Some((price, bend)) = panel.find(Regressor::Price).zip(panel.find(Regressor::PriceBend)) {
            self.price_covariance = regression.covariance()[price][bend];
        }
        self.surprises = fit.residuals;
        self.evaluate(panel);
    }

    /// Takes over what the other units say, and fits the unit with the events that it then takes.
    pub(super) fn refit(&mut self, panel: &Panel, context: &Context) {
        // The shared demand is measured from the planned period, whose forecast may have changed.
        let shift = mean(self.demand.past.iter().zip(&context.demand.past).map(|(old, new)| old - new)).unwrap_or(0.0);
        self.levels.iter_mut().for_each(|level| *level += shift);
        (self.demand, self.priors, self.noise.power) = (context.demand.clone(), context.priors.clone(), context.power);
        self.evaluate(panel);
        let (columns, variances) = self.columns();
        let rates = Rates { freedom: self.noise.freedom + 2.0, ..context.rates };
        let (regression, fit, events) =
            fit_with_events(&mut self.steps(&self.noise, VAGUE), (&columns, &variances), &self.response(), rates);
        self.events = events;
        self.advance(panel, &regression, fit);
    }

    /// Sets the noise, fits the unit once more, and says what it shows of the portfolio.
    pub(super) fn report(&mut self, panel: &Panel, context: &Context) -> Report {
        let (dynamics, relative_variance, count) = self.weigh_dynamics(panel, context);
        let ((columns, variances), response) = (self.columns(), self.response());
        let filter = Filter::new(self.eventful_steps(&self.noise, VAGUE));
        let (regression, fit) = Regression::fit(filter, &columns, &variances, &response);
        let mut unexplained = response;
        columns.iter().zip(&fit.coefficients).for_each(|(column, value)| add_to(&mut unexplained, -value, column));
        let noise = NoiseEvidence {
            relative_variance,
            count,
            dynamics,
            powers: self.weigh_powers(&regression, &fit, context.worth),
        };
        let report = Report {
            site: self.site(&regression, &fit),
            estimates: self.estimates(&regression, &fit, &unexplained),
            noise,
        };
        self.advance(panel, &regression, fit);
        report
    }

    /// Sets the noise. Returns the likelihood of each kind of dynamics, the relative variance that the unit's own data
    /// show, and the number of observations behind that.
    pub(super) fn weigh_dynamics(&mut self, panel: &Panel, context: &Context) -> ([f64; DYNAMICS.len()], f64, f64) {
        // The effect of spend may pass for drift and the other way round, so its coefficients stay free.
        let is_free = |index: usize| matches!(panel.regressors[index], Regressor::Spend | Regressor::Carried(_));
        let (mut response, mut columns, mut variances, mut fitted_away) =
            (self.response(), Vec::new(), Vec::new(), 1.0);
        for (index, (column, (found, prior))) in
            self.track.columns.iter().zip(self.coefficients.iter().zip(&self.priors)).enumerate()
        {
            if is_free(index) {
                columns.push(self.loaded(column));
                variances.push(prior.variance);
            } else {
                add_to(&mut response, prior.mean - found.mean, &self.loaded(column));
                fitted_away += (1.0 - found.variance / prior.variance).clamp(0.0, 1.0);
            }
        }
        let (suggested, worth) = (context.variance / self.noise.variance, context.worth);
        let (mut logs, mut misfits, mut count) = ([f64::NEG_INFINITY; DYNAMICS.len()], [0.0; DYNAMICS.len()], 0.0);
        for kind in (0..DYNAMICS.len()).filter(|&kind| context.dynamics[kind] > UNLIKELY_DYNAMICS) {
            let steps =
                self.eventful_steps(&Noise { dynamics: Dynamics::new(DYNAMICS[kind].value), ..self.noise }, VAGUE);
            let (regression, fit) = Regression::fit(Filter::new(steps), &columns, &variances, &response);
            (misfits[kind], count) = (fit.misfit, (regression.filter.observed as f64 - fitted_away).max(0.0));
            logs[kind] = -0.5
                * (regression.log_determinant(&variances) + (count + worth) * (worth * suggested + misfits[kind]).ln());
        }
        normalise_logs(&mut logs);
        let total = dot(&logs, &context.dynamics);
        let expected = |of: &dyn Fn(usize) -> f64| {
            (0..DYNAMICS.len()).map(|kind| logs[kind] * context.dynamics[kind] * of(kind)).sum::<f64>() / total
        };
        let share = |of: fn(Dynamics) -> f64| expected(&|kind| of(Dynamics::new(DYNAMICS[kind].value)));
        let misfit = expected(&|kind| misfits[kind]);
        let own = self.noise.relative_variance() * misfit / count.max(1e-9);
        let least = (LEAST_NOISE * self.noise.typical_sales).powi(2)
            + if panel.has_counts { (self.track.scale.powi(-2) / 12.0).min(1.0) } else { 0.0 };
        self.noise.variance = (self.noise.variance * (worth * suggested + misfit) / (worth + count)).clamp(least, 1e4);
        self.noise.dynamics =
            Dynamics { white: share(|d| d.white), passing: share(|d| d.passing), drift: share(|d| d.drift) };
        self.noise.freedom = worth + count;
        (logs.map(|chance| chance.max(1e-12)), own, count)
    }

    /// The log likelihood of each way in which noise may grow with sales.
    fn weigh_powers(&self, regression: &Regression, fit: &Fit, worth: f64) -> [f64; NOISE_POWERS.len()] {
        let rows = || {
            regression
                .filter
                .rows
                .iter()
                .zip(&fit.residuals)
                .zip(&self.fitted)
                .skip(1)
                .filter(|((row, _), _)| row.sharpness > 0.0)
        };
        let now = self.noise.scatter();
        NOISE_POWERS.map(|power| {
            let scatter = Noise { power: power.value, ..self.noise }.scatter();
            let (mut log, mut product, mut squares, mut count) = (0.0, 1.0_f64, worth, worth);
            for ((row, residual), &fitted) in rows() {
                let ratio = (row.state_variance + row.step.noise * scatter.variance(fitted) / now.variance(fitted))
                    * row.sharpness
                    * row.sharpness;
                (product, squares, count) = (product * ratio, squares + residual * residual / ratio, count + 1.0);
                if !(1e-100..1e100).contains(&product) {
                    (log, product) = (log + product.ln(), 1.0);
                }
            }
            -0.5 * (log + product.ln() + count * squares.ln())
        })
    }

    fn site(&self, regression: &Regression, fit: &Fit) -> Site {
        let size = self.priors.len();
        let row = |i: usize| Vec::from_iter((0..size).map(|j| regression.product(i, j)));
        let precision: Vec<Vec<f64>> = (0..size).map(row).collect();
        let found: Vec<f64> =
            self.priors.iter().zip(&fit.coefficients).map(|(prior, found)| prior.mean + found).collect();
        let gradient = regression
            .columns
            .iter()
            .zip(&precision)
            .map(|(column, row)| dot(column, &fit.residuals) + dot(row, &found));
        Site { gradient: gradient.collect(), precision }
    }

    /// The shared demand as this unit saw it: all that its regressors and its own jumps do not explain.
    fn estimates(&self, regression: &Regression, fit: &Fit, unexplained: &[f64]) -> Vec<Option<Reading>> {
        let (states, rows) = (regression.filter.smooth(&fit.residuals), &regression.filter.rows);
        let mut jumped = 0.0;
        let own = |row: usize| {
            jumped += if self.events.contains(&Event::Jump(row)) { states[row][0] - states[row - 1][0] } else { 0.0 };
            jumped
        };
        let jumps: Vec<f64> = (0..rows.len()).map(own).collect();
        let wandering = || states.iter().zip(&jumps).map(|(state, jumped)| state[0] - jumped);
        let (centre, (passing, _)) = (mean(wandering()).unwrap_or(0.0), self.noise.motion());
        let (own_variance, scatter) = (variance(wandering()) + passing + LEAST_OWN_SHOCK, self.noise.scatter());
        let estimate = |(row, point): (usize, &Point)| {
            let fitted = self.fitted[row];
            let noise =
                if rows[row].step.noise.is_finite() { rows[row].step.noise } else { 4.0 * scatter.variance(fitted) };
            let value = self.demand.past[row] - self.demand.usual + unexplained[row] / fitted - jumps[row] - centre;
            let counts = self.track.has_sales && rows.len() > 1 && !point.is_outage && !point.is_left_out;
            counts.then_some(Reading { value, variance: noise / (fitted * fitted) + own_variance })
        };
        self.track.points.iter().enumerate().map(estimate).collect()
    }
}
