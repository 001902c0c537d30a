//! The units side by side: spend and marginal return, before and after.

use allocade::{Estimate, Model, UnitPlan};

use super::PlanInput;
use crate::chart::{Axis, Chart, Color, Series};
use crate::number::{fixed, percent};
use crate::rows;
use crate::words::capitalised;

const MOST_UNITS: usize = 12;
/// The upper ends of the classes of change, as a factor on last spend, with their names.
const CLASSES: [(f64, &str); 7] = [
    (0.5, "-50% or more"),
    (0.8, "-20 to -50%"),
    (0.95, "-5 to -20%"),
    (1.05, "within 5%"),
    (1.2, "+5 to +20%"),
    (1.5, "+20 to +50%"),
    (f64::INFINITY, "+50% or more"),
];

pub struct Comparison {
    pub title: &'static str,
    pub spend: Chart,
    pub returns: Option<Chart>,
    pub meaning: String,
    /// Says which units are shown, if not all.
    pub selection: Option<String>,
    /// How far all units move, when they are too many to show one by one.
    pub overview: Option<Chart>,
}

impl Comparison {
    pub fn new(input: PlanInput, model: Option<&Model>) -> Self {
        let (plan, places) = (input.plan, input.biggest_units(MOST_UNITS));
        let units: Vec<&UnitPlan> = places.iter().map(|&place| &plan.units[place]).collect();
        let names = Axis::categories("", units.iter().map(|unit| rows::label(unit)));
        let before = format!("Last {}", input.period());
        let last = Series::bars(&before, units.iter().map(|unit| rows::last(unit).unwrap_or(0.0))).color(Color::Muted);
        let spend = Chart::new("Each unit's spend, last and planned", Axis::numbers("Spend"), names.clone())
            .with_all(input.has_last_spend().then_some(last))
            .with(Series::bars(if input.has_last_spend() { "Plan" } else { "" }, units.iter().map(|unit| unit.spend)));
        let lot = lot(input);
        let is_partial = units.len() < plan.units.len();
        Self {
            title: if input.has_last_spend() { "Before and after" } else { "The split" },
            spend,
            returns: model.map(|model| returns(model, &places, &units, names, &before, lot)),
            meaning: format!("What {} more brings in {}.", input.terms.money(fixed(lot, 0)), input.outcome()),
            selection: is_partial.then(|| {
                let share = percent(units.iter().map(|unit| unit.spend).sum::<f64>() / plan.budget, 0);
                format!(
                    "The {} largest of {}, with {share} of the budget.",
                    units.len(),
                    input.terms.count(plan.units.len())
                )
            }),
            overview: (is_partial && input.has_last_spend()).then(|| overview(&plan.units, input.terms.units)),
        }
    }
}

/// The round amount of spend that brings at least one of a count, so that the axis has no tiny fractions.
fn lot(input: PlanInput) -> f64 {
    let is_count = !input.terms.sales_are_money && !input.has_margins();
    let per_spend = rows::average_return(input.plan.units.iter()).filter(|&each| is_count && each > 0.0);
    per_spend.map_or(1.0, |each| 10f64.powf((-each.log10()).ceil().max(0.0)))
}

fn returns(model: &Model, places: &[usize], units: &[&UnitPlan], names: Axis, before: &str, lot: f64) -> Chart {
    let at = |spend_of: fn(&UnitPlan) -> Option<f64>| -> Vec<(f64, f64, f64)> {
        let of_unit = |(&place, unit): (&usize, &&UnitPlan)| {
            let beliefs = &model.units()[place];
            let [low, mean, high] = spend_of(unit).map_or([f64::NAN; 3], |spend| {
                let Estimate { mean, low, high, .. } = beliefs.marginal_return(spend);
                [low, mean, high].map(|value| lot * value * beliefs.margin())
            });
            (low, mean, high)
        };
        places.iter().zip(units).map(of_unit).collect()
    };
    // A curve can be all but vertical at zero, which would squeeze every other unit into a corner.
    let last = at(|unit| rows::last(unit).filter(|&spend| spend > 0.0));
    let planned = at(|unit| Some(unit.spend));
    let highest = last.iter().chain(&planned).map(|value| value.1).fold(0.0, f64::max);
    let is_cut = last.iter().chain(&planned).any(|value| value.2 > 2.5 * highest);
    let lowest = last.iter().chain(&planned).map(|value| value.0).fold(0.0, f64::min).max(-highest);
    let axis = Axis::numbers(format!("Return on {} more of spend", fixed(lot, 0))).with_zero();
    let axis = if is_cut { axis.range(lowest, 2.5 * highest) } else { axis };
    Chart::new("Each unit's marginal return with its 90% interval, last and planned", axis, names)
        .with(
            Series::intervals(if last.iter().any(|value| value.1.is_finite()) { before } else { "" }, last)
                .color(Color::Muted),
        )
        .with(Series::intervals("Plan", planned))
}

fn overview(units: &[UnitPlan], noun: &str) -> Chart {
    let mut counts = [0.0; CLASSES.len()];
    for unit in units {
        let last = rows::last(unit).unwrap_or(0.0);
        let factor = if unit.spend == last { 1.0 } else { unit.spend / last };
        counts[CLASSES.iter().position(|class| factor <= class.0).unwrap_or(CLASSES.len() - 1)] += 1.0;
    }
    let classes = Axis::categories("Change in spend", CLASSES.map(|class| class.1));
    Chart::new("The number of units by their change in spend", classes, Axis::numbers(capitalised(noun)))
        .with(Series::bars("", counts))
        .height(130)
}
