//! Puts what was learnt of the curves together with the conditions, as beliefs. Both learners end here.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::conditions::{Conditions, Course};
use super::events::Event;
use super::panel::{Column, Panel, Point, Regressor, Spending, log_spend};
use super::priors::{LARGEST_SURPRISE, LEAST_FALL, PASSING_KEEP, TELLING_ERROR, TELLING_PRICE_ERROR};
use super::regression::Normal;
use crate::adaptive::beliefs::{Beliefs, Change, Later, Lever, Outcome, Past, Pricing, Scatter, Seen, Term};
use crate::adaptive::interval::Z_95;
use crate::adaptive::memory::MEMORIES;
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
    /// Those of the witnesses.
    courses: &'a [Course],
    draws: usize,
    /// The chance that wobbles of spend followed demand.
    coupled: f64,
}

/// Standard normal values in pairs of opposite sign, so that their mean is zero.
fn normals(seed: usize, count: usize) -> Vec<f64> {
    let mut rng = ChaCha8Rng::seed_from_u64(!(seed as u64));
    (0..count / 2).map(|_| rng.sample(StandardNormal)).flat_map(|normal: f64| [normal, -normal]).collect()
}

fn held(lever: &Lever, outcomes: &[Outcome]) -> [f32; MEMORIES] {
    let mut held = [None; MEMORIES];
    for response in lever.terms.iter().flat_map(|&(outcome, term)| &outcomes[outcome].terms[term].draws) {
        held[response.memory.index()]
            .get_or_insert_with(|| response.memory.stocks(&lever.flow).values.pop().unwrap_or(0.0));
    }
    held.map(|held| held.unwrap_or(0.0) as f32)
}

impl<'a> Conclusion<'a> {
    pub fn new(
        panel: &'a Panel<'a>,
        conditions: &'a Conditions,
        courses: &'a [Course],
        draws: usize,
        coupled: f64,
    ) -> Self {
        Self { panel, conditions, courses, draws, coupled }
    }

    /// `log_factors` are those on the effects of spend at each point.
    pub fn unit(
        &self,
        course: &Course,
        terms: Vec<Term>,
        levels: Vec<f32>,
        log_factors: &[f64],
    ) -> (Outcome, Vec<Lever>) {
        let (track, (passing, _)) = (&course.track, course.noise.motion());
        let white = course.noise.scatter();
        let mut outcome = Outcome {
            levers: track.lever_indices.clone(),
            scale: track.scale,
            levels,
            terms,
            scatter: Scatter { relative: white.relative + passing * (1.0 - PASSING_KEEP * PASSING_KEEP), ..white },
            unforeseen: self.unforeseen(course),
            pricing: self.pricing(course),
            later: self.later(course),
            past: self.past(course, log_factors),
        };
        self.allow_for_surprise(course, &mut outcome);
        let lever = |(channel, spending): (usize, &Spending)| Lever {
            usual_spend: spending.usual,
            flow: spending.flow.clone(),
            held: Default::default(),
            total_spend: self.panel.members[track.index]
                .series
                .map_or(0.0, |series| series.of_channel(channel).iter().map(|row| row.spend).sum()),
            outcome: track.index,
            terms: Vec::with_capacity(1),
            delivery: spending.delivery.clone(),
            is_informed: self.elasticity_error(course, channel) < TELLING_ERROR,
        };
        (outcome, track.levers.iter().enumerate().map(lever).collect())
    }

    /// Pacing, spikes and wobble explain the past, but their coming values are not known.
    fn unforeseen(&self, course: &Course) -> f64 {
        let found = |regressor| self.panel.find(regressor).map(|index| (index, course.coefficients[index].mean));
        let elasticity = found(Regressor::Spend).map_or(0.0, |found| found.1);
        let part = |regressor: Regressor, through_spend: f64| {
            found(regressor).map_or(0.0, |(index, coefficient)| {
                (coefficient + through_spend).powi(2) * variance(course.track.columns[index].past.iter().copied())
            })
        };
        let all = part(Regressor::Pacing, elasticity) + part(Regressor::Spike, 0.0);
        (all + self.coupled * part(Regressor::Wobble, 0.0)).min(1.0)
    }

