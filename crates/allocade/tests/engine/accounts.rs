//! Real accounts: spend that follows demand, ceilings, events, late reports, lift tests, and the check on the model.

use allocade::{
    Adaptive, Basis, Future, History, Lag, LiftTest, Limits, Model, Period, Plan, Request, UnitLimits, effects,
    next_plan,
};

use crate::simulation::{Luck, NAMES, Row, curve, row, simulate, units, varied};
use crate::support::{assert_holds, assert_near, named, spends};

const MEAN_ELASTICITY: f64 = 0.325;

fn mean_elasticity(history: &History, request: &Request) -> f64 {
    let model = Model::learn(history, request).unwrap();
    model.units().iter().map(|unit| unit.marginal_return(100.0).mean * 100.0 / unit.sales(100.0).mean).sum::<f64>()
        / 8.0
}

fn best_guess() -> Request {
    Request::new().policy(Adaptive::new().explore(0.0))
}

fn true_gain(plan: &Plan) -> f64 {
    let last = |row: &allocade::UnitPlan| row.last_planned.or(row.last_spend).unwrap();
    let scale = plan.budget / plan.units.iter().map(last).sum::<f64>();
    plan.units.iter().enumerate().map(|(unit, row)| curve(unit, row.spend) - curve(unit, scale * last(row))).sum()
}

/// A plain regression finds an elasticity above 1 here.
fn following_demand(seed: u64) -> History {
    let mut luck = Luck::new(seed);
    let mut of_unit = |unit: usize| {
        let demand = luck.factor(0.15);
        let spend = 100.0 * demand * luck.factor(0.04);
        row(spend, curve(unit, spend) * demand * luck.factor(0.06))
    };
    simulate(&[], 52, |_| (0..8).map(&mut of_unit).collect())
}

#[test]
fn most_gains_lie_in_their_intervals_where_spend_followed_demand() {
    let holds = |&seed: &u64| {
        let plan = next_plan(&following_demand(seed), &Request::new()).unwrap();
        plan.gain.is_some_and(|gain| (gain.low..=gain.high).contains(&true_gain(&plan)))
    };
    // One fixed truth is no draw of the prior, so 90 need not hold.
    let held = (0..100).filter(holds).count();
    assert!(held >= 75, "{held}");
}

#[test]
fn spend_that_followed_demand_is_not_credited_with_it() {
    let history = following_demand(11);
    assert!(mean_elasticity(&history, &Request::new()) < 0.65);
    let plan = next_plan(&history, &Request::new()).unwrap();
    assert!(named(&plan.remarks, "spend_follows_demand").is_some(), "{:?}", plan.remarks);
    let guess = next_plan(&history, &best_guess()).unwrap();
    assert!(guess.gain.unwrap().low < true_gain(&guess), "{:?} against {}", guess.gain, true_gain(&guess));
}

#[test]
fn planned_amounts_show_the_cause_where_the_platform_follows_demand() {
    let history = units(40, |_, unit, luck| {
        let (planned, demand) = (100.0 * luck.factor(0.25), luck.factor(0.2));
        Row {
            planned: Some(planned),
            ..row(planned * demand, curve(unit, planned * demand) * demand * luck.factor(0.04))
        }
    });
    assert_near(&[mean_elasticity(&history, &Request::new())], &[MEAN_ELASTICITY], 0.07);
    let plan = next_plan(&history, &Request::new()).unwrap();
    assert_near(&[plan.budget], &[plan.units.iter().map(|row| row.last_planned.unwrap()).sum()], 0.01);
}

/// The best unit cannot spend more than 90 until `lifted`.
fn with_ceiling(lifted: usize) -> History {
    units(30, |period, unit, luck| {
        let planned = 110.0 * luck.factor(0.2);
        let spend = if unit == 7 && period < lifted { planned.min(90.0 * luck.factor(0.03)) } else { planned };
        Row { planned: Some(planned), ..row(spend, curve(unit, spend) * luck.factor(0.04)) }
    })
}

