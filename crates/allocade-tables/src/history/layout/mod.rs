//! Which of a table's columns hold what.
//!
//! `search` tries each row as the header, with the shapes in `long` and `wide`. Both have `amounts` choose the spend and
//! the outcome, by the points in `scales`. From the same evidence, `roles` then tells what the other columns are.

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
mod numbers;
mod points;
mod roles;
mod scales;
mod search;
mod side;
mod unused;
mod wide;

pub(super) use candidate::Candidate;
use details::DetailColumns;
pub(super) use side::Offer;

use crate::cell::{Cell, cell_at};
use crate::container::Sheet;
use crate::header::{Header, Role};
use crate::options::ReadOptions;
use crate::remarks::Remarks;
use crate::roles::ColumnRole;
use crate::text::fold;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Part {
    Spend,
    Sales,
}

impl Part {
    pub const BOTH: [Self; 2] = [Self::Spend, Self::Sales];

    pub fn flag(self) -> &'static str {
        ["spend", "sales"][self as usize]
    }

    /// What its flag names.
    fn named(self, options: &ReadOptions) -> &[String] {
        [&options.spend, &options.sales][self as usize]
    }
}

/// What a table is read for.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Purpose {
    #[default]
    History,
    /// A history without spend, which is enough to design and to measure an experiment.
    Experiment,
    /// One side of a join.
    Join(Part),
}

impl Purpose {
    fn only_part(self) -> Option<Part> {
        match self {
            Self::History => None,
            Self::Experiment => Some(Part::Sales),
            Self::Join(part) => Some(part),
        }
    }

    pub fn is_join(self) -> bool {
        matches!(self, Self::Join(_))
    }
}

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
    /// In a join, the channel of all its spend: its platform, or the label in its header.
    pub channel: Option<String>,
    pub spend: Vec<usize>,
    pub sales: Vec<usize>,
}

impl Block {
    pub fn columns(&self, part: Part) -> &[usize] {
        [&self.spend, &self.sales][part as usize]
    }
}

/// A column that says whether its row holds spend or sales. A block then lists its one column for both.
#[derive(Debug, Clone)]
pub(crate) struct Measure {
    pub column: usize,
    /// The names of the lines of each part.
    pub lines: [Vec<Header>; 2],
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
    pub purpose: Purpose,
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
    pub purpose: Purpose,
}

impl<'a> Context<'a> {
    pub fn new(options: &'a ReadOptions, arguments: &'a [&'a str], one_of_several: bool) -> Self {
        Self { options, arguments, one_of_several, own_name: None, purpose: Purpose::History }
    }

    fn needs(&self, part: Part) -> bool {
        self.purpose.only_part().is_none_or(|only| only == part)
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        Part::BOTH.into_iter().filter(|&part| self.needs(part))
    }
}

/// The columns of periods under this row of a side file, which need not have the one that `--period` names.
pub(crate) fn find_period(
    sheet: &Sheet,
    row: usize,
    options: &ReadOptions,
    by: Option<usize>,
) -> Option<PeriodColumns> {
    Candidate::new(sheet, row, Context::new(options, &[], true)).period(by).ok().flatten()
}

impl Layout {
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

    pub fn has_units_in_headers(&self) -> bool {
        self.is_wide() && self.blocks[0].unit.is_some()
    }

    pub fn has_channels(&self) -> bool {
        self.details.has_channels() || self.blocks[0].channel.is_some()
    }

    fn period_columns(&self) -> Vec<usize> {
        self.period.into_iter().flat_map(PeriodColumns::columns).collect()
    }

    pub fn amount_columns(&self) -> Vec<usize> {
        let mut columns = Vec::from_iter(self.blocks.iter().flat_map(|block| block.spend.iter().chain(&block.sales)));
        columns.dedup();
        columns.into_iter().copied().collect()
    }

    pub fn headers_of(&self, part: Part) -> Vec<&Header> {
        let columns = self.blocks.iter().flat_map(|block| block.columns(part)).map(|&column| &self.headers[column]);
        self.measure.as_ref().map_or_else(|| columns.collect(), |measure| measure.lines[part as usize].iter().collect())
    }

    pub fn texts_of(&self, part: Part) -> Vec<String> {
        self.headers_of(part).into_iter().map(|header| header.text.clone()).collect()
    }

    pub fn texts(&self, columns: impl IntoIterator<Item = usize>) -> Vec<String> {
        columns.into_iter().map(|column| self.headers[column].text.clone()).collect()
    }

    /// The columns that hold neither a key nor an amount.
    pub fn other_columns(&self) -> Vec<usize> {
        let mut used = vec![false; self.headers.len()];
        let keys = self.period_columns().into_iter().chain(self.by).chain(self.unit.clone());
        keys.chain(self.amount_columns()).chain(self.details.all()).for_each(|column| used[column] = true);
        (0..used.len()).filter(|&column| !used[column]).collect()
    }

    pub fn is_export(&self) -> bool {
        self.blocks.len() == 1 && self.headers.iter().any(|header| header.has_word(Role::Export))
    }
}
