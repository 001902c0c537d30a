//! What a test at each amount would teach, valued in later periods' contribution.
//!
//! This is the knowledge gradient (Frazier, Powell and Dayanik 2009): the next observation will move the expected
//! curve, and with it the best amount. The gain from that move is the worth of the observation.

use super::calm::{Hold, SHORTEST_HOLD, hold_length};
use super::market::Market;
use super::objective::{Curve, Objective};
use crate::adaptive::adstock::Adstock;
use crate::adaptive::beliefs::{Beliefs, Kept, Term};
use crate::adaptive::simd::{each, vectorised};

/// A test teaches no more for lying further than this factor from the best guess, in the spend that is in effect. The way
/// back would take several periods, which no one period's cost shows.
const FURTHEST_TEST: f64 = 1.8;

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
    /// The amounts beyond which it grows no further.
    ends: [f64; 2],
}

impl Worth {
    pub fn at(&self, spend: f64) -> f64 {
        let spend = spend.max(self.ends[0]).min(self.ends[1]);
        let above = self.spends.partition_point(|&point| point < spend).clamp(1, POINTS - 1);
        let along = ((spend - self.spends[above - 1]) / (self.spends[above] - self.spends[above - 1])).clamp(0.0, 1.0);
        self.gains[above - 1] + along * (self.gains[above] - self.gains[above - 1])
    }
}

/// For each slot, the greatest of the values at the points, refined by a parabola through it and its neighbours.
#[inline(always)]
fn peaks(values: &[PerPoint; POINTS]) -> PerPoint {
    // At either end there is no parabola, which a rise of zero on both sides says.
    let (mut best, mut before, mut after) = (values[0], [0.0; POINTS], [0.0; POINTS]);
    for point in 1..POINTS {
        let inner = f32::from(point + 1 < POINTS);
        let (lower, own, higher) = (&values[point - 1], &values[point], &values[(point + 1).min(POINTS - 1)]);
        for slot in 0..POINTS {
            let is_best = own[slot] > best[slot];
            before[slot] = if is_best { inner * (own[slot] - lower[slot]) } else { before[slot] };
            after[slot] = if is_best { own[slot] - higher[slot] } else { after[slot] };
            best[slot] = if is_best { own[slot] } else { best[slot] };
        }
    }
    each(|slot| best[slot] + (before[slot] - after[slot]).powi(2) / (8.0 * (before[slot] + after[slot]) + 1e-30))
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
    let periods = hold_length(objective.beliefs, lever);
    let shown = 1.0 - objective.beliefs.carry_over(lever).min(0.9).powi(periods.into());
    let factor = FURTHEST_TEST.powf(shown.recip());
    // An idle unit may be tried at any amount.
    let [low, high] =
        [market.best / factor, if market.best > 0.2 * own.usual_spend { market.best * factor } else { most }];
    // A test that is running stays where it is, or it would go further in every period. One of a slow effect has to.
    let ends = match market.hold.filter(|_| periods == SHORTEST_HOLD) {
        Some(Hold { is_rise: true }) => [low, high.min(reach.kept.max(market.best))],
        Some(_) => [low.max(reach.kept.min(market.best)), high],
        None => [low, high],
    };
    Some(Worth { spends, ends, gains: vectorised!(gains(objective, lever, market, &spends, periods)) })
}

#[inline(always)]
fn gains(
    objective: &Objective<'_>,
    lever: usize,
    market: &Market,
    spends: &[f64; POINTS],
    periods: u8,
) -> [f64; POINTS] {
    let (beliefs, index) = (objective.beliefs, objective.beliefs.levers[lever].outcome);
    let (outcome, curve) = (&beliefs.outcomes[index], Curve::new(beliefs, lever, objective.worths, &[]));
    let (term, size) = (&outcome.terms[0], objective.worths[index] * outcome.scale);
    let profit: PerPoint = each(|point| {
        let moved = spends[point] - market.best;
        ((curve.at(spends[point]) - moved * (market.price + 0.5 * market.stiffness * moved)) / size) as f32
    });
    let mut departures = excesses(beliefs, term, spends, Kept::Up);
    let has_adstock = term.draws.iter().any(|draw| draw.adstock != Adstock::default());
    let mut sales = if has_adstock { excesses(beliefs, term, spends, Kept::For(periods)) } else { departures.clone() };
    for (sales, level) in sales.iter_mut().zip(&outcome.levels) {
        *sales = each(|point| sales[point] + level);
    }
    let (_, expected) = (centre(&mut departures), centre(&mut sales));
    let mut variances: PerPoint =
        each(|point| (outcome.scatter.variance(f64::from(expected[point])) / f64::from(SHORTEST_HOLD)) as f32);
    for sales in &sales {
        variances = each(|point| variances[point] + sales[point] * sales[point]);
    }
    // How far the expected curve moves at one point if the sales at each come in one standard deviation high.
    let (sharpness, mut shifts): (PerPoint, _) =
        (each(|point| variances[point].sqrt().recip()), [[0.0; POINTS]; POINTS]);
    for (moved, shift) in shifts.iter_mut().enumerate() {
        let mut sums = [0.0; POINTS];
        for (departures, sales) in departures.iter().zip(&sales) {
            sums = each(|seen| sums[seen] + departures[moved] * sales[seen]);
        }
        *shift = each(|seen| sums[seen] * sharpness[seen]);
    }
    let (now, mut gains) = (peaks_after(&profit, &shifts, 0.0), [0.0; POINTS]);
    for (node, weight) in NODES {
        let (up, down) = (peaks_after(&profit, &shifts, node), peaks_after(&profit, &shifts, -node));
        gains = each(|seen| gains[seen] + weight * (up[seen] + down[seen] - 2.0 * now[seen]));
    }
    gains.map(|gain| size * f64::from(gain).max(0.0))
}

/// Each draw's excess at each point.
#[inline(always)]
fn excesses(beliefs: &Beliefs, term: &Term, spends: &[f64; POINTS], kept: Kept) -> Vec<PerPoint> {
    let mut draws = vec![[0.0; POINTS]; beliefs.draws];
    for (point, &spend) in spends.iter().enumerate() {
        beliefs.each_excess(term, spend, kept, |draw, excess| draws[draw][point] = excess);
    }
    draws
}

/// The most profit once the sales at each point have come in this many standard deviations high.
#[inline(always)]
fn peaks_after(profit: &PerPoint, shifts: &[PerPoint; POINTS], surprise: f32) -> PerPoint {
    let mut values = *shifts;
    for (values, profit) in values.iter_mut().zip(profit) {
        *values = each(|seen| profit + surprise * values[seen]);
    }
    peaks(&values)
}

/// Turns draws into their departures from their mean, scaled so that products of two are covariances. Returns the mean.
#[inline(always)]
fn centre(draws: &mut [PerPoint]) -> PerPoint {
    let (mut mean, share) = ([0.0; POINTS], 1.0 / draws.len() as f32);
    for draw in &*draws {
        mean = each(|point| mean[point] + share * draw[point]);
    }
    let scale = share.sqrt();
    for draw in draws {
        *draw = each(|point| (draw[point] - mean[point]) * scale);
    }
    mean
}
