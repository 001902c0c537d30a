//! The frame of a report: a part for each portfolio, and the notes that concern them all.

use askama::Template;
use rayon::prelude::*;

use crate::changes::BudgetChanges;
use crate::chart::Chart;

/// With several portfolios, this many get charts. The others get their figures only.
pub const CHARTED_PORTFOLIOS: usize = 8;

/// Marks the place in a part, below its verdict, where warnings about the input go. Without it they come first.
pub(crate) const AFTER_VERDICT: &str = "<!--verdict-->";
/// Marks the place where its first screen ends.
pub(crate) const AFTER_ADVICE: &str = "<!--advice-->";

/// A finished report, as one self-contained file or as a part of another page.
#[derive(Template)]
#[template(path = "report_body.html")]
pub struct Report {
    title: String,
    links: &'static [(&'static str, &'static str)],
    /// Each portfolio's name, and its finished HTML.
    parts: Vec<(Option<String>, String)>,
    changes: Vec<BudgetChanges>,
    notes: Vec<String>,
    warnings: Vec<String>,
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    report: &'a Report,
}

impl Report {
    /// `part` is given each portfolio with its place, and gives the portfolio's name and its HTML.
    pub(crate) fn new<'a, T: Sync>(
        title: &str,
        links: &'static [(&'static str, &'static str)],
        portfolios: &'a [T],
        part: impl Fn(usize, &'a T) -> (Option<&'a str>, String) + Sync,
    ) -> Self {
        let parts = portfolios.par_iter().enumerate().map(|(place, portfolio)| part(place, portfolio));
        let parts = parts.map(|(name, html)| (name.map(str::to_owned), html)).collect();
        Self { title: title.to_owned(), links, parts, changes: Vec::new(), notes: Vec::new(), warnings: Vec::new() }
    }

    /// Adds what reading the input had to say.
    #[must_use]
    pub fn with_messages(mut self, notes: &[String], warnings: &[String]) -> Self {
        self.notes.extend_from_slice(notes);
        self.warnings.extend_from_slice(warnings);
        self
    }

    /// Adds what an upload will change.
    #[must_use]
    pub fn with_changes(mut self, changes: BudgetChanges) -> Self {
        self.changes.push(changes);
        self
    }

    /// The whole file. It runs no script and loads nothing.
    pub fn page(&self) -> String {
        Page { report: self }.to_string()
    }

    /// The content alone, for a page that has [`crate::STYLE`].
    pub fn body(&self) -> String {
        self.to_string()
    }

    /// The only part in three pieces, between which the report's own warnings and uploads go.
    fn pieces(&self) -> Option<[&str; 3]> {
        let [(_, html)] = self.parts.as_slice() else { return None };
        let (advice, evidence) = html.split_once(AFTER_ADVICE).unwrap_or((html, ""));
        let (verdict, rest) = advice.split_once(AFTER_VERDICT).unwrap_or(("", advice));
        Some([verdict, rest, evidence])
    }

    /// The sections that the page has, if it has each of them once.
    fn sections(&self) -> Vec<(&str, &str)> {
        let [(_, html)] = self.parts.as_slice() else { return Vec::new() };
        self.links
            .iter()
            .copied()
            .filter(|(id, _)| html.contains(&format!("<section class=\"card\" id=\"{id}\"")))
            .chain((!self.changes.is_empty()).then_some(("budgets", "Daily budgets")))
            .collect()
    }
}

/// Gives sections their ids in the first portfolio only, since an id must be unique.
#[derive(Clone, Copy)]
pub(crate) struct Anchors(pub bool);

impl Anchors {
    pub fn id(self, name: &str) -> askama::filters::Safe<String> {
        askama::filters::Safe(if self.0 { format!(" id=\"{name}\"") } else { String::new() })
    }
}

/// A headline figure.
pub(crate) struct Tile {
    pub label: String,
    pub value: String,
    pub detail: String,
}

impl Tile {
    pub fn new(label: impl Into<String>, value: String, detail: impl Into<String>) -> Self {
        Self { label: label.into(), value, detail: detail.into() }
    }
}

/// One of several small charts.
pub(crate) struct Figure {
    pub title: String,
    pub chart: Chart,
    pub caption: String,
    pub flag: Option<&'static str>,
}

/// The `most` items of the greatest size, greatest first. Ties keep their order.
pub(crate) fn largest<T>(items: impl Iterator<Item = T>, most: usize, size: impl Fn(&T) -> f64) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_by(|a, b| size(b).total_cmp(&size(a)));
    items.truncate(most);
    items
}
