//! Tables with a column each for period, unit, spend and sales.

use super::amounts::Choice;
use super::{Block, Candidate, DetailColumns, Layout, Part};
use crate::cell::Cell;
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::{Role, listed};

/// As much of a long table's layout as was found.
pub(in crate::history) struct Found {
    pub layout: Layout,
    pub spend: Choice,
    pub sales: Choice,
    /// All columns that have a purpose.
    pub used: Vec<usize>,
    /// Prices can be planned from a table with no column that might be spend, and a join needs one side from each.
    pub needs_spend: bool,
    pub needs_sales: bool,
}

impl Found {
    pub fn has_unit(&self) -> bool {
        !self.layout.unit.is_empty() || self.layout.blocks[0].unit.is_some()
    }
}

impl Candidate<'_> {
    /// `None` if columns are missing.
    pub(super) fn long(&self, by: Option<usize>, details: &DetailColumns) -> Result<Option<Layout>> {
        let found = self.find(by, details)?;
        if found.layout.period.is_none() || !found.has_unit() || found.needs_spend || found.needs_sales {
            return Ok(None);
        }
        let Found { mut layout, sales, mut used, .. } = found;
        used.sort_unstable();
        if let Some(pair) = used.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input("this column is named for two purposes")
                .advise("Name a different column with each flag.")
                .in_column(&self.headers[pair[0]].text));
        }
        let is_count = sales.columns.iter().any(|&column| self.headers[column].has_word(Role::Indicated));
        if let Some(column) = self.with_role(Role::Indicator).find(|&column| is_count && self.varies(column)) {
            let cause = format!("the results are of different kinds, by {}", listed([&self.headers[column]]));
            layout.remarks.warn("mixed_results", cause + ", and count as one; name a common outcome with --sales");
        }
        let id = if let [name] = layout.unit[..] { self.id_beside(name, &used) } else { None };
        Ok(Some(Layout { id, statuses: self.statuses(), ..layout }))
    }

    pub(super) fn find(&self, by: Option<usize>, details: &DetailColumns) -> Result<Found> {
        let (options, period) = (self.context.options, self.period(by)?);
        let mut used = Vec::from_iter(
            by.into_iter().chain(period.map(|p| p.column)).chain(details.figures()).chain(details.channel_names),
        );
        let named =
            [&self.named(&options.spend, "spend")?[..], &self.named(&options.sales, "sales")?, &details.channels];
        let taken = [used.as_slice(), &named.concat()].concat();
        let (mut unit, mut only_unit) = (self.unit(&taken)?, None);
        unit.retain(|&column| !details.has_channels() || self.sample(column).next().is_some());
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
        let mut layout = Layout { period, unit, details: details.clone(), ..self.base(by) };
        let [spend, sales] = self.amounts(&mut layout, &used)?;
        used.extend(spend.columns.iter().chain(&sales.columns));
        let (spend_columns, sales_columns) = (spend.columns.clone(), sales.columns.clone());
        layout.blocks.push(Block { unit: only_unit, spend: spend_columns, sales: sales_columns, ..Block::default() });
        let has_only_prices = details.price.is_some() && spend.suggested.is_empty() && !self.context.purpose.is_join();
        let needs_spend = self.context.needs(Part::Spend) && spend.columns.is_empty() && !has_only_prices;
        let needs_sales = self.context.needs(Part::Sales) && sales.columns.is_empty();
        Ok(Found { layout, spend, sales, used, needs_spend, needs_sales })
    }

    /// As much as is recognised, for a table that cannot be read as it is.
    pub fn found(&self) -> Result<Found> {
        self.find(self.by().unwrap_or_default(), &self.details().unwrap_or_default()).or_else(|_| {
            let options = Default::default();
            let plain = Candidate::new(self.sheet, self.row, super::Context { options: &options, ..self.context });
            plain.find(None, &DetailColumns::default())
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
