//! Separators, quotes, encodings, JSON and data frames.

use allocade_tables::{Column, ErrorKind, ReadOptions, Source, read_history};
use encoding_rs::{Encoding, GBK, MACINTOSH, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};

use crate::support::*;

const CLEAN: &str = "1,A,10.5,20\n2,A,11,21";

#[test]
fn any_usual_separator_and_line_end() {
    for separator in [",", ";", "\t", "|", ", ", " ; ", "   "] {
        for end in ["\n", "\r\n", "\r", "\r\r\n"] {
            read(format!("{HEADER}{CLEAN}\n").replace(',', separator).replace('\n', end)).gives(CLEAN);
        }
    }
    read(format!("sep=~\n{HEADER}{CLEAN}\x1a").replace(',', "~")).gives(CLEAN);
    read_with(format!("{HEADER}{CLEAN}").replace(',', ":"), "separator=:").gives(CLEAN);
    read("```\n| period | unit | spend | sales |\n|---|---|--:|--:|\n| 1 | A | 10.5 | 20 |\n| 2 | A | 11 | 21 |\n```")
        .gives(CLEAN);
    read("Kosten, netto;Datum;Kampagne;Kosten;Umsatz\n1,5;1;a, b | c;1,5;2,5").gives("1,\"a, b | c\",1.5,2.5");
}

#[test]
fn quotes_as_people_type_them() {
    read_rows("1, \"a, b\" , 1, 2\n1,\"Best\" deals,1,2\n1,27\" screens,1,2\n1,=\"007\",1,2", "")
        .gives("1,\"\"\"Best\"\" deals\",1,2\n1,007,1,2\n1,\"27\"\" screens\",1,2\n1,\"a, b\",1,2");
    // What a spreadsheet saves after it opened the file with the wrong separator.
    read("\"period,unit,spend,sales\"\n\"1,\"\"a, b\"\",1,2\"\n").gives("1,\"a, b\",1,2");
    read_rows("1,A,1,2,\n\"1,\"\"a, b\"\",1,2\"", "").gives("1,A,1,2\n1,\"a, b\",1,2");
}

#[test]
fn broken_rows_are_refused_at_their_line() {
    assert_eq!(read_rows("1,\"A\nB\",1,2\n2,\"A,1,2\n3,A,1,2", "").refused("never closed").row(), Some(4));
    assert_eq!(read_rows("1,\"A,1,2\n2,A,1,2\n3,\"A\",1,2", "").refused("never closed").row(), Some(2));
    assert_eq!(read_rows("1,A,1,2\n2,A,1,234.5,6", "").refused("5 cells, and the header has 4").row(), Some(3));
    read("period,unit,spend,sales,note\n1,A,1,2,\n2,A,1,234.5,6,").refused("6 cells");
    read_rows("1,\"A,1,2\n2,A,1,2\n3,A\",1,2", "").refused("swallow");
    assert_eq!(read_rows("1,A,1,2\n2;A;1,5;2", "").refused("divided by \";\"").row(), Some(3));
    read("Day,Campaign,Cost,Conv. value\n1,A,1,2\n1,B,1,2\n1,C,1").refused("cut short");
}

#[test]
fn unicode_in_every_form() {
    let text = format!("{HEADER}1,Köln 東京,1,2\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    let utf32: Vec<u8> = marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    for bytes in [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&text, u16::to_le_bytes),
        utf32,
    ] {
        read(bytes).gives("1,Köln 東京,1,2");
    }
}

#[test]
fn code_pages_are_guessed_with_a_note_or_stated() {
    let encoded =
        |encoding: &'static Encoding, name: &str| encoding.encode(&format!("{HEADER}1,{name},1,2")).0.into_owned();
    for (encoding, name) in [
        (WINDOWS_1252, "Köln – Süd"),
        (WINDOWS_1252, "Promoção São João"),
        (WINDOWS_1252, "España"),
        (WINDOWS_1252, "Crème à Noël"),
        (WINDOWS_1250, "Łódź Wrocław sprzedaż"),
        (WINDOWS_1251, "Москва продажи"),
        (SHIFT_JIS, "東京のキャンペーン"),
        (GBK, "北京市场推广活动"),
        (MACINTOSH, "Köln Vidéo"),
    ] {
        read(encoded(encoding, name)).gives(&format!("1,{name},1,2")).notes("--encoding");
    }
    read_with(encoded(WINDOWS_1251, "Я"), "encoding=cp1251").gives("1,Я,1,2");
    read_with(encoded(WINDOWS_1252, "Köln"), "encoding=utf-8").asks_for("encoding");
    read([format!("{HEADER}1,Köln,1,2\n").as_bytes(), b"2,K\xf6ln,1,2"].concat()).gives("1,Köln,1,2\n2,Köln,1,2");
}

