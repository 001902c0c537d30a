//! Values each lever in each coming period, and explains the schedule that results.
//!
//! A period's spend is valued by its curve, times the demand of the periods in which it takes effect. Those may lie after
//! the schedule's end, so the end is not starved. Under carry-over this holds for spend that changes gently.

use rayon::prelude::*;

use super::calendar::{Slot, fill};
use super::explain::differs;
use super::market::markets;
use super::objective::{Objective, kept_split};
use super::remarks::{is_far_above_seen, note_on_flights};
use super::table::Table;
use super::{best_guess, price, test_weight, with_tests};
use crate::account::Account;
use crate::adaptive::beliefs::{Beliefs, Outcome, PriceList, Term};
use crate::adaptive::interval::Moments;
use crate::adaptive::learn::Inputs;
use crate::adaptive::model::{Demand, Model, excess_over_cycle};
use crate::adaptive::settings::Adaptive;
use crate::basis::Basis;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::finding::Finding;
use crate::history::Period;
use crate::plan::{Plan, UnitPlan};
use crate::problem::Problem;
use crate::region::Bounds;
use crate::remark::Remark;
use crate::statistics::mean;
use crate::unit::Unit;
use crate::usual::UsualSplit;

/// A period is called strong or weak if its demand differs by this factor from the schedule's mean.
const NOTABLE: f64 = 1.05;

/// The gain over spending evenly at the latest shares, and that over the usual split.
type Gains = [Option<Estimate>; 2];

/// The factor on an outcome's effects in the periods in which this period's spend works.
fn demand_met(outcome: &Outcome, place: usize) -> f64 {
    let prompt =
        mean(outcome.terms.iter().flat_map(|term| &term.draws).map(|draw| draw.adstock.prompt())).unwrap_or(1.0);
    let later = outcome.later[place..].iter().rev().map(|later| later.of_effects);
    later.reduce(|afterwards, now| prompt * now + (1.0 - prompt) * afterwards).unwrap_or(1.0)
}

/// The amounts that buy as much in the planned period as these do in a coming one.
fn bought(beliefs: &Beliefs, amounts: &[f64], place: usize) -> Vec<f64> {
    amounts.iter().zip(&beliefs.levers).map(|(amount, lever)| amount * lever.buying_power(place)).collect()
}

