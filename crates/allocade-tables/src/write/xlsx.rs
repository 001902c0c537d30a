//! Tables as the sheets of a workbook.

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Format, Workbook, Worksheet, XlsxError};

use super::table::{MOST_DECIMALS, Table, Value};
use crate::error::{Error, Result};

const SHEET_ROWS: usize = 1_048_576;
const SHEET_COLUMNS: usize = 16_384;

pub(super) fn workbook(sheets: &[(&str, &Table)]) -> Result<Vec<u8>> {
    let misfit =
        |why: String| Error::too_large(format!("the table does not fit a workbook: {why}")).advise("Write CSV.");
    if sheets.iter().any(|(_, table)| table.rows.len() >= SHEET_ROWS || table.headers.len() > SHEET_COLUMNS) {
        return Err(misfit(format!("a sheet holds {SHEET_ROWS} rows and {SHEET_COLUMNS} columns")));
    }
    build(sheets).map_err(|error| misfit(error.to_string()))
}

fn build(sheets: &[(&str, &Table)]) -> std::result::Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    // With a fixed date, the same plan gives the same bytes.
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&ExcelDateTime::from_ymd(2000, 1, 1)?));
    for (name, table) in sheets {
        fill(workbook.add_worksheet().set_name(*name)?, table)?;
    }
    workbook.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, table: &Table) -> std::result::Result<(), XlsxError> {
    let bold = Format::new().set_bold();
    // The prefix keeps text from turning into a formula when someone edits the cell.
    let text_format = Format::new().set_quote_prefix();
    let date_format = Format::new().set_num_format("yyyy-mm-dd");
    let fixed_formats: Vec<_> =
        (0..=MOST_DECIMALS).map(|decimals| Format::new().set_num_format(format!("#,##{:.decimals$}", 0.0))).collect();
    for (column, header) in (0..).zip(&table.headers) {
        sheet.write_string_with_format(0, column, header, &bold)?;
    }
    for (row, values) in (1..).zip(&table.rows) {
        for (column, value) in (0..).zip(values) {
            match (value, value.number()) {
                (Value::Fixed(_, decimals), Some(number)) => {
                    sheet.write_number_with_format(row, column, number, &fixed_formats[MOST_DECIMALS.min(*decimals)])?
                }
                (_, Some(number)) => sheet.write_number(row, column, number)?,
                (Value::Text(text), _) => sheet.write_string_with_format(row, column, text, &text_format)?,
                (Value::Bool(truth), _) => sheet.write_boolean(row, column, *truth)?,
                (Value::Date(date), _) => {
                    match ExcelDateTime::from_ymd(date.year() as u16, date.month() as u8, date.day() as u8) {
                        Ok(date) => sheet.write_number_with_format(row, column, date.to_excel(), &date_format)?,
                        Err(_) => sheet.write_string(row, column, date.to_string())?,
                    }
                }
                _ => continue,
            };
        }
    }
    sheet.set_freeze_panes(1, 0)?;
    for (column, header) in table.headers.iter().enumerate() {
        let widths = table.rows.iter().map(|row| match &row[column] {
            Value::Text(text) => text.chars().count(),
            Value::Fixed(number, decimals) => {
                (number.abs().max(1.0).log10().min(30.0) * 1.34) as usize + decimals.min(&30) + 3
            }
            _ => 10,
        });
        let width = widths.fold(header.chars().count(), usize::max).min(100) + 2;
        sheet.set_column_width(column as u16, width as f64)?;
    }
    Ok(())
}
