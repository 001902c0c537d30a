//! What the factors and their interactions explain.

use allocade_study::stats::{Coefficient, Effect, FTest, Regression};
use allocade_study::{Analysis, Basis, Interaction, Measure, Outcome, published};

use super::blocks::{Block, Entry, Grid, MEASURES, Plot, Section, color, factor_title, level_title};
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::fixed;

/// Figure 4 shows this many interactions for each measure.
const PLOTTED_INTERACTIONS: usize = 4;

/// A larger table of coefficients is left to `coefficients.csv`.
const MOST_COEFFICIENTS: usize = 400;

pub fn section(outcome: &Outcome) -> Section {
    let lead = "Least-squares regressions of each measure on the factors, with dummy coding.";
    let analysis = outcome.analysis(Measure::Optimality);
    let mut blocks = Vec::new();
    if !analysis.models.is_empty() {
        blocks.extend([
            Block::heading("Main effects", "Table 7"),
            Block::Grid(coefficients(outcome, |analysis| &analysis.main_effects)),
            Block::Remark(remark_on_coding(outcome)),
            Block::heading("Partial eta squared", "Table 8"),
            Block::Grid(effect_sizes(outcome)),
            Block::Remark("Bold effects are large (from 0.1379). Medium ones start at 0.0588, small at 0.0099.".into()),
        ]);
    }
    if !analysis.interactions.is_empty() {
        let plots =
            |rank| MEASURES.map(|measure| plot(outcome, measure, &outcome.analysis(measure).interactions[rank]));
        let shown = analysis.interactions.len().min(PLOTTED_INTERACTIONS);
        blocks.extend([
            Block::heading("The pairwise interactions with the largest coefficients", "Figure 4 and Table 10"),
            Block::Figures((0..shown).flat_map(plots).collect()),
            match analysis.pairwise.coefficients.len() {
                size @ ..=MOST_COEFFICIENTS => Block::Folded(
                    format!("All {size} coefficients of the model with pairwise interactions"),
                    coefficients(outcome, |analysis| &analysis.pairwise),
                ),
                _ => Block::Remark("The coefficients of the pairwise model are in coefficients.csv.".into()),
            },
            Block::heading("Models with interactions of higher order", "Section 6.2"),
            Block::Grid(models(outcome)),
            Block::Remark(remark_on_models(outcome)),
        ]);
    }
    Section { id: "regressions", link: "Regressions", title: "What drives the results", lead: lead.to_owned(), blocks }
}

fn remark_on_coding(outcome: &Outcome) -> String {
    let (procedure, market) = (outcome.procedures()[0], &outcome.markets[0].cell);
    let noisy_divisor = " Sales has one divisor for each form and budget, itself a noisy maximum. Its error shows as an \
                         effect of form and budget, and the standard errors leave it out.";
    let caveat = if outcome.design.assumptions.sales == Basis::Observed { noisy_divisor } else { "" };
    format!("The reference is {procedure} in the market ({market}).{caveat}")
}

fn coefficients(outcome: &Outcome, model: fn(&Analysis) -> &Regression) -> Grid {
    let label = |coefficient: &Coefficient| {
        let dummy =
            |(factor, level): &(String, String)| format!("{}: {}", factor_title(factor), level_title(factor, level));
        let dummies: Vec<String> = coefficient.dummies.iter().map(dummy).collect();
        Entry::text(if dummies.is_empty() { "intercept".to_owned() } else { dummies.join(" × ") })
    };
    let terms = model(outcome.analysis(Measure::Optimality)).coefficients.iter().map(label);
    let labels = terms.chain([Entry::text("Adjusted R²").class("best")]);
    Grid::by_measure("Term", labels, &["Coefficient", "Standard error", "t", "p"], |measure, row| {
        let regression = model(outcome.analysis(measure));
        let Some(c) = regression.coefficients.get(row) else {
            let fit = Entry::decimals(regression.fit.adjusted_r2, 4).strong_if(true);
            return vec![fit, Entry::default(), Entry::default(), Entry::default()];
        };
        vec![
            Entry::decimals(c.estimate, 4),
            Entry::decimals(c.standard_error, 4),
            Entry::decimals(c.t, 1),
            Entry::p(c.p),
        ]
    })
}

fn effect_sizes(outcome: &Outcome) -> Grid {
    let label =
        |effect: &Effect| Entry::text(effect.factors.iter().map(|f| factor_title(f)).collect::<Vec<_>>().join(" × "));
    let labels = outcome.analysis(Measure::Optimality).pairwise.effects.iter().map(label);
    Grid::by_measure("Effect", labels, &["Main effects only", "With interactions", "Size"], |measure, row| {
        let analysis = outcome.analysis(measure);
        let eta =
            |effect: &Effect| Entry::decimals(effect.partial_eta_squared, 4).strong_if(effect.size() == Some("large"));
        let effect = &analysis.pairwise.effects[row];
        let size = Entry::number(effect.size().filter(|size| *size != "negligible").unwrap_or("")).class("num soft");
        vec![analysis.main_effects.effects.get(row).map(eta).unwrap_or_default(), eta(effect), size]
    })
}

/// The first factor's levels are the lines, so procedures keep their colours.
fn plot(outcome: &Outcome, measure: Measure, pair: &Interaction) -> Plot {
    let (first, second) = (&pair.first.name, &pair.second.name);
    let title = format!("{}: {} × {}", measure.title(), factor_title(first), factor_title(second));
    let series = pair.first.levels.iter().zip(&pair.means).enumerate().flat_map(|(index, (level, means))| {
        let color = if first == "procedure" { color(outcome, level) } else { Color::Nth(index + 4) };
        let points = || means.iter().enumerate().map(|(slot, &mean)| (slot as f64, mean));
        [Series::line(level_title(first, level), points()).color(color), Series::points("", points()).color(color)]
    });
    let x = Axis::categories(factor_title(second), pair.second.levels.iter().map(|level| level_title(second, level)));
    let chart = Chart::new(&title, x, Axis::numbers("")).height(170).with_all(series);
    Plot::new(title, chart)
}

fn models(outcome: &Outcome) -> Grid {
    let labels = outcome.analysis(Measure::Optimality).models.iter().map(|fit| {
        let name = if fit.order == 1 { "Main effects".to_owned() } else { format!("Up to order {}", fit.order) };
        Entry::text(name).detail(format!("{} coefficients", fixed(fit.parameters as f64, 0))).class("name")
    });
    let columns = ["Adjusted R²", "F, previous", "p", "F, full", "p"];
    Grid::by_measure("Model", labels, &columns, |measure, row| {
        let fit = &outcome.analysis(measure).models[row];
        let test =
            |test: Option<FTest>| [Entry::decimals(test.map(|test| test.f), 1), Entry::p(test.map(|test| test.p))];
        [Entry::decimals(fit.adjusted_r2, 4)]
            .into_iter()
            .chain(test(fit.against_previous))
            .chain(test(fit.against_full))
            .collect()
    })
}

fn remark_on_models(outcome: &Outcome) -> String {
    let remark = "The first F tests each model against the one above it, and the second the full model against each.";
    if !outcome.design.has_paper_layout() {
        return remark.to_owned();
    }
    let [optimality, sales] = MEASURES.map(|measure| fixed(published::full_model_adjusted_r2(measure), 4));
    format!(
        "{remark} The paper's full models reach an adjusted R² of {optimality} for Optimality and {sales} for Sales."
    )
}
