//! The best split for known curves, against brute force.

use allocade::{Curve, GroupLimits, Limits, Plan, UnitLimits, optimize};
use proptest::prelude::*;

use crate::support::{assert_near, says, seeded, spends};

const BUDGET: usize = 24;

fn curve() -> impl Strategy<Value = Curve> {
    prop_oneof![
        1 => (1.0..20.0, 0.1..1.3).prop_map(|(a, b)| Curve::multiplicative(a / b / b, b).unwrap()),
        1 => (20.0..200.0, 0.02..0.8).prop_map(|(top, h)| Curve::exponential(top, h).unwrap()),
        4 => (20.0..200.0, 0.5..6.0, 1.0..20.0_f64).prop_map(|(top, phi, half)| Curve::adbudg(top, phi, half.powf(phi)).unwrap()),
    ]
}

fn named(curves: &[Curve]) -> Vec<(String, Curve)> {
    curves.iter().enumerate().map(|(index, &curve)| (format!("{index:03}"), curve)).collect()
}

fn total(plan: &Plan) -> f64 {
    plan.units.iter().filter_map(|unit| unit.expected_sales).sum()
}

/// Every way to split the budget over four units in this many parts.
fn splits(parts: usize) -> impl Iterator<Item = [f64; 4]> {
    let amounts = (0..=parts).flat_map(move |a| {
        (0..=parts - a).flat_map(move |b| (0..=parts - a - b).map(move |c| [a, b, c, parts - a - b - c]))
    });
    amounts.map(move |split| split.map(|part| (part * BUDGET) as f64 / parts as f64))
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn whole_steps_match_brute_force_under_limits(
        mut curves in prop::array::uniform4(curve()), has_twins: bool,
        min in 0.0..5.0, max in 3.0..30.0, group_min in 0.0..12.0, group_max in 13.0..26.0, margin in 0.0..3.0,
    ) {
        if has_twins {
            curves[3] = curves[2];
        }
        let units = [
            UnitLimits::new("000").min(min).group("g").margin(margin),
            UnitLimits::new("001").max(max).group("g"),
            UnitLimits::new("002"),
            UnitLimits::new("003"),
        ];
        let limits = Limits::new().units(units).groups([GroupLimits::new("g").min(group_min).max(group_max)]).step(1.0);
        let value = |x: &[f64]| margin * curves[0].sales(x[0]) + (1..4).map(|i| curves[i].sales(x[i])).sum::<f64>();
        let is_allowed = |x: &[f64]| x[0] >= min && x[1] <= max && (group_min..=group_max).contains(&(x[0] + x[1]));
        let best = splits(BUDGET).filter(|x| is_allowed(x)).map(|x| value(&x)).fold(0.0, f64::max);
        let ours = spends(&optimize(&named(&curves), BUDGET as f64, &limits).unwrap());
        prop_assert!(is_allowed(&ours));
        assert_near(&[value(&ours)], &[best], 1e-9 * best);
    }

    #[test]
    fn fine_steps_are_at_least_as_good_as_any_split_on_a_grid(curves in prop::array::uniform4(curve())) {
        let best = splits(40).map(|x| (0..4).map(|i| curves[i].sales(x[i])).sum::<f64>()).fold(0.0, f64::max);
        let plan = optimize(&named(&curves), BUDGET as f64, &Limits::new().step(1e-6)).unwrap();
        prop_assert!(total(&plan) >= best * (1.0 - 1e-10) && plan.warnings.is_empty());
    }

    #[test]
    fn the_marginal_return_is_the_slope(curve in curve(), spend in 0.5..30.0) {
        let slope = (curve.sales(spend + 1e-5) - curve.sales(spend - 1e-5)) / 2e-5;
        assert_near(&[curve.marginal_return(spend), curve.elasticity(spend)], &[slope, slope * spend / curve.sales(spend)], 1e-5);
    }
}

#[test]
fn many_equal_s_curves_get_a_few_equal_amounts() {
    let curve = Curve::adbudg(100.0, 3.0, 1000.0).unwrap();
    let plan = optimize(&named(&[curve; 60]), 220.0, &Limits::new().step(1e-4)).unwrap();
    let best = (1..=60).map(|funded| f64::from(funded) * curve.sales(220.0 / f64::from(funded))).fold(0.0, f64::max);
    assert_near(&[total(&plan)], &[best], 1e-6);
    assert!(plan.warnings.is_empty(), "{:?}", plan.warnings);
}

#[test]
fn a_binding_limit_comes_with_its_cost() {
    let curves = named(&[Curve::multiplicative(1.0, 0.5).unwrap(); 2]);
    let plan = optimize(&curves, 50.0, &Limits::new().units([UnitLimits::new("000").max(1.0), UnitLimits::new("001")]))
        .unwrap();
    assert_near(&[plan.binding[0].cost.unwrap()], &[(5.0 + 5.0) - (1.0 + 7.0)], 1e-9);
}

#[test]
fn curves_and_units_must_match() {
    let curves = named(&[Curve::exponential(9.0, 0.1).unwrap(); 2]);
    let missing = optimize(&curves, 5.0, &Limits::new().units([UnitLimits::new("other")]));
    assert!(missing.unwrap_err().to_string().contains("\"other\" has no curve"));
    let fewer = optimize(&curves, 5.0, &Limits::new().units([UnitLimits::new("000")])).unwrap();
    assert!(says(&fewer.notes, &["Not planned", "\"001\""]));
    assert!(optimize(&[curves[0].clone(), curves[0].clone()], 5.0, &Limits::new()).is_err());
    assert!(Curve::adbudg(1.0, 0.0, 1.0).is_err() && Curve::multiplicative(f64::NAN, 0.5).is_err());
}
