//! Spend in some files and sales in others.

use std::ops::RangeInclusive;

use crate::support::*;

/// A row for each of these days of March 2026, whose 2nd is a Monday.
fn daily(header: &str, days: RangeInclusive<u32>, rows: &[&str]) -> String {
    let rows = days.flat_map(|day| rows.iter().map(move |row| format!("2026-03-{day:02},{row}\n")));
    format!("{header}\n{}", rows.collect::<String>())
}

fn google(days: RangeInclusive<u32>) -> String {
    daily("Day,Campaign,Impr.,Cost,Conv. value", days, &["Brand,100,1,9", "Generic,300,2,8", "Total: Account,400,3,17"])
}

fn meta(days: RangeInclusive<u32>) -> String {
    daily("Day,Campaign name,Platform,Amount spent (EUR)", days, &["Brand,facebook,4", "Brand,instagram,6"])
}

const WEEKS: (&str, &str) =
    ("shop.csv", "Week,Net sales,Discounts\n2026-03-02,500,20\n2026-03-09,600,35\n2026-03-16,700,10");

#[test]
fn each_platform_is_a_channel_and_days_are_added_up_to_the_weeks_of_the_sales() {
    let joined = "period,unit,spend,sales,google,meta\n2026-03-02,,91,500,21,70\n2026-03-09,,91,600,21,70\n2026-03-16,,91,700,21,70";
    let (google, meta) = (google(2..=22), meta(2..=22));
    let mut files = [("Campaign report.csv", google.as_str()), ("Meta Ads 2026.csv", &meta), WEEKS];
    for _ in 0..files.len() {
        files.rotate_left(1);
        read_files(&files, "").writes(joined).without_warning().notes("joined the spend");
    }
    let outcome = read_files(&files, "exposure=google=Impr.");
    assert_eq!(outcome.rows()[0], "2026-03-02,,91,500,21,70,2800");
}

#[test]
fn daily_sales_are_added_up_to_the_weeks_or_months_of_the_spend() {
    let sales = daily("Date,Product,Revenue", 1..=31, &["Tea,4", "Coffee,6"]);
    let with = |spend: &str| read_files(&[("tv.csv", spend), ("shop.csv", &sales)], "");
    with("Week,Spend\n2026-03-01,1\n2026-03-08,2").gives("2026-03-01,,1,70,1\n2026-03-08,,2,70,2").notes("from Sunday");
    with("Week ending,Spend\n2026-03-01,1\n2026-03-08,2\n2026-03-15,3")
        .gives("2026-03-08,,2,70,2\n2026-03-15,,3,70,3")
        .warns("1 period (2026-03-01) that not all files cover");
    with("Month,Spend\n2026-02,1\n2026-03,2")
        .gives("2026-03-01,,2,310,2")
        .warns("(2026-02-01) with spend and no sales");
}

#[test]
fn both_by_day_can_be_added_up_further() {
    let files = [("google.csv", &*google(1..=16)), ("shop.csv", &daily("Date,Revenue", 2..=18, &["10"]))];
    read_files(&files, "every=week")
        .gives("2026-03-02,,21,70,21\n2026-03-09,,21,70,21")
        .warns("2 periods (2026-03-17, 2026-03-18) with sales");
}

#[test]
fn weeks_on_other_days_are_lined_up_or_refused() {
    let with = |spend: &str, flags| read_files(&[("tv.csv", spend), WEEKS], flags);
    let right = "2026-03-02,,1,500,1\n2026-03-09,,2,600,2\n2026-03-16,,3,700,3";
    with("Week ending,Spend\n2026-03-08,1\n2026-03-15,2\n2026-03-22,3", "").gives(right).without_warning();
    with("Week,Spend\n2026-03-01,1\n2026-03-08,2\n2026-03-15,3", "").gives(right).warns("another day");
    with("Week,Spend\n2026-03-05,1\n2026-03-12,2\n2026-03-19,3", "").asks_for("every");
    with("Month,Spend\n2026-02,1\n2026-03,2", "").asks_for("every");
    with("Week,Spend\n1,1\n2,2", "").refused("its periods are numbers");
    with("Week,Spend\n2025-03-03,1\n2025-03-10,2", "").refused("no whole period in common");
}

