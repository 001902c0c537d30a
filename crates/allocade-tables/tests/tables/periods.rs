//! Dates, weeks, months and counts.

use crate::support::*;

fn column(header: &str, cells: &[&str], flags: &str) -> Outcome {
    let rows: String = (1..).zip(cells).map(|(index, cell)| format!("{cell}\tA\t{index}\t1\n")).collect();
    read_with(format!("{header}\tunit\tspend\tsales\n{rows}"), flags)
}

/// The period of each cell, in the order of the cells.
#[track_caller]
fn periods(header: &str, cells: &[&str], flags: &str) -> String {
    let rows = column(header, cells, flags).rows();
    let mut rows: Vec<Vec<&str>> = rows.iter().map(|row| row.split(',').collect()).collect();
    rows.sort_by_key(|row| row[2].parse::<u32>().unwrap());
    rows.iter().map(|row| row[0]).collect::<Vec<_>>().join(" ")
}

#[test]
fn spellings_of_one_day() {
    #[rustfmt::skip]
    let spellings = [
        "2026-03-16", "2026/3/16", "2026.03.16", "20260316", "16.03.2026", "16.3.26", "16. 3. 2026", "16/03/2026",
        "3/16/2026", "3/16/26", "16-03-2026", "16 Mar 2026", "16-Mar-26", "16MAR2026", "Mar 16, 2026",
        "March 16th, 2026", "Monday, March 16, 2026", "Mon 16/03/2026", "Mo., 16. März 2026", "16. Mrz 2026",
        "lundi 16 mars 2026", "16 de marzo de 2026", "segunda-feira, 16 de março de 2026", "16 de mar. de 2026",
        "2026-Mar-16", "2026年3月16日", "2026-03-16 00:00:00", "2026-03-16T23:30:00-05:00", "2026-03-16T00:00:00.000Z",
        "3/16/2026 12:00:00 AM", "Mon Mar 16 00:00:00 CET 2026", "Mon, 16 Mar 2026 10:00:00 GMT", "2026-03-16 (Mon)",
        "46097", "46097.0", "46097.75", "1773619200", "1773619200000", "2026-W12", "2026W12", "2026-W12-1", "W12 2026",
        "KW 12/2026", "Week 12, 2026", "Semaine 12 2026", "Week of Mar 16, 2026", "w/c 16/03/2026",
        "Week 12 (16 Mar 2026)", "2026-03-16 - 2026-03-22", "2026-03-16/2026-03-22", "16.03.-22.03.2026",
        "16.03.2026 – 22.03.2026", "Mar 16 - Mar 22, 2026", "Mar 16-22, 2026", "16-22 March 2026", "２０２６-０３-１６",
    ];
    for spelling in spellings {
        assert_eq!(periods("date", &[spelling], ""), "2026-03-16", "{spelling}");
    }
    assert_eq!(periods("date", &["mar. 17 févr. 2026"], ""), "2026-02-17");
    assert_eq!(periods("date", &["Dec 29 - Jan 4, 2026"], ""), "2025-12-29");
    assert_eq!(periods("date", &["29.12.-04.01.2026"], ""), "2025-12-29");
}

#[test]
fn months_and_quarters_are_their_first_day() {
    for spelling in [
        "2026-04",
        "04/2026",
        "2026.04",
        "202604",
        "April 2026",
        "Apr '26",
        "abril de 2026",
        "2026M04",
        "2026-Q2",
        "Q2 2026",
        "Q2/26",
        "2Q26",
        "T2 2026",
        "2. Quartal 2026",
    ] {
        assert_eq!(periods("period", &[spelling], ""), "2026-04-01", "{spelling}");
    }
    assert_eq!(periods("period", &["Dec-25", "Jan-26"], ""), "2025-12-01 2026-01-01");
    assert_eq!(periods("period", &["12/25", "01/26", "02/26"], ""), "2025-12-01 2026-01-01 2026-02-01");
    assert_eq!(periods("month", &["2026.09", "2026.10"], ""), "2026-09-01 2026-10-01");
}

#[test]
fn a_number_beside_a_year_is_a_week_where_the_column_says_so() {
    assert_eq!(periods("week", &["2026-10", "2026-11"], ""), "2026-03-02 2026-03-09");
    assert_eq!(periods("period", &["202552", "202601"], ""), "2025-12-22 2025-12-29");
    column("month", &["2026-12", "2026-13"], "").refused("\"2026-13\" is not a period that exists");
}

