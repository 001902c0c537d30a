use super::*;
use crate::UnitLimits;

/// Curves of 60·√x and 30·√x, so that a budget B at its best split sells √(4500·B).
fn ask<T>(limits: Limits, question: impl FnOnce(&WhatIf) -> T) -> T {
    let mut history = History::with_units(["north", "south"]);
    for period in 0..60 {
        let wave = |speed: f64| (f64::from(period) * speed).sin();
        let spend = [400.0 * (0.8 * wave(2.1)).exp(), 100.0 * (0.8 * wave(1.3)).exp()];
        let sales =
            [60.0 * spend[0].sqrt() * (1.0 + 0.01 * wave(5.0)), 30.0 * spend[1].sqrt() * (1.0 + 0.01 * wave(7.0))];
        history.push_period(&spend, &sales).unwrap();
    }
    let request = Request::new().budget(500.0).limits(limits);
    question(&WhatIf::new(&Model::learn(&history, &request).unwrap(), &history, &request).unwrap())
}

fn both(limit: impl Fn(UnitLimits) -> UnitLimits) -> Limits {
    Limits::new().units(["north", "south"].map(|name| limit(UnitLimits::new(name))))
}

#[track_caller]
fn assert_near(found: f64, truth: f64, tolerance: f64) {
    assert!((found / truth - 1.0).abs() < tolerance, "{found} is not near {truth}");
}

#[test]
fn a_scenario_is_close_to_the_truth() {
    let scenario = ask(Limits::new(), |what_if| what_if.at(500.0).unwrap());
    assert_near(scenario.sales.mean, 1500.0, 0.03);
    assert_near(scenario.marginal_return.unwrap(), 1.5, 0.1);
    assert!(
        scenario.marginal_return_range.is_some_and(|(low, high)| 1.0 < low && low < 1.5 && 1.5 < high && high < 2.0)
    );
    assert_eq!((scenario.profit, scenario.beyond_seen, scenario.units_beyond_seen), (None, false, 0));
}

#[test]
fn each_goal_finds_the_true_budget() {
    for goal in [Goal::MarginalReturn(1.5), Goal::ReturnOnSpend(3.0), Goal::MostProfit] {
        let answer = ask(both(|unit| unit.margin(1.0 / 1.5)), |what_if| what_if.find(goal).unwrap());
        assert_eq!(answer.reach, Reach::Found);
        assert_near(answer.scenario.budget, 500.0, 0.15);
    }
}

#[test]
fn no_budget_on_a_fine_grid_has_more_profit_than_the_answer() {
    ask(both(|unit| unit.margin(0.6)), |what_if| {
        let profit = |scenario: &Scenario| scenario.profit.unwrap().mean;
        let best = profit(&what_if.find(Goal::MostProfit).unwrap().scenario);
        assert!(what_if.range(0.0, 2000.0, 200).unwrap().iter().all(|scenario| profit(scenario) <= best * 1.0001));
    });
}

#[test]
fn an_answer_says_when_it_is_cut_short() {
    let answer = |limits, goal| ask(limits, |what_if| what_if.find(goal).unwrap());
    let capped = answer(both(|unit| unit.max(300.0)), Goal::ReturnOnSpend(1.0));
    assert_eq!((capped.reach, capped.scenario.budget), (Reach::AboveLimits, 600.0));
    let missed = answer(both(|unit| unit.min(200.0)), Goal::ReturnOnSpend(50.0));
    assert_eq!((missed.reach, missed.scenario.budget), (Reach::Missed, 400.0));
    let far = answer(Limits::new(), Goal::ReturnOnSpend(0.01));
    assert_eq!((far.reach, far.scenario.beyond_seen), (Reach::AboveSearch, true));
    assert!(ask(Limits::new(), |what_if| what_if.find(Goal::MostProfit).is_err()));
}

#[test]
fn a_range_keeps_to_the_limits_and_the_step() {
    ask(both(|unit| unit.min(100.0).max(400.0)).step(10.0), |what_if| {
        let budgets: Vec<f64> = what_if.range(0.0, 5000.0, 4).unwrap().iter().map(|one| one.budget).collect();
        assert_eq!(budgets, [200.0, 400.0, 500.0, 600.0, 800.0]);
        assert!(matches!(what_if.range(1000.0, 2000.0, 4), Err(Error::Infeasible(_))));
    });
}
