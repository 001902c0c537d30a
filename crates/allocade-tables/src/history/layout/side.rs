//! What a table can give to a join: its spend or its sales.

use super::roles::{Kind, Roles};
use super::{Candidate, Context, Layout, Part, Purpose};
use crate::container::Sheet;
use crate::error::Result;
use crate::header::Role;

pub(in crate::history) struct Offer {
    pub part: Part,
    pub layout: Result<Layout>,
    /// The table as a long one, for the case that the labels in its headers are no units of the other side.
    pub otherwise: Option<Result<Layout>>,
}

impl Offer {
    pub fn of<'a>(sheet: &'a Sheet<'a>, context: Context<'a>) -> Option<Self> {
        let for_join = |part: Part| Context { purpose: Purpose::Join(part), ..context };
        let (row, long) = match Layout::find(sheet, for_join(Part::Spend)) {
            Ok(layout) => (layout.rows_above - 1, Some((Part::Spend, Ok(layout)))),
            Err(failure) => {
                let (row, (_, error)) = (failure.0.row, *failure);
                let with_layout = |part: Part| match part {
                    Part::Spend => (part, Err(error)),
                    Part::Sales => (part, Layout::find(sheet, for_join(part)).map_err(|failure| failure.1)),
                };
                (row, Candidate::new(sheet, row, context).likely_side().map(with_layout))
            }
        };
        let settled = long.as_ref().filter(|long| long.1.is_ok()).map(|long| long.0);
        let wide = Part::BOTH.into_iter().filter(|&part| settled.is_none_or(|own| own == part)).find_map(|part| {
            let table = Candidate::new(sheet, row, for_join(part));
            let details = table.details().ok().filter(|details| !details.has_channels())?;
            let layout = table.wide(table.by().ok()?, &details).ok()??;
            (settled.is_none() || layout.has_units_in_headers() && layout.measure.is_none())
                .then(|| (part, table.finish(layout)))
        });
        let Some((part, wide)) = wide else { return long.map(|(part, layout)| Self { part, layout, otherwise: None }) };
        // A sheet of channels has its roles shown, and is read by the command that follows them.
        let can_serve = |(own, long): &(Part, Result<Layout>)| {
            *own == part && long.as_ref().err().is_none_or(|error| !error.roles().is_empty())
        };
        let otherwise = long.filter(|_| wide.measure.is_none()).filter(can_serve).map(|long| long.1);
        Some(Self { part, layout: Ok(wide), otherwise })
    }
}

impl Candidate<'_> {
    /// For a long table whose spend is not plain to see.
    fn likely_side(&self) -> Option<Part> {
        let found = self.found().ok().filter(|found| found.layout.period.is_some())?;
        // A shop's discounts and taxes are amounts of money too, so beside an outcome the header must speak.
        if Roles::of(self, &found.layout).with(Kind::Spend).any(|one| found.needs_sales || one.words.suggest_spend()) {
            return Some(Part::Spend);
        }
        // What a platform credits to its clicks is not all that was sold.
        let counts_clicks =
            self.headers.iter().any(|header| header.has_word(Role::Export) && header.has_word(Role::Traffic));
        (!found.needs_sales && !counts_clicks).then_some(Part::Sales)
    }
}
