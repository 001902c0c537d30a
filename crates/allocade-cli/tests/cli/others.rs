use crate::shell::{Shell, assert_mentions};

#[test]
fn optimize_finds_the_papers_optimum() {
    let curves = "unit,form,a,b\na,multiplicative,5,0.33333333\nb,multiplicative,3,0.125\nc,multiplicative,3,0.125\n";
    let run = Shell::new().with("c.csv", curves).run("optimize c.csv --budget 6 --step 0.0001 --format csv");
    assert_eq!(run.column("spend"), [4.7988, 0.6006, 0.6006]);
    assert!((run.column("expected_sales").iter().sum::<f64>() - 14.0632).abs() < 1e-3);
}

#[test]
fn optimize_takes_limits() {
    let shell = Shell::new().with("u.csv", "unit,min,max\nEast,30000,\nNorth,,\nSouth,,\nWest,,0\n");
    let spend = shell.run("optimize curves.csv --budget 60000 --units u.csv --format csv").column("spend");
    assert_eq!((spend[0], spend[3]), (30_000.0, 0.0));
}

#[test]
fn read_prints_the_history_as_understood() {
    let shell = Shell::new().with("h.csv", "when,where,tv,web,won\n2026-01-05,North,1.5,2,9\n");
    let line = "read h.csv --period when --unit where --spend tv --spend web --sales won";
    assert_eq!(shell.run(&format!("{line} --format csv")).out, "period,unit,spend,sales\n2026-01-05,North,3.5,9\n");
    assert_mentions(&shell.run(line).out, &["2026-01-05  North    3.5      9", "1 unit, 1 period"]);
}

#[test]
fn every_command_has_examples_and_completions() {
    let shell = Shell::new();
    for command in ["next", "serve", "what-if", "backtest", "optimize", "read", "completions"] {
        assert_mentions(&shell.run(&format!("{command} --help")).out, &["Examples:", &format!("allocade {command}")]);
    }
    for name in ["bash", "zsh", "fish", "powershell", "elvish"] {
        assert_mentions(&shell.run(&format!("completions {name}")).out, &["max-change", "optimize"]);
    }
}
