//! The scales in which each unit is measured: its usual spend and the sales that went with it.

use crate::adaptive::learn::priors::{ASSUMED_SALES_PER_SPEND, EARLY_PERIODS, RECENT_PERIODS};
use crate::history::Observation;
use crate::statistics::{mean, median, quantile};

/// What is typical of the portfolio, for units that have shown little themselves.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Typical {
    pub spend: f64,
    pub sales_per_spend: f64,
}

/// A unit's usual spend and the sales that went with it, where it had any.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Usual {
    pub spend: Option<f64>,
    pub sales: Option<f64>,
}

impl Usual {
    /// `settled_until` is the first period after the split that the history began with.
    pub fn of(observations: &[Observation], settled_until: usize) -> Self {
        let funded = || observations.iter().filter(|o| o.spend > 0.0);
        let originals = funded().take_while(|o| o.period < settled_until).count();
        let early = || funded().take(if originals == 0 { EARLY_PERIODS } else { originals });
        let recent = median(funded().rev().take(RECENT_PERIODS).map(|o| o.spend));
        let spend = median(early().map(|o| o.spend)).zip(recent).map(|(early, now)| early.clamp(now / 4.0, now * 8.0));
        let sales = quantile(observations.iter().map(|o| o.sales).filter(|&sales| sales > 0.0), 0.7).map(|high| {
            let tamed = |o: &Observation| o.sales.clamp(0.0, 3.0 * high);
            let overall = mean(observations.iter().map(tamed)).unwrap_or(high);
            mean(early().map(tamed)).map_or(overall, |early| early.max(0.25 * overall))
        });
        Self { spend, sales }
    }
}

impl Typical {
    /// A unit that never had spend is given what its sales suggest.
    pub fn usual_spend(self, unit: Usual) -> f64 {
        unit.spend.or(unit.sales.map(|sales| sales / self.sales_per_spend)).unwrap_or(self.spend)
    }

    /// And one that never sold, what its spend suggests.
    pub fn usual_sales(self, unit: Usual) -> f64 {
        unit.sales.unwrap_or(self.usual_spend(unit) * self.sales_per_spend)
    }

    /// `None` if no unit has sold anything. Where none has had spend, the budget gives spend its scale.
    pub fn of(units: &[Usual], budget: Option<f64>) -> Option<Self> {
        let total_sales = units.iter().filter_map(|unit| unit.sales).reduce(|a, b| a + b)?;
        let logs: Vec<f64> = units.iter().filter_map(|unit| Some((unit.sales? / unit.spend?).ln())).collect();
        let total_spend = units.iter().filter_map(|unit| unit.spend).reduce(|a, b| a + b);
        let overall = total_spend.or(budget.filter(|&b| b > 0.0)).map_or(ASSUMED_SALES_PER_SPEND, |x| total_sales / x);
        let centre = median(logs.iter().copied()).unwrap_or(overall.ln());

        let spend = median(units.iter().filter_map(|unit| unit.spend));
        Some(Self { spend: spend.unwrap_or(total_sales / overall / units.len() as f64), sales_per_spend: centre.exp() })
    }
}

/// The first period that reshuffled the split that the history began with, or the end of the early periods.
pub(super) fn first_reshuffle(units: &[&[Observation]]) -> usize {
    let spends = |period: usize| -> Vec<f64> {
        let spend =
            |unit: &&[Observation]| unit.iter().take(period + 1).find(|o| o.period == period).map_or(0.0, |o| o.spend);
        units.iter().map(spend).collect()
    };
    let first = spends(0);
    let funded = || first.iter().copied().filter(|&spend| spend > 0.0);
    // An equal split reflects nobody's judgement.
    let has_owner = mean(funded()).is_some_and(|equal| funded().any(|spend| (spend - equal).abs() > 0.05 * equal));
    // The spread between units of their change since the first period.
    let reshuffle = |period: usize| {
        let pairs = spends(period).into_iter().zip(&first).filter(|&(now, &then)| now > 0.0 && then > 0.0);
        let changes: Vec<f64> = pairs.map(|(now, then)| (now / then).ln()).collect();
        let centre = mean(changes.iter().copied())?;
        mean(changes.iter().map(|change| (change - centre).powi(2))).map(f64::sqrt)
    };
    let mut allowed = if has_owner { 0.35 } else { 0.05 };
    let is_reshuffled = |&period: &usize| {
        let Some(size) = reshuffle(period) else { return false };
        let is_large = size > allowed;
        if period == 1 && has_owner {
            allowed = 2.0 * size + 0.1;
        }
        is_large
    };
    let settled_until = (1..EARLY_PERIODS).find(is_reshuffled).unwrap_or(EARLY_PERIODS);
    // Where spend swings from the start, no single period stands for the owner's split.
    if has_owner && settled_until == 1 { 3 } else { settled_until }
}
