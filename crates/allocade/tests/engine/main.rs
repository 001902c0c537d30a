//! The engine through its public API.

mod adaptive;
mod adaptive_without_spend;
mod conformance;
mod gahler_hruschka;
mod histories;
mod limits;
mod optimize;
mod quadratic_programme;
mod random_cases;
mod support;
mod worked_examples;
