//! Tests for levers that share an outcome. Only contrasts between them teach, so they are chosen together.
//!
//! Not knowing a lever's marginal return costs half its variance over the curvature of its objective. An observation
//! removes the part of that variance with which it is correlated.

use rayon::prelude::*;

use super::calm::SHORTEST_HOLD;
use super::market::Market;
use super::objective::Objective;
use super::table::Table;
use crate::adaptive::beliefs::{Kept, Outcome, or_zero};
use crate::adaptive::simd::{dot_slices, vectorised};
use crate::region::Bounds;
use crate::solve::Response;
use crate::statistics::mean;

/// The amounts tried, in multiples of the best guess.
const FACTORS: [f64; 11] = [1.0, 0.0, 0.3, 0.5, 0.67, 0.83, 1.2, 1.45, 1.75, 2.1, 2.6];
/// A test is valued by what it teaches about this many levers: those about which ignorance costs most.
const MOST_QUESTIONS: usize = 48;
const PASSES: usize = 3;
/// A lever's marginal return is taken to fall by at least this share when its amount doubles.
const LEAST_CURVATURE: f64 = 0.5;
/// Outcomes answer much the same questions, so their worths are averaged and not added, over at most this many. Adding
/// more of them made tests in ten regions cost a point more regret than they won.
const MOST_OVERLAP: usize = 6;

/// One outcome's departures in each draw, followed by their covariances with the questions.
type Signal = Vec<f32>;

/// The draws' departures from their mean, scaled so that products of two are covariances.
fn departures(draws: &[f64]) -> Vec<f32> {
    let (centre, scale) = (mean(draws.iter().copied()).unwrap_or(0.0), (draws.len() as f64).sqrt().recip());
    draws.iter().map(|value| ((value - centre) * scale) as f32).collect()
}

struct Search {
    draws: usize,
    /// For each outcome, its signal at the amounts chosen so far, and the variance of its noise.
    outcomes: Vec<(Signal, f64)>,
}

impl Search {
    /// What observing an outcome gains per later period, if its signal changes by this.
    #[inline(always)]
    fn worth(&self, outcome: usize, change: impl Iterator<Item = f32>) -> f64 {
        let (signal, noise) = &self.outcomes[outcome];
        let signal: Signal = signal.iter().zip(change).map(|(now, change)| now + change).collect();
        let (own, shared) = signal.split_at(self.draws);
        let variance = f64::from(dot_slices(own, own));
        0.5 * f64::from(dot_slices(shared, shared)) / (variance + noise)
    }
}

/// One lever's amounts to try, and for each of its terms the outcome and the signal at each amount.
struct Options {
    amounts: Vec<f64>,
    terms: Vec<(usize, Vec<Signal>)>,
    chosen: usize,
}

impl Options {
    #[inline(always)]
    fn worths(&self, search: &Search) -> Vec<f64> {
        let worth = |option: usize| {
            let change = |(outcome, signals): &(usize, Vec<Signal>)| {
                search.worth(*outcome, signals[option].iter().zip(&signals[self.chosen]).map(|(new, old)| new - old))
            };
            self.terms.iter().map(change).sum()
        };
        (0..self.amounts.len()).map(worth).collect()
    }
}

/// The departures of each lever's marginal return from the price of money, scaled so that half their squares are costs.
fn questions(objective: &Objective<'_>, markets: &[Market], best: &[f64]) -> Vec<Vec<f32>> {
    let (beliefs, unit) = (objective.beliefs, objective.problem.budget());
    let money_price = markets.iter().map(|market| market.price.abs()).fold(f64::MIN_POSITIVE, f64::max);
    let slope = |lever: usize| {
        let amount = best[lever].max(0.3 * beliefs.levers[lever].usual_spend);
        let slopes = beliefs.slope(lever, amount, best, or_zero(objective.worths));
        let can_move = markets[lever].allowed.1 > markets[lever].allowed.0;
        (
            Vec::from_iter(slopes.iter().map(|slope| slope / money_price)),
            f64::from(can_move) * amount / unit / LEAST_CURVATURE,
        )
    };
    let slopes: Vec<(Vec<f64>, f64)> = (0..best.len()).into_par_iter().map(slope).collect();
    let give: f64 = slopes.iter().map(|(_, give)| give).sum::<f64>().max(f64::MIN_POSITIVE);
    let price = |draw: usize| slopes.iter().map(|(slopes, own)| slopes[draw] * own / give).sum();
    let prices: Vec<f64> = (0..beliefs.draws).map(price).collect();
    // A return that is several times the price of money says no more than that the lever should get all that it may.
    let question = |(slopes, give): &(Vec<f64>, f64)| {
        departures(&Vec::from_iter(
            slopes.iter().zip(&prices).map(|(slope, price)| (slope - price).clamp(-1.5, 1.5) * give.sqrt()),
        ))
    };
    let mut questions: Vec<Vec<f32>> = slopes.iter().map(question).collect();
    questions.sort_by(|a, b| dot_slices(b, b).total_cmp(&dot_slices(a, a)));
    questions.resize(MOST_QUESTIONS.min(questions.len().next_multiple_of(8)), vec![0.0; beliefs.draws]);
    questions
}

