//! Makes a plan keep to an experiment, by pinning the amounts that the experiment sets.
//!
//! The user's limits and the budget come first. Where they leave no room, the nearest amounts are taken, with a warning.

use std::collections::{HashMap, HashSet};

use super::design::{Design, Layout, Treatment};
use super::notice::Notice;
use crate::basis::Basis;
use crate::error::{Error, Result};
use crate::history::{Cadence, History, Period};
use crate::limits::Limits;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::region::Bounds;
use crate::remark::Remark;
use crate::solve::proportional;
use crate::statistics::mean;
use crate::step::Step;
use crate::unit::{Unit, planned_units};
use crate::usual::UsualSplit;
use crate::words::exact;

/// No single day shows what a unit usually gets.
const DAYS_IN_USUAL: usize = 7;
/// An amount that is off by less than this share is as the experiment wants it.
const TOLERANCE: f64 = 0.02;

/// The codes of remarks on a gain, which a plan that only serves an experiment does not claim.
const ON_GAIN: [&str; 6] =
    ["mostly_assumed", "gain_uncertain", "other_budget", "limits_cost_sales", "tests_cost_sales", "flights"];

/// Where a period lies in an experiment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Phase {
    Before,
    Running,
    Waiting,
    /// The first period after a change of spend, in which plans start from the amounts before it.
    Returning,
    Over,
}

/// What an experiment asks of one row of a plan.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Changed(f64),
    Held,
    Free,
}

/// A design on the history that is planned from.
pub(crate) struct Timetable<'a> {
    history: &'a History,
    design: &'a Design,
    layout: Layout,
}

/// What was pinned for a period, and what to say of it.
pub(crate) struct Keeping {
    /// For each row: the reason, if the experiment sets its amount.
    reasons: Vec<Option<(Basis, String)>>,
    /// For each row: what its own limits allow, and its pin in steps, if it is held beside the test.
    held: Vec<Option<(Bounds, i64)>>,
    /// For each row: what the history says that it now spends.
    currents: Vec<Option<f64>>,
    /// The sum of all pins, if no row is free.
    total: Option<i64>,
    /// Whether the amounts serve the experiment alone, so that a gain would mean nothing.
    pub hides_gain: bool,
    phase: Phase,
    /// Whether the budget is the one that leaves the controls as they were, for want of a stated one.
    pub has_own_budget: bool,
    pub remarks: Vec<Remark>,
}

/// What each of these rows got just before the history's period `before`. A newer one counts by its latest amount.
pub(super) fn usual_amounts(history: &History, before: usize, units: &[Unit<'_>]) -> Result<Vec<f64>> {
    let (earlier, unlimited) = (history.first_periods(before), Limits::new());
    let then = planned_units(&earlier, &unlimited)?;
    let amounts = if earlier.cadence() == Cadence::Days(1) {
        let of_week = |unit: &Unit<'_>| {
            let (series, channel) = (earlier.unit(unit.name), unit.channel.map_or(0, |channel| channel.0));
            let rows = unit.observations.iter().enumerate().rev().take(DAYS_IN_USUAL);
            mean(rows.map(|(row, seen)| series.and_then(|series| series.planned(row, channel)).unwrap_or(seen.spend)))
        };
        then.iter().map(|unit| of_week(unit).unwrap_or(0.0)).collect()
    } else {
        UsualSplit::of(&then).means()
    };
    let known: HashMap<_, f64> = then.iter().map(|unit| (unit.name, unit.channel)).zip(amounts).collect();
    Ok(units
        .iter()
        .map(|unit| known.get(&(unit.name, unit.channel)).copied().or(unit.last_amount()).unwrap_or(0.0))
        .collect())
}

impl<'a> Timetable<'a> {
    pub fn new(history: &'a History, design: &'a Design) -> Result<Self> {
        Ok(Self { history, design, layout: design.lay_out(history)? })
    }

