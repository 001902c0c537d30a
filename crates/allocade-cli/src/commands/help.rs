//! What the help says about each command that reads tables, beside its flags.

use allocade_job::Command;

/// One line on what it does, and its examples.
pub fn of(command: Command) -> (&'static str, &'static str) {
    match command {
        Command::Next => ("Print the next period's plan", NEXT),
        Command::Review => ("Set recorded plans beside what was spent and sold", REVIEW),
        Command::Schedule => ("Split one total over units and several coming periods", SCHEDULE),
        Command::WhatIf => {
            ("Show what other total budgets would bring, and find the one that reaches a target", WHAT_IF)
        }
        Command::Effects => ("Show what spend caused over the history, or a part of it, with intervals", EFFECTS),
        Command::Backtest => {
            ("Check the model on a history: forecast each period from the earlier ones only", BACKTEST)
        }
        Command::Design => {
            ("Pick the units to test in an experiment, and say what it can detect and will cost", DESIGN)
        }
        Command::Lift => ("Measure an experiment against its controls, with an interval", LIFT),
        Command::Optimize => ("Print the best split for response curves that are known", OPTIMIZE),
        Command::Read => ("Print a history as it was understood", READ),
        _ => ("", ""),
    }
}

/// The options that most people need, which `-h` shows.
pub fn usual_options(command: Command) -> &'static [&'static str] {
    match command {
        Command::Next => &["budget", "max-change", "limits", "output", "report", "google-ads", "every"],
        Command::Review => &["plans", "budget", "output", "report", "channel", "every"],
        Command::Schedule => &["budget", "periods", "until", "since", "step", "limits", "output", "report", "future"],
        Command::WhatIf => &[
            "budget",
            "periods",
            "target-return",
            "target-cost",
            "target-sales",
            "margin",
            "output",
            "report",
            "channel",
        ],
        Command::Effects => &["since", "until", "output", "report", "channel", "control", "tests", "every"],
        Command::Backtest => &["last", "output", "report", "channel", "control", "every"],
        Command::Design => {
            &["periods", "share", "change", "test-channel", "require", "bar", "output", "report", "every"]
        }
        Command::Lift => &["design", "wait", "tests-output", "output", "report", "every"],
        Command::Optimize => &["budget", "step", "units", "output", "report"],
        _ => &["output", "period", "unit", "spend", "sales", "channel", "by", "every"],
    }
}

/// What `-h` ends with: the first two examples, and where the rest is.
pub fn in_brief(command: Command, examples: &str) -> String {
    let first = examples.lines().filter(|line| line.starts_with("  allocade ")).take(2);
    let first: String = first.map(|line| format!("{line}\n")).collect();
    format!("Examples:\n{first}\n`allocade {} --help` has every option.", command.name())
}

const NEXT: &str = "\
Examples:
  allocade next history.csv
  allocade next history.csv --budget 50000 --max-change 20 --output plan.xlsx --report plan.html
  allocade next google.csv meta.csv --every week --units units.csv --groups groups.csv
  allocade next --units units.csv --budget 5000 --fill-in history.csv
  allocade next google.csv --every week --plans plans.csv --record plans.csv --google-ads upload.csv
  allocade next total.csv --channel tv --channel search --control promotion --future future.csv
  allocade next visits.csv --by district --step 1 --policy gahler-hruschka --format csv

It keeps no state. Each period, add the spend and sales to the history and run it again.";

const REVIEW: &str = "\
Examples:
  allocade next history.csv --record plans.csv
  allocade review history.csv --plans plans.csv
  allocade review --config settings.toml --report review.html

It shows what happened against the plan and the periods before, what the tests taught, and why the next plan differs.
A forecast that came true is not an uplift.";

const SCHEDULE: &str = "\
Examples:
  allocade schedule history.csv --budget 600000 --periods 13 --report quarter.html
  allocade schedule history.csv --budget 200000 --since 2026-08-01 --until 2026-08-31
  allocade schedule google.csv --every week --budget 80000 --since 2026-10-01 --until 2026-10-31 --google-ads upload.csv
  allocade schedule history.csv --budget 400000 --periods 8 --control promotion --future future.csv

Limits hold in each period. With --since, it says whether spend is ahead or behind, and plans what is left.";

const WHAT_IF: &str = "\
Examples:
  allocade what-if history.csv
  allocade what-if history.csv --periods 13 --budget 600000
  allocade what-if history.csv --from 20000 --to 80000 --points 7 --format csv
  allocade what-if history.csv --target-marginal-return 1.5 --target-return 4
  allocade what-if history.csv --target-sales 200000 --split mine.csv
  allocade what-if history.csv --margin 0.45 --report budget.html

With margins, from --margin or --units, it also finds the budget with the most profit.";

const EFFECTS: &str = "\
Examples:
  allocade effects history.csv
  allocade effects history.csv --since 2026-04-01 --until 2026-06-30
  allocade effects history.csv --control promotion --tests tests.csv --format csv
  allocade effects total.csv --channel tv --channel search --channel social --report effects.html

`return` is the sales caused by each 1 spent so far, and `marginal_return` what 1 more would have brought.";

const DESIGN: &str = "\
Examples:
  allocade design regions.csv --periods 6 --output design.csv --report design.html
  allocade design regions.csv --periods 8 --change 50 --share 20 --bar Berlin --test-budget 40000
  allocade design regions.csv --periods 6 --wait 2 --channel tv --channel search --test-channel tv
  allocade design regions.csv --periods 26 --change plan --output design.csv

It needs only period, unit and sales. `next --design` carries the design out, and `lift --design` measures it.";

const LIFT: &str = "\
Examples:
  allocade lift regions.csv --design design.csv --report lift.html
  allocade lift regions.csv --design design.csv --wait 2 --tests-output tests.csv

A design may be written by hand: unit, arm, start, end. If it lists only test units, all others are controls.
You may look while the test runs. The interval is then wider, so that looking raises no false alarms.";

const BACKTEST: &str = "\
Examples:
  allocade backtest history.csv
  allocade backtest history.csv --last 12 --report backtest.html
  allocade backtest export.csv --every week --output scores.xlsx --forecasts forecasts.csv

It measures forecasts. It claims no uplift: a history cannot say what another split would have sold.";

const OPTIMIZE: &str = "\
Forms and their columns, with x the spend:
  multiplicative  a, b                 a * x^b
  exponential     saturation, h        saturation * (1 - exp(-h * x))
  adbudg          saturation, phi, g   saturation * x^phi / (g + x^phi)

Examples:
  allocade optimize curves.csv --budget 60000
  allocade optimize curves.csv --budget 60000 --units units.csv --step 100 --output plan.xlsx";

const READ: &str = "\
Examples:
  allocade read export.xlsx
  allocade read google.csv meta.csv --every week --output history.csv
  allocade read regions.csv --unit geo --spend tv --spend search --sales conversions --format csv";
