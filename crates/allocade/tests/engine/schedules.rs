//! One total over several periods, and the what-if questions about a goal or a proposed split.

use allocade::{
    Future, Goal, Horizon, Limits, Model, Period, Proposal, Reach, Request, Schedule, UnitLimits, WhatIf, schedule,
};

use crate::simulation::{NAMES, Row, curve, row, units, varied};
use crate::support::{assert_holds, assert_near, named, policy, spends};

fn totals(schedule: &Schedule) -> Vec<f64> {
    schedule.plans.iter().map(|plan| spends(plan).iter().sum()).collect()
}

#[test]
fn a_total_is_spent_exactly_and_within_the_limits_of_every_period() {
    let limits = Limits::new()
        .also([UnitLimits::new("a").min(80.0), UnitLimits::new("h").max(130.0)])
        .max_change(30.0)
        .step(5.0);
    let found = schedule(&varied(30), &Request::new().budget(3335.0).limits(limits), &Horizon::periods(4)).unwrap();
    assert_eq!((found.plans.len(), totals(&found).iter().sum::<f64>()), (4, 3335.0));
    for plan in &found.plans {
        assert!(plan.units[0].spend >= 80.0 && plan.units[7].spend <= 130.0);
        let is_allowed = |row: &allocade::UnitPlan| {
            row.spend % 5.0 == 0.0 && (row.spend / row.last_spend.unwrap() - 1.0).abs() <= 0.3 + 1e-9
        };
        assert!(plan.units.iter().all(is_allowed), "{plan:?}");
    }
}

#[test]
fn money_goes_to_the_period_of_a_coming_event() {
    let history = units(52, |period, unit, luck| {
        let (spend, is_on) = (100.0 * luck.factor(0.3), period % 7 == 3);
        Row {
            promotion: Some(is_on),
            ..row(spend, curve(unit, spend) * (1.0 + 0.6 * f64::from(is_on)) * luck.factor(0.04))
        }
    });
    let mut future = Future::new();
    future.set(Period::Number(55), None, "promotion", 1.0);
    let request = Request::new().budget(3200.0).future(future).limits(Limits::new().unrestrained());
    let found = schedule(&history, &request, &Horizon::periods(4)).unwrap();
    let totals = totals(&found);
    assert!(totals[2] > 1.4 * totals[1] && totals[2] > 1.4 * totals[3], "{totals:?}");
    assert!(found.gain.unwrap().low > 0.0);
}

#[test]
fn what_was_spent_so_far_is_taken_off_and_an_overspent_total_leaves_nothing() {
    let history = units(12, |_, unit, luck| row(100.0, curve(unit, 100.0) * luck.factor(0.04)));
    let horizon = Horizon::until(Period::Number(14)).since(Period::Number(11));
    let found = schedule(&history, &Request::new().budget(3000.0), &horizon).unwrap();
    let pacing = found.pacing.unwrap();
    assert_near(
        &[pacing.spent, pacing.even, found.left, totals(&found).iter().sum()],
        &[1600.0, 1500.0, 1400.0, 1400.0],
        1e-6,
    );
    assert!(named(&found.remarks, "pace").is_some());
    assert_eq!(totals(&schedule(&history, &Request::new().budget(1000.0), &horizon).unwrap()), [0.0; 2]);
}

#[test]
fn a_schedule_that_cannot_be_made_says_why() {
    let refusal = |request: Request, horizon| schedule(&varied(12), &request, &horizon).unwrap_err().to_string();
    assert!(refusal(Request::new(), Horizon::periods(2)).contains("total"));
    assert!(refusal(Request::new().budget(900.0).policy(policy("hold")), Horizon::periods(2)).contains("adaptive"));
    assert!(refusal(Request::new().budget(900.0), Horizon::until(Period::Number(3))).contains('3'));
}

#[test]
fn a_goal_for_sales_or_for_their_cost_is_met_by_its_budget() {
    let (history, request) = (varied(40), Request::new());
    let model = Model::learn(&history, &request).unwrap();
    let what_if = WhatIf::new(&model, &history, &request).unwrap();
    let [sales, cost] = [Goal::Sales(9000.0), Goal::CostPerOutcome(0.11)].map(|goal| what_if.find(goal).unwrap());
    assert_eq!([sales.reach, cost.reach], [Reach::Found; 2]);
    assert_near(
        &[sales.scenario.sales.mean / 9000.0, cost.scenario.budget / cost.scenario.sales.mean / 0.11],
        &[1.0; 2],
        0.01,
    );
    assert_ne!(what_if.find(Goal::Sales(1e6)).unwrap().reach, Reach::Found);
}

#[test]
fn a_proposed_split_is_compared_with_the_best_of_its_total() {
    let (history, request) = (varied(40), Request::new());
    let model = Model::learn(&history, &request).unwrap();
    let what_if = WhatIf::new(&model, &history, &request).unwrap();
    let found = what_if.of_split(&NAMES.map(|name| Proposal::new(name, None, 100.0))).unwrap();
    assert_holds(found.sales, 8000.0);
    assert_holds(found.gain, found.rows.iter().enumerate().map(|(unit, row)| curve(unit, row.best) - 1000.0).sum());
    assert_near(&[found.budget, found.rows.iter().map(|row| row.best).sum()], &[800.0; 2], 1e-6);
    assert!(what_if.of_split(&[Proposal::new("z", None, 1.0)]).unwrap_err().to_string().contains("\"z\""));
}
