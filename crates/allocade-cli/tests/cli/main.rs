//! Runs the built program as its users do.

mod errors;
mod next;
mod options;
mod others;
mod outputs;
mod questions;
mod released;
mod released_api;
mod report;
mod serve;
mod shell;
mod study;
