//! Numbers as people write them.

use crate::support::*;

/// The cells as a column of sales in a file with semicolons.
fn column(cells: &[&str], flags: &str) -> Outcome {
    let rows: String = (1..).zip(cells).map(|(period, cell)| format!("{period};A;1;{cell}\n")).collect();
    read_with(format!("period;unit;spend;sales\n{rows}"), flags)
}

#[track_caller]
fn values(outcome: &Outcome) -> Vec<f64> {
    outcome.histories().portfolios[0].history.units()[0].observations().iter().map(|seen| seen.sales).collect()
}

#[test]
fn spellings_that_can_mean_one_thing() {
    #[rustfmt::skip]
    let cases = [
        ("1234.5", 1234.5), ("1234,5", 1234.5), ("1,234.50", 1234.5), ("1.234,50", 1234.5), ("1 234,5", 1234.5),
        ("1\u{a0}234,5", 1234.5), ("1\u{202f}234,567", 1234.567), ("1'234.50", 1234.5), ("1’234", 1234.0),
        ("1,234,567", 1234567.0), ("1.234.567", 1234567.0), ("12,34,567.89", 1234567.89), ("0.123", 0.123),
        ("0,123", 0.123), (".5", 0.5), ("$.50", 0.5), ("5.", 5.0), ("+5", 5.0), ("1.5E+03", 1500.0), ("1,5e3", 1500.0),
        ("1.234e-2", 0.01234), ("$1,234", 1234.0), ("1.234 €", 1234.0), ("€ 12,50", 12.5), ("Rs.201.68", 201.68),
        ("Rs. 1,201", 1201.0), ("R$ 1.234,56", 1234.56), ("US$12.50", 12.5), ("12.50 USD", 12.5), ("$12.50 CAD", 12.5),
        ("CHF 1'200.–", 1200.0), ("380,- €", 380.0), ("1.380,-", 1380.0), ("12,50 zł", 12.5), ("kr. 12,50", 12.5),
        ("¥1,200", 1200.0), ("(12.50)", -12.5), ("($1,234.00)", -1234.0), ("$ (12.50)", -12.5), ("-$12.50", -12.5),
        ("$-12.50", -12.5), ("12,50-", -12.5), ("−12.5", -12.5), ("$ -", 0.0), ("- €", 0.0), ("1.2k", 1200.0),
        ("１２３４．５", 1234.5), ("١٢٣", 123.0), ("'12.5", 12.5), ("\u{200e}12.5", 12.5), ("-0", 0.0),
    ];
    for (text, value) in cases {
        assert_eq!(values(&column(&[text], "")), [value], "{text}");
    }
}

#[test]
fn what_is_not_a_number_is_refused_at_its_cell() {
    for text in [
        "about 12",
        "12 to 15",
        "1,2,3",
        "1.23.4",
        "12 5",
        "< 10",
        "inf",
        "1e999",
        "--5",
        "(5",
        "12²",
        "0x1F",
        "2026-03-02",
        "5 € $",
        "3M",
        "TRUE",
    ] {
        let outcome = column(&["7", text], "");
        let error = outcome.refused("is not a number");
        assert_eq!((error.file(), error.row(), error.column()), (Some("in.csv"), Some(3), Some("sales")), "{text}");
    }
    column(&["#DIV/0!"], "").refused("spreadsheet error");
    column(&["12%"], "").refused("percentage");
    column(&["1e31"], "").refused("largest amount");
}

#[test]
fn one_cell_anywhere_settles_its_column() {
    let mut cells = vec!["1.234"; 1000];
    cells.push("12,5");
    assert_eq!(values(&column(&cells, ""))[0], 1234.0);
    assert_eq!(values(&column(&["1.234", "12.5"], "")), [1.234, 12.5]);
    assert_eq!(values(&column(&["12,5", "1,234"], "")), [12.5, 1.234]);
}

#[test]
fn columns_are_decided_apart_and_help_each_other() {
    read("period;unit;spend;sales\n1;A;1.5;1,5\n2;A;1.234;1.234").gives("1,A,1.5,1.5\n2,A,1.234,1234");
    read("period;unit;spend;sales\n1;A;1.234;10,5").gives("1,A,1234,10.5");
    read("period;unit;spend;sales;CPC\n1;A;1.234;10;0,35").gives("1,A,1234,10");
}

#[test]
fn an_open_decimal_mark_is_asked_for() {
    assert_eq!(column(&["950", "1.234"], "").asks_for("decimal").row(), Some(3));
    column(&["1,234"], "").asks_for("decimal");
    read("Datum,Kampagne,Kosten,Umsatz\n2026-03-02,A,950,1.234").asks_for("decimal");
    assert_eq!(values(&column(&["1.234"], "decimal=comma")), [1234.0]);
    assert_eq!(values(&column(&["1.234"], "decimal=point")), [1.234]);
    column(&["1.5", "1.234"], "decimal=comma").refused("stated decimal mark");
}

#[test]
fn english_files_with_commas_have_decimal_points() {
    read_rows("1,A,\"1,200\",900", "").gives("1,A,1200,900").notes("--decimal comma");
    read_rows("1,A,1.200,3\n2,A,950,2", "").asks_for("decimal");
    read_rows("1,A,1.200,0\n2,A,950.000,2", "").gives("1,A,1.2,0\n2,A,950,2");
    read_rows("1,A,100,12.345", "").gives("1,A,100,12.345").notes("--decimal comma");
}

#[test]
fn a_column_with_both_marks_is_refused() {
    column(&["12.5", "13,25"], "").refused("\"13,25\" has another decimal mark than \"12.5\" in row 2");
}

#[test]
fn scales_in_headers_are_applied() {
    read("date,unit,costMicros,Revenue (k€)\n2026-03-02,A,1100000,1.1")
        .gives("2026-03-02,A,1.1,1100")
        .notes("times 1,000");
    read("date,unit,Spend (in thousands),Sales ($000)\n2026-03-02,A,2,3").gives("2026-03-02,A,2000,3000");
    read("Datum,Kanal,Kosten in TEUR,Umsatz (Mio. €)\n2026-03-02,A,2,3").gives("2026-03-02,A,2000,3000000");
    read("date,unit,Spend ($M),Sales (USD m)\n2026-03-02,A,2,3").gives("2026-03-02,A,2000000,3000000");
}

#[test]
fn scales_under_and_above_the_header() {
    read_rows(",,kEUR,EUR\n1,A,2,3", "").gives("1,A,2000,3").notes("times 1,000");
    read(format!("All figures in thousands\n{HEADER}1,A,2,3")).gives("1,A,2,3").warns("read as they stand");
}

#[test]
fn millions_and_whole_amounts_in_a_german_sheet() {
    read_rows("1,A,$950K,$1.2M\n2,A,$900K,$2 Mio.", "").gives("1,A,950000,1200000\n2,A,900000,2000000");
    read("Woche;Kampagne;Kosten;Umsatz\n1;A;1.200;3.400\n2;A;950;12.400")
        .gives("1,A,1200,3400\n2,A,950,12400")
        .notes("--decimal point");
}
