//! Files of daily budgets for the platforms.

use crate::shell::{Shell, assert_mentions};

const BOTH: &str = "--policy hold --google-ads g.csv --microsoft-ads m.csv --microsoft-account 42";

/// Each row is a name, an ID and a spend, which it has in both periods.
fn download(dates: [&str; 2], rows: &[&str]) -> String {
    let lines = dates
        .iter()
        .flat_map(|date| rows.iter().enumerate().map(move |(sales, row)| format!("{date},{row},{sales}\n")));
    format!("Date,Campaign,Campaign ID,Cost,Conversions\n{}", String::from_iter(lines))
}

const WEEKS: [&str; 2] = ["2026-01-05", "2026-01-12"];

#[test]
fn a_week_becomes_daily_budgets_with_exact_ids() {
    let shell = Shell::new().with("h.csv", &download(WEEKS, &["Brand,120210000000000123,700", "Idle,0042,0"]));
    shell.run(&format!("next h.csv {BOTH}"));
    assert_eq!(
        shell.read("g.csv"),
        "\u{feff}Campaign,Campaign ID,Campaign daily budget,Campaign status\nBrand,120210000000000123,100.00,\nIdle,0042,,Paused\n"
    );
    assert_eq!(
        shell.read("m.csv"),
        "\u{feff}Type,Name,Parent Id,Campaign,Id,Budget,Status\nFormat Version,6.0,,,,,\n\
        Campaign,,42,Brand,120210000000000123,100.00,\nCampaign,,42,Idle,0042,,Paused\n"
    );
}

#[test]
fn a_month_is_divided_by_each_platforms_own_rule() {
    let shell = Shell::new().with("h.csv", &download(["2025-12-01", "2026-01-01"], &["Brand,1,8512"]));
    shell.run(&format!("next h.csv {BOTH}"));
    assert_mentions(&(shell.read("g.csv") + &shell.read("m.csv")), &["Brand,1,280.00", "42,Brand,1,304.00"]);
}

#[test]
fn what_is_no_single_campaign_is_left_out_and_named() {
    let shell = Shell::new()
        .with("h.csv", &download(WEEKS, &["Brand,1,700", "+Promo,2,70"]))
        .with("l.csv", "unit,min,max\nRadio,140,140\n");
    let run = shell.run("next h.csv --limits l.csv --policy hold --google-ads g.csv");
    assert_mentions(&run.err, &["\"Radio\" (20 a day)", "\"+Promo\""]);
    assert_eq!(shell.table("g.csv").rows().len(), 1);
    assert_mentions(
        &shell.refusal("next history.csv --policy hold --google-ads g.csv"),
        &["one campaign", "\"channel\""],
    );
    assert_mentions(&shell.refusal("next paper.csv --policy hold --google-ads g.csv"), &["two or more dates"]);
}

#[test]
fn each_platform_gets_its_own_campaigns() {
    let shell = Shell::new()
        .with("google_ads.csv", &download(WEEKS, &["Search,1,700"]))
        .with("bing.csv", &download(WEEKS, &["Edge,2,70"]))
        .with("meta.csv", &download(WEEKS, &["Reels,3,140"]));
    shell.run(&format!("next google_ads.csv bing.csv meta.csv {BOTH}"));
    assert_eq!([shell.read("g.csv").lines().count(), shell.read("m.csv").lines().count()], [2, 3]);
    assert_mentions(&(shell.read("g.csv") + &shell.read("m.csv")), &["Search,1,100.00", "42,Edge,2,10.00"]);
    assert_mentions(&shell.refusal(&format!("next meta.csv {BOTH}")), &["other platforms"]);
}
