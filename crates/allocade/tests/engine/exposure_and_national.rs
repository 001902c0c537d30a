//! Channels that act through an exposure whose price changes, and national ones among regional ones.

use allocade::{
    Adaptive, Backtest, Details, Future, History, Horizon, Limits, Period, Request, UnitLimits, effects, next_plan,
    schedule,
};

use crate::simulation::Luck;
use crate::support::{assert_holds, assert_near, named, spends};

fn saturating(amount: f64) -> f64 {
    2.0 * amount / (100.0 + amount)
}

/// Two channels that are alike for each impression. Video's cost 1 each, and `price` in the second year.
/// Also returns what video caused.
fn with_price(price: f64, declares_exposure: bool) -> (History, f64) {
    let (mut rows, mut luck, mut caused) = (History::builder(), Luck::new(5), 0.0);
    rows.channels(["video", "search"]);
    rows.exposures(declares_exposure.then_some(("video", "impressions")));
    let total = rows.unit("");
    for period in 0..104 {
        let bought = [100.0 * luck.factor(0.4), 100.0 * luck.factor(0.4)];
        let spend = [bought[0] * if period < 52 { 1.0 } else { price }, bought[1]];
        let sales = (3000.0 + 600.0 * (saturating(bought[0]) + saturating(bought[1]))) * luck.factor(0.01);
        caused += 600.0 * saturating(bought[0]);
        let details = Details::new().channels(&spend).exposures(&bought[..usize::from(declares_exposure)]);
        rows.add_with(total, Period::Number(period), 0.0, sales, &details).unwrap();
    }
    (rows.build().unwrap(), caused)
}

fn best_guess(budget: f64) -> Request {
    Request::new().budget(budget).policy(Adaptive::new().explore(0.0)).limits(Limits::new().unrestrained())
}

#[test]
fn a_doubled_price_of_exposure_is_not_saturation_and_is_planned_for() {
    let ((steady, _), (dearer, caused)) = (with_price(1.0, true), with_price(2.0, true));
    let video = |history: &History| effects(history, &Request::new()).unwrap().rows.remove(1);
    let [before, after] = [&steady, &dearer].map(video);
    assert_holds(after.contribution, caused);
    assert_near(&[after.contribution.mean / before.contribution.mean], &[1.0], 0.1);
    assert_near(&[after.spend / before.spend], &[1.5], 0.1);

    // At a budget of 300, the true best amounts for video are 150 at the old price and 151 at the new, which buy 75.
    let plan = next_plan(&dearer, &best_guess(300.0)).unwrap();
    assert_near(&spends(&plan), &[149.0, 151.0], 25.0);
    let slope = 600.0 * 200.0 / (100.0 + plan.units[1].spend / 2.0_f64).powi(2) / 2.0;
    assert_near(&[plan.units[1].marginal_return.unwrap() / slope], &[1.0], 0.15);
    let sales = 3000.0 + 600.0 * (saturating(plan.units[0].spend) + saturating(plan.units[1].spend / 2.0));
    assert_near(&[plan.expected_sales().unwrap() / sales], &[1.0], 0.01);
    assert_eq!(named(&plan.remarks, "exposure_price").unwrap(), ["video"]);
}

#[test]
fn a_coming_price_moves_money_to_the_cheaper_channel_and_period() {
    let (history, mut future) = (with_price(1.0, true).0, Future::new());
    future.set_exposure_price(Period::Number(104), None, "video", 8.0);
    let [usual, dear] =
        [Future::new(), future].map(|future| next_plan(&history, &best_guess(200.0).future(future)).unwrap());
    assert!(dear.units[1].spend < 0.75 * usual.units[1].spend, "{:?} {:?}", spends(&dear), spends(&usual));

    let mut future = Future::new();
    future.set_exposure_price(Period::Number(105), None, "video", 8.0);
    let plans = schedule(&history, &best_guess(400.0).future(future), &Horizon::periods(2)).unwrap().plans;
    assert!(plans[1].units[1].spend < 0.75 * plans[0].units[1].spend);
    assert!(plans[1].expected_sales().unwrap() < plans[0].expected_sales().unwrap() - 400.0);

    let mut future = Future::new();
    future.set_exposure_price(Period::Number(104), None, "search", 2.0);
    let error = next_plan(&history, &Request::new().future(future)).unwrap_err().to_string();
    assert!(error.contains("no channel with an exposure"), "{error}");
}

