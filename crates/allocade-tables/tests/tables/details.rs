//! Planned amounts, controls, prices and statuses.

use allocade::{Control, Level, Policy, Request, next_plan};
use allocade_tables::{Format, write_fill_in, write_history};

use crate::support::*;

#[test]
fn planned_needs_no_flag_and_a_budget_does() {
    read("period,unit,spend,sales,Planned\n1,A,9,20,\n2,A,8,21,10")
        .writes("period,unit,spend,sales,planned\n1,A,9,20,\n2,A,8,21,10");
    read("period,unit,spend,sales,planned\n1,A,9,20,yes").gives("1,A,9,20");
    let export = "Day,Campaign,Budget,Cost,Revenue\n1,A,10,9,20";
    read(export).gives("1,A,9,20");
    read_with(export, "planned=budget").gives("1,A,9,20,10").notes("planned amounts from \"Budget\"");
    read_with(export, "planned=plan").asks_for("planned");
    read_with("period,unit,planned,sales\n1,A,9,20", "spend=planned").gives("1,A,9,20");
    assert_eq!(read("period,unit,spend,sales,planned\n1,A,9,20,-3").refused("cannot be a planned").row(), Some(2));
}

#[test]
fn planned_amounts_of_a_breakdown_add_up_unless_each_row_shows_the_whole() {
    let split = |first: &str, second: &str| {
        read(format!("period,unit,device,spend,sales,planned\n1,A,x,40,1,{first}\n1,A,y,50,2,{second}"))
    };
    split("45", "55").gives("1,A,90,3,100");
    split("50", "50").gives("1,A,90,3,100");
    split("100", "100").gives("1,A,90,3,100").notes("counted once");
    split("100", "").gives("1,A,90,3,100");
    split("42", "").gives("1,A,90,3");
}

#[test]
fn planned_amounts_that_are_something_else_get_a_warning() {
    read("period,unit,spend,sales,planned\n1,A,70,1,10\n2,A,69,1,11").warns("if they are for a day");
    let rows: String = (1..=8).map(|period| format!("{period},A,{period},1,9\n")).collect();
    read_with(format!("period,unit,spend,sales,Budget\n{rows}"), "planned=budget").warns("today's budget");
    read(format!("period,unit,spend,sales,planned\n{rows}")).without_warning();
}

#[test]
fn controls_are_numbers_switches_or_events() {
    let file = "period;unit;spend;sales;Temp;Promo;Event;Flag\n1;A;1;2;-1,5;Ja;na;1\n2;A;1;2;;;Easter;0\n3;A;1;2;n/a;nein;easter;\n4;A;1;2;1;x;Fair;0\n5;A;1;2;0;FALSE;0;0";
    let outcome = read_with(file, "control=temp; control=promo; control=event; control=flag");
    outcome.without_warning().writes(
        "period,unit,spend,sales,Event: Easter,Event: Fair,Flag,Promo,Temp\n\
         1,A,1,2,0,0,1,1,-1.5\n2,A,1,2,1,0,0,0,\n3,A,1,2,1,0,0,0,\n4,A,1,2,0,1,0,1,1\n5,A,1,2,0,0,0,0,0",
    );
    assert_eq!(
        outcome.history().controls()[2..],
        [Control::switch("Flag"), Control::switch("Promo"), Control::number("Temp")]
    );
}

#[test]
fn a_control_that_cannot_serve_says_why() {
    let control = |cells: [&str; 2]| {
        read_with(format!("period,unit,spend,sales,c\n1,A,1,2,{}\n2,A,1,2,{}", cells[0], cells[1]), "control=c")
    };
    control(["12.5", "l3"]).refused("the number \"12.5\" in row 2, and the text \"l3\" in row 3");
    assert_eq!(control(["1", "#REF!"]).refused("spreadsheet error").column(), Some("c"));
    control(["", "na"]).warns("\"c\" has no values");
    read_rows("1,A,1,2", "control=promo").asks_for("control");
    let names: String = (0..201).map(|period| format!("{period},A,1,2,e{period}\n")).collect();
    read_with(format!("period,unit,spend,sales,c\n{names}"), "control=c").refused("200 different events");
}

#[test]
fn each_portfolio_has_the_controls_that_it_would_have_alone() {
    let outcome =
        read_with("m,period,unit,spend,sales,c,e\nX,1,A,1,2,1,fair\nY,1,A,1,2,5,", "by=m; control=c; control=e");
    let controls = |index: usize| outcome.histories().portfolios[index].history.controls();
    assert_eq!(controls(0), [Control::switch("c"), Control::event("e", "fair")]);
    assert_eq!(controls(1), [Control::number("c")]);
}

const FLAGS: &str = "control=temp; control=promo; control=event; price=price";

/// Two weeks by day and device.
fn days() -> String {
    let row = |day: u8, device: &str| {
        let (price, sold, planned) = if day == 2 { (4, 6, "") } else { (8, 1, "6") };
        let promo = if day <= 3 && device == "x" { "yes" } else { "" };
        let event = if day == 15 { "fair" } else { "" };
        format!("2026-03-{day:02},A,{device},5,{sold},{planned},{price},{day},{promo},{event}\n")
    };
    let rows: String = (2..=15).flat_map(|day| [row(day, "x"), row(day, "y")]).collect();
    format!("date,unit,device,spend,sales,planned,price,temp,promo,event\n{rows}")
}

#[test]
fn every_adds_amounts_averages_numbers_shares_events_and_weighs_prices() {
    read_with(days(), &format!("{FLAGS}; every=week")).writes(&format!(
        "period,unit,spend,sales,planned,price,event: fair,promo: yes,temp\n\
         2026-03-02,A,70,24,,6,0,{},5\n2026-03-09,A,70,14,84,8,{},0,12",
        2.0 / 7.0,
        1.0 / 7.0
    ));
}

