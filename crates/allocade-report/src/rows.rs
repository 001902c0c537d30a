//! The rows of a plan, as a page and a terminal both list them.

use allocade::{Basis, Plan, UnitPlan};

use crate::listing::Listing;
use crate::number::{decimals_of, estimate, fixed, signed};
use crate::terms::Terms;
use crate::words::{amount, growth, interval, lever};

pub fn label(row: &UnitPlan) -> String {
    lever(&row.unit, row.channel.as_deref())
}

/// What a move starts from: what it runs at now or was last set if that is known, or else what was spent.
pub fn last(row: &UnitPlan) -> Option<f64> {
    row.current.or(row.last_planned).or(row.last_spend)
}

pub fn last_total(plan: &Plan) -> Option<f64> {
    total(plan, last)
}

fn total(plan: &Plan, of: impl Fn(&UnitPlan) -> Option<f64>) -> Option<f64> {
    plan.units.iter().filter_map(of).reduce(|sum, value| sum + value)
}

/// The only row of a plan for one total, whose figures of sales hold for all.
pub fn one_total(plan: &Plan) -> Option<&UnitPlan> {
    // National channels have no unit either, but the units' rows follow them.
    plan.units.first().filter(|row| row.channel.is_some() && plan.units.iter().all(|row| row.unit.is_empty()))
}

/// The outcome for each 1 spent: what a channel causes, or all that a unit sells, as its platform would report it.
pub fn average_return<'a>(rows: impl Iterator<Item = &'a UnitPlan> + Clone) -> Option<f64> {
    let spend: f64 = rows.clone().map(|row| row.expected_spend.unwrap_or(row.spend)).sum();
    let sales: Option<f64> =
        rows.map(|row| if row.channel.is_some() { row.contribution } else { row.expected_sales }).sum();
    sales.filter(|_| spend > 0.0).map(|sales| sales / spend)
}

pub fn price(price: f64) -> String {
    fixed(price, decimals_of(price).clamp(2, 4))
}

/// The rows at these places in the plan, above the totals of all.
pub fn listing(plan: &Plan, places: &[usize], terms: &Terms) -> Listing {
    figures(plan, places, terms).sentences("reason", places.iter().map(|&place| &plan.units[place].reason))
}

/// The same with only the kind of each reason, which keeps a page of thousands of rows light.
pub fn brief_listing(plan: &Plan, places: &[usize], terms: &Terms) -> Listing {
    let kind = |&place: &usize| plan.units[place].basis.heading().unwrap_or(&plan.units[place].reason);
    figures(plan, places, terms).text("reason", places.iter().map(kind))
}

fn figures(plan: &Plan, places: &[usize], terms: &Terms) -> Listing {
    let rows = || places.iter().map(|&place| &plan.units[place]);
    // A unit's channels share its sales and its price, which stand on the first of its rows only.
    let of_unit = |cell: fn(&UnitPlan) -> Option<String>| {
        let is_first =
            |index: usize| index == 0 || plan.units[places[index - 1]].unit != plan.units[places[index]].unit;
        Vec::from_iter(rows().enumerate().map(|(index, row)| cell(row).filter(|_| is_first(index)))).into_iter()
    };
    let amount = |value: f64| amount(value, plan.step);
    let change = |last: f64, new: f64| signed(amount(new - last));
    // A plan of prices alone has no amounts to show.
    let has_spend = plan.budget > 0.0 || plan.units.iter().any(|row| row.price.is_none() || last(row) > Some(0.0));
    let last_total = last_total(plan);
    let has_current = plan.units.iter().any(|row| row.current.is_some());
    let has_units = one_total(plan).is_none();
    let listing = Listing::default()
        .text(terms.unit, rows().map(|row| &row.unit))
        .total("total".to_owned())
        .text("channel", rows().map(|row| row.channel.as_deref().unwrap_or_default()))
        .total((!has_units).then(|| "total".to_owned()));
    let listing = if !has_spend {
        listing
    } else {
        listing
            .numbers("last set", rows().map(|row| row.last_planned.map(amount)))
            .total(total(plan, |row| row.last_planned).map(amount))
            .numbers("last spend", rows().map(|row| row.last_spend.map(amount)))
            .total(total(plan, |row| row.last_spend).map(amount))
            .numbers("starts from", rows().map(|row| last(row).filter(|_| has_current).map(amount)))
            .total(last_total.map(amount))
            .numbers("new spend", rows().map(|row| amount(row.spend)))
            .total(amount(plan.budget))
            .numbers("change", rows().map(|row| last(row).map(|last| change(last, row.spend))))
            .total(last_total.map(|last| change(last, plan.budget)))
            .numbers("%", rows().map(|row| growth(last(row), row.spend)))
            .total(growth(last_total, plan.budget))
            .numbers("will spend", rows().map(|row| row.expected_spend.map(estimate)))
            .total(total(plan, |row| row.expected_spend).map(estimate))
    };
    let listing = listing
        .numbers("last price", of_unit(|row| row.last_price.map(price)))
        .numbers("new price", of_unit(|row| row.price.map(price)))
        .numbers(&format!("{} caused", terms.sales), rows().map(|row| row.contribution.map(estimate)));
    let listing = if has_units {
        listing
            .numbers(&format!("expected {}", terms.sales), of_unit(|row| row.expected_sales.map(estimate)))
            .total(plan.expected_sales().map(estimate))
            .numbers("90% interval", of_unit(|row| Some(interval(row.sales_low?, row.sales_high?))))
    } else {
        listing
    };
    let is_running = |row: &&UnitPlan| row.basis != Basis::Ended;
    let marginal = |row: &UnitPlan| terms.rate_cell(Some(row).filter(is_running)?.marginal_return?);
    listing
        .numbers(
            terms.measure(),
            rows().map(|row| average_return([row].into_iter()).and_then(|own| terms.rate_cell(own))),
        )
        .total(average_return(plan.units.iter()).and_then(|all| terms.rate_cell(all)))
        .numbers(&terms.marginal_measure(), rows().map(marginal))
}
