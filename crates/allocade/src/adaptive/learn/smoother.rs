//! A flexible fit of one unit, from which noise, outliers, jumps and demand are read.
//!
//! It is a Kalman smoother whose states are a drifting level, two corrections to the curve, and the unit's own
//! response to the portfolio's budget and season. The backward pass is de Jong's (1989).

use super::budget::FOLLOWING_SPREAD;
use super::demand::Demand;
use super::track::{Point, Track};

pub(super) const STATES: usize = 5;
type Vector = [f64; STATES];

/// How far a unit's response to the season may differ from the portfolio's.
const LOADING_SPREAD: f64 = 0.25;

/// The level scales the drift and the corrections, which must not vanish with it.
const LEAST_LEVEL: f64 = 0.1;

pub(super) const PRIOR_VARIANCES: Vector = [4.0, 1.0, 1.0, 1.0, 1.0];

/// What one unit of each state adds to the sales at this point.
pub(super) fn regressors(point: &Point, demand: &Demand) -> Vector {
    let (size, fitted) = (point.demand * point.level, point.fitted.max(0.0));
    [
        point.demand * point.curve[0],
        size * point.curve[1],
        size * point.curve[2],
        fitted * FOLLOWING_SPREAD * demand.budget.logs[point.period],
        fitted * LOADING_SPREAD * demand.season[point.period],
    ]
}

/// A shock's estimate times its precision, and that precision, given all observations.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Score {
    pub pull: f64,
    pub precision: f64,
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Smoothed {
    /// For an error in this observation alone.
    pub error: Score,
    /// For a shift of the level just before it.
    pub shift: Score,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Fit {
    pub points: Vec<Smoothed>,
    /// The unit's elasticity of demand to the portfolio's spend, beyond the shared demand.
    pub following: f64,
    /// Its extra response to the season, beyond [`Track::season_loading`].
    pub loading: f64,
}

fn dot(a: &Vector, b: &Vector) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

impl Track {
    /// Fits the unit, and updates each point's level, fitted sales and spread of noise.
    pub fn smooth(&mut self, demand: &Demand) -> Fit {
        let start: Vector = [1.0, 0.0, 0.0, 0.0, -self.season_loading / LOADING_SPREAD];
        let mut state = start;
        let mut covariance: [Vector; STATES] = Default::default();
        (0..STATES).for_each(|i| covariance[i][i] = PRIOR_VARIANCES[i]);
        let mut steps = Vec::with_capacity(self.points.len());
        for point in &self.points {
            covariance[0][0] += self.drift_variance(point) + point.jump;
            let row = regressors(point, demand);
            let shared = covariance.map(|line| dot(&line, &row));
            let precision = 1.0 / (dot(&shared, &row).max(0.0) + self.error_variance(point));
            let (surprise, gain) = (point.sales - dot(&state, &row), shared.map(|s| s * precision));
            for i in 0..STATES {
                state[i] += gain[i] * surprise;
                (0..STATES).for_each(|j| covariance[i][j] -= gain[i] * shared[j]);
            }
            steps.push((row, gain, surprise, precision));
        }

        let mut points = vec![Smoothed::default(); steps.len()];
        let (mut pull, mut information): (Vector, [Vector; STATES]) = Default::default();
        for (smoothed, (row, gain, surprise, precision)) in points.iter_mut().zip(&steps).rev() {
            let spread = information.map(|line| dot(&line, gain));
            let error =
                Score { pull: surprise * precision - dot(gain, &pull), precision: precision + dot(gain, &spread) };
            for i in 0..STATES {
                pull[i] += row[i] * error.pull;
                let along = row[i] * error.precision - spread[i];
                (0..STATES).for_each(|j| information[i][j] += along * row[j] - row[i] * spread[j]);
            }
            *smoothed = Smoothed { error, shift: Score { pull: pull[0], precision: information[0][0].max(1e-12) } };
        }

        let mut level = start[0] + PRIOR_VARIANCES[0] * pull[0];
        for (index, smoothed) in points.iter().enumerate() {
            let point = self.points[index];
            level += (self.drift_variance(&point) + point.jump) * smoothed.shift.pull;
            self.points[index].fitted = point.sales - self.error_variance(&point) * smoothed.error.pull;
            self.points[index].level = level.max(LEAST_LEVEL);
        }
        self.update_spreads();
        Fit { points, following: FOLLOWING_SPREAD * state[3], loading: LOADING_SPREAD * state[4] }
    }
}
