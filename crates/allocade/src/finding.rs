//! Everything that the engine may have to tell, as data, and the one place that puts it into words.

use crate::history::Period;
use crate::remark::{Level, Remark};
use crate::words::{count, exact, list, percent, rough};

/// Where a budget that was not stated comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BudgetSource {
    Spent,
    Planned,
    Usual,
    Current,
}

/// How a model fails to fit its history.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Misfit {
    ErrorsRun,
    Curves,
    EffectsLast,
    ManyOutliers,
}

/// A fact about a history, a request or a plan. Those that concern units are [about](Finding::about) them.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Finding {
    // The limits.
    CoarseStep(f64),
    StuckAtZero,
    MissingMargins,
    MarginAboveOne,
    UnusedGroups(Vec<String>),
    // The history.
    NegativeSales,
    MostlyAbsent {
        before: Period,
        latest: Period,
    },
    ShortPeriod(Period),
    DefaultBudget {
        budget: f64,
        source: BudgetSource,
        is_rounded: bool,
    },
    Unfinished(Period),
    TotalKeepsFalling {
        falls: usize,
        from: f64,
        to: f64,
    },
    DroppedByList,
    Restarted,
    NoHistory,
    OnePeriod,
    OneUnit,
    NotListed,
    NotInLatestPeriod,
    NewUnits,
    BackAfterAbsence,
    NeverHadSpend,
    NoSales,
    SpendNeverVaried,
    BudgetFarFromSpend {
        budget: f64,
        spent: f64,
    },
    // The paper's policies, and known curves.
    EqualSplit {
        by_elasticity: bool,
    },
    NegativeElasticity,
    FallingFit,
    OutsideFits,
    NoLastSpend,
    SearchStopped {
        gap: f64,
    },
    // What a learner finds.
    ConstantControls(Vec<String>),
    UnseenControls(Vec<String>),
    UnknownInFuture,
    EventsTakenOff(Vec<String>),
    ControlsKept(Vec<String>),
    ExposurePrice {
        column: String,
        factor: f64,
    },
    LooksLate,
    OddLastYear(Period),
    SpendFollowsDemand,
    TestDisagrees {
        test: String,
        measured: f64,
        expected: f64,
    },
    DoesNotFit(Misfit),
    NotSettled,
    EffectShifted,
    Synergy,
    MovedTogether,
    NoLinksFound,
    CauseAssumed,
    /// Each with the share that the data decide.
    EffectsAssumed(f64),
    PlanAssumed(f64),
    // The adaptive policy.
    AtCeiling,
    Flights,
    PriceNeverTold,
    OtherBudget,
    GainUncertain,
    /// With the share of sales that spend causes.
    SalesComeAnyway(f64),
    LimitsCostSales,
    TestsCostSales,
    SuddenChange {
        period: Period,
        factor: f64,
    },
    MoreSuddenChanges,
    LatestSalesOdd,
    Outliers(usize),
    Drift,
    CarryOver,
    CannotTell,
    LargeMoves,
    FarAboveSeen,
    // Schedules, what-if and backtests.
    Pace {
        spent: f64,
        even: f64,
        total: f64,
    },
    PartialPeriod {
        period: Period,
        share: f64,
    },
    BudgetOfOtherPeriods {
        budget: f64,
        usual: f64,
        periods: usize,
    },
    MostlyAssumed,
    PartlyTested(usize),
    IncompleteUntested(usize),
}

fn cents(amount: f64) -> f64 {
    (100.0 * amount).round() / 100.0
}

fn quoted(names: &[String]) -> String {
    list(names.iter().map(String::as_str)).unwrap_or_default()
}

impl Finding {
    /// The remark, unless there is no unit that it is about.
    pub fn about(self, units: impl IntoIterator<Item = impl Into<String>>) -> Option<Remark> {
        let units: Vec<String> = units.into_iter().map(Into::into).collect();
        let (level, code, text) = self.words(&list(units.iter().map(String::as_str))?);
        Some(Remark { level, code, units, text })
    }

