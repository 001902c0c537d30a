//! Comparisons between the levels of the first factor, which in a study is the procedure.

use super::CONFIDENCE;
use super::distributions::{studentized_range_critical, studentized_range_tail};
use super::factorial::Factorial;
use super::regression::FTest;

/// Tukey's test of one pair of procedures.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TukeyTest {
    /// The procedure that comes first in the design.
    pub first: String,
    /// The other procedure.
    pub second: String,
    /// The mean of the first less the mean of the second.
    pub difference: f64,
    /// An interval for the difference that holds for all pairs at once.
    pub interval: Option<(f64, f64)>,
    /// The p-value, adjusted for all pairs.
    pub p: Option<f64>,
}

/// The reference procedure against another, averaged over all cells of the full model.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Contrast {
    /// The design's first procedure.
    pub reference: String,
    /// The other procedure.
    pub other: String,
    /// The replications that were used, counted from the first.
    pub replications: usize,
    /// The mean of the reference less the mean of the other.
    pub difference: f64,
    /// The test that the difference is zero.
    pub test: Option<FTest>,
    /// The p-value times the number of comparisons, at most 1.
    pub bonferroni_p: Option<f64>,
}

impl Factorial<'_> {
    /// Tukey's tests, with the error variance of the model of the given order.
    pub(crate) fn tukey(&self, order: usize) -> Vec<TukeyTest> {
        let (names, means, residual) = (&self.factors[0].levels, self.marginal_means(&[0]), self.residual(order));
        let groups = names.len();
        if groups < 2 {
            return Vec::new();
        }
        let error = residual.variance.map(|variance| (variance / self.runs_per_procedure()).sqrt());
        let margin = error.map(|error| error * studentized_range_critical(CONFIDENCE, groups, residual.df));
        let pairs = (0..groups).flat_map(|first| (first + 1..groups).map(move |second| (first, second)));
        pairs
            .map(|(first, second)| {
                let difference = means[first] - means[second];
                TukeyTest {
                    first: names[first].clone(),
                    second: names[second].clone(),
                    difference,
                    interval: margin.map(|margin| (difference - margin, difference + margin)),
                    p: error.map(|error| studentized_range_tail(difference.abs() / error, groups, residual.df)),
                }
            })
            .collect()
    }

    pub(crate) fn contrasts(&self) -> Vec<Contrast> {
        let (names, means) = (&self.factors[0].levels, self.marginal_means(&[0]));
        let residual = self.residual(self.full_order());
        (1..names.len())
            .map(|other| {
                let difference = means[0] - means[other];
                let test = FTest::new(difference * difference * self.runs_per_procedure() / 2.0, 1, residual);
                Contrast {
                    reference: names[0].clone(),
                    other: names[other].clone(),
                    replications: self.replications,
                    difference,
                    test,
                    bonferroni_p: test.map(|test| (test.p * (names.len() - 1) as f64).min(1.0)),
                }
            })
            .collect()
    }

    fn runs_per_procedure(&self) -> f64 {
        (self.observations() / self.levels(0)) as f64
    }
}
