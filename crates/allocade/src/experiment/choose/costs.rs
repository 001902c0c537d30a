//! What the response curves say that a test will cost and bring.

use super::{ChannelWorth, Prospect};
use crate::adaptive::Model;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::experiment::carry_out::usual_amounts;
use crate::experiment::design::Treatment;
use crate::experiment::lift::DETECTABLE;
use crate::history::History;
use crate::limits::{Limits, UnitLimits};
use crate::remark::Remark;
use crate::request::Request;
use crate::statistics::weighted_mean;
use crate::unit::planned_units;

/// The search for the rise that a test needs ends at this percentage, as curves say little beyond it.
const LARGEST_RISE: f64 = 200.0;
/// A needed change is given in whole multiples of this percentage.
const CHANGE_STEP: f64 = 5.0;

const DOUBTS: [&str; 3] = ["does_not_fit", "spend_follows_demand", "test_disagrees"];

pub struct Curves<'a> {
    history: &'a History,
    pub model: Model,
    /// For each lever of the model.
    usual: Vec<f64>,
}

impl<'a> Curves<'a> {
    pub fn learn(history: &'a History, request: &Request, periods: usize) -> Result<Self> {
        let unlimited = Limits::new();
        let mut names = Vec::from_iter(planned_units(history, &unlimited)?.iter().map(|unit| unit.name));
        names.retain(|name| !name.is_empty());
        names.dedup();
        let request = request.for_units(names);
        let usual = usual_amounts(history, history.periods().len(), &planned_units(history, &request.limits)?)?;
        Ok(Self { history, model: Model::learn_over(history, &request, periods)?, usual })
    }

    /// The model's warnings that put the likely effect in doubt.
    pub fn doubts(&self) -> impl Iterator<Item = Remark> {
        self.model.remarks().iter().filter(|remark| DOUBTS.contains(&remark.code)).cloned()
    }

    /// The levers of these units, by their places in the history, in one channel or in all.
    fn levers(&self, units: &[usize], channel: Option<&str>) -> Vec<usize> {
        let is_changed = |&lever: &usize| {
            let own = &self.model.units()[lever];
            let is_tested = self.history.index_of(own.name()).is_some_and(|unit| units.binary_search(&unit).is_ok());
            is_tested && own.channel().zip(channel).is_none_or(|(own, channel)| own == channel)
        };
        (0..self.usual.len()).filter(is_changed).collect()
    }

    fn changed(&self, levers: &[usize], percent: f64) -> Vec<f64> {
        let mut split = self.usual.clone();
        levers.iter().for_each(|&lever| split[lever] *= 1.0 + percent / 100.0);
        split
    }

    /// The best split of these levers' own money, with all others as they are.
    fn planned(&self, levers: &[usize]) -> Result<Vec<f64>> {
        let cents = Vec::from_iter(self.usual.iter().map(|amount| (100.0 * amount).round()));
        let rows = self.model.units().iter().zip(&cents).enumerate().map(|(lever, (own, cents))| {
            let row = UnitLimits { channel: own.channel().map(str::to_owned), ..UnitLimits::new(own.name()) };
            if levers.binary_search(&lever).is_ok() { row } else { row.min(cents / 100.0).max(cents / 100.0) }
        });
        self.model.best_split(self.history, cents.iter().sum::<f64>() / 100.0, &Limits::new().units(rows))
    }

    /// The periods' worth of a lasting effect that falls within a test and its wait. Carry-over delays the rest.
    fn periods_in_effect(&self, levers: &[usize], periods: usize, wait: usize) -> f64 {
        let later =
            weighted_mean(levers.iter().map(|&lever| (self.model.units()[lever].carry_over(), self.usual[lever])));
        (1..=periods).map(|left| 1.0 - later.unwrap_or(0.0).powi((left + wait) as i32)).sum()
    }

    /// Fills in what the curves say of one group's tests of several lengths.
    pub fn cost(
        &self,
        prospects: &mut [Prospect],
        test: &[usize],
        (treatment, channel, wait): (Treatment, Option<&str>, usize),
    ) {
        let levers = self.levers(test, channel);
        let spend: f64 = levers.iter().map(|&lever| self.usual[lever]).sum();
        let (split, percent) = match treatment {
            Treatment::Percent(percent) => (Ok(self.changed(&levers, percent)), Some(percent)),
            Treatment::Plan => (self.planned(&levers), None),
        };
        // Amounts that no plan can keep leave the effect unknown, and the design stands all the same.
        let Ok(split) = split else { return };
        let (effect, base) = (self.model.sales_change(&self.usual, &split), self.model.expected_sales(&self.usual));
        for prospect in prospects {
            let (length, worth) = (prospect.periods as f64, self.periods_in_effect(&levers, prospect.periods, wait));
            let [mean, low, high] =
                [effect.mean, effect.low, effect.high].map(|effect| effect * worth / prospect.sales);
            prospect.likely = Some(Estimate { mean, low, high });
            let Some(percent) = percent else { continue };
            let is_weak = |&change: &f64| {
                (self.model.expected_sales(&self.changed(&levers, change)) - base).abs() * worth
                    < prospect.detectable * prospect.sales
            };
            let smallest = |furthest: f64| {
                let steps = 1..=(furthest.abs() / CHANGE_STEP) as usize;
                let changes = Vec::from_iter(steps.map(|steps| (CHANGE_STEP * steps as f64).copysign(furthest)));
                changes.get(changes.partition_point(is_weak)).copied()
            };
            let directions = if percent < 0.0 { [-100.0, LARGEST_RISE] } else { [percent.max(LARGEST_RISE), -100.0] };
            prospect.needed_change = directions.into_iter().find_map(smallest);
            prospect.spend = Some(spend * length * percent / 100.0);
            prospect.needed_spend = prospect.needed_change.map(|change| spend * length * change / 100.0);
        }
    }

    /// Each channel by how much switching it off in these units would narrow what is known of it, the most first.
    pub fn channels(&self, test: &[usize], prospect: &Prospect, wait: usize) -> Vec<ChannelWorth> {
        let all = Vec::from_iter(0..self.history.units().len());
        let of_channel = |channel: &String| {
            let [everywhere, tested] = [&all[..], test].map(|units| self.levers(units, Some(channel)));
            let spend: f64 = everywhere.iter().map(|&lever| self.usual[lever]).sum();
            let [caused, shown] = [&everywhere, &tested]
                .map(|levers| self.model.sales_change(&self.changed(levers, -100.0), &self.usual));
            let worth = self.periods_in_effect(&tested, prospect.periods, wait) / prospect.sales;
            // Both are halves of 90% intervals. The test's result and what is known combine as normal variables do.
            let (doubt, noise) = (worth * (shown.high - shown.low) / 2.0, prospect.detectable / DETECTABLE);
            let [mean, low, high] = [caused.mean, caused.low, caused.high].map(|sales| sales / spend);
            (spend > 0.0).then(|| ChannelWorth {
                channel: channel.clone(),
                spend,
                return_on_spend: Estimate { mean, low, high },
                likely: -worth * shown.mean,
                narrowing: 1.0 - noise / doubt.hypot(noise),
            })
        };
        let mut channels = Vec::from_iter(self.history.channels().iter().filter_map(of_channel));
        let settled =
            |own: &ChannelWorth| own.narrowing * own.spend * (own.return_on_spend.high - own.return_on_spend.low);
        channels.sort_by(|a, b| settled(b).total_cmp(&settled(a)));
        channels
    }
}
