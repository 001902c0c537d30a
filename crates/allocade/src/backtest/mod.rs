//! Checks the model on a history, by forecasting each period from the earlier ones only.

mod naive;
mod score;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub use naive::Naive;
use rayon::prelude::*;
pub use score::{Accuracy, Scores};

use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::remark::{Level, Remark, texts};
use crate::words::count;
use crate::{Estimate, History, Limits, Model, Period, Request, Series, UnitLimits};

/// The periods that only serve to learn from.
const WARM_UP: usize = 4;
/// Each period tested takes a fit of the history before it. By default, the fits read no more rows than this.
const DEFAULT_WORK: usize = 10_000_000;
const FEWEST_BY_DEFAULT: usize = 4;

/// One unit's sales in one period, as foreseen and as they came.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Forecast {
    /// The period foreseen.
    pub period: Period,
    /// What the unit spent in it. The model is told this, as it knows the spend of a plan.
    pub spend: f64,
    /// The sales that came.
    pub sales: f64,
    /// The model's forecast.
    pub model: Estimate,
    /// The naive forecasts, in the order of [`BacktestResult::naive`].
    pub naive: Vec<f64>,
    /// A naive 90% interval: the recent mean, give or take 1.645 standard deviations of those periods.
    pub recent_spread: Estimate,
}

/// How one unit's forecasts did.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UnitBacktest {
    /// The unit's name.
    pub unit: String,
    /// Its forecasts in order of time. Its first row has none.
    pub forecasts: Vec<Forecast>,
    /// Their scores.
    pub scores: Scores,
    /// The standard deviation of its spend over the mean, in the whole history. `None` if it never had spend.
    pub spend_variation: Option<f64>,
    /// Whether its spend has varied enough for the model to learn its effect.
    pub informed: bool,
}

/// How well the model foresaw a history. It shows no uplift: no history says what another split would have sold.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BacktestResult {
    /// The periods tested.
    pub periods: Vec<Period>,
    /// The naive forecasts that the model is compared with.
    pub naive: Vec<Naive>,
    /// The scores of all forecasts together.
    pub scores: Scores,
    /// The units, sorted by name.
    pub units: Vec<UnitBacktest>,
    /// Things worth knowing.
    pub notes: Vec<String>,
    /// The notes, and any warnings, with their codes and units.
    pub remarks: Vec<Remark>,
}

/// The settings of a backtest.
///
/// ```
/// use allocade::{Backtest, History, Request};
///
/// let mut history = History::with_units(["North"]);
/// for spend in [80.0_f64, 120.0, 100.0, 140.0, 60.0, 100.0, 150.0, 70.0] {
///     history.push_period(&[spend], &[60.0 * spend.sqrt()])?;
/// }
/// let result = Backtest::new().run(&history, &Request::new())?;
/// assert_eq!(result.scores.forecasts, 4);
/// # Ok::<(), allocade::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Backtest {
    last: Option<usize>,
    stop: Arc<AtomicBool>,
}

impl Backtest {
    /// Tests every period after the first four; in a very large history, as many of the latest as is quick.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tests this many of the latest periods.
    #[must_use]
    pub fn last(self, periods: usize) -> Self {
        Self { last: Some(periods), ..self }
    }

