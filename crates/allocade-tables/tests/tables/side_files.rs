//! Units, groups and curves files.

use allocade::{Curve, GroupLimits, History, UnitLimits};
use allocade_tables::{read_curves, read_groups, read_units};

use crate::support::*;

fn resolved(file: &str, known: &[&str]) -> (Vec<UnitLimits>, Vec<String>) {
    let units = read_units(&source(file), &options("")).unwrap();
    let (limits, warnings) = units.resolve(None, &History::with_units(known.iter().copied()));
    (limits, [units.warnings(), &warnings].concat())
}

#[track_caller]
fn refusal(file: &str) -> String {
    read_units(&source(file), &options("")).unwrap_err().to_string()
}

#[test]
fn units_with_limits_however_saved() {
    let expected = [
        UnitLimits::new("Köln").min(1000.0).max(2500.5).margin(0.35).group("West"),
        UnitLimits::new("Brand").margin(0.5),
    ];
    for file in [
        "unit,min,max,margin,group\nKöln,1000,2500.5,0.35,West\nBrand,,,0.5,",
        "Limits 2026\n\nKampagne;Minimum;Maximum;Marge;Gruppe\nKöln;1.000 €;2.500,50 €;35 %;West\nBrand;-;unbegrenzt;50%;-\n;;;;",
        "Group\tMargin (%)\tMax spend\tMin spend\tName\n\t%\tUSD\tUSD\t\nWest\t35\t2,500.50\t1,000\tKöln\n\t50\tnone\tn/a\tBrand",
        r#"[{"unit":"Köln","min":1000,"max":2500.5,"margin":0.35,"group":"West"},{"unit":"Brand","max":null,"margin":0.5}]"#,
    ] {
        assert_eq!(resolved(file, &[]), (expected.to_vec(), Vec::new()), "{file}");
    }
    assert_eq!(
        resolved("unit,elasticity_low,elasticity_high\nA,0.1,0.4", &[]).0,
        [UnitLimits::new("A").elasticity(0.1, 0.4)]
    );
}

#[test]
fn a_list_of_names_alone() {
    let names = |file: &str| resolved(file, &[]).0.into_iter().map(|unit| unit.name).collect::<Vec<_>>();
    assert_eq!(
        names("unit\nBrand\nSales Region 1\nMarket Channel 2\n7"),
        ["Brand", "Sales Region 1", "Market Channel 2", "7"]
    );
    assert_eq!(names("Campaign name\nBrand | Köln\nBrand | Bonn"), ["Brand | Köln", "Brand | Bonn"]);
    assert!(refusal("North\nSouth").contains("no column \"unit\""));
    assert!(refusal("Search\nBrand\nVideo").contains("no column \"unit\""));
    assert!(refusal("Brand\nSearch\nVideo").contains("no column \"unit\""));
}

#[test]
fn totals_and_footnotes_are_no_units_unless_the_history_has_them() {
    let file = "unit,min\nTotal Wine,1\nTotal,1\nNote: agreed in March";
    let (units, warnings) = resolved(file, &[]);
    assert_eq!((units.len(), warnings.len()), (1, 2));
    assert_eq!(resolved(file, &["Total"]).0.len(), 2);
}

#[test]
fn a_new_name_close_to_a_known_one_gets_a_warning() {
    let known = ["Brand Search", "Video", "Store 12", "007"];
    for (name, meant) in
        [("brand search", "Brand Search"), ("Brand Serach", "Brand Search"), ("Vidéo", "Video"), ("7", "007")]
    {
        let (units, warnings) = resolved(&format!("unit\n{name}"), &known);
        assert_eq!(units, [UnitLimits::new(name)]);
        assert!(warnings[0].contains(&format!("did you mean \"{meant}\"")), "{warnings:?}");
    }
    assert_eq!(resolved("unit\nStore 13\nPodcast\nVideo", &known).1, [""; 0]);
}

#[test]
fn figures_that_are_not_used_get_a_warning() {
    assert!(resolved("unit,mxa\nA,5", &[]).1[0].contains("\"mxa\""));
    assert!(resolved("unit,margin\nA,0.3\nB,", &[]).1[0].contains("no margin"));
    assert!(resolved("unit,group\nA,West\nB,west", &[]).1[0].contains("differ only in case"));
}

