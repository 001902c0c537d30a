//! The limits that a plan runs into, and what they cost.

use std::fmt;

use crate::problem::Problem;
use crate::region::{Bounds, Group, Region, Scope};

/// Which limit binds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum LimitKind {
    /// A unit's minimum.
    Minimum,
    /// A unit's maximum.
    Maximum,
    /// A unit's minimum and maximum, which are equal.
    Pin,
    /// A group's minimum.
    GroupMinimum,
    /// A group's maximum.
    GroupMaximum,
    /// The largest change, counted once for all the units that it holds back.
    MaxChange,
    /// The restraint that the adaptive policy puts on its own moves, counted once in the same way.
    Restraint,
    /// The minimum of a channel's total over the units.
    ChannelMinimum,
    /// The maximum of a channel's total over the units.
    ChannelMaximum,
}

impl LimitKind {
    /// Its name in JSON, such as `max_change`.
    pub fn code(self) -> &'static str {
        match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Pin => "pin",
            Self::GroupMinimum => "group_minimum",
            Self::GroupMaximum => "group_maximum",
            Self::MaxChange => "max_change",
            Self::Restraint => "restraint",
            Self::ChannelMinimum => "channel_minimum",
            Self::ChannelMaximum => "channel_maximum",
        }
    }
}

impl fmt::Display for LimitKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Pin => "pin",
            Self::GroupMinimum => "group minimum",
            Self::GroupMaximum => "group maximum",
            Self::MaxChange => "largest change",
            Self::Restraint => "restraint on moves",
            Self::ChannelMinimum => "channel minimum",
            Self::ChannelMaximum => "channel maximum",
        })
    }
}

/// A limit that the plan has reached.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BindingLimit {
    /// Which limit it is.
    pub kind: LimitKind,
    /// The unit, channel or group; `unit / channel` for one channel of a unit. Empty for the largest change.
    pub name: String,
    /// The limit: an amount, or a percentage for the largest change.
    pub amount: f64,
    /// The expected sales (contribution, with margins) that lifting this limit alone would add per period.
    ///
    /// Only policies with curves know it, and only for the first 24 limits: the largest change, then groups,
    /// then units by falling amount.
    pub cost: Option<f64>,
}

/// Each cost takes a solve of the whole problem.
const PRICED_LIMITS: usize = 24;

/// The limit of its own that a unit's amount lies on.
pub(crate) fn unit_limit(problem: &Problem<'_>, unit: usize, steps: i64) -> Option<LimitKind> {
    let stated = Bounds::stated(&problem.units[unit], problem.step);
    let reachable = Bounds::reachable(&problem.units[unit], problem.limits, problem.step);
    if problem.units[unit].ended.is_some() {
        None
    } else if stated.low == stated.high {
        Some(LimitKind::Pin)
    } else if steps == stated.high {
        Some(LimitKind::Maximum)
    } else if steps == stated.low && steps > 0 {
        Some(LimitKind::Minimum)
    } else {
        (steps == reachable.high || steps == reachable.low && steps > 0).then_some(LimitKind::MaxChange)
    }
}

/// The limit that a set's total lies on.
pub(crate) fn set_limit(set: &Group, split: &[i64]) -> Option<LimitKind> {
    let [minimum, maximum] = match set.scope {
        Scope::Group => [LimitKind::GroupMinimum, LimitKind::GroupMaximum],
        Scope::Unit => [LimitKind::Minimum, LimitKind::Maximum],
        Scope::Channel => [LimitKind::ChannelMinimum, LimitKind::ChannelMaximum],
    };
    let total = set.total(split);
    if total == set.bounds.high { Some(maximum) } else { (total == set.bounds.low && total > 0).then_some(minimum) }
}

pub(crate) fn binding_limits(problem: &Problem<'_>, split: &[i64]) -> Vec<BindingLimit> {
    let limit = |kind, name: &str, amount| BindingLimit { kind, name: name.to_owned(), amount, cost: None };
    let (mut found, mut of_units) = (Vec::new(), Vec::new());
    for (index, (unit, &steps)) in problem.units.iter().zip(split).enumerate() {
        match (unit_limit(problem, index, steps), problem.limits.max_change) {
            (Some(LimitKind::MaxChange), Some(percent)) => found = vec![limit(LimitKind::MaxChange, "", percent)],
            (Some(kind), _) => of_units.push(limit(kind, &unit.label(), problem.step.amount(steps))),
            (None, _) => {}
        }
    }
    for set in problem.region.sets() {
        found.extend(set_limit(set, split).map(|kind| limit(kind, &set.name, problem.step.amount(set.total(split)))));
    }
    of_units.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    found.extend(of_units);
    found
}

/// Fills in costs. `gain` says how much more the best split of a wider region earns.
pub(crate) fn price_limits(binding: &mut [BindingLimit], problem: &Problem<'_>, gain: impl Fn(&Region) -> f64) {
    for limit in binding.iter_mut().take(PRICED_LIMITS) {
        limit.cost = Some(gain(&without(limit, problem)).max(0.0));
    }
}

fn without(limit: &BindingLimit, problem: &Problem<'_>) -> Region {
    let mut region = problem.region.clone();
    let affordable = Bounds { low: 0, high: region.budget };
    let units = region.units.iter_mut().zip(&problem.units);
    match limit.kind {
        LimitKind::MaxChange | LimitKind::Restraint => {
            units.for_each(|(bounds, unit)| *bounds = Bounds::stated(unit, problem.step).within(affordable));
        }
        LimitKind::Minimum | LimitKind::Maximum | LimitKind::Pin => {
            for (bounds, unit) in units.filter(|(_, unit)| unit.label() == limit.name) {
                *bounds = Bounds::reachable(unit, problem.limits, problem.step).within(affordable);
            }
        }
        _ => {}
    }
    let scope = match limit.kind {
        LimitKind::GroupMinimum | LimitKind::GroupMaximum => Scope::Group,
        LimitKind::ChannelMinimum | LimitKind::ChannelMaximum => Scope::Channel,
        _ => Scope::Unit,
    };
    let sets = region.groups.iter_mut().chain(&mut region.crossing);
    sets.filter(|set| set.scope == scope && set.name == limit.name).for_each(|set| set.bounds = Bounds::OPEN);
    region
}
