//! A row that may be the header, and what the cells under it look like.

use std::ops::ControlFlow;

use super::numbers::LEAST_ROWS;
use super::{Context, Layout, PeriodColumns};
use crate::cell::{Cell, Row, cell_at, different_names, is_blank};
use crate::container::Sheet;
use crate::error::Result;
use crate::header::{Header, Label, Role, Wording, matching, named};
use crate::value::{Stamp, WrittenPeriod, is_figure, is_number, refuse_fault};

pub(in crate::history) struct Candidate<'a> {
    pub(super) sheet: &'a Sheet<'a>,
    pub row: usize,
    pub headers: Vec<Header>,
    pub(super) context: Context<'a>,
    /// Whether its columns were the lines of a wide table.
    pub(super) are_lines: bool,
}

/// What most cells of a column are, as periods.
#[derive(PartialEq, Eq, PartialOrd, Ord, Clone, Copy)]
enum Periods {
    Dates,
    Counts,
    Nothing,
}

impl<'a> Candidate<'a> {
    pub(super) fn new(sheet: &'a Sheet<'a>, row: usize, context: Context<'a>) -> Self {
        let mut headers = sheet.head.get(row).map(|row| Header::of_row(&row.cells)).unwrap_or_default();
        if !sheet.has_separators() {
            let width = sheet.head.iter().skip(row).map(|row| row.cells.len()).max().unwrap_or(0);
            headers.resize(width, Header::default());
        }
        Self { sheet, row, headers, context, are_lines: false }
    }