#[test]
fn json_in_the_shapes_that_programs_write() {
    for json in [
        r#"[{"period":1,"unit":"A","spend":10.5,"sales":20},{"sales":"21","spend":"11","unit":"A","period":2}]"#,
        "{\"period\":1,\"unit\":\"A\",\"spend\":10.5,\"sales\":20}\n\n{\"period\":2,\"unit\":\"A\",\"spend\":11,\"sales\":21}\n",
        r#"{"paging":{},"data":[{"period":1,"unit":"A","spend":10.5,"sales":20},{"period":2,"unit":"A","spend":11,"sales":21}]}"#,
        r#"{"period":[1,2],"unit":["A","A"],"spend":[10.5,11],"sales":[20,21]}"#,
        r#"{"period":{"0":1,"1":2},"unit":{"0":"A","1":"A"},"spend":{"0":10.5,"1":11},"sales":{"0":20,"1":21}}"#,
        r#"{"columns":["period","unit","spend","sales"],"index":[0,1],"data":[[1,"A",10.5,20],[2,"A",11,21]]}"#,
        r#"[["period","unit","spend","sales"],[1,"A",10.5,20],[2,"A",11,21]]"#,
        r#"[{"results":[{"campaign":{"name":"A"},"segments":{"week":1},"metrics":{"costMicros":"10500000","conversionsValue":20}}]},
            {"results":[{"campaign":{"name":"A"},"segments":{"week":2},"metrics":{"costMicros":"11000000","conversionsValue":21}}]}]"#,
    ] {
        read(json).gives(CLEAN);
    }
    read(r#"[{"period":1,"unit":"A","#).refused("not valid JSON");
    read("[".repeat(100_000)).refused("JSON");
}

#[test]
fn data_frames_are_read_like_files() {
    let day = |day| Some(jiff::civil::date(2026, 3, day));
    let frame = |spend: Vec<f64>| {
        let columns = vec![
            Column::dates("Date", vec![day(2), day(3), day(4)]),
            Column::numbers("Geo", vec![7.0; 3]),
            Column::numbers("Cost", spend),
            Column::text("Revenue", vec![Some("1.234,5".into()), Some("2".into()), None]),
        ];
        Outcome(read_history(&[Source::columns("frame", columns)], &ReadOptions::new()))
    };
    frame(vec![1.234, 2.0, 3.0]).gives("2026-03-02,7,1.234,1234.5\n2026-03-03,7,2,2");
    assert_eq!(frame(vec![1.0, f64::INFINITY, 3.0]).refused("not a number").row(), Some(2));
}

#[test]
fn other_files_are_named_for_what_they_are() {
    read(b"%PDF-1.7 ...").refused("PDF");
    read(b"\x1f\x8b\x08\0\0").refused("gzip");
    read("<!DOCTYPE html><html>Sign in</html>").refused("web page");
    read((0..=255).cycle().take(4000).collect::<Vec<u8>>()).refused("binary");
    Outcome(read_history(&[Source::path("no/such.csv")], &ReadOptions::new()))
        .refused("no/such.csv: there is no such file");
}

#[test]
fn input_past_a_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len(3 << 30).unwrap();
    let outcome = Outcome(read_history(&[Source::path(file.path())], &ReadOptions::new()));
    assert_eq!(outcome.refused("bytes in one file").kind(), ErrorKind::TooLarge);
    read(",".repeat(200_000)).refused("columns");
    read_rows(&format!("1,{},1,2", "x".repeat(5000)), "").refused("bytes in a name");
}

#[test]
fn every_flag_can_be_set_and_refuses_nonsense() {
    for flag in ReadOptions::FLAGS {
        let mut options = ReadOptions::new();
        for choice in flag.choices {
            options.set(&flag.name.replace('-', "_"), choice).unwrap();
            assert_ne!(options, ReadOptions::new());
            assert_eq!(options.set(flag.name, "nonsense").unwrap_err().flag(), Some(flag.name));
        }
    }
    assert!(ReadOptions::new().set("colour", "red").is_err());
}
