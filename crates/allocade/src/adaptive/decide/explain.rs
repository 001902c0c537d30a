//! Says what the plan expects and why.

use super::{AdaptiveDecision, kept_split, solve};
use crate::adaptive::belief::Belief;
use crate::adaptive::model::UnitModel;
use crate::basis::Basis;
use crate::binding::{price_limits, unit_limit};
use crate::finding::Finding;
use crate::plan::Plan;
use crate::policy::Decision;
use crate::problem::Problem;
use crate::words::count;

/// A change of less than this share of a unit's spend is not called a move or a test.
const SLIGHT: f64 = 0.05;

/// A move is backed by evidence if its gain is this many standard deviations above zero: nine chances in ten.
const CONVINCING: f64 = 1.28;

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
    ) -> (bool, (Basis, String)) {
        if unit.spend_seen().is_none_or(|(_, most)| most == 0.0) && spend > 0.0 {
            return (true, (Basis::Test, "its first spend, judged by the other units".into()));
        }
        let is_test = differs(spend, best);
        let moves = differs(spend, kept) && (!is_test || differs(best, kept) && (best > kept) == (spend > kept));
        if !moves {
            let text = match (is_test, spend > best, unit.is_informed()) {
                (true, true, _) => (Basis::Test, "above the best guess, to learn"),
                (true, false, _) => (Basis::Test, "below the best guess, to learn"),
                _ if is_held => (Basis::Keep, "no better move is allowed"),
                _ if spend == 0.0 => (Basis::Keep, "money is expected to earn more elsewhere"),
                (_, _, true) => (Basis::Keep, "no move is expected to gain"),
                (_, _, false) => (Basis::Keep, "its data cannot tell yet"),
            };
            return (is_test, (text.0, text.1.into()));
        }
        let gain = belief.difference(kept, best).times(unit.margin());
        let is_clear = gain.mean - self.price * (best - kept) > CONVINCING * gain.variance.sqrt();
        let text = match (unit.is_informed(), is_clear, spend > kept) {
            (true, true, true) => (Basis::Evidence, "extra money earns more here"),
            (true, true, false) => (Basis::Evidence, "the money earns more elsewhere"),
            (true, false, true) => (Basis::BestGuess, "extra money may earn more here"),
            (true, false, false) => (Basis::BestGuess, "the money may earn more elsewhere"),
            (false, _, true) => (Basis::BestGuess, "more, though its data cannot tell yet"),
            (false, _, false) => (Basis::BestGuess, "less, though its data cannot tell yet"),
        };
        let goes_further = is_test && (spend > best) == (spend > kept);
        let test = if goes_further {
            "; goes further as a test"
        } else if is_test {
            "; stops short as a test"
        } else {
            ""
        };
        (is_test, (text.0, format!("{}{test}", text.1)))
    }
}

impl Decision for AdaptiveDecision {
    fn split(&self) -> &[i64] {
        &self.split
    }

    fn explain(&self, problem: &Problem<'_>, plan: &mut Plan) {
        if self.model.is_blank() {
            plan.stage = "starting, with no sales to learn from yet".into();
            plan.units.iter_mut().for_each(|row| row.explain(Basis::Start, "nothing to go by yet: an even start"));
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
            row.explain(reason.0, reason.1);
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
            plan.remarks.push(Finding::OtherBudget.remark());
        }
        plan.stage = match tests {
            0 => "using what it has learnt, with no tests".into(),
            _ => format!("learning, with tests in {tests} of {}", count(kept.len(), "unit")),
        };
        plan.remarks.extend(plan.gain.and_then(|gain| self.note_on_gain(gain, problem, &kept)).map(Finding::remark));
        self.remark(problem, plan);
        price_limits(&mut plan.binding, problem, &self.tables, &self.best, |region| {
            solve(&self.tables, region, Some(self.best.clone()))
        });
    }
}