    /// The row above, which may hold the upper half of the header.
    fn above(&self) -> Option<&'a Row> {
        self.sheet.head.get(self.row.checked_sub(1)?)
    }

    /// This row with its empty cells filled from the row above.
    pub(super) fn stacked(&self) -> Option<Self> {
        let above = self.above()?;
        let merged = self.headers.iter().enumerate().map(|(column, header)| {
            if header.text.is_empty() { Header::new(&cell_at(&above.cells, column).text()) } else { header.clone() }
        });
        Some(Self { headers: merged.collect(), ..*self })
    }

    /// What stands over each column in the row above. A merged cell there stands over all columns up to the next.
    pub(super) fn upper_halves(&self) -> Vec<String> {
        let cells = self.above().map_or(&[][..], |row| &row.cells);
        let filled = (0..self.headers.len()).scan(&Cell::Empty, |upper, column| {
            *upper = Some(cell_at(cells, column)).filter(|cell| !cell.is_empty()).unwrap_or(upper);
            Some(upper.name())
        });
        filled.collect()
    }

    /// Each header led by the heading of its group of columns, such as `Competitors`, if the row above has several.
    pub(super) fn under_headings(&self) -> Vec<Header> {
        let cells = self.above().map_or(&[][..], |row| &row.cells);
        // A title may have two cells too, as in `Client:`, `Oak Ltd`.
        let has_groups =
            cells.iter().skip(1).filter(|cell| !cell.is_empty()).count() > 1 && !cells.iter().any(is_number);
        let led = |(upper, header): (String, &Header)| {
            // Nothing shows where the last group ends, so a header that says what it holds is left alone.
            let Wording { traffic, revenue, event, derived, .. } = Wording::of(header);
            let is_clear = traffic || revenue || event || derived || header.has_word(Role::Context);
            if is_clear { header.clone() } else { Header::new(&format!("{upper} {}", header.text)) }
        };
        if has_groups {
            self.upper_halves().into_iter().zip(&self.headers).map(led).collect()
        } else {
            self.headers.clone()
        }
    }

    /// The table in which `TV` under `Spend` and `TV` under `GRPs` can be named apart, if it has such headers.
    pub(super) fn with_headings(&self) -> Option<Self> {
        let mut counts = foldhash::HashMap::<&str, usize>::default();
        self.headers.iter().for_each(|header| *counts.entry(&header.text).or_default() += 1);
        let is_twin = |own: &Header| counts[own.text.as_str()] > 1 && !own.text.is_empty() && !own.is_known();
        let pairs = self.headers.iter().zip(self.under_headings());
        let headers = Vec::from_iter(pairs.map(|(own, led)| if is_twin(own) { led } else { own.clone() }));
        headers.iter().zip(&self.headers).any(|(new, old)| new.text != old.text).then_some(Self { headers, ..*self })
    }

    /// How much it looks like a header: by known headers, and then by cells of text.
    pub fn merit(&self) -> (usize, usize) {
        let options = self.context.options;
        let names = options.columns().into_iter().flat_map(|(_, names)| names);
        let named = names.filter(|name| !matching(&self.headers, name).is_empty()).count();
        let cells = self.sheet.head.get(self.row).map_or(&[][..], |row| &row.cells);
        let texts = cells.iter().filter(|cell| matches!(cell, Cell::Text(_)) && !is_number(cell)).count();
        // A wide header may have no known cell at all, but it has no numbers either.
        let labels = texts + cells.iter().filter(|cell| matches!(cell, Cell::Date(_))).count();
        let is_all_text = texts > 2 && texts + 1 >= cells.len() || labels > 2 && texts < 2 && labels + 1 >= cells.len();
        (self.headers.iter().filter(|header| header.is_known()).count() + named + usize::from(is_all_text), texts)
    }

    pub(super) fn base(&self, by: Option<usize>) -> Layout {
        let (headers, purpose) = (self.headers.clone(), self.context.purpose);
        Layout { rows_above: self.row + 1, headers, by, purpose, ..Layout::default() }
    }

    pub(super) fn by(&self) -> Result<Option<usize>> {
        self.context.options.by.as_deref().map(|name| named(&self.headers, name, "by")).transpose()
    }

    /// The columns that a flag names; none if it was not given, or is meant for other files.
    pub(super) fn named(&self, names: &[String], flag: &'static str) -> Result<Vec<usize>> {
        let is_here = |name: &&String| !(self.context.one_of_several && matching(&self.headers, name).is_empty());
        let mut columns = Vec::new();
        for name in names.iter().filter(is_here) {
            let column = named(&self.headers, name, flag)?;
            columns.extend((!columns.contains(&column)).then_some(column));
        }
        Ok(columns)
    }

    pub(super) fn below(&self) -> &'a [Row] {
        self.sheet.head.get(self.row + 1..).unwrap_or_default()
    }

    /// The cells of a column that are not blank, as far as the head goes.
    pub(super) fn sample(&self, column: usize) -> impl Iterator<Item = &'a Cell<'static>> + Clone {
        self.below().iter().map(move |row| cell_at(&row.cells, column)).filter(|cell| !is_blank(cell))
    }

    pub(super) fn mostly(&self, column: usize, test: impl Fn(&Cell) -> bool) -> bool {
        let cells = self.sample(column).filter(|cell| Label::of(&cell.text()) == Label::Plain).take(40);
        2 * cells.clone().filter(|cell| test(cell)).count() > cells.count()
    }

    pub(super) fn holds_numbers(&self, column: usize) -> bool {
        self.mostly(column, is_number)
    }

    /// Whether a header such as `Brand` or `Total media` stands over amounts. Units come back period after period.
    pub(super) fn holds_amounts(&self, column: usize) -> bool {
        let figures = || self.sample(column).filter(|cell| is_figure(cell));
        let has_periods = |period: PeriodColumns| self.different_cells(period.column) >= LEAST_ROWS;
        !self.headers[column].is_id()
            && self.holds_numbers(column)
            && 4 * self.different_cells(column) > 3 * figures().count().max(LEAST_ROWS)
            && self.period(None).is_ok_and(|period| period.is_some_and(|own| own.column != column && has_periods(own)))
    }

    pub(super) fn holds_names(&self, column: usize) -> bool {
        self.mostly(column, |cell| !is_number(cell) && refuse_fault(cell).is_ok())
            && self.periods(column) != Periods::Dates
    }

    pub(super) fn varies(&self, column: usize) -> bool {
        let mut cells = self.sample(column).filter(|cell| Label::of(&cell.text()) < Label::Total);
        cells.next().is_some_and(|first| cells.any(|cell| cell != first))
    }

    /// Whether the whole column has any figure.
    pub(super) fn has_figures(&self, column: usize) -> bool {
        let mut found = false;
        // A fault in the file is reported when its rows are read.
        let _ = self.sheet.scan(self.row + 1, |_, cells| {
            found = is_figure(cell_at(cells, column));
            Ok(if found { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        });
        found
    }

    fn periods(&self, column: usize) -> Periods {
        let is_date = |cell: &Cell| {
            WrittenPeriod::parse(cell).is_some_and(|written| match written.start {
                Stamp::Whole(number) => number > 10_000 && self.headers[column].is_known(),
                stamp => stamp.has_year(),
            })
        };
        if self.mostly(column, is_date) {
            Periods::Dates
        } else if self.mostly(column, |cell| WrittenPeriod::parse(cell).is_some()) {
            Periods::Counts
        } else {
            Periods::Nothing
        }
    }

    pub(super) fn with_role(&self, role: Role) -> impl Iterator<Item = usize> {
        let mut ranked: Vec<_> =
            self.headers.iter().enumerate().filter_map(|(c, h)| Some((h.rank(role)?, c))).collect();
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, column)| column)
    }

    /// The named column of periods, or else the finest that holds dates, or else the finest that counts periods.
    pub(super) fn period(&self, by: Option<usize>) -> Result<Option<PeriodColumns>> {
        let role_of = |column: usize| Role::PERIODS.into_iter().find(|&role| self.headers[column].is(role));
        let named = self.named(self.context.options.period.as_slice(), "period")?.pop();
        let known = Role::PERIODS.into_iter().flat_map(|role| self.with_role(role).map(move |column| (role, column)));
        let ranked = known.filter(|&(_, column)| Some(column) != by).map(|(role, column)| {
            let periods = self.periods(column);
            let is_weak = matches!(role, Role::Start | Role::ReportStart | Role::Year);
            // A date that never changes may be that of the download.
            let tells_apart = self.varies(column);
            let is_own = role == Role::Period && periods != Periods::Nothing && tells_apart;
            let counts_in_month = matches!(role, Role::Day | Role::Week) && periods == Periods::Counts;
            let rank = match (periods, role) {
                (Periods::Dates, Role::Month | Role::Quarter) => 2,
                (Periods::Dates, _) => 0,
                _ if counts_in_month => 1,
                _ => 3,
            };
            ((!is_own, periods == Periods::Nothing, is_weak, rank, !tells_apart), column)
        });
        let best = ranked.min_by_key(|(rank, _)| *rank).map(|(_, column)| column);
        let unknown_dates = || {
            let is_dates = |&column: &usize| {
                let header = &self.headers[column];
                !header.is_known()
                    && !header.text.contains(' ')
                    // Under a date or a number, this is a row of figures and no header.
                    && (header.text.is_empty() || header.text.contains(char::is_alphabetic))
                    && self.periods(column) == Periods::Dates
                    && self.varies(column)
            };
            let columns: Vec<usize> = (0..self.headers.len().min(100)).filter(is_dates).collect();
            columns.first().copied().filter(|_| columns.len() == 1)
        };
        let Some(column) = named.or(best).or_else(unknown_dates) else { return Ok(None) };
        // Dates under a header that is not known get no more trust than a start date.
        let role = role_of(column).unwrap_or(if named.is_some() { Role::Time } else { Role::Start });
        let beside = |role: Role| self.with_role(role).find(|&other| other != column && Some(other) != by);
        let lacks_year = self.periods(column) != Periods::Dates;
        Ok(Some(PeriodColumns {
            column,
            role,
            named: named.is_some(),
            year: beside(Role::Year).filter(|_| lacks_year),
            month: beside(Role::Month).filter(|_| lacks_year && matches!(role, Role::Day | Role::Date)),
            end: beside(Role::End)
                .filter(|&end| role == Role::ReportStart || role == Role::Week && self.ends_periods(column, end)),
        }))
    }

    fn rows_with_periods(&self, column: usize) -> impl Iterator<Item = &'a Row> {
        self.below().iter().filter(move |row| WrittenPeriod::parse(cell_at(&row.cells, column)).is_some())
    }

    /// Whether the dates in `end` go with those in `start` one to one, as in `Week start, Week end`.
    fn ends_periods(&self, start: usize, end: usize) -> bool {
        let count = |columns: &[usize]| different_names(self.rows_with_periods(start), columns);
        self.periods(start) == Periods::Dates
            && count(&[start]) > 1
            && [count(&[end]), count(&[start, end])] == [count(&[start]); 2]
    }

    /// Whether some period stands in several rows, as it does when there are several units.
    pub(super) fn repeats_periods(&self, period: PeriodColumns) -> bool {
        let mut seen = foldhash::HashSet::default();
        let columns = [Some(period.column), period.year, period.month, self.by().unwrap_or_default()];
        let rows = self.rows_with_periods(period.column);
        rows.map(|row| columns.map(|column| Some(cell_at(&row.cells, column?).text()))).any(|key| !seen.insert(key))
    }

    pub(super) fn repeats_spend(&self) -> bool {
        self.context.options.spend.is_empty() && self.with_role(Role::Spend).count() > 1
    }

    pub(super) fn has_known_unit(&self, layout: &Layout) -> bool {
        !self.context.options.unit.is_empty() || layout.unit.iter().any(|&column| self.headers[column].is(Role::Unit))
    }
}
