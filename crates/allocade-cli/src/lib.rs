//! The `allocade` command as a library.
//!
//! [`run`] is the whole command line. [`Job`] is the part of it that prints nothing: files and options in, results
//! out. The command line, the page and the Python package all go through it, so they give the same plan.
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
mod error;
mod job;
mod serve;
mod terminal;

pub use commands::run;
pub use error::Error;
pub use job::{
    Backtests, Job, Messages, Outlooks, PlannedPortfolio, Plans, PortfolioOutlook, StudyJob, StudyOptions, files,
};
pub use terminal::history_text;
