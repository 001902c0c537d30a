//! What only workbooks have: sheets, merged cells, formats and formulas.

use std::io::{Cursor, Read, Write};

use allocade_tables::{ErrorKind, read_groups, read_units};
use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

use crate::support::*;

/// A sheet from comma-separated rows, with numbers and ISO dates as typed cells.
fn sheet(name: &str, rows: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    sheet.set_name(name).unwrap();
    for (row, line) in (0..).zip(rows.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match (cell.parse::<f64>(), cell.parse::<jiff::civil::Date>()) {
                (Ok(number), _) => sheet.write(row, column, number),
                (_, Ok(_)) => {
                    let date = ExcelDateTime::parse_from_str(cell).unwrap();
                    sheet.write_with_format(row, column, date, &Format::new().set_num_format("m/d/yy"))
                }
                _ => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    sheet
}

fn book(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut book = Workbook::new();
    sheets.into_iter().for_each(|sheet| book.push_worksheet(sheet));
    book.save_to_buffer().unwrap()
}

fn history(name: &str, rows: &str) -> Worksheet {
    sheet(name, &format!("{HEADER}{rows}"))
}

/// The workbook with text replaced in its first sheet.
fn edited(book: &[u8], from: &str, to: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book)).unwrap();
    let mut out = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let part = archive.index_for_name("xl/worksheets/sheet1.xml").unwrap();
    for index in 0..archive.len() {
        if index == part {
            let mut xml = String::new();
            archive.by_index(index).unwrap().read_to_string(&mut xml).unwrap();
            assert!(xml.contains(from), "{xml}");
            out.start_file("xl/worksheets/sheet1.xml", zip::write::SimpleFileOptions::default()).unwrap();
            out.write_all(xml.replace(from, to).as_bytes()).unwrap();
        } else {
            out.raw_copy_file(archive.by_index(index).unwrap()).unwrap();
        }
    }
    out.finish().unwrap().into_inner()
}

#[test]
fn the_sheet_is_found_or_asked_for() {
    let mut old = history("Old", "1,A,9,9");
    old.set_hidden(true);
    read(book([sheet("Notes", "Spend,is net"), old, history("Data", "1,A,1,2")]))
        .gives("1,A,1,2")
        .notes("\"Notes\", \"Old\"");
    let two = book([history("Jan", "1,A,1,2"), history("Feb", "2,A,3,4"), sheet("Notes", "hello")]);
    read(&two).asks_for("sheet");
    read_with(&two, "sheet=feb").gives("2,A,3,4");
    read_with(&two, "sheet=1").gives("1,A,1,2");
    read_with(&two, "sheet=*").gives("1,A,1,2\n2,A,3,4");
    read_with(&two, "sheet=Mar").refused("The sheets are \"Jan\", \"Feb\", \"Notes\"");
    assert_eq!(read_with(&two, "sheet=Notes").refused("column").sheet(), Some("Notes"));
}

#[test]
fn a_sheet_for_each_unit() {
    let tabs = book([sheet("TV", "week,spend,sales\n1,1,2"), sheet("Radio", "week,spend,sales\n1,3,4")]);
    read(&tabs).asks_for("sheet");
    read_with(&tabs, "sheet=*").gives("1,Radio,3,4\n1,TV,1,2");
}

#[test]
fn a_sheet_of_spend_is_joined_with_one_of_sales() {
    let sheets =
        || [sheet("TV", "week,spend\n1,1\n2,3"), sheet("Shop", "week,sales\n1,20\n2,40"), sheet("Notes", "hello")];
    read(book(sheets())).gives("1,,1,20,1\n2,,3,40,3").without_warning();
    let [tv, shop, _] = sheets();
    let more = book([tv, sheet("Radio", "week,spend\n1,5\n2,6"), shop]);
    read(&more).asks_for("sheet");
    read_with(&more, "sheet=*").gives("1,,6,20,5,1\n2,,9,40,6,3");
}

#[test]
fn a_summary_with_one_total_does_not_compete_with_the_history() {
    read(book([sheet("Summary", "week,spend,sales\n1,9,9"), history("Data", "1,A,1,2")])).gives("1,A,1,2");
}

#[test]
fn the_declared_size_is_not_trusted() {
    let plain = book([history("Data", "1,A,1,2\n2,A,3,4")]);
    for size in ["A1", "A1:XFD1048576"] {
        read(edited(&plain, "ref=\"A1:D3\"", &format!("ref=\"{size}\""))).gives("1,A,1,2\n2,A,3,4");
    }
    let mut far = history("Data", "1,A,1,2");
    far.write(1_048_575, 16_383, "stray").unwrap();
    read(book([far])).gives("1,A,1,2");
}

#[test]
fn merged_names_hold_for_each_row_and_merged_amounts_count_once() {
    let mut merged =
        sheet("Data", "period,unit,Device,spend,sales\n1,A,x,1,2\n1,,y,,4\n1,B,x,5,6\n1,C,x,5,6\n2,C,x,5,6");
    merged.merge_range(1, 1, 2, 1, "A", &Format::new()).unwrap();
    merged.merge_range(1, 3, 2, 3, "", &Format::new()).unwrap().write(1, 3, 1).unwrap();
    assert_eq!(read(book([merged])).rows()[0], "1,A,1,6");
}

