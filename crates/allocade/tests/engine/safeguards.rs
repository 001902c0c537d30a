//! Each test is the case that one of the learners' safeguards is there for, and fails without it.

use allocade::{Adaptive, Future, History, Limits, Model, Period, Request, effects, next_plan};

use crate::simulation::{Luck, Row, curve, row, simulate, units};
use crate::support::{assert_near, named};

fn forecast_over_truth(history: &History, unit: usize, factor: f64) -> f64 {
    Model::learn(history, &Request::new()).unwrap().units()[unit].forecast(100.0).mean / (factor * curve(unit, 100.0))
}

fn scaled(periods: usize, factor: impl Fn(usize, usize) -> f64) -> History {
    units(periods, |period, unit, luck| {
        let spend = 100.0 * luck.factor(0.15);
        row(spend, factor(period, unit) * curve(unit, spend) * luck.factor(0.08))
    })
}

#[test]
fn two_periods_of_lost_tracking_are_no_collapse() {
    let history = scaled(30, |period, unit| f64::from(unit != 3 || period < 28));
    assert_near(&[forecast_over_truth(&history, 3, 1.0)], &[1.0], 0.25);
}

#[test]
fn a_spike_that_came_in_each_of_two_years_is_expected_again() {
    let history = scaled(120, |period, _| if period % 52 == 16 { 1.8 } else { 1.0 });
    assert_near(&[forecast_over_truth(&history, 3, 1.8)], &[1.0], 0.15);
}

#[test]
fn a_unit_that_sells_far_more_for_its_spend_is_not_pulled_to_the_others() {
    let history = scaled(3, |_, unit| if unit == 3 { 30.0 } else { 1.0 });
    assert_near(&[forecast_over_truth(&history, 3, 30.0)], &[1.0], 0.25);
}

#[test]
fn without_the_restraint_a_short_history_is_not_trusted_far_beyond_its_spend() {
    let history = scaled(8, |_, unit| if unit == 7 { 8.0 } else { 1.0 });
    let request = Request::new().policy(Adaptive::new().explore(0.0)).limits(Limits::new().unrestrained());
    let most = history.units()[7].observations().iter().map(|row| row.spend).fold(0.0, f64::max);
    let amount = next_plan(&history, &request).unwrap().units[7].spend;
    assert!(1.4 * most < amount && amount < 2.6 * most, "{amount} after {most}");
}

/// Eight regions with two channels, and promotions. From period 60 on, the first channel's effect is times `later`.
fn regions(later: f64) -> History {
    let mut luck = Luck::new(5);
    let sizes = [(); 8].map(|()| [500.0 * luck.factor(0.3), 300.0 * luck.factor(0.3)]);
    simulate(&["search", "tv"], 80, |period| {
        let (demand, is_promoted) = (luck.factor(0.05), period % 9 == 4);
        let region = |[first, second]: [f64; 2]| {
            let spend = vec![100.0 * luck.factor(0.5), 100.0 * luck.factor(0.5)];
            let effect = |channel: usize| 2.0 * spend[channel] / (100.0 + spend[channel]);
            let caused = first * effect(0) * if period >= 60 { later } else { 1.0 } + second * effect(1);
            let sales = (3000.0 * demand * if is_promoted { 1.4 } else { 1.0 } + caused) * luck.factor(0.02);
            Row { spend, sales, promotion: Some(is_promoted), ..Row::default() }
        };
        sizes.map(region).into()
    })
}

#[test]
fn a_channel_is_said_to_have_shifted_only_if_it_has_and_is_then_valued_as_it_is_now() {
    let [steady, halved] = [1.0, 0.4].map(|later| Model::learn(&regions(later), &Request::new()).unwrap());
    assert_eq!(named(steady.remarks(), "effect_shifted"), None);
    assert_eq!(named(halved.remarks(), "effect_shifted"), Some(vec!["search".to_owned()]));
    let slope =
        |model: &Model| model.units().iter().step_by(2).map(|unit| unit.marginal_return(100.0).mean).sum::<f64>();
    assert_near(&[slope(&halved) / slope(&steady)], &[0.4], 0.15);
}

#[test]
fn an_event_to_come_does_not_change_what_spend_has_caused() {
    let (history, mut future) = (regions(1.0), Future::new());
    future.set(Period::Number(81), None, "promotion", 1.0);
    let (plain, told) = (effects(&history, &Request::new()).unwrap(), Request::new().future(future));
    assert_eq!(effects(&history, &told).unwrap(), plain);
    assert!(named(&plain.remarks, "cause_assumed").is_some());
    let of_plan = Model::learn(&history, &told).unwrap().effects().total.contribution.mean;
    assert_near(&[of_plan / plain.total.contribution.mean], &[1.0], 0.08);
}
