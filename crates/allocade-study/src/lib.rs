//! The simulation study of Gahler and Hruschka (2022), sections 3 and 6, for any of allocade's policies.
//!
//! Every run asks [`allocade::next_split`] for each period's split, so the study measures the code that users run.
//! This crate reads no files and prints nothing.
//!
//! ```
//! use allocade::Policy;
//! use allocade_study::{Design, Measure, Study};
//!
//! let mut design = Design::from_toml("replications = 2\nhorizon = 12")?.without_sweeps().without_claims();
//! let first_unit_only = Policy::custom("first-unit", |history| {
//!     Ok((0..history.units().len()).map(|unit| if unit == 0 { 1.0 } else { 0.0 }).collect())
//! });
//! design.policies = vec![Policy::Equal, first_unit_only];
//!
//! let outcome = Study::new(design).run()?;
//! let means = &outcome.analysis(Measure::Optimality).means;
//! assert!(means[0].value > means[1].value);
//! # Ok::<(), allocade_study::Error>(())
//! ```

mod analysis;
mod design;
mod error;
mod experiment;
pub mod markets;
mod measure;
mod outcome;
pub mod published;
pub mod stats;
mod study;
mod tables;

pub use analysis::{Analysis, Claim, CurveFit, Finding, Interaction, ProcedureMeans, Replication, SweepPoint, Verdict};
pub use design::{
    Algorithm, Assumptions, Basis, Claims, Design, Form, GBudget, Level, Levels, NamedDesign, Noise, SalesScale, Sweeps,
};
pub use error::Error;
pub use experiment::{Cell, Market, Progress};
pub use measure::{Measure, PerMeasure};
pub use outcome::{Outcome, Run};
pub use study::Study;
pub use tables::{Table, Value};