#[test]
fn what_is_written_reads_back_with_the_same_flags() {
    for every in ["", "every=week"] {
        let outcome = read_with(days(), &format!("{FLAGS}; {every}"));
        let plan = next_plan(outcome.history(), &Request::new().policy(Policy::Hold)).unwrap();
        for format in [Format::Csv, Format::Json, Format::Xlsx] {
            let sheet = write_fill_in(None, &[(None, outcome.history(), &plan)], format);
            for file in [write_history(outcome.histories(), format), sheet] {
                assert_eq!(read_with(file.unwrap(), FLAGS).history(), outcome.history(), "{format:?} {every}");
            }
        }
    }
}

#[test]
fn events_that_are_only_a_sign_read_back() {
    let outcome = read_with("period,unit,spend,sales,c\n1,A,1,2,★\n2,A,1,2,fair", "control=c");
    let again = read_with(write_history(outcome.histories(), Format::Csv).unwrap(), "control=c");
    assert_eq!((again.history(), again.history().controls().len()), (outcome.history(), 2));
}

#[test]
fn several_files_may_differ_in_their_details() {
    let files = [
        ("a", "period,unit,spend,sales\n1,A,1,2\n2,A,3,4"),
        ("b", "period,unit,spend,sales,planned,Promo\n2,A,3,4,5,1\n3,A,5,6,7,0"),
        ("c", "period,unit,spend,sales,PROMO\n4,A,7,8,1"),
    ];
    read_files(&files, "control=promo")
        .gives("1,A,1,2,,0\n2,A,3,4,5,1\n3,A,5,6,7,0\n4,A,7,8,,1")
        .warns("a: there is no column \"promo\"");
    let restated = [files[1], ("d", "period,unit,spend,sales,planned\n3,A,5,6,9")];
    read_files(&restated, "").asks_for("overlap");
    read_files(&restated, "overlap=last").gives("2,A,3,4,5\n3,A,5,6,9");
    read_files(&restated, "overlap=add").gives("2,A,3,4,5\n3,A,10,12,16");
}

#[test]
fn a_control_holds_for_all_units_of_a_wide_table() {
    let file = "Week,Promo,N spend,N sales,S spend,S sales\n1,yes,1,2,3,4";
    read_with(file, "control=promo").gives("1,N,1,2,1\n1,S,3,4,1");
    read_with(file, "price=promo").refused("one row for each period and unit");
}

#[test]
fn a_price_of_zero_is_unknown_only_where_nothing_was_sold() {
    read_with("period,unit,spend,sales,p\n1,A,1,0,0\n2,A,1,3,$2.50", "price=p").gives("1,A,1,0,\n2,A,1,3,2.5");
    read_with("period,unit,spend,sales,p\n1,A,1,3,0", "price=p").refused("cannot be a price");
}

#[test]
fn a_unit_has_ended_if_all_its_latest_rows_say_so() {
    let ended = |header: &str, rows: &str| {
        let outcome = read(format!("Day,Campaign,Ad group,{header},Cost,Revenue\n2,Live,a,Enabled,5,6\n{rows}"));
        outcome.history().unit("A").unwrap().ended().map(str::to_owned)
    };
    for (header, status) in [
        ("Campaign status", "Removed"),
        ("campaign.status", "REMOVED"),
        ("Campaign delivery", "archived"),
        ("Kampagnenstatus", "Entfernt"),
        ("State", "Deleted"),
    ] {
        assert_eq!(ended(header, &format!("1,A,a,Enabled,1,2\n2,A,a,{status},0,0")).as_deref(), Some(status));
    }
    assert_eq!(ended("Status", "1,A,a,Removed,1,2\n2,A,a,Enabled,1,2"), None);
    assert_eq!(ended("Status", "2,A,a,Paused,0,0"), None);
    assert_eq!(ended("Ad group status", "2,A,a,Removed,0,0\n2,A,b,Enabled,1,2"), None);
    assert_eq!(ended("Order status", "2,A,a,Completed,1,2"), None);
    let all = read("period,unit,status,spend,sales\n1,A,Closed,1,2\n1,B,Closed,3,4");
    assert_eq!(all.warns("not heeded").history().unit("A").unwrap().ended(), None);
}

#[test]
fn a_fill_in_sheet_keeps_planned_amounts_and_that_a_unit_has_ended() {
    let outcome = read("period,unit,status,spend,sales,planned\n1,A,Removed,1,2,1\n1,B,Enabled,3,4,3");
    let plan = next_plan(outcome.history(), &Request::new().policy(Policy::Equal)).unwrap();
    let sheet =
        String::from_utf8(write_fill_in(None, &[(None, outcome.history(), &plan)], Format::Csv).unwrap()).unwrap();
    let filled = read(sheet.replace(",\n", ",7\n"));
    assert_eq!(
        filled.gives("1,A,1,2,1\n1,B,3,4,3\n2,A,0,7,0\n2,B,4,7,4").history().units()[0].ended(),
        Some("Removed")
    );
}

#[test]
fn remarks_have_codes_and_units() {
    let outcome = read_rows("1,North,1,2\n1,north,3,\n1,South,5,6", "");
    let remarks = outcome.histories().remarks.iter().map(|remark| (remark.level, remark.code, remark.units.join(" ")));
    assert_eq!(
        Vec::from_iter(remarks),
        [
            (Level::Note, "columns_used", String::new()),
            (Level::Warning, "blank_amounts_as_zero", "north".into()),
            (Level::Warning, "names_look_alike", "North north".into())
        ]
    );
}
