//! Adds plans to the table, and keeps all that the user has added.

use std::collections::{BTreeMap, BTreeSet};

use allocade::{Plan, UnitPlan};

use super::{Key, Line, NUMBERS, PlanTable, TEXTS};
use crate::error::{Error, Result};
use crate::text::squash;
use crate::write::{Format, Table, Value, format_amount};

type Column = (&'static str, fn(&Plan, &UnitPlan) -> Value);

/// One that no plan has a value for is left out.
const COLUMNS: [Column; 14] = [
    ("period", |plan, _| plan.period.into()),
    ("unit", |_, row| row.unit.as_str().into()),
    ("channel", |_, row| row.channel.as_deref().into()),
    ("planned", |plan, row| {
        let text = format_amount(row.spend, plan.step);
        Value::Fixed(row.spend, text.split_once('.').map_or(0, |(_, fraction)| fraction.len()))
    }),
    ("expected_spend", |_, row| estimate(row.expected_spend)),
    ("price", |_, row| estimate(row.price)),
    ("expected_sales", |_, row| estimate(row.expected_sales)),
    ("sales_low", |_, row| estimate(row.sales_low)),
    ("sales_high", |_, row| estimate(row.sales_high)),
    ("marginal_return", |_, row| estimate(row.marginal_return)),
    ("policy", |plan, _| plan.policy.as_str().into()),
    ("basis", |_, row| row.basis.code().into()),
    ("limit", |_, row| row.limit.map(|limit| limit.code()).into()),
    ("reason", |_, row| row.reason.as_str().into()),
];

fn estimate(value: Option<f64>) -> Value {
    value.and_then(|value| format!("{value:.9e}").parse::<f64>().ok()).into()
}

/// The header of the `--by` column, kept apart from the table's own.
pub(super) fn by_header(by: &str) -> &str {
    if NUMBERS.into_iter().chain(TEXTS).chain(["period"]).any(|own| squash(own) == squash(by)) {
        "portfolio"
    } else {
        by
    }
}

impl PlanTable {
    /// The table as CSV with these plans in it, each in place of an earlier one for its portfolio and period.
    ///
    /// # Errors
    /// If writing it again would lose something, or it was not written by this function in the first place.
    pub fn record(mut self, by: Option<&str>, plans: &[(Option<&str>, &Plan)]) -> Result<Vec<u8>> {
        let refuse = |cause: &str, remedy: &str| Err(Error::input(cause).advise(remedy).in_file(&self.file, None));
        if self.has_more {
            return refuse("what stands above the table's header would be lost", "Move it into a column of the table.");
        }
        if !self.headers.is_empty() && self.column("policy").is_none() {
            return refuse("it has no column \"policy\", so --record did not write it", "Choose another name.");
        }
        let widest = self.lines.iter().map(|line| line.cells.len()).fold(self.headers.len(), usize::max);
        self.headers.resize(widest, String::new());
        if let (Some(by), None) = (by, self.by) {
            self.by = Some(self.add_column(by_header(by)));
        }
        let rows =
            || plans.iter().flat_map(|&(portfolio, plan)| plan.units.iter().map(move |row| (portfolio, plan, row)));
        let mut columns = Vec::new();
        for (name, value) in COLUMNS {
            let is_filled = rows().any(|(_, plan, row)| value(plan, row) != Value::Empty);
            columns.extend(
                self.column(name)
                    .or_else(|| is_filled.then(|| self.add_column(name)))
                    .map(|column| (column, name, value)),
            );
        }
        self.lines.iter_mut().for_each(|line| line.cells.resize(self.headers.len(), Value::Empty));

        let replaced: BTreeSet<_> = plans.iter().map(|(portfolio, plan)| (*portfolio, plan.period)).collect();
        let mut earlier = BTreeMap::new();
        for (place, line) in self.lines.iter_mut().enumerate() {
            let Some(key) =
                line.key.clone().filter(|key| replaced.contains(&(key.portfolio.as_deref(), Some(key.period))))
            else {
                continue;
            };
            let figures = columns.iter().filter(|(_, name, _)| !["period", "unit", "channel"].contains(name));
            figures.for_each(|(column, ..)| line.cells[*column] = Value::Empty);
            earlier.insert(key, place);
        }
        for (portfolio, plan, row) in rows() {
            let Some(period) = plan.period else { continue };
            let key = Key {
                portfolio: portfolio.map(str::to_owned),
                period,
                unit: row.unit.clone(),
                channel: row.channel.clone(),
            };
            let place = earlier.remove(&key).unwrap_or_else(|| {
                self.lines.push(Line { key: Some(key), cells: vec![Value::Empty; self.headers.len()] });
                self.lines.len() - 1
            });
            let cells = &mut self.lines[place].cells;
            columns.iter().for_each(|(column, _, value)| cells[*column] = value(plan, row));
            self.by.iter().for_each(|&column| cells[column] = portfolio.into());
        }

        // The row of a unit that is no longer planned stays, with no amount, only if the user has written in it.
        let dropped: BTreeSet<usize> = earlier.into_values().collect();
        let is_users = |column: usize| Some(column) != self.by && columns.iter().all(|own| own.0 != column);
        let mut table = Table::new(&self.headers);
        for (place, line) in self.lines.iter().enumerate() {
            if !dropped.contains(&place)
                || line.cells.iter().enumerate().any(|(column, cell)| is_users(column) && *cell != Value::Empty)
            {
                table.push(line.cells.iter().cloned());
            }
        }
        table.write(Format::Csv)
    }

    fn add_column(&mut self, header: &str) -> usize {
        self.headers.push(header.to_owned());
        self.headers.len() - 1
    }
}
