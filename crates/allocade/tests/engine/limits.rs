//! Limits that bind, and limits that cannot be met.

use allocade::{Error, GroupLimits, History, LimitKind, Limits, Policy, Request, UnitLimits, next_plan};

use crate::support::{all_policies, history, says, spends};

fn three_units() -> History {
    history(&[("a", &[(50.0, 600.0)]), ("b", &[(30.0, 300.0)]), ("c", &[(20.0, 100.0)])])
}

fn unit(name: &str) -> UnitLimits {
    UnitLimits::new(name)
}

#[test]
fn conflicts_are_refused_with_their_numbers() {
    let grouped =
        |group: GroupLimits| Limits::new().units([unit("a").min(30.0).max(45.0).group("g"), unit("b")]).groups([group]);
    let cases: [(Limits, f64, &[&str]); 11] = [
        (Limits::new().units([unit("a").min(70.0), unit("b").min(45.5)]), 100.0, &["115.5", "100"]),
        (Limits::new().units([unit("a").max(20.0), unit("b").max(45.0)]), 100.0, &["65", "100"]),
        (Limits::new().units([unit("a").min(60.0).max(40.0), unit("b")]), 100.0, &["\"a\"", "60", "40"]),
        (Limits::new().units([unit("a").min(2.2).max(2.8), unit("b")]).step(1.0), 100.0, &["2.2", "2.8", "step 1"]),
        (Limits::new().units([unit("a").min(70.0), unit("b")]).max_change(10.0), 100.0, &["\"a\"", "55", "70"]),
        (Limits::new().max_change(10.0), 150.0, &["10%", "110", "150"]),
        (Limits::new().step(7.0), 100.0, &["100", "7", "98", "105"]),
        (grouped(GroupLimits::new("g").max(25.0)), 100.0, &["\"g\"", "25", "30"]),
        (grouped(GroupLimits::new("g").min(50.0)), 100.0, &["\"g\"", "50", "45"]),
        (grouped(GroupLimits::new("g").min(40.0).max(35.0)), 100.0, &["\"g\"", "40", "35"]),
        (grouped(GroupLimits::new("typo").min(10.0)), 100.0, &["\"typo\"", "none"]),
    ];
    for (limits, budget, words) in cases {
        for policy in all_policies() {
            let result =
                next_plan(&three_units(), &Request::new().policy(policy).budget(budget).limits(limits.clone()));
            let Err(Error::Infeasible(message)) = result else { panic!("{limits:?} gave {result:?}") };
            assert!(says(std::slice::from_ref(&message), words), "{message}");
        }
    }
}

#[test]
fn settings_out_of_range_are_refused() {
    let requests = [
        Request::new().budget(-1.0),
        Request::new().budget(f64::NAN),
        Request::new().limits(Limits::new().step(0.0)),
        Request::new().limits(Limits::new().max_change(-5.0)),
        Request::new().limits(Limits::new().units([])),
        Request::new().limits(Limits::new().units([unit("a"), unit("a")])),
        Request::new().limits(Limits::new().units([unit("a").margin(-0.1)])),
        Request::new().limits(Limits::new().units([unit("a").max(f64::INFINITY)])),
        Request::new().limits(Limits::new().units([unit("a").elasticity(0.5, 0.1)])),
        Request::new().limits(Limits::new().groups([GroupLimits::new("g"), GroupLimits::new("g")])),
    ];
    for request in requests {
        assert!(matches!(next_plan(&three_units(), &request), Err(Error::Setting(_))), "{request:?}");
    }
}

fn by_last_sales(limits: Limits) -> allocade::Plan {
    next_plan(&three_units(), &Request::new().policy(Policy::LastSales).limits(limits)).unwrap()
}

