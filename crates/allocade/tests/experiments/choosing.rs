//! The choice of test units.

use std::collections::BTreeSet;

use allocade::experiment::{Brief, Designed, Treatment, Verdict, design, lift};
use allocade::{Details, History, Link, Period, Request};

use crate::market::{Market, has, name};

fn designed(market: &Market, request: &Request, brief: &Brief) -> Designed {
    design(&market.history(), request, brief).unwrap()
}

#[test]
fn a_design_beats_chance_and_keeps_its_promise() {
    let (mut errors, mut alarms, mut found) = ([0.0; 2], 0, 0);
    for seed in 0..100 {
        let mut market = Market::new(seed, 24, 56).without_spend();
        let chosen = design(&market.until(52), &Request::new().seed(seed), &Brief::new(4)).unwrap();
        assert!((chosen.prospect.share - 0.25).abs() <= 0.025 + 1e-9);
        let results =
            [&chosen.design, &market.design(6, 4)].map(|own| lift(&market.history(), &Request::new(), own).unwrap());
        errors = [0, 1].map(|own| errors[own] + results[own].share(results[own].lift).unwrap().powi(2));
        alarms += usize::from(results[0].verdict() != Verdict::Unclear);
        market.lift(&chosen.design, chosen.prospect.detectable);
        found +=
            usize::from(lift(&market.history(), &Request::new(), &chosen.design).unwrap().verdict() == Verdict::Rose);
    }
    assert!(errors[0] < 0.75 * errors[1] && alarms <= 14 && (72..=95).contains(&found), "{errors:?} {alarms} {found}");
}

#[test]
fn the_seed_picks_among_designs_that_keep_every_wish() {
    let (market, mut brief) = (Market::new(1, 24, 40).without_spend(), Brief::new(4));
    (brief.required, brief.barred, brief.excluded) = (vec![name(3)], (4..10).map(name).collect(), vec![name(0)]);
    let of_seed = |seed| designed(&market, &Request::new().seed(seed), &brief).design;
    for own in (0..8).map(of_seed) {
        assert!(own.test.contains(&name(3)) && brief.barred.iter().all(|unit| own.controls.contains(unit)));
        assert_eq!(
            (own.test.len() + own.controls.len(), own.start, own.end),
            (23, Period::Number(41), Period::Number(44))
        );
    }
    assert_eq!(of_seed(5), of_seed(5));
    assert!(BTreeSet::from_iter((0..8).map(|seed| of_seed(seed).test)).len() > 2);
}

#[test]
fn linked_units_are_never_set_against_each_other() {
    let market = Market::new(2, 24, 40).without_spend();
    // Pairs go into an arm together. One chain of all cannot, so it needs units that are in neither.
    for (stride, all_take_part) in [(2, true), (1, false)] {
        let links = Vec::from_iter((0..23).step_by(stride).map(|region| Link::new(name(region), name(region + 1))));
        for seed in 0..4 {
            let own = designed(&market, &Request::new().seed(seed).links(links.clone()), &Brief::new(4)).design;
            let opposes = |a, b| own.test.contains(a) && own.controls.contains(b);
            assert!(links.iter().all(|link| !opposes(&link.from, &link.to) && !opposes(&link.to, &link.from)));
            assert_eq!(own.test.len() + own.controls.len() == 24, all_take_part);
        }
    }
}

#[test]
fn the_cost_is_that_of_the_usual_spend_and_a_hopeless_test_is_called_so() {
    let (market, mut brief) = (Market::new(3, 16, 40), Brief::new(4));
    brief.treatment = Some(Treatment::Percent(50.0));
    let believing = |low, high| Request::new().policy(allocade::Adaptive::new().returns(low, high));
    let strong = designed(&market, &believing(7.0, 9.0), &brief);
    let usual: f64 = (0..16)
        .filter(|&region| strong.design.test.contains(&name(region)))
        .map(|region| market.spend[0][region])
        .sum();
    assert!((strong.prospect.spend.unwrap() - 0.5 * 4.0 * usual).abs() < 1e-6);
    assert!(
        strong.alternatives.len() == 9
            && strong.prospect.needed_spend.is_some()
            && !has(&strong.remarks, "no_affordable_test")
    );
    assert!(has(&designed(&market, &believing(0.001, 0.01), &brief).remarks, "no_affordable_test"));
    brief.test_budget = Some(10.0);
    assert!(has(&designed(&market, &believing(7.0, 9.0), &brief).remarks, "no_affordable_test"));
}

#[test]
fn the_channel_with_the_most_money_in_doubt_is_most_worth_testing() {
    let (market, mut rows) = (Market::new(4, 6, 24), History::builder());
    rows.channels(["large", "small"]);
    for (period, sales) in (1..).zip(&market.sales) {
        for (region, (&sales, &spend)) in sales.iter().zip(&market.spend[0]).enumerate() {
            let unit = rows.unit(&name(region));
            rows.add_with(unit, Period::Number(period), 0.0, sales, &Details::new().channels(&[spend, spend / 20.0]))
                .unwrap();
        }
    }
    let channels =
        design(&rows.build().unwrap(), &Request::new().sales_are_money(true), &Brief::new(4)).unwrap().channels;
    assert_eq!(Vec::from_iter(channels.iter().map(|one| one.channel.as_str())), ["large", "small"]);
}