#[test]
fn counts_stay_counts_and_keep_their_gaps() {
    assert_eq!(periods("period", &["Week 3", "week 10", "W11"], ""), "3 10 11");
    assert_eq!(periods("period", &["-1", "0", "1.0", "7"], ""), "-1 0 1 7");
    assert_eq!(periods("week", &["1", "52", "53", "104"], ""), "1 52 53 104");
    assert_eq!(periods("month", &["January", "Feb", "mars"], ""), "1 2 3");
    assert_eq!(periods("week", &["1", "2", "40", "41"], ""), "1 2 40 41");
    assert_eq!(periods("year", &["2024", "2025"], ""), "2024 2025");
    assert_eq!(periods("period", &["P1", "Period 2", "T3"], ""), "1 2 3");
}

#[test]
fn a_missing_year_is_asked_for_where_it_matters() {
    column("date", &["Mar 2", "Mar 3"], "").asks_for("year");
    column("date", &["Mar 26", "Mar 27"], "").asks_for("year");
    column("date", &["2-Mar", "9-Mar"], "").asks_for("year");
    column("week", &["51", "52", "1"], "").asks_for("year");
    column("month", &["Nov", "Dec", "Jan"], "").asks_for("year");
    let fiscal = ["Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar"];
    column("month", &fiscal, "").asks_for("year");
    assert!(periods("month", &fiscal, "year=2025").ends_with("2025-12-01 2026-01-01 2026-02-01 2026-03-01"));
    assert_eq!(periods("week", &["1", "52", "51"], "year=2025"), "2025-12-29 2025-12-22 2025-12-15");
    assert_eq!(periods("date", &["30.12.", "31.12.", "01.01."], "year=2025"), "2025-12-30 2025-12-31 2026-01-01");
}

#[test]
fn columns_of_years_and_months_complete_the_period() {
    read("Year,Week,unit,spend,sales\n2025,1,A,1,1\n2026,1,A,2,2").gives("2024-12-30,A,1,1\n2025-12-29,A,2,2");
    read("Jahr,Monat,unit,spend,sales\n2025,Dezember,A,1,1\n2026,Januar,A,2,2\n,Februar,A,3,3")
        .gives("2025-12-01,A,1,1\n2026-01-01,A,2,2\n2026-02-01,A,3,3");
    read("Year,Quarter,Month,Day,unit,spend,sales\n2026,Qtr 1,March,2,A,1,1\n2026,Qtr 2,April,2,A,2,2")
        .gives("2026-03-02,A,1,1\n2026-04-02,A,2,2");
    read("year,period,unit,spend,sales\n2025,12,A,1,1\n2025,13,A,2,2\n2026,1,A,3,3")
        .gives("12,A,1,1\n13,A,2,2\n14,A,3,3");
    read("Month,Week,unit,spend,sales\nJan,1,A,1,1\nJan,2,A,1,1\nFeb,1,A,2,2")
        .refused("come back under each \"Month\"");
}

#[test]
fn the_finest_column_of_dates_is_the_period() {
    read("Month,Day,Date,unit,spend,sales\n2026-03,Mon,2026-03-02,A,1,1").gives("2026-03-02,A,1,1");
    read("Week,Date,unit,spend,sales\n10,2026-03-02,A,1,1").gives("2026-03-02,A,1,1");
    read("Date,Week,unit,spend,sales\n2026-04-01,2026-03-02,A,1,1\n2026-04-01,2026-03-09,A,2,2")
        .gives("2026-03-02,A,1,1\n2026-03-09,A,2,2");
}

#[test]
fn the_order_of_day_and_month_comes_from_the_whole_column() {
    assert_eq!(periods("date", &["01/02/2026", "13/02/2026"], ""), "2026-02-01 2026-02-13");
    assert_eq!(periods("date", &["01/02/2026", "01/13/2026"], ""), "2026-01-02 2026-01-13");
    assert_eq!(periods("date", &["01.02.2026", "02.02.2026"], ""), "2026-02-01 2026-02-02");
    assert_eq!(periods("date", &["01/11/2025", "01/12/2025", "01/01/2026"], ""), "2025-11-01 2025-12-01 2026-01-01");
    assert_eq!(periods("day", &["01/02/2026", "01/03/2026"], ""), "2026-01-02 2026-01-03");
    assert_eq!(periods("month", &["01/02/2026", "01/03/2026"], ""), "2026-02-01 2026-03-01");
    assert_eq!(periods("date", &["26-03-12", "26-03-13", "26-03-14"], ""), "2026-03-12 2026-03-13 2026-03-14");
}

