//! Finds a table's header: the first row under which the table has one of the known shapes.

use super::{Candidate, Context, Layout, Part, Purpose};
use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::error::{Error, Result};
use crate::header::{Header, Role, means};
use crate::options::ReadOptions;
use crate::text::{fold, quoted, words};
use crate::value::is_number;

/// The header is looked for in this many rows that are not empty.
const HEADER_SEARCH_ROWS: usize = 100;
/// Past its first three rows, the search ends once it has been through this many cells.
const HEADER_SEARCH_CELLS: usize = 10_000;

impl Layout {
    /// The layout under the first row that can serve as a header. Failing that, the likeliest row and why it cannot.
    pub(in crate::history) fn find<'a>(
        sheet: &'a Sheet<'a>,
        context: Context<'a>,
    ) -> std::result::Result<Self, Box<(Candidate<'a>, Error)>> {
        let mut likeliest: Option<(Candidate, Result<Option<Layout>>)> = None;
        let mut cells = 0;
        for row in 0..sheet.head.len().min(HEADER_SEARCH_ROWS) {
            if row >= 3 && cells > HEADER_SEARCH_CELLS {
                break;
            }
            cells += sheet.head[row].cells.iter().filter(|cell| !cell.is_empty()).count();
            let candidate = Candidate::new(sheet, row, context);
            if likeliest.is_some() && candidate.merit().0 == 0 {
                continue;
            }
            match candidate.layout() {
                Ok(Some(layout)) => return Ok(candidate.finish(layout)),
                failure if likeliest.as_ref().is_none_or(|(best, _)| candidate.merit() > best.merit()) => {
                    likeliest = Some((candidate, failure));
                }
                _ => {}
            }
        }
        let (candidate, failure) =
            likeliest.unwrap_or_else(|| (Candidate::new(sheet, 0, context), Err(Error::input("it is empty"))));
        let (candidate, failure) = candidate.with_headings().map_or((candidate, failure), |renamed| {
            let layout = renamed.layout();
            (renamed, layout)
        });
        match failure.and_then(|layout| layout.map_or_else(|| candidate.last_resort(), Ok)) {
            Ok(layout) => Ok(candidate.finish(layout)),
            Err(error) => Err(Box::new((candidate, error))),
        }
    }

    /// Applies a row such as `, , kEUR, EUR` under the header, and points out a scale in the titles.
    fn with_stated_scales(mut self, sheet: &Sheet) -> Self {
        let below = sheet.head.get(self.rows_above).map_or(&[][..], |row| &row.cells);
        for column in self.amount_columns().into_iter().filter(|_| !below.iter().any(is_number)) {
            let legend = Header::new(&format!("spend ({})", cell_at(below, column).text()));
            let header = &mut self.headers[column];
            header.currency = header.currency.or(legend.currency);
            header.power = if header.power == 0 { legend.power } else { header.power };
        }
        let titles = sheet.head[..self.rows_above - 1].iter().flat_map(|row| &row.cells).map(Cell::name);
        let is_scale = |word: &str| {
            word.len() > 3 && word != "1000" && (means(word, Role::Thousands) || means(word, Role::Millions))
        };
        let is_unscaled = self.headers_of(Part::Spend).iter().all(|header| header.power == 0);
        if let Some(title) = titles.into_iter().find(|title| is_unscaled && words(&fold(title)).any(is_scale)) {
            self.remarks.warn(
                "scale_in_title",
                format!("a title says {}; the figures were read as they stand, and so is the budget", quoted(&title)),
            );
        }
        self
    }

    /// Points out amounts whose headers have words in brackets that are not known to be harmless.
    fn with_doubts(mut self, options: &ReadOptions) -> Self {
        for part in Part::BOTH {
            let is_named = !part.named(options).is_empty() || part == Part::Spend && !self.details.channels.is_empty();
            if let Some(header) = self.headers_of(part).into_iter().find(|header| header.is_qualified() && !is_named) {
                let (header, flag) = (quoted(&header.text), part.flag());
                let doubt = format!("{header} was taken as the {flag}, though the words in its brackets are not known");
                self.remarks.warn("column_in_doubt", format!("{doubt}; to settle it, give --{flag}"));
            }
        }
        self
    }
}

impl Candidate<'_> {
    pub(super) fn finish(&self, layout: Layout) -> Layout {
        let mut layout = layout.with_stated_scales(self.sheet).with_doubts(self.context.options);
        self.check_roles(&mut layout);
        layout
    }

    /// The shapes that any row of figures could pass for, and that are tried only under the likeliest header.
    fn last_resort(&self) -> Result<Layout> {
        let layout = match self.context.purpose {
            Purpose::Experiment => self.wide(self.by()?, &self.details()?)?,
            _ => self.lone_channel()?,
        };
        layout.map_or_else(|| Err(self.missing(&self.found()?)), Ok)
    }

    /// `None` if columns are missing.
    fn layout(&self) -> Result<Option<Layout>> {
        let by = self.by()?;
        let details = self.details()?;
        let long = self.long(by, &details);
        // Pairs of columns come first, or `Total spend` beside them would pass for the only spend.
        if self.context.purpose == Purpose::History
            && !matches!(&long, Ok(Some(layout)) if self.has_known_unit(layout) && !self.repeats_spend())
            && !details.has_channels()
            && let Some(layout) = self.wide(by, &details)?
        {
            return Ok(Some(layout));
        }
        let stacked = self.stacked().filter(|_| !matches!(long, Ok(Some(_))));
        let stacked = stacked.and_then(|stacked| stacked.long(stacked.by().ok()?, &stacked.details().ok()?).ok()?);
        stacked.map_or(long, |layout| Ok(Some(layout)))
    }
}
