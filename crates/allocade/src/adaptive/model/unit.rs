//! Questions about one row of a plan.

use std::sync::Arc;

use super::Known;
use crate::adaptive::beliefs::{Beliefs, Change, Kept, Outcome, or_zero};
use crate::adaptive::interval::{Moments, Z_95, positive, summary, within_draws};
use crate::estimate::Estimate;
use crate::history::Period;
use crate::statistics::mean;
use crate::unit::Unit;
use crate::words::label;

/// What the adaptive policy believes about one unit, or about one channel of a unit. All intervals are 90% intervals.
///
/// Each `spend` is an amount that is set; where the history shows that not all of it gets spent, the figures allow for
/// that. Other channels and linked units stay at their latest amounts. In a [blank](super::Model::is_blank) model every
/// estimate is zero and means nothing. A national channel has a contribution and a return, but no sales of its own.
#[derive(Debug, Clone)]
pub struct UnitModel {
    name: String,
    channel: Option<String>,
    margin: f64,
    spend_seen: Option<(f64, f64)>,
    lever: usize,
    known: Option<Arc<Known>>,
}

impl Beliefs {
    /// What will be observed of sales that are expected to be these, noise and all. `later` is the relative variance that
    /// a period after the planned one adds.
    pub(in crate::adaptive) fn observed(&self, outcome: &Outcome, sales: &[f64], later: f64) -> Estimate {
        let scatter = outcome.scatter;
        // Student's quantile to first order, widened for the outliers that will fall outside anyway.
        let z = Z_95 * (1.0 + 0.93 / scatter.freedom.max(2.0) + 2.5 * self.outlier_rate);
        let noisy = |expected: Moments| {
            let mut moments = expected.blurred(self.demand_variance + outcome.unforeseen + later);
            let level = moments.mean / outcome.scale;
            moments.variance += outcome.scale * outcome.scale * scatter.variance(level);
            positive(moments, z, (1.5 * (1.0 - scatter.fixed / scatter.variance(level))).min(1.0))
        };
        within_draws(sales, noisy)
    }

    /// Per draw, what a change in one lever's amount adds to the outcomes, each times its weight.
    pub(in crate::adaptive) fn difference(
        &self,
        lever: usize,
        [from, to]: [f64; 2],
        others: &[f64],
        weight: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let mut draws = vec![0.0; self.draws];
        for &(index, place) in &self.levers[lever].terms {
            let (outcome, term) = (&self.outcomes[index], &self.outcomes[index].terms[place]);
            let [before, after] = [from, to].map(|amount| self.excess(term, amount, Kept::Up));
            let changes = Vec::from_iter(after.iter().zip(before).map(|(after, before)| after - before));
            // The draws' own error in the mean is shared out by their sizes, so that those of no effect stay at zero.
            let [before, after] = [from, to].map(|amount| self.expected_effect(lever, &term.mean, amount.max(0.0)));
            let error = after - before - Moments::of(&changes).mean;
            let usual = mean(term.draws.iter().map(|draw| f64::from(draw.size.abs()))).unwrap_or(0.0);
            let leverage = self.leverage(outcome, place, or_zero(others));
            for (draw, response) in term.draws.iter().enumerate() {
                let share = if usual > 0.0 { f64::from(response.size.abs()) / usual } else { 1.0 };
                draws[draw] += weight(index) * outcome.scale * leverage[draw] * (changes[draw] + share * error);
            }
        }
        draws
    }

    /// The same for one more unit of money. At zero, where some curves are vertical, that is over a twentieth of the usual.
    pub(in crate::adaptive) fn slope(
        &self,
        lever: usize,
        amount: f64,
        others: &[f64],
        weight: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let reach = (0.04 * amount).max(0.05 * self.levers[lever].usual_spend - 2.0 * amount);
        let (from, to) = ((amount - reach).max(0.0), amount + reach);
        self.difference(lever, [from, to], others, weight).iter().map(|gain| gain / (to - from)).collect()
    }
}

