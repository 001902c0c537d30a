//! Invented histories whose true effects are known, and were once got wrong with confidence.

use std::collections::BTreeMap;

use crate::shell::{Run, Shell, assert_mentions};

const CHANNELS: &str = "--channel tv --channel search --channel social";

fn shell() -> Shell {
    Shell::new().with_folder("tests/cases/effects")
}

fn csv(line: &str) -> Run {
    shell().run(&format!("{line} --format csv"))
}

/// A figure in the row of one unit or channel.
fn figure(run: &Run, name: &str, column: &str) -> f64 {
    let is_named = |row: &BTreeMap<String, String>| {
        ["unit", "channel"].iter().any(|key| row.get(*key).is_some_and(|own| own == name))
    };
    run.rows().into_iter().find(is_named).unwrap()[column].parse().unwrap()
}

fn sum(run: &Run, column: &str) -> f64 {
    run.column(column).iter().sum()
}

/// The share of the file's sales that `effects` credits to spend.
fn credited(file: &str, flags: &str) -> f64 {
    sum(&csv(&format!("effects {file} {flags}")), "contribution") / sum(&shell().table(file), "sales")
}

fn plan(line: &str) -> serde_json::Value {
    shell().run(&format!("next {line} --format json")).json()["plans"][0].take()
}

#[test]
fn calls_that_do_nothing_get_little_credit_and_promise_no_gain() {
    assert!(credited("useless-calls.csv", "") < 0.25);
    assert_eq!(csv("effects useless-calls.csv").column("contribution_low"), [0.0; 12]);
    assert!(plan("useless-calls.csv")["gain"]["low"].as_f64().unwrap() <= 0.0);
}

#[test]
fn regions_that_were_switched_off_to_no_effect_show_a_return_near_zero() {
    let run = csv("effects switched-off.csv");
    assert!(sum(&run, "contribution") < sum(&run, "spend") && sum(&run, "contribution_low") == 0.0);
}

#[test]
fn a_roas_of_sales_that_would_come_anyway_is_said_to_be_one() {
    assert_mentions(
        &shell().run("next switched-off.csv").err,
        &["the rest would come anyway", "go by the marginal one"],
    );
    // Here spend causes nearly half of the sales.
    assert!(!shell().run("next false-link.csv --spillover --verbose").err.contains("would come anyway"));
}

#[test]
fn spend_that_was_raised_for_yearly_peaks_is_not_credited_with_them() {
    assert!(credited("unnamed-holidays.csv", &format!("{CHANNELS} --channel mail")) < 0.15);
}

#[test]
fn a_commission_is_not_taken_for_a_cause() {
    let arguments = "commission.csv --channel tv --channel search --channel affiliate";
    let run = csv(&format!("effects {arguments}"));
    assert_mentions(&run.err, &["followed demand for \"affiliate\""]);
    assert!(figure(&run, "affiliate", "contribution_low") < figure(&run, "affiliate", "spend"));
    assert!(plan(arguments)["units"].as_array().unwrap().iter().all(|unit| unit["basis"] != "evidence"));
}

#[test]
fn random_spend_that_causes_most_sales_is_believed() {
    let run = csv(&format!("effects ads-drive-most.csv {CHANNELS}"));
    assert!(!run.err.contains("followed demand"), "{}", run.err);
    assert!((figure(&run, "search", "return") - 2.9).abs() < 0.7);
    assert!((figure(&run, "search", "marginal_return") - 1.43).abs() < 0.35);
    let plan = csv(&format!("next ads-drive-most.csv {CHANNELS}"));
    assert!(figure(&plan, "search", "spend") > figure(&plan, "search", "last_spend"));
}

#[test]
fn effects_that_multiply_add_up_to_what_all_spend_caused() {
    assert!((0.8..1.0).contains(&credited("over-all-sales.csv", "--channel tv --channel radio")));
}

#[test]
fn only_the_true_link_is_found() {
    let run = shell().run("effects false-link.csv --spillover");
    let (_, links) = run.out.split_once("chance of a link").unwrap();
    assert!(links.matches('%').count() == 1 && links.contains("Video") && links.contains("Search"), "{links}");
    assert!((figure(&csv("effects false-link.csv --spillover"), "Mail", "return") - 1.9).abs() < 0.4);
}

#[test]
fn forecasts_follow_a_level_that_rose_for_good() {
    assert!(csv("backtest level-rises.csv --channel advertising --last 16").column("bias")[0].abs() < 0.015);
}

#[test]
fn a_test_counts_part_weeks_by_their_days() {
    for test in ["test-midweek.csv", "test-whole-weeks.csv"] {
        let found = figure(&csv(&format!("effects tests-history.csv {CHANNELS} --tests {test}")), "search", "return");
        assert!((found - 2.96).abs() < 0.3, "{found} with {test}");
    }
}

#[test]
fn a_test_that_switched_spend_off_is_used() {
    let [without, with] = ["", "--tests test-dark.csv"].map(|tests| {
        let run = csv(&format!("effects dark-history.csv {CHANNELS} {tests}"));
        assert!(!run.err.contains("disagree"), "{}", run.err);
        figure(&run, "search", "return")
    });
    let tested = 108_196.0 / 37_176.0;
    assert!((with - tested).abs() < (without - tested).abs(), "{without}, then {with}");
}

#[test]
fn prices_are_not_all_cut_where_units_take_each_others_customers() {
    let flags = "--price price --limits shelf-costs.csv";
    for file in ["shelf.csv", "prices-only.csv"] {
        let plan = csv(&format!("next {file} {flags}"));
        assert!(sum(&plan, "price") >= sum(&plan, "last_price"), "{}", plan.out);
    }
    assert_eq!(sum(&csv(&format!("next prices-only.csv {flags}")), "spend"), 0.0);
    let quantity = sum(&shell().table("shelf.csv"), "quantity");
    assert!(sum(&csv(&format!("effects shelf.csv {flags}")), "contribution") < 0.05 * quantity);
}

#[test]
fn a_name_does_not_move_a_plan() {
    let shell = shell();
    let renamed = shell.read("total.csv").replacen("print", "z_print", 1);
    let shell = shell.with("renamed.csv", &renamed);
    let [before, after] = [("total.csv", "print"), ("renamed.csv", "z_print")].map(|(file, print)| {
        let run = shell.run(&format!("next {file} {CHANNELS} --channel {print} --format csv"));
        ["tv", "search", "social", print].map(|channel| figure(&run, channel, "spend"))
    });
    assert_eq!(before, after);
}
