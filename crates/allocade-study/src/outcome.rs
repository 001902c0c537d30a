//! Everything that a study found.

use std::sync::Arc;

use crate::analysis::{Analysis, CurveFit, PerMeasure, Replication, SweepPoint};
use crate::design::{Basis, Design, SalesScale, keywords};
use crate::experiment::{Cell, Market};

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

/// One procedure's play of one market: a row of `runs.csv`.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Run<'a> {
    /// The policy's name.
    pub procedure: &'a str,
    /// The market's levels.
    pub cell: &'a Cell,
    /// Counted from 1.
    pub replication: usize,
    /// Its Sales.
    pub sales: f64,
    /// Its Optimality.
    pub optimality: f64,
}

/// The runs of a study and their analysis. Lists by procedure follow the design's order.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// What was simulated.
    pub design: Design,
    /// Every combination of the levels, the budget changing fastest.
    pub markets: Vec<Arc<Market>>,
    /// For each procedure, the mean Optimality of each period.
    pub optimality_by_period: Vec<Vec<f64>>,
    /// The algorithm by its switch period.
    pub switch_sweep: Vec<SweepPoint>,
    /// The algorithm by β.
    pub beta_sweep: Vec<SweepPoint>,
    /// One unit's fitted parabola, at the switch and at the end.
    pub curve_fits: Vec<CurveFit>,
    /// The paper's claims under each design.
    pub replications: Vec<Replication>,
    /// What a reader of the results should know.
    pub notes: Vec<String>,
    pub(crate) scores: PerMeasure<Vec<f64>>,
    pub(crate) analyses: PerMeasure<Analysis>,
}

impl Outcome {
    /// The procedures' names.
    pub fn procedures(&self) -> Vec<&str> {
        self.design.policies.iter().map(|policy| policy.name()).collect()
    }

    /// The statistics of a measure.
    pub fn analysis(&self, measure: Measure) -> &Analysis {
        self.analyses.get(measure)
    }

    /// A measure in every run, in the order of [`Outcome::runs`].
    pub fn values(&self, measure: Measure) -> &[f64] {
        self.scores.get(measure)
    }

    /// All runs: by procedure, then market, then replication.
    pub fn runs(&self) -> impl ExactSizeIterator<Item = Run<'_>> {
        let (replications, markets) = (self.design.replications, self.markets.len());
        (0..self.scores.sales.len()).map(move |run| Run {
            procedure: self.design.policies[run / replications / markets].name(),
            cell: &self.markets[run / replications % markets].cell,
            replication: run % replications + 1,
            sales: self.scores.sales[run],
            optimality: self.scores.optimality[run],
        })
    }
}
