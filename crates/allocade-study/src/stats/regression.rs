//! Dummy-coded regressions, their effect sizes, and F-tests between nested models.

use super::distributions::{f_tail, t_two_tails};
use super::factorial::{Factorial, Residual, Term};

/// An F-test.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FTest {
    /// The statistic.
    pub f: f64,
    /// Degrees of freedom of the numerator.
    pub df: usize,
    /// Degrees of freedom of the denominator.
    pub residual_df: usize,
    /// The probability of a larger statistic under the null hypothesis.
    pub p: f64,
}

impl FTest {
    pub(super) fn new(sum_of_squares: f64, df: usize, residual: Residual) -> Option<Self> {
        let variance = residual.variance.filter(|_| df > 0)?;
        let f = sum_of_squares.max(0.0) / df as f64 / variance;
        Some(Self { f, df, residual_df: residual.df, p: f_tail(f, df, residual.df) })
    }
}

/// How well the model with interactions of up to `order` factors fits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ModelFit {
    /// 1 for main effects, 2 with pairwise interactions, and so on.
    pub order: usize,
    /// The number of coefficients, with the intercept.
    pub parameters: usize,
    /// Residual degrees of freedom.
    pub residual_df: usize,
    /// The share of variance explained.
    pub r2: Option<f64>,
    /// R², adjusted for the number of coefficients.
    pub adjusted_r2: Option<f64>,
    /// This model against the one an order lower.
    pub against_previous: Option<FTest>,
    /// The full model against this one.
    pub against_full: Option<FTest>,
}

/// A regression coefficient under dummy coding.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Coefficient {
    /// The factors and levels whose dummies are multiplied. Empty for the intercept.
    pub dummies: Vec<(String, String)>,
    /// The least-squares estimate.
    pub estimate: f64,
    /// Its standard error.
    pub standard_error: Option<f64>,
    /// The estimate over its standard error.
    pub t: Option<f64>,
    /// The two-sided p-value.
    pub p: Option<f64>,
}

impl Coefficient {
    /// `intercept`, `form[exponential]` or `form[exponential]:r2[0.7]`.
    pub fn name(&self) -> String {
        let dummies: Vec<String> = self.dummies.iter().map(|(factor, level)| format!("{factor}[{level}]")).collect();
        if dummies.is_empty() { "intercept".to_owned() } else { dummies.join(":") }
    }
}

/// A row of an analysis of variance. The design is balanced, so sums of squares of types I, II and III agree.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Effect {
    /// One factor, or those that interact.
    pub factors: Vec<String>,
    /// Degrees of freedom.
    pub df: usize,
    /// The variation that the effect explains.
    pub sum_of_squares: f64,
    /// That variation over itself plus the model's residual variation.
    pub partial_eta_squared: Option<f64>,
    /// The test that the effect is absent.
    pub test: Option<FTest>,
}

impl Effect {
    /// `large`, `medium`, `small` or `negligible`, by the thresholds that the paper takes from Richardson (2011).
    pub fn size(&self) -> Option<&'static str> {
        let eta = self.partial_eta_squared?;
        let sizes = [(0.1379, "large"), (0.0588, "medium"), (0.0099, "small")];
        Some(sizes.into_iter().find(|&(from, _)| eta >= from).map_or("negligible", |(_, size)| size))
    }
}

/// A least-squares fit with its analysis of variance.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Regression {
    /// The fit as a whole.
    pub fit: ModelFit,
    /// The intercept, then the main effects, then the interactions.
    pub coefficients: Vec<Coefficient>,
    /// One for each factor and interaction.
    pub effects: Vec<Effect>,
}

