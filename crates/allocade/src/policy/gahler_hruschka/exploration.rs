//! Section 4.1: Albers' rule on elasticities that are clipped and then smoothed.

use super::{GahlerHruschka, Switch, since};
use crate::plan::Plan;
use crate::policy::Decision;
use crate::policy::albers::{ByElasticity, raw_elasticity};
use crate::policy::weights::mean_of_known;
use crate::problem::Problem;
use crate::unit::Unit;

pub(super) struct Exploration {
    rule: ByElasticity,
    switch: Switch,
    period_number: usize,
}

fn smoothed_elasticity(settings: &GahlerHruschka, unit: &Unit<'_>, first: usize) -> Option<f64> {
    let (low, high) = settings.interval(unit);
    let estimates = since(unit.observations, first).windows(2).filter_map(|pair| raw_elasticity(&pair[0], &pair[1]));
    estimates.map(|raw| raw.clamp(low, high)).reduce(|old, new| (1.0 - settings.beta) * old + settings.beta * new)
}

pub(super) fn decide(settings: &GahlerHruschka, problem: &Problem<'_>, first: usize, number: usize) -> Exploration {
    let elasticities: Vec<_> = problem.units.iter().map(|unit| smoothed_elasticity(settings, unit, first)).collect();
    let typical = mean_of_known(elasticities.iter().copied());
    let assumed = |unit: usize| {
        let (low, high) = settings.interval(&problem.units[unit]);
        typical.map_or(low.midpoint(high), |typical| typical.clamp(low, high))
    };
    let rule = ByElasticity::new(problem, first, elasticities, assumed);
    Exploration { rule, switch: settings.switch, period_number: number }
}

impl Decision for Exploration {
    fn split(&self) -> &[i64] {
        &self.rule.weighted.split
    }

    fn explain(&self, _problem: &Problem<'_>, plan: &mut Plan) {
        let number = self.period_number;
        plan.stage = match self.switch {
            Switch::AfterPeriod(length) => format!("exploration, period {number} of {length}"),
            Switch::WhenSettled(percent) => {
                format!("exploration, period {number}, until total sales move by less than {percent}% twice running")
            }
        };
        self.rule.explain(plan);
    }
}
