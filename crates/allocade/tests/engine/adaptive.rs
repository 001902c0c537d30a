//! What the adaptive policy learns from simulated histories, and what it says about it.

use allocade::{Adaptive, History, Limits, Model, Period, Request, UnitLimits, next_plan};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::{assert_near, plan, says, spends};

const ELASTICITIES: [f64; 6] = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6];

fn power(unit: usize, spend: f64) -> f64 {
    1000.0 * (spend / 100.0).powf(ELASTICITIES[unit])
}

/// Six units with 5% noise. Spend is `budget` times 100, varied by `wobble`; `sales` gets period, unit and spend.
fn simulate_with(
    seed: u64,
    periods: usize,
    wobble: f64,
    budget: impl Fn(usize) -> f64,
    mut sales: impl FnMut(usize, usize, f64) -> f64,
) -> History {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut jitter = |spread: f64| (spread * rng.sample::<f64, _>(StandardNormal)).exp();
    let mut history = History::with_units(["a", "b", "c", "d", "e", "f"]);
    for period in 0..periods {
        let weights: Vec<f64> = (0..6).map(|_| jitter(wobble)).collect();
        let spend: Vec<f64> =
            weights.iter().map(|w| 600.0 * budget(period) * w / weights.iter().sum::<f64>()).collect();
        let sales: Vec<f64> = (0..6).map(|unit| sales(period, unit, spend[unit]) * jitter(0.05)).collect();
        history.push_period(&spend, &sales).unwrap();
    }
    history
}

fn simulate(
    periods: usize,
    wobble: f64,
    budget: impl Fn(usize) -> f64,
    sales: impl FnMut(usize, usize, f64) -> f64,
) -> History {
    simulate_with(7, periods, wobble, budget, sales)
}

fn varied(sales: impl FnMut(usize, usize, f64) -> f64) -> History {
    simulate(40, 0.4, |_| 1.0, sales)
}

fn learn(history: &History) -> Model {
    Model::learn(history, &Request::new()).unwrap()
}

fn elasticities(model: &Model) -> Vec<f64> {
    model.units().iter().map(|unit| unit.marginal_return(100.0).mean * 100.0 / unit.sales(100.0).mean).collect()
}

fn best_guess() -> Adaptive {
    Adaptive::new().explore(0.0)
}

/// The best guess, however far it moves.
fn unrestrained(history: &History) -> Vec<f64> {
    let request = Request::new().policy(best_guess()).budget(600.0).limits(Limits::new().unrestrained());
    spends(&next_plan(history, &request).unwrap())
}

#[test]
fn varied_spend_reveals_the_curves_and_the_gain() {
    let history = varied(|_, unit, spend| power(unit, spend));
    assert_near(&elasticities(&learn(&history)), &ELASTICITIES, 0.05);
    let plan = plan(&history, best_guess(), 600.0);
    let truth: f64 =
        plan.units.iter().enumerate().map(|(i, row)| power(i, row.spend) - power(i, row.last_spend.unwrap())).sum();
    let gain = plan.gain.unwrap();
    assert!(0.0 < gain.low && gain.low < truth && truth < gain.high, "{truth} against {gain:?}");
    // Units b and f start far from their best amounts, and a starts close to its own.
    let reasons = [0, 1, 5].map(|unit| plan.units[unit].reason.split(':').next().unwrap());
    assert_eq!((reasons, plan.warnings.len()), (["best guess", "evidence", "evidence"], 0));
    assert!(!plan.units.iter().any(|unit| unit.reason.contains("test")));
}

#[test]
fn a_budget_that_follows_the_season_does_not_pass_for_an_effect() {
    let season = |period: usize| (0.4 * (period as f64 / 4.0).sin()).exp();
    let only_budget_moves = learn(&simulate(50, 0.0, season, |period, _, _| 1000.0 * season(period)));
    for unit in only_budget_moves.units() {
        // Taken at face value these data give a marginal return of 10, and great certainty.
        let slope = unit.marginal_return(100.0 * season(50));
        assert!(!unit.is_informed() && slope.mean < 5.0 && slope.high > 3.0 * slope.low, "{slope:?}");
    }
    let units_move_too = simulate(50, 0.3, season, |period, unit, spend| season(period) * power(unit, spend));
    assert_near(&elasticities(&learn(&units_move_too)), &ELASTICITIES, 0.08);
}

#[test]
fn weekdays_are_forecast() {
    let weekday = |period: usize| if period % 7 >= 5 { 0.5 } else { 1.0 };
    for days in [26, 28] {
        let model = learn(&simulate(days, 0.2, |_| 1.0, |period, unit, spend| weekday(period) * power(unit, spend)));
        assert_near(&[model.units()[2].forecast(100.0).mean / 1000.0], &[weekday(days)], 0.07);
    }
}

