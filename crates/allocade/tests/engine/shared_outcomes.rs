//! Levers that share an outcome: channels, links between units, and prices.

use allocade::{Adaptive, History, Limits, Link, Request, UnitLimits, effects, next_plan};

use crate::simulation::{Luck, NAMES, Row, curve, row, simulate, units};
use crate::support::{assert_holds, assert_near, named, spends};

const CHANNELS: [&str; 3] = ["print", "search", "tv"];
/// Each channel's sales at a spend of 100, and the share of its effect that is carried into the next period.
const TRUTHS: [(f64, f64); 3] = [(150.0, 0.0), (900.0, 0.0), (500.0, 0.5)];

/// The spends of two years, and each period's sales. Also what each channel caused in all.
fn one_total(mut spend: impl FnMut(usize, &mut Luck) -> [f64; 3]) -> (Vec<Row>, [f64; 3]) {
    let (mut luck, mut stocks, mut caused) = (Luck::new(3), [100.0; 3], [0.0; 3]);
    let period = |period: usize| {
        let (spend, mut sales) = (spend(period, &mut luck), 4000.0 * (1.0 + 0.1 * (period as f64 / 8.3).sin()));
        for (channel, (size, carry)) in TRUTHS.into_iter().enumerate() {
            stocks[channel] = carry * stocks[channel] + (1.0 - carry) * spend[channel];
            let effect = size * 2.0 * stocks[channel] / (100.0 + stocks[channel]);
            (sales, caused[channel]) = (sales + effect, caused[channel] + effect);
        }
        Row { spend: spend.to_vec(), sales: sales * luck.factor(0.01), ..Row::default() }
    };
    let rows = (0..104).map(period).collect();
    (rows, caused)
}

fn in_flights() -> (Vec<Row>, [f64; 3]) {
    one_total(|period, luck| {
        [100.0 * luck.factor(0.5), 100.0 * luck.factor(0.5), if period / 4 % 3 == 1 { 0.0 } else { 150.0 }]
    })
}

fn history(channels: &[&str], rows: &[Row]) -> History {
    simulate(channels, rows.len(), |period| vec![rows[period].clone()])
}

#[test]
fn one_total_is_split_by_cause_and_money_goes_to_the_better_channel() {
    let (rows, caused) = in_flights();
    let history = history(&CHANNELS, &rows);
    let found = effects(&history, &Request::new()).unwrap();
    found.rows.iter().zip(caused).for_each(|(row, truth)| assert_holds(row.contribution, truth));
    assert_holds(found.total.contribution, caused.iter().sum());
    assert!(found.total.contribution.high < 2.5 * found.total.contribution.low, "{:?}", found.total);
    assert!(found.periods.iter().all(|causes| causes.baseline > 0.0));
    let plan = next_plan(&history, &Request::new().budget(300.0).limits(Limits::new().unrestrained())).unwrap();
    assert!(plan.units[0].spend < 70.0 && plan.units[1].spend > 130.0, "{:?}", spends(&plan));
}

#[test]
fn the_plan_depends_on_neither_threads_nor_currency_nor_the_order_of_columns() {
    let rows = in_flights().0;
    let planned = |threads: usize, channels: &[&str], change: &(dyn Fn(&mut Row) + Sync)| {
        let mut rows = rows.clone();
        rows.iter_mut().for_each(change);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        spends(&pool.install(|| next_plan(&history(channels, &rows), &Request::new())).unwrap())
    };
    let plain = planned(1, &CHANNELS, &|_| ());
    assert_eq!(planned(3, &CHANNELS, &|_| ()), plain);
    assert_eq!(planned(1, &["tv", "search", "print"], &|row| row.spend.reverse()), plain);
    let dearer = planned(1, &CHANNELS, &|row| {
        row.sales *= 1370.0;
        row.spend.iter_mut().for_each(|spend| *spend *= 1370.0);
    });
    assert_near(&Vec::from_iter(dearer.iter().map(|spend| spend / 1370.0)), &plain, 1.0);
}

#[test]
fn channels_that_always_moved_together_are_named_and_tested_apart() {
    let (rows, _) = one_total(|_, luck| {
        let both = 100.0 * luck.factor(0.4);
        [both, both, 100.0 * luck.factor(0.4)]
    });
    let plan = next_plan(&history(&CHANNELS, &rows), &Request::new()).unwrap();
    assert_eq!(named(&plan.remarks, "moved_together").unwrap(), ["print", "search"]);
    assert!((plan.units[0].spend / plan.units[1].spend).ln().abs() > 0.3, "{:?}", spends(&plan));
}

#[test]
fn a_constant_channel_an_empty_one_and_more_levers_than_periods_get_a_plan() {
    let rows = one_total(|_, luck| [0.0, 100.0, 100.0 * luck.factor(0.3)]).0;
    for periods in [1, 2, 104] {
        let plan = next_plan(&history(&CHANNELS, &rows[..periods]), &Request::new().budget(200.0)).unwrap();
        assert_near(&[spends(&plan).iter().sum()], &[200.0], 1e-9);
        assert!(named(&plan.remarks, "cannot_tell").unwrap().contains(&"search".to_owned()));
    }
}

