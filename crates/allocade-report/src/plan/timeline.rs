//! Spend and sales over time, with the changes that the model has detected.

use allocade::{Change, History, Model, UnitModel};

use super::PlanInput;
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::{count, percent};
use crate::page::{Figure, largest};
use crate::words::{capitalised, period_labels, period_name};

const MOST_CHANGED_UNITS: usize = 6;
const MOST_PERIODS: usize = 800;

pub struct Timeline {
    pub spend: Chart,
    pub sales: Chart,
    pub summary: String,
    pub changed: Vec<Figure>,
}

impl Timeline {
    /// One period has no course to show.
    pub fn new(input: PlanInput, model: &Model) -> Option<Self> {
        let history = input.history;
        let span =
            Span { history, sales: input.terms.sales, first: history.periods().len().saturating_sub(MOST_PERIODS) };
        // A unit's channels share its sales.
        let mut units: Vec<_> = model.units().iter().zip(&input.plan.units).collect();
        units.dedup_by_key(|(unit, _)| unit.name());
        let changed = units.iter().copied().filter(|(unit, _)| !unit.changes().is_empty());
        let count = |units: usize| if input.has_channels() { count(units, "place") } else { input.terms.count(units) };
        let summary = match changed.clone().count() {
            0 => "No sudden change in the response to spend has been detected.".to_owned(),
            few @ 1..=MOST_CHANGED_UNITS => {
                format!("Dashed lines mark a sudden change, detected in {}.", count(few))
            }
            many => format!("Sudden changes were detected in {}; dashed lines mark those of the largest.", count(many)),
        };
        let shown = largest(changed, MOST_CHANGED_UNITS, |(_, plan)| plan.last_spend.unwrap_or(plan.spend));
        let (spend, sales) = span.totals(units.iter().map(|(unit, _)| *unit));
        let marks = shown.iter().flat_map(|(unit, _)| span.marks(unit));
        (history.periods().len() > 1).then(|| Self {
            spend: span.chart("Total spend").with(Series::line("", spend).color(Color::Muted)).without_legend(),
            sales: span.chart("Total sales").with(Series::line("", sales)).with_all(marks).without_legend(),
            summary,
            changed: shown.iter().map(|(unit, _)| span.figure(unit)).collect(),
        })
    }
}

/// The periods drawn: those from `first` on.
struct Span<'a> {
    history: &'a History,
    sales: &'static str,
    first: usize,
}

type Line = Vec<(f64, f64)>;

impl Span<'_> {
    fn chart(&self, title: &str) -> Chart {
        let time = Axis::sequence("", period_labels(self.history.periods()[self.first..].iter().copied()));
        Chart::new(format!("{title} over time"), time, Axis::numbers("").with_zero()).height(150)
    }

    /// The units' spend and sales in each period. A period in which none has a row is a gap.
    fn totals<'a>(&self, units: impl Iterator<Item = &'a UnitModel>) -> (Line, Line) {
        let mut totals = vec![None; self.history.periods().len()];
        for row in units.filter_map(|unit| self.history.unit(unit.name())).flat_map(|unit| unit.observations()) {
            let (spend, sales) = totals[row.period].unwrap_or((0.0, 0.0));
            totals[row.period] = Some((spend + row.spend, sales + row.sales));
        }
        let known = totals[self.first..].iter().map(|total| total.unwrap_or((f64::NAN, f64::NAN)));
        known.enumerate().map(|(place, (spend, sales))| ((place as f64, spend), (place as f64, sales))).unzip()
    }

    fn marks(&self, unit: &UnitModel) -> Vec<Series> {
        let place = |change: &Change| self.history.periods()[self.first..].binary_search(&change.period).ok();
        let mark = |place: usize| Series::vertical("Detected change", place as f64).color(Color::Nth(1)).dashed();
        unit.changes().iter().filter_map(place).map(mark).collect()
    }

    fn figure(&self, unit: &UnitModel) -> Figure {
        let (spend, sales) = self.totals([unit].into_iter());
        let lines = [Series::line(capitalised(self.sales), sales), Series::line("Spend", spend).color(Color::Muted)];
        let sentence = |change: &Change| {
            let (verb, size) =
                (if change.factor < 1.0 { "fell" } else { "rose" }, percent((change.factor - 1.0).abs(), 0));
            format!(
                "From {}, {} for the same spend {verb} by about {size}.",
                period_name(change.period, self.history),
                self.sales
            )
        };
        let latest = &unit.changes()[unit.changes().len().saturating_sub(2)..];
        Figure {
            title: if unit.name().is_empty() { "All channels" } else { unit.name() }.to_owned(),
            chart: self.chart(unit.name()).with_all(lines).with_all(self.marks(unit)),
            caption: latest.iter().map(sentence).collect::<Vec<_>>().join(" "),
            flag: None,
        }
    }
}
