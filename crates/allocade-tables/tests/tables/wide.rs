//! Units or periods across the columns.

use crate::support::*;

const CLEAN: &str = "1,North,10,20\n1,Social Media,30,45\n2,North,11,21\n2,Social Media,31,47";
const PAIRS: &str = "1,10,20,30,45\n2,11,21,31,47";

#[test]
fn a_pair_of_columns_for_each_unit() {
    for header in [
        "Week,North spend,North sales,Social Media spend,Social Media sales",
        "Week,NorthSpend,NorthSales,Social MediaSpend,Social MediaSales",
        "Week,spend_North,revenue_North,spend_Social Media,revenue_Social Media",
        "Week,Cost (North),Revenue (North),Cost (Social Media),Revenue (Social Media)",
        "Woche,North - Kosten (€),North - Umsatz (€),Social Media - Kosten (€),Social Media - Umsatz (€)",
        ",North,,Social Media,\nWeek,Spend,Sales,Spend,Sales",
        "Week,North,North,Social Media,Social Media\n,Spend,Sales,Spend,Sales",
    ] {
        read(format!("{header}\n{PAIRS}")).gives(CLEAN).without_warning();
    }
    read(",Spend,,Sales,\nWeek,North,Social Media,North,Social Media\n1,10,30,20,45\n2,11,31,21,47").gives(CLEAN);
    read_with(format!("Week,North in,North out,Social Media in,Social Media out\n{PAIRS}"), "spend=in; sales=out")
        .gives(CLEAN);
}

#[test]
fn totals_and_notes_beside_the_pairs_are_no_units() {
    let header = "Week,North spend,North sales,Social Media spend,Social Media sales,Total spend,Total sales,Comment";
    read(format!("{header}\n1,10,20,30,45,40,65,fair\n2,11,21,31,47,42,68,\n3,,,,,0,0,\nTotal,21,41,61,92,82,133,"))
        .gives(CLEAN);
    read(format!("Week,North spend,North sales,Social Media spend,Social Media sales\n{PAIRS}\n,21,41,61,92"))
        .gives(CLEAN);
}

#[test]
fn a_unit_that_has_not_started_has_no_row() {
    read("Week,A spend,A sales,Performance Max spend,Performance Max sales\n1,1,2,,\n2,3,4,5,6")
        .gives("1,A,1,2\n2,A,3,4\n2,Performance Max,5,6");
}

#[test]
fn columns_that_make_no_pair_are_pointed_out() {
    read("Week,A spend,A sales,B spend,B sales,TV spend\n1,1,2,3,4,5").gives("1,A,1,2\n1,B,3,4").warns("\"TV\"");
    read("Week,A spend,A sales,B spend,B sales,Last year spend,Last year sales\n1,1,2,3,4,5,6")
        .gives("1,A,1,2\n1,B,3,4")
        .warns("\"Last year\"");
    read("Week,A spend,A revenue,B spend,B leads\n1,1,2,3,4").refused("a count and a value");
    read(",,Plan,,Actual,\nWeek,Unit,Spend,Sales,Spend,Sales\n1,A,1,2,3,4\n1,B,1,2,3,4")
        .refused("could each be the spend");
}

#[test]
fn periods_across_the_columns() {
    read("Channel,Week 1 spend,Week 1 sales,Week 2 spend,Week 2 sales\nNorth,10,20,11,21\nSocial Media,30,45,31,47")
        .gives(CLEAN);
    read(",Week 1,,Week 2,,Total,\nChannel,Spend,Sales,Spend,Sales,Spend,Sales\nNorth,10,20,11,21,21,41\nSocial Media,30,45,31,47,61,92\nTotal,40,65,42,68,82,133")
        .gives(CLEAN);
    read("Channel,Metric,Jan 2026,Feb 2026,Total\nA,Spend,1,2,3\n,Clicks,9,9,18\n,Revenue,3,4,7\nB,Spend,5,6,11\n,Clicks,9,9,18\n,Revenue,7,8,15")
        .gives("2026-01-01,A,1,3\n2026-01-01,B,5,7\n2026-02-01,A,2,4\n2026-02-01,B,6,8")
        .without_warning();
}

#[test]
fn rows_of_spend_and_rows_of_sales() {
    read("period,unit,variable,value\n1,A,cost,1\n1,A,revenue,2\n1,A,conversions,9").gives("1,A,1,2").without_warning();
    read("Week,Metric,North,Social Media\n1,Spend,10,30\n1,Sales,20,45\n2,Spend,11,31\n2,Sales,21,47").gives(CLEAN);
}

