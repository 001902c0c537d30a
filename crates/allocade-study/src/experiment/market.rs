//! A market's curves from its levels (section 3.2), its noise (section 3.3) and its global optimum.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use allocade::{Curve, Limits, optimize};
use rayon::prelude::*;

use crate::design::{Assumptions, Form, GBudget, Level, Levels, Noise};
use crate::error::{Error, Result};

/// The paper calibrates its noise on this many spends from zero to the budget.
const CALIBRATION_POINTS: usize = 2000;

/// One level of each factor but the procedure.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The curves' form.
    pub form: Form,
    /// The R² that sets the noise.
    pub r2: f64,
    /// The name of the elasticities' level.
    pub elasticities: String,
    /// The name of the saturations' level.
    pub saturations: String,
    /// The budget of each period.
    pub budget: f64,
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { form, r2, elasticities, saturations, budget } = self;
        write!(f, "{}, R² {r2}, {elasticities} elasticities, {saturations} saturations, budget {budget}", form.name())
    }
}

/// A simulated market. Each list has one entry for each unit.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Market {
    /// Its levels.
    pub cell: Cell,
    /// The true curves.
    pub curves: Vec<Curve>,
    /// The standard deviations of the noise.
    pub noise: Vec<f64>,
    /// Whether observed sales are floored at zero.
    pub floor: bool,
    /// The split with the greatest expected sales.
    pub optimal_split: Vec<f64>,
    /// Its expected total sales.
    pub optimal_sales: f64,
    /// What the search for the optimum had to say, if it stopped early.
    pub warnings: Vec<String>,
}

/// What markets that differ only in their noise have in common.
struct Solved {
    variances: Vec<f64>,
    optimal_split: Vec<f64>,
    warnings: Vec<String>,
}

/// Makes the markets of several designs, and solves each set of curves once.
#[derive(Default)]
pub(crate) struct MarketMaker {
    solved: HashMap<String, Solved>,
    made: Vec<Arc<Market>>,
}

impl MarketMaker {
    /// Every combination of the levels, the budget changing fastest. Equal markets share one allocation.
    pub fn markets(&mut self, levels: &Levels, assumptions: &Assumptions) -> Result<Vec<Arc<Market>>> {
        let drafts = drafts(levels, assumptions)?;
        let key = |(cell, curves): &(Cell, Vec<Curve>)| format!("{curves:?} {}", cell.budget);
        let first_r2 = drafts.par_iter().filter(|draft| draft.0.r2 == levels.r2[0]);
        let unsolved = first_r2.filter(|draft| !self.solved.contains_key(&key(draft)));
        let solved: Vec<Result<_>> = unsolved.map(|draft| Ok((key(draft), solve(&draft.0, &draft.1)?))).collect();
        self.solved.extend(solved.into_iter().collect::<Result<Vec<_>>>()?);
        let markets = drafts.into_iter().map(|draft| {
            let market = Market::new(&self.solved[&key(&draft)], draft, assumptions);
            self.made.iter().find(|known| ***known == market).cloned().unwrap_or_else(|| {
                let market = Arc::new(market);
                self.made.push(Arc::clone(&market));
                market
            })
        });
        Ok(markets.collect())
    }

    /// Says so if the search for some optimum stopped early, which takes very many S-shaped curves.
    pub fn note_on_optima(&self) -> Option<String> {
        let unproven: Vec<_> = self.made.iter().filter(|market| !market.warnings.is_empty()).collect();
        let first = unproven.first()?;
        Some(format!(
            "In {} markets the optimum is not proven, so Optimality may be too high. The first is ({}). {}",
            unproven.len(),
            first.cell,
            first.warnings.join(" ")
        ))
    }
}

impl Market {
    fn new(solved: &Solved, (cell, curves): (Cell, Vec<Curve>), assumptions: &Assumptions) -> Self {
        let noise_share = match assumptions.noise {
            Noise::Regression => (1.0 - cell.r2) / cell.r2,
            Noise::Example => 1.0 - cell.r2,
        };
        Self {
            noise: solved
                .variances
                .iter()
                .map(|variance| assumptions.noise_scale * (variance * noise_share).sqrt())
                .collect(),
            floor: assumptions.floor,
            optimal_sales: curves.iter().zip(&solved.optimal_split).map(|(curve, &spend)| curve.sales(spend)).sum(),
            optimal_split: solved.optimal_split.clone(),
            warnings: solved.warnings.clone(),
            cell,
            curves,
        }
    }
}

