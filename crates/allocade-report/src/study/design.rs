//! What was simulated, and which parts of it are assumed.

use allocade_study::{GBudget, Level, Noise, Outcome};

use super::blocks::{Block, Entry, Grid, Section, level_title};
use crate::number::compact;

/// A longer list of values is left to the design file.
const MOST_VALUES: usize = 12;

pub fn section(outcome: &Outcome) -> Section {
    let rows =
        facts(outcome).into_iter().map(|(point, value)| vec![Entry::text(point).class("name"), Entry::text(value)]);
    let blocks = vec![
        Block::Grid(Grid::new(["Point", "In this study"].map(Entry::text), rows)),
        Block::Code("The design file that gives this study again", outcome.design.to_toml()),
    ];
    let lead = "Where the paper's text is silent, these are assumptions: the units' values, φ and G, the formula for \
                the noise, and the first two periods.";
    Section { id: "design", link: "Design", title: "The design", lead: lead.to_owned(), blocks }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn unit_values(factor: &str, levels: &[Level], write: fn(f64) -> String) -> Vec<(String, String)> {
    let row = |level: &Level| {
        let more = if level.values.len() > MOST_VALUES { ", …" } else { "" };
        (format!("{factor}, {}", level.name), list(level.values.iter().take(MOST_VALUES).copied().map(write)) + more)
    };
    levels.iter().map(row).collect()
}

fn facts(outcome: &Outcome) -> Vec<(String, String)> {
    let design = &outcome.design;
    let (levels, assumed, algorithm) = (&design.levels, design.assumptions, design.algorithm);
    let g_budget = if assumed.g_budget == GBudget::Own { "the market's own" } else { "the highest" };
    let noise = format!(
        "Normal, with σ² = {}Var(f) · (1 − R²){}, where f is the unit's curve over spends from zero to the budget. {}",
        if assumed.noise_scale == 1.0 { String::new() } else { format!("{}² · ", assumed.noise_scale) },
        if assumed.noise == Noise::Regression { " / R²" } else { "" },
        if assumed.floor { "Sales are floored at zero." } else { "Sales can be negative." },
    );
    let settings = format!(
        "An equal split, then rule 1, then elasticities up to period {}: clipped to between {} and {}, and smoothed \
         with β = {}. Estimates use {} periods.",
        algorithm.switch,
        algorithm.elasticity.0,
        algorithm.elasticity.1,
        algorithm.beta,
        algorithm.window.map_or("all".to_owned(), |periods| format!("the last {periods}")),
    );
    let adbudg = format!(
        "φ = {} (concave) and {} (S-shaped). G gives each unit its elasticity at an equal split of {g_budget} budget.",
        assumed.phi_concave, assumed.phi_s
    );
    let factors = [
        ("Units", design.units.to_string()),
        ("Forms", list(levels.forms.iter().map(|form| form.name().to_owned()))),
        ("R²", list(levels.r2.iter().map(f64::to_string))),
        (
            "Budgets",
            levels.budgets.iter().map(|b| level_title("budget", &b.to_string())).collect::<Vec<_>>().join("; "),
        ),
    ];
    let owned = |(point, value): (&str, String)| (point.to_owned(), value);
    let rows = factors.map(owned).into_iter();
    rows.chain(unit_values("Elasticities", &levels.elasticities, |value| value.to_string()))
        .chain(unit_values("Saturations", &levels.saturations, compact))
        .chain([("ADBUDG", adbudg), ("Noise", noise), ("The algorithm", settings)].map(owned))
        .collect()
}