    fn later(&self, course: &Course) -> Vec<Later> {
        let (columns, doubts) = (&course.track.columns, &self.conditions.demand.series.growing_doubt);
        let value = |column: &Column, place: usize| {
            place.checked_sub(1).and_then(|place| column.later.get(place)).copied().unwrap_or(0.0)
        };
        let conditions = || {
            self.panel
                .regressors
                .iter()
                .zip(columns)
                .zip(&course.coefficients)
                .filter(|((regressor, _), _)| !regressor.is_stand_in())
        };
        let later = |(place, doubt): (usize, &f64)| {
            let log = value(&course.demand, place)
                + conditions().map(|((_, column), found)| found.mean * value(column, place)).sum::<f64>();
            let of_controls: f64 =
                conditions().map(|((_, column), found)| found.variance * value(column, place).powi(2)).sum();
            let is_on = |((regressor, column), _): ((&Regressor, &Column), _)| {
                matches!(regressor, Regressor::Control { is_event: true, .. }) && value(column, place) > column.usual
            };
            let (factor, variance) =
                (log.clamp(-9.0, 9.0).exp(), doubt + of_controls + course.noise.motion().1 * place as f64);
            Later {
                of_level: factor,
                of_effects: factor,
                variance: variance.min(1.0),
                has_event: conditions().any(is_on),
            }
        };
        doubts.iter().enumerate().map(later).collect()
    }

    /// An outlier in the latest period may be the start of a change. In that share of the draws, it is.
    fn allow_for_surprise(&self, course: &Course, outcome: &mut Outcome) {
        if !course.events.contains(&Event::Outlier(0)) {
            return;
        }
        let (rates, ratio) = (self.conditions.rates, course.track.points[0].sales / course.fitted[0]);
        let factor = ratio.clamp(1.0 / LARGEST_SURPRISE, LARGEST_SURPRISE) as f32;
        let lasting = (rates.jump / (rates.jump + rates.outlier) * self.draws as f64) as usize;
        for draw in (0..lasting).map(|count| (count * 37 + course.track.index) % self.draws) {
            outcome.levels[draw] *= factor;
            outcome.terms.iter_mut().for_each(|term| term.draws[draw].size *= factor);
        }
        let overall = 1.0 + (factor - 1.0) * lasting as f32 / self.draws as f32;
        outcome
            .terms
            .iter_mut()
            .flat_map(|term| term.mean.sizes.iter_mut().chain(&mut term.mean.tilts))
            .for_each(|value| *value *= overall);
    }

    fn past(&self, course: &Course, log_factors: &[f64]) -> Past {
        let (track, periods) = (&course.track, self.panel.lesson.history.periods());
        let is_control =
            |index: usize| matches!(self.panel.regressors[index], Regressor::Control { .. } | Regressor::Price);
        let usual = (0..track.columns.len()).filter(|&index| is_control(index));
        let usual: f64 = usual.map(|index| course.coefficients[index].mean * track.columns[index].usual).sum();
        let rows = || (0..track.points.len()).rev();
        let seen = |row: usize| Seen {
            period: track.points[row].period as u32,
            sales: track.points[row].sales as f32,
            factor: log_factors[row].exp() as f32,
            fitted: (course.fitted[row] / course.reported[row]) as f32,
            controlled: (course.terms(row, is_control) - usual).clamp(-12.0, 12.0).exp() as f32,
            surprise: course.surprises[row] as f32,
        };
        let change = |row: usize| Change {
            period: periods[track.points[row - 1].period],
            factor: (course.levels[row - 1] - course.levels[row]).exp(),
        };
        let is_odd = |&row: &usize| track.points[row].is_outage || course.events.contains(&Event::Outlier(row));
        let adjusted =
            |row: usize| track.scale * track.points[row].sales / course.reported[row] / log_factors[row].exp();
        Past {
            seen: rows().map(seen).collect(),
            adjusted_sales: rows().map(adjusted).collect(),
            changes: rows().filter(|&row| course.events.contains(&Event::Jump(row))).map(change).collect(),
            outliers: rows().filter(is_odd).map(|row| periods[track.points[row].period]).collect(),
            drifts: course.noise.dynamics.drift > 0.25 * course.noise.dynamics.white,
            misfit: 1.0,
        }
    }

