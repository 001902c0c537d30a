//! Totals go, and units that only sound like one stay.

use crate::support::*;

const CLEAN: &str = "1,A,10,20\n1,B,30,45\n2,A,11,21\n2,B,31,47";

#[test]
fn totals_go_wherever_they_stand() {
    for total in [
        "Total,,82,133",
        ",Total,82,133",
        "Gesamtergebnis,,82,133",
        ",,82,133",
        "Total: Account,--,99,150",
        "All,A,21,41",
        ",A,21,41",
        ",A Total,21,41",
        "Average,,20,33",
        "Total général,,82,133",
        "1 Total,,40,65",
        "1,,40,65",
        "1,Subtotal,40,65",
    ] {
        read_rows(&format!("{CLEAN}\n{total}"), "").gives(CLEAN).notes("1 total (row 6)").without_warning();
        read_rows(&format!("{total}\n{CLEAN}"), "").gives(CLEAN).without_warning();
    }
}

#[test]
fn a_total_in_each_period_goes() {
    for label in ["Total", "TOTAL", "Summe", "All campaigns", "All", "Total Campaigns", "Grand Total", "", "--"] {
        read_rows(&format!("1,A,10,20\n1,B,30,45\n1,{label},40,65\n2,{label},42,68\n2,A,11,21\n2,B,31,47"), "")
            .gives(CLEAN)
            .without_warning();
    }
    read_rows(&format!("{CLEAN}\n1,Total,50,70\n2,Total,52,72"), "").gives(CLEAN).warns("are some missing");
}

#[test]
fn subtotals_of_groups_go() {
    read_rows("1,A,10,20\n1,B,30,45\n1,North Total,40,65\n1,C,5,6\n1,South Total,5,6\n1,Total,45,71", "")
        .gives("1,A,10,20\n1,B,30,45\n1,C,5,6");
    read_rows("1,Total North,40,65\n1,A,10,20\n1,B,30,45\n1,Total Wine,7,8", "")
        .gives("1,A,10,20\n1,B,30,45\n1,Total Wine,7,8");
}

#[test]
fn units_with_such_names_stay() {
    for name in ["Total Wine", "TotalEnergies", "All products", "Sum 41", "Running total", "Total Wine: Summer"] {
        let rows = format!("1,A,10,20\n1,{name},500,900\n2,A,11,21\n2,{name},11,21\n3,A,12,22\n3,{name},13,23");
        read_rows(&rows, "").gives(&rows).without_warning();
    }
    read_rows("1,A,10,20\n1,Total,7,9", "").gives("1,A,10,20\n1,Total,7,9").warns("counts as a unit");
    read_rows("1,A,10,20\n,Total Wine,7,9\n2,A,11,21\n,Total Wine,8,9", "")
        .gives("1,A,10,20\n1,Total Wine,7,9\n2,A,11,21\n2,Total Wine,8,9");
    // An equal split can give two units the same figures.
    read_rows("1,Shell,10,0\n1,Total Wine,10,0", "").gives("1,Shell,10,0\n1,Total Wine,10,0");
}

#[test]
fn a_total_under_another_name_is_pointed_out() {
    read_rows(&format!("{CLEAN}\n3,A,1,2\n3,B,3,4\n1,Shop,40,65\n2,Shop,42,68\n3,Shop,4,6"), "")
        .warns("\"Shop\" equals the sum");
}

#[test]
fn subtotals_of_a_breakdown_count_once() {
    let split = |rows: &str| read(format!("period,unit,Age,Gender,spend,sales\n{rows}"));
    for label in ["All", "Total", "", "Alle"] {
        split(&format!("1,A,x,{label},10,20\n1,A,x,f,3,8\n1,A,x,m,7,12")).gives("1,A,10,20").without_warning();
    }
    split("1,A,All,All,10,20\n1,A,18,All,4,5\n1,A,18,f,1,2\n1,A,18,m,3,3\n1,A,25,All,6,15\n1,A,25,f,6,15")
        .gives("1,A,10,20");
    split("1,A,18,All,4,5\n1,A,18,f,1,2\n1,A,18,m,3,3\n1,A,25,All,6,15\n1,A,25,f,6,15").gives("1,A,10,20");
    split("1,A,x,Total,10,20\n1,A,x,f,3,8").gives("1,A,10,20").warns("add up to something else");
}

#[test]
fn all_or_a_blank_can_be_a_part_like_any_other() {
    read("period,unit,Audience,spend,sales\n1,A,All,10,20\n1,A,Buyers,3,8\n1,A,,1,1").gives("1,A,14,29");
    read("period,unit,Audience,spend,sales\n1,A,,5,5\n1,A,Buyers,5,5").gives("1,A,10,10");
}

#[test]
fn rows_for_longer_periods_are_not_taken_for_their_first_day() {
    for longer in ["March 2026", "2026-03", "2026-W10", "2026-03-02 - 2026-03-08"] {
        let outcome = read_rows(&format!("2026-03-02,A,1,2\n2026-03-03,A,3,4\n{longer},A,4,6"), "");
        assert_eq!(outcome.refused("rows that add up several periods").row(), Some(4));
    }
    read_rows("Jan,A,1,2\nFeb,A,3,4\nQ1,A,4,6", "").refused("another kind of period");
}

#[test]
fn an_unnamed_row_for_the_whole_report_goes() {
    read("Reporting starts,Reporting ends,Campaign name,Amount spent,Purchases\n2026-03-02,2026-03-04,,4,6\n2026-03-02,2026-03-02,A,1,2\n2026-03-04,2026-03-04,A,3,4")
        .gives("2026-03-02,A,1,2\n2026-03-04,A,3,4");
}

#[test]
fn an_average_goes_and_a_tier_called_so_stays() {
    read_rows("1,A,10,20\n1,B,30,45\n1,Average,20,32.5", "").gives("1,A,10,20\n1,B,30,45");
    read_rows("1,Average,18,29\n1,High,30,45\n1,Low,10,20", "").gives("1,Average,18,29\n1,High,30,45\n1,Low,10,20");
    read_rows(&format!("{CLEAN}\n,Average,20.5,33.25"), "").gives(CLEAN);
}

#[test]
fn a_summary_under_the_table_and_a_total_portfolio_get_a_warning() {
    read_rows(&format!("{CLEAN}\n\nunit,spend,sales\nA,21,41"), "").gives(CLEAN).warns("starts in row 7");
    read_with("m,period,unit,spend,sales\nX,1,A,1,2\nTotal,1,A,1,2", "by=m").warns("portfolio of its own");
}
