//! The stages and options of the paper's algorithm, and Albers' rule under noise.

use allocade::{GahlerHruschka, History, Period, Policy, Request, Switch, next_plan};

use crate::support::{assert_near, history, plan, says, spends};

/// Spend that cycles through five levels, with these sales.
fn observed(periods: u32, sales: impl Fn(f64) -> f64) -> Vec<(f64, f64)> {
    (0..periods).map(|period| 30.0 + 10.0 * f64::from(period * 2 % 5)).map(|spend| (spend, sales(spend))).collect()
}

fn parabolas(periods: u32) -> History {
    history(&[
        ("a", &observed(periods, |x| 12.0 * x - 0.05 * x * x)),
        ("b", &observed(periods, |x| 10.0 * x - 0.05 * x * x)),
    ])
}

#[test]
fn period_two_follows_sales_and_period_eleven_the_parabolas() {
    assert_eq!(spends(&plan(&parabolas(1), GahlerHruschka::new(), 570.0)), [315.0, 255.0]);
    assert_eq!(plan(&parabolas(9), GahlerHruschka::new(), 100.0).stage, "exploration, period 10 of 10");
    let exploiting = plan(&parabolas(10), GahlerHruschka::new(), 100.0);
    assert_eq!(spends(&exploiting), [60.0, 40.0]);
    assert_near(
        &[exploiting.units[0].expected_sales.unwrap(), exploiting.units[1].marginal_return.unwrap()],
        &[540.0, 6.0],
        1e-9,
    );
}

#[test]
fn elasticities_are_clipped_and_then_smoothed() {
    let history = history(&[("a", &[(10.0, 10.0), (20.0, 100.0), (10.0, 200.0)]), ("b", &[(10.0, 10.0); 3])]);
    let elasticity = |settings| plan(&history, settings, 20.0).units[0].elasticity.unwrap();
    assert_near(&[elasticity(GahlerHruschka::new())], &[0.15 * 0.5 + 0.85 * 0.01], 1e-12);
    assert_near(&[elasticity(GahlerHruschka::new().elasticity(0.05, 0.35).beta(0.5))], &[0.2], 1e-12);
}

#[test]
fn a_convex_fit_becomes_a_line_and_a_falling_one_is_named() {
    let concave = observed(10, |x| 12.0 * x - 0.05 * x * x);
    let rising =
        plan(&history(&[("a", &concave), ("b", &observed(10, |x| 0.05 * x * x))]), GahlerHruschka::new(), 100.0);
    // The line's slope is 5, which the parabola falls to at 70.
    assert_eq!(spends(&rising), [70.0, 30.0]);
    assert!(rising.units[1].reason.contains("convex") && rising.warnings.is_empty());

    let falling =
        plan(&history(&[("a", &concave), ("b", &observed(10, |x| 9000.0 / x))]), GahlerHruschka::new(), 100.0);
    assert_eq!(spends(&falling), [100.0, 0.0]);
    assert!(says(&falling.warnings, &["convex and falling", "\"b\""]));
    assert_eq!(falling.units[1].expected_sales, None);
}

#[test]
fn a_window_and_a_restart_forget_old_periods() {
    let changed = |slope: f64| [observed(10, |x| 3.0 * x.sqrt()), observed(5, |x| slope * x - 0.05 * x * x)].concat();
    let history = history(&[("a", &changed(12.0)), ("b", &changed(10.0))]);
    assert_eq!(spends(&plan(&history, GahlerHruschka::new().window(5), 100.0)), [60.0, 40.0]);
    let restarted = plan(&history, GahlerHruschka::new().restart(Period::Number(11)), 100.0);
    assert_eq!(restarted.stage, "exploration, period 6 of 10");
    assert_eq!(spends(&restarted), spends(&plan(&parabolas(5), GahlerHruschka::new(), 100.0)));
    assert_eq!(spends(&plan(&history, GahlerHruschka::new().restart(Period::Number(16)), 100.0)), [50.0, 50.0]);
}

#[test]
fn the_switch_can_wait_for_total_sales_to_settle() {
    let sales = [100.0, 130.0, 131.0, 150.0, 151.0, 150.0, 190.0];
    let stage = |periods: usize| {
        let rows: Vec<(f64, f64)> =
            (10..).zip(&sales[..periods]).map(|(spend, &sales)| (f64::from(spend), sales)).collect();
        plan(&history(&[("a", &rows), ("b", &rows)]), GahlerHruschka::new().switch(Switch::WhenSettled(2.0)), 30.0)
            .stage
    };
    assert!(stage(5).starts_with("exploration"));
    assert!(stage(6).starts_with("exploitation") && stage(7).starts_with("exploitation"));
}

#[test]
fn settings_out_of_range_are_refused() {
    let new = GahlerHruschka::new();
    let late = new.restart(Period::Number(99));
    for settings in [new.beta(1.1), new.elasticity(0.5, 0.1), new.window(2), new.switch(Switch::AfterPeriod(2)), late] {
        assert!(next_plan(&parabolas(4), &Request::new().policy(settings)).is_err(), "{settings:?}");
    }
}

#[test]
fn albers_rule_gives_nothing_on_a_negative_elasticity_and_says_so() {
    let history = history(&[("a", &[(10.0, 50.0), (12.0, 55.0)]), ("b", &[(10.0, 50.0), (8.0, 52.0)])]);
    let plan = plan(&history, Policy::Albers, 20.0);
    assert_eq!(spends(&plan), [20.0, 0.0]);
    assert!(says(&plan.warnings, &["negative elasticity", "\"b\""]));
}
