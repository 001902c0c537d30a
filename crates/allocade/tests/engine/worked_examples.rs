//! The examples of Gahler and Hruschka (2022), recomputed without their rounding.

use allocade::{Curve, History, Limits, Request, next_plan, optimize};

use crate::support::{assert_near, policy, spends};

fn curves() -> Vec<(String, Curve)> {
    let curve = |name: &str, a, b| (name.to_owned(), Curve::multiplicative(a, b).unwrap());
    vec![curve("1", 5.0, 1.0 / 3.0), curve("2", 3.0, 0.125), curve("3", 3.0, 0.125)]
}

fn observe(history: &mut History, spend: &[f64]) {
    let sales: Vec<f64> = curves().iter().zip(spend).map(|((_, curve), &spend)| curve.sales(spend)).collect();
    history.push_period(spend, &sales).unwrap();
}

fn two_periods() -> History {
    let mut history = History::with_units(["1", "2", "3"]);
    observe(&mut history, &[2.0, 2.0, 2.0]);
    observe(&mut history, &[4.0, 1.0, 1.0]);
    history
}

fn request(name: &str) -> Request {
    Request::new().policy(policy(name)).budget(6.0).limits(Limits::new().step(1e-7))
}

#[test]
fn examples_6_and_8() {
    let expected = [
        ("gahler-hruschka", 5.1466, 0.4267),
        ("albers", 5.1466, 0.4267),
        ("last-sales", 3.4169, 1.2915),
        ("sales-per-spend", 1.4911, 2.2544),
        ("max-sales", 3.2888, 1.3556),
        ("equal", 2.0, 2.0),
        ("hold", 4.0, 1.0),
    ];
    for (name, first, others) in expected {
        assert_near(&spends(&next_plan(&two_periods(), &request(name)).unwrap()), &[first, others, others], 5e-5);
    }
}

#[test]
fn example_6_smooths_the_second_estimate() {
    let mut history = two_periods();
    let third = next_plan(&history, &request("gahler-hruschka")).unwrap();
    assert_near(&[third.units[0].elasticity.unwrap(), third.units[1].elasticity.unwrap()], &[0.4126, 0.0905], 5e-5);
    observe(&mut history, &spends(&third));
    let raw = next_plan(&history, &request("albers")).unwrap().units[0].elasticity.unwrap();
    let smoothed = next_plan(&history, &request("gahler-hruschka")).unwrap().units[0].elasticity.unwrap();
    assert_near(&[raw, smoothed], &[0.3617, 0.15 * 0.4126 + 0.85 * 0.3617], 1e-4);
}

#[test]
fn the_optimum_of_example_7() {
    let plan = optimize(&curves(), 6.0, &Limits::new().step(1e-7)).unwrap();
    assert_near(&spends(&plan), &[4.7988, 0.6006, 0.6006], 5e-5);
    assert_near(&[plan.units.iter().filter_map(|unit| unit.expected_sales).sum()], &[14.0632], 5e-5);
}

#[test]
fn without_noise_albers_rule_converges_to_the_optimum() {
    let mut history = two_periods();
    let mut split = Vec::new();
    for _ in 0..12 {
        split = spends(&next_plan(&history, &request("albers")).unwrap());
        observe(&mut history, &split);
    }
    assert_near(&split, &[4.7988, 0.6006, 0.6006], 1e-3);
}
