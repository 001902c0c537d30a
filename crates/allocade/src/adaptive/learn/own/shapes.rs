//! A shape is a curve on top of sales that come without spend. All pass through (1, 1).

use std::sync::LazyLock;

use crate::adaptive::curves::{CURVES, Curve, LIBRARY, Place};
use crate::adaptive::lanes::each;
use crate::adaptive::learn::priors::ORGANIC;

pub(super) const SHAPES: usize = ORGANIC.len() * CURVES;

/// One number per shape: all curves at the first organic share, then all at the second, and so on.
pub(super) type PerShape = [f32; SHAPES];

pub(super) fn curve_of(shape: usize) -> &'static Curve {
    &LIBRARY.curves[shape % CURVES]
}

/// Each shape's sales at this spend.
pub(super) fn sales(spend: f64) -> PerShape {
    let heights = LIBRARY.heights(Place::of(spend));
    each(|shape| {
        let organic = ORGANIC[shape / CURVES].0 as f32;
        organic + (1.0 - organic) * heights[shape % CURVES]
    })
}

pub(super) fn elasticities(spend: f64) -> PerShape {
    let (above, below) = (sales(spend * 1.04), sales(spend / 1.04));
    each(|shape| ((above[shape] + 1e-9) / (below[shape] + 1e-9)).ln() / (2.0 * 1.04_f32.ln()))
}

pub(super) static ELASTICITIES: LazyLock<PerShape> = LazyLock::new(|| elasticities(1.0));

/// The most that each shape sells at up to six times the usual spend.
pub(super) static HEADROOM: LazyLock<PerShape> = LazyLock::new(|| {
    let rows = [1.5, 2.5, 6.0].map(sales);
    each(|shape| rows.iter().map(|row| row[shape]).fold(1.0, f32::max))
});

/// The shapes in order of their elasticity at the usual spend.
pub(super) static ORDER: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let mut order = Vec::from_iter(0..SHAPES);
    order.sort_by(|&a, &b| ELASTICITIES[a].total_cmp(&ELASTICITIES[b]));
    order
});

/// How well each shape's elasticity agrees with a stated range, at the usual spend and at the recent one.
///
/// The edges are soft, so that even a range of one value leaves some shapes, and strong data can still overrule it.
pub(super) fn agreement((low, high): (f64, f64), recent_spend: f64) -> PerShape {
    let outside = |elasticity: f32| {
        let nearest = f64::from(elasticity).clamp(low, high);
        ((f64::from(elasticity) - nearest) / (0.008 + 0.05 * nearest)).powi(2)
    };
    let recent = elasticities(recent_spend);
    each(|shape| ((-0.25 * (outside(ELASTICITIES[shape]) + outside(recent[shape]))).exp() as f32).max(1e-12))
}
