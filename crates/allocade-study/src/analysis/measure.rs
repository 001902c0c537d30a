//! Section 6 for one measure.

use crate::stats::{BoxPlot, Contrast, Factor, Factorial, Mean, ModelFit, Regression, TukeyTest};

/// The paper checks its contrasts again with this many replications.
const FEW_REPLICATIONS: usize = 5;

/// The statistics of one measure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Analysis {
    /// Each procedure's mean (Table 6).
    pub means: Vec<Mean>,
    /// Each procedure's runs (Figure 5).
    pub box_plots: Vec<BoxPlot>,
    /// The regression on main effects (Tables 7 and 8).
    pub main_effects: Regression,
    /// The regression with pairwise interactions (Tables 8 and 10).
    pub pairwise: Regression,
    /// All pairs of procedures, in the model with pairwise interactions (Table 9).
    pub tukey: Vec<TukeyTest>,
    /// The models from main effects up to all interactions.
    pub models: Vec<ModelFit>,
    /// The first procedure against each other one in the full model: with all replications, and then with the
    /// first five if there are more.
    pub contrasts: Vec<Contrast>,
    /// Every pair of factors, the one with the largest interaction coefficient first (Figure 4).
    pub interactions: Vec<Interaction>,
}

/// The means at each combination of two factors.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Interaction {
    /// The factor that comes first in `runs.csv`.
    pub first: Factor,
    /// The other factor.
    pub second: Factor,
    /// By level of the first factor, then of the second.
    pub means: Vec<Vec<f64>>,
    /// The largest absolute value among the pair's coefficients.
    pub largest_coefficient: f64,
}

impl Analysis {
    /// `values` is ordered as `runs.csv` is.
    pub(crate) fn new(factors: &[Factor], replications: usize, values: &[f64]) -> Self {
        let experiment = Factorial::new(factors, replications, values);
        let by_procedure = || values.chunks(values.len() / factors[0].levels.len());
        let mut contrasts = experiment.contrasts();
        if replications > FEW_REPLICATIONS {
            let few: Vec<f64> =
                values.chunks(replications).flat_map(|cell| &cell[..FEW_REPLICATIONS]).copied().collect();
            contrasts.extend(Factorial::new(factors, FEW_REPLICATIONS, &few).contrasts());
        }
        let pairwise = experiment.regression(2);
        Self {
            means: by_procedure().map(|runs| Mean::of(runs, replications)).collect(),
            box_plots: by_procedure().map(BoxPlot::of).collect(),
            main_effects: experiment.regression(1),
            tukey: experiment.tukey(2),
            models: (1..=experiment.full_order()).map(|order| experiment.model_fit(order)).collect(),
            contrasts,
            interactions: interactions(factors, &experiment, &pairwise),
            pairwise,
        }
    }
}

fn interactions(factors: &[Factor], experiment: &Factorial<'_>, pairwise: &Regression) -> Vec<Interaction> {
    let pairs = (0..factors.len()).flat_map(|first| (first + 1..factors.len()).map(move |second| [first, second]));
    let interaction = |pair: [usize; 2]| {
        let [first, second] = pair.map(|factor| factors[factor].clone());
        let of_pair = pairwise
            .coefficients
            .iter()
            .filter(|coefficient| coefficient.dummies.iter().map(|(factor, _)| factor).eq([&first.name, &second.name]));
        let largest_coefficient = of_pair.map(|coefficient| coefficient.estimate.abs()).reduce(f64::max)?;
        let means = experiment.marginal_means(&pair).chunks(second.levels.len()).map(<[f64]>::to_vec).collect();
        Some(Interaction { first, second, means, largest_coefficient })
    };
    let mut interactions: Vec<Interaction> = pairs.filter_map(interaction).collect();
    interactions.sort_by(|a, b| b.largest_coefficient.total_cmp(&a.largest_coefficient));
    interactions
}
