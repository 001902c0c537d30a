//! Everything that moves the logarithm of a unit's sales in proportion to a coefficient.

/// The first few stand in for the curve while the conditions are learnt. The rest are conditions themselves.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::adaptive) enum Regressor {
    /// About the logarithm of spend, and the way in which the curve may bend.
    Spend,
    Bend,
    /// Whether spend is off.
    Off,
    /// How far the spend in effect lies from the period's own, under a carry-over of this index.
    Carried(usize),
    /// A saturating curve of one channel's spend in effect, under a carry-over of the second index.
    Channel(usize, usize),
    /// The spend that may have followed demand.
    Unplanned,
    /// Spend that shot up for a period, as it does with a promotion that nobody declared.
    Spike,
    /// The portfolio's total spend, which may have followed the season.
    Budget,
    /// The shared demand, which a unit may follow more or less strongly.
    Season,
    /// One phase of a short cycle, such as a weekday.
    Phase(usize),
    /// A control, by its index among those that vary.
    Control {
        index: usize,
        is_event: bool,
    },
    /// Spend over what the plan made likely, which shows demand (Petrin and Train 2010), and its echo a period later.
    Pacing,
    Echo,
    /// The logarithm of the price.
    Price,
    /// The square of that, about its mean.
    PriceBend,
    /// The logarithm of the unit's own lag over the stated one.
    Lag,
}

impl Regressor {
    /// Whether the candidate curves take its place later.
    pub fn is_stand_in(self) -> bool {
        use Regressor::{Bend, Carried, Channel, Off, Spend, Unplanned};
        matches!(self, Spend | Bend | Off | Carried(_) | Channel(..) | Unplanned)
    }

    pub fn is_price(self) -> bool {
        matches!(self, Self::Price | Self::PriceBend)
    }
}

/// Like the logarithm near the usual spend, and finite at zero.
pub(in crate::adaptive) fn log_spend(spend: f64) -> f64 {
    1.1 * ((spend + 0.1) / 1.1).ln()
}
