//! The procedures' means, their spread, and their course over the periods.

use allocade_study::stats::CONFIDENCE;
use allocade_study::{Measure, Outcome, published};

use super::blocks::{Block, Entry, Grid, MEASURES, Plot, Section, by_period, color, role};
use super::summary::own_replication;
use crate::chart::{Axis, Chart, Series, Spread};
use crate::number::percent;

pub fn section(outcome: &Outcome) -> Section {
    let definitions = MEASURES.map(|measure| format!("{}: {}", measure.title(), measure.definition(&outcome.design)));
    let mut blocks = vec![Block::heading("Means by procedure", "Table 6"), Block::Grid(table(outcome))];
    blocks.extend(definitions.map(Block::Remark));
    blocks.extend([
        Block::Remark(format!(
            "The margin gives a {} interval for the simulation's own error, with the markets held fixed. \
             The paper's text quotes the means of two procedures only.",
            percent(CONFIDENCE, 0)
        )),
        Block::heading("Optimality period by period", ""),
        Block::Figures(vec![Plot::new("", periods(outcome))]),
        Block::heading("The spread of the runs", "Figure 5"),
        Block::Figures(MEASURES.map(|measure| Plot::new(measure.title(), box_plots(outcome, measure))).into()),
        Block::Remark("A box holds the middle half of the runs. Whiskers reach up to 1.5 box lengths further.".into()),
    ]);
    let lead = "How close each comes to the best split, in the same markets and the same noise.";
    Section { id: "means", link: "Means", title: "The procedures", lead: lead.to_owned(), blocks }
}

fn table(outcome: &Outcome) -> Grid {
    let names = outcome.procedures();
    let columns = &["Mean", "Margin", "Published"][..if outcome.design.has_paper_layout() { 3 } else { 2 }];
    let labels = names.iter().map(|&name| match role(name) {
        "" => Entry::text(name),
        role => Entry::text(name).badge("", role),
    });
    Grid::by_measure("Procedure", labels, columns, |measure, row| {
        let means = &outcome.analysis(measure).means;
        let ours = Entry::decimals(means[row].value, 4).strong_if(means.iter().all(|m| m.value <= means[row].value));
        let entries = [ours, Entry::margin(means[row]), Entry::decimals(published::mean(names[row], measure), 4)];
        entries[..columns.len()].to_vec()
    })
}

fn periods(outcome: &Outcome) -> Chart {
    let (design, names) = (&outcome.design, outcome.procedures());
    let x = Axis::numbers("Period").range(0.0, design.horizon as f64);
    let mut chart = Chart::new("Mean Optimality in each period", x, Axis::numbers("Mean Optimality")).height(280);
    if names.contains(&published::RANKING[0]) {
        chart = chart.with(Series::zone(
            "The algorithm explores",
            0.0,
            design.algorithm.switch.min(design.horizon) as f64 + 0.5,
        ));
    }
    let yardstick = own_replication(outcome).into_iter().flat_map(|own| &own.procedures);
    let yardstick = yardstick.filter(|one| one.procedure == "equal" && !names.contains(&"equal"));
    let line = |name: &str, periods| Series::line(name, by_period(periods)).color(color(outcome, name));
    chart
        .with_all(yardstick.map(|equal| line("equal", &equal.optimality_by_period).dashed()))
        .with_all(names.iter().zip(&outcome.optimality_by_period).map(|(name, periods)| line(name, periods)))
}

fn box_plots(outcome: &Outcome, measure: Measure) -> Chart {
    /// More outliers than this cannot be told apart, and only make the page heavy.
    const MOST_OUTLIERS: usize = 400;
    let (names, values) = (outcome.procedures(), outcome.values(measure));
    let spreads = values.chunks(values.len() / names.len()).map(|runs| {
        let mut spread = Spread::of(runs);
        let last = spread.outliers.len().saturating_sub(1);
        if last > MOST_OUTLIERS {
            spread.outliers = (0..=MOST_OUTLIERS).map(|kept| spread.outliers[kept * last / MOST_OUTLIERS]).collect();
        }
        spread
    });
    let spreads: Vec<Spread> = spreads.collect();
    let description = format!("Box plots of {} by procedure", measure.title());
    Chart::new(description, Axis::numbers(""), Axis::categories("", names)).with(Series::boxes("", spreads))
}
