//! Plans and schedules that carry a design out.

use allocade::experiment::{Design, Treatment};
use allocade::{
    GroupLimits, Horizon, Limits, Period, Plan, Policy, Request, UnitLimits, next_plan, next_split, schedule,
};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::market::{Market, has, name};

/// Twenty periods, and a test of the first three of eight regions in the next four.
fn case(treatment: Treatment) -> (Market, Design, Vec<f64>) {
    let market = Market::new(0, 8, 26);
    let (mut design, usual) = (market.design(3, 6).treatment(treatment), market.spend[0].clone());
    design.end = Period::Number(24);
    (market, design, usual)
}

fn amounts(plan: &Plan) -> Vec<f64> {
    plan.units.iter().map(|row| row.spend).collect()
}

#[test]
fn a_change_is_made_once_held_to_the_end_and_then_undone() {
    for (percent, wait) in [(-100.0, 0), (50.0, 1)] {
        let (mut market, design, usual) = case(Treatment::Percent(percent));
        let request = Request::new().design(design.wait(wait));
        let changed =
            Vec::from_iter((0..8).map(|region| usual[region] * if region < 3 { 1.0 + percent / 100.0 } else { 1.0 }));
        for period in 20..24 {
            market.spend[period] = amounts(&next_plan(&market.until(period), &request).unwrap());
            assert_eq!(market.spend[period], changed);
        }
        let after = amounts(&next_plan(&market.until(24), &request).unwrap());
        assert!((after.iter().sum::<f64>() - usual.iter().sum::<f64>()).abs() < 1e-6);
        let reach = if wait > 0 { 0.0 } else { 0.5 + 1e-9 };
        assert!(after.iter().zip(&usual).all(|(after, usual)| (after / usual - 1.0).abs() <= reach), "{after:?}");
    }
}

#[test]
fn under_plans_the_controls_keep_their_split_and_each_group_its_money() {
    let (market, design, usual) = case(Treatment::Plan);
    for policy in [Policy::default(), Policy::Equal] {
        let request = Request::new().design(design.clone()).policy(policy).budget(1.2 * usual.iter().sum::<f64>());
        let split = next_split(&market.until(20), &request).unwrap();
        assert!((3..8).all(|region| (split[region] - 1.2 * usual[region]).abs() < 0.011), "{split:?}");
        assert!((0..3).map(|region| split[region] - 1.2 * usual[region]).sum::<f64>().abs() < 0.05);
        assert!((0..3).any(|region| (split[region] - 1.2 * usual[region]).abs() > 1.0));
    }
}

#[test]
fn the_budget_and_the_limits_hold_whatever_the_design_asks() {
    let (mut random, mut made) = (ChaCha8Rng::seed_from_u64(0), 0);
    for _ in 0..300 {
        let treatments =
            [Treatment::Percent(-100.0), Treatment::Percent(random.random_range(-90.0..300.0)), Treatment::Plan];
        let (market, design, usual) = case(treatments[random.random_range(0..3)]);
        let budget = 10.0 * (usual.iter().sum::<f64>() * random.random_range(0.07..0.13)).round();
        let rows = Vec::from_iter((0..8).map(|region| {
            let [min, max] = [0.0..0.6, 1.0..2.5].map(|range| usual[region] * random.random_range(range));
            UnitLimits::new(name(region))
                .min(if random.random_bool(0.3) { min } else { 0.0 })
                .max(max)
                .group(["even", "odd"][region % 2])
        }));
        let mut limits =
            Limits::new().units(rows.clone()).groups([GroupLimits::new("odd").max(0.6 * budget)]).step(10.0);
        limits.max_change = random.random_bool(0.3).then_some(40.0);
        let request = Request::new().policy(Policy::Equal).budget(budget).limits(limits.clone());
        let [free, kept] =
            [request.clone(), request.design(design)].map(|request| next_split(&market.until(20), &request));
        assert_eq!(free.is_ok(), kept.is_ok(), "{kept:?}");
        let Ok(split) = kept else { continue };
        made += 1;
        assert_eq!(split.iter().sum::<f64>(), budget);
        assert!(split.iter().skip(1).step_by(2).sum::<f64>() <= 0.6 * budget);
        for ((amount, row), usual) in split.iter().zip(&rows).zip(&usual) {
            assert!(row.min <= Some(*amount) && Some(*amount) <= row.max);
            assert!(limits.max_change.is_none() || (amount / usual - 1.0).abs() <= 0.4 + 1e-9);
        }
    }
    assert!(made > 150);
}

#[test]
fn what_weakens_the_experiment_is_pointed_out() {
    let (market, design, usual) = case(Treatment::Percent(-100.0));
    let remarks = |request: Request| next_plan(&market.until(20), &request.design(design.clone())).unwrap().remarks;
    assert!(remarks(Request::new()).iter().all(|remark| remark.level == allocade::Level::Note));
    assert!(has(&remarks(Request::new().budget(usual.iter().sum())), "controls_moved"));
    let limited = remarks(Request::new().limits(Limits::new().also([UnitLimits::new(name(1)).min(50.0)])));
    assert!(limited.iter().any(|remark| remark.code == "experiment_limited" && remark.units == [name(1)]));
}

#[test]
fn a_schedule_keeps_to_the_design_in_its_periods_only() {
    let (market, design, usual) = case(Treatment::Percent(-100.0));
    let own = 4.0 * usual[3..].iter().sum::<f64>() + 4.0 * usual.iter().sum::<f64>();
    for total in [own, own + 1000.01] {
        let made =
            schedule(&market.until(18), &Request::new().design(design.clone()).budget(total), &Horizon::periods(8))
                .unwrap();
        assert!((made.plans.iter().flat_map(amounts).sum::<f64>() - total).abs() < 1e-6);
        for (place, split) in made.plans.iter().map(amounts).enumerate() {
            let is_running = (2..6).contains(&place);
            assert!(split[..3].iter().all(|&amount| (amount == 0.0) == is_running), "{place}: {split:?}");
            assert!(!is_running || (3..8).all(|region| (split[region] - usual[region] * total / own).abs() < 0.05));
        }
    }
}
