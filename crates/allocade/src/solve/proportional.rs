//! Splits in proportion to weights, as far as the limits allow.

use super::{Demand, maximise_concave};
use crate::region::{Bounds, Region};

struct Weight(f64);

impl Demand for Weight {
    /// Rounds by Sainte-Laguë's divisor method, which favours neither large nor small units.
    fn best(&self, price: f64, bounds: Bounds) -> i64 {
        if price > 0.0 { bounds.clamp((self.0 * (1.0 / price) + 0.5) as i64) } else { bounds.high }
    }

    fn likely_prices(all: &[Self], total: i64) -> Option<[f64; 2]> {
        let (weights, rounding) = (all.iter().map(|weight| weight.0).sum::<f64>(), all.len() as f64);
        Some([total as f64 + rounding, total as f64 - rounding].map(|steps| weights / steps))
    }
}

/// Units at a limit stay there and the others share the rest by weight.
///
/// Units of no weight get only what no other unit can take, in equal parts.
pub(crate) fn proportional(weights: impl IntoIterator<Item = f64>, region: &Region) -> Vec<i64> {
    const NEXT_TO_NOTHING: f64 = 1e-200;
    let weights: Vec<Weight> = weights.into_iter().map(|weight| Weight(weight.max(NEXT_TO_NOTHING))).collect();
    by_scaling(&weights, region).unwrap_or_else(|| maximise_concave(&weights, region))
}

/// Where no limit binds, the price is nearly the weights' total over the budget, and a few corrections find it. Any price
/// at which the budget is asked for exactly gives the same split as the search would.
fn by_scaling(weights: &[Weight], region: &Region) -> Option<Vec<i64>> {
    const TRIES: i32 = 12;
    if region.sets().next().is_some() || region.budget == 0 {
        return None;
    }
    let budget = region.budget as f64;
    let mut price = weights.iter().map(|weight| weight.0).sum::<f64>() / budget;
    for attempt in 0..TRIES {
        let split = || weights.iter().zip(&region.units).map(|(weight, &bounds)| weight.best(price, bounds));
        match split().fold(0, i64::saturating_add) - region.budget {
            0 => return Some(split().collect()),
            // Ever smaller corrections cannot jump over the right price for good.
            excess => price *= 1.0 + 0.7_f64.powi(attempt) * excess as f64 / budget,
        }
    }
    None
}
