//! A request resolved against a history: which units are planned, with what budget, in what region.

use crate::error::{Error, Result, require_amount, require_elasticity_range};
use crate::history::{History, Observation};
use crate::limits::{Limits, UnitLimits};
use crate::region::Region;
use crate::step::Step;
use crate::words::exact;

/// A unit that gets an amount in the plan.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Unit<'a> {
    pub name: &'a str,
    pub observations: &'a [Observation],
    /// Its spend in the latest period, if it had a row there.
    pub last_spend: Option<f64>,
    pub limits: Option<&'a UnitLimits>,
}

impl<'a> Unit<'a> {
    pub fn margin(&self) -> f64 {
        self.limits.and_then(|limits| limits.margin).unwrap_or(1.0)
    }

    pub fn stated_elasticity(&self) -> Option<(f64, f64)> {
        self.limits.and_then(|limits| limits.elasticity)
    }

    pub fn group(&self) -> Option<&'a str> {
        self.limits.and_then(|limits| limits.group.as_deref())
    }

    /// Whether its sales are negative more often than refunds explain.
    pub fn often_loses(&self) -> bool {
        let losses = self.observations.iter().filter(|observation| observation.sales < 0.0).count();
        losses > 1 && 4 * losses > self.observations.len()
    }

    pub fn ever_had_spend(&self) -> bool {
        self.observations.iter().any(|observation| observation.spend > 0.0)
    }
}

/// What every policy starts from.
#[derive(Debug)]
pub(crate) struct Problem<'a> {
    pub history: &'a History,
    pub limits: &'a Limits,
    /// Sorted by name.
    pub units: Vec<Unit<'a>>,
    pub step: Step,
    pub region: Region,
}

impl<'a> Problem<'a> {
    pub fn new(history: &'a History, budget: Option<f64>, limits: &'a Limits) -> Result<Self> {
        let units = planned_units(history, limits)?;
        let (step, budget) = budget_in_steps(history, budget, limits)?;
        let region = Region::new(&units, limits, step, budget)?;
        Ok(Self { history, limits, units, step, region })
    }

    pub fn budget(&self) -> f64 {
        self.step.amount(self.region.budget)
    }

    /// The latest period's split in steps, if it is one that the plan could keep.
    pub fn current_split(&self) -> Option<Vec<i64>> {
        let steps = self.units.iter().map(|unit| self.step.whole(unit.last_spend.unwrap_or(0.0)));
        steps.collect::<Option<Vec<i64>>>().filter(|split| self.region.contains(split))
    }
}

pub(crate) fn planned_units<'a>(history: &'a History, limits: &'a Limits) -> Result<Vec<Unit<'a>>> {
    let unit = |name, observations, limits| {
        let last_spend = history.latest(observations).map(|latest| latest.spend);
        Unit { name, observations, last_spend, limits }
    };
    let mut units = Vec::with_capacity(history.units().len());
    if let Some(listed) = &limits.units {
        for limits in listed {
            validate(limits)?;
            let observations = history.unit(&limits.name).map_or(&[][..], |series| series.observations());
            units.push(unit(&limits.name, observations, Some(limits)));
        }
        units.sort_unstable_by_key(|unit| unit.name);
        if let Some(pair) = units.windows(2).find(|pair| pair[0].name == pair[1].name) {
            return Err(Error::Setting(format!("the unit \"{}\" is listed twice; keep one row", pair[0].name)));
        }
    } else {
        let all = history.units().iter().map(|series| unit(series.name(), series.observations(), None));
        units.extend(all.filter(|unit| unit.last_spend.is_some() || history.periods().is_empty()));
    }
    if units.is_empty() {
        return Err(Error::Setting("there is no unit to plan; give a history or a list of units".into()));
    }
    Ok(units)
}

fn validate(limits: &UnitLimits) -> Result<()> {
    for (what, value) in [("minimum", limits.min), ("maximum", limits.max), ("margin", limits.margin)] {
        require_amount(value.unwrap_or(0.0), || format!("the {what} of \"{}\"", limits.name))?;
    }
    require_elasticity_range(limits.elasticity.unwrap_or_default(), || format!("the elasticity of \"{}\"", limits.name))
}

/// What all units together spent in the latest period.
pub(crate) fn last_total(history: &History) -> f64 {
    history.units().iter().filter_map(|series| history.latest(series.observations())).map(|last| last.spend).sum()
}

fn budget_in_steps(history: &History, stated: Option<f64>, limits: &Limits) -> Result<(Step, i64)> {
    let budget = stated.unwrap_or_else(|| last_total(history));
    require_amount(budget, || "the budget".into())?;
    let step = Step::new(limits.step, budget)?;
    let steps = step.nearest(budget);
    if stated.is_none() && steps == 0 {
        return Err(Error::Setting(match history.periods().last() {
            Some(period) => format!("the latest period ({period}) spent {}, so state a budget", exact(budget)),
            None => "there is no history to take the budget from, so state a budget".into(),
        }));
    }
    // A budget that was summed in floating point is off by far less than a millionth of a step.
    let is_whole = step.coarsened || step.whole(budget).is_some() || {
        steps > 0 && (step.count(budget) - steps as f64).abs() < 1e-6
    };
    if stated.is_some() && !is_whole {
        return Err(Error::Infeasible(format!(
            "the budget {} is not a multiple of the step {}; use {} or {}, or a finer step",
            exact(budget),
            exact(step.size()),
            exact(step.amount(step.at_most(budget))),
            exact(step.amount(step.at_least(budget))),
        )));
    }
    Ok((step, steps))
}