#[test]
fn a_download_that_ends_early_cuts_the_history_and_one_that_starts_late_counts_as_zero() {
    let with = |days, flags| read_files(&[("google.csv", &google(2..=22)), ("meta.csv", &meta(days)), WEEKS], flags);
    with(2..=20, "")
        .gives("2026-03-02,,91,500,21,70\n2026-03-09,,91,600,21,70")
        .warns("(2026-03-16) that not all files cover");
    assert_eq!(with(16..=22, "").warns("meta.csv does not cover 2 periods").rows()[0], "2026-03-02,,21,500,21,0");
    with(16..=22, "missing=skip").gives("2026-03-16,,91,700,21,70");
    with(16..=22, "missing=zero").without_warning();
}

#[test]
fn gaps_on_one_side_are_named() {
    let with = |spend: &str, sales: &str| read_files(&[("tv.csv", spend), ("shop.csv", sales)], "");
    with("week,spend\n1,1\n2,2\n3,3", "week,sales\n1,10\n2,\n3,30")
        .gives("1,,1,10,1\n3,,3,30,3")
        .warns("(2) with spend and no sales");
    with("week,spend\n1,1\n3,3", "week,sales\n1,10\n2,20\n3,30")
        .gives("1,,1,10,1\n2,,0,20,0\n3,,3,30,3")
        .warns("does not cover 1 period (2)");
    with("week,spend\n1,1\n2,n/a", "week,sales\n1,10\n2,20").asks_for("missing");
    let sales = daily("Date,Revenue", 2..=22, &["10"]).replace("2026-03-04,10\n", "");
    with("Week,Spend\n2026-03-02,1\n2026-03-09,2", &sales).warns("no row for 2026-03-04");
}

#[test]
fn a_blank_in_a_file_of_spend_is_treated_as_any_blank_spend() {
    let spend = ("a.csv", "week,channel,spend\n1,tv,1\n1,web,2\n2,tv,\n2,web,4");
    let with = |sales: &str, flags| read_files(&[spend, ("shop.csv", sales)], flags);
    with("week,sales\n1,10\n2,20", "").gives("1,,3,10,1,2\n2,,4,20,0,4").warns("blank spend");
    with("week,sales\n1,10\n2,20", "missing=skip").gives("1,,3,10,1,2");
    assert_eq!(with("week,sales\n1,\n2,", "").refused("no figures").file(), Some("shop.csv"));
}

#[test]
fn two_downloads_of_one_platform_count_once_where_they_overlap() {
    let right = "2026-03-02,,21,500,21\n2026-03-09,,21,600,21\n2026-03-16,,21,700,21";
    read_files(&[("a.csv", &google(2..=12)), ("b.csv", &google(9..=22)), WEEKS], "").gives(right).warns("counted once");
    let outcome = read_files(&[("a.csv", &meta(2..=12)), ("b.csv", &meta(9..=22)), WEEKS], "");
    assert_eq!(outcome.rows()[1], "2026-03-09,,70,600,70");
    let twice = daily("Day,Cost", 2..=22, &["3"]).replace("05,3", "05,4");
    read_files(&[("search.csv", &twice), ("copy.csv", &twice), WEEKS], "").warns("the same spend");
}

const REGIONS: (&str, &str) = (
    "shop.csv",
    "week,Product,Area,Revenue\n1,Tea,North,10\n1,Jam,North,5\n1,Tea,South,20\n2,Tea,North,30\n2,Tea,South,40",
);

