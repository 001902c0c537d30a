//! Future, tests, links and limits files.

use allocade::{Future, LiftTest, Link, Period, UnitLimits};
use allocade_tables::{Error, SideFile, read_future, read_limits, read_links, read_tests};

use crate::support::*;

const FLAGS: &str = "control=promo; control=temp; control=event";
const HISTORY: &str = "week,campaign,spend,sales,promo,temp,event\n2026-01-19,Brand,1,2,1,5,\n2026-01-19,Video,1,3,0,5,\n\
    2026-01-26,Brand,1,2,0,7,Fair\n2026-01-26,Video,1,3,0,7,Sale";

fn day(month: i8, day: i8) -> Period {
    Period::Date(jiff::civil::date(2026, month, day))
}

fn future(file: &str) -> Result<SideFile<Future>, Error> {
    read_future(&source(file), &options(FLAGS), read_with(HISTORY, FLAGS).histories())
}

#[track_caller]
fn assert_refused<T>(result: Result<T, Error>, message: &str) {
    let error = result.err().map(|error| error.to_string()).unwrap_or_default();
    assert!(error.contains(message), "{message:?} is not in {error:?}");
}

#[test]
fn a_future_file_however_saved() {
    let mut expected = Future::new();
    for (control, value) in [("promo", 1.0), ("temp", 1.5), ("event: Fair", 1.0), ("event: Sale", 0.0)] {
        expected.set(day(2, 3), Some("Brand"), control, value);
    }
    for file in [
        "period,unit,promo,temp,event\n2026-02-03,Brand,1,1.5,Fair",
        "Next weeks\n\nDatum;Kampagne;Promo;Temp;Event\n03/02/2026;Brand;ja;1,5;fair\n\nNote: agreed in January",
        "Date\tCampaign\tpromo\ttemp\tevent\n02/03/2026\tBrand\tTRUE\t1.5\tFair",
        "date,unit,promo,temp,event\nFeb 3,Brand,x,1.5,Fair",
        r#"[{"period":"2026-02-03","unit":"Brand","promo":true,"temp":1.5,"event":"Fair"}]"#,
    ] {
        let read = future(file).unwrap();
        assert_eq!(read.of(None), expected, "{file}");
        assert!(read.remarks().iter().all(|remark| remark.level == allocade::Level::Note), "{:?}", read.remarks());
    }
}

#[test]
fn a_future_file_that_does_not_fit_the_history_says_why() {
    for (file, message) in [
        ("period,unit,promo\n2026-02-02,Brnad,1", "row 2: the history has no unit \"Brnad\". Did you mean \"Brand\"?"),
        ("period,promotion\n2026-02-02,1", "no column for any control of the history (\"event\", \"promo\", \"temp\")"),
        ("unit,promo\nBrand,1", "no column \"period\""),
        ("period,promo\n3,1", "another kind of period"),
        ("period,promo\nsoon,1", "\"soon\" is not a date"),
        ("period,promo\n2026-02-02,20", "which in the history is on or off"),
        ("period,temp\n2026-02-02,warm", "which in the history is a number"),
        ("period,promo\n2026-02-02,1\n2026-02-02,0", "also in row 2"),
    ] {
        assert_refused(future(file), message);
    }
    assert_refused(read_future(&source("period,promo\n1,1"), &options(""), read(HISTORY).histories()), "--control");
    let remarks = future("period,event,weather\n2026-02-02,Fiar,wet").unwrap();
    let codes = Vec::from_iter(remarks.remarks().iter().map(|remark| remark.code));
    assert_eq!(codes, ["columns_used", "unknown_control", "unknown_event"]);
}

#[test]
fn days_that_a_future_file_leaves_out_have_no_event() {
    let flags = format!("{FLAGS}; every=week");
    let read =
        read_future(&source("date,promo\n2026-02-08,1"), &options(&flags), read_with(HISTORY, &flags).histories());
    let mut expected = Future::new();
    expected.set(day(2, 8), None, "promo", 1.0);
    (2..8).for_each(|date| expected.set(day(2, date), None, "promo", 0.0));
    assert_eq!(read.unwrap().of(None), expected);
}

const REGIONS: &str = "week,region,tv,radio,sales\n2026-01-05,N,1,2,5\n2026-01-05,S,1,2,6\n2026-01-12,N,1,2,5";
const BOTH: &str = "channel=tv; channel=radio";

