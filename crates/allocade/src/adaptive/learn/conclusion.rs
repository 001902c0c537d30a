//! Carries what was learnt about a unit forward to the planned period, and keeps what explaining it takes.

use super::bank::Bank;
use super::carry::left_after;
use super::demand::Demand;
use super::events::Rates;
use super::kinds::Standing;
use super::noise::Noise;
use super::series::Outlook;
use super::timeline::Timeline;
use super::track::{Point, Track, log_spend};
use crate::adaptive::belief::{Belief, Change};
use crate::adaptive::shapes::PerShape;
use crate::adaptive::statistics::mean;
use crate::history::Period;

/// What all units' conclusions share.
pub(super) struct Setting<'a> {
    pub demand: &'a Demand,
    pub timeline: &'a Timeline,
    pub periods: &'a [Period],
    pub rates: Rates,
}

impl Setting<'_> {
    pub fn conclude(&self, track: &Track, mut bank: Bank, standing: Standing, shape_prior: PerShape) -> Belief {
        if let Some(last) = track.points.last() {
            let elapsed = (self.timeline.planned - self.timeline.times[last.period]) as f64;
            let drift = track.drift_variance(&Point { elapsed, ..*last }).min(last.level * last.level);
            for filters in &mut bank {
                filters.loosen(last.level, drift as f32, 0.0);
                filters.stock *= left_after(self.periods.len() - 1 - last.period, filters.carry());
            }
        }
        let shared = self.demand.outlook;
        let season = Outlook {
            mean: track.log_demand(shared.mean, self.timeline.planned),
            variance: shared.variance * (1.0 + track.season_loading).powi(2) + self.unseen_weekday(),
        };
        // The unit's cycle was fitted to its errors, so they flatter it, and its own error adds to a forecast's.
        let inflation = (1.0 + track.cycle_leverage) / (1.0 - track.cycle_leverage);
        let now = track.scale * season.mean.exp() * track.points.last().map_or(1.0, |last| last.level);
        let change =
            |pair: &[Point]| Change { period: self.periods[pair[1].period], factor: pair[1].level / pair[0].level };
        Belief {
            usual_spend: track.usual_spend,
            scale: track.scale,
            season,
            bank,
            standing,
            shape_prior,
            noise: Noise { variance: inflation * track.noise.variance, ..track.noise },
            surprise: track.surprise(self.rates),
            outlier_rate: self.rates.outlier,
            elasticity_error: self.elasticity_error(track),
            adjusted_sales: track.points.iter().map(|point| point.sales * now / (point.demand * point.level)).collect(),
            changes: track.points.windows(2).filter(|pair| pair[1].jump > 0.0).map(change).collect(),
            outliers: track
                .points
                .iter()
                .filter(|p| !p.is_ordinary())
                .map(|point| self.periods[point.period])
                .collect(),
        }
    }

    /// In the first days of a daily history, the planned weekday may be unlike any seen.
    fn unseen_weekday(&self) -> f64 {
        const SPREAD: f64 = 0.25;
        if self.timeline.cycles == [7] && self.periods.len() < 9 { SPREAD * SPREAD } else { 0.0 }
    }

    /// The standard error of an elasticity from the unit's own changes in spend, less those that the whole budget made.
    fn elasticity_error(&self, track: &Track) -> f64 {
        let ordinary = || track.points.iter().filter(|point| point.is_ordinary());
        let pairs = || ordinary().map(|point| (log_spend(point.spend), self.demand.budget.logs[point.period]));
        let centre = (mean(pairs().map(|pair| pair.0)).unwrap_or(0.0), mean(pairs().map(|pair| pair.1)).unwrap_or(0.0));
        let [mut own, mut shared, mut budget] = [0.0, 0.0, 1e-9];
        for (x, b) in pairs().map(|(x, b)| (x - centre.0, b - centre.1)) {
            (own, shared, budget) = (own + x * x, shared + x * b, budget + b * b);
        }
        (track.noise.relative_variance() / (own - shared * shared / budget).max(1e-12)).sqrt()
    }
}
