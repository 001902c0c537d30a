//! Plans as CSV, JSON or a workbook.

use allocade::{Estimate, Plan, Remark, UnitPlan};
use serde::{Serialize, Serializer};

use super::table::{MOST_DECIMALS, Table, Value};
use super::{Format, json, xlsx};
use crate::error::Result;

/// An optional column, and a row's cell in it for a plan with so many decimals.
type Optional = (&'static str, fn(&UnitPlan, usize) -> Value);

/// Those that were released come first, and keep their places.
const OPTIONAL: [Optional; 12] = [
    ("expected_sales", |unit, _| estimate(unit.expected_sales)),
    ("sales_low", |unit, _| estimate(unit.sales_low)),
    ("sales_high", |unit, _| estimate(unit.sales_high)),
    ("marginal_return", |unit, _| estimate(unit.marginal_return)),
    ("elasticity", |unit, _| estimate(unit.elasticity)),
    ("reason", |unit, _| Some(unit.reason.as_str()).filter(|reason| !reason.is_empty()).into()),
    ("expected_spend", |unit, _| estimate(unit.expected_spend)),
    ("last_planned", |unit, decimals| fact(unit.last_planned, decimals)),
    ("contribution", |unit, _| estimate(unit.contribution)),
    ("price", |unit, _| estimate(unit.price)),
    ("last_price", |unit, _| estimate(unit.last_price)),
    ("current", |unit, decimals| unit.current.map_or(Value::Empty, |amount| Value::Fixed(amount, decimals.max(2)))),
];

pub(crate) fn estimate(value: Option<f64>) -> Value {
    value.map(rounded).into()
}

/// An amount from the history, which need not be a multiple of the step.
fn fact(amount: Option<f64>, decimals: usize) -> Value {
    amount.map_or(Value::Empty, |amount| Value::Fixed(amount, decimals.max(decimals_of(amount))))
}

/// How many decimals show every multiple of the step exactly.
pub(crate) fn decimals_of(step: f64) -> usize {
    step.to_string().split_once('.').map_or(0, |(_, fraction)| fraction.len().min(MOST_DECIMALS))
}

/// An amount with the decimals of the step: `12.50` at 0.01, and `12` at 1.
pub fn format_amount(amount: f64, step: f64) -> String {
    let decimals = decimals_of(step);
    format!("{:.decimals$}", Value::Fixed(amount, decimals).number().unwrap_or(amount))
}

/// Estimates are cut to ten digits, far more than they are good for.
fn rounded(estimate: f64) -> f64 {
    format!("{estimate:.9e}").parse().unwrap_or(estimate)
}

/// The header of the `--by` column, kept apart from the headers beside it.
pub(super) fn portfolio_header(by: &str, others: &[&str]) -> String {
    if others.contains(&by) { "portfolio".to_owned() } else { by.to_owned() }
}

/// The optional columns that some plan has.
struct Columns<'a> {
    by: Option<&'a str>,
    channel: bool,
    optional: Vec<Optional>,
}

impl<'a> Columns<'a> {
    fn of(by: Option<&'a str>, plans: &[(Option<&str>, &Plan)]) -> Self {
        let units = || plans.iter().flat_map(|(_, plan)| &plan.units);
        let optional = OPTIONAL.into_iter().filter(|(_, get)| units().any(|unit| get(unit, 0) != Value::Empty));
        Self { by, channel: units().any(|unit| unit.channel.is_some()), optional: optional.collect() }
    }

    /// With the codes that programs want beside the reason.
    fn with_codes(mut self) -> Self {
        self.optional.push(("basis", |unit, _| unit.basis.code().into()));
        self.optional.push(("limit", |unit, _| unit.limit.map(|limit| limit.code()).into()));
        self.optional.push(("test_cost", |unit, _| estimate(unit.test.map(|test| test.cost))));
        self.optional.push(("test_until", |unit, _| unit.test.map(|test| test.until).into()));
        self
    }

    fn table(&self, plans: &[(Option<&str>, &Plan)]) -> Table {
        let mut headers = vec!["unit"];
        headers.extend(self.channel.then_some("channel").into_iter().chain(["spend", "last_spend"]));
        headers.extend(self.optional.iter().map(|(header, _)| header));
        let by = self.by.map(|by| portfolio_header(by, &headers));
        let mut table = Table::new(by.as_deref().into_iter().chain(headers));
        for (portfolio, plan) in plans {
            let decimals = decimals_of(plan.step);
            for unit in &plan.units {
                let mut row: Vec<Value> = self.by.iter().map(|_| Value::from(*portfolio)).collect();
                row.push(unit.unit.as_str().into());
                row.extend(self.channel.then(|| unit.channel.as_deref().into()));
                row.extend([Value::Fixed(unit.spend, decimals), fact(unit.last_spend, decimals)]);
                row.extend(self.optional.iter().map(|(_, get)| get(unit, decimals)));
                table.push(row);
            }
        }
        table
    }
}

