//! What the study's page is made of, and how its figures are written.

use allocade_study::stats::Mean;
use allocade_study::{Measure, Outcome};
use askama::Template;

use crate::chart::{Chart, Color};
use crate::number::fixed;

/// Optimality first: it is the measure that the claims are judged on.
pub const MEASURES: [Measure; 2] = [Measure::Optimality, Measure::Sales];

pub struct Section {
    pub id: &'static str,
    pub link: &'static str,
    pub title: &'static str,
    pub lead: String,
    pub blocks: Vec<Block>,
}

#[derive(Template)]
#[template(path = "study/block.html")]
pub enum Block {
    #[template(block = "heading")]
    Heading { title: String, source: &'static str },
    #[template(block = "remark")]
    Remark(String),
    #[template(block = "grid")]
    Grid(Grid),
    #[template(block = "figures")]
    Figures(Vec<Plot>),
    /// Closed until it is clicked.
    #[template(block = "folded")]
    Folded(String, Grid),
    #[template(block = "code")]
    Code(&'static str, String),
}

impl Block {
    /// `source` is the paper's table or figure of the same content.
    pub fn heading(title: impl Into<String>, source: &'static str) -> Self {
        Self::Heading { title: title.into(), source }
    }
}

pub struct Plot {
    pub title: String,
    pub chart: Chart,
}

impl Plot {
    pub fn new(title: impl Into<String>, chart: Chart) -> Self {
        Self { title: title.into(), chart }
    }
}

/// A table whose columns can stand in groups.
#[derive(Template, Default)]
#[template(path = "study/grid.html")]
pub struct Grid {
    /// Each group's title and width. Empty if there are no groups.
    pub groups: Vec<(&'static str, usize)>,
    pub header: Vec<Entry>,
    pub rows: Vec<Vec<Entry>>,
}

impl Grid {
    pub fn new(header: impl IntoIterator<Item = Entry>, rows: impl IntoIterator<Item = Vec<Entry>>) -> Self {
        Self { groups: Vec::new(), header: header.into_iter().collect(), rows: rows.into_iter().collect() }
    }

    /// A row for each label, with the same `columns` for each measure. `entries` gets the measure and the row.
    pub fn by_measure(
        corner: &str,
        labels: impl IntoIterator<Item = Entry>,
        columns: &[&str],
        entries: impl Fn(Measure, usize) -> Vec<Entry>,
    ) -> Self {
        let header = MEASURES.iter().flat_map(|_| columns).map(|column| Entry::number(*column));
        let rows = labels.into_iter().enumerate().map(|(row, label)| {
            [label].into_iter().chain(MEASURES.into_iter().flat_map(|measure| entries(measure, row))).collect()
        });
        let groups = [("", 1)].into_iter().chain(MEASURES.map(|measure| (measure.title(), columns.len()))).collect();
        Self { groups, ..Self::new([Entry::text(corner)].into_iter().chain(header), rows) }
    }
}

#[derive(Template, Clone, Default)]
#[template(path = "study/entry.html")]
pub struct Entry {
    text: String,
    class: &'static str,
    /// The badge's class and its text.
    badge: Option<(&'static str, &'static str)>,
    /// Small print under the text.
    detail: String,
}

impl Entry {
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), ..Self::default() }
    }

    pub fn number(text: impl Into<String>) -> Self {
        Self { class: "num", ..Self::text(text) }
    }

    /// A dash where the data give no figure.
    pub fn decimals(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::number(value.into().map_or("–".to_owned(), |value| fixed(value, decimals)))
    }

    pub fn p(p: Option<f64>) -> Self {
        if p.is_some_and(|p| p < 0.001) { Self::number("< 0.001") } else { Self::decimals(p, 3) }
    }

    pub fn margin(mean: Mean) -> Self {
        Self::number(mean.margin.map_or("–".to_owned(), |margin| format!("± {}", fixed(margin, 4)))).class("num soft")
    }

    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn strong_if(self, strong: bool) -> Self {
        if strong { self.class("num best") } else { self }
    }

    pub fn badge(self, class: &'static str, text: &'static str) -> Self {
        Self { badge: Some((class, text)), ..self }
    }

    pub fn detail(self, detail: impl Into<String>) -> Self {
        Self { detail: detail.into(), ..self }
    }
}

/// The paper's name for a policy, where it has one.
pub fn role(policy: &str) -> &'static str {
    match policy {
        "gahler-hruschka" => "the algorithm",
        "last-sales" => "rule 1",
        "sales-per-spend" => "rule 2",
        "max-sales" => "rule 3",
        _ => "",
    }
}

/// A policy keeps its colour in every chart.
pub fn color(outcome: &Outcome, policy: &str) -> Color {
    const FIXED: [&str; 6] = ["gahler-hruschka", "last-sales", "sales-per-spend", "max-sales", "albers", "adaptive"];
    let others = outcome.procedures().into_iter().filter(|name| !FIXED.contains(name) && *name != "equal");
    FIXED.into_iter().chain(others).position(|name| name == policy).map_or(Color::Muted, Color::Nth)
}

/// Points for a line over periods 1, 2 and so on.
pub fn by_period(values: &[f64]) -> impl Iterator<Item = (f64, f64)> {
    values.iter().enumerate().map(|(period, &value)| (period as f64 + 1.0, value))
}

/// A factor's name in prose.
pub fn factor_title(factor: &str) -> &str {
    if factor == "r2" { "R²" } else { factor }
}

/// A level's name in prose: budgets get thousands marks.
pub fn level_title(factor: &str, level: &str) -> String {
    let whole_budget = level.parse::<u64>().ok().filter(|_| factor == "budget");
    whole_budget.map_or(level.to_owned(), |budget| fixed(budget as f64, 0))
}