impl UnitModel {
    pub(super) fn new(unit: &Unit<'_>, lever: usize, known: Option<Arc<Known>>) -> Self {
        let seen = unit.observations.iter().map(|row| (row.spend, row.spend));
        Self {
            name: unit.name.to_owned(),
            channel: unit.channel.map(|(_, name)| name.to_owned()),
            margin: unit.margin(),
            spend_seen: seen.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))),
            lever,
            known,
        }
    }

    /// The unit's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The channel, where the history has channels.
    pub fn channel(&self) -> Option<&str> {
        self.channel.as_deref()
    }

    pub(crate) fn label(&self) -> String {
        label(&self.name, self.channel())
    }

    /// The contribution of one unit of its sales.
    pub fn margin(&self) -> f64 {
        self.margin
    }

    fn outcome(&self) -> Option<&Outcome> {
        let beliefs = &self.known.as_ref()?.beliefs;
        Some(&beliefs.levers[self.lever]).filter(|own| !own.is_national).map(|own| &beliefs.outcomes[own.outcome])
    }

    fn estimate(&self, of: impl FnOnce(&Known, &Outcome) -> Estimate) -> Estimate {
        self.known.as_ref().zip(self.outcome()).map(|(known, outcome)| of(known, outcome)).unwrap_or_default()
    }

    fn effect(&self, draws: impl FnOnce(&Known) -> Vec<f64>) -> Estimate {
        self.known.as_ref().map(|known| summary(&draws(known))).unwrap_or_default()
    }

    fn draws(&self, known: &Known, outcome: &Outcome, spend: f64, kept: Kept) -> Vec<f64> {
        known.beliefs.sales(
            outcome,
            |lever| if lever == self.lever { spend } else { or_zero(&known.latest)(lever) },
            kept,
        )
    }

    /// The curve: the unit's expected sales per period once this spend is kept up, at the planned period's demand.
    pub fn sales(&self, spend: f64) -> Estimate {
        self.estimate(|known, outcome| positive(Moments::of(&self.draws(known, outcome, spend, Kept::Up)), Z_95, 1.0))
    }

    /// The part of sales, in linked units too, that this spend causes once it is kept up.
    pub fn contribution(&self, spend: f64) -> Estimate {
        self.effect(|known| known.beliefs.difference(self.lever, [0.0, spend], &known.latest, |_| 1.0))
    }

    /// The unit's sales that will be observed in the planned period at this spend, noise and all.
    pub fn forecast(&self, spend: f64) -> Estimate {
        self.estimate(|known, outcome| {
            known.beliefs.observed(outcome, &self.draws(known, outcome, spend, Kept::For(1)), 0.0)
        })
    }

    /// The sales that one more unit of spend brings, later periods and linked units included, before the margin.
    pub fn marginal_return(&self, spend: f64) -> Estimate {
        self.effect(|known| known.beliefs.slope(self.lever, spend.max(0.0), &known.latest, |_| 1.0))
    }

    /// How much of this amount will be spent, where the history has planned amounts.
    pub fn expected_spend(&self, amount: f64) -> Option<f64> {
        let beliefs = &self.known.as_ref()?.beliefs;
        beliefs.levers[self.lever].delivery.as_ref().map(|_| beliefs.expected_spend(self.lever, amount.max(0.0)))
    }

    /// The least and the most that the unit has had in a period.
    pub fn spend_seen(&self) -> Option<(f64, f64)> {
        self.spend_seen
    }

    /// Whether its own spend has varied enough, for its noise, to show the effect of spend.
    ///
    /// If not, its curve rests mostly on the other units and on assumptions.
    pub fn is_informed(&self) -> bool {
        self.known.as_ref().is_some_and(|known| known.beliefs.levers[self.lever].is_informed)
    }

    /// The expected share of the effect of spend that comes in later periods.
    pub fn carry_over(&self) -> f64 {
        self.known.as_ref().map_or(0.0, |known| known.beliefs.carry_over(self.lever))
    }

    /// The sales of each of the unit's observations, with season, controls, drift and sudden changes taken out.
    ///
    /// Where the unit has one lever, they scatter about [`UnitModel::sales`]. Empty in a blank model.
    pub fn adjusted_sales(&self) -> &[f64] {
        self.outcome().map_or(&[], |outcome| &outcome.past.adjusted_sales)
    }

    /// The sudden changes found in the unit's sales, earliest first.
    pub fn changes(&self) -> &[Change] {
        self.outcome().map_or(&[], |outcome| &outcome.past.changes)
    }

    /// The periods whose sales were set aside as outliers or outages, earliest first.
    pub fn outliers(&self) -> &[Period] {
        self.outcome().map_or(&[], |outcome| &outcome.past.outliers)
    }
}
