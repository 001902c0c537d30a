//! Lets a policy run a market, and scores it.

use allocade::{Error, History, Limits, Policy, UnitPlan, next_plan};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::market::Market;
use super::scenario::Scenario;
use super::troubles::Row;
use super::unit::Unit;

/// How a policy did in one simulated market. A share is NaN if the policy gave no intervals to count.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The percentage of the attainable expected sales that it lost over 39 periods.
    pub regret: f64,
    /// The share of observed sales inside its 90% intervals.
    pub coverage: f64,
    /// Its interval score over that of the mean and spread of the last eight periods. Lower is better.
    pub interval_score: f64,
    /// The share of plans whose true gain lay inside the stated 90% interval.
    pub gain_coverage: f64,
    /// The share of true marginal returns within a factor of 1.5 of the stated ones, weighted by spend.
    pub returns_near: f64,
}

/// A ratio of two running sums.
#[derive(Default)]
struct Ratio(f64, f64);

impl Ratio {
    fn add(&mut self, part: impl Into<f64>, whole: f64) {
        (self.0, self.1) = (self.0 + part.into(), self.1 + whole);
    }

    fn value(&self) -> f64 {
        self.0 / self.1
    }
}

/// Plays the market that this scenario and seed give. Every policy meets the same market and the same luck.
///
/// # Errors
/// If the policy fails.
pub fn play(scenario: Scenario, seed: u64, policy: &Policy) -> Result<Outcome, Error> {
    let market = Market::new(scenario, seed);
    let attainable = Attainable::new(&market);
    let mut rows: Vec<Vec<Row>> = Vec::new();
    let mut luck = ChaCha8Rng::seed_from_u64(!seed);
    let carried = |(unit, &spend): (&Unit, &f64)| if market.delays_sales { unit.effect(spend) } else { spend };
    let mut stocks: Vec<f64> = market.units.iter().zip(&market.past[0]).map(carried).collect();
    let [mut earned, mut coverage, mut score, mut gains, mut returns]: [Ratio; 5] = Default::default();
    for (period, &budget) in market.budgets.iter().enumerate() {
        let decide = || {
            let (history, request) = market.troubles.known(&rows)?;
            let request = request.budget(budget).policy(policy.clone()).limits(Limits::new().unrestrained());
            next_plan(&history, &request).map(|plan| (plan, history))
        };
        let decided = (period >= market.past.len()).then(decide).transpose()?;
        let planned = decided
            .as_ref()
            .map_or_else(|| market.past[period].clone(), |(plan, _)| plan.units.iter().map(|row| row.spend).collect());
        let (mut expected, mut latest) = (0.0, Vec::new());
        for (index, ((unit, stock), planned)) in market.units.iter().zip(&mut stocks).zip(planned).enumerate() {
            let spend = market.troubles.paced(index, period, planned).min(unit.ceiling);
            *stock = unit.carry * *stock + (1.0 - unit.carry) * carried((unit, &spend));
            let mean = unit.sales(if market.delays_sales { *stock } else { unit.effect(*stock) }, period);
            // The platform's overspend is not the policy's doing, so its plan is what counts.
            expected += if unit.carry > 0.0 { mean } else { unit.sales(unit.effect(planned), period) };
            let sales = market.observe(index, mean, &mut ChaCha8Rng::seed_from_u64(luck.random()));
            latest.push(Row { planned, spend, sales });
        }
        if let Some((plan, history)) = decided {
            earned.add(expected, attainable.at(&market, period));
            let last = |row: &UnitPlan| row.last_planned.or(row.last_spend).unwrap_or(0.0);
            let last_total: f64 = plan.units.iter().map(last).sum();
            let mut gain = 0.0;
            for (index, (row, unit)) in plan.units.iter().zip(&market.units).enumerate() {
                let sustained = |spend: f64| unit.sales(unit.effect(spend), period);
                gain += sustained(row.spend) - sustained(last(row) * (budget / last_total));
                if let Some((low, high)) = row.sales_low.zip(row.sales_high) {
                    let sales = latest[index].sales;
                    coverage.add((low..=high).contains(&sales), 1.0);
                    if let Some(naive) = recent_interval(&history, index) {
                        score.add(interval_score((low, high), sales), interval_score(naive, sales));
                    }
                }
                if let Some(stated) = row.marginal_return.filter(|_| row.spend > 0.0) {
                    let truth = (sustained(1.02 * row.spend) - sustained(0.98 * row.spend)) / (0.04 * row.spend);
                    returns.add(row.spend * f64::from((1.0 / 1.5..1.5).contains(&(truth / stated))), row.spend);
                }
            }
            if let Some(stated) = plan.gain.filter(|stated| stated.low < stated.high) {
                gains.add((stated.low..=stated.high).contains(&gain), 1.0);
            }
        }
        rows.push(latest);
    }

    Ok(Outcome {
        regret: 100.0 * (1.0 - earned.value()),
        coverage: coverage.value(),
        interval_score: score.value(),
        gain_coverage: gains.value(),
        returns_near: returns.value(),
    })
}

