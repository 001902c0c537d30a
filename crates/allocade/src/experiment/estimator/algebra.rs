//! The few matrix operations that the estimator needs. A matrix is a list of rows.

pub type Matrix = Vec<Vec<f64>>;

/// Over the length of the shorter one. Separate sums let the compiler use vectors.
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<8>(), b[..length].as_chunks::<8>());
    let mut sums = [0.0; 8];
    a.iter().zip(b).for_each(|(a, b)| (0..8).for_each(|lane| sums[lane] += a[lane] * b[lane]));
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(sums).sum()
}

/// The sum of the rows, each times its weight, at this length.
pub fn blend<'a>(weights: &[f64], rows: impl IntoIterator<Item = &'a Vec<f64>>, length: usize) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    for (weight, row) in weights.iter().zip(rows) {
        sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
    }
    sums
}

/// The Cholesky factor of a positive definite matrix, as rows that end on the diagonal.
pub struct Cholesky(Matrix);

impl Cholesky {
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        /// Rounding must not take a pivot below this share of its entry.
        const LEAST_PIVOT: f64 = 1e-14;
        let mut rows: Matrix = Vec::with_capacity(size);
        for own in 0..size {
            let mut row = Vec::with_capacity(own + 1);
            for (other, earlier) in rows.iter().enumerate() {
                row.push((entry(own, other) - dot(&row, earlier)) / earlier[other]);
            }
            let whole = entry(own, own);
            row.push((whole - dot(&row, &row)).max(LEAST_PIVOT * whole).max(f64::MIN_POSITIVE).sqrt());
            rows.push(row);
        }
        Self(rows)
    }

    pub fn solve(&self, target: &[f64]) -> Vec<f64> {
        let mut values = Vec::with_capacity(target.len());
        for (place, row) in self.0.iter().enumerate() {
            values.push((target[place] - dot(&values, row)) / row[place]);
        }
        solve_transposed(self.0.iter().map(Vec::as_slice), values)
    }

    pub fn inverse(&self) -> Matrix {
        let places = 0..self.0.len();
        places.clone().map(|own| self.solve(&Vec::from_iter(places.clone().map(|at| f64::from(at == own))))).collect()
    }
}

/// Solves a system with the transpose of a lower triangular matrix, whose rows end on the diagonal.
pub fn solve_transposed<'a>(rows: impl DoubleEndedIterator<Item = &'a [f64]>, mut values: Vec<f64>) -> Vec<f64> {
    for row in rows.rev() {
        let place = row.len() - 1;
        values[place] /= row[place];
        let found = values[place];
        values[..place].iter_mut().zip(row).for_each(|(value, entry)| *value -= found * entry);
    }
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_inverse_undoes_its_matrix() {
        let entry = |a: usize, b: usize| 0.7_f64.powi(a.abs_diff(b) as i32) + 2.0;
        for (own, row) in Cholesky::of(11, entry).inverse().iter().enumerate() {
            for other in 0..11 {
                let column = Vec::from_iter((0..11).map(|at| entry(at, other)));
                assert!((dot(row, &column) - f64::from(own == other)).abs() < 1e-12);
            }
        }
    }
}
