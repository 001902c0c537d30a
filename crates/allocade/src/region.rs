//! The splits that keep every limit. This is the one place where limits are interpreted.

use crate::error::{Error, Result, require_amount};
use crate::limits::Limits;
use crate::step::Step;
use crate::unit::Unit;
use crate::words::{exact, list};

/// A closed range of whole steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Bounds {
    pub low: i64,
    pub high: i64,
}

impl Bounds {
    pub const OPEN: Self = Self { low: 0, high: i64::MAX };

    fn between(min: Option<f64>, max: Option<f64>, step: Step) -> Self {
        Self { low: min.map_or(0, |min| step.at_least(min)), high: max.map_or(i64::MAX, |max| step.at_most(max)) }
    }

    /// What the unit's own minimum and maximum allow.
    pub fn stated(unit: &Unit<'_>, step: Step) -> Self {
        Self::between(unit.stated.min, unit.ended.map_or(unit.stated.max, |_| Some(0.0)), step)
    }

    /// What the largest change allows. A unit with no row in the latest period is free.
    pub fn reachable(unit: &Unit<'_>, limits: &Limits, step: Step) -> Self {
        match change_range(unit, limits) {
            Some((min, max)) => Self::between(Some(min), Some(max), step),
            None => Self::OPEN,
        }
    }

    pub fn within(self, other: Self) -> Self {
        Self { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    pub fn contains(self, steps: i64) -> bool {
        (self.low..=self.high).contains(&steps)
    }

    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub fn clamp(self, steps: i64) -> i64 {
        steps.max(self.low).min(self.high)
    }

    fn sum(parts: impl Iterator<Item = Self>) -> Self {
        parts.fold(Self { low: 0, high: 0 }, |sum, part| Self {
            low: sum.low.saturating_add(part.low),
            high: sum.high.saturating_add(part.high),
        })
    }
}

fn change_range(unit: &Unit<'_>, limits: &Limits) -> Option<(f64, f64)> {
    let (last, percent) = (unit.last_amount().filter(|_| unit.ended.is_none())?, limits.max_change?);
    Some(((last * (100.0 - percent) / 100.0).max(0.0), last * (100.0 + percent) / 100.0))
}

/// Units whose total is limited.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub name: String,
    pub members: Vec<usize>,
    pub bounds: Bounds,
}

/// A set of splits in whole steps. One that [`Region::new`] returns is never empty.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub budget: i64,
    /// The budgets that the limits would allow.
    pub budgets: Bounds,
    pub units: Vec<Bounds>,
    /// Sorted by name, and none without members.
    pub groups: Vec<Group>,
    /// The units in no group.
    pub ungrouped: Vec<usize>,
}

