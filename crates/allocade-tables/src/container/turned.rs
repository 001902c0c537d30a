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
    let mut starts = rows.iter().take(MARGIN).enumerate();
    let (top, first) = starts.find_map(|(top, row)| Some((top, first_period(&row.cells, top == 0)?)))?;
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
        upright[0].cells[0] = Cell::from_text("period");
    }
    Some(upright)
}

/// The column from which a row has nothing but different periods.
fn first_period(cells: &[Cell], is_top: bool) -> Option<usize> {
    let stamp = |cell: &Cell| WrittenPeriod::parse(cell).map(|written| written.start);
    let first = cells.iter().take(MARGIN).position(|cell| stamp(cell).is_some())?;
    let stamps = cells.get(first..first + LEAST_PERIODS)?.iter().map(stamp).collect::<Option<Vec<_>>>()?;
    let follow = |pair: &[Stamp]| match *pair {
        // Whole numbers may be figures, unless they count days or weeks at the very top.
        [Stamp::Whole(before), Stamp::Whole(after)] => is_top && matches!(after.checked_sub(before), Some(1 | 7)),
        _ => pair[0] != pair[1],
    };
    stamps.windows(2).all(follow).then_some(first)
}
