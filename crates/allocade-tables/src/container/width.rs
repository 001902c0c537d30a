//! Rows of a text file whose cells do not line up with its header.

use super::delimited::SEPARATORS;
use super::{Dialect, Sheet};
use crate::cell::{Cell, cell_at};
use crate::error::{Error, Result};
use crate::value::is_number;

pub(crate) struct Width {
    /// `None` where cells have places of their own, and cannot shift.
    separator: Option<u8>,
    header: usize,
    usual: usize,
    /// Whether the last column is sometimes empty, so that a shifted row can end in an empty cell.
    ends_open: bool,
}

impl Width {
    pub fn of(sheet: &Sheet, rows_above: usize) -> Self {
        let header = sheet.head[rows_above - 1].cells.len();
        let rows = &sheet.head[rows_above..];
        let mut widths: Vec<usize> = rows.iter().map(|row| row.cells.len()).collect();
        widths.sort_unstable();
        Self {
            separator: if let Dialect::Delimited(separator) = sheet.dialect { Some(separator) } else { None },
            header,
            usual: widths.get(widths.len().saturating_sub(1) / 2).copied().unwrap_or(header),
            ends_open: rows.iter().any(|row| row.cells.len() == header && row.cells[header - 1].is_empty()),
        }
    }

    /// Refuses a row in which a separator inside a cell has shifted those after it.
    pub fn refuse_long(&self, cells: &[Cell]) -> Result<()> {
        let Some(separator) = self.separator.filter(|_| cells.len() > self.header) else { return Ok(()) };
        let fills_open_end = self.ends_open && cells.len() > self.usual && !cell_at(cells, self.header - 1).is_empty();
        if fills_open_end || cells[self.header..].iter().any(|cell| !cell.is_empty()) {
            let separator = char::from(separator).escape_default();
            return Err(self
                .misfit(cells)
                .advise(format!("Put names and numbers that contain \"{separator}\" in quotation marks.")));
        }
        Ok(())
    }

    /// Refuses a row that stops early, in a file written by a program.
    pub fn refuse_short(&self, cells: &[Cell], needed: usize) -> Result<()> {
        if self.separator.is_some() && cells.len() < needed && self.usual >= self.header {
            return Err(self.misfit(cells).advise("If the file was cut short, download it again."));
        }
        Ok(())
    }

    /// Refuses a row of figures that has another separator, and would pass for a line of text.
    pub fn refuse_foreign(&self, cells: &[Cell]) -> Result<()> {
        if cells.iter().filter(|cell| !cell.is_empty()).count() >= self.header {
            return Ok(());
        }
        let separator = self.separator.map_or(' ', char::from).to_string();
        let line = cells.iter().map(Cell::text).collect::<Vec<_>>().join(&separator);
        let fits = |&other: &u8| {
            let parts = || line.split(char::from(other));
            let numbers = parts().filter(|part| is_number(&Cell::from_text(part.trim_matches('"')))).count();
            Some(other) != self.separator && self.header > 1 && parts().count() == self.header && numbers > 0
        };
        match SEPARATORS.iter().find(|other| fits(other)) {
            Some(&other) => {
                let cause = format!(
                    "the cells of this row are divided by \"{}\", unlike the header",
                    char::from(other).escape_default()
                );
                Err(Error::input(cause).advise("Divide all rows in one way."))
            }
            None => Ok(()),
        }
    }

    fn misfit(&self, cells: &[Cell]) -> Error {
        Error::input(format!("this row has {} cells, and the header has {}", cells.len(), self.header))
    }
}
