//! Every option, declared once.

mod declaration;
mod parse;
mod policy;
mod value;

use std::sync::LazyLock;

use allocade::experiment::Treatment;
use allocade::{Lag, Period, Policy};
use allocade_tables::{Flag, ReadOptions, Source};
pub use declaration::{Declaration, Kind, Section};
pub use parse::{MaxChange, Outcome};
pub use value::Value;

use crate::command::Command::{self, Backtest, Design, Effects, Lift, Next, Optimize, Read, Review, Schedule, WhatIf};
use crate::error::Error;

const WITH_HISTORY: &[Command] = &[Next, Review, Schedule, WhatIf, Effects, Backtest, Design, Lift, Read];
/// A design learns curves to say what a test will cost.
const LEARNING: &[Command] = &[Next, Review, Schedule, WhatIf, Effects, Backtest, Design];
/// They take a history, and know which of its units affect each other.
const JUDGING: &[Command] = &[Next, Review, Schedule, WhatIf, Effects, Backtest, Design, Lift];
const REPORTING: &[Command] = &[Next, Review, Schedule, WhatIf, Effects, Backtest, Design, Lift, Optimize];
/// A review compares the last plan with the next.
const PLANNING: &[Command] = &[Next, Review];
const SPLITTING: &[Command] = &[Next, Review, Schedule, WhatIf, Optimize];
const WITH_UNITS: &[Command] = &[Next, Review, Schedule, WhatIf, Effects, Backtest, Optimize];
const UPLOADING: &[Command] = &[Next, Schedule];
/// They learn, and plan nothing.
const LOOKING_BACK: &[Command] = &[Effects, Backtest];

const ASSIGNED: &str = "An experiment in the history, whose spend then counts as assigned";

const ADAPTIVE: &[&str] = &["adaptive"];
const PAPER: &[&str] = &["gahler-hruschka"];

