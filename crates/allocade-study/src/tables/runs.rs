//! The tables of what was simulated: runs, markets, sweeps and named designs.

use super::{Table, Value, row};
use crate::analysis::Replication;
use crate::experiment::Cell;
use crate::measure::{Measure, PerMeasure};
use crate::outcome::Outcome;
use crate::published;
use crate::stats::Mean;

pub(super) fn tables(outcome: &Outcome) -> Vec<Table<'_>> {
    [runs, means, markets, periods, sweeps, curve_fits, designs, claims].map(|table| table(outcome)).into()
}

fn levels(cell: &Cell) -> Vec<Value> {
    row![cell.form.name(), cell.r2, &*cell.elasticities, &*cell.saturations, cell.budget]
}

fn both(means: PerMeasure<Mean>) -> Vec<Value> {
    row![means.sales.value, means.sales.margin, means.optimality.value, means.optimality.margin]
}

fn runs(outcome: &Outcome) -> Table<'_> {
    let rows = outcome
        .runs()
        .map(|run| [row![run.procedure], levels(run.cell), row![run.replication, run.sales, run.optimality]].concat());
    Table::new("runs", "procedure,form,r2,elasticities,saturations,budget,replication,sales,optimality", rows)
}

fn means(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.procedures().into_iter().enumerate().map(|(index, name)| {
        let ours = both(PerMeasure::from_fn(|measure| outcome.analysis(measure).means[index]));
        let published = |measure| published::mean(name, measure).filter(|_| outcome.design.has_paper_layout());
        let theirs = row![published(Measure::Sales), published(Measure::Optimality)];
        [row![name], ours, theirs].concat()
    });
    let header = "procedure,sales,sales_margin,optimality,optimality_margin,published_sales,published_optimality";
    Table::new("means", header, rows)
}

fn markets(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.markets.iter().flat_map(|market| {
        let equal = market.cell.budget / market.curves.len() as f64;
        market.curves.iter().enumerate().map(move |(unit, curve)| {
            let best = market.optimal_split[unit];
            let figures = row![
                unit + 1,
                curve.sales(equal),
                curve.elasticity(equal),
                market.noise[unit],
                best,
                curve.sales(best)
            ];
            [levels(&market.cell), figures].concat()
        })
    });
    let header = "form,r2,elasticities,saturations,budget,unit,\
                  sales_at_equal_split,elasticity_at_equal_split,noise_sd,optimal_spend,optimal_sales";
    Table::new("markets", header, rows)
}

fn periods(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.procedures().into_iter().zip(&outcome.optimality_by_period).flat_map(|(name, periods)| {
        periods.iter().enumerate().map(move |(period, &optimality)| row![name, period + 1, optimality])
    });
    Table::new("periods", "procedure,period,optimality", rows)
}

fn sweeps(outcome: &Outcome) -> Table<'_> {
    let rows =
        [("switch", &outcome.switch_sweep), ("beta", &outcome.beta_sweep)].into_iter().flat_map(|(name, points)| {
            points.iter().map(move |point| [row![name, point.setting, point.replications], both(point.means)].concat())
        });
    Table::new("sweeps", "setting,value,replications,sales,sales_margin,optimality,optimality_margin", rows)
}

fn curve_fits(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.curve_fits.iter().flat_map(|fit| {
        let series = [("observed", &fit.observations), ("true", &fit.true_curve), ("fitted", &fit.parabola)];
        series.into_iter().flat_map(move |(name, points)| {
            points.iter().map(move |&(spend, sales)| row![fit.observations.len(), name, spend, sales])
        })
    });
    Table::new("parabolas", "periods,series,spend,sales", rows)
}

fn chosen_to_match(under: &Replication) -> &'static str {
    if under.is_chosen_to_match() { "yes" } else { "no" }
}

fn designs(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.replications.iter().flat_map(|under| {
        under.procedures.iter().map(move |one| {
            [row![under.name(), chosen_to_match(under), under.replications, &*one.procedure], both(one.means)].concat()
        })
    });
    let header = "design,chosen_to_match,replications,procedure,sales,sales_margin,optimality,optimality_margin";
    Table::new("designs", header, rows)
}

fn claims(outcome: &Outcome) -> Table<'_> {
    let rows = outcome.replications.iter().flat_map(|under| {
        under.findings.iter().map(move |finding| {
            row![under.name(), chosen_to_match(under), finding.claim.name(), finding.verdict.name(), &*finding.evidence]
        })
    });
    Table::new("claims", "design,chosen_to_match,claim,verdict,evidence", rows)
}
