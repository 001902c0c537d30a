//! What a unit's amount is worth: expected contribution, less caution about spend far from any seen.

use rayon::prelude::*;

use super::table::Table;
use crate::adaptive::beliefs::{Beliefs, or_zero};
use crate::adaptive::curves::Blend;
use crate::adaptive::interval::Moments;
use crate::adaptive::model::{Model, UnitModel};
use crate::adaptive::simd::vectorised;
use crate::problem::Problem;
use crate::region::Bounds;
use crate::statistics::weighted_mean;

/// Amounts in a table lie this factor apart where the plan is likely to fall, and further apart elsewhere.
const FINE: f64 = 1.03;
const COARSE: f64 = 1.3;
/// Beyond this many levers the gaps widen, up to three times, to save memory.
const MANY_LEVERS: f64 = 22_000.0;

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
    fn new(unit: &UnitModel, usual_spend: f64, kept: f64, growth: f64) -> Self {
        let (least, most) = unit.spend_seen().filter(|seen| seen.1 > 0.0).unwrap_or((0.0, usual_spend * growth));
        let (least, most) = (least.min(kept), most.max(kept));
        // A unit that has been near zero may go to zero.
        let least = if least < 0.15 * usual_spend { 0.0 } else { least * FURTHEST_DOWN };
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
    let last = || problem.units.iter().map(|unit| unit.last_amount().unwrap_or(0.0));
    let (total, budget) = (last().sum::<f64>(), problem.budget());
    last().map(|spend| if total > 0.0 { spend * (budget / total) } else { 0.0 }).collect()
}

/// What one lever's amount adds to the expected contribution, while the others keep theirs.
pub(super) struct Curve<'a> {
    beliefs: &'a Beliefs,
    lever: usize,
    blend: Blend,
    size: f64,
}

impl<'a> Curve<'a> {
    /// `worths` has the contribution of one unit of each planned outcome's sales.
    pub fn new(beliefs: &'a Beliefs, lever: usize, worths: &[f64], others: &[f64]) -> Self {
        let weight = |outcome: usize| worths.get(outcome).map_or(0.0, |worth| worth * beliefs.outcomes[outcome].scale);
        let terms = &beliefs.levers[lever].terms;
        let (mut blend, size) =
            (Blend::ZERO, terms.iter().map(|&(outcome, _)| weight(outcome)).sum::<f64>().max(f64::MIN_POSITIVE));
        for &(index, place) in terms {
            let (outcome, share) = (&beliefs.outcomes[index], (weight(index) / size) as f32);
            let term = &outcome.terms[place];
            let sizes = term.draws.iter().map(|draw| f64::from(draw.size.abs()));
            let leverage = (!beliefs.synergies.is_empty()).then(|| beliefs.leverage(outcome, place, or_zero(others)));
            let leverage = weighted_mean(leverage.into_iter().flatten().zip(sizes)).unwrap_or(1.0);
            blend.add(share * leverage as f32, &term.mean);
        }
        Self { beliefs, lever, blend, size }
    }

    #[inline(always)]
    pub fn at(&self, amount: f64) -> f64 {
        self.size * self.beliefs.expected_effect(self.lever, &self.blend, amount)
    }
}

/// Tables of it are made when they are needed, since those of a large portfolio fill much memory.
pub(super) struct Objective<'a> {
    pub beliefs: &'a Beliefs,
    pub problem: &'a Problem<'a>,
    pub worths: &'a [f64],
    pub reaches: Vec<Reach>,
    around: Vec<f64>,
    /// Which of the coming periods it is for.
    pub place: usize,
    /// What a unit of money earns, roughly: it turns caution and friction from money into contribution.
    price: f64,
    friction: f64,
    /// [`FINE`] and [`COARSE`] for this portfolio.
    spacing: [f64; 2],
}