    pub fn phase(&self, period: Period) -> Phase {
        let Layout { periods, running, .. } = &self.layout;
        let (end, last) = (periods[running - 1], periods[periods.len() - 1]);
        let was_changed = end == last && matches!(self.design.treatment, Some(Treatment::Percent(_)));
        match period {
            _ if period < periods[0] => Phase::Before,
            _ if period <= end => Phase::Running,
            _ if period <= last => Phase::Waiting,
            _ if was_changed && period == self.history.period_after(last) => Phase::Returning,
            _ => Phase::Over,
        }
    }

    fn role(&self, unit: &Unit<'_>, phase: Phase) -> Result<Role> {
        let is_in = |arm: &[usize]| self.history.index_of(unit.name).is_some_and(|own| arm.binary_search(&own).is_ok());
        let is_tested = is_in(&self.layout.test)
            && self.layout.channel.is_none_or(|own| unit.channel.is_some_and(|channel| channel.0 == own));
        let takes_part = is_in(&self.layout.test) || is_in(&self.layout.controls);
        Ok(match (phase, self.design.treatment) {
            (Phase::Running, None) => {
                return Err(Error::Setting(
                    "the design does not say what happens to the test units' spend; add a column `change` with a \
                     percentage such as -100, or with plan"
                        .into(),
                ));
            }
            (Phase::Running, Some(Treatment::Percent(percent))) if is_tested => Role::Changed(percent),
            // With all others held, the test units are left with exactly their own money.
            (Phase::Running, Some(Treatment::Plan)) if is_tested => Role::Free,
            (Phase::Running, Some(Treatment::Plan)) => Role::Held,
            (Phase::Running | Phase::Waiting, _) if takes_part => Role::Held,
            _ => Role::Free,
        })
    }

