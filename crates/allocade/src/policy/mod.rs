//! The ways to decide on a split.

mod albers;
mod custom;
mod gahler_hruschka;
mod rules;
mod weights;

use std::str::FromStr;
use std::sync::Arc;

use custom::Weights;
pub use custom::{Context, CustomPolicy, PlannedUnit};
pub use gahler_hruschka::{GahlerHruschka, Switch};

use crate::account::Account;
use crate::adaptive::{self, Adaptive};
use crate::error::{Error, Result};
use crate::history::History;
use crate::plan::Decision;
use crate::problem::Problem;
use rules::Rule;

/// How to decide on the next split. Every policy keeps every limit.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Policy {
    /// Learns each unit's curve with its uncertainty, and tests where that pays. The default.
    Adaptive(Adaptive),
    /// The two-stage algorithm of Gahler and Hruschka (2022).
    GahlerHruschka(GahlerHruschka),
    /// In proportion to sales times the latest raw elasticity (Albers 1997). A negative elasticity counts as zero.
    Albers,
    /// Rule of thumb 1: in proportion to the latest sales.
    LastSales,
    /// Rule of thumb 2: in proportion to the latest sales per spend.
    SalesPerSpend,
    /// Rule of thumb 3: in proportion to the highest sales so far.
    MaxSales,
    /// The same amount for every unit.
    Equal,
    /// The latest split, scaled to the budget.
    Hold,
    /// A function of your own: see [`Policy::custom`].
    Custom(CustomPolicy),
}

impl Policy {
    /// The names that [`str::parse`] accepts, the default first.
    pub const NAMES: &'static [&'static str] =
        &["adaptive", "gahler-hruschka", "albers", "last-sales", "sales-per-spend", "max-sales", "equal", "hold"];

    /// A policy that splits in proportion to what `weights` returns: one number, zero or more, for each of
    /// [`History::units`] in that order. The limits are applied afterwards.
    pub fn custom(
        name: impl Into<String>,
        weights: impl Fn(&History) -> std::result::Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        Self::Custom(CustomPolicy::new(name.into(), Weights::OfHistory(Arc::new(weights))))
    }

    /// As [`Policy::custom`], for a function that also sees the budget, the planned units and their limits. It returns
    /// a number for each of [`Context::units`].
    pub fn custom_with_context(
        name: impl Into<String>,
        weights: impl Fn(&Context<'_>) -> std::result::Result<Vec<f64>, String> + Send + Sync + 'static,
    ) -> Self {
        Self::Custom(CustomPolicy::new(name.into(), Weights::OfContext(Arc::new(weights))))
    }

    /// The policy's name.
    pub fn name(&self) -> &str {
        match self {
            Self::Adaptive(_) => "adaptive",
            Self::GahlerHruschka(_) => "gahler-hruschka",
            Self::Albers => "albers",
            Self::LastSales => "last-sales",
            Self::SalesPerSpend => "sales-per-spend",
            Self::MaxSales => "max-sales",
            Self::Equal => "equal",
            Self::Hold => "hold",
            Self::Custom(custom) => custom.name(),
        }
    }

    pub(crate) fn decide(&self, problem: &Problem<'_>, account: Account<'_>) -> Result<Box<dyn Decision>> {
        let needs_own_sales = !matches!(self, Self::Adaptive(_) | Self::Equal | Self::Hold | Self::Custom(_));
        if needs_own_sales && !problem.history.channels().is_empty() {
            return Err(Error::Setting(format!(
                "the policy {} needs sales for each amount, and channels share theirs; use adaptive, hold or equal",
                self.name()
            )));
        }
        Ok(match self {
            Self::Adaptive(settings) => Box::new(adaptive::decide(settings, problem, account)?),
            Self::GahlerHruschka(settings) => settings.decide(problem)?,
            Self::Albers => Box::new(albers::decide(problem)),
            Self::LastSales => Box::new(Rule::LastSales.decide(problem)),
            Self::SalesPerSpend => Box::new(Rule::SalesPerSpend.decide(problem)),
            Self::MaxSales => Box::new(Rule::MaxSales.decide(problem)),
            Self::Equal => Box::new(Rule::Equal.decide(problem)),
            Self::Hold => Box::new(Rule::Hold.decide(problem)),
            Self::Custom(custom) => Box::new(custom.decide(problem)?),
        })
    }
}

impl Default for Policy {
    fn default() -> Self {
        Self::Adaptive(Adaptive::new())
    }
}

impl From<Adaptive> for Policy {
    fn from(settings: Adaptive) -> Self {
        Self::Adaptive(settings)
    }
}

impl From<GahlerHruschka> for Policy {
    fn from(settings: GahlerHruschka) -> Self {
        Self::GahlerHruschka(settings)
    }
}

impl FromStr for Policy {
    type Err = Error;

    /// The policy of this name, with its default settings.
    fn from_str(name: &str) -> Result<Self> {
        use Policy::{Albers, Equal, Hold, LastSales, MaxSales, SalesPerSpend};
        let all =
            [Self::default(), GahlerHruschka::new().into(), Albers, LastSales, SalesPerSpend, MaxSales, Equal, Hold];
        all.into_iter().find(|policy| policy.name() == name).ok_or_else(|| {
            Error::Setting(format!("there is no policy \"{name}\"; choose one of {}", Self::NAMES.join(", ")))
        })
    }
}
