//! What a unit's amount is worth: expected contribution, less caution about spend far from any seen.

use rayon::prelude::*;

use super::table::Table;
use crate::adaptive::belief::Belief;
use crate::adaptive::lanes::vectorised;
use crate::adaptive::model::{Model, UnitModel};
use crate::problem::Problem;
use crate::region::Bounds;
use crate::unit::Unit;

/// Amounts in a table lie this factor apart where the plan is likely to fall, and further apart elsewhere.
const FINE: f64 = 1.03;
const COARSE: f64 = 1.3;

/// A curve is taken at its word up to these factors on the least and the most spend seen.
const FURTHEST_DOWN: f64 = 0.58;
const FURTHEST_UP: f64 = 1.5;

/// Beyond that, going 10% further costs 4% of that spend.
const CAUTION: f64 = 4.0;

/// Moved money must earn this much more than it did. That leaves a good split alone.
const FRICTION: f64 = 0.01;

/// The spend within which the curve is taken at its word.
#[derive(Debug, Clone, Copy)]
pub(super) struct Reach {
    /// The latest period's share of the budget.
    pub kept: f64,
    pub least: f64,
    pub most: f64,
}

impl Reach {
    fn new(unit: &UnitModel, belief: &Belief, kept: f64, growth: f64) -> Self {
        let (least, most) = unit.spend_seen().filter(|seen| seen.1 > 0.0).unwrap_or((0.0, belief.usual_spend * growth));
        let (least, most) = (least.min(kept), most.max(kept));
        // A unit that has been near zero may go to zero.
        let least = if least < 0.15 * belief.usual_spend { 0.0 } else { least * FURTHEST_DOWN };
        Self { kept, least, most: most * FURTHEST_UP }
    }

    /// In contribution: it grows with the square of the distance beyond the reach. Money earns `price`, and the unit
    /// contributes `at_stake` at the lower end. A cut can lose no more than that, so a dud may be cut at once.
    fn caution(&self, spend: f64, price: f64, at_stake: f64) -> f64 {
        let beyond = |distance: f64, scale: f64, worth: f64| {
            if distance > 0.0 { CAUTION * worth * (distance / scale).powi(2) } else { 0.0 }
        };
        beyond(spend - self.most, self.most, price * self.most)
            + beyond(self.least - spend, self.least, (price * self.least).min(2.0 * at_stake))
    }
}

/// The latest period's shares of the planned budget, in money. Zeros if it spent nothing on these units.
pub(super) fn kept_split(problem: &Problem<'_>) -> Vec<f64> {
    let last = || problem.units.iter().map(|unit| unit.last_spend.unwrap_or(0.0));
    let (total, budget) = (last().sum::<f64>(), problem.budget());
    last().map(|spend| if total > 0.0 { spend * (budget / total) } else { 0.0 }).collect()
}

pub(super) struct Objective<'a> {
    pub beliefs: Vec<&'a Belief>,
    pub reaches: Vec<Reach>,
    pub tables: Vec<Table>,
}

impl<'a> Objective<'a> {
    /// `None` for a blank model.
    pub fn new(model: &'a Model, problem: &Problem<'_>) -> Option<Self> {
        let beliefs: Vec<&Belief> = model.units().iter().map(|unit| unit.belief.as_ref()).collect::<Option<_>>()?;
        let usual_total: f64 = beliefs.iter().map(|belief| belief.usual_spend).sum();
        let growth = (problem.budget() / usual_total).max(1e-9);
        let had_spend = problem.units.iter().any(|unit| unit.last_spend.is_some_and(|spend| spend > 0.0));
        let reach = |((unit, belief), kept): ((&UnitModel, &&Belief), f64)| {
            Reach::new(unit, belief, if had_spend { kept } else { belief.usual_spend * growth }, growth)
        };
        let reaches: Vec<Reach> = model.units().iter().zip(&beliefs).zip(kept_split(problem)).map(reach).collect();
        // What a unit of money earns, roughly: it turns caution from money into contribution.
        let earned = |((belief, reach), unit): ((&&Belief, &Reach), &Unit<'_>)| {
            let spend = if reach.kept > 0.0 { reach.kept } else { 0.1 * belief.usual_spend };
            let slope = belief.slope(spend);
            unit.margin() * spend * slope.mean.hypot(slope.variance.sqrt())
        };
        let earned: f64 = beliefs.iter().zip(&reaches).zip(&problem.units).map(earned).sum();
        let price = if earned > 0.0 { earned / problem.budget() } else { 1.0 };
        let table = |unit: usize| {
            let (curve, reach, margin) = (beliefs[unit].mean_curve(), reaches[unit], problem.units[unit].margin());
            let amounts = amounts(problem, problem.region.units[unit], reach);
            let friction = if had_spend { FRICTION } else { 0.0 };
            let at_stake = margin * curve.sales(reach.least / FURTHEST_DOWN).max(0.0);
            vectorised!({
                let mut knots = Vec::with_capacity(amounts.len());
                for &steps in &amounts {
                    let spend = problem.step.amount(steps);
                    let cost = reach.caution(spend, price, at_stake) + price * friction * (spend - reach.kept).abs();
                    knots.push((steps, margin * curve.sales(spend) - cost));
                }
                Table::new(knots)
            })
        };
        let tables = (0..beliefs.len()).into_par_iter().map(table).collect();
        Some(Self { beliefs, reaches, tables })
    }
}

/// The amounts at which a unit's objective is tabulated: from nothing to the whole budget, whatever its limits.
fn amounts(problem: &Problem<'_>, bounds: Bounds, reach: Reach) -> Vec<i64> {
    let budget = problem.region.budget;
    let mut amounts = vec![0, bounds.low, bounds.high, budget, problem.step.nearest(reach.kept)];
    let (fine_from, fine_to) = ((0.7 * reach.least).max(0.03 * reach.most), 1.3 * reach.most);
    let mut spend = (1e-3 * reach.most).max(1e-12 * problem.budget());
    while spend < problem.budget() {
        amounts.push(problem.step.nearest(spend));
        spend *= if (fine_from / COARSE..fine_to).contains(&spend) { FINE } else { COARSE };
    }
    amounts.retain(|&steps| steps <= budget);
    amounts.sort_unstable();
    amounts.dedup();
    amounts
}
