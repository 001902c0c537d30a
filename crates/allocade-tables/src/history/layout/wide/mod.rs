//! Wide tables: units or periods run across the columns, or a column says which rows are spend and which sales.
//!
//! `labels` and `lines` find only the shape. `measures` then unfolds it, and chooses as among a long table's columns.

mod labels;
mod lines;
mod measures;

use super::{Candidate, DetailColumns, Layout, Part};
use crate::error::{Error, Result};
use crate::header::{Header, Role, is_same_name};

impl Candidate<'_> {
    pub(super) fn wide(&self, by: Option<usize>, details: &DetailColumns) -> Result<Option<Layout>> {
        let mut layout = match self.stacked() {
            Some(stacked) => stacked.in_labels(&self.splits_over_two_rows(), by)?,
            None => None,
        };
        if layout.is_none() {
            layout = self.in_labels(&self.splits_within_headers(), by)?;
        }
        if layout.is_none() {
            layout = self.in_lines(by)?;
        }
        let Some(mut layout) = layout.map_or_else(|| self.in_bare_labels(by, details), |found| Ok(Some(found)))? else {
            return Ok(None);
        };
        let is_planned = !self.context.options.planned.is_empty() && !details.planned.is_empty();
        let has_period_rows = layout.period.is_some() && layout.measure.is_none();
        if details.price.is_some() || is_planned || !details.controls.is_empty() && !has_period_rows {
            return Err(Error::input("planned amounts, prices and controls do not fit a table of this shape")
                .advise("Give it one row for each period and unit."));
        }
        (layout.details.controls, layout.details.national) = (details.controls.clone(), details.national.clone());
        Ok(Some(layout))
    }

    /// Whether these words mark a part: they are known for it, or its flag names them.
    fn marks(&self, part: Part, measure: &Header) -> bool {
        match (part.named(self.context.options), part) {
            ([], Part::Spend) => measure.is(Role::Spend),
            ([], Part::Sales) => measure.outcome_rank().is_some(),
            (names, _) => names.iter().any(|name| is_same_name(name, &measure.text)),
        }
    }

    fn marks_amount(&self, measure: &Header) -> bool {
        Part::BOTH.into_iter().any(|part| self.marks(part, measure))
    }

    /// The columns that name the units of a table whose periods run across.
    fn unit_of_rows(&self, taken: &[usize]) -> Result<Vec<usize>> {
        let known = self.unit(taken)?;
        Ok(if known.is_empty() { self.columns_of_names(taken).into_iter().take(1).collect() } else { known })
    }
}
