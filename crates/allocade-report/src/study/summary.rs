//! The study's result in a few lines.

use allocade_study::stats::Mean;
use allocade_study::{Measure, NamedDesign, Outcome, Replication, Verdict, published};

use super::blocks::MEASURES;
use crate::listing::Listing;
use crate::number::{count, fixed};
use crate::page::Tile;
use crate::text::Clean;

const ALGORITHM: &str = published::RANKING[0];

pub(super) fn scope(outcome: &Outcome) -> String {
    let design = &outcome.design;
    let assumptions = match design.named_assumptions() {
        Some(NamedDesign::Default) => "the default assumptions".to_owned(),
        Some(named) if named.is_chosen_to_match() => {
            format!("the design “{}”, which was chosen to match the published figures", named.name())
        }
        Some(named) => format!("the design “{}”", named.name()),
        None => "the design file's own assumptions".to_owned(),
    };
    format!(
        "{}: {} in {}, each with {} of {}, under {assumptions} and seed {}.",
        count(outcome.runs().len(), "simulated run"),
        count(design.policies.len(), "procedure"),
        count(outcome.markets.len(), "market"),
        count(design.replications, "replication"),
        count(design.horizon, "period"),
        design.seed,
    )
}

/// The procedures from the highest mean Optimality to the lowest.
fn ranking(outcome: &Outcome) -> Vec<(&str, f64)> {
    let means = outcome.analysis(Measure::Optimality).means.iter().map(|mean| mean.value);
    let mut ranking: Vec<_> = outcome.procedures().into_iter().zip(means).collect();
    ranking.sort_by(|a, b| b.1.total_cmp(&a.1));
    ranking
}

/// The check of the claims under the study's own assumptions.
pub(super) fn own_replication(outcome: &Outcome) -> Option<&Replication> {
    let is_own = |named: NamedDesign| named.assumptions() == outcome.design.assumptions;
    outcome.replications.iter().find(|under| under.design.is_none_or(is_own))
}

fn holding(under: &Replication) -> usize {
    under.findings.iter().filter(|finding| finding.verdict == Verdict::Holds).count()
}

pub(super) fn tiles(outcome: &Outcome) -> Vec<Tile> {
    let ranking = ranking(outcome);
    let mut tiles = vec![Tile::new("Best procedure, by Optimality", fixed(ranking[0].1, 4), ranking[0].0)];
    if let Some(place) = ranking.iter().position(|(name, _)| *name == ALGORITHM) {
        let theirs = published::mean(ALGORITHM, Measure::Optimality).filter(|_| outcome.design.has_paper_layout());
        let theirs = theirs.map_or(String::new(), |mean| format!("; published {}", fixed(mean, 4)));
        let detail = format!("place {} of {}{theirs}", place + 1, ranking.len());
        tiles.push(Tile::new("The paper's algorithm", fixed(ranking[place].1, 4), detail));
    }
    if let Some(own) = own_replication(outcome) {
        if let Some(equal) = own.procedures.iter().find(|one| one.procedure == "equal") {
            let mean = ranking.iter().find(|(name, _)| *name == "equal").map_or(equal.means.optimality.value, |r| r.1);
            tiles.push(Tile::new("An equal split", fixed(mean, 4), "learns nothing; the yardstick"));
        }
        let share = format!("{} of {}", holding(own), own.findings.len());
        tiles.push(Tile::new("The paper's claims that hold", share, "under this study's assumptions"));
    }
    tiles
}

pub(super) fn findings(outcome: &Outcome) -> Vec<String> {
    let order: Vec<&str> = ranking(outcome).into_iter().map(|(name, _)| name).collect();
    let of_the_paper: Vec<&str> = order.iter().copied().filter(|name| published::RANKING.contains(name)).collect();
    if of_the_paper.len() < published::RANKING.len() {
        return Vec::new();
    }
    let verdict = if of_the_paper == published::RANKING {
        format!("The means are in the published order: {}.", of_the_paper.join(", "))
    } else {
        let (ours, theirs) = (of_the_paper.join(", "), published::RANKING.join(", "));
        format!("The published ranking is not reproduced. Here it is {ours}; in the paper, {theirs}.")
    };
    let caveat = "This study follows the paper's text alone, without its tables and appendices. The units' parameters \
                  and other details are assumptions, and a difference may come from them.";
    vec![verdict, caveat.to_owned()]
}

/// The means and the verdicts on the paper's claims, as aligned text.
pub fn text(outcome: &Outcome, clean: Clean) -> String {
    let with_margin = |mean: &Mean| match mean.margin {
        Some(margin) => format!("{} ± {}", fixed(mean.value, 4), fixed(margin, 4)),
        None => fixed(mean.value, 4),
    };
    let mut means = Listing::default().text("procedure", outcome.procedures().into_iter());
    for measure in MEASURES {
        let theirs = |name| published::mean(name, measure).filter(|_| outcome.design.has_paper_layout());
        means = means
            .numbers(measure.name(), outcome.analysis(measure).means.iter().map(with_margin))
            .numbers("published", outcome.procedures().into_iter().map(|name| theirs(name).map(|mean| fixed(mean, 4))));
    }
    let mut parts = vec![scope(outcome) + "\n", means.aligned(clean, None)];
    let definitions = MEASURES.map(|measure| format!("{}: {}\n", measure.title(), measure.definition(&outcome.design)));
    parts.push(definitions.concat());
    parts.extend(findings(outcome).first().map(|verdict| format!("{verdict}\n")));
    parts.extend(claims(&outcome.replications, clean));
    parts.join("\n")
}

/// Two tables with a column for each design: the procedures' Optimality, and the verdicts.
fn claims(replications: &[Replication], clean: Clean) -> Option<String> {
    let first = replications.first()?;
    let mut means = Listing::default().text("optimality by design", first.procedures.iter().map(|one| &one.procedure));
    let mut verdicts = Listing::default().text("the paper's claim", first.findings.iter().map(|one| one.claim.name()));
    for under in replications {
        let header = format!("{}{}", under.name(), if under.is_chosen_to_match() { "*" } else { "" });
        means = means.numbers(&header, under.procedures.iter().map(|one| fixed(one.means.optimality.value, 4)));
        verdicts = verdicts.text(&header, under.findings.iter().map(|finding| finding.verdict.name()));
    }
    let any_matched = replications.iter().any(Replication::is_chosen_to_match);
    let matched = if any_matched { " *Chosen to match the published figures." } else { "" };
    let size = count(first.replications, "replication");
    Some(format!(
        "{}\n{}\nEach design has {size}.{matched}\n",
        means.aligned(clean, None),
        verdicts.aligned(clean, None)
    ))
}