#[test]
fn units_are_matched_by_their_names_and_spend_without_them_is_national() {
    let search =
        ("search.csv", "week,Campaign,Geo,Cost\n1,A,north,1\n1,B,north,2\n1,A,south,4\n2,A,north,5\n2,A,south,6");
    read_files(&[search, REGIONS], "")
        .gives("1,North,3,15\n1,South,4,20\n2,North,5,30\n2,South,6,40")
        .without_warning();
    let tv = ("tv.csv", "week,spend\n1,100\n2,200");
    let outcome = read_files(&[search, tv, REGIONS], "");
    assert_eq!(outcome.notes("tv.csv has no units").history().national(), ["tv"]);
    assert_eq!(outcome.history().nation().unwrap().channel_spend(1, 1), 200.0);
    read_files(&[tv, REGIONS], "").gives("1,,100,35,100\n2,,200,70,200");
    read_files(&[search, ("shop.csv", "week,sales\n1,50\n2,60")], "").gives("1,,7,50,7\n2,,11,60,11");
}

#[test]
fn units_on_one_side_are_named() {
    let with = |rows: &str| read_files(&[("tv.csv", &format!("week,Area,Cost\n{rows}")), REGIONS], "");
    with("1,North,1\n1,Sud,2\n2,North,3\n2,Sud,4").warns("spend of \"Sud\"").warns("no spend for \"South\"");
    with("1,N,1\n1,S,2").refused("the spend is for \"N\", \"S\", and the sales are for \"North\", \"South\"");
}

#[test]
fn channels_come_from_a_column_or_are_asked_for_with_a_command_for_all_files() {
    let sales = ("shop.csv", "week,promo,sales\n1,yes,500\n2,no,600");
    let right = "1,,30,500,20,10,1\n2,,40,600,0,40,0";
    read_files(&[("a.csv", "week,Vendor,Cost\n1,tv,10\n1,radio,20\n2,tv,40"), sales], "control=promo")
        .gives(right)
        .without_warning();
    let wide = [("a.csv", "week,tv,radio\n1,10,20\n2,40,0"), sales];
    read_files(&wide, "control=promo")
        .refused("run: allocade read a.csv shop.csv --control promo --channel tv --channel radio");
    read_files(&wide, "control=promo; channel=tv; channel=radio").gives(right).without_warning();
}

#[test]
fn portfolios_are_joined_apart() {
    let files =
        [("tv.csv", "m,week,spend\nX,1,1\nY,1,2\nY,2,3"), ("shop.csv", "m,week,sales\nX,1,10\nY,1,20\nX,2,30\nY,2,40")];
    read_files(&files, "by=m").gives("X,1,,1,10,1\nX,2,,0,30,0\nY,1,,2,20,2\nY,2,,3,40,3");
}

#[test]
fn a_download_that_lacks_its_cost_is_not_taken_for_the_shops_sales() {
    let lacking = daily("Day,Campaign,Clicks,Conv. value", 2..=8, &["Other,5,9"]);
    read_files(&[("google.csv", &google(2..=8)), ("bing.csv", &lacking)], "").asks_for("spend");
}

#[test]
fn a_period_that_one_file_covers_in_part_is_kept_on_request() {
    let with = |flags| read_files(&[("google.csv", &google(4..=20)), WEEKS], flags);
    with("").gives("2026-03-09,,21,600,21");
    let kept = with("partial=keep");
    kept.gives("2026-03-02,,15,500,15\n2026-03-09,,21,600,21\n2026-03-16,,15,700,15");
    assert_eq!(kept.histories().warnings, ["kept 2 periods (2026-03-02, 2026-03-16) that not all files cover in full"]);
    read_files(&[("google.csv", &google(9..=11)), WEEKS], "partial=keep").gives("2026-03-09,,9,600,9");
}

