//! Tells outliers and sudden changes from ordinary noise (after de Jong and Penzer 1998).

use super::demand::Demand;
use super::smoother::{Fit, Score};
use super::track::{Point, Track};

const SEARCH_ROUNDS: usize = 5;

/// The chance of each kind of event per observation.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rates {
    pub outlier: f64,
    pub jump: f64,
}

impl Rates {
    /// What the portfolio has shown so far, on top of a prior worth a few hundred observations.
    pub fn of(tracks: &[Track]) -> Self {
        let (mut count, mut outliers, mut jumps) = (0.0, 0.0, 0.0);
        // The last observation cannot show yet which kind it is.
        for point in tracks.iter().filter_map(|track| track.points.split_last()).flat_map(|(_, earlier)| earlier) {
            count += 1.0;
            outliers += f64::from(point.outlier > 0.0);
            jumps += f64::from(point.jump > 0.0);
        }
        Self {
            outlier: ((outliers + 0.6) / (count + 100.0)).min(0.1),
            jump: ((jumps + 0.8) / (count + 300.0)).min(0.02),
        }
    }
}

/// A shock as it would look if it had not been allowed for.
#[derive(Debug, Clone, Copy)]
struct Shock {
    size: f64,
    variance: f64,
}

impl Shock {
    fn new(score: Score, allowed: f64) -> Self {
        let variance = (1.0 / score.precision - allowed).max(1e-10 / score.precision.max(1e-18)).max(1e-12);
        Self { size: score.pull / score.precision, variance }
    }

    /// The log odds of an event of about this `breadth` against noise, if it is at all plausible.
    ///
    /// Noise has a long right tail where it is large against `base`. An event must beat that too, but the odds that
    /// rank events against each other are those of normal noise, which all kinds share.
    fn log_odds(self, rate: f64, breadth: f64, base: f64) -> f64 {
        let square = self.size * self.size;
        let surprise = square / self.variance;
        if surprise < 4.0 {
            return -1.0;
        }
        let breadth = breadth * breadth + 9.0 * self.variance;
        let chance = (rate * 0.8 * (self.variance / breadth).sqrt() / (1.0 + square / breadth)).ln();
        let skewed = surprise / (1.0 + 0.7 * self.size.max(0.0) / base);
        if 0.5 * skewed + chance > 0.0 { 0.5 * surprise + chance } else { -1.0 }
    }

    fn allowance(self) -> f64 {
        2.0 * self.size * self.size
    }
}

fn as_outlier(point: &Point, score: Score, rates: Rates) -> (f64, Shock) {
    let shock = Shock::new(score, point.outlier);
    let base = (point.sales - shock.size).max(0.05);
    (if point.outage { -1.0 } else { shock.log_odds(rates.outlier, 0.8 * base, base) }, shock)
}

/// Sales in the last period that may be a one-off or the start of a change.
#[derive(Debug, Clone, Copy)]
pub(in crate::adaptive) struct Surprise {
    /// The observed sales over the expected.
    pub factor: f64,
    /// The chance that it lasts.
    pub lasting: f64,
}

impl Track {
    /// Adds the events that the data support, the clearest first, and drops those that they no longer do.
    pub fn find_events(&mut self, demand: &Demand, rates: Rates) -> Fit {
        let mut fit = self.smooth(demand);
        for _ in 0..SEARCH_ROUNDS {
            if !self.revise_events(&fit, rates) {
                break;
            }
            fit = self.smooth(demand);
        }
        fit
    }

    fn revise_events(&mut self, fit: &Fit, rates: Rates) -> bool {
        let mut changed = false;
        let mut outliers = Vec::new();
        let mut best_jump: Option<(f64, usize, Shock)> = None;
        for (index, smoothed) in fit.points.iter().enumerate() {
            let point = self.points[index];
            let (odds, shock) = as_outlier(&point, smoothed.error, rates);
            match (point.outlier > 0.0, odds > 0.0) {
                (false, true) => outliers.push((odds, index, shock)),
                (true, false) => (self.points[index].outlier, changed) = (0.0, true),
                _ => {}
            }
            // A jump needs two observations on each side to differ from an outlier.
            if index < 2 || index + 1 == self.points.len() {
                continue;
            }
            let (shock, before) = (Shock::new(smoothed.shift, point.jump), self.points[index - 1].level);
            let odds = shock.log_odds(rates.jump * point.elapsed.min(10.0), 0.7 * before, before);
            // A jump rests on at least two ordinary observations, or it is an outlier itself.
            let is_borne_out = || {
                let later = self.points[index + 1..].iter().take_while(|later| later.jump == 0.0);
                later.chain([&point]).filter(|point| point.is_ordinary()).nth(1).is_some()
            };
            if point.jump > 0.0 && (odds <= 0.0 || !is_borne_out()) {
                (self.points[index].jump, changed) = (0.0, true);
            } else if point.jump == 0.0 && odds > best_jump.map_or(0.0, |best| best.0) {
                best_jump = Some((odds, index, shock));
            }
        }
        // One event makes its neighbours look odd too, so each round takes only the clearest.
        let clearest = outliers.iter().fold(0.0, |most: f64, outlier| most.max(outlier.0));
        if let Some((_, index, shock)) = best_jump.filter(|jump| jump.0 > clearest) {
            self.points[index].jump = shock.allowance();
            // The first sales of a new level may have been taken for outliers.
            self.points[index..].iter_mut().take_while(|point| point.outlier > 0.0).for_each(|p| p.outlier = 0.0);
            return true;
        }
        let bar = best_jump.map_or(0.0, |jump| jump.0).max(0.3 * clearest);
        for (_, index, shock) in outliers.into_iter().filter(|outlier| outlier.0 >= bar) {
            (self.points[index].outlier, changed) = (4.0 * shock.allowance(), true);
        }
        changed | self.settle_run(rates)
    }

    /// Outliers on one side that go on to the last observation are a change.
    fn settle_run(&mut self, rates: Rates) -> bool {
        let Some(last) = self.points.last().copied() else { return false };
        let ratio = |point: &Point| point.sales.max(1e-3) / point.fitted.max(1e-3);
        let is_like_last = |point: &&Point| {
            point.outlier > 0.0 && (ratio(point) / ratio(&last)).ln().abs() < 0.6 * ratio(&last).ln().abs()
        };
        let run = self.points.iter().rev().take_while(is_like_last).count();
        let start = self.points.len() - run;
        if run < 2 || rates.outlier.powi(run.min(9) as i32) > rates.jump || start < 2 || self.points[start].jump > 0.0 {
            return false;
        }
        self.points[start].jump = 2.0 * ((ratio(&last) - 1.0) * last.level).powi(2);
        self.points[start..].iter_mut().for_each(|point| point.outlier = 0.0);
        true
    }

    pub fn surprise(&self, rates: Rates) -> Option<Surprise> {
        let last = self.points.last().filter(|last| last.outlier > 0.0 && last.fitted > 0.05)?;
        let factor = (last.sales / last.fitted).max(0.0);
        // Markets seldom change by more than a few times, whereas errors and bulk orders do.
        let plausible = 1.0 / (1.0 + (factor.max(0.01).ln() / 1.5).powi(6));
        Some(Surprise { factor: factor.min(10.0), lasting: plausible * rates.jump / (rates.jump + rates.outlier) })
    }
}
