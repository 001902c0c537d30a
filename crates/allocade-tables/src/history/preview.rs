//! A look at a table before it is read.

use super::sheets::{check_settled, choose};
use crate::cell::Cell;
use crate::container::{self};
use crate::error::{Error, Result};
use crate::header::Header;
use crate::options::ReadOptions;
use crate::roles::ColumnRole;
use crate::source::Source;

/// The top of a table and the columns recognised in it, for a user to confirm or correct.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Preview {
    /// The name of the source.
    pub file: String,
    /// The sheets of a workbook that have rows.
    pub sheets: Vec<String>,
    /// The sheet shown.
    pub sheet: Option<String>,
    /// The headers.
    pub headers: Vec<String>,
    /// The first five rows under them.
    pub rows: Vec<Vec<String>>,
    /// The header of the periods.
    pub period: Option<String>,
    /// The headers that name the units.
    pub unit: Vec<String>,
    /// The headers of spend.
    pub spend: Vec<String>,
    /// The headers of the outcome.
    pub sales: Vec<String>,
    /// The headers of the planned amounts.
    pub planned: Vec<String>,
    /// The headers of the channels. They are in `spend` too.
    pub channel: Vec<String>,
    /// Whether units or periods run across the columns, so that no single column holds them.
    pub wide: bool,
    /// What each column seems to hold, in a table with channels.
    pub roles: Vec<ColumnRole>,
    /// The flags and values that would settle the columns, if the problem suggests some.
    pub settings: Vec<(&'static str, String)>,
    /// Why the columns are not settled. Faults further down the table show only when it is read.
    pub problem: Option<Error>,
}

/// Shows the top of a source's table and the columns recognised in it, also when they are not enough to read it.
///
/// # Errors
/// If the source is no table at all, or has no sheet of the name in the options.
pub fn inspect(source: &Source, options: &ReadOptions) -> Result<Preview> {
    let options = source.options.over(options);
    let sheets = container::open(source, &options)?;
    let in_file = |error: Error| error.in_file(source.name(), None);
    let arguments = [source.as_argument()];
    let choices = choose(source, &sheets, &options, (&arguments, false)).map_err(in_file)?;
    let mut preview = Preview {
        file: source.name().to_owned(),
        sheets: sheets.iter().filter(|sheet| !sheet.head.is_empty()).filter_map(|sheet| sheet.name.clone()).collect(),
        problem: check_settled(&choices, &options).err().map(in_file),
        ..Preview::default()
    };
    let Some(choice) = choices.first() else { return Ok(preview) };
    let texts =
        |headers: &[Header], columns: &[usize]| columns.iter().map(|&c| headers[c].text.clone()).collect::<Vec<_>>();
    let (headers, rows_above) = match &choice.layout {
        Ok(layout) => {
            preview.period = layout.period.map(|period| layout.headers[period.column].text.clone());
            preview.unit = texts(&layout.headers, &layout.unit);
            preview.spend = layout.spend_headers().iter().map(|header| header.text.clone()).collect();
            preview.sales = layout.sales_headers().iter().map(|header| header.text.clone()).collect();
            preview.planned = texts(&layout.headers, &Vec::from_iter(layout.details.planned.iter().map(|p| p.0)));
            preview.channel = texts(&layout.headers, &layout.details.channels);
            preview.wide = layout.is_wide();
            preview.roles.clone_from(&layout.roles);
            (&layout.headers, layout.rows_above)
        }
        Err(failure) => {
            let (candidate, found) = (&failure.0, failure.0.found());
            preview.period = texts(&candidate.headers, found.period.map(|period| period.column).as_slice()).pop();
            preview.unit = texts(&candidate.headers, &found.unit);
            preview.spend = texts(&candidate.headers, &found.spend.columns);
            preview.sales = texts(&candidate.headers, &found.sales.columns);
            (preview.roles, preview.settings) = (failure.1.roles().to_vec(), failure.1.settings().to_vec());
            preview.problem = Some(failure.1.clone().in_file(source.name(), choice.sheet.name.as_deref()));
            (&candidate.headers, candidate.row + 1)
        }
    };
    let shown = |cells: &[Cell]| (0..headers.len()).map(|column| crate::cell::cell_at(cells, column).name()).collect();
    preview.sheet = choice.sheet.name.clone();
    preview.headers = headers.iter().map(|header| header.text.clone()).collect();
    preview.rows = choice.sheet.head.iter().skip(rows_above).take(5).map(|row| shown(&row.cells)).collect();
    Ok(preview)
}
