//! Looks over the input for what a user should know, whatever the policy.

use std::collections::HashSet;

use crate::finding::Finding;
use crate::problem::{Problem, last_total};
use crate::remark::Remark;
use crate::unit::{Unit, lists_units};
use crate::words::exact;

fn about(problem: &Problem<'_>, finding: Finding, applies: impl Fn(&Unit<'_>) -> bool) -> Option<Remark> {
    finding.about(problem.units.iter().filter(|unit| applies(unit)).map(Unit::label))
}

pub(crate) fn remarks_on_limits(problem: &Problem<'_>) -> Vec<Remark> {
    let (has_margins, has_largest_change) = (problem.has_margins(), problem.limits.max_change.is_some());
    let used: HashSet<&str> = problem.units.iter().filter_map(Unit::group).collect();
    let mut unused: Vec<String> = problem.limits.groups.iter().map(|group| group.name.clone()).collect();
    unused.retain(|name| !used.contains(name.as_str()));
    unused.sort_unstable();
    let remarks = [
        problem.step.coarsened.then(|| Finding::CoarseStep(problem.step.size()).remark()),
        about(problem, Finding::StuckAtZero, |unit| has_largest_change && unit.last_amount() == Some(0.0)),
        about(problem, Finding::MissingMargins, |unit| has_margins && unit.stated.margin.is_none()),
        about(problem, Finding::MarginAboveOne, has_margin_in_percent),
        (!unused.is_empty()).then(|| Finding::UnusedGroups(unused).remark()),
    ];
    remarks.into_iter().flatten().collect()
}

/// A margin per order is above 1 too, but orders are few against the money spent.
fn has_margin_in_percent(unit: &Unit<'_>) -> bool {
    let margin = unit.margin();
    margin > 1.0 && margin <= 100.0 && unit.observations.iter().map(|o| o.sales - 0.5 * o.spend).sum::<f64>() > 0.0
}

pub(crate) fn warning_on_losses(problem: &Problem<'_>) -> Option<Remark> {
    about(problem, Finding::NegativeSales, |unit| unit.often_loses())
}

/// A mistyped date, or a download that has only begun its last period, leaves most units out of the plan.
fn warning_on_absences(problem: &Problem<'_>) -> Option<Remark> {
    let &[.., before, latest] = problem.history.periods() else { return None };
    let (mut gone, mut total) = (0.0, 0.0);
    for rows in problem.history.units().iter().map(|series| series.observations()) {
        let row = rows.iter().rev().take(2).find(|row| row.period + 2 == problem.history.periods().len());
        let spend = row.map_or(0.0, |row| row.spend);
        total += spend;
        gone += if problem.history.latest(rows).is_none() { spend } else { 0.0 };
    }
    (problem.limits.units.is_none() && gone > 0.5 * total).then(|| Finding::MostlyAbsent { before, latest }.remark())
}

/// A period that is still under way looks like a deep cut. Seven periods are compared, so that a weekend is not one.
fn warning_on_short_period(problem: &Problem<'_>) -> Option<Remark> {
    let periods = problem.history.periods();
    let mut totals = vec![0.0; periods.len().min(8)];
    for series in problem.history.units() {
        for row in series.observations().iter().rev().take_while(|row| periods.len() - row.period <= 8) {
            totals[periods.len() - 1 - row.period] += row.spend;
        }
    }
    let [latest, earlier @ ..] = &totals[..] else { return None };
    (earlier.len() > 2 && *latest > 0.0 && earlier.iter().all(|total| *latest < 0.5 * total))
        .then(|| Finding::ShortPeriod(periods[periods.len() - 1]).remark())
}

pub(crate) fn remarks_on_history(problem: &Problem<'_>, budget_was_stated: bool) -> Vec<Remark> {
    let (periods, budget) = (problem.history.periods().len(), problem.budget());
    let is_rounded = exact(last_total(problem.history)) != exact(budget);
    let all = problem.history.units().iter().map(|series| series.name());
    let left_out = all.filter(|name| problem.units.binary_search_by_key(name, |unit| unit.name).is_err());
    let seen = |unit: &Unit<'_>| !unit.observations.is_empty();
    let remarks = [
        (!budget_was_stated).then(|| Finding::DefaultBudget { budget, is_rounded }.remark()),
        (periods == 0).then(|| Finding::NoHistory.remark()),
        (periods == 1).then(|| Finding::OnePeriod.remark()),
        (problem.units.len() == 1).then(|| Finding::OneUnit.remark()),
        if lists_units(problem.history, problem.limits) { Finding::NotListed } else { Finding::NotInLatestPeriod }
            .about(left_out),
        about(problem, Finding::NewUnits, |unit| periods > 0 && !seen(unit)),
        about(problem, Finding::BackAfterAbsence, |unit| seen(unit) && unit.last_spend.is_none()),
        about(problem, Finding::NeverHadSpend, |unit| seen(unit) && !unit.ever_had_spend()),
        about(problem, Finding::NoSales, |unit| seen(unit) && unit.observations.iter().all(|o| o.sales == 0.0)),
        about(problem, Finding::SpendNeverVaried, never_varied),
        warning_on_losses(problem),
        warning_on_absences(problem).or_else(|| warning_on_short_period(problem)),
        warning_on_budget(problem),
    ];
    remarks.into_iter().flatten().collect()
}

fn never_varied(unit: &Unit<'_>) -> bool {
    let [first, later @ ..] = unit.observations else { return false };
    first.spend > 0.0 && !later.is_empty() && later.iter().all(|o| (o.spend - first.spend).abs() <= 1e-9 * first.spend)
}

/// A budget far from recent spend is often a slip: a month's budget on daily rows, or a misplaced separator.
fn warning_on_budget(problem: &Problem<'_>) -> Option<Remark> {
    let (spent, budget) = (last_total(problem.history), problem.budget());
    (spent > 0.0 && !(0.2..=5.0).contains(&(budget / spent)))
        .then(|| Finding::BudgetFarFromSpend { budget, spent }.remark())
}
