//! Decides each column's decimal mark from its cells, or asks.

use std::ops::ControlFlow;

use crate::cell::{Cell, cell_at};
use crate::container::{Dialect, Sheet};
use crate::currency::Currency;
use crate::error::{Error, Result};
use crate::header::Header;
use crate::options::Decimal;
use crate::remarks::Remarks;
use crate::text::quoted;
use crate::value::{Token, WrittenNumber, refuse_fault, token};

/// The largest amount that the engine takes.
const LARGEST: f64 = 1e30;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Amount {
    Blank,
    /// `n/a` and the like.
    Unknown,
    Number {
        value: f64,
        currency: Option<Currency>,
        percent: bool,
    },
}

/// A cell that can be read with one decimal mark only.
#[derive(Clone)]
struct Proof {
    mark: Decimal,
    row: u32,
    text: String,
}

/// Reads the numbers of one table.
pub(crate) struct NumberColumns<'a> {
    sheet: &'a Sheet<'a>,
    headers: &'a [Header],
    rows_above: usize,
    columns: Vec<usize>,
    stated: Option<Decimal>,
    proofs: Vec<Option<Proof>>,
    /// What the table as a whole suggests, once a cell has made it necessary to look.
    survey: Option<Option<Decimal>>,
    assumption: Option<String>,
    /// For each column, whether it has a cell like `950`, and one like `1.200`. No program writes both as decimals.
    signs_of_grouping: Vec<[bool; 2]>,
}

impl<'a> NumberColumns<'a> {
    pub fn new(
        sheet: &'a Sheet<'a>,
        headers: &'a [Header],
        rows_above: usize,
        columns: Vec<usize>,
        stated: Option<Decimal>,
    ) -> Self {
        let proofs = vec![None; headers.len()];
        Self {
            sheet,
            headers,
            rows_above,
            columns,
            stated,
            proofs,
            survey: None,
            assumption: None,
            signs_of_grouping: vec![[false; 2]; headers.len()],
        }
    }

    /// The cell's amount, scaled as its header says.
    #[inline]
    pub fn read(&mut self, cells: &[Cell], row: u32, column: usize) -> Result<Amount> {
        let (cell, header) = (cell_at(cells, column), &self.headers[column]);
        let amount = match token(cell) {
            Token::Blank => Ok(Amount::Blank),
            Token::Unknown => Ok(Amount::Unknown),
            Token::Other => refuse_fault(cell).and_then(|()| Err(not_a_number(cell))),
            Token::Number(written) => self.value(written, cell, row, column).and_then(|value| {
                let value = header.scaled(value);
                if value.abs() > LARGEST {
                    return Err(
                        Error::input(format!("{value:e} is beyond the largest amount, 1e30")).advise("Correct it.")
                    );
                }
                Ok(Amount::Number { value, currency: written.currency, percent: written.percent })
            }),
        };
        amount.map_err(|error| error.at_row(row).in_column(&header.text))
    }

    fn value(&mut self, written: WrittenNumber, cell: &Cell, row: u32, column: usize) -> Result<f64> {
        match (written.point, written.comma) {
            (Some(point), Some(comma)) if point == comma => Ok(point),
            (Some(point), Some(comma)) => {
                let mark = self.decide(written, &cell.text(), column)?;
                Ok(if mark == Decimal::Point { point } else { comma })
            }
            (point, comma) => {
                let mark = if point.is_some() { Decimal::Point } else { Decimal::Comma };
                let proof = self.proofs[column].get_or_insert_with(|| Proof { mark, row, text: cell.name() });
                if proof.mark != mark {
                    let (this, that) = (quoted(&cell.text()), quoted(&proof.text));
                    return Err(Error::input(format!(
                        "{this} has another decimal mark than {that} in row {}",
                        proof.row
                    ))
                    .advise("Write all numbers of the column in one way."));
                }
                Ok(point.or(comma).unwrap_or_default())
            }
        }
    }

