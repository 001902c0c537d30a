//! Tables that lack something, and still serve: one column of spend beside one total, or one side of a join.

use super::roles::{Keys, Kind, Roles};
use super::scales::Part;
use super::{Candidate, Layout};
use crate::error::Result;
use crate::header::Role;

impl Candidate<'_> {
    /// The layout with one channel, if there is one total and no doubt about what the spend is.
    pub(super) fn lone_channel(&self) -> Result<Option<Layout>> {
        let (by, mut details) = (self.by()?, self.details()?);
        let found = self.find(by, &details)?;
        let is_total = !found.has_unit() || self.context.side == Some(Part::Spend);
        if !is_total || found.period.is_none() || found.needs_sales || found.spend.is_tied || details.has_channels() {
            return Ok(None);
        }
        let roles = Roles::of(self, Keys { period: found.period, unit: &found.unit, sales: &found.sales.columns });
        let free = || roles.verdicts.iter().filter(|one| details.all().all(|used| used != one.column));
        let named = free().find(|one| one.kind == Kind::Spend && one.words.suggest_spend()).map(|one| one.column);
        let column = match (&found.spend.columns[..], named) {
            (&[column], _) | (&[], Some(column)) => column,
            _ => return Ok(None),
        };
        let mut others = free().filter(|one| one.column != column);
        let has_more_media =
            others.any(|one| one.may_be_spend() || one.kind == Kind::Exposure && one.linked.is_empty());
        if has_more_media && self.context.options.spend.is_empty()
            || !found.has_unit() && roles.scales.figures.repeats_periods()
        {
            return Ok(None);
        }
        details.channels = vec![column];
        let Some(layout) = self.in_columns(by, &details)? else { return Ok(None) };
        Ok(Some(Layout { is_lone: true, ..layout }))
    }

    /// The side that it could give to a join, for a table whose spend is not plain to see.
    pub fn side(&self) -> Option<Part> {
        let table = Self::new(self.sheet, self.row, super::Context { side: None, ..self.context });
        let found = table.found();
        let roles =
            Roles::of(&table, Keys { period: Some(found.period?), unit: &found.unit, sales: &found.sales.columns });
        // A shop's discounts and taxes are amounts of money too, so beside an outcome the header must speak.
        if roles.with(Kind::Spend).any(|one| found.needs_sales || one.words.suggest_spend()) {
            return Some(Part::Spend);
        }
        // What a platform credits to its clicks is not all that was sold.
        let counts_clicks =
            self.headers.iter().any(|header| header.has_word(Role::Export) && header.has_word(Role::Traffic));
        (!found.needs_sales && !counts_clicks).then_some(Part::Sales)
    }
}
