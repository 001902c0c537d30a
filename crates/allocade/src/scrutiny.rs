//! Looks over the input for what a user should know, whatever the policy.

use std::collections::HashSet;

use crate::finding::{BudgetSource, Finding};
use crate::history::{History, Series};
use crate::problem::{Problem, default_budget, last_total};
use crate::remark::Remark;
use crate::unit::{Unit, left_out, lists_units};
use crate::words::exact;

fn about(problem: &Problem<'_>, finding: Finding, applies: impl Fn(&Unit<'_>) -> bool) -> Option<Remark> {
    finding.about(problem.units.iter().filter(|unit| applies(unit)).map(Unit::label))
}

pub(crate) fn remarks_on_limits(problem: &Problem<'_>) -> Vec<Remark> {
    let has_margins = problem.units.iter().any(|unit| unit.stated.margin.is_some());
    let has_largest_change = problem.limits.max_change.is_some();
    let used: HashSet<&str> = problem.units.iter().filter_map(Unit::group).collect();
    let mut unused: Vec<String> = problem.limits.groups.iter().map(|group| group.name.clone()).collect();
    unused.retain(|name| !used.contains(name.as_str()));
    unused.sort_unstable();
    let remarks = [
        problem.step.coarsened.then(|| Finding::CoarseStep(problem.step.size()).remark()),
        about(problem, Finding::StuckAtZero, |unit| {
            has_largest_change && unit.last_amount() == Some(0.0) && !unit.is_switched()
        }),
        about(problem, Finding::MissingMargins, |unit| {
            has_margins && unit.stated.margin.is_none() && !unit.is_national(problem.history)
        }),
        about(problem, Finding::MarginAboveOne, has_margin_in_percent),
        (!unused.is_empty()).then(|| Finding::UnusedGroups(unused).remark()),
    ];
    remarks.into_iter().flatten().collect()
}

/// A margin per order is above 1 too, but orders are few against the money spent.
fn has_margin_in_percent(unit: &Unit<'_>) -> bool {
    let margin = unit.stated.margin.unwrap_or(1.0);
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
    (problem.limits.units.is_none() && !problem.history.has_current() && gone > 0.5 * total)
        .then(|| Finding::MostlyAbsent { before, latest }.remark())
}

/// A period that is still under way looks like a deep cut. Seven periods are compared, so that a weekend is not one.
fn warning_on_short_period(history: &History) -> Option<Remark> {
    let (totals, period) = (history.latest_totals(8), *history.periods().last()?);
    let [(latest, _), earlier @ ..] = &totals[..] else { return None };
    if history.is_unfinished() {
        return Some(Finding::Unfinished(period).remark());
    }
    (earlier.len() > 2 && *latest > 0.0 && earlier.iter().all(|total| *latest < 0.5 * total.0))
        .then(|| Finding::ShortPeriod(period).remark())
}

/// Where a unit cannot spend its amount and each budget is the last spend, the total shrinks from plan to plan.
fn warning_on_falling_total(problem: &Problem<'_>) -> Option<Remark> {
    const FALLS: usize = 3;
    let totals = problem.history.latest_totals(12);
    let falls = totals.windows(2).take_while(|pair| pair[0].0 < 0.98 * pair[1].0).count();
    let (from, to) = (totals.get(falls)?.0, totals[0].0);
    let is_new_low = totals[falls..].iter().all(|total| to < 0.85 * total.0);
    (falls >= FALLS && is_new_low && !problem.history.has_planned())
        .then(|| Finding::TotalKeepsFalling { falls, from, to }.remark())
}

/// A list of units that leaves out much of today's spend is often meant as limits for a few.
fn remark_on_left_out(problem: &Problem<'_>) -> Option<Remark> {
    let history = problem.history;
    let left_out = || left_out(history, &problem.units);
    if !lists_units(history, problem.limits) {
        return Finding::NotInLatestPeriod.about(left_out().map(Series::name));
    }
    let is_running = |series: &Series| history.latest(series.observations()).is_some_and(|row| row.spend > 0.0);
    if left_out().any(is_running) { Finding::DroppedByList } else { Finding::NotListed }
        .about(left_out().map(Series::name))
}

/// A unit that has long had no spend was probably switched off for a reason.
pub(crate) fn warning_on_restarts(problem: &Problem<'_>, split: &[i64]) -> Option<Remark> {
    const IDLE_PERIODS: usize = 4;
    let is_restarted = |(unit, steps): &(&Unit<'_>, &i64)| {
        let mut pauses = unit.observations.rsplit(|row| row.spend > 0.0).map(<[_]>::len);
        // A pause like an earlier one is a gap between flights.
        let is_long = pauses.next().is_some_and(|latest| {
            latest >= IDLE_PERIODS && pauses.clone().rev().skip(1).all(|earlier| 2 * earlier < latest)
        });
        **steps > 0 && is_long && unit.ever_had_spend() && unit.stated.min.is_none()
    };
    Finding::Restarted.about(problem.units.iter().zip(split).filter(is_restarted).map(|(unit, _)| unit.label()))
}

pub(crate) fn remarks_on_history(problem: &Problem<'_>, budget_was_stated: bool) -> Vec<Remark> {
    let (periods, budget) = (problem.history.periods().len(), problem.budget());
    let source = match (problem.units.iter().any(|unit| unit.last_planned.is_some()), problem.history.is_unfinished()) {
        _ if problem.history.has_current() => BudgetSource::Current,
        (true, _) => BudgetSource::Planned,
        (_, true) => BudgetSource::Usual,
        _ => BudgetSource::Spent,
    };
    let is_rounded = || default_budget(problem.history).is_ok_and(|default| exact(default) != exact(budget));
    let has_spend = !problem.is_of_prices();
    let seen = |unit: &Unit<'_>| !unit.observations.is_empty();
    let remarks = [
        (!budget_was_stated && has_spend)
            .then(|| Finding::DefaultBudget { budget, source, is_rounded: is_rounded() }.remark()),
        (periods == 0).then(|| Finding::NoHistory.remark()),
        (periods == 1).then(|| Finding::OnePeriod.remark()),
        (problem.units.len() == 1 && has_spend).then(|| Finding::OneUnit.remark()),
        remark_on_left_out(problem),
        about(problem, Finding::NewUnits, |unit| periods > 0 && !seen(unit)),
        about(problem, Finding::BackAfterAbsence, |unit| seen(unit) && unit.last_amount().is_none()),
        about(problem, Finding::NeverHadSpend, |unit| has_spend && seen(unit) && !unit.ever_had_spend()),
        about(problem, Finding::NoSales, |unit| seen(unit) && unit.observations.iter().all(|o| o.sales == 0.0)),
        about(problem, Finding::SpendNeverVaried, never_varied),
        warning_on_losses(problem),
        warning_on_absences(problem).or_else(|| warning_on_short_period(problem.history)),
        warning_on_falling_total(problem).filter(|_| !budget_was_stated),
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
    let spent = if problem.history.has_current() { problem.last_total() } else { last_total(problem.history) };
    let budget = problem.budget();
    (spent > 0.0 && !(0.2..=5.0).contains(&(budget / spent)))
        .then(|| Finding::BudgetFarFromSpend { budget, spent }.remark())
}