#[test]
fn a_sudden_change_is_found_named_and_acted_on() {
    let history = varied(|period, unit, spend| power(unit, spend) * if unit == 3 && period >= 36 { 0.4 } else { 1.0 });
    let model = learn(&history);
    let [change] = model.units()[3].changes() else { panic!("{:?}", model.units()[3].changes()) };
    assert_eq!(change.period, Period::Number(37));
    assert_near(&[change.factor, model.units()[3].sales(100.0).mean / 1000.0], &[0.4, 0.4], 0.07);
    assert_eq!(model.units().iter().map(|unit| unit.changes().len()).sum::<usize>(), 1);
    assert!(says(&plan(&history, Adaptive::new(), 600.0).warnings, &["Sudden change", "\"d\"", "fell", "37"]));
}

#[test]
fn a_bulk_order_and_an_outage_are_set_aside() {
    let mishap = |period: usize, unit: usize| match (period, unit) {
        (12 | 39, 1) => 8.0,
        (20..=22, 4) | (30, _) => 0.0,
        _ => 1.0,
    };
    let history = varied(|period, unit, spend| power(unit, spend) * mishap(period, unit));
    let model = learn(&history);
    assert_eq!(model.units()[1].outliers(), [13, 31, 40].map(Period::Number));
    assert_eq!(model.units()[4].outliers(), [21, 22, 23, 31].map(Period::Number));
    assert!(model.units().iter().all(|unit| unit.changes().is_empty()));
    assert_near(&elasticities(&model), &ELASTICITIES, 0.06);
    assert!(says(&plan(&history, Adaptive::new(), 600.0).warnings, &["latest sales", "\"b\""]));
}

#[test]
fn an_outlier_of_any_size_anywhere_leaves_the_forecast_alone() {
    for factor in [-50.0, 4.0, 10.0, 30.0, 100.0, 1e3, 1e6] {
        for when in [0, 5, 30, 39] {
            let odd = |period, unit, spend| power(unit, spend) * if (period, unit) == (when, 1) { factor } else { 1.0 };
            let model = learn(&varied(odd));
            let (unit, forecast) = (&model.units()[1], model.units()[1].forecast(100.0));
            assert_eq!(unit.outliers(), [Period::Number(when as i64 + 1)], "{factor} in {when}");
            // The last period may be the start of a change, which the forecast allows for.
            let widest = if when == 39 { 6000.0 } else { 1200.0 };
            assert!(
                forecast.low < 1000.0 && (1000.0..widest).contains(&forecast.high),
                "{factor} in {when}: {forecast:?}"
            );
        }
    }
}

#[test]
fn a_unit_that_sells_next_to_nothing_is_cut_at_once() {
    let history =
        simulate(40, 0.05, |_| 1.0, |_, unit, spend| power(unit, spend) * if unit == 1 { 0.002 } else { 1.0 });
    assert!(unrestrained(&history)[1] < 3.0);
    let model = learn(&history);
    let sales = |budget: f64| model.total_sales(&model.best_split(&history, budget, &Limits::new()).unwrap()).mean;
    assert!((2..40).map(|step| sales(20.0 * f64::from(step))).is_sorted());
}

#[test]
fn a_loss_that_a_limit_forces_is_blamed_on_the_limit() {
    let history = varied(|_, unit, spend| power(unit, spend));
    let units = ["a", "b", "c", "d", "e"].map(UnitLimits::new).into_iter().chain([UnitLimits::new("f").max(0.0)]);
    let plan = next_plan(&history, &Request::new().budget(600.0).limits(Limits::new().units(units))).unwrap();
    assert!(plan.gain.unwrap().mean < 0.0 && says(&plan.notes, &["limits", "cost sales"]), "{plan:?}");
    let held = next_plan(&history, &Request::new().limits(Limits::new().max_change(1.0))).unwrap();
    assert_eq!(held.units[5].reason, "keep: no better move is allowed; held by the largest change");
}

#[test]
fn no_figure_is_given_for_a_unit_whose_sales_are_often_negative() {
    let history = varied(|_, unit, spend| power(unit, spend) - if unit == 1 { 2000.0 } else { 0.0 });
    let plan = plan(&history, Adaptive::new(), 600.0);
    assert!(says(&plan.warnings, &["often negative", "\"b\""]) && plan.gain.is_none());
    assert!(plan.units[1].expected_sales.is_none() && plan.units[1].spend < plan.units[1].last_spend.unwrap());
}

