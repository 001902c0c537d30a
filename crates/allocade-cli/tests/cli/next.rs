use std::fs::File;

use crate::shell::{Run, Shell, assert_mentions};

#[test]
fn each_policy_gives_the_papers_worked_values() {
    let shell = Shell::new();
    let expected = [
        ("gahler-hruschka", 5.1466),
        ("albers", 5.1466),
        ("last-sales", 3.4169),
        ("sales-per-spend", 1.4911),
        ("max-sales", 3.2888),
        ("equal", 2.0),
        ("hold", 4.0),
    ];
    for (policy, first) in expected {
        let spend = shell.run(&format!("next paper.csv --policy {policy} --step 0.00001 --format csv")).column("spend");
        assert!((spend[0] - first).abs() < 1e-4, "{policy}: {spend:?}");
    }
}

#[test]
fn the_table_is_aligned_and_says_what_to_do_next() {
    let shell = Shell::new().with("h.csv", "period,unit,spend,sales\n1,東京,1000,300\n1,Lyon,1000,100\n");
    let run = shell.run("next h.csv --policy last-sales");
    let expected = [
        "Plan for period 2: 2,000.00 over 2 units (last-sales)",
        "unit   last spend  new spend   change     %  reason",
        "Lyon     1,000.00     500.00  -500.00  -50%  ",
        "東京     1,000.00   1,500.00  +500.00  +50%  ",
        "total    2,000.00   2,000.00     0.00    0%\n",
        "Stage: ",
        "Next: ",
    ];
    assert_mentions(&run.out, &expected);
    assert_mentions(&run.err, &["note: The budget of 2000"]);
}

#[test]
fn every_policy_keeps_the_limits_of_the_example_files() {
    let shell = Shell::new();
    for policy in allocade::Policy::NAMES {
        let flags = "--units units.csv --groups groups.csv --budget 50,000 --step 10 --format csv";
        let spend = shell.run(&format!("next history.csv --policy {policy} {flags}")).column("spend");
        let [_, brand, display, generic, newsletter, video, _, shopping] = spend[..] else { panic!("{spend:?}") };
        assert_eq!(spend.iter().sum::<f64>(), 50_000.0);
        assert!(spend.iter().all(|amount| amount % 10.0 == 0.0));
        assert!(brand >= 4000.0 && newsletter == 1500.0 && shopping <= 12_000.0, "{policy}: {spend:?}");
        assert!(display + video >= 7000.0 && brand + generic + shopping <= 30_000.0, "{policy}: {spend:?}");
    }
}

#[test]
fn the_largest_change_holds_a_move_back() {
    let run = Shell::new().run("next paper.csv --policy equal --max-change 20% --format csv");
    assert_eq!(run.column("spend"), [3.6, 1.2, 1.2]);
}

#[test]
fn each_option_of_the_papers_policy_changes_its_plan() {
    let shell = Shell::new();
    let plan = |flags: &str| shell.run(&format!("next history.csv --policy gahler-hruschka --format csv {flags}")).out;
    for flags in ["--switch-period 99", "--switch-when-settled 0.001", "--window 12", "--restart 2026-07-27"] {
        assert_ne!(plan(flags), plan(""), "{flags}");
    }
    for flags in ["--beta 0.3", "--elasticity 0.2,0.3"] {
        assert_ne!(plan(&format!("--switch-period 99 {flags}")), plan("--switch-period 99"), "{flags}");
    }
}

#[test]
fn each_portfolio_gets_the_plan_that_it_would_get_alone() {
    let shell = Shell::new();
    let labelled = |market: &str, rows: usize| -> String {
        shell.read("history.csv").lines().skip(1).take(rows).map(|row| format!("{market},{row}\n")).collect()
    };
    let header = "Market,week,channel,spend,revenue\n";
    let (long, short) = (labelled("long", 999), labelled("short", 70));
    let shell = shell.with("both.csv", &format!("{header}{short}{long}"));
    let shell = shell.with("long.csv", &format!("{header}{long}")).with("short.csv", &format!("{header}{short}"));
    let rows = |file: &str| shell.run(&format!("next {file} --by Market --policy gahler-hruschka --format csv")).rows();
    assert_eq!(rows("both.csv"), [rows("long.csv"), rows("short.csv")].concat());
    assert_eq!(rows("both.csv")[0]["Market"], "long");
}

#[test]
fn limits_for_a_misspelt_portfolio_are_not_dropped_in_silence() {
    let shell = Shell::new().with("h.csv", "m,period,unit,spend,sales\neast,1,a,5,9\nwest,1,a,5,9\n");
    let run = shell.with("u.csv", "m,unit,max\neast,a,9\nwset,a,1\n").run("next h.csv --by m --units u.csv");
    assert_mentions(&run.err, &["portfolio \"wset\"", "warning: west: The units file has no row"]);
}

#[test]
fn a_new_market_starts_from_names_and_goes_on_from_its_filled_sheet() {
    let shell = Shell::new().with("names.csv", "unit\nNorth\nSouth\n");
    let first = shell.run("next --units names.csv --budget 100 --policy last-sales --fill-in sheet.csv --format csv");
    assert_eq!(first.column("spend"), [50.0, 50.0]);
    let sheet = shell.read("sheet.csv");
    let filled: String = sheet.lines().zip(["", "30", "10"]).map(|(row, sales)| format!("{row}{sales}\n")).collect();
    let second = shell.with("sheet.csv", &filled).run("next sheet.csv --policy last-sales --format csv");
    assert_eq!(second.column("spend"), [75.0, 25.0]);
}

#[test]
fn standard_input_serves_as_a_history() {
    let shell = Shell::new();
    let mut command = shell.command("next - --policy hold --format csv");
    let run = Run::expect(0, command.stdin(File::open(shell.path("paper.csv")).unwrap()).output().unwrap());
    assert_eq!(run.column("spend"), [4.0, 1.0, 1.0]);
}
