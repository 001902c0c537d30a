//! Which of the paper's claims hold under which design.

use allocade_study::{Measure, NamedDesign, Outcome, Replication, Verdict, published};

use super::blocks::{Block, Entry, Grid, Plot, Section, by_period, color, role};
use super::summary::own_replication;
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::count;

pub fn section(outcome: &Outcome) -> Section {
    let lead = "The text leaves several points open. Each design below reads some of them differently, and each claim \
                is judged under each design by a fixed rule.";
    let blocks = outcome.replications.first().map(|first| blocks(outcome, first)).unwrap_or_default();
    Section { id: "claims", link: "Claims", title: "The paper's claims", lead: lead.to_owned(), blocks }
}

fn blocks(outcome: &Outcome, first: &Replication) -> Vec<Block> {
    let all = &outcome.replications;
    let mut blocks = vec![
        Block::Grid(verdicts(all, first)),
        Block::Remark(format!(
            "A lead is a difference in mean Optimality, paired run by run, over {}. A claim holds if the 95% interval \
             of each lead is above zero, and fails if one is below.",
            count(first.replications, "replication")
        )),
        Block::Folded("The figures behind each verdict".to_owned(), evidence(all, first)),
        Block::heading("The designs", ""),
        Block::Grid(Grid::new(
            ["Design", "What it changes, and why"].map(Entry::text),
            all.iter().map(|under| vec![label(under), Entry::text(description(under))]),
        )),
        Block::heading("Mean Optimality under each design", ""),
        Block::Grid(means(outcome, first, Measure::Optimality)),
        Block::Folded("Mean Sales under each design".to_owned(), means(outcome, first, Measure::Sales)),
    ];
    if !outcome.procedures().contains(&"adaptive") {
        blocks.push(Block::Remark("To see adaptive here too, add it to --policies. It takes minutes.".into()));
    }
    if let Some(own) = own_replication(outcome) {
        blocks.extend([
            Block::heading("Albers' rule with and without noise", ""),
            Block::Figures(vec![Plot::new("", albers(outcome, own))]),
            Block::Remark(
                "Under noise an elasticity often comes out negative. The unit then gets nothing, shows no elasticity \
                 again, and stays at nothing. Without noise the rule overshoots where curves flatten quickly."
                    .into(),
            ),
        ]);
    }
    blocks
}

fn label(under: &Replication) -> Entry {
    let name = Entry::text(under.name()).class("name");
    if under.is_chosen_to_match() { name.badge("warning", "chosen to match") } else { name }
}

fn description(under: &Replication) -> &'static str {
    under.design.map_or("The assumptions of this study.", NamedDesign::description)
}

fn badge(verdict: Verdict) -> Entry {
    let class = match verdict {
        Verdict::Holds => "good",
        Verdict::Partly => "warning",
        Verdict::Fails => "bad",
        _ => "",
    };
    Entry::default().badge(class, verdict.name()).class("mid")
}

fn verdicts(all: &[Replication], first: &Replication) -> Grid {
    let designs = all.iter().map(|under| {
        Entry::text(under.name()).class("mid").detail(if under.is_chosen_to_match() { "chosen to match" } else { "" })
    });
    let rows = first.findings.iter().enumerate().map(|(row, finding)| {
        let claim = Entry::text(finding.claim.statement()).detail(finding.claim.criterion()).class("claim");
        [claim].into_iter().chain(all.iter().map(|under| badge(under.findings[row].verdict))).collect()
    });
    Grid::new([Entry::text("Claim")].into_iter().chain(designs), rows)
}

fn evidence(all: &[Replication], first: &Replication) -> Grid {
    let rows = (0..first.findings.len()).flat_map(|claim| {
        all.iter().enumerate().map(move |(place, under)| {
            let finding = &under.findings[claim];
            let statement = Entry::text(if place == 0 { finding.claim.statement() } else { "" });
            vec![statement, label(under), badge(finding.verdict), Entry::text(&finding.evidence)]
        })
    });
    Grid::new(["Claim", "Design", "", "What decides"].map(Entry::text), rows)
}

fn means(outcome: &Outcome, first: &Replication, measure: Measure) -> Grid {
    let names = || first.procedures.iter().map(|one| one.procedure.as_str());
    let theirs = names().map(|name| {
        match (published::mean(name, measure), published::RANKING.iter().position(|n| *n == name)) {
            (None, Some(place)) => Entry::number(format!("place {}", place + 1)),
            (mean, place) => Entry::decimals(mean, 4).strong_if(place == Some(0)),
        }
    });
    let theirs = [Entry::text("Published").class("name")].into_iter().chain(theirs).collect();
    let ours = outcome.replications.iter().map(|under| {
        let values = || under.procedures.iter().map(|one| one.means.get(measure).value);
        let entries = values().map(|value| Entry::decimals(value, 4).strong_if(values().all(|other| other <= value)));
        [label(under)].into_iter().chain(entries).collect()
    });
    let header = [Entry::text("Design")].into_iter().chain(names().map(|name| Entry::number(name).detail(role(name))));
    Grid::new(header, outcome.design.has_paper_layout().then_some(theirs).into_iter().chain(ours))
}

fn albers(outcome: &Outcome, own: &Replication) -> Chart {
    let noisy = own.procedures.iter().filter(|one| ["albers", published::RANKING[0]].contains(&one.procedure.as_str()));
    let noisy = noisy.map(|one| {
        Series::line(format!("{} with noise", one.procedure), by_period(&one.optimality_by_period))
            .color(color(outcome, &one.procedure))
    });
    let x = Axis::numbers("Period").range(0.0, outcome.design.horizon as f64);
    Chart::new("Mean Optimality of Albers' rule in each period", x, Axis::numbers("Mean Optimality").with_zero())
        .with_all(noisy)
        .with(Series::line("albers without noise", by_period(&own.albers_without_noise)).color(Color::Ink).dashed())
}
