//! What a study simulates: the paper's design by default, and anything a TOML file changes in it.

mod assumptions;
mod keyword;
mod levels;
mod named;
mod read;
mod validate;
mod write;

use allocade::{GahlerHruschka, Policy, Switch};

pub use assumptions::{Assumptions, Basis, GBudget, Noise, SalesScale};
pub(crate) use keyword::{Keyword, keywords};
pub use levels::{Form, Level, Levels};
pub use named::NamedDesign;

/// A study's design. Each field is the key of the same name in a design file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Design {
    /// Decides all noise, and the policies' own random choices.
    pub seed: u64,
    /// The units that share the budget.
    pub units: usize,
    /// The periods in a run.
    pub horizon: usize,
    /// The runs of each procedure in each market.
    pub replications: usize,
    /// The procedures. The first is the reference that the others are tested against.
    pub policies: Vec<Policy>,
    /// Every combination of these is a market.
    pub levels: Levels,
    /// What the paper leaves open.
    pub assumptions: Assumptions,
    /// The settings of `gahler-hruschka`.
    pub algorithm: Algorithm,
    /// Other settings of the algorithm to try.
    pub sweeps: Sweeps,
    /// The designs under which the paper's claims are checked.
    pub claims: Claims,
}

/// The settings of Gahler and Hruschka's algorithm in a study.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Algorithm {
    /// The periods of exploration.
    pub switch: usize,
    /// The weight of the newest estimate in the smoothed elasticity.
    pub beta: f64,
    /// The interval that estimated elasticities are clipped to.
    pub elasticity: (f64, f64),
    /// How many recent periods the estimates use. `None` for all.
    pub window: Option<usize>,
}

impl Algorithm {
    pub(crate) fn policy(self) -> Policy {
        let (low, high) = self.elasticity;
        let settings =
            GahlerHruschka::new().switch(Switch::AfterPeriod(self.switch)).beta(self.beta).elasticity(low, high);
        self.window.map_or(settings, |periods| settings.window(periods)).into()
    }
}

/// The settings at which the algorithm is run again, one changed at a time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Sweeps {
    /// Switch periods. Those past the horizon are left out.
    pub switch: Vec<usize>,
    /// Values of β.
    pub beta: Vec<f64>,
    /// Replications at each setting; never more than the study has.
    pub replications: usize,
}

/// The check of the paper's claims.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Claims {
    /// Each lends its assumptions; units, horizon, levels and the algorithm's settings stay the study's own.
    pub designs: Vec<NamedDesign>,
    /// Replications under each design; never more than the study has.
    pub replications: usize,
}

impl Default for Design {
    /// The paper's design: 96 markets, four procedures, 20 replications of 40 periods.
    fn default() -> Self {
        let algorithm = Algorithm { switch: 10, beta: 0.85, elasticity: (0.01, 0.5), window: None };
        Self {
            seed: 1,
            units: 8,
            horizon: 40,
            replications: 20,
            policies: vec![GahlerHruschka::new().into(), Policy::LastSales, Policy::SalesPerSpend, Policy::MaxSales],
            levels: Levels::for_units(8),
            assumptions: Assumptions::default(),
            algorithm,
            sweeps: Sweeps {
                switch: vec![3, 5, 7, 10, 15, 20, 30],
                beta: vec![0.05, 0.25, 0.45, 0.65, 0.85, 1.0],
                replications: 5,
            },
            claims: Claims { designs: NamedDesign::ALL.to_vec(), replications: 5 },
        }
    }
}

impl Design {
    /// Leaves out the sweeps of the switch period and of β.
    #[must_use]
    pub fn without_sweeps(mut self) -> Self {
        self.sweeps.switch.clear();
        self.sweeps.beta.clear();
        self
    }

    /// Leaves out the check of the paper's claims.
    #[must_use]
    pub fn without_claims(mut self) -> Self {
        self.claims.designs.clear();
        self
    }

    /// The named design that has these assumptions, if there is one.
    pub fn named_assumptions(&self) -> Option<NamedDesign> {
        NamedDesign::ALL.iter().copied().find(|named| named.assumptions() == self.assumptions)
    }

    /// Whether units, horizon, levels and the algorithm's settings are the defaults, so that the published figures
    /// are comparable.
    pub fn has_paper_layout(&self) -> bool {
        let paper = Self::default();
        (self.horizon, &self.levels, self.algorithm) == (paper.horizon, &paper.levels, paper.algorithm)
    }

    /// The policies as they are run: `gahler-hruschka` takes the settings in [`Design::algorithm`].
    pub(crate) fn procedures(&self) -> Vec<Policy> {
        let configured = |policy: &Policy| match policy {
            Policy::GahlerHruschka(_) => self.algorithm.policy(),
            other => other.clone(),
        };
        self.policies.iter().map(configured).collect()
    }
}

impl From<NamedDesign> for Design {
    fn from(named: NamedDesign) -> Self {
        Self { assumptions: named.assumptions(), ..Self::default() }
    }
}
