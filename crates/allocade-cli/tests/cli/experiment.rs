//! Experiments from their design to their result, through files.

use std::collections::BTreeMap;

use crate::shell::{Shell, assert_mentions};

const REGIONS: &str = include_str!("../../../../examples/regions.csv");
/// The last six weeks of the example.
const DESIGN: &str =
    "unit,arm,start,end,change\nBarlow,test,2026-05-25,2026-06-29,-100\nElmore,test,2026-05-25,2026-06-29,-100\n";

/// The example's rows, in which the design's spend is this many times as high, and each 1 of it causes 5.
fn rows(factor: f64) -> impl Iterator<Item = (&'static str, &'static str, f64, f64)> {
    REGIONS.lines().skip(1).map(move |line| {
        let [week, region, spend, sales] = Vec::from_iter(line.split(','))[..] else { panic!("{line}") };
        let [spend, sales] = [spend, sales].map(|cell| cell.parse::<f64>().unwrap());
        let added = if week >= "2026-05-25" && DESIGN.contains(region) { (factor - 1.0) * spend } else { 0.0 };
        (week, region, spend + added, sales + 5.0 * added)
    })
}

fn with_test(factor: f64) -> Shell {
    let all: String =
        rows(factor).map(|(week, region, spend, sales)| format!("{week},{region},{spend},{sales:.2}\n")).collect();
    let sales: String = rows(factor).map(|(week, region, _, sales)| format!("{week},{region},{sales:.2}\n")).collect();
    let shell = Shell::new().with("regions.csv", REGIONS).with("design.csv", DESIGN);
    shell
        .with("h.csv", &format!("week,region,spend,revenue\n{all}"))
        .with("sales.csv", &format!("period,unit,sales\n{sales}"))
}

#[test]
fn a_switch_off_is_measured_with_or_without_spend() {
    let shell = with_test(0.0);
    let [with, without] =
        ["h.csv", "sales.csv"].map(|file| shell.run(&format!("lift {file} --design design.csv --format csv")));
    assert!(with.column("lift_high")[0] < 0.0 && with.rows()[0]["verdict"] == "fell");
    assert!(with.column("return_low")[0] < 5.0 && 5.0 < with.column("return_high")[0]);
    assert_eq!((without.column("lift"), without.rows()[0]["return"].as_str()), (with.column("lift"), ""));
    assert!(!without.err.contains("warning") && without.err.contains("no spend"), "{}", without.err);
    assert_mentions(
        &shell.run("lift h.csv --design design.csv --outcome count").out,
        &["lowered", "Incremental CPA: 0."],
    );
}

#[test]
fn a_design_needs_no_spend_and_is_read_back_as_it_was_written() {
    let shell = with_test(1.0);
    let json = shell.run("design sales.csv --periods 4 --require Vale --require Yarm --bar Ashby --format json").json();
    let design = &json["designs"][0];
    assert_eq!([&design["start"], &design["end"]], ["2026-07-06", "2026-07-27"]);
    assert!((1.0..10.0).contains(&design["detectable"].as_f64().unwrap()));
    let arm =
        |unit: &str| design["units"].as_array().unwrap().iter().find(|row| row["unit"] == unit).unwrap()["arm"].clone();
    assert_eq!(["Vale", "Yarm", "Ashby"].map(arm), ["test", "test", "control"]);

    for file in ["d.csv", "d.xlsx"] {
        assert_mentions(
            &shell.run(&format!("design regions.csv --periods 4 --change 50 --output {file}")).err,
            &["can detect"],
        );
        for row in shell.run(&format!("next regions.csv --design {file} --format csv")).rows() {
            let factor = if shell.read("d.csv").contains(&format!("{},test", row["unit"])) { 1.5 } else { 1.0 };
            assert_eq!(row["spend"].parse::<f64>().unwrap(), factor * row["last_spend"].parse::<f64>().unwrap());
        }
    }
}

#[test]
fn spend_that_was_not_named_is_not_passed_over_in_silence() {
    let all = rows(0.0)
        .enumerate()
        .map(|(row, (week, region, spend, sales))| format!("{week},{region},{spend},{},{sales:.2}\n", 100 + row % 37));
    let shell = with_test(0.0)
        .with("two.csv", &format!("week,region,tv_spend,radio_spend,revenue\n{}", String::from_iter(all)));
    assert_mentions(&shell.run("lift two.csv --design design.csv").err, &["warning", "--channel"]);
}