    /// The remark, for a finding about no unit in particular.
    pub fn remark(self) -> Remark {
        let (level, code, text) = self.words("");
        Remark { level, code, units: Vec::new(), text }
    }

    fn words(&self, names: &str) -> (Level, &'static str, String) {
        macro_rules! note {
            ($code:literal, $($text:tt)*) => { (Level::Note, $code, format!($($text)*)) };
        }
        macro_rules! warning {
            ($code:literal, $($text:tt)*) => { (Level::Warning, $code, format!($($text)*)) };
        }
        match *self {
            Self::CoarseStep(step) => {
                note!("coarse_step", "Amounts keep 15 digits, so at this budget they are multiples of {}.", exact(step))
            }
            Self::StuckAtZero => {
                note!(
                    "stuck_at_zero",
                    "A largest change in percent keeps units that last spent nothing at zero: {names}."
                )
            }
            Self::MissingMargins => {
                warning!(
                    "missing_margins",
                    "Some units have a margin and these have none, so theirs counts as 1: {names}."
                )
            }
            Self::MarginAboveOne => warning!(
                "margin_above_one",
                "A margin above 1 means that each 1 of sales contributes more than 1: {names}. For 45%, write 0.45 or 45%."
            ),
            Self::UnusedGroups(ref groups) => warning!(
                "unused_groups",
                "No planned unit is in these groups, so their limits do nothing: {}.",
                quoted(groups)
            ),
            Self::NegativeSales => warning!(
                "negative_sales",
                "Sales are often negative for {names}, which allocade cannot model, so do not rely on this result. \
                 If they are profits, give the sales instead, with margins."
            ),
            Self::MostlyAbsent { before, latest } => warning!(
                "mostly_absent",
                "Most of the spend of period {before} was in units that have no row in the latest period, {latest}. \
                 Check that it is complete and rightly dated."
            ),
            Self::ShortPeriod(period) => warning!(
                "unfinished_period",
                "Period {period} spent less than half of what those before it did. If it is not over yet, leave its rows out."
            ),
            Self::DefaultBudget { budget, source, is_rounded } => {
                let source = match source {
                    BudgetSource::Spent => "what the latest period spent",
                    BudgetSource::Planned => "what was planned for the latest period",
                    BudgetSource::Usual => "what a whole period usually spends",
                    BudgetSource::Current => "what a whole period spends as things stand",
                };
                let rounded = if is_rounded { ", rounded to the step" } else { "" };
                note!("default_budget", "The budget of {} is {source}{rounded}.", exact(budget))
            }
            Self::Unfinished(period) => warning!(
                "unfinished_period",
                "Period {period} looks unfinished: it has far less spend and sales than those before it. Nothing is learnt \
                 from its sales, and moves are measured from a usual period. If it is not over yet, leave its rows out."
            ),
            Self::TotalKeepsFalling { falls, from, to } => warning!(
                "total_keeps_falling",
                "Total spend keeps falling: from {} to {} in {}. If a unit cannot spend what it is given, a budget taken from \
                 the last spend shrinks with every plan. State the budget, and give the amounts that were set with --planned.",
                rough(from),
                rough(to),
                count(falls, "period")
            ),
            Self::DroppedByList => warning!(
                "not_listed",
                "Not planned, because they are not in the list of units: {names}. Their money goes to the others. \
                 To limit some units and plan the others as usual, give the file with --limits."
            ),
            Self::Restarted => warning!(
                "restarted",
                "The plan restarts units that have long had no spend: {names}. If they were switched off for good, \
                 give them a maximum of 0 with --limits."
            ),
            Self::ConstantControls(ref controls) => warning!(
                "constant_controls",
                "These controls are constant within each unit, so their effect cannot be learnt and they are not used: {}.",
                quoted(controls)
            ),
            Self::UnseenControls(ref controls) => warning!(
                "unseen_controls",
                "The future has controls or events that the history never had, so the forecast leaves them out: {}.",
                quoted(controls)
            ),
            Self::UnknownInFuture => warning!(
                "unknown_in_future",
                "The future names units that are neither in the history nor planned, and their rows are not used: {names}."
            ),
            Self::EventsTakenOff(ref controls) => {
                note!(
                    "events_taken_off",
                    "Where --future is silent, these events are taken to be off: {}.",
                    quoted(controls)
                )
            }
            Self::ControlsKept(ref controls) => {
                note!(
                    "controls_kept",
                    "Where --future is silent, these controls stay as they last were: {}.",
                    quoted(controls)
                )
            }
            Self::ExposurePrice { ref column, factor } => note!(
                "exposure_price",
                "The plan takes \"{column}\" in {names} to cost {} {} than on average so far. That is the recent price, \
                 or the one in a column \"{column}_price\" of --future.",
                percent((factor - 1.0).abs()),
                if factor > 1.0 { "more" } else { "less" }
            ),
            Self::LooksLate => warning!(
                "looks_late",
                "The latest sales are unusually low in all units together. If sales are reported late, give the mean delay \
                 with --lag; otherwise the forecast is too low, and units that report slowly look worse than they are."
            ),
            Self::OddLastYear(period) => note!(
                "odd_last_year",
                "Sales were unusual a year ago, in period {period}, and the forecast is for an ordinary period. \
                 If that was an event that comes again, declare it with --control and --future."
            ),
            Self::SpendFollowsDemand => warning!(
                "spend_follows_demand",
                "Spend seems to have followed demand{}, so much of what went with it is not credited to it. Amounts that are set in \
                 advance and kept (--planned), and lift tests (--tests), show what it causes.",
                if names.is_empty() { String::new() } else { format!(" for {names}") }
            ),
            Self::TestDisagrees { ref test, measured, expected } => warning!(
                "test_disagrees",
                "The history and {test} disagree: the test found a lift of {}, and the history alone suggests {}. Both count, \
                 by their precision. Check the test's dates and measure; spend that followed demand misleads a history.",
                rough(measured),
                rough(expected)
            ),
            Self::DoesNotFit(misfit) => warning!(
                "does_not_fit",
                "The model does not fit this history, so it claims no evidence and its figures may be far off. {}",
                match misfit {
                    Misfit::ErrorsRun =>
                        "Its errors come in runs: something that moves sales is missing. A --control, or longer periods with --every, may help.",
                    Misfit::Curves =>
                        "Sales go with spend in a way that no response curve does. Give planned amounts (--planned), promotions (--control) or a lift test (--tests).",
                    Misfit::EffectsLast =>
                        "The effect of spend lasts longer than it can follow. Longer periods with --every, or new sales in place of a running total, may help.",
                    Misfit::ManyOutliers =>
                        "Many periods are far from what it expected. Declare promotions and stock-outs with --control.",
                }
            ),
            Self::NotSettled => warning!(
                "not_settled",
                "The inference has not settled for {names}: two runs gave different effects, so do not rely on these figures. \
                 Fewer channels, a lift test or more varied spend may help."
            ),
            Self::EffectShifted => warning!(
                "effect_shifted",
                "The effect of spend has changed over the history for {names}. The plan uses the present one."
            ),
            Self::Synergy => note!(
                "synergy",
                "The levers strengthen each other, and the plan counts that. What they cause together is shared out among them."
            ),
            Self::MovedTogether => warning!(
                "moved_together",
                "These channels have always moved together, so the data cannot tell them apart: {names}. \
                 A test that moves them in opposite directions can, and the plan makes one where it pays."
            ),
            Self::CauseAssumed => note!(
                "cause_assumed",
                "A channel that got more when sales would have been high anyway looks better than it is. The intervals allow for \
                 that as far as the history hints at it, and only a lift test (--tests) settles it."
            ),
            Self::EffectsAssumed(from_data) => warning!(
                "mostly_assumed",
                "These returns are mostly assumed, not measured: the data decide only {} of them. Spend that varies more, \
                 or a lift test (--tests), would measure them. If you know their range, give it with --return.",
                percent(from_data)
            ),
            Self::PlanAssumed(from_data) => warning!(
                "mostly_assumed",
                "The expected gain is mostly assumed, not measured: the data decide only {} of what spend does. \
                 Take this plan as a test.",
                percent(from_data)
            ),
            Self::NoLinksFound => note!("no_links_found", "No unit's spend was found to move another's sales."),
            Self::AtCeiling => {
                note!("at_ceiling", "These cannot spend much more than they do, so more money would lie idle: {names}.")
            }
            Self::Flights => note!(
                "flights",
                "These run in flights: {names}. The gain is over going on with those flights and pauses, at the same budget."
            ),
            Self::PriceNeverTold => note!(
                "price_untested",
                "The price has varied too little to show its effect for {names}, so its move is a test that rests on the others."
            ),
            Self::NoHistory => note!("no_history", "There is no history yet, so this is a starting split."),
            Self::OnePeriod => note!("one_period", "One period cannot show how sales respond to spend."),
            Self::OneUnit => note!("one_unit", "There is one unit, so it gets the whole budget."),
            Self::NotListed => note!("not_listed", "Not planned, because they are not in the list of units: {names}."),
            Self::NotInLatestPeriod => {
                note!("not_in_latest_period", "Not planned, because they have no row in the latest period: {names}.")
            }
            Self::NewUnits => note!("new_units", "New, with no history: {names}."),
            Self::BackAfterAbsence => note!("back_after_absence", "Back after an absence: {names}."),
            Self::NeverHadSpend => note!("never_had_spend", "Never had any spend: {names}."),
            Self::NoSales => note!("no_sales", "No sales so far: {names}."),
            Self::SpendNeverVaried => {
                note!("spend_never_varied", "Spend never varied, so its effect has not been seen: {names}.")
            }
            Self::BudgetFarFromSpend { budget, spent } => warning!(
                "budget_far_from_spend",
                "The budget is {}, but the latest period spent {}. Check that it is meant for one period.",
                exact(budget),
                exact(spent)
            ),
            Self::EqualSplit { by_elasticity: true } => {
                note!(
                    "equal_split",
                    "No unit has both sales and a positive elasticity, so the budget is split equally."
                )
            }
            Self::EqualSplit { by_elasticity: false } => {
                note!("equal_split", "The rule gives no unit any weight, so the budget is split equally.")
            }
            Self::NegativeElasticity => warning!(
                "negative_elasticity",
                "A negative elasticity would mean negative spend, so it counts as zero for {names}. \
                 Noise alone often causes this; the rule is not made for noisy sales."
            ),
            Self::FallingFit => warning!(
                "falling_fit",
                "The fit is convex and falling for {names}: sales fell as spend rose. \
                 Look for an outside cause before acting on this plan."
            ),
            Self::OutsideFits => {
                warning!("outside_fits", "The plan goes far outside the spend that the fits have seen for {names}.")
            }
            Self::NoLastSpend => {
                warning!("no_last_spend", "The largest change has no effect: known curves come with no last spend.")
            }
            Self::SearchStopped { gap } => warning!(
                "search_stopped",
                "The search stopped early: another split could earn up to {} more in total.",
                rough(gap)
            ),
            Self::OtherBudget => note!(
                "other_budget",
                "The budget differs from the latest total, so reasons and gain compare with the latest shares of it."
            ),
            Self::GainUncertain => {
                note!("gain_uncertain", "The data cannot tell yet whether this plan beats the usual split.")
            }
            Self::LimitsCostSales => note!(
                "limits_cost_sales",
                "The limits or the step rule out the usual split, and that is expected to cost sales."
            ),
            Self::TestsCostSales => note!(
                "tests_cost_sales",
                "The tests cost more this period than the moves gain; they are meant to pay back later."
            ),
            Self::SuddenChange { period, factor } => warning!(
                "sudden_change",
                "Sudden change: at the same spend, the sales of {names} {} by about {} from period {period}. \
                 What came before now counts for less, and its curve is being learnt again.",
                if factor > 1.0 { "rose" } else { "fell" },
                percent((factor - 1.0).abs())
            ),
            Self::MoreSuddenChanges => warning!("sudden_change", "There were sudden changes too in {names}."),
            Self::LatestSalesOdd => warning!(
                "latest_sales_odd",
                "The latest sales are far from what was expected for {names}. Check them: \
                 they count for little until later periods show whether this lasts."
            ),
            Self::Outliers(values) => {
                note!("outliers", "{} set aside as outliers or outages, in {names}.", count(values, "value"))
            }
            Self::Drift => note!("drift", "Sales drift over time, so recent periods count for more: {names}."),
            Self::SalesComeAnyway(caused) => note!(
                "sales_come_anyway",
                "Spend seems to cause about {} of these sales, and the rest would come anyway. The ROAS or CPA counts them \
                 all, so go by the marginal one.",
                percent(caused)
            ),
            Self::CarryOver => {
                note!(
                    "carry_over",
                    "Much of the effect of spend comes in later periods, and the plan counts it: {names}."
                )
            }
            Self::CannotTell => note!(
                "cannot_tell",
                "The data cannot tell yet how sales respond to spend for {names}: \
                 their figures rest on the other units and on assumptions."
            ),
            Self::LargeMoves => {
                note!(
                    "large_moves",
                    "Some units move by more than half. A largest change per period makes the moves gradual."
                )
            }
            Self::FarAboveSeen => {
                warning!(
                    "far_above_seen",
                    "The plan goes far above any spend seen for {names}, so their figures are guesses."
                )
            }
            Self::Pace { spent, total, .. } if spent >= total => warning!(
                "budget_used_up",
                "The budget of {} is used up: {} has been spent. Every amount is zero, minimums too.",
                exact(total),
                exact(cents(spent))
            ),
            Self::Pace { spent, even, total } => {
                let pace = match spent - even {
                    ahead if ahead.abs() <= 0.02 * even => "on".to_owned(),
                    ahead => format!("{} {}", rough(ahead.abs()), if ahead > 0.0 { "ahead of" } else { "behind" }),
                };
                note!(
                    "pace",
                    "{} of {} has been spent, which is {pace} an even pace.",
                    exact(cents(spent)),
                    exact(total)
                )
            }
            Self::PartialPeriod { period, share } => note!(
                "partial_period",
                "Only {} of period {period} lies within the schedule, so its amounts, limits and sales are for that part.",
                percent(share)
            ),
            Self::BudgetOfOtherPeriods { budget, usual, periods } => warning!(
                "budget_far_from_spend",
                "The budget of {} is taken to be for {}, but a usual period spends about {}. \
                 Say with --periods how many periods it is for.",
                exact(budget),
                count(periods, "period"),
                rough(usual)
            ),
            Self::MostlyAssumed => warning!(
                "mostly_assumed",
                "What another budget would bring is mostly assumed, not measured: most of the spend has varied too little to \
                 show its effect."
            ),
            Self::IncompleteUntested(periods) => {
                note!(
                    "incomplete_untested",
                    "Not tested, as sales are still coming in: the latest {}.",
                    count(periods, "period")
                )
            }
            Self::PartlyTested(periods) => {
                note!(
                    "partly_tested",
                    "The history is large, so only its last {} were tested.",
                    count(periods, "period")
                )
            }
        }
    }
}
