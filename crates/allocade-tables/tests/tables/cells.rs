//! The same tables in every container. `tests/cells/make.py` wrote the workbooks.

use allocade_tables::{Source, read_history, read_units};
use serde_json::{Map, Value};

use crate::support::*;

/// The table as CSV and JSON, and the sheet of this name in each kind of workbook.
fn containers(sheet: &str, csv: &str) -> Vec<Source> {
    let mut lines = csv.lines().map(|line| line.split(','));
    let headers = lines.next().unwrap();
    let value = |cell: &str| cell.parse().unwrap_or_else(|_| Some(cell).filter(|cell| !cell.is_empty()).into());
    let records = lines.map(|cells| Map::from_iter(headers.clone().map(str::to_owned).zip(cells.map(value))));
    let json = Value::from_iter(records).to_string();
    let books = ["xlsx", "xls", "ods"].map(|ending| fixture(&format!("cells/cells.{ending}")));
    let books = books.map(|book| book.with_options(options(&format!("sheet={sheet}"))));
    [Source::bytes("cells.csv", csv), Source::bytes("cells.json", json)].into_iter().chain(books).collect()
}

fn in_each(sheet: &str, rows: &str, flags: &str, check: impl Fn(Outcome)) {
    for source in containers(sheet, &format!("date,unit,device,spend,sales\n{rows}")) {
        println!("{}", source.name());
        check(Outcome(read_history(&[source], &options(flags))));
    }
}

#[test]
fn serials_count_from_the_workbooks_own_first_day() {
    in_each("plain", "46027,A,x,1.5,2\n46034,A,x,3,4", "", |read| {
        _ = read.gives("2026-01-05,A,1.5,2\n2026-01-12,A,3,4")
    });
}

#[test]
fn a_percentage_is_no_amount() {
    in_each("percent", "46027,A,x,40%,2\n46034,A,x,50%,4", "", |read| _ = read.refused("\"40%\" is a percentage"));
    for source in containers("limit", "unit,min,max\nA,0.25,40%") {
        let error = read_units(&source, &options("")).unwrap_err();
        assert_eq!((error.cause(), error.column()), ("this limit is a percentage", Some("max")), "{}", source.name());
    }
    for source in containers("margin", "unit,Margin %\nA,35%\nB,20") {
        let units = read_units(&source, &options("")).unwrap().resolve(None, &Default::default()).0;
        assert_eq!([units[0].margin, units[1].margin], [Some(0.35), Some(0.2)], "{}", source.name());
    }
}

#[test]
fn an_error_value_is_neither_a_name_nor_an_amount() {
    in_each("error-unit", "46027,A,x,1,2\n46027,#N/A,x,3,4", "", |read| {
        assert_eq!(read.refused("\"#N/A\" is a spreadsheet error").column(), Some("unit"));
    });
    in_each("error-amount", "46027,A,x,1,#DIV/0!\n46034,A,x,3,4", "", |read| {
        _ = read.refused("\"#DIV/0!\" is a spreadsheet error")
    });
    let unavailable = "46027,A,x,1,#N/A\n46034,A,x,3,4";
    in_each("unavailable", unavailable, "", |read| _ = read.asks_for("missing"));
    in_each("unavailable", unavailable, "missing=skip", |read| _ = read.gives("2026-01-12,A,3,4"));
    read_rows("1,#1 seller,1,2", "").gives("1,#1 seller,1,2");
    read_rows("1,A,1,2\n#REF!,A,#REF!,#REF!", "").refused("spreadsheet error");
    read_with("m,period,unit,spend,sales\n#BEZUG!,1,A,1,2", "by=m").refused("spreadsheet error");
    assert!(read_units(&source("unit,group\nA,#N/A"), &options("")).unwrap_err().cause().contains("spreadsheet error"));
}

#[test]
fn a_formula_with_no_result_is_refused() {
    in_each("formula", "46027,A,x,1,2\n46034,A,x,3,=D3*2", "", |read| {
        let error = read.refused("");
        let is_text = error.sheet().is_none();
        assert!(error.cause().contains(if is_text { "is not a number" } else { "no saved result" }), "{error}");
    });
}