/// The objective's tables, each with what its lever's amounts teach while the others are at their tests.
pub(super) fn with_tests(objective: &Objective<'_>, bounds: &[Bounds], markets: &[Market], weight: f64) -> Vec<Table> {
    let (beliefs, problem, tables) = (objective.beliefs, objective.problem, objective.tables(bounds));
    let step = problem.step;
    let best: Vec<f64> = markets.iter().map(|market| market.best).collect();
    let (amount, kept) = (or_zero(&best), Kept::For(SHORTEST_HOLD));
    let questions = questions(objective, markets, &best);
    let money_price = markets.iter().map(|market| market.price.abs()).fold(0.0, f64::max);
    let weight = weight * money_price * problem.budget() / objective.worths.len().min(MOST_OVERLAP) as f64;
    let signal = |draws: &[f64]| {
        let mut signal = departures(draws);
        let shared: Vec<f32> = vectorised!(questions.iter().map(|question| dot_slices(question, &signal)).collect());
        signal.extend(shared);
        signal
    };
    let observed = |outcome: &Outcome| {
        let sales: Vec<f64> = beliefs.sales(outcome, amount, kept).iter().map(|sales| sales / outcome.scale).collect();
        // One outcome alone cannot tell a test from a shock to all demand.
        let shared = beliefs.demand_variance / objective.worths.len() as f64;
        (signal(&sales), (outcome.scatter.variance(sales[0]) + shared) / f64::from(SHORTEST_HOLD))
    };
    let outcomes = beliefs.outcomes[..objective.worths.len()].par_iter().map(observed).collect();
    let mut search = Search { draws: beliefs.draws, outcomes };
    let options = |lever: usize| {
        let (bounds, centre) = (bounds[lever], best[lever].max(0.2 * beliefs.levers[lever].usual_spend));
        let bounds = bounds.within(problem.region.units[lever]);
        let tried = FACTORS[1..].iter().map(|factor| step.amount(bounds.clamp(step.nearest(factor * centre))));
        let amounts: Vec<f64> = [best[lever]].into_iter().chain(tried).collect();
        let term = |&(index, place): &(usize, usize)| {
            let signals = amounts
                .iter()
                .map(|&amount| signal(&beliefs.excess(&beliefs.outcomes[index].terms[place], amount, kept)));
            (index, signals.collect())
        };
        let terms =
            beliefs.levers[lever].terms.iter().filter(|(index, _)| *index < objective.worths.len()).map(term).collect();
        Options { amounts, terms, chosen: 0 }
    };
    let mut levers: Vec<Options> = (0..best.len()).into_par_iter().map(options).collect();

    let mut surplus = 0.0;
    for lever in (0..PASSES).flat_map(|_| 0..best.len()) {
        let (options, market) = (&mut levers[lever], markets[lever]);
        let (others, worths) =
            (surplus - (options.amounts[options.chosen] - best[lever]), vectorised!(options.worths(&search)));
        // What the tests spend beyond the budget must come from the other levers, at a rising price.
        let merit = |option: usize| {
            let (amount, moved) = (options.amounts[option], options.amounts[option] - best[lever]);
            let cost = market.price * moved + 0.5 * market.stiffness * (others + moved).powi(2);
            tables[lever].value(step.nearest(amount)) - cost + weight * worths[option]
        };
        let choice = (0..worths.len()).rev().max_by(|&a, &b| merit(a).total_cmp(&merit(b))).unwrap_or(0);
        for (outcome, signals) in &options.terms {
            let changes = signals[choice].iter().zip(&signals[options.chosen]);
            search.outcomes[*outcome].0.iter_mut().zip(changes).for_each(|(now, (new, old))| *now += new - old);
        }
        (options.chosen, surplus) = (choice, others + options.amounts[choice] - best[lever]);
    }
    let with_worth = |(table, options): (&Table, &Options)| {
        let worth = |(&amount, worth): (&f64, f64)| (step.nearest(amount), weight * worth);
        let mut knots: Vec<(i64, f64)> = options.amounts.iter().zip(options.worths(&search)).map(worth).collect();
        knots.sort_by_key(|knot| knot.0);
        knots.dedup_by_key(|knot| knot.0);
        let worth = Table::new(knots);
        table.plus(|steps| worth.value(steps))
    };
    tables.par_iter().zip(&levers).map(with_worth).collect()
}
