//! Designs of experiments and their results as CSV, JSON or a workbook.

use allocade::experiment::{ChannelWorth, Design, Designed, Lift, Prospect, Treatment};
use serde::Serialize;

use super::plan::JsonRemarks;
use super::table::{Table, Value};
use super::{Format, json};
use crate::error::Result;

/// An estimate, cut to more digits than it is good for.
pub(crate) fn figure(value: impl Into<Option<f64>>) -> Value {
    value.into().and_then(|value| format!("{value:.8e}").parse::<f64>().ok()).into()
}

fn percent(share: impl Into<Option<f64>>) -> Value {
    figure(share.into().map(|share| 100.0 * share))
}

/// Rows whose cells come with their headers.
fn table(rows: impl IntoIterator<Item = Vec<(impl AsRef<str>, Value)>>) -> Table {
    let mut rows = rows.into_iter().peekable();
    let mut table = Table::new(rows.peek().into_iter().flatten().map(|cell| cell.0.as_ref()));
    rows.for_each(|row| table.push(row.into_iter().map(|cell| cell.1)));
    table
}

fn with_portfolio<'a>(
    by: Option<&'a str>,
    portfolio: Option<&str>,
    mut row: Vec<(&'a str, Value)>,
) -> Vec<(&'a str, Value)> {
    let by = by.map(|header| if row.iter().any(|cell| cell.0 == header) { "portfolio" } else { header });
    row.splice(0..0, by.map(|header| (header, portfolio.into())));
    row
}

fn arms(design: &Design) -> impl Iterator<Item = Vec<(&'static str, Value)>> {
    let of = |(arm, units): (&'static str, _)| {
        <&Vec<String>>::into_iter(units).map(move |unit| vec![("unit", unit.as_str().into()), ("arm", arm.into())])
    };
    [("test", &design.test), ("control", &design.controls)].into_iter().flat_map(of)
}

fn change(design: &Design) -> Value {
    match design.treatment {
        Some(Treatment::Percent(percent)) => percent.into(),
        other => other.map(|_| "plan").into(),
    }
}

/// A row for each unit, in the form that [`read_design`](crate::read_design) reads.
pub fn design_table(by: Option<&str>, designs: &[(Option<&str>, &Designed)]) -> Table {
    let any = |has: fn(&Design) -> bool| designs.iter().any(|(_, one)| has(&one.design));
    let shown = [any(|own| own.treatment.is_some()), any(|own| own.channel.is_some()), any(|own| own.wait > 0)];
    table(designs.iter().flat_map(|&(portfolio, Designed { design, .. })| {
        arms(design).map(move |mut row| {
            row.extend([("start", design.start.into()), ("end", design.end.into())]);
            let further = [
                ("change", change(design)),
                ("channel", design.channel.clone().into()),
                ("wait", (design.wait as f64).into()),
            ];
            row.extend(further.into_iter().zip(shown).filter(|(_, is_shown)| *is_shown).map(|(cell, _)| cell));
            with_portfolio(by, portfolio, row)
        })
    }))
}

fn prospect(one: &Prospect) -> Vec<(&'static str, Value)> {
    vec![
        ("periods", (one.periods as f64).into()),
        ("test_units", (one.units as f64).into()),
        ("share", percent(one.share)),
        ("detectable", percent(one.detectable)),
        ("likely", percent(one.likely.map(|likely| likely.mean))),
        ("likely_low", percent(one.likely.map(|likely| likely.low))),
        ("likely_high", percent(one.likely.map(|likely| likely.high))),
        ("spend_change", figure(one.spend)),
        ("sales_change", figure(one.likely.map(|likely| likely.mean * one.sales))),
        ("needed_change", one.needed_change.into()),
        ("needed_spend", figure(one.needed_spend)),
    ]
}

fn channel(one: &ChannelWorth) -> Vec<(&'static str, Value)> {
    vec![
        ("channel", one.channel.as_str().into()),
        ("spend", figure(one.spend)),
        ("return", figure(one.return_on_spend.mean)),
        ("return_low", figure(one.return_on_spend.low)),
        ("return_high", figure(one.return_on_spend.high)),
        ("likely", percent(one.likely)),
        ("narrowing", percent(one.narrowing)),
    ]
}

