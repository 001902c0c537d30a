//! The code and the words of every note and warning about an experiment.

use super::estimator::FEWEST_CONTROLS;
use crate::history::Period;
use crate::remark::Remark;
use crate::words::{count, exact, list, percent, rough};

pub(super) enum Notice {
    TooFewControls(usize),
    /// The share of the variance that they explain.
    NeverTracked(f64),
    MissingRows,
    LinkedLeftOut,
    ThinLeftOut,
    Unfinished {
        until: Period,
        last: Period,
    },
    WholePeriods(Period, Period),
    EventsIgnored,
    SpendUnchanged,
    NotCarriedOut {
        percent: f64,
        actual: f64,
        otherwise: f64,
    },
    UnequalMoney(f64),
    /// The factor on their spend.
    ControlsMoved(f64),

    ShareMissed {
        asked: f64,
        found: f64,
    },
    NoSpend,
    NothingToChange,
    CostsAssumed,
    DryRunFailed(f64),
    /// The likely lift and the detectable one, and the cheapest test that would do: its periods, share and change.
    TooWeak {
        likely: f64,
        detectable: f64,
        remedy: (usize, f64, Option<f64>),
    },
    NoneAffordable {
        likely: f64,
        detectable: f64,
        budget: Option<f64>,
    },
    OverBudget {
        spend: f64,
        budget: f64,
    },

    NotStarted(Period),
    Running(Period),
    Waiting(Period),
    Ended(Period),
    OwnBudget(f64),
    OthersMoved {
        factor: f64,
        budget: f64,
    },
    HeldByLimits,
}

impl Notice {
    pub fn remark(self) -> Remark {
        self.worded("")
    }

    /// `None` if there are no such units.
    pub fn about(self, units: Vec<String>) -> Option<Remark> {
        let names = list(units.iter().map(String::as_str))?;
        Some(self.worded(&names).about(units))
    }

