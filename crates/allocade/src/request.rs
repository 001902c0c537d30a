//! Asking for the next period's plan.

use crate::account::{Future, Lag, LiftTest, Link};
use crate::adaptive::Model;
use crate::error::Result;
use crate::history::History;
use crate::limits::Limits;
use crate::plan::Plan;
use crate::policy::{Decision, Policy};
use crate::problem::Problem;
use crate::scrutiny::remarks_on_history;

/// Everything but the history that a plan depends on.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Request {
    /// The total to split. Without one, what the latest period spent.
    pub budget: Option<f64>,
    /// How to decide.
    pub policy: Policy,
    /// What the plan must keep.
    pub limits: Limits,
    /// The seed of any random choice. None of the built-in policies makes one.
    pub seed: u64,
    /// The controls' values in the periods to plan.
    pub future: Future,
    /// How late sales are reported.
    pub lag: Option<Lag>,
    /// The results of lift tests.
    pub tests: Vec<LiftTest>,
    /// The pairs of units in which one's spend may move the other's sales.
    pub links: Vec<Link>,
    /// Whether to look for such links in the data.
    pub spillover: bool,
}

impl Request {
    /// The default policy, the latest period's total as the budget, and no limits.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the total to split.
    #[must_use]
    pub fn budget(self, budget: f64) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// Sets how to decide.
    #[must_use]
    pub fn policy(self, policy: impl Into<Policy>) -> Self {
        Self { policy: policy.into(), ..self }
    }

    /// Sets what the plan must keep.
    #[must_use]
    pub fn limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets the seed of any random choice.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sets the controls' values in the periods to plan.
    #[must_use]
    pub fn future(self, future: Future) -> Self {
        Self { future, ..self }
    }

    /// Sets how late sales are reported.
    #[must_use]
    pub fn lag(self, lag: Lag) -> Self {
        Self { lag: Some(lag), ..self }
    }

    /// Sets the results of lift tests.
    #[must_use]
    pub fn tests(self, tests: impl IntoIterator<Item = LiftTest>) -> Self {
        Self { tests: tests.into_iter().collect(), ..self }
    }

    /// Names the pairs of units in which one's spend may move the other's sales.
    #[must_use]
    pub fn links(self, links: impl IntoIterator<Item = Link>) -> Self {
        Self { links: links.into_iter().collect(), ..self }
    }

    /// Sets whether to look for links between units in the data.
    #[must_use]
    pub fn spillover(self, spillover: bool) -> Self {
        Self { spillover, ..self }
    }
}

/// The plan for the period after the history's last. The same arguments always give the same plan.
///
/// # Errors
/// If a setting is out of range, there is no unit or no budget, or the limits cannot be met.
pub fn next_plan(history: &History, request: &Request) -> Result<Plan> {
    let problem = Problem::new(history, request.budget, &request.limits)?;
    Ok(explained(&*request.policy.decide(&problem)?, &problem, request))
}

/// [`next_plan`] and [`Model::learn`] together. For the adaptive policy it learns only once.
///
/// # Errors
/// As [`next_plan`].
pub fn next_plan_with_model(history: &History, request: &Request) -> Result<(Plan, Model)> {
    let Policy::Adaptive(settings) = &request.policy else {
        return Ok((next_plan(history, request)?, Model::learn(history, request)?));
    };
    let problem = Problem::new(history, request.budget, &request.limits)?;
    let decision = settings.decide(&problem)?;
    Ok((explained(&decision, &problem, request), decision.model))
}

fn explained(decision: &dyn Decision, problem: &Problem<'_>, request: &Request) -> Plan {
    let mut plan = Plan::new(request.policy.name(), problem, decision.split());
    plan.remarks.extend(remarks_on_history(problem, request.budget.is_some()));
    decision.explain(problem, &mut plan);
    plan.finish(problem, decision.split());
    plan
}

/// The amounts of [`next_plan`] in the same order, without the work of explaining them.
///
/// # Errors
/// As [`next_plan`].
pub fn next_split(history: &History, request: &Request) -> Result<Vec<f64>> {
    let problem = Problem::new(history, request.budget, &request.limits)?;
    let decision = request.policy.decide(&problem)?;
    Ok(decision.split().iter().map(|&steps| problem.step.amount(steps)).collect())
}