/// Two units over four weeks as a long table, in pairs of columns, and in lines with the weeks across.
fn in_three_shapes(measures: [(&str, [u32; 8]); 3]) -> [String; 3] {
    let cells = |places: &[usize]| {
        let cells = places.iter().flat_map(|&place| measures.map(|(_, figures)| format!(",{}", figures[place])));
        cells.collect::<String>()
    };
    let headers = |unit: &str| measures.map(|(name, _)| format!(",{unit}{name}")).concat();
    let long = (0..8).map(|place| format!("\n{},{}{}", place % 4 + 1, ["A", "B"][place / 4], cells(&[place])));
    let pairs = (0..4).map(|week| format!("\n{}{}", week + 1, cells(&[week, week + 4])));
    let lines = ["A", "B"].into_iter().enumerate().flat_map(|(place, unit)| {
        measures.map(|(name, all)| {
            format!("\n{unit},{name}{}", String::from_iter(all[4 * place..][..4].iter().map(|n| format!(",{n}"))))
        })
    });
    [
        format!("Week,Campaign{}{}", headers(""), String::from_iter(long)),
        format!("Week{}{}{}", headers("A "), headers("B "), String::from_iter(pairs)),
        format!("Campaign,Metric,1,2,3,4{}", String::from_iter(lines)),
    ]
}

#[test]
fn every_shape_chooses_by_the_same_evidence() {
    let (cost, value) = ([11, 14, 12, 19, 31, 28, 35, 30], [52, 61, 47, 70, 95, 99, 120, 88]);
    for (measures, warning) in [
        ([("Daily spend", [40; 8]), ("Cost", cost), ("Revenue", value)], "\"Daily spend\" never changes"),
        ([("Cost", cost), ("Revenue", [0; 8]), ("Orders", value)], "\"Revenue\" has no figures"),
        ([("Cost", cost), ("Revenue", value), ("Turnover", value.map(|n| n + 9))], "could be \"Turnover\""),
    ] {
        let [long, pairs, lines] = in_three_shapes(measures).map(read);
        assert_eq!(long.warns(warning).rows()[0], "1,A,11,52");
        assert_eq!([pairs.warns(warning).rows(), lines.warns(warning).rows()], [long.rows(), long.rows()]);
    }
    for file in in_three_shapes([("Expenses", cost.map(|n| n + 50)), ("Kosten", cost), ("Umsatz", value)]) {
        assert_eq!(read(&file).rows()[0], "1,A,11,52", "{file}");
    }
}

#[test]
fn each_unit_may_have_its_own_words_and_one_without_revenue_keeps_the_others_outcome() {
    read(format!("Week,North cost,North sales,Social Media spend,Social Media revenue\n{PAIRS}"))
        .gives(CLEAN)
        .without_warning();
    read("Week,A cost,A revenue,A orders,B cost,B revenue,B orders\n1,1,0,2,3,40,5").gives("1,A,1,0\n1,B,3,40");
}

#[test]
fn a_sheet_of_channels_may_lie_on_its_side() {
    let upright = read(",Jan 2026,Jan 2026,Feb 2026,Feb 2026\nCampaign,Cost,Revenue,Cost,Revenue\nLeads,1,2,3,4");
    upright.gives("2026-01-01,Leads,1,2\n2026-02-01,Leads,3,4");
    read("Line,46083,46090,46097,46104\nSpend,1,2,3,4\nRevenue,9,8,7,9").notes("spreadsheet's dates");
    let file = "Plan\nLine,2026-03-02,2026-03-09,2026-03-16,2026-03-23,Total\nTV,90,0,70,80,240\nSearch,30,45,25,50,150\n\
        Fair,no,yes,no,no,\nRevenue,900,800,850,950,3500";
    read(file).refused("run: allocade read in.csv --channel TV --channel Search --control Fair");
    let outcome = read_with(file, "channel=TV; channel=Search; control=Fair");
    assert_eq!(outcome.notes("lines were read as columns").without_warning().rows()[1], "2026-03-09,,45,800,45,0,1");
}

#[test]
fn no_other_row_passes_for_the_header_of_lines() {
    let rows = "2026-03-02,A,cost,1.5\n2026-03-02,A,revenue,2\n2026-03-09,A,cost,3\n2026-03-09,A,revenue,4";
    let right = "2026-03-02,A,1.5,2\n2026-03-09,A,3,4";
    read(format!("Keys,,,Figures\ndate,unit,variable,value\n{rows}")).gives(right);
    let clicks = "2026-03-02,A,clicks,7\n".repeat(400);
    read(format!("date,unit,variable,value\n{clicks}{rows}")).gives(right);
    read(format!("date,unit,variable,level\n{rows}")).refused("among \"date\", \"unit\"");
    read(format!("date,variable,value\n{}", rows.replace(",A,", ","))).refused("no column of units");
    read("\"Channel\nname\",Metric,2026-03-02,2026-03-09\nA,Cost,1.5,3\nA,Revenue,2,4").gives(right);
}
