//! What stands around and between the rows.

use crate::support::*;

const CLEAN: &str = "1,A,10,20\n1,B,30,45\n2,A,11,21\n2,B,31,47";

#[test]
fn titles_footers_and_gaps_are_skipped() {
    read(format!("Report, March\nSpend,Sales\n82,133\n\n{HEADER},,EUR,EUR\n{CLEAN}\n,,,\n   \nSource: finance\n© 2026, all rights reserved"))
        .gives(CLEAN)
        .notes("3 rows above the header")
        .without_warning();
    read(",,,,,\n,period,,unit,spend,sales\n,1,,A,10,20").gives("1,A,10,20");
}

#[test]
fn a_repeated_header_is_skipped_and_another_is_refused() {
    read_rows("1,A,10,20\n1,B,30,45\n\u{feff}Period,Unit,Spend,Sales\n2,A,11,21\n2,B,31,47", "").gives(CLEAN);
    let outcome = read_rows("1,A,10,20\nperiod,unit,sales,spend\n2,A,21,11", "");
    assert_eq!(outcome.refused("a second table").row(), Some(3));
}

#[test]
fn a_header_may_take_two_rows() {
    read(format!("Date,Campaign,Results,\n,,Spend,Sales\n{CLEAN}")).gives(CLEAN);
    read(format!("Keys,,Figures,\n{HEADER}{CLEAN}")).gives(CLEAN);
}

#[test]
fn a_key_written_once_holds_for_the_rows_below() {
    read_rows("1,A,10,20\n,B,30,45\n2,A,11,21\n,B,31,47", "").gives(CLEAN).notes("the one above");
    read_rows("1,A,10,20\n2,,11,21\n1,B,30,45\n2,,31,47", "").gives(CLEAN);
    read_rows("1,A,10,20\n2,〃,11,21\n1,B,30,45\n2,〃,31,47", "").gives(CLEAN);
    read_rows(",A,,\n1,,10,20\n2,,11,21\n,B,,\n1,,30,45\n2,,31,47", "").gives(CLEAN);
    read_rows(",A,21,41\n1,,10,20\n2,,11,21\n,B,61,92\n1,,30,45\n2,,31,47", "").gives(CLEAN);
    read_rows("1,,40,65\n,A,10,20\n,B,30,45\n2,,42,68\n,A,11,21\n,B,31,47", "").gives(CLEAN);
    read_rows("1,A,10,20\n,B,30,45\n,,40,65\n2,A,11,21\n,B,31,47\n,,42,68\n,,82,133", "").gives(CLEAN);
    read_with("m,period,unit,spend,sales\nX,1,A,1,2\n,2,A,3,4\nY,1,A,5,6\n,2,A,7,8", "by=m")
        .gives("X,1,A,1,2\nX,2,A,3,4\nY,1,A,5,6\nY,2,A,7,8");
}

#[test]
fn a_key_that_was_forgotten_is_refused() {
    assert_eq!(read_rows("1,A,10,20\n1,,30,45\n2,A,11,21\n2,B,31,47", "").refused("has no unit").row(), Some(3));
    assert_eq!(read_rows("1,A,10,20\n1,B,30,45\n,A,11,21\n2,B,31,47", "").refused("has no period").row(), Some(4));
    read_rows("1,A,10,20\n1,,30,45\n2,A,11,21", "").refused("has no unit");
    read_rows("1,A,10,20\n1,,0,45\n2,A,11,21\n3,A,1,1", "")
        .gives("1,A,10,20\n2,A,11,21\n3,A,1,1")
        .warns("no unit and no spend");
}

#[test]
fn breakdowns_add_up_exactly() {
    read("period,unit,Device,spend,sales\n1,A,Phone,114.19,0.1\n1,A,Desktop,266.43,0.2")
        .gives("1,A,380.62,0.3")
        .notes("over \"Device\"")
        .without_warning();
    read("period,unit,Device,spend,sales\n1,A,Phone,5,5\n1,A,Desktop,5,5").gives("1,A,10,10");
    read("period,unit,Ad ID,spend,sales\n1,A,7,5,5\n1,A,8,5,5").gives("1,A,10,10");
}

#[test]
fn duplicates_are_not_counted_twice_in_silence() {
    let doubled = format!("{CLEAN}\n1,A,10,20");
    read_rows(&doubled, "").gives(CLEAN).warns("1 duplicate (row 6)");
    assert_eq!(read_rows(&doubled, "duplicates=add").rows()[0], "1,A,20,40");
    read(",period,unit,spend,sales\n0,1,A,10,20\n1,1,A,10,20").gives("1,A,10,20").warns("duplicate");
    read_rows(&format!("{CLEAN}\n2,B,32,50"), "").warns("rows 5 and 6");
}

#[test]
fn names_are_tidied_and_look_alikes_are_pointed_out() {
    read_rows("1, Ko\u{308}ln\u{a0}Nord ,1,2\n2,\"\x1b[31mKöln\nNord\x1b[0m\",3,4", "")
        .gives("1,Köln Nord,1,2\n2,Köln Nord,3,4");
    read_rows("1,Brand A,1,2\n2,brand  a,3,4", "").gives("1,Brand A,1,2\n2,brand  a,3,4").warns("differ only in case");
    read_rows("1,NA,1,2\n1,007,1,2\n1,7,1,2\n1,null,1,2", "").gives("1,007,1,2\n1,7,1,2\n1,NA,1,2\n1,null,1,2");
}

#[test]
fn downloads_pasted_together_are_not_counted_twice_in_silence() {
    read("Day,Campaign,Cost,Revenue,Reporting ends\n2026-03-02,A,1,2,2026-03-02\n2026-03-02,A,1,2,2026-03-09")
        .gives("2026-03-02,A,1,2")
        .warns("duplicate");
    read("Day,Campaign,Cost,Revenue,Status\n2026-03-02,A,1,2,Enabled\n2026-03-02,A,1,2,Paused").warns("the same spend");
    let download = |sales: u8| ["A", "B", "C"].map(|unit| format!("2026-03-02,{unit},1,{sales}\n")).concat();
    read_rows(&(download(2) + &download(3)), "").warns("remove the older");
}
