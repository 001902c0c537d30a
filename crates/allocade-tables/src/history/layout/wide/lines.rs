//! Tables with rows of spend and rows of sales, whose figures are in one column, or in one for each period or unit.

use super::measures::Measures;
use crate::cell::cell_at;
use crate::error::Result;
use crate::header::{Header, Role};
use crate::history::layout::{Block, Candidate, Layout, Measure, Part};
use crate::value::WrittenPeriod;

/// The names of the lines stand in one of the first columns, and one of the first rows shows them.
const FIRST_COLUMNS: usize = 20;
const FIRST_ROWS: usize = 30;

impl Candidate<'_> {
    pub(super) fn in_lines(&self, by: Option<usize>) -> Result<Option<Layout>> {
        let columns = (0..self.headers.len().min(FIRST_COLUMNS)).filter(|&column| self.names_lines(column));
        columns.filter_map(|column| self.with_lines_in(column, by).transpose()).next().transpose()
    }

    pub(super) fn names_lines(&self, column: usize) -> bool {
        self.sample(column).take(FIRST_ROWS).any(|cell| self.marks_amount(&Header::new(&cell.text())))
    }

    fn with_lines_in(&self, column: usize, by: Option<usize>) -> Result<Option<Layout>> {
        let mut layout = self.base(by);
        layout.period = self.period(by)?.filter(|period| period.column != column);
        let taken = Vec::from_iter(by.into_iter().chain(layout.period.map(|period| period.column)).chain([column]));
        layout.unit = if layout.period.is_some() { self.unit(&taken)? } else { self.unit_of_rows(&taken)? };
        layout.blocks = self.columns_of_figures(&layout, &taken);
        if !layout.blocks.first().is_some_and(|block| block.unit.is_some() || !layout.unit.is_empty()) {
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
