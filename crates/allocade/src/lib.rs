//! Splits a budget over units whose response to spend is unknown and noisy, and learns from each period.
//!
//! A plan is a pure function of a [`History`] and a [`Request`]. This crate reads no files and prints nothing.
//!
//! ```
//! use allocade::{History, Limits, Period, Request, UnitLimits, next_plan};
//!
//! let mut rows = History::builder();
//! rows.record(Period::Number(1), "North", 500.0, 2100.0)?;
//! rows.record(Period::Number(1), "South", 500.0, 1200.0)?;
//! rows.record(Period::Number(2), "North", 600.0, 2350.0)?;
//! rows.record(Period::Number(2), "South", 400.0, 1150.0)?;
//! let history = rows.build()?;
//!
//! let limits = Limits::new().units([UnitLimits::new("North"), UnitLimits::new("South").min(350.0)]).step(10.0);
//! let plan = next_plan(&history, &Request::new().budget(1000.0).limits(limits))?;
//!
//! assert_eq!(plan.units[0].spend + plan.units[1].spend, 1000.0);
//! assert!(plan.units[1].spend >= 350.0);
//! # Ok::<(), allocade::Error>(())
//! ```
//!
//! # Five names come first
//!
//! | name | what it is |
//! |---|---|
//! | [`History`] | What each unit spent and sold, period by period. |
//! | [`Request`] | The budget, and everything else that you know or ask. |
//! | [`Limits`] | What a plan must keep. |
//! | [`next_plan`] | The function from a history and a request to a plan. |
//! | [`Plan`] | Each unit's amount and reason, and the expected gain. |
//!
//! # The rest, by question
//!
//! | question | start at |
//! |---|---|
//! | What did spend cause? | [`effects`](fn@effects) |
//! | What would another budget bring? | [`Model`], then [`WhatIf`] |
//! | How should one total be spread over several periods? | [`schedule`](fn@schedule) |
//! | How good are the forecasts? | [`Backtest`] |
//! | Which units should be tested, and what did the test show? | [`experiment`] |
//! | What is the best split of curves that are known? | [`optimize`](fn@optimize) |
//! | How do I give channels, promotions, lift tests or links? | [`HistoryBuilder`], [`Future`], [`LiftTest`], [`Link`] |
//! | Which other ways to decide are there? | [`Policy`] |

mod account;
mod adaptive;
mod algebra;
mod backtest;
mod basis;
mod binding;
mod curve;
mod effects;
mod error;
mod estimate;
pub mod experiment;
mod finding;
mod history;
mod limits;
mod optimize;
mod plan;
mod policy;
mod problem;
mod progress;
mod region;
mod remark;
mod request;
mod schedule;
mod scrutiny;
mod solve;
mod statistics;
mod step;
mod unit;
mod usual;
mod what_if;
mod words;

pub use account::{Future, Lag, LiftTest, Link};
pub use adaptive::{Adaptive, Change, Model, UnitModel};
pub use backtest::{Accuracy, Backtest, BacktestResult, Forecast, Naive, Scores, UnitBacktest};
pub use basis::Basis;
pub use binding::{BindingLimit, LimitKind};
pub use curve::Curve;
pub use effects::{Causes, ControlEffect, Effect, Effects, LinkEffect, PriceEffect};
pub use error::Error;
pub use estimate::Estimate;
pub use history::{Control, Details, History, HistoryBuilder, Observation, Period, Series, UnitKey};
pub use limits::{GroupLimits, Limits, UnitLimits};
pub use optimize::optimize;
pub use plan::{Plan, PlannedTest, Trade, UnitPlan};
pub use policy::{Context, CustomPolicy, GahlerHruschka, PlannedUnit, Policy, Switch};
pub use progress::{Progress, Stage};
pub use remark::{Level, Remark};
pub use request::{Request, effects, effects_between, next_plan, next_plan_with_model, next_split};
pub use schedule::{Horizon, Pacing, Schedule, schedule};
pub use what_if::{Answer, Comparison, Goal, Proposal, Reach, Scenario, SplitRow, WhatIf};
