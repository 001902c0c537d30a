//! What other budgets would bring, each split as well as the model can.

mod comparison;
mod goal;
#[cfg(test)]
mod tests;

pub use comparison::{Comparison, Proposal, SplitRow};
pub use goal::{Answer, Goal, Reach};
use rayon::prelude::*;

use crate::error::{Error, Result, require_amount};
use crate::finding::Finding;
use crate::problem::Problem;
use crate::region::Bounds;
use crate::remark::{Level, Remark, texts};
use crate::scrutiny::{remarks_on_limits, warning_on_losses};
use crate::step::Step;
use crate::unit::planned_units;
use crate::usual::UsualSplit;
use crate::{Estimate, History, Limits, Model, Progress, Request, UnitModel};

/// The marginal return is the slope between budgets this share below and above.
const SLOPE_REACH: f64 = 0.05;
/// Spend this little outside the range seen so far still counts as seen.
const SEEN_SLACK: f64 = 0.05;

/// A budget this many times above or below the usual one was probably meant for another number of periods.
const OTHER_PERIODS: f64 = 3.5;

/// In units.
const LARGE_PORTFOLIO: usize = 2000;

/// A marginal return, and its interval if that is known.
type Slope = (f64, Option<(f64, f64)>);

/// What a budget would bring once it has been kept up: in the planned period, or in all that the model was learnt over.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The total spend.
    pub budget: f64,
    /// The total sales, those that come without spend included.
    pub sales: Estimate,
    /// How far those lie above, or below, the sales of the starting budget.
    pub sales_change: Estimate,
    /// The sales that one more unit of budget brings, before margins. `None` if the limits allow one budget only.
    pub marginal_return: Option<f64>,
    /// Its 90% interval. `None` also where units differ in their margins.
    pub marginal_return_range: Option<(f64, f64)>,
    /// Total sales over the budget. `None` at a budget of zero.
    pub return_on_spend: Option<f64>,
    /// Sales times margins, less the budget. `None` if no unit has a margin.
    pub profit: Option<Estimate>,
    /// Whether no period so far has had a total as high, or as low, as this.
    pub beyond_seen: bool,
    /// How many units would get more, or less, than they ever have.
    pub units_beyond_seen: usize,
}

/// Answers questions about the total budget.
///
/// ```
/// use allocade::{Goal, History, Model, Request, WhatIf};
///
/// let mut history = History::with_units(["North", "South"]);
/// for spend in [80.0_f64, 120.0, 100.0, 140.0, 60.0, 100.0] {
///     history.push_period(&[spend, 200.0 - spend], &[60.0 * spend.sqrt(), 30.0 * (200.0 - spend).sqrt()])?;
/// }
/// let request = Request::new();
/// let model = Model::learn(&history, &request)?;
/// let what_if = WhatIf::new(&model, &history, &request)?;
///
/// assert!(what_if.at(300.0)?.sales.mean > what_if.at(200.0)?.sales.mean);
/// assert!(what_if.find(Goal::MarginalReturn(2.0))?.scenario.budget > 200.0);
/// # Ok::<(), allocade::Error>(())
/// ```
pub struct WhatIf<'a> {
    model: &'a Model,
    history: &'a History,
    limits: &'a Limits,
    progress: &'a Progress,
    step: Step,
    /// The budgets that the limits allow.
    allowed: Bounds,
    budget: f64,
    /// The best split of one period's share of that budget.
    start: Vec<f64>,
    seen: (f64, f64),
    has_margins: bool,
    remarks: Vec<Remark>,
    warnings: Vec<String>,
}

