//! Turns beliefs into a split: first the best guess, then the tests that are worth their cost.

mod calendar;
mod calm;
mod contrast;
mod explain;
mod figures;
mod flights;
mod market;
mod objective;
mod price;
mod probe;
mod remarks;
mod restraint;
mod schedule;
mod table;

use rayon::prelude::*;

use super::beliefs::Beliefs;
use super::learn::Inputs;
use super::model::Model;
use super::settings::Adaptive;
use crate::account::Account;
use crate::error::{Error, Result};
use crate::history::History;
use crate::limits::Limits;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::region::{Bounds, Region};
use crate::solve::{Effort, maximise_globally, proportional, total_value};
use calm::{Hold, SHORTEST_HOLD};
use market::{Market, markets};
use objective::{Objective, kept_split};
use price::Prices;
use probe::worth_of_tests;
pub(crate) use schedule::schedule;
use table::Table;

/// Later periods teach something even without tests, so a test earns only this share of its worth in each.
const SHARE_OF_WORTH: f64 = 0.45;

/// Where levers strengthen each other, each is valued anew this often, with the others at their latest best.
const SYNERGY_ROUNDS: usize = 2;

/// Each table runs from one of its lever's bounds in the region to the other.
fn solve(tables: &[Table], region: &Region, incumbent: Option<Vec<i64>>) -> Vec<i64> {
    // With many units the envelope is as good as exact, so few nodes are needed just where they are dear.
    let effort = Effort { tolerance: 2e-5, nodes: (1000 / tables.len()).min(60) };
    maximise_globally(tables, region, incumbent.filter(|split| region.contains(split)), effort).split
}

/// With no sales to go by, every unit gets the same, times its margin.
fn blind_split(problem: &Problem<'_>, region: &Region) -> Vec<i64> {
    proportional(problem.units.iter().map(|unit| unit.margin()), region)
}

/// The split with the most expected contribution, and the objective that it maximises.
fn best_guess<'a>(
    model: &Model,
    beliefs: &'a Beliefs,
    problem: &'a Problem<'a>,
    worths: &'a [f64],
    region: &Region,
) -> (Objective<'a>, Vec<i64>) {
    let mut objective = Objective::new(model, beliefs, problem, worths, None);
    let mut best = solve(&objective.tables(&region.units), region, problem.current_split());
    for _ in (0..SYNERGY_ROUNDS).filter(|_| !beliefs.synergies.is_empty()) {
        objective = Objective::new(model, beliefs, problem, worths, Some(problem.amounts(&best)));
        best = solve(&objective.tables(&region.units), region, Some(best));
    }
    (objective, best)
}

/// The number of later periods' gains that a test may count.
fn test_weight(settings: &Adaptive) -> f64 {
    settings.explore * SHARE_OF_WORTH * (settings.horizon - 1) as f64 / f64::from(SHORTEST_HOLD)
}

/// The objective's tables within these bounds, each with what its amounts would teach.
fn with_tests(
    objective: &Objective<'_>,
    bounds: &[Bounds],
    markets: &[Market],
    weight: f64,
    progress: &Progress,
) -> Result<Vec<Table>> {
    if objective.beliefs.shares_outcomes() {
        return Ok(contrast::with_tests(objective, bounds, markets, weight));
    }
    let alone = |lever: usize| {
        let mut knots = objective.knots(lever, bounds[lever]);
        if let Some(worth) = worth_of_tests(objective, lever, &markets[lever]) {
            knots
                .iter_mut()
                .for_each(|(steps, value)| *value += weight * worth.at(objective.problem.step.amount(*steps)));
        }
        Table::new(knots)
    };
    progress.begin("choosing tests", bounds.len());
    (0..bounds.len()).into_par_iter().map(|lever| progress.part(|| alone(lever))).collect()
}

