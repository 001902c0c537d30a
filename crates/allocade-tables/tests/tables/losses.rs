//! Nothing vanishes or doubles in silence.

use crate::support::*;

const WEEKS: &str = "2026-03-02,A,100,410\n2026-03-09,A,130,390\n2026-03-16,A,90,350\n2026-03-23,A,120,480";

#[test]
fn a_total_under_a_date_is_skipped() {
    for date in ["2026-03-02", "2026-03-01", "2026-03-23", "2026-03-31", "2026-04-01"] {
        read_rows(&format!("{WEEKS}\n{date},A,440,1630"), "")
            .gives(WEEKS)
            .warns(&format!("under {date} that are the total"));
    }
    let april = "2026-04-06,A,110,400\n2026-04-13,A,140,420\n2026-04-20,A,80,300\n2026-04-27,A,100,410";
    let totals = "2026-03-02,A,440,1630\n2026-04-06,A,430,1530\n2026-03-02,A,870,3160";
    read_rows(&format!("{WEEKS}\n{april}\n{totals}"), "").gives(&format!("{WEEKS}\n{april}"));
    read("Unit,Line,1,2,3,4,5\nA,Spend,100,130,90,120,440\nA,Sales,410,390,350,480,1630")
        .gives("1,A,100,410\n2,A,130,390\n3,A,90,350\n4,A,120,480");
    read("Unit,Line,1,2,1\nA,Spend,100,130,230\nA,Sales,410,390,800\nB,Spend,1,2,3\nB,Sales,4,5,9")
        .gives("1,A,100,410\n1,B,1,4\n2,A,130,390\n2,B,2,5");
}

#[test]
fn a_large_period_is_no_total() {
    for more in ["2026-03-30,A,440,1500", "2026-03-30,A,440,1630\n2026-03-30,B,200,300"] {
        read_rows(&format!("{WEEKS}\n{more}"), "").gives(&format!("{WEEKS}\n{more}")).without_warning();
    }
    let steady = "1,A,100,300\n2,A,100,300\n3,A,100,300\n4,A,100,300\n5,A,400,1200";
    read_rows(steady, "").gives(steady);
}

#[test]
fn lines_with_figures_come_before_empty_ones_with_better_names() {
    let file = "Unit,Line,1,2,3,4\nA,Cost,1,2,3,4\nA,Shop revenue,5,6,7,8\nB,Spend,0,,,\nC,Sales,,,,9";
    let rows = "1,A,1,5\n2,A,2,6\n3,A,3,7\n4,A,4,8";
    read(file).gives(rows).warns("\"Shop revenue\" was taken").warns("left out \"B\", \"C\"");
    read_with(file, "spend=Spend; sales=Sales").warns("left out \"A\"");
}

#[test]
fn units_that_lose_all_their_rows_are_named() {
    read_rows("1,A,1,2\n1,B,,\n2,A,3,4\n2,B,,", "").warns("left out \"B\"");
    read_rows("1,A,1,2\n1,B,n/a,3", "missing=skip").warns("left out \"B\"");
    read_rows("1,A,1,2\n2,A,3,\n2,B,4,", "").warns("left out \"B\"");
    let days: String = (2..=9).map(|day| format!("2026-03-0{day},A,1,2\n")).collect();
    read_rows(&format!("{days}2026-03-09,B,1,2"), "every=week").warns("left out \"B\"");
}

#[test]
fn one_page_of_a_longer_answer_gets_a_warning() {
    let page = |period: u32, rest: &str| {
        format!(r#"{{"data":[{{"period":{period},"unit":"A","spend":1,"sales":2}}],{rest}}}"#)
    };
    for rest in [
        r#""paging":{"cursors":{"after":"x"},"next":"page 2"}"#,
        r#""paging":{"previous":"page 1"}"#,
        r#""nextPageToken":"x""#,
        r#""has_more":true"#,
        r#""page_info":{"page":1,"total_page":3}"#,
        r#""rowCount":250"#,
    ] {
        read(page(1, rest)).gives("1,A,1,2").warns("one page of a longer answer");
    }
    for rest in
        [r#""paging":{"cursors":{"before":"x","after":"y"}}"#, r#""next":null,"has_more":false"#, r#""rowCount":1"#]
    {
        read(page(1, rest)).without_warning();
    }
    let pages = [page(1, r#""nextPageToken":"x","rowCount":2"#), page(2, r#""rowCount":2"#)];
    read(pages.join("\n")).gives("1,A,1,2\n2,A,1,2").without_warning();
    read(format!("[{}]", pages.join(","))).without_warning();
    read(format!("[{}]", pages[0])).warns("one page");
}
