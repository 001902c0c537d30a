//! The notes and warnings that go with an adaptive plan.

use super::AdaptiveDecision;
use crate::adaptive::belief::Belief;
use crate::adaptive::model::UnitModel;
use crate::estimate::Estimate;
use crate::finding::Finding;
use crate::plan::{Plan, UnitPlan};
use crate::problem::Problem;

/// A change this many periods back or fewer is still news.
const RECENT: usize = 8;

impl AdaptiveDecision {
    pub(super) fn note_on_gain(&self, gain: Estimate, problem: &Problem<'_>, kept: &[f64]) -> Option<Finding> {
        if gain.mean >= 0.0 {
            return (gain.low < 0.0).then_some(Finding::GainUncertain);
        }
        let best: Vec<f64> = self.best.iter().map(|&steps| problem.step.amount(steps)).collect();
        Some(if self.model.gain(kept, &best).mean < 0.5 * gain.mean {
            Finding::LimitsCostSales
        } else {
            Finding::TestsCostSales
        })
    }

    pub(super) fn remark(&self, problem: &Problem<'_>, plan: &mut Plan) {
        let (units, periods) = (self.model.units(), problem.history.periods());
        let about = |finding: Finding, applies: &dyn Fn(&UnitModel) -> bool| {
            finding.about(units.iter().filter(|unit| applies(unit)).map(UnitModel::name))
        };
        let since = periods[periods.len().saturating_sub(RECENT)];
        let changed =
            units.iter().filter_map(|unit| Some((unit, unit.changes().last().filter(|c| c.period >= since)?)));
        let changed: Vec<_> = changed.collect();
        for (unit, change) in changed.iter().take(5) {
            let finding = Finding::SuddenChange { period: change.period, factor: change.factor };
            plan.remarks.extend(finding.about([unit.name()]));
        }
        // Where spend does nothing, any carry-over fits.
        let responds =
            |b: &Belief| b.slope(b.usual_spend).mean * b.usual_spend > 0.05 * b.sustained(b.usual_spend).mean;
        let is_large = |row: &UnitPlan| {
            row.last_spend.is_some_and(|last| (row.spend - last).abs() > (0.5 * last).max(0.01 * plan.budget))
        };
        let beyond = (units.iter().zip(&plan.units))
            .filter(|(unit, row)| unit.spend_seen().is_some_and(|(_, most)| most > 0.0 && row.spend > 2.5 * most));
        let outliers = units.iter().map(|unit| unit.outliers().len()).sum();
        let remarks = [
            Finding::MoreSuddenChanges.about(changed.iter().skip(5).map(|(unit, _)| unit.name())),
            about(Finding::LatestSalesOdd, &|unit| {
                unit.outliers().last().is_some_and(|last| Some(last) == periods.last())
            }),
            about(Finding::Outliers(outliers), &|unit| !unit.outliers().is_empty()),
            about(Finding::Drift, &|unit| unit.belief.as_ref().is_some_and(|belief| belief.noise.drift > 0.5)),
            about(Finding::CarryOver, &|unit| {
                unit.is_informed() && unit.carry_over() > 0.3 && unit.belief.as_ref().is_some_and(responds)
            }),
            about(Finding::CannotTell, &|unit| !unit.is_informed()),
            (problem.limits.max_change.is_none() && plan.units.iter().any(is_large))
                .then(|| Finding::LargeMoves.remark()),
            Finding::FarAboveSeen.about(beyond.map(|(unit, _)| unit.name())),
        ];
        plan.remarks.extend(remarks.into_iter().flatten());
    }
}
