//! What a user should know about the input, whatever the policy.

use std::collections::HashSet;

use crate::problem::{Problem, Unit, last_total};
use crate::words::{exact, list};

fn names(problem: &Problem<'_>, applies: impl Fn(&Unit<'_>) -> bool) -> Option<String> {
    list(problem.units.iter().filter(|unit| applies(unit)).map(|unit| unit.name))
}

pub(crate) fn notes_on_limits(problem: &Problem<'_>) -> Vec<String> {
    let mut notes = Vec::new();
    if problem.step.coarsened {
        let step = exact(problem.step.size());
        notes.push(format!("Amounts keep 15 digits, so at this budget they are multiples of {step}."));
    }
    if problem.limits.max_change.is_some()
        && let Some(names) = names(problem, |unit| unit.last_spend == Some(0.0))
    {
        notes.push(format!("A largest change in percent keeps units that last spent nothing at zero: {names}."));
    }
    notes
}

pub(crate) fn warnings_on_limits(problem: &Problem<'_>) -> Vec<String> {
    let mut warnings = Vec::new();
    let has_margin = |unit: &Unit<'_>| unit.limits.is_some_and(|limits| limits.margin.is_some());
    if problem.units.iter().any(has_margin)
        && let Some(names) = names(problem, |unit| !has_margin(unit))
    {
        warnings.push(format!("Some units have a margin and these have none, so theirs counts as 1: {names}."));
    }
    if let Some(names) = names(problem, has_margin_in_percent) {
        warnings.push(format!(
            "A margin above 1 means that each 1 of sales contributes more than 1: {names}. For 45%, write 0.45 or 45%."
        ));
    }
    let used: HashSet<&str> = problem.units.iter().filter_map(Unit::group).collect();
    let mut unused: Vec<&str> = problem.limits.groups.iter().map(|group| group.name.as_str()).collect();
    unused.retain(|name| !used.contains(name));
    unused.sort_unstable();
    if let Some(names) = list(unused) {
        warnings.push(format!("No planned unit is in these groups, so their limits do nothing: {names}."));
    }
    warnings
}

/// A margin per order is above 1 too, but orders are few against the money spent.
fn has_margin_in_percent(unit: &Unit<'_>) -> bool {
    let margin = unit.margin();
    margin > 1.0 && margin <= 100.0 && unit.observations.iter().map(|o| o.sales - 0.5 * o.spend).sum::<f64>() > 0.0
}

pub(crate) fn warnings_on_history(problem: &Problem<'_>) -> impl Iterator<Item = String> {
    let incomplete = warning_on_absences(problem).or_else(|| warning_on_short_period(problem));
    [warning_on_losses(problem), incomplete, warning_on_budget(problem)].into_iter().flatten()
}

pub(crate) fn warning_on_losses(problem: &Problem<'_>) -> Option<String> {
    names(problem, |unit| unit.often_loses()).map(|names| {
        format!(
            "Sales are often negative for {names}, which allocade cannot model, so do not rely on this result. \
             If they are profits, give the sales instead, with margins."
        )
    })
}

/// A mistyped date, or a download that has only begun its last period, leaves most units out of the plan.
fn warning_on_absences(problem: &Problem<'_>) -> Option<String> {
    let [.., before, latest] = problem.history.periods() else { return None };
    let (mut gone, mut total) = (0.0, 0.0);
    for rows in problem.history.units().iter().map(|series| series.observations()) {
        let row = rows.iter().rev().take(2).find(|row| row.period + 2 == problem.history.periods().len());
        let spend = row.map_or(0.0, |row| row.spend);
        total += spend;
        gone += if problem.history.latest(rows).is_none() { spend } else { 0.0 };
    }
    (problem.limits.units.is_none() && gone > 0.5 * total).then(|| {
        format!(
            "Most of the spend of period {before} was in units that have no row in the latest period, {latest}. \
             Check that it is complete and rightly dated."
        )
    })
}

/// A period that is still under way looks like a deep cut. Seven periods are compared, so that a weekend is not one.
fn warning_on_short_period(problem: &Problem<'_>) -> Option<String> {
    let periods = problem.history.periods();
    let mut totals = vec![0.0; periods.len().min(8)];
    for series in problem.history.units() {
        for row in series.observations().iter().rev().take_while(|row| periods.len() - row.period <= 8) {
            totals[periods.len() - 1 - row.period] += row.spend;
        }
    }
    let [latest, earlier @ ..] = &totals[..] else { return None };
    (earlier.len() > 2 && *latest > 0.0 && earlier.iter().all(|total| *latest < 0.5 * total)).then(|| {
        format!(
            "Period {} spent less than half of what those before it did. If it is not over yet, leave its rows out.",
            periods[periods.len() - 1]
        )
    })
}

pub(crate) fn notes_on_history(problem: &Problem<'_>, budget_was_stated: bool) -> Vec<String> {
    let mut notes = Vec::new();
    let periods = problem.history.periods().len();
    if !budget_was_stated {
        let (spent, budget) = (exact(last_total(problem.history)), exact(problem.budget()));
        let rounded = if spent == budget { "" } else { ", rounded to the step" };
        notes.push(format!("The budget of {budget} is what the latest period spent{rounded}."));
    }
    match periods {
        0 => notes.push("There is no history yet, so this is a starting split.".into()),
        1 => notes.push("One period cannot show how sales respond to spend.".into()),
        _ => {}
    }
    if problem.units.len() == 1 {
        notes.push("There is one unit, so it gets the whole budget.".into());
    }
    let mut note = |text: &str, names: Option<String>| notes.extend(names.map(|names| format!("{text}: {names}.")));
    let all = problem.history.units().iter().map(|series| series.name());
    let left_out = list(all.filter(|name| problem.units.binary_search_by_key(name, |unit| unit.name).is_err()));
    let cause = if problem.limits.units.is_some() {
        "are not in the list of units"
    } else {
        "have no row in the latest period"
    };
    note(&format!("Not planned, because they {cause}"), left_out);
    let seen = |unit: &Unit<'_>| !unit.observations.is_empty();
    note("New, with no history", names(problem, |unit| periods > 0 && !seen(unit)));
    note("Back after an absence", names(problem, |unit| seen(unit) && unit.last_spend.is_none()));
    note("Never had any spend", names(problem, |unit| seen(unit) && !unit.ever_had_spend()));
    note("No sales so far", names(problem, |unit| seen(unit) && unit.observations.iter().all(|o| o.sales == 0.0)));
    note("Spend never varied, so its effect has not been seen", names(problem, never_varied));
    notes
}

fn never_varied(unit: &Unit<'_>) -> bool {
    let [first, later @ ..] = unit.observations else { return false };
    first.spend > 0.0 && !later.is_empty() && later.iter().all(|o| (o.spend - first.spend).abs() <= 1e-9 * first.spend)
}

/// A budget far from recent spend is often a slip: a month's budget on daily rows, or a misplaced separator.
fn warning_on_budget(problem: &Problem<'_>) -> Option<String> {
    let (spent, budget) = (last_total(problem.history), problem.budget());
    (spent > 0.0 && !(0.2..=5.0).contains(&(budget / spent))).then(|| {
        let (budget, spent) = (exact(budget), exact(spent));
        format!("The budget is {budget}, but the latest period spent {spent}. Check that it is meant for one period.")
    })
}
