//! A request resolved against a history: which units are planned, with what budget, in what region.

use crate::error::{Error, Result, require_amount};
use crate::history::{History, Series};
use crate::limits::Limits;
use crate::region::{Bounds, Region};
use crate::step::Step;
use crate::unit::{Rows, Unit, left_out, planned_units};
use crate::words::{count, exact, list};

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
        Self::of_units(history, planned_units(history, limits)?, budget, limits)
    }

    /// For the planned units, after more has been stated of them than the limits do.
    pub fn of_units(
        history: &'a History,
        mut units: Vec<Unit<'a>>,
        budget: Option<f64>,
        limits: &'a Limits,
    ) -> Result<Self> {
        if budget.is_none_or(|budget| budget == 0.0) && history.has_only_prices() {
            // Nothing is to be spent, so limits on spend do not apply.
            units.iter_mut().for_each(|unit| (unit.stated.min, unit.stated.max) = (None, None));
            let region = Region::of_sets(0, vec![Bounds { low: 0, high: 0 }; units.len()], Vec::new());
            return Ok(Self { history, limits, units, step: Step::new(limits.step, 1.0)?, region });
        }
        let (step, budget) = budget_in_steps(history, budget, limits)?;
        let region = Region::new(&units, &Rows::new(history, limits)?, limits, step, budget)
            .map_err(|error| with_left_out(error, history, &units))?;
        Ok(Self { history, limits, units, step, region })
    }

    pub fn budget(&self) -> f64 {
        self.step.amount(self.region.budget)
    }

    pub fn amounts(&self, split: &[i64]) -> Vec<f64> {
        split.iter().map(|&steps| self.step.amount(steps)).collect()
    }

    /// Whether the plan sets prices, and no spend.
    pub fn is_of_prices(&self) -> bool {
        self.region.budget == 0 && self.history.has_only_prices()
    }

    /// The planned units' latest amounts together.
    pub fn last_total(&self) -> f64 {
        self.units.iter().filter_map(Unit::last_amount).sum()
    }

    pub fn has_margins(&self) -> bool {
        self.units
            .iter()
            .any(|unit| unit.stated.margin.is_some() || unit.stated.unit_cost.and(unit.last_price).is_some())
    }

    /// The latest period's split in steps, if it is one that the plan could keep.
    pub fn current_split(&self) -> Option<Vec<i64>> {
        let steps = self.units.iter().map(|unit| self.step.whole(unit.last_amount().unwrap_or(0.0)));
        steps.collect::<Option<Vec<i64>>>().filter(|split| self.region.contains(split))
    }
}

/// Limits that cannot take the budget are often those of a few units, in a list that leaves the others out.
fn with_left_out(error: Error, history: &History, units: &[Unit<'_>]) -> Error {
    let dropped: Vec<&str> = left_out(history, units)
        .filter(|series| history.latest(series.observations()).is_some())
        .map(Series::name)
        .collect();
    match (error, list(dropped.iter().copied())) {
        (Error::Infeasible(cause), Some(names)) if cause.starts_with("the maximums") => Error::Infeasible(format!(
            "{cause}. {} of the history {} not listed, and so not planned: {names}. To limit some units and plan the others as usual, \
             give the file with --limits",
            count(dropped.len(), "unit"),
            if dropped.len() == 1 { "is" } else { "are" },
        )),
        (error, _) => error,
    }
}

/// What all units together spent in the latest period.
pub(crate) fn last_total(history: &History) -> f64 {
    history.units().iter().filter_map(|series| history.latest(series.observations())).map(|last| last.spend).sum()
}

/// What was set for all units in the latest period. Where that is not known, what they spent.
pub(crate) fn default_budget(history: &History) -> Result<f64> {
    if !history.has_planned() && !history.has_current() && !history.is_unfinished() {
        return Ok(last_total(history));
    }
    Ok(planned_units(history, &Limits::new())?.iter().filter_map(Unit::last_amount).sum())
}

fn budget_in_steps(history: &History, stated: Option<f64>, limits: &Limits) -> Result<(Step, i64)> {
    let budget = stated.map_or_else(|| default_budget(history), Ok)?;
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
