//! Everything that a study found.

use std::sync::Arc;

use crate::analysis::{Analysis, CurveFit, Replication, SweepPoint};
use crate::design::Design;
use crate::experiment::{Cell, Market};
use crate::measure::{Measure, PerMeasure};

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
