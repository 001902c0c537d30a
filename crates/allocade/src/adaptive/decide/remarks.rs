//! The notes and warnings that go with an adaptive plan.

use super::AdaptiveDecision;
use super::explain::{differs, is_full};
use crate::adaptive::beliefs::{Beliefs, Outcome};
use crate::adaptive::model::UnitModel;
use crate::estimate::Estimate;
use crate::finding::Finding;
use crate::plan::{Plan, UnitPlan};
use crate::problem::Problem;
use crate::remark::Remark;
use crate::statistics::mean;
use crate::unit::Unit;
use crate::usual::runs_in_flights;

/// A change this many periods back or fewer is still news.
const RECENT: usize = 8;
/// This many changes get a warning each.
const MOST_CHANGES: usize = 5;
/// Below this share of sales, the average return is over three times what spend causes.
const FEW_CAUSED: f64 = 1.0 / 3.0;

/// Says what the gain is measured against, where that is not the latest period.
pub(super) fn note_on_flights(problem: &Problem<'_>) -> Option<Remark> {
    Finding::Flights.about(problem.units.iter().filter(|unit| runs_in_flights(unit)).map(Unit::label))
}

pub(super) fn is_far_above_seen(unit: &UnitModel, spend: f64) -> bool {
    unit.spend_seen().is_some_and(|(_, most)| most > 0.0 && spend > 2.5 * most)
}

impl AdaptiveDecision {
    fn finding_on_gain(&self, gain: Estimate, problem: &Problem<'_>) -> Option<Finding> {
        if gain.mean >= 0.0 {
            return (gain.low <= 0.0 && gain.high > 0.0).then_some(Finding::GainUncertain);
        }
        let of_tests = self.model.gain(&problem.amounts(&self.best), &problem.amounts(&self.split));
        let is_forced = of_tests.mean > 0.5 * gain.mean;
        Some(if is_forced { Finding::LimitsCostSales } else { Finding::TestsCostSales })
    }

    /// A unit's ROAS counts all of its sales, which misleads where few are caused. A channel's counts only those.
    fn finding_on_cause(&self, problem: &Problem<'_>, plan: &Plan) -> Option<Finding> {
        let has_rates = problem.history.channels().is_empty() && plan.units.iter().any(|row| row.elasticity.is_some());
        let amounts = (has_rates && plan.budget > 0.0).then(|| problem.amounts(&self.split))?;
        let share = 1.0 - self.model.expected_sales(&[]) / self.model.expected_sales(&amounts);
        (share < FEW_CAUSED && !self.model.is_mostly_assumed()).then_some(Finding::SalesComeAnyway(share.max(0.0)))
    }

    fn remarks_on_sales(&self, beliefs: &Beliefs, problem: &Problem<'_>) -> Vec<Option<Remark>> {
        let periods = problem.history.periods();
        let name = |outcome: &Outcome| {
            Some(problem.units[outcome.levers.start].name).filter(|name| !name.is_empty()).unwrap_or("the total")
        };
        let outcomes = || beliefs.outcomes[..self.worths.len()].iter();
        let about = |finding: Finding, applies: &dyn Fn(&Outcome) -> bool| {
            finding.about(outcomes().filter(|outcome| applies(outcome)).map(name))
        };
        let since = periods[periods.len().saturating_sub(RECENT)];
        let changed = || {
            outcomes().filter_map(|outcome| {
                Some((name(outcome), outcome.past.changes.last().filter(|change| change.period >= since)?))
            })
        };
        let each = changed()
            .take(MOST_CHANGES)
            .map(|(name, change)| Finding::SuddenChange { period: change.period, factor: change.factor }.about([name]));
        let rest = [
            Finding::MoreSuddenChanges.about(changed().skip(MOST_CHANGES).map(|(name, _)| name)),
            about(Finding::LatestSalesOdd, &|outcome| outcome.past.outliers.last() == periods.last()),
            about(Finding::Outliers(outcomes().map(|outcome| outcome.past.outliers.len()).sum()), &|outcome| {
                !outcome.past.outliers.is_empty()
            }),
            about(Finding::Drift, &|outcome| outcome.past.drifts),
            about(Finding::PriceNeverTold, &|outcome| {
                outcome.pricing.as_ref().is_some_and(|pricing| !pricing.is_informed)
            }),
        ];
        each.chain(rest).collect()
    }

    pub(super) fn remarks(&self, beliefs: &Beliefs, problem: &Problem<'_>, plan: &Plan, kept: &[f64]) -> Vec<Remark> {
        let rows = || self.model.units().iter().zip(&plan.units).enumerate();
        let is_of_prices = problem.is_of_prices();
        let about = |finding: Finding, applies: &dyn Fn(usize, &UnitModel, &UnitPlan) -> bool| {
            finding.about(
                rows().filter(|(lever, (unit, row))| applies(*lever, unit, row)).map(|(_, (unit, _))| unit.label()),
            )
        };
        let last_total = problem.last_total();
        let is_large = |(unit, row): (&Unit<'_>, &UnitPlan)| {
            unit.last_amount().is_some_and(|last| (row.spend - last).abs() > (0.5 * last).max(0.01 * plan.budget))
        };
        let has_large_moves = problem.limits.unrestrained && problem.units.iter().zip(&plan.units).any(is_large);
        let first = [
            (last_total > 0.0 && differs(last_total, plan.budget)).then(|| Finding::OtherBudget.remark()),
            plan.gain_over_usual.and_then(|gain| self.finding_on_gain(gain, problem)).map(Finding::remark),
            plan.gain_over_usual.and_then(|_| note_on_flights(problem)),
            self.finding_on_cause(problem, plan).map(Finding::remark),
        ];
        let last = [
            // Where spend does nothing, any carry-over fits.
            about(Finding::CarryOver, &|lever, unit, row| {
                let is_sure = mean(beliefs.later_shares(lever).map(|share| f64::from(share > 0.2))) > Some(0.9);
                unit.is_informed() && row.elasticity > Some(0.03) && unit.carry_over() > 0.3 && is_sure
            }),
            about(Finding::AtCeiling, &|lever, _, row| is_full(beliefs, lever, row.spend.max(kept[lever]))),
            about(Finding::CannotTell, &|_, unit, _| !unit.is_informed() && !is_of_prices),
            has_large_moves.then(|| Finding::LargeMoves.remark()),
            about(Finding::FarAboveSeen, &|_, unit, row| is_far_above_seen(unit, row.spend)),
        ];
        let own = first.into_iter().chain(self.remarks_on_sales(beliefs, problem)).chain(last).flatten();
        self.model.remarks().iter().cloned().chain(own).collect()
    }
}