/// `stretches` has each coming period with the share of it that `total` is for. `problem` is that of an average period.
pub(crate) fn schedule(
    settings: &Adaptive,
    problem: &Problem<'_>,
    account: Account<'_>,
    (stretches, total): (&[(Period, f64)], i64),
    largest_change: Option<f64>,
) -> Result<(Vec<Plan>, Gains, Vec<Remark>)> {
    price::validate(problem)?;
    let inputs =
        Inputs::new(problem.history, &problem.units, account, Some(problem.budget()).filter(|&budget| budget > 0.0));
    let model = Model::new(Inputs { later: stretches.len(), ..inputs }, settings)?;
    let (levers, places) =
        (0..problem.units.len(), Vec::from_iter((0..stretches.len()).filter(|&place| stretches[place].1 > 0.0)));
    let beliefs = model.beliefs();
    let (worths, prices) = beliefs.map(|beliefs| price::worths(beliefs, problem, 0.0)).unwrap_or_default();
    let worths_in = |beliefs: &Beliefs, place: usize| {
        Vec::from_iter(worths.iter().zip(&beliefs.outcomes).map(|(worth, outcome)| worth * demand_met(outcome, place)))
    };
    let slot = |&place: &usize| {
        let share = stretches[place].1;
        let Some(beliefs) = beliefs else {
            return Ok(Slot { share, tables: Vec::new(), is_freed: vec![false; levers.len()], with_tests: None });
        };
        let worths = worths_in(beliefs, place);
        let mut objective = Objective::new(&model, beliefs, problem, &worths, None);
        objective.place = place;
        let whole = vec![Bounds { low: 0, high: (total as f64 / share) as i64 }; levers.len()];
        // Later tests are left to later plans, which will know what this one taught.
        let tested = if place == 0 && test_weight(settings) > 0.0 {
            let best = best_guess(&model, beliefs, problem, &worths, &problem.region).1;
            let markets = markets(&objective, &problem.region, &best, &[]).1;
            Some(with_tests(&objective, &whole, &markets, test_weight(settings), account.progress)?)
        } else {
            None
        };
        let scaled = |tables: Vec<Table>| tables.into_iter().map(|table| table.scaled(share)).collect();
        let has_event = |lever: usize| {
            beliefs.outcomes[beliefs.levers[lever].outcome].later[place.saturating_sub(1)..=place]
                .iter()
                .any(|later| later.has_event)
        };
        Ok(Slot {
            share,
            tables: scaled(objective.tables(&whole)),
            with_tests: tested.map(scaled),
            is_freed: levers.clone().map(has_event).collect(),
        })
    };
    let slots: Vec<Slot> = places.par_iter().map(slot).collect::<Result<_>>()?;
    let splits = fill(problem, &slots, total, largest_change, account.progress)?;

    // Before the horizon begins, spend is taken to go on as it was.
    let mut rates =
        vec![Vec::from_iter(problem.units.iter().map(|unit| unit.last_amount().unwrap_or(0.0))); stretches.len()];
    let mut plans: Vec<Plan> = Vec::new();
    for (&place, split) in places.iter().zip(&splits) {
        let (period, share) = stretches[place];
        rates[place] = problem.amounts(split).iter().map(|amount| amount / share).collect();
        let mut plan = Plan {
            period: Some(period),
            budget: problem.step.amount(split.iter().sum()),
            ..Plan::new("adaptive", problem, split)
        };
        (plan.stage, plan.remarks, plan.binding) = ("one period of a schedule".into(), Vec::new(), Vec::new());
        for (lever, row) in plan.units.iter_mut().enumerate() {
            if let Some(before) = plans.last() {
                (row.last_spend, row.last_planned) = (Some(before.units[lever].spend), None);
            }
            let own = beliefs.map(|beliefs| &beliefs.levers[lever]).filter(|own| !own.is_national);
            row.price = own.and_then(|own| prices.set.prices[own.outcome]).or(row.price);
            row.explain(Basis::Start, "nothing to go by yet: an even start");
        }
        plans.push(plan);
    }
    let (kept, mut gains) = (kept_split(problem), [None; 2]);
    if let Some(beliefs) = beliefs {
        let scheduled = Scheduled {
            model: &model,
            beliefs,
            problem,
            stretches,
            places: &places,
            rates: &rates,
            bought: Vec::from_iter(rates.iter().enumerate().map(|(place, rates)| bought(beliefs, rates, place))),
            kept: &kept,
            prices: &prices.set,
        };
        scheduled.explain(&mut plans);
        if total > 0 && !model.has_losses() {
            let gain = (problem.last_total() > 0.0).then(|| scheduled.gain(&kept, &worths));
            let usual = UsualSplit::at_budget(&problem.units, problem.budget());
            let over_usual = |usual: UsualSplit| match gain {
                _ if usual.has_flights() || problem.units.iter().any(Unit::is_switched) => {
                    scheduled.gain_with_flights(&usual, &worths)
                }
                Some(gain) if usual.is_latest => gain,
                _ => scheduled.gain(&usual.means(), &worths),
            };
            gains = [gain, usual.map(over_usual)];
        }
    }
    for (plan, (split, slot)) in plans.iter_mut().zip(splits.iter().zip(&slots)) {
        // A limit is named as that of a whole period.
        let whole =
            |(unit, &steps)| Bounds::stated(unit, problem.step).clamp((steps as f64 / slot.share).round() as i64);
        plan.finish(problem, &Vec::from_iter(problem.units.iter().zip(split).map(whole)));
    }
    let unsure = model.units().iter().filter(|unit| !model.is_blank() && !unit.is_informed());
    let far = model
        .units()
        .iter()
        .enumerate()
        .filter(|(lever, unit)| rates.iter().any(|rates| is_far_above_seen(unit, rates[*lever])));
    let found = [
        gains[1].and_then(|_| note_on_flights(problem)),
        Finding::CannotTell.about(unsure.map(|unit| unit.label())),
        Finding::FarAboveSeen.about(far.map(|(_, unit)| unit.label())),
    ];
    let assumed = gains[1].and_then(|_| model.warning_on_assumptions(Finding::PlanAssumed));
    Ok((
        plans,
        gains,
        assumed.into_iter().chain(model.remarks().iter().cloned()).chain(found.into_iter().flatten()).collect(),
    ))
}

struct Scheduled<'a> {
    model: &'a Model,
    beliefs: &'a Beliefs,
    problem: &'a Problem<'a>,
    stretches: &'a [(Period, f64)],
    /// The coming periods that have a plan.
    places: &'a [usize],
    /// For each coming period and lever, the amount as if for the whole period.
    rates: &'a [Vec<f64>],
    /// The same at the planned period's prices of exposures.
    bought: Vec<Vec<f64>>,
    kept: &'a [f64],
    prices: &'a PriceList,
}

