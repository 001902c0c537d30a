//! Spend that does nothing, and what users state about returns.

use allocade::{Adaptive, Basis, History, Limits, Period, Request, UnitLimits, effects, next_plan};

use crate::simulation::{Luck, Row, row, simulate, units};
use crate::support::{assert_holds, assert_near, named, spends};

/// Search causes 900 at a spend of 100, television 450, and print nothing.
fn caused(spend: &[f64]) -> f64 {
    90.0 * spend[1].sqrt() + 45.0 * spend[2].sqrt()
}

fn week(spend: Vec<f64>, luck: &mut Luck) -> Row {
    Row { sales: (4000.0 + caused(&spend)) * luck.factor(0.02), spend, ..Row::default() }
}

fn year(luck: &mut Luck, variation: f64) -> Vec<Row> {
    (0..52).map(|_| week((0..3).map(|_| 100.0 * luck.factor(variation)).collect(), luck)).collect()
}

fn total(rows: &[Row]) -> History {
    simulate(&["print", "search", "tv"], rows.len(), |period| vec![rows[period].clone()])
}

#[test]
fn a_useless_channel_is_never_called_profitable() {
    let mut credited = 0.0;
    for seed in 0..6 {
        let found = effects(&total(&year(&mut Luck::new(seed), 0.5)), &Request::new().sales_are_money(true)).unwrap();
        let (print, search) = (&found.rows[0], &found.rows[1]);
        assert!(print.contribution.low == 0.0, "{print:?}");
        assert!(search.contribution.low > search.spend && search.from_data > 0.5, "{search:?}");
        credited += print.contribution.mean / search.contribution.mean / 6.0;
    }
    assert!(credited < 0.2, "{credited}");
}

#[test]
fn following_the_plans_for_one_total_wins_back_most_of_what_an_even_split_loses() {
    let (best, even) = (caused(&[0.0, 240.0, 60.0]), caused(&[100.0; 3]));
    let lost_in_market = |seed: u64| {
        let (mut luck, mut lost) = (Luck::new(seed), 0.0);
        let mut rows = year(&mut luck, 0.3);
        for _ in 0..10 {
            let split = spends(&next_plan(&total(&rows), &Request::new().budget(300.0)).unwrap());
            lost += (best - caused(&split)) / 10.0;
            rows.push(week(split, &mut luck));
        }
        lost
    };
    let lost = (lost_in_market(1) + lost_in_market(2)) / 2.0;
    assert!(lost < 0.5 * (best - even), "{lost} against {}", best - even);
}

#[test]
fn an_account_whose_spend_does_nothing_is_credited_with_little_and_promised_no_gain() {
    let history = units(52, |_, _, luck| row(100.0 * luck.factor(0.4), 2000.0 * luck.factor(0.05)));
    for request in [Request::new(), Request::new().sales_are_money(true)] {
        let found = effects(&history, &request).unwrap().total;
        assert_holds(found.contribution, 0.0);
        assert!(found.return_on_spend < Some(0.5), "{found:?}");
        let plan = next_plan(&history, &request).unwrap();
        assert!(plan.gain.unwrap().low <= 0.0 && plan.units.iter().all(|unit| unit.basis != Basis::Evidence));
    }
}

#[test]
fn a_stated_return_decides_where_the_data_are_silent_and_is_shown_as_assumed() {
    let steady = [total(&year(&mut Luck::new(7), 0.0)), units(30, |_, _, luck| row(100.0, 5000.0 * luck.factor(0.05)))];
    for history in &steady {
        let found = effects(history, &Request::new().policy(Adaptive::new().returns(4.0, 6.0))).unwrap();
        assert!(found.rows.iter().all(|row| (4.0..6.0).contains(&row.return_on_spend.unwrap())), "{:?}", found.rows);
        assert!(found.total.from_data < 0.25 && named(&found.remarks, "mostly_assumed").is_some(), "{found:?}");
    }
    let own = Request::new().limits(Limits::new().units([UnitLimits::new("c").returns(18.0, 22.0)]));
    let found = effects(&steady[1], &own).unwrap().rows[2].return_on_spend.unwrap();
    assert!((17.0..23.0).contains(&found), "{found}");
}

#[test]
fn clear_data_overrule_a_stated_return() {
    let history = total(&year(&mut Luck::new(7), 0.6));
    let found = effects(&history, &Request::new().policy(Adaptive::new().returns(0.5, 1.5))).unwrap();
    assert!(found.rows[1].return_on_spend > Some(4.0), "{:?}", found.rows[1]);
}