#[test]
fn a_wide_table_of_spend_gives_its_channels() {
    for plan in [
        "Channel,Week 1,Week 2,Total\nradio,20,0,20\ntv,10,40,50\nTotal,30,40,70",
        "Channel,Metric,1,2\nradio,Cost,20,0\nradio,Clicks,7,0\ntv,Cost,10,40\ntv,Clicks,9,8",
        ",Week 1,,Week 2,\nChannel,Cost,Clicks,Cost,Clicks\nradio,20,7,0,0\ntv,10,9,40,8",
        ",radio,,tv,\nWeek,Cost,Clicks,Cost,Clicks\n1,20,7,10,9\n2,0,0,40,8",
        "Week,Metric,radio,tv\n1,Cost,20,10\n1,Clicks,7,9\n2,Cost,0,40\n2,Clicks,0,8",
    ] {
        read_files(&[("media spend.csv", plan), ("shop.csv", "week,sales\n1,500\n2,600")], "")
            .writes("period,unit,spend,sales,radio,tv\n1,,30,500,20,10\n2,,40,600,0,40")
            .without_warning();
    }
}

#[test]
fn wide_tables_are_joined_by_the_units_in_their_headers() {
    let spend = [
        "Week,North ad spend,South ad spend,Total spend\n1,3,4,7\n2,5,6,11",
        "Week,North,South\n1,3,4\n2,5,6",
        "Area,Week 1,Week 2\nNorth,3,5\nSouth,4,6",
        "Week,Area,Cost\n1,North,3\n1,South,4\n2,North,5\n2,South,6",
    ];
    let sales = [
        REGIONS.1,
        "Week,Revenue North,Revenue South\n1,15,20\n2,30,40",
        "Week,North,South\n1,15,20\n2,30,40",
        "Area,Week 1,Week 2\nNorth,15,30\nSouth,20,40",
    ];
    for (spend, sales) in spend.into_iter().flat_map(|spend| sales.map(|sales| (spend, sales))) {
        read_files(&[("costs.csv", spend), ("revenue.csv", sales)], "")
            .gives("1,North,3,15\n1,South,4,20\n2,North,5,30\n2,South,6,40")
            .without_warning();
    }
}

#[test]
fn what_a_wide_table_does_not_say_is_not_assumed_in_silence() {
    let (grid, total) = ("Channel,Week 1,Week 2\ntv,10,40\nradio,20,0", ("shop.csv", "week,sales\n1,500\n2,600"));
    read_files(&[("a.csv", grid), total], "").warns("they were taken as spend");
    let with_heading = grid.replace("\ntv", "\nOffline,,\ntv");
    assert_eq!(read_files(&[("a.csv", &with_heading), total], "").history().channels(), ["radio", "tv"]);
    assert!(read_files(&[("impressions.csv", grid), total], "").0.is_err());
    assert!(read_files(&[("a.csv", grid), ("tv.csv", "week,spend\n1,1\n2,2")], "").0.is_err());
    read_files(&[("a.csv", "week,TV spend,Rival spend,Radio spend\n1,10,50,20\n2,40,60,5"), total], "")
        .refused("--channel \"TV spend\" --channel \"Radio spend\" --control \"Rival spend\"");
    let with = |sales: &str| read_files(&[("tv.csv", "week,spend\n1,1"), ("shop.csv", sales)], "");
    with("week,North sales,South sales\n1,10,20").gives("1,,1,30,1").warns("added up the sales of \"North\"");
    with("week,Gross sales,Net sales,Ebay sales\n1,30,20,5").gives("1,,1,20,1");
}

#[test]
fn the_names_of_two_sheets_say_which_holds_the_spend() {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, rows) in [("Revenue", [[1, 15, 20], [2, 30, 40]]), ("Spend", [[1, 3, 4], [2, 5, 6]])] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["Week", "North", "South"]).unwrap().write_row_matrix(1, 0, rows).unwrap();
    }
    read(book.save_to_buffer().unwrap())
        .gives("1,North,3,15\n1,South,4,20\n2,North,5,30\n2,South,6,40")
        .without_warning();
}
