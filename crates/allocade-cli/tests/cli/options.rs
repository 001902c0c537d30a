//! What is declared once shows everywhere, and can be saved in a file.

use std::fs;
use std::path::Path;

use allocade_job::{Command, Section, declarations};

use crate::shell::{Run, Shell, assert_mentions};

#[test]
fn the_manual_has_a_row_for_every_option() {
    let pages = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs")).unwrap();
    let text: String = pages.filter_map(|page| fs::read_to_string(page.unwrap().path()).ok()).collect();
    let first_cells: Vec<&str> = text.lines().filter_map(|line| line.strip_prefix("| ")?.split(" | ").next()).collect();
    let flags: Vec<&str> = first_cells.iter().flat_map(|cell| cell.split(['`', ' ', ','])).collect();
    let options = declarations().iter().filter(|option| option.section != Section::Arguments);
    let missing =
        Vec::from_iter(options.map(|option| format!("--{}", option.name)).filter(|flag| !flags.contains(&&**flag)));
    assert_eq!(missing, [""; 0]);
}

#[test]
fn a_stated_default_is_the_real_one() {
    let shell = Shell::new();
    // In nine periods the paper's policy still explores, and so uses its defaults.
    let rows = Vec::from_iter(shell.read("history.csv").lines().take(64).map(str::to_owned));
    let shell = shell.with("short.csv", &rows.join("\n"));
    let stated = declarations().iter().filter_map(|option| Some((option, option.default?)));
    for (option, default) in stated.filter(|(_, default)| !default.contains(' ')) {
        let policy = option.policies.first().map(|policy| format!("--policy {policy}")).unwrap_or_default();
        let format = if option.name == "format" { "" } else { "--format csv" };
        let line = format!("{} short.csv {policy} {format}", option.commands[0].name());
        assert_eq!(
            shell.run(&format!("{line} --{} {default}", option.name)).out,
            shell.run(&line).out,
            "{}",
            option.name
        );
    }
}

#[test]
fn every_command_that_reads_tables_has_examples() {
    let shell = Shell::new();
    for name in Command::ALL.iter().map(|command| command.name()) {
        assert_mentions(&shell.run(&format!("{name} --help")).out, &[&format!("  allocade {name} "), "--config"]);
    }
}

const SETTINGS: &str = r#"
history = ["../history.csv"]
units = "../units.csv"
policy = "last-sales"
budget = 50_000
max_change = "90%"
format = "csv"
points = 3

[read]
format = "json"

[[groups]]
group = "Search"
max = 20000.5
"#;

fn with_settings(text: &str) -> Shell {
    let shell = Shell::new().with("g.csv", "group,max\nSearch,20000.5\n");
    fs::create_dir(shell.path("saved")).unwrap();
    shell.with("saved/a.toml", text)
}

#[test]
fn saved_settings_stand_for_flags_and_flags_win() {
    let shell = with_settings(SETTINGS);
    let flags = "--units units.csv --groups g.csv --policy last-sales --max-change 90 --format csv";
    assert_eq!(
        shell.run("next --config saved/a.toml").out,
        shell.run(&format!("next history.csv --budget 50000 {flags}")).out
    );
    let changed = shell.run("next --config saved/a.toml --budget 45000").column("spend");
    assert!((changed.iter().sum::<f64>() - 45_000.0).abs() < 1e-6);
    assert_eq!(shell.run("read paper.csv --config saved/a.toml").json().as_array().unwrap().len(), 6);
}

#[test]
fn a_slip_in_the_settings_is_named() {
    let cases: [(&str, &[&str]); 7] = [
        ("budgte = 5", &["a.toml", "\"budgte\"", "did you mean \"budget\""]),
        ("step = -1", &["a.toml", "step", "above 0"]),
        ("\nbudget = 50,000", &["a.toml", "line 2"]),
        ("units = 3", &["units", "in quotes"]),
        ("[read]\nbudget = 5", &["read has no setting"]),
        ("max-change = 5\nmax_change = 6", &["set twice"]),
        ("format = 'csv'\noutput = 'a.toml'", &["is an input"]),
    ];
    for (text, parts) in cases {
        assert_mentions(&with_settings(text).refusal("next paper.csv --config saved/a.toml"), parts);
    }
    assert_mentions(&Shell::new().refusal("next --config absent.toml"), &["absent.toml", "no such file"]);
}

#[test]
fn on_request_one_bad_portfolio_does_not_stop_the_rest() {
    let shell = Shell::new().with("h.csv", "m,period,unit,spend,sales\nfine,1,a,100,9\ntight,1,a,50,9\n");
    let line = "next h.csv --by m --policy hold --max-change 10 --keep-going --format csv";
    let run = Run::expect(2, shell.command(&format!("{line} --budget 100")).output().unwrap());
    assert_eq!((run.rows()[0]["m"].as_str(), run.column("spend")), ("fine", vec![100.0]));
    assert_mentions(&run.err, &["warning: tight is left out", "55", "error: there is no result for tight"]);
    assert_mentions(&shell.refusal(&format!("{line} --budget 900")), &["fine: "]);
    assert_eq!(shell.run(line).rows().len(), 2);
}
