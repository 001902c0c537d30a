//! The table of plans that `next --record` keeps. It is a stored format: see `docs/review.md`.

mod planned;
mod read;
mod write;

use std::collections::BTreeMap;

use allocade::{Basis, LimitKind, Period, Plan, Remark, UnitPlan};
pub use read::read_plans;

use crate::text::squash;
use crate::write::Value;

const NUMBERS: [&str; 7] =
    ["planned", "expected_spend", "price", "expected_sales", "sales_low", "sales_high", "marginal_return"];
const TEXTS: [&str; 6] = ["unit", "channel", "policy", "basis", "limit", "reason"];

const BASES: [Basis; 8] = [
    Basis::Evidence,
    Basis::BestGuess,
    Basis::Test,
    Basis::Keep,
    Basis::Start,
    Basis::Optimum,
    Basis::Pinned,
    Basis::Ended,
];
const LIMITS: [LimitKind; 9] = [
    LimitKind::Minimum,
    LimitKind::Maximum,
    LimitKind::Pin,
    LimitKind::GroupMinimum,
    LimitKind::GroupMaximum,
    LimitKind::MaxChange,
    LimitKind::Restraint,
    LimitKind::ChannelMinimum,
    LimitKind::ChannelMaximum,
];

/// A table of plans, with whatever the user has added to it. The default is a table with no plan yet.
#[derive(Debug, Clone, Default)]
pub struct PlanTable {
    file: String,
    headers: Vec<String>,
    /// The headers as the file writes them.
    written_headers: Vec<String>,
    /// Whether a spreadsheet needs a byte-order mark to read it as it did, and whether its lines end as on Windows.
    is_marked: bool,
    has_carriage_returns: bool,
    /// Whether its first line tells a spreadsheet the separator.
    states_separator: bool,
    /// The column of portfolios.
    by: Option<usize>,
    lines: Vec<Line>,
    /// Whether the file holds anything beside this table, which writing it again would lose.
    has_more: bool,
    remarks: Vec<Remark>,
}

#[derive(Debug, Clone, Default)]
struct Line {
    /// `None` in a row that is no part of a plan, such as a total.
    key: Option<Key>,
    /// Whether another row counts for its key.
    is_repeat: bool,
    /// Whether the history that it was read for has other units only.
    is_foreign: bool,
    cells: Vec<Value>,
    /// The cells that go back as they were written, by column.
    written: BTreeMap<usize, String>,
}

impl Line {
    fn set(&mut self, column: usize, value: Value) {
        self.cells[column] = value;
        self.written.remove(&column);
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    portfolio: Option<String>,
    period: Period,
    unit: String,
    channel: Option<String>,
}

impl PlanTable {
    /// What to check in the file.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// One portfolio's plans, earliest first, with what the table holds of each.
    pub fn of(&self, portfolio: Option<&str>) -> Vec<Plan> {
        let columns: BTreeMap<&str, usize> =
            NUMBERS.into_iter().chain(TEXTS).filter_map(|name| Some((name, self.column(name)?))).collect();
        let mut plans: BTreeMap<Period, Plan> = BTreeMap::new();
        for Line { key, cells, .. } in self.lines.iter().filter(|line| !line.is_repeat) {
            let Some(key) = key.as_ref().filter(|key| key.portfolio.as_deref() == portfolio) else { continue };
            let cell = |name: &str| columns.get(name).and_then(|&column| cells.get(column));
            let number = |name| cell(name).and_then(Value::number);
            let text = |name| if let Some(Value::Text(text)) = cell(name) { text.as_str() } else { "" };
            let Some(planned) = number("planned") else { continue };
            let mut row = UnitPlan::default();
            (row.unit, row.channel, row.spend) = (key.unit.clone(), key.channel.clone(), planned);
            (row.expected_spend, row.price, row.marginal_return) =
                (number("expected_spend"), number("price"), number("marginal_return"));
            (row.expected_sales, row.sales_low, row.sales_high) =
                (number("expected_sales"), number("sales_low"), number("sales_high"));
            row.basis = BASES.into_iter().find(|basis| basis.code() == text("basis")).unwrap_or_default();
            row.limit = LIMITS.into_iter().find(|limit| limit.code() == text("limit"));
            row.reason = text("reason").to_owned();
            let plan = plans.entry(key.period).or_default();
            (plan.period, plan.policy, plan.budget) =
                (Some(key.period), text("policy").to_owned(), plan.budget + planned);
            plan.units.push(row);
        }
        for plan in plans.values_mut() {
            plan.units.sort_by(|a, b| (&a.unit, &a.channel).cmp(&(&b.unit, &b.channel)));
        }
        plans.into_values().collect()
    }

    fn column(&self, name: &str) -> Option<usize> {
        (0..self.headers.len()).find(|&column| Some(column) != self.by && squash(&self.headers[column]) == squash(name))
    }
}
