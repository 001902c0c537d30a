//! The engine through its public API.

mod accounts;
mod adaptive;
mod adaptive_without_spend;
mod calm;
mod conformance;
mod crossing_limits;
mod exposure_and_national;
mod gahler_hruschka;
mod histories;
mod limits;
mod no_effect;
mod optimize;
mod progress;
mod quadratic_programme;
mod random_cases;
mod safeguards;
mod schedules;
mod shared_outcomes;
mod simulation;
mod support;
mod worked_examples;
