//! Finds a table's header, and which of its columns hold what.

mod across;
mod amounts;
mod candidate;
mod details;
mod doubts;
mod figures;
mod ids;
mod links;
mod lone;
mod long;
mod missing;
mod points;
mod roles;
mod scales;
mod unused;

pub(super) use candidate::Candidate;
use details::DetailColumns;
pub(super) use scales::Part;

use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::error::{Error, Result};
use crate::header::{Header, Role, means};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::roles::ColumnRole;
use crate::text::{fold, quoted, words};
use crate::value::is_number;

/// The header is looked for in this many rows that are not empty.
const HEADER_SEARCH_ROWS: usize = 100;
/// Past its first three rows, the search ends once it has been through this many cells.
const HEADER_SEARCH_CELLS: usize = 10_000;

#[derive(Debug, Clone, Copy)]
pub(crate) struct PeriodColumns {
    pub column: usize,
    pub role: Role,
    /// Whether the user named it, or it is only the best there is.
    pub named: bool,
    pub year: Option<usize>,
    pub month: Option<usize>,
    pub end: Option<usize>,
}

impl PeriodColumns {
    fn plain(column: usize) -> Self {
        Self { column, role: Role::Time, named: true, year: None, month: None, end: None }
    }

    fn columns(self) -> impl Iterator<Item = usize> {
        [Some(self.column), self.year, self.month, self.end].into_iter().flatten()
    }
}

/// Columns that give one observation per row. A wide table has several, each for the unit or period in its header.
#[derive(Debug, Clone, Default)]
pub(crate) struct Block {
    pub unit: Option<String>,
    pub period: Option<Cell<'static>>,
    pub spend: Vec<usize>,
    pub sales: Vec<usize>,
}

/// A column that says whether its row holds spend or sales. The blocks then list their one column as spend.
#[derive(Debug, Clone)]
pub(crate) struct Measure {
    pub column: usize,
    pub spend: Vec<Header>,
    pub sales: Vec<Header>,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Layout {
    /// How many rows of the sheet's head lie above the data, the header included.
    pub rows_above: usize,
    pub headers: Vec<Header>,
    pub by: Option<usize>,
    pub period: Option<PeriodColumns>,
    pub unit: Vec<usize>,
    /// The IDs of the units, where their column holds names.
    pub id: Option<usize>,
    pub blocks: Vec<Block>,
    pub measure: Option<Measure>,
    pub details: DetailColumns,
    /// Columns that may say that a unit has ended.
    pub statuses: Vec<usize>,
    /// The one side that it gives to a join.
    pub side: Option<Part>,
    /// Whether its one column of spend was taken for a channel, as there is nothing else to make of it.
    pub is_lone: bool,
    /// What each column seems to hold, in a table with columns of channels.
    pub roles: Vec<ColumnRole>,
    pub remarks: Remarks,
}

/// What finding a layout needs to know beyond the sheet.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub options: &'a ReadOptions,
    /// The files, as a command line names them.
    pub arguments: &'a [&'a str],
    /// Among several tables, a named column need not be in each.
    pub one_of_several: bool,
    /// The unit of a table that names none: that of its file or sheet.
    pub own_name: Option<&'a str>,
    /// The one side that it is to give to a join.
    pub side: Option<Part>,
}

impl Context<'_> {
    fn needs(&self, part: Part) -> bool {
        self.side.is_none_or(|side| side == part)
    }
}

/// The columns of periods under this row of a side file, which need not have the one that `--period` names.
pub(crate) fn find_period(
    sheet: &Sheet,
    row: usize,
    options: &ReadOptions,
    by: Option<usize>,
) -> Option<PeriodColumns> {
    Candidate::new(sheet, row, Context { options, arguments: &[], one_of_several: true, own_name: None, side: None })
        .period(by)
        .ok()
        .flatten()
}

impl Layout {
    /// The layout under the first row that can serve as a header. Failing that, the likeliest row and why it cannot.
    pub(super) fn find<'a>(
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
        match failure.and_then(|_| candidate.lone_channel()?.ok_or_else(|| candidate.missing())) {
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
        let is_unscaled = self.spend_headers().iter().all(|header| header.power == 0);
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
        let named = [!(options.spend.is_empty() && self.details.channels.is_empty()), !options.sales.is_empty()];
        let doubts = [("spend", self.spend_headers()), ("sales", self.sales_headers())].map(|(flag, headers)| {
            let header = quoted(&headers.into_iter().find(|header| header.is_qualified())?.text);
            Some(format!("{header} was taken as the {flag}, though the words in its brackets are not known; to settle it, give --{flag}"))
        });
        for (doubt, _) in doubts.into_iter().zip(named).filter(|(_, is_named)| !is_named) {
            doubt.into_iter().for_each(|doubt| _ = self.remarks.warn("column_in_doubt", doubt));
        }
        self
    }

