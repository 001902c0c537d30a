//! Says what the plan expects and why.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::calm::Hold;
use super::objective::{Objective, kept_split};
use super::restraint::LARGEST_MOVE;
use super::{AdaptiveDecision, solve};
use crate::adaptive::beliefs::{Beliefs, Outcome, or_zero};
use crate::adaptive::interval::Moments;
use crate::adaptive::model::{Demand, UnitModel};
use crate::basis::Basis;
use crate::binding::{BindingLimit, LimitKind, price_limits, unit_limit};
use crate::finding::Finding;
use crate::plan::{Decision, Plan, UnitPlan};
use crate::problem::Problem;
use crate::region::{Bounds, Region};
use crate::solve::total_value;
use crate::statistics::mean;
use crate::usual::{UsualSplit, kept_within_limits, runs_in_flights};
use crate::words::count;

/// A change of less than this share of a unit's spend is not called a move or a test.
const SLIGHT: f64 = 0.05;

/// A move is backed by evidence if its gain is this many standard deviations above zero: nine chances in ten.
const CONVINCING: f64 = 1.28;

pub(super) fn differs(a: f64, b: f64) -> bool {
    (a - b).abs() > SLIGHT * a.max(b)
}

/// A lever's way from its kept share to the best guess, and on to the planned amount.
#[derive(Debug, Clone, Copy)]
struct Move {
    last: f64,
    kept: f64,
    best: f64,
    planned: f64,
    is_first: bool,
    is_held: bool,
    is_informed: bool,
    /// Whether the move to the best guess clearly gains.
    is_clear: bool,
    /// Whether it could not spend much more.
    is_full: bool,
    hold: Option<Hold>,
}

impl Move {
    fn is_test(&self) -> bool {
        self.is_first || differs(self.planned, self.best)
    }

    fn reason(&self) -> (Basis, String) {
        let Self { kept, best, planned, .. } = *self;
        let moves =
            differs(planned, kept) && (!self.is_test() || differs(best, kept) && (best > kept) == (planned > kept));
        let (basis, detail) = match (moves, self.is_test(), self.is_informed, planned > kept) {
            _ if self.is_first => (Basis::Test, "its first spend, judged by the other units"),
            (false, true, ..) if planned > best => (Basis::Test, "above the best guess, to learn"),
            (false, true, ..) => (Basis::Test, "below the best guess, to learn"),
            (false, ..) if self.hold.is_some() => (Basis::Keep, "its last move needs more time to show"),
            (false, ..) if self.is_held => (Basis::Keep, "no better move is allowed"),
            (false, ..) if planned == 0.0 => (Basis::Keep, "money is expected to earn more elsewhere"),
            (false, ..) if self.is_full => (Basis::Keep, "it could not spend more"),
            (false, ..) if differs(planned, self.last) => (Basis::Keep, "its share of a budget that has changed"),
            (false, ..) if (planned - kept).abs() > 0.01 * kept => {
                (Basis::Keep, "about its share, with a small adjustment")
            }
            (false, _, true, _) => (Basis::Keep, "no move is expected to gain"),
            (false, ..) => (Basis::Keep, "its data cannot tell yet"),
            (true, _, _, false) if self.is_full && self.is_clear => (Basis::Evidence, "it cannot spend what it had"),
            (true, _, true, true) if self.is_clear => (Basis::Evidence, "extra money earns more here"),
            (true, _, true, false) if self.is_clear => (Basis::Evidence, "the money earns more elsewhere"),
            (true, _, true, true) => (Basis::BestGuess, "extra money may earn more here"),
            (true, _, true, false) => (Basis::BestGuess, "the money may earn more elsewhere"),
            (true, _, false, true) => (Basis::BestGuess, "more, though its data cannot tell yet"),
            (true, _, false, false) => (Basis::BestGuess, "less, though its data cannot tell yet"),
        };
        let test = match (moves && self.is_test() && !self.is_first, (planned > best) == (planned > kept)) {
            (true, true) => "; goes further as a test",
            (true, false) => "; stops short as a test",
            (false, _) => "",
        };
        (basis, format!("{detail}{test}"))
    }
}

/// Why a price moves, in a plan that has nothing else.
fn price_reason(last: Option<f64>, best: Option<f64>) -> (Basis, String) {
    match best.partial_cmp(&last) {
        Some(Ordering::Greater) => (Basis::BestGuess, "a higher price should earn more".into()),
        Some(Ordering::Less) => (Basis::BestGuess, "a lower price should earn more".into()),
        _ => (Basis::Keep, "no other price is expected to gain".into()),
    }
}

