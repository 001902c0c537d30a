//! What a test at each amount would teach, valued in later periods' contribution.
//!
//! This is the knowledge gradient (Frazier, Powell and Dayanik 2009): the next observation will move the expected
//! curve, and with it the best amount. The gain from that move is the worth of the observation.

use super::market::Market;
use super::objective::{Curve, Objective};
use crate::adaptive::beliefs::Kept;
use crate::adaptive::lanes::{dot_slices, each, vectorised};
use crate::adaptive::memory::Memory;
use crate::statistics::mean;

/// A test is valued as if it were repeated this often. One noisy observation alone rarely changes a decision, so
/// looking only one ahead would favour a few wild tests over several mild ones.
pub(super) const REPEATS: f64 = 3.0;

/// Under carry-over, a test shows what it would after this many periods.
pub(super) const TEST_LENGTH: u8 = 2;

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

/// `None` if the lever cannot move. It must be the only one of its outcome.
pub(super) fn worth_of_tests(objective: &Objective<'_>, lever: usize, market: &Market) -> Option<Worth> {
    let (own, reach) = (&objective.beliefs.levers[lever], objective.reaches[lever]);
    let centre = if market.best > 0.0 { market.best } else { own.usual_spend };
    let (least, most) = (market.allowed.0, (1.55 * reach.most).max(2.0 * market.best).min(market.allowed.1));
    if most <= least * 1.001 || objective.worths[own.outcome] <= 0.0 {
        return None;
    }
    let offset = 0.25 * centre.min(most).max(0.02 * most);
    let ratio = ((most + offset) / (least + offset)).powf(1.0 / (POINTS - 1) as f64);
    let spends: [f64; POINTS] =
        std::array::from_fn(|point| ((least + offset) * ratio.powi(point as i32) - offset).max(0.0));
    Some(Worth { spends, gains: vectorised!(gains(objective, lever, market, &spends)) })
}

/// The draws' departures from their mean, scaled so that products of two are covariances. Also the mean.
#[inline(always)]
pub(super) fn departures(draws: &[f64]) -> (Vec<f32>, f64) {
    let (centre, scale) = (mean(draws.iter().copied()).unwrap_or(0.0), (draws.len() as f64).sqrt().recip());
    (draws.iter().map(|value| ((value - centre) * scale) as f32).collect(), centre)
}

#[inline(always)]
fn gains(objective: &Objective<'_>, lever: usize, market: &Market, spends: &[f64; POINTS]) -> [f64; POINTS] {
    let (beliefs, index) = (objective.beliefs, objective.beliefs.levers[lever].outcome);
    let (outcome, curve) = (&beliefs.outcomes[index], Curve::new(beliefs, lever, objective.worths, &[]));
    let (term, size) = (&outcome.terms[0], objective.worths[index] * outcome.scale);
    let profit: PerPoint = each(|point| {
        let moved = spends[point] - market.best;
        ((curve.at(spends[point]) - moved * (market.price + 0.5 * market.stiffness * moved)) / size) as f32
    });
    let settled = spends.map(|spend| beliefs.excess(term, spend, Kept::Up));
    let doubts = settled.each_ref().map(|draws| departures(draws).0);
    let has_memory = term.draws.iter().any(|draw| draw.memory != Memory::default());
    let (now, mut gains) = (peak(&profit), [0.0; POINTS]);
    for (point, settled) in settled.into_iter().enumerate() {
        let mut sales = if has_memory { beliefs.excess(term, spends[point], Kept::For(TEST_LENGTH)) } else { settled };
        sales.iter_mut().zip(&outcome.levels).for_each(|(sales, &level)| *sales += f64::from(level));
        let (sales, expected) = departures(&sales);
        let spread = (dot_slices(&sales, &sales) + (outcome.scatter.variance(expected) / REPEATS) as f32).sqrt();
        // How far the expected curve moves at each point if sales come in one standard deviation high.
        let shift: PerPoint = each(|other| dot_slices(&doubts[other], &sales) / spread);
        let mut expected = 0.0;
        for (node, weight) in NODES {
            let (up, down) = (each(|p| profit[p] + node * shift[p]), each(|p| profit[p] - node * shift[p]));
            expected += weight * (peak(&up) + peak(&down) - 2.0 * now);
        }
        gains[point] = size * f64::from(expected).max(0.0);
    }
    gains
}