impl<'a> WhatIf<'a> {
    /// Starts from the request's budget, or else from what is usually spent: the latest total, with flights at their mean.
    /// The model must have been learnt from the same history and units.
    ///
    /// # Errors
    /// If the planned units have had no spend or no sales, or the limits cannot be met at that budget.
    pub fn new(model: &'a Model, history: &'a History, request: &'a Request) -> Result<Self> {
        let limits = &request.limits;
        let mut totals = vec![0.0; history.periods().len()];
        let units = planned_units(history, limits)?;
        units.iter().flat_map(|unit| unit.observations).for_each(|row| totals[row.period] += row.spend);
        let Some(&latest) = totals.iter().rfind(|&&total| total > 0.0) else {
            return Err(Error::History("no spend has been seen yet, so nothing is known about other budgets".into()));
        };
        if model.is_blank() {
            return Err(Error::History("no sales have been seen yet, so nothing is known about other budgets".into()));
        }
        let step = Step::new(limits.step, latest)?;
        let usual = Some(UsualSplit::of(&units).total()).filter(|&usual| usual > 0.0);
        let (usual, periods, times) = (usual.unwrap_or(latest), model.span(), model.span() as f64);
        let budget = request.budget.unwrap_or_else(|| step.amount(step.nearest(usual).saturating_mul(periods as i64)));
        require_amount(budget, || "the budget".into())?;
        let problem = match periods {
            1 => Problem::new(history, Some(budget), limits)?,
            _ => Problem::new(history, Some(step.amount(step.nearest(budget / times))), limits)
                .map_err(in_each_period)?,
        };
        let is_odd = budget > 0.0 && (budget / times / usual).ln().abs() > OTHER_PERIODS.ln();
        let odd = is_odd.then(|| Finding::BudgetOfOtherPeriods { budget, usual, periods }.remark());
        let doubts = odd.into_iter().chain(warning_on_losses(&problem)).chain(model.remarks().iter().cloned());
        let mut remarks =
            Vec::from_iter(warning_on_evidence(model).into_iter().chain(remarks_on_limits(&problem)).chain(doubts));
        remarks.retain(|remark| remark.level == Level::Warning);
        let (warnings, has_margins) = (texts(&remarks, Level::Warning), problem.has_margins());
        let Problem { step, region, .. } = problem;
        let seen = totals.iter().fold((latest, latest), |(low, high), &total| (low.min(total), high.max(total)));
        let [low, high] = [region.budgets.low, region.budgets.high].map(|end| end.saturating_mul(periods as i64));
        let mut what_if = Self {
            model,
            history,
            limits,
            progress: &request.progress,
            step,
            allowed: Bounds { low, high },
            budget,
            start: Vec::new(),
            seen: (times * seen.0, times * seen.1),
            has_margins,
            remarks,
            warnings,
        };
        what_if.start = what_if.best_split(budget)?;
        Ok(what_if)
    }

    /// The budget that it starts from.
    pub fn budget(&self) -> f64 {
        self.budget
    }

    /// The number of coming periods that budgets and results are for.
    pub fn periods(&self) -> usize {
        self.model.span()
    }

    /// The lowest and the highest total that the planned units have spent in one period, times the number of periods.
    pub fn spend_seen(&self) -> (f64, f64) {
        self.seen
    }

    /// Whether any unit has a margin, so that profit is known.
    pub fn has_margins(&self) -> bool {
        self.has_margins
    }

    /// Things to check before acting on any answer.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The warnings with their codes and units.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// What one budget would bring.
    ///
    /// # Errors
    /// If the limits cannot be met at that budget.
    pub fn at(&self, budget: f64) -> Result<Scenario> {
        let split = self.split(budget)?;
        let sales = self.in_all(self.model.total_sales(&split));
        let profit = self.has_margins.then(|| {
            let Estimate { mean, low, high } = self.in_all(self.model.total_contribution(&split));
            Estimate { mean: mean - budget, low: low - budget, high: high - budget }
        });
        let is_new = |seen: Option<(f64, f64)>, spend: f64| {
            seen.map_or(spend > 0.0, |(low, high)| {
                spend < low * (1.0 - SEEN_SLACK) || spend > high * (1.0 + SEEN_SLACK)
            })
        };
        let units = self.model.units().iter().zip(&split);
        let half_step = self.step.size() / 2.0;
        let (marginal_return, marginal_return_range) = self.slope(budget)?.unzip();
        Ok(Scenario {
            budget,
            sales,
            sales_change: self.in_all(self.model.sales_change(&self.start, &split)),
            marginal_return,
            marginal_return_range: marginal_return_range.flatten(),
            return_on_spend: (budget > 0.0).then(|| sales.mean / budget),
            profit,
            beyond_seen: budget < self.seen.0 - half_step || budget > self.seen.1 + half_step,
            units_beyond_seen: units.filter(|(unit, spend)| is_new(unit.spend_seen(), **spend)).count(),
        })
    }