/// Each entry is a line of help, a field with its type, the function that checks a value, and a [`Declaration`].
macro_rules! options {
    ($(#[doc = $help:literal] $field:ident: $type:ty = $parse:path => $declaration:expr;)*) => {
        /// The options of a job, and the tables beside its history. `None` is the default.
        #[derive(Clone, Debug, Default)]
        #[non_exhaustive]
        pub struct Options {
            $(#[doc = $help] pub $field: Option<$type>,)*
        }

        impl Options {
            fn declared() -> Vec<Declaration> {
                vec![$($declaration.named(stringify!($field).trim_end_matches('_'), $help)),*]
            }

            /// `None` if there is no such field.
            fn assign(&mut self, name: &str, value: &Value) -> Option<Result<(), String>> {
                // A field whose name is a keyword ends in an underscore.
                match name.replace('-', "_").as_str() {
                    $(own if own == stringify!($field).trim_end_matches('_') => Some($parse(value).map(|parsed| self.$field = Some(parsed))),)*
                    _ => None,
                }
            }

            /// Each option that is set, and its value.
            fn given(&self) -> impl Iterator<Item = (&'static Declaration, &dyn std::any::Any)> {
                let values = [$(self.$field.as_ref().map(|value| value as &dyn std::any::Any)),*];
                declarations().iter().zip(values).filter_map(|(declaration, value)| Some((declaration, value?)))
            }
        }
    };
}

options! {
    /// The amount to split, for each portfolio
    budget: f64 = parse::amount => number(Section::Limits, "N", SPLITTING)
        .default("what the last period spent, or was given")
        .help_for(WhatIf, "The budget to compare with [default: what is usually spent]")
        .help_for(Schedule, "The total for all periods, for each portfolio")
        .help_for(Optimize, "The amount to split");
    /// No unit moves further than this from its last spend; `off` lifts adaptive's own restraint of 50% too
    max_change: MaxChange = parse::max_change => text(Section::Limits, "PERCENT|off", &[Next, Review, Schedule, WhatIf])
        .tolerated_by(&[Optimize, Effects, Backtest]);
    /// Every amount is a multiple of this; 1 for sales calls
    step: f64 = parse::above_zero => number(Section::Limits, "N", SPLITTING).default("0.01");
    /// The units to plan, new ones too: a table with `unit` and any of `min`, `max`, `min_on`, `margin`, `group`
    units: Source = parse::table => table(Section::Limits, WITH_UNITS)
        .help_for(Effects, "Report on these units only: a table with `unit`")
        .help_for(Backtest, "Test these units only: a table with `unit`");
    /// As --units, but units that it does not list are planned as usual; with `channel`, it limits channels
    limits: Source = parse::table => table(Section::Limits, WITH_UNITS);
    /// Limits on groups of units: a table with `group` and any of `min`, `max`
    groups: Source = parse::table => table(Section::Limits, SPLITTING).tolerated_by(LOOKING_BACK);

    /// With rows by day: plan a usual day, not the next one, as a run that writes budgets to upload does
    usual_day: bool = parse::switch => switch(Section::Account, PLANNING);
    /// The table of plans that --record keeps: its amounts are the history's planned ones
    plans: Source = parse::table => table(Section::Account, LEARNING)
        .help_for(Review, "The table of plans to review, which `next --record` keeps");
    /// The controls' values in the periods to plan: a table with `period`, optionally `unit`, and their columns
    future: Source = parse::table => table(Section::Account, &[Next, Review, Schedule, WhatIf]).tolerated_by(LOOKING_BACK);
    /// Sales are reported this much later than their spend, on average; 3d is in days
    lag: Lag = parse::lag => text(Section::Account, "PERIODS", LEARNING);
    /// Whether the outcome is money, in the currency of the spend, or a count
    outcome: Outcome = parse::outcome => text(Section::Account, "KIND", JUDGING).choices(&["money", "count"])
        .default("as its header and its figures suggest");
    /// Results of lift tests: a table with `unit` or `channel`, `start`, `end`, `lift`, `lift_low`, `lift_high`
    tests: Source = parse::table => table(Section::Account, LEARNING);
    /// An experiment to keep to: a table with `unit`, `arm`, `start`, `end`, `change`, and optionally `channel`
    design: Source = parse::table => table(Section::Account, &[Next, Review, Schedule, WhatIf, Effects, Backtest, Lift])
        .help_for(Lift, "The experiment: a table with `unit`, `arm` (test or control), `start` and `end`")
        .help_for(Review, "An experiment, whose uplift so far is shown too")
        .help_for(WhatIf, ASSIGNED)
        .help_for(Effects, ASSIGNED)
        .help_for(Backtest, ASSIGNED);

    /// Pairs of units, `from` and `to`: the first one's spend may raise or lower the second one's sales
    links: Source = parse::table => table(Section::Levers, JUDGING)
        .help_for(Design, "Pairs of units, `from` and `to`, that affect each other, and so are not set against each other")
        .help_for(Lift, "Pairs of units, `from` and `to`: a control that is linked to a test unit is left out");
    /// Look in the data for units whose spend moves other units' sales
    spillover: bool = parse::switch => switch(Section::Levers, LEARNING);

    /// How the split is chosen
    policy: Policy = parse::policy => text(Section::Policy, "NAME", PLANNING).choices(Policy::NAMES).default("adaptive")
        .tolerated_by(&[Schedule]);
    /// For any random choice; the same seed gives the same plan
    seed: u64 = parse::whole => number(Section::Policy, "N", &[Next, Review, Design]).default("0")
        .tolerated_by(&[Schedule, Lift])
        .help_for(Design, "Picks among designs that are about equally good [default: 0]");
    /// The range that elasticities lie in: the percent of sales that 1% more spend brings
    elasticity: (f64, f64) = parse::range => text(Section::Policy, "LOW,HIGH", LEARNING)
        .of_policies(&["adaptive", "gahler-hruschka"]);
    /// The range that a lever's return lies in, 9 times in 10: the outcome caused by each 1 spent
    return_: (f64, f64) = parse::range => text(Section::Policy, "LOW,HIGH", LEARNING).of_policies(ADAPTIVE);
    /// The periods over which a test has to pay for itself
    horizon: usize = parse::count => of_policy(ADAPTIVE, "PERIODS").default("26");
    /// How much to test: 0 gives the best guess only
    explore: f64 = parse::at_least_zero => of_policy(ADAPTIVE, "X").default("1")
        .help_for(Schedule, "How much to test in the first period; 1 is as much as a plan does [default: 0]");
    /// The weight, from 0 to 1, of the newest estimate in a smoothed elasticity
    beta: f64 = parse::number => of_policy(PAPER, "B").default("0.85");
    /// The last period of exploration, counted from the first
    switch_period: usize = parse::count => of_policy(PAPER, "N").default("10");
    /// Or end it once total sales move by less than this in two periods running
    switch_when_settled: f64 = parse::percent => of_policy(PAPER, "PERCENT");
    /// Estimate from this many recent periods only
    window: usize = parse::count => of_policy(PAPER, "PERIODS");
    /// Explore again from this period on, after the market has changed
    restart: Period = parse::period => text(Section::Policy, "PERIOD", PLANNING).of_policies(PAPER);

    /// The lowest budget to show
    from: f64 = parse::amount => question("N").default("half the budget");
    /// The highest budget to show
    to: f64 = parse::amount => question("N").default("twice the budget");
    /// How many budgets to show
    points: usize = parse::count => question("N").default("16");
    /// Find the budget up to which 1 more of spend brings at least this in sales
    target_marginal_return: f64 = parse::above_zero => question("X");
    /// Find the largest budget at which total sales are at least this many times the spend
    target_return: f64 = parse::above_zero => question("X");
    /// Find the smallest budget at which total sales are expected to reach this
    target_sales: f64 = parse::amount => question("N");
    /// Find the largest budget at which all spend over all sales, such as the cost per conversion, is at most this
    target_cost: f64 = parse::above_zero => question("X");
    /// A split of your own, to forecast beside ours: a table with `unit` or `channel`, and `spend`
    split: Source = parse::table => table(Section::Questions, &[WhatIf]);
    /// What 1 of sales contributes, such as 0.4 or 40%, for units with no margin of their own
    margin: f64 = parse::share => question("X");

    /// The total is for this many coming periods
    periods: usize = parse::count => number(Section::Schedule, "N", &[Schedule, WhatIf, Design])
        .saved_apart_for(&[WhatIf, Design])
        .help_for(Design, "The test lasts this many periods, from the one after the history's last")
        .help_for(WhatIf, "Budgets and results are for this many coming periods together [default: 1]");
    /// Or for the time up to and including this day, or this numbered period
    until: Period = parse::period => text(Section::Schedule, "DATE", &[Schedule, Effects])
        .saved_apart_for(&[Effects])
        .help_for(Effects, "Report on the time up to and including this day, or this numbered period");
    /// The total includes what the history spent from this day on; what is left of it is planned
    since: Period = parse::period => text(Section::Schedule, "DATE", &[Schedule, Effects])
        .saved_apart_for(&[Effects])
        .help_for(Effects, "Report on the time from this day on; the model still learns from all of the history");

    /// The test units have about this much of sales
    share: f64 = parse::percent => number(Section::Experiment, "PERCENT", &[Design]).default("25, a quarter");
    /// What happens to their spend: -100 switches it off, 50 adds half, and with `plan` they follow the plans
    change: Treatment = parse::treatment => text(Section::Experiment, "PERCENT|plan", &[Design]).default("switched off");
    /// The channel to change
    test_channel: String = parse::name => text(Section::Experiment, "NAME", &[Design]).default("all spend");
    /// Late effects count for this many periods after the test
    wait: usize = parse::count_from_zero => number(Section::Experiment, "PERIODS", &[Design, Lift])
        .help_for(Lift, "Late effects count for this many periods after the test [default: as the design says, or 0]");
    /// The most spend that you can afford a test to add or withhold
    test_budget: f64 = parse::amount => number(Section::Experiment, "N", &[Design]);
    /// A unit that must be tested; repeat it
    require: Vec<String> = parse::names => unit_names();
    /// A unit that must not be tested, but may be a control; repeat it
    bar: Vec<String> = parse::names => unit_names();
    /// A unit to keep out of both arms; repeat it
    exclude: Vec<String> = parse::names => unit_names();

    /// Test this many of the latest periods
    last: usize = parse::count => number(Section::Backtest, "PERIODS", &[Backtest])
        .default("all after the first four; fewer in a very large history");

    /// The ID of the Microsoft Advertising account, for a download that lacks it
    microsoft_account: u64 = parse::whole => number(Section::Output, "ID", UPLOADING);

    /// With --by: do the other portfolios when one fails, name each failure, and end with status 2
    keep_going: bool = parse::switch => switch(Section::Running, JUDGING);
    /// Print every note and warning, not only the six weightiest
    verbose: bool = parse::switch => switch(Section::Running, REPORTING).tolerated_by(&[Read]);
}

/// What a [`Run`](crate::Run) takes beside the options of its job.
fn of_runs() -> Vec<Declaration> {
    let file = |value_name, commands| Declaration::new(Section::Output, Kind::File, value_name, commands);
    // Trying a schedule with the weekly settings must not replace the week's upload or its recorded plan.
    let standing = || file("FILE.csv", UPLOADING).saved_apart_for(&[Schedule]);
    vec![
        Declaration::new(Section::Arguments, Kind::Table, "HISTORY", WITH_HISTORY).repeatable(true).named(
            "history",
            "Tables with a row per period and unit (CSV, xlsx, xls, ods or JSON), or - for standard input",
        ),
        Declaration::new(Section::Arguments, Kind::Table, "CURVES", &[Optimize])
            .named("curves", "A table with `unit`, `form` and the form's parameters, or - for standard input"),
        text(Section::Output, "FORMAT", Command::ALL)
            .choices(&["table", "csv", "json"])
            .default("table")
            .named("format", "The form of the result"),
        file("FILE", Command::ALL)
            .named("output", "Write the result here; the ending picks the format: .csv, .json, .xlsx or .txt"),
        file("FILE.html", REPORTING).named("report", "Also write a report with charts, as one file that works offline"),
        file("FILE", &[Next]).named(
            "fill-in",
            "Also write the history with the plan as its next period, sales left to fill in (a new .csv or .xlsx)",
        ),
        standing().named("record", "Also add the plan to this table of plans, for --plans and `review`"),
        standing().named("google-ads", "Also write daily budgets to import in Google Ads Editor"),
        standing().named("microsoft-ads", "Also write daily budgets as a bulk file for Microsoft Advertising"),
        file("FILE", &[Backtest])
            .named("forecasts", "Also write every forecast beside the sales that came (.csv, .json or .xlsx)"),
        file("FILE", &[Lift])
            .named("tests-output", "Also write the result as a lift test, for --tests on another history"),
        Declaration::new(Section::Running, Kind::File, "FILE", Command::ALL)
            .named("config", "Saved settings: a TOML file with any flag as a key, and `history`. Flags win over it"),
    ]
}

/// The reader declares its own options.
fn of_reader(flag: &Flag) -> Declaration {
    let (section, commands) = match flag.name {
        "sheet" | "separator" | "encoding" | "decimal" => (Section::Reading, Command::ALL),
        "planned" | "control" => (Section::Account, WITH_HISTORY),
        "channel" | "exposure" | "national" | "price" => (Section::Levers, WITH_HISTORY),
        _ => (Section::Reading, WITH_HISTORY),
    };
    text(section, flag.value_name, commands)
        .choices(flag.choices)
        .repeatable(flag.repeatable)
        .named(flag.name, flag.help)
}

fn number(section: Section, value_name: &'static str, commands: &[Command]) -> Declaration {
    Declaration::new(section, Kind::Number, value_name, commands)
}

fn text(section: Section, value_name: &'static str, commands: &[Command]) -> Declaration {
    Declaration::new(section, Kind::Text, value_name, commands)
}

fn table(section: Section, commands: &[Command]) -> Declaration {
    Declaration::new(section, Kind::Table, "FILE", commands)
}

fn switch(section: Section, commands: &[Command]) -> Declaration {
    Declaration::new(section, Kind::Switch, "", commands)
}

fn of_policy(policies: &'static [&'static str], value_name: &'static str) -> Declaration {
    let commands: &[Command] = if policies == ADAPTIVE { &[Next, Review, Schedule] } else { PLANNING };
    number(Section::Policy, value_name, commands).of_policies(policies)
}

fn unit_names() -> Declaration {
    text(Section::Experiment, "UNIT", &[Design]).repeatable(true)
}

fn question(value_name: &'static str) -> Declaration {
    number(Section::Questions, value_name, &[WhatIf])
}

/// Every option of the commands that read tables.
pub fn declarations() -> &'static [Declaration] {
    // `Options::given` counts on its fields coming first.
    static ALL: LazyLock<Vec<Declaration>> = LazyLock::new(|| {
        Options::declared().into_iter().chain(ReadOptions::FLAGS.iter().map(of_reader)).chain(of_runs()).collect()
    });
    &ALL
}

