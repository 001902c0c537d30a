//! Invented histories that once got a wrong plan, most of them with no warning.

use serde_json::Value;

use crate::shell::{Run, Shell, assert_mentions};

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

fn with_files() -> Shell {
    shell().with_folder("tests/cases/files")
}

#[test]
fn a_sheet_of_channels_gets_a_table_of_roles_and_a_command_that_runs_without_warning() {
    let shell = with_files();
    for (file, flags) in [
        (
            "six-channels.csv",
            "--channel TV --channel \"Paid Search\" --channel Meta --channel TikTok --channel Podcasts --channel Affiliates \
             --control Promotion",
        ),
        (
            "rival-spend.csv",
            "--channel Podcasts --channel \"Bing Ads\" --channel \"Trade fairs\" --channel \"Email marketing\" \
             --control \"Competitor spend\"",
        ),
        (
            "holiday-flags.csv",
            "--channel inv_a --channel inv_b --channel inv_c --control \"is_Boxing Day\" --control \"is_May Day\" \
             --control is_Easter",
        ),
        ("total-column.csv", "--channel tv_spend --channel search_spend --channel social_spend"),
        ("not-money.csv", "--channel search_spend --control tv_grps --control social_impressions"),
        ("national-channel.csv", "--channel tv --channel search --national tv"),
    ] {
        let message = shell.refusal(&format!("next {file}"));
        assert!(message.ends_with(&format!("run: allocade read {file} {flags}\n")), "{message}");
        // Only in this file does no header say whose the spend is.
        let role = if file == "holiday-flags.csv" {
            "  unknown  its amounts are of the size of spend"
        } else {
            "  own spend  "
        };
        assert!(message.starts_with("\ncolumn ") && message.contains(role), "{message}");
        let flags = flags[2..].split(" --").map(|flag| format!("--{}", flag.replacen(' ', "=", 1).replace('"', "")));
        let run = Run::expect(0, shell.command(&format!("read {file}")).args(flags).output().unwrap());
        assert!(!run.err.contains("warning"), "{}", run.err);
    }
}

#[test]
fn a_plan_says_what_its_columns_leave_out_or_count_wrongly() {
    let shell = with_files();
    for (arguments, code, words) in [
        (
            "six-channels.csv --channel TV --channel TikTok --channel Podcasts --channel Affiliates",
            "spend_not_used",
            "\"Paid Search\", \"Meta\"",
        ),
        (
            "total-column.csv --channel tv_spend --channel search_spend --channel social_spend --channel total_spend",
            "spend_counted_twice",
            "\"total_spend\"",
        ),
        (
            "not-money.csv --channel tv_grps --channel search_spend --channel social_impressions",
            "not_money",
            "--exposure",
        ),
        ("national-channel.csv --channel tv --channel search", "may_be_national", "--national tv"),
        ("first-page.json", "one_page_of_several", "one page"),
        ("sheet-lines.csv", "units_left_out", "\"Press\", \"Whole shop\""),
    ] {
        let run = shell.run(&format!("next {arguments} --policy hold --format json"));
        assert!(run.out.contains(&format!("\"{code}\"")), "{}", run.out);
        assert!(run.err.lines().any(|line| line.starts_with("warning") && line.contains(words)), "{}", run.err);
    }
}

#[test]
fn every_amount_of_the_files_counts_once() {
    let shell = with_files();
    let sum = |arguments: &str, column: &str| -> f64 {
        shell.run(&format!("read {arguments} --format csv")).column(column).iter().sum()
    };
    assert_eq!(
        [sum("month-total-column.xlsx", "spend"), sum("month-total-column.xlsx", "sales")],
        [11_345.0, 39_844.0]
    );
    assert_eq!(sum("sheet-lines.csv", "spend"), 47_429.0);
    let joined = [sum("spend-only.csv sales-only.csv", "spend"), sum("spend-only.csv sales-only.csv", "sales")];
    let own = |file: &str, column: &str| shell.table(file).column(column).iter().sum::<f64>();
    assert_eq!(joined, [own("spend-only.csv", "spend"), own("sales-only.csv", "revenue")]);
    let national = sum("national-channel.csv --channel tv --channel search --national tv", "spend");
    assert!((national - own("national-channel.csv", "search") - 2_128_106.0).abs() < 1.0, "{national}");
}

#[test]
fn a_windows_path_in_the_settings_gets_advice() {
    assert_mentions(&with_files().refusal("next --config windows-path.toml"), &["line 1", "single quotes", "/"]);
}

#[test]
fn a_table_of_plans_keeps_the_line_that_states_its_separator() {
    let plans = "sep=;\nperiod;unit;planned;policy\n2020-01-06;Kestrel;5,5;hold\n";
    let shell = shell().with("plans.csv", plans);
    for _ in 0..2 {
        shell.run("next clean.csv --policy hold --record plans.csv");
        let recorded = shell.read("plans.csv");
        assert!(
            recorded.starts_with("sep=,\nperiod,unit,planned,policy")
                && recorded.contains("\n2020-01-06,Kestrel,5.5,hold")
        );
        assert_eq!(recorded.lines().count(), 6, "{recorded}");
    }
}
