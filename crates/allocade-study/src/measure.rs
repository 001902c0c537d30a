//! The two measures of a run's success.

use crate::design::{Basis, Design, SalesScale, keywords};

keywords! {
    /// A measure of a run's success, averaged over its scored periods.
    Measure {
        /// Total sales over the most that is attained with the same form and budget.
        Sales = "sales",
        /// Total sales over those of the market's global optimum.
        Optimality = "optimality",
    }
}

impl Measure {
    /// Its name in prose.
    pub fn title(self) -> &'static str {
        match self {
            Self::Sales => "Sales",
            Self::Optimality => "Optimality",
        }
    }

    /// How a design computes it: which sales it counts, and what it divides them by.
    pub fn definition(self, design: &Design) -> String {
        let assumptions = design.assumptions;
        let (basis, divisor) = match (self, assumptions.sales_scale) {
            (Self::Optimality, _) => (assumptions.optimality, "the expected sales of the market's global optimum"),
            (Self::Sales, SalesScale::Optimum) => (
                assumptions.sales,
                "the highest such mean that a global optimum reaches in any run with the same form and budget",
            ),
            (Self::Sales, SalesScale::BestRun) => {
                (assumptions.sales, "the highest such mean of any run with the same form and budget")
            }
        };
        let sales =
            if basis == Basis::Expected { "Expected sales (without noise)" } else { "Observed sales (with noise)" };
        let (first, last) = (assumptions.score_from, design.horizon);
        format!("{sales}, averaged over periods {first} to {last}, divided by {divisor}.")
    }
}

/// One value for each of the two measures.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct PerMeasure<T> {
    /// For Sales.
    pub sales: T,
    /// For Optimality.
    pub optimality: T,
}

impl<T> PerMeasure<T> {
    pub(crate) fn from_fn(value: impl Fn(Measure) -> T) -> Self {
        Self { sales: value(Measure::Sales), optimality: value(Measure::Optimality) }
    }

    /// The same for long work, side by side.
    pub(crate) fn in_parallel(value: impl Fn(Measure) -> T + Sync) -> Self
    where
        T: Send,
    {
        let (sales, optimality) = rayon::join(|| value(Measure::Sales), || value(Measure::Optimality));
        Self { sales, optimality }
    }

    /// The value for a measure.
    pub fn get(&self, measure: Measure) -> &T {
        match measure {
            Measure::Sales => &self.sales,
            Measure::Optimality => &self.optimality,
        }
    }
}
