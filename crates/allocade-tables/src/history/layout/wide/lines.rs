//! Tables with rows of spend and rows of sales, whose figures are in one column, or in one for each period or unit.

use super::measures::Measures;
use crate::cell::{Cell, cell_at};
use crate::error::Result;
use crate::header::{Header, Role, is_known};
use crate::history::layout::{Block, Candidate, Layout, Measure, Part};
use crate::value::{WrittenPeriod, is_number};

/// The names of the lines stand in one of the first columns, and one of the first rows shows them.
const FIRST_COLUMNS: usize = 20;
const FIRST_ROWS: usize = 30;

impl Candidate<'_> {
    pub(super) fn in_lines(&self, by: Option<usize>) -> Result<Option<Layout>> {
        // Rows that are sorted by their line may show nothing but clicks in the whole head.
        let has_one_value =
            self.with_role(Role::Amount).next().is_some() && self.with_role(Role::Spend).next().is_none();
        let unseen = if has_one_value { self.columns_of_names(by.as_slice()) } else { Vec::new() };
        self.columns_of_lines()
            .chain(unseen.into_iter().take(FIRST_COLUMNS))
            .filter_map(|column| self.with_lines_in(column, by).transpose())
            .next()
            .transpose()
    }

    /// The columns in which some row is named like an amount.
    pub(in crate::history::layout) fn columns_of_lines(&self) -> impl Iterator<Item = usize> {
        let is_line = |cell: &Cell| self.marks_amount(&Header::new(&cell.text()));
        (0..self.headers.len().min(FIRST_COLUMNS))
            .filter(move |&column| self.sample(column).take(FIRST_ROWS).any(is_line))
    }

    fn with_lines_in(&self, column: usize, by: Option<usize>) -> Result<Option<Layout>> {
        let mut layout = self.base(by);
        layout.period = self.period(by)?.filter(|period| period.column != column);
        let taken = Vec::from_iter(by.into_iter().chain(layout.period.map(|period| period.column)).chain([column]));
        layout.unit = if layout.period.is_some() { self.unit(&taken)? } else { self.unit_of_rows(&taken)? };
        layout.blocks = self.columns_of_figures(&layout, &taken);
        let has_units = |block: &Block| block.unit.is_some() || !layout.unit.is_empty();
        // Over `value` there may be the heading of a group of columns, which is no unit.
        let is_heading = |block: &Block| self.sample(block.spend[0]).next().is_some_and(|cell| is_known(&cell.text()));
        let is_date = |cell: &Cell| !is_number(cell) && WrittenPeriod::parse(cell).is_some();
        let is_row_of_figures = |block: &Block| self.sample(block.spend[0]).next().is_some_and(is_date);
        let fits = |block: &Block| has_units(block) && !is_heading(block) && !is_row_of_figures(block);
        if !layout.blocks.first().is_some_and(fits) {
            return Ok(None);
        }
        layout.measure = Some(Measure { column, lines: Default::default() });
        let mut measures = Measures::new(self, &[]);
        measures.unfold(&layout);
        let is_marked = |part: Part| measures.spellings.iter().flatten().any(|line| self.marks(part, line));
        if !self.context.parts().all(is_marked) {
            return Ok(None);
        }
        let lines = measures.choose(true, &mut layout.remarks)?.map(|choice| {
            Vec::from_iter(choice.among(|_| true).into_iter().flat_map(|key| measures.spellings[key].clone()))
        });
        for block in &mut layout.blocks {
            [block.spend, block.sales] =
                Part::BOTH.map(|part| if self.context.needs(part) { block.spend.clone() } else { Vec::new() });
        }
        Ok(Some(Layout { measure: Some(Measure { column, lines }), ..layout }))
    }

    fn columns_of_figures(&self, layout: &Layout, taken: &[usize]) -> Vec<Block> {
        let free = (0..self.headers.len()).filter(|column| !taken.contains(column) && !layout.unit.contains(column));
        let block = |column: usize| Block { spend: vec![column], ..Block::default() };
        if layout.period.is_none() {
            let cells = &self.sheet.head[self.row].cells;
            let periods = free.filter(|&column| WrittenPeriod::parse(cell_at(cells, column)).is_some());
            periods.map(|column| Block { period: Some(cells[column].clone()), ..block(column) }).collect()
        } else if let Some(column) = self.with_role(Role::Amount).next() {
            vec![block(column)]
        } else {
            let units = free.filter(|&column| layout.unit.is_empty() && self.may_be_label(column));
            units.map(|column| Block { unit: Some(self.headers[column].text.clone()), ..block(column) }).collect()
        }
    }

    pub(super) fn may_be_label(&self, column: usize) -> bool {
        let header = &self.headers[column];
        !header.text.is_empty() && !header.names_periods() && self.holds_numbers(column)
    }
}
