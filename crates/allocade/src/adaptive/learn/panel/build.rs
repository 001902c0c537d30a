//! Makes one unit's track. Tracks are made when they are needed, since all of them at once would fill the memory.

use super::ceilings::Attempt;
use super::outages::mark_outages;
use super::track::{Column, Point, Spending, Track};
use super::unplanned::Unplanned;
use super::{Member, Panel};
use crate::adaptive::adstock::{Adstock, Flow, LARGEST_RATIO};
use crate::adaptive::learn::priors::{CLEAR_SPIKE, LIKELY_SPIKE, PASSING_KEEP};
use crate::adaptive::learn::regressors::{Regressor, log_spend};
use crate::history::Series;
use crate::statistics::{canonical, mean};

impl<'a> Panel<'a> {
    /// The rows that hold a member's spend in a channel: its own, or the nation's.
    pub(super) fn source(&self, member: &Member<'a>, channel: usize) -> Option<&'a Series> {
        self.inputs.history.nation_of(channel).or(member.series)
    }

    /// The usual spend in those rows. A channel's is its mean, flights and pauses alike, so that its effect there is typical.
    fn usual_in_source(&self, member: &Member<'a>, channel: usize) -> f64 {
        let whole = self.typical.usual_spend(member.usual);
        if self.inputs.history.channels().is_empty() {
            return whole;
        }
        let rows = self.source(member, channel).map_or(&[][..], |series| series.of_channel(channel));
        let since_start = rows.iter().map(|row| row.spend).skip_while(|&spend| spend == 0.0);
        mean(since_start).unwrap_or(0.5 * whole / member.levers.len() as f64 / self.part(member, channel))
    }

    /// A member's part in a channel's spend: all of its own, and of a national one its share of sales.
    fn part(&self, member: &Member, channel: usize) -> f64 {
        self.inputs.history.nation_of(channel).map_or(1.0, |_| self.typical.usual_sales(member.usual) / self.sales)
    }

    pub(super) fn usual_spend(&self, member: &Member<'a>, channel: usize) -> f64 {
        self.part(member, channel) * self.usual_in_source(member, channel)
    }

    /// That of a member and a channel, or of all.
    pub(in crate::adaptive::learn) fn usual_spend_of(&self, member: Option<usize>, channel: Option<usize>) -> f64 {
        let members = member
            .map_or(&self.members[..], |index| &self.members[index..=index])
            .iter()
            .filter(|own| own.series.is_some());
        let channels = |member: &Member| channel.map_or(0..member.levers.len(), |channel| channel..channel + 1);
        members.map(|member| channels(member).map(|channel| self.usual_spend(member, channel)).sum::<f64>()).sum()
    }

    /// Latest first.
    pub(super) fn attempts(&self, index: usize, channel: usize) -> Vec<Option<Attempt>> {
        let member = &self.members[index];
        let Some(series) = member.series else { return Vec::new() };
        let price = self.exposure(member, channel).map_or(1.0, |exposure| exposure.recent_price());
        let usual = price * self.usual_in_source(member, channel);
        let attempt = |row: usize| {
            let is_over = !self.is_unfinished || series.observations()[row].period + 1 < self.timeline.times.len();
            let planned = series.planned(row, channel).filter(|&planned| planned > 1e-4 * usual && is_over)?;
            Some((
                canonical((planned / usual).min(LARGEST_RATIO)),
                canonical((self.inputs.history.given_spend(series, row, channel) / usual).min(LARGEST_RATIO)),
            ))
        };
        (0..series.observations().len()).rev().map(attempt).collect()
    }

    fn flow(&self, index: usize, channel: usize) -> Flow {
        let member = &self.members[index];
        let rows = self.source(member, channel).map_or(&[][..], |series| series.of_channel(channel));
        let bought = self.exposure(member, channel).map(|exposure| exposure.at_mean_price());
        Flow::of(bought.as_deref().unwrap_or(rows), self.usual_in_source(member, channel), self.timeline.times.len())
    }

    /// The lever, and its pacing at each point.
    fn spending(&self, index: usize, channel: usize, points: &[Point]) -> (Spending, Vec<f64>) {
        let member = &self.members[index];
        let usual = self.usual_spend(member, channel);
        let flow = self.flow(index, channel);
        let mut free = Vec::with_capacity(points.len());
        for (point, series) in points.iter().zip(member.series.into_iter().cycle()) {
            let is_set = series.planned(point.row, channel).is_some() || self.is_total_fixed[point.period];
            free.push((!is_set && !point.is_left_out).then_some(flow.at(point.period)));
        }
        let (delivery, pacing) = self.platform.map(|platform| platform.deliver(&self.attempts(index, channel))).unzip();
        let key = (self.inputs.history.nation_of(channel).map_or(member.name, Series::name), channel);
        let row = self.inputs.units.binary_search_by_key(&key, |unit| (unit.name, unit.channel.map_or(0, |own| own.0)));
        let stated = row.map(|row| self.inputs.units[row].stated).unwrap_or_default();
        let spike_deviations = match self.find(Regressor::Spike) {
            Some(_) => Some(LIKELY_SPIKE),
            None => self.regressors.is_empty().then_some(CLEAR_SPIKE),
        };
        let spending = Spending {
            usual,
            flow,
            unplanned: Unplanned::of(&free, spike_deviations),
            delivery,
            elasticity: stated.elasticity.or(self.inputs.elasticity),
            returns: stated.returns,
        };
        (spending, pacing.unwrap_or_default())
    }

    pub(in crate::adaptive::learn) fn track(&self, index: usize) -> Track {
        let (member, times) = (&self.members[index], &self.timeline.times);
        let (observations, usual_spend) = (member.observations(), self.typical.usual_spend(member.usual));
        let expected = usual_spend * self.typical.sales_per_spend;
        let funded = observations.iter().filter(|row| row.spend > 0.0).count();
        let scale = member.usual.sales.unwrap_or(expected / (1.0 + funded as f64));
        // No curve goes below zero, so a unit that only ever lost counts as one without sales.
        let least_sales = if member.usual.sales.is_some() { -LARGEST_RATIO } else { 0.0 };
        let mut later = self.timeline.planned;
        let point = |row: usize| {
            let (seen, time) = (observations[row], times[observations[row].period]);
            Point {
                period: seen.period,
                row,
                gap: (std::mem::replace(&mut later, time) - time) as f64,
                age: self.timeline.age(seen.period) + self.inputs.maturity,
                spend: canonical((seen.spend / usual_spend).min(LARGEST_RATIO)),
                sales: canonical((seen.sales / scale).clamp(least_sales, LARGEST_RATIO)),
                is_outage: false,
                is_left_out: self.is_unfinished && seen.period + 1 == times.len()
                    || self
                        .measured
                        .iter()
                        .any(|(unit, periods)| unit.is_none_or(|unit| unit == index) && periods.contains(&seen.period)),
            }
        };
        let mut points: Vec<Point> = (0..observations.len()).rev().map(point).collect();
        let events = || self.controls.scales.iter().filter(|scale| scale.is_event);
        let is_on = |point: &Point, control: usize| {
            member.series.and_then(|series| series.control(point.row, control)) > Some(0.0)
        };
        mark_outages(&mut points, |point| events().any(|scale| is_on(point, scale.control)));

        let (levers, pacings): (Vec<Spending>, Vec<Vec<f64>>) =
            (0..member.levers.len()).map(|channel| self.spending(index, channel, &points)).unzip();
        let total: f64 = levers.iter().map(|lever| lever.usual).sum();
        let pacing = |place: usize| {
            levers
                .iter()
                .zip(&pacings)
                .map(|(lever, pacing)| canonical(lever.usual / total) * pacing.get(place).unwrap_or(&0.0))
                .sum()
        };
        let pacing: Vec<f64> = (0..points.len()).map(pacing).collect();
        let mut track = Track {
            index,
            lever_indices: member.levers.clone(),
            scale,
            expected_level: canonical((expected / scale).clamp(1e-3, 1e3)),
            has_spend: member.usual.spend.is_some(),
            has_sales: member.usual.sales.is_some(),
            last_price: member.series.and_then(Series::last_price),
            points,
            levers,
            columns: Vec::new(),
        };
        let logs: Vec<f64> = track.points.iter().map(|point| log_spend(point.spend)).collect();
        track.columns =
            self.regressors.iter().map(|&regressor| self.column(regressor, &track, &logs, &pacing)).collect();
        track
    }

    /// The columns of the season and the lag depend on what has been learnt, and are filled in then.
    fn column(&self, regressor: Regressor, track: &Track, logs: &[f64], pacing: &[f64]) -> Column {
        let (member, points, timeline) = (&self.members[track.index], &track.points, &self.timeline);
        let of = |value: &dyn Fn(&Point) -> f64| Column::new(points.iter().map(value), []);
        let stocks = |channel: usize, carry: usize| Adstock::decaying(carry).stocks(&track.levers[channel].flow);
        match regressor {
            Regressor::Spend => Column::new(logs.iter().copied(), []),
            // Far from the usual spend the bend grows no further.
            Regressor::Bend => Column::new(logs.iter().map(|log| log * log / (1.0 + log * log / 3.0)), []),
            Regressor::Off => of(&|point| -1.0 / (1.0 + 30.0 * point.spend).powi(2)),
            Regressor::Carried(carry) => {
                let stocks = stocks(0, carry);
                Column::new(points.iter().zip(logs).map(|(point, log)| log_spend(stocks.at(point.period)) - log), [])
            }
            Regressor::Channel(channel, carry) => {
                let stocks = stocks(channel, carry);
                of(&|point| 3.0 * stocks.at(point.period) / (stocks.at(point.period) + 2.0) - 1.0)
            }
            Regressor::Unplanned | Regressor::Spike => {
                let unplanned = &track.levers[0].unplanned;
                let values = if regressor == Regressor::Spike { &unplanned.spikes } else { &unplanned.values };
                Column::new((0..points.len()).map(|place| values.get(place).copied().unwrap_or(0.0)), [])
            }
            Regressor::Budget => self.budget.as_ref().map_or_else(Column::default, |budget| {
                Column::new(points.iter().map(|point| budget.values[point.period]), budget.outlook.iter().copied())
            }),
            Regressor::Phase(phase) => {
                let length = self.first_look.cycle.map_or(1, |cycle| cycle.length);
                let is_in = |time: i64| f64::from(time as usize % length == phase);
                Column::new(
                    points.iter().map(|point| is_in(timeline.times[point.period])),
                    timeline.coming().map(is_in),
                )
            }
            Regressor::Control { index, .. } => {
                self.controls.column(&self.controls.scales[index], member.name, member.series)
            }
            Regressor::Pacing => Column::new(pacing.iter().copied(), []),
            Regressor::Echo => {
                let (mut echoes, mut echo) = (vec![0.0; points.len()], 0.0);
                for (place, point) in points.iter().enumerate().rev() {
                    echoes[place] = echo;
                    echo = (0.5 * PASSING_KEEP * echo + pacing[place]) * PASSING_KEEP.powf(point.gap - 1.0);
                }
                Column::new(echoes, timeline.coming().map(|time| if time == timeline.planned { echo } else { 0.0 }))
            }
            Regressor::Price | Regressor::PriceBend => {
                let past = member.log_prices();
                let usual = mean(past.iter().copied()).unwrap_or(0.0);
                match regressor {
                    Regressor::Price => Column { past, later: Vec::new(), usual },
                    _ => Column::new(past.iter().map(|log| (log - usual).powi(2)), [usual * usual]),
                }
            }
            Regressor::Season | Regressor::Lag => of(&|_| 0.0),
        }
    }
}
