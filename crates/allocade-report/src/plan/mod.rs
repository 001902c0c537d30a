//! The report on a plan: the decision first, then the evidence.

mod comparison;
mod curves;
mod decision;
mod limits;
mod timeline;

use allocade::{History, Model, Plan, Request, UnitPlan};
use askama::Template;

use crate::listing::Listing;
use crate::number::estimate;
use crate::page::{Anchors, CHARTED_PORTFOLIOS, Report, largest};
use crate::what_if::{Outlook, Span, WhatIfSection};
use crate::words::{amount, growth, interval, period_noun};

/// The rows that the tables of all portfolios share, so that the file stays light.
const MOST_ROWS: usize = 5000;
/// A longer table starts folded.
const MOST_ROWS_IN_VIEW: usize = 40;
/// Each budget of the what-if takes three solves, so a large plan shows fewer of them.
const MOST_UNITS_FOR_FINE_RANGE: usize = 300;
const COARSE_POINTS: usize = 7;

const LINKS: &[(&str, &str)] = &[
    ("moves", "Moves"),
    ("curves", "Curves"),
    ("timeline", "Over time"),
    ("limits", "Limits"),
    ("what-if", "What if"),
    ("units", "All units"),
];

/// A plan, and what it was made from.
#[derive(Clone, Copy)]
pub struct PlanInput<'a> {
    name: Option<&'a str>,
    history: &'a History,
    request: &'a Request,
    plan: &'a Plan,
}

impl<'a> PlanInput<'a> {
    /// `name` is the portfolio's, if there are several. For known curves the history is empty.
    pub fn new(name: Option<&'a str>, history: &'a History, request: &'a Request, plan: &'a Plan) -> Self {
        Self { name, history, request, plan }
    }

    fn has_margins(&self) -> bool {
        self.request.limits.units.iter().flatten().any(|unit| unit.margin.is_some())
    }

    /// What the plan maximises.
    fn outcome(&self) -> &'static str {
        if self.has_margins() { "contribution" } else { "sales" }
    }

    fn period(&self) -> &'static str {
        period_noun(self.history)
    }

    fn has_last_spend(&self) -> bool {
        self.plan.units.iter().any(|unit| unit.last_spend.is_some_and(|spend| spend > 0.0))
    }

    /// The places in the plan of the units with the most money at stake, before or after.
    fn biggest_units(&self, most: usize) -> Vec<usize> {
        let units = &self.plan.units;
        largest(0..units.len(), most, |&index| units[index].spend.max(units[index].last_spend.unwrap_or(0.0)))
    }
}

impl Report {
    /// The report on a plan for each portfolio. Whatever the policy, the curves are the adaptive model's.
    pub fn of_plans(plans: &[PlanInput]) -> Self {
        let rows = (MOST_ROWS / plans.len().max(1)).max(MOST_ROWS_IN_VIEW);
        Self::new("Budget plan", LINKS, plans, |place, input| (input.name, Part::new(*input, place, rows).to_string()))
    }
}

#[derive(Template)]
#[template(path = "plan/part.html")]
struct Part<'a> {
    plan: &'a Plan,
    anchors: Anchors,
    decision: decision::Decision,
    comparison: Option<comparison::Comparison>,
    curves: Option<curves::Curves>,
    timeline: Option<timeline::Timeline>,
    limits: Option<limits::Binding>,
    what_if: Option<WhatIfSection>,
    units: Listing,
    listed: usize,
}

impl<'a> Part<'a> {
    fn new(input: PlanInput<'a>, place: usize, most_rows: usize) -> Self {
        let (anchors, charted) = (Anchors(place == 0), place < CHARTED_PORTFOLIOS);
        let learns = charted && !input.history.periods().is_empty();
        let model = learns.then(|| Model::learn(input.history, input.request).ok()).flatten();
        let model = model.filter(|model| !model.is_blank());
        let mut listed = input.biggest_units(most_rows);
        listed.sort_unstable();
        Self {
            plan: input.plan,
            anchors,
            decision: decision::Decision::new(input, model.as_ref()),
            comparison: charted.then(|| comparison::Comparison::new(input, model.as_ref())),
            curves: model.as_ref().map(|model| curves::Curves::new(input, model)),
            timeline: model.as_ref().and_then(|model| timeline::Timeline::new(input, model)),
            limits: limits::Binding::new(input),
            what_if: model.as_ref().and_then(|model| what_if(input, model, anchors)),
            units: unit_listing(input.plan, &listed),
            listed: listed.len(),
        }
    }
}

/// Other budgets are shown as they would do once reached, so the largest change per period does not apply.
fn what_if(input: PlanInput, model: &Model, anchors: Anchors) -> Option<WhatIfSection> {
    let mut request = input.request.clone().budget(input.plan.budget);
    request.limits.max_change = None;
    let what_if = allocade::WhatIf::new(model, input.history, &request).ok()?;
    let goals = input.has_margins().then_some(allocade::Goal::MostProfit);
    let points = (input.plan.units.len() > MOST_UNITS_FOR_FINE_RANGE).then_some(COARSE_POINTS);
    let outlook = Outlook::new(&what_if, goals.as_slice(), Span { points, ..Span::default() }).ok()?;
    (outlook.scenarios.len() > 1).then(|| WhatIfSection::new(&outlook, input.history, anchors))
}

/// The units at these places in the plan, above the totals of all.
pub(crate) fn unit_listing(plan: &Plan, places: &[usize]) -> Listing {
    let units = || places.iter().map(|&place| &plan.units[place]);
    let amount = |value: f64| amount(value, plan.step);
    let change = |last: f64, new: f64| crate::number::signed(amount(new - last));
    let last_total = last_total(plan);
    let range = |unit: &UnitPlan| Some(interval(unit.sales_low?, unit.sales_high?));
    Listing::default()
        .text("unit", units().map(|unit| &unit.unit))
        .total("total".to_owned())
        .numbers("last spend", units().map(|unit| unit.last_spend.map(amount)))
        .total(last_total.map(amount))
        .numbers("new spend", units().map(|unit| amount(unit.spend)))
        .total(amount(plan.budget))
        .numbers("change", units().map(|unit| unit.last_spend.map(|last| change(last, unit.spend))))
        .total(last_total.map(|last| change(last, plan.budget)))
        .numbers("%", units().map(|unit| growth(unit.last_spend, unit.spend)))
        .total(growth(last_total, plan.budget))
        .numbers("expected sales", units().map(|unit| unit.expected_sales.map(estimate)))
        .total(expected_sales(plan).map(estimate))
        .numbers("90% interval", units().map(range))
        .text("reason", units().map(|unit| &unit.reason))
}

fn last_total(plan: &Plan) -> Option<f64> {
    plan.units.iter().filter_map(|unit| unit.last_spend).reduce(|sum, spend| sum + spend)
}

fn expected_sales(plan: &Plan) -> Option<f64> {
    plan.units.iter().map(|unit| unit.expected_sales).sum()
}
