//! The lift and its interval.

use allocade::experiment::{Design, Lift, Treatment, Verdict, lift};
use allocade::{Link, Period, Request};
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rand_distr::{Distribution, Poisson};

use crate::market::{Market, has, name};

fn measured(market: &Market, design: &Design) -> Lift {
    lift(&market.history(), &Request::new(), design).unwrap()
}

fn holds(result: &Lift, truth: f64) -> bool {
    result.interval.is_some_and(|(low, high)| (low..=high).contains(&truth))
}

#[test]
fn the_interval_holds_the_truth_nine_times_in_ten_and_finds_a_clear_effect() {
    for (regions, tested, before) in [(20, 5, 40), (20, 1, 40), (5, 2, 40), (20, 5, 8)] {
        let (mut held, mut found) = (0, 0);
        for seed in 0..100 {
            let mut market = Market::new(seed, regions, before + 5);
            let design = market.design(tested, 5);
            let truth = market.lift(&design, 0.15);
            let result = measured(&market, &design);
            held += usize::from(holds(&result, truth));
            found += usize::from(result.verdict() == Verdict::Rose);
        }
        assert!(held >= 86 && found >= 85, "{regions} regions, {tested} tested, {before} before: {held}, {found}");
    }
}

#[test]
fn looking_in_every_period_raises_no_false_alarms() {
    let (mut at_last, mut at_any, mut without_care) = (0, 0, 0);
    for seed in 0..150 {
        let market = Market::new(seed, 12, 46);
        let design = market.design(4, 16).treatment(Treatment::Plan);
        let is_alarm = |periods: usize, end: usize| {
            let mut design = design.clone();
            design.end = Period::Number(end as i64);
            lift(&market.until(periods), &Request::new(), &design).unwrap().verdict() != Verdict::Unclear
        };
        at_last += usize::from(is_alarm(46, 46));
        at_any += usize::from((31..=46).any(|periods| is_alarm(periods, 46)));
        without_care += usize::from((31..=46).any(|periods| is_alarm(periods, periods)));
    }
    assert!(at_any <= 15 && at_any <= at_last + 3, "{at_any} alarms in 150, of which {at_last} at the last look");
    assert!(without_care > 2 * at_any, "taking each look for the last gave only {without_care}");
}

#[test]
fn what_would_have_been_sold_does_not_depend_on_what_was() {
    for seed in 0..20 {
        let mut market = Market::new(seed, 4 + seed as usize, 20);
        let design = market.design(1 + seed as usize / 4, 4);
        let plain = measured(&market, &design);
        let added = market.lift(&design, seed as f64 / 5.0 - 1.0);
        let changed = measured(&market, &design);
        let width = |result: &Lift| result.interval.map(|(low, high)| high - low).unwrap();
        assert!((changed.lift - plain.lift - added).abs() < 1e-6 * plain.counterfactual());
        assert!((width(&changed) / width(&plain) - 1.0).abs() < 1e-6);
    }
}

#[test]
fn sales_with_no_noise_give_the_exact_lift_at_any_scale() {
    for scale in [1e-6, 1.0, 1e20] {
        let mut market = Market::new(0, 6, 16);
        for (period, sales) in market.sales.iter_mut().enumerate() {
            *sales = Vec::from_iter((1..=6).map(|size| scale * f64::from(size) * (period % 4) as f64));
        }
        let design = market.design(2, 4);
        assert_eq!(measured(&market, &design).verdict(), Verdict::Unclear);
        let truth = market.lift(&design, 0.1);
        let result = measured(&market, &design);
        assert!((result.lift / truth - 1.0).abs() < 0.01 && result.verdict() == Verdict::Rose, "{result:?}");
    }
}

#[test]
fn small_counts_do_not_bias_the_lift() {
    let (mut random, mut sums) = (ChaCha8Rng::seed_from_u64(0), (0.0, 0.0));
    for seed in 0..200 {
        let mut market = Market::new(seed, 10, 70);
        market
            .sales
            .iter_mut()
            .flatten()
            .for_each(|sales| *sales = Poisson::new(*sales / 5e3).unwrap().sample(&mut random));
        let result = measured(&market, &market.design(4, 25));
        sums = (sums.0 + result.lift, sums.1 + result.counterfactual());
    }
    assert!((sums.0 / sums.1).abs() < 0.025, "{sums:?}");
}

#[test]
fn a_shock_to_one_control_hardly_moves_the_lift() {
    let mut market = Market::new(1, 20, 45);
    let design = market.design(4, 5);
    let plain = measured(&market, &design);
    market.sales[40..].iter_mut().for_each(|sales| sales[10] *= 3.0);
    assert!((measured(&market, &design).lift - plain.lift).abs() < 0.01 * plain.counterfactual());
}

