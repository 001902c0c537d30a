//! Several files as one history.

use crate::support::*;

const GOOGLE: (&str, &str) =
    ("google.csv", "Day,Campaign,Cost,Conv. value\n2026-03-02,Search,1,2\n2026-03-03,Search,3,4");

fn with_meta(rows: &str, flags: &str) -> Outcome {
    let meta = format!("Day;Campaign name;Amount spent (EUR);Purchases conversion value\n{rows}");
    read_files(&[GOOGLE, ("meta.csv", &meta)], flags)
}

#[test]
fn platforms_combine_each_in_its_own_way_of_writing() {
    with_meta("02.03.2026;Reels;5,5;6\n03.03.2026;Reels;7;8", "")
        .gives("2026-03-02,Reels,5.5,6\n2026-03-02,Search,1,2\n2026-03-03,Reels,7,8\n2026-03-03,Search,3,4")
        .notes("meta.csv: period from")
        .without_warning();
}

#[test]
fn overlap_counts_once_or_is_asked_about() {
    with_meta("2026-03-03;Search;3;4\n2026-03-04;Search;5;6", "")
        .gives("2026-03-02,Search,1,2\n2026-03-03,Search,3,4\n2026-03-04,Search,5,6")
        .warns("counted once");
    let restated = "2026-03-03;Search;3;9";
    with_meta(restated, "").asks_for("overlap");
    with_meta(restated, "overlap=last").gives("2026-03-02,Search,1,2\n2026-03-03,Search,3,9");
    with_meta(restated, "overlap=add").gives("2026-03-02,Search,1,2\n2026-03-03,Search,6,13");
    with_meta(restated, "overlap=separate")
        .gives("2026-03-02,Search (google),1,2\n2026-03-03,Search (google),3,4\n2026-03-03,Search (meta),3,9");
}

#[test]
fn files_that_do_not_fit_are_refused() {
    let other = |text: &str, flags| read_files(&[GOOGLE, ("other.csv", text)], flags);
    other("week,unit,spend,sales\n1,A,1,2", "").refused("its periods are numbers");
    other("date,unit,spend,sales\n2026-03-02,A,1,2\n2026-03-09,A,1,2", "").asks_for("every");
    let leads = "date,unit,spend,leads\n2026-03-03,A,1,2";
    other(leads, "").refused("is a count");
    assert_eq!(other(leads, "sales=leads; sales=Conv. value").rows().len(), 3);
    other(leads, "sales=laeds").refused("no column \"laeds\"");
    read_files(&[("a", "day,unit,Cost (USD),sales\n1,A,1,2"), ("b", "day,unit,Cost (EUR),sales\n1,B,1,2")], "")
        .asks_for("currencies");
    let weeks = |first: u8| {
        format!("week,unit,spend,sales\n2026-03-0{first},U{first},1,2\n2026-03-0{},U{first},1,2", first + 7)
    };
    read_files(&[("sunday", &weeks(1)), ("monday", &weeks(2))], "").refused("dated by another day");
}

#[test]
fn a_file_that_lags_behind_is_pointed_out() {
    with_meta("2026-03-02;Reels;5;6", "").warns("meta.csv ends in period 2026-03-02");
    with_meta("2026-03-02;Reels;5;6\n2026-03-03;Reels;7;", "")
        .gives("2026-03-02,Reels,5,6\n2026-03-02,Search,1,2")
        .warns("not in yet");
}

#[test]
fn a_file_for_each_unit_or_each_week() {
    read_files(&[("data/tv.csv", "week,spend,sales\n1,1,2"), ("data/radio.csv", "week,spend,sales\n1,3,4")], "")
        .gives("1,radio,3,4\n1,tv,1,2");
    let week = |start: u8| format!("Campaign name,Amount spent,Purchases,Reporting starts\nA,1,2,2026-03-0{start}");
    read_files(&[("a", &week(2)), ("b", &week(9))], "").gives("2026-03-02,A,1,2\n2026-03-09,A,1,2");
}
