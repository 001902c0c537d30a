//! A linear regression whose errors follow the filter's model, with normal priors on its coefficients.

use super::filter::{Disturbances, Filter, Scores};
use crate::adaptive::simd::vectorised;
use crate::algebra::{Cholesky, add_to, dot};

/// A normal distribution.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Normal {
    pub mean: f64,
    pub variance: f64,
}

impl Normal {
    /// Up to a constant.
    pub fn log_density(&self, value: f64) -> f64 {
        -0.5 * ((value - self.mean).powi(2) / self.variance + self.variance.ln())
    }
}

/// The whitened regressors, ready for any response.
#[derive(Debug, Clone)]
pub(super) struct Regression {
    pub filter: Filter,
    pub columns: Vec<Vec<f64>>,
    /// The lower triangle of their products.
    products: Vec<f64>,
    root: Cholesky,
}

/// A response fitted by a regression. Its coefficients have a prior mean of zero.
#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub coefficients: Vec<f64>,
    /// Whitened.
    pub residuals: Vec<f64>,
    /// The response's squared length under the inverse of its covariance, the coefficients' share included.
    pub misfit: f64,
}

impl Regression {
    pub fn new(filter: Filter, mut columns: Vec<Vec<f64>>, variances: &[f64]) -> Self {
        filter.whiten(&mut columns);
        Self::of_whitened(filter, columns, variances)
    }

    fn of_whitened(filter: Filter, columns: Vec<Vec<f64>>, variances: &[f64]) -> Self {
        let mut products = Vec::with_capacity(columns.len() * (columns.len() + 1) / 2);
        vectorised!(for (i, column) in columns.iter().enumerate() {
            for other in &columns[..=i] {
                products.push(dot(column, other));
            }
        });
        let entry = |i: usize, j: usize| products[i * (i + 1) / 2 + j] + if i == j { 1.0 / variances[i] } else { 0.0 };
        Self { root: Cholesky::of(columns.len(), entry), filter, columns, products }
    }

    /// The regression, and its fit of the response.
    pub fn fit(filter: Filter, columns: &[Vec<f64>], variances: &[f64], response: &[f64]) -> (Self, Fit) {
        let mut columns = Vec::from_iter(columns.iter().cloned().chain([response.to_vec()]));
        filter.whiten(&mut columns);
        let mut residuals = columns.pop().unwrap_or_default();
        let regression = Self::of_whitened(filter, columns, variances);
        let with: Vec<f64> = regression.columns.iter().map(|column| dot(column, &residuals)).collect();
        let coefficients = regression.root.solve(with.clone());
        let misfit = (dot(&residuals, &residuals) - dot(&with, &coefficients)).max(0.0);
        regression.columns.iter().zip(&coefficients).for_each(|(column, value)| add_to(&mut residuals, -value, column));
        (regression, Fit { coefficients, residuals, misfit })
    }

    /// The product of two whitened regressors.
    pub fn product(&self, i: usize, j: usize) -> f64 {
        self.products[i.max(j) * (i.max(j) + 1) / 2 + i.min(j)]
    }

    /// The logarithm of the determinant of the response's covariance.
    pub fn log_determinant(&self, variances: &[f64]) -> f64 {
        self.filter.log_determinant + self.root.log_determinant() + variances.iter().map(|v| v.ln()).sum::<f64>()
    }

    /// Under other prior variances: the factor of the coefficients' precision, and a whitened response's products.
    fn under(&self, white: &[f64], variances: &[f64]) -> (Cholesky, Vec<f64>) {
        let root =
            Cholesky::of(variances.len(), |i, j| self.product(i, j) + if i == j { 1.0 / variances[i] } else { 0.0 });
        (root, self.columns.iter().map(|column| dot(column, white)).collect())
    }

    /// The log likelihood of a whitened response, as far as the prior variances change it.
    pub fn evidence(&self, white: &[f64], variances: &[f64]) -> f64 {
        let (root, with) = self.under(white, variances);
        0.5 * (dot(&with, &root.solve(with.clone()))
            - root.log_determinant()
            - variances.iter().map(|v| v.ln()).sum::<f64>())
    }

    /// A draw of the coefficients' posterior, from standard normal values.
    pub fn draw(&self, white: &[f64], variances: &[f64], mut normal: impl FnMut() -> f64) -> Vec<f64> {
        let (root, mut with) = self.under(white, variances);
        let normals = Vec::from_iter(with.iter().map(|_| normal()));
        with.iter_mut().enumerate().for_each(|(i, with)| *with += dot(root.row(i), &normals[..=i]));
        root.solve(with)
    }

    /// The posterior covariance of the coefficients.
    pub fn covariance(&self) -> Vec<Vec<f64>> {
        self.root.inverse()
    }

    /// Its diagonal.
    pub fn variances(&self) -> Vec<f64> {
        self.root.inverse_diagonal()
    }

    /// Whitened columns such that the regressors explain the sum of the squares of a response's products with them.
    pub fn directions(&self) -> Vec<Vec<f64>> {
        let mut directions: Vec<Vec<f64>> = Vec::with_capacity(self.columns.len());
        for (i, column) in self.columns.iter().enumerate() {
            let (mut direction, row) = (column.clone(), self.root.row(i));
            directions.iter().zip(row).for_each(|(earlier, factor)| add_to(&mut direction, -factor, earlier));
            direction.iter_mut().for_each(|value| *value /= row[i]);
            directions.push(direction);
        }
        directions
    }

