//! Checks the model on a history, by forecasting each period from the earlier ones only.

mod naive;
mod score;
#[cfg(test)]
mod tests;

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use naive::Naive;
use rayon::prelude::*;
pub use score::{Accuracy, Scores};

use crate::adaptive::{Inputs, mean_lag};
use crate::error::{Error, Result};
use crate::finding::Finding;
use crate::remark::{Level, Remark, texts};
use crate::unit::{Unit, lists_units, planned_units};
use crate::words::count;
use crate::{Estimate, Future, History, Model, Period, Request, Series};

/// The periods that only serve to learn from.
const WARM_UP: usize = 4;
/// Each period tested takes a fit of the history before it. By default, the fits read no more rows than this.
const DEFAULT_WORK: usize = 10_000_000;
const FEWEST_BY_DEFAULT: usize = 4;
/// Fits of more rows than this run one after the other.
const LARGE_FIT: usize = 500_000;
/// A unit takes as long as this many rows, beside its own.
const UNIT_WORK: usize = 50;
/// The learner for shared outcomes takes this many times as long for a row and lever.
const SHARED_WORK: usize = 100;
/// In bytes: a row in a copy of the history's earlier periods, and a forecast of one.
const OF_A_COPIED_ROW: usize = 30;
const OF_A_FORECAST: usize = 200;
/// A period is tested once less than this share of its sales is still to be reported.
const MOST_MISSING: f64 = 0.05;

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
    stop: Option<Arc<AtomicBool>>,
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

    /// Once another thread sets this flag, the work on further periods stops, and the result covers those that were done.
    #[must_use]
    pub fn stop_when(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: Some(flag), ..self }
    }

    /// Runs the backtest. Of the request, the budget, the future and the limits play no part but to list the units.
    ///
    /// # Errors
    /// If the history has fewer than five periods, or no unit has a row to learn from and a later one to test on.
    pub fn run(&self, history: &History, request: &Request) -> Result<BacktestResult> {
        let tested = self.tested_periods(history, request)?;
        let units = listed_units(history, request);
        // A large history keeps all threads busy with one fit, and would fill the memory with several.
        let together = if fit_size(history, request) > LARGE_FIT { tested.len().max(1) } else { 1 };
        let within = request.progress.within();
        let within = request.clone().progress(self.stop.clone().map_or(within.clone(), |flag| within.stop_when(flag)));
        request.progress.begin("forecasting periods", tested.len());
        let by_period = (tested.clone().into_par_iter().with_min_len(together))
            .map(|period| request.progress.part(|| forecast_period(history, &within, &units, period))?)
            .filter(|done| !matches!(done, Err(Error::Stopped)))
            .collect::<Result<Vec<_>>>()?;
        request.progress.check()?;
        let naive = Naive::suited_to(history);
        let mut by_unit = vec![Vec::new(); units.len()];
        for Foreseen { unit, row, estimate } in by_period.into_iter().flatten() {
            by_unit[unit].push(naive::beside(estimate, history, &units[unit].observations()[..=row], &naive));
        }
        if by_unit.iter().all(Vec::is_empty) {
            return Err(Error::History("no unit has a row to learn from and a later one to test on".into()));
        }
        let model = Model::learn(history, &request.for_units(units.iter().map(|series| series.name())))?;
        let informed: HashSet<&str> =
            model.units().iter().filter(|unit| unit.is_informed()).map(|unit| unit.name()).collect();
        let result_of = |(series, forecasts): (&&Series, Vec<Forecast>)| UnitBacktest {
            unit: series.name().to_owned(),
            scores: Scores::of(forecasts.iter()),
            forecasts,
            spend_variation: score::spend_variation(series),
            informed: informed.contains(series.name()),
        };
        let units: Vec<UnitBacktest> = units.iter().zip(by_unit).map(result_of).collect();
        let is_cut = self.last.is_none() && tested.start > WARM_UP;
        let mut remarks = Vec::from_iter(is_cut.then(|| Finding::PartlyTested(tested.len()).remark()));
        let left_out = history.periods().len() - tested.end;
        remarks.extend((left_out > 0).then(|| Finding::IncompleteUntested(left_out).remark()));
        remarks.extend(model.remarks().iter().filter(|remark| remark.level == Level::Warning).cloned());
        let notes = texts(&remarks, Level::Note);
        let scores = Scores::of(units.iter().flat_map(|unit| &unit.forecasts));
        Ok(BacktestResult { periods: history.periods()[tested].to_vec(), naive, scores, units, notes, remarks })
    }

    /// About the most that a run takes of memory, in bytes, its result included.
    pub fn memory(&self, history: &History, request: &Request) -> usize {
        // Each fit has its own copy of the past, and small fits run side by side.
        let fits = if fit_size(history, request) > LARGE_FIT { 1 } else { rayon::current_num_threads() };
        let periods = self.last.unwrap_or_else(|| default_periods(history, request));
        let forecasts = history.rows().min(history.units().len().saturating_mul(periods));
        fits * (Model::memory(history, request) + history.rows() * OF_A_COPIED_ROW) + forecasts * OF_A_FORECAST
    }

    fn tested_periods(&self, history: &History, request: &Request) -> Result<Range<usize>> {
        // A forecast is of all of a period's sales, so it cannot be held against periods that still lack some.
        let incomplete =
            mean_lag(history, request.lag)?.map_or(0, |lag| (MOST_MISSING.ln() / (lag / (1.0 + lag)).ln()) as usize);
        let periods = history.periods().len().saturating_sub(incomplete.max(usize::from(history.is_unfinished())));
        if periods <= WARM_UP {
            let (needed, found) = (
                WARM_UP + 1,
                count(periods, if periods < history.periods().len() { "complete period" } else { "period" }),
            );
            return Err(Error::History(format!("a backtest needs at least {needed} periods; the history has {found}")));
        }
        let wanted = self.last.unwrap_or_else(|| default_periods(history, request));
        Ok(periods.saturating_sub(wanted).max(WARM_UP)..periods)
    }
}

