//! Plans as CSV, JSON or a workbook.

use allocade::{Plan, UnitPlan};
use serde::Serialize;

use super::table::{MOST_DECIMALS, Table, Value};
use super::{Format, json, xlsx};
use crate::error::Result;

type Estimated = (&'static str, fn(&UnitPlan) -> Option<f64>);

const ESTIMATES: [Estimated; 5] = [
    ("expected_sales", |unit| unit.expected_sales),
    ("sales_low", |unit| unit.sales_low),
    ("sales_high", |unit| unit.sales_high),
    ("marginal_return", |unit| unit.marginal_return),
    ("elasticity", |unit| unit.elasticity),
];

/// How many decimals show every multiple of the step exactly.
pub(super) fn decimals_of(step: f64) -> usize {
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
    estimates: Vec<Estimated>,
    reason: bool,
}

impl<'a> Columns<'a> {
    fn of(by: Option<&'a str>, plans: &[(Option<&str>, &Plan)]) -> Self {
        let units = || plans.iter().flat_map(|(_, plan)| &plan.units);
        let estimates = ESTIMATES.into_iter().filter(|(_, get)| units().any(|unit| get(unit).is_some())).collect();
        Self { by, estimates, reason: units().any(|unit| !unit.reason.is_empty()) }
    }

    fn table(&self, plans: &[(Option<&str>, &Plan)]) -> Table {
        let mut headers = vec!["unit", "spend", "last_spend"];
        headers.extend(self.estimates.iter().map(|(header, _)| header).chain(self.reason.then_some(&"reason")));
        let by = self.by.map(|by| portfolio_header(by, &headers));
        let mut table = Table::new(by.as_deref().into_iter().chain(headers));
        for (portfolio, plan) in plans {
            let decimals = decimals_of(plan.step);
            for unit in &plan.units {
                let mut row: Vec<Value> = self.by.iter().map(|_| Value::from(*portfolio)).collect();
                row.extend([unit.unit.as_str().into(), Value::Fixed(unit.spend, decimals)]);
                // The last spend is a fact, which need not be a multiple of the step.
                row.push(
                    unit.last_spend.map_or(Value::Empty, |last| Value::Fixed(last, decimals.max(decimals_of(last)))),
                );
                row.extend(self.estimates.iter().map(|(_, get)| get(unit).map(rounded).into()));
                row.push(unit.reason.as_str().into());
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
    units: Table,
    notes: &'a [String],
    warnings: &'a [String],
}

#[derive(Serialize)]
struct JsonGain {
    mean: f64,
    low: f64,
    high: f64,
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
            let plans = plans.iter().map(|&(portfolio, plan)| JsonPlan {
                portfolio,
                period: plan.period.into(),
                policy: &plan.policy,
                budget: Value::Fixed(plan.budget, decimals_of(plan.step)),
                step: plan.step.into(),
                stage: &plan.stage,
                gain: plan.gain.map(|g| JsonGain { mean: rounded(g.mean), low: rounded(g.low), high: rounded(g.high) }),
                units: columns.table(&[(portfolio, plan)]),
                notes: &plan.notes,
                warnings: &plan.warnings,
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
        if let Some(gain) = plan.gain {
            add("expected gain", rounded(gain.mean).into());
            add("gain, low end of 90% interval", rounded(gain.low).into());
            add("gain, high end of 90% interval", rounded(gain.high).into());
        }
        plan.warnings.iter().for_each(|warning| add("warning", warning.as_str().into()));
        plan.notes.iter().for_each(|note| add("note", note.as_str().into()));
    }
    table
}
