//! Finds periods in which sales were evidently not recorded.

use super::track::Point;
use crate::adaptive::learn::priors::{LASTING_ZEROS, OUTAGE_NOISE};
use crate::statistics::{quantile, variance_from_changes};

/// Marks sales of exactly zero, on normal spend, in a unit whose sales are otherwise far from zero.
pub(super) fn mark_outages(points: &mut [Point], is_explained: impl Fn(&Point) -> bool) {
    let selling = || points.iter().filter(|point| point.sales > 0.0);
    let count = selling().count();
    if count < 4 || count == points.len() || 3 * count < 2 * points.iter().filter(|point| point.spend > 0.0).count() {
        return;
    }
    let noise = variance_from_changes(&Vec::from_iter(selling().map(|point| point.sales.ln()))).unwrap_or(0.0);
    let mut sales: Vec<f64> = selling().map(|point| point.sales).collect();
    sales.sort_unstable_by(f64::total_cmp);
    let finest = sales.windows(2).map(|pair| pair[1] - pair[0]).filter(|&gap| gap > 0.0).fold(sales[0], f64::min);
    let are_few_counts = finest > 0.12 * sales[count / 2];
    if are_few_counts || noise > OUTAGE_NOISE * OUTAGE_NOISE {
        return;
    }
    // At a spend that brings only a trickle of sales, a zero is real.
    let ample = selling().filter(|point| point.sales > 0.2 * sales[count * 3 / 4]);
    let least_spend = quantile(ample.map(|point| point.spend), 0.1).unwrap_or(0.0);
    let open = points.iter().take_while(|point| point.sales == 0.0).count();
    let begun = points.iter().rposition(|point| point.sales != 0.0).unwrap_or(0);
    for point in &mut points[if open >= LASTING_ZEROS { open } else { 0 }..begun] {
        point.is_outage = point.sales == 0.0 && point.spend >= 0.8 * least_spend && !is_explained(point);
    }
}
