//! What the user knows about the account beside its history.

use crate::history::{History, Period};
use crate::progress::Progress;

/// All of it together, as a learner takes it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Account<'a> {
    pub future: &'a Future,
    pub lag: Option<Lag>,
    pub tests: &'a [LiftTest],
    pub links: &'a [Link],
    pub spillover: bool,
    pub sales_are_money: bool,
    pub progress: &'a Progress,
}

impl Account<'_> {
    /// Whether some series of sales may have more than one lever.
    pub fn shares_outcomes(&self, history: &History) -> bool {
        !history.channels().is_empty() || !self.links.is_empty() || self.spillover
    }
}

/// The controls' values, and the prices of exposures, in periods to come.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Future {
    pub(crate) values: Vec<FutureValue>,
    /// Each names a channel in place of a control.
    pub(crate) exposure_prices: Vec<FutureValue>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct FutureValue {
    pub period: Period,
    pub unit: Option<String>,
    pub control: String,
    pub value: f64,
}

impl Future {
    /// Nothing known: events are off, and numbers stay as they last were.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a control, by its [name](crate::Control::name), for one unit or for all. A unit's own value wins.
    ///
    /// A date stands for the period that holds it; several dates in one period are averaged.
    pub fn set(&mut self, period: Period, unit: Option<&str>, control: impl Into<String>, value: f64) {
        self.values.push(FutureValue { period, unit: unit.map(str::to_owned), control: control.into(), value });
    }

    /// Sets what 1 of a channel's exposure costs from this period on, for one unit or for all. A unit's own price wins.
    pub fn set_exposure_price(&mut self, period: Period, unit: Option<&str>, channel: impl Into<String>, price: f64) {
        let (unit, control) = (unit.map(str::to_owned), channel.into());
        self.exposure_prices.push(FutureValue { period, unit, control, value: price });
    }

    /// Whether no value is set.
    pub fn is_empty(&self) -> bool {
        self.values.is_empty() && self.exposure_prices.is_empty()
    }
}

/// How much later than the spend, on average, its sales are reported.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Lag {
    /// In periods of the history.
    Periods(f64),
    /// In days. The history must have dates.
    Days(f64),
}

/// The result of a lift test: the sales that spend caused from one period to another.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LiftTest {
    /// The unit tested; without one, all units together.
    pub unit: Option<String>,
    /// The channel tested; without one, all of the unit's spend.
    pub channel: Option<String>,
    /// The first period of the test, or a date in it.
    pub start: Period,
    /// The last period of the test, or a date in it.
    pub end: Period,
    /// The sales caused.
    pub lift: f64,
    /// The ends of its 90% interval.
    pub interval: (f64, f64),
    /// The part of the spend that was tested, if not all of it.
    pub spend: Option<f64>,
}

impl LiftTest {
    /// A test of all spend, with the lift and the ends of its 90% interval.
    pub fn new(start: Period, end: Period, lift: f64, low: f64, high: f64) -> Self {
        Self { unit: None, channel: None, start, end, lift, interval: (low, high), spend: None }
    }

    /// Makes it a test of one unit.
    #[must_use]
    pub fn unit(self, name: impl Into<String>) -> Self {
        Self { unit: Some(name.into()), ..self }
    }

    /// Makes it a test of one channel.
    #[must_use]
    pub fn channel(self, name: impl Into<String>) -> Self {
        Self { channel: Some(name.into()), ..self }
    }

    /// Makes it a test of this much of the spend: the lift is what would have been lost without it.
    #[must_use]
    pub fn spend(self, amount: f64) -> Self {
        Self { spend: Some(amount), ..self }
    }
}

/// Two units, of which the first one's spend may raise or lower the second one's sales.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Link {
    /// The unit that spends.
    pub from: String,
    /// The unit that sells.
    pub to: String,
}

impl Link {
    /// A link from the unit that spends to the one that sells.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { from: from.into(), to: to.into() }
    }
}