#[test]
fn spend_that_tracked_demand_down_to_closed_days_proves_no_return() {
    let mut luck = Luck::new(4);
    let day = |day: usize| {
        let demand = luck.factor(0.08) * if day % 23 == 11 { 0.15 } else { 1.0 };
        let spend = vec![20.0 * luck.factor(0.3), 20.0 * demand * luck.factor(0.1), 20.0 * demand * luck.factor(0.1)];
        Row { sales: 4000.0 * demand + spend.iter().sum::<f64>(), spend, ..Row::default() }
    };
    let found = effects(&total(&Vec::from_iter((0..300).map(day))), &Request::new().sales_are_money(true)).unwrap();
    found.rows.iter().for_each(|row| assert_holds(row.contribution, row.spend));
}

#[test]
fn a_budget_that_followed_the_season_is_not_credited_in_the_units_that_feel_it_most() {
    let history = units(78, |week, unit, luck| {
        let season = 0.3 * (week as f64 / 6.0).sin();
        let sales = 500.0 * ((0.2 + 0.2 * unit as f64) * season).exp() * luck.factor(0.05);
        row(100.0 * (0.8 * season).exp() * luck.factor(0.06), sales)
    });
    let found = effects(&history, &Request::new().sales_are_money(true)).unwrap();
    assert!(found.rows.iter().all(|unit| unit.contribution.low < 0.2 * unit.spend), "{:?}", found.rows);
}

#[test]
fn many_units_do_not_make_the_unseen_part_of_their_curves_certain() {
    for (power, spread) in [(0.4, 0.0), (0.4, 0.2), (0.7, 0.2)] {
        let (mut luck, mut caused, mut history) = (Luck::new(3), 0.0, History::builder());
        let sizes = Vec::from_iter((0..100).map(|_| 200.0 * luck.factor(spread)));
        for week in 0..80 {
            let spends = Vec::from_iter(sizes.iter().map(|_| luck.factor(0.2)));
            let mean = spends.iter().sum::<f64>() / 100.0;
            for (unit, (spend, size)) in spends.iter().zip(&sizes).enumerate() {
                let own = size * (spend / mean).powf(power);
                let sales = (500.0 - size + own) * luck.factor(0.05);
                history.record(Period::Number(week), &unit.to_string(), 100.0 * spend / mean, sales).unwrap();
                caused += own;
            }
        }
        let total =
            effects(&history.build().unwrap(), &Request::new().sales_are_money(true)).unwrap().total.contribution;
        assert_holds(total, caused);
        assert!(total.low > 0.5 * caused, "{total:?}");
    }
}

#[test]
fn straight_returns_in_many_units_are_not_taken_for_demand() {
    let (mut rows, mut luck) = (History::builder(), Luck::new(6));
    for (period, unit) in (0..300).flat_map(|period| (0..100).map(move |unit| (period, unit))) {
        let spend = 50.0 * luck.factor(0.3);
        rows.record(Period::Number(period), &format!("u{unit}"), spend, 1000.0 * luck.factor(0.04) + 3.0 * spend)
            .unwrap();
    }
    let found = effects(&rows.build().unwrap(), &Request::new().sales_are_money(true)).unwrap();
    assert_near(&[found.total.marginal_return.unwrap(), found.total.return_on_spend.unwrap()], &[3.0, 3.0], 0.6);
    assert_eq!(named(&found.remarks, "spend_follows_demand"), None);
}

#[test]
fn links_under_a_fixed_total_cause_no_more_than_all_sales() {
    let mut luck = Luck::new(2);
    let history = simulate(&[], 45, |_| {
        let wishes = Vec::from_iter((1..=8).map(|size| f64::from(size * size) * luck.factor(0.25)));
        let spends = Vec::from_iter(wishes.iter().map(|wish| 800.0 * wish / wishes.iter().sum::<f64>()));
        let fed = |unit: usize| if unit >= 6 { (spends[unit - 6] / 10.0).powf(0.3) } else { 1.0 };
        Vec::from_iter(
            (0..8).map(|unit| row(spends[unit], 100.0 * spends[unit].powf(0.3) * fed(unit) * luck.factor(0.08))),
        )
    });
    let found = effects(&history, &Request::new().spillover(true)).unwrap();
    let sales: f64 = found.periods.iter().map(|causes| causes.sales).sum();
    let caused = found.total.contribution;
    assert!(0.0 < caused.low && caused.high < 1.1 * sales, "{caused:?} of {sales}");
    assert!(found.links.iter().any(|link| (link.from.as_str(), link.to.as_str()) == ("a", "g")), "{:?}", found.links);
}
