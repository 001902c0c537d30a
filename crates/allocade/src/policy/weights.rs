//! A split by weights in which some units may have none yet.

use crate::basis::Basis;
use crate::plan::UnitPlan;
use crate::problem::Problem;
use crate::solve::proportional;

/// Gives a row its reason, or else that of a unit whose weight is unknown.
pub(super) fn explain_by_rule(row: &mut UnitPlan, detail: Option<&str>) {
    match detail {
        Some(detail) => row.explain(Basis::Rule, detail),
        None => row.explain(Basis::Start, "nothing to go by yet: an average share"),
    }
}

/// The mean of the values that are known.
pub(super) fn mean_of_known(values: impl IntoIterator<Item = Option<f64>>) -> Option<f64> {
    let (sum, count) = values.into_iter().flatten().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

#[derive(Debug)]
pub(super) struct Weighted {
    pub weights: Vec<Option<f64>>,
    pub split: Vec<i64>,
}

impl Weighted {
    /// Negative weights count as zero, and unknown ones as the mean of the others.
    pub fn new(problem: &Problem<'_>, mut weights: Vec<Option<f64>>) -> Self {
        weights.iter_mut().flatten().for_each(|weight| *weight = weight.max(0.0));
        let average = mean_of_known(weights.iter().copied()).filter(|&mean| mean > 0.0).unwrap_or(1.0);
        let split = proportional(weights.iter().map(|weight| weight.map_or(1.0, |w| w / average)), &problem.region);
        Self { weights, split }
    }

    /// Whether every weight is zero, so that the split is the equal one.
    pub fn is_blank(&self) -> bool {
        self.weights.iter().all(|&weight| weight == Some(0.0))
    }
}