impl Model {
    /// The best guess at the best split of this budget, with no tests and no restraint on moves but a largest change.
    /// `history` is the one learnt from.
    ///
    /// # Errors
    /// If the limits cannot be met at this budget, or name other units than the model has.
    pub fn best_split(&self, history: &History, budget: f64, limits: &Limits) -> Result<Vec<f64>> {
        let problem = Problem::new(history, Some(budget), limits)?;
        if !problem.units.iter().map(|unit| unit.name).eq(self.units().iter().map(|unit| unit.name())) {
            return Err(Error::Setting("the limits name other units than the model was learnt for".into()));
        }
        Ok(problem.amounts(&match self.beliefs() {
            Some(beliefs) => best_guess(self, beliefs, &problem, &price::margins(beliefs, &problem), &problem.region).1,
            None => blind_split(&problem, &problem.region),
        }))
    }
}

pub(crate) struct AdaptiveDecision {
    pub model: Model,
    split: Vec<i64>,
    /// The splits that the restraint on moves leaves, if it applies.
    restrained: Option<Region>,
    /// The rest is empty for a blank model.
    best: Vec<i64>,
    /// For each lever: whether it may be a test, and its move that is still being given time.
    tests: Vec<bool>,
    holds: Vec<Option<Hold>>,
    /// For each planned outcome.
    worths: Vec<f64>,
    prices: Prices,
    /// The contribution of a unit of money at the margin.
    money_price: f64,
}

pub(crate) fn decide(settings: &Adaptive, problem: &Problem<'_>, account: Account<'_>) -> Result<AdaptiveDecision> {
    price::validate(problem)?;
    let model = Model::new(Inputs::new(problem.history, &problem.units, account, Some(problem.budget())), settings)?;
    let restrained = restraint::restrained(&model, problem);
    let region = restrained.as_ref().unwrap_or(&problem.region);
    let Some(beliefs) = model.beliefs() else {
        let (split, (best, tests, holds, worths, prices)) = (blind_split(problem, region), Default::default());
        return Ok(AdaptiveDecision { model, split, restrained, best, tests, holds, worths, prices, money_price: 0.0 });
    };
    account.progress.begin("splitting", 0);
    let weight = test_weight(settings);
    let (worths, prices) = price::worths(beliefs, problem, weight);
    let (levers, is_calm) =
        (problem.units.len(), weight > 0.0 && !problem.limits.unrestrained && problem.last_total() > 0.0);
    let kept = Vec::from_iter(kept_split(problem).into_iter().map(|amount| problem.step.count(amount)));
    let holds = if is_calm { calm::holds(beliefs, problem) } else { vec![None; levers] };
    let holding = calm::holding(region, &kept, &holds);
    let region = holding.as_ref().unwrap_or(region);
    let (objective, best) = best_guess(&model, beliefs, problem, &worths, region);
    let (money_price, markets) = markets(&objective, region, &best, &holds);
    let (mut split, mut tests) = (best.clone(), vec![true; levers]);
    if weight > 0.0 {
        let mut tables = with_tests(&objective, &region.units, &markets, weight, account.progress)?;
        let value = |split: &Vec<i64>| total_value(&tables, split);
        let incumbent =
            problem.current_split().filter(|current| region.contains(current) && value(current) > value(&best));
        split = solve(&tables, region, Some(incumbent.unwrap_or(split)));
        if is_calm {
            tests = calm::chosen_tests(problem, &tables, &markets, [&best, &split]);
            let untested = tables.par_iter_mut().enumerate().filter(|(lever, _)| !tests[*lever]);
            untested.for_each(|(lever, table)| *table = Table::new(objective.knots(lever, region.units[lever])));
            split = solve(&tables, region, Some(best.clone()));
            if let Some(calmer) = calm::few_moves(problem, region, &tables, &markets, (&kept, &split)) {
                tables.par_iter_mut().zip(&calmer.units).for_each(|(table, &bounds)| *table = table.within(bounds));
                split = solve(&tables, &calmer, None);
            }
        }
    }
    account.progress.check()?;
    Ok(AdaptiveDecision { model, split, restrained, best, tests, holds, worths, prices, money_price })
}
