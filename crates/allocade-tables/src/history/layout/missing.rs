//! Says what a table lacks, and how to get it.

use super::Candidate;
use super::long::Found;
use crate::cell::cell_at;
use crate::error::Error;
use crate::header::{Role, listed};
use crate::value::is_number;

impl Candidate<'_> {
    pub(super) fn missing(&self, found: &Found) -> Error {
        let columns = listed(&self.headers);
        let has_numbers =
            |column: usize| self.sheet.head.get(self.row).is_some_and(|row| is_number(cell_at(&row.cells, column)));
        let is_free = |column: &usize| found.period != Some(*column) && !found.sales.contains(column);
        let other_figures =
            (0..self.headers.len()).filter(is_free).filter(|&column| self.holds_numbers(column)).count();
        let one_row_per_period = self.period(None).ok().flatten().is_some_and(|period| !self.repeats_periods(period));
        let (cause, remedy, flag) = if (0..self.headers.len()).filter(|&column| has_numbers(column)).count() > 1 {
            let remedy = "Put a row above the figures that names the columns: period, unit, spend, sales.";
            return Error::input("there is no header").advise(remedy);
        } else if self.headers.len() < 2 {
            let remedy = "A history needs period, unit, spend and sales. If the cells are divided by something unusual, give --separator.";
            (format!("there is only one column, {columns}"), remedy, "separator")
        } else if found.period.is_none() && self.with_role(Role::PivotRows).next().is_some() {
            let remedy = "In the pivot table's design, choose the report layout in tabular form; or give the rows that it was made from.";
            return Error::input("this pivot table has its units and periods in one column").advise(remedy);
        } else if found.period.is_none() {
            let remedy = "A history needs a row per period and unit: in the ad platform, segment or break the report down by day or \
                week, and export it again. If one of the columns holds the periods, name it with --period.";
            (format!("there is no column of dates or periods among {columns}"), remedy, "period")
        } else if found.unit.is_empty() && one_row_per_period && found.sales.len() == 1 && other_figures > 1 {
            let outcome = listed(found.sales.iter().map(|&column| &self.headers[column]));
            let remedy = "Name each column of spend with --channel. If a column does name the units, give --unit.";
            (format!("there is one total outcome per period, {outcome}, and no outcome per unit"), remedy, "channel")
        } else if found.unit.is_empty() && self.context.own_name.is_none()
            || !found.spend.is_empty() && !found.sales.is_empty()
        {
            let remedy = "Name the column of campaigns, channels or regions with --unit, or export the report broken down by them.";
            (format!("there is no column of units among {columns}"), remedy, "unit")
        } else if found.spend.is_empty() {
            let remedy =
                "Name it with --spend, repeated to add several columns up, or export the report again with its cost.";
            (format!("there is no column of spend among {columns}"), remedy, "spend")
        } else {
            let remedy =
                "Name it with --sales, or export the report again with its revenue, conversion value or conversions.";
            (format!("there is no column of sales or another outcome among {columns}"), remedy, "sales")
        };
        Error::input(cause).advise(remedy).settled_by(flag)
    }
}
