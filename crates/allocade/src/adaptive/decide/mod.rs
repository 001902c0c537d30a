//! Turns beliefs into a split: first the best guess, then the tests that are worth their cost.

mod explain;
mod objective;
mod probe;
mod table;

use rayon::prelude::*;

use super::Adaptive;
use super::model::Model;
use super::tune::t;
use crate::problem::Problem;
use crate::region::Region;
use crate::solve::{Effort, Response, maximise_globally, proportional};
use objective::{Objective, kept_split};
use probe::{Market, worth_of_tests};
use table::Table;

fn solve(tables: &[Table], region: &Region, incumbent: Option<Vec<i64>>) -> Vec<i64> {
    // With many units the envelope is as good as exact, so few nodes are needed just where they are dear.
    let effort = Effort { tolerance: 2e-5, nodes: (1000 / tables.len()).min(60) };
    maximise_globally(tables, region, incumbent, effort).split
}

/// With no sales to go by, every unit gets the same, times its margin.
fn blind_split(problem: &Problem<'_>) -> Vec<i64> {
    proportional(problem.units.iter().map(|unit| unit.margin()), &problem.region)
}

pub(super) fn best_guess(model: &Model, problem: &Problem<'_>) -> Vec<i64> {
    match Objective::new(model, problem) {
        Some(objective) => solve(&objective.tables, &problem.region, problem.current_split()),
        None => blind_split(problem),
    }
}

pub(crate) struct AdaptiveDecision {
    pub model: Model,
    tables: Vec<Table>,
    best: Vec<i64>,
    split: Vec<i64>,
    /// The contribution of a unit of money at the margin.
    price: f64,
}

pub(super) fn decide(settings: &Adaptive, model: Model, problem: &Problem<'_>) -> AdaptiveDecision {
    let Some(objective) = Objective::new(&model, problem) else {
        let split = blind_split(problem);
        return AdaptiveDecision { model, tables: Vec::new(), best: split.clone(), split, price: 0.0 };
    };
    let best = solve(&objective.tables, &problem.region, problem.current_split());
    let (price, markets) = markets(&objective, problem, &best);
    let later_periods = (settings.horizon - 1) as f64;
    // Later periods teach something even without tests, so a test earns only part of its worth in each.
    let weight = settings.explore * t!("KG", 0.23) * later_periods;
    let mut split = best.clone();
    if weight > 0.0 {
        let with_tests = |unit: usize| {
            let table = &objective.tables[unit];
            match worth_of_tests(objective.beliefs[unit], &objective.reaches[unit], &markets[unit]) {
                Some(worth) => table.plus(|steps| weight * worth.at(problem.step.amount(steps))),
                None => table.clone(),
            }
        };
        let tables: Vec<Table> = (0..best.len()).into_par_iter().map(with_tests).collect();
        let value = |split: &Vec<i64>| crate::solve::total_value(&tables, split);
        let incumbent = problem.current_split().filter(|current| value(current) > value(&best)).unwrap_or(split);
        split = solve(&tables, &problem.region, Some(incumbent));
    }
    let tables = objective.tables;
    AdaptiveDecision { model, tables, best, split, price }
}

/// The price of money in the best guess, and what each unit faces there.
fn markets(objective: &Objective<'_>, problem: &Problem<'_>, best: &[i64]) -> (f64, Vec<Market>) {
    let amount = |steps| problem.step.amount(steps);
    let is_free =
        |unit: usize| problem.region.units[unit].low < best[unit] && best[unit] < problem.region.units[unit].high;
    let slope = |unit: usize| {
        let (table, reach) = (&objective.tables[unit], (best[unit] / 50).max(1));
        let (from, to) = ((best[unit] - reach).max(0), best[unit] + reach);
        (table.value(to) - table.value(from)) / (amount(to) - amount(from))
    };
    let price_among = |units: &[usize]| {
        let free = || units.iter().copied().filter(|&unit| is_free(unit));
        let total: f64 = free().map(|unit| amount(best[unit])).sum();
        (total > 0.0).then(|| (free().map(|unit| slope(unit) * amount(best[unit])).sum::<f64>() / total, total))
    };
    // A group at one of its limits is a market of its own.
    let is_bound = |group: &&crate::region::Group| {
        [group.bounds.low, group.bounds.high].contains(&group.members.iter().map(|&unit| best[unit]).sum())
    };
    let mut open = problem.region.ungrouped.clone();
    open.extend(problem.region.groups.iter().filter(|group| !is_bound(group)).flat_map(|group| &group.members));
    let spent = |unit: usize| slope(unit) * amount(best[unit]);
    let overall = (0..best.len()).map(spent).sum::<f64>() / problem.budget().max(f64::MIN_POSITIVE);
    let shared = price_among(&open).unwrap_or((overall, problem.budget()));
    let mut pools = vec![shared; best.len()];
    for group in problem.region.groups.iter().filter(is_bound) {
        let own = price_among(&group.members).unwrap_or(shared);
        group.members.iter().for_each(|&unit| pools[unit] = own);
    }
    let market = |(unit, (price, total)): (usize, (f64, f64))| {
        let stated = crate::region::Bounds::stated(&problem.units[unit], problem.step);
        let others = (total - amount(best[unit])).max(0.05 * total).max(f64::MIN_POSITIVE);
        Market {
            best: amount(best[unit]),
            price,
            stiffness: t!("STIFF", 0.8) * price.abs() / others,
            margin: problem.units[unit].margin(),
            allowed: (amount(stated.low), amount(stated.high.min(problem.region.budget))),
        }
    };
    (shared.0, pools.into_iter().enumerate().map(market).collect())
}
