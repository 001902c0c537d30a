//! Asking for the next period's plan.

use crate::account::{Account, Future, Lag, LiftTest, Link};
use crate::adaptive::{self, Adaptive, Inputs, Model};
use crate::effects::Effects;
use crate::error::{Error, Result};
use crate::experiment::{Design, Keeping, Timetable};
use crate::finding::Finding;
use crate::history::{History, Period};
use crate::limits::{Limits, UnitLimits};
use crate::plan::{Decision, Plan};
use crate::policy::Policy;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::schedule::MOST_PERIODS;
use crate::scrutiny::{remarks_on_history, warning_on_restarts};
use crate::unit::{Unit, planned_units};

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
    /// The seed of any random choice. None of the built-in policies makes one; the choice of test units does.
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
    /// Whether sales are money, in the currency of the spend. What is usual of returns then informs the model.
    pub sales_are_money: bool,
    /// An experiment that plans and schedules keep to.
    pub design: Option<Design>,
    /// Follows and stops the work.
    pub progress: Progress,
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

    /// Sets whether sales are money, in the currency of the spend.
    #[must_use]
    pub fn sales_are_money(self, sales_are_money: bool) -> Self {
        Self { sales_are_money, ..self }
    }

    /// Makes plans and schedules keep to an experiment. While it runs, the default budget is the one that leaves the
    /// controls as they were.
    #[must_use]
    pub fn design(self, design: Design) -> Self {
        Self { design: Some(design), ..self }
    }

    /// Lets another thread follow and stop the work.
    #[must_use]
    pub fn progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    pub(crate) fn account(&self) -> Account<'_> {
        Account {
            future: &self.future,
            lag: self.lag,
            tests: &self.tests,
            links: &self.links,
            spillover: self.spillover,
            sales_are_money: self.sales_are_money,
            progress: &self.progress,
        }
    }

    /// Its adaptive settings, or the default ones if it names another policy.
    pub(crate) fn adaptive(&self) -> Adaptive {
        if let Policy::Adaptive(settings) = self.policy { settings } else { Adaptive::new() }
    }

    /// The same request for these units only, with what it says of their elasticities and returns, and none of its limits.
    pub(crate) fn for_units<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut names: Vec<&str> = names.into_iter().collect();
        names.sort_unstable();
        let is_wanted =
            |row: &&UnitLimits| row.name.is_empty() || names == [""] || names.binary_search(&row.name.as_str()).is_ok();
        let rows = self
            .limits
            .units
            .iter()
            .flatten()
            .chain(&self.limits.also)
            .filter(|row| row.elasticity.or(row.returns).is_some());
        let mut stated: Vec<UnitLimits> = rows.filter(is_wanted).cloned().collect();
        stated.sort_by(|a, b| (&a.name, &a.channel).cmp(&(&b.name, &b.channel)));
        stated.dedup_by(|a, b| (&a.name, &a.channel) == (&b.name, &b.channel));
        let limits = Limits::new().units(names.iter().map(|&name| UnitLimits::new(name))).also(stated);
        let (future, tests, links) = (self.future.clone(), self.tests.clone(), self.links.clone());
        let (policy, progress) = (self.policy.clone(), self.progress.clone());
        Self { budget: None, policy, limits, future, tests, links, progress, design: None, ..*self }
    }
}

impl Model {
    /// Learns about the units that `request` plans, for the period after the history's last.
    ///
    /// It uses the request's adaptive settings, or the default ones if the request names another policy.
    ///
    /// # Errors
    /// If there is no unit, a setting is out of range, or a lift test or a link does not fit the history.
    pub fn learn(history: &History, request: &Request) -> Result<Self> {
        Self::learn_for(history, request, history.next_period())
    }

    /// As [`Model::learn`], for the average of this many coming periods, with their season and declared events.
    ///
    /// A [`WhatIf`](crate::WhatIf) on it has budgets and results for all of those periods together.
    ///
    /// # Errors
    /// Also if the number of periods is not from 1 to 400.
    pub fn learn_over(history: &History, request: &Request, periods: usize) -> Result<Self> {
        if !(1..=MOST_PERIODS).contains(&periods) {
            return Err(Error::Setting(format!(
                "the number of periods must be from 1 to {MOST_PERIODS}, not {periods}"
            )));
        }
        let (units, budget) =
            (planned_units(history, &request.limits)?, request.budget.map(|all| all / periods as f64));
        Self::averaged(
            Inputs { later: periods, ..Inputs::new(history, &units, request.account(), budget) },
            &request.adaptive(),
        )
    }

    /// What was believed before the period of this index, with the tests that had ended by then, and what is believed now.
    /// Each is `None` where nothing had been sold, and the first also where the request did not fit the history then.
    ///
    /// # Errors
    /// As [`Model::learn`].
    pub fn before_and_now(history: &History, request: &Request, period: usize) -> Result<[Option<Self>; 2]> {
        let (past, mut earlier) = (history.first_periods(period), request.clone());
        earlier.tests.retain(|test| test.end < past.next_period());
        let before = Self::learn(&past, &earlier).ok();
        Ok([before, Some(Self::learn(history, request)?)].map(|model| model.filter(|model| !model.is_blank())))
    }

