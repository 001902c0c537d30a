//! A policy that the caller supplies as a function.

use std::fmt;
use std::sync::Arc;

use super::Decision;
use super::weights::{Weighted, explain_by_rule};
use crate::error::{Error, Result};
use crate::history::History;
use crate::limits::Limits;
use crate::plan::Plan;
use crate::problem::Problem;

/// What a custom policy is asked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Context<'a> {
    /// The history so far.
    pub history: &'a History,
    /// The total to split.
    pub budget: f64,
    /// The units to give weights to, in the order of the plan's rows.
    pub units: Vec<PlannedUnit<'a>>,
    /// The limits as they were stated, those of groups too.
    pub limits: &'a Limits,
}

/// A unit that a custom policy gives a weight to.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PlannedUnit<'a> {
    /// Its name.
    pub name: &'a str,
    /// The channel, where the history has channels.
    pub channel: Option<&'a str>,
    /// Its spend in the latest period, if it had a row there.
    pub last_spend: Option<f64>,
    /// The least that its own limits and the largest change allow.
    pub min: f64,
    /// The most that they and the budget allow.
    pub max: f64,
    /// The contribution of one unit of its sales.
    pub margin: f64,
    /// The group that it belongs to.
    pub group: Option<&'a str>,
}

impl<'a> Context<'a> {
    fn of(problem: &Problem<'a>) -> Self {
        let units = problem.units.iter().zip(&problem.region.units).map(|(unit, bounds)| PlannedUnit {
            name: unit.name,
            channel: unit.channel.map(|(_, name)| name),
            last_spend: unit.last_spend,
            min: problem.step.amount(bounds.low),
            max: problem.step.amount(bounds.high),
            margin: unit.margin(),
            group: unit.group(),
        });
        Self { history: problem.history, budget: problem.budget(), units: units.collect(), limits: problem.limits }
    }
}

type Outcome = std::result::Result<Vec<f64>, String>;
type OfHistory = dyn Fn(&History) -> Outcome + Send + Sync;
type OfContext = dyn Fn(&Context<'_>) -> Outcome + Send + Sync;

#[derive(Clone)]
pub(super) enum Weights {
    /// A weight for each unit of the history.
    OfHistory(Arc<OfHistory>),
    /// A weight for each planned unit.
    OfContext(Arc<OfContext>),
}

/// A named function that gives weights. [`Policy::custom`](crate::Policy::custom) makes one.
#[derive(Clone)]
pub struct CustomPolicy {
    name: String,
    weights: Weights,
}

impl fmt::Debug for CustomPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomPolicy").field("name", &self.name).finish_non_exhaustive()
    }
}

impl CustomPolicy {
    pub(super) fn new(name: String, weights: Weights) -> Self {
        Self { name, weights }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn decide(&self, problem: &Problem<'_>) -> Result<CustomDecision> {
        let failure = |cause: String| Error::Policy(format!("the policy \"{}\" {cause}", self.name));
        let checked = |outcome: Outcome, names: Vec<&str>| {
            let weights = outcome.map_err(|cause| failure(format!("failed: {cause}")))?;
            if weights.len() != names.len() {
                return Err(failure(format!("returned {} weights for {} units", weights.len(), names.len())));
            }
            match weights.iter().zip(names).find(|(weight, _)| !(0.0..=1e100).contains(*weight)) {
                Some((weight, name)) => {
                    Err(failure(format!("gave \"{name}\" the weight {weight}; it must be 0 to 1e100")))
                }
                None => Ok(weights),
            }
        };
        let (history, planned) = (problem.history, || problem.units.iter().map(|unit| unit.name));
        let weights = match &self.weights {
            Weights::OfHistory(weights) => {
                let weights = checked(weights(history), history.units().iter().map(|unit| unit.name()).collect())?;
                planned().map(|name| history.index_of(name).map(|index| weights[index])).collect()
            }
            Weights::OfContext(weights) => {
                checked(weights(&Context::of(problem)), planned().collect())?.into_iter().map(Some).collect()
            }
        };
        Ok(CustomDecision(Weighted::new(problem, weights)))
    }
}

pub(super) struct CustomDecision(Weighted);

impl Decision for CustomDecision {
    fn split(&self) -> &[i64] {
        &self.0.split
    }

    fn explain(&self, _problem: &Problem<'_>, plan: &mut Plan) {
        plan.stage = "a custom policy".into();
        for (row, weight) in plan.units.iter_mut().zip(&self.0.weights) {
            explain_by_rule(row, weight.map(|_| "in proportion to its weight"));
        }
    }
}