fn drafts(levels: &Levels, assumptions: &Assumptions) -> Result<Vec<(Cell, Vec<Curve>)>> {
    let highest_budget = levels.budgets.iter().copied().fold(0.0, f64::max);
    let mut drafts = Vec::with_capacity(levels.markets());
    for (&form, &r2) in pairs(&levels.forms, &levels.r2) {
        for (elasticities, saturations) in pairs(&levels.elasticities, &levels.saturations) {
            for &budget in &levels.budgets {
                let (e, s) = (elasticities.name.clone(), saturations.name.clone());
                let cell = Cell { form, r2, elasticities: e, saturations: s, budget };
                let curves = curves(&cell, elasticities, saturations, assumptions, highest_budget)?;
                drafts.push((cell, curves));
            }
        }
    }
    Ok(drafts)
}

fn pairs<'a, A, B>(outer: &'a [A], inner: &'a [B]) -> impl Iterator<Item = (&'a A, &'a B)> {
    outer.iter().flat_map(move |a| inner.iter().map(move |b| (a, b)))
}

fn curves(
    cell: &Cell,
    elasticities: &Level,
    saturations: &Level,
    assumptions: &Assumptions,
    highest_budget: f64,
) -> Result<Vec<Curve>> {
    let units = elasticities.values.len() as f64;
    let g_budget = if assumptions.g_budget == GBudget::Own { cell.budget } else { highest_budget };
    let curve = |(&elasticity, &saturation): (&f64, &f64)| {
        let adbudg =
            |phi: f64| Curve::adbudg(saturation, phi, (g_budget / units).powf(phi) * elasticity / (phi - elasticity));
        match cell.form {
            Form::Multiplicative => Curve::multiplicative(saturation * cell.budget.powf(-elasticity), elasticity),
            Form::Exponential => Curve::exponential(saturation, exponent_at(elasticity) * units / cell.budget),
            Form::AdbudgConcave => adbudg(assumptions.phi_concave),
            Form::AdbudgS => adbudg(assumptions.phi_s),
        }
    };
    elasticities.values.iter().zip(&saturations.values).map(|unit| curve(unit).map_err(cell.failure())).collect()
}

/// The z = h·x at which the modified exponential has this elasticity: the root of e^z − 1 − z / elasticity.
///
/// Equation 12's fixed-point iteration crawls near an elasticity of 1. Newton's method descends steadily from above.
fn exponent_at(elasticity: f64) -> f64 {
    (0..60).fold(12.0, |z: f64, _| z - (z.exp_m1() - z / elasticity) / (z.exp() - 1.0 / elasticity))
}

fn solve(cell: &Cell, curves: &[Curve]) -> Result<Solved> {
    let named: Vec<(String, Curve)> = unit_names(curves.len()).zip(curves.iter().copied()).collect();
    let plan = optimize(&named, cell.budget, &Limits::new().step(step_for(cell.budget))).map_err(cell.failure())?;
    Ok(Solved {
        variances: curves.iter().map(|curve| variance(curve, cell.budget)).collect(),
        optimal_split: plan.units.iter().map(|unit| unit.spend).collect(),
        warnings: plan.warnings,
    })
}

fn variance(curve: &Curve, budget: f64) -> f64 {
    let spend = |point: usize| budget * point as f64 / (CALIBRATION_POINTS - 1) as f64;
    let sales: Vec<f64> = (0..CALIBRATION_POINTS).map(|point| curve.sales(spend(point))).collect();
    let mean = sales.iter().sum::<f64>() / sales.len() as f64;
    sales.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / sales.len() as f64
}

impl Cell {
    fn failure(&self) -> impl Fn(allocade::Error) -> Error {
        move |cause| Error::Engine { place: format!("in the market ({self})"), cause }
    }
}

/// Names that sort as their numbers do, since the engine orders units by name.
pub(crate) fn unit_names(units: usize) -> impl Iterator<Item = String> {
    let width = units.to_string().len();
    (1..=units).map(move |unit| format!("unit {unit:0width$}"))
}

/// A cent for budgets in the millions, as `next` has by default, and as fine in proportion for any other budget.
pub(crate) fn step_for(budget: f64) -> f64 {
    let mut step = 10_f64.powi(budget.log10().floor() as i32 - 8);
    // A budget with more digits needs a step that divides it.
    while (budget / step - (budget / step).round()).abs() > 1e-15 * budget / step {
        step /= 10.0;
    }
    step
}
