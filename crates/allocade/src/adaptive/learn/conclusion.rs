//! Puts what was learnt of the curves together with the conditions, as beliefs. Both learners end here.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::conditions::{Conditions, UnitFit};
use super::events::Event;
use super::panel::{Column, Panel, Point, Spending};
use super::priors::{
    CROSS_ELASTICITY, FAR_MISFIT, LARGEST_SURPRISE, LASTING_VARIANCE, LEAST_FALL, PASSING_KEEP, TELLING_ERROR,
    TELLING_PRICE_ERROR, UNIT_DISCREPANCY,
};
use super::regression::Normal;
use super::regressors::{Regressor, log_spend};
use crate::adaptive::adstock::ADSTOCKS;
use crate::adaptive::beliefs::MOSTLY_DATA;
use crate::adaptive::beliefs::{Beliefs, Change, Later, Lever, Outcome, Past, Pricing, Scatter, Seen, Term};
use crate::adaptive::interval::Z_95;
use crate::effects::ControlEffect;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::finding::Finding;
use crate::remark::Remark;
use crate::statistics::{mean, median, variance, variance_from_changes};

const BATCH: usize = 2048;

pub(super) struct Conclusion<'a> {
    panel: &'a Panel<'a>,
    conditions: &'a Conditions,
    /// Those of the subsample.
    unit_fits: &'a [UnitFit],
    draws: usize,
    /// The chance that unplanned spend followed demand.
    endogenous: f64,
}

/// Standard normal values in pairs of opposite sign, so that their mean is zero.
fn normals(seed: usize, count: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(!(seed as u64));
    (0..count / 2).map(|_| rng.sample(StandardNormal)).flat_map(|normal: f64| [normal, -normal]).collect()
}

fn held(lever: &Lever, outcomes: &[Outcome]) -> [f32; ADSTOCKS] {
    let mut held = [None; ADSTOCKS];
    for response in lever.terms.iter().flat_map(|&(outcome, term)| &outcomes[outcome].terms[term].draws) {
        held[response.adstock.index()]
            .get_or_insert_with(|| response.adstock.stocks(&lever.flow).values.pop().unwrap_or(0.0));
    }
    held.map(|held| held.unwrap_or(0.0) as f32)
}

impl<'a> Conclusion<'a> {
    pub fn new(
        panel: &'a Panel<'a>,
        conditions: &'a Conditions,
        unit_fits: &'a [UnitFit],
        draws: usize,
        endogenous: f64,
    ) -> Self {
        Self { panel, conditions, unit_fits, draws, endogenous }
    }

    /// `log_factors` are those on the effects of spend at each point. `from_data` is each lever's.
    pub fn unit(
        &self,
        unit: &UnitFit,
        terms: Vec<Term>,
        levels: Vec<f32>,
        log_factors: &[f64],
        from_data: &[f64],
    ) -> (Outcome, Vec<Lever>) {
        let (track, (passing, _)) = (&unit.track, unit.noise.motion());
        let white = unit.noise.scatter();
        let mut outcome = Outcome {
            levers: track.lever_indices.clone(),
            scale: track.scale,
            whole: 1.0,
            levels,
            terms,
            scatter: Scatter { relative: white.relative + passing * (1.0 - PASSING_KEEP * PASSING_KEEP), ..white },
            unforeseen: self.unforeseen(unit),
            pricing: self.pricing(unit),
            later: self.later(unit),
            has_event_near: self.has_event_near(unit),
            past: self.past(unit, log_factors),
        };
        self.allow_for_surprise(unit, &mut outcome);
        let prices =
            Vec::from_iter((0..track.levers.len()).map(|channel| self.panel.coming_prices(track.index, channel)));
        let lever = |(channel, spending): (usize, &Spending)| Lever {
            usual_spend: spending.usual * prices[channel].first().unwrap_or(&1.0),
            later_prices: prices[channel].iter().map(|price| price / prices[channel][0]).collect(),
            channel,
            is_national: false,
            flow: spending.flow.clone(),
            held: Default::default(),
            total_spend: self.panel.members[track.index]
                .series
                .map_or(0.0, |series| series.of_channel(channel).iter().map(|row| row.spend).sum()),
            reach: spending.flow.values.iter().copied().fold(1.0, f64::max),
            discrepancy: self.discrepancy(track.index, spending),
            outcome: track.index,
            terms: Vec::with_capacity(1),
            delivery: spending.delivery.clone(),
            from_data: from_data[channel],
            is_informed: from_data[channel] >= MOSTLY_DATA && self.has_varied(unit, channel),
        };
        (outcome, track.levers.iter().enumerate().map(lever).collect())
    }

