//! Moves that people will make: by default no amount changes by more than half.

use crate::adaptive::model::Model;
use crate::problem::Problem;
use crate::region::{Bounds, Region};
use crate::solve::proportional;

/// As a share of the last amount.
pub(super) const LARGEST_MOVE: f64 = 0.5;

/// An amount below these shares: of the most that the unit ever had, and of an equal split.
struct Small {
    of_most: f64,
    of_equal: f64,
}

/// A unit that is dwindling may go to zero. One that is as good as idle may also start again at any amount.
const DWINDLING: Small = Small { of_most: 0.16, of_equal: 0.16 };
const IDLE: Small = Small { of_most: 0.1, of_equal: 0.05 };

/// The splits that keep the limits and the restraint. `None` if there is no restraint.
pub(super) fn restrained(model: &Model, problem: &Problem<'_>) -> Option<Region> {
    if problem.limits.unrestrained || problem.limits.max_change.is_some() {
        return None;
    }
    let last: Vec<f64> =
        problem.units.iter().map(|unit| problem.step.count(unit.last_amount().unwrap_or(0.0))).collect();
    let equal = last.iter().sum::<f64>() / last.len() as f64;
    let is_below = |unit: usize, Small { of_most, of_equal }: Small| {
        let most = problem.step.count(model.units()[unit].spend_seen().map_or(0.0, |seen| seen.1));
        last[unit] <= (of_most * most).min(of_equal * equal)
    };
    let around = |centres: &[f64]| {
        let mut region = problem.region.clone();
        for (unit, bounds) in region.units.iter_mut().enumerate().filter(|(unit, _)| !is_below(*unit, IDLE)) {
            // One step is always allowed, or a single sales call could never become two or none.
            let (centre, reach) = (centres[unit], (LARGEST_MOVE * centres[unit]).max(1.0) * (1.0 + 1e-12));
            *bounds = Bounds {
                low: bounds.clamp(if is_below(unit, DWINDLING) { 0 } else { (centre - reach).ceil() as i64 }),
                high: bounds.clamp((centre + reach).floor() as i64),
            };
        }
        region
    };
    // Where the budget or the limits call for more, it holds around the nearest split that they allow.
    let nearest =
        || Vec::from_iter(proportional(last.iter().copied(), &problem.region).into_iter().map(|steps| steps as f64));
    let was_free = |unit: usize| last[unit] == 0.0;
    let strict = around(&last);
    // Money that only idle units could take would be forced on them.
    let room: i64 = strict
        .units
        .iter()
        .enumerate()
        .filter(|(unit, _)| !was_free(*unit))
        .fold(0, |sum, (_, bounds)| bounds.high.saturating_add(sum));
    Some(if strict.is_empty() || room < problem.region.budget { around(&nearest()) } else { strict })
}
