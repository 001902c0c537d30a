//! From a history to beliefs. The manual's page on the adaptive policy states the model.
//!
//! ```text
//! history -> panel -> conditions -> own or mix -> conclusion -> beliefs
//! ```

#[cfg(test)]
mod calibration;
mod conclusion;
mod conditions;
mod endogeneity;
mod events;
mod filter;
mod frame;
mod from_data;
mod inputs;
mod lifts;
mod memory;
mod mix;
mod national;
mod own;
mod panel;
mod peaks;
mod priors;
mod regression;
mod regressors;
mod series;
mod timeline;

use conditions::Conditions;
pub(crate) use inputs::Inputs;
use lifts::Lifts;
pub(crate) use memory::memory;
use panel::Panel;
use timeline::Timeline;

use super::beliefs::Beliefs;
use crate::account::Lag;
use crate::error::Result;
use crate::finding::Finding;
use crate::history::History;

/// The lag in periods of this history, unless it is zero.
pub(crate) fn mean_lag(history: &History, lag: Option<Lag>) -> Result<Option<f64>> {
    Timeline::new(history, history.next_period(), 0).lag(lag)
}

/// `None` if no unit has sold anything yet, so that nothing gives sales a scale.
pub(super) fn learn(inputs: &Inputs<'_>) -> Result<Option<Beliefs>> {
    if inputs.shares_outcomes() {
        mix::check_size(inputs)?;
    }
    inputs.account.progress.begin("learning the conditions", 0);
    let Some(mut panel) = Panel::new(inputs)? else { return Ok(None) };
    let mut lifts = Lifts::resolve(&panel)?;
    panel.measured = lifts.measured();
    let (conditions, unit_fits) = Conditions::learn(&panel)?;
    let learn = |lifts: &Lifts| -> Result<Beliefs> {
        let shared = if inputs.shares_outcomes() { mix::learn(&panel, &conditions, &unit_fits, lifts)? } else { None };
        if let Some(beliefs) = shared {
            return Ok(beliefs);
        }
        let mut beliefs = own::learn(&panel, &conditions, &unit_fits, lifts)?;
        beliefs.remarks.extend(inputs.account.spillover.then(|| Finding::NoLinksFound.remark()));
        Ok(beliefs)
    };
    let mut beliefs = learn(&Lifts::default())?;
    if !lifts.tests.is_empty() {
        let disagreements = lifts.compare(&panel, &std::mem::take(&mut beliefs));
        beliefs = learn(&lifts)?;
        beliefs.remarks.extend(disagreements);
    }
    national::join(&mut beliefs, inputs.history);
    Ok(Some(beliefs))
}
