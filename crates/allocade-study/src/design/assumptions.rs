//! The points that the paper's text leaves open.

use super::keywords;

keywords! {
    /// How the variance of the noise follows from R² and the variance of a curve f over spends from 0 to the budget.
    Noise {
        /// σ² = Var(f) · (1 − R²) / R², at which a regression on the true form has that R².
        Regression = "regression",
        /// σ² = Var(f) · (1 − R²), which fits the paper's Example 5.
        Example = "example",
    }
}

keywords! {
    /// The budget at whose equal split an ADBUDG curve has its stated elasticity.
    GBudget {
        /// The market's own, so that G grows with the budget.
        Own = "own",
        /// The design's highest, so that G is the same at every budget.
        Highest = "highest",
    }
}

keywords! {
    /// The sales that a measure counts.
    Basis {
        /// The true curves' values at the chosen split, without noise.
        Expected = "expected",
        /// Sales with their noise, as the procedure saw them.
        Observed = "observed",
    }
}

keywords! {
    /// What Sales is divided by: the highest mean of any run with the same form and budget, among these runs.
    SalesScale {
        /// Runs that hold the globally optimal split under the same noise. No procedure affects another's Sales.
        Optimum = "optimum",
        /// The runs of the procedures that are compared.
        BestRun = "best-run",
    }
}

/// The points that the paper's text leaves open.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Assumptions {
    /// φ of the concave ADBUDG curves.
    pub phi_concave: f64,
    /// φ of the S-shaped ADBUDG curves.
    pub phi_s: f64,
    /// Where ADBUDG's G comes from.
    pub g_budget: GBudget,
    /// How large the noise is.
    pub noise: Noise,
    /// Multiplies the standard deviation of the noise. At any value but 1, R² is only a label.
    pub noise_scale: f64,
    /// Whether observed sales are floored at zero.
    pub floor: bool,
    /// The sales that Optimality counts.
    pub optimality: Basis,
    /// The sales that Sales counts.
    pub sales: Basis,
    /// What Sales is divided by.
    pub sales_scale: SalesScale,
    /// The first period that the measures count.
    pub score_from: usize,
}

impl Default for Assumptions {
    fn default() -> Self {
        Self {
            phi_concave: 0.75,
            phi_s: 2.0,
            g_budget: GBudget::Own,
            noise: Noise::Regression,
            noise_scale: 1.0,
            floor: true,
            optimality: Basis::Expected,
            sales: Basis::Observed,
            sales_scale: SalesScale::Optimum,
            score_from: 1,
        }
    }
}