impl Scheduled<'_> {
    fn explain(&self, plans: &mut [Plan]) {
        let has_figures = self.problem.units.iter().any(|unit| unit.ever_had_spend());
        for (index, outcome) in self.beliefs.planned_outcomes(self.kept.len()).iter().enumerate() {
            let sales = self.beliefs.coming_sales(outcome, &self.bought);
            // National channels come before the first unit's levers.
            let levers = if index == 0 { 0..outcome.levers.end } else { outcome.levers.clone() };
            for (plan, &place) in plans.iter_mut().zip(self.places) {
                for lever in levers.clone() {
                    self.give_reason(outcome, lever, place, &mut plan.units[lever]);
                    if has_figures && !self.problem.units[lever].often_loses() {
                        self.give_figures(outcome, lever, place, &sales[place], &mut plan.units[lever]);
                    }
                }
            }
        }
    }

    fn give_reason(&self, outcome: &Outcome, lever: usize, place: usize, row: &mut UnitPlan) {
        let usual = mean(self.places.iter().map(|&place| demand_met(outcome, place))).unwrap_or(1.0);
        let (demand, rate) = (demand_met(outcome, place) / usual, self.rates[place][lever]);
        let average = mean(self.places.iter().map(|&place| self.rates[place][lever])).unwrap_or(rate);
        let power = |&place: &usize| self.beliefs.levers[lever].buying_power(place);
        let power = power(&place) / mean(self.places.iter().map(power)).unwrap_or(1.0);
        let (basis, detail) = match (differs(rate, average), rate > average) {
            (true, true) if outcome.later[place].has_event => (Basis::BestGuess, "more, for a declared event"),
            (true, true) if power > NOTABLE => (Basis::BestGuess, "more, while its exposure is cheaper"),
            (true, false) if power < 1.0 / NOTABLE => (Basis::BestGuess, "less, while its exposure is dearer"),
            (true, true) if demand > NOTABLE => (Basis::BestGuess, "more, as demand is high"),
            (true, false) if demand < 1.0 / NOTABLE => (Basis::BestGuess, "less, to save for stronger periods"),
            _ if !differs(rate, self.kept[lever]) => (Basis::Keep, "about its share of an even pace"),
            _ if rate > self.kept[lever] => (Basis::BestGuess, "extra money may earn more here"),
            _ => (Basis::BestGuess, "the money may earn more elsewhere"),
        };
        row.explain(basis, detail);
    }

    fn give_figures(&self, outcome: &Outcome, lever: usize, place: usize, sales: &[f64], row: &mut UnitPlan) {
        let (share, rates) = (self.stretches[place].1, &self.bought[place]);
        let at_price = |draw: usize| self.beliefs.price_factor(self.beliefs.levers[lever].outcome, self.prices, draw);
        let sales: Vec<f64> = sales.iter().enumerate().map(|(draw, sales)| sales * at_price(draw)).collect();
        let forecast = self.beliefs.observed(outcome, &sales, outcome.later[place].variance);
        // Part of a period has more noise, for its size, than a whole one.
        let end = |end: f64| Some((share * forecast.mean + share.sqrt() * (end - forecast.mean)).max(0.0));
        let slope =
            self.beliefs.slope(lever, rates[lever], rates, |index| demand_met(&self.beliefs.outcomes[index], place));
        let slope =
            Moments::of(&Vec::from_iter(slope.iter().enumerate().map(|(draw, slope)| slope * at_price(draw)))).mean;
        let power = self.beliefs.levers[lever].buying_power(place);
        if !self.beliefs.levers[lever].is_national {
            (row.expected_sales, row.sales_low, row.sales_high) =
                (end(forecast.mean), end(forecast.low), end(forecast.high));
            row.elasticity = Some(if forecast.mean > 0.0 { slope * rates[lever] / forecast.mean } else { 0.0 });
        }
        row.marginal_return = Some(slope * power);
        row.expected_spend = self.model.units()[lever].expected_spend(rates[lever]).map(|spend| share * spend / power);
    }

    /// The periods' errors come from the same curves, so their intervals add up.
    fn gain(&self, from: &[f64], worths: &[f64]) -> Estimate {
        let of_period = |&place: &usize| {
            let worth = |outcome: &Outcome, _: &_, _| {
                [worths[self.beliefs.levers[outcome.levers.start].outcome]
                    * demand_met(outcome, place)
                    * self.stretches[place].1; 2]
            };
            self.model.gain_with(&bought(self.beliefs, from, place), &self.bought[place], worth, Demand::Planned)
        };
        let add = |sum: Estimate, own: Estimate| Estimate {
            mean: sum.mean + own.mean,
            low: sum.low + own.low,
            high: sum.high + own.high,
        };
        self.places.iter().map(of_period).fold(Estimate::default(), add)
    }

    /// Carry-over bridges the pauses between flights, so each side is followed from period to period, as if it repeated.
    fn gain_with_flights(&self, usual: &UsualSplit, worths: &[f64]) -> Estimate {
        let of_lever = |lever| Vec::from_iter(self.places.iter().map(|&place| self.bought[place][lever]));
        let cycles = Vec::from_iter((0..self.kept.len()).map(of_lever));
        let usual = Vec::from_iter(usual.cycles().iter().zip(&self.beliefs.levers).map(|(cycle, lever)| {
            let power = mean(self.places.iter().map(|&place| lever.buying_power(place))).unwrap_or(1.0);
            Vec::from_iter(cycle.iter().map(|amount| amount * power))
        }));
        let weight = |outcome: &Outcome, place: usize| self.stretches[place].1 * outcome.later[place].of_effects;
        let excess = |beliefs: &Beliefs, outcome: &Outcome, term: &Term| {
            [
                excess_over_cycle(beliefs, term, &usual, |_| 1.0),
                excess_over_cycle(beliefs, term, &cycles, |index| weight(outcome, self.places[index])),
            ]
        };
        self.model.gain_of(
            excess,
            |outcome, _, _| {
                let length: f64 = self.places.iter().map(|&place| weight(outcome, place)).sum();
                [length * worths[self.beliefs.levers[outcome.levers.start].outcome]; 2]
            },
            Demand::Planned,
        )
    }
}
