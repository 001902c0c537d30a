//! The rule of Albers (1997): spend in proportion to sales times elasticity.

use super::Decision;
use super::rules::last_if_tried;
use super::weights::{Weighted, explain_by_rule, mean_of_known};
use crate::finding::Finding;
use crate::history::Observation;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::words::rough;

/// The elasticity between two observations, taken at the later one. `None` if spend did not change.
///
/// Without sales there is no ratio; the unit then counts as not responding.
pub(super) fn raw_elasticity(earlier: &Observation, later: &Observation) -> Option<f64> {
    let change = later.spend - earlier.spend;
    if change.abs() <= 1e-9 * later.spend.max(earlier.spend) {
        return None;
    }
    Some(if later.sales > 0.0 { (later.sales - earlier.sales) / change * later.spend / later.sales } else { 0.0 })
}

/// A split by sales times elasticity times margin. Gahler and Hruschka's exploration shares it.
pub(super) struct ByElasticity {
    pub elasticities: Vec<Option<f64>>,
    pub weighted: Weighted,
}

impl ByElasticity {
    /// Uses the observations from period index `first` on. `assumed` is for units with no elasticity.
    pub fn new(
        problem: &Problem<'_>,
        first: usize,
        elasticities: Vec<Option<f64>>,
        assumed: impl Fn(usize) -> f64,
    ) -> Self {
        let weights = problem.units.iter().zip(&elasticities).enumerate().map(|(index, (unit, elasticity))| {
            let last = last_if_tried(unit.observations).filter(|last| last.period >= first)?;
            Some(last.sales.max(0.0) * unit.margin() * elasticity.unwrap_or_else(|| assumed(index)))
        });
        let weighted = Weighted::new(problem, weights.collect());
        Self { elasticities, weighted }
    }

    pub fn explain(&self, plan: &mut Plan) {
        for ((row, elasticity), weight) in plan.units.iter_mut().zip(&self.elasticities).zip(&self.weighted.weights) {
            row.elasticity = *elasticity;
            let detail = weight.map(|weight| match (weight, elasticity) {
                (_, Some(elasticity)) if *elasticity < 0.0 => "its elasticity came out negative".into(),
                (0.0, _) => "no sales from spend last period".into(),
                (_, None) => "no elasticity yet: by its last sales".into(),
                (_, Some(elasticity)) => format!("by its sales times an elasticity of {}", rough(*elasticity)),
            });
            explain_by_rule(row, detail.as_deref());
        }
        plan.remarks.extend(self.weighted.is_blank().then(|| Finding::EqualSplit { by_elasticity: true }.remark()));
    }
}

pub(super) struct AlbersDecision(ByElasticity);

pub(super) fn decide(problem: &Problem<'_>) -> AlbersDecision {
    let latest =
        |observations: &[Observation]| observations.windows(2).rev().find_map(|w| raw_elasticity(&w[0], &w[1]));
    let elasticities: Vec<_> = problem.units.iter().map(|unit| latest(unit.observations)).collect();
    let typical = mean_of_known(elasticities.iter().map(|e| e.filter(|&e| e > 0.0))).unwrap_or(1.0);
    AlbersDecision(ByElasticity::new(problem, 0, elasticities, |_| typical))
}

impl Decision for AlbersDecision {
    fn split(&self) -> &[i64] {
        &self.0.weighted.split
    }

    fn explain(&self, _problem: &Problem<'_>, plan: &mut Plan) {
        plan.stage = "Albers' rule, on elasticities from the last change in spend".into();
        self.0.explain(plan);
        let negative = plan.units.iter().filter(|row| row.elasticity.is_some_and(|elasticity| elasticity < 0.0));
        plan.remarks.extend(Finding::NegativeElasticity.about(negative.map(|row| row.unit.as_str())));
    }
}
