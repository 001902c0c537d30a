//! Takes in what the user knows about a unit's elasticity.

use super::bank::{Bank, rescale};
use super::track::Track;
use crate::adaptive::lanes::each;
use crate::adaptive::shapes::{LIBRARY, PerShape};
use crate::adaptive::statistics::median;

/// Weighs down the shapes whose elasticity lies outside the range, at the usual spend or at the recent one.
///
/// The edges are soft, so that even a range of one value leaves some shapes, and strong data can still overrule it.
pub(super) fn heed_range(bank: &mut Bank, track: &Track, (low, high): (f64, f64)) {
    let recent = median(track.points.iter().rev().map(|point| point.spend).filter(|&spend| spend > 0.0).take(4));
    let agreement: PerShape = each(|s| {
        let outside = |spend: f64| {
            let elasticity = LIBRARY.shapes[s].elasticity(spend);
            let nearest = elasticity.clamp(low, high);
            ((elasticity - nearest) / (0.008 + 0.05 * nearest)).powi(2)
        };
        ((-0.25 * (outside(1.0) + outside(recent.unwrap_or(1.0)))).exp() as f32).max(1e-12)
    });
    bank.iter_mut().for_each(|filters| filters.weight = each(|s| filters.weight[s] * agreement[s]));
    rescale(bank);
}
