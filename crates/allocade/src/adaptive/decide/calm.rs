//! Plans that people can follow: a large move is given time to show, and few are made at once.
//!
//! Platforms relearn after a large change, and advice that flips loses its reader. None of this needs a state: the
//! history shows which moves are running.

use rayon::prelude::*;

use super::market::Market;
use super::table::Table;
use crate::adaptive::beliefs::Beliefs;
use crate::problem::Problem;
use crate::region::{Bounds, Region};
use crate::solve::Response;
use crate::statistics::median;

/// A move by more than this factor is large. It is a little under the 15% that people notice.
const LARGE: f64 = 1.14;
/// A large move stands for this many periods, and longer by a share of its effect's mean wait, up to the second. A
/// test is valued as if it were observed that often.
pub(super) const SHORTEST_HOLD: u8 = 2;
const LONGEST_HOLD: f64 = 6.0;
/// The whole wait cost a third more regret where effects are slow, as a wrong move then stands for long.
const SHARE_OF_WAIT: f64 = 0.5;
/// Where the amounts that were set are not known, a change counts as a move if it is this many times the usual one.
const DELIBERATE: f64 = 3.0;
/// At most this share of the levers make a large move, and this share are tests. Small accounts may have the last two.
const LARGE_SHARE: f64 = 0.4;
const TESTED_SHARE: f64 = 0.25;
const FEWEST_LARGE: usize = 8;
const FEWEST_TESTS: usize = 3;

/// A large move that is still being given time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Hold {
    pub is_rise: bool,
}

/// The periods for which a lever's large move stands.
pub(super) fn hold_length(beliefs: &Beliefs, lever: usize) -> u8 {
    let later = beliefs.carry_over(lever).min(0.9);
    (f64::from(SHORTEST_HOLD) + SHARE_OF_WAIT * later / (1.0 - later)).min(LONGEST_HOLD) as u8
}

pub(super) fn is_large(from: f64, to: f64) -> bool {
    to > LARGE * from || from > LARGE * to
}

fn hold(beliefs: &Beliefs, problem: &Problem<'_>, totals: &[f64], lever: usize) -> Option<Hold> {
    let (unit, outcome) = (&problem.units[lever], &beliefs.outcomes[beliefs.levers[lever].outcome]);
    let channel = beliefs.levers[lever].channel;
    let (series, rows) = (problem.history.spender(unit.name, channel)?, unit.observations);
    let length = usize::from(hold_length(beliefs, lever));
    let is_recent = |period| problem.history.periods().iter().rev().take(length).any(|own| *own == period);
    // An event, or a sudden change in sales, is a reason to move and to move back.
    if unit.last_spend.is_none()
        || outcome.has_event_near
        || outcome.past.changes.last().is_some_and(|change| is_recent(change.period))
    {
        return None;
    }
    let planned = |row: usize| series.planned(row, channel);
    // The change into a row in the lever's share, and whether it was evidently set.
    let change = |row: usize| {
        let [now, before] = [row, row - 1].map(|row| totals[rows[row].period]);
        match planned(row).zip(planned(row - 1)) {
            Some((now, before)) => ((now / before).ln(), true),
            None => ((rows[row].spend / now / (rows[row - 1].spend / before)).ln(), (now - before).abs() < 1e-5 * now),
        }
    };
    let usual = median((1..rows.len()).rev().take(26).map(|row| change(row).0.abs()).filter(|size| size.is_finite()))?;
    let is_large = |&row: &usize| {
        let (size, was_set) = change(row);
        size.is_finite() && size.abs() > LARGE.ln() && (was_set || size.abs() > DELIBERATE * usual)
    };
    let row = (1..rows.len()).rev().take(length - 1).find(is_large)?;
    Some(Hold { is_rise: change(row).0 > 0.0 })
}

pub(super) fn holds(beliefs: &Beliefs, problem: &Problem<'_>) -> Vec<Option<Hold>> {
    let mut totals = vec![0.0; problem.history.periods().len()];
    problem.units.iter().flat_map(|unit| unit.observations).for_each(|row| totals[row.period] += row.spend);
    (0..problem.units.len()).into_par_iter().map(|lever| hold(beliefs, problem, &totals, lever)).collect()
}

