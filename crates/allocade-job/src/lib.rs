//! Each of allocade's commands as a function from options and tables to results. It prints nothing.
//!
//! The command line, the page and the Python package all go through [`Job`], so they give the same plan.
//!
//! ```
//! use allocade::Policy;
//! use allocade_job::{Job, Options};
//! use allocade_tables::Source;
//!
//! let history = "period,unit,spend,sales\n1,North,50,300\n1,South,50,100\n";
//! let mut options = Options::default();
//! (options.budget, options.policy) = (Some(200.0), Some(Policy::LastSales));
//! let plans = Job::new().history(Source::bytes("history.csv", history)).options(options).next_plans()?;
//! assert_eq!(plans.portfolios[0].plan.units[0].spend, 150.0);
//! # Ok::<(), allocade_job::Error>(())
//! ```
//!
//! [`declarations`] describes every option, for building flags and forms, and [`Run`] takes them by name.

mod answer;
mod backtest;
mod command;
mod config;
mod digest;
mod effects;
mod error;
mod experiment;
pub mod files;
mod job;
mod memory;
mod messages;
mod options;
mod pacing;
mod plans;
mod prepare;
mod review;
mod rows;
mod run;
mod schedule;
mod side_files;
mod study;
mod text;
mod text_file;
mod today;
mod upload;
mod what_if;

pub use answer::Answer;
pub use backtest::Backtests;
pub use command::Command;
pub use config::{Settings, read_settings};
pub use digest::Digest;
pub use effects::AllEffects;
pub use error::Error;
pub use experiment::{Designs, Lifts};
pub use job::Job;
pub use messages::Messages;
pub use options::{Declaration, Kind, MaxChange, Options, Outcome, Section, Value, declarations};
pub use plans::{PlannedPortfolio, Plans};
pub use review::Reviews;
pub use run::Run;
pub use schedule::Schedules;
pub use study::{StudyJob, StudyOptions};
pub use text::history_text;
pub use upload::{Platform, Upload};
pub use what_if::{Outlooks, PortfolioOutlook};