#[test]
fn a_design_may_be_written_by_hand() {
    let shell = with_test(0.0).with(
        "own.csv",
        "Spring test\nRegion;Start date;End date;Change\nBarlow;25.05.2026;05.07.2026;-100 %\nElmore;;;\n",
    );
    let [ours, own] =
        ["design.csv", "own.csv"].map(|file| shell.run(&format!("lift h.csv --design {file} --format csv")));
    assert_eq!(own.column("lift_low"), ours.column("lift_low"));
}

#[test]
fn a_design_that_does_not_fit_is_refused_with_its_cause() {
    let everyone: String = rows(1.0).take(24).map(|row| format!("{},test,2026-05-25,2026-06-29\n", row.1)).collect();
    let cases: [(&str, &[&str]); 10] = [
        ("Ashbi,test,2026-05-25,2026-06-29", &["row 2", "no unit \"Ashbi\"", "Did you mean \"Ashby\""]),
        (&everyone, &["no controls"]),
        ("Ashby,control,2026-05-25,2026-06-29", &["no test unit"]),
        ("Ashby,test,2025-01-20,2025-02-10", &["too little history", "2 periods"]),
        ("Ashby,test,2027-01-04,2027-02-01", &["outside the history", "2026-06-29"]),
        ("Ashby,test,2020-01-06,2020-02-03", &["outside the history", "2025-01-06"]),
        ("Ashby,test,2026-06-29,2026-05-25", &["ends before it starts"]),
        ("Ashby,test,70,75", &["another kind of period"]),
        ("Ashby,holdout,2026-05-25,2026-06-29", &["\"holdout\" is no arm"]),
        ("Ashby,test,2026-05-25,2026-06-29\nVale,test,2026-06-01,2026-06-29", &["row 3", "another start than row 2"]),
    ];
    let mut shell = with_test(1.0);
    for (rows, parts) in cases {
        shell = shell.with("bad.csv", &format!("unit,arm,start,end\n{rows}\n"));
        assert_mentions(&shell.refusal("lift h.csv --design bad.csv"), parts);
    }
    let shell = shell.with("coming.csv", "unit,start,end\nAshby,2026-07-06,2026-08-03\n");
    assert_mentions(&shell.refusal("next h.csv --design coming.csv"), &["`change`"]);
    assert_mentions(&shell.refusal("design h.csv"), &["--periods"]);
    assert_mentions(&shell.refusal("design h.csv --periods 4 --change -150"), &["--change", "-100"]);
    assert_mentions(&shell.refusal("design h.csv --periods 4 --bar Nowhere"), &["no unit \"Nowhere\""]);
    assert_mentions(&shell.refusal("design paper.csv --periods 4"), &["too little history"]);
}

#[test]
fn the_result_informs_a_national_history_and_never_its_own_twice() {
    let mut weeks: BTreeMap<&str, (f64, f64)> = BTreeMap::new();
    for (week, _, spend, sales) in rows(0.0) {
        let total = weeks.entry(week).or_default();
        *total = (total.0 + spend, total.1 + sales);
    }
    let national: String =
        weeks.iter().map(|(week, (spend, sales))| format!("{week},Nation,{spend},{sales:.2}\n")).collect();
    let shell = with_test(0.0).with("national.csv", &format!("week,region,spend,revenue\n{national}"));
    let lift = shell.run("lift h.csv --design design.csv --tests-output tests.csv --format csv").column("lift")[0];
    assert_eq!(shell.table("tests.csv").column("lift"), [-lift]);
    let effects = |line: &str| shell.run(&format!("effects {line} --format csv"));
    assert!(
        effects("national.csv --tests tests.csv").column("from_data") > effects("national.csv").column("from_data")
    );

    let again = effects("h.csv --tests tests.csv");
    assert_eq!(again.out, effects("h.csv").out);
    assert_mentions(&again.err, &["not counted a second time"]);
    let shell = shell
        .with("own.csv", "unit,start,end,lift,lift_low,lift_high,spend\nBarlow,2026-05-25,2026-06-29,9,8,10,40000\n");
    let [alone, both] = ["", "--tests own.csv"]
        .map(|more| shell.run(&format!("effects h.csv --design design.csv {more} --format csv")).out);
    assert_eq!(alone, both);
}

