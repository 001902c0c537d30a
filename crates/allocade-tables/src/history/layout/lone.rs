//! Tables with one column of spend beside one total.

use super::roles::{Kind, Roles};
use super::{Candidate, Layout, Part, Purpose};
use crate::error::Result;

impl Candidate<'_> {
    /// The layout with one channel, if there is one total and no doubt about what the spend is.
    pub(super) fn lone_channel(&self) -> Result<Option<Layout>> {
        let (by, mut details) = (self.by()?, self.details()?);
        let found = self.find(by, &details)?;
        let is_total = !found.has_unit() || self.context.purpose == Purpose::Join(Part::Spend);
        if !is_total
            || found.layout.period.is_none()
            || found.needs_sales
            || found.spend.is_tied
            || details.has_channels()
        {
            return Ok(None);
        }
        let roles = Roles::of(self, &found.layout);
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
        Ok(self.long(by, &details)?.map(|layout| Layout { is_lone: true, ..layout }))
    }
}
