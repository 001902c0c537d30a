//! Runs the built program as its users do.

mod errors;
mod next;
mod others;
mod outputs;
mod questions;
mod report;
mod serve;
mod shell;
mod study;
