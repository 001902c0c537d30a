//! The options of a job. They are declared once, for the command line and for [`super::Job::set`].

use allocade::{Adaptive, GahlerHruschka, Period, Policy, Switch};
use clap::builder::PossibleValuesParser;
use clap::error::{ContextKind, ErrorKind};
use clap::{Args, CommandFactory, Parser};

use super::values;
use crate::Error;

#[derive(Clone, Debug, Default, Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub struct Settings {
    #[command(flatten)]
    pub amounts: Amounts,
    #[command(flatten)]
    pub policy: PolicyChoice,
    #[command(flatten)]
    pub beliefs: Beliefs,
    #[command(flatten)]
    pub questions: Questions,
    #[command(flatten)]
    pub testing: Testing,
}

impl Settings {
    pub fn set(&mut self, name: &str, value: &str) -> Result<(), Error> {
        self.try_update_from([format!("--{name}={value}")]).map_err(|error| {
            let remedy = match (std::error::Error::source(&error), error.get(ContextKind::ValidValue)) {
                _ if error.kind() == ErrorKind::UnknownArgument => return Self::unknown(name),
                (Some(cause), _) => cause.to_string(),
                (None, Some(choices)) => format!("choose one of {choices}"),
                (None, None) => error.kind().to_string(),
            };
            Error::option(name, format!("cannot use \"{value}\": {remedy}"))
        })
    }

    fn unknown(name: &str) -> Error {
        let command = Self::command();
        let reading = allocade_tables::ReadOptions::FLAGS.iter().map(|flag| flag.name);
        let known: Vec<&str> = command.get_arguments().filter_map(|arg| arg.get_long()).chain(reading).collect();
        Error::option(name, format!("there is no such option; the options are {}", known.join(", ")))
    }

    /// The chosen policy with its options. An option of another policy is refused, lest it seem to have had effect.
    pub fn policy(&self) -> Result<Policy, Error> {
        let choice = &self.policy;
        let policy = choice.policy.as_deref().map_or_else(|| Ok(Policy::default()), str::parse)?;
        let owners: [(&str, bool, &[&str]); 8] = [
            ("elasticity", self.beliefs.elasticity.is_some(), &["adaptive", "gahler-hruschka"]),
            ("horizon", choice.horizon.is_some(), &["adaptive"]),
            ("explore", choice.explore.is_some(), &["adaptive"]),
            ("beta", choice.beta.is_some(), &["gahler-hruschka"]),
            ("switch-period", choice.switch_period.is_some(), &["gahler-hruschka"]),
            ("switch-when-settled", choice.switch_when_settled.is_some(), &["gahler-hruschka"]),
            ("window", choice.window.is_some(), &["gahler-hruschka"]),
            ("restart", choice.restart.is_some(), &["gahler-hruschka"]),
        ];
        if let Some((option, _, owners)) = owners.iter().find(|(_, set, of)| *set && !of.contains(&policy.name())) {
            let problem =
                format!("{} has no such option; it belongs to --policy {}", policy.name(), owners.join(" or "));
            return Err(Error::option(option, problem));
        }
        Ok(match policy {
            Policy::Adaptive(policy) => Policy::Adaptive(self.adaptive(policy)),
            Policy::GahlerHruschka(policy) => Policy::GahlerHruschka(self.gahler_hruschka(policy)?),
            other => other,
        })
    }

    fn adaptive(&self, policy: Adaptive) -> Adaptive {
        let policy = apply(policy, self.beliefs.elasticity, |policy, (low, high)| policy.elasticity(low, high));
        let policy = apply(policy, self.policy.horizon, Adaptive::horizon);
        apply(policy, self.policy.explore, Adaptive::explore)
    }

    fn gahler_hruschka(&self, policy: GahlerHruschka) -> Result<GahlerHruschka, Error> {
        let choice = &self.policy;
        let switch = match (choice.switch_period, choice.switch_when_settled) {
            (Some(_), Some(_)) => {
                return Err(Error::option("switch-period", "give it or --switch-when-settled, not both"));
            }
            (period, percent) => period.map(Switch::AfterPeriod).or(percent.map(Switch::WhenSettled)),
        };
        let policy = apply(policy, self.beliefs.elasticity, |policy, (low, high)| policy.elasticity(low, high));
        let policy = apply(policy, choice.beta, GahlerHruschka::beta);
        let policy = apply(policy, switch, GahlerHruschka::switch);
        let policy = apply(policy, choice.window, GahlerHruschka::window);
        Ok(apply(policy, choice.restart, GahlerHruschka::restart))
    }
}