#[test]
fn a_blank_in_a_breakdown_is_a_blank() {
    let rows = "46027,A,x,1,2\n46027,A,y,,4";
    in_each("blank", rows, "", |read| _ = read.gives("2026-01-05,A,1,6").warns("blank spend"));
    in_each("blank", rows, "missing=skip", |read| _ = read.gives(""));
}

#[test]
fn parquet_is_read_with_its_feature_and_refused_without() {
    for compression in ["snappy", "zstd", "gzip", "lz4"] {
        let read = Outcome(read_history(&[fixture(&format!("cells/{compression}.parquet"))], &options("")));
        if cfg!(feature = "parquet") {
            read.gives("2026-01-05,A,1.5,2\n2026-01-12,A,3,4").without_warning();
            assert_eq!(read.histories().ids(None, "A"), ["120212345678901231"]);
        } else {
            read.refused("Export it as CSV");
        }
    }
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_keeps_long_decimal_ids_and_the_day_of_a_local_midnight() {
    for zone in ["berlin", "london", "kolkata", "chicago"] {
        Outcome(read_history(&[fixture(&format!("cells/{zone}.parquet"))], &options("")))
            .gives("2026-03-29,120212345678901230,100,-0.05\n2026-03-30,120212345678901231,0,1.234")
            .without_warning();
    }
}

/// A Parquet file whose one unit has a row at each of these hours from 2 March 2026, in a column of this type.
#[cfg(feature = "parquet")]
fn at_hours(column: &str, hours: [i64; 3]) -> Outcome {
    use parquet::data_type::{Int64Type, Int96, Int96Type};
    use parquet::file::writer::SerializedFileWriter;

    const DAYS_SINCE_1970: i64 = 20_514;
    const JULIAN_DAY_OF_1970: i64 = 2_440_588;
    let schema = format!("message m {{ required {column}; required int64 spend; required int64 sales; }}");
    let schema = parquet::schema::parser::parse_message_type(&schema).unwrap();
    let mut file = SerializedFileWriter::new(Vec::new(), schema.into(), Default::default()).unwrap();
    let mut group = file.next_row_group().unwrap();
    let per_hour = if column.contains("NANOS") { 3_600_000_000_000 } else { 3_600_000 };
    for values in [hours.map(|hour| (24 * DAYS_SINCE_1970 + hour) * per_hour), [1, 2, 3], [10, 20, 30]] {
        let mut writer = group.next_column().unwrap().unwrap();
        if matches!(writer.untyped(), parquet::column::writer::ColumnWriter::Int96ColumnWriter(_)) {
            let old = |hour: i64| {
                let (nanos, day) = (hour % 24 * 3_600_000_000_000, JULIAN_DAY_OF_1970 + DAYS_SINCE_1970 + hour / 24);
                Int96::from(vec![nanos as u32, (nanos >> 32) as u32, day as u32])
            };
            writer.typed::<Int96Type>().write_batch(&hours.map(old), None, None).unwrap();
        } else {
            writer.typed::<Int64Type>().write_batch(&values, None, None).unwrap();
        }
        writer.close().unwrap();
    }
    group.close().unwrap();
    read(file.into_inner().unwrap())
}

#[test]
#[cfg(feature = "parquet")]
fn parquet_tells_an_instant_from_the_time_on_a_local_clock() {
    let from = |day: u8| [0, 1, 2].map(|n| format!("2026-03-0{},,{}0,{}", day + n, n + 1, n + 1)).join("\n");
    let late = [23, 47, 71];
    for column in ["int64 date (TIMESTAMP(MILLIS,false))", "int64 date (TIMESTAMP(NANOS,false))"] {
        at_hours(column, late).gives(&from(2)).without_warning();
    }
    // The two older types have no flag, and hold instants.
    for column in ["int64 date (TIMESTAMP(NANOS,true))", "int64 date (TIMESTAMP_MILLIS)", "int96 date"] {
        at_hours(column, late).gives(&from(3)).notes("midnights at UTC+1");
        at_hours(column, [6, 30, 54]).gives(&from(2)).without_warning();
        at_hours(column, [12, 36, 60]).gives(&from(2)).warns("the day before yours");
        at_hours(column, [3, 38, 70]).gives(&from(2)).notes("their date in UTC");
    }
}