#[test]
fn units_at_a_limit_stay_there_and_the_rest_share_in_proportion() {
    let capped = by_last_sales(Limits::new().units([unit("c"), unit("a").max(40.0), unit("b")]));
    assert_eq!(spends(&capped), [40.0, 45.0, 15.0]);
    assert_eq!((capped.binding[0].kind, capped.binding[0].name.as_str()), (LimitKind::Maximum, "a"));
    assert!(capped.units[0].reason.contains("maximum"));

    let units = [unit("a"), unit("b").group("g"), unit("c").group("g")];
    let lifted = by_last_sales(Limits::new().units(units).groups([GroupLimits::new("g").min(80.0)]));
    assert_eq!(spends(&lifted), [20.0, 60.0, 20.0]);
    assert_eq!(lifted.binding[0].kind, LimitKind::GroupMinimum);

    let pinned = by_last_sales(Limits::new().units([unit("a"), unit("b"), unit("c").min(55.0).max(55.0)]));
    assert_eq!((spends(&pinned), pinned.units[2].reason.as_str()), (vec![30.0, 15.0, 55.0], "pinned"));

    assert_eq!(spends(&by_last_sales(Limits::new().max_change(10.0))), [54.67, 27.33, 18.0]);
}

#[test]
fn likely_slips_get_a_warning() {
    let units = [unit("a").margin(0.3), unit("b")];
    let plan = by_last_sales(Limits::new().units(units).groups([GroupLimits::new("typo").max(10.0)]));
    assert!(says(&plan.warnings, &["margin", "\"b\""]) && says(&plan.warnings, &["\"typo\""]));
    let plan = next_plan(&three_units(), &Request::new().budget(3000.0)).unwrap();
    assert!(says(&plan.warnings, &["3000", "100"]));
}

#[test]
fn the_default_budget_is_what_the_latest_period_spent() {
    let plan =
        next_plan(&history(&[("a", &[(9.0, 1.0), (10.004, 1.0)]), ("b", &[(9.0, 1.0), (5.0, 1.0)])]), &Request::new());
    assert_eq!(plan.unwrap().budget, 15.0);
    let unspent = next_plan(&history(&[("a", &[(9.0, 1.0), (0.0, 1.0)])]), &Request::new());
    assert!(unspent.unwrap_err().to_string().contains("state a budget"));
}

#[test]
fn a_margin_that_looks_like_a_percentage_gets_a_warning() {
    let warns = |sales: f64, margin: f64| {
        let history = history(&[("a", &[(100.0, sales)])]);
        let request = Request::new().limits(Limits::new().units([UnitLimits::new("a").margin(margin)]));
        says(&next_plan(&history, &request).unwrap().warnings, &["margin above 1", "\"a\""])
    };
    assert_eq!([warns(400.0, 45.0), warns(400.0, 0.45), warns(4.0, 45.0)], [true, false, false]);
}

#[test]
fn a_latest_period_that_lacks_most_units_gets_a_warning() {
    let warns = |latest: &[&str]| {
        let mut rows = allocade::History::builder();
        for (period, unit) in [(1, "a"), (1, "b"), (1, "c")].into_iter().chain(latest.iter().map(|&unit| (2, unit))) {
            rows.record(allocade::Period::Number(period), unit, 10.0, 30.0).unwrap();
        }
        says(&next_plan(&rows.build().unwrap(), &Request::new()).unwrap().warnings, &["no row in the latest period"])
    };
    assert_eq!([warns(&["a"]), warns(&["a", "b"])], [true, false]);
}

#[test]
fn a_latest_period_that_seems_cut_short_gets_a_warning() {
    let warns = |totals: &[f64]| {
        let history = history(&[("a", &Vec::from_iter(totals.iter().map(|&spend| (spend, 3.0 * spend))))]);
        says(&next_plan(&history, &Request::new()).unwrap().warnings, &["not over yet"])
    };
    assert!(warns(&[70.0, 75.0, 72.0, 20.0]));
    assert!(!warns(&[20.0, 70.0, 75.0, 72.0, 70.0, 71.0, 20.0]) && !warns(&[70.0, 75.0, 72.0, 50.0]));
}
