//! Charts and self-contained pages for allocade's plans and studies.

mod backtest;
mod changes;
pub mod chart;
mod effects;
mod experiment;
mod listing;
pub mod number;
mod page;
mod plan;
mod reasons;
mod returns;
mod review;
mod rows;
mod schedule;
pub mod study;
mod terms;
pub mod text;
mod what_if;
mod words;

pub use changes::{BudgetChange, BudgetChanges};
pub use page::{CHARTED_PORTFOLIOS, Report};
pub use plan::PlanInput;
pub use review::{Outturn, Review};
pub use terms::Terms;
pub use what_if::{Outlook, Span};

/// The style sheet of every page: light, dark and print.
pub const STYLE: &str = include_str!("../assets/style.css");