/// Cells as the keys of one object.
struct Fields(Vec<(&'static str, Value)>);

impl Serialize for Fields {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

#[derive(Serialize)]
struct JsonDesign<'a> {
    portfolio: Option<&'a str>,
    #[serde(flatten)]
    fields: Fields,
    units: Table,
    alternatives: Table,
    channels: Table,
    remarks: JsonRemarks<'a>,
}

#[derive(Serialize)]
struct JsonLift<'a> {
    portfolio: Option<&'a str>,
    #[serde(flatten)]
    fields: Fields,
    periods: Table,
    remarks: JsonRemarks<'a>,
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Json<'a> {
    Designs(Vec<JsonDesign<'a>>),
    Lifts(Vec<JsonLift<'a>>),
}

/// Writes designs, each with the name of its portfolio. JSON adds what each can detect and will cost.
///
/// # Errors
/// If the rows do not fit a worksheet.
pub fn write_designs(by: Option<&str>, designs: &[(Option<&str>, &Designed)], format: Format) -> Result<Vec<u8>> {
    if format != Format::Json {
        return design_table(by, designs).write(format);
    }
    let all = designs.iter().map(|&(portfolio, one)| {
        let design = &one.design;
        let time = [("start", design.start.into()), ("end", design.end.into()), ("wait", (design.wait as f64).into())];
        let what = [("change", change(design)), ("channel", design.channel.clone().into())];
        JsonDesign {
            portfolio,
            fields: Fields(time.into_iter().chain(what).chain(prospect(&one.prospect)).collect()),
            units: table(arms(design)),
            alternatives: table(one.alternatives.iter().map(prospect)),
            channels: table(one.channels.iter().map(channel)),
            remarks: JsonRemarks(&one.remarks),
        }
    });
    json(&Json::Designs(all.collect()))
}

/// What brings nothing, or may, has no cost for each.
fn lift(one: &Lift, is_count: bool) -> Vec<(&'static str, Value)> {
    let ((low, high), (least, most)) = (one.interval.unzip(), one.return_interval().unzip());
    let share = |sales: Option<f64>| percent(sales.and_then(|sales| one.share(sales)));
    let cost = |per_spend: Option<f64>| figure(per_spend.filter(|&each| is_count && each > 0.0).map(f64::recip));
    vec![
        ("start", one.design.start.into()),
        ("end", one.design.end.into()),
        ("lift", figure(one.lift)),
        ("lift_low", figure(low)),
        ("lift_high", figure(high)),
        ("percent", share(Some(one.lift))),
        ("percent_low", share(low)),
        ("percent_high", share(high)),
        ("verdict", one.verdict().code().into()),
        ("sales", Value::sum(one.during.iter().map(|period| period.sales).sum())),
        ("counterfactual", figure(one.counterfactual())),
        ("spend_change", figure(one.spend)),
        ("return", figure(one.return_on_spend())),
        ("return_low", figure(least)),
        ("return_high", figure(most)),
        ("cpa", cost(one.return_on_spend())),
        ("cpa_low", cost(most)),
        ("cpa_high", cost(least)),
        ("until", one.until().into()),
        ("final", one.to_come.is_empty().into()),
        ("readable", one.readable.into()),
        ("detectable", percent(one.detectable)),
    ]
}

/// A row for each result. Where the outcome is a count, it has the cost of each.
pub fn lift_table(by: Option<&str>, lifts: &[(Option<&str>, &Lift)], is_count: bool) -> Table {
    table(lifts.iter().map(|&(portfolio, one)| with_portfolio(by, portfolio, lift(one, is_count))))
}

/// Writes the results of experiments, each with the name of its portfolio. JSON adds each period and the remarks.
///
/// # Errors
/// If the rows do not fit a worksheet.
pub fn write_lifts(
    by: Option<&str>,
    lifts: &[(Option<&str>, &Lift)],
    is_count: bool,
    format: Format,
) -> Result<Vec<u8>> {
    if format != Format::Json {
        return lift_table(by, lifts, is_count).write(format);
    }
    let all = lifts.iter().map(|&(portfolio, one)| JsonLift {
        portfolio,
        fields: Fields(lift(one, is_count)),
        periods: table(one.during.iter().map(|own| {
            vec![
                ("period", own.period.into()),
                ("sales", Value::sum(own.sales)),
                ("counterfactual", figure(own.expected)),
            ]
        })),
        remarks: JsonRemarks(&one.remarks),
    });
    json(&Json::Lifts(all.collect()))
}