    /// Scenarios at `points` budgets spread over the part of a range that the limits allow, lowest first.
    /// The starting budget is among them if it lies in the range.
    ///
    /// # Errors
    /// If the range runs backwards or lies outside what the limits allow, or `points` is not from 2 to 1,000.
    pub fn range(&self, from: f64, to: f64, points: usize) -> Result<Vec<Scenario>> {
        require_amount(from, || "the lowest budget".into())?;
        require_amount(to, || "the highest budget".into())?;
        if from > to {
            return Err(Error::Setting(format!("the range of budgets must run upwards; it is {from} to {to}")));
        }
        if !(2..=1000).contains(&points) {
            return Err(Error::Setting(format!("a range of budgets takes 2 to 1000 points, not {points}")));
        }
        let (low, high) = (self.nearest_allowed(from), self.nearest_allowed(to));
        if low > to + self.step.size() || high < from - self.step.size() {
            // The solver's refusal has the numbers that conflict.
            self.split(self.step.amount(self.step.nearest(if low > to { to } else { from })))?;
        }
        let gap = (high - low) / (points - 1) as f64;
        let budget_at = |point: usize| match low + gap * point as f64 {
            budget if (budget - self.budget).abs() < gap / 10.0 => self.budget,
            budget => self.nearest_allowed(budget),
        };
        let own = (low..=high).contains(&self.budget).then_some(self.budget);
        let mut budgets: Vec<f64> = (0..points).map(budget_at).chain(own).collect();
        budgets.sort_by(f64::total_cmp);
        budgets.dedup();
        self.at_each("trying budgets", &budgets, |budget| self.at(budget))
    }

    /// A large portfolio keeps all threads busy with one budget, and would fill the memory with several.
    fn at_each<T: Send>(
        &self,
        stage: &'static str,
        budgets: &[f64],
        work: impl Fn(f64) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let together = if self.model.units().len() > LARGE_PORTFOLIO { budgets.len().max(1) } else { 1 };
        self.progress.begin(stage, budgets.len());
        let done: Vec<Result<T>> =
            budgets.par_iter().with_min_len(together).map(|&budget| self.progress.part(|| work(budget))?).collect();
        done.into_iter().collect()
    }

    fn split(&self, budget: f64) -> Result<Vec<f64>> {
        self.progress.check()?;
        self.best_split(budget)
    }

    /// The amounts of each period.
    fn best_split(&self, budget: f64) -> Result<Vec<f64>> {
        if self.periods() == 1 {
            return self.model.best_split(self.history, budget, self.limits);
        }
        // A period's share of the total need not be a multiple of the step.
        let each = budget / self.periods() as f64;
        let whole = self.step.amount(self.step.nearest(each));
        let split = self.model.best_split(self.history, whole, self.limits).map_err(in_each_period)?;
        Ok(split.into_iter().map(|amount| if whole > 0.0 { amount * each / whole } else { 0.0 }).collect())
    }

    /// A figure of the average period, for all periods together.
    fn in_all(&self, Estimate { mean, low, high }: Estimate) -> Estimate {
        let periods = self.periods() as f64;
        Estimate { mean: periods * mean, low: periods * low, high: periods * high }
    }

    /// The sales that a budget is expected to bring.
    fn expected_sales(&self, budget: f64) -> Result<f64> {
        Ok(self.periods() as f64 * self.model.expected_sales(&self.split(budget)?))
    }

    fn nearest_allowed(&self, budget: f64) -> f64 {
        self.step.amount(self.allowed.clamp(self.step.nearest(budget)))
    }

    fn slope(&self, budget: f64) -> Result<Option<Slope>> {
        let reach = (SLOPE_REACH * if budget > 0.0 { budget } else { self.seen.1 }).max(self.step.size());
        let (below, above) = (self.nearest_allowed(budget - reach), self.nearest_allowed(budget + reach));
        if above <= below {
            return Ok(None);
        }
        let (from, to, units) = (self.split(below)?, self.split(above)?, self.model.units());
        let more = (above - below) / self.periods() as f64;
        let mean = (self.model.expected_sales(&to) - self.model.expected_sales(&from)) / more;
        // The model's gain is in contribution, which one shared margin turns back into sales.
        let units = &units[self.history.national().len()..];
        let margin = units[0].margin();
        let range = (margin > 0.0 && units.iter().all(|unit| unit.margin() == margin)).then(|| {
            let (gain, scale) = (self.model.gain(&from, &to), margin * more);
            (gain.low / scale, gain.high / scale)
        });
        Ok(Some((mean, range)))
    }
}

fn in_each_period(error: Error) -> Error {
    if let Error::Infeasible(cause) = error { Error::Infeasible(format!("in each period, {cause}")) } else { error }
}

fn warning_on_evidence(model: &Model) -> Option<Remark> {
    let size = |unit: &UnitModel| unit.spend_seen().map_or(0.0, |(low, high)| low + high);
    let informed: f64 = model.units().iter().filter(|unit| unit.is_informed()).map(size).sum();
    (model.is_mostly_assumed() || 2.0 * informed < model.units().iter().map(size).sum())
        .then(|| Finding::MostlyAssumed.remark())
}
