//! Finds periods in which sales were evidently not recorded.

use super::track::Point;
use crate::adaptive::statistics::{NORMAL_MEDIAN_DEVIATION, median, quantile};

/// With more noise than this, as a share of sales, a zero may be real.
const MOST_NOISE: f64 = 0.28;

/// Marks sales of exactly zero, on normal spend, in a unit whose sales are otherwise far from zero.
///
/// A run of three or more that has not ended is left alone: it may be real.
pub(super) fn mark_outages(points: &mut [Point]) {
    let selling = || points.iter().filter(|point| point.sales > 0.0);
    let count = selling().count();
    if count < 4 || count == points.len() || 3 * count < 2 * points.iter().filter(|point| point.spend > 0.0).count() {
        return;
    }
    let mut sales: Vec<f64> = selling().map(|point| point.sales).collect();
    let changes = median(sales.windows(2).map(|pair| (pair[1] / pair[0]).ln().abs())).unwrap_or(0.0);
    sales.sort_unstable_by(f64::total_cmp);
    let finest = sales.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).fold(sales[0], f64::min);
    let are_few_counts = finest > 0.12 * sales[count / 2];
    if are_few_counts || changes > MOST_NOISE * NORMAL_MEDIAN_DEVIATION * std::f64::consts::SQRT_2 {
        return;
    }
    // At a spend that brings only a trickle of sales, a zero is real.
    let trickle = 0.2 * sales[count * 3 / 4];
    let least_spend =
        quantile(selling().filter(|point| point.sales > trickle).map(|point| point.spend), 0.1).unwrap_or(0.0);
    let open = points.iter().rev().take_while(|point| point.sales == 0.0).count();
    let end = points.len() - if open >= 3 { open } else { 0 };
    for point in points[..end].iter_mut().skip_while(|point| point.sales == 0.0) {
        point.outage = point.sales == 0.0 && point.spend >= 0.8 * least_spend;
    }
}
