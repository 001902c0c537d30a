//! Numbered weeks around New Year, and weeks that are dated by their end.

use crate::support::*;

/// One row for each `year-week`, with sales of 1.
fn numbered(weeks: &str, flags: &str) -> Outcome {
    let rows = (1..).zip(weeks.split(' ')).map(|(spend, week)| format!("{},A,{spend},1\n", week.replace('-', ",")));
    read_with(format!("Year,Week,unit,spend,sales\n{}", rows.collect::<String>()), flags)
}

/// Each period with the number of rows that went into it.
#[track_caller]
fn periods(outcome: &Outcome) -> String {
    Vec::from_iter(
        outcome
            .rows()
            .iter()
            .map(|row| format!("{}:{}", row.split(',').next().unwrap(), row.rsplit(',').next().unwrap())),
    )
    .join(" ")
}

#[test]
fn a_calendar_year_beside_an_iso_week() {
    for (weeks, expected) in [
        ("2026-52 2026-53 2027-53 2027-1", "2026-12-21:1 2026-12-28:2 2027-01-04:1"),
        ("2021-51 2021-52 2022-52 2022-1", "2021-12-20:1 2021-12-27:2 2022-01-03:1"),
        ("2024-51 2024-52 2024-1 2025-1 2025-2", "2024-12-16:1 2024-12-23:1 2024-12-30:2 2025-01-06:1"),
        ("2024-51 2024-52 2024-1 2025-2", "2024-12-16:1 2024-12-23:1 2024-12-30:1 2025-01-06:1"),
        ("2020-52 2020-53 2021-0 2021-1", "2020-12-21:1 2020-12-28:2 2021-01-04:1"),
    ] {
        assert_eq!(periods(numbered(weeks, "").without_warning()), expected);
    }
    assert_eq!(periods(&numbered("2022-1 2022-51 2022-52", "")), "2022-01-03:1 2022-12-19:1 2022-12-26:1");
    let whole_year = "2026-53 2027-53 2027-1 2027-52 2028-1";
    numbered(whole_year, "").asks_for("week-numbers");
    assert!(periods(&numbered(whole_year, "week-numbers=iso")).starts_with("2026-12-28:2"));
}

#[test]
fn other_numberings_are_never_merged_in_silence() {
    for weeks in ["2022-52 2022-53 2023-1", "2025-51 2025-52 2026-0 2026-1", "2028-53 2028-54 2029-1"] {
        numbered(weeks, "").asks_for("week-numbers");
    }
    for cells in [["2022-W52", "2022-W53", "2023-W01"], ["202252", "202253", "202301"]] {
        read(format!("week,unit,spend,sales\n{}", cells.map(|cell| format!("{cell},A,1,2\n")).concat()))
            .asks_for("week-numbers");
    }
    read_with("week,unit,spend,sales\n52,A,1,2\n53,A,1,2\n1,A,1,2", "year=2022").asks_for("week-numbers");
    numbered("2022-52 2022-53", "").warns("no ISO week 53");
}

#[test]
fn the_user_says_how_weeks_are_numbered() {
    for (weeks, how, expected) in [
        ("2022-52 2022-53 2023-1", "sunday", "2022-12-18:1 2022-12-25:1 2023-01-01:1"),
        ("2025-52 2025-53 2026-1 2026-2", "sunday", "2025-12-21:1 2025-12-28:2 2026-01-04:1"),
        ("2025-51 2025-52 2026-0 2026-1", "monday", "2025-12-22:1 2025-12-29:2 2026-01-05:1"),
        ("2022-52 2022-53 2023-1", "count", "52:1 53:1 54:1"),
    ] {
        assert_eq!(periods(&numbered(weeks, &format!("week-numbers={how}"))), expected);
    }
}

#[test]
fn weeks_dated_by_their_end_meet_those_dated_by_their_start() {
    let pair = |header: &str, first: u8, flags: &str| {
        let other = format!("{header},unit,spend,sales\n2026-01-{first:02},B,1,5\n2026-01-{:02},B,2,6", first + 7);
        read_files(&[("a", "Week ending,unit,spend,sales\n2026-01-11,A,1,2\n2026-01-18,A,2,3"), ("b", &other)], flags)
    };
    let weeks = |first: u8| {
        format!("2026-01-{first:02},A,1,2\n2026-01-{first:02},B,1,5\n2026-01-{0},A,2,3\n2026-01-{0},B,2,6", first + 7)
    };
    pair("Week", 5, "").gives(&weeks(5)).without_warning();
    pair("Week starting", 4, "").gives(&weeks(4)).warns("a day earlier");
    pair("Week", 11, "").gives(&weeks(11)).without_warning();
    pair("W/E", 11, "").gives(&weeks(11)).without_warning();
    let in_cells = ("a", "Week,unit,spend,sales\nw/e 11 Jan 2026,A,1,2\nw/e 18 Jan 2026,A,2,3");
    read_files(&[in_cells, ("b", "Week,unit,spend,sales\n2026-01-05,B,1,5\n2026-01-12,B,2,6")], "").gives(&weeks(5));
    pair("Week", 18, "").warns("Week starting");
    pair("Week", 7, "").asks_for("every");
    pair("Week", 7, "every=week; week-start=sunday").gives(&weeks(4));
}
