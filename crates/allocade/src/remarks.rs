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
    let used: HashSet<&str> = problem.units.iter().filter_map(Unit::group).collect();
    let mut unused: Vec<&str> = problem.limits.groups.iter().map(|group| group.name.as_str()).collect();
    unused.retain(|name| !used.contains(name));
    unused.sort_unstable();
    if let Some(names) = list(unused) {
        warnings.push(format!("No planned unit is in these groups, so their limits do nothing: {names}."));
    }
    warnings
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
    note("No sales so far", names(problem, |unit| seen(unit) && unit.observations.iter().all(|o| o.sales <= 0.0)));
    note("Spend never varied, so its effect has not been seen", names(problem, never_varied));
    notes
}

fn never_varied(unit: &Unit<'_>) -> bool {
    let [first, later @ ..] = unit.observations else { return false };
    first.spend > 0.0 && !later.is_empty() && later.iter().all(|o| (o.spend - first.spend).abs() <= 1e-9 * first.spend)
}

/// A budget far from recent spend is often a slip: a month's budget on daily rows, or a misplaced separator.
pub(crate) fn warning_on_budget(problem: &Problem<'_>) -> Option<String> {
    let (spent, budget) = (last_total(problem.history), problem.budget());
    (spent > 0.0 && !(0.2..=5.0).contains(&(budget / spent))).then(|| {
        let (budget, spent) = (exact(budget), exact(spent));
        format!("The budget is {budget}, but the latest period spent {spent}. Check that it is meant for one period.")
    })
}
