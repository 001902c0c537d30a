//! What a learner is given.

use crate::account::Account;
use crate::history::{History, Period};
use crate::unit::Unit;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Inputs<'a> {
    pub history: &'a History,
    /// The levers to plan.
    pub units: &'a [Unit<'a>],
    pub account: Account<'a>,
    /// The period to plan, and for a schedule the number of periods from it on; else zero.
    pub period: Period,
    pub later: usize,
    /// The periods that passed between the history's last and the reading of its sales. Backtests have some.
    pub maturity: f64,
    pub budget: Option<f64>,
    /// The range that the user states for all elasticities.
    pub elasticity: Option<(f64, f64)>,
    /// The same for all returns.
    pub returns: Option<(f64, f64)>,
}

impl<'a> Inputs<'a> {
    /// For the period after the history's last.
    pub fn new(history: &'a History, units: &'a [Unit<'a>], account: Account<'a>, budget: Option<f64>) -> Self {
        Self {
            history,
            units,
            account,
            period: history.next_period(),
            later: 0,
            maturity: 0.0,
            budget,
            elasticity: None,
            returns: None,
        }
    }

    pub fn shares_outcomes(&self) -> bool {
        self.account.shares_outcomes(self.history)
    }
}
