//! The answer: an amount per unit, and why.

use crate::binding::{BindingLimit, LimitKind, binding_limits, unit_limit};
use crate::history::Period;
use crate::problem::Problem;
use crate::remarks;

/// A best guess with a 90% interval.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The expected value.
    pub mean: f64,
    /// The 5th percentile.
    pub low: f64,
    /// The 95th percentile.
    pub high: f64,
}

/// One unit's part of a plan. A figure that the policy cannot know is `None`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct UnitPlan {
    /// The unit's name.
    pub unit: String,
    /// What it should get.
    pub spend: f64,
    /// What it got in the latest period, if it had a row there.
    pub last_spend: Option<f64>,
    /// The sales expected in the planned period.
    pub expected_sales: Option<f64>,
    /// The lower end of a 90% interval for the sales that will be observed.
    pub sales_low: Option<f64>,
    /// The upper end of that interval.
    pub sales_high: Option<f64>,
    /// The sales that one more unit of spend would bring, later periods included, before margins.
    pub marginal_return: Option<f64>,
    /// The percentage by which sales grow when spend grows by one percent.
    pub elasticity: Option<f64>,
    /// Why it gets this amount, in a few plain words.
    pub reason: String,
}

/// A split of the budget for one period.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Plan {
    /// The period planned; `None` for known curves.
    pub period: Option<Period>,
    /// The policy's name.
    pub policy: String,
    /// The total of all amounts.
    pub budget: f64,
    /// Every amount is a multiple of this.
    pub step: f64,
    /// What the policy is doing at this point, such as exploring.
    pub stage: String,
    /// The units, sorted by name.
    pub units: Vec<UnitPlan>,
    /// The gain per period over the latest period's shares of the same budget, later effects included.
    ///
    /// It is in sales, or in contribution where units have margins.
    pub gain: Option<Estimate>,
    /// Things worth knowing.
    pub notes: Vec<String>,
    /// Things to check before acting on the plan.
    pub warnings: Vec<String>,
    /// The limits that the plan has reached.
    pub binding: Vec<BindingLimit>,
}

impl Plan {
    /// The amounts and the remarks that hold for any policy.
    pub(crate) fn new(policy: &str, problem: &Problem<'_>, split: &[i64]) -> Self {
        let units = problem.units.iter().zip(split).map(|(unit, &steps)| UnitPlan {
            unit: unit.name.to_owned(),
            spend: problem.step.amount(steps),
            last_spend: unit.last_spend,
            ..UnitPlan::default()
        });
        Self {
            period: Some(problem.history.next_period()),
            policy: policy.to_owned(),
            budget: problem.budget(),
            step: problem.step.size(),
            units: units.collect(),
            notes: remarks::notes_on_limits(problem),
            warnings: remarks::warnings_on_limits(problem),
            binding: binding_limits(problem, split),
            ..Self::default()
        }
    }

    /// Adds to each unit's reason the limit that decided its amount.
    pub(crate) fn note_limits(&mut self, problem: &Problem<'_>, split: &[i64]) {
        for (index, (unit, &steps)) in self.units.iter_mut().zip(split).enumerate() {
            unit.reason = match unit_limit(problem, index, steps) {
                Some(LimitKind::Pin) => "pinned".into(),
                Some(LimitKind::MaxChange) => format!("{}; held by the largest change", unit.reason),
                Some(kind) => format!("{}; at its {kind}", unit.reason),
                None => continue,
            };
        }
    }
}