/// Whether less than half of a tenth more would be spent.
pub(super) fn is_full(beliefs: &Beliefs, lever: usize, amount: f64) -> bool {
    let [now, more] = [amount, 1.1 * amount].map(|amount| beliefs.expected_spend(lever, amount));
    more - now < 0.05 * now
}

impl AdaptiveDecision {
    /// `last` is the lever's latest amount, if the budget has changed since.
    fn describe(
        &self,
        beliefs: &Beliefs,
        problem: &Problem<'_>,
        lever: usize,
        kept: &[f64],
        (last, planned): (Option<f64>, f64),
    ) -> Move {
        let (unit, best) = (
            &self.model.units()[lever],
            if self.tests[lever] { problem.step.amount(self.best[lever]) } else { planned },
        );
        // Restarting between flights is no gain in itself, so it is judged from the usual amount.
        let from = if kept[lever] == 0.0 && runs_in_flights(&problem.units[lever]) {
            beliefs.levers[lever].usual_spend
        } else {
            kept[lever]
        };
        let gain = Moments::of(&beliefs.difference(lever, [from, best], kept, or_zero(&self.worths)));
        let is_clear = gain.mean - self.money_price * (best - from) > CONVINCING * gain.variance.sqrt()
            && (best > from) == (best > kept[lever]);
        Move {
            last: last.unwrap_or(planned),
            kept: kept[lever],
            best,
            planned,
            is_first: planned > 0.0 && unit.spend_seen().is_none_or(|(_, most)| most == 0.0),
            is_held: unit_limit(problem, lever, self.split[lever]).is_some(),
            is_informed: unit.is_informed(),
            is_clear: is_clear && self.model.fits(),
            hold: self.holds[lever],
            is_full: is_full(beliefs, lever, kept[lever].max(planned)),
        }
    }

    fn fill_in_figures(&self, beliefs: &Beliefs, lever: usize, planned: &[f64], row: &mut UnitPlan) {
        let index = beliefs.levers[lever].outcome;
        let (outcome, amount) = (&beliefs.outcomes[index], or_zero(planned));
        let moved = if beliefs.levers[lever].is_national {
            beliefs.planned_outcomes(planned.len())
        } else {
            let forecast = self.model.forecast(index, planned, &self.prices.set);
            (row.expected_sales, row.sales_low, row.sales_high) =
                (Some(forecast.mean), Some(forecast.low), Some(forecast.high));
            std::slice::from_ref(outcome)
        };
        let at_price =
            mean((0..beliefs.draws).map(|draw| beliefs.price_factor(index, &self.prices.set, draw))).unwrap_or(1.0);
        let slope = Moments::of(&beliefs.slope(lever, row.spend, planned, |_| 1.0)).mean;
        let settled: f64 = moved.iter().map(|outcome| beliefs.expected_sales(outcome, amount)).sum();
        if beliefs.levers.iter().all(|lever| lever.total_spend == 0.0) {
            return;
        }
        row.marginal_return = Some(slope * at_price);
        row.elasticity = Some(if settled > 0.0 { slope * row.spend / settled } else { 0.0 });
        let caused = || Moments::of(&beliefs.difference(lever, [0.0, row.spend], planned, |_| at_price)).mean;
        row.contribution = row.channel.is_some().then(caused);
    }

    /// Marks the rows that the restraint holds, and finds what each limit costs once the split has settled.
    fn explain_limits(&self, beliefs: &Beliefs, problem: &Problem<'_>, plan: &mut Plan) {
        let is_at_bound = |(&steps, bounds): (&i64, &Bounds)| steps == bounds.low || steps == bounds.high;
        let may_be_held = self.restrained.iter().any(|region| self.split.iter().zip(&region.units).any(is_at_bound));
        if !may_be_held && plan.binding.is_empty() {
            return;
        }
        let objective = Objective::new(&self.model, beliefs, problem, &self.worths, Some(problem.amounts(&self.best)));
        let improve = |split: &Vec<i64>, region: &Region| {
            let tables = objective.tables(&region.units);
            let better = solve(&tables, region, Some(split.clone()));
            let gain = total_value(&tables, &better) - total_value(&tables, split);
            (better, gain)
        };
        let (free, cost) = match self.restrained {
            Some(_) => improve(&self.best, &problem.region),
            None => (self.best.clone(), 0.0),
        };
        price_limits(&mut plan.binding, problem, |region| improve(&free, region).1);
        let Some(region) = &self.restrained else { return };
        for (lever, row) in plan.units.iter_mut().enumerate() {
            let (steps, bounds) = (self.split[lever], region.units[lever]);
            let is_held = steps == bounds.high && free[lever] > steps || steps == bounds.low && free[lever] < steps;
            row.limit = is_held.then_some(LimitKind::Restraint);
        }
        if plan.units.iter().any(|row| row.limit.is_some()) {
            plan.binding.push(BindingLimit {
                kind: LimitKind::Restraint,
                name: String::new(),
                amount: 100.0 * LARGEST_MOVE,
                cost: Some(cost.max(0.0)),
            });
        }
    }
}

