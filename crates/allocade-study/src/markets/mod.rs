//! Varied simulated markets with known curves, on which policies are tuned and compared.
//!
//! Every market draws its own number of units, sizes, curves, noise and history. Several of the curve families are
//! not among the adaptive policy's candidates.

mod market;
mod play;
mod response;
mod scenario;
mod troubles;
mod unit;

pub use play::{Outcome, play};
pub use scenario::Scenario;
