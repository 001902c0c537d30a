//! The adaptive policy on simulated units that often or always go without spend.

use allocade::{Adaptive, Backtest, History, Model, Request};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::{assert_near, plan, says};

/// `row` gets the period, the unit and a source of standard normal draws, and gives spend and sales.
fn simulate(
    units: usize,
    periods: usize,
    mut row: impl FnMut(usize, usize, &mut dyn FnMut() -> f64) -> (f64, f64),
) -> History {
    let mut rng = ChaCha8Rng::seed_from_u64(11);
    let mut history = History::with_units((0..units).map(|unit| format!("{unit:04}")));
    for period in 0..periods {
        let rows = (0..units).map(|unit| row(period, unit, &mut || rng.sample(StandardNormal)));
        let (spend, sales): (Vec<f64>, Vec<f64>) = rows.unzip();
        history.push_period(&spend, &sales).unwrap();
    }
    history
}

/// Even units never have spend. Odd ones have a campaign in periods 30 to 44. All drift, each at its own rate.
fn experiment(noise: f64) -> History {
    let mut levels = [1000.0; 24];
    simulate(24, 60, |period, unit, normal| {
        levels[unit] *= (0.004 * unit as f64 * normal()).exp();
        let spend = if unit % 2 == 1 && (30..45).contains(&period) { 100.0 * (0.2 * normal()).exp() } else { 0.0 };
        (spend, levels[unit] * (1.0 + 0.03 * spend.sqrt()) * (noise * normal()).exp())
    })
}

#[test]
fn drift_in_a_unit_that_never_had_spend_says_nothing_about_its_effect() {
    let model = Model::learn(&experiment(0.05), &Request::new()).unwrap();
    let lift = |unit: &allocade::UnitModel| unit.sales(0.1 * unit.sales(0.0).mean).mean / unit.sales(0.0).mean;
    let lifts: Vec<f64> = model.units().iter().step_by(2).map(lift).collect();
    assert_near(&lifts, &[1.3; 12], 0.35);
}

#[test]
fn intervals_hold_for_units_without_spend() {
    let result = Backtest::new().last(12).run(&experiment(0.3), &Request::new()).unwrap();
    assert_near(&[result.scores.model.coverage.unwrap()], &[0.9], 0.04);
}

#[test]
fn reasons_start_from_zero_after_a_period_without_spend_and_from_shares_of_a_new_budget() {
    for unit in plan(&experiment(0.05), Adaptive::new().explore(0.0), 1000.0).units {
        let says_less = unit.reason.contains("elsewhere") || unit.reason.contains("less");
        assert_eq!(says_less, unit.spend == 0.0, "{unit:?}");
    }
    let steady = simulate(2, 5, |_, _, normal| (100.0, 1000.0 + 50.0 * normal()));
    assert!(says(&plan(&steady, Adaptive::new(), 400.0).notes, &["latest shares"]));
    assert!(!says(&plan(&steady, Adaptive::new(), 200.0).notes, &["latest shares"]));
}

#[test]
fn no_sales_while_switched_off_are_no_outage() {
    let history = simulate(4, 60, |period, unit, normal| {
        let spend = if (period + unit) % 3 == 0 { 0.0 } else { 100.0 };
        (spend, (10.0 * spend + 30.0 * normal()).max(0.0))
    });
    for unit in Model::learn(&history, &Request::new()).unwrap().units() {
        assert_eq!((unit.outliers(), unit.changes()), (&[][..], &[][..]));
    }
}

#[test]
fn many_units_do_not_make_a_total_far_from_today_certain() {
    let history = simulate(400, 12, |_, _, normal| {
        let spend = 100.0 * (0.4 * normal()).exp();
        (spend, 100.0 * spend.sqrt() * (0.03 * normal()).exp())
    });
    let total = Model::learn(&history, &Request::new()).unwrap().total_sales(&[400.0; 400]);
    assert!(total.low < 800_000.0 && 800_000.0 < total.high && total.high > 1.2 * total.low, "{total:?}");
}
