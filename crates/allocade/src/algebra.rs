//! Dense algebra. Most of it is done millions of times, on matrices too small to repay a library's set-up.

/// A list of rows.
pub(crate) type Matrix = Vec<Vec<f64>>;

/// Over the length of the shorter one. Separate sums let the compiler use vectors.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a_fours, a_rest), (b_fours, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a_fours.iter().zip(b_fours) {
        sums = [sums[0] + a[0] * b[0], sums[1] + a[1] * b[1], sums[2] + a[2] * b[2], sums[3] + a[3] * b[3]];
    }
    (sums[0] + sums[2]) + (sums[1] + sums[3]) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// Adds a multiple of one vector to another.
#[inline(always)]
pub(crate) fn add_to(sum: &mut [f64], factor: f64, values: &[f64]) {
    sum.iter_mut().zip(values).for_each(|(sum, value)| *sum += factor * value);
}

/// The sum of the rows, each times its weight, at this length.
pub(crate) fn blend<'a>(weights: &[f64], rows: impl IntoIterator<Item = &'a Vec<f64>>, length: usize) -> Vec<f64> {
    let mut sums = vec![0.0; length];
    weights.iter().zip(rows).for_each(|(&weight, row)| add_to(&mut sums, weight, row));
    sums
}

/// Solves a system with the transpose of a lower triangular matrix, whose rows end on the diagonal.
pub(crate) fn solve_transposed<'a>(rows: impl DoubleEndedIterator<Item = &'a [f64]>, mut values: Vec<f64>) -> Vec<f64> {
    for row in rows.rev() {
        let place = row.len() - 1;
        values[place] /= row[place];
        let found = values[place];
        add_to(&mut values[..place], -found, row);
    }
    values
}

/// The lower Cholesky factor of a positive definite matrix.
#[derive(Debug, Clone)]
pub(crate) struct Cholesky {
    size: usize,
    values: Vec<f64>,
}

impl Cholesky {
    /// `entry` is asked for the lower triangle.
    pub fn of(size: usize, entry: impl Fn(usize, usize) -> f64) -> Self {
        let mut values = vec![0.0; size * size];
        for i in 0..size {
            for j in 0..=i {
                let whole = entry(i, j);
                let rest = whole - dot(&values[i * size..i * size + j], &values[j * size..j * size + j]);
                // Rounding must not take a pivot to zero or below.
                values[i * size + j] =
                    if i == j { rest.max(1e-13 * whole.abs()).max(1e-200).sqrt() } else { rest / values[j * size + j] };
            }
        }
        Self { size, values }
    }

    pub fn row(&self, i: usize) -> &[f64] {
        &self.values[i * self.size..=i * self.size + i]
    }

    pub fn log_determinant(&self) -> f64 {
        2.0 * (0..self.size).map(|i| self.row(i)[i].ln()).sum::<f64>()
    }

    /// The matrix's inverse times these values.
    pub fn solve(&self, mut values: Vec<f64>) -> Vec<f64> {
        for i in 0..self.size {
            values[i] = (values[i] - dot(&self.row(i)[..i], &values[..i])) / self.row(i)[i];
        }
        solve_transposed((0..self.size).map(|i| self.row(i)), values)
    }

    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let mut column = vec![0.0; self.size];
        let entry = |j: usize| {
            for i in j..self.size {
                column[i] = (f64::from(i == j) - dot(&self.row(i)[j..i], &column[j..i])) / self.row(i)[i];
            }
            dot(&column[j..], &column[j..])
        };
        (0..self.size).map(entry).collect()
    }

    /// The matrix's inverse, row by row.
    pub fn inverse(&self) -> Matrix {
        (0..self.size).map(|i| self.solve((0..self.size).map(|j| f64::from(i == j)).collect())).collect()
    }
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