#[test]
fn tests_of_units_channels_and_cells() {
    let tests = |file: &str, history: &Outcome| {
        read_tests(&source(file), &options(""), history.histories()).map(|t| t.of(None))
    };
    let (regions, campaigns) = (read_with(REGIONS, BOTH), read(HISTORY));
    let test = || LiftTest::new(day(1, 5), day(1, 12), 10.0, 8.0, 12.5);
    let rows = "N,tv,2026-01-05,2026-01-12,10,8,12.5,3\n,Radio,2026-01-05,2026-01-12,10,8,12.5,\nS,,2026-01-05,2026-01-12,10,8,12.5,";
    let expected = [test().unit("N").channel("tv").spend(3.0), test().channel("radio"), test().unit("S")];
    for header in
        ["unit,channel,start,end,lift,lift_low,lift_high,spend", "Region,Channel,From,To,Lift,Lower,Upper,Cost"]
    {
        assert_eq!(tests(&format!("{header}\n{rows}\n{rows}"), &regions).unwrap(), expected, "{header}");
    }
    let header = "channel;start;end;lift;lift_low;lift_high";
    assert_eq!(
        tests(&format!("{header}\ntv;05/01/2026;12/01/2026;10;8;12,5"), &regions).unwrap(),
        [test().channel("tv")]
    );
    assert_eq!(
        tests(&format!("{header}\nBrand;2026-01-05;2026-01-12;10;8;12,5"), &campaigns).unwrap(),
        [test().unit("Brand")]
    );
    for (row, message) in [
        (";2026-01-05;2026-01-12;10;8;12", "no unit and no channel"),
        ("print;2026-01-05;2026-01-12;10;8;12", "no channel \"print\""),
        ("tv;2026-01-12;2026-01-05;10;8;12", "before its start"),
        ("tv;2026-01-05;;10;8;12", "column \"end\": a blank is not a date"),
        ("tv;2026-01-05;2026-01-12;10;;12", "no lift_low"),
        ("tv;2026-01-05;2026-01-12;10;11;12", "no interval around"),
        ("tv;2026-01-05;2026-01-12;10%;8%;12%", "percentage"),
    ] {
        assert_refused(tests(&format!("{header}\n{row}"), &regions), message);
    }
    assert_refused(tests("unit,start,lift\nN,1,2", &regions), "no column \"end\", \"lift_low\", \"lift_high\"");
}

#[test]
fn links_hold_for_their_portfolio_or_for_all_that_have_both_units() {
    let history = read_with("m,period,unit,spend,sales\nX,1,A,1,2\nX,1,B,1,3\nY,1,A,1,2\nY,1,C,1,3", "by=m");
    let links = |file: &str| read_links(&source(file), &options("by=m"), history.histories());
    let read = links("m,from,to\n,A,B\nX,A,B\nY,C,A").unwrap();
    assert_eq!([read.of(Some("X")), read.of(Some("Y"))], [[Link::new("A", "B")], [Link::new("C", "A")]]);
    assert_eq!(links("Von;Nach\nA;B").unwrap().of(Some("X")), [Link::new("A", "B")]);
    for (file, message) in [
        ("from,to\nA,D", "no unit \"D\""),
        ("from,to\nA,A", "itself"),
        ("from,to\nA,", "nowhere"),
        ("from,to\n,A", "no first unit"),
        ("m,from,to\nZ,A,B", "no portfolio \"Z\""),
        ("a,b\nA,B", "no column \"from\""),
    ] {
        assert_refused(links(file), message);
    }
}

#[test]
fn limits_of_units_channels_cells_and_prices() {
    let limits = |file: &str, history: &Outcome| {
        read_limits(&source(file), &options("")).unwrap().limits(None, history.history()).0
    };
    let regions = read_with(REGIONS, BOTH);
    let expected = [
        UnitLimits::new("N").max(9.0),
        UnitLimits::new("").channel("tv").max(5.0),
        UnitLimits::new("N").channel("tv").max(2.0),
    ];
    for header in ["unit,channel,max", "Region,Channel,Max"] {
        assert_eq!(limits(&format!("{header}\nN,,9\n,tv,5\nN,TV,2"), &regions), expected);
    }
    for header in ["channel", "unit"] {
        assert_eq!(limits(&format!("{header},max\ntv,5"), &regions), expected[1..2]);
    }
    // Where the history has no channels, that header means what it always did.
    for file in ["channel,max\nBrand,5", "unit,channel,max\nBrand,Search,5\nBrand,Social,5"] {
        assert_eq!(limits(file, &read(HISTORY)), [UnitLimits::new("Brand").max(5.0)]);
    }
    let priced = limits("unit,Unit cost,Min price,price_max\nN,$2,3,4.5", &regions);
    assert_eq!(priced, [UnitLimits::new("N").unit_cost(2.0).prices(3.0, 4.5)]);
    assert_refused(read_limits(&source("unit,price_min,price_max\nN,5,3"), &options("")), "above its price_max");
    assert_refused(read_limits(&source("unit,unit_cost\nN,40%"), &options("")), "percentage");
}
