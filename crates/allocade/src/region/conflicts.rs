//! Says which limits conflict, with the numbers.

use super::network::Conflict;
use super::{Bounds, Region, change_range};
use crate::error::{Error, Result};
use crate::limits::Limits;
use crate::step::Step;
use crate::unit::Unit;
use crate::words::{exact, list};

fn given(limits: &Limits) -> String {
    limits.max_change.map_or(String::new(), |p| format!(" (with a largest change of {p}%)"))
}

impl Region {
    /// The limits whose minimums and maximums cannot both hold.
    pub(super) fn crossing_conflict(
        &self,
        conflict: &Conflict,
        units: &[Unit<'_>],
        limits: &Limits,
        step: Step,
    ) -> Error {
        let name = |arc: usize| match (units.get(arc), self.sets().nth(arc.saturating_sub(units.len()))) {
            (Some(unit), _) => (format!("\"{}\"", unit.label()), self.units[arc]),
            (_, Some(set)) => (set.title(), set.bounds),
            _ => ("the budget".into(), Bounds { low: self.budget, high: self.budget }),
        };
        let side = |arcs: &[usize], end: fn(Bounds) -> i64, skips_zero: bool| {
            // Sets come last, and say more than their cells.
            let parts: Vec<(String, i64)> = arcs
                .iter()
                .rev()
                .map(|&arc| name(arc))
                .map(|(name, bounds)| (name, end(bounds)))
                .filter(|part| part.1 > 0 || !skips_zero)
                .collect();
            let named: Vec<String> =
                parts.iter().take(8).map(|(name, steps)| format!("{name} ({})", exact(step.amount(*steps)))).collect();
            let rest = if parts.len() > 8 { format!(" and {} more", parts.len() - 8) } else { String::new() };
            (named.join(", ") + &rest, exact(step.amount(parts.iter().fold(0, |sum, part| part.1.saturating_add(sum)))))
        };
        let ((needy, need), (limiting, room)) = (
            side(&conflict.minimums, |bounds| bounds.low, true),
            side(&conflict.maximums, |bounds| bounds.high, false),
        );
        Error::Infeasible(format!(
            "at least {need} must go to {needy}, but only {room} can come through {limiting}{}; loosen one of these",
            given(limits)
        ))
    }

    pub(super) fn check(&self, units: &[Unit<'_>], limits: &Limits, step: Step) -> Result<()> {
        let show = |steps| exact(step.amount(steps));
        let given = || given(limits);
        let refuse = |message| Err(Error::Infeasible(message));
        for group in &self.groups {
            let (name, allowed) = (group.title(), self.of_members(group));
            let members = || {
                let labels: Vec<String> = group.members.iter().map(|&unit| units[unit].label()).collect();
                list(labels.iter().map(String::as_str)).unwrap_or_else(|| "none".into())
            };
            if allowed.low > group.bounds.high {
                let (max, need) = (show(group.bounds.high), show(allowed.low));
                return refuse(format!(
                    "{name} may get at most {max}, but its units ({}) need at least {need}{}",
                    members(),
                    given()
                ));
            }
            if allowed.high < group.bounds.low {
                let (min, room) = (show(group.bounds.low), show(allowed.high));
                return refuse(format!(
                    "{name} must get at least {min}, but its units ({}) can take at most {room}{}",
                    members(),
                    given()
                ));
            }
        }
        let totals = self.totals();
        if totals.low > self.budget {
            let (need, budget) = (show(totals.low), show(self.budget));
            return refuse(format!(
                "the minimums{} add up to {need}, more than the budget of {budget}; raise the budget or loosen them",
                given()
            ));
        }
        if totals.high < self.budget {
            let (room, budget) = (show(totals.high), show(self.budget));
            return refuse(format!(
                "the maximums{} add up to {room}, less than the budget of {budget}; lower the budget or loosen them",
                given()
            ));
        }
        Ok(())
    }
}

pub(super) fn range_conflict(subject: &str, min: Option<f64>, max: Option<f64>, step: Step) -> Error {
    let (min, max) = (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY));
    let (low, high) = (exact(min), exact(max));
    Error::Infeasible(if min > max {
        format!("the minimum of {subject}, {low}, is above its maximum, {high}")
    } else {
        format!("{subject} must get from {low} to {high}, and no multiple of the step {} does", exact(step.size()))
    })
}

pub(super) fn unit_conflict(unit: &Unit<'_>, limits: &Limits, step: Step) -> Error {
    let (min, max) = (unit.stated.min, unit.stated.max);
    let Some((from, to)) = change_range(unit, limits).filter(|_| !Bounds::stated(unit, step).is_empty()) else {
        return range_conflict(&format!("\"{}\"", unit.label()), min, max, step);
    };
    let obstacle = match (min, max) {
        (Some(min), _) if min > to => format!("its minimum is {}", exact(min)),
        (_, Some(max)) if max < from => format!("its maximum is {}", exact(max)),
        _ => format!("no multiple of the step {} lies there within its limits", exact(step.size())),
    };
    Error::Infeasible(format!(
        "\"{}\" last spent {}, so a largest change of {}% allows {} to {}, but {obstacle}",
        unit.label(),
        exact(unit.last_amount().unwrap_or(0.0)),
        exact(limits.max_change.unwrap_or(0.0)),
        exact(from),
        exact(to),
    ))
}
