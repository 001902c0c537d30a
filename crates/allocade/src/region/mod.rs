//! The splits that keep every limit. This is the one place where limits are interpreted.

mod conflicts;
mod network;
mod on_off;

use conflicts::{range_conflict, unit_conflict};
pub(crate) use network::{Move, Network};
pub(crate) use on_off::{Switched, least_on};

use crate::error::{Error, Result, require_amount};
use crate::limits::Limits;
use crate::step::Step;
use crate::unit::{Rows, Stated, Unit};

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
    let (last, percent) =
        (unit.last_amount().filter(|_| unit.ended.is_none() && !unit.is_switched())?, limits.max_change?);
    Some(((last * (100.0 - percent) / 100.0).max(0.0), last * (100.0 + percent) / 100.0))
}

/// What a limited total is of. Sets of one scope never overlap, and a unit lies within one group.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scope {
    Group,
    /// A unit's channels.
    Unit,
    /// A channel's units.
    Channel,
}

/// Rows of a plan whose total is limited.
#[derive(Debug, Clone)]
pub(crate) struct Group {
    pub scope: Scope,
    pub name: String,
    pub members: Vec<usize>,
    pub bounds: Bounds,
}

impl Group {
    fn title(&self) -> String {
        let noun = match self.scope {
            Scope::Group => "group",
            Scope::Unit => "unit",
            Scope::Channel => "channel",
        };
        format!("{noun} \"{}\"", self.name)
    }

    pub fn total(&self, split: &[i64]) -> i64 {
        self.members.iter().map(|&unit| split[unit]).sum()
    }
}

/// A set of splits in whole steps. One that [`Region::new`] returns is never empty.
#[derive(Debug, Clone)]
pub(crate) struct Region {
    pub budget: i64,
    /// The budgets that the limits would allow.
    pub budgets: Bounds,
    pub units: Vec<Bounds>,
    /// Of one scope, sorted by name, and none without members.
    pub groups: Vec<Group>,
    /// The sets of other scopes, which overlap those.
    pub crossing: Vec<Group>,
    /// The units in no group.
    pub ungrouped: Vec<usize>,
}

impl Region {
    pub fn new(units: &[Unit<'_>], rows: &Rows<'_>, limits: &Limits, step: Step, budget: i64) -> Result<Self> {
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
        for (index, unit) in units.iter().enumerate() {
            let group =
                unit.group().and_then(|name| groups.binary_search_by(|group| group.name.as_str().cmp(name)).ok());
            group.into_iter().for_each(|group| groups[group].members.push(index));
        }
        groups.extend(stated_totals(units, rows, step)?);
        let mut region = Self::of_sets(budget, bounds, groups);
        region.check(units, limits, step)?;
        region.budgets = region.totals();
        region.groups.retain(|group| !group.members.is_empty());
        if !region.crossing.is_empty() {
            region.budgets = Network::feasible(&region)
                .map_err(|conflict| region.crossing_conflict(&conflict, units, limits, step))?
                .budgets();
        }
        region.units.iter_mut().for_each(|bounds| bounds.high = bounds.high.min(budget));
        Ok(region)
    }

    /// It may be empty.
    pub fn of_sets(budget: i64, units: Vec<Bounds>, sets: Vec<Group>) -> Self {
        let scope = sets.first().map(|first| first.scope);
        let (groups, crossing): (Vec<Group>, Vec<Group>) = sets.into_iter().partition(|set| Some(set.scope) == scope);
        let (mut ungrouped, mut grouped) =
            (Vec::from_iter(0..units.len()), Vec::from_iter(groups.iter().flat_map(|group| &group.members).copied()));
        grouped.sort_unstable();
        ungrouped.retain(|unit| grouped.binary_search(unit).is_err());
        Self { budget, budgets: Bounds::OPEN, units, groups, crossing, ungrouped }
    }

    pub fn sets(&self) -> impl Iterator<Item = &Group> {
        self.groups.iter().chain(&self.crossing)
    }

    pub fn contains(&self, split: &[i64]) -> bool {
        self.units.iter().zip(split).all(|(bounds, &steps)| bounds.contains(steps))
            && split.iter().fold(0_i64, |sum, &steps| sum.saturating_add(steps)) == self.budget
            && self.sets().all(|set| set.bounds.contains(set.total(split)))
    }

    pub fn is_empty(&self) -> bool {
        self.units.iter().any(|bounds| bounds.is_empty())
            || self.groups.iter().any(|group| self.of_members(group).within(group.bounds).is_empty())
            || !self.totals().contains(self.budget)
            || !self.crossing.is_empty() && Network::feasible(self).is_err()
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
}

/// The limits on units' and channels' totals, where there are channels in several units.
fn stated_totals(units: &[Unit<'_>], rows: &Rows<'_>, step: Step) -> Result<Vec<Group>> {
    // One total's channels, and national ones, have no unit. They come first, and each has its limits itself.
    let start = units.partition_point(|unit| unit.name.is_empty());
    let Some(first) = units.get(start).filter(|first| first.channel.is_some()) else { return Ok(Vec::new()) };
    let width = units[start..].iter().take_while(|unit| unit.name == first.name).count();
    let of_units = (start..units.len()).step_by(width).map(|first| {
        (Scope::Unit, units[first].name, rows.of((units[first].name, None)), Vec::from_iter(first..first + width))
    });
    let channels = (start..start + width).filter_map(|index| Some((index, units[index].channel?.1)));
    let of_channels = channels.map(|(index, name)| {
        (Scope::Channel, name, rows.of(("", Some(name))), (index..units.len()).step_by(width).collect())
    });
    let mut totals = Vec::new();
    for (scope, name, Stated { min, max, .. }, members) in of_units.chain(of_channels) {
        let total = Group { scope, name: name.to_owned(), members, bounds: Bounds::between(min, max, step) };
        if total.bounds.is_empty() {
            return Err(range_conflict(&total.title(), min, max, step));
        }
        totals.extend((total.bounds != Bounds::OPEN).then_some(total));
    }
    Ok(totals)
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
        groups.push(Group { scope: Scope::Group, name: group.name.clone(), members: Vec::new(), bounds });
    }
    groups.sort_unstable_by(|a, b| a.name.cmp(&b.name));
    match groups.windows(2).find(|pair| pair[0].name == pair[1].name) {
        Some(pair) => Err(Error::Setting(format!("the group \"{}\" is listed twice; keep one row", pair[0].name))),
        None => Ok(groups),
    }
}
