//! Channels that share one outcome.

use allocade::{Policy, Request, next_plan};
use allocade_tables::{Format, write_fill_in, write_history};

use crate::support::*;

const BOTH: &str = "channel=tv; channel=radio";

#[test]
fn channels_share_a_total_or_each_regions_outcome() {
    read_with("week,tv,radio,revenue,events\n1,0.1,0.2,50,na\n2,3,0,60,fair", BOTH)
        .writes("period,unit,spend,sales,radio,tv\n1,,0.3,50,0.2,0.1\n2,,3,60,0,3")
        .without_warning();
    read_with("week,geo,tv,radio,revenue\n1,N,1,2,50\n1,S,3,4,60", BOTH).gives("1,N,3,50,2,1\n1,S,7,60,4,3");
    read_with("m,week,tv,radio,revenue,note\nX,1,1,2,50,a\nY,1,3,4,60,b", &format!("{BOTH}; by=m"))
        .gives("X,1,,3,50,2,1\nY,1,,7,60,4,3");
    read_with("week,geo,tv,radio,revenue\n1,N,1,2,50", "spend=tv; spend=radio").gives("1,N,3,50");
    read_with("week,tv,radio,revenue\n1,1,2,50", "spend=tv; channel=radio").asks_for("channel");
}

#[test]
fn a_channels_cell_is_treated_as_any_spend() {
    let with = |cell: &str, flags: &str| {
        read_with(format!("week,tv,radio,sales\n1,5,{cell},50\n2,3,4,60"), &format!("{BOTH}; {flags}"))
    };
    with("", "").gives("1,,5,50,0,5\n2,,7,60,4,3").warns("blank spend");
    with("", "missing=skip").gives("2,,7,60,4,3");
    with("n/a", "").asks_for("missing");
    with("-2", "").asks_for("negative-spend");
    with("-2", "negative-spend=zero").gives("1,,5,50,0,5\n2,,7,60,4,3");
}

#[test]
fn channels_add_up_over_breakdowns_days_and_files() {
    read_with("week,geo,device,tv,radio,sales\n1,N,x,1,2,5\n1,N,y,2,1,5\n1,N,Total,3,3,10", BOTH).gives("1,N,6,10,3,3");
    let days: String = (2..=8).map(|day| format!("2026-03-0{day},{day},1,10\n")).collect();
    read_with(format!("date,tv,radio,sales\n{days}"), &format!("{BOTH}; every=week")).gives("2026-03-02,,42,70,7,35");
    read_files(&[("a", "week,TV,sales\n1,1,5"), ("b", "week,tv,radio,sales\n2,2,3,6")], BOTH)
        .writes("period,unit,spend,sales,TV,radio\n1,,1,5,1,0\n2,,5,6,2,3")
        .warns("counts as zero");
}

#[test]
fn each_channel_has_its_own_planned_amount() {
    let file = "week,tv,radio,sales,a,b,tv planned\n1,1,2,50,3,4,9";
    read_with(file, &format!("{BOTH}; planned=a; planned=b")).gives("1,,3,50,2,1,4,3");
    read_with(file, BOTH).gives("1,,3,50,2,1,,9");
    read_with(file, &format!("{BOTH}; planned=a")).refused("1 column for 2 channels");
}

/// Rows of `week,region,channel,spend,revenue`, in which each region's revenue stands beside both channels.
fn long(regions: &[(&str, u32)]) -> String {
    let rows = (1..=3).flat_map(|week| {
        regions.iter().map(move |(region, size)| {
            let total = size * 100 + week;
            format!("{week},{region},tv,{},{total}\n{week},{region},radio,{size},{total}\n", week + 10)
        })
    });
    format!("week,region,channel,spend,revenue\n{}", rows.collect::<String>())
}

#[test]
fn a_total_on_each_channels_row_counts_once() {
    let whole = "period,unit,spend,sales,radio,tv\n1,,16,501,5,11\n2,,17,502,5,12\n3,,18,503,5,13";
    let file = long(&[("N", 5)]);
    read(&file).writes(whole).notes("one total").without_warning();
    read(format!("{file}1,N,Total,16,501")).writes(whole);
    let regions = long(&[("N", 5), ("S", 7)]);
    for flags in ["", "unit=region", "unit=channel", "unit=region; unit=channel", "channel=channel"] {
        let outcome = read_with(&regions, flags);
        assert_eq!(outcome.without_warning().rows()[..2], ["1,N,16,501,5,11", "1,S,18,701,7,11"], "{flags}");
    }
    assert_eq!(read_with(&regions, "by=region").rows()[3], "S,1,,18,701,7,11");
    let slip = long(&[("N", 5), ("S", 7), ("E", 8), ("W", 9)]).replace("2,S,tv,12,702", "2,S,tv,12,720");
    read(slip).refused("repeat one total");
}

#[test]
fn sales_that_agree_by_chance_are_no_total() {
    read_rows("1,A,1,2\n1,B,3,2\n2,A,2,1\n2,B,1,1\n3,A,4,3\n3,B,1,3", "")
        .gives("1,A,1,2\n1,B,3,2\n2,A,2,1\n2,B,1,1\n3,A,4,3\n3,B,1,3");
}

#[test]
fn a_column_of_channels_names_adds_up_their_own_sales_on_request() {
    read_with("week,channel,spend,sales\n1,tv,1,20\n1,radio,2,30\n2,tv,3,40", "channel=channel")
        .gives("1,,3,50,2,1\n2,,3,40,0,3")
        .notes("added up over");
}

#[test]
fn a_total_in_each_channels_file_is_refused() {
    let files = [("tv", "week,spend,sales\n1,1,501\n2,2,502"), ("radio", "week,spend,sales\n1,3,501\n2,4,502")];
    read_files(&files, "").asks_for("channel");
}

#[test]
fn channels_read_back_and_a_fill_in_sheet_needs_no_flag() {
    for regions in [&[("N", 5)][..], &[("N", 5), ("S", 7)]] {
        let outcome = read(long(regions));
        let plan = next_plan(outcome.history(), &Request::new().policy(Policy::Hold)).unwrap();
        for format in [Format::Csv, Format::Json, Format::Xlsx] {
            assert_eq!(
                read_with(write_history(outcome.histories(), format).unwrap(), BOTH).history(),
                outcome.history()
            );
            let sheet = write_fill_in(None, &[(None, outcome.history(), &plan)], format).unwrap();
            assert_eq!([read(&sheet).history(), read_with(&sheet, BOTH).history()], [outcome.history(); 2]);
        }
        let sheet =
            String::from_utf8(write_fill_in(None, &[(None, outcome.history(), &plan)], Format::Csv).unwrap()).unwrap();
        assert!(read(sheet.replace(",\n", ",99\n")).rows().iter().any(|row| row.ends_with(",18,99,5,13,5,13")));
    }
}