#[test]
fn switching_off_adding_and_launching_give_the_return_of_the_spend_that_moved() {
    for (before, during) in [(1.0, 0.0), (1.0, 2.0), (0.0, 1.0)] {
        let mut market = Market::new(2, 20, 46);
        let (design, usual) = (market.design(5, 6), market.spend[0].clone());
        for (period, (sales, spend)) in market.sales.iter_mut().zip(&mut market.spend).enumerate() {
            for region in 0..20 {
                spend[region] = usual[region] * if period >= 40 && region < 5 { during } else { before };
                sales[region] += 6.0 * spend[region];
            }
        }
        let (result, moved) = (measured(&market, &design), 6.0 * (during - before) * usual[..5].iter().sum::<f64>());
        let ((low, high), test) = (result.return_interval().unwrap(), result.as_test().unwrap());
        assert!(
            (result.spend.unwrap() - moved).abs() < 1e-6 && 4.0 < low && low < 6.0 && 6.0 < high && high < 8.0,
            "{low} {high}"
        );
        assert!(test.interval.0 > 0.0 && test.spend.is_some_and(|spend| (spend - moved.abs()).abs() < 1e-6));
    }
}

#[test]
fn money_that_went_to_the_controls_counts_as_withheld_from_the_test() {
    let mut market = Market::new(2, 12, 30);
    let (design, usual) = (market.design(3, 4), market.spend[0][..3].iter().sum::<f64>());
    for spend in &mut market.spend[26..] {
        spend.iter_mut().enumerate().for_each(|(region, spend)| *spend *= if region < 3 { 0.0 } else { 1.25 });
    }
    let result = measured(&market, &design);
    assert!((result.spend.unwrap() + 4.0 * 1.25 * usual).abs() < 1e-6 && has(&result.remarks, "controls_moved"));
}

#[test]
fn a_wait_counts_late_effects() {
    let mut market = Market::new(3, 20, 48);
    let mut design = market.design(5, 8);
    let truth = market.lift(&design, 0.2);
    design.end = Period::Number(44);
    assert!(!holds(&measured(&market, &design), truth) && holds(&measured(&market, &design.wait(4)), truth));
}

#[test]
fn an_unclear_uplift_says_when_it_will_be_readable() {
    let mut market = Market::new(4, 20, 60);
    let design = market.design(8, 20).treatment(Treatment::Plan);
    market.lift(&design, 0.05);
    let look = |periods| lift(&market.until(periods), &Request::new(), &design).unwrap();
    let early = look(42);
    assert_eq!((early.verdict(), early.to_come.len()), (Verdict::Unclear, 18));
    assert!(early.readable.is_some_and(|period| period > Period::Number(42) && period <= design.end), "{early:?}");
    assert_eq!((look(60).verdict(), look(60).readable), (Verdict::Rose, None));
    assert!(early.as_test().is_err());
}

#[test]
fn a_comparison_that_cannot_be_trusted_says_so() {
    let mut market = Market::new(5, 12, 40);
    let design = market.design(1, 4).treatment(Treatment::Percent(-100.0));
    let plain = measured(&market, &design);
    assert!(has(&plain.remarks, "design_not_followed") && !has(&plain.remarks, "controls_never_tracked"));

    let links = Request::new().links((1..10).map(|region| Link::new(name(region), name(0))));
    let few = lift(&market.history(), &links, &design).unwrap();
    assert_eq!((few.design.controls.len(), few.verdict()), (2, Verdict::NoInterval));
    assert!(has(&few.remarks, "too_few_controls") && has(&few.remarks, "linked_left_out"));

    market.sales.iter_mut().enumerate().for_each(|(period, sales)| sales[0] = 9000.0 + 2000.0 * (period as f64).cos());
    assert!(has(&measured(&market, &design).remarks, "controls_never_tracked"));
}

#[test]
fn a_missing_row_is_no_fall_in_sales() {
    let mut market = Market::new(6, 12, 40);
    let design = market.design(3, 4);
    let plain = measured(&market, &design);
    [(38, 0), (10, 1), (20, 7), (39, 8)]
        .into_iter()
        .for_each(|(period, region)| market.sales[period][region] = f64::NAN);
    let result = measured(&market, &design);
    assert!((result.lift - plain.lift).abs() < 0.015 * plain.counterfactual());
    assert!(has(&result.remarks, "test_rows_missing") && !result.design.controls.contains(&name(8)));
}

#[test]
fn thousands_of_units_are_pooled() {
    let mut market = Market::new(7, 1500, 14);
    let design = market.design(400, 2);
    let truth = market.lift(&design, 0.02);
    let result = measured(&market, &design);
    assert!(holds(&result, truth) && result.verdict() == Verdict::Rose);
}