impl Region {
    pub fn new(units: &[Unit<'_>], limits: &Limits, step: Step, budget: i64) -> Result<Self> {
        require_amount(limits.max_change.unwrap_or(0.0), || "the largest change".into())?;
        let mut bounds = Vec::with_capacity(units.len());
        for unit in units {
            let allowed = Bounds::stated(unit, step).within(Bounds::reachable(unit, limits, step));
            if allowed.is_empty() {
                return Err(unit_conflict(unit, limits, step));
            }
            bounds.push(allowed);
        }
        let mut groups = stated_groups(limits, step)?;
        let mut ungrouped = Vec::with_capacity(units.len());
        for (index, unit) in units.iter().enumerate() {
            match unit.group().and_then(|name| groups.binary_search_by(|group| group.name.as_str().cmp(name)).ok()) {
                Some(group) => groups[group].members.push(index),
                None => ungrouped.push(index),
            }
        }
        let mut region = Self { budget, budgets: Bounds::OPEN, units: bounds, groups, ungrouped };
        region.check(units, limits, step)?;
        region.budgets = region.totals();
        region.groups.retain(|group| !group.members.is_empty());
        region.units.iter_mut().for_each(|bounds| bounds.high = bounds.high.min(budget));
        Ok(region)
    }

    pub fn contains(&self, split: &[i64]) -> bool {
        self.units.iter().zip(split).all(|(bounds, &steps)| bounds.contains(steps))
            && split.iter().fold(0_i64, |sum, &steps| sum.saturating_add(steps)) == self.budget
            && self.groups.iter().all(|group| group.bounds.contains(group.members.iter().map(|&i| split[i]).sum()))
    }

    pub fn is_empty(&self) -> bool {
        self.units.iter().any(|bounds| bounds.is_empty())
            || self.groups.iter().any(|group| self.of_members(group).within(group.bounds).is_empty())
            || !self.totals().contains(self.budget)
    }

    /// The totals that a group's members allow by their own limits.
    fn of_members(&self, group: &Group) -> Bounds {
        Bounds::sum(group.members.iter().map(|&unit| self.units[unit]))
    }

    /// The budgets that the limits allow.
    fn totals(&self) -> Bounds {
        let groups = self.groups.iter().map(|group| self.of_members(group).within(group.bounds));
        Bounds::sum(groups.chain(self.ungrouped.iter().map(|&unit| self.units[unit])))
    }

    fn check(&self, units: &[Unit<'_>], limits: &Limits, step: Step) -> Result<()> {
        let show = |steps| exact(step.amount(steps));
        let given = || limits.max_change.map_or(String::new(), |p| format!(" (with a largest change of {p}%)"));
        let refuse = |message| Err(Error::Infeasible(message));
        for group in &self.groups {
            let (name, allowed) = (&group.name, self.of_members(group));
            let members = || list(group.members.iter().map(|&unit| units[unit].name)).unwrap_or_else(|| "none".into());
            if allowed.low > group.bounds.high {
                let (max, need) = (show(group.bounds.high), show(allowed.low));
                return refuse(format!(
                    "group \"{name}\" may get at most {max}, but its units ({}) need at least {need}{}",
                    members(),
                    given()
                ));
            }
            if allowed.high < group.bounds.low {
                let (min, room) = (show(group.bounds.low), show(allowed.high));
                return refuse(format!(
                    "group \"{name}\" must get at least {min}, but its units ({}) can take at most {room}{}",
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

fn stated_groups(limits: &Limits, step: Step) -> Result<Vec<Group>> {
    let mut groups = Vec::with_capacity(limits.groups.len());
    for group in &limits.groups {
        for (what, value) in [("minimum", group.min), ("maximum", group.max)] {
            require_amount(value.unwrap_or(0.0), || format!("the {what} of group \"{}\"", group.name))?;
        }
        let bounds = Bounds::between(group.min, group.max, step);
        if bounds.is_empty() {
            return Err(range_conflict(&format!("group \"{}\"", group.name), group.min, group.max, step));
        }
        groups.push(Group { name: group.name.clone(), members: Vec::new(), bounds });
    }
    groups.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    match groups.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => Err(Error::Setting(format!("the group \"{}\" is listed twice; keep one row", pair[0].name))),
        None => Ok(groups),
    }
}

fn range_conflict(subject: &str, min: Option<f64>, max: Option<f64>, step: Step) -> Error {
    let (min, max) = (min.unwrap_or(0.0), max.unwrap_or(f64::INFINITY));
    let (low, high) = (exact(min), exact(max));
    Error::Infeasible(if min > max {
        format!("the minimum of {subject}, {low}, is above its maximum, {high}")
    } else {
        format!("{subject} must get from {low} to {high}, and no multiple of the step {} does", exact(step.size()))
    })
}

fn unit_conflict(unit: &Unit<'_>, limits: &Limits, step: Step) -> Error {
    let (min, max) = (unit.stated.min, unit.stated.max);
    let Some((from, to)) = change_range(unit, limits).filter(|_| !Bounds::stated(unit, step).is_empty()) else {
        return range_conflict(&format!("\"{}\"", unit.name), min, max, step);
    };
    let obstacle = match (min, max) {
        (Some(min), _) if min > to => format!("its minimum is {}", exact(min)),
        (_, Some(max)) if max < from => format!("its maximum is {}", exact(max)),
        _ => format!("no multiple of the step {} lies there within its limits", exact(step.size())),
    };
    Error::Infeasible(format!(
        "\"{}\" last spent {}, so a largest change of {}% allows {} to {}, but {obstacle}",
        unit.name,
        exact(unit.last_amount().unwrap_or(0.0)),
        exact(limits.max_change.unwrap_or(0.0)),
        exact(from),
        exact(to),
    ))
}
