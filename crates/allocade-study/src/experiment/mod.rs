//! Simulated markets, and the runs of procedures in them.

mod market;
mod run;
mod schedule;
mod scores;

pub use market::{Cell, Market};
pub(crate) use market::{MarketMaker, step_for};
pub(crate) use run::{Procedure, play};
pub use schedule::Progress;
pub(crate) use schedule::{Batch, Observer, Results, Schedule};
pub(crate) use scores::{Experiment, Scores};
