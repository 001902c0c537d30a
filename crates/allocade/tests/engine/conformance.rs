//! What holds for every policy.

use allocade::{Adaptive, History, Limits, Plan, Policy, Request, UnitLimits, next_plan, next_split};
use proptest::prelude::*;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::random_cases::Case;
use crate::support::{all_policies, assert_near, history, plan, says, seeded, spends};

#[track_caller]
fn assert_finite(plan: &Plan) {
    for unit in &plan.units {
        let figures = [unit.expected_sales, unit.sales_low, unit.sales_high, unit.marginal_return, unit.elasticity];
        assert!(unit.spend >= 0.0 && figures.iter().flatten().all(|x| x.is_finite()), "{}: {unit:?}", plan.policy);
        assert!(!unit.reason.is_empty());
        if let (Some(low), Some(mean), Some(high)) = (unit.sales_low, unit.expected_sales, unit.sales_high) {
            assert!(low <= mean && mean <= high, "{unit:?}");
        }
    }
    assert!(plan.gain.is_none_or(|gain| gain.low <= gain.mean && gain.mean <= gain.high && gain.high.is_finite()));
    assert!(plan.binding.iter().filter_map(|limit| limit.cost).all(|cost| cost.is_finite() && cost >= 0.0));
    assert!(!plan.stage.is_empty());
    assert!(!plan.notes.iter().chain(&plan.warnings).any(|text| text.contains("NaN") || text.contains("inf%")));
}

