//! A sheet that lies on its side: the periods run across, and each line is a channel or the outcome.

use crate::cell::{Cell, Row, cell_at};
use crate::header::Header;
use crate::value::{Stamp, WrittenPeriod, is_number};

/// The first period stands within this many rows and columns of the corner.
const MARGIN: usize = 10;
/// A row of an upright table may have a few dates too.
const LEAST_PERIODS: usize = 4;

/// The rows of the upright table, each with the number of the column that it was.
pub(super) fn upright(rows: &[Row]) -> Option<Vec<Row>> {
    let is_period =
        |cell: &Cell| WrittenPeriod::parse(cell).is_some_and(|written| !matches!(written.start, Stamp::Whole(_)));
    let first_period = |row: &Row| {
        let first = row.cells.iter().take(MARGIN).position(is_period)?;
        let cells = row.cells.get(first..first + LEAST_PERIODS)?;
        (cells.iter().all(is_period) && cells[0] != cells[1]).then_some(first)
    };
    let (top, first) = rows.iter().take(MARGIN).enumerate().find_map(|(top, row)| Some((top, first_period(row)?)))?;
    let (rows, names) = (&rows[top..], first.checked_sub(1)?);
    // A second column of names holds units, and such a table is read as it lies.
    let has_units = rows[1..].iter().any(|row| row.cells.iter().take(names).any(|cell| !cell.is_empty()));
    let name = |row: &Row| cell_at(&row.cells, names).name();
    let is_outcome = |row: &&Row| {
        Header::new(&name(row)).outcome_rank().is_some()
            && row.cells.iter().skip(first).take(LEAST_PERIODS).any(is_number)
    };
    let outcome = name(rows[1..].iter().find(is_outcome)?);
    if has_units || rows.iter().filter(|row| name(row) == outcome).count() > 1 {
        return None;
    }
    let row = |column: usize| Row {
        number: column as u32 + 1,
        cells: rows.iter().map(|row| cell_at(&row.cells, column).clone()).collect(),
    };
    let mut upright = Vec::from_iter((names..rows[0].cells.len()).map(row));
    if !Header::new(&upright[0].cells[0].text()).names_periods() {
        upright[0].cells[0] = Cell::from_text("date");
    }
    Some(upright)
}
