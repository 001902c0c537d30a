//! The plan beside keeping today's split: in the next period, and once either has been kept up.

use allocade::Model;

use super::PlanInput;
use crate::listing::Listing;
use crate::number::{beside, estimate, signed};

/// The two differences count as alike if they are within this share of the larger.
const ALIKE: f64 = 0.15;
/// Or within this share of all sales.
const NEGLIGIBLE: f64 = 0.001;

pub struct Keeping {
    pub listing: Listing,
    pub relation: String,
}

impl Keeping {
    /// The model's curves are at the latest prices, so a plan that sets prices has no such comparison.
    pub fn new(input: PlanInput, model: &Model) -> Option<Self> {
        let splits = [input.kept_split()?, input.split()];
        if model.has_losses() || input.history.has_prices() || splits[0] == splits[1] {
            return None;
        }
        let rows = [
            splits.each_ref().map(|split| model.total_forecast(split).mean),
            splits.each_ref().map(|split| model.total_sales(split).mean),
        ];
        let [soon, lasting] = rows.map(|[kept, planned]| planned - kept);
        let period = input.period();
        let mut relation = if (lasting - soon).abs()
            <= (ALIKE * lasting.abs().max(soon.abs())).max(NEGLIGIBLE * rows[0][0])
        {
            format!("The difference is about the same from the first {period} on.")
        } else {
            format!(
                "Part of what spend does comes in later {period}s, so next {period} still carries the effects of earlier \
                 spend. The difference goes from the first row's to the second's as the plan is kept up."
            )
        };
        relation += &if input.has_margins() {
            format!(" The gain above is the second row's difference, with each {}'s margin applied.", input.terms.unit)
        } else {
            " The gain above is the second row's difference.".to_owned()
        };
        let listing = Listing::default()
            .text(
                &format!("expected {}", input.terms.sales),
                [format!("Next {period}"), format!("Each {period}, once kept up")].into_iter(),
            )
            .numbers("today's split", rows.iter().map(|row| estimate(row[0])))
            .numbers("this plan", rows.iter().map(|row| estimate(row[1])))
            .numbers("difference", rows.iter().map(|[kept, planned]| signed(beside(planned - kept, *planned))));
        Some(Self { listing, relation })
    }
}
