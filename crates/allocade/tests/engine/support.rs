//! Shorthands that the tests share.

use allocade::{Estimate, History, Period, Plan, Policy, Remark, Request, next_plan};
use proptest::test_runner::{Config, RngSeed};

/// A history from each unit's (spend, sales) in periods 1, 2 and so on.
pub fn history(units: &[(&str, &[(f64, f64)])]) -> History {
    let mut rows = History::builder();
    for (name, observations) in units {
        for (period, &(spend, sales)) in (1..).zip(*observations) {
            rows.record(Period::Number(period), name, spend, sales).unwrap();
        }
    }
    rows.build().unwrap()
}

pub fn policy(name: &str) -> Policy {
    name.parse().unwrap()
}

pub fn all_policies() -> impl Iterator<Item = Policy> {
    Policy::NAMES.iter().map(|name| policy(name))
}

pub fn plan(history: &History, policy: impl Into<Policy>, budget: f64) -> Plan {
    next_plan(history, &Request::new().policy(policy).budget(budget)).unwrap()
}

pub fn spends(plan: &Plan) -> Vec<f64> {
    plan.units.iter().map(|unit| unit.spend).collect()
}

/// Whether one message holds all these words.
pub fn says(messages: &[String], words: &[&str]) -> bool {
    messages.iter().any(|message| words.iter().all(|word| message.contains(word)))
}

#[track_caller]
pub fn assert_near(actual: &[f64], expected: &[f64], tolerance: f64) {
    let is_near =
        actual.len() == expected.len() && actual.iter().zip(expected).all(|(a, e)| (a - e).abs() <= tolerance);
    assert!(is_near, "{actual:?} is not within {tolerance} of {expected:?}");
}

/// Seeded, so that a failure comes back. `PROPTEST_CASES` asks for a longer search.
pub fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    Config {
        cases,
        rng_seed: RngSeed::Fixed(2022),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::default()
    }
}

/// The units that the remarks with this code name, or `None` if there is no such remark.
pub fn named(remarks: &[Remark], code: &str) -> Option<Vec<String>> {
    let own: Vec<&Remark> = remarks.iter().filter(|remark| remark.code == code).collect();
    (!own.is_empty()).then(|| own.iter().flat_map(|remark| remark.units.clone()).collect())
}

#[track_caller]
pub fn assert_holds(estimate: Estimate, truth: f64) {
    assert!(estimate.low <= truth && truth <= estimate.high, "{truth} is outside {estimate:?}");
}
