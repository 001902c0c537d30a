//! The history as the learners need it: each unit in its own scale, with its regressors. Nothing is learnt of sales yet.

mod build;
mod ceilings;
mod controls;
mod exposure;
mod first_look;
mod outages;
mod scales;
mod track;
mod unplanned;

use std::ops::Range;

use ceilings::Platform;
use controls::Controls;
use first_look::first_look;
use rayon::prelude::*;
use scales::{Typical, Usual, first_reshuffle};
pub(super) use track::{Column, Point, Spending, Track};

use super::Inputs;
use super::priors::{CARRIED, SPIKY, SUBSAMPLE, WIDEST_SEASON};
use super::regressors::{Regressor, log_spend};
use super::series::{Cycle, Known, Reading, Series as Smoothed};
use super::timeline::Timeline;
use crate::error::Result;
use crate::history::{Observation, Series};
use crate::statistics::{canonical, mean};

/// One unit, planned or not.
#[derive(Debug, Clone)]
pub(super) struct Member<'a> {
    pub name: &'a str,
    pub series: Option<&'a Series>,
    pub levers: Range<usize>,
    /// Its place among the members by size. Random draws go by this, so that no name can change them.
    pub rank: usize,
    usual: Usual,
}

impl<'a> Member<'a> {
    pub fn observations(&self) -> &'a [Observation] {
        self.series.map_or(&[], Series::observations)
    }

    /// The logarithm of each row's price against the latest, latest first. A blank is as the next later one.
    fn log_prices(&self) -> Vec<f64> {
        let (last, mut log) = (self.series.and_then(Series::last_price).unwrap_or(1.0), 0.0);
        let fill = |price: Option<f64>| {
            log = price.map_or(log, |price| canonical(price / last).clamp(0.01, 100.0).ln());
            log
        };
        (0..self.observations().len()).rev().map(|row| self.series?.price(row)).map(fill).collect()
    }

    fn revenue(&self) -> f64 {
        self.usual.sales.zip(self.series.and_then(Series::last_price)).map_or(0.0, |(sales, price)| sales * price)
    }
}

pub(super) struct Panel<'a> {
    pub inputs: &'a Inputs<'a>,
    pub timeline: Timeline,
    /// The planned units, and then the others, which still teach them.
    pub members: Vec<Member<'a>>,
    pub planned: usize,
    /// The members that the portfolio's own properties are learnt from, in order: all, unless there are very many.
    pub subsample: Vec<usize>,
    pub regressors: Vec<Regressor>,
    pub controls: Controls<'a>,
    /// The mean lag in periods.
    pub lag: Option<f64>,
    /// For each period, the share of its sales that is still to come at that lag.
    pub missing: Vec<f64>,
    /// Whether all sales are whole numbers.
    pub has_counts: bool,
    /// Per period, whether its total was evidently set in advance.
    pub is_total_fixed: Vec<bool>,
    /// The demand as a first look at the sales shows it.
    pub first_look: Smoothed,
    /// The logarithm of total spend, if it varies.
    budget: Option<Smoothed>,
    /// The members' usual quantities times their latest prices.
    revenue: f64,
    /// Their usual sales.
    sales: f64,
    typical: Typical,
    platform: Option<Platform>,
    /// Members, or all of them, and their periods that a lift test has already counted.
    pub measured: Vec<(Option<usize>, Range<usize>)>,
    /// Whether the latest period was evidently not over.
    pub is_unfinished: bool,
}