impl Factorial<'_> {
    pub(crate) fn model_fit(&self, order: usize) -> ModelFit {
        let (total, residual) = (self.residual(0), self.residual(order));
        let nested = |small: Residual, large: Residual| {
            FTest::new(small.sum_of_squares - large.sum_of_squares, small.df - large.df, large)
        };
        let unexplained = total.variance.map(|_| residual.sum_of_squares / total.sum_of_squares);
        let penalty = (residual.df > 0).then(|| total.df as f64 / residual.df as f64);
        ModelFit {
            order,
            parameters: self.observations() - residual.df,
            residual_df: residual.df,
            r2: unexplained.map(|share| 1.0 - share),
            adjusted_r2: unexplained.zip(penalty).map(|(share, penalty)| 1.0 - share * penalty),
            against_previous: nested(self.residual(order.saturating_sub(1)), residual),
            against_full: nested(residual, self.residual(self.full_order())),
        }
    }

    pub(crate) fn regression(&self, order: usize) -> Regression {
        let residual = self.residual(order);
        let mut coefficients = vec![self.coefficient(order, &[], residual)];
        for term in self.terms_up_to(order) {
            coefficients.extend(self.dummies(term).iter().map(|dummies| self.coefficient(order, dummies, residual)));
        }
        let effects = self.terms_up_to(order).map(|term| self.effect(term, residual)).collect();
        Regression { fit: self.model_fit(order), coefficients, effects }
    }

    fn effect(&self, term: &Term, residual: Residual) -> Effect {
        let with_residual = term.sum_of_squares + residual.sum_of_squares;
        Effect {
            factors: term.factors.iter().map(|&factor| self.factors[factor].name.clone()).collect(),
            df: term.df,
            sum_of_squares: term.sum_of_squares,
            partial_eta_squared: (!self.is_negligible(with_residual)).then(|| term.sum_of_squares / with_residual),
            test: FTest::new(term.sum_of_squares, term.df, residual),
        }
    }

    /// Every choice of a level other than the reference for each of the term's factors.
    fn dummies(&self, term: &Term) -> Vec<Vec<(usize, usize)>> {
        term.factors.iter().fold(vec![Vec::new()], |choices, &factor| {
            let extend =
                |chosen: Vec<_>| (1..self.levels(factor)).map(move |level| [&chosen[..], &[(factor, level)]].concat());
            choices.into_iter().flat_map(extend).collect()
        })
    }

    /// A dummy's coefficient is a difference (of differences) of fitted cells, all other factors at their reference.
    fn coefficient(&self, order: usize, dummies: &[(usize, usize)], residual: Residual) -> Coefficient {
        let corners = dummies.iter().fold(vec![(0, 1.0)], |corners, &(factor, level)| {
            let split = |(cell, sign): (usize, f64)| [(cell + level * self.stride(factor), sign), (cell, -sign)];
            corners.into_iter().flat_map(split).collect()
        });
        let estimate: f64 = corners.iter().map(|&(cell, sign)| sign * self.fitted(order, cell)).sum();
        let standard_error = residual.variance.map(|variance| (variance * self.variance_factor(order, dummies)).sqrt());
        let t = standard_error.map(|error| estimate / error);
        let named = |&(factor, level): &(usize, usize)| {
            (self.factors[factor].name.clone(), self.factors[factor].levels[level].clone())
        };
        let p = t.map(|t| t_two_tails(t, residual.df));
        Coefficient { dummies: dummies.iter().map(named).collect(), estimate, standard_error, t, p }
    }

    /// The coefficient's diagonal element of (X'X)⁻¹: the squared length of its contrast within each of the model's
    /// orthogonal terms, which is a product over the factors.
    fn variance_factor(&self, order: usize, dummies: &[(usize, usize)]) -> f64 {
        let squared_length = |term: &[usize]| -> f64 {
            let along = |factor: usize| {
                let share = 1.0 / self.levels(factor) as f64;
                match (dummies.iter().any(|&(differenced, _)| differenced == factor), term.contains(&factor)) {
                    (true, true) => 2.0,
                    (true, false) => 0.0,
                    (false, true) => 1.0 - share,
                    (false, false) => share,
                }
            };
            (0..self.factors.len()).map(along).product()
        };
        let in_terms: f64 = self.terms_up_to(order).map(|term| squared_length(&term.factors)).sum();
        (squared_length(&[]) + in_terms) / self.replications as f64
    }
}
