//! What is assumed before any data, and the learners' constants.
//!
//! Sizes are standard deviations of logarithms, unless they say otherwise. Where no source is named, a value is our own
//! judgement, checked on simulated markets.

mod conditions;
mod curves;
mod effort;
mod history;
mod notices;
mod shared;

pub(super) use conditions::*;
pub(super) use curves::*;
pub(super) use effort::*;
pub(super) use history::*;
pub(super) use notices::*;
pub(super) use shared::*;