/// The mean of the unit's last eight sales, give or take 1.645 of their standard deviations.
fn recent_interval(history: &History, unit: usize) -> Option<(f64, f64)> {
    let sales = history.units()[unit].observations().last_chunk::<8>()?.map(|observation| observation.sales);
    let mean = sales.iter().sum::<f64>() / 8.0;
    let reach = 1.645 * (sales.iter().map(|sales| (sales - mean).powi(2)).sum::<f64>() / 7.0).sqrt();
    Some(((mean - reach).max(0.0), mean + reach))
}

/// The width of a 90% interval plus twenty times the distance by which it misses (Gneiting and Raftery 2007).
fn interval_score((low, high): (f64, f64), observed: f64) -> f64 {
    high - low + 20.0 * (low - observed).max(observed - high).max(0.0)
}

/// Each unit's effect on a grid of amounts.
///
/// The best sales are bounded from above by pricing the budget. The bound is exact for concave curves, and a little
/// too high for S-shaped ones, which overstates every policy's regret alike.
struct Attainable {
    amounts: Vec<f64>,
    effects: Vec<Vec<f64>>,
}

impl Attainable {
    fn new(market: &Market) -> Self {
        let most = market.budgets.iter().copied().fold(0.0, f64::max);
        let amounts: Vec<f64> = (0..240).map(|step| most * 0.965_f64.powi(step)).chain([0.0]).collect();
        let effects = market.units.iter().map(|unit| amounts.iter().map(|&spend| unit.effect(spend)).collect());
        Self { effects: effects.collect(), amounts }
    }

    fn at(&self, market: &Market, period: usize) -> f64 {
        let budget = market.budgets[period];
        let first = self.amounts.partition_point(|&amount| amount > budget);
        let respond = |price: f64| {
            let (mut value, mut asked) = (price * budget, 0.0);
            for (unit, effects) in market.units.iter().zip(&self.effects) {
                let (base, factor) = (unit.sales(0.0, period), unit.sales(1.0, period) - unit.sales(0.0, period));
                let options = effects[first..].iter().zip(&self.amounts[first..]);
                let profits = options.map(|(effect, &amount)| (factor * effect - price * amount, amount));
                let best = profits.fold((f64::MIN, 0.0), |best, next| if next.0 > best.0 { next } else { best });
                (value, asked) = (value + base + best.0, asked + best.1);
            }
            (value, asked)
        };
        let scale = respond(0.0).0 / budget;
        let (mut low, mut high) = (-0.2 * scale, 2.0 * scale);
        for _ in 0..12 {
            let price = low.midpoint(high);
            *(if respond(price).1 > budget { &mut low } else { &mut high }) = price;
        }
        respond(low.midpoint(high)).0
    }
}
