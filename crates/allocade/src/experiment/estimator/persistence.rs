//! How long a unit's departures from the others last, and the filter that turns them into independent surprises.
//!
//! All units share one autocovariance: noise, departures that fade, and weekly and yearly patterns.

use std::f64::consts::PI;

use crate::algebra::{Matrix, blend, dot, solve_transposed};

/// The periods in which a departure fades to a third: quickly, over a usual test, and hardly at all.
const FADING: [f64; 3] = [2.0, 8.0, 64.0];
/// A unit's own weekly pattern fades over this many weeks, and its yearly one over this many years.
const WEEKS_REMEMBERED: f64 = 28.0;
const YEARS_REMEMBERED: f64 = 4.0;
/// A holiday reaches about a week to each side, but at least this share of a period.
const NARROWEST_HOLIDAY: f64 = 0.3;
/// How quickly the smooth season changes: it keeps a third of its likeness over two months.
const SEASON_SHARPNESS: f64 = 4.0;
/// The variance of a unit's unknown level, against 1 for all else.
const LEVEL: f64 = 100.0;
/// Keeps the filter well conditioned on sales with no noise.
const LEAST_NOISE: f64 = 1e-4;
/// Rounds of fitting. Stopping early keeps the parts near equal shares where the data say little.
const ROUNDS: usize = 10;
/// Series times periods squared that the fit may cost, and the series that it uses however long they are.
const MOST_WORK: usize = 10_000_000;
const FEWEST_SERIES: usize = 12;

/// The lengths of the patterns that may repeat, in periods.
pub struct Cycles {
    pub week: Option<usize>,
    pub years: Vec<f64>,
}

/// Each part's correlation at each lag. A year counts only if `seen` periods nearly hold one.
fn parts(cycles: &Cycles, seen: usize, lags: usize) -> Matrix {
    let part = |at: &dyn Fn(f64) -> f64| Vec::from_iter((0..lags).map(|lag| at(lag as f64)));
    let mut parts = vec![part(&|lag| f64::from(lag == 0.0))];
    parts.extend(FADING.map(|periods| part(&|lag| (-lag / periods).exp())));
    if let Some(week) = cycles.week.map(|week| week as f64) {
        parts.push(part(&|lag| f64::from(lag % week == 0.0) * (-lag / week / WEEKS_REMEMBERED).exp()));
    }
    for &year in cycles.years.iter().filter(|&&year| year > 2.0 && seen as f64 > 0.9 * year) {
        let (kept, reach) = (|lag: f64| (-lag / year / YEARS_REMEMBERED).exp(), (year / 52.0).max(NARROWEST_HOLIDAY));
        parts.push(part(&|lag| kept(lag) * (-((lag + year / 2.0) % year - year / 2.0).abs() / reach).exp()));
        parts.push(part(&|lag| kept(lag) * (-SEASON_SHARPNESS * (PI * lag / year).sin().powi(2)).exp()));
    }
    parts
}

/// Row `t` takes a series up to period `t` to that period's surprise, with a variance of 1.
pub struct Filter(Matrix);

impl Filter {
    /// For `periods` periods, which may be more than the departures have.
    ///
    /// The parts' shares climb the likelihood by multiplicative updates, with each series at its own scale.
    pub fn fit(departures: &[Vec<f64>], cycles: &Cycles, periods: usize) -> Self {
        let seen = departures[0].len();
        let parts = parts(cycles, seen, periods);
        let stride = departures.len().div_ceil((MOST_WORK / (seen * seen)).max(FEWEST_SERIES));
        let mut shares = vec![1.0 / parts.len() as f64; parts.len()];
        for _ in 0..ROUNDS {
            let filter = Self::of(&blend(&shares, &parts, seen));
            let found = Vec::from_iter(departures.iter().step_by(stride).filter_map(|one| filter.found_by_lag(one)));
            if found.is_empty() {
                break;
            }
            let (found, expected) = (blend(&vec![1.0; found.len()], &found, seen), filter.expected_by_lag());
            for (share, part) in shares.iter_mut().zip(&parts) {
                let both_ways = |sums: &[f64]| (2.0 * dot(part, sums) - sums[0]).max(f64::EPSILON);
                *share *= both_ways(&found) / both_ways(&expected);
            }
            let total: f64 = shares.iter().sum();
            shares.iter_mut().for_each(|share| *share /= total);
            shares[0] = shares[0].max(LEAST_NOISE);
        }
        Self::of(&blend(&shares, &parts, periods))
    }