#[test]
fn an_open_order_is_asked_for() {
    let cells = ["01/02/2026", "01/03/2026", "01/04/2026"];
    column("date", &cells, "").asks_for("date-order");
    assert_eq!(periods("date", &cells, "date-order=dmy"), "2026-02-01 2026-03-01 2026-04-01");
    assert_eq!(periods("date", &cells, "date-order=mdy"), "2026-01-02 2026-01-03 2026-01-04");
    column("date", &["13/01/2026", "01/14/2026"], "").refused("has the month first");
    column("date", &["13/01/2026"], "date-order=mdy").gives("2026-01-13,A,1,1").warns("stated order");
}

#[test]
fn what_is_no_period_is_refused_at_its_cell() {
    for cell in ["2026-02-30", "31/02/2026", "soon", "1.5", "7", "2026-03-0x"] {
        let outcome = column("date", &["2026-03-02", "2026-03-03", cell], "");
        let error = outcome.refused(cell);
        assert_eq!((error.row(), error.column()), (Some(4), Some("date")), "{error}");
    }
    column("date", &["2026-03-02", "2206-03-03"], "").refused("limit of 36525 days");
    column("period", &["1", "2", "2000000"], "").refused("limit of 1000000 periods");
    column("date", &["2026-03-02", "2026-03-03", "2026-03-04", "2026-03-05", "2062-03-06"], "").warns("mistyped");
}

#[test]
fn hours_add_up_to_their_day() {
    read_rows("2026-03-02 10:00,A,1,2\n2026-03-02 11:00,A,1,2", "").gives("2026-03-02,A,2,4");
    read_rows("2026-03-02 10:00,A,1,2\n2026-03-02 11:00,A,3,4", "").gives("2026-03-02,A,4,6").without_warning();
}

#[test]
fn a_range_cut_short_is_left_out() {
    let weeks =
        ["2026-03-04 - 2026-03-08", "2026-03-09 - 2026-03-15", "2026-03-16 - 2026-03-22", "2026-03-23 - 2026-03-24"];
    column("Week", &weeks, "").gives("2026-03-09,A,2,1\n2026-03-16,A,3,1").notes("5 days in place of 7");
    assert_eq!(column("Week", &weeks, "partial=keep").warns("was kept").rows().len(), 4);
    let months = ["2026-01-01 - 2026-01-31", "2026-02-01 - 2026-02-28"];
    assert_eq!(periods("Month", &months, ""), "2026-01-01 2026-02-01");
    read("Reporting starts,Reporting ends,Campaign name,Amount spent,Purchases\n2026-03-02,2026-03-08,A,1,1\n2026-03-09,2026-03-15,A,2,2\n2026-03-16,2026-03-17,A,3,3")
        .gives("2026-03-02,A,1,1\n2026-03-09,A,2,2");
}

fn march(days: impl IntoIterator<Item = u8>, flags: &str) -> Outcome {
    read_rows(&days.into_iter().map(|day| format!("2026-03-{day:02},A,0.1,2\n")).collect::<String>(), flags)
}

#[test]
fn every_leaves_out_partial_ends_and_says_so() {
    march(2..=15, "every=week").gives("2026-03-02,A,0.7,14\n2026-03-09,A,0.7,14");
    march(4..=17, "every=week").gives("2026-03-09,A,0.7,14").notes("partial weeks from 2026-03-02, 2026-03-16");
    march(4..=10, "every=week; partial=keep").gives("2026-03-02,A,0.5,10\n2026-03-09,A,0.2,4").warns("partial");
    march(1..=14, "every=week; week-start=sunday").gives("2026-03-01,A,0.7,14\n2026-03-08,A,0.7,14");
    march(1..=31, "every=month").gives("2026-03-01,A,3.1,62");
    march(2..=15, "every=month").asks_for("partial");
}

#[test]
fn every_knows_working_weeks_and_coarser_rows() {
    march((2..=6).chain(9..=13), "every=week").gives("2026-03-02,A,0.5,10\n2026-03-09,A,0.5,10");
    march([8, 15], "every=week").gives("2026-03-02,A,0.1,2\n2026-03-09,A,0.1,2");
    march([2, 9, 16, 23, 30], "every=month").gives("2026-03-01,A,0.5,10").warns("four weeks");
    march([2, 9, 16], "every=day").refused("cannot be split by day");
    read_rows("1,A,1,1", "every=week").refused("needs dates");
}

