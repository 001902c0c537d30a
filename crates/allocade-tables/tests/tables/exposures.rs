//! Channels that act through an exposure, and national ones.

use allocade::{Future, Period, Policy, Request, next_plan};
use allocade_tables::{Format, PlanTable, read_future, read_plans, write_fill_in, write_history};

use crate::support::*;

const FLAGS: &str = "channel=tv; channel=search; exposure=tv=grps; national=tv";

/// Two weeks of days in two regions, of which the south lacks a Wednesday.
fn days() -> String {
    let row = |day: u32, region: &str| {
        format!("2026-03-{day:02},{region},100,4,{},{}\n", region.len(), 900 * region.len() as u32 + day)
    };
    let rows = (2..=15).flat_map(|day| [row(day, "N"), if day == 4 { String::new() } else { row(day, "South") }]);
    format!("date,region,tv,grps,search,sales\n{}", rows.collect::<String>())
}

#[test]
fn a_national_amount_counts_once_in_a_week_even_if_a_region_lacks_a_day() {
    let outcome = read_with(days(), &format!("{FLAGS}; every=week"));
    let history = outcome.without_warning().history();
    assert_eq!(
        (history.national(), history.exposures()),
        (&["tv".to_owned()][..], &[("tv".into(), "grps".into())][..])
    );
    let nation = history.nation().unwrap();
    assert_eq!([nation.channel_spend(0, 1), nation.exposure(0, 0)], [700.0, 28.0]);
    let spent: f64 = history.units().iter().map(|unit| unit.observations()[0].spend).sum();
    assert!((spent - (700.0 + 7.0 + 30.0)).abs() < 1e-9, "{spent}");
}

#[test]
fn both_read_back_and_a_sheet_to_fill_in_marks_what_is_national() {
    let outcome = read_with(days(), FLAGS);
    let history = outcome.history();
    let plan = next_plan(history, &Request::new().policy(Policy::Hold)).unwrap();
    for format in [Format::Csv, Format::Json, Format::Xlsx] {
        assert_eq!(
            read_with(write_history(outcome.histories(), format).unwrap(), FLAGS).without_warning().history(),
            history
        );
        let sheet = write_fill_in(None, &[(None, history, &plan)], format).unwrap();
        assert_eq!(read_with(&sheet, FLAGS).history(), history);
        assert_eq!(read(&sheet).history().national(), ["tv"]);
    }
    let sheet = String::from_utf8(write_fill_in(None, &[(None, history, &plan)], Format::Csv).unwrap()).unwrap();
    let filled = read_with(sheet.replace(",\n", ",950\n"), FLAGS);
    let nation = filled.warns("\"grps\" is missing in 1 row").history().nation().unwrap();
    assert_eq!((nation.channel_spend(14, 1), nation.planned(14, 1), nation.exposure(14, 0)), (100.0, Some(100.0), 4.0));
}

#[test]
fn recorded_plans_leave_a_channel_national_and_its_exposure_in_place() {
    let outcome = read_with(days(), FLAGS);
    let plans =
        read_plans(&source("period,unit,channel,planned\n2026-03-15,,tv,90"), &options(""), outcome.histories());
    let mut history = outcome.history().clone();
    assert_eq!(PlanTable::set_planned(&plans.unwrap().of(None), &mut history).unwrap(), []);
    let nation = history.nation().unwrap();
    assert_eq!((nation.channel_spend(13, 1), nation.planned(13, 1), nation.exposure(13, 0)), (100.0, Some(90.0), 4.0));
}

#[test]
fn a_national_channel_is_pointed_out_and_must_be_the_same_for_all() {
    read_with(days(), "channel=tv; channel=search").warns("give --national tv");
    read_with(days().replace("03,South,100", "03,South,90"), FLAGS).asks_for("national");
    read_with(days(), "channel=tv; channel=search; national=radio").refused("The channels are \"tv\", \"search\"");
    read_rows("1,A,1,2", "national=tv").asks_for("national");
    let rows = (1..=4).flat_map(|week| {
        [("N", 5), ("S", 7)].map(|(region, own)| {
            format!("{week},{region},tv,1{week},{own}0{week}\n{week},{region},search,{own},{own}0{week}\n")
        })
    });
    let long = format!("week,region,channel,spend,sales\n{}", rows.collect::<String>());
    read(&long).warns("give --national tv");
    assert_eq!(read_with(&long, "national=TV").without_warning().history().nation().unwrap().channel_spend(0, 1), 11.0);
}

#[test]
fn a_national_amount_on_each_row_of_a_breakdown_counts_once() {
    let file = "week,region,device,tv,search,sales\n1,N,x,50,1,5\n1,N,y,50,2,6\n1,S,x,50,3,7";
    let outcome = read_with(file, "channel=tv; channel=search; national=tv");
    assert_eq!(outcome.history().nation().unwrap().channel_spend(0, 1), 50.0);
}

#[test]
fn a_missing_exposure_is_estimated_at_the_latest_price_and_a_wrong_one_refused() {
    let with =
        |rows: &str, flags: &str| read_with(format!("week,tv,grps,sales\n{rows}"), &format!("channel=tv; {flags}"));
    with("1,10,,50\n2,10,5,50\n3,0,,50\n4,20,2,50\n5,30,n/a,50", "exposure=tv=grps")
        .gives("1,,10,50,10,5\n2,,10,50,10,5\n3,,0,50,0,0\n4,,20,50,20,2\n5,,30,50,30,3")
        .warns("missing in 2 rows (rows 2, 6)");
    with("1,10,,50", "exposure=tv=grps").asks_for("exposure");
    with("1,10,-1,50", "exposure=tv=grps").refused("cannot be an exposure");
    with("1,10,1,50", "exposure=tv=grp").asks_for("exposure");
    with("1,10,1,50", "exposure=radio=grps").asks_for("exposure");
    assert_eq!(allocade_tables::ReadOptions::new().set("exposure", "grps").unwrap_err().flag(), Some("exposure"));
}

#[test]
fn channels_in_rows_share_a_column_of_exposures() {
    let file =
        "week,channel,spend,views,sales\n1,tv,1,10,500\n1,web,2,30,500\n1,mail,4,,500\n2,tv,3,20,600\n2,web,2,40,600";
    let exposures = "exposure=tv=views; exposure=web=views";
    let outcome = read_with(file, &format!("channel=channel; {exposures}"));
    outcome
        .writes("period,unit,spend,sales,mail,tv,web,tv_views,web_views\n1,,7,500,4,1,2,10,30\n2,,5,600,0,3,2,20,40");
    let written = write_history(outcome.histories(), Format::Csv).unwrap();
    assert_eq!(
        read_with(written, &format!("channel=mail; channel=tv; channel=web; {exposures}")).history(),
        outcome.history()
    );
}

#[test]
fn the_future_gives_an_exposures_price() {
    let flags = "channel=tv; exposure=tv=TV GRPs";
    let history = read_with("week,tv,TV GRPs,sales\n1,10,5,50\n2,10,5,50", flags);
    let future = |file: &str| read_future(&source(file), &options(flags), history.histories());
    let mut expected = Future::new();
    expected.set_exposure_price(Period::Number(3), None, "tv", 4.5);
    let read = future("week,TV GRPs_price\n3,4.5\n4,").unwrap();
    assert_eq!(read.of(None), expected);
    assert!(read.remarks().iter().all(|remark| remark.level == allocade::Level::Note));
    assert!(future("week,TV GRPs_price\n3,0").unwrap_err().cause().contains("above 0"));
    assert!(future("week,TV GRPs\n3,4").unwrap_err().cause().contains("TV GRPs_price"));
}
