//! The one Kalman filter. It knows nothing of sales.
//!
//! Its gains do not depend on the values observed, so they are worked out once and then applied to many columns at a
//! time: the data, the regressors and every candidate curve (de Jong 1991).

use std::ops::{Add, Mul, Sub};

use super::priors::{PASSING_KEEP, TREND_KEEP};
use crate::adaptive::simd::vectorised;

pub(super) const STATES: usize = 3;

type Vector = [f64; STATES];
type Matrix = [Vector; STATES];

/// The move to one row from the one before, and that row's observation. All states start at zero.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Step {
    /// The first state stays, and gains this much of the second.
    pub reach: f64,
    /// The shares of the second and the third state that are left.
    pub keep: [f64; 2],
    /// The variance that each state then gains.
    pub shock: Vector,
    /// The observation's factor on each state.
    pub load: Vector,
    /// The variance of its noise. Infinite for a row that was not observed.
    pub noise: f64,
}

impl Step {
    /// For a level, its damped trend and shocks that pass, `gap` periods on. The variances are those that the level gains
    /// in all, that the trend gains in a period, and of the passing part.
    pub fn with_trend(gap: i32, [level, turning, passing]: Vector, noise: f64) -> Self {
        let keep =
            if gap == 1 { [TREND_KEEP, PASSING_KEEP] } else { [TREND_KEEP.powi(gap), PASSING_KEEP.powi(gap.min(60))] };
        let reach = (1.0 - keep[0]) * (1.0 - TREND_KEEP).recip();
        let shock = [
            level + turning * reach * reach * f64::from(gap - 1) * (1.0 / 3.0),
            turning * (1.0 - keep[0] * keep[0]) * (1.0 - TREND_KEEP * TREND_KEEP).recip(),
            passing * (1.0 - keep[1] * keep[1]),
        ];
        Self { reach, keep, shock, load: [1.0, 0.0, 1.0], noise }
    }

    #[inline(always)]
    fn forward(&self, [a, b, c]: Vector) -> Vector {
        [a + self.reach * b, self.keep[0] * b, self.keep[1] * c]
    }

    #[inline(always)]
    fn backward(&self, [a, b, c]: Vector) -> Vector {
        [a, self.reach * a + self.keep[0] * b, self.keep[1] * c]
    }
}