#[track_caller]
fn assert_keeps_limits(plan: &Plan, case: &Case) {
    let (limits, step) = (&case.limits, case.limits.step.unwrap());
    let within = |amount: f64, min: Option<f64>, max: Option<f64>| {
        min.is_none_or(|min| amount >= min - 1e-9) && max.is_none_or(|max| amount <= max + 1e-9)
    };
    let listed = |name: &str| limits.units.iter().flatten().find(|unit| unit.name == name);
    let mut steps = 0.0;
    for unit in &plan.units {
        assert!((unit.spend / step - (unit.spend / step).round()).abs() < 1e-6, "{unit:?}");
        steps += (unit.spend / step).round();
        assert!(listed(&unit.unit).is_none_or(|own| within(unit.spend, own.min, own.max)), "{unit:?}");
        if let Some((last, percent)) = unit.last_spend.zip(limits.max_change) {
            assert!((unit.spend - last).abs() <= last * percent / 100.0 + 1e-9, "{unit:?}");
        }
    }
    assert_eq!(steps, (case.budget / step).round(), "{}", plan.policy);
    for group in &limits.groups {
        let members = plan.units.iter().filter(|unit| listed(&unit.unit).unwrap().group.as_ref() == Some(&group.name));
        assert!(within(members.map(|unit| unit.spend).sum(), group.min, group.max), "{}: {group:?}", plan.policy);
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn amounts_add_up_and_keep_every_limit(seed: u64) {
        let case = Case::new(seed);
        let lopsided = Policy::custom("lopsided", |history| Ok((0..history.units().len()).map(|i| (i % 2) as f64).collect()));
        for policy in all_policies().chain([lopsided]) {
            let (history, request) = (case.history(), case.request(policy));
            let plan = next_plan(&history, &request).unwrap();
            assert_keeps_limits(&plan, &case);
            assert_finite(&plan);
            assert_eq!(next_split(&history, &request).unwrap(), spends(&plan));
        }
    }

    #[test]
    fn the_order_of_rows_and_limits_does_not_matter(seed: u64) {
        let (case, rng) = (Case::new(seed), &mut ChaCha8Rng::seed_from_u64(seed));
        let mut shuffled = case.clone();
        shuffled.rows.shuffle(rng);
        shuffled.limits.groups.reverse();
        shuffled.limits.units.iter_mut().for_each(|units| units.shuffle(rng));
        for policy in all_policies() {
            let expected = next_plan(&case.history(), &case.request(policy.clone()));
            assert_eq!(next_plan(&shuffled.history(), &shuffled.request(policy)), expected);
        }
    }

    #[test]
    fn the_currency_does_not_matter(seed: u64) {
        let case = Case::new(seed);
        for policy in all_policies() {
            let split = |case: &Case| next_split(&case.history(), &case.request(policy.clone())).unwrap();
            let expected = split(&case);
            for (money, outcome) in [(1e-3, 1e-3), (1e12, 1e12), (1e12, 1.0), (0.37, 1e7)] {
                let actual: Vec<f64> = split(&case.scaled(money, outcome)).iter().map(|spend| spend / money).collect();
                // A tie for the last step may fall either way.
                let is_near = |(a, e): (&f64, &f64)| (a - e).abs() <= 1.001 * case.limits.step.unwrap();
prop_assert!(actual.iter().zip(&expected).all(is_near), "{} at {money}: {actual:?}, not {expected:?}", policy.name());
            }
        }
    }

    #[test]
    fn the_best_guess_is_never_expected_to_lose_to_a_feasible_current_split(seed: u64) {
        let case = Case::new(seed);
        let request = case.request(Adaptive::new().explore(0.0).into());
        let (plan, model) = allocade::next_plan_with_model(&case.history(), &request).unwrap();
        if case.limits.units.is_some() {
            let sales: f64 = plan.units.iter().filter_map(|unit| unit.expected_sales).sum();
            let current: Vec<f64> = plan.units.iter().map(|unit| unit.last_spend.unwrap_or(0.0)).collect();
            let gain = plan.gain.unwrap_or_else(|| model.gain(&current, &spends(&plan)));
            prop_assert!(gain.mean >= -1e-6 * sales, "{gain:?}");
        }
    }
}

fn ordinary() -> Vec<(f64, f64)> {
    (0..14).map(|period| 80.0 + 7.0 * f64::from(period % 5)).map(|spend| (spend, 40.0 * spend.sqrt())).collect()
}

#[test]
fn awkward_units_get_a_sensible_amount_and_a_note() {
    let cases = [
        ("Never had any spend", (0.0, 0.0)),
        ("Never had any spend", (0.0, 350.0)),
        ("No sales so far", (90.0, 0.0)),
        ("Spend never varied", (90.0, 380.0)),
    ];
    for periods in [2, 14] {
        for (note, observation) in cases {
            let (ordinary, odd) = (&ordinary()[..periods], &vec![observation; periods]);
            let history = history(&[("a", ordinary), ("b", ordinary), ("odd", odd)]);
            for policy in all_policies() {
                let plan = plan(&history, policy, 270.0);
                assert_finite(&plan);
                assert!(says(&plan.notes, &[note, "\"odd\""]), "{:?}", plan.notes);
                assert!(
                    plan.units[2].spend <= 170.0 && plan.units[0].spend >= 30.0,
                    "{}: {:?}",
                    plan.policy,
                    spends(&plan)
                );
            }
        }
    }
}

#[test]
fn one_period_one_unit_and_no_history_get_a_plan_and_a_note() {
    for policy in all_policies() {
        let one_period = plan(&history(&[("a", &[(50.0, 300.0)]), ("b", &[(50.0, 200.0)])]), policy.clone(), 100.0);
        assert_finite(&one_period);
        assert!(says(&one_period.notes, &["One period"]) && one_period.units.iter().all(|unit| unit.spend >= 15.0));

        let one_unit = plan(&history(&[("a", &ordinary())]), policy.clone(), 100.0);
        assert_finite(&one_unit);
        assert!(says(&one_unit.notes, &["one unit"]) && spends(&one_unit) == [100.0]);

        let new_market = Limits::new().units(["c", "a", "b"].map(UnitLimits::new));
        let first =
            next_plan(&History::default(), &Request::new().policy(policy).budget(100.0).limits(new_market)).unwrap();
        assert_eq!(spends(&first), [33.34, 33.33, 33.33]);
        assert!(says(&first.notes, &["no history"]) && first.units[0].expected_sales.is_none());
    }
}

#[test]
fn a_history_of_nothing_but_zeros_gets_an_equal_split() {
    for observation in [(0.0, 0.0), (50.0, 0.0)] {
        let history = history(&[("a", &[observation; 12]), ("b", &[observation; 12])]);
        for policy in all_policies() {
            let plan = plan(&history, policy, 100.0);
            assert_finite(&plan);
            assert_eq!(spends(&plan), [50.0, 50.0], "{}", plan.policy);
        }
    }
}

#[test]
fn extreme_values_give_a_plan() {
    let wild: Vec<(f64, f64)> =
        (0..15).map(|k| (10_f64.powi(k * 4 - 28), 10_f64.powi(29 - k * 7 % 58) * f64::from(k % 3 - 1))).collect();
    let history =
        history(&[("a", &ordinary()), ("tiny", &[(1e-29, 1e30); 15]), ("vast", &[(1e30, 1e-29); 15]), ("wild", &wild)]);
    for budget in [0.0, 0.01, 1e3, 1e30] {
        for policy in all_policies() {
            let plan = plan(&history, policy, budget);
            assert_finite(&plan);
            assert_near(&[spends(&plan).iter().sum()], &[budget], 1e-14 * budget);
        }
    }
}

#[test]
fn closed_units_are_named_and_new_ones_get_a_start() {
    let history = history(&[("a", &ordinary()), ("b", &ordinary()), ("closed", &ordinary()[..9])]);
    for policy in all_policies() {
        let without = plan(&history, policy.clone(), 300.0);
        assert!(without.units.len() == 2 && says(&without.notes, &["Not planned", "\"closed\""]));

        let limits = Limits::new().units(["new", "a", "b"].map(UnitLimits::new));
        let with = next_plan(&history, &Request::new().policy(policy).budget(300.0).limits(limits)).unwrap();
        assert!((30.0..=180.0).contains(&with.units[2].spend), "{}: {:?}", with.policy, spends(&with));
        assert!(with.units[2].last_spend.is_none() && says(&with.notes, &["New", "\"new\""]));
    }
}

#[test]
fn a_higher_margin_draws_money() {
    let history = history(&[("a", &ordinary()), ("b", &ordinary())]);
    let limits = Limits::new().units([UnitLimits::new("a").margin(0.2), UnitLimits::new("b").margin(0.5)]);
    for policy in all_policies().filter(|policy| !matches!(policy, Policy::Equal | Policy::Hold)) {
        let plan = next_plan(&history, &Request::new().policy(policy).budget(200.0).limits(limits.clone())).unwrap();
        assert!(plan.units[1].spend > 1.5 * plan.units[0].spend, "{}: {:?}", plan.policy, spends(&plan));
    }
}

#[test]
fn a_custom_policy_sees_the_budget_and_the_limits_of_the_planned_units() {
    let room = Policy::custom_with_context("room", |context| {
        Ok(context.units.iter().map(|unit| unit.max.min(context.budget) - unit.min).collect())
    });
    let limits = Limits::new().units([UnitLimits::new("a").max(40.0), UnitLimits::new("new").min(0.0)]);
    let history = crate::support::history(&[("a", &[(1.0, 1.0)]), ("dropped", &[(1.0, 1.0)])]);
    let plan = next_plan(&history, &Request::new().policy(room).budget(60.0).limits(limits)).unwrap();
    assert_eq!(crate::support::spends(&plan), [24.0, 36.0]);
}
