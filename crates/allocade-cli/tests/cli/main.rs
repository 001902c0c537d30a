//! Runs the built program as its users do.

mod accounts;
mod advice;
mod cases;
mod effect_cases;
mod errors;
mod experiment;
mod next;
mod options;
mod others;
mod outputs;
mod pacing;
mod quarter;
mod questions;
mod released;
mod released_api;
mod released_files;
mod report;
mod routine;
mod schedule;
mod serve;
mod shell;
mod study;
mod today;
mod upload;
mod upload_cases;