#[test]
fn dates_that_a_foreign_spreadsheet_half_converted_are_mended() {
    read(book([history("Data", "2026-11-03,A,1,1\n2026-12-03,A,2,2\n13/03/2026,A,3,3\n14/03/2026,A,4,4")]))
        .gives("2026-03-11,A,1,1\n2026-03-12,A,2,2\n2026-03-13,A,3,3\n2026-03-14,A,4,4")
        .warns("swapped");
    read(book([history("Data", "2026-03-11,A,1,1\n2026-03-12,A,2,2\n13/03/2026,A,3,3")])).without_warning();
}

#[test]
fn cells_that_lost_their_number_are_refused() {
    read(book([history("Data", "1,A,2026-05-12,2")])).refused("is a date, not a number");
    let mut formula = history("Data", "1,A,1\n2,A,1,2");
    formula.write_formula(1, 3, "=1+6").unwrap().set_formula_result(1, 3, "7");
    let formula = book([formula]);
    read(&formula).gives("1,A,1,7\n2,A,1,2");
    read(edited(&formula, "<v>7</v>", "<v/>")).refused("no saved result");
    let empty_text = edited(&formula, "<c r=\"D2\"><f>1+6</f><v>7</v>", "<c r=\"D2\" t=\"str\"><f>\"\"</f><v></v>");
    read(empty_text).gives("1,A,1,0\n2,A,1,2");
}

#[test]
fn damaged_and_oversized_workbooks_are_refused() {
    let plain = book([history("Data", "1,A,1,2")]);
    read(&plain[..plain.len() / 2]).refused("cannot be read");
    let with_size = |size: u32| {
        let mut bytes = plain.clone();
        let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        bytes[entry + 24..entry + 28].copy_from_slice(&size.to_le_bytes());
        bytes
    };
    assert_eq!(read(with_size(2_000_000_000)).refused("unpacked").kind(), ErrorKind::TooLarge);
    read(with_size(10)).refused("cannot be read");
}

#[test]
fn one_workbook_can_hold_history_units_and_groups() {
    let all = source(book([
        history("Data", "1,A,1,2"),
        sheet("Limits", "unit,max,group\nA,5,G"),
        sheet("Caps", "group,max\nG,9"),
    ]));
    let units = read_units(&all, &options("")).unwrap().resolve(None, &Default::default()).0;
    assert_eq!(units[0].max, Some(5.0));
    assert_eq!(read_groups(&all, &options("")).unwrap().resolve(None, &units).0[0].max, Some(9.0));
}

#[test]
fn percent_formats_and_merged_limits() {
    let units = |header: &str, change: fn(&mut Worksheet)| {
        let mut units = sheet("Units", &format!("unit,{header}\nA\nB"));
        change(&mut units);
        read_units(&source(book([units])), &options("")).map(|units| units.resolve(None, &Default::default()).0)
    };
    let percent = |sheet: &mut Worksheet| {
        _ = sheet.write_with_format(1, 1, 0.35, &Format::new().set_num_format_index(9)).unwrap()
    };
    assert_eq!(units("Margin %", percent).unwrap()[0].margin, Some(0.35));
    assert!(units("max", percent).unwrap_err().cause().contains("percentage"));
    let merged =
        |sheet: &mut Worksheet| _ = sheet.merge_range(1, 1, 2, 1, "", &Format::new()).unwrap().write(1, 1, 5).unwrap();
    assert!(units("max", merged).unwrap_err().cause().contains("merged"));
}

#[test]
fn a_zipped_download_is_read_if_it_is_one_file() {
    let zipped = |names: &[&str]| {
        let mut out = zip::ZipWriter::new(Cursor::new(Vec::new()));
        for name in names {
            out.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
            write!(out, "{HEADER}1,A,1,2").unwrap();
        }
        out.finish().unwrap().into_inner()
    };
    read(zipped(&["report.csv", "__MACOSX/._report.csv"])).gives("1,A,1,2");
    read(zipped(&["a.csv", "b.csv"])).refused("zip archive");
}

#[test]
fn long_ids_keep_all_their_digits() {
    let ids = book([sheet("Data", "day,campaign id,cost,revenue\n1,777,1,2\n1,888,3,4")]);
    read(edited(&edited(&ids, "<v>777<", "<v>120212345678901231<"), "<v>888<", "<v>120212345678901232<"))
        .gives("1,120212345678901231,1,2\n1,120212345678901232,3,4")
        .without_warning();
    read(edited(&ids, "<v>777<", "<v>1.20212345678901E+17<")).warns("rounded the IDs");
}

#[test]
fn a_calculated_zero_is_a_zero() {
    let mut formulas = history("Data", "1,A,1\n2,A,1");
    formulas.write_formula(1, 3, "=1-1").unwrap().write_formula(2, 3, "=1+6").unwrap().set_formula_result(2, 3, "7");
    read(book([formulas])).gives("1,A,1,0\n2,A,1,7");
}
