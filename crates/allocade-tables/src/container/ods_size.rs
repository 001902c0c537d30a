//! The size of an ods workbook once its repeats are spelled out. A few bytes can stand for millions of cells.

/// The cells in the smallest rectangle around each sheet's values, in total.
pub(super) fn cells(content: &str) -> u64 {
    let mut total = 0_u64;
    for sheet in content.split("<table:table ").skip(1) {
        let (mut rows, mut height, mut width) = (0_u64, 0, 0);
        for row in sheet.split("<table:table-row").skip(1) {
            rows = rows.saturating_add(repeats(row, "table:number-rows-repeated="));
            let mut columns = 0_u64;
            for tag in
                row.split('<').filter(|tag| tag.starts_with("table:table-cell") || tag.starts_with("table:covered"))
            {
                columns = columns.saturating_add(repeats(tag, "table:number-columns-repeated="));
                if tag.contains("office:") {
                    (height, width) = (rows, columns.max(width));
                }
            }
        }
        total = total.saturating_add(height.saturating_mul(width));
    }
    total
}

fn repeats(element: &str, attribute: &str) -> u64 {
    let tag = element.split('>').next().unwrap_or_default();
    let value = tag.split_once(attribute).and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    value.and_then(|value| value.parse().ok()).unwrap_or(1)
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