#[test]
fn a_history_past_the_limits_is_refused() {
    let names = Vec::from_iter((0..101).map(|channel| format!("c{channel}")));
    let rows = vec![Row { spend: vec![1.0; 101], sales: 500.0, ..Row::default() }; 3];
    let error = next_plan(&history(&Vec::from_iter(names.iter().map(String::as_str)), &rows), &Request::new());
    assert!(error.unwrap_err().to_string().contains("101 channels, and at most 100"));
}

#[test]
fn instruments_that_strengthen_each_other_are_seen_to() {
    let found = |sales: fn(f64, f64) -> f64| {
        let mut luck = Luck::new(5);
        let history = simulate(&["advertising", "calls"], 40, |_| {
            let row = |_| {
                let spend = vec![100.0 * luck.factor(0.6), 100.0 * luck.factor(0.6)];
                Row {
                    sales: 1000.0 * sales(spend[0] / 100.0, spend[1] / 100.0) * luck.factor(0.02),
                    spend,
                    ..Row::default()
                }
            };
            (0..6).map(row).collect()
        });
        named(&next_plan(&history, &Request::new()).unwrap().remarks, "synergy").is_some()
    };
    assert!(found(|first, second| first.powf(0.35) * second.powf(0.4)));
    assert!(!found(|first, second| 0.3 + 0.35 * (first.sqrt() + second.sqrt())));
}

/// The spend of "a" adds this much to the sales of "b" at 100.
fn linked(size: f64) -> History {
    let mut first = 0.0;
    units(52, |_, unit, luck| {
        let spend = 100.0 * luck.factor(0.35);
        first = if unit == 0 { spend } else { first };
        row(spend, (curve(unit, spend) + f64::from(unit == 1) * size * (first / 100.0_f64).sqrt()) * luck.factor(0.04))
    })
}

#[test]
fn a_halo_is_found_and_funded_and_none_where_there_is_none() {
    let request = Request::new().policy(Adaptive::new().explore(0.0)).limits(Limits::new().unrestrained());
    let searching = request.clone().spillover(true);
    let links = effects(&linked(700.0), &searching).unwrap().links;
    let likely = Vec::from_iter(links.iter().filter(|link| link.chance > 0.5).map(|link| (&*link.from, &*link.to)));
    assert_eq!(likely, [("a", "b")]);
    let [aware, blind] =
        [&searching, &request].map(|request| next_plan(&linked(700.0), request).unwrap().units[0].spend);
    assert!(aware > 2.0 * blind, "{aware} against {blind}");
    let plain = next_plan(&linked(0.0), &searching).unwrap();
    assert!(named(&plain.remarks, "no_links_found").is_some());
    assert_eq!(spends(&plain), spends(&next_plan(&linked(0.0), &request).unwrap()));
}

#[test]
fn a_named_link_may_take_sales_away_and_must_name_known_units() {
    let links = effects(&linked(-300.0), &Request::new().links([Link::new("a", "b")])).unwrap().links;
    assert!(links[0].contribution.high < 0.0, "{links:?}");
    let error = next_plan(&linked(0.0), &Request::new().links([Link::new("a", "z")])).unwrap_err();
    assert!(error.to_string().contains("\"z\""), "{error}");
}

#[test]
fn prices_move_gently_towards_the_best_and_one_that_never_moved_is_tested() {
    let priced = |wobble: f64| {
        units(40, |_, unit, luck| {
            let (spend, price) = (100.0 * luck.factor(0.2), 10.0 * luck.factor(wobble));
            Row { price: Some(price), ..row(spend, curve(unit, spend) * (price / 10.0).powi(-3) * luck.factor(0.03)) }
        })
    };
    // At an elasticity of −3 the best price is 1.5 times the cost: 6 for the first four units, 13.5 for the others.
    let listed =
        (0..8).map(|unit| UnitLimits::new(NAMES[unit]).unit_cost(if unit < 4 { 4.0 } else { 9.0 }).prices(5.0, 20.0));
    let request = Request::new().limits(Limits::new().units(listed));
    for (unit, row) in next_plan(&priced(0.05), &request).unwrap().units.iter().enumerate() {
        let change = row.price.unwrap() / row.last_price.unwrap() - 1.0;
        assert!(change.abs() < 0.051 && (change > 0.02) == (unit >= 4) && change.abs() > 0.02, "{row:?}");
    }
    assert_holds(effects(&priced(0.05), &request).unwrap().prices[0].elasticity, -3.0);
    let untold = next_plan(&priced(0.0), &request).unwrap();
    assert_eq!(named(&untold.remarks, "price_untested").unwrap(), NAMES);
    assert!(untold.units.iter().all(|row| row.price != row.last_price));
}