    /// The standard error of an elasticity from the lever's own changes in spend, less those that the whole budget made
    /// and those that may have followed demand.
    fn elasticity_error(&self, course: &Course, channel: usize) -> f64 {
        let (track, lever) = (&course.track, &course.track.levers[channel]);
        let wobble =
            |row: usize| if self.coupled > 0.5 { lever.wobble.values.get(row).copied().unwrap_or(0.0) } else { 0.0 };
        let log = |(row, point): (usize, &Point)| log_spend(lever.flow.at(point.period) * (-wobble(row)).exp());
        let logs: Vec<f64> = track.points.iter().enumerate().map(log).collect();
        let mut spread = variance(logs.iter().copied());
        if let Some(index) = self.panel.find(Regressor::Budget) {
            let (budget, known) = (&track.columns[index].past, course.priors[index].variance);
            let whole = variance(logs.iter().zip(budget).map(|(own, all)| own + all));
            let (own, shared) =
                (variance(budget.iter().copied()), 0.5 * (whole - spread - variance(budget.iter().copied())));
            // Where other units show what went with the budget, spend that moved with it tells after all.
            spread -= shared * shared / (own + course.noise.relative_variance() / (known * logs.len() as f64) + 1e-12);
        }
        (course.noise.relative_variance() / (spread * logs.len() as f64).max(1e-12)).sqrt()
    }

    fn pricing(&self, course: &Course) -> Option<Pricing> {
        let index = self.panel.find(Regressor::Price)?;
        let (Normal { mean, variance }, prior) = (course.coefficients[index], course.priors[index].variance);
        // As far as the elasticity rests on the portfolio's, its error is one that all units share.
        let shared = (self.conditions.coefficients.means[index].variance * (variance / prior).powi(2)).min(variance);
        let draws = normals(usize::MAX, self.draws).into_iter().zip(normals(course.track.index, self.draws));
        let draws =
            draws.map(|(all, own)| (mean + all * shared.sqrt() + own * (variance - shared).sqrt()).clamp(-12.0, 0.0));
        Some(Pricing {
            last: course.track.last_price?,
            elasticities: draws.collect(),
            usual: course.track.columns[index].usual,
            is_informed: 1.0 / variance - 1.0 / prior > TELLING_PRICE_ERROR.powi(-2),
        })
    }

    /// `unit` makes each of `count` units. They are made a batch at a time, which saves memory and lets the work stop.
    pub fn beliefs(&self, count: usize, unit: impl Fn(usize) -> (Outcome, Vec<Lever>) + Sync) -> Result<Beliefs> {
        let (progress, width) = (self.panel.lesson.account.progress, self.panel.members[0].levers.len());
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
        let (series, periods) = (&self.conditions.demand.series, self.panel.lesson.history.periods());
        let mut remarks = self.panel.controls.remarks.clone();
        remarks.extend(self.looks_late());
        remarks.extend(series.odd_last_year.map(|period| Finding::OddLastYear(periods[period]).remark()));
        Ok(Beliefs {
            draws: self.draws,
            levers,
            outcomes,
            synergies: Vec::new(),
            may_have_links: self.panel.lesson.account.spillover,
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
        let is_moved = |course: &&Course| course.coefficients[index].variance < course.priors[index].variance * 0.99;
        let own = || self.courses.iter().filter(is_moved).map(|course| course.coefficients[index]);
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
                control: self.panel.lesson.history.controls()[scale.control].name(),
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