    /// Whether the header of the periods, or their cells, say that they are the last days of weeks.
    pub fn names_week_end(&self, sheet: &Sheet) -> bool {
        let Some(period) = self.period else { return false };
        let header = &self.headers[period.column];
        let first = sheet.head.get(self.rows_above).map(|row| fold(&cell_at(&row.cells, period.column).text()));
        header.is(Role::WeekEnd)
            || header.is(Role::End)
            || header.has_word(Role::WeekEnd)
            || first.is_some_and(|cell| ["w/e", "we ", "week ending"].iter().any(|start| cell.starts_with(start)))
    }

    pub fn is_wide(&self) -> bool {
        self.measure.is_some() || self.blocks.len() > 1 || self.period.is_none()
    }

    pub fn amount_columns(&self) -> Vec<usize> {
        self.blocks.iter().flat_map(|block| block.spend.iter().chain(&block.sales)).copied().collect()
    }

    pub fn spend_headers(&self) -> Vec<&Header> {
        let columns = self.blocks.iter().flat_map(|block| &block.spend).map(|&column| &self.headers[column]);
        self.measure.as_ref().map_or_else(|| columns.collect(), |measure| measure.spend.iter().collect())
    }

    pub fn sales_headers(&self) -> Vec<&Header> {
        let columns = self.blocks.iter().flat_map(|block| &block.sales).map(|&column| &self.headers[column]);
        self.measure.as_ref().map_or_else(|| columns.collect(), |measure| measure.sales.iter().collect())
    }

    /// The columns that hold neither a key nor an amount.
    pub fn other_columns(&self) -> Vec<usize> {
        let mut used = vec![false; self.headers.len()];
        let keys = self.period.into_iter().flat_map(PeriodColumns::columns).chain(self.by).chain(self.unit.clone());
        keys.chain(self.amount_columns()).chain(self.details.all()).for_each(|column| used[column] = true);
        (0..used.len()).filter(|&column| !used[column]).collect()
    }

    pub fn is_export(&self) -> bool {
        self.blocks.len() == 1 && self.headers.iter().any(|header| header.has_word(Role::Export))
    }
}

impl Candidate<'_> {
    fn finish(&self, layout: Layout) -> Layout {
        let mut layout = layout.with_stated_scales(self.sheet).with_doubts(self.context.options);
        self.check_roles(&mut layout);
        layout
    }

    fn in_columns(&self, by: Option<usize>, details: &DetailColumns) -> Result<Option<Layout>> {
        let found = self.find(by, details)?;
        found.is_complete().then(|| self.long(found, by, details.clone())).transpose()
    }

    /// `None` if columns are missing.
    fn layout(&self) -> Result<Option<Layout>> {
        let by = self.by()?;
        let details = self.details()?;
        let long = self.in_columns(by, &details);
        // Pairs of columns come first, or `Total spend` beside them would pass for the only spend.
        if !details.has_channels()
            && self.context.side.is_none()
            && !matches!(&long, Ok(Some(layout)) if self.has_known_unit(layout) && !self.repeats_spend())
            && let Some(mut layout) = self.across(by)?
        {
            let options = self.context.options;
            let has_own = details.price.is_some() || !options.planned.is_empty() && !details.planned.is_empty();
            if has_own || !details.controls.is_empty() && (layout.period.is_none() || layout.measure.is_some()) {
                return Err(Error::input("planned amounts, prices and controls do not fit a table of this shape")
                    .advise("Give it one row for each period and unit."));
            }
            layout.details.controls = details.controls;
            return Ok(Some(layout));
        }
        let stacked = self.stacked().filter(|_| !matches!(long, Ok(Some(_))));
        let stacked =
            stacked.and_then(|stacked| stacked.in_columns(stacked.by().ok()?, &stacked.details().ok()?).ok()?);
        stacked.map_or(long, |layout| Ok(Some(layout)))
    }
}
