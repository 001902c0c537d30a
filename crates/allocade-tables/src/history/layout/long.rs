//! Tables with a column each for period, unit, spend and sales.

use super::amounts::Choice;
use super::{Block, Candidate, DetailColumns, Layout, Part, PeriodColumns};
use crate::cell::Cell;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::{Role, listed};
use crate::remarks::Remarks;

/// The columns found for each part; empty where none was.
#[derive(Default)]
pub(in crate::history) struct Found {
    pub period: Option<PeriodColumns>,
    pub unit: Vec<usize>,
    /// The one unit of a table that has no column of them. The whole business has the empty name.
    pub only_unit: Option<String>,
    pub spend: Choice,
    pub sales: Choice,
    /// All columns that have a purpose.
    pub used: Vec<usize>,
    pub remarks: Remarks,
    /// Prices can be planned from a table with no column that might be spend, and a join needs one side from each.
    pub needs_spend: bool,
    pub needs_sales: bool,
}

impl Found {
    pub fn has_unit(&self) -> bool {
        !self.unit.is_empty() || self.only_unit.is_some()
    }

    pub fn is_complete(&self) -> bool {
        self.period.is_some() && self.has_unit() && !self.needs_spend && !self.needs_sales
    }
}

impl Candidate<'_> {
    pub(super) fn refuse_double_use(&self, found: &Found) -> Result<()> {
        let is_double = |&&column: &&usize| found.used.iter().filter(|&&other| other == column).count() > 1;
        let Some(&column) = found.used.iter().find(is_double) else { return Ok(()) };
        Err(Error::input("this column is named for two purposes")
            .advise("Name a different column with each flag.")
            .in_column(&self.headers[column].text))
    }

    pub fn long(&self, found: Found, by: Option<usize>, details: DetailColumns) -> Layout {
        let Found { period, unit, only_unit, spend, sales, used, mut remarks, .. } = found;
        let is_count = sales.columns.iter().any(|&column| self.headers[column].has_word(Role::Indicated));
        if let Some(column) = self.with_role(Role::Indicator).find(|&column| is_count && self.varies(column)) {
            let indicator = listed([&self.headers[column]]);
            remarks.warn("mixed_results", format!("the results are of different kinds, by {indicator}, and count as one; name a common outcome with --sales"));
        }
        let block = Block { unit: only_unit, spend: spend.columns, sales: sales.columns, ..Block::default() };
        let id = if let [name] = unit[..] { self.id_beside(name, &used) } else { None };
        Layout { period, unit, id, blocks: vec![block], details, statuses: self.statuses(), remarks, ..self.base(by) }
    }

    pub(super) fn find(&self, by: Option<usize>, details: &DetailColumns) -> Result<Found> {
        let (options, period) = (self.context.options, self.period(by)?);
        let mut used = Vec::from_iter(
            by.into_iter().chain(period.map(|p| p.column)).chain(details.figures()).chain(details.channel_names),
        );
        let named =
            [&self.named(&options.spend, "spend")?[..], &self.named(&options.sales, "sales")?, &details.channels];
        let taken = [used.as_slice(), &named.concat()].concat();
        let mut unit = self.unit(&taken)?;
        unit.retain(|&column| !details.has_channels() || self.sample(column).next().is_some());
        let (mut only_unit, mut remarks) = (None, Remarks::default());
        if unit.is_empty() {
            let repeats = period.is_some_and(|period| self.repeats_periods(period));
            let mut names = self.columns_of_names(&taken);
            names.retain(|&column| self.name_beside(column, &taken).is_none());
            match (&names[..], self.context.own_name) {
                _ if details.channel_names.is_some() || details.has_channels() && !repeats => {
                    only_unit = Some(String::new())
                }
                (&[column], _) if repeats => unit.push(column),
                ([], Some(name)) if !repeats => only_unit = Some(name.to_owned()),
                (names, own_name) => {
                    unit.extend(
                        self.id_alone(&taken, repeats).filter(|id| names.iter().all(|name| name == id) || !repeats),
                    );
                    only_unit = own_name.filter(|_| unit.is_empty() && names.is_empty()).map(str::to_owned);
                }
            }
        }
        if self.context.purpose.is_join() {
            only_unit = unit.is_empty().then(String::new);
        }
        used.extend(&unit);
        let [spend, sales] = self.amounts((period, &unit), &used, &details.channels, &mut remarks)?;
        used.extend(spend.columns.iter().chain(&sales.columns));
        let has_only_prices = details.price.is_some() && spend.suggested.is_empty() && !self.context.purpose.is_join();
        let needs_spend = self.context.needs(Part::Spend) && spend.columns.is_empty() && !has_only_prices;
        let needs_sales = self.context.needs(Part::Sales) && sales.columns.is_empty();
        Ok(Found { period, unit, only_unit, spend, sales, used, remarks, needs_spend, needs_sales })
    }

    /// As much as is recognised, for a table that cannot be read as it is.
    pub fn found(&self) -> Found {
        self.find(self.by().unwrap_or_default(), &self.details().unwrap_or_default()).unwrap_or_else(|_| {
            let options = Default::default();
            let plain = Candidate::new(self.sheet, self.row, super::Context { options: &options, ..self.context });
            plain.find(None, &DetailColumns::default()).unwrap_or_default()
        })
    }

    /// The named or known columns of units.
    pub(super) fn unit(&self, taken: &[usize]) -> Result<Vec<usize>> {
        let named = self.named(&self.context.options.unit, "unit")?;
        let known =
            || self.with_role(Role::Unit).filter(|&column| !taken.contains(&column) && !self.holds_amounts(column));
        // Under `Unit` there may be a unit of measure.
        let is_name = |cell: &Cell| {
            cell.text().len() < 3 && !cell.text().contains(['€', '$', '£']) || Currency::parse(&cell.text()).is_none()
        };
        let best = known().find(|&column| self.sample(column).any(is_name)).or_else(|| known().next());
        let best = best.map(|best| self.name_beside(best, taken).unwrap_or(best));
        Ok(if named.is_empty() { best.into_iter().collect() } else { named })
    }

    pub(super) fn columns_of_names(&self, taken: &[usize]) -> Vec<usize> {
        let free =
            (0..self.headers.len()).filter(|column| !taken.contains(column) && !self.headers[*column].is_known());
        free.filter(|&column| self.holds_names(column)).collect()
    }
}
