//! Splits a balanced factorial experiment into its effects.
//!
//! With equally many replications in every cell the effects are orthogonal. Each least-squares fit is then a sum
//! of centred marginal means, so no design matrix is built and the cost grows linearly with the number of cells.

/// An experimental factor. Its first level is the reference of dummy coding.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Factor {
    /// The factor's column in `runs.csv`.
    pub name: String,
    /// Its levels, in the design's order.
    pub levels: Vec<String>,
}

/// A main effect or an interaction.
pub(super) struct Term {
    /// Indices of the factors that take part, ascending.
    pub factors: Vec<usize>,
    pub df: usize,
    pub sum_of_squares: f64,
}

/// The unexplained part of a model.
#[derive(Clone, Copy)]
pub(super) struct Residual {
    pub df: usize,
    pub sum_of_squares: f64,
    /// The mean square, where there is one to test against.
    pub variance: Option<f64>,
}

/// One response measured over every combination of the factors' levels.
pub(crate) struct Factorial<'a> {
    pub(super) factors: &'a [Factor],
    pub(super) replications: usize,
    /// Ordered by the number of factors. Factors with a single level take no part.
    pub(super) terms: Vec<Term>,
    cell_means: Vec<f64>,
    /// Per cell, the grand mean; then the sum of the main effects; then of the pairwise interactions; and so on.
    effects_by_order: Vec<Vec<f64>>,
    within_cells: f64,
    /// Sums of squares below this are rounding error.
    negligible: f64,
}

impl<'a> Factorial<'a> {
    /// `values` runs through the replications fastest, then the last factor, and the first factor slowest.
    pub(crate) fn new(factors: &'a [Factor], replications: usize, values: &[f64]) -> Self {
        let cells: usize = factors.iter().map(|factor| factor.levels.len()).product();
        assert_eq!(values.len(), cells * replications, "the experiment is not balanced");
        let cell_means: Vec<f64> = values.chunks(replications).map(mean).collect();
        let within_cells =
            values.iter().enumerate().map(|(run, value)| (value - cell_means[run / replications]).powi(2)).sum();
        let varied: Vec<usize> = (0..factors.len()).filter(|&factor| factors[factor].levels.len() > 1).collect();
        let mut experiment = Self {
            factors,
            replications,
            terms: Vec::new(),
            effects_by_order: vec![vec![0.0; cells]; varied.len() + 1],
            cell_means,
            within_cells,
            negligible: 1e-24 * values.iter().map(|value| value * value).sum::<f64>(),
        };
        for subset in 0..1_usize << varied.len() {
            let members = varied.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1);
            experiment.add_term(members.map(|(_, &factor)| factor).collect());
        }
        experiment.terms.sort_by(|a, b| (a.factors.len(), &a.factors).cmp(&(b.factors.len(), &b.factors)));
        experiment
    }

    /// Centres the cell means along the term's factors and averages them along the others.
    fn add_term(&mut self, factors: Vec<usize>) {
        let mut effect = self.cell_means.clone();
        for factor in 0..self.factors.len() {
            let (levels, stride) = (self.levels(factor), self.stride(factor));
            let centre = factors.contains(&factor);
            for block in effect.chunks_mut(levels * stride) {
                for start in 0..stride {
                    let average = block[start..].iter().step_by(stride).sum::<f64>() / levels as f64;
                    for value in block[start..].iter_mut().step_by(stride) {
                        *value = if centre { *value - average } else { average };
                    }
                }
            }
        }
        for (sum, value) in self.effects_by_order[factors.len()].iter_mut().zip(&effect) {
            *sum += value;
        }
        if !factors.is_empty() {
            self.terms.push(Term {
                df: factors.iter().map(|&factor| self.levels(factor) - 1).product(),
                sum_of_squares: self.replications as f64 * effect.iter().map(|value| value * value).sum::<f64>(),
                factors,
            });
        }
    }

    pub(super) fn levels(&self, factor: usize) -> usize {
        self.factors[factor].levels.len()
    }

    /// How many cells lie between two neighbouring levels of a factor.
    pub(super) fn stride(&self, factor: usize) -> usize {
        (factor + 1..self.factors.len()).map(|later| self.levels(later)).product()
    }

    pub(super) fn observations(&self) -> usize {
        self.cell_means.len() * self.replications
    }

    /// The order of the full model: the number of factors that vary.
    pub(crate) fn full_order(&self) -> usize {
        self.effects_by_order.len() - 1
    }

    /// What the model with interactions of up to `order` factors predicts for a cell.
    pub(super) fn fitted(&self, order: usize, cell: usize) -> f64 {
        self.effects_by_order.iter().take(order + 1).map(|effects| effects[cell]).sum()
    }

    pub(super) fn terms_up_to(&self, order: usize) -> impl Iterator<Item = &Term> {
        self.terms.iter().filter(move |term| term.factors.len() <= order)
    }

    /// Order 0 leaves the total variation.
    pub(super) fn residual(&self, order: usize) -> Residual {
        let left_out = || self.terms.iter().filter(|term| term.factors.len() > order);
        let df = self.observations() - self.cell_means.len() + left_out().map(|term| term.df).sum::<usize>();
        let sum_of_squares = self.within_cells + left_out().map(|term| term.sum_of_squares).sum::<f64>();
        let variance = (df > 0 && !self.is_negligible(sum_of_squares)).then(|| sum_of_squares / df as f64);
        Residual { df, sum_of_squares, variance }
    }

    pub(super) fn is_negligible(&self, sum_of_squares: f64) -> bool {
        sum_of_squares <= self.negligible
    }

    /// The mean at each combination of the levels of `factors`, the last of them running fastest.
    pub(crate) fn marginal_means(&self, factors: &[usize]) -> Vec<f64> {
        let mut means = vec![0.0; factors.iter().map(|&factor| self.levels(factor)).product()];
        let share = means.len() as f64 / self.cell_means.len() as f64;
        for (cell, value) in self.cell_means.iter().enumerate() {
            let level = |factor| cell / self.stride(factor) % self.levels(factor);
            means[factors.iter().fold(0, |at, &factor| at * self.levels(factor) + level(factor))] += value * share;
        }
        means
    }
}

pub(super) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}
