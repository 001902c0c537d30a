//! Smooths and forecasts one noisy series: a cycle, a level with a damped trend, and passing shocks.

use super::demand::Timeline;
use crate::adaptive::statistics::{mean, normalise_logs};
use crate::adaptive::tune::t;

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

#[derive(Debug, Clone, Default)]
pub(super) struct Analysis {
    pub smoothed: Vec<f64>,
    /// For each reading, the share of its error that the smoothed value has taken over.
    pub leverage: Vec<f64>,
    pub forecast: f64,
    pub forecast_variance: f64,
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
            recent += t!("TURB", 0.25) * (excess.min(25.0) - recent);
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
    let (until, cycles) = (timeline.planned, timeline.cycles);
    // A cycle that the calendar suggests needs less evidence than one of several guesses.
    let needed = if cycles == [7] { t!("WEEK", 0.5) } else { t!("CYCLE", 3.0) };
    let cycle = cycles
        .iter()
        .filter_map(|&length| Cycle::find(readings, length))
        .filter(|cycle| cycle.evidence > needed)
        .max_by(|a, b| a.evidence.total_cmp(&b.evidence));
    let seasonal = |time: i64| cycle.as_ref().map_or(0.0, |cycle| cycle.effects[time as usize % cycle.effects.len()]);
    let adjusted: Vec<Reading> = readings.iter().map(|r| Reading { value: r.value - seasonal(r.time), ..*r }).collect();

    let (mut candidates, mut weights) = (Vec::new(), Vec::new());
    let options = |sizes: &'static [f64]| {
        sizes.iter().take(if cycle_only { 1 } else { sizes.len() }).map(move |&size| {
            (size * size, if size == 0.0 { 0.0 } else { -(sizes.len() as f64 - 1.0).ln() - t!("DPRIOR", 0.7) })
        })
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
    Analysis {
        leverage: smoothed.iter().map(|(_, leverage)| leverage + (1.0 - leverage) * cycle_leverage).collect(),
        smoothed: smoothed.iter().zip(readings).map(|((value, _), reading)| value + seasonal(reading.time)).collect(),
        forecast: forecast + seasonal(until),
        forecast_variance: if cycle_only {
            0.0
        } else {
            variance * turbulence * (1.0 + cycle_leverage) / (1.0 - cycle_leverage).max(0.3)
        },
        cycle: cycle.map(|cycle| cycle.effects.len()),
    }
}

/// A pattern that repeats, such as the days of the week.
struct Cycle {
    effects: Vec<f64>,
    evidence: f64,
}

impl Cycle {
    /// Compares each reading with the mean of the cycle around it, and keeps the pattern if it beats chance.
    fn find(readings: &[Reading], length: usize) -> Option<Self> {
        if readings.len() < length + (length / 4).max(2) {
            return None;
        }
        let deviation = |index: usize| {
            let start = index.saturating_sub(length / 2).min(readings.len() - length);
            readings[index].value - mean(readings[start..start + length].iter().map(|r| r.value)).unwrap_or(0.0)
        };
        let mut phases = vec![Vec::new(); length];
        (0..readings.len()).for_each(|index| phases[readings[index].time as usize % length].push(deviation(index)));
        let centre = |phase: &[f64]| {
            // Trimming keeps a holiday from passing for its weekday.
            let mut sorted = phase.to_vec();
            sorted.sort_unstable_by(f64::total_cmp);
            let trim = (sorted.len() + 1) / 5;
            mean(sorted[trim..sorted.len() - trim].iter().copied()).unwrap_or(0.0)
        };
        let centres: Vec<f64> = phases.iter().map(|phase| centre(phase)).collect();
        let groups = || phases.iter().zip(&centres).filter(|(phase, _)| !phase.is_empty());
        let within: f64 = groups().flat_map(|(phase, centre)| phase.iter().map(move |d| (d - centre).powi(2))).sum();
        let between: f64 = groups().map(|(phase, centre)| phase.len() as f64 * centre * centre).sum();
        let (count, seen) = (readings.len() as f64, groups().count() as f64);
        let floor = 0.5 * mean(readings.iter().map(|r| r.variance))?.min(0.01);
        let ratio = between / (seen - 1.0).max(1.0) / (within / (count - seen)).max(floor);
        // The likelihood ratio of random phase effects against none.
        let pooled = ((seen - 1.0) * ratio + count - seen) / (count - 1.0);
        let evidence = 0.5 * ((count - 1.0) * pooled.ln() - (seen - 1.0) * ratio.ln());
        let effects = centres.iter().map(|centre| centre * (1.0 - 1.0 / ratio)).collect();
        (ratio > 1.0).then_some(Self { effects, evidence })
    }
}
