//! Sets each unit's price. It multiplies all of a unit's sales, so the best one does not depend on the split.

use crate::adaptive::beliefs::{Beliefs, Outcome, Pricing};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::statistics::{mean, variance};
use crate::unit::Unit;
use crate::words::{exact, list};

/// A price moves by at most this share a period, or by the second where moves are not restrained.
const LARGEST_MOVES: [f64; 2] = [0.05, 0.2];
/// A constant elasticity is not trusted further than this factor from the latest price.
const FURTHEST: f64 = 1.35;
const POINTS: usize = 21;

#[derive(Debug, Clone, Copy)]
pub(super) struct Price {
    pub set: f64,
    pub best: f64,
    pub cost: f64,
}

impl Price {
    /// What one unit of sales at the latest price contributes at this one, in a draw.
    pub fn worth(&self, pricing: &Pricing, draw: usize, price: f64) -> f64 {
        (price - self.cost) * pricing.factor(draw, price)
    }
}

pub(super) fn validate(problem: &Problem<'_>) -> Result<()> {
    if !problem.history.has_prices() {
        return Ok(());
    }
    let mut lacking: Vec<&str> =
        problem.units.iter().filter(|unit| unit.stated.unit_cost.is_none()).map(|unit| unit.name).collect();
    lacking.dedup();
    if let Some(names) = list(lacking) {
        let whose = if problem.history.has_one_total() { String::new() } else { format!(" for {names}") };
        return Err(Error::Setting(format!(
            "setting prices needs a unit cost{whose}; give it in a column unit_cost with --limits or --units"
        )));
    }
    match problem.units.iter().find_map(|unit| {
        Some((unit.name, unit.stated.price_min?, unit.stated.price_max?)).filter(|(_, min, max)| min > max)
    }) {
        Some((name, min, max)) => Err(Error::Infeasible(format!(
            "the lowest price of \"{name}\", {}, is above its highest, {}",
            exact(min),
            exact(max)
        ))),
        None => Ok(()),
    }
}

/// The contribution of one unit of each planned outcome's sales, at its latest price.
pub(super) fn margins(beliefs: &Beliefs, problem: &Problem<'_>) -> Vec<f64> {
    beliefs.outcomes.iter().filter_map(|outcome| problem.units.get(outcome.levers.start)).map(Unit::margin).collect()
}

/// The same at the prices to set, and those prices. `weight` is the number of later periods' gains that a test may count.
pub(super) fn worths(beliefs: &Beliefs, problem: &Problem<'_>, weight: f64) -> (Vec<f64>, Vec<Option<Price>>) {
    let priced = |(outcome, margin): (&Outcome, f64)| {
        let price = choose(outcome, &problem.units[outcome.levers.start], !problem.limits.unrestrained, weight);
        let worth = price
            .zip(outcome.pricing.as_ref())
            .and_then(|(price, pricing)| mean((0..beliefs.draws).map(|draw| price.worth(pricing, draw, price.set))));
        (worth.unwrap_or(margin).max(0.0), price)
    };
    beliefs.outcomes.iter().zip(margins(beliefs, problem)).map(priced).unzip()
}

fn choose(outcome: &Outcome, unit: &Unit<'_>, is_restrained: bool, weight: f64) -> Option<Price> {
    let (pricing, stated) = (outcome.pricing.as_ref()?, unit.stated);
    let blank = Price { set: pricing.last, best: pricing.last, cost: stated.unit_cost? };
    // Prices get three or four digits, and at least cents.
    let digits = 10_f64.powf((2.0 - pricing.last.log10().floor()).max(2.0));
    let grid = |low: f64, high: f64| {
        let price = move |point: usize| pricing.last * (low + (high - low) * point as f64 / (POINTS - 1) as f64);
        let rounded = move |price: f64| if price < pricing.last { (price * digits).ceil() } else { (price * digits).floor() } / digits;
        [pricing.last].into_iter().chain((0..POINTS).map(price).map(rounded)).map(|price| stated.allowed_price(price))
    };
    let draws = 0..pricing.elasticities.len();
    let expected = |price: f64| mean(draws.clone().map(|draw| blank.worth(pricing, draw, price))).unwrap_or(0.0);
    let most = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN, f64::max);
    let wide = || grid(1.0 / FURTHEST, FURTHEST);
    let if_known =
        mean(draws.clone().map(|draw| most(&mut wide().map(|price| blank.worth(pricing, draw, price))))).unwrap_or(0.0);
    let (ignorance, doubt) =
        (if_known - most(&mut wide().map(expected)), variance(pricing.elasticities.iter().copied()));
    // An observation far from the prices so far removes this share of the doubt, and of what ignorance costs.
    let learnt = |price: f64| {
        let signal = doubt * ((price / pricing.last).ln() - pricing.usual).powi(2);
        signal / (signal + outcome.scatter.variance(1.0) / super::probe::REPEATS)
    };
    let reach = LARGEST_MOVES[usize::from(!is_restrained)];
    let best_by = |merit: &dyn Fn(f64) -> f64| {
        let first_best =
            |best: (f64, f64), price: f64| if merit(price) > best.1 { (price, merit(price)) } else { best };
        grid(1.0 - reach, 1.0 + reach).fold((0.0, f64::MIN), first_best).0
    };
    Some(Price {
        best: best_by(&expected),
        set: best_by(&|price| expected(price) + weight * ignorance * learnt(price)),
        ..blank
    })
}
