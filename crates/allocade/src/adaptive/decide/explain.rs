//! Says what the plan expects and why.

use super::{AdaptiveDecision, kept_split, solve};
use crate::adaptive::belief::Belief;
use crate::adaptive::model::UnitModel;
use crate::binding::{price_limits, unit_limit};
use crate::plan::{Estimate, Plan, UnitPlan};
use crate::policy::Decision;
use crate::problem::Problem;
use crate::words::{count, list, percent};

/// A change of less than this share of a unit's spend is not called a move or a test.
const SLIGHT: f64 = 0.05;

/// A move is backed by evidence if its gain is this many standard deviations above zero: nine chances in ten.
const CONVINCING: f64 = 1.28;

/// A change this many periods back or fewer is still news.
const RECENT: usize = 8;

fn differs(a: f64, b: f64) -> bool {
    (a - b).abs() > SLIGHT * a.max(b)
}

impl AdaptiveDecision {
    /// The reason for going from the kept share to the best guess, and on to the planned spend.
    fn reason(
        &self,
        unit: &UnitModel,
        belief: &Belief,
        [kept, best, spend]: [f64; 3],
        is_held: bool,
    ) -> (bool, String) {
        if unit.spend_seen().is_none_or(|(_, most)| most == 0.0) && spend > 0.0 {
            return (true, "test: its first spend, judged by the other units".into());
        }
        let is_test = differs(spend, best);
        let moves = differs(spend, kept) && (!is_test || differs(best, kept) && (best > kept) == (spend > kept));
        if !moves {
            let text = match (is_test, spend > best, unit.is_informed()) {
                (true, true, _) => "test: above the best guess, to learn",
                (true, false, _) => "test: below the best guess, to learn",
                _ if is_held => "keep: no better move is allowed",
                _ if spend == 0.0 => "keep: money is expected to earn more elsewhere",
                (_, _, true) => "keep: no move is expected to gain",
                (_, _, false) => "keep: its data cannot tell yet",
            };
            return (is_test, text.into());
        }
        let gain = belief.difference(kept, best).times(unit.margin());
        let is_clear = gain.mean - self.price * (best - kept) > CONVINCING * gain.variance.sqrt();
        let text = match (unit.is_informed(), is_clear, spend > kept) {
            (true, true, true) => "evidence: extra money earns more here",
            (true, true, false) => "evidence: the money earns more elsewhere",
            (true, false, true) => "best guess: extra money may earn more here",
            (true, false, false) => "best guess: the money may earn more elsewhere",
            (false, _, true) => "best guess: more, though its data cannot tell yet",
            (false, _, false) => "best guess: less, though its data cannot tell yet",
        };
        let goes_further = is_test && (spend > best) == (spend > kept);
        let test = if goes_further {
            "; goes further as a test"
        } else if is_test {
            "; stops short as a test"
        } else {
            ""
        };
        (is_test, format!("{text}{test}"))
    }

    fn note_on_gain(&self, gain: Estimate, problem: &Problem<'_>, kept: &[f64]) -> Option<&'static str> {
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

    fn remark(&self, problem: &Problem<'_>, plan: &mut Plan) {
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

impl Decision for AdaptiveDecision {
    fn split(&self) -> &[i64] {
        &self.split
    }

    fn explain(&self, problem: &Problem<'_>, plan: &mut Plan) {
        if self.model.is_blank() {
            plan.stage = "starting, with no sales to learn from yet".into();
            plan.units.iter_mut().for_each(|row| row.reason = "nothing to go by yet: an even start".into());
            return;
        }
        let kept = kept_split(problem);
        let last_total: f64 = problem.units.iter().filter_map(|unit| unit.last_spend).sum();
        let mut tests = 0;
        // If no unit ever had spend, nothing says what money does, and any figure would be invented.
        let has_figures = problem.history.units().iter().flat_map(|unit| unit.observations()).any(|o| o.spend > 0.0);
        for (index, (row, unit)) in plan.units.iter_mut().zip(self.model.units()).enumerate() {
            let Some(belief) = &unit.belief else { continue };
            let is_held = unit_limit(problem, index, self.split[index]).is_some();
            let (is_test, reason) =
                self.reason(unit, belief, [kept[index], problem.step.amount(self.best[index]), row.spend], is_held);
            tests += usize::from(is_test);
            row.reason = reason;
            if has_figures && !problem.units[index].often_loses() {
                let (forecast, slope, sales) =
                    (unit.forecast(row.spend), unit.marginal_return(row.spend).mean, unit.sales(row.spend).mean);
                (row.expected_sales, row.sales_low, row.sales_high) =
                    (Some(forecast.mean), Some(forecast.low), Some(forecast.high));
                row.marginal_return = Some(slope);
                row.elasticity = Some(if sales > 0.0 { slope * row.spend / sales } else { 0.0 });
            }
        }
        let planned: Vec<f64> = plan.units.iter().map(|row| row.spend).collect();
        plan.gain = (last_total > 0.0 && !self.model.has_losses()).then(|| self.model.gain(&kept, &planned));
        if last_total > 0.0 && differs(last_total, plan.budget) {
            plan.notes.push(
                "The budget differs from the latest total, so reasons and gain compare with the latest shares of it."
                    .into(),
            );
        }
        plan.stage = match tests {
            0 => "using what it has learnt, with no tests".into(),
            _ => format!("learning, with tests in {tests} of {}", count(kept.len(), "unit")),
        };
        plan.notes.extend(plan.gain.and_then(|gain| self.note_on_gain(gain, problem, &kept)).map(str::to_owned));
        self.remark(problem, plan);
        price_limits(&mut plan.binding, problem, &self.tables, &self.best, |region| {
            solve(&self.tables, region, Some(self.best.clone()))
        });
    }
}