    /// The decimal mark for a cell such as `1.234`.
    fn decide(&mut self, written: WrittenNumber, text: &str, column: usize) -> Result<Decimal> {
        if self.proofs[column].is_none() && self.survey.is_none() {
            self.survey = Some(self.survey()?);
        }
        if let Some(proof) = &self.proofs[column] {
            if self.stated.is_some_and(|stated| stated != proof.mark) {
                let cause =
                    format!("{} in row {} does not have the stated decimal mark", quoted(&proof.text), proof.row);
                return Err(Error::input(cause)
                    .advise("Leave out --decimal, or correct the cell.")
                    .settled_by("decimal"));
            }
            return Ok(proof.mark);
        }
        let (point, comma) = (written.point.unwrap_or_default(), written.comma.unwrap_or_default());
        let (small, large, as_thousands) =
            if point.abs() < comma.abs() { (point, comma, Decimal::Comma) } else { (comma, point, Decimal::Point) };
        let is_money = written.currency.is_some_and(|currency| !currency.has_thousandths());
        if let Some(mark) = self.stated.or(self.survey.flatten()).or(is_money.then_some(as_thousands)) {
            return Ok(mark);
        }
        // Programs that write commas between cells and English headers write decimal points.
        let english = !self.headers.iter().any(Header::is_foreign);
        let from_program = matches!(self.sheet.dialect, Dialect::Delimited(b',') | Dialect::Json);
        if english && from_program && (self.assumption.is_some() || !self.signs_of_grouping.contains(&[true; 2])) {
            let example = || format!("{} was read as {point}; if it means {comma}, give --decimal comma", quoted(text));
            self.assumption.get_or_insert_with(example);
            return Ok(Decimal::Point);
        }
        // Semicolons stand between cells where the comma is the decimal mark.
        let is_continental = !english && matches!(self.sheet.dialect, Dialect::Delimited(b';'));
        if is_continental && as_thousands == Decimal::Comma && self.signs_of_grouping.contains(&[true; 2]) {
            let example = || format!("{} was read as {comma}; if it means {point}, give --decimal point", quoted(text));
            self.assumption.get_or_insert_with(example);
            return Ok(Decimal::Comma);
        }
        Err(Error::ambiguous(
            format!("{} can mean {large} or {small}, and no other number tells which", quoted(text)),
            "decimal",
        )
        .advise(format!("Give --decimal point to read it as {point}, or --decimal comma to read it as {comma}.")))
    }

    /// Finds each column's first proof, and returns the mark on which all proofs agree.
    fn survey(&mut self) -> Result<Option<Decimal>> {
        let evidence = |cell: &Cell| if let Token::Number(written) = token(cell) { written.evidence() } else { None };
        let mut open: Vec<usize> =
            self.columns.iter().copied().filter(|&column| self.proofs[column].is_none()).collect();
        self.sheet.scan(self.rows_above, |row, cells| {
            open.retain(|&column| {
                let cell = cell_at(cells, column);
                if let Cell::Text(text) = cell {
                    let [whole, padded] = &mut self.signs_of_grouping[column];
                    *whole |= text.len() <= 3 && text != "0" && text.bytes().all(|byte| byte.is_ascii_digit());
                    *padded |= text.contains('.') && text.ends_with('0');
                }
                self.proofs[column] = evidence(cell).map(|mark| Proof { mark, row, text: cell.name() });
                self.proofs[column].is_none()
            });
            Ok(if open.is_empty() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        let mut marks: Vec<Decimal> = self.proofs.iter().flatten().map(|proof| proof.mark).collect();
        if marks.is_empty() {
            // Other columns count too, but not periods and names: `10.2026` and `2.1` prove nothing there.
            let figures =
                |(column, _): &(usize, &Cell)| self.headers.get(*column).is_some_and(|h| !h.names_something());
            let cells = self.sheet.head.iter().skip(self.rows_above).flat_map(|row| row.cells.iter().enumerate());
            marks = cells.filter(figures).filter_map(|(_, cell)| evidence(cell)).collect();
        }
        Ok(marks.first().copied().filter(|first| marks.iter().all(|mark| mark == first)))
    }

    pub fn finish(self, remarks: &mut Remarks) {
        if let Some(assumption) = self.assumption {
            remarks.note("decimal_mark_assumed", assumption);
        }
    }
}

fn not_a_number(cell: &Cell) -> Error {
    let text = cell.text();
    let (cause, remedy) = match cell {
        Cell::Date(_) => {
            (format!("{text} is a date, not a number"), "A spreadsheet may have changed it: type the number again.")
        }
        _ if text.starts_with('#') => {
            (format!("{} is a spreadsheet error", quoted(&text)), "Mend the cell and save again.")
        }
        _ => (format!("{} is not a number", quoted(&text)), "Correct the cell, or empty it."),
    };
    Error::input(cause).advise(remedy)
}