    /// The filter's information on each disturbance, less what the regressors could explain as well.
    pub fn information(&self) -> Vec<Disturbances<f64>> {
        let mut information = self.filter.information();
        let directions = self.directions();
        // Each row waits for the one after it, so four columns take hardly longer than one.
        vectorised!(for four in directions.chunks(4) {
            let mut gradients = Scores::<4>::new();
            for (index, (left, row)) in information.iter_mut().zip(&self.filter.rows).enumerate().rev() {
                let value = |slot: usize| four.get(slot).map_or(0.0, |direction| direction[index]);
                let (noise, level) =
                    (gradients.score(row, &[value(0), value(1), value(2), value(3)]), gradients.of_level());
                left.noise = (left.noise - dot(&noise, &noise)).max(0.0);
                left.level = (left.level - dot(&level, &level)).max(0.0);
            }
        });
        information
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::super::filter::Step;
    use super::*;

    /// Each state at each row as a combination of independent standard shocks, three a row.
    fn states_from_shocks(steps: &[Step]) -> Vec<[Vec<f64>; 3]> {
        let mut state = [(); 3].map(|()| vec![0.0; 3 * steps.len()]);
        let advance = |(row, step): (usize, &Step)| {
            let [level, trend, passing] = &mut state;
            add_to(level, step.reach, trend);
            trend.iter_mut().for_each(|value| *value *= step.keep[0]);
            passing.iter_mut().for_each(|value| *value *= step.keep[1]);
            (0..3).for_each(|i| state[i][3 * row + i] = step.shock[i].sqrt());
            state.clone()
        };
        steps.iter().enumerate().map(advance).collect()
    }

    #[test]
    fn the_filter_and_the_regression_agree_with_dense_gaussian_algebra() {
        const ROWS: usize = 14;
        const VARIANCES: [f64; 5] = [0.5, 2.0, 0.1, 1.0, 3.0];
        let near =
            |found: f64, exact: f64| assert!((found - exact).abs() < 1e-7 * (1.0 + exact.abs()), "{found} {exact}");
        for seed in 0..20 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let mut draw = || rng.random_range(0.05..1.0);
            let mut step = |row: usize| Step {
                reach: draw(),
                keep: [draw(), draw()],
                shock: [draw(), draw(), draw()],
                load: [draw(), draw() - 0.5, draw()],
                noise: if row % 5 == 3 { f64::INFINITY } else { draw() },
            };
            let steps: Vec<Step> = (0..ROWS).map(&mut step).collect();
            let mut columns: Vec<Vec<f64>> = (0..6).map(|_| (0..ROWS).map(|_| 4.0 * draw() - 2.0).collect()).collect();
            let response = columns.pop().unwrap();
            let (regression, fit) = Regression::fit(Filter::new(steps.clone()), &columns, &VARIANCES, &response);

            let seen: Vec<usize> = (0..ROWS).filter(|&row| steps[row].noise.is_finite()).collect();
            let states = states_from_shocks(&steps);
            // Each observation as a combination of the shocks, and then of the standardised coefficients.
            let sources = |&row: &usize| {
                let of_shock = |k: usize| (0..3).map(|s| steps[row].load[s] * states[row][s][k]).sum::<f64>();
                Vec::from_iter((0..3 * ROWS).map(of_shock).chain((0..5).map(|j| columns[j][row] * VARIANCES[j].sqrt())))
            };
            let sources = Vec::from_iter(seen.iter().map(sources));
            let noise = |i: usize, j: usize| if i == j { steps[seen[i]].noise } else { 0.0 };
            let covariance = Cholesky::of(seen.len(), |i, j| dot(&sources[i], &sources[j]) + noise(i, j));
            let values = Vec::from_iter(seen.iter().map(|&row| response[row]));
            let (weighted, precision) = (covariance.solve(values.clone()), covariance.inverse());
            let source = |k: usize| Vec::from_iter(sources.iter().map(|row| row[k]));
            let expected = Vec::from_iter((0..3 * ROWS + 5).map(|k| dot(&source(k), &weighted)));
            let explained = |k: usize| dot(&source(k), &covariance.solve(source(k)));

            near(fit.misfit, dot(&values, &weighted));
            near(regression.log_determinant(&VARIANCES), covariance.log_determinant());
            for j in 0..5 {
                near(fit.coefficients[j], expected[3 * ROWS + j] * VARIANCES[j].sqrt());
                near(regression.variances()[j], VARIANCES[j] * (1.0 - explained(3 * ROWS + j)));
            }
            for (found, exact) in regression.filter.smooth(&fit.residuals).iter().zip(&states) {
                (0..3).for_each(|state| near(found[state], dot(&exact[state], &expected[..3 * ROWS])));
            }
            let (scores, information) = (regression.filter.scores(&fit.residuals), regression.information());
            for (i, &row) in seen.iter().enumerate() {
                near(scores[row].noise, weighted[i]);
                near(information[row].noise, precision[i][i]);
                near(scores[row].level, expected[3 * row] / steps[row].shock[0].sqrt());
                near(information[row].level, explained(3 * row) / steps[row].shock[0]);
            }
        }
    }
}
