//! Parquet files, with the feature `parquet`.

use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use jiff::Timestamp;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use serde_json::Value;

use crate::cell::{Cell, Row};
use crate::error::{Error, Result};
use crate::memory::{self, BYTES_A_CELL};
use crate::size;
use crate::value::date_of;

pub(super) fn rows(bytes: Vec<u8>) -> Result<Vec<Row>> {
    // The library panics on types that it does not know.
    catch_unwind(AssertUnwindSafe(|| read(bytes))).unwrap_or_else(|_| Err(damaged("it has a type that is not known")))
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(format!("the Parquet file cannot be read: {why}")).advise("Export it again, or as CSV.")
}

fn read(bytes: Vec<u8>) -> Result<Vec<Row>> {
    let reader = SerializedFileReader::new(Bytes::from(bytes)).map_err(damaged)?;
    let about = reader.metadata().file_metadata();
    size::STORED_CELLS.check(about.num_rows().saturating_mul(about.schema_descr().num_columns() as i64))?;
    let unpacked =
        reader.metadata().row_groups().iter().fold(0_i64, |sum, group| sum.saturating_add(group.total_byte_size()));
    size::UNPACKED_BYTES.check(unpacked)?;
    memory::require(about.num_rows() as usize, about.schema_descr().num_columns() * BYTES_A_CELL)?;
    let mut headers = Vec::new();
    about.schema().get_fields().iter().for_each(|column| add_headers(column, "", &mut headers));
    let (mut rows, mut stored) = (vec![Row { number: 0, cells: headers }], 0);
    for (number, record) in (1..).zip(reader.get_row_iter(None).map_err(damaged)?) {
        let mut cells = Vec::new();
        for ((_, field), column) in record.map_err(damaged)?.get_column_iter().zip(about.schema().get_fields()) {
            add_cells(field, column, &mut cells);
        }
        // Text from a dictionary is stored once in the file, and here once for each cell.
        stored += cells
            .iter()
            .map(|cell| if let Cell::Text(text) = cell { 1 + text.len() / 64 } else { 1 })
            .sum::<usize>()
            .max(1);
        size::STORED_CELLS.check(stored)?;
        rows.push(Row { number, cells });
    }
    Ok(rows)
}

/// Whether the column is a record, whose fields become columns such as `metrics.cost`.
fn is_record(column: &Type) -> bool {
    let is_repeated = |column: &Type| column.get_basic_info().repetition() == parquet::basic::Repetition::REPEATED;
    column.is_group() && !is_repeated(column) && !column.get_fields().iter().any(|field| is_repeated(field))
}

fn add_headers(column: &Type, prefix: &str, headers: &mut Vec<Cell<'static>>) {
    let name = format!("{prefix}{}", column.name());
    if is_record(column) {
        column.get_fields().iter().for_each(|field| add_headers(field, &format!("{name}."), headers));
    } else {
        headers.push(Cell::from_text(name));
    }
}

fn add_cells(field: &Field, column: &Type, cells: &mut Vec<Cell<'static>>) {
    match field {
        Field::Group(record) if is_record(column) => {
            let fields = record.get_column_iter().zip(column.get_fields());
            fields.for_each(|((_, field), column)| add_cells(field, column, cells));
        }
        _ if is_record(column) => column.get_fields().iter().for_each(|column| add_cells(&Field::Null, column, cells)),
        _ => cells.push(cell(field)),
    }
}

fn cell(field: &Field) -> Cell<'static> {
    let time = |time: std::result::Result<Timestamp, _>| {
        Cell::from_text(time.map_or_else(|_| field.to_string(), |time| time.to_string()))
    };
    match field {
        Field::Null => Cell::Empty,
        Field::Str(text) => Cell::from_text(text.clone()),
        Field::Bytes(bytes) => Cell::from_text(String::from_utf8_lossy(bytes.data()).into_owned()),
        Field::Date(day) => Cell::Date(date_of(*day)),
        Field::TimestampMillis(millis) => time(Timestamp::from_millisecond(*millis)),
        Field::TimestampMicros(micros) => time(Timestamp::from_microsecond(*micros)),
        Field::Double(number) => {
            if number.is_nan() {
                Cell::Empty
            } else {
                Cell::Number(*number)
            }
        }
        Field::Float(number) if number.is_nan() => Cell::Empty,
        Field::ListInternal(_) => Cell::from_text(json(field).to_string()),
        other => Cell::from_literal(&other.to_string()),
    }
}

fn json(field: &Field) -> Value {
    match field {
        Field::ListInternal(list) => list.elements().iter().map(json).collect(),
        Field::Group(record) => record.get_column_iter().map(|(key, field)| (key.clone(), json(field))).collect(),
        other => cell(other).text().into(),
    }
}
