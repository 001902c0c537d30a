//! A simulation study as a page, and as a summary for the terminal.

mod algorithm;
mod blocks;
mod claims;
mod comparisons;
mod design;
mod means;
mod regressions;
mod summary;

use allocade_study::Outcome;
use askama::Template;

use crate::page::Tile;
use blocks::Section;
pub use summary::text;

#[derive(Template)]
#[template(path = "study/study.html")]
struct Page<'a> {
    lead: String,
    tiles: Vec<Tile>,
    findings: Vec<String>,
    warnings: &'a [String],
    sections: Vec<Section>,
}

/// The study's report as one file that runs no script and loads nothing.
pub fn page(outcome: &Outcome) -> String {
    let sections = [
        means::section(outcome),
        claims::section(outcome),
        regressions::section(outcome),
        comparisons::section(outcome),
        algorithm::section(outcome),
        design::section(outcome),
    ];
    let page = Page {
        lead: summary::scope(outcome),
        tiles: summary::tiles(outcome),
        findings: summary::findings(outcome),
        warnings: &outcome.notes,
        sections: sections.into_iter().filter(|section| !section.blocks.is_empty()).collect(),
    };
    page.to_string()
}
