//! What a test at each amount would teach, valued in later periods' contribution.
//!
//! This is the knowledge gradient (Frazier, Powell and Dayanik 2009): the next observation will move the expected
//! curve, and with it the best amount. The gain from that move is the worth of the observation.

use super::objective::Reach;
use crate::adaptive::belief::Belief;
use crate::adaptive::lanes::{dot, each, sum, vectorised};
use crate::adaptive::learn::CARRIES;
use crate::adaptive::shapes::{LIBRARY, PerShape, SHAPES};
use crate::adaptive::tune::t;

const POINTS: usize = 32;
type PerPoint = [f32; POINTS];

/// Gauss-Hermite nodes and weights for a standard normal variable. Each counts on both sides; zero gains nothing.
const NODES: [(f32, f32); 3] =
    [(1.154_405_4, 0.240_123_18), (2.366_759_4, 0.030_757_124), (3.750_439_7, 0.000_548_269)];

/// What the rest of the portfolio looks like to one unit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Market {
    /// The unit's amount in the best guess.
    pub best: f64,
    /// The contribution that a unit of money earns elsewhere.
    pub price: f64,
    /// How fast that price rises as this unit takes money from the others.
    pub stiffness: f64,
    pub margin: f64,
    /// The amounts that the limits allow.
    pub allowed: (f64, f64),
}

/// The worth per later period of observing each amount.
#[derive(Debug, Clone)]
pub(super) struct Worth {
    spends: [f64; POINTS],
    gains: [f64; POINTS],
}

impl Worth {
    pub fn at(&self, spend: f64) -> f64 {
        let above = self.spends.partition_point(|&point| point < spend).clamp(1, POINTS - 1);
        let along = ((spend - self.spends[above - 1]) / (self.spends[above] - self.spends[above - 1])).clamp(0.0, 1.0);
        self.gains[above - 1] + along * (self.gains[above] - self.gains[above - 1])
    }
}

/// The greatest value, refined by a parabola through it and its neighbours.
#[inline(always)]
fn peak(values: &PerPoint) -> f32 {
    let mut best = 0;
    for point in 1..POINTS {
        if values[point] > values[best] {
            best = point;
        }
    }
    if best == 0 || best == POINTS - 1 {
        return values[best];
    }
    let (before, after) = (values[best] - values[best - 1], values[best] - values[best + 1]);
    values[best] + if before + after > 0.0 { (before - after).powi(2) / (8.0 * (before + after)) } else { 0.0 }
}

/// `None` if the unit cannot move.
pub(super) fn worth_of_tests(belief: &Belief, reach: &Reach, market: &Market) -> Option<Worth> {
    let centre = if market.best > 0.0 { market.best } else { belief.usual_spend };
    let (least, most) =
        (market.allowed.0, (t!("KGTOP", 1.3) * reach.most).max(2.0 * market.best).min(market.allowed.1));
    if most <= least * 1.001 || market.margin == 0.0 {
        return None;
    }
    let offset = 0.25 * centre.min(most).max(0.02 * most);
    let ratio = ((most + offset) / (least + offset)).powf(1.0 / (POINTS - 1) as f64);
    let spends: [f64; POINTS] =
        std::array::from_fn(|point| ((least + offset) * ratio.powi(point as i32) - offset).max(0.0));
    let size = belief.size() * market.margin;
    let gains = vectorised(
        #[inline(always)]
        || {
            let mut columns = Box::new([[[0.0; POINTS]; 2]; SHAPES]);
            let mut profit = [0.0; POINTS];
            let curve = belief.mean_curve();
            for (point, (profit, spend)) in profit.iter_mut().zip(spends).enumerate() {
                let row = LIBRARY.at(spend / belief.usual_spend);
                for (shape, [sales, tilt]) in columns.iter_mut().enumerate() {
                    (sales[point], tilt[point]) = (row.sales[shape], row.tilt[shape]);
                }
                let moved = spend - market.best;
                let cost = moved * (market.price + 0.5 * market.stiffness * moved);
                *profit = ((market.margin * curve.sales(spend) - cost) / size) as f32;
            }
            let now = peak(&profit);
            let mut gains = [0.0; POINTS];
            for (gain, spend) in gains.iter_mut().zip(spends) {
                let shift = shift_of_curve(belief, spend, &columns);
                let mut expected = 0.0;
                for (node, weight) in NODES {
                    let (up, down) = (each(|p| profit[p] + node * shift[p]), each(|p| profit[p] - node * shift[p]));
                    expected += weight * (peak(&up) + peak(&down) - 2.0 * now);
                }
                *gain = size * f64::from(expected).max(0.0);
            }
            gains
        },
    );
    Some(Worth { spends, gains })
}

/// How far the expected curve moves at each point if sales at `spend` come in one standard deviation high.
#[inline(always)]
fn shift_of_curve(belief: &Belief, spend: f64, columns: &[[PerPoint; 2]; SHAPES]) -> PerPoint {
    let mut with_level = [0.0; SHAPES];
    let mut with_tilt = [0.0; SHAPES];
    let mut means = [[0.0; SHAPES]; CARRIES.len()];
    let (mut mean, mut variance) = (0.0, 0.0);
    for (carry, f) in belief.bank.iter().enumerate() {
        if sum(&f.weight) < 0.005 {
            continue;
        }
        let row = belief.next_row(carry, spend);
        means[carry] = each(|s| f.level[s] * row.sales[s] + f.tilt[s] * row.tilt[s]);
        mean += dot(&f.weight, &means[carry]);
        let level: PerShape =
            each(|s| f.weight[s] * (f.level_variance[s] * row.sales[s] + f.covariance[s] * row.tilt[s]));
        let tilt: PerShape =
            each(|s| f.weight[s] * (f.covariance[s] * row.sales[s] + f.tilt_variance[s] * row.tilt[s]));
        variance += dot(&level, &row.sales) + dot(&tilt, &row.tilt);
        (with_level, with_tilt) = (each(|s| with_level[s] + level[s]), each(|s| with_tilt[s] + tilt[s]));
    }
    let counted = || belief.bank.iter().zip(&means).filter(|(f, _)| sum(&f.weight) >= 0.005);
    mean /= counted().map(|(f, _)| sum(&f.weight)).sum::<f32>();
    for (f, means) in counted() {
        let excess: PerShape = each(|s| f.weight[s] * (means[s] - mean));
        variance += dot(&excess, &each(|s| means[s] - mean));
        with_level = each(|s| with_level[s] + excess[s] * f.level[s]);
        with_tilt = each(|s| with_tilt[s] + excess[s] * f.tilt[s]);
    }
    let size = belief.size();
    let noise = (belief.noise_variance(size * f64::from(mean)) / (size * size) * t!("KGNOISE", 0.4)) as f32;
    let spread = (variance.max(0.0) + noise).sqrt();
    let mut shift = [0.0; POINTS];
    for (shape, [sales, tilt]) in columns.iter().enumerate() {
        shift = each(|point| shift[point] + (with_level[shape] * sales[point] + with_tilt[shape] * tilt[point]));
    }
    each(|point| shift[point] / spread)
}
