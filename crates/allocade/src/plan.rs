//! The answer: an amount per unit, and why.

use crate::basis::Basis;
use crate::binding::{BindingLimit, LimitKind, binding_limits, unit_limit};
use crate::estimate::Estimate;
use crate::history::Period;
use crate::problem::Problem;
use crate::region::least_on;
use crate::remark::{Level, Remark, texts};
use crate::scrutiny::remarks_on_limits;

/// One unit's part of a plan. A figure that the policy cannot know is `None`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct UnitPlan {
    /// The unit's name. It is empty where channels share one total for the whole business, and for a national channel.
    pub unit: String,
    /// The channel, where the history has channels. The plan then has a row for each unit and channel.
    pub channel: Option<String>,
    /// What it should get: the amount to set.
    pub spend: f64,
    /// How much of that will be spent, where the history has planned amounts.
    pub expected_spend: Option<f64>,
    /// The amount that was set for the latest period, if that is known.
    pub last_planned: Option<f64>,
    /// What it now spends in a period, if [`History::set_current`](crate::History::set_current) said so.
    pub current: Option<f64>,
    /// The price to set, where the history has prices. A unit's channels share it.
    pub price: Option<f64>,
    /// The latest price.
    pub last_price: Option<f64>,
    /// With channels: the sales per period that this row's spend causes once it is kept up.
    pub contribution: Option<f64>,
    /// What it got in the latest period, if it had a row there.
    pub last_spend: Option<f64>,
    /// The sales expected in the planned period. A unit's channels share them: see [`Plan::expected_sales`].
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
    /// What the amount rests on.
    pub basis: Basis,
    /// The reason without the words of its basis.
    pub detail: String,
    /// The limit that holds the amount where it is.
    pub limit: Option<LimitKind>,
    /// What the money that it gains or loses brings here and elsewhere, if that is the reason for its move.
    pub trade: Option<Trade>,
    /// The test, if the amount is one.
    pub test: Option<PlannedTest>,
}

/// What each 1 of a move brings once it is kept up: in sales, or in contribution where units have margins.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trade {
    /// In the row itself, on average over its move.
    pub here: f64,
    /// In all the rows that move the other way.
    pub elsewhere: f64,
}

/// An amount that is chosen to learn from.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct PlannedTest {
    /// The amount that it would get with no test.
    pub best_guess: f64,
    /// What it is expected to lose against that until it ends: in sales, or in contribution where units have margins.
    pub cost: f64,
    /// Its last day, or its last numbered period.
    pub until: Period,
}

impl UnitPlan {
    pub(crate) fn explain(&mut self, basis: Basis, detail: impl Into<String>) {
        (self.basis, self.detail) = (basis, detail.into());
    }

    pub(crate) fn word_reason(&mut self) {
        self.reason =
            self.basis.heading().map_or_else(|| self.detail.clone(), |head| format!("{head}: {}", self.detail));
    }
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
    /// The same over what would be done otherwise: channels go on in their flights, and units that have ended get nothing.
    ///
    /// It is the gain to show to people. With no flights and no such units, it equals `gain`.
    pub gain_over_usual: Option<Estimate>,
    /// Whether units have margins, so that gains are in contribution.
    pub has_margins: bool,
    /// Things worth knowing.
    pub notes: Vec<String>,
    /// Things to check before acting on the plan.
    pub warnings: Vec<String>,
    /// The notes and warnings with their codes and units.
    pub remarks: Vec<Remark>,
    /// The limits that the plan has reached.
    pub binding: Vec<BindingLimit>,
}

/// A policy's split, with what it takes to explain it. Simulations skip the explaining.
pub(crate) trait Decision {
    /// Whole steps per planned unit, from one of the solvers.
    fn split(&self) -> &[i64];

    /// Fills in the stage, the reasons and whatever figures the policy has.
    fn explain(&self, problem: &Problem<'_>, plan: &mut Plan);
}

impl Plan {
    /// The sales expected of all units together, if the policy knows each one's.
    pub fn expected_sales(&self) -> Option<f64> {
        // National channels have no unit, and no sales of their own.
        let has_names = self.units.last().is_some_and(|row| !row.unit.is_empty());
        let rows =
            &self.units[self.units.partition_point(|row| has_names && row.unit.is_empty() && row.channel.is_some())..];
        rows.chunk_by(|a, b| a.unit == b.unit).map(|rows| rows[0].expected_sales).sum()
    }

    /// Puts further remarks, such as those on the files read, before the plan's own.
    pub fn put_first(&mut self, remarks: impl IntoIterator<Item = Remark>) {
        let remarks: Vec<Remark> = remarks.into_iter().collect();
        self.notes.splice(0..0, texts(&remarks, Level::Note));
        self.warnings.splice(0..0, texts(&remarks, Level::Warning));
        self.remarks.splice(0..0, remarks);
    }

    /// The amounts and the remarks that hold for any policy.
    pub(crate) fn new(policy: &str, problem: &Problem<'_>, split: &[i64]) -> Self {
        let units = problem.units.iter().zip(split).map(|(unit, &steps)| UnitPlan {
            unit: unit.name.to_owned(),
            spend: problem.step.amount(steps),
            channel: unit.channel.map(|(_, name)| name.to_owned()),
            last_spend: unit.last_spend,
            last_planned: unit.last_planned,
            current: unit.current,
            last_price: unit.last_price,
            price: unit.last_price.map(|last| unit.stated.allowed_price(last)),
            ..UnitPlan::default()
        });
        Self {
            period: Some(problem.history.next_period()),
            policy: policy.to_owned(),
            budget: problem.budget(),
            step: problem.step.size(),
            units: units.collect(),
            remarks: remarks_on_limits(problem),
            binding: binding_limits(problem, split),
            has_margins: problem.has_margins(),
            ..Self::default()
        }
    }

    /// Finds the limit that holds each amount, and puts reasons and remarks into words.
    pub(crate) fn finish(&mut self, problem: &Problem<'_>, split: &[i64]) {
        for (index, (row, &steps)) in self.units.iter_mut().zip(split).enumerate() {
            row.limit = unit_limit(problem, index, steps).or(row.limit);
            let ended = problem.units[index].ended.map(|status| format!("gets nothing: its status is \"{status}\""));
            match row.limit {
                _ if let Some(detail) = ended => row.explain(Basis::Ended, detail),
                Some(LimitKind::Pin) => row.explain(Basis::Pinned, "pinned"),
                Some(LimitKind::MaxChange) => row.detail += "; held by the largest change",
                Some(LimitKind::Restraint) => row.detail += "; on its way further",
                Some(kind) => row.detail += &format!("; at its {kind}"),
                None if least_on(&problem.units[index], problem.step, 1.0) == Some(steps) => {
                    row.detail += "; at its smallest amount when on";
                }
                None if steps == 0 && problem.units[index].is_switched() => {
                    row.detail = "off, as its smallest amount would be too much".into();
                }
                None => {}
            }
            row.word_reason();
        }
        (self.notes, self.warnings) = (texts(&self.remarks, Level::Note), texts(&self.remarks, Level::Warning));
    }
}
