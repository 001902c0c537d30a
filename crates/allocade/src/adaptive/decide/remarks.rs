//! The notes and warnings that go with an adaptive plan.

use super::AdaptiveDecision;
use crate::adaptive::belief::Belief;
use crate::adaptive::model::UnitModel;
use crate::plan::{Estimate, Plan, UnitPlan};
use crate::problem::Problem;
use crate::words::{count, list, percent};

/// A change this many periods back or fewer is still news.
const RECENT: usize = 8;

impl AdaptiveDecision {
    pub(super) fn note_on_gain(&self, gain: Estimate, problem: &Problem<'_>, kept: &[f64]) -> Option<&'static str> {
        if gain.mean >= 0.0 {
            return (gain.low < 0.0).then_some("The data cannot tell yet whether this plan beats the current split.");
        }
        let best: Vec<f64> = self.best.iter().map(|&steps| problem.step.amount(steps)).collect();
        Some(if self.model.gain(kept, &best).mean < 0.5 * gain.mean {
            "The limits or the step rule out the current split, and that is expected to cost sales."
        } else {
            "The tests cost more this period than the moves gain; they are meant to pay back later."
        })
    }

    pub(super) fn remark(&self, problem: &Problem<'_>, plan: &mut Plan) {
        let (units, periods) = (self.model.units(), problem.history.periods());
        let names =
            |applies: &dyn Fn(&UnitModel) -> bool| list(units.iter().filter(|u| applies(u)).map(UnitModel::name));
        let since = periods[periods.len().saturating_sub(RECENT)];
        let changed =
            units.iter().filter_map(|unit| Some((unit, unit.changes().last().filter(|c| c.period >= since)?)));
        let changed: Vec<_> = changed.collect();
        for (unit, change) in changed.iter().take(5) {
            let (direction, size) =
                (if change.factor > 1.0 { "rose" } else { "fell" }, percent((change.factor - 1.0).abs()));
            plan.warnings.push(format!(
                "Sudden change: at the same spend, the sales of \"{}\" {direction} by about {size} from period {}. \
                 What came before now counts for less, and its curve is being learnt again.",
                unit.name(),
                change.period
            ));
        }
        if let Some(names) = list(changed.iter().skip(5).map(|(unit, _)| unit.name())) {
            plan.warnings.push(format!("There were sudden changes too in {names}."));
        }
        if let Some(names) = names(&|unit| unit.outliers().last().is_some_and(|last| Some(last) == periods.last())) {
            plan.warnings.push(format!(
                "The latest sales are far from what was expected for {names}. Check them: \
                 they count for little until later periods show whether this lasts."
            ));
        }
        let outliers: usize = units.iter().map(|unit| unit.outliers().len()).sum();
        if let Some(names) = names(&|unit| !unit.outliers().is_empty()) {
            plan.notes.push(format!("{} set aside as outliers or outages, in {names}.", count(outliers, "value")));
        }
        if let Some(names) = names(&|unit| unit.belief.as_ref().is_some_and(|belief| belief.noise.drift > 0.5)) {
            plan.notes.push(format!("Sales drift over time, so recent periods count for more: {names}."));
        }
        // Where spend does nothing, any carry-over fits.
        let responds =
            |b: &Belief| b.slope(b.usual_spend).mean * b.usual_spend > 0.05 * b.sustained(b.usual_spend).mean;
        if let Some(names) =
            names(&|unit| unit.is_informed() && unit.carry_over() > 0.3 && unit.belief.as_ref().is_some_and(responds))
        {
            plan.notes
                .push(format!("Much of the effect of spend comes in later periods, and the plan counts it: {names}."));
        }
        if let Some(names) = names(&|unit| !unit.is_informed()) {
            plan.notes.push(format!(
                "The data cannot tell yet how sales respond to spend for {names}: \
                 their figures rest on the other units and on assumptions."
            ));
        }
        let is_large = |row: &UnitPlan| {
            row.last_spend.is_some_and(|last| (row.spend - last).abs() > (0.5 * last).max(0.01 * plan.budget))
        };
        if problem.limits.max_change.is_none() && plan.units.iter().any(is_large) {
            plan.notes
                .push("Some units move by more than half. A largest change per period makes the moves gradual.".into());
        }
        let beyond = units
            .iter()
            .zip(&plan.units)
            .filter(|(unit, row)| unit.spend_seen().is_some_and(|(_, most)| most > 0.0 && row.spend > 2.5 * most));
        if let Some(names) = list(beyond.map(|(unit, _)| unit.name())) {
            plan.warnings
                .push(format!("The plan goes far above any spend seen for {names}, so their figures are guesses."));
        }
    }
}
