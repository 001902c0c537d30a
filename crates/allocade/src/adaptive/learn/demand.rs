//! The season and trend that all units share.

use rayon::prelude::*;

use super::budget::BudgetPath;
use super::own_cycles::fit_own_cycles;
use super::series::{Outlook, Reading, analyse};
use super::smoother::{Fit, Smoothed};
use super::timeline::Timeline;
use super::track::{Point, Track};
use crate::adaptive::statistics::{mean, median};

/// Demand is taken to stay within this factor of its mean, in logarithms.
const WIDEST_SWING: f64 = 3.0;

/// Even the steadiest unit has shocks of its own, so no vote counts as more exact than this variance.
const VOTE_VARIANCE: f64 = 0.002;

#[derive(Debug, Clone)]
pub(super) struct Demand {
    /// The logarithm of the shared factor, per period.
    pub season: Vec<f64>,
    /// Per period, how far a unit of precision one moves the estimate of the season by its own error.
    pub doubt: Vec<f64>,
    pub outlook: Outlook,
    pub budget: BudgetPath,
}

impl Demand {
    /// Level demand, and the path of the budget.
    pub fn level(tracks: &[Track], timeline: &Timeline) -> Self {
        let periods = timeline.times.len();
        let (season, doubt) = (vec![0.0; periods], vec![0.0; periods]);
        Self { season, doubt, outlook: Outlook::default(), budget: BudgetPath::new(tracks, timeline) }
    }

    /// Moves what the units' errors and drifts have in common into the shared factor.
    pub fn update(&mut self, tracks: &mut [Track], fits: &[Fit], timeline: &Timeline) {
        let selling = || tracks.iter().zip(fits).filter(|(track, _)| track.has_sales);
        let is_alone = selling().count() < 2;
        let following = if is_alone { None } else { median(selling().map(|(_, fit)| fit.following)) };
        let mut votes = vec![Vec::new(); self.season.len()];
        for (track, fit) in selling() {
            cast_votes(track, fit, &mut votes);
        }
        let readings: Vec<Reading> = (votes.par_iter().enumerate())
            .map(|(period, votes)| {
                let (excess, variance) = consensus(votes);
                let change = excess.max(-0.9).ln_1p() + following.unwrap_or(0.0) * self.budget.logs[period];
                Reading { time: timeline.times[period], value: self.season[period] + change, variance }
            })
            .collect();
        let analysis = analyse(&readings, timeline, is_alone);
        let centre = median(analysis.smoothed.iter().take(8).copied()).unwrap_or(0.0);
        let bounded = |log: f64| (log - centre).clamp(-WIDEST_SWING, WIDEST_SWING);
        self.season = analysis.smoothed.iter().map(|&log| bounded(log)).collect();
        self.doubt = analysis.leverage.iter().zip(&readings).map(|(leverage, r)| leverage * r.variance).collect();
        self.outlook = Outlook { mean: bounded(analysis.outlook.mean), variance: analysis.outlook.variance.min(1.0) };
        fit_own_cycles(tracks, timeline, analysis.cycle);
        tracks.par_iter_mut().zip(fits).for_each(|(track, fit)| {
            track.season_loading = (track.season_loading + fit.loading).clamp(-1.0, 1.0);
            for index in 0..track.points.len() {
                let period = track.points[index].period;
                track.points[index].demand = track.log_demand(self.season[period], timeline.times[period]).exp();
            }
        });
    }
}

/// Adds, per period, the share by which the unit's sales exceed a fit without drift, and that share's variance.
fn cast_votes(track: &Track, fit: &Fit, votes: &mut [Vec<(f64, f64)>]) {
    let mut path = 0.0;
    let drifted = |(point, smoothed): (&Point, &Smoothed)| {
        path += track.drift_variance(point) * smoothed.shift.pull / point.level;
        path
    };
    let path: Vec<f64> = track.points.iter().zip(&fit.points).map(drifted).collect();
    let centre = mean(path.iter().copied()).unwrap_or(0.0);
    for (point, drifted) in track.points.iter().zip(path) {
        if !point.outage && point.fitted > 0.05 * track.noise.typical_sales * point.demand {
            let excess = point.sales / point.fitted * (drifted - centre).clamp(-2.0, 2.0).exp() - 1.0;
            let variance = track.noise.variance * point.spread / (point.fitted * point.fitted);
            votes[point.period].push((excess, variance + VOTE_VARIANCE));
        }
    }
}

/// A weighted mean that gives little weight to votes far from the rest, and its variance.
fn consensus(votes: &[(f64, f64)]) -> (f64, f64) {
    const NO_KNOWLEDGE: f64 = 100.0;
    let sharpest = votes.iter().fold(f64::INFINITY, |least, vote| least.min(vote.1));
    let reliable = votes.iter().filter(|vote| vote.1 < (8.0 * sharpest).max(0.1)).map(|vote| vote.0);
    // Zero joins the median, so that one unit of two cannot carry the day.
    let Some(mut centre) = median(reliable.chain([0.0])).filter(|_| !votes.is_empty()) else {
        return (0.0, NO_KNOWLEDGE);
    };
    let mut total = 0.0;
    for _ in 0..3 {
        let mut sum = 0.0;
        total = 0.0;
        for &(value, variance) in votes {
            let weight = 1.0 / variance.max((value - centre).powi(2) / (6.0 + 10.0 * variance));
            (sum, total) = (sum + weight * value, total + weight);
        }
        centre = sum / total;
    }
    (centre, (1.0 / total).min(NO_KNOWLEDGE))
}
