//! One invented history in the layouts of ad platforms and spreadsheets.

use std::path::Path;

use allocade::Period;
use allocade_tables::{ReadOptions, Source, inspect, read_history};

fn export(name: &str) -> Source {
    Source::path(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/exports").join(name))
}

#[test]
fn every_export_reads_as_the_clean_file_with_no_warning() {
    let expected = read_history(&[export("expected.csv")], &ReadOptions::new()).unwrap().portfolios;
    let history = &expected[0].history;
    assert_eq!((history.periods().len(), history.units().len()), (14, 3));
    assert_eq!(history.periods()[0], Period::Date(jiff::civil::date(2026, 3, 2)));
    let first = history.unit("Brand | Köln").unwrap().observations()[0];
    assert_eq!((first.spend, first.sales), (380.62, 1997.22));

    let folder = std::fs::read_dir(export("").file().unwrap()).unwrap();
    let names = folder.map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| !name.starts_with('.')).collect();
    assert_eq!(names.len(), 16);
    for name in names {
        let read = read_history(&[export(&name)], &ReadOptions::new()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(read.portfolios, expected, "{name}");
        assert_eq!(read.warnings, [""; 0]);
        assert!(read.notes.iter().any(|note| note.contains("spend from")), "{name}");
    }
}

#[test]
fn the_same_history_from_two_platforms_counts_once() {
    let once = read_history(&[export("google_ads.csv")], &ReadOptions::new()).unwrap();
    let twice = read_history(&[export("google_ads.csv"), export("meta_ads.csv")], &ReadOptions::new()).unwrap();
    assert_eq!(twice.portfolios, once.portfolios);
    assert!(twice.warnings[0].contains("overlap in 42 rows"), "{:?}", twice.warnings);
}

#[test]
fn a_preview_shows_the_columns_taken() {
    let preview = inspect(&export("google_ads.csv"), &ReadOptions::new()).unwrap();
    assert_eq!(preview.period.as_deref(), Some("Day"));
    assert_eq!([preview.unit, preview.spend, preview.sales], [["Campaign"], ["Cost"], ["Conv. value"]]);
    assert_eq!((preview.headers.len(), preview.rows.len(), preview.problem), (10, 5, None));
    assert_eq!(preview.rows[0][1], "Brand | Köln");

    let wide = inspect(&export("spreadsheet_wide.xlsx"), &ReadOptions::new()).unwrap();
    assert!(wide.wide);
    assert_eq!((wide.sheet.as_deref(), wide.sheets.len()), (Some("History"), 2));
}

#[test]
fn a_preview_shows_the_headers_when_recognition_fails() {
    let source = Source::bytes("x.csv", "My report\n\nDate,Campaign,Outlay,Takings\n2026-03-02,A,1,2\n");
    let preview = inspect(&source, &ReadOptions::new()).unwrap();
    assert_eq!(preview.headers, ["Date", "Campaign", "Outlay", "Takings"]);
    assert_eq!((preview.period.as_deref(), preview.unit.len(), preview.spend.len()), (Some("Date"), 1, 0));
    let problem = serde_json::to_value(preview.problem).unwrap();
    assert_eq!((&problem["file"], &problem["flag"]), (&"x.csv".into(), &"spend".into()));

    let corrected = source.with_options(ReadOptions::new().spend("Outlay").sales("Takings"));
    assert_eq!(inspect(&corrected, &ReadOptions::new()).unwrap().problem, None);
}
