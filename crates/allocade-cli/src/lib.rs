//! The `allocade` command as a library.
//!
//! [`run`] is the whole command line. [`Job`], from the crate `allocade-job`, is the part of it that prints nothing:
//! files and options in, results out.
//!
//! ```
//! use allocade_cli::Job;
//! use allocade_tables::Source;
//!
//! let history = "period,unit,spend,sales\n1,North,50,300\n1,South,50,100\n";
//! let mut job = Job::new().history(Source::bytes("history.csv", history));
//! job.set("budget", "200")?;
//! job.set("policy", "last-sales")?;
//! let plans = job.next_plans()?;
//! assert_eq!(plans.portfolios[0].plan.units[0].spend, 150.0);
//! # Ok::<(), allocade_cli::Error>(())
//! ```

mod commands;
mod progress;
mod serve;
mod terminal;

pub use allocade_job::{
    Backtests, Error, Job, Messages, Outlooks, PlannedPortfolio, Plans, PortfolioOutlook, StudyJob, StudyOptions,
    files, history_text,
};
pub use commands::run;
