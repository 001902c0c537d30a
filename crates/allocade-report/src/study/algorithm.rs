//! The algorithm's settings, and the parabolas that it fits.

use allocade_study::{CurveFit, Measure, Outcome, SweepPoint};

use super::blocks::{Block, MEASURES, Plot, Section};
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::{count, fixed};

pub fn section(outcome: &Outcome) -> Section {
    let settings = outcome.design.algorithm;
    let mut blocks = Vec::new();
    if !outcome.switch_sweep.is_empty() {
        blocks.push(Block::heading("When to switch from exploration to exploitation", "Figure 2"));
        blocks.extend(sweep(&outcome.switch_sweep, "Periods of exploration", settings.switch as f64));
    }
    if !outcome.beta_sweep.is_empty() {
        blocks.push(Block::heading("How much to smooth the elasticities", "Section 4.1"));
        blocks.extend(sweep(&outcome.beta_sweep, "β, the weight of the newest estimate", settings.beta));
    }
    if let Some(fit) = outcome.curve_fits.last() {
        blocks.extend([
            Block::heading("A true curve and its fitted parabola", "Figures 1 and 3"),
            Block::Figures(outcome.curve_fits.iter().map(|one| parabola(one, fit)).collect()),
            Block::Remark(format!(
                "Unit {} in the first replication of the market ({}). It is the unit with the largest optimal spend. \
                 Where a parabola would be convex, the algorithm fits a straight line.",
                fit.unit + 1,
                fit.market.cell
            )),
        ]);
    }
    let lead = "It first moves the budget by smoothed elasticities, and then by a parabola fitted to each unit.";
    Section { id: "algorithm", link: "Algorithm", title: "Inside the paper's algorithm", lead: lead.to_owned(), blocks }
}

/// `points` is not empty.
fn sweep(points: &[SweepPoint], setting: &str, in_use: f64) -> [Block; 2] {
    let plot = |measure: Measure| {
        let line = || points.iter().map(move |point| (point.setting, point.means.get(measure).value));
        let band = points
            .iter()
            .filter_map(|point| point.means.get(measure).interval().map(|(low, high)| (point.setting, low, high)));
        let description = format!("Mean {} by setting: {setting}", measure.title());
        let chart = Chart::new(description, Axis::numbers(setting).with_zero(), Axis::numbers(""))
            .height(200)
            .with(Series::vertical("This study's setting", in_use).color(Color::Muted).dashed())
            .with(Series::band("95% interval", band))
            .with(Series::line("Mean", line()))
            .with(Series::points("", line()));
        Plot::new(measure.title(), chart)
    };
    let optimality = |point: &SweepPoint| point.means.optimality.value;
    let best =
        points.iter().fold(&points[0], |best, point| if optimality(point) > optimality(best) { point } else { best });
    let remark = format!(
        "Optimality is highest at {}, with {}. Each point has {} in every market.",
        best.setting,
        fixed(optimality(best), 4),
        count(best.replications, "replication")
    );
    [Block::Figures(MEASURES.map(plot).into()), Block::Remark(remark)]
}

/// `last` holds all observations, so that every chart has the same axes.
fn parabola(fit: &CurveFit, last: &CurveFit) -> Plot {
    let title = format!("After {}", count(fit.observations.len(), "period"));
    let sales = || last.observations.iter().chain(&last.true_curve).map(|point| point.1);
    let y = Axis::numbers("Sales").range(sales().fold(0.0, f64::min), 1.1 * sales().fold(0.0, f64::max));
    let chart = Chart::new(format!("{title}: the true curve and the fit"), Axis::numbers("Spend"), y)
        .with(Series::vertical("Optimal spend", fit.market.optimal_split[fit.unit]).color(Color::Muted).dashed())
        .with(Series::line("True curve", fit.true_curve.iter().copied()).color(Color::Ink))
        .with(Series::points("Observed", fit.observations.iter().copied()).color(Color::Nth(1)))
        .with(Series::line("Fit", fit.parabola.iter().copied()));
    Plot::new(title, chart)
}
