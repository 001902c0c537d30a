//! How the effects of several levers on one outcome combine.
//!
//! Each has an excess over its effect at the usual spend. With no synergy these add up; with a synergy of 1 the factors
//! `1 + excess` multiply. Either way, sales are linear in any one of them.

/// A lever's factor. It stays above zero, so that it can be divided out again.
#[inline(always)]
pub(in crate::adaptive) fn part(excess: f64) -> f64 {
    (1.0 + excess).max(0.02)
}

/// The excess of all levers together, from the sum of their own and the product of their parts.
#[inline(always)]
pub(in crate::adaptive) fn excess(synergy: f64, sum: f64, product: f64) -> f64 {
    sum + synergy * (product - 1.0 - sum)
}

/// What one lever's excess counts for, given the product of the others' parts.
#[inline(always)]
pub(in crate::adaptive) fn leverage(synergy: f64, others: f64) -> f64 {
    1.0 + synergy * (others - 1.0)
}
