//! Splits in proportion to weights, as far as the limits allow.

use super::{Demand, maximise_concave};
use crate::region::{Bounds, Region};

struct Weight(f64);

impl Demand for Weight {
    /// Rounds by Sainte-Laguë's divisor method, which favours neither large nor small units.
    fn best(&self, price: f64, bounds: Bounds) -> i64 {
        if price > 0.0 { bounds.clamp((self.0 * (1.0 / price) + 0.5) as i64) } else { bounds.high }
    }
}

/// Units at a limit stay there and the others share the rest by weight.
///
/// Units of no weight get only what no other unit can take, in equal parts.
pub(crate) fn proportional(weights: impl IntoIterator<Item = f64>, region: &Region) -> Vec<i64> {
    const NEXT_TO_NOTHING: f64 = 1e-200;
    let weights: Vec<Weight> = weights.into_iter().map(|weight| Weight(weight.max(NEXT_TO_NOTHING))).collect();
    maximise_concave(&weights, region)
}