#[test]
fn no_money_is_parked_above_a_ceiling_until_it_lifts() {
    let request = best_guess().budget(880.0).limits(Limits::new().unrestrained());
    let capped = next_plan(&with_ceiling(30), &request).unwrap();
    assert!(capped.units[7].spend < 110.0 && capped.units[7].expected_spend < Some(95.0), "{:?}", capped.units[7]);
    assert_eq!(named(&capped.remarks, "at_ceiling").unwrap(), ["h"]);
    let lifted = next_plan(&with_ceiling(22), &request).unwrap();
    assert!(lifted.units[7].expected_spend > Some(125.0), "{:?}", lifted.units[7]);
}

fn with_promotions(is_told: bool) -> History {
    units(52, |_, unit, luck| {
        let is_on = luck.chance(0.2);
        let spend = 100.0 * luck.factor(0.1) * if is_on { 1.7 } else { 1.0 };
        let sales = curve(unit, spend) * luck.factor(0.04) * if is_on { 1.5 } else { 1.0 };
        // Without planned amounts, the data could not rule out that the small changes of spend followed demand.
        Row { promotion: is_told.then_some(is_on), planned: is_told.then_some(spend), ..row(spend, sales) }
    })
}

#[test]
fn an_event_is_taken_out_of_the_curves_and_put_into_the_forecast() {
    let history = with_promotions(true);
    assert_near(&[mean_elasticity(&history, &Request::new())], &[MEAN_ELASTICITY], 0.06);
    assert_holds(effects(&history, &Request::new()).unwrap().controls[0].factor, 1.5);
    let mut future = Future::new();
    future.set(Period::Number(53), Some("c"), "promotion", 1.0);
    let model = Model::learn(&history, &Request::new().future(future)).unwrap();
    assert_near(&[1, 2].map(|unit| model.units()[unit].forecast(100.0).mean), &[1000.0, 1500.0], 70.0);
}

#[test]
fn spikes_that_no_column_explains_are_not_credited_to_spend() {
    // A plain regression finds about 1.
    assert_near(&[mean_elasticity(&with_promotions(false), &Request::new())], &[MEAN_ELASTICITY], 0.13);
}

#[test]
fn late_reports_are_made_up_for_and_noticed_without_a_lag() {
    let history = units(30, |period, unit, luck| {
        let (spend, late) = (100.0 * luck.factor(0.15), 0.42 + 0.02 * unit as f64);
        row(spend, curve(unit, spend) * luck.factor(0.04) * (1.0 - late.powi(30 - period as i32)))
    });
    let (plan, model) = allocade::next_plan_with_model(&history, &Request::new().lag(Lag::Periods(1.0))).unwrap();
    assert_near(&[model.total_forecast(&[100.0; 8]).mean], &[8000.0], 400.0);
    assert_eq!(named(&plan.remarks, "sudden_change"), None);
    assert!(named(&next_plan(&history, &Request::new()).unwrap().remarks, "looks_late").is_some());
}

#[test]
fn a_slow_effect_on_small_counts_is_valued_whole() {
    let mut stocks = [100.0; 8];
    let history = units(80, |period, unit, luck| {
        let spend = if (period + 5 * unit) / 16 % 2 == 0 { 170.0 } else { 30.0 };
        stocks[unit] += 0.15 * (spend - stocks[unit]);
        let expected = 0.04 * curve(unit, stocks[unit]);
        row(spend, (expected + expected.sqrt() * luck.normal()).round().max(0.0))
    });
    assert_near(&[mean_elasticity(&history, &Request::new())], &[MEAN_ELASTICITY], 0.1);
    let model = Model::learn(&history, &Request::new()).unwrap();
    assert!(model.units()[7].carry_over() > 0.7);
}

