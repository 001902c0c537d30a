//! The curve that a unit's flexible fit starts from.
//!
//! If it is far off, as a middling one is for a unit that is switched on and off, the misfit passes for drift and
//! outliers, and those then hide the true curve.

use super::track::Point;

/// Another curve must leave less than this share of the middling one's errors.
const CLEARLY_BETTER: f64 = 0.75;

fn concave(spend: f64) -> f64 {
    1.6 * spend / (spend + 0.6)
}

fn s_shaped(spend: f64, bend: f64) -> f64 {
    (1.0 + bend.powi(3)) * spend.powi(3) / (spend.powi(3) + bend.powi(3))
}

fn middling(spend: f64) -> f64 {
    0.25 + 0.75 * concave(spend)
}

const OTHERS: [fn(f64) -> f64; 5] = [
    concave,
    |spend| 0.85 + 0.15 * concave(spend),
    |spend| 4.0 * spend / (spend + 3.0),
    |spend| s_shaped(spend, 1.1),
    |spend| s_shaped(spend, 2.0),
];

/// The sum of absolute errors when each pair of neighbours has its own level. Spend follows a change in the level,
/// so with one level for all, a change would pass for a steep curve.
fn misfit(points: &[Point], curve: fn(f64) -> f64) -> f64 {
    let mut seen = points.iter().filter(|p| !p.outage).map(|p| (p.sales / p.demand, curve(p.spend) + 0.01));
    let Some(mut before) = seen.next() else { return 0.0 };
    let error = |now: (f64, f64)| {
        let (sales, height) = std::mem::replace(&mut before, now);
        (now.0 * height - sales * now.1).abs() / (now.1 + height)
    };
    seen.map(error).sum()
}

/// The curve's value at each point.
pub(super) fn rough_curve(points: &[Point]) -> Vec<f64> {
    let mut best: (f64, fn(f64) -> f64) = (CLEARLY_BETTER * misfit(points, middling), middling);
    // A few observations are fitted by some curve or other through chance.
    for curve in OTHERS.into_iter().filter(|_| points.len() > 4) {
        let misfit = misfit(points, curve);
        best = if misfit < best.0 - 1e-6 { (misfit, curve) } else { best };
    }
    points.iter().map(|point| best.1(point.spend)).collect()
}
