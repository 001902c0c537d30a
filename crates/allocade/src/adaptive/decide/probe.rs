//! What a test at each amount would teach, valued in later periods' contribution.
//!
//! This is the knowledge gradient (Frazier, Powell and Dayanik 2009): the next observation will move the expected
//! curve, and with it the best amount. The gain from that move is the worth of the observation.

use super::market::Market;
use super::objective::Reach;
use crate::adaptive::belief::Belief;
use crate::adaptive::lanes::{dot, each, sum, vectorised};
use crate::adaptive::shapes::{LIBRARY, PerShape, SHAPES};

/// A test is valued as if it were repeated this often. One noisy observation alone rarely changes a decision, so
/// looking only one ahead would favour a few wild tests over several mild ones.
pub(super) const REPEATS: f64 = 3.0;

const POINTS: usize = 32;
type PerPoint = [f32; POINTS];

/// Gauss-Hermite nodes and weights for a standard normal variable. Each counts on both sides; zero gains nothing.
const NODES: [(f32, f32); 3] =
    [(1.154_405_4, 0.240_123_18), (2.366_759_4, 0.030_757_124), (3.750_439_7, 0.000_548_269)];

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
    let (least, most) = (market.allowed.0, (1.55 * reach.most).max(2.0 * market.best).min(market.allowed.1));
    if most <= least * 1.001 || market.margin == 0.0 {
        return None;
    }
    let offset = 0.25 * centre.min(most).max(0.02 * most);
    let ratio = ((most + offset) / (least + offset)).powf(1.0 / (POINTS - 1) as f64);
    let spends: [f64; POINTS] =
        std::array::from_fn(|point| ((least + offset) * ratio.powi(point as i32) - offset).max(0.0));
    Some(Worth { spends, gains: vectorised!(gains(belief, market, &spends)) })
}

/// Per shape, its sales and its tilt at every point.
type Columns = [[PerPoint; 2]; SHAPES];

#[inline(always)]
fn gains(belief: &Belief, market: &Market, spends: &[f64; POINTS]) -> [f64; POINTS] {
    let (curve, size) = (belief.mean_curve(), belief.size() * market.margin);
    let mut columns: Columns = [[[0.0; POINTS]; 2]; SHAPES];
    let mut profit = [0.0; POINTS];
    for (point, &spend) in spends.iter().enumerate() {
        let row = belief.row(spend);
        for (shape, [sales, tilt]) in columns.iter_mut().enumerate() {
            (sales[point], tilt[point]) = (row.sales[shape], row.tilt[shape]);
        }
        let moved = spend - market.best;
        let cost = moved * (market.price + 0.5 * market.stiffness * moved);
        profit[point] = ((market.margin * curve.sales(spend) - cost) / size) as f32;
    }
    let now = peak(&profit);
    let mut gains = [0.0; POINTS];
    for (gain, &spend) in gains.iter_mut().zip(spends) {
        let shift = shift_of_curve(belief, spend, &columns);
        let mut expected = 0.0;
        for (node, weight) in NODES {
            let (up, down) = (each(|p| profit[p] + node * shift[p]), each(|p| profit[p] - node * shift[p]));
            expected += weight * (peak(&up) + peak(&down) - 2.0 * now);
        }
        *gain = size * f64::from(expected).max(0.0);
    }
    gains
}

/// How far the expected curve moves at each point if sales at `spend` come in one standard deviation high.
#[inline(always)]
fn shift_of_curve(belief: &Belief, spend: f64, columns: &Columns) -> PerPoint {
    let mut outcomes = Vec::with_capacity(belief.bank.len());
    let (mut mean, mut total) = (0.0, 0.0);
    for f in belief.bank.iter().filter(|f| sum(&f.weight) > 0.02) {
        let row = LIBRARY.at(f.next_stock(spend / belief.usual_spend));
        let means = f.means(&row);
        (mean, total) = (mean + dot(&f.weight, &means), total + sum(&f.weight));
        outcomes.push((f, row, means));
    }
    mean /= total;
    // The covariance of the observation with each shape's level and tilt, between the filters and within them.
    let (mut with_level, mut with_tilt, mut variance) = ([0.0; SHAPES], [0.0; SHAPES], 0.0);
    for (f, row, means) in &outcomes {
        let (within, excess): (_, PerShape) = (f.covariances(row), each(|s| means[s] - mean));
        let squares = each(|s| excess[s] * excess[s] + within.sales[s] * row.sales[s] + within.tilt[s] * row.tilt[s]);
        variance += dot(&f.weight, &squares);
        with_level = each(|s| with_level[s] + f.weight[s] * (excess[s] * f.level[s] + within.sales[s]));
        with_tilt = each(|s| with_tilt[s] + f.weight[s] * (excess[s] * f.tilt[s] + within.tilt[s]));
    }
    let size = belief.size();
    let noise = (belief.noise_variance(size * f64::from(mean)) / (size * size) / REPEATS) as f32;
    let spread = (variance.max(0.0) + noise).sqrt();
    let mut shift = [0.0; POINTS];
    for (shape, [sales, tilt]) in columns.iter().enumerate() {
        shift = each(|point| shift[point] + (with_level[shape] * sales[point] + with_tilt[shape] * tilt[point]));
    }
    each(|point| shift[point] / spread)
}