#[test]
fn the_model_takes_the_experiments_spend_as_planned() {
    let planned = |(week, region, spend, sales): (&str, &str, f64, f64)| {
        let planned = if week >= "2026-05-25" && DESIGN.contains(region) { spend.to_string() } else { String::new() };
        format!("{week},{region},{spend},{sales:.2},{planned}\n")
    };
    let shell = with_test(2.0).with("design.csv", &DESIGN.replace("-100", "100"));
    let shell = shell.with(
        "planned.csv",
        &format!("week,region,spend,revenue,planned\n{}", String::from_iter(rows(2.0).map(planned))),
    );
    let [designed, planned, plain] = ["h.csv --design design.csv", "planned.csv", "h.csv"]
        .map(|line| shell.run(&format!("effects {line} --format csv")).out);
    assert!(designed == planned && designed != plain);
}

#[test]
fn the_upload_follows_the_design() {
    let campaigns = REGIONS.replacen("week,region,spend,revenue", "Week,Campaign,Cost,Conv. value", 1);
    let shell = Shell::new()
        .with("google.csv", &campaigns)
        .with("d.csv", "unit,start,end,change\nAshby,2026-07-06,2026-08-03,-100\nVale,,,\n");
    shell.run("next google.csv --design d.csv --google-ads up.csv");
    let budgets = shell.budgets("up.csv");
    assert_eq!([budgets["Ashby"], budgets["Vale"]], [0.0, 0.0]);
    assert!((budgets["Barlow"] - 3320.0 / 7.0).abs() < 1.0, "{budgets:?}");
}

#[test]
fn a_review_gives_the_uplift_so_far_and_when_it_will_be_readable() {
    let earlier = Vec::from_iter(REGIONS.lines().take(1 + 24 * 77)).join("\n");
    let shell = with_test(1.0)
        .with("earlier.csv", &earlier)
        .with("d.csv", "unit,start,end,change\nAshby,2026-06-29,2026-12-21,plan\nVale,,,\n");
    shell.run("next earlier.csv --design d.csv --record plans.csv");
    let review = shell.run("review regions.csv --design d.csv --plans plans.csv --report r.html").out;
    let lift = shell.run("lift regions.csv --design d.csv").out;
    assert_mentions(
        &lift,
        &["after 1 of 26 weeks", "no clear effect on revenue so far", "readable", "21 December 2026"],
    );
    let figures = Vec::from_iter(lift.lines().skip(2).take(4));
    assert_mentions(&review, &figures);
    assert_mentions(&shell.read("r.html"), &figures[1..]);
    assert_mentions(&shell.refusal("lift regions.csv --design d.csv --tests-output t.csv"), &["measures the plans"]);
}

#[test]
fn each_portfolio_gets_the_result_that_it_would_get_alone() {
    let of = |shop: &'static str, factor| {
        rows(factor).map(move |(week, region, _, sales)| format!("{shop},{week},{region},{sales:.2}\n"))
    };
    let shell = with_test(0.0)
        .with("both.csv", &format!("shop,period,unit,sales\n{}", String::from_iter(of("a", 0.0).chain(of("b", 1.0)))));
    let both = shell.run("lift both.csv --by shop --design design.csv --format csv");
    assert_eq!(both.column("lift")[..1], shell.run("lift sales.csv --design design.csv --format csv").column("lift"));
    assert_eq!([&both.rows()[1]["shop"], &both.rows()[1]["verdict"]], ["b", "unclear"]);
}

#[test]
fn names_stay_text_in_reports_files_and_the_terminal() {
    let name = "=<script>\u{1b}[2J";
    let shell =
        Shell::new().with("h.csv", &REGIONS.replace("Barlow", name)).with("d.csv", &DESIGN.replace("Barlow", name));
    let shown = [
        shell.run("lift h.csv --design d.csv --report l.html"),
        shell.run("design h.csv --periods 4 -o new.csv --report d.html --share 60"),
    ];
    assert!(shown.iter().all(|run| !run.out.contains('\u{1b}') && !run.err.contains('\u{1b}')));
    assert!(["l.html", "d.html"].iter().all(|file| !shell.read(file).contains("<script")));
    assert_mentions(&shell.read("l.html"), &["script", "Placebos", "With no test"]);
    assert_mentions(&shell.read("new.csv"), &["\n'=<script>"]);
}
