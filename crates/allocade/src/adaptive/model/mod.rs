//! The adaptive policy's beliefs, open to questions.

mod check;
mod effects;
mod totals;
mod unit;
mod usual;

use std::sync::Arc;

use rayon::prelude::*;
pub(super) use totals::Demand;
pub use unit::UnitModel;
pub(super) use usual::excess_over_cycle;

use super::beliefs::{Beliefs, Later, MOSTLY_DATA};
use super::interval::of_draws;
use super::learn::{Inputs, learn, memory};
use super::settings::Adaptive;
use crate::error::Result;
use crate::estimate::Estimate;
use crate::finding::{Finding, Misfit};
use crate::history::{History, Period};
use crate::remark::Remark;
use crate::request::Request;
use crate::statistics::{mean, weighted_mean};
use crate::unit::Unit;

/// What the adaptive policy has learnt from a history.
#[derive(Debug, Clone)]
pub struct Model {
    units: Vec<UnitModel>,
    known: Option<Arc<Known>>,
    periods: Vec<Period>,
    demand: Vec<f64>,
    /// The number of coming periods whose average it describes.
    span: usize,
    /// The warning about units whose sales are often negative.
    losses: Option<Remark>,
    misfit: Option<Misfit>,
    remarks: Vec<Remark>,
}

/// What a model shares with its units.
#[derive(Debug)]
struct Known {
    beliefs: Beliefs,
    /// Each planned lever's latest amount, at which it stays while a question is about another.
    latest: Vec<f64>,
}

/// Turns the planned period into the average of this many coming ones.
fn average_over(beliefs: &mut Beliefs, span: usize) {
    let mut variances = Vec::new();
    for outcome in &mut beliefs.outcomes {
        let of = |figure: fn(&Later) -> f64| mean(outcome.later.iter().take(span).map(figure));
        let [level, effects] =
            [of(|later| later.of_level), of(|later| later.of_effects)].map(|mean| mean.unwrap_or(1.0));
        variances.push((of(|later| later.variance).unwrap_or(0.0), outcome.scale));
        outcome.scale *= effects;
        outcome.levels.iter_mut().for_each(|own| *own *= (level / effects) as f32);
    }
    for lever in &mut beliefs.levers {
        lever.usual_spend /= mean((0..span).map(|place| lever.buying_power(place))).unwrap_or(1.0);
    }
    beliefs.demand_variance += weighted_mean(variances).unwrap_or(0.0);
}

impl Model {
    pub(crate) fn new(inputs: Inputs<'_>, settings: &Adaptive) -> Result<Self> {
        Self::with_span(inputs, settings, 1)
    }

    /// The model of the average of the later periods that `inputs` asks about.
    pub(crate) fn averaged(inputs: Inputs<'_>, settings: &Adaptive) -> Result<Self> {
        Self::with_span(inputs, settings, inputs.later)
    }

    fn with_span(inputs: Inputs<'_>, settings: &Adaptive, span: usize) -> Result<Self> {
        settings.validate()?;
        let Inputs { history, units, .. } = inputs;
        let mut beliefs = learn(&Inputs { elasticity: settings.elasticity, returns: settings.returns, ..inputs })?;
        if inputs.maturity > 0.0 {
            // A backtest is told what was spent, not what was set.
            beliefs.iter_mut().flat_map(|beliefs| &mut beliefs.levers).for_each(|lever| lever.delivery = None);
        }
        beliefs.iter_mut().filter(|_| span > 1).for_each(|beliefs| average_over(beliefs, span));
        let latest =
            |unit: &Unit<'_>| unit.last_amount().or(unit.observations.last().map(|row| row.spend)).unwrap_or(0.0);
        let known = beliefs.map(|beliefs| Arc::new(Known { beliefs, latest: units.iter().map(latest).collect() }));
        let beliefs = known.as_ref().map(|known| &known.beliefs);
        let misfit = beliefs.and_then(check::misfit);
        let learnt = beliefs.into_iter().flat_map(|beliefs| beliefs.remarks.clone());
        Ok(Self {
            units: units
                .par_iter()
                .enumerate()
                .map(|(lever, unit)| UnitModel::new(unit, lever, known.clone()))
                .collect(),
            periods: history.periods().to_vec(),
            demand: beliefs.map_or_else(|| vec![1.0; history.periods().len()], |beliefs| beliefs.demand.clone()),
            losses: Finding::NegativeSales.about(units.iter().filter(|unit| unit.often_loses()).map(Unit::label)),
            remarks: misfit.map(|misfit| Finding::DoesNotFit(misfit).remark()).into_iter().chain(learnt).collect(),
            span,
            misfit,
            known,
        })
    }

    /// About the most that learning it and planning with it take of memory, in bytes.
    pub fn memory(history: &History, request: &Request) -> usize {
        memory(history, request.account())
    }

    pub(crate) fn span(&self) -> usize {
        self.span
    }

    pub(super) fn beliefs(&self) -> Option<&Beliefs> {
        self.known.as_ref().map(|known| &known.beliefs)
    }

    /// Whether no unit has sold anything yet. The model then knows nothing.
    pub fn is_blank(&self) -> bool {
        self.known.is_none()
    }

    /// Whether some unit's sales are often negative. No curve is, so totals and gains are then unsound.
    pub fn has_losses(&self) -> bool {
        self.losses.is_some()
    }

    /// Whether it passed its check against the history. If not, a remark says why, and no gain's interval excludes zero.
    pub fn fits(&self) -> bool {
        self.misfit.is_none()
    }

    /// From 0 where the effects of spend are assumption alone, to 1 where the data decide them. Larger levers count more.
    pub fn from_data(&self) -> f64 {
        let levers = self.beliefs().into_iter().flat_map(|beliefs| &beliefs.levers[..self.units.len()]);
        weighted_mean(levers.map(|lever| (lever.from_data, lever.total_spend))).unwrap_or(0.0)
    }

    /// Whether assumptions, and not the data, decide most of that.
    pub fn is_mostly_assumed(&self) -> bool {
        self.from_data() < MOSTLY_DATA
    }

    pub(crate) fn warning_on_assumptions(&self, finding: fn(f64) -> Finding) -> Option<Remark> {
        let has_spend = self.units.iter().any(|unit| unit.spend_seen().is_some_and(|seen| seen.1 > 0.0));
        (has_spend && self.is_mostly_assumed()).then(|| finding(self.from_data()).remark())
    }

    /// An effect's interval from its draws. A model that does not fit may be wrong by all that it claims.
    fn estimate(&self, mean: f64, draws: &[f64]) -> Estimate {
        let (own, reach) = (of_draws(mean, draws), if self.fits() { 0.0 } else { mean.abs() });
        Estimate { mean, low: own.low.min(mean - reach), high: own.high.max(mean + reach) }
    }

    /// What it found in the history that bears on any use of it.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// The planned units, sorted by name as in a plan. With channels there is one for each unit and channel.
    pub fn units(&self) -> &[UnitModel] {
        &self.units
    }

    /// The unit of exactly this name. With channels, its first.
    pub fn unit(&self, name: &str) -> Option<&UnitModel> {
        self.units.get(self.units.partition_point(|unit| unit.name() < name)).filter(|unit| unit.name() == name)
    }

    /// The season and trend that the units share: a factor for each period of the history, 1 being the planned one.
    pub fn demand(&self) -> &[f64] {
        &self.demand
    }
}