/// The amounts that are no large move from this one. One step is always allowed.
fn near(kept: f64) -> Bounds {
    Bounds {
        low: (kept / LARGE).ceil().min(kept.floor() - 1.0).max(0.0) as i64,
        high: (kept * LARGE).floor().max(kept.ceil()) as i64,
    }
}

/// The region with some levers' bounds drawn in, as far as their limits allow. `None` if no split is then left.
fn narrowed(region: &Region, bounds: impl Fn(usize) -> Bounds) -> Option<Region> {
    let mut region = region.clone();
    for (lever, own) in region.units.iter_mut().enumerate() {
        *own = Bounds { low: own.clamp(bounds(lever).low), high: own.clamp(bounds(lever).high) };
    }
    (!region.is_empty()).then_some(region)
}

/// The splits that turn no held move back. `kept` has each lever's latest share of the budget, in steps.
pub(super) fn holding(region: &Region, kept: &[f64], holds: &[Option<Hold>]) -> Option<Region> {
    holds.iter().flatten().next()?;
    narrowed(region, |lever| match holds[lever] {
        Some(Hold { is_rise: true, .. }) => Bounds { low: near(kept[lever]).low, ..Bounds::OPEN },
        Some(_) => Bounds { high: near(kept[lever]).high, ..Bounds::OPEN },
        None => Bounds::OPEN,
    })
}

/// For each lever, whether its merit is among the `count` greatest.
fn foremost(merits: &[f64], count: usize) -> Vec<bool> {
    let (mut order, mut chosen) = (Vec::from_iter(0..merits.len()), vec![false; merits.len()]);
    order.sort_by(|&a, &b| merits[b].total_cmp(&merits[a]));
    order.into_iter().take(count).for_each(|lever| chosen[lever] = true);
    chosen
}

/// What going from one amount to another adds to a table, less what the money would earn elsewhere.
fn merit(problem: &Problem<'_>, table: &Table, market: &Market, [from, to]: [i64; 2]) -> f64 {
    table.value(to) - table.value(from) - market.price * (problem.step.amount(to) - problem.step.amount(from))
}

/// For each lever, whether its test is among the few that are most worth running.
pub(super) fn chosen_tests(
    problem: &Problem<'_>,
    tables: &[Table],
    markets: &[Market],
    [best, split]: [&[i64]; 2],
) -> Vec<bool> {
    let merits = Vec::from_iter(
        (0..best.len()).map(|lever| merit(problem, &tables[lever], &markets[lever], [best[lever], split[lever]])),
    );
    foremost(&merits, ((TESTED_SHARE * best.len() as f64) as usize).max(FEWEST_TESTS))
}

/// The splits in which only the levers that gain most by it make a large move. `None` if this split has few enough.
pub(super) fn few_moves(
    problem: &Problem<'_>,
    region: &Region,
    tables: &[Table],
    markets: &[Market],
    (kept, split): (&[f64], &[i64]),
) -> Option<Region> {
    let most = ((LARGE_SHARE * split.len() as f64) as usize).max(FEWEST_LARGE);
    // People hold an amount against the latest spend, which may lie a little off the budget that was set.
    let small = |lever: usize| {
        let (own, unit) = (near(kept[lever]), &problem.units[lever]);
        let spent = near(problem.step.count(unit.last_spend.unwrap_or(0.0)));
        let both = Bounds { low: own.low.max(spent.low), high: own.high.min(spent.high) };
        if both.contains(kept[lever].round() as i64) { both } else { own }
    };
    (0..split.len()).filter(|&lever| !small(lever).contains(split[lever])).nth(most)?;
    let of_lever = |lever: usize| match region.units[lever].clamp(small(lever).clamp(split[lever])) {
        // A new unit has to start somewhere, and a limit may force a move.
        nearest if problem.units[lever].last_spend.is_none() || !small(lever).contains(nearest) => f64::INFINITY,
        nearest => merit(problem, &tables[lever], &markets[lever], [nearest, split[lever]]),
    };
    let merits = Vec::from_iter((0..split.len()).map(of_lever));
    let is_free = foremost(&merits, most);
    narrowed(region, |lever| if is_free[lever] || merits[lever].is_infinite() { Bounds::OPEN } else { small(lever) })
}
