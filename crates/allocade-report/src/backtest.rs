//! How a backtest is shown.

use allocade::{Accuracy, BacktestResult, Naive, Period, Scores, UnitBacktest};
use askama::Template;

use crate::chart::{Axis, Chart, Color, Series};
use crate::listing::Listing;
use crate::number::{count, estimate, percent, signed};
use crate::page::{CHARTED_PORTFOLIOS, Figure, Report, Tile, largest};
use crate::words::{capitalised, period_labels};

pub(crate) const NO_UPLIFT: &str =
    "This measures forecasts only. It shows no uplift: a history cannot say what another split would have sold.";
const MOST_CHARTS: usize = 6;
const MOST_ROWS: usize = 3000;
const MOST_NAMED: usize = 8;
/// Errors within this share of each other count as equal.
const TIE: f64 = 0.02;
/// Coverage in this range counts as close to 90%.
const GOOD_COVERAGE: std::ops::RangeInclusive<f64> = 0.85..=0.95;
/// With fewer forecasts, honest intervals often miss that range by chance.
const FEWEST_TO_JUDGE: usize = 30;

fn share(value: Option<f64>) -> Option<String> {
    value.map(|value| percent(value, 1))
}

pub(crate) fn scope(result: &BacktestResult) -> String {
    let [first, last] =
        [result.periods.first(), result.periods.last()].map(|end| end.map(Period::to_string).unwrap_or_default());
    let (forecasts, units) = (count(result.scores.forecasts, "forecast"), count(result.units.len(), "unit"));
    format!("{forecasts} for {units}, periods {first} to {last}")
}

fn best_naive(result: &BacktestResult, scores: &Scores) -> Option<(Naive, f64)> {
    let errors = result.naive.iter().zip(&scores.naive).filter_map(|(&naive, accuracy)| Some((naive, accuracy.error?)));
    errors.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// How the model did against the best naive forecast, in a sentence.
pub(crate) fn verdict(result: &BacktestResult) -> String {
    let Some((error, (naive, naive_error))) = result.scores.model.error.zip(best_naive(result, &result.scores)) else {
        return "There were no sales to forecast".to_owned();
    };
    if error < naive_error * (1.0 - TIE) {
        format!(
            "The model's error is {} lower than that of the best naive forecast",
            percent(1.0 - error / naive_error, 0)
        )
    } else if error > naive_error * (1.0 + TIE) {
        format!("The model forecasts worse than the naive \"{naive}\", so treat its plans with care")
    } else {
        format!("The model forecasts about as well as the naive \"{naive}\"")
    }
}

pub(crate) fn coverage_finding(result: &BacktestResult) -> Option<String> {
    result.scores.model.coverage.map(|coverage| {
        let judgement = match coverage {
            _ if result.scores.forecasts < FEWEST_TO_JUDGE => "from too few forecasts to judge them by",
            _ if GOOD_COVERAGE.contains(&coverage) => "close to what they should",
            ..0.9 => "so they are too narrow here",
            _ => "so they are wider than they need be",
        };
        format!("Its 90% intervals held {} of the sales, {judgement}.", percent(coverage, 1))
    })
}

/// One total for the whole business is a unit with no name.
fn name(unit: &UnitBacktest) -> &str {
    if unit.unit.is_empty() { "all channels" } else { &unit.unit }
}

pub(crate) fn findings(result: &BacktestResult) -> Vec<String> {
    let flat: Vec<&str> = result.units.iter().filter(|unit| !unit.informed).map(name).collect();
    let named = flat.iter().take(MOST_NAMED).map(|name| format!("\"{name}\"")).collect::<Vec<_>>().join(", ");
    let variation = match flat.len() {
        0 => "Every unit's spend has varied enough to learn from.".to_owned(),
        1..=MOST_NAMED => format!("Spend has varied too little, for the noise in sales, to learn from: {named}."),
        all => format!(
            "Spend has varied too little, for the noise in sales, to learn from: {named} and {} more.",
            all - MOST_NAMED
        ),
    };
    coverage_finding(result).into_iter().chain([variation]).collect()
}

pub(crate) fn summary_listing(result: &BacktestResult) -> Listing {
    let rows = || [&result.scores.model].into_iter().chain(&result.scores.naive);
    let names = ["model".to_owned()].into_iter().chain(result.naive.iter().map(Naive::to_string));
    Listing::default()
        .text("forecast", names)
        .numbers("error", rows().map(|row| share(row.error)))
        .numbers("bias", rows().map(|row| share(row.bias).map(signed)))
        .numbers("RMSE", rows().map(|row| row.rmse.map(estimate)))
        .numbers("in 90% interval", rows().map(|row| share(row.coverage)))
        .numbers("interval score", rows().map(|row| row.interval_score.map(estimate)))
}

pub(crate) fn unit_listing(result: &BacktestResult, units: &[&UnitBacktest]) -> Listing {
    let listing = Listing::default()
        .text("unit", units.iter().map(|unit| name(unit)))
        .numbers("forecasts", units.iter().map(|unit| unit.scores.forecasts.to_string()))
        .numbers("model error", units.iter().map(|unit| share(unit.scores.model.error)));
    let with_naive = result.naive.iter().enumerate().fold(listing, |listing, (place, naive)| {
        let error = |unit: &&UnitBacktest| share(unit.scores.naive.get(place).and_then(|of: &Accuracy| of.error));
        listing.numbers(&naive.to_string(), units.iter().map(error))
    });
    with_naive
        .numbers("in 90% interval", units.iter().map(|unit| share(unit.scores.model.coverage)))
        .numbers("spend variation", units.iter().map(|unit| unit.spend_variation.map(|value| percent(value, 0))))
        .text("note", units.iter().map(|unit| if unit.informed { "" } else { "too little to learn from" }))
}

#[derive(Template)]
#[template(path = "backtest.html")]
struct Part<'a> {
    result: &'a BacktestResult,
    tiles: Vec<Tile>,
    figures: Vec<Figure>,
    listed: Vec<&'a UnitBacktest>,
}

