use std::fs;

use crate::shell::{Shell, assert_mentions};

const SMALL: &str = "horizon = 12\nreplications = 2\n[levels]\nforms = ['exponential', 'adbudg-s']\nr2 = 0.7\n";

fn shell() -> Shell {
    Shell::new().with("small.toml", SMALL)
}

#[test]
fn a_study_writes_its_runs_its_tables_and_a_report() {
    let shell = shell();
    let run = shell.run("study --design small.toml --output new/folder");
    assert_mentions(&run.out, &["128 simulated runs", "max-sales", "Expected sales", "Chosen to match"]);
    assert_eq!(run.err.lines().count(), 1, "no progress without a terminal: {}", run.err);

    let runs = shell.read("new/folder/runs.csv");
    let lines: Vec<&str> = runs.lines().collect();
    assert_eq!(lines[0], "procedure,form,r2,elasticities,saturations,budget,replication,sales,optimality");
    assert!(lines[1].starts_with("gahler-hruschka,exponential,0.7,similar,similar,1000000,1,0."), "{}", lines[1]);
    assert_eq!(lines.len(), 1 + 128);

    let report = shell.read("new/folder/report.html");
    assert_mentions(&report, &["Table 6", "Table 7", "Table 8", "Table 9", "Table 10", "chosen to match"]);
    assert_mentions(&report, &["Figure 2", "Figure 4", "Figure 5", "Figures 1 and 3", "period by period"]);
    assert!(["<script", "src=", "NaN"].iter().all(|part| !report.contains(part)));
    let mean = |table: &str| table.lines().nth(1).unwrap().split(',').nth(3).unwrap().parse::<f64>().unwrap();
    let shown = format!("{:.4}", mean(&shell.read("new/folder/means.csv")));
    assert!(report.contains(&shown) && run.out.contains(&shown), "{shown}");
}

#[test]
fn the_design_that_was_used_gives_the_same_files_again_and_is_not_overwritten() {
    let shell = shell();
    shell.run("study --design small.toml -o a --policies equal,albers --seed 9 --replications 3 --skip claims");
    let files = || ["a/runs.csv", "a/report.html"].map(|file| shell.read(file));
    let first = files();
    let edited = shell.read("a/design-used.toml") + "# mine\n";
    fs::write(shell.path("a/design-used.toml"), &edited).unwrap();
    fs::remove_file(shell.path("a/runs.csv")).unwrap();
    shell.run("study --design a/design-used.toml -o a --threads 1");
    assert!(files() == first);
    assert_eq!(shell.read("a/design-used.toml"), edited);
    assert_mentions(&edited, &["seed = 9", "replications = 3", r#"["equal", "albers"]"#, "designs = []"]);
}

#[test]
fn the_smallest_study_still_has_a_report() {
    let one_market = "units = 2\nhorizon = 1\n[levels]\nforms = 'exponential'\nr2 = 1\nbudgets = 5\n\
                      elasticities.a = [0.3, 0.3]\nsaturations.a = [1, 1]";
    let shell = Shell::new().with("one.toml", one_market);
    shell.run("study --design one.toml -o out --policies adaptive --replications 1");
    let report = shell.read("out/report.html");
    assert!(report.contains("1.0000") && !report.contains("NaN") && !report.contains("Published"));
}

#[test]
fn a_design_reads_the_same_however_it_was_saved() {
    let shell = shell();
    let plain = shell.run("study --print-design --design small.toml").out;
    let windows = format!("\u{feff}{}", SMALL.replace('\n', "\r\n"));
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.into_bytes(), utf16, [b"# Gr\xf6\xdfe\n", SMALL.as_bytes()].concat()] {
        fs::write(shell.path("saved.toml"), bytes).unwrap();
        assert_eq!(shell.run("study --print-design --design saved.toml").out, plain);
    }
    assert_mentions(&shell.run("study --print-design --design fixed-g").out, &[r#"g_budget = "highest""#]);
}

#[test]
fn bad_input_is_refused_by_name_before_anything_is_written() {
    let shell = shell().with("bad.toml", "[levels]\nr2 = [0.9, 2]").with("broken.toml", "seed = 1\nunits eight");
    for (flags, parts) in [
        ("--design bad.toml", ["bad.toml", "levels.r2"]),
        ("--design broken.toml", ["broken.toml", "line 2"]),
        ("--design fixed", ["no such file", "fixed-g"]),
        ("--policies equal,best", ["best", "max-sales"]),
        ("--policies equal,equal", ["--policies", "twice"]),
        ("--replications 0", ["--replications", "from 1"]),
    ] {
        assert_mentions(&shell.refusal(&format!("study --output out {flags}")), &parts);
    }
    assert!(!shell.path("out").exists());
    assert_mentions(&shell.refusal("study --output small.toml"), &["--output", "folder"]);
}
