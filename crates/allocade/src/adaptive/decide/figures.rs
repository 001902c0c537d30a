//! The numbers behind a reason: what moved money brings, and what a test costs.

use rayon::prelude::*;

use super::AdaptiveDecision;
use super::calm::{hold_length, is_large};
use crate::adaptive::beliefs::{Beliefs, or_zero};
use crate::adaptive::interval::Moments;
use crate::basis::Basis;
use crate::plan::{Plan, PlannedTest, Trade};
use crate::problem::Problem;

impl AdaptiveDecision {
    /// What going from one amount to another is expected to add to the contribution per period.
    fn expected_change(&self, beliefs: &Beliefs, lever: usize, amounts: [f64; 2], others: &[f64]) -> f64 {
        Moments::of(&beliefs.difference(lever, amounts, others, or_zero(&self.worths))).mean
    }

    /// Sets each move's return beside that of all the moves the other way, which pay for it or take its money.
    pub(super) fn add_trades(&self, beliefs: &Beliefs, problem: &Problem<'_>, kept: &[f64], plan: &mut Plan) {
        let moved = |lever: usize| {
            let (row, has_ended) = (&plan.units[lever], problem.units[lever].ended.is_some());
            // What a test adds is no part of the best guess, and has its own figures.
            let to = if has_ended { kept[lever] } else { row.test.map_or(row.spend, |test| test.best_guess) };
            (to - kept[lever], self.expected_change(beliefs, lever, [kept[lever], to], kept))
        };
        let moves: Vec<(f64, f64)> = (0..kept.len()).into_par_iter().map(moved).collect();
        let [of_cuts, of_rises] = [-1.0, 1.0].map(|sign: f64| {
            let own = moves.iter().filter(|(spend, _)| sign * spend > 0.0);
            own.copied().reduce(|a, b| (a.0 + b.0, a.1 + b.1)).map(|(spend, sales)| sales / spend)
        });
        for (row, &(spend, sales)) in plan.units.iter_mut().zip(&moves) {
            let (here, elsewhere) = (sales / spend, if spend > 0.0 { of_cuts } else { of_rises });
            let is_move = matches!(row.basis, Basis::Evidence | Basis::BestGuess) && row.marginal_return.is_some();
            // A move that a limit forces has its reason in that limit.
            let elsewhere = elsewhere.filter(|elsewhere| is_move && (here - elsewhere) * spend > 0.0);
            row.trade = elsewhere.map(|elsewhere| Trade { here, elsewhere });
        }
    }

    pub(super) fn planned_test(
        &self,
        beliefs: &Beliefs,
        problem: &Problem<'_>,
        lever: usize,
        kept: &[f64],
        [best_guess, planned]: [f64; 2],
    ) -> PlannedTest {
        // A small test is decided anew each period.
        let periods = if is_large(kept[lever], planned) { hold_length(beliefs, lever) } else { 1 };
        let cadence = problem.history.cadence();
        let last = (1..periods).fold(problem.history.next_period(), |period, _| cadence.after(period));
        let change = self.expected_change(beliefs, lever, [best_guess, planned], kept);
        let cost = (self.money_price * (planned - best_guess) - change).max(0.0) * f64::from(periods);
        PlannedTest { best_guess, cost, until: cadence.last_day(last) }
    }
}
