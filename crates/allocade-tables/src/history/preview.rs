//! A look at a table before it is read.

use super::layout::{Context, Layout, Part};
use super::sheets::{check_settled, choose};
use crate::cell::{Cell, cell_at};
use crate::container;
use crate::error::{Error, Result};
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
    let choices = choose(source, &sheets, Context::new(&options, &arguments, false)).map_err(in_file)?;
    let mut preview = Preview {
        file: source.name().to_owned(),
        sheets: sheets.iter().filter(|sheet| !sheet.head.is_empty()).filter_map(|sheet| sheet.name.clone()).collect(),
        problem: check_settled(&choices, &options).err().map(in_file),
        ..Preview::default()
    };
    let Some(choice) = choices.first() else { return Ok(preview) };
    let layout = match &choice.layout {
        Ok(layout) => layout.clone(),
        Err(failure) => {
            let (table, error) = &**failure;
            preview.settings = error.settings().to_vec();
            preview.problem = Some(error.clone().in_file(source.name(), choice.sheet.name.as_deref()));
            Layout { roles: error.roles().to_vec(), details: Default::default(), ..table.found()?.layout }
        }
    };
    let shown = |cells: &[Cell]| (0..layout.headers.len()).map(|column| cell_at(cells, column).name()).collect();
    Ok(Preview {
        sheet: choice.sheet.name.clone(),
        headers: layout.texts(0..layout.headers.len()),
        rows: choice.sheet.head.iter().skip(layout.rows_above).take(5).map(|row| shown(&row.cells)).collect(),
        period: layout.texts(layout.period.map(|period| period.column)).pop(),
        unit: layout.texts(layout.unit.clone()),
        spend: layout.texts_of(Part::Spend),
        sales: layout.texts_of(Part::Sales),
        planned: layout.texts(layout.details.planned.iter().map(|planned| planned.0)),
        channel: layout.texts(layout.details.channels.clone()),
        wide: choice.layout.is_ok() && layout.is_wide(),
        roles: layout.roles,
        ..preview
    })
}
