//! The limits that the plan has reached, and what they cost.

use allocade::{BindingLimit, LimitKind};

use super::PlanInput;
use crate::listing::Listing;
use crate::number::{count, fixed};
use crate::page::largest;
use crate::words::{about, amount, capitalised};

const MOST_LIMITS: usize = 12;

pub struct Binding {
    pub summary: String,
    pub listing: Option<Listing>,
}

impl Binding {
    /// Nothing if no limit was set.
    pub fn new(input: PlanInput) -> Option<Self> {
        let (plan, limits) = (input.plan, &input.request.limits);
        if plan.binding.is_empty() {
            let on_units = input.limited_units().any(|unit| unit.min.or(unit.max).is_some());
            let any = on_units || !limits.groups.is_empty() || limits.max_change.is_some();
            return any.then(|| Self { summary: "No limit holds this plan back.".to_owned(), listing: None });
        }
        let shown = largest(plan.binding.iter(), MOST_LIMITS, |limit| limit.cost.unwrap_or(-1.0));
        let mut summary = format!("The plan has reached {}", count(plan.binding.len(), "limit"));
        summary += &if shown.len() < plan.binding.len() { format!("; {} are shown.", shown.len()) } else { ".".into() };
        summary += &match shown[0].cost {
            Some(_) => format!(" A limit's cost is the {} that lifting it alone would add.", input.outcome()),
            None => format!(" The {} policy cannot tell what a limit costs.", plan.policy),
        };
        if plan.binding.iter().any(|limit| limit.kind == LimitKind::Restraint) {
            summary += " The restraint keeps each move to a size that people will make; later plans go on from there.";
        }
        let value = |limit: &BindingLimit| match limit.kind {
            LimitKind::MaxChange | LimitKind::Restraint => crate::number::trim_zeros(fixed(limit.amount, 2)) + "%",
            _ => amount(limit.amount, plan.step),
        };
        let listing = Listing::default()
            .text(
                "on",
                shown.iter().map(|limit| {
                    if limit.name.is_empty() { format!("All {}", input.terms.units) } else { limit.name.clone() }
                }),
            )
            .text("limit", shown.iter().map(|limit| capitalised(&limit.kind.to_string())))
            .numbers("set at", shown.iter().map(|limit| value(limit)))
            .numbers(&format!("cost a {}", input.period()), shown.iter().map(|limit| limit.cost.map(about)));
        Some(Self { summary, listing: Some(listing) })
    }
}