    /// Each row's role, and the amount that it gets if the budget and its limits allow.
    fn aims(&self, units: &[Unit<'_>], phase: Phase) -> Result<Vec<(Role, f64)>> {
        let usual = usual_amounts(self.history, self.layout.before, units)?;
        let aim = |(unit, usual): (&Unit<'_>, f64)| {
            let role = self.role(unit, phase)?;
            Ok((role, if let Role::Changed(percent) = role { usual * (1.0 + percent / 100.0) } else { usual }))
        };
        units.iter().zip(usual).map(aim).collect()
    }

    /// The budget that leaves the controls as they were.
    pub fn own_budget(&self, units: &[Unit<'_>], limits: &Limits, phase: Phase) -> Result<f64> {
        let aims = self.aims(units, phase)?;
        let step = Step::new(limits.step, aims.iter().map(|aim| aim.1).sum())?;
        let allowed = |unit: &Unit<'_>| Bounds::stated(unit, step).within(Bounds::reachable(unit, limits, step));
        let steps = units.iter().zip(aims).map(|(unit, (_, aim))| allowed(unit).clamp(step.nearest(aim)));
        Ok(step.amount(steps.fold(0, i64::saturating_add)))
    }

    /// The problem of the period after the history.
    pub fn problem(&self, budget: Option<f64>, limits: &'a Limits) -> Result<(Problem<'a>, Keeping)> {
        let (phase, mut units) = (self.phase(self.history.next_period()), planned_units(self.history, limits)?);
        let currents = units.iter().map(|unit| unit.current).collect();
        self.resume(&mut units, limits, phase)?;
        let is_own = budget.is_none() && !matches!(phase, Phase::Before | Phase::Over);
        let own = is_own.then(|| self.own_budget(&units, limits, phase)).transpose()?.filter(|&own| own > 0.0);
        let mut keeping = Keeping {
            currents,
            has_own_budget: own.is_some(),
            ..self.keep(&mut units, budget.or(own), limits, phase)?
        };
        keeping.remarks.extend(own.map(|own| Notice::OwnBudget(own).remark()));
        Ok((Problem::of_units(self.history, units, budget.or(own), limits)?, keeping))
    }

    /// After a change, moves start from the amounts before it. A largest change holds all the same, unless it would
    /// keep a row at zero for ever.
    pub fn resume(&self, units: &mut [Unit<'_>], limits: &Limits, phase: Phase) -> Result<()> {
        if matches!(phase, Phase::Waiting | Phase::Returning) {
            for (usual, unit) in usual_amounts(self.history, self.layout.before, units)?.into_iter().zip(units) {
                if limits.max_change.is_none() || unit.last_amount() == Some(0.0) {
                    unit.current = Some(usual);
                }
            }
        }
        Ok(())
    }

    /// Pins the rows that the experiment sets in this phase.
    pub fn keep(
        &self,
        units: &mut [Unit<'a>],
        budget: Option<f64>,
        limits: &'a Limits,
        phase: Phase,
    ) -> Result<Keeping> {
        let mut keeping = Keeping {
            reasons: vec![None; units.len()],
            held: vec![None; units.len()],
            currents: Vec::new(),
            total: None,
            hides_gain: false,
            phase,
            has_own_budget: false,
            remarks: vec![self.notice(phase).remark()],
        };
        if !matches!(phase, Phase::Running | Phase::Waiting) {
            return Ok(keeping);
        }
        let aims = self.aims(units, phase)?;
        let mut problem = Problem::of_units(self.history, units.to_vec(), budget, limits)?;
        let (step, allowed) = (problem.step, problem.region.units.clone());
        let split = nearest_split(&mut problem, &aims)?;
        let is_level = |row: &usize| !matches!(aims[*row].0, Role::Changed(_));
        let level = (0..units.len())
            .filter(is_level)
            .fold((0.0, 0.0), |sum, row| (sum.0 + step.amount(split[row]), sum.1 + aims[row].1));
        let factor = if level.1 > 0.0 { level.0 / level.1 } else { 1.0 };
        let mut limited = Vec::new();
        for (row, (unit, &(role, aim))) in
            units.iter_mut().zip(&aims).enumerate().filter(|(_, (_, aim))| aim.0 != Role::Free)
        {
            let (amount, aim) = (step.amount(split[row]), if role == Role::Held { factor * aim } else { aim });
            // Rows that only take up what a limit frees elsewhere are not named.
            let is_at_limit = role != Role::Held || [allowed[row].low, allowed[row].high].contains(&split[row]);
            let is_limited = is_at_limit && (amount - aim).abs() > (TOLERANCE * aim).max(step.size());
            let (basis, detail) = self.reason(role, phase);
            limited.extend(is_limited.then(|| unit.label()));
            keeping.reasons[row] =
                Some((basis, if is_limited { detail + "; as far as its limits allow" } else { detail }));
            keeping.held[row] = (role == Role::Held).then_some((allowed[row], split[row]));
            (unit.stated.min, unit.stated.max) = (Some(amount), Some(amount));
        }
        let changed = Vec::from_iter(aims.iter().zip(&split).filter(|(aim, _)| matches!(aim.0, Role::Changed(_))));
        let is_percent = phase == Phase::Running && self.design.treatment != Some(Treatment::Plan);
        if is_percent && (factor - 1.0).abs() > TOLERANCE {
            let budget = step.amount(step.nearest(level.1) + changed.iter().map(|(_, steps)| **steps).sum::<i64>());
            keeping.remarks.push(Notice::OthersMoved { factor, budget }.remark());
        }
        if is_percent
            && changed.iter().all(|(aim, steps)| aim.0 != Role::Changed(-100.0) && aim.1 == 0.0 && **steps == 0)
        {
            keeping.remarks.push(Notice::NothingToChange.remark());
        }
        keeping.remarks.extend(Notice::HeldByLimits.about(limited));
        keeping.total = aims.iter().all(|aim| aim.0 != Role::Free).then(|| split.iter().sum());
        keeping.hides_gain = is_percent || phase == Phase::Waiting;
        Ok(keeping)
    }

    fn notice(&self, phase: Phase) -> Notice {
        let Layout { periods, running, .. } = &self.layout;
        match phase {
            Phase::Before => Notice::NotStarted(periods[0]),
            Phase::Running => Notice::Running(periods[running - 1]),
            Phase::Waiting => Notice::Waiting(periods[periods.len() - 1]),
            Phase::Returning | Phase::Over => Notice::Ended(periods[running - 1]),
        }
    }

    fn reason(&self, role: Role, phase: Phase) -> (Basis, String) {
        match role {
            Role::Changed(-100.0) => (Basis::Test, "switched off for the experiment".into()),
            Role::Changed(percent) => {
                let direction = if percent < 0.0 { "less" } else { "more" };
                (Basis::Test, format!("{}% {direction} than before, for the experiment", exact(percent.abs())))
            }
            _ if phase == Phase::Waiting => {
                (Basis::Keep, "as before the experiment, while it waits for late effects".into())
            }
            _ => (Basis::Keep, "held steady for the experiment".into()),
        }
    }
}

/// The changed rows get their aims if any split allows it, and all others share the rest in proportion to theirs.
fn nearest_split(problem: &mut Problem<'_>, aims: &[(Role, f64)]) -> Result<Vec<i64>> {
    let mut pinned = problem.region.clone();
    for (bounds, (_, aim)) in pinned.units.iter_mut().zip(aims).filter(|(_, aim)| matches!(aim.0, Role::Changed(_))) {
        let steps = bounds.clamp(problem.step.nearest(*aim));
        *bounds = Bounds { low: steps, high: steps };
    }
    if !pinned.is_empty() {
        problem.region = pinned;
    }
    // Whole steps as weights come back as they are when the budget is their sum.
    let weights = Vec::from_iter(aims.iter().map(|aim| problem.step.nearest(aim.1) as f64));
    problem.decided(|problem| Ok(proportional(weights.iter().copied(), &problem.region)), Vec::as_slice)
}

impl Keeping {
    /// Lets the held rows take up what rounding leaves of a total over periods, of which these shares are planned.
    pub fn allow_rounding(&self, units: &mut [Unit<'_>], step: Step, shares: &[f64], total: i64) {
        let Some(pinned) = self.total else { return };
        let least = shares.iter().copied().fold(1.0, f64::min);
        let rest = total - pinned * shares.len() as i64;
        let (down, up) = match (1.0 / least).ceil() as i64 {
            1 => (i64::from(rest < 0), i64::from(rest > 0)),
            steps => (steps + 1, steps + 1),
        };
        for (unit, held) in units.iter_mut().zip(&self.held) {
            if let Some((allowed, steps @ 1..)) = *held {
                let end = |steps: i64| Some(step.amount(allowed.clamp(steps)));
                (unit.stated.min, unit.stated.max) = (end(steps - down), end(steps + up));
            }
        }
    }

    /// A pin of the experiment is no limit that the user could lift.
    pub fn drop_pins(&self, problem: &Problem<'_>, plan: &mut Plan) {
        let pinned = problem.units.iter().zip(&self.reasons).filter(|(_, reason)| reason.is_some());
        let labels: HashSet<String> = pinned.map(|(unit, _)| unit.label()).collect();
        plan.binding.retain(|limit| !labels.contains(&limit.name));
    }

    /// Whether a plan's own remark still has a point. Units that come back after a switch-off are no surprise.
    pub fn allows(&self, remark: &Remark) -> bool {
        let is_expected = remark.code == "restarted" && self.phase == Phase::Returning;
        !(is_expected || self.hides_gain && ON_GAIN.contains(&remark.code))
    }

    /// Gives the pinned rows of a finished plan their reasons.
    pub fn explain(&self, plan: &mut Plan) {
        for (row, (basis, detail)) in
            plan.units.iter_mut().zip(&self.reasons).filter_map(|(row, reason)| Some((row, reason.as_ref()?)))
        {
            if row.basis != Basis::Ended {
                row.explain(*basis, detail);
                row.word_reason();
                (row.limit, row.trade, row.test) = (None, None, None);
            }
        }
        plan.units.iter_mut().zip(&self.currents).for_each(|(row, current)| row.current = *current);
        if self.hides_gain {
            (plan.gain, plan.gain_over_usual) = (None, None);
            plan.stage = "keeping to the experiment".into();
        }
    }
}