    /// A channel's draws have theirs already. About the root of the least spend is the unseen share of a usual curve.
    fn discrepancy(&self, member: usize, spending: &Spending) -> f64 {
        let (inputs, name) = (self.panel.inputs, self.panel.members[member].name);
        let is_tested = inputs.account.tests.iter().any(|test| test.unit.as_deref().is_none_or(|unit| unit == name));
        if is_tested || spending.returns.or(inputs.returns).is_some() || !inputs.history.channels().is_empty() {
            return 0.0;
        }
        UNIT_DISCREPANCY * spending.flow.values.iter().copied().fold(1.0, f64::min).sqrt()
    }

    /// Pacing, spikes and unplanned spend explain the past, but their coming values are not known.
    fn unforeseen(&self, unit: &UnitFit) -> f64 {
        let found = |regressor| self.panel.find(regressor).map(|index| (index, unit.coefficients[index].mean));
        let elasticity = found(Regressor::Spend).map_or(0.0, |found| found.1);
        let part = |regressor: Regressor, through_spend: f64| {
            found(regressor).map_or(0.0, |(index, coefficient)| {
                (coefficient + through_spend).powi(2) * variance(unit.track.columns[index].past.iter().copied())
            })
        };
        let all = part(Regressor::Pacing, elasticity) + part(Regressor::Spike, 0.0);
        (all + self.endogenous * part(Regressor::Unplanned, 0.0)).min(1.0)
    }

    fn later(&self, unit: &UnitFit) -> Vec<Later> {
        let (columns, variances) = (&unit.track.columns, &self.conditions.demand.series.later_variances);
        let value = |column: &Column, place: usize| {
            place.checked_sub(1).and_then(|place| column.later.get(place)).copied().unwrap_or(0.0)
        };
        let conditions = || {
            self.panel
                .regressors
                .iter()
                .zip(columns)
                .zip(&unit.coefficients)
                .filter(|((regressor, _), _)| !regressor.is_stand_in())
        };
        let later = |(place, of_demand): (usize, &f64)| {
            let log = value(&unit.demand, place)
                + conditions().map(|((_, column), found)| found.mean * value(column, place)).sum::<f64>();
            let of_controls: f64 =
                conditions().map(|((_, column), found)| found.variance * value(column, place).powi(2)).sum();
            let is_on = |((regressor, column), _): ((&Regressor, &Column), _)| {
                matches!(regressor, Regressor::Control { is_event: true, .. }) && value(column, place) > column.usual
            };
            let (factor, variance) =
                (log.clamp(-9.0, 9.0).exp(), of_demand + of_controls + unit.noise.motion().1 * place as f64);
            Later {
                of_level: factor,
                of_effects: factor,
                variance: variance.min(1.0),
                has_event: conditions().any(is_on),
            }
        };
        variances.iter().enumerate().map(later).collect()
    }

    fn has_event_near(&self, unit: &UnitFit) -> bool {
        let is_event =
            |(regressor, _): &(&Regressor, &Column)| matches!(regressor, Regressor::Control { is_event: true, .. });
        let mut events = self.panel.regressors.iter().zip(&unit.track.columns).filter(is_event);
        events.any(|(_, column)| column.past.iter().take(2).chain([&0.0]).any(|&value| value > column.usual))
    }

