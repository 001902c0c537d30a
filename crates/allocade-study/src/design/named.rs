//! Other readings of the paper, each following a lead on why its figures differ from ours.

use super::{Assumptions, Basis, GBudget, Noise, SalesScale, keywords};

keywords! {
    /// A named set of [`Assumptions`].
    NamedDesign {
        /// Our first reading of the text.
        Default = "default",
        /// Only the periods after the first ten count.
        AfterExploration = "after-exploration",
        /// Less noise, as in the paper's Example 5.
        ExampleNoise = "example-noise",
        /// ADBUDG's G is the same at every budget.
        FixedG = "fixed-g",
        /// Both measures count observed sales.
        Observed = "observed",
        /// Chosen to match the published figures.
        Matched = "matched",
    }
}

impl NamedDesign {
    /// What it assumes.
    pub fn assumptions(self) -> Assumptions {
        let default = Assumptions::default();
        match self {
            Self::Default => default,
            Self::AfterExploration => Assumptions { score_from: 11, ..default },
            Self::ExampleNoise => Assumptions { noise: Noise::Example, ..default },
            Self::FixedG => Assumptions { g_budget: GBudget::Highest, ..default },
            Self::Observed => Assumptions { optimality: Basis::Observed, sales_scale: SalesScale::BestRun, ..default },
            Self::Matched => {
                Assumptions { noise: Noise::Example, noise_scale: 0.5, g_budget: GBudget::Highest, ..default }
            }
        }
    }

    /// What it changes and why, in a sentence or two.
    pub fn description(self) -> &'static str {
        match self {
            Self::Default => "A plain reading of the text, kept although it does not give the published ranking.",
            Self::AfterExploration => {
                "Periods 1 to 10 are played but not scored. The paper scores them; this shows what exploration costs."
            }
            Self::ExampleNoise => "Less noise: σ² = Var(f) · (1 − R²), the formula that fits the paper's Example 5.",
            Self::FixedG => {
                "ADBUDG's G is set at the highest budget and kept at the lower, where S-shaped curves then start in \
                 their convex part. The paper's budget effect, found for ADBUDG alone, suggests this."
            }
            Self::Observed => {
                "Optimality counts sales with their noise, and Sales is divided by the best run of any procedure."
            }
            Self::Matched => {
                "Fixed G, and half the standard deviation of Example 5's noise. Of 36 settings tried on another seed \
                 it came closest to the published Optimality. Nothing in the paper supports the halving."
            }
        }
    }

    /// Whether it was picked, after seeing results, for being close to the published figures. Such a design is no
    /// evidence for them.
    pub fn is_chosen_to_match(self) -> bool {
        self == Self::Matched
    }
}
