//! The demand that several outcomes share. It couples them, so it takes dense algebra over the periods.

use faer::{Mat, Side};
use rayon::prelude::*;

use super::errors::{Baseline, Precision};
use crate::adaptive::lanes::vectorised;
use crate::adaptive::learn::priors::LANES;
use crate::adaptive::learn::small_matrix::{add_to, dot};

/// With `S` its covariance and `H` the outcomes' precision about it, `(S⁻¹ + H)⁻¹` is the product of this with itself.
pub(super) struct Shared(Vec<Vec<f64>>);

/// The outcome's precision about the demand in each pair of its rows.
fn information(baseline: &Baseline, precision: &Precision) -> Vec<Vec<f64>> {
    let (rows, mut information) = (baseline.loads.len(), Vec::new());
    for first in (0..rows).step_by(LANES) {
        let mut block = vec![[0.0; LANES]; rows];
        (first..rows.min(first + LANES)).for_each(|row| block[row][row - first] = baseline.loads[row]);
        let applied = vectorised!(precision.apply_to(&block));
        information.extend(
            (0..LANES.min(rows - first))
                .map(|lane| applied.iter().zip(&baseline.loads).map(|(row, load)| row[lane] * load).collect()),
        );
    }
    information
}

impl Shared {
    /// `covariance` is that of the demand in each period, against the planned period's.
    pub fn new(covariance: &[Vec<f64>], baselines: &[Baseline], precisions: &[Precision]) -> Option<Self> {
        let periods = covariance.len();
        let mut known = Mat::<f64>::zeros(periods, periods);
        // A few at a time, in order: the sum is then the same at any thread count, and small in memory.
        for (baselines, precisions) in baselines.chunks(8).zip(precisions.chunks(8)) {
            let parts: Vec<_> = baselines
                .par_iter()
                .zip(precisions)
                .map(|(baseline, precision)| information(baseline, precision))
                .collect();
            for (baseline, part) in baselines.iter().zip(parts) {
                let points = &baseline.course.track.points;
                for (one, row) in points.iter().zip(part) {
                    points.iter().zip(row).for_each(|(other, value)| known[(other.period, one.period)] += value);
                }
            }
        }
        // The small addition keeps the factor from failing where the demand can hardly move.
        let prior = Mat::from_fn(periods, periods, |i, j| {
            covariance[i][j] + f64::from(i == j) * (1e-9 + 1e-10 * covariance[i][i])
        });
        let root = prior.llt(Side::Lower).ok()?;
        let mut basis = root.L().transpose().to_owned();
        let posterior = (&basis * known * root.L() + Mat::<f64>::identity(periods, periods)).llt(Side::Lower).ok()?;
        posterior.L().solve_lower_triangular_in_place(&mut basis);
        Some(Self((0..periods).map(|i| (0..periods).map(|j| basis[(i, j)]).collect()).collect()))
    }

    pub fn periods(&self) -> usize {
        self.0.len()
    }

    /// Coordinates whose squares add up to what the demand can explain of these pulls on it.
    pub fn project(&self, pulls: &[f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.0.len()];
        vectorised!(for (coordinate, row) in coordinates.iter_mut().zip(&self.0) {
            *coordinate = dot(row, pulls);
        });
        coordinates
    }

    /// The demand in each period at these coordinates.
    pub fn path(&self, coordinates: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut path = vec![0.0; self.0.len()];
        self.0.iter().zip(coordinates).for_each(|(row, coordinate)| add_to(&mut path, coordinate, row));
        path
    }
}