    /// By the Levinson-Durbin recursion.
    fn of(correlations: &[f64]) -> Self {
        let covariances = Vec::from_iter(correlations.iter().map(|correlation| correlation + LEVEL));
        let (mut row, mut variance, mut rows) = (vec![1.0], covariances[0], Vec::new());
        for _ in 1..covariances.len() {
            rows.push(Vec::from_iter(row.iter().map(|value| value / variance.sqrt())));
            let reflection = -dot(&row, &covariances[1..]) / variance;
            row.insert(0, 0.0);
            row = row.iter().zip(row.iter().rev()).map(|(own, mirrored)| own + reflection * mirrored).collect();
            variance *= 1.0 - reflection * reflection;
        }
        rows.push(Vec::from_iter(row.iter().map(|value| value / variance.sqrt())));
        Self(rows)
    }

    /// The sums along the diagonals of the inverse covariance, by the Gohberg-Semencul formula.
    fn expected_by_lag(&self) -> Vec<f64> {
        let periods = self.0.len();
        let last = Vec::from_iter(self.0[periods - 1].iter().rev().copied());
        let weighted = Vec::from_iter(last.iter().enumerate().map(|(place, value)| place as f64 * value));
        (0..periods)
            .map(|lag| (periods - lag) as f64 * dot(&last, &last[lag..]) - 2.0 * dot(&weighted, &last[lag..]))
            .collect()
    }

    /// What a series shows of the same sums. `None` if it is flat.
    fn found_by_lag(&self, series: &[f64]) -> Option<Vec<f64>> {
        let surprises = self.surprises(series);
        let variance = dot(&surprises, &surprises) / (series.len() - 1) as f64;
        let pulls = blend(&surprises, &self.0, series.len());
        (variance > f64::EPSILON.powi(2))
            .then(|| (0..series.len()).map(|lag| dot(&pulls, &pulls[lag..]) / variance).collect())
    }

    pub fn surprises(&self, series: &[f64]) -> Vec<f64> {
        self.0[..series.len()].iter().map(|row| dot(row, series)).collect()
    }

    /// The size of a surprise of 1 in this period.
    pub fn deviation(&self, period: usize) -> f64 {
        self.0[period][period].recip()
    }

    /// How far the series lies from its forecast in the periods from `first` on, which have these surprises.
    pub fn errors(&self, first: usize, surprises: &[f64]) -> Vec<f64> {
        let mut errors = Vec::with_capacity(surprises.len());
        for (period, surprise) in (first..).zip(surprises) {
            errors.push((surprise - dot(&errors, &self.0[period][first..])) * self.deviation(period));
        }
        errors
    }

    /// What each of those surprises adds to the sum of the errors, each times its weight.
    pub fn impacts(&self, first: usize, weights: &[f64]) -> Vec<f64> {
        solve_transposed(self.0[first..first + weights.len()].iter().map(|row| &row[first..]), weights.to_vec())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Cholesky;

    #[test]
    fn the_recursions_agree_with_dense_algebra() {
        let parts = parts(&Cycles { week: Some(7), years: vec![12.0] }, 20, 20);
        let correlations = blend(&[0.3, 0.1, 0.1, 0.2, 0.1, 0.1, 0.1], &parts, 20);
        let filter = Filter::of(&correlations);
        let inverse = Cholesky::of(20, |a, b| correlations[a.abs_diff(b)] + LEVEL).inverse();
        for (lag, sum) in filter.expected_by_lag().into_iter().enumerate() {
            assert!((sum - (lag..20).map(|at| inverse[at][at - lag]).sum::<f64>()).abs() < 1e-8);
        }
        let series = Vec::from_iter((0..20).map(|period| f64::from(period).sin()));
        let (surprises, weights) = (filter.surprises(&series), [1.0, 2.0, 0.5, 3.0]);
        let precise = blend(&series, &inverse, 20);
        assert!((dot(&surprises, &surprises) - dot(&series, &precise)).abs() < 1e-8);
        let summed = dot(&weights, &filter.errors(16, &surprises[16..]));
        assert!((summed - dot(&filter.impacts(16, &weights), &surprises[16..])).abs() < 1e-10);
    }
}