#[test]
fn a_lift_test_is_evidence_and_a_disagreement_is_said() {
    // The other units show that nothing carries over, or a small lift could be the start of a slow one.
    let steady = units(20, |_, unit, luck| {
        let spend = if unit == 0 { 100.0 } else { 100.0 * luck.factor(0.6) };
        row(spend, curve(unit, spend) * luck.factor(0.04))
    });
    let test =
        |lift: f64| [LiftTest::new(Period::Number(11), Period::Number(20), lift, 0.9 * lift, 1.1 * lift).unit("a")];
    let caused = |request: &Request| effects(&steady, request).unwrap().rows[0].contribution;
    let (without, with) = (caused(&Request::new()), caused(&Request::new().tests(test(2000.0))));
    assert_holds(with, 4000.0);
    assert!(with.mean < 6000.0 && without.mean > 10_000.0, "{with:?} {without:?}");
    assert!(without.high < 23_000.0, "far more than all sales: {without:?}");

    // Units that all paused together could not be told from shared demand, so they take turns.
    let clear = units(40, |period, unit, luck| {
        let spend = if (period + unit) % 3 == 0 { 0.0 } else { 100.0 };
        row(spend, (200.0 + 8.0 * spend) * luck.factor(0.04))
    });
    let disagrees = |lift| {
        named(&next_plan(&clear, &Request::new().budget(800.0).tests(test(lift))).unwrap().remarks, "test_disagrees")
            .is_some()
    };
    assert_eq!([disagrees(5600.0), disagrees(1000.0)], [false, true]);
    let outside = [LiftTest::new(Period::Number(50), Period::Number(60), 1.0, 0.0, 2.0).unit("a")];
    let error = next_plan(&clear, &Request::new().budget(800.0).tests(outside)).unwrap_err().to_string();
    assert!(error.contains("50") && error.contains("history"), "{error}");
}

#[test]
fn the_causes_of_each_period_add_up_to_its_sales() {
    let found = effects(&with_promotions(true), &Request::new()).unwrap();
    for causes in &found.periods {
        assert!(causes.baseline >= 0.0 && causes.spend > 0.0);
        assert_near(&[causes.baseline + causes.controls + causes.spend], &[causes.sales], 0.1 * causes.sales);
    }
    assert_near(&[found.rows.iter().map(|row| row.contribution.mean).sum()], &[found.total.contribution.mean], 1.0);
}

#[test]
fn a_model_that_does_not_fit_says_so_and_claims_no_evidence() {
    // Sales fall steeply as spend rises, which no curve does.
    let falling = units(40, |_, _, luck| {
        let spend = 100.0 * luck.factor(0.4);
        row(spend, 1e7 / (spend * spend) * luck.factor(0.03))
    });
    let plan = next_plan(&falling, &Request::new()).unwrap();
    assert!(named(&plan.remarks, "does_not_fit").is_some(), "{:?}", plan.remarks);
    assert!(plan.units.iter().all(|row| row.basis != Basis::Evidence) && plan.gain.unwrap().low <= 0.0);
    let sound = next_plan(&varied(40), &Request::new()).unwrap();
    assert!(
        named(&sound.remarks, "does_not_fit").is_none() && sound.units.iter().any(|row| row.basis == Basis::Evidence)
    );
}

#[test]
fn moves_stay_within_half_unless_the_budget_a_limit_or_the_user_says_otherwise() {
    let history = units(30, |period, unit, luck| {
        let spend = if period == 29 { 100.0 } else { 100.0 * luck.factor(0.5) };
        row(spend, curve(unit, spend) * if unit == 7 { 8.0 } else { 1.0 } * luck.factor(0.04))
    });
    let planned = |request: Request| next_plan(&history, &request).unwrap();
    let restrained = planned(best_guess());
    assert!(spends(&restrained).iter().all(|spend| (50.0..=150.0).contains(spend)));
    assert!(restrained.units[7].spend == 150.0 && restrained.units[7].reason.contains("on its way"));
    assert!(planned(best_guess().limits(Limits::new().unrestrained())).units[7].spend > 250.0);
    assert_eq!(planned(best_guess().limits(Limits::new().max_change(80.0))).units[7].spend, 180.0);
    assert_near(&[spends(&planned(best_guess().budget(4000.0))).iter().sum()], &[4000.0], 1e-6);
    assert!(
        planned(best_guess().limits(Limits::new().also([UnitLimits::new("a").min(300.0)]))).units[0].spend >= 300.0
    );
    let with_new =
        planned(best_guess().limits(Limits::new().units(NAMES.into_iter().chain(["new"]).map(UnitLimits::new))));
    assert!(with_new.units[8].spend > 0.0);
}