    /// Once another thread sets this flag, no further period is begun, and the result covers those that were done.
    #[must_use]
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Runs the backtest. Of the request, only the list of units and what it says about elasticities count.
    ///
    /// # Errors
    /// If the history has fewer than five periods, or no unit has a row to learn from and a later one to test on.
    pub fn run(&self, history: &History, request: &Request) -> Result<BacktestResult> {
        let tested = self.tested_periods(history)?;
        let units = listed_units(history, request);
        let by_period = (tested.clone().into_par_iter().filter(|_| !self.stop.load(Ordering::Relaxed)))
            .map(|period| forecast_period(history, request, &units, period))
            .collect::<Result<Vec<_>>>()?;
        let naive = Naive::suited_to(history);
        let mut by_unit = vec![Vec::new(); units.len()];
        for Foreseen { unit, row, estimate } in by_period.into_iter().flatten() {
            by_unit[unit].push(naive::beside(estimate, history, &units[unit].0.observations()[..=row], &naive));
        }
        if by_unit.iter().all(Vec::is_empty) {
            return Err(Error::History("no unit has a row to learn from and a later one to test on".into()));
        }
        let model = Model::learn(history, &asking_for(request, units.iter().map(|(_, limits)| limits.clone())))?;
        let result_of = |((series, _), forecasts): (&(&Series, UnitLimits), Vec<Forecast>)| UnitBacktest {
            unit: series.name().to_owned(),
            scores: Scores::of(forecasts.iter()),
            forecasts,
            spend_variation: score::spend_variation(series),
            informed: model.unit(series.name()).is_some_and(|unit| unit.is_informed()),
        };
        let units: Vec<UnitBacktest> = units.iter().zip(by_unit).map(result_of).collect();
        let is_cut = self.last.is_none() && tested.start > WARM_UP;
        let remarks = Vec::from_iter(is_cut.then(|| Finding::PartlyTested(tested.len()).remark()));
        let notes = texts(&remarks, Level::Note);
        let scores = Scores::of(units.iter().flat_map(|unit| &unit.forecasts));
        Ok(BacktestResult { periods: history.periods()[tested].to_vec(), naive, scores, units, notes, remarks })
    }

    fn tested_periods(&self, history: &History) -> Result<Range<usize>> {
        let periods = history.periods().len();
        if periods <= WARM_UP {
            let (needed, found) = (WARM_UP + 1, count(periods, "period"));
            return Err(Error::History(format!("a backtest needs at least {needed} periods; the history has {found}")));
        }
        let rows: usize = history.units().iter().map(|series| series.observations().len()).sum();
        let wanted = self.last.unwrap_or((DEFAULT_WORK / rows.max(1)).max(FEWEST_BY_DEFAULT));
        Ok(periods.saturating_sub(wanted).max(WARM_UP)..periods)
    }
}

/// The model's forecast for a row of a listed unit.
struct Foreseen {
    unit: usize,
    row: usize,
    estimate: Estimate,
}

/// The units to test, by name, each with what the user said about its elasticity.
fn listed_units<'a>(history: &'a History, request: &Request) -> Vec<(&'a Series, UnitLimits)> {
    let all = || history.units().iter().map(|series| UnitLimits::new(series.name())).collect();
    let mut listed: Vec<UnitLimits> = request.limits.units.clone().unwrap_or_else(all);
    listed.sort_by(|a, b| a.name.cmp(&b.name));
    listed.into_iter().filter_map(|limits| Some((history.unit(&limits.name)?, limits))).collect()
}

fn asking_for(request: &Request, units: impl Iterator<Item = UnitLimits>) -> Request {
    Request::new().policy(request.policy.clone()).seed(request.seed).limits(Limits::new().units(units))
}

fn forecast_period(
    history: &History,
    request: &Request,
    units: &[(&Series, UnitLimits)],
    period: usize,
) -> Result<Vec<Foreseen>> {
    let row_in = |series: &Series| series.observations().binary_search_by_key(&period, |row| row.period).ok();
    let rows = units.iter().enumerate().filter_map(|(unit, (series, _))| Some((unit, row_in(series)?)));
    let due: Vec<(usize, usize)> = rows.filter(|&(_, row)| row > 0).collect();
    if due.is_empty() {
        return Ok(Vec::new());
    }
    let request = asking_for(request, due.iter().map(|&(unit, _)| units[unit].1.clone()));
    let model = Model::learn_for(&history.first_periods(period), &request, history.periods()[period])?;
    let foresee = |(&(unit, row), beliefs): (&(usize, usize), &crate::UnitModel)| Foreseen {
        unit,
        row,
        estimate: beliefs.forecast(units[unit].0.observations()[row].spend),
    };
    Ok(due.iter().zip(model.units()).map(foresee).collect())
}