fn default_periods(history: &History, request: &Request) -> usize {
    (DEFAULT_WORK / fit_size(history, request).max(1)).max(FEWEST_BY_DEFAULT)
}

/// The work of one fit, in rows.
fn fit_size(history: &History, request: &Request) -> usize {
    let rows = history.rows();
    if request.account().shares_outcomes(history) {
        rows * history.channels().len().max(3) * SHARED_WORK
    } else {
        rows + UNIT_WORK * history.units().len()
    }
}

/// The model's forecast for a row of a listed unit.
struct Foreseen {
    unit: usize,
    row: usize,
    estimate: Estimate,
}

/// The units to test, by name.
fn listed_units<'a>(history: &'a History, request: &Request) -> Vec<&'a Series> {
    let listed = request.limits.units.as_ref().filter(|_| lists_units(history, &request.limits));
    let listed: Option<HashSet<&str>> =
        listed.map(|rows| rows.iter().chain(&request.limits.also).map(|row| row.name.as_str()).collect());
    history.units().iter().filter(|series| listed.as_ref().is_none_or(|names| names.contains(series.name()))).collect()
}

/// The model is told the period's spend, controls and prices, as it is those of a plan, and the tests that had ended.
fn forecast_period(history: &History, request: &Request, units: &[&Series], period: usize) -> Result<Vec<Foreseen>> {
    let row_in = |series: &Series| series.observations().binary_search_by_key(&period, |row| row.period).ok();
    let rows = units.iter().enumerate().filter_map(|(unit, series)| Some((unit, row_in(series)?)));
    let due: Vec<(usize, usize)> = rows.filter(|&(_, row)| row > 0).collect();
    if due.is_empty() {
        return Ok(Vec::new());
    }
    let (past, when) = (history.first_periods(period), history.periods()[period]);
    let mut request = request.for_units(due.iter().map(|&(unit, _)| units[unit].name())).future(Future::new());
    request.tests.retain(|test| test.end < past.next_period());
    request.links.retain(|link| past.unit(&link.from).and(past.unit(&link.to)).is_some());
    for (index, control) in history.controls().iter().enumerate() {
        for (series, value) in
            due.iter().filter_map(|&(unit, row)| Some((units[unit], units[unit].control(row, index)?)))
        {
            request.future.set(when, Some(series.name()), control.name(), value);
        }
    }
    // A lever's spend in the period, and the exposure that it bought.
    let came = |lever: &Unit<'_>| {
        let channel = lever.channel.map_or(0, |(index, _)| index);
        let series = history.spender(lever.name, channel)?;
        let row = row_in(series)?;
        Some((
            series.channel_spend(row, channel),
            history.exposure_of(channel).map(|index| series.exposure(row, index)),
        ))
    };
    let levers = planned_units(&past, &request.limits)?;
    for lever in &levers {
        let price = came(lever).and_then(|(spend, exposure)| Some(spend / exposure?)).filter(|price| price.is_normal());
        if let Some((price, (_, channel))) = price.zip(lever.channel) {
            request.future.set_exposure_price(when, Some(lever.name), channel, price);
        }
    }
    let maturity = (history.periods().len() - period) as f64;
    let model = Model::new(
        Inputs { period: when, maturity, ..Inputs::new(&past, &levers, request.account(), None) },
        &request.adaptive(),
    )?;
    let spends = Vec::from_iter(levers.iter().map(|lever| came(lever).map_or(0.0, |(spend, _)| spend)));
    let prices = model.price_list(due.iter().map(|&(unit, row)| units[unit].price(row)).collect());
    let foresee = |(outcome, &(unit, row)): (usize, &(usize, usize))| Foreseen {
        unit,
        row,
        estimate: model.forecast(outcome, &spends, &prices),
    };
    Ok(due.iter().enumerate().map(foresee).collect())
}
