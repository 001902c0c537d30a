//! Parquet files, with the feature `parquet`.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use bytes::Bytes;
use jiff::Timestamp;
use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::schema::types::Type;
use serde_json::Value;

use crate::cell::{Cell, Row};
use crate::error::{Error, Result};
use crate::memory::{self, BYTES_A_CELL};
use crate::remarks::Remarks;
use crate::size;
use crate::text::quoted;
use crate::value::date_of;

const HOUR: i64 = 3600;
const DAY: i64 = 24 * HOUR;

pub(super) fn rows(bytes: Vec<u8>, remarks: &mut Remarks) -> Result<Vec<Row>> {
    // The library panics on types that it does not know.
    let rows = catch_unwind(AssertUnwindSafe(|| read(bytes)));
    let mut rows = rows.unwrap_or_else(|_| Err(damaged("it has a type that is not known")))?;
    (0..rows[0].cells.len()).for_each(|column| settle_midnights(&mut rows, column, remarks));
    Ok(rows)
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
        _ => cells.push(match (field, column.get_basic_info().logical_type_ref()) {
            // The library hands nanoseconds over as a plain number, and does not say whether a time is in UTC.
            (&Field::Long(nanos), Some(LogicalType::Timestamp(kind))) if kind.unit == TimeUnit::NANOS => {
                time(Timestamp::from_nanosecond(nanos.into()).ok(), field, kind.is_adjusted_to_u_t_c)
            }
            (_, Some(LogicalType::Timestamp(kind))) if instant(field).is_some() => {
                time(instant(field), field, kind.is_adjusted_to_u_t_c)
            }
            _ => cell(field),
        }),
    }
}

fn instant(field: &Field) -> Option<Timestamp> {
    match *field {
        Field::TimestampMillis(millis) => Timestamp::from_millisecond(millis).ok(),
        Field::TimestampMicros(micros) => Timestamp::from_microsecond(micros).ok(),
        _ => None,
    }
}

/// A time that is not in UTC is what the local clock showed, and so has no `Z`.
fn time(time: Option<Timestamp>, field: &Field, is_utc: bool) -> Cell<'static> {
    let text = time.map_or_else(|| field.to_string(), |time| time.to_string());
    Cell::from_text(if is_utc { text } else { text.trim_end_matches('Z').to_owned() })
}

/// The format keeps an instant in UTC and no zone, so a day that starts east of Greenwich is stored on the day before.
/// Such a column shows itself: all its times are one offset before midnight, or an hour more in summer.
fn settle_midnights(rows: &mut [Row], column: usize, remarks: &mut Remarks) {
    let second = |cell: &Cell| match cell {
        Cell::Text(text) if text.ends_with('Z') => text.parse::<Timestamp>().ok().map(Timestamp::as_second),
        _ => None,
    };
    let cells = rows[1..].iter().map(|row| &row.cells[column]).filter(|cell| !cell.is_empty());
    let Some(offsets) = cells.map(|cell| Some((-second(cell)?).rem_euclid(DAY))).collect::<Option<BTreeSet<_>>>()
    else {
        return;
    };
    let (Some(&least), Some(&most)) = (offsets.first(), offsets.last()) else { return };
    // Zones lie on quarter hours, and New Zealand's summer is the last. Noon alone is more likely a way to mark a day.
    let is_zone = offsets.iter().all(|offset| offset % (HOUR / 4) == 0) && offsets.len() <= 2 && most - least <= HOUR;
    if !is_zone || most == 0 || most > 13 * HOUR || (least, most) == (12 * HOUR, 12 * HOUR) {
        return;
    }
    for cell in rows[1..].iter_mut().map(|row| &mut row.cells[column]) {
        if let Some(second) = second(cell) {
            *cell = Cell::Date(date_of((second + most).div_euclid(DAY) as i32));
        }
    }
    let (header, hours) = (quoted(&rows[0].cells[column].text()), most as f64 / HOUR as f64);
    remarks.note(
        "local_midnights",
        format!("the times in {header} are midnights at UTC+{hours}, and count for the day that starts there"),
    );
}

fn cell(field: &Field) -> Cell<'static> {
    match field {
        Field::Null => Cell::Empty,
        Field::Str(text) => Cell::from_text(text.clone()),
        Field::Bytes(bytes) => Cell::from_text(String::from_utf8_lossy(bytes.data()).into_owned()),
        Field::Date(day) => Cell::Date(date_of(*day)),
        Field::TimestampMillis(_) | Field::TimestampMicros(_) => time(instant(field), field, true),
        // The library always writes a point, with which a long ID would pass for a float and lose digits.
        Field::Decimal(_) => Cell::from_literal(field.to_string().trim_end_matches('0').trim_end_matches('.')),
        Field::Double(number) if number.is_nan() => Cell::Empty,
        Field::Double(number) => Cell::Number(*number),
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
