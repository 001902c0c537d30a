//! The adaptive policy.

mod belief;
mod decide;
mod interval;
mod lanes;
mod learn;
mod model;
mod shapes;
mod statistics;
mod totals;

pub use belief::Change;
pub use model::{Model, UnitModel};

use crate::error::{Error, Result, require_amount, require_elasticity_range};
use crate::problem::Problem;

/// The settings of the adaptive policy. It needs none.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Adaptive {
    horizon: usize,
    explore: f64,
    elasticity: Option<(f64, f64)>,
}

impl Default for Adaptive {
    fn default() -> Self {
        Self { horizon: 26, explore: 1.0, elasticity: None }
    }
}

impl Adaptive {
    /// A horizon of 26 periods, normal exploration, and nothing assumed about elasticities.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the number of periods, the planned one included, over which a test must pay for itself.
    #[must_use]
    pub fn horizon(self, periods: usize) -> Self {
        Self { horizon: periods, ..self }
    }

    /// Scales the value put on learning: 0 gives the best guess only, 1 is the default.
    #[must_use]
    pub fn explore(self, weight: f64) -> Self {
        Self { explore: weight, ..self }
    }

    /// States the range in which the units' elasticities lie at their usual spend.
    #[must_use]
    pub fn elasticity(self, low: f64, high: f64) -> Self {
        Self { elasticity: Some((low, high)), ..self }
    }

    fn validate(&self) -> Result<()> {
        if !(1..=10_000).contains(&self.horizon) {
            return Err(Error::Setting(format!("the horizon must be from 1 to 10000 periods, not {}", self.horizon)));
        }
        require_amount(self.explore, || "the weight of exploration".into())?;
        require_elasticity_range(self.elasticity.unwrap_or_default(), || "the elasticity range".into())
    }

    pub(crate) fn decide(&self, problem: &Problem<'_>) -> Result<decide::AdaptiveDecision> {
        let (history, budget) = (problem.history, Some(problem.budget()));
        let model = Model::of_units(history, &problem.units, history.next_period(), budget, self)?;
        Ok(decide::decide(self, model, problem))
    }
}
