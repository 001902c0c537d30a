//! The statistics of a balanced factorial experiment.
//!
//! A figure that the data cannot give, such as a test without residual variance, is `None`, never NaN.

mod comparisons;
mod distributions;
mod factorial;
#[cfg(test)]
mod reference_tests;
mod regression;
mod summary;

pub use comparisons::{Contrast, TukeyTest};
pub use factorial::Factor;
pub(crate) use factorial::Factorial;
pub use regression::{Coefficient, Effect, FTest, ModelFit, Regression};
pub use summary::{BoxPlot, Mean};

/// The level of every confidence interval in a study.
pub const CONFIDENCE: f64 = 0.95;
