//! Charts and self-contained pages for allocade's plans and studies.

pub mod chart;
pub mod number;

/// The style sheet of every page: light, dark and print.
pub const STYLE: &str = include_str!("../assets/style.css");
