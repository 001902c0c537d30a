//! The figures that Gahler and Hruschka (2022) state in the text of section 6. We have not seen their tables.

use crate::measure::Measure;

/// The paper's procedures, from best to worst on both measures.
pub const RANKING: [&str; 4] = ["gahler-hruschka", "max-sales", "last-sales", "sales-per-spend"];

/// The switch periods of Figure 2.
pub const SWITCH_PERIODS: [usize; 5] = [3, 5, 10, 20, 30];

/// The switch period that the paper chooses.
pub const BEST_SWITCH: usize = 10;

fn pick(measure: Measure, sales: f64, optimality: f64) -> f64 {
    if measure == Measure::Sales { sales } else { optimality }
}

/// A procedure's mean in Table 6. The text quotes two of the four.
pub fn mean(procedure: &str, measure: Measure) -> Option<f64> {
    match procedure {
        "gahler-hruschka" => Some(pick(measure, 0.8711, 0.9536)),
        "max-sales" => Some(pick(measure, 0.8600, 0.9419)),
        _ => None,
    }
}

/// Adjusted R² of the model with all interactions.
pub fn full_model_adjusted_r2(measure: Measure) -> f64 {
    pick(measure, 0.9257, 0.8705)
}

/// The F-statistic of the algorithm against a rule of thumb in the full model. Each favours the algorithm.
pub fn contrast_f(rule: &str, measure: Measure) -> Option<f64> {
    match rule {
        "last-sales" => Some(pick(measure, 176.4363, 198.7278)),
        "sales-per-spend" => Some(pick(measure, 5922.021, 7610.8667)),
        "max-sales" => Some(pick(measure, 52.2406, 36.2925)),
        _ => None,
    }
}
