//! Tables without spend, which are enough for an experiment.

use allocade_tables::{Source, read_sales};

use crate::support::*;

const SOLD: &str = "1,North,0,20\n1,South,0,45\n2,North,0,21\n2,South,0,47";

fn sales(files: &[&str]) -> Outcome {
    let sources = files.iter().enumerate().map(|(place, text)| Source::bytes(format!("{place}.csv"), *text));
    Outcome(read_sales(&Vec::from_iter(sources), &options("")))
}

#[test]
fn every_shape_may_have_sales_alone() {
    for file in [
        "Week,Region,Revenue\n1,North,20\n1,South,45\n2,North,21\n2,South,47",
        "Week,North net sales,South net sales,Total net sales\n1,20,45,65\n2,21,47,68",
        ",North,,South,\nWeek,Orders,Revenue,Orders,Revenue\n1,2,20,4,45\n2,2,21,5,47",
        "Week,North,South\n1,20,45\n2,21,47",
        "Region,Week 1,Week 2\nNorth,20,21\nSouth,45,47",
        "Region,Metric,1,2\nNorth,Visits,90,95\n,Revenue,20,21\nSouth,Visits,70,75\n,Revenue,45,47",
    ] {
        assert!(sales(&[file]).gives(SOLD).without_warning().notes("no spend").histories().headers.spend.is_empty());
        assert!(read(file).0.is_err(), "{file}");
    }
}

#[test]
fn other_figures_do_not_pass_for_the_sales_of_regions() {
    for file in [
        "Week,Gross sales,Net sales\n1,25,20\n2,27,21",
        "Week,Shop no,Outlay,Takings\n1,7,5,20\n1,9,6,45\n2,7,4,21\n2,9,7,47",
    ] {
        sales(&[file]).refused("no column of units");
    }
    sales(&["Week,TV,Radio,Revenue\n1,5,4,90\n2,6,3,95"]).refused("no outcome per unit");
}

#[test]
fn spend_is_used_where_there_is_some_and_never_dropped_in_silence() {
    let sold = "week,region,revenue\n1,North,20\n1,South,45";
    sales(&[sold, "week,region,cost\n1,North,2\n1,South,3"]).gives("1,North,2,20\n1,South,3,45");
    sales(&["week,campaign,cost,revenue\n1,A,1,2", "week,campaign,clicks,revenue\n1,B,5,3"]).asks_for("spend");
    sales(&["week,tv,radio\n1,10,20\n2,40,0", sold]).asks_for("channel");
    sales(&["week,region,tv_spend,radio_spend,revenue\n1,North,2,3,20"]).warns("no column was taken as the spend");
    let error = sales(&["week,region,revenue\n1,North,20\n1,South,lots"]).refused("not a number").clone();
    assert_eq!((error.row(), error.column()), (Some(3), Some("revenue")));
}
