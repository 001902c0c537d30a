//! The three rules of thumb (Gahler and Hruschka 2022, section 5), the equal split, and no change.

use super::Decision;
use super::weights::{Weighted, explain_by_rule};
use crate::finding::Finding;
use crate::history::Observation;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::unit::Unit;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Rule {
    LastSales,
    SalesPerSpend,
    MaxSales,
    Equal,
    Hold,
}

/// The most recent observation, unless the unit has shown nothing yet: no spend and no sales.
pub(super) fn last_if_tried(observations: &[Observation]) -> Option<&Observation> {
    observations.last().filter(|_| observations.iter().any(|o| o.spend > 0.0 || o.sales > 0.0))
}

impl Rule {
    fn weight(self, unit: &Unit<'_>) -> Option<f64> {
        let last = || last_if_tried(unit.observations);
        let sales = match self {
            Self::Equal => return Some(1.0),
            Self::Hold => return unit.last_amount().or(unit.observations.last().map(|last| last.spend)),
            Self::LastSales => last()?.sales,
            Self::SalesPerSpend => last().filter(|last| last.spend > 0.0).map(|last| last.sales / last.spend)?,
            Self::MaxSales => unit.observations.iter().fold(last()?.sales, |most, o| most.max(o.sales)),
        };
        Some(sales * unit.margin())
    }

    pub fn decide(self, problem: &Problem<'_>) -> RuleDecision {
        let weights = problem.units.iter().map(|unit| self.weight(unit)).collect();
        RuleDecision { rule: self, weighted: Weighted::new(problem, weights) }
    }
}

pub(super) struct RuleDecision {
    rule: Rule,
    weighted: Weighted,
}

impl Decision for RuleDecision {
    fn split(&self) -> &[i64] {
        &self.weighted.split
    }

    fn explain(&self, problem: &Problem<'_>, plan: &mut Plan) {
        let (stage, reason, reason_for_nothing) = match self.rule {
            Rule::LastSales => ("rule of thumb 1", "in proportion to its last sales", "no sales last period"),
            Rule::SalesPerSpend => ("rule of thumb 2", "in proportion to its sales per spend", "no sales last period"),
            Rule::MaxSales => ("rule of thumb 3", "in proportion to its highest sales", "no sales so far"),
            Rule::Equal => ("an equal split", "an equal share", ""),
            Rule::Hold => ("no change", "keeps its share", "no spend last period"),
        };
        plan.stage = format!("{stage}; it does not learn");
        for ((row, weight), unit) in plan.units.iter_mut().zip(&self.weighted.weights).zip(&problem.units) {
            let detail = weight.map(|weight| match weight {
                0.0 if unit.margin() == 0.0 && self.rule != Rule::Hold => "its margin is zero",
                0.0 => reason_for_nothing,
                _ => reason,
            });
            explain_by_rule(row, detail);
        }
        plan.remarks.extend(self.weighted.is_blank().then(|| Finding::EqualSplit { by_elasticity: false }.remark()));
    }
}