    /// As [`Model::learn`], for any period after the history's last.
    ///
    /// # Errors
    /// Also if the period is not after the history's last.
    pub fn learn_for(history: &History, request: &Request, period: Period) -> Result<Self> {
        if let Some(last) = history.periods().last()
            && period != history.next_period()
            && (period <= *last || std::mem::discriminant(last) != std::mem::discriminant(&period))
        {
            return Err(Error::Setting(format!("the period to plan must come after {last}; {period} does not")));
        }
        let units = planned_units(history, &request.limits)?;
        Self::new(
            Inputs { period, ..Inputs::new(history, &units, request.account(), request.budget) },
            &request.adaptive(),
        )
    }
}

/// What spend caused over the whole history, in all of its units. The request's budget, limits and future play no part.
///
/// # Errors
/// As [`Model::learn`], and if the history has no spend or no sales.
pub fn effects(history: &History, request: &Request) -> Result<Effects> {
    effects_between(history, request, None, None)
}

/// As [`effects`], for the spend and the sales from one day or numbered period to another, both included.
///
/// The model still learns from the whole history. Sales count where they fall, so the parts of a history add up to it.
///
/// # Errors
/// Also if the history has no period in that time.
pub fn effects_between(
    history: &History,
    request: &Request,
    since: Option<Period>,
    until: Option<Period>,
) -> Result<Effects> {
    if !history.units().iter().flat_map(|unit| unit.observations()).any(|row| row.spend > 0.0) && !history.has_prices()
    {
        return Err(Error::History("no spend has been seen yet, so it has caused nothing".into()));
    }
    let window = since.or(until).map(|_| history.window(since, until)).transpose()?;
    let has_design = request.design.as_ref().is_some_and(|design| history.periods().last() >= Some(&design.start));
    let request = request.for_units(history.units().iter().map(|unit| unit.name())).future(Future::new());
    let model = Model::learn(history, &request)?;
    request.progress.begin("adding up the effects", 0);
    if model.is_blank() {
        return Err(Error::History("no sales have been seen yet, so spend has caused none".into()));
    }
    let mut effects = match window {
        None => model.effects(),
        Some(window) => {
            let spend =
                |unit: &Unit<'_>| unit.observations.iter().map(|row| window.shares[row.period] * row.spend).sum();
            let spends = Vec::from_iter(planned_units(history, &request.limits)?.iter().map(spend));
            Effects { window: Some(window.ends), ..model.effects_within(&window.shares, &spends) }
        }
    };
    let is_unproven =
        !history.channels().is_empty() && !history.has_planned() && request.tests.is_empty() && !has_design;
    effects.remarks.extend(is_unproven.then(|| Finding::CauseAssumed.remark()));
    Ok(effects)
}

/// The plan for the period after the history's last. The same arguments always give the same plan.
///
/// # Errors
/// If a setting is out of range, there is no unit or no budget, or the limits cannot be met.
pub fn next_plan(history: &History, request: &Request) -> Result<Plan> {
    let (mut problem, keeping) = posed(history, request)?;
    let decision = decided(&mut problem, request)?;
    Ok(explained(&*decision, &problem, request, keeping))
}

fn posed<'a>(history: &'a History, request: &'a Request) -> Result<(Problem<'a>, Option<Keeping>)> {
    let Some(design) = &request.design else {
        return Ok((Problem::new(history, request.budget, &request.limits)?, None));
    };
    let (problem, keeping) = Timetable::new(history, design)?.problem(request.budget, &request.limits)?;
    Ok((problem, Some(keeping)))
}

fn decided(problem: &mut Problem<'_>, request: &Request) -> Result<Box<dyn Decision>> {
    problem.decided(|problem| request.policy.decide(problem, request.account()), |one| one.split())
}

/// [`next_plan`] and [`Model::learn`] together. For the adaptive policy it learns only once.
///
/// # Errors
/// As [`next_plan`].
pub fn next_plan_with_model(history: &History, request: &Request) -> Result<(Plan, Model)> {
    let Policy::Adaptive(settings) = &request.policy else {
        return Ok((next_plan(history, request)?, Model::learn(history, request)?));
    };
    let (mut problem, keeping) = posed(history, request)?;
    let decision =
        problem.decided(|problem| adaptive::decide(settings, problem, request.account()), |one| one.split())?;
    Ok((explained(&decision, &problem, request, keeping), decision.model))
}

fn explained(decision: &dyn Decision, problem: &Problem<'_>, request: &Request, keeping: Option<Keeping>) -> Plan {
    request.progress.begin("explaining", 0);
    let mut plan = Plan::new(request.policy.name(), problem, decision.split());
    let has_own_budget = keeping.as_ref().is_some_and(|keeping| keeping.has_own_budget);
    plan.remarks.extend(remarks_on_history(problem, request.budget.is_some() || has_own_budget));
    keeping.iter().for_each(|keeping| keeping.drop_pins(problem, &mut plan));
    plan.remarks.extend(warning_on_restarts(problem, decision.split()));
    decision.explain(problem, &mut plan);
    plan.remarks.retain(|remark| keeping.as_ref().is_none_or(|keeping| keeping.allows(remark)));
    plan.finish(problem, decision.split());
    if let Some(keeping) = keeping {
        keeping.explain(&mut plan);
        plan.put_first(keeping.remarks);
    }
    plan
}

/// The amounts of [`next_plan`] in the same order, without the work of explaining them.
///
/// # Errors
/// As [`next_plan`].
pub fn next_split(history: &History, request: &Request) -> Result<Vec<f64>> {
    let mut problem = posed(history, request)?.0;
    let decision = decided(&mut problem, request)?;
    Ok(problem.amounts(decision.split()))
}
