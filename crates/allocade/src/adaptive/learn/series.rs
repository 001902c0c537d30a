//! Smooths and forecasts one noisy series: a cycle, a level with a damped trend, and passing shocks.

use super::cycle::Cycle;
use super::timeline::Timeline;
use crate::adaptive::statistics::normalise_logs;

/// Standard deviations per period to choose from. Each list starts with "none".
const PASSING: [f64; 6] = [0.0, 0.02, 0.045, 0.1, 0.2, 0.45];
const WANDERING: [f64; 5] = [0.0, 0.01, 0.025, 0.06, 0.16];
const TURNING: [f64; 4] = [0.0, 0.003, 0.01, 0.03];
const DAMPING: f64 = 0.92;

/// A surprise beyond this many standard deviations counts for less.
const OUTLYING: f64 = 3.0;

/// A measured value with the variance of its error.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reading {
    pub time: i64,
    pub value: f64,
    pub variance: f64,
}

/// A logarithm's forecast for the planned period.
#[derive(Debug, Clone, Copy, Default)]
pub(in crate::adaptive) struct Outlook {
    pub mean: f64,
    pub variance: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Analysis {
    pub smoothed: Vec<f64>,
    /// For each reading, the share of its error that the smoothed value has taken over.
    pub leverage: Vec<f64>,
    pub outlook: Outlook,
    /// The length of the cycle that was found.
    pub cycle: Option<usize>,
}

#[derive(Debug, Clone, Copy)]
struct Dynamics {
    passing: f64,
    wandering: f64,
    turning: f64,
}

/// The level and trend with their covariance.
#[derive(Debug, Clone, Copy)]
struct State {
    mean: [f64; 2],
    covariance: [f64; 3],
}

/// How far the trend moves the level in this many periods, and how much of the trend is left.
fn transition(periods: i64) -> (f64, f64) {
    let left = if periods == 1 { DAMPING } else { DAMPING.powi(periods.min(1000) as i32) };
    ((1.0 - left) / (1.0 - DAMPING), left)
}

struct Update {
    gain: [f64; 2],
    surprise: f64,
    precision: f64,
    /// The squared surprise over its expected variance.
    excess: f64,
}

impl Dynamics {
    fn advance(self, State { mean: [level, trend], covariance: [ll, lt, tt] }: State, periods: i64) -> State {
        let ((reach, left), count) = (transition(periods), periods as f64);
        let covariance = [
            ll + reach * (2.0 * lt + reach * tt)
                + self.wandering * count
                + self.turning * reach * reach * (count - 1.0).max(0.0) / 3.0,
            left * (lt + reach * tt),
            left * left * tt + self.turning * (1.0 - left * left) / (1.0 - DAMPING * DAMPING),
        ];
        State { mean: [level + reach * trend, left * trend], covariance }
    }

    /// The log likelihood and the state at `until`.
    fn filter(self, readings: &[Reading], until: i64, mut record: impl FnMut(Update)) -> (f64, State) {
        let mut state = State { mean: [0.0; 2], covariance: [10.0, 0.0, self.turning / (1.0 - DAMPING * DAMPING)] };
        let (mut squares, mut logs, mut product, mut was_outlying) = (0.0, 0.0, 1.0, 0.0);
        for (index, reading) in readings.iter().enumerate() {
            let surprise = reading.value - state.mean[0];
            let variance = state.covariance[0] + self.passing + reading.variance;
            let excess = surprise * surprise / (variance * OUTLYING * OUTLYING);
            squares += OUTLYING * OUTLYING * if excess > 1.0 { 1.0 + 0.7 * excess.ln() } else { excess };
            product *= variance;
            if index % 8 == 7 {
                (logs, product) = (logs + product.ln(), 1.0);
            }
            // One outlying reading is set aside. A second on the same side moves the level.
            let repeats = excess > 1.0 && was_outlying * surprise > 0.0 && self.wandering + self.turning > 0.0;
            let jump = if repeats { surprise * surprise } else { 0.0 };
            was_outlying = if excess > 1.0 && !repeats { surprise } else { 0.0 };
            let precision = 1.0 / if repeats { variance + jump } else { variance * excess.max(1.0) };
            let [ll, lt, tt] = state.covariance;
            let gain = [(ll + jump) * precision, lt * precision];
            record(Update { gain, surprise, precision, excess: surprise * surprise / variance });
            state.mean = [state.mean[0] + gain[0] * surprise, state.mean[1] + gain[1] * surprise];
            state.covariance = [(ll + jump) * (1.0 - gain[0]), lt * (1.0 - gain[0]), tt - gain[1] * lt];
            state = self.advance(state, readings.get(index + 1).map_or(until, |next| next.time) - reading.time);
        }
        (-0.5 * (squares + logs + product.ln()), state)
    }

