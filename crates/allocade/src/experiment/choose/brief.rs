//! What the user asks of an experiment.

use crate::error::{Error, Result, require_amount};
use crate::experiment::design::Treatment;
use crate::schedule::MOST_PERIODS;
use crate::words::exact;

/// A quarter of sales is large enough to average out noise, and leaves most of the business as it is.
const USUAL_SHARE: f64 = 25.0;

/// What an experiment is to be like.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Brief {
    /// Its length. It starts with the period after the history's last.
    pub periods: usize,
    /// The percentage of sales that the test units should have.
    pub share: f64,
    /// What happens to their spend. Where the history has spend, the default is to switch it off.
    pub treatment: Option<Treatment>,
    /// The channel to change; without one, all spend.
    pub channel: Option<String>,
    /// The periods after the test in which late effects still count.
    pub wait: usize,
    /// Units that must be tested.
    pub required: Vec<String>,
    /// Units that must not be tested, but may be controls.
    pub barred: Vec<String>,
    /// Units that are in neither arm.
    pub excluded: Vec<String>,
    /// The most spend that a test may add or withhold in all.
    pub test_budget: Option<f64>,
}

impl Brief {
    /// A test of this many periods in units with a quarter of sales. The fields set all else.
    pub fn new(periods: usize) -> Self {
        Self {
            periods,
            share: USUAL_SHARE,
            treatment: None,
            channel: None,
            wait: 0,
            required: Vec::new(),
            barred: Vec::new(),
            excluded: Vec::new(),
            test_budget: None,
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        let refuse = |cause: String| Err(Error::Setting(cause));
        if self.periods == 0 || self.periods.saturating_add(self.wait) > MOST_PERIODS {
            return refuse(format!("a test must last from 1 to {MOST_PERIODS} periods, with its wait"));
        }
        if !(self.share > 0.0 && self.share < 100.0) {
            return refuse(format!(
                "the test units' share must be above 0% and below 100%, not {}%",
                exact(self.share)
            ));
        }
        if let Some(name) = self.required.iter().find(|name| self.barred.contains(name) || self.excluded.contains(name))
        {
            return refuse(format!("\"{name}\" is both required and kept out of the test; choose one"));
        }
        if self.treatment == Some(Treatment::Percent(0.0)) {
            return refuse("a change of 0% tests nothing; -100 switches spend off, and 50 adds half".into());
        }
        require_amount(self.test_budget.unwrap_or(0.0), || "the test budget".into())?;
        self.treatment.map_or(Ok(()), Treatment::check)
    }
}