#[derive(Serialize)]
struct JsonPlans<'a> {
    plans: Vec<JsonPlan<'a>>,
}

#[derive(Serialize)]
struct JsonPlan<'a> {
    portfolio: Option<&'a str>,
    period: Value,
    policy: &'a str,
    budget: Value,
    step: Value,
    stage: &'a str,
    gain: Option<JsonGain>,
    gain_over_usual: Option<JsonGain>,
    units: Table,
    notes: &'a [String],
    warnings: &'a [String],
    remarks: JsonRemarks<'a>,
}

/// Remarks as JSON has them: a list of `{"level", "code", "units", "text"}`.
#[derive(Debug, Clone, Copy)]
pub struct JsonRemarks<'a>(pub &'a [Remark]);

impl Serialize for JsonRemarks<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            level: &'a str,
            code: &'a str,
            units: &'a [String],
            text: &'a str,
        }
        let fields =
            self.0.iter().map(|r| Fields { level: r.level.code(), code: r.code, units: &r.units, text: &r.text });
        serializer.collect_seq(fields)
    }
}

#[derive(Serialize)]
pub(super) struct JsonGain {
    mean: f64,
    low: f64,
    high: f64,
}

impl From<Estimate> for JsonGain {
    fn from(gain: Estimate) -> Self {
        Self { mean: rounded(gain.mean), low: rounded(gain.low), high: rounded(gain.high) }
    }
}

/// The rows that [`write_plans`] writes as CSV.
pub fn plan_table(by: Option<&str>, plans: &[(Option<&str>, &Plan)]) -> Table {
    Columns::of(by, plans).table(plans)
}

/// Writes plans, each with the name of its portfolio. `by` is the header of the portfolios' column, if any.
///
/// A workbook has the rows of the CSV file on its first sheet, and budget, gain, notes and warnings on its second.
///
/// # Errors
/// If the plans do not fit a worksheet.
pub fn write_plans(by: Option<&str>, plans: &[(Option<&str>, &Plan)], format: Format) -> Result<Vec<u8>> {
    let columns = Columns::of(by, plans);
    match format {
        Format::Csv => columns.table(plans).write(format),
        Format::Xlsx => xlsx::workbook(&[("Plan", &columns.table(plans)), ("About", &about(by, plans))]),
        Format::Json => {
            let columns = columns.with_codes();
            let plans = plans.iter().map(|&(portfolio, plan)| JsonPlan {
                portfolio,
                period: plan.period.into(),
                policy: &plan.policy,
                budget: Value::Fixed(plan.budget, decimals_of(plan.step)),
                step: plan.step.into(),
                stage: &plan.stage,
                gain: plan.gain.map(JsonGain::from),
                gain_over_usual: plan.gain_over_usual.map(JsonGain::from),
                units: columns.table(&[(portfolio, plan)]),
                notes: &plan.notes,
                warnings: &plan.warnings,
                remarks: JsonRemarks(&plan.remarks),
            });
            json(&JsonPlans { plans: plans.collect() })
        }
    }
}

fn about(by: Option<&str>, plans: &[(Option<&str>, &Plan)]) -> Table {
    let mut table = Table::new(by.into_iter().chain(["about", "detail"]));
    for (portfolio, plan) in plans {
        let mut add = |item: &str, value: Value| {
            table.push(by.map(|_| Value::from(*portfolio)).into_iter().chain([item.into(), value]));
        };
        add("period", plan.period.into());
        add("policy", plan.policy.as_str().into());
        add("stage", plan.stage.as_str().into());
        add("budget", Value::Fixed(plan.budget, decimals_of(plan.step)));
        if let Some(gain) = plan.gain_over_usual.or(plan.gain) {
            add("expected gain", rounded(gain.mean).into());
            add("gain, low end of 90% interval", rounded(gain.low).into());
            add("gain, high end of 90% interval", rounded(gain.high).into());
        }
        plan.warnings.iter().for_each(|warning| add("warning", warning.as_str().into()));
        plan.notes.iter().for_each(|note| add("note", note.as_str().into()));
    }
    table
}
