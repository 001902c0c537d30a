//! Rows that would count the same spend twice, with no label that says so.

use crate::support::*;

/// Each of these rows in two periods.
fn twice(header: &str, rows: &[&str]) -> Outcome {
    let rows: String =
        [1, 2].iter().flat_map(|period| rows.iter().map(move |row| format!("{period},{row}\n"))).collect();
    read(format!("period,{header},spend,sales\n{rows}"))
}

#[test]
fn other_views_of_the_same_spend_are_refused() {
    twice("unit,Scenario", &["TV,Actual,100,400", "TV,Budget,120,500"]).refused("\"Scenario\"");
    twice("unit,Attribution model", &["TV,Last click,100,400", "TV,First click,100,300"]).refused("--by");
    twice("unit,Scenario", &["TV,Actual,100,400"]).gives("1,TV,100,400\n2,TV,100,400").without_warning();
}

#[test]
fn a_repeated_cost_or_a_parent_row_in_a_breakdown_gets_a_warning() {
    twice("unit,Action", &["Brand,Purchase,100,400", "Brand,Lead,100,90"]).warns("same spend");
    twice("unit,Level", &["Brand,Top,150,600", "Brand,One,100,400", "Brand,Two,50,200"]).warns("sum of the others");
    twice("unit,Device", &["Brand,Phone,100,400", "Brand,Desktop,70,90"]).without_warning();
}

#[test]
fn a_unit_that_adds_up_others_gets_a_warning() {
    twice("unit", &["Search,150,600", "Brand,100,400", "Generic,50,200", "Social,70,100"]).warns("\"Search\" equals");
    twice("unit", &["Search,150,600", "Blended,220,700", "Social,70,100"]).warns("\"Blended\" equals");
    twice("unit", &["Search,150,650", "Brand,100,400", "Generic,50,200", "Social,70,100"]).without_warning();
}