impl<'a> Panel<'a> {
    /// `None` if no unit has sold anything yet, so that nothing gives sales a scale.
    pub fn new(inputs: &'a Inputs<'a>) -> Result<Option<Self>> {
        let history = inputs.history;
        let timeline = Timeline::new(history, inputs.period, inputs.later);
        let lag = timeline.lag(inputs.account.lag)?;
        let mut names: Vec<&str> =
            inputs.units.iter().filter(|unit| !unit.is_national(history)).map(|unit| unit.name).collect();
        names.dedup();
        let (controls, planned) = (Controls::new(history, inputs.account.future, &timeline, &names)?, names.len());
        let others: Vec<&str> =
            history.units().iter().map(Series::name).filter(|name| names.binary_search(name).is_err()).collect();
        names.extend(others);

        let observations: Vec<&[Observation]> =
            names.iter().map(|name| history.unit(name).map_or(&[][..], Series::observations)).collect();
        let settled_until = first_reshuffle(&observations);
        let usual: Vec<Usual> = observations.par_iter().map(|unit| Usual::of(unit, settled_until)).collect();
        let Some(typical) = Typical::of(&usual, inputs.budget) else { return Ok(None) };
        let width = history.channels().len().max(1);
        let member = |(index, (name, usual)): (usize, (&'a str, Usual))| Member {
            name,
            series: history.unit(name),
            levers: index * width..(index + 1) * width,
            rank: 0,
            usual,
        };
        let mut members: Vec<Member> = names.into_iter().zip(usual).enumerate().map(member).collect();
        let (mut by_size, size) =
            (Vec::from_iter(&mut members), |member: &Member| (member.usual.sales, member.usual.spend));
        by_size.sort_by(|a, b| size(b).partial_cmp(&size(a)).unwrap_or(std::cmp::Ordering::Equal));
        by_size.into_iter().enumerate().for_each(|(rank, member)| member.rank = rank);
        let subsample = subsample(&members, inputs);
        let is_unfinished = inputs.maturity == 0.0 && history.is_unfinished();
        let mut missing: Vec<f64> = (0..timeline.times.len())
            .map(|period| lag.map_or(0.0, |lag| timeline.missing(period, lag, inputs.maturity)))
            .collect();
        missing.last_mut().filter(|_| is_unfinished).into_iter().for_each(|missing| *missing = 1.0);
        let mut panel = Self {
            first_look: first_look(&members, &subsample, &controls, &timeline, &missing),
            budget: history.channels().is_empty().then(|| budget_path(&members, typical, &timeline)).flatten(),
            revenue: members.iter().map(Member::revenue).sum(),
            sales: members.iter().map(|member| typical.usual_sales(member.usual)).sum(),
            is_total_fixed: fixed_totals(&observations, timeline.times.len()),
            has_counts: observations.iter().copied().flatten().all(|row| row.sales.fract() == 0.0),
            is_unfinished,
            missing,
            regressors: Vec::new(),
            platform: None,
            measured: Vec::new(),
            inputs,
            timeline,
            members,
            planned,
            subsample,
            controls,
            lag,
            typical,
        };
        panel.check_exposure_prices()?;
        panel.platform = history.has_planned().then(|| {
            let levers = panel.subsample.iter().flat_map(|&index| (0..width).map(move |channel| (index, channel)));
            Platform::learn(&Vec::from_iter(levers.map(|(index, channel)| panel.attempts(index, channel))))
        });
        panel.regressors = panel.choose_regressors();
        Ok(Some(panel))
    }

    fn choose_regressors(&self) -> Vec<Regressor> {
        let history = self.inputs.history;
        let mut regressors = match history.channels().len() {
            0 => [Regressor::Spend, Regressor::Bend, Regressor::Unplanned]
                .into_iter()
                .chain(CARRIED.map(Regressor::Carried))
                .collect(),
            count => Vec::from_iter(
                (0..count).flat_map(|channel| [0, CARRIED[0] + 1].map(|carry| Regressor::Channel(channel, carry))),
            ),
        };
        let rows = || {
            self.subsample
                .iter()
                .flat_map(|&index| self.members[index].observations().iter().map(move |row| (index, row)))
        };
        let is_ever_off = rows().any(|(index, row)| row.spend < 0.1 * self.members[index].usual.spend.unwrap_or(0.0));
        let (is_alone, has_channels) = (self.members.len() == 1, !history.channels().is_empty());
        // A few values far out are part of any unplanned spend.
        let spikes =
            |&index: &usize| self.track(index).levers[0].unplanned.spikes.iter().filter(|&&spike| spike > 0.0).count();
        let has_spikes = !has_channels
            && self.subsample.par_iter().map(spikes).sum::<usize>() as f64 > SPIKY * rows().count() as f64;
        let optional = [
            (Regressor::Off, is_ever_off && !has_channels),
            (Regressor::Budget, self.budget.is_some()),
            (Regressor::Spike, has_spikes),
            (Regressor::Season, !is_alone),
            (Regressor::Pacing, self.platform.is_some()),
            (Regressor::Echo, self.platform.is_some()),
            (Regressor::Price, history.has_prices()),
            (Regressor::PriceBend, history.has_prices()),
            (Regressor::Lag, self.lag.is_some()),
        ];
        regressors.extend(optional.into_iter().filter(|option| option.1).map(|option| option.0));
        if let (Some(Cycle { length, .. }), false) = (self.first_look.cycle, is_alone) {
            regressors.extend((0..length).map(Regressor::Phase));
        }
        let control =
            |(index, scale): (usize, &controls::Scale)| Regressor::Control { index, is_event: scale.is_event };
        regressors.extend(self.controls.scales.iter().enumerate().map(control));
        regressors
    }

    /// What one unit of a member's sales is worth in the money of its spend, if that is known.
    pub fn worth(&self, track: &Track) -> Option<f64> {
        track.last_price.or(self.inputs.account.sales_are_money.then_some(1.0))
    }

    /// A member's weight in the level of all prices.
    pub fn price_weight(&self, member: usize) -> f64 {
        canonical(self.members[member].revenue() / self.revenue.max(f64::MIN_POSITIVE))
    }

    /// The logarithm of that level in each period, against the latest. Empty unless several units have prices.
    pub fn price_levels(&self) -> Vec<f64> {
        if self.revenue == 0.0 || self.members.len() == 1 {
            return Vec::new();
        }
        let mut levels = vec![0.0; self.timeline.times.len()];
        for (index, member) in self.members.iter().enumerate() {
            let (rows, weight) = (member.observations().iter().rev(), self.price_weight(index));
            rows.zip(member.log_prices()).for_each(|(row, log)| levels[row.period] += weight * log);
        }
        levels
    }

    /// The index of a regressor, if the panel has it.
    pub fn find(&self, regressor: Regressor) -> Option<usize> {
        self.regressors.iter().position(|&own| own == regressor)
    }
}

/// In a very large portfolio: units spread evenly over the sizes, and those that were tested.
fn subsample(members: &[Member], inputs: &Inputs) -> Vec<usize> {
    let mut all = Vec::from_iter(0..members.len());
    if members.len() <= SUBSAMPLE || inputs.shares_outcomes() {
        return all;
    }
    all.retain(|&index| !members[index].observations().is_empty());
    all.sort_by(|&a, &b| members[b].usual.sales.unwrap_or(0.0).total_cmp(&members[a].usual.sales.unwrap_or(0.0)));
    let mut chosen: Vec<usize> = (0..SUBSAMPLE).map(|place| all[place * all.len() / SUBSAMPLE]).collect();
    let is_tested =
        |&index: &usize| inputs.account.tests.iter().any(|test| test.unit.as_deref() == Some(members[index].name));
    chosen.extend(all.into_iter().filter(is_tested));
    chosen.sort_unstable();
    chosen.dedup();
    chosen
}

/// Comparing with the usual spend of the units present keeps new and closed units out of the path.
fn budget_path(members: &[Member], typical: Typical, timeline: &Timeline) -> Option<Smoothed> {
    let mut totals = vec![(0.0, 0.0); timeline.times.len()];
    for member in members {
        let usual = typical.usual_spend(member.usual);
        for row in member.observations() {
            totals[row.period] = (totals[row.period].0 + row.spend, totals[row.period].1 + usual);
        }
    }
    let logs: Vec<f64> = totals.iter().map(|(spent, usual)| log_spend(canonical(spent / usual))).collect();
    let centre = mean(logs.iter().copied())?;
    let path = |log: &f64| (log - centre).clamp(-WIDEST_SEASON, WIDEST_SEASON);
    let readings: Vec<_> = logs.iter().map(|log| Some(Reading { value: path(log), variance: 1e-5 })).collect();
    logs.iter().any(|log| (log - centre).abs() > 0.01).then(|| Smoothed::of(&readings, timeline, Known::default()))
}

/// Spend that a platform paces never adds up to the same total twice running.
fn fixed_totals(units: &[&[Observation]], periods: usize) -> Vec<bool> {
    let mut totals = vec![0.0; periods];
    units.iter().copied().flatten().for_each(|row| totals[row.period] += row.spend);
    let repeats = |a: usize, b: usize| totals.get(b).is_some_and(|other| (totals[a] - other).abs() < 2e-6 * other);
    (0..periods).map(|period| repeats(period, period + 1) || repeats(period, period.wrapping_sub(1))).collect()
}