#[test]
fn numbers_that_look_like_dates_are_never_counted_as_periods() {
    column("period", &["20260227", "20260228", "20260231"], "").refused("\"20260231\" is not a period that exists");
    column("date", &["260302", "260303"], "").refused("YYYY-MM-DD");
    column("period", &["Week 46083", "Week 46084"], "").refused("could be a count or a date");
    assert_eq!(periods("period", &["1E+00", "1.2e1"], ""), "1 12");
}

#[test]
fn dates_that_may_mislead_get_a_warning() {
    column("date", &["2026-03-01T23:00:00.000Z", "2026-03-02T23:00:00.000Z"], "").warns("the day before");
    let weekly: String = [2, 9, 16, 23].map(|day| format!("2026-03-{day:02},TV,7,7\n")).concat();
    read_rows(&format!("2026-03-02,Search,1,1\n2026-03-03,Search,1,1\n{weekly}"), "")
        .warns("\"TV\" are weeks or months apart");
}

#[test]
fn a_fiscal_year_and_a_mistyped_year_get_a_warning() {
    let months = |years: [u16; 4]| {
        let rows =
            years.iter().zip(["Nov", "Dec", "Jan", "Feb"]).map(|(year, month)| format!("{year},{month},A,1,1\n"));
        read(format!("Year,Month,unit,spend,sales\n{}", rows.collect::<String>()))
    };
    months([2026; 4]).warns("fiscal year");
    months([2025, 2025, 2026, 2026]).without_warning();
    column("date", &["2026-01-05", "2026-01-12", "2062-01-12", "2026-01-19"], "").warns("\"2062-01-12\"");
}

#[test]
fn weekly_files_that_start_on_different_days_lose_no_week() {
    let (monday, sunday) = ("2026-01-05,A,1,1\n2026-01-12,A,2,2", "2026-01-04,B,3,3\n2026-01-11,B,4,4");
    let files = [("a.csv", &*format!("{HEADER}{monday}")), ("b.csv", &*format!("{HEADER}{sunday}"))];
    assert_eq!(read_files(&files, "every=week").warns("--week-start sunday").rows().len(), 4);
    read_files(&files, "every=week; week-start=sunday")
        .gives("2026-01-04,A,1,1\n2026-01-04,B,3,3\n2026-01-11,A,2,2\n2026-01-11,B,4,4");
}

#[test]
fn a_week_or_month_that_the_report_covers_only_in_part_is_left_out() {
    let weeks = "Week,Campaign,Cost,Revenue\n2026-05-04,A,1,1\n2026-05-11,A,2,2\n2026-05-18,A,3,3";
    for title in [
        "\"May 4, 2026 - May 22, 2026\"",
        "May 4, 2026 - May 22, 2026",
        "4. Mai 2026 – 22. Mai 2026",
        "Campaign report (2026-05-04 to 2026-05-22)",
        "\"Report Time: 5/4/2026,5/22/2026\"",
        "Date range,04/05/2026 - 22/05/2026",
        "\"Report Start: May 4, 2026\"\n\"Report End: May 22, 2026\"",
        "# 20260504-20260522",
        "# Start date: 20260504\n# End date: 20260522",
    ] {
        let outcome = read(format!("{title}\n{weeks}"));
        assert_eq!(outcome.rows(), ["2026-05-04,A,1,1", "2026-05-11,A,2,2"], "{title}");
        outcome.notes("5 days in place of 7");
    }
    let titled = |title: &str, flags| read_with(format!("\"{title}\"\n{weeks}"), flags);
    titled("May 6, 2026 - May 24, 2026", "").gives("2026-05-11,A,2,2\n2026-05-18,A,3,3");
    assert_eq!(titled("May 4, 2026 - May 22, 2026", "partial=keep").warns("was kept").rows().len(), 3);
    for whole in ["May 4, 2026 - May 24, 2026", "April 28, 2026 - May 18, 2026", "Jan 1, 2026 - Dec 31, 2026"] {
        assert_eq!(titled(whole, "").rows().len(), 3, "{whole}");
    }
    read("2026-01-01 - 2026-02-20\nMonth,unit,spend,sales\n2026-01,A,1,1\n2026-02,A,2,2").gives("2026-01-01,A,1,1");
    read("Week,unit,spend,sales,Reporting ends\n2026-05-04,A,1,1,2026-05-13\n2026-05-11,A,2,2,2026-05-13")
        .gives("2026-05-04,A,1,1");
    read("Week start,Week end,unit,spend,sales\n2026-05-04,2026-05-10,A,1,1\n2026-05-11,2026-05-13,A,2,2")
        .gives("2026-05-04,A,1,1");
}
