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