const SIZES: [(&str, f64); 3] = [("East", 0.5), ("North", 0.3), ("West", 0.2)];

/// Television returns 3 and is national; search returns 1 in each region. West opens late.
fn regions(change: impl Fn(&str, &mut [f64; 2])) -> Result<(History, [f64; 2]), allocade::Error> {
    let (mut rows, mut luck, mut television) = (History::builder(), Luck::new(8), [0.0; 2]);
    rows.channels(["tv", "search"]);
    rows.national(["tv"]);
    for period in 0..80 {
        let tv = 100.0 * luck.factor(0.5);
        television[0] += tv;
        for (name, size) in SIZES.into_iter().filter(|(name, _)| *name != "West" || period >= 10) {
            let (search, unit) = (100.0 * luck.factor(0.4), rows.unit(name));
            let (mut spend, caused) = ([tv, size * search], size * 300.0 * saturating(tv));
            change(name, &mut spend);
            television[1] += caused;
            let sales = (size * (2000.0 + 100.0 * saturating(search)) + caused) * luck.factor(0.01);
            rows.add_with(unit, Period::Number(period), 0.0, sales, &Details::new().channels(&spend))?;
        }
    }
    Ok((rows.build()?, television))
}

#[test]
fn a_national_channel_is_counted_once_planned_once_and_felt_everywhere() {
    let (history, [spent, caused]) = regions(|_, _| ()).unwrap();
    let found = effects(&history, &Request::new()).unwrap();
    let tv = Vec::from_iter(found.rows.iter().filter(|row| row.channel.as_deref() == Some("tv")));
    assert_eq!(tv.len(), 1);
    assert_near(&[tv[0].spend], &[spent], 1e-6);
    assert_holds(tv[0].contribution, caused);
    assert!(found.links.is_empty());

    let plan = next_plan(&history, &best_guess(200.0)).unwrap();
    let rows = Vec::from_iter(plan.units.iter().map(|row| (row.unit.as_str(), row.channel.as_deref().unwrap())));
    assert_eq!(rows, [("", "tv"), ("East", "search"), ("North", "search"), ("West", "search")]);
    assert!(plan.units[0].spend > 130.0, "{:?}", spends(&plan));
    let search = 200.0 - plan.units[0].spend;
    let sales = 2000.0 + 300.0 * saturating(plan.units[0].spend) + 100.0 * saturating(search);
    assert_near(&[plan.expected_sales().unwrap() / sales], &[1.0], 0.015);

    let last = history.nation().unwrap().channel_spend(79, 1)
        + history.units().iter().map(|unit| unit.channel_spend(unit.observations().len() - 1, 0)).sum::<f64>();
    assert_near(&[next_plan(&history, &Request::new()).unwrap().budget], &[last], 0.01);
    assert_eq!(Backtest::new().last(1).run(&history, &Request::new()).unwrap().scores.forecasts, 3);
}

#[test]
fn a_national_channel_keeps_its_own_limit_and_lies_outside_the_units_limits() {
    let history = regions(|_, _| ()).unwrap().0;
    let limited =
        |rows: Vec<UnitLimits>| next_plan(&history, &best_guess(200.0).limits(Limits::new().unrestrained().also(rows)));
    let plan = limited(vec![UnitLimits::new("").channel("tv").max(110.0), UnitLimits::new("East").max(20.0)]).unwrap();
    assert_near(&spends(&plan)[..2], &[110.0, 20.0], 1e-9);
    let error = limited(vec![UnitLimits::new("East").channel("tv").max(5.0)]).unwrap_err().to_string();
    assert!(error.contains("national"), "{error}");
}

#[test]
fn a_national_amount_that_differs_between_units_is_refused() {
    let error = regions(|name, spend| spend[0] *= if name == "North" { 0.5 } else { 1.0 }).unwrap_err().to_string();
    assert!(error.contains("\"tv\" is national") && error.contains("North"), "{error}");
}
