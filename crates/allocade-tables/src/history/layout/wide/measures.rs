//! A wide table unfolded into a long one, with a column for each measure such as `Cost` or `Revenue`.

use std::ops::ControlFlow;

use foldhash::HashMap;

use crate::cell::{Cell, Row, cell_at, joined_name};
use crate::container::Sheet;
use crate::error::Result;
use crate::header::{Header, Role, is_same_name};
use crate::history::layout::amounts::Choice;
use crate::history::layout::{Candidate, Context, Layout};
use crate::remarks::Remarks;
use crate::value::is_figure;

/// So many figures of a measure are enough to weigh it.
const MOST_FIGURES: usize = 1000;
/// A column with more different names than this does not name lines.
const MOST_LINES: usize = 100;

pub(super) struct Measures<'a> {
    table: &'a Candidate<'a>,
    /// The ways in which each measure is written, by its key. The first key is that of the units, and has none.
    pub spellings: Vec<Vec<Header>>,
    figures: Vec<usize>,
    /// The measure of each column, where the headers have them.
    pub of_column: HashMap<usize, usize>,
    rows: Vec<Row>,
    /// The place among the rows of each unit and period.
    places: HashMap<[String; 2], usize>,
}

impl<'a> Measures<'a> {
    pub fn new(table: &'a Candidate<'a>, columns: &[(usize, &Header)]) -> Self {
        let (of_column, places) = Default::default();
        let mut measures = Self { table, spellings: vec![vec![]], figures: vec![0], of_column, rows: vec![], places };
        measures.of_column = columns.iter().map(|&(column, header)| (column, measures.key(header))).collect();
        measures
    }

    /// `Spend (EUR)` and `spend` are one measure, unless a flag names one of them.
    fn key(&mut self, header: &Header) -> usize {
        let options = self.table.context.options;
        let meaning = |header: &Header| {
            let named = options.spend.iter().chain(&options.sales).position(|name| is_same_name(name, &header.text));
            named.ok_or((header.rank(Role::Spend), header.outcome_rank()))
        };
        let is_same = |other: &Header| {
            other.text == header.text || meaning(header) != Err((None, None)) && meaning(other) == meaning(header)
        };
        let key = self.spellings.iter().position(|own| own.first().is_some_and(is_same)).unwrap_or_else(|| {
            self.spellings.push(Vec::new());
            self.figures.push(0);
            self.spellings.len() - 1
        });
        self.spellings[key].push(header.clone());
        key
    }

    /// Gathers the figures in the columns that the layout's blocks list as spend.
    pub fn unfold(&mut self, layout: &Layout) {
        let keys = [Vec::from_iter(layout.by.into_iter().chain(layout.unit.clone())), layout.period_columns()];
        let (mut lines, mut above) = (HashMap::<String, usize>::default(), [String::new(), String::new()]);
        // A fault in the file is reported when its rows are read.
        let _ = self.table.sheet.scan(layout.rows_above, |_, cells| {
            let line = layout.measure.as_ref().map(|measure| {
                let name = cell_at(cells, measure.column).text();
                let key = lines.get(&*name).copied();
                key.unwrap_or_else(|| *lines.entry(name.to_string()).or_insert(self.key(&Header::new(&name))))
            });
            if line.is_none_or(|line| self.figures[line] < MOST_FIGURES) {
                for (above, columns) in above.iter_mut().zip(&keys) {
                    *above = Some(joined_name(cells, columns)).filter(|own| !own.is_empty()).unwrap_or(above.clone());
                }
                for block in &layout.blocks {
                    let unit = above[0].clone() + block.unit.as_deref().unwrap_or_default();
                    let place = [unit, block.period.as_ref().map_or(above[1].clone(), Cell::name)];
                    for &column in &block.spend {
                        self.add(&place, line.unwrap_or_else(|| self.of_column[&column]), cell_at(cells, column));
                    }
                }
            }
            // A line of another name may still come.
            let is_enough = line.is_none() && self.figures[1..].iter().all(|&count| count >= MOST_FIGURES);
            Ok(if is_enough || lines.len() > MOST_LINES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
    }

    fn add(&mut self, place: &[String; 2], measure: usize, cell: &Cell) {
        if self.figures[measure] >= MOST_FIGURES || !is_figure(cell) {
            return;
        }
        self.figures[measure] += 1;
        let is_free = |row: &usize| cell_at(&self.rows[*row].cells, measure).is_empty();
        let row = self.places.get(place).copied().filter(is_free).unwrap_or_else(|| {
            self.places.insert(place.clone(), self.rows.len());
            self.rows.push(Row { number: 0, cells: vec![Cell::from_text(place[0].clone())] });
            self.rows.len() - 1
        });
        let cells = &mut self.rows[row].cells;
        cells.resize(cells.len().max(measure + 1), Cell::Empty);
        cells[measure] = cell.to_static();
    }

    /// The keys of the spend and of the outcome.
    pub fn choose(&mut self, are_lines: bool, remarks: &mut Remarks) -> Result<[Choice; 2]> {
        let headers = Vec::from_iter(self.spellings.iter().map(|own| own.first().cloned().unwrap_or_default()));
        let header = Row { number: 0, cells: headers.iter().map(|own| Cell::from_text(own.text.clone())).collect() };
        let sheet = Sheet::of_rows([vec![header], std::mem::take(&mut self.rows)].concat(), self.table.sheet.dialect)?;
        let context = Context { one_of_several: true, ..self.table.context };
        let mut layout = Layout { unit: vec![0], ..Layout::default() };
        let choices = Candidate { sheet: &sheet, row: 0, headers, context, are_lines }.amounts(&mut layout, &[0]);
        remarks.extend(layout.remarks);
        choices
    }
}
