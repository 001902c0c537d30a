//! The job that checks the model on the user's own history.

use allocade::{Backtest, BacktestResult, Forecast, Naive, Scores, UnitBacktest};
use allocade_report::{Report, text};
use allocade_tables::{Format, Table, Value, terminal_text};

use crate::error::Error;
use crate::job::Job;
use crate::memory::Work;
use crate::messages::Messages;
use crate::options::apply;
use crate::prepare::{Done, Task};
use crate::rows::{figure, table_by};
use crate::text::sections;

const NAIVE: [Naive; 3] = [Naive::LastPeriod, Naive::RecentMean, Naive::SameWeekday];

/// A backtest of each portfolio.
#[non_exhaustive]
pub struct Backtests {
    /// The header of the column that tells the portfolios apart, if there is one.
    pub by: Option<String>,
    /// Each portfolio's name, when the history holds several, and its result.
    pub portfolios: Vec<(Option<String>, BacktestResult)>,
    /// Notes and warnings.
    pub messages: Messages,
}

impl Job {
    /// Forecasts each period from the earlier ones, as `allocade backtest` does.
    pub fn backtest(&self) -> Result<Backtests, Error> {
        let backtest = apply(Backtest::new(), self.options.last, Backtest::last);
        self.require_history()?;
        let Done { by, portfolios, reading, .. } = self.for_each(
            Work::Backtest(self.options.last),
            |Task { name, history, request, mut remarks, .. }| {
                let result = backtest.run(&history, &request)?;
                remarks.extend(result.remarks.iter().cloned());
                Ok(((name, result), remarks))
            },
        )?;
        let messages = reading.with_portfolios(portfolios.iter().map(|((name, _), own)| (name.as_deref(), &own[..])));
        let portfolios = portfolios.into_iter().map(|(result, _)| result).collect();
        Ok(Backtests { by, portfolios, messages })
    }
}

impl Backtests {
    /// For each portfolio, a row of scores for all its units together, with no `unit`; then one for each unit.
    pub fn rows(&self) -> Table {
        let columns = [
            "unit",
            "forecasts",
            "error",
            "last_period_error",
            "recent_mean_error",
            "same_weekday_error",
            "bias",
            "rmse",
            "coverage",
            "interval_score",
            "recent_mean_coverage",
            "recent_mean_interval_score",
            "spend_variation",
            "informed",
        ];
        let rows = self.portfolios.iter().flat_map(|(name, result)| {
            let units = result.units.iter().map(|unit| score_row(result, &unit.scores, Some(unit)));
            [score_row(result, &result.scores, None)].into_iter().chain(units).map(|row| (name.as_deref(), row))
        });
        table_by(self.by.as_deref(), columns, rows)
    }

    /// Every forecast, beside the sales that came.
    pub fn forecasts(&self) -> Table {
        let columns = [
            "period",
            "unit",
            "spend",
            "sales",
            "forecast",
            "low",
            "high",
            "last_period",
            "recent_mean",
            "same_weekday",
        ];
        let rows = self.portfolios.iter().flat_map(|(name, result)| {
            let rows = result.units.iter().flat_map(|unit| unit.forecasts.iter().map(move |row| (unit, row)));
            rows.map(move |(unit, row)| (name.as_deref(), forecast_row(result, unit, row)))
        });
        table_by(self.by.as_deref(), columns, rows)
    }

    /// [`Backtests::rows`] as a file.
    pub fn write(&self, format: Format) -> Result<Vec<u8>, Error> {
        Ok(self.rows().write(format)?)
    }

    /// The results as aligned text, safe to print on a terminal.
    pub fn table(&self) -> String {
        self.table_within(None)
    }

    pub(crate) fn table_within(&self, width: Option<usize>) -> String {
        let texts = self
            .portfolios
            .iter()
            .map(|(name, result)| (name.as_deref(), text::backtest(result, terminal_text, width)));
        sections(self.by.as_deref(), texts)
    }

    /// The results with charts.
    pub fn report(&self) -> Report {
        let parts: Vec<_> = self.portfolios.iter().map(|(name, result)| (name.as_deref(), result)).collect();
        Report::of_backtests(&parts).with_messages(&self.messages.notes, &self.messages.warnings)
    }
}

/// The item that belongs to a naive forecast, if the result has that one.
fn of_naive<T: Copy>(result: &BacktestResult, items: &[T], wanted: Naive) -> Option<T> {
    items.get(result.naive.iter().position(|&naive| naive == wanted)?).copied()
}

fn score_row(result: &BacktestResult, scores: &Scores, unit: Option<&UnitBacktest>) -> Vec<Value> {
    let [last, recent, weekday] = NAIVE.map(|naive| of_naive(result, &scores.naive, naive).unwrap_or_default());
    let model = scores.model;
    let errors = [model.error, last.error, recent.error, weekday.error, model.bias, model.rmse];
    let intervals = [model.coverage, model.interval_score, recent.coverage, recent.interval_score];
    let figures = errors.into_iter().chain(intervals).chain([unit.and_then(|unit| unit.spend_variation)]).map(figure);
    let start = [unit.map(|unit| unit.unit.as_str()).into(), (scores.forecasts as f64).into()];
    start.into_iter().chain(figures).chain([unit.map(|unit| unit.informed).into()]).collect()
}

fn forecast_row(result: &BacktestResult, unit: &UnitBacktest, row: &Forecast) -> Vec<Value> {
    let model = [row.model.mean, row.model.low, row.model.high].map(Some);
    let figures = model.into_iter().chain(NAIVE.map(|naive| of_naive(result, &row.naive, naive))).map(figure);
    [row.period.into(), unit.unit.as_str().into(), row.spend.into(), row.sales.into()]
        .into_iter()
        .chain(figures)
        .collect()
}