#[test]
fn contradictions_are_refused_at_their_row() {
    for (file, message) in [
        ("unit,min,max\nA,5,3", "row 2: the min of \"A\", 5, is above its max, 3"),
        ("unit,min\nA,-5", "negative"),
        ("unit,max\nA,5\nA,6", "row 3: \"A\" is also in row 2"),
        ("unit,max\nA,lots", "row 2, column \"max\": \"lots\" is not a number"),
        ("unit,max\nA,20%", "percentage"),
        ("unit,max\nA,1\n,5", "row 3: this row has figures but no unit"),
        ("unit,max\nA,1,500", "3 cells"),
        ("unit;max\nA;1.500", "--decimal"),
        ("unit,max\nA,$5\nB,€5", "mix"),
        ("unit,max,Maximum\nA,1,2", "all mean max"),
        ("unit,elasticity_low\nA,0.1", "one end"),
        ("unit,max\n", "lists no units"),
    ] {
        assert!(refusal(file).contains(message), "{}", refusal(file));
    }
}

#[test]
fn rows_hold_for_their_portfolio_or_for_all() {
    let units = read_units(&source("Market,unit,max\n,A,1\nDE,A,2\nDE,B,3"), &options("by=market")).unwrap();
    assert_eq!((units.by(), units.portfolios()), (Some("Market"), vec!["DE"]));
    let of = |portfolio| units.resolve(Some(portfolio), &History::default()).0;
    assert_eq!(of("DE"), [UnitLimits::new("A").max(2.0), UnitLimits::new("B").max(3.0)]);
    assert_eq!(of("AT"), [UnitLimits::new("A").max(1.0)]);
    let stores = read_units(&source("shop_no,max\n7,1"), &options("unit=shop_no")).unwrap();
    assert_eq!(stores.resolve(None, &History::default()).0, [UnitLimits::new("7").max(1.0)]);
}

#[test]
fn groups_are_matched_with_those_of_the_units() {
    let groups = read_groups(&source("Gruppe;Min;Max\nWest;1,5;\nnorth;;9"), &options("")).unwrap();
    let (limits, warnings) =
        groups.resolve(None, &[UnitLimits::new("A").group("West"), UnitLimits::new("B").group("North")]);
    assert_eq!(limits, [GroupLimits::new("West").min(1.5), GroupLimits::new("north").max(9.0)]);
    assert!(warnings.len() == 1 && warnings[0].contains("did you mean \"North\""));
}

#[test]
fn curves_of_each_form() {
    let curves = |rows: &str| read_curves(&source(format!("unit,form,a,b,saturation,h,phi,g\n{rows}")), &options(""));
    let expected =
        [Curve::multiplicative(5.0, 0.333), Curve::exponential(100.0, 1e-5), Curve::adbudg(100.0, 2.0, 50.0)];
    let read = curves("A,multiplicative,5,0.333\nB,Exponential,,,100,1e-5\nC,ADBUDG,,,100,,2,50").unwrap();
    assert_eq!(read.curves.into_iter().map(|(_, curve)| Ok(curve)).collect::<Vec<_>>(), expected);
    for (row, message) in [
        ("A,linear,1", "not a known form"),
        ("A,exponential,1,1", "has no saturation"),
        ("A,multiplicative,-1,1", "not valid"),
        ("A,,1,1", "no form"),
    ] {
        let error = curves(row).unwrap_err();
        assert!(error.cause().contains(message) && error.row() == Some(2), "{error}");
    }
}

#[test]
fn a_design_is_read_as_any_side_file_and_its_blanks_are_as_in_the_other_rows() {
    let history = read_rows("1,A,1,2\n1,B,1,2\n1,C,1,2\n2,A,1,2\n2,B,1,2\n2,C,1,2", "");
    let design = |text: &str| allocade_tables::read_design(&source(text), &options(""), history.histories());
    let file =
        design("Plan\n\nRegion;Group;From;To;Change (%)\nA;Treatment;2;3;12,5\nB;C;;;\nDrawn by lot on the first day");
    let own = file.unwrap().of(None).cloned().unwrap();
    assert_eq!((own.test, own.controls), (vec!["A".to_owned()], vec!["B".to_owned()]));
    assert_eq!(own.treatment, Some(allocade::experiment::Treatment::Percent(12.5)));
    let file = design("unit,start,end,owner\nA,2,3,me\nB,,,").unwrap();
    assert_eq!(file.of(None).unwrap().controls, ["C"]);
    assert!(file.remarks().iter().any(|remark| remark.code == "arm_missing"));
    for (rows, cause) in
        [(",test,2,3", "no unit"), ("A,test,,", "no start"), ("A,test,2,3\nA,control,2,3", "another arm")]
    {
        assert!(design(&format!("unit,arm,start,end\n{rows}")).unwrap_err().cause().contains(cause), "{rows}");
    }
}
