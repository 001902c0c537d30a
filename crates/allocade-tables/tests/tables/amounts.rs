//! Blank, unknown and negative amounts, and currencies.

use crate::support::*;

#[test]
fn a_blank_outcome_is_zero_and_outside_an_export_worth_a_warning() {
    read("Day,Campaign,Cost,Conv. value\n1,A,1, --\n1,B,1,\n2,A,1,5")
        .gives("1,A,1,0\n1,B,1,0\n2,A,1,5")
        .without_warning();
    read_rows("1,A,1,\n2,A,1,5", "").gives("1,A,1,0\n2,A,1,5").warns("--missing skip");
    read_rows("1,A,,3\n2,A,1,5", "").gives("1,A,0,3\n2,A,1,5").warns("blank spend");
    read_rows("1,A,1,\n2,A,1,5", "missing=skip").gives("2,A,1,5");
    read_rows("1,A,,\n2,A,1,5", "").gives("2,A,1,5").notes("no figures");
}

#[test]
fn last_periods_with_no_outcomes_are_not_in_yet() {
    read_rows("1,A,1,2\n2,A,1,\n2,B,1,n/a\n3,A,1,", "").gives("1,A,1,2").warns("periods 2, 3");
    read_rows("1,A,1,2\n2,A,1,0", "").gives("1,A,1,2\n2,A,1,0");
    read("Day,Campaign,Cost,Purchases\n1,A,1,2\n2,A,1,\n3,A,1,").gives("1,A,1,2\n2,A,1,0").warns("period 3");
    read_rows("1,A,1,\n2,A,1,", "").asks_for("sales");
}

#[test]
fn an_unknown_amount_is_asked_about() {
    for cell in ["n/a", "NaN", "NA", "#N/A", "null"] {
        let rows = format!("1,A,{cell},2\n2,A,1,5");
        let outcome = read_rows(&rows, "");
        assert_eq!((outcome.asks_for("missing").row(), outcome.asks_for("missing").column()), (Some(2), Some("spend")));
        read_rows(&rows, "missing=skip").gives("2,A,1,5");
        read_rows(&rows, "missing=zero").gives("1,A,0,2\n2,A,1,5");
    }
}

#[test]
fn refunds_are_fine_and_negative_spend_is_not() {
    read_rows("1,A,1,-2", "").gives("1,A,1,-2").without_warning();
    assert_eq!(read_rows("1,A,1,2\n2,A,-3,2", "").asks_for("negative-spend").row(), Some(3));
    read_rows("1,A,1,2\n2,A,-3,2", "negative-spend=zero").gives("1,A,1,2\n2,A,0,2");
    read_rows("1,A,-1,2\n2,A,0,2", "").refused("--negative-spend flip");
    read_rows("1,A,-1,2\n2,A,0,2", "negative-spend=flip").gives("1,A,1,2\n2,A,0,2");
    read("period,unit,Kind,spend,sales\n1,A,Ads,10,2\n1,A,Credit,-3,0").gives("1,A,7,2");
}

#[test]
fn mixed_currencies_are_refused_within_a_portfolio() {
    read_rows("1,A,$1,2\n1,B,€1,2", "").asks_for("currencies");
    read_rows("1,A,$1,2\n1,B,1 USD,2\n1,C,CA$1,2", "").asks_for("currencies");
    read_rows("1,A,$1,2\n1,B,1 USD,2", "").gives("1,A,1,2\n1,B,1,2");
    read_rows("1,A,$1,2\n1,B,€1,2", "currencies=ignore").gives("1,A,1,2\n1,B,1,2");
    read_rows("1,A,$1,€2", "").warns("currencies differ");
    let file = "m,period,unit,Currency code,spend,sales\nDE,1,A,EUR,1,2\nUS,1,B,USD,1,2";
    read(file).refused("in USD here, and in EUR in in.csv, row 2");
    read_with(file, "by=m").gives("DE,1,A,1,2\nUS,1,B,1,2");
}
