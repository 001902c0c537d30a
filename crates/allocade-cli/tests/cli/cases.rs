//! Invented histories that once got a wrong plan, most of them with no warning.

use serde_json::Value;

use crate::shell::{Shell, assert_mentions};

fn shell() -> Shell {
    Shell::new().with_folder("tests/cases")
}

fn plan(shell: &Shell, arguments: &str) -> Value {
    shell.run(&format!("next {arguments} --format json")).json()["plans"][0].take()
}

fn total(plan: &Value, column: &str) -> f64 {
    plan["units"].as_array().unwrap().iter().map(|unit| unit[column].as_f64().unwrap()).sum()
}

fn remark<'a>(plan: &'a Value, code: &str) -> Option<&'a Value> {
    plan["remarks"].as_array().unwrap().iter().find(|remark| remark["code"] == code)
}

#[track_caller]
fn warning<'a>(plan: &'a Value, code: &str) -> &'a Value {
    remark(plan, code).filter(|remark| remark["level"] == "warning").unwrap_or_else(|| panic!("no {code}: {plan:#}"))
}

#[test]
fn one_good_week_is_not_forecast_again_a_year_later() {
    let sales = total(&plan(&shell(), "one-off.csv"), "expected_sales");
    assert!((60_000.0..78_000.0).contains(&sales), "{sales}");
}

#[test]
fn where_no_split_gains_anything_no_gain_is_claimed() {
    let plan = plan(&shell(), "slow-effect.csv --spend calls");
    assert!(
        plan["gain"]["low"].as_f64().unwrap() <= 0.0 || remark(&plan, "does_not_fit").is_some(),
        "{}",
        plan["gain"]
    );
}

#[test]
fn a_total_that_keeps_falling_is_warned_of_and_planned_amounts_stop_it() {
    let shell = shell();
    warning(&plan(&shell, "cannot-spend.csv"), "total_keeps_falling");
    let given = |(place, row): (usize, &str)| format!("{row},{}\n", if place == 0 { "planned" } else { "4800" });
    let planned: String = shell.read("cannot-spend.csv").lines().enumerate().map(given).collect();
    assert_eq!(plan(&shell.with("planned.csv", &planned), "planned.csv")["budget"], 24_000);
}

#[test]
fn an_unfinished_day_sets_no_budget_and_is_no_sudden_change() {
    let plan = plan(&shell(), "unfinished-day.csv");
    warning(&plan, "unfinished_period");
    assert!(remark(&plan, "sudden_change").is_none());
    assert!((2700.0..3500.0).contains(&plan["budget"].as_f64().unwrap()), "{}", plan["budget"]);
}

#[test]
fn an_unfinished_week_is_left_out() {
    assert_eq!(plan(&shell(), "unfinished-week.csv")["period"], "2026-11-16");
}

#[test]
fn a_removed_campaign_gets_nothing_and_an_idle_one_a_warning() {
    let shell = shell();
    let removed = &plan(&shell, "removed-campaign.csv")["units"][2];
    assert_eq!(
        (&removed["unit"], &removed["spend"], &removed["basis"]),
        (&"Wagtail".into(), &0.into(), &"ended".into())
    );
    assert_mentions(removed["reason"].as_str().unwrap(), &["Removed"]);

    let unmarked = ["Campaign status,", "Enabled,", "Removed,"]
        .iter()
        .fold(shell.read("removed-campaign.csv"), |text, cell| text.replace(cell, ""));
    let idle = plan(&shell.with("idle.csv", &unmarked), "idle.csv");
    assert!(idle["units"][2]["spend"] == 0 || warning(&idle, "restarted")["units"][0] == "Wagtail");
}

#[test]
fn one_total_on_every_row_is_counted_once() {
    let plan = plan(&shell(), "total-on-every-row.csv");
    let first = &plan["units"][0];
    assert_eq!((&first["unit"], &first["channel"]), (&"".into(), &"Kestrel".into()));
    assert!((5500.0..7000.0).contains(&first["expected_sales"].as_f64().unwrap()), "{first}");
}

#[test]
fn a_list_of_one_unit_names_those_that_it_drops() {
    let shell = shell();
    let listed = plan(&shell, "clean.csv --units one-floor.csv");
    assert_eq!(listed["units"].as_array().unwrap().len(), 1);
    assert_mentions(warning(&listed, "not_listed")["text"].as_str().unwrap(), &["Kestrel", "Wagtail", "--limits"]);
    assert_mentions(&shell.refusal("next clean.csv --units one-pin.csv --budget 3308"), &["not listed", "Kestrel"]);

    let limited = plan(&shell, "clean.csv --limits one-pin.csv");
    assert_eq!((limited["units"].as_array().unwrap().len(), &limited["units"][1]["spend"]), (3, &1400.into()));
}

#[test]
#[cfg(unix)]
fn a_log_is_appended_to_and_a_replaced_file_keeps_its_mode_and_link() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let shell = shell().with("log", "earlier\n").with("real.csv", "old");
    let log = fs::OpenOptions::new().append(true).open(shell.path("log")).unwrap();
    assert!(
        shell
            .command("next clean.csv --policy hold -o /dev/stdout --format csv")
            .stdout(log)
            .output()
            .unwrap()
            .status
            .success()
    );
    assert!(shell.read("log").starts_with("earlier\nunit,spend"), "{}", shell.read("log"));

    fs::set_permissions(shell.path("real.csv"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real.csv", shell.path("link.csv")).unwrap();
    shell.run("next clean.csv --policy hold -o link.csv");
    assert!(shell.path("link.csv").is_symlink() && shell.read("real.csv").starts_with("unit,spend"));
    assert_eq!(fs::metadata(shell.path("real.csv")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn what_if_never_crowds_rows_at_the_end_of_its_range() {
    let shell = shell().with("floors.csv", "unit,min\nKestrel,550\nPlover,550\nWagtail,550\n");
    let targets = (20..=30).map(|twentieths| format!("--target-marginal-return {}", f64::from(twentieths) / 20.0));
    for flags in
        targets.chain(["--target-marginal-return 1.18".into(), "--target-marginal-return 9 --limits floors.csv".into()])
    {
        let rows = shell.run(&format!("what-if clean.csv {flags} --format csv")).rows();
        let budgets = Vec::from_iter(
            rows.iter().filter(|row| row["goal"].is_empty()).map(|row| row["budget"].parse::<f64>().unwrap()),
        );
        assert!(budgets.windows(2).all(|pair| pair[1] - pair[0] > 100.0), "{flags}: {budgets:?}");
    }
}
