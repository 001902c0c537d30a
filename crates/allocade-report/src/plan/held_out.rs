//! How the model did on the latest periods, each forecast from the earlier ones only.

use allocade::{Backtest, Forecast};

use super::PlanInput;
use crate::backtest::{coverage_finding, verdict};
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::count;
use crate::words::{capitalised, period_labels};

const MOST_PERIODS: usize = 8;
/// Each period takes a fit of its own. Together they read no more amounts of spend than this.
const MOST_WORK: usize = 40_000;
/// No more than one period in this many is held out.
const HISTORY_PER_PERIOD: usize = 4;

pub struct HeldOut {
    pub summary: String,
    pub chart: Chart,
}

impl HeldOut {
    /// Only where levers share an outcome: the split by cause then rests on the model alone.
    pub fn new(input: PlanInput) -> Option<Self> {
        let (history, request) = (input.history, input.request);
        let shares_outcome =
            input.has_channels() || history.has_prices() || request.spillover || !request.links.is_empty();
        let length = history.periods().len();
        let periods =
            MOST_PERIODS.min(length / HISTORY_PER_PERIOD).min(MOST_WORK / (length * input.plan.units.len()).max(1));
        let result =
            (shares_outcome && periods > 1).then(|| Backtest::new().last(periods).run(history, request))?.ok()?;
        let forecasts = || result.units.iter().flat_map(|unit| &unit.forecasts);
        let total =
            |period, of: fn(&Forecast) -> f64| forecasts().filter(|row| row.period == period).map(of).sum::<f64>();
        let places = || result.periods.iter().enumerate().map(|(place, &period)| (place as f64, period));
        // The units' intervals do not add up to one for their total.
        let band = (result.units.len() == 1).then(|| {
            let ends = places()
                .map(|(x, period)| (x, total(period, |row| row.model.low), total(period, |row| row.model.high)));
            Series::band("90% interval", ends)
        });
        let time = Axis::sequence("", period_labels(result.periods.iter().copied()));
        let chart = Chart::new(format!("{} beside forecasts", capitalised(input.terms.sales)), time, Axis::numbers(""))
            .with_all(band)
            .with(Series::line("Forecast", places().map(|(x, period)| (x, total(period, |row| row.model.mean)))))
            .with(
                Series::points("Observed", places().map(|(x, period)| (x, total(period, |row| row.sales))))
                    .color(Color::Ink)
                    .large(),
            )
            .height(170);
        let summary = format!(
            "Each of the last {} was forecast from the earlier ones only. {}. {} A good forecast does not prove the split by cause.",
            count(result.periods.len(), input.period()),
            verdict(&result),
            coverage_finding(&result).unwrap_or_default()
        );
        Some(Self { summary, chart })
    }
}