impl<'a> Objective<'a> {
    /// Where levers strengthen each other, each is valued with the others at `around`, or else as they are today.
    pub fn new(
        model: &Model,
        beliefs: &'a Beliefs,
        problem: &'a Problem<'a>,
        worths: &'a [f64],
        around: Option<Vec<f64>>,
    ) -> Self {
        let levers = &beliefs.levers[..problem.units.len()];
        let growth = (problem.budget() / levers.iter().map(|lever| lever.usual_spend).sum::<f64>()).max(1e-9);
        let had_spend = problem.units.iter().any(|unit| unit.last_amount().is_some_and(|amount| amount > 0.0));
        let usual = || levers.iter().map(|lever| lever.usual_spend * growth).collect();
        let kept: Vec<f64> = if had_spend { kept_split(problem) } else { usual() };
        let reach = |lever: usize| Reach::new(&model.units()[lever], levers[lever].usual_spend, kept[lever], growth);
        let reaches: Vec<Reach> = (0..levers.len()).map(reach).collect();
        let around = around.unwrap_or(kept);
        let earned = |lever: usize| {
            let spend = if reaches[lever].kept > 0.0 { reaches[lever].kept } else { 0.1 * levers[lever].usual_spend };
            let slope = Moments::of(&beliefs.slope(lever, spend, &around, or_zero(worths)));
            spend * slope.mean.hypot(slope.variance.sqrt())
        };
        let earned: f64 = (0..levers.len()).into_par_iter().map(earned).collect::<Vec<f64>>().iter().sum();
        let price = if earned > 0.0 { earned / problem.budget() } else { 1.0 };
        let widening = (levers.len() as f64 / MANY_LEVERS).sqrt().clamp(1.0, 3.0);
        let (friction, spacing) = (if had_spend { FRICTION } else { 0.0 }, [FINE, COARSE].map(|by| by.powf(widening)));
        Self { beliefs, problem, worths, reaches, around, place: 0, price, friction, spacing }
    }

    /// A lever's objective at these amounts.
    pub fn values(&self, lever: usize, amounts: &[i64]) -> Vec<(i64, f64)> {
        let (curve, reach) = (Curve::new(self.beliefs, lever, self.worths, &self.around), self.reaches[lever]);
        let buying_power = self.beliefs.levers[lever].buying_power(self.place);
        vectorised!({
            let (at_stake, mut knots) =
                (curve.at(reach.least / FURTHEST_DOWN).max(0.0), Vec::with_capacity(amounts.len()));
            for &steps in amounts {
                let spend = self.problem.step.amount(steps);
                let friction = self.price * self.friction * (spend - reach.kept).abs();
                knots.push((
                    steps,
                    curve.at(spend * buying_power) - reach.caution(spend, self.price, at_stake) - friction,
                ));
            }
            knots
        })
    }

    /// The same at the amounts that a table needs, from one bound to the other.
    pub fn knots(&self, lever: usize, bounds: Bounds) -> Vec<(i64, f64)> {
        let (reach, step, own) = (self.reaches[lever], self.problem.step, self.problem.region.units[lever]);
        let [fine, coarse] = self.spacing;
        let likely = (0.7 * reach.least).max(0.03 * reach.most) / coarse..1.3 * reach.most;
        let (mut amounts, mut spend) = (Vec::with_capacity(128), (1e-3 * reach.most).max(0.5 * step.size()));
        let (least, most) = (step.amount(bounds.low), step.amount(bounds.high));
        while spend < most {
            amounts.extend((spend > least).then(|| step.nearest(spend)));
            // Far above the reach, caution outweighs any curve, so the gaps may grow.
            spend *=
                if likely.contains(&spend) { fine } else { coarse.max((0.25 * spend / reach.most).sqrt().min(30.0)) };
        }
        amounts.extend([bounds.low, bounds.high, own.low, own.high, step.nearest(reach.kept)]);
        amounts.retain(|&steps| bounds.contains(steps));
        amounts.sort();
        amounts.dedup();
        self.values(lever, &amounts)
    }

    pub fn tables(&self, bounds: &[Bounds]) -> Vec<Table> {
        bounds.par_iter().enumerate().map(|(lever, &bounds)| Table::new(self.knots(lever, bounds))).collect()
    }
}
