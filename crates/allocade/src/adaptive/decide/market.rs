//! The price of money in the best guess, which tells a unit what a test costs the others.

use rayon::prelude::*;

use super::calm::Hold;
use super::objective::Objective;
use crate::region::{Bounds, Group, Region};

/// What the rest of the portfolio looks like to one unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Market {
    /// The unit's amount in the best guess.
    pub best: f64,
    /// The contribution that a unit of money earns elsewhere.
    pub price: f64,
    /// How fast that price rises as this unit takes money from the others.
    pub stiffness: f64,
    /// The amounts that the limits allow.
    pub allowed: (f64, f64),
    /// The unit's latest large move, if it is still being given time.
    pub hold: Option<Hold>,
}

/// The price of money in the best guess, and what each unit faces there.
pub(super) fn markets(
    objective: &Objective<'_>,
    region: &Region,
    best: &[i64],
    holds: &[Option<Hold>],
) -> (f64, Vec<Market>) {
    let problem = objective.problem;
    let amount = |steps| problem.step.amount(steps);
    let is_free = |unit: usize| region.units[unit].low < best[unit] && best[unit] < region.units[unit].high;
    let slope = |unit: usize| {
        let reach = (best[unit] / 50).max(1);
        let ends = objective.values(unit, &[(best[unit] - reach).max(0), best[unit] + reach]);
        (ends[1].1 - ends[0].1) / (amount(ends[1].0) - amount(ends[0].0))
    };
    let slopes: Vec<f64> = (0..best.len()).into_par_iter().map(slope).collect();
    let price_among = |units: &[usize]| {
        let free = || units.iter().copied().filter(|&unit| is_free(unit));
        let total: f64 = free().map(|unit| amount(best[unit])).sum();
        (total > 0.0).then(|| (free().map(|unit| slopes[unit] * amount(best[unit])).sum::<f64>() / total, total))
    };
    // A group at one of its limits is a market of its own.
    let is_bound = |group: &&Group| {
        [group.bounds.low, group.bounds.high].contains(&group.members.iter().map(|&unit| best[unit]).sum())
    };
    let mut open = problem.region.ungrouped.clone();
    open.extend(problem.region.groups.iter().filter(|group| !is_bound(group)).flat_map(|group| &group.members));
    let spent = |unit: usize| slopes[unit] * amount(best[unit]);
    let overall = (0..best.len()).map(spent).sum::<f64>() / problem.budget().max(f64::MIN_POSITIVE);
    let shared = price_among(&open).unwrap_or((overall, problem.budget()));
    let mut pools = vec![shared; best.len()];
    for group in problem.region.groups.iter().filter(is_bound) {
        let own = price_among(&group.members).unwrap_or(shared);
        group.members.iter().for_each(|&unit| pools[unit] = own);
    }
    let market = |(unit, (price, total)): (usize, (f64, f64))| {
        let stated = Bounds::stated(&problem.units[unit], problem.step);
        let others = (total - amount(best[unit])).max(0.05 * total).max(f64::MIN_POSITIVE);
        Market {
            best: amount(best[unit]),
            price,
            hold: holds.get(unit).copied().flatten(),
            // The others' marginal returns fall by about 0.75% when their spend grows by 1%.
            stiffness: 0.75 * price.abs() / others,
            allowed: (amount(stated.low), amount(stated.high.min(problem.region.budget))),
        }
    };
    (shared.0, pools.into_iter().enumerate().map(market).collect())
}