#[inline(always)]
fn inner(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// A linear map applied to both sides of a symmetric matrix.
#[inline(always)]
fn both_sides(matrix: Matrix, map: impl Fn(Vector) -> Vector) -> Matrix {
    let half = [map(matrix[0]), map(matrix[1]), map(matrix[2])];
    let column = |j: usize| map([half[0][j], half[1][j], half[2][j]]);
    [column(0), column(1), column(2)]
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Row {
    pub step: Step,
    gain: Vector,
    /// One over the standard deviation of the row's surprise; zero if it was not observed.
    pub sharpness: f64,
    /// The variance that the states contribute to that surprise.
    pub state_variance: f64,
}

impl Row {
    /// The score of its noise, and those of its states, given the later rows' gradient on them.
    #[inline(always)]
    fn score(&self, white: f64, gradient: Vector) -> (f64, Vector) {
        let (noise, load) = (white * self.sharpness - inner(self.gain, gradient), self.step.load);
        (noise, [gradient[0] + load[0] * noise, gradient[1] + load[1] * noise, gradient[2] + load[2] * noise])
    }
}

#[derive(Debug, Clone)]
pub(super) struct Filter {
    pub rows: Vec<Row>,
    /// The logarithm of the determinant of the observations' covariance.
    pub log_determinant: f64,
    pub observed: usize,
}

/// What all rows say about a disturbance at one of them: in its observation, and in the step to its first state.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Disturbances<T> {
    pub noise: T,
    pub level: T,
}

impl Filter {
    pub fn new(steps: impl IntoIterator<Item = Step>) -> Self {
        let mut covariance: Matrix = Default::default();
        let (mut log_determinant, mut product, mut observed) = (0.0, 1.0_f64, 0);
        let row = |step: Step| {
            covariance = both_sides(covariance, |vector| step.forward(vector));
            (0..STATES).for_each(|i| covariance[i][i] += step.shock[i]);
            let shared =
                [inner(covariance[0], step.load), inner(covariance[1], step.load), inner(covariance[2], step.load)];
            let state_variance = inner(shared, step.load).max(0.0);
            let precision = 1.0 / (state_variance + step.noise);
            let gain = [shared[0] * precision, shared[1] * precision, shared[2] * precision];
            for (row, gain) in covariance.iter_mut().zip(gain) {
                *row = [row[0] - gain * shared[0], row[1] - gain * shared[1], row[2] - gain * shared[2]];
            }
            if precision > 0.0 {
                (product, observed) = (product * precision, observed + 1);
            }
            if !(1e-100..1e100).contains(&product) {
                (log_determinant, product) = (log_determinant - product.ln(), 1.0);
            }
            Row { step, gain, sharpness: precision.sqrt(), state_variance }
        };
        let rows = steps.into_iter().map(row).collect();
        Self { rows, log_determinant: log_determinant - product.ln(), observed }
    }

    /// Replaces each column by its standardised surprises, which are independent if the model holds.
    pub fn whiten(&self, columns: &mut [Vec<f64>]) {
        // Each row waits for the one before, so several columns take hardly longer than one.
        let mut rest = columns;
        while !rest.is_empty() {
            rest = match rest.len() {
                1 => self.whiten_first::<1>(rest),
                2 => self.whiten_first::<2>(rest),
                3 => self.whiten_first::<3>(rest),
                4..8 => vectorised!(self.whiten_first::<4>(rest)),
                _ => vectorised!(self.whiten_first::<8>(rest)),
            };
        }
    }

    /// Returns the other columns.
    #[inline(always)]
    fn whiten_first<'a, const N: usize>(&self, columns: &'a mut [Vec<f64>]) -> &'a mut [Vec<f64>] {
        let Some((columns, rest)) = columns.split_first_chunk_mut::<N>() else { return &mut [] };
        let (mut means, columns) = (Means::<N>::new(), columns.each_mut().map(|column| &mut column[..self.rows.len()]));
        for (index, row) in self.rows.iter().enumerate() {
            let mut values = [0.0; N];
            for slot in 0..N {
                values[slot] = columns[slot][index];
            }
            let white = means.whiten(row, &values);
            for slot in 0..N {
                columns[slot][index] = white[slot];
            }
        }
        rest
    }

    /// Goes back over whitened values, with each row's index, the score of its noise and those of its states' shocks.
    #[inline(always)]
    fn look_back(&self, white: &[f64], mut visit: impl FnMut(usize, f64, Vector)) {
        let mut gradient = Vector::default();
        for (index, (row, white)) in self.rows.iter().zip(white).enumerate().rev() {
            let (noise, of_states) = row.score(*white, gradient);
            visit(index, noise, of_states);
            gradient = row.step.backward(of_states);
        }
    }

    /// The slope of the log likelihood in each disturbance (de Jong and Penzer 1998).
    ///
    /// Those of the noise are the inverse of the covariance times the values before whitening.
    pub fn scores(&self, white: &[f64]) -> Vec<Disturbances<f64>> {
        let mut scores = vec![Disturbances::default(); white.len()];
        self.look_back(white, |index, noise, gradient| scores[index] = Disturbances { noise, level: gradient[0] });
        scores
    }

    /// The variances of those scores.
    pub fn information(&self) -> Vec<Disturbances<f64>> {
        let mut information = vec![Disturbances::default(); self.rows.len()];
        let mut known: Matrix = Default::default();
        for (found, row) in information.iter_mut().zip(&self.rows).rev() {
            let (spread, load) = (known.map(|line| inner(line, row.gain)), row.step.load);
            let noise = row.sharpness * row.sharpness + inner(spread, row.gain);
            for (i, line) in known.iter_mut().enumerate() {
                *line = [0, 1, 2].map(|j| line[j] + load[i] * (noise * load[j] - spread[j]) - spread[i] * load[j]);
            }
            *found = Disturbances { noise, level: known[0][0] };
            known = both_sides(known, |vector| row.step.backward(vector));
        }
        information
    }

    /// The expected states at each row, given all rows.
    pub fn smooth(&self, white: &[f64]) -> Vec<Vector> {
        let mut states = vec![Vector::default(); white.len()];
        self.look_back(white, |index, _, gradient| states[index] = gradient);
        let mut state = Vector::default();
        for (found, Row { step, .. }) in states.iter_mut().zip(&self.rows) {
            let moved = step.forward(state);
            state = [0, 1, 2].map(|i| moved[i] + step.shock[i] * found[i]);
            *found = state;
        }
        states
    }

    /// A draw of what the states add to each row, and of their shocks, given the values (Durbin and Koopman 2002).
    pub fn draw_path(&self, values: &[f64], mut normal: impl FnMut() -> f64) -> Vec<(f64, Vector)> {
        let (mut state, mut drawn, mut white) =
            (Vector::default(), Vec::with_capacity(values.len()), [values.to_vec()]);
        for (Row { step, .. }, value) in self.rows.iter().zip(&mut white[0]) {
            let moved = step.forward(state);
            state = [0, 1, 2].map(|i| moved[i] + step.shock[i].sqrt() * normal());
            drawn.push(state);
            *value -= inner(state, step.load) + if step.noise.is_finite() { step.noise.sqrt() * normal() } else { 0.0 };
        }
        self.whiten(&mut white);
        state = Vector::default();
        let corrected = |((drawn, correction), row): ((Vector, Vector), &Row)| {
            let moved = row.step.forward(state);
            state = [0, 1, 2].map(|i| drawn[i] + correction[i]);
            (inner(state, row.step.load), [0, 1, 2].map(|i| state[i] - moved[i]))
        };
        drawn.into_iter().zip(self.smooth(&white[0])).zip(&self.rows).map(corrected).collect()
    }
}