/// Calls a builder's method if the option was given.
pub fn apply<B, V>(builder: B, value: Option<V>, method: impl FnOnce(B, V) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Budget and limits")]
pub struct Amounts {
    /// The amount to split, for each portfolio [default: what the last period spent]
    #[arg(long, value_name = "N", value_parser = values::budget, allow_negative_numbers = true)]
    pub budget: Option<f64>,
    /// No unit moves further than this from its last spend
    #[arg(long, value_name = "PERCENT", value_parser = values::percent, allow_negative_numbers = true)]
    pub max_change: Option<f64>,
    /// Every amount is a multiple of this; 1 for sales calls [default: 0.01]
    #[arg(long, value_name = "N", value_parser = values::above_zero, allow_negative_numbers = true)]
    pub step: Option<f64>,
}

#[derive(Clone, Debug, Default, Args)]
pub struct Beliefs {
    /// The range that elasticities lie in: the percent of sales that 1% more spend brings
    #[arg(long, value_name = "LOW,HIGH", value_parser = values::range, help_heading = "Policy")]
    pub elasticity: Option<(f64, f64)>,
}

const ADAPTIVE: &str = "Options of adaptive";
const PAPER: &str = "Options of gahler-hruschka";

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Policy")]
pub struct PolicyChoice {
    /// How the split is chosen [default: adaptive]
    #[arg(long, value_name = "NAME", value_parser = PossibleValuesParser::new(Policy::NAMES.iter().copied()))]
    pub policy: Option<String>,
    /// For any random choice; the same seed gives the same plan
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// The periods over which a test has to pay for itself [default: 26]
    #[arg(long, value_name = "PERIODS", value_parser = values::count, help_heading = ADAPTIVE)]
    horizon: Option<usize>,
    /// How much to test: 0 gives the best guess only [default: 1]
    #[arg(long, value_name = "X", value_parser = values::at_least_zero, help_heading = ADAPTIVE)]
    #[arg(allow_negative_numbers = true)]
    explore: Option<f64>,
    /// The weight, from 0 to 1, of the newest estimate in a smoothed elasticity [default: 0.85]
    #[arg(long, value_name = "B", value_parser = values::number, help_heading = PAPER, allow_negative_numbers = true)]
    beta: Option<f64>,
    /// The last period of exploration, counted from the first [default: 10]
    #[arg(long, value_name = "N", value_parser = values::count, help_heading = PAPER)]
    switch_period: Option<usize>,
    /// Or end it once total sales move by less than this in two periods running
    #[arg(long, value_name = "PERCENT", value_parser = values::percent, help_heading = PAPER)]
    switch_when_settled: Option<f64>,
    /// Estimate from this many recent periods only
    #[arg(long, value_name = "PERIODS", value_parser = values::count, help_heading = PAPER)]
    window: Option<usize>,
    /// Explore again from this period on, after the market has changed
    #[arg(long, value_name = "PERIOD", value_parser = values::period, help_heading = PAPER)]
    restart: Option<Period>,
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Questions")]
pub struct Questions {
    /// The lowest budget to show [default: half the budget]
    #[arg(long, value_name = "N", value_parser = values::budget)]
    pub from: Option<f64>,
    /// The highest budget to show [default: twice the budget]
    #[arg(long, value_name = "N", value_parser = values::budget)]
    pub to: Option<f64>,
    /// How many budgets to show [default: 16]
    #[arg(long, value_name = "N", value_parser = values::count)]
    pub points: Option<usize>,
    /// Find the budget up to which 1 more of spend brings at least this in sales
    #[arg(long, value_name = "X", value_parser = values::above_zero)]
    pub target_marginal_return: Option<f64>,
    /// Find the largest budget at which total sales are at least this many times the spend
    #[arg(long, value_name = "X", value_parser = values::above_zero)]
    pub target_return: Option<f64>,
    /// What 1 of sales contributes, such as 0.4 or 40%, for units with no margin of their own
    #[arg(long, value_name = "X", value_parser = values::share)]
    pub margin: Option<f64>,
}

#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Backtest")]
pub struct Testing {
    /// Test this many of the latest periods [default: all after the first four; fewer in a very large history]
    #[arg(long, value_name = "PERIODS", value_parser = values::count)]
    pub last: Option<usize>,
}
