//! Adds plans to the table, and keeps all that the user has added.

use std::collections::{BTreeMap, BTreeSet};

use allocade::{Plan, UnitPlan};

use super::{Key, Line, NUMBERS, PlanTable, TEXTS};
use crate::error::{Error, Result};
use crate::text::{needs_formula_guard, squash};
use crate::write::{Value, decimals_of, estimate};

type Column = (&'static str, fn(&Plan, &UnitPlan) -> Value);

/// One that no plan has a value for is left out.
const COLUMNS: [Column; 14] = [
    ("period", |plan, _| plan.period.into()),
    ("unit", |_, row| row.unit.as_str().into()),
    ("channel", |_, row| row.channel.as_deref().into()),
    ("planned", |plan, row| Value::Fixed(row.spend, decimals_of(plan.step))),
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

        let key_of = |portfolio: Option<&str>, plan: &Plan, row: &UnitPlan| {
            let (unit, channel) = (row.unit.clone(), row.channel.clone());
            Some(Key { portfolio: portfolio.map(str::to_owned), period: plan.period?, unit, channel })
        };
        let replaced =
            self.replaced_by(&rows().filter_map(|(portfolio, plan, row)| key_of(portfolio, plan, row)).collect())?;
        let mut earlier = BTreeMap::new();
        for &place in &replaced {
            let line = &mut self.lines[place];
            let figures = columns.iter().filter(|(_, name, _)| !["period", "unit", "channel"].contains(name));
            figures.for_each(|(column, ..)| line.set(*column, Value::Empty));
            earlier.entry(line.key.clone()).or_insert(place);
        }
        let mut dropped = BTreeSet::from_iter(replaced);
        for (portfolio, plan, row) in rows() {
            let Some(key) = key_of(portfolio, plan, row) else { continue };
            let place = earlier.remove(&Some(key)).unwrap_or_else(|| {
                self.lines.push(Line { cells: vec![Value::Empty; self.headers.len()], ..Line::default() });
                self.lines.len() - 1
            });
            dropped.remove(&place);
            let line = &mut self.lines[place];
            columns.iter().for_each(|(column, _, value)| line.set(*column, value(plan, row)));
            self.by.iter().for_each(|&column| line.set(column, portfolio.into()));
        }

        // The row of a unit that is no longer planned stays, with no amount, only if the user has written in it.
        let is_users = |column: usize| Some(column) != self.by && columns.iter().all(|own| own.0 != column);
        let has_users_cell =
            |line: &Line| line.cells.iter().enumerate().any(|(column, cell)| is_users(column) && *cell != Value::Empty);
        let kept =
            self.lines.iter().enumerate().filter(|(place, line)| !dropped.contains(place) || has_users_cell(line));
        Ok(self.csv(kept.map(|(_, line)| line)))
    }

    /// The places of the lines that give way to plans with these keys.
    fn replaced_by(&self, new: &BTreeSet<Key>) -> Result<Vec<usize>> {
        let plan_of = |key: &Key| (key.portfolio.clone(), key.period);
        let mut earlier: BTreeMap<_, Vec<usize>> = new.iter().map(|key| (plan_of(key), Vec::new())).collect();
        for (place, key) in self.lines.iter().enumerate().filter_map(|(place, line)| Some((place, line.key.as_ref()?)))
        {
            earlier.entry(plan_of(key)).and_modify(|places| places.push(place));
        }
        let is_foreign = |&place: &usize| {
            self.lines[place].is_foreign && self.lines[place].key.as_ref().is_some_and(|key| !new.contains(key))
        };
        match earlier.iter().find(|(_, places)| !places.is_empty() && places.iter().all(is_foreign)) {
            Some(((_, period), _)) => {
                Err(Error::input(format!("its plan for {period} has none of this history's units, and would be lost"))
                    .advise("Give each account a table of its own, or tell them apart with --by.")
                    .in_file(&self.file, None))
            }
            None => Ok(earlier.into_values().flatten().collect()),
        }
    }

    fn csv<'a>(&self, lines: impl Iterator<Item = &'a Line>) -> Vec<u8> {
        let header = Line {
            cells: self.headers.iter().map(|header| header.as_str().into()).collect(),
            written: self.written_headers.iter().cloned().enumerate().collect(),
            ..Line::default()
        };
        let mut out = String::from(if self.is_marked { "\u{feff}" } else { "" });
        let line_end = if self.has_carriage_returns { "\r\n" } else { "\n" };
        out.extend(["sep=,", line_end].into_iter().filter(|_| self.states_separator));
        let mut write = |line: &Line| {
            for (column, cell) in line.cells.iter().enumerate() {
                out.push_str(if column > 0 { "," } else { "" });
                match (line.written.get(&column), cell) {
                    (Some(text), _) => write_verbatim(text, &mut out),
                    // A workbook's text may have line breaks too.
                    (None, Value::Text(text)) if text.contains('\n') && !needs_formula_guard(text) => {
                        write_verbatim(text, &mut out)
                    }
                    (None, cell) => cell.write_csv(&mut out),
                }
            }
            out.push_str(line_end);
        };
        write(&header);
        lines.for_each(write);
        out.into_bytes()
    }

    fn add_column(&mut self, header: &str) -> usize {
        self.headers.push(header.to_owned());
        self.headers.len() - 1
    }
}

fn write_verbatim(text: &str, out: &mut String) {
    if text.contains([',', '"', ';', '\t', '\r', '\n']) || text.starts_with(' ') {
        out.extend(["\"", &text.replace('"', "\"\""), "\""]);
    } else {
        out.push_str(text);
    }
}
