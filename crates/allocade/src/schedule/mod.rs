//! One total over several coming periods.

mod horizon;
mod parts;

pub(crate) use horizon::MOST_PERIODS;
use horizon::Stretch;
pub use horizon::{Horizon, Pacing};

use crate::adaptive::{self, Adaptive};
use crate::error::{Error, Result, require_amount};
use crate::estimate::Estimate;
use crate::finding::Finding;
use crate::history::History;
use crate::limits::Limits;
use crate::plan::Plan;
use crate::policy::Policy;
use crate::problem::Problem;
use crate::remark::Remark;
use crate::request::Request;
use crate::scrutiny::{remarks_on_history, remarks_on_limits};
use crate::step::Step;
use crate::unit::{Unit, planned_units};
use crate::words::exact;

/// Rows times periods. Each takes a few kilobytes.
const MOST_AMOUNTS: usize = 150_000;

/// A plan for each of several periods, whose amounts add up to one total.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The total that was asked for.
    pub total: f64,
    /// What is left of it, in whole steps: the sum of all the plans' amounts.
    pub left: f64,
    /// Where the horizon began earlier, what has been spent so far.
    pub pacing: Option<Pacing>,
    /// Earliest first. A row's `last_spend` is its amount in the period before. They have no gains or remarks of their own.
    pub plans: Vec<Plan>,
    /// For each plan, the share of its period that lies within the horizon. Its amounts and sales are for that part.
    pub shares: Vec<f64>,
    /// The gain over all periods, later effects included, against spending evenly at the latest shares.
    pub gain: Option<Estimate>,
    /// The same against what would be done otherwise, as [`Plan::gain_over_usual`]. It is the gain to show to people.
    pub gain_over_usual: Option<Estimate>,
    /// Notes and warnings.
    pub remarks: Vec<Remark>,
}

/// Splits the request's budget, as one total, over the units and the coming periods.
///
/// Limits hold in each period, and a largest change from each period to the next. A period that lies partly within the
/// horizon has that share of the limits.
///
/// # Errors
/// If there is no budget, the policy is not the adaptive one, the horizon does not fit the history, or the limits cannot be met.
pub fn schedule(history: &History, request: &Request, horizon: &Horizon) -> Result<Schedule> {
    let Policy::Adaptive(settings) = &request.policy else {
        return Err(Error::Setting(format!(
            "a schedule needs a forecast, which the policy {} does not make; use adaptive",
            request.policy.name()
        )));
    };
    let total = request.budget.ok_or_else(|| Error::Setting("a schedule needs the total as its budget".into()))?;
    require_amount(total, || "the budget".into())?;
    let (stretches, pacing) = horizon.lay_out(history, total)?;
    let amounts = planned_units(history, &request.limits)?.len() * stretches.len();
    if amounts > MOST_AMOUNTS {
        return Err(Error::Setting(format!(
            "the schedule would have {amounts} amounts, and may have {MOST_AMOUNTS}; use fewer periods"
        )));
    }
    let step = Step::new(request.limits.step, total)?;
    if pacing.is_none() && !step.coarsened && step.whole(total).is_none() {
        let size = exact(step.size());
        return Err(Error::Infeasible(format!(
            "the total {} is not a multiple of the step {size}; round it, or use a finer step",
            exact(total)
        )));
    }
    let left = total - pacing.map_or(0.0, |pacing| pacing.spent);
    // A sum of spends is off by far less than a millionth of a step.
    let steps = step.at_most(left.max(0.0) + 1e-6 * step.size());
    let mut limits = Limits { max_change: None, step: Some(step.size()), ..request.limits.clone() };
    if steps == 0 {
        // With nothing left to spend, minimums cannot be kept.
        limits.units.iter_mut().flatten().chain(&mut limits.also).for_each(|unit| unit.min = None);
        limits.groups.iter_mut().for_each(|group| group.min = None);
    }
    let frame = Frame { history, request, settings, limits, step };
    let Filled { mut plans, gains: [gain, gain_over_usual], remarks: found } = match &request.design {
        Some(design) if steps > 0 => frame.fill_in_parts(design, &stretches, steps)?,
        _ => frame.fill(planned_units(history, &frame.limits)?, &stretches, steps)?,
    };
    plans.iter_mut().skip(1).flat_map(|plan| &mut plan.units).for_each(|row| row.current = None);

    let mut remarks =
        Vec::from_iter(pacing.map(|Pacing { spent, even }| Finding::Pace { spent, even, total }.remark()));
    let partial = stretches.iter().filter(|stretch| 0.0 < stretch.1 && stretch.1 < 1.0);
    remarks.extend(partial.map(|&(period, share)| Finding::PartialPeriod { period, share }.remark()));
    remarks.extend(found.into_iter().filter(|_| steps > 0));
    let shares = stretches.iter().map(|stretch| stretch.1).filter(|&share| share > 0.0).collect();
    Ok(Schedule { total, left: step.amount(steps), pacing, plans, shares, gain, gain_over_usual, remarks })
}

/// What holds for all of a schedule.
struct Frame<'a> {
    history: &'a History,
    request: &'a Request,
    settings: &'a Adaptive,
    /// Those of one period, so without the largest change.
    limits: Limits,
    step: Step,
}

#[derive(Default)]
struct Filled {
    plans: Vec<Plan>,
    /// Over the latest shares, and over the usual split.
    gains: [Option<Estimate>; 2],
    remarks: Vec<Remark>,
}

impl Frame<'_> {
    fn mean_budget(&self, stretches: &[Stretch], steps: i64) -> f64 {
        let length: f64 = stretches.iter().map(|stretch| stretch.1).sum();
        self.step.amount((steps as f64 / length).round() as i64)
    }

    /// Splits so many steps over these units and periods.
    fn fill<'a>(&'a self, units: Vec<Unit<'a>>, stretches: &[Stretch], steps: i64) -> Result<Filled> {
        let in_a_period = |error| match error {
            Error::Infeasible(cause) => Error::Infeasible(format!("in an average period of the schedule, {cause}")),
            other => other,
        };
        let problem = Problem::of_units(self.history, units, Some(self.mean_budget(stretches, steps)), &self.limits)
            .map_err(in_a_period)?;
        let largest_change = self.request.limits.max_change.filter(|_| steps > 0);
        let (plans, gains, found) =
            adaptive::schedule(self.settings, &problem, self.request.account(), (stretches, steps), largest_change)?;
        Ok(Filled {
            plans,
            gains,
            remarks: [remarks_on_limits(&problem), remarks_on_history(&problem, true), found].concat(),
        })
    }
}

impl Schedule {
    /// About the most that making one for this many periods takes of memory, in bytes, its result included.
    pub fn memory(history: &History, request: &Request, periods: usize) -> usize {
        /// A table of each lever's worth in each period, and the amount with its text.
        const OF_AN_AMOUNT: usize = 6800;
        let amounts = (history.units().len() * history.channels().len().max(1)).saturating_mul(periods);
        crate::Model::memory(history, request) + amounts.min(MOST_AMOUNTS) * OF_AN_AMOUNT
    }
}
