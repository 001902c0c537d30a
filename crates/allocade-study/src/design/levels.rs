//! The levels of the factors that make a market.

use super::keywords;

keywords! {
    /// The form of all response curves in a market (section 3.1).
    Form {
        /// `a · x^b`.
        Multiplicative = "multiplicative",
        /// `M · (1 − e^(−h·x))`.
        Exponential = "exponential",
        /// `M · x^φ / (G + x^φ)` with φ up to 1.
        AdbudgConcave = "adbudg-concave",
        /// The same with φ above 1.
        AdbudgS = "adbudg-s",
    }
}

/// A named list with one value for each unit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Level {
    /// Its name in the results.
    pub name: String,
    /// One value for each unit.
    pub values: Vec<f64>,
}

impl Level {
    /// A level with one value for each unit.
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self { name: name.into(), values: values.into_iter().collect() }
    }
}

/// The levels of each factor. The first of each is the reference in the regressions.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Levels {
    /// The curves' forms.
    pub forms: Vec<Form>,
    /// The share of the variance of sales that spend explains. 1 means no noise.
    pub r2: Vec<f64>,
    /// The units' elasticities at an equal split.
    pub elasticities: Vec<Level>,
    /// The units' saturation levels.
    pub saturations: Vec<Level>,
    /// The budgets.
    pub budgets: Vec<f64>,
}

impl Levels {
    /// The default levels. Their values are assumed for eight units, and spread evenly over any other number.
    pub fn for_units(units: usize) -> Self {
        let spread = |name, values: [f64; 8]| Level::new(name, (0..units).map(|i| values[(8 * i + 4) / units]));
        Self {
            forms: Form::ALL.to_vec(),
            r2: vec![0.9, 0.7, 0.5],
            elasticities: vec![
                spread("similar", [0.26, 0.27, 0.28, 0.29, 0.31, 0.32, 0.33, 0.34]),
                spread("varied", [0.11, 0.12, 0.13, 0.14, 0.47, 0.48, 0.49, 0.5]),
            ],
            saturations: vec![
                spread("similar", [6.1e6, 6.2e6, 6.3e6, 6.4e6, 6.6e6, 6.7e6, 6.8e6, 6.9e6]),
                Level::new("varied", [4.5e6, 10e6].into_iter().cycle().take(units)),
            ],
            budgets: vec![1e6, 8e6],
        }
    }

    /// The number of combinations.
    pub fn markets(&self) -> usize {
        [self.forms.len(), self.r2.len(), self.elasticities.len(), self.saturations.len(), self.budgets.len()]
            .into_iter()
            .fold(1, usize::saturating_mul)
    }
}
