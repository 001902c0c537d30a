//! Units with IDs and names.

use crate::support::*;

fn campaigns(rows: &str) -> String {
    format!("Day,Campaign ID,Campaign,Cost,Revenue\n{rows}")
}

#[test]
fn the_id_is_the_unit_and_the_latest_name_its_label() {
    for headers in [
        "Campaign ID,Campaign",
        "campaign.id,campaign.name",
        "CampaignId,CampaignName",
        "Kampagnen-ID,Kampagne",
        "ID de la campagne,Nom de la campagne",
        "id,name",
        "Store ID,Store",
        "キャンペーンID,キャンペーン名",
    ] {
        let outcome =
            read(format!("Day,{headers},Cost,Revenue\n3,7,New,5,6\n1,7,Old,1,2\n2,7,Old,1,1\n2,7,New,2,3\n3,8,B,7,8"));
        assert_eq!(outcome.rows(), ["1,New,1,2", "2,New,3,4", "3,B,7,8", "3,New,5,6"], "{headers}");
        assert_eq!(outcome.notes("\"Old\" is now \"New\"").histories().ids(None, "New"), ["7"]);
    }
    read_with(campaigns("1,7,Old,1,2\n2,7,New,3,4"), "unit=Campaign ID").gives("1,7,1,2\n2,7,3,4");
    read(campaigns("1,7,A,1,2\n2,7,,3,4\n2,8,,5,6\n2,--,Total,8,10")).gives("1,A,1,2\n2,8,5,6\n2,A,3,4");
}

#[test]
fn codes_and_ids_under_headers_that_are_not_known() {
    for headers in ["Store no,Store name", "Clinic ID,Clinic"] {
        let rows = "1,x7,Old,1,2\n1,x8,B,3,4\n2,x7,New,5,6\n2,x8,B,7,8";
        read(format!("Day,{headers},Cost,Revenue\n{rows}")).gives("1,B,3,4\n1,New,1,2\n2,B,7,8\n2,New,5,6");
    }
}

#[test]
fn two_ids_with_one_name_stay_apart() {
    read(campaigns("1,7,Sale,1,2\n1,8,Sale,3,4")).gives("1,Sale (7),1,2\n1,Sale (8),3,4").notes("kept apart");
    read(campaigns("1,7,A,1,2\n2,7,B,3,4\n2,8,A,5,6")).gives("1,B,1,2\n2,A,5,6\n2,B,3,4");
    let files = [("g", &*campaigns("1,7,Brand,1,2")), ("m", &*campaigns("1,8,Brand,3,4"))];
    read_files(&files, "").gives("1,Brand (7),1,2\n1,Brand (8),3,4");
    read_files(&files, "overlap=add").gives("1,Brand,4,6");
}

#[test]
fn a_name_changes_between_downloads_and_platforms_may_share_an_id() {
    let old = campaigns("1,7,Old,1,2\n2,7,Old,3,4");
    read_files(&[("a", &old), ("b", &campaigns("2,7,New,3,4\n3,7,New,5,6"))], "")
        .gives("1,New,1,2\n2,New,3,4\n3,New,5,6");
    read_files(&[("a", &old), ("b", &campaigns("1,7,Other,9,9\n2,7,Other,8,8"))], "")
        .gives("1,Old,1,2\n1,Other,9,9\n2,Old,3,4\n2,Other,8,8");
    read(campaigns("1,7,Old,3,4\n1,7,New,3,5\n2,7,New,5,6")).gives("1,New,3,5\n2,New,5,6").warns("counted once");
    let kept = ("kept", "period,unit,spend,sales\n0,Old,9,9");
    read_files(&[kept, ("b", &campaigns("1,7,Old,1,2\n2,7,New,3,4"))], "").gives("0,New,9,9\n1,New,1,2\n2,New,3,4");
}

#[test]
fn other_ids_do_not_split_a_unit() {
    read("id,Day,Campaign,Cost,Revenue\n1,1,A,1,2\n2,2,A,3,4").gives("1,A,1,2\n2,A,3,4");
    read("Day,Account ID,Campaign,Ad group ID,Cost,Revenue\n1,5,A,1,1,2\n1,5,A,2,3,4").gives("1,A,4,6");
    read("id,date,cost,revenue\n1,1,1,2\n2,2,3,4").gives("1,,1,2,1\n2,,3,4,3");
}

#[test]
fn long_ids_stay_exact_or_get_a_warning() {
    let json = r#"[{"day":1,"campaign_id":120212345678901231,"cost":1,"revenue":2},{"day":1,"campaign_id":120212345678901232,"cost":3,"revenue":4}]"#;
    read(json).gives("1,120212345678901231,1,2\n1,120212345678901232,3,4").without_warning();
    read(campaigns("1,1.20212E+17,A,1,2\n2,1.20212E+17,B,3,4")).gives("1,A,1,2\n2,B,3,4").warns("rounded the IDs");
    read("Day,Campaign ID,Cost,Revenue\n1,1.20212E+17,1,2\n1,1.20212E+17,3,4").warns("may count as one");
}

#[test]
fn the_headers_and_the_currency_are_kept() {
    let outcome = read("Day,Campaign ID,Cost (EUR),Revenue\n1,7,1,2");
    let read = outcome.histories();
    assert_eq!(
        [&read.headers.unit[..], &read.headers.spend, &read.headers.sales].concat(),
        ["Campaign ID", "Cost (EUR)", "Revenue"]
    );
    assert_eq!((read.currency.as_deref(), read.ids(None, "7")), (Some("EUR"), &["7".to_owned()][..]));
}
