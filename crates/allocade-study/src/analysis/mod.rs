//! What a study makes of its runs.

mod claims;
mod curve_fits;
mod measure;
mod replication;
mod sweeps;

pub use claims::{Claim, Finding, Verdict};
pub use curve_fits::CurveFit;
pub(crate) use curve_fits::curve_fits;
pub use measure::{Analysis, Interaction};
pub(crate) use replication::PlannedReplication;
pub use replication::{ProcedureMeans, Replication};
pub(crate) use sweeps::PlannedSweep;
pub use sweeps::SweepPoint;

use crate::outcome::Measure;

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

    /// The value for a measure.
    pub fn get(&self, measure: Measure) -> &T {
        match measure {
            Measure::Sales => &self.sales,
            Measure::Optimality => &self.optimality,
        }
    }
}
