//! Turns beliefs into a split: first the best guess, then the tests that are worth their cost.

mod explain;
mod market;
mod objective;
mod probe;
mod remarks;
mod table;

use rayon::prelude::*;

use super::Adaptive;
use super::model::Model;
use crate::problem::Problem;
use crate::region::Region;
use crate::solve::{Effort, maximise_globally, proportional, total_value};
use market::markets;
use objective::{Objective, kept_split};
use probe::{REPEATS, worth_of_tests};
use table::Table;

/// Later periods teach something even without tests, so a test earns only this share of its worth in each.
const SHARE_OF_WORTH: f64 = 0.7;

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
    let weight = settings.explore * SHARE_OF_WORTH * later_periods / REPEATS;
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
        let value = |split: &Vec<i64>| total_value(&tables, split);
        let incumbent = problem.current_split().filter(|current| value(current) > value(&best)).unwrap_or(split);
        split = solve(&tables, &problem.region, Some(incumbent));
    }
    let tables = objective.tables;
    AdaptiveDecision { model, tables, best, split, price }
}
