//! The kinds of market, each with one difficulty in focus.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// A kind of simulated market.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scenario {
    /// Units of unequal size with concave curves and a short history.
    Plain,
    /// One period at an equal split.
    Cold,
    /// Similar units, an equal split, and heavy additive noise.
    Foggy,
    /// A year of history in which spend hardly varied.
    Stale,
    /// The owner's split is the best one, or close to it.
    Tuned,
    /// Two to four units.
    Few,
    /// Much of sales comes without spend.
    Organic,
    /// A season and a trend, which the budget follows.
    Season,
    /// Weekdays, which differ between units, and shared daily shocks.
    Daily,
    /// Effectiveness wanders.
    Drift,
    /// Some units suddenly become much better or worse.
    Shock,
    /// Part of the effect comes later.
    Delay,
    /// Sales are a handful of conversions.
    Counts,
    /// S-shaped curves.
    Threshold,
    /// Curves that stop rising at once.
    Capped,
    /// Curves that fall past a peak.
    Peaked,
    /// Bulk orders and tracking outages.
    Outliers,
    /// Any of these difficulties at once.
    Mixed,
    /// Some units cannot spend what they are given. The planned amounts are known.
    Ceilings,
    /// Past spend followed each unit's own demand, and no column says so.
    Chasing,
    /// The platform spends more than planned in good periods. The planned amounts are known.
    Pacing,
    /// Known promotions move sales, and past spend went up with them.
    Promotions,
    /// Sales are reported late, by about a known lag.
    Late,
    /// Any of these five troubles of real accounts at once.
    Troubled,
}

impl Scenario {
    /// Every scenario.
    pub const ALL: &'static [Self] = &[
        Self::Plain,
        Self::Cold,
        Self::Foggy,
        Self::Stale,
        Self::Tuned,
        Self::Few,
        Self::Organic,
        Self::Season,
        Self::Daily,
        Self::Drift,
        Self::Shock,
        Self::Delay,
        Self::Counts,
        Self::Threshold,
        Self::Capped,
        Self::Peaked,
        Self::Outliers,
        Self::Mixed,
        Self::Ceilings,
        Self::Chasing,
        Self::Pacing,
        Self::Promotions,
        Self::Late,
        Self::Troubled,
    ];

    /// Whether spend is set freely and always spent, and sales are reported at once.
    pub fn is_orderly(self) -> bool {
        !matches!(self, Self::Ceilings | Self::Chasing | Self::Pacing | Self::Promotions | Self::Late | Self::Troubled)
    }

    /// The scenario's name in lower case.
    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// Whether a market of this scenario has the difficulty that `other` is named for.
    pub(super) fn has(self, other: Self, rng: &mut ChaCha8Rng) -> bool {
        let by_chance = rng.random_bool(0.25);
        self == other || self == Self::Mixed && by_chance
    }
}