impl<'a> Part<'a> {
    fn new(result: &'a BacktestResult, charts: usize, rows: usize) -> Self {
        let sales = |unit: &&UnitBacktest| unit.forecasts.iter().map(|row| row.sales.abs()).sum();
        let listed = largest(result.units.iter(), rows, sales);
        let charted = listed.iter().filter(|unit| unit.forecasts.len() > 1).take(charts);
        Self { result, tiles: tiles(result), figures: charted.map(|unit| figure(result, unit)).collect(), listed }
    }
}

fn tiles(result: &BacktestResult) -> Vec<Tile> {
    let model = &result.scores.model;
    let informed = result.units.iter().filter(|unit| unit.informed).count();
    let naive = best_naive(result, &result.scores);
    let tiles = [
        share(model.error).map(|error| Tile::new("The model's error", error, "as a share of sales")),
        naive.map(|(naive, error)| Tile::new("Best naive error", percent(error, 1), capitalised(&naive.to_string()))),
        share(model.coverage).map(|coverage| Tile::new("Sales within the interval", coverage, "the aim is 90%")),
        Some(Tile::new(
            "Units to learn from",
            format!("{informed} of {}", result.units.len()),
            "their spend has varied",
        )),
    ];
    tiles.into_iter().flatten().collect()
}

fn figure(result: &BacktestResult, unit: &UnitBacktest) -> Figure {
    let rows = || unit.forecasts.iter().enumerate().map(|(place, row)| (place as f64, row));
    let time = Axis::sequence("", period_labels(unit.forecasts.iter().map(|row| row.period)));
    let chart = Chart::new(format!("Forecasts and sales of {}", name(unit)), time, Axis::numbers(""))
        .with(Series::band("90% interval", rows().map(|(place, row)| (place, row.model.low, row.model.high))))
        .with(Series::line("Forecast", rows().map(|(place, row)| (place, row.model.mean))))
        .with(Series::points("Sales", rows().map(|(place, row)| (place, row.sales))).color(Color::Ink));
    let errors = share(unit.scores.model.error).zip(best_naive(result, &unit.scores));
    let caption = errors.map(|(error, (naive, other))| format!("Off by {error}; {naive} by {}.", percent(other, 1)));
    Figure {
        title: name(unit).to_owned(),
        chart: chart.height(140).without_legend(),
        caption: caption.unwrap_or_default(),
        flag: (!unit.informed).then_some("little variation"),
    }
}

impl Report {
    /// The report on a backtest, for each portfolio's name and result.
    pub fn of_backtests(results: &[(Option<&str>, &BacktestResult)]) -> Self {
        let rows = (MOST_ROWS / results.len().max(1)).max(MOST_CHARTS);
        Self::new("Backtest", &[], results, |place, &(name, result)| {
            (name, Part::new(result, if place < CHARTED_PORTFOLIOS { MOST_CHARTS } else { 0 }, rows).to_string())
        })
    }
}