    /// An outlier in the latest period may be the start of a change. In that share of the draws, it is.
    fn allow_for_surprise(&self, unit: &UnitFit, outcome: &mut Outcome) {
        if !unit.events.contains(&Event::Outlier(0)) {
            return;
        }
        let (rates, ratio) = (self.conditions.rates, unit.track.points[0].sales / unit.fitted[0]);
        let factor = ratio.clamp(1.0 / LARGEST_SURPRISE, LARGEST_SURPRISE) as f32;
        let lasting = (rates.jump / (rates.jump + rates.outlier) * self.draws as f64) as usize;
        for draw in (0..lasting).map(|count| (count * 37 + self.panel.members[unit.track.index].rank) % self.draws) {
            outcome.levels[draw] *= factor;
            outcome.terms.iter_mut().for_each(|term| term.draws[draw].size *= factor);
        }
        let overall = 1.0 + (factor - 1.0) * lasting as f32 / self.draws as f32;
        outcome.terms.iter_mut().flat_map(|term| &mut term.mean.sizes).for_each(|value| *value *= overall);
    }

    fn past(&self, unit: &UnitFit, log_factors: &[f64]) -> Past {
        let (track, periods) = (&unit.track, self.panel.inputs.history.periods());
        let is_control = |index: usize| {
            matches!(self.panel.regressors[index], Regressor::Control { .. }) || self.panel.regressors[index].is_price()
        };
        let usual = (0..track.columns.len()).filter(|&index| is_control(index));
        let usual: f64 = usual.map(|index| unit.coefficients[index].mean * track.columns[index].usual).sum();
        let rows = || (0..track.points.len()).rev();
        let seen = |row: usize| Seen {
            period: track.points[row].period as u32,
            sales: track.points[row].sales as f32,
            factor: log_factors[row].exp() as f32,
            fitted: (unit.fitted[row] / unit.reported[row]) as f32,
            controlled: (unit.terms(row, is_control) - usual).clamp(-12.0, 12.0).exp() as f32,
            surprise: unit.surprises[row] as f32,
        };
        let change = |row: usize| Change {
            period: periods[track.points[row - 1].period],
            factor: (unit.levels[row - 1] - unit.levels[row]).exp(),
        };
        let is_odd = |&row: &usize| track.points[row].is_outage || unit.events.contains(&Event::Outlier(row));
        let adjusted = |row: usize| track.scale * track.points[row].sales / unit.reported[row] / log_factors[row].exp();
        Past {
            seen: rows().map(seen).collect(),
            adjusted_sales: rows().map(adjusted).collect(),
            changes: rows().filter(|&row| unit.events.contains(&Event::Jump(row))).map(change).collect(),
            outliers: rows().filter(is_odd).map(|row| periods[track.points[row].period]).collect(),
            drifts: unit.noise.dynamics.drift > 0.25 * unit.noise.dynamics.white,
            misfit: 1.0,
        }
    }

    /// A channel's elasticity is small, so how far its data decide it says more than any standard error.
    fn has_varied(&self, unit: &UnitFit, channel: usize) -> bool {
        match self.panel.inputs.history.channels() {
            [] => self.elasticity_error(unit, channel) < TELLING_ERROR,
            _ => variance(unit.track.levers[channel].flow.values.iter().copied()) > 1e-3,
        }
    }

    /// The standard error of an elasticity from the lever's own changes in spend, less those that the whole budget made
    /// and those that may have followed demand.
    fn elasticity_error(&self, unit: &UnitFit, channel: usize) -> f64 {
        let (track, lever) = (&unit.track, &unit.track.levers[channel]);
        let unplanned = |row: usize| {
            if self.endogenous > 0.5 { lever.unplanned.values.get(row).copied().unwrap_or(0.0) } else { 0.0 }
        };
        let log = |(row, point): (usize, &Point)| log_spend(lever.flow.at(point.period) * (-unplanned(row)).exp());
        let logs: Vec<f64> = track.points.iter().enumerate().map(log).collect();
        let mut spread = variance(logs.iter().copied());
        if let Some(index) = self.panel.find(Regressor::Budget) {
            let (budget, known) = (&track.columns[index].past, unit.priors[index].variance);
            let whole = variance(logs.iter().zip(budget).map(|(own, all)| own + all));
            let (own, shared) =
                (variance(budget.iter().copied()), 0.5 * (whole - spread - variance(budget.iter().copied())));
            // Where other units show what went with the budget, spend that moved with it tells after all.
            spread -= shared * shared / (own + unit.noise.relative_variance() / (known * logs.len() as f64) + 1e-12);
        }
        (unit.noise.relative_variance() / (spread * logs.len() as f64).max(1e-12)).sqrt()
    }