    fn worded(self, names: &str) -> Remark {
        let (note, warning) = (Remark::note, Remark::warning);
        match self {
            Self::TooFewControls(controls) => warning(
                "too_few_controls",
                format!(
                    "Too few controls remain for an interval: {controls}, where it takes {FEWEST_CONTROLS}. The lift may be chance alone."
                ),
            ),
            Self::NeverTracked(share) => warning(
                "controls_never_tracked",
                format!(
                    "The controls never tracked the test group: before the test they explain {} of how its sales moved. \
                     They say little about what it would have sold, so do not rely on this comparison alone.",
                    percent(share)
                ),
            ),
            Self::MissingRows => warning(
                "test_rows_missing",
                format!(
                    "These test units lack rows in the test, and those periods count as having no lift: {names}. \
                     If nothing was sold in them, add rows with sales of 0."
                ),
            ),
            Self::LinkedLeftOut => note(
                "linked_left_out",
                format!("These are linked to a test unit, so the test may reach them, and they are no controls: {names}."),
            ),
            Self::ThinLeftOut => {
                note("thin_left_out", format!("These have too few rows or no sales, and are left out of the comparison: {names}."))
            }
            Self::Unfinished { until, last } => note(
                "experiment_unfinished",
                format!(
                    "The history ends with {until}, and the experiment counts until {last}. Until then the interval is \
                     wider, so that you may look in every period."
                ),
            ),
            Self::WholePeriods(first, last) => note(
                "whole_periods_counted",
                format!("The design starts or ends within a period. The whole periods from {first} to {last} are counted."),
            ),
            Self::EventsIgnored => note(
                "events_not_removed",
                "The columns of --control play no part here. A promotion that ran in one arm only counts as lift.".into(),
            ),
            Self::SpendUnchanged => note(
                "spend_unchanged",
                "The test units' spend moved as the controls' did, so there is no return on spend to give.".into(),
            ),
            Self::NotCarriedOut { percent, actual, otherwise } => warning(
                "design_not_followed",
                format!(
                    "The design changes spend by {}%, but the test units spent {}, against about {} with no test. \
                     Check that it was carried out on these dates.",
                    exact(percent),
                    rough(actual),
                    rough(otherwise)
                ),
            ),
            Self::ControlsMoved(factor) => note(
                "controls_moved",
                format!(
                    "The controls spent {} {} than just before the test. The lift and the change in spend are against \
                     the test units having done the same.",
                    percent((factor - 1.0).abs()),
                    if factor > 1.0 { "more" } else { "less" }
                ),
            ),
            Self::UnequalMoney(change) => warning(
                "unequal_money",
                format!(
                    "The test units spent about {} {} than their own share of the money, so the uplift is not that of the split alone.",
                    rough(change.abs()),
                    if change > 0.0 { "more" } else { "less" }
                ),
            ),

            Self::ShareMissed { asked, found } => warning(
                "share_missed",
                format!(
                    "The test units have {} of sales. No group that is allowed comes closer to {}.",
                    percent(found),
                    percent(asked)
                ),
            ),
            Self::NoSpend => note(
                "no_spend_to_cost",
                "The history has no spend, so the cost of the test and its likely effect are not known.".into(),
            ),
            Self::NothingToChange => warning(
                "nothing_to_change",
                "The test units have no such spend, so a percentage changes nothing. To launch, give them minimums with --limits.".into(),
            ),
            Self::CostsAssumed => note(
                "likely_effect_assumed",
                "The history says little about what spend does, so the likely effect is mostly assumed. What the test \
                 can detect is measured."
                    .into(),
            ),
            Self::DryRunFailed(lift) => warning(
                "dry_run_failed",
                format!(
                    "In the latest periods, with no test, these units already lay {} {} their controls' forecast. \
                     Find out why, or choose again with another --seed.",
                    percent(lift.abs()),
                    if lift > 0.0 { "above" } else { "below" }
                ),
            ),
            Self::TooWeak { likely, detectable, remedy: (periods, share, change) } => warning(
                "test_too_weak",
                format!(
                    "This test will probably show nothing: the likely effect is {}, and it can detect {}. One of {} in \
                     {} of sales{} could detect its likely effect.",
                    percent(likely.abs()),
                    percent(detectable),
                    count(periods, "period"),
                    percent(share),
                    change.map_or(String::new(), |change| format!(", with a change of {change:+.0}%,"))
                ),
            ),
            Self::NoneAffordable { likely, detectable, budget } => warning(
                "no_affordable_test",
                format!(
                    "No affordable test could detect the likely effect. Here that is {}, and the test can detect {}. \
                     None of the other lengths and sizes would do{}.",
                    percent(likely.abs()),
                    percent(detectable),
                    budget.map_or(String::new(), |budget| format!(" within a test budget of {}", exact(budget)))
                ),
            ),
            Self::OverBudget { spend, budget } => warning(
                "over_test_budget",
                format!("This test moves about {} of spend, which is more than the test budget of {}.", rough(spend), exact(budget)),
            ),

            Self::NotStarted(start) => note("experiment", format!("The experiment starts on {start}. Until then, all units are planned as usual.")),
            Self::Running(end) => note("experiment", format!("The amounts keep to the experiment, whose last period is {end}.")),
            Self::Waiting(last) => note(
                "experiment",
                format!("The experiment waits for late effects until {last}. Both arms get their usual amounts in that time."),
            ),
            Self::Ended(last) => note("experiment", format!("The experiment ended with {last}. `allocade lift` measures it.")),
            Self::OwnBudget(budget) => note(
                "default_budget",
                format!("No budget was given, so it is {}: the amounts from before the experiment, with any change that it makes now.", exact(budget)),
            ),
            Self::OthersMoved { factor, budget } => warning(
                "controls_moved",
                format!(
                    "To spend this budget, the controls get {} {} than before the experiment. It then measures the gap \
                     between the arms. A budget of {} a period leaves the controls as they were.",
                    percent((factor - 1.0).abs()),
                    if factor > 1.0 { "more" } else { "less" },
                    exact(budget)
                ),
            ),
            Self::HeldByLimits => warning(
                "experiment_limited",
                format!(
                    "Limits or the budget keep these from the amounts that the experiment asks for, which weakens it: {names}. \
                     Loosen their limits, or --max-change."
                ),
            ),
        }
    }
}