    /// The factor by which recent surprises, outlying ones too, have exceeded the variance expected. At least 1.
    fn turbulence(self, readings: &[Reading], until: i64) -> f64 {
        let (mut recent, mut overall) = (1.0_f64, 1.0);
        self.filter(readings, until, |Update { excess, .. }| {
            recent += 0.25 * (excess.min(25.0) - recent);
            overall += 0.03 * (excess.min(25.0) - overall);
        });
        recent.midpoint(overall).max(1.0)
    }

    /// Each reading's smoothed value and leverage.
    fn smooth(self, readings: &[Reading], until: i64) -> Vec<(f64, f64)> {
        let mut updates = Vec::with_capacity(readings.len());
        self.filter(readings, until, |update| updates.push(update));
        let (mut pull, mut information, mut later) = ([0.0; 2], [0.0; 3], until);
        let mut smoothed = vec![(0.0, 0.0); readings.len()];
        for (index, (reading, &Update { gain, surprise, precision, .. })) in
            readings.iter().zip(&updates).enumerate().rev()
        {
            let (reach, left) = transition(later - reading.time);
            let [a, b, c] = information;
            let [a, b, c] = [a, reach * a + left * b, reach * (reach * a + 2.0 * left * b) + left * left * c];
            let carried = [pull[0], reach * pull[0] + left * pull[1]];
            let spread = [a * gain[0] + b * gain[1], b * gain[0] + c * gain[1]];
            let error = surprise * precision - gain[0] * carried[0] - gain[1] * carried[1];
            let error_precision = precision + gain[0] * spread[0] + gain[1] * spread[1];
            smoothed[index] =
                (reading.value - reading.variance * error, (1.0 - reading.variance * error_precision).clamp(0.0, 1.0));
            (pull, later) = ([carried[0] + error, carried[1]], reading.time);
            information = [a + error_precision - 2.0 * spread[0], b - spread[1], c];
        }
        smoothed
    }
}

/// With `cycle_only`, nothing but a cycle is modelled.
pub(super) fn analyse(readings: &[Reading], timeline: &Timeline, cycle_only: bool) -> Analysis {
    let (until, cycle) = (timeline.planned, Cycle::best(readings, timeline.cycles));
    let seasonal = |time: i64| cycle.as_ref().map_or(0.0, |cycle| cycle.effects[time as usize % cycle.effects.len()]);
    let adjusted: Vec<Reading> = readings.iter().map(|r| Reading { value: r.value - seasonal(r.time), ..*r }).collect();

    let (mut candidates, mut weights) = (Vec::new(), Vec::new());
    // Each part is absent with a chance of two in three.
    let options = |sizes: &'static [f64]| {
        sizes
            .iter()
            .take(if cycle_only { 1 } else { sizes.len() })
            .map(move |&size| (size * size, if size == 0.0 { 0.0 } else { -(sizes.len() as f64 - 1.0).ln() - 0.7 }))
    };
    for (passing, a) in options(&PASSING) {
        for (wandering, b) in options(&WANDERING) {
            for (turning, c) in options(&TURNING) {
                let dynamics = Dynamics { passing, wandering, turning };
                let (likelihood, state) = dynamics.filter(&adjusted, until, |_| ());
                candidates.push((dynamics, state.mean[0], state.covariance[0] + passing));
                weights.push(likelihood + a + b + c);
            }
        }
    }
    normalise_logs(&mut weights);
    let weighted = || candidates.iter().zip(&weights);
    let forecast: f64 = weighted().map(|((_, mean, _), weight)| weight * mean).sum();
    let variance: f64 = weighted().map(|((_, mean, variance), w)| w * (variance + (mean - forecast).powi(2))).sum();
    let best = weighted().max_by(|a, b| a.1.total_cmp(b.1)).map(|(candidate, _)| candidate.0);
    let smoothed = best.map_or_else(Vec::new, |dynamics| dynamics.smooth(&adjusted, until));
    let turbulence = best.map_or(1.0, |dynamics| dynamics.turbulence(&adjusted, until));
    let cycle_leverage = cycle.as_ref().map_or(0.0, |cycle| cycle.effects.len() as f64 / readings.len() as f64);
    // The cycle was fitted to these readings, so they flatter it, and its own error adds to the forecast's.
    let inflation = turbulence * (1.0 + cycle_leverage) / (1.0 - cycle_leverage).max(0.3);
    Analysis {
        leverage: smoothed.iter().map(|(_, leverage)| leverage + (1.0 - leverage) * cycle_leverage).collect(),
        smoothed: smoothed.iter().zip(readings).map(|((value, _), reading)| value + seasonal(reading.time)).collect(),
        outlook: Outlook {
            mean: forecast + seasonal(until),
            variance: if cycle_only { 0.0 } else { variance * inflation },
        },
        cycle: cycle.map(|cycle| cycle.effects.len()),
    }
}