    fn pricing(&self, unit: &UnitFit) -> Option<Pricing> {
        let indices = [self.panel.find(Regressor::Price)?, self.panel.find(Regressor::PriceBend)?];
        let [price, bend] = indices.map(|index| unit.coefficients[index]);
        let [of_price, of_bend] = indices.map(|index| {
            // As far as a coefficient rests on the portfolio's, its error is one that all units share.
            let (own, prior) = (unit.coefficients[index].variance, unit.priors[index].variance);
            let shared = (self.conditions.coefficients.means[index].variance * own / (prior * prior)).min(1.0);
            let seeds = [index, self.panel.regressors.len() * (1 + self.panel.members[unit.track.index].rank) + index];
            let [all, own] = seeds.map(|seed| normals(seed, self.draws));
            Vec::from_iter(all.iter().zip(own).map(|(all, own)| all * shared.sqrt() + own * (1.0 - shared).sqrt()))
        });
        let along = unit.price_covariance / price.variance.sqrt();
        let across = (bend.variance - along * along).max(0.0).sqrt();
        let draw = |(first, second): (&f64, f64)| {
            [price.mean + price.variance.sqrt() * first, bend.mean + along * first + across * second]
        };
        Some(Pricing {
            last: unit.track.last_price?,
            usual: unit.track.columns[indices[0]].usual,
            draws: of_price.iter().zip(of_bend).map(draw).collect(),
            weight: self.panel.price_weight(unit.track.index),
            is_informed: 1.0 / price.variance - 1.0 / unit.priors[indices[0]].variance > TELLING_PRICE_ERROR.powi(-2),
        })
    }

    /// Demand moves on while a split is kept up. It may also go back to what is usual, as after a Sunday or a season, or
    /// effects may not follow it at all. Every third draw stands for that.
    fn lasting_demands(&self) -> Vec<Option<f64>> {
        let spread = (LASTING_VARIANCE * self.conditions.demand.series.variance).min(1.0).sqrt();
        let factor = |(draw, normal): (usize, f64)| (draw % 3 > 0).then(|| (spread * (normal - 0.5 * spread)).exp());
        normals(usize::MAX / 3, self.draws).into_iter().enumerate().map(factor).collect()
    }

    /// In each draw, the elasticity of every unit's quantity in the level of all prices.
    fn cross_elasticities(&self) -> Vec<f64> {
        let Some(found) = self.conditions.demand.series.of_prices else { return vec![0.0; self.draws] };
        let prior = CROSS_ELASTICITY.value;
        let log_odds = Normal { variance: prior.variance + found.variance, ..prior }.log_density(found.mean)
            - Normal { mean: 0.0, ..found }.log_density(found.mean);
        let chance = 1.0 / (1.0 + (1.0 / CROSS_ELASTICITY.chance - 1.0) * (-log_odds).exp());
        let weight = prior.variance / (prior.variance + found.variance);
        let draw = |(draw, normal): (usize, f64)| {
            let exists = ((draw / 2 * 37 % (self.draws / 2)) as f64 + 0.5) < chance * (self.draws / 2) as f64;
            f64::from(exists)
                * (prior.mean + weight * (found.mean - prior.mean) + (weight * found.variance).sqrt() * normal)
        };
        normals(usize::MAX, self.draws).into_iter().enumerate().map(draw).collect()
    }

