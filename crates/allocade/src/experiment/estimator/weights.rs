//! The blend of controls that best follows a group: a ridge regression on surprises, with weights that add up to 1.

use crate::algebra::{Cholesky, Matrix, blend, dot};
use crate::statistics::median;

/// The ridge penalties tried, in periods' worth of a control's own variance for each control. A high one leaves a
/// mean in which steady controls count most.
const PENALTIES: [f64; 6] = [0.04, 0.13, 0.4, 1.3, 4.0, 13.0];
/// A penalty this many times the usual one makes the weights add up to 1.
const CONSTRAINT: f64 = 1e4;
/// A control loses weight once its squared error in the test is this many times the usual: something befell it.
const SHOCK: f64 = 3.0;
/// The median of a squared standard normal variable.
const MEDIAN_SQUARE: f64 = 0.455;

/// The regression on the controls, whichever group they are to follow.
pub struct Ridge {
    /// The controls' products of surprises, with the penalties.
    system: Matrix,
    inverse: Matrix,
    constraint: f64,
    /// For each period: how far the fit is drawn to it. A residual over 1 less this is the one with the period left out.
    pub leverages: Vec<f64>,
}

impl Ridge {
    /// Takes the penalty at which the controls best foretell each other in periods that are left out.
    pub fn fit(surprises: &[Vec<f64>], variances: &[f64]) -> Self {
        let count = surprises.len();
        let lower = Vec::from_iter(
            (0..count).map(|own| Vec::from_iter(surprises[..=own].iter().map(|other| dot(&surprises[own], other)))),
        );
        let periods = surprises[0].len();
        let with = |penalty: f64| {
            let constraint =
                CONSTRAINT * (penalty * count as f64).max(1.0) * median(variances.iter().copied()).unwrap_or(1.0);
            let entry = |a: usize, b: usize| {
                lower[a.max(b)][a.min(b)]
                    + constraint
                    + if a == b { penalty * count as f64 * variances[a] } else { 0.0 }
            };
            let system = Vec::from_iter((0..count).map(|a| Vec::from_iter((0..count).map(|b| entry(a, b)))));
            let inverse = Cholesky::of(count, entry).inverse();
            let pulls = Vec::from_iter(inverse.iter().map(|row| blend(row, surprises, periods)));
            let leverages = Vec::from_iter(
                (0..periods).map(|at| (0..count).map(|own| pulls[own][at] * surprises[own][at]).sum::<f64>()),
            );
            let error = |own: usize| {
                let left_out =
                    |(pull, leverage): (&f64, &f64)| pull / (inverse[own][own] * (1.0 - leverage) + pull * pull);
                pulls[own]
                    .iter()
                    .zip(&leverages)
                    .map(left_out)
                    .map(|error| error * error)
                    .sum::<f64>()
                    .max(f64::MIN_POSITIVE)
                    .ln()
            };
            ((0..count).map(error).sum::<f64>(), Self { system, inverse, constraint, leverages })
        };
        let better = |best: (f64, Self), other: (f64, Self)| if other.0 < best.0 { other } else { best };
        PENALTIES[1..].iter().map(|&penalty| with(penalty)).fold(with(PENALTIES[0]), better).1
    }

    /// The weights for a group whose surprises have these products with the controls'. `errors` are the controls' own
    /// in the test, so the group's sales in it have no say.
    pub fn weights(&self, products: &[f64], errors: &[f64]) -> Vec<f64> {
        let precision = |own: usize| self.inverse[own][own];
        let squares =
            Vec::from_iter((0..errors.len()).map(|own| dot(&self.inverse[own], errors).powi(2) / precision(own)));
        let limit = SHOCK * median(squares.iter().copied()).unwrap_or(0.0) / MEDIAN_SQUARE;
        let distrust =
            |own: usize| if limit > 0.0 { (squares[own] / limit - 1.0).max(0.0) / precision(own) } else { 0.0 };
        let system = Cholesky::of(errors.len(), |a, b| self.system[a][b] + if a == b { distrust(a) } else { 0.0 });
        let weights = system.solve(Vec::from_iter(products.iter().map(|product| product + self.constraint)));
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    fn pulls(&self, members: &[usize], shares: &[f64]) -> Vec<f64> {
        Cholesky::of(members.len(), |a, b| self.inverse[members[a]][members[b]]).solve(shares.to_vec())
    }

    /// Some of the controls against the rest: each member's share, and minus each other one's weight.
    pub fn contrast(&self, members: &[usize], shares: &[f64]) -> Vec<f64> {
        blend(&self.pulls(members, shares), members.iter().map(|&member| &self.inverse[member]), self.inverse.len())
    }

    /// That contrast's squared residuals and its penalty. The penalty keeps a lucky fit from looking good.
    pub fn loss(&self, members: &[usize], shares: &[f64]) -> f64 {
        dot(shares, &self.pulls(members, shares))
    }
}