/// Levels, curves, organic shares and noise are drawn about as the priors have them.
#[test]
fn intervals_hold_in_portfolios_drawn_from_the_prior() {
    let (mut inside, mut count) = ([0.0; 2], 0.0);
    for seed in 0..40 {
        let mut luck = Luck::new(seed);
        let (centre, organic) = (0.3 * luck.factor(0.4), if luck.chance(0.5) { 0.0 } else { 0.3 });
        let truths = [(); 8].map(|()| {
            (
                1000.0 * luck.factor(0.65),
                (centre * luck.factor(0.5)).min(0.9),
                0.13 * luck.factor(0.3),
                luck.chance(0.5),
            )
        });
        let sales = |unit: usize, spend: f64| {
            let ((level, elasticity, _, is_power), x) = (truths[unit], spend / 100.0);
            let height = if is_power { x.powf(elasticity) } else { x / (elasticity + (1.0 - elasticity) * x) };
            level * (organic + (1.0 - organic) * height)
        };
        let history = crate::simulation::simulate(&[], 20, |_| {
            let weights = [(); 8].map(|()| luck.factor(0.3));
            let spends = weights.map(|weight| 800.0 * weight / weights.iter().sum::<f64>());
            let noisy =
                |unit: usize| row(spends[unit], sales(unit, spends[unit]) * (1.0 + truths[unit].2 * luck.normal()));
            (0..8).map(noisy).collect()
        });
        for (unit, model) in Model::learn(&history, &Request::new()).unwrap().units().iter().enumerate() {
            let stated = [
                (model.sales(140.0), sales(unit, 140.0)),
                (model.marginal_return(100.0), sales(unit, 100.5) - sales(unit, 99.5)),
            ];
            (0..2).for_each(|which| {
                inside[which] += f64::from((stated[which].0.low..=stated[which].0.high).contains(&stated[which].1))
            });
            count += 1.0;
        }
    }
    assert!(inside.iter().all(|inside| (0.85..0.98).contains(&(inside / count))), "{inside:?} of {count}");
}

#[test]
fn an_event_in_all_units_at_once_does_not_pass_for_shared_demand() {
    for (count, noise) in [(1, 0.02), (2, 0.02), (2, 0.1), (8, 0.05)] {
        let mut luck = Luck::new(4);
        let history = crate::simulation::simulate(&[], 60, |period| {
            let is_on = [3, 11, 17, 29, 34, 45, 56].contains(&period);
            let row = |unit| {
                let spend = 100.0 * luck.factor(0.15);
                Row {
                    promotion: Some(is_on),
                    ..row(spend, curve(unit, spend) * (1.0 + 0.8 * f64::from(is_on)) * luck.factor(noise))
                }
            };
            (0..count).map(row).collect()
        });
        let factor = effects(&history, &Request::new()).unwrap().controls[0].factor;
        assert!((factor.mean - 1.8).abs() < 0.1 && factor.high - factor.low < 0.35, "{count} units: {factor:?}");
    }
}

#[test]
fn the_first_weekend_of_a_daily_history_is_allowed_for() {
    let (mut rows, mut luck) = (History::builder(), Luck::new(6));
    for (day, name) in (5..=9).flat_map(|day| NAMES.map(|name| (day, name))) {
        rows.record(Period::Date(jiff::civil::date(2026, 1, day)), name, 100.0, 1000.0 * luck.factor(0.05)).unwrap();
    }
    assert_holds(Model::learn(&rows.build().unwrap(), &Request::new()).unwrap().total_forecast(&[100.0; 8]), 5000.0);
}

#[test]
fn one_period_gives_a_wide_forecast_but_not_an_empty_one() {
    let forecast = Model::learn(&varied(1), &Request::new()).unwrap().units()[0].forecast(100.0);
    assert!(
        (0.2..0.8).contains(&(forecast.low / forecast.mean)) && forecast.high < 2.5 * forecast.mean,
        "{forecast:?}"
    );
}
