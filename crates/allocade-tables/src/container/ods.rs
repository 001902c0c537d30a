//! What the XML of an ods workbook says beyond what calamine tells.

use calamine::Dimensions;

/// A cell's tag, and the rectangle that it fills once its repeats are spelled out.
struct Repeated<'a> {
    tag: &'a str,
    rows: std::ops::Range<u64>,
    columns: std::ops::Range<u64>,
}

/// The cells of each sheet that have a value or a formula.
fn sheets(content: &str) -> impl Iterator<Item = impl Iterator<Item = Repeated<'_>>> {
    content.split("<table:table ").skip(1).map(|sheet| {
        let (mut rows, mut column) = (0..0_u64, 0_u64);
        sheet.split('<').filter_map(move |tag| {
            let tag = tag.split('>').next()?;
            match tag.split([' ', '\t', '\r', '\n', '/']).next()? {
                "table:table-row" => {
                    (rows, column) = (rows.end..rows.end.saturating_add(count(tag, "table:number-rows-repeated=")), 0);
                    None
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let columns = column..column.saturating_add(count(tag, "table:number-columns-repeated="));
                    column = columns.end;
                    (tag.contains("office:") || tag.contains("table:formula")).then(|| Repeated {
                        tag,
                        rows: rows.clone(),
                        columns,
                    })
                }
                _ => None,
            }
        })
    })
}

/// The cells in the smallest rectangle around each sheet's values, in total. A few bytes can stand for millions.
pub(super) fn cells(content: &str) -> u64 {
    let areas = sheets(content).map(|cells| {
        let (height, width) = cells.fold((0, 0), |(_, width), cell| (cell.rows.end, cell.columns.end.max(width)));
        height.saturating_mul(width)
    });
    areas.fold(0, u64::saturating_add)
}

/// The row and column of a sheet's percentages, from 0, and the areas that are merged over rows.
pub(super) type Looks = (Vec<(u32, u32)>, Vec<Dimensions>);

pub(super) fn looks(content: &str) -> impl Iterator<Item = Looks> {
    sheets(content).map(|cells| {
        let (mut percentages, mut merged) = (Vec::new(), Vec::new());
        for Repeated { tag, rows, columns } in cells {
            let places = rows.flat_map(|row| columns.clone().map(move |column| (row as u32, column as u32)));
            if attribute(tag, "office:value-type=") == Some("percentage") {
                percentages.extend(places.clone());
            }
            if let below @ 1.. = count(tag, "table:number-rows-spanned=").saturating_sub(1) as u32 {
                merged.extend(
                    places.map(|(row, column)| Dimensions::new((row, column), (row.saturating_add(below), column))),
                );
            }
        }
        (percentages, merged)
    })
}

pub(super) fn counts_from_1904(content: &str) -> bool {
    let tag = content.split_once("<table:null-date").and_then(|(_, rest)| rest.split('>').next());
    tag.and_then(|tag| attribute(tag, "table:date-value=")).is_some_and(|date| date.starts_with("1904"))
}

fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    tag.split_once(name)?.1.split(['"', '\'']).nth(1)
}

fn count(tag: &str, name: &str) -> u64 {
    attribute(tag, name).and_then(|value| value.parse().ok()).unwrap_or(1)
}

#[test]
fn empty_repeats_after_the_values_do_not_count() {
    let row = |rows: u32, cell: &str| {
        format!("<table:table-row table:number-rows-repeated=\"{rows}\">{cell}</table:table-row>")
    };
    let filled = "<table:table-cell table:number-columns-repeated=\"90\" office:value=\"1\"/>";
    let empty = "<table:table-cell table:number-columns-repeated=\"16000\"/>";
    let sheet = format!("<table:table >{}{}", row(1000, &[filled, empty].concat()), row(1_000_000, empty));
    assert_eq!(cells(&sheet), 90_000);
}