/// The precision in which columns go through the filter.
pub(super) trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    fn of(value: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}

/// The running means of the states for `N` columns.
pub(super) struct Means<const N: usize, F = f64>([[F; N]; STATES]);

impl<const N: usize, F: Real> Means<N, F> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([[F::of(0.0); N]; STATES])
    }

    /// Takes in one row, and returns its standardised surprises.
    #[inline(always)]
    pub fn whiten(&mut self, row: &Row, values: &[F; N]) -> [F; N] {
        let narrow = |[a, b, c]: Vector| [F::of(a), F::of(b), F::of(c)];
        let [reach, keep_second, keep_third] = narrow([row.step.reach, row.step.keep[0], row.step.keep[1]]);
        let (load, gain, sharpness) = (narrow(row.step.load), narrow(row.gain), F::of(row.sharpness));
        let ([first, second, third], mut white) = (&mut self.0, *values);
        for slot in 0..N {
            let state = [first[slot] + reach * second[slot], keep_second * second[slot], keep_third * third[slot]];
            let surprise = values[slot] - (state[0] * load[0] + state[1] * load[1] + state[2] * load[2]);
            first[slot] = state[0] + gain[0] * surprise;
            second[slot] = state[1] + gain[1] * surprise;
            third[slot] = state[2] + gain[2] * surprise;
            white[slot] = surprise * sharpness;
        }
        white
    }
}

/// The running scores of the states for `N` columns, on the way back over whitened rows.
pub(super) struct Scores<const N: usize>([[f64; N]; STATES]);

impl<const N: usize> Scores<N> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([[0.0; N]; STATES])
    }

    /// Takes in one row, and returns the scores of its noise.
    #[inline(always)]
    pub fn score(&mut self, row: &Row, white: &[f64; N]) -> [f64; N] {
        let ([first, second, third], mut scores) = (&mut self.0, [0.0; N]);
        for slot in 0..N {
            let (score, gradient) = row.score(white[slot], [first[slot], second[slot], third[slot]]);
            [first[slot], second[slot], third[slot]] = row.step.backward(gradient);
            scores[slot] = score;
        }
        scores
    }

    /// The scores of a step in the first state to the row last taken in.
    #[inline(always)]
    pub fn of_level(&self) -> [f64; N] {
        self.0[0]
    }
}
