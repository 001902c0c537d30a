//! A policy that the caller supplies as a function.

use std::fmt;
use std::sync::Arc;

use super::Decision;
use super::weights::{AVERAGE_SHARE, Weighted};
use crate::error::{Error, Result};
use crate::history::History;
use crate::plan::Plan;
use crate::problem::Problem;

type Weights = dyn Fn(&History) -> std::result::Result<Vec<f64>, String> + Send + Sync;

/// A named function from a history to weights. [`Policy::custom`](crate::Policy::custom) makes one.
#[derive(Clone)]
pub struct CustomPolicy {
    name: String,
    weights: Arc<Weights>,
}

impl fmt::Debug for CustomPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomPolicy").field("name", &self.name).finish_non_exhaustive()
    }
}

impl CustomPolicy {
    pub(super) fn new(
        name: String,
        weights: impl Fn(&History) -> std::result::Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        Self { name, weights: Arc::new(weights) }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn decide(&self, problem: &Problem<'_>) -> Result<CustomDecision> {
        let failure = |cause: String| Error::Policy(format!("the policy \"{}\" {cause}", self.name));
        let weights = (self.weights)(problem.history).map_err(|cause| failure(format!("failed: {cause}")))?;
        let known = problem.history.units();
        if weights.len() != known.len() {
            return Err(failure(format!("returned {} weights for {} units", weights.len(), known.len())));
        }
        if let Some((weight, series)) = weights.iter().zip(known).find(|(weight, _)| !(0.0..=1e100).contains(*weight)) {
            return Err(failure(format!("gave \"{}\" the weight {weight}; it must be 0 to 1e100", series.name())));
        }
        let planned = problem.units.iter().map(|unit| problem.history.index_of(unit.name).map(|index| weights[index]));
        Ok(CustomDecision(Weighted::new(problem, planned.collect())))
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
            row.reason = if weight.is_some() { "in proportion to its weight" } else { AVERAGE_SHARE }.into();
        }
    }
}