#[test]
fn carry_over_is_valued_in_the_curve_but_not_promised_for_next_period() {
    let errors = |seed: u64| {
        let mut stocks = [100.0; 6];
        let delayed = |_, unit: usize, spend: f64| {
            stocks[unit] = 0.6 * stocks[unit] + 0.4 * spend;
            power(unit, stocks[unit])
        };
        let model = learn(&simulate_with(seed, 80, 0.5, |_| 1.0, delayed));
        let unit = &model.units()[5];
        assert_near(&[unit.carry_over()], &[0.6], 0.13);
        if seed == 7 {
            assert_near(&elasticities(&model)[3..], &ELASTICITIES[3..], 0.12);
        }
        let (forecast, truth) = (unit.forecast(200.0), power(5, 0.6 * stocks[5] + 80.0));
        assert!(forecast.low < truth && truth < forecast.high && forecast.mean < unit.sales(200.0).mean);
        [
            forecast.mean / truth - 1.0,
            (3..6).map(|unit| elasticities(&model)[unit] - ELASTICITIES[unit]).sum::<f64>() / 3.0,
        ]
    };
    let [forecast, elasticity] = (1..=8).map(errors).fold([0.0; 2], |sums, one| [0, 1].map(|k| sums[k] + one[k] / 8.0));
    assert_near(&[forecast], &[0.0], 0.03);
    assert_near(&[elasticity], &[0.0], 0.06);
}

#[test]
fn money_leaves_sales_that_come_anyway_and_stops_at_a_cap_or_a_peak() {
    let sales = |unit: usize, spend: f64| match unit {
        0 => 2000.0,
        1 => 30.0 * spend.min(80.0),
        2 => 60.0 * spend * (-spend / 70.0).exp(),
        _ => power(unit, spend),
    };
    let mut history = varied(|_, unit, spend| sales(unit, spend));
    let (model, split) = (learn(&history), unrestrained(&history));
    // Below the least spend seen, the flat unit may yet have a steep curve. Only going there can tell.
    assert!(split[0] < model.units()[0].spend_seen().unwrap().0, "{split:?}");
    assert!((70.0..105.0).contains(&split[1]) && (40.0..70.0).contains(&split[2]), "{split:?}");
    assert!(model.units()[2].marginal_return(150.0).high < 0.0);
    for _ in 0..8 {
        let spend = spends(&plan(&history, Adaptive::new(), 600.0));
        history.push_period(&spend, &Vec::from_iter((0..6).map(|unit| sales(unit, spend[unit])))).unwrap();
    }
    let later = unrestrained(&history);
    assert!(later[0] < 0.8 * split[0], "{later:?}");
}

#[test]
fn where_the_data_cannot_tell_it_says_so_and_tests_if_there_is_time() {
    let history = simulate(30, 0.0, |_| 1.0, |_, unit, spend| power(unit, spend));
    let testing = plan(&history, Adaptive::new(), 600.0);
    assert!(says(&testing.notes, &["cannot tell", "\"a\""]) && testing.stage.contains("tests in"));
    assert!(testing.units.iter().all(|unit| !unit.reason.starts_with("evidence")));
    let cautious = plan(&history, best_guess(), 600.0);
    assert_near(&spends(&cautious), &[100.0; 6], 5.0);
    assert_eq!(spends(&plan(&history, Adaptive::new().horizon(1), 600.0)), spends(&cautious));
}

#[test]
fn a_stated_elasticity_range_is_believed() {
    let history = simulate(6, 0.0, |_| 1.0, |_, unit, spend| power(unit, spend));
    let limits = Limits::new().units([UnitLimits::new("a").elasticity(0.5, 0.6), UnitLimits::new("b")]);
    let request = Request::new().policy(best_guess().elasticity(0.05, 0.1)).budget(200.0).limits(limits);
    assert_near(&elasticities(&Model::learn(&history, &request).unwrap()), &[0.55, 0.075], 0.05);
    assert!(next_plan(&history, &request).unwrap().units[0].spend > 140.0);
}

#[test]
fn no_figure_is_given_where_no_unit_ever_had_spend() {
    let plan = plan(&simulate(9, 0.0, |_| 0.0, |_, unit, _| 100.0 * (unit + 1) as f64), Adaptive::new(), 600.0);
    assert!(plan.gain.is_none() && plan.units.iter().all(|unit| unit.expected_sales.is_none()));
    assert!(plan.units[5].spend > plan.units[0].spend);
}

#[test]
fn the_plan_is_the_same_at_any_thread_count() {
    let mut rng = ChaCha8Rng::seed_from_u64(3);
    let mut history = History::with_units((0..150).map(|unit| unit.to_string()));
    for _ in 0..12 {
        let spend: Vec<f64> = (0..150).map(|_| rng.random_range(50.0..150.0)).collect();
        let sales: Vec<f64> = spend.iter().map(|spend| spend.sqrt() * rng.random_range(8.0..12.0)).collect();
        history.push_period(&spend, &sales).unwrap();
    }
    let with = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| plan(&history, Adaptive::new(), 15_000.0))
    };
    assert_eq!(with(1), with(5));
}
