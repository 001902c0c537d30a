//! Which columns are taken.

use crate::support::*;

const ROW: &str = "2026-03-02,A,10,20";

#[test]
fn headers_of_platforms_in_five_languages() {
    for header in [
        "Day,Campaign,Cost,Conv. value",
        "Tag,Kampagne,Kosten,Conv.-Wert",
        "Jour,Campagne,Coût,Valeur de conv.",
        "Día,Campaña,Coste,Valor de conv.",
        "Dia,Campanha,Custo,Valor conv.",
        "Day,Ad set name,Amount spent (USD),Website purchases conversion value",
        "Tag,Kampagnenname,Ausgegebener Betrag (EUR),Conversion-Wert für Käufe",
        "Jour,Nom de la campagne,Montant dépensé (EUR),Valeur de conversion des achats",
        "Día,Nombre de la campaña,Importe gastado (MXN),Valor de conversión de compras",
        "Dia,Nome da campanha,Valor usado (BRL),Valor de conversão da compra",
        "GregorianDate,CampaignName,Spend,Revenue",
        "Date,Campaign Name,Spend,14 Day Total Sales (€)",
        "Datum,Kampagnen-Name,Ausgaben,\"7 Tage, Umsatz gesamt (€)\"",
        "date,campaignName,cost,attributedSales14d",
        "stat_time_day,campaign_name,spend,total_purchase_value",
        "segments.date,campaign.name,metrics.cost,metrics.conversionsValue",
        "WEEK_START,Sales District,Sales calls,Orders",
        "Date (dd/mm/yyyy),Channel,Sum of Spend,Sum of Revenue",
        "Date,Region,Spend in EUR,Revenue [€]",
        "ds,Whatever,media_cost_usd,Net revenue",
    ] {
        read(format!("{header}\n{ROW}\n2026-03-02,B,1,2")).gives(&format!("{ROW}\n2026-03-02,B,1,2"));
    }
}

#[test]
fn decoys_are_never_taken() {
    for decoy in [
        "Cost / conv.",
        "Budget",
        "Last Year Spend",
        "Spend (last year)",
        "Cost %",
        "Planned spend",
        "Cost per result",
        "Avg. cost",
        "Cost (Compare to)",
        "Cost Type",
        "Kosten/Conv.",
    ] {
        read(format!("Date,Campaign,{decoy},Revenue\n{ROW}")).asks_for("spend");
    }
    for decoy in
        ["Conv. value / cost", "Conv. rate", "Revenue target", "Sales (forecast)", "Value / conv.", "ROAS", "Sales tax"]
    {
        read(format!("Date,Campaign,Cost,{decoy}\n{ROW}")).asks_for("sales");
    }
}

#[test]
fn value_comes_before_count_unless_it_is_not_tracked() {
    read("Day,Campaign,Cost,Conversions,All conv. value,Conv. value\n2026-03-02,A,10,1,99,20").gives(ROW);
    read("Day,Campaign,Cost,Conversions,Conv. value\n2026-03-02,A,10,20,0.00").gives(ROW).warns("has no figures");
    read("period,unit,spend,revenue,sales\n2026-03-02,A,10,99,20").gives(ROW).notes("\"revenue\"");
}

#[test]
fn equal_candidates_are_asked_for() {
    let file = "Date,Campaign,Spend (EUR),Spend (USD),Sales\n2026-03-02,A,10,11,20";
    read(file).asks_for("spend");
    read_with(file, "spend=spend (eur)").gives(ROW);
    read("Date,Campaign,Cost,Cost,Sales\n2026-03-02,A,10,10,20").gives(ROW);
}

#[test]
fn flags_name_join_and_add_columns() {
    let file = "when,where,what,tv,radio,out\n1,N,x,1.1,2.2,5";
    read_with(file, "period=when; unit=where; unit=WHAT; spend=tv; spend=radio; sales=out").gives("1,N / x,3.3,5");
    read_with(file, "period=when; unit=where; spend=tele; sales=out").refused("no column \"tele\" for --spend");
    read_with(file, "period=when; unit=where; spend=tv; sales=tv").refused("two purposes");
}

#[test]
fn portfolios_are_read_apart() {
    let file = "Market,period,unit,spend,sales\nDE,1,A,1,2\nAT,1,A,3,4\nAT,2,A,5,";
    let outcome = read_with(file, "by=market");
    assert_eq!(outcome.gives("AT,1,A,3,4\nDE,1,A,1,2").histories().by.as_deref(), Some("Market"));
    read(file).gives("1,A,4,6").warns("over \"Market\"");
    read_with(file, "by=country").asks_for("by");
}

#[test]
fn a_start_date_is_no_period() {
    read("Campaign,Cost,Revenue\nA,1,2").asks_for("period");
    read("Campaign,Start Date,Cost,Revenue\nA,2026-01-05,1,2\nB,2026-02-01,1,2")
        .refused("break the report down by day");
    let summary = "Campaign name,Amount spent,Purchases,Reporting starts,Reporting ends\nA,1,2,2026-03-01,2026-03-31";
    read(summary).asks_for("period");
    read_with(summary, "period=Reporting starts").gives("2026-03-01,A,1,2");
    read("Campaign,Ad group,Start Date,Cost,Revenue\nA,x,2026-01-05,1,2\nA,y,2026-01-09,1,2\nB,x,2026-02-01,1,2\nB,y,2026-02-07,1,2")
        .asks_for("period");
}

#[test]
fn files_that_cannot_serve_say_what_is_missing() {
    let mix = "DATE,revenue,tv_S,print_S,events\n2026-03-02,900,10,20,na\n2026-03-09,950,11,21,fair";
    read(mix).refused("no outcome per unit");
    read_with(mix, "spend=tv_S; spend=print_S").refused("no outcome per unit");
    read("Date,TV spend,Radio spend,Revenue\n2026-03-02,1,2,3").refused("no outcome per unit");
    read("Date,Spend,Revenue\n2026-03-02,1,2\n2026-03-02,3,4").asks_for("unit");
    read("1,A,10,20\n2,A,11,21").refused("there is no header");
    read("").refused("it is empty");
    read(HEADER).gives("").warns("no figures");
}

#[test]
fn headers_that_mislead_are_seen_through() {
    read("Date,Product,Unit,Spend,Revenue\n2026-03-02,A,EUR,10,20").gives(ROW);
    read("Date,Campaign,Spend,Results,Result indicator\n1,A,1,2,purchase\n1,B,1,2000,reach").warns("different kinds");
    read("Row Labels,Sum of Cost,Sum of Revenue\nA,3,7\n2026-03-02,3,7").refused("tabular form");
}
