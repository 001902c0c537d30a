//! Sets each unit's price. It multiplies all of a unit's sales, so the best one hardly depends on the split.

use super::calm::SHORTEST_HOLD;
use super::objective::kept_split;
use crate::adaptive::beliefs::{Beliefs, Outcome, PriceList, or_zero};
use crate::error::{Error, Result};
use crate::problem::Problem;
use crate::statistics::{mean, variance};
use crate::unit::Unit;
use crate::words::{exact, list};

/// A price moves by at most this share a period, or by the second where moves are not restrained.
const RESTRAINED_MOVE: f64 = 0.05;
const LARGEST_MOVE: f64 = 0.2;
/// The response to a price is not trusted further than this factor from the latest price.
const FURTHEST: f64 = 1.35;
const POINTS: usize = 21;

/// The prices to set, and those of the best guess.
#[derive(Debug, Clone, Default)]
pub(super) struct Prices {
    pub set: PriceList,
    pub best: Vec<Option<f64>>,
    costs: Vec<f64>,
}

impl Prices {
    /// In a draw, what one unit of an outcome's sales at the latest prices contributes: at those, and at the prices set.
    pub fn worths(&self, beliefs: &Beliefs, outcome: usize, draw: usize) -> Option<[f64; 2]> {
        let (last, set, cost) =
            (beliefs.outcomes[outcome].pricing.as_ref()?.last, self.set.prices[outcome]?, self.costs[outcome]);
        Some([last - cost, (set - cost) * beliefs.price_factor(outcome, &self.set, draw)])
    }

    pub fn is_test(&self, outcome: usize) -> bool {
        self.set.prices[outcome].zip(self.best[outcome]).is_some_and(|(set, best)| (set / best - 1.0).abs() > 0.01)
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
pub(super) fn worths(beliefs: &Beliefs, problem: &Problem<'_>, weight: f64) -> (Vec<f64>, Prices) {
    let (margins, kept) = (margins(beliefs, problem), kept_split(problem));
    let outcomes =
        || beliefs.outcomes[..margins.len()].iter().map(|outcome| (outcome, &problem.units[outcome.levers.start]));
    let quantity = |(outcome, _): (&Outcome, _)| {
        outcome.pricing.as_ref().map_or(0.0, |_| beliefs.expected_sales(outcome, or_zero(&kept)))
    };
    let quantities = Vec::from_iter(outcomes().map(quantity));
    let total: f64 = quantities.iter().zip(&margins).map(|(quantity, margin)| quantity * margin).sum();
    let reach = if problem.limits.unrestrained { LARGEST_MOVE } else { RESTRAINED_MOVE };
    let chosen = outcomes().zip(quantities.iter().zip(&margins)).map(|((outcome, unit), (&quantity, margin))| {
        let others = if quantity > 0.0 { total / quantity - margin } else { 0.0 };
        choose(beliefs, outcome, unit, others, reach, weight).unzip()
    });
    let (set, best) = chosen.unzip();
    let costs = outcomes().map(|(_, unit)| unit.stated.unit_cost.unwrap_or(0.0)).collect();
    let prices = Prices { set: beliefs.price_list(set), best, costs };
    let worth = |(outcome, margin): (usize, &f64)| {
        mean((0..beliefs.draws).map_while(|draw| Some(prices.worths(beliefs, outcome, draw)?[1])))
            .unwrap_or(*margin)
            .max(0.0)
    };
    (margins.iter().enumerate().map(worth).collect(), prices)
}

/// The price to set, and that of the best guess. `others` is what all other units contribute for each item that this
/// one sells: a cut takes some of its new customers from them.
fn choose(
    beliefs: &Beliefs,
    outcome: &Outcome,
    unit: &Unit<'_>,
    others: f64,
    reach: f64,
    weight: f64,
) -> Option<(f64, f64)> {
    let (pricing, stated, cost) = (outcome.pricing.as_ref()?, unit.stated, unit.stated.unit_cost?);
    // Prices get three or four digits, and at least cents.
    let digits = 10_f64.powf((2.0 - pricing.last.log10().floor()).max(2.0));
    let grid = |low: f64, high: f64| {
        let price = move |point: usize| pricing.last * (low + (high - low) * point as f64 / (POINTS - 1) as f64);
        let rounded = move |price: f64| if price < pricing.last { (price * digits).ceil() } else { (price * digits).floor() } / digits;
        [pricing.last].into_iter().chain((0..POINTS).map(price).map(rounded)).map(|price| stated.allowed_price(price))
    };
    let worth = |draw: usize, price: f64| {
        let of_level = (price / pricing.last).powf(beliefs.cross_elasticities[draw] * pricing.weight);
        ((price - cost) * pricing.log_factor(draw, price).exp() + others) * of_level
    };
    let draws = 0..beliefs.draws;
    let expected = |price: f64| mean(draws.clone().map(|draw| worth(draw, price))).unwrap_or(0.0);
    let most = |values: &mut dyn Iterator<Item = f64>| values.fold(f64::MIN, f64::max);
    let wide = || grid(1.0 / FURTHEST, FURTHEST);
    let if_known = mean(draws.clone().map(|draw| most(&mut wide().map(|price| worth(draw, price))))).unwrap_or(0.0);
    let ignorance = if_known - most(&mut wide().map(expected));
    // An observation far from the prices so far removes this share of the variance, and of what ignorance costs.
    let learnt = |price: f64| {
        let usual = pricing.last * pricing.usual.exp();
        let signal =
            variance(draws.clone().map(|draw| pricing.log_factor(draw, price) - pricing.log_factor(draw, usual)));
        signal / (signal + outcome.scatter.variance(1.0) / f64::from(SHORTEST_HOLD))
    };
    let best_by = |merit: &dyn Fn(f64) -> f64| {
        let merits = grid(1.0 - reach, 1.0 + reach).map(|price| (price, merit(price)));
        merits.fold((pricing.last, f64::MIN), |best, own| if own.1 > best.1 { own } else { best }).0
    };
    Some((best_by(&|price| expected(price) + weight * ignorance * learnt(price)), best_by(&expected)))
}