impl Decision for AdaptiveDecision {
    fn split(&self) -> &[i64] {
        &self.split
    }

    fn explain(&self, problem: &Problem<'_>, plan: &mut Plan) {
        let Some(beliefs) = self.model.beliefs() else {
            plan.stage = "starting, with no sales to learn from yet".into();
            plan.units.iter_mut().for_each(|row| row.explain(Basis::Start, "nothing to go by yet: an even start"));
            return;
        };
        self.explain_limits(beliefs, problem, plan);
        let (kept, planned) = (kept_split(problem), problem.amounts(&self.split));
        let starts =
            Vec::from_iter(problem.units.iter().zip(&kept).map(|(unit, &share)| kept_within_limits(unit, share)));
        // If no unit ever had spend, nothing says what money does, and any figure would be invented.
        let is_of_prices = problem.is_of_prices();
        let has_figures =
            problem.history.units().iter().flat_map(|unit| unit.observations()).any(|o| o.spend > 0.0) || is_of_prices;
        let is_other_budget = differs(problem.last_total(), problem.budget());
        let explain = |(lever, row): (usize, &mut UnitPlan)| {
            let last = problem.units[lever].last_amount().filter(|_| is_other_budget);
            let step = self.describe(beliefs, problem, lever, &starts, (last, row.spend));
            let (mut basis, mut detail) = step.reason();
            let outcome = beliefs.levers[lever].outcome;
            let has_price = !beliefs.levers[lever].is_national;
            let is_price_test = has_price && self.prices.is_test(outcome);
            row.price = self.prices.set.prices[outcome].filter(|_| has_price).or(row.price);
            if is_of_prices {
                (basis, detail) = price_reason(row.last_price, self.prices.best[outcome]);
            }
            detail += if is_price_test { "; its price is a test" } else { "" };
            row.explain(basis, detail);
            row.expected_spend = self.model.units()[lever].expected_spend(row.spend);
            if has_figures && !problem.units[lever].often_loses() {
                self.fill_in_figures(beliefs, lever, &planned, row);
            }
            if step.is_test() && has_figures && !is_of_prices {
                row.test = Some(self.planned_test(beliefs, problem, lever, &starts, [step.best, step.planned]));
            }
            usize::from(step.is_test() || is_price_test)
        };
        let tests: usize = plan.units.par_iter_mut().enumerate().map(explain).sum();
        let noun = if problem.history.channels().is_empty() {
            "unit"
        } else if problem.history.has_one_total() {
            "channel"
        } else {
            "amount"
        };
        plan.stage = match tests {
            0 => "using what it has learnt, with no tests".into(),
            _ => format!("learning, with tests in {tests} of {}", count(kept.len(), noun)),
        };
        let worth = |outcome: &Outcome, unit: &UnitModel, draw| {
            let worths = self.prices.worths(beliefs, beliefs.levers[outcome.levers.start].outcome, draw);
            worths.unwrap_or([unit.margin(); 2])
        };
        plan.gain = ((problem.last_total() > 0.0 || is_of_prices) && !self.model.has_losses())
            .then(|| self.model.gain_with(&kept, &planned, worth, Demand::Lasting));
        plan.gain_over_usual = match UsualSplit::at_budget(&problem.units, plan.budget) {
            Some(usual) if !usual.is_latest && !self.model.has_losses() => {
                Some(self.model.gain_from_usual(&usual, &planned, worth, Demand::Lasting))
            }
            _ => plan.gain,
        };
        if !is_of_prices {
            self.add_trades(beliefs, problem, &starts, plan);
        }
        let remarks = self.remarks(beliefs, problem, plan, &kept);
        plan.remarks.extend(remarks);
        // With prices, the gain is mostly theirs, and a note says if they have not been seen to matter.
        let is_of_spend = plan.gain_over_usual.is_some() && plan.budget > 0.0 && !problem.history.has_prices();
        let assumed = self.model.warning_on_assumptions(Finding::PlanAssumed).filter(|_| is_of_spend);
        plan.remarks.splice(0..0, assumed);
    }
}