/// The option of this name, in which `_` may stand for `-`.
pub(crate) fn declaration(name: &str) -> Option<&'static Declaration> {
    let name = name.replace('_', "-");
    declarations().iter().find(|declaration| declaration.name == name)
}

/// Calls a builder's method if the option was given.
pub(crate) fn apply<B, V>(builder: B, value: Option<V>, method: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

impl Options {
    /// Sets a field by its option's name. `None` if it has no such field.
    pub(crate) fn set(&mut self, name: &str, value: &Value) -> Option<Result<(), Error>> {
        // A list of names grows with each one that is given.
        let names =
            self.given().find(|(own, _)| own.name == name).and_then(|(_, own)| own.downcast_ref::<Vec<String>>());
        let earlier = names.into_iter().flatten().map(|name| Value::Text(name.clone()));
        let items = Vec::from_iter(earlier.chain(value.items().iter().cloned()));
        let outcome = self.assign(name, &if let [only] = &items[..] { only.clone() } else { Value::List(items) })?;
        Some(outcome.map_err(|remedy| Error::option(name, format!("cannot use \"{value}\": {remedy}"))))
    }

    pub(crate) fn tables(&self) -> impl Iterator<Item = &Source> {
        self.given().filter_map(|(_, value)| value.downcast_ref())
    }
}