    /// `unit` makes each of `count` units. They are made a batch at a time, which saves memory and lets the work stop.
    pub fn beliefs(&self, count: usize, unit: impl Fn(usize) -> (Outcome, Vec<Lever>) + Sync) -> Result<Beliefs> {
        let (progress, width) = (self.panel.inputs.account.progress, self.panel.members[0].levers.len());
        let (mut outcomes, mut levers) = (Vec::with_capacity(count), Vec::with_capacity(count * width));
        progress.begin("learning the curves", count);
        for first in (0..count).step_by(BATCH) {
            let batch = (first..count.min(first + BATCH)).into_par_iter().map(|index| progress.part(|| unit(index)));
            for made in batch.collect::<Vec<_>>() {
                let (outcome, own) = made?;
                outcomes.push(outcome);
                levers.extend(own);
            }
        }
        for (index, outcome) in outcomes.iter().enumerate() {
            outcome.terms.iter().enumerate().for_each(|(place, term)| levers[term.lever].terms.push((index, place)));
        }
        levers.par_iter_mut().for_each(|lever| lever.held = held(lever, &outcomes));
        let (series, periods) = (&self.conditions.demand.series, self.panel.inputs.history.periods());
        let mut remarks = self.panel.controls.remarks.clone();
        remarks.extend(self.panel.notes_on_exposures());
        remarks.extend(self.looks_late());
        remarks.extend(series.odd_last_year.map(|period| Finding::OddLastYear(periods[period]).remark()));
        Ok(Beliefs {
            draws: self.draws,
            lasting_demands: self.lasting_demands(),
            levers,
            outcomes,
            synergies: Vec::new(),
            far_misfits: normals(usize::MAX / 2, self.draws).iter().map(|z| (FAR_MISFIT * z) as f32).collect(),
            discrepancies: normals(usize::MAX / 5, self.draws),
            cross_elasticities: self.cross_elasticities(),
            demand: series.values.iter().map(|log| (log - series.outlook[0]).exp()).collect(),
            demand_variance: series.variance,
            outlier_rate: self.conditions.rates.outlier,
            controls: self.controls(),
            remarks,
        })
    }

    /// A coefficient's mean over the units whose data move it, or else the shared mean.
    fn typical(&self, index: usize) -> Normal {
        let shared = self.conditions.coefficients.means[index];
        let is_moved = |unit: &&UnitFit| unit.coefficients[index].variance < unit.priors[index].variance * 0.99;
        let own = || self.unit_fits.iter().filter(is_moved).map(|unit| unit.coefficients[index]);
        let found = mean(own().map(|own| own.mean)).zip(mean(own().map(|own| own.variance)));
        // The units' errors are shared in part, so neither bound can be divided by their number.
        found.map_or(shared, |(mean, variance)| Normal { mean, variance: variance.min(shared.variance) })
    }

    fn controls(&self) -> Vec<ControlEffect> {
        let effect = |(place, regressor): (usize, &Regressor)| {
            let Regressor::Control { index, .. } = *regressor else { return None };
            let found = self.typical(place);
            let (scale, reach) = (self.panel.controls.scales[index], Z_95 * found.variance.sqrt());
            let factor =
                Estimate { mean: found.mean.exp(), low: (found.mean - reach).exp(), high: (found.mean + reach).exp() };
            Some(ControlEffect {
                control: self.panel.inputs.history.controls()[scale.control].name(),
                rise: scale.rise,
                factor,
            })
        };
        self.panel.regressors.iter().enumerate().filter_map(effect).collect()
    }

    /// Sales that are still coming in make the latest periods fall away in all units, further than they ever have.
    fn looks_late(&self) -> Option<Remark> {
        if self.panel.lag.is_some() || self.panel.is_unfinished {
            return None;
        }
        let readings = &self.conditions.demand.readings;
        let seasonal = &self.conditions.demand.series.seasonal;
        let values: Vec<f64> = readings
            .iter()
            .zip(seasonal)
            .filter_map(|(reading, seasonal)| Some(reading.as_ref()?.value - seasonal))
            .collect();
        let (earlier, &[.., before, latest]) =
            values.split_at(values.len().checked_sub(3).filter(|&count| count >= 4)?)
        else {
            return None;
        };
        let least = LEAST_FALL.max(3.0 * (2.0 * variance_from_changes(earlier)?).sqrt());
        let usual =
            median(earlier.iter().rev().take(5).copied())?.min(mean(earlier.iter().rev().take(2).copied())? + least);
        (before - latest > least && usual - latest > least).then(|| Finding::LooksLate.remark())
    }
}
