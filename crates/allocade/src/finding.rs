//! Everything that the engine may have to tell, as data, and the one place that puts it into words.

use crate::history::Period;
use crate::remark::{Level, Remark};
use crate::words::{count, exact, list, percent, rough};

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
    MostlyAbsent { before: Period, latest: Period },
    ShortPeriod(Period),
    DefaultBudget { budget: f64, is_rounded: bool },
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
    BudgetFarFromSpend { budget: f64, spent: f64 },
    // The paper's policies, and known curves.
    EqualSplit { by_elasticity: bool },
    NegativeElasticity,
    FallingFit,
    OutsideFits,
    NoLastSpend,
    SearchStopped { gap: f64 },
    // The adaptive policy.
    OtherBudget,
    GainUncertain,
    LimitsCostSales,
    TestsCostSales,
    SuddenChange { period: Period, factor: f64 },
    MoreSuddenChanges,
    LatestSalesOdd,
    Outliers(usize),
    Drift,
    CarryOver,
    CannotTell,
    LargeMoves,
    FarAboveSeen,
    // What-if and backtests.
    MostlyAssumed,
    PartlyTested(usize),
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
                list(groups.iter().map(String::as_str)).unwrap_or_default()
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
            Self::DefaultBudget { budget, is_rounded } => {
                let rounded = if is_rounded { ", rounded to the step" } else { "" };
                note!("default_budget", "The budget of {} is what the latest period spent{rounded}.", exact(budget))
            }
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
                note!("gain_uncertain", "The data cannot tell yet whether this plan beats the current split.")
            }
            Self::LimitsCostSales => note!(
                "limits_cost_sales",
                "The limits or the step rule out the current split, and that is expected to cost sales."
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
            Self::MostlyAssumed => warning!(
                "mostly_assumed",
                "Most of the spend has varied too little to show its effect, so what another budget would bring rests \
                 mostly on assumptions."
            ),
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
